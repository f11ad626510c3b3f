//! Phrases, sorted into statements and expressions, and the operators among them.

use super::{Lowerer, Role, build};
use crate::diagnostic::{Severity, closest};
use crate::kernel::{Comparison, Expr, Node, Operator, VarId};
use crate::source::Span;
use crate::syntax::{Form, Phrase};
use situ_bytecode::{Constant, Literal, UnitKind};

const NEEDS_IN: &str = "a new variable is declared before an `in`, or after `declare`";

pub(super) fn comparison(operator: &str) -> Option<Comparison> {
    Some(match operator {
        "==" => Comparison::Equal,
        "\\=" => Comparison::NotEqual,
        "<" => Comparison::Less,
        "=<" => Comparison::LessOrEqual,
        ">" => Comparison::Greater,
        ">=" => Comparison::GreaterOrEqual,
        _ => return None,
    })
}

impl<'a> Lowerer<'a> {
    pub(super) fn statement(&mut self, phrase: &'a Phrase) -> Expr {
        self.phrase(phrase, Role::Statement)
    }

    /// A phrase of a block. Nothing is to be seen where a definition or a further block starts.
    pub(super) fn part_of_block(&mut self, phrase: &'a Phrase, role: Role) -> Expr {
        let is_step = phrase.defined().is_none() && !matches!(phrase.form, Form::Block(_));
        let expr = self.phrase(phrase, role);
        Expr { statement: is_step.then_some(phrase.span).or(expr.statement), ..expr }
    }

    pub(super) fn expression(&mut self, phrase: &'a Phrase) -> Expr {
        self.phrase(phrase, Role::Expression)
    }

    pub(super) fn expressions(&mut self, phrases: &'a [Phrase]) -> Vec<Expr> {
        phrases.iter().map(|phrase| self.expression(phrase)).collect()
    }

    pub(super) fn phrase(&mut self, phrase: &'a Phrase, role: Role) -> Expr {
        let span = phrase.span;
        match &phrase.form {
            Form::Skip if role == Role::Statement => Node::Skip.at(span),
            Form::Fail | Form::Broken(_) => Node::Fail.at(span),
            Form::Apply(callee, arguments) => self.application(callee, arguments, role, span),
            Form::Equation(sides) => self.equation(sides, role, span),
            Form::Binary(operator @ (":=" | "<-"), operands) => self.assignment(operator, operands, role, span),
            Form::Binary(",", operands) => self.static_call(operands, role, span),
            Form::Binary(operator, operands) if comparison(operator).is_none() => {
                self.constraint(operator, operands, role, span)
            }
            Form::Block(block) => self.block(block, role),
            Form::Conditional(arms, otherwise) => self.conditional(arms, otherwise.as_deref(), role, span),
            Form::Procedure(_) | Form::Class(_) | Form::Functor(_) => self.definition(phrase, role),
            Form::Thread(body) => self.thread(body, role, span),
            Form::Lock(lock, body) => self.lock(lock.as_deref(), body, role, span),
            Form::Raise(exception) => Node::Raise(Box::new(self.block(exception, Role::Expression))).at(span),
            Form::Try(parts) => self.try_block(parts, role, span),
            Form::Not(body) if role == Role::Statement => self.negation(body, span),
            Form::Combinator(keyword, clauses, otherwise) => {
                self.combinator(keyword, clauses, otherwise.as_deref(), role, span)
            }
            Form::Choice(alternatives) => self.choice(alternatives, role, span),
            Form::For(items, body) => self.for_loop(items, body, role, span),
            _ if role == Role::Expression => self.value(phrase),
            _ => {
                let hint = match &phrase.form {
                    Form::Binary("==", _) => "`==` tests, and `=` binds".into(),
                    Form::Record(record) if matches!(record.label.form, Form::Variable(_)) => self.call_spelled(record),
                    Form::Variable(name) if self.scope.variable(name).is_none() => NEEDS_IN.into(),
                    Form::Literal(Literal::Atom(word)) if word == "return" => {
                        "a function gives its last expression".into()
                    }
                    Form::Literal(Literal::Atom(_)) => "it is an atom; a variable starts with a capital".into(),
                    _ => "its value would be lost; use it, or write `_ = …`".into(),
                };
                self.report.add(Severity::Error, span, "this is an expression, but a statement is expected", hint);
                match &phrase.form {
                    Form::Variable(_) => Node::Fail.at(span),
                    Form::Record(record) => self.record_expression(record, span),
                    _ => self.value(phrase),
                }
            }
        }
    }

