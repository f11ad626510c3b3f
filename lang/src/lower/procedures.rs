//! Definitions of procedures, and calls.

use super::patterns::Match;
use super::{Lowerer, Role, build};
use crate::diagnostic::Severity;
use crate::kernel::{Expr, Function, Node};
use crate::source::Span;
use crate::syntax::{Form, Phrase, Procedure};
use rustc_hash::FxHashSet;
use situ_bytecode::{Constant, UnitKind};

impl<'a> Lowerer<'a> {
    /// A procedure, a class or a functor: a statement if it has a name, and an expression if not.
    pub(super) fn definition(&mut self, phrase: &'a Phrase, role: Role) -> Expr {
        let (span, name) = (phrase.span, phrase.defined());
        let value = |lowerer: &mut Self| match &phrase.form {
            Form::Procedure(procedure) => lowerer.procedure(procedure, span),
            Form::Class(class) => lowerer.class(class, span),
            Form::Functor(functor) => lowerer.functor(functor, span),
            _ => Node::Skip.at(span),
        };
        let problem = match (name, role) {
            (Some(_), Role::Expression) => {
                Some(("this definition is a statement, but an expression is expected", "write `$` for its name"))
            }
            (None, Role::Statement) => {
                Some(("this definition has no name, so it is an expression", "a statement is expected"))
            }
            _ => None,
        };
        problem.into_iter().for_each(|(message, hint)| self.report.add(Severity::Error, span, message, hint));
        self.report.note(|notes| notes.define(phrase));
        match name {
            Some(name) => {
                self.advise_on_atom(name);
                self.bind(name, span, value)
            }
            None => value(self),
        }
    }

    fn procedure(&mut self, procedure: &'a Procedure, span: Span) -> Expr {
        let Procedure { is_function, flags, parameters, body, .. } = procedure;
        let has_flag = |flag: &str| flags.iter().any(|given| given == flag);
        if let Some(flag) =
            flags.iter().find(|flag| !matches!(flag.as_str(), "lazy" | "sited" | "dynamic" | "instantiate"))
        {
            self.report.add(Severity::Warning, span, format!("the flag `{flag}` means nothing"), "");
        }
        let is_marker = |phrase: &Phrase| matches!(phrase.form, Form::Marker);
        let ends_in_result = !is_function && parameters.last().is_some_and(is_marker);
        let (returns, parameters) =
            (*is_function || ends_in_result, &parameters[..parameters.len() - usize::from(ends_in_result)]);
        self.scoped(|lowerer| {
            let (mut found, mut result, mut names) = (Match::default(), None, FxHashSet::default());
            let variables: Vec<_> = parameters.iter().map(|parameter| lowerer.temporary(parameter.span)).collect();
            for (parameter, &variable) in parameters.iter().zip(&variables) {
                match &parameter.form {
                    Form::Marker if returns || result.is_some() => {
                        lowerer.report.error(parameter.span, "this procedure has a result already")
                    }
                    Form::Marker => result = Some(variable),
                    Form::Variable(name) if !names.insert(name) => {
                        lowerer.report.error(parameter.span, format!("`{name}` is an argument already"))
                    }
                    _ => {
                        lowerer.advise_on_atom(parameter);
                        lowerer.pattern(parameter, variable, &mut found)
                    }
                }
            }
            let tests = lowerer.open_match(found);
            let mut body =
                if returns { lowerer.block(body, Role::Expression) } else { lowerer.block_into(body, result) };
            if !tests.is_empty() {
                let arguments = variables.iter().map(|&variable| lowerer.var(variable, span)).collect();
                let arguments = lowerer.subject_value(arguments, span);
                body = build::branch(tests, body, lowerer.no_else(Some(arguments), span));
            }
            match (has_flag("lazy"), returns) {
                (true, true) => body = lowerer.delay(body, span),
                (true, false) => lowerer.report.error(span, "only a function can be lazy"),
                _ => {}
            }
            let function =
                Function { name: String::new(), parameters: variables, returns, sited: has_flag("sited"), body };
            Node::Closure(Box::new(function)).at(span)
        })
    }

    fn delay(&mut self, value: Expr, span: Span) -> Expr {
        self.with_result(Role::Expression, span, |lowerer, result| {
            let mut arguments = vec![build::closure(Vec::new(), Role::Expression, value)];
            arguments.extend(result.map(|result| lowerer.var(result, span)));
            build::call(lowerer.constant(Constant::Global("Value.byNeed".into()), span), arguments, span)
        })
    }

    pub(super) fn application(&mut self, callee: &'a Phrase, arguments: &'a [Phrase], role: Role, span: Span) -> Expr {
        self.advise_on_call(callee, arguments, role, span);
        let callee = self.expression(callee);
        let keeps_frame = role == Role::Statement && self.hides_its_caller(&callee);
        let call = self.call_with(callee, None, arguments, role, span);
        if keeps_frame { build::framed(call) } else { call }
    }

    /// `Class, Message`
    pub(super) fn static_call(&mut self, operands: &'a [Phrase; 2], role: Role, span: Span) -> Expr {
        let lacks_result = role == Role::Expression && operands[1].markers() == 0;
        if lacks_result && self.object.is_some() && matches!(operands[1].form, Form::Record(_) | Form::Chain(..)) {
            return self.misplaced_statement(span);
        }
        if lacks_result || self.object.is_none() {
            self.refuse_comma(operands);
            return Node::Fail.at(span);
        }
        let (class, object) = (self.expression(&operands[0]), self.object_of("`,`", span));
        self.call_with(class, Some(object), &operands[1..], role, span)
    }

    fn call_with(
        &mut self,
        callee: Expr,
        object: Option<Expr>,
        arguments: &'a [Phrase],
        role: Role,
        span: Span,
    ) -> Expr {
        let call = |lowerer: &mut Self, arguments, result| {
            build::call(callee, object.into_iter().chain(lowerer.marked(arguments, result)).collect(), span)
        };
        match (role, arguments.iter().map(Phrase::markers).sum::<usize>(), arguments) {
            (Role::Expression, 1, [inputs @ .., Phrase { form: Form::Marker, .. }]) => call(self, inputs, None),
            (Role::Expression, 1, _) => {
                self.with_result(role, span, |lowerer, result| call(lowerer, arguments, result))
            }
            (Role::Expression, 2.., _) => self.error(span, "a call has one result, but this has more than one `$`"),
            _ => call(self, arguments, None),
        }
    }

    /// Whether a tail call would leave a message with no place in the program, and cannot be part of a loop.
    fn hides_its_caller(&self, callee: &Expr) -> bool {
        let Node::Constant(id) = callee.node else { return false };
        let Constant::Global(path) = self.constants.get(id) else { return false };
        self.kind != UnitKind::Library && !path.starts_with("Combinator.") && path != "Procedure.apply"
    }
}
