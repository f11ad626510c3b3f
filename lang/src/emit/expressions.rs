//! Expressions and statements, each written for where its value goes.

use super::{Context, Emitter, Sink, Turn};
use crate::kernel::{Expr, Node, Operator, VarId};
use crate::source::Span;
use situ_bytecode::{ConstId, Constant, Instruction, Label, Literal, Reg};

impl Emitter<'_> {
    pub(super) fn expression(&mut self, expr: &Expr, context: Context) {
        self.note_statement(expr);
        self.scope(|emitter| emitter.unscoped(expr, context));
    }

    fn unscoped(&mut self, expr: &Expr, context: Context) {
        use Instruction::*;
        let span = expr.span;
        match &expr.node {
            Node::Skip => self.finish(context, span),
            Node::Var(variable) => match self.local(*variable, span) {
                Some(register) => self.give(register, context, span),
                None => self.produce(context, span, |emitter, to| emitter.load(*variable, to, span)),
            },
            Node::Constant(constant) => self.constant(*constant, context, span),
            Node::Fresh => self.produce(context, span, |emitter, to| emitter.push(Fresh { to }, span)),
            Node::Record(..) | Node::List(..) => self.structure(expr, context),
            Node::Closure(function) => {
                self.produce(context, span, |emitter, to| emitter.closure(function, None, to, span))
            }
            Node::Call(callee, arguments) => self.call(callee, arguments, context, span),
            Node::Chain(first, rest) => self.produce(context, span, |emitter, to| emitter.chain(first, rest, to)),
            Node::Compare(..) | Node::AndThen(_) | Node::OrElse(_) => self.truth(expr, context),
            Node::Let(variables, body) => {
                variables.iter().for_each(|&variable| self.declare(variable));
                let Some((last, statements)) = body.split_last() else { return self.finish(context, span) };
                statements.iter().for_each(|statement| self.expression(statement, Context::STATEMENT));
                self.expression(last, context);
            }
            Node::Define(variable, value) => self.define(*variable, value, context, span),
            Node::Unify(sides) => match (&sides[0].node, &sides[1].node) {
                // A procedure that names itself finds itself in its frame.
                (Node::Var(variable), Node::Closure(_)) => self.define(*variable, &sides[1], context, span),
                _ => self.unify(&sides[0], &sides[1], context, span),
            },
            Node::Branch(arms, otherwise) => self.branch(arms, otherwise, context),
            Node::Try(body, exception, handler) => self.protect(body, *exception, handler, context),
            Node::Raise(exception) => {
                let exception = self.operand(exception);
                self.push(Raise { exception, again: false }, span);
            }
            Node::Reraise(exception) => {
                let exception = self.operand(&Node::Var(*exception).at(span));
                self.push(Raise { exception, again: true }, span);
            }
            Node::Fail => self.push(Fail, span),
            Node::WithResult(variable, body) => {
                let result = self.result_variable(context.sink, span);
                self.bind(*variable, result);
                self.expression(body, Context { sink: Sink::Discard, ..context });
            }
            Node::Loop(variables, body) => self.repeat(variables, body, context),
            Node::Again(values) => {
                let turn = self.frame.turns[self.frame.turns.len() - 1].clone();
                self.next_turn(&turn, values, None, span);
            }
            Node::Access(cell) => self.produce(context, span, |emitter, to| {
                let cell = emitter.operand(cell);
                emitter.push(Access { to, cell }, span);
            }),
            Node::Assign(operands) => {
                let (cell, value) = (self.operand(&operands[0]), self.operand(&operands[1]));
                self.push(Assign { cell, value }, span);
                self.finish(context, span);
            }
            Node::GetAttribute(object, name) => self.produce(context, span, |emitter, to| {
                let object = emitter.operand(&Node::Var(*object).at(span));
                emitter.push(GetAttribute { to, object, name: *name, cache: 0 }, span);
            }),
            Node::SetAttribute(object, name, value) => {
                let (value, object) = (self.operand(value), self.operand(&Node::Var(*object).at(span)));
                self.push(SetAttribute { object, name: *name, value, cache: 0 }, span);
                self.finish(context, span);
            }
        }
    }

    /// Ends an expression whose value has arrived.
    pub(super) fn finish(&mut self, context: Context, span: Span) {
        if context.is_tail {
            self.push(Instruction::Return, span);
        }
    }

    /// Ends one of several paths through an expression.
    pub(super) fn join(&mut self, target: Label, context: Context, span: Span) {
        if !context.is_tail {
            self.push(Instruction::Jump { target }, span);
        }
    }

    /// Ends an expression whose value is in a register.
    pub(super) fn give(&mut self, value: Reg, context: Context, span: Span) {
        match context.sink {
            Sink::Destination(destination) if context.is_tail => {
                return self.push(Instruction::ReturnWith { destination, value }, span);
            }
            Sink::Destination(destination) => self.push(Instruction::Deliver { destination, value }, span),
            Sink::Register(to) => self.copy(to, value, span),
            Sink::Discard => {}
        }
        self.finish(context, span);
    }

    /// Writes an expression that can put its value into any register.
    pub(super) fn produce(&mut self, context: Context, span: Span, write: impl FnOnce(&mut Self, Reg)) {
        let to = if let Sink::Register(to) = context.sink { to } else { self.reserve(1) };
        write(self, to);
        self.give(to, context, span);
    }

    pub(super) fn constant(&mut self, constant: ConstId, context: Context, span: Span) {
        let value = self.short_int(&Node::Constant(constant).at(span));
        self.produce(context, span, |emitter, to| {
            emitter
                .push(value.map_or(Instruction::Const { to, constant }, |value| Instruction::Int { to, value }), span);
        });
    }

    pub(super) fn boolean(&mut self, truth: bool, context: Context, span: Span) {
        let constant = self.constants.add(Constant::Literal(if truth { Literal::True } else { Literal::False }));
        self.scope(|emitter| emitter.constant(constant, context, span));
    }

    /// An integer that fits in an instruction, with its neighbours.
    pub(super) fn short_int(&self, expr: &Expr) -> Option<i32> {
        let (_, &Literal::Int(integer)) = self.constants.literal(expr)? else { return None };
        i32::try_from(integer).ok().filter(|&integer| self.optimises && i32::MIN < integer && integer < i32::MAX)
    }

    /// Only its last instruction writes `to`, unless the chain has several operators or starts with more than a name.
    pub(super) fn chain(&mut self, first: &Expr, rest: &[(Operator, Expr)], to: Reg) {
        use Instruction::*;
        let mut left = self.register_of(first).unwrap_or_else(|| {
            self.compute(first, to);
            to
        });
        for (operator, operand) in rest {
            self.scope(|emitter| {
                let feature = emitter.constants.literal(operand).map(|(feature, _)| feature);
                let instruction = match (operator, emitter.short_int(operand), feature) {
                    (Operator::Add, Some(right), _) => AddInt { to, left, right },
                    (Operator::Subtract, Some(right), _) => SubtractInt { to, left, right },
                    (Operator::Dot, _, Some(feature)) => Select { to, from: left, feature, cache: 0 },
                    (Operator::Add, ..) => Add { to, left, right: emitter.operand(operand) },
                    (Operator::Subtract, ..) => Subtract { to, left, right: emitter.operand(operand) },
                    (Operator::Multiply, ..) => Multiply { to, left, right: emitter.operand(operand) },
                    (Operator::Divide, ..) => Divide { to, left, right: emitter.operand(operand) },
                    (Operator::Div, ..) => Div { to, left, right: emitter.operand(operand) },
                    (Operator::Mod, ..) => Mod { to, left, right: emitter.operand(operand) },
                    (Operator::Dot, ..) => Dot { to, left, right: emitter.operand(operand) },
                };
                emitter.push(instruction, first.span.to(operand.span));
            });
            left = to;
        }
    }

    fn define(&mut self, variable: VarId, value: &Expr, context: Context, span: Span) {
        let name = Node::Var(variable).at(span);
        match (self.is_definable(variable), &value.node) {
            (true, Node::Closure(function)) => {
                self.define_by(variable, span, |emitter, to| emitter.closure(function, Some(variable), to, span))
            }
            (true, _) => self.define_by(variable, span, |emitter, to| emitter.compute(value, to)),
            (false, Node::Closure(function)) => {
                let (destination, value) = (self.operand(&name), self.reserve(1));
                self.closure(function, Some(variable), value, span);
                self.push(Instruction::Deliver { destination, value }, span);
            }
            (false, _) => return self.unify(&name, value, context, span),
        }
        self.finish(context, span);
    }

    fn unify(&mut self, left: &Expr, right: &Expr, context: Context, span: Span) {
        let context = Context { sink: Sink::Destination(self.operand(left)), ..context };
        if matches!(right.node, Node::Var(_) | Node::Constant(_)) {
            self.note_statement(right);
            // A failure is then placed at the whole equation.
            let value = self.operand(right);
            return self.give(value, context, span);
        }
        self.expression(right, context);
    }

    /// A register with an ordinary value that stands for what the sink receives.
    fn result_variable(&mut self, sink: Sink, span: Span) -> Reg {
        let to = if let Sink::Register(to) = sink { to } else { self.reserve(1) };
        match sink {
            Sink::Destination(destination) => self.push(Instruction::Expose { to, destination }, span),
            _ => self.push(Instruction::Fresh { to }, span),
        }
        to
    }

    fn protect(&mut self, body: &Expr, exception: VarId, handler: &Expr, context: Context) {
        let (target, end) = (self.frame.code.label(), self.frame.code.label());
        let outer = self.frame.code.handler.replace((target, Reg(self.frame.top)));
        self.conditionally(|emitter| {
            let context = Context { is_tail: false, ..context };
            if let Sink::Destination(_) = context.sink {
                // Nothing of the body's value is delivered until it is whole, so the handler can give another.
                let value = emitter.operand(body);
                emitter.give(value, context, body.span);
            } else {
                emitter.expression(body, context);
            }
        });
        self.frame.code.handler = outer;
        self.finish(context, body.span);
        self.join(end, context, body.span);
        self.frame.code.place(target);
        self.conditionally(|emitter| {
            let register = emitter.reserve(1);
            emitter.bind(exception, register);
            emitter.expression(handler, context);
        });
        self.frame.code.place(end);
    }

    fn repeat(&mut self, variables: &[(VarId, Expr)], body: &Expr, context: Context) {
        let first = self.stack_up(&variables.iter().map(|(_, value)| value).collect::<Vec<_>>());
        let registers: Vec<Reg> = (0..variables.len() as u32).map(|index| first.plus(index)).collect();
        variables.iter().zip(&registers).for_each(|((variable, _), &register)| self.bind(*variable, register));
        self.frame.turns.push(Turn { start: self.frame.code.label(), registers });
        self.conditionally(|emitter| {
            emitter.frame.line = None;
            emitter.expression(body, context)
        });
        self.frame.turns.pop();
    }
}