    /// A phrase that can only be an expression.
    fn value(&mut self, phrase: &'a Phrase) -> Expr {
        let span = phrase.span;
        // A script links a module by its URL.
        if let Form::Literal(Literal::Atom(text)) | Form::Text(text) = &phrase.form {
            self.warn_if_lacking(text, span);
        }
        match &phrase.form {
            Form::Variable(name) | Form::Escaped(name) => self.resolve(name, span),
            Form::Wildcard => Node::Fresh.at(span),
            Form::Marker => match self.marker.take() {
                Some(result) => self.var(result, span),
                None => self.error(span, "`$` marks the result of a call or a definition, and there is none here"),
            },
            Form::SelfReference => self.object_of("`self`", span),
            Form::Literal(literal) => self.literal(literal.clone(), span),
            Form::BigInt(integer) => self.constant(Constant::BigInt(integer.to_le_bytes().into()), span),
            Form::Float(float) => self.constant(Constant::Float(float.to_bits()), span),
            Form::Text(text) => {
                let characters = text.chars().map(|character| self.int(character as usize, span)).collect();
                self.list(characters, span)
            }
            Form::Record(record) => {
                self.advise_on_record(record, span);
                self.record_expression(record, span)
            }
            Form::List(items, tail) => self.list_expression(items, tail.as_deref(), span),
            Form::AndThen(operands) => Node::AndThen(self.expressions(operands)).at(span),
            Form::OrElse(operands) => Node::OrElse(self.expressions(operands)).at(span),
            Form::Chain(first, rest) => self.chain(first, rest, span),
            Form::Binary(operator, operands) => {
                let operands = Box::new([self.expression(&operands[0]), self.expression(&operands[1])]);
                Node::Compare(comparison(operator).unwrap_or(Comparison::Equal), operands).at(span)
            }
            Form::Prefix("@", operand) => self.access(operand, span),
            Form::Prefix(operator, operand) => {
                let operand = self.expression(operand);
                self.invoke(if *operator == "~" { "Number.~" } else { "Value.!!" }, [operand], span)
            }
            Form::Comprehension(comprehension) => self.comprehension(comprehension, span),
            _ => self.misplaced_statement(span),
        }
    }

    pub(super) fn misplaced_statement(&mut self, span: Span) -> Expr {
        self.error(span, "this is a statement, but an expression is expected")
    }

    pub(super) fn object_of(&mut self, what: &str, span: Span) -> Expr {
        match self.object {
            Some(object) => self.var(object, span),
            None => self.error(span, format!("{what} means something only inside a method")),
        }
    }

