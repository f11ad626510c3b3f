//! `cond`, `or`, `dis` and `not`, which become calls of the library's `Guards`, and `choice`, which needs no space.

use super::patterns::Match;
use super::{Lowerer, Role, build};
use crate::kernel::{self, Expr, Node, VarId};
use crate::source::Span;
use crate::syntax::{Block, Guarded};
use situ_bytecode::Literal;

impl<'a> Lowerer<'a> {
    pub(super) fn negation(&mut self, body: &'a Block, span: Span) -> Expr {
        let guard = build::closure(Vec::new(), Role::Statement, self.block(body, Role::Statement));
        build::framed(self.invoke("Guards.not", [guard], span))
    }

    pub(super) fn combinator(
        &mut self,
        keyword: &str,
        clauses: &'a [Guarded],
        otherwise: Option<&'a Block>,
        role: Role,
        span: Span,
    ) -> Expr {
        self.with_result(role, span, |lowerer, result| {
            let clauses = clauses.iter().map(|clause| lowerer.guarded(clause, result)).collect();
            let mut arguments = vec![lowerer.tuple("#", clauses, span)];
            if keyword == "cond" {
                let otherwise = if let Some(block) = otherwise {
                    lowerer.block_into(block, result)
                } else {
                    lowerer.no_else(None, span)
                };
                arguments.push(build::closure(Vec::new(), Role::Statement, otherwise));
            }
            // The chosen body is called from here, so that a thread that waits for the choice has a place.
            let select = lowerer.constant(situ_bytecode::Constant::Global(format!("Guards.{keyword}")), span);
            build::call(build::call(select, arguments, span), Vec::new(), span)
        })
    }

    /// A function that runs the guard and returns the body, or without a body a procedure that runs the guard.
    fn guarded(&mut self, clause: &'a Guarded, result: Option<VarId>) -> Expr {
        let Some(body) = &clause.body else {
            return build::closure(Vec::new(), Role::Statement, self.block_into(&clause.guard, result));
        };
        self.scoped(|lowerer| {
            let (variables, mut parts) = lowerer.open_block(&clause.guard, Role::Statement);
            parts.push(build::closure(Vec::new(), Role::Statement, lowerer.block_into(body, result)));
            build::closure(Vec::new(), Role::Expression, Node::Let(variables, parts).at(clause.guard.span))
        })
    }

    pub(super) fn choice(&mut self, alternatives: &'a [Block], role: Role, span: Span) -> Expr {
        let (chosen, count) = (self.temporary(span), self.int(alternatives.len(), span));
        let subjects = vec![(chosen, self.invoke("Native.offerChoice", [count], span))];
        let clause = |(number, alternative): (i64, &'a Block)| {
            let mut found = Match::default();
            self.require_literal(chosen, Literal::Int(number), span, &mut found);
            kernel::Clause { tests: found.tests, body: self.block(alternative, role) }
        };
        let clauses = (1..).zip(alternatives).map(clause).collect();
        Node::Branch(vec![kernel::Arm { subjects, clauses }], Box::new(Node::Fail.at(span))).at(span)
    }
}
