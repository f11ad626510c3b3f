//! Small pieces of kernel code.

use super::{Lowerer, Role};
use crate::kernel::{Arm, Comparison, Expr, Function, Node, Operator, Test, VarId, Variable};
use crate::source::Span;
use situ_bytecode::{Constant, Literal};

pub(super) fn call(callee: Expr, arguments: Vec<Expr>, span: Span) -> Expr {
    Node::Call(Box::new(callee), arguments).at(span)
}

pub(super) fn sequence(parts: Vec<Expr>, span: Span) -> Expr {
    Node::Let(Vec::new(), parts).at(span)
}

pub(super) fn define(variable: VarId, value: Expr) -> Expr {
    let span = value.span;
    Node::Define(variable, Box::new(value)).at(span)
}

pub(super) fn operate(left: Expr, operator: Operator, right: Expr) -> Expr {
    let span = left.span.to(right.span);
    Node::Chain(Box::new(left), vec![(operator, right)]).at(span)
}

pub(super) fn compare(left: Expr, comparison: Comparison, right: Expr) -> Expr {
    let span = right.span;
    Node::Compare(comparison, Box::new([left, right])).at(span)
}

pub(super) fn branch(tests: Vec<Test>, body: Expr, otherwise: Expr) -> Expr {
    let span = body.span;
    if tests.is_empty() { body } else { Node::Branch(vec![Arm::of(tests, body)], Box::new(otherwise)).at(span) }
}

/// A procedure without a name, or with `Role::Expression` a function.
pub(super) fn closure(parameters: Vec<VarId>, role: Role, body: Expr) -> Expr {
    let (span, returns) = (body.span, role == Role::Expression);
    Node::Closure(Box::new(Function { name: String::new(), parameters, returns, sited: false, body })).at(span)
}

/// A statement that keeps its frame to its end, so that a message about what it calls has a place in it.
pub(super) fn framed(statement: Expr) -> Expr {
    let span = statement.span;
    sequence(vec![statement, Node::Skip.at(span)], span)
}

pub(super) fn thread_body(body: Expr) -> Expr {
    closure(Vec::new(), Role::Statement, framed(body))
}

impl Lowerer<'_> {
    pub(super) fn temporary(&mut self, span: Span) -> VarId {
        self.variables.push(Variable { name: String::new(), span, uses: 0, is_self: false });
        VarId(self.variables.len() - 1)
    }

    pub(super) fn var(&mut self, variable: VarId, span: Span) -> Expr {
        self.variables[variable.0].uses += 1;
        Node::Var(variable).at(span)
    }

    pub(super) fn constant(&mut self, constant: Constant, span: Span) -> Expr {
        Node::Constant(self.constants.add(constant)).at(span)
    }

    pub(super) fn literal(&mut self, literal: Literal, span: Span) -> Expr {
        self.constant(Constant::Literal(literal), span)
    }

    pub(super) fn atom(&mut self, text: &str, span: Span) -> Expr {
        self.literal(Literal::Atom(text.into()), span)
    }

    pub(super) fn int(&mut self, integer: usize, span: Span) -> Expr {
        self.literal(Literal::Int(integer as i64), span)
    }

    /// A call of a member of the library, such as `List.map`.
    pub(super) fn invoke<const N: usize>(&mut self, path: &str, arguments: [Expr; N], span: Span) -> Expr {
        call(self.constant(Constant::Global(path.into()), span), arguments.into(), span)
    }

    /// `Variable.feature`
    pub(super) fn select(&mut self, variable: VarId, feature: &str, span: Span) -> Expr {
        operate(self.var(variable, span), Operator::Dot, self.atom(feature, span))
    }

    /// Unifies a variable that is in use already.
    pub(super) fn equate(&mut self, variable: VarId, value: Expr) -> Expr {
        let span = value.span;
        Node::Unify(Box::new([self.var(variable, span), value])).at(span)
    }

    /// A construct that is a statement at heart. As an expression, it is given the variable for its value.
    pub(super) fn with_result(
        &mut self,
        role: Role,
        span: Span,
        make: impl FnOnce(&mut Self, Option<VarId>) -> Expr,
    ) -> Expr {
        if role == Role::Statement {
            return make(self, None);
        }
        let result = self.temporary(span);
        Node::WithResult(result, Box::new(make(self, Some(result)))).at(span)
    }

    /// Raises the error of a conditional that has no clause for a value, or no `else`.
    pub(super) fn no_else(&mut self, value: Option<Expr>, span: Span) -> Expr {
        let values = self.list(value.into_iter().collect(), span);
        Node::Raise(Box::new(self.invoke("Native.noElse", [values], span))).at(span)
    }
}
