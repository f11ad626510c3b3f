//! The finite-domain operators. Their arithmetic is not computed: it is handed over as a term.

use super::{Lowerer, Role};
use crate::kernel::Expr;
use crate::source::Span;
use crate::syntax::{Form, Phrase};

impl<'a> Lowerer<'a> {
    /// As a statement, imposes a constraint. As an expression, gives 1 if it holds and 0 if it does not.
    pub(super) fn constraint(
        &mut self,
        operator: &str,
        [left, right]: &'a [Phrase; 2],
        role: Role,
        span: Span,
    ) -> Expr {
        let sides = match operator {
            "::" | ":::" => vec![self.expression(left), self.expression(right)],
            _ => vec![self.term(left), self.term(right)],
        };
        let constraint = self.tuple(operator, sides, span);
        self.invoke(if role == Role::Statement { "Propagate.impose" } else { "Propagate.reify" }, [constraint], span)
    }

    /// `sum(Term…)`, `product(Term…)`, `minus(Term)` or `value(X)`.
    fn term(&mut self, phrase: &'a Phrase) -> Expr {
        let (label, parts) = match &phrase.bare().form {
            Form::Chain(first, rest) if rest.iter().all(|(operator, _)| matches!(*operator, "+" | "-" | "*")) => {
                let mut parts = vec![self.term(first)];
                for (operator, operand) in rest {
                    let term = self.term(operand);
                    parts.push(if *operator == "-" { self.tuple("minus", vec![term], operand.span) } else { term });
                }
                (if rest[0].0 == "*" { "product" } else { "sum" }, parts)
            }
            Form::Prefix("~", operand) => ("minus", vec![self.term(operand)]),
            _ => ("value", vec![self.expression(phrase)]),
        };
        self.tuple(label, parts, phrase.span)
    }
}
