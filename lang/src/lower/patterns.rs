//! Patterns, as tests from left to right.

use super::{Lowerer, build};
use crate::kernel::{Comparison, Constructor, Expr, Operator, Test, VarId};
use crate::source::Span;
use crate::syntax::{Form, Phrase, Record};
use rustc_hash::FxHashMap;
use situ_bytecode::{Constant, Literal};
use tiny_sort::stable::sort_by_key;

/// The tests of one clause, and the names that they bind.
#[derive(Default)]
pub(super) struct Match<'a> {
    pub tests: Vec<Test>,
    names: FxHashMap<&'a str, (VarId, Span)>,
    /// Each `!X`, with its subject and its place among the tests.
    escapes: Vec<(&'a Phrase, VarId, usize)>,
}

impl<'a> Lowerer<'a> {
    /// Declares the names of a finished match. `!X` means its own `X` if it has one, and else the one outside.
    pub(super) fn open_match(&mut self, mut found: Match<'a>) -> Vec<Test> {
        for (escape, subject, place) in std::mem::take(&mut found.escapes).into_iter().rev() {
            let own = if let Form::Escaped(name) = &escape.form { found.names.get(name.as_str()) } else { None };
            let (value, place) = match own {
                Some(&(variable, _)) => (self.var(variable, escape.span), found.tests.len()),
                None => (self.expression(escape), place),
            };
            let test = build::compare(self.var(subject, escape.span), Comparison::Equal, value);
            found.tests.insert(place, Test::When(test));
        }
        let mut names: Vec<_> = found.names.into_iter().collect();
        sort_by_key(&mut names, |(_, (_, span))| *span);
        names.into_iter().for_each(|(name, (variable, span))| self.alias(name, variable, span));
        found.tests
    }

    pub(super) fn pattern(&mut self, pattern: &'a Phrase, subject: VarId, found: &mut Match<'a>) {
        let span = pattern.span;
        match &pattern.bare().form {
            Form::Wildcard => {}
            Form::Broken(names) => found.names.extend(names.iter().map(|name| (name.as_str(), (subject, span)))),
            Form::Variable(name) => {
                let (first, first_span) = *found.names.entry(name).or_insert((subject, span));
                if first_span != span {
                    let first = self.var(first, span);
                    self.require_equal(subject, first, found);
                }
            }
            Form::Literal(literal) => self.require_literal(subject, literal.clone(), span, found),
            Form::Escaped(_) => found.escapes.push((pattern.bare(), subject, found.tests.len())),
            Form::Binary(",", operands) => {
                if !matches!(operands[1].form, Form::Binary(",", _)) {
                    self.refuse_comma(operands);
                }
                operands.iter().for_each(|operand| self.pattern(operand, subject, found));
            }
            Form::BigInt(_) | Form::Float(_) => {
                let value = self.expression(pattern);
                self.require_equal(subject, value, found);
            }
            Form::Equation(sides) => sides.iter().for_each(|side| self.pattern(side, subject, found)),
            Form::Text(text) => {
                let mut rest = subject;
                for character in text.chars() {
                    let head = self.require_cons(&mut rest, span, found);
                    self.require_literal(head, Literal::Int(u32::from(character).into()), span, found);
                }
                self.require_literal(rest, Literal::Atom("nil".into()), span, found);
            }
            Form::List(items, tail) => {
                let mut rest = subject;
                for item in items {
                    let head = self.require_cons(&mut rest, span, found);
                    self.pattern(item, head, found);
                }
                match tail {
                    Some(tail) => self.pattern(tail, rest, found),
                    None => self.require_literal(rest, Literal::Atom("nil".into()), span, found),
                }
            }
            Form::Record(record) => self.record_pattern(record, subject, span, found),
            _ => self.report.error(span, "this is not a pattern; compute it first, and match it with `!X`"),
        }
    }

    fn require_equal(&mut self, subject: VarId, value: Expr, found: &mut Match) {
        found.tests.push(Test::When(build::compare(self.var(subject, value.span), Comparison::Equal, value)));
    }

    pub(super) fn require_literal(&mut self, subject: VarId, literal: Literal, span: Span, found: &mut Match) {
        let constructor = Constructor::Literal(self.constants.add(Constant::Literal(literal)));
        found.tests.push(Test::Is(subject, constructor, Vec::new(), span));
    }

    /// Steps along a list, and returns the head.
    pub(super) fn require_cons(&mut self, list: &mut VarId, span: Span, found: &mut Match) -> VarId {
        let (head, tail) = (self.temporary(span), self.temporary(span));
        found.tests.push(Test::Is(std::mem::replace(list, tail), Constructor::Cons, vec![head, tail], span));
        head
    }

    /// Tests for a constructor, and returns the variables of its fields in the order of `indices`.
    pub(super) fn require_fields(
        &mut self,
        subject: VarId,
        (constructor, indices): (Constructor, Vec<usize>),
        span: Span,
        found: &mut Match,
    ) -> Vec<VarId> {
        let fields: Vec<VarId> = indices.iter().map(|_| self.temporary(span)).collect();
        let in_source = indices.into_iter().map(|index| fields[index]).collect();
        found.tests.push(Test::Is(subject, constructor, fields, span));
        in_source
    }

    fn record_pattern(&mut self, record: &'a Record, subject: VarId, span: Span, found: &mut Match<'a>) {
        let (label, features) = (self.expression(&record.label), self.features(&record.fields));
        let fields = match self.constructor(&label, &features).filter(|_| !record.is_open) {
            Some(constructor) => self.require_fields(subject, constructor, span, found),
            None => self.require_features(subject, label, features, record.is_open, found),
        };
        record.fields.iter().zip(fields).for_each(|(field, variable)| self.pattern(&field.value, variable, found));
    }

    /// Tests a record piece by piece, so that an open record can match as soon as it has the pieces.
    fn require_features(
        &mut self,
        subject: VarId,
        label: Expr,
        features: Vec<Expr>,
        is_open: bool,
        found: &mut Match,
    ) -> Vec<VarId> {
        let span = label.span;
        let arguments = [self.var(subject, span), label];
        found.tests.push(Test::When(self.invoke("Native.hasLabel", arguments, span)));
        if !is_open {
            let arguments = [self.var(subject, span), self.int(features.len(), span)];
            found.tests.push(Test::When(self.invoke("Native.hasWidth", arguments, span)));
        }
        let require = |feature: Expr| {
            let (name, field) = (self.temporary(span), self.temporary(span));
            let arguments = [self.var(subject, span), self.var(name, span)];
            let has_it = self.invoke("Value.hasFeature", arguments, span);
            let value = build::operate(self.var(subject, span), Operator::Dot, self.var(name, span));
            found.tests.extend([Test::Let(name, feature), Test::When(has_it), Test::Let(field, value)]);
            field
        };
        features.into_iter().map(require).collect()
    }
}