    pub(super) fn chain(&mut self, first: &'a Phrase, mut rest: &'a [(&'static str, Phrase)], span: Span) -> Expr {
        let mut left = match rest.first().and_then(|(operator, feature)| self.member(first, operator, feature)) {
            Some(member) => {
                rest = &rest[1..];
                member
            }
            None => self.expression(first),
        };
        if rest.iter().any(|(operator, _)| *operator == "^") {
            let steps = rest.iter().map(|(operator, operand)| {
                let step = vec![self.expression(operand)];
                self.tuple(operator, step, span)
            });
            let steps = steps.collect();
            let steps = self.list(steps, span);
            return self.invoke("Syntax.path", [left, steps], span);
        }
        let operations = rest.iter().map(|(operator, operand)| {
            let operator = match *operator {
                "+" => Operator::Add,
                "-" => Operator::Subtract,
                "*" => Operator::Multiply,
                "/" => Operator::Divide,
                "div" => Operator::Div,
                "mod" => Operator::Mod,
                _ => Operator::Dot,
            };
            (operator, self.expression(operand))
        });
        let operations: Vec<_> = operations.collect();
        if !operations.is_empty() {
            left = Node::Chain(Box::new(left), operations).at(span);
        }
        left
    }

    /// `Module.feature` as a constant, if the module is the library's.
    fn member(&mut self, module: &Phrase, operator: &str, feature: &Phrase) -> Option<Expr> {
        let (Form::Variable(name), ".", Form::Literal(Literal::Atom(member))) = (&module.form, operator, &feature.form)
        else {
            return None;
        };
        let path = self.scope.global(name)?;
        let is_trusted = self.kind == UnitKind::Library && !path.contains('.');
        let members = if is_trusted { Vec::new() } else { self.environment.members(path)? };
        if is_trusted || members.contains(&member.as_str()) {
            return Some(self.constant(Constant::Global(format!("{path}.{member}")), module.span.to(feature.span)));
        }
        let hint = closest(member, members.into_iter()).map(|similar| format!("did you mean `{similar}`?"));
        self.report.add(
            Severity::Warning,
            feature.span,
            format!("`{name}` has no `{member}`"),
            hint.unwrap_or_default(),
        );
        None
    }

    fn equation(&mut self, sides: &'a [Phrase], role: Role, span: Span) -> Expr {
        if let ([left, right], Role::Statement) = (sides, role) {
            let is_name = |side: &Phrase| matches!(side.form, Form::Variable(_) | Form::Escaped(_));
            if !is_name(right) && !matches!(right.form, Form::Apply(..) | Form::Chain(..) | Form::Prefix(..)) {
                self.advise_on_atom(left);
            }
            let (left, right) = if is_name(right) && !is_name(left) { (right, left) } else { (left, right) };
            return self.bind(left, span, |lowerer| lowerer.expression(right));
        }
        let value = self.temporary(span);
        let mut parts: Vec<Expr> = Vec::new();
        for side in sides {
            let side = self.expression(side);
            parts.push(Expr { span, ..build::define(value, side) });
        }
        parts.extend((role == Role::Expression).then(|| self.var(value, span)));
        Node::Let(vec![value], parts).at(span)
    }

    /// `Target = Value`
    pub(super) fn bind(&mut self, target: &'a Phrase, span: Span, value: impl FnOnce(&mut Self) -> Expr) -> Expr {
        let left = match &target.form {
            Form::Variable(name) => self.resolve_or_hint(name, target.span, NEEDS_IN),
            _ => self.expression(target),
        };
        let uses =
            |lowerer: &Self| if let Node::Var(variable) = left.node { lowerer.variables[variable.0].uses } else { 0 };
        let (before, mut right) = (uses(self), value(self));
        match (&left.node, &mut right.node) {
            (&Node::Var(variable), node) => {
                if let Node::Closure(function) = node
                    && function.name.is_empty()
                {
                    function.name = self.variables[variable.0].name.clone();
                }
                let is_recursive = uses(self) != before;
                if is_recursive {
                    Node::Unify(Box::new([left, right]))
                } else {
                    Node::Define(variable, Box::new(right))
                }
                .at(span)
            }
            (Node::Fresh, _) => {
                let unused = self.temporary(span);
                Node::Let(vec![unused], vec![build::define(unused, right)]).at(span)
            }
            _ => Node::Unify(Box::new([left, right])).at(span),
        }
    }

    fn access(&mut self, operand: &'a Phrase, span: Span) -> Expr {
        let operand = self.expression(operand);
        match (self.object, self.constants.literal(&operand)) {
            (Some(object), Some((name, _))) => Node::GetAttribute(object, name).at(span),
            (Some(object), None) => {
                let object = self.var(object, span);
                self.invoke("Native.access", [object, operand], span)
            }
            (None, _) => Node::Access(Box::new(operand)).at(span),
        }
    }

    /// `:=` or `<-`. As an expression, it gives the old content.
    fn assignment(&mut self, operator: &str, [place, value]: &'a [Phrase; 2], role: Role, span: Span) -> Expr {
        let verb = if role == Role::Statement { "assign" } else { "exchange" };
        if let (Form::Chain(first, rest), ":=") = (&place.form, operator)
            && let [path @ .., (".", key)] = &rest[..]
        {
            let operands = [self.chain(first, path, place.span), self.expression(key), self.expression(value)];
            return self.invoke(&format!("Native.{verb}At"), operands, span);
        }
        let (place, value) = (self.expression(place), self.expression(value));
        match (self.object, self.constants.literal(&place), role) {
            (Some(object), Some((name, _)), Role::Statement) => {
                Node::SetAttribute(object, name, Box::new(value)).at(span)
            }
            (None, _, Role::Statement) if operator == ":=" => Node::Assign(Box::new([place, value])).at(span),
            (None, ..) if operator == ":=" => self.invoke("Native.exchangeCell", [place, value], span),
            _ => {
                let object = self.object_of("`<-`", span);
                self.invoke(&format!("Native.{verb}"), [object, place, value], span)
            }
        }
    }

    /// Lowers phrases, among which a `$` stands for `result`.
    pub(super) fn marked(&mut self, phrases: &'a [Phrase], result: Option<VarId>) -> Vec<Expr> {
        let outer = self.marker;
        let lower = |phrase: &'a Phrase| {
            self.marker = result.filter(|_| phrase.markers() > 0);
            self.expression(phrase)
        };
        let exprs = phrases.iter().map(lower).collect();
        self.marker = outer;
        exprs
    }
}
