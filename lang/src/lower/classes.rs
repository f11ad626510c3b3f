//! Classes. A method is a procedure of an object and a message.

use super::patterns::Match;
use super::{Lowerer, build};
use crate::DefinitionKind;
use crate::kernel::{Expr, Function, Node, Operator, Test, VarId};
use crate::source::Span;
use crate::syntax::{Class, Form, Member, Method, Phrase};
use rustc_hash::FxHashSet;
use situ_bytecode::Literal;

/// What messages call a class or a method.
fn spelling(name: &Phrase) -> &str {
    match &name.form {
        Form::Variable(text) | Form::Escaped(text) | Form::Literal(Literal::Atom(text)) => text,
        _ => "",
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn class(&mut self, class: &'a Class, span: Span) -> Expr {
        let name = class.name.as_ref().map_or("", spelling);
        let [parents, properties] = [&class.parents, &class.properties].map(|phrases| {
            let items = self.expressions(phrases);
            self.list(items, span)
        });
        self.scoped(|lowerer| {
            // A member that a variable names is private: the variable is a new name.
            let members = class.attributes.iter().chain(&class.features).map(|member| &member.name);
            let labels = members.chain(class.methods.iter().map(|method| &method.head.label));
            let private = labels.filter(|label| matches!(label.form, Form::Variable(_)));
            let variables = lowerer.declare_all(private.map(|label| (spelling(label), label.span)).collect());
            let mut parts: Vec<Expr> = variables
                .iter()
                .map(|&variable| build::define(variable, lowerer.invoke("Name.new", [], span)))
                .collect();

            lowerer.reject_twins(class.methods.iter().map(|method| &method.head.label), "method");
            lowerer.reject_twins(class.attributes.iter().map(|member| &member.name), "attribute");
            lowerer.reject_twins(class.features.iter().map(|member| &member.name), "feature");
            let methods = class.methods.iter().map(|method| {
                let pair = vec![lowerer.expression(&method.head.label), lowerer.method(method, name)];
                lowerer.tuple("#", pair, span)
            });
            let methods = methods.collect();
            let [attributes, features] =
                [&class.attributes, &class.features].map(|members| lowerer.members(members, span));
            let arguments =
                [lowerer.atom(name, span), parents, properties, lowerer.list(methods, span), attributes, features];
            parts.push(lowerer.invoke("Native.newClass", arguments, span));
            Node::Let(variables, parts).at(span)
        })
    }

    fn reject_twins(&mut self, names: impl Iterator<Item = &'a Phrase>, kind: &str) {
        let mut seen = FxHashSet::default();
        for name in names.filter(|name| !spelling(name).is_empty()) {
            if !seen.insert((spelling(name), matches!(name.form, Form::Literal(_)))) {
                self.report.error(name.span, format!("this class has the {kind} `{}` already", spelling(name)));
            }
        }
    }

    /// A list with `Name#Default` or `Name` for each attribute or feature.
    fn members(&mut self, members: &'a [Member], span: Span) -> Expr {
        let member = |member: &'a Member| {
            let parts = [&member.name].into_iter().chain(&member.default).map(|part| self.expression(part)).collect();
            self.subject_value(parts, span)
        };
        let members = members.iter().map(member).collect();
        self.list(members, span)
    }

    fn method(&mut self, method: &'a Method, class: &str) -> Expr {
        let span = method.head.label.span;
        self.report.note(|notes| notes.definitions.push((DefinitionKind::Method, span, span.to(method.body.span))));
        let (object, message) = (self.temporary(span), self.temporary(span));
        let outer = self.object.replace(object);
        self.variables[object.0].is_self = true;
        let body = self.scoped(|lowerer| {
            let (mut found, mut result) = (Match::default(), None);
            method.message.iter().for_each(|whole| lowerer.alias(spelling(whole), message, whole.span));
            let formals = lowerer.take_message(method, message, &mut found);
            for (field, variable) in method.head.fields.iter().zip(formals) {
                match field.value.form {
                    Form::Marker if result.is_none() => result = Some(variable),
                    Form::Variable(_) | Form::Wildcard => lowerer.pattern(&field.value, variable, &mut found),
                    _ => lowerer.report.error(field.value.span, "a method's argument is a variable, `_` or one `$`"),
                }
            }
            let tests = lowerer.open_match(found);
            let (body, arguments) =
                (lowerer.block_into(&method.body, result), [message, object].map(|part| lowerer.var(part, span)));
            build::branch(tests, body, lowerer.invoke("Native.wrongMessage", arguments, span))
        });
        self.object = outer;
        let name = format!("{class},{}", spelling(&method.head.label));
        Node::Closure(Box::new(Function {
            name,
            parameters: vec![object, message],
            returns: false,
            sited: false,
            body,
        }))
        .at(span)
    }

    /// Tests that a message fits a method's head, and returns the variable of each formal argument.
    fn take_message(&mut self, method: &'a Method, message: VarId, found: &mut Match<'a>) -> Vec<VarId> {
        let (head, span) = (&method.head, method.head.label.span);
        let (label, features) = (self.expression(&head.label), self.features(&head.fields));
        let is_fixed = !head.is_open && method.defaults.iter().all(Option::is_none);
        if let Some(constructor) = self.constructor(&label, &features).filter(|_| is_fixed) {
            return self.require_fields(message, constructor, span, found);
        }
        let (mut required, mut optional, mut names) = (Vec::new(), Vec::new(), Vec::new());
        for (feature, default) in features.into_iter().zip(&method.defaults) {
            let name = self.temporary(span);
            found.tests.push(Test::Let(name, feature));
            if default.is_some() { &mut optional } else { &mut required }.push(self.var(name, span));
            names.push(name);
        }
        let is_open = self.literal(if head.is_open { Literal::True } else { Literal::False }, span);
        let arguments = [self.var(message, span), self.list(required, span), self.list(optional, span), is_open];
        found.tests.push(Test::When(self.invoke("Native.fits", arguments, span)));
        let formal = |((name, default), field): ((VarId, &'a Option<Phrase>), &'a crate::syntax::Field)| {
            let mut value = build::operate(self.var(message, span), Operator::Dot, self.var(name, span));
            if let Some(default) = default {
                let arguments = [self.var(message, span), self.var(name, span)];
                let is_given = Test::When(self.invoke("Value.hasFeature", arguments, span));
                value = build::branch(vec![is_given], value, self.expression(default));
            }
            let variable = self.temporary(span);
            found.tests.push(Test::Let(variable, value));
            // A later default may use it.
            if let Form::Variable(name) = &field.value.form {
                self.alias(name, variable, field.value.span);
            }
            variable
        };
        names.into_iter().zip(&method.defaults).zip(&head.fields).map(formal).collect()
    }
}
