//! Conditionals, exceptions, threads and locks.

use super::patterns::Match;
use super::{Lowerer, Role, build};
use crate::kernel::{self, Constructor, Expr, Node, Test, VarId};
use crate::source::Span;
use crate::syntax::{Arm, Block, Clause, Form, Phrase, Try};
use situ_bytecode::Literal;

/// The operands of `A#B#…`.
fn pair_parts(phrase: &Phrase) -> Option<Vec<&Phrase>> {
    let Form::Record(record) = &phrase.bare().form else { return None };
    let is_pair = matches!(&record.label.form, Form::Literal(Literal::Atom(label)) if label == "#")
        && !record.is_open
        && record.fields.len() > 1
        && record.fields.iter().all(|field| field.feature.is_none());
    is_pair.then(|| phrase.subterms())
}

impl<'a> Lowerer<'a> {
    pub(super) fn conditional(
        &mut self,
        arms: &'a [Arm],
        otherwise: Option<&'a Block>,
        role: Role,
        span: Span,
    ) -> Expr {
        let arms: Vec<kernel::Arm> = arms.iter().map(|arm| self.arm(arm, role)).collect();
        let subjects = arms.last().map_or(&[][..], |arm| &arm.subjects);
        let otherwise = match otherwise {
            Some(block) => self.block(block, role),
            None if subjects.is_empty() && role == Role::Statement => Node::Skip.at(span),
            None => {
                let values: Vec<Expr> = subjects.iter().map(|&(subject, _)| self.var(subject, span)).collect();
                let value = (!values.is_empty()).then(|| self.subject_value(values, span));
                self.no_else(value, span)
            }
        };
        Node::Branch(arms, Box::new(otherwise)).at(span)
    }

    /// The value that one or more subjects make together.
    pub(super) fn subject_value(&mut self, mut values: Vec<Expr>, span: Span) -> Expr {
        if values.len() == 1 { values.remove(0) } else { self.tuple("#", values, span) }
    }

    fn arm(&mut self, arm: &'a Arm, role: Role) -> kernel::Arm {
        let (subject, clauses) = match arm {
            Arm::If(condition, body) => {
                self.advise_on_condition(condition);
                return kernel::Arm::of(vec![Test::When(self.expression(condition))], self.block(body, role));
            }
            Arm::Case(subject, clauses) => (subject, clauses),
        };
        // A pair that is only taken apart is never made.
        let takes_apart = |clause: &Clause, width: usize| {
            matches!(clause.pattern.form, Form::Wildcard)
                || pair_parts(&clause.pattern).is_some_and(|parts| parts.len() == width)
        };
        let parts = pair_parts(subject).filter(|parts| clauses.iter().all(|clause| takes_apart(clause, parts.len())));
        let parts = parts.unwrap_or_else(|| vec![subject]);
        let subjects: Vec<_> =
            parts.into_iter().map(|part| (self.temporary(part.span), self.expression(part))).collect();
        let variables: Vec<VarId> = subjects.iter().map(|&(variable, _)| variable).collect();
        let mut clauses: Vec<_> = clauses.iter().map(|clause| self.clause(clause, &variables, role)).collect();
        // A thread that waits for a subject is shown at the subject.
        for test in clauses.iter_mut().flat_map(|clause| &mut clause.tests) {
            if let Test::Is(variable, _, _, span) = test
                && let Some((_, subject)) = subjects.iter().find(|(subject, _)| subject == variable)
            {
                *span = subject.span;
            }
        }
        kernel::Arm { subjects, clauses }
    }

    fn clause(&mut self, clause: &'a Clause, subjects: &[VarId], role: Role) -> kernel::Clause {
        self.scoped(|lowerer| {
            let mut found = Match::default();
            let patterns = if subjects.len() == 1 { vec![&clause.pattern] } else { clause.pattern.subterms() };
            patterns
                .into_iter()
                .zip(subjects)
                .for_each(|(pattern, &subject)| lowerer.pattern(pattern, subject, &mut found));
            let mut tests = lowerer.open_match(found);
            if let Some(guard) = &clause.guard {
                let (variables, mut parts) = lowerer.open_block(guard, Role::Expression);
                tests.extend(variables.into_iter().map(|variable| Test::Let(variable, Node::Fresh.at(guard.span))));
                tests.push(Test::When(if parts.len() == 1 {
                    parts.remove(0)
                } else {
                    build::sequence(parts, guard.span)
                }));
            }
            kernel::Clause { tests, body: lowerer.block(&clause.body, role) }
        })
    }

    pub(super) fn try_block(&mut self, parts: &'a Try, role: Role, span: Span) -> Expr {
        let mut body = self.block(&parts.body, role);
        if !parts.catches.is_empty() {
            let exception = self.temporary(span);
            let clauses = parts.catches.iter().map(|clause| self.clause(clause, &[exception], role)).collect();
            let arms = vec![kernel::Arm { subjects: Vec::new(), clauses }];
            let handler = Node::Branch(arms, Box::new(Node::Reraise(exception).at(span))).at(span);
            body = Node::Try(Box::new(body), exception, Box::new(handler)).at(span);
        }
        let Some(finally) = &parts.finally else { return body };
        self.with_result(role, span, |lowerer, result| {
            // The outcome is a list of the exception, if there was one.
            let [outcome, exception, caught, rest] = [(); 4].map(|()| lowerer.temporary(span));
            let body = if let Some(result) = result { lowerer.equate(result, body) } else { body };
            let body = build::sequence(vec![body, lowerer.list(Vec::new(), span)], span);
            let raised = vec![lowerer.var(exception, span)];
            let attempt = Node::Try(Box::new(body), exception, Box::new(lowerer.list(raised, span))).at(span);
            let has_raised = Test::Is(outcome, Constructor::Cons, vec![caught, rest], span);
            let resume = build::branch(vec![has_raised], Node::Reraise(caught).at(span), Node::Skip.at(span));
            Node::Let(
                vec![outcome],
                vec![build::define(outcome, attempt), lowerer.block(finally, Role::Statement), resume],
            )
            .at(span)
        })
    }

    pub(super) fn thread(&mut self, body: &'a Block, role: Role, span: Span) -> Expr {
        self.with_result(role, span, |lowerer, result| {
            let body = build::thread_body(lowerer.block_into(body, result));
            lowerer.invoke("Native.spawn", [body], span)
        })
    }

    pub(super) fn lock(&mut self, lock: Option<&'a Phrase>, body: &'a Block, role: Role, span: Span) -> Expr {
        let lock = match lock {
            Some(lock) => self.expression(lock),
            None => {
                let object = self.object_of("`lock` without a lock", span);
                self.invoke("Native.lockOf", [object], span)
            }
        };
        self.with_result(role, span, |lowerer, result| {
            let body = build::thread_body(lowerer.block_into(body, result));
            build::framed(lowerer.invoke("Syntax.lock", [lock, body], span))
        })
    }
}
