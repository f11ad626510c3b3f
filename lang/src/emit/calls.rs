//! Calls, and the jumps that loops and a procedure's tail calls of itself become.

use super::{Context, Emitter, Sink, Turn};
use crate::kernel::{Expr, Node};
use crate::source::Span;
use situ_bytecode::{Instruction, Reg};
use tiny_sort::stable::sort;

/// With more values than this, a new turn does not look for those that it can compute in place.
const MAX_IN_PLACE: usize = 16;

impl Emitter<'_> {
    pub(super) fn call(&mut self, callee: &Expr, arguments: &[Expr], context: Context, span: Span) {
        let count = arguments.len() as u32 + u32::from(context.sink != Sink::Discard);
        let destination = if let Sink::Destination(destination) = context.sink { Some(destination) } else { None };
        let own = self.register_of(callee);
        let is_own = own == Some(Reg::CLOSURE) && count as usize == self.frame.turns[0].registers.len();
        if self.optimises && context.is_tail && is_own {
            // A procedure's arguments are all ordinary values, so only a function can take a private destination.
            if self.frame.destination.is_some() || destination.is_none() {
                return self.next_turn(&self.frame.turns[0].clone(), arguments, destination, span);
            }
        }

        let is_on_top = context.sink == Sink::Register(Reg(self.frame.top - 1));
        self.frame.top -= u32::from(is_on_top);
        let base = self.reserve(Reg::ARGUMENTS.0);
        let register = own.unwrap_or(base.plus(Reg::CLOSURE.0));
        let is_loaded_last = matches!(callee.node, Node::Var(_) | Node::Constant(_));
        if !is_loaded_last {
            self.compute(callee, register);
        }
        self.stack_up(&arguments.iter().collect::<Vec<_>>());
        if context.sink != Sink::Discard {
            let last = self.reserve(1);
            destination.into_iter().for_each(|destination| self.copy(last, destination, span));
        }
        if is_loaded_last && own.is_none() {
            self.compute(callee, register);
        }
        if context.is_tail {
            return self.push(Instruction::TailCall { callee: register, base, count, cache: 0 }, span);
        }
        let returns = matches!(context.sink, Sink::Register(_));
        self.push(Instruction::Call { callee: register, base, count, returns, cache: 0 }, span);
        if returns {
            self.give(base, context, span);
        }
    }

    /// Gives the registers of a turn their next values, the last from `destination` if there is one, and jumps back.
    pub(super) fn next_turn(&mut self, turn: &Turn, values: &[Expr], destination: Option<Reg>, span: Span) {
        let mut moves: Vec<(Reg, Reg)> = turn.registers.last().copied().zip(destination).into_iter().collect();
        for (index, (value, &to)) in values.iter().zip(&turn.registers).enumerate() {
            let is_free = self.optimises
                && !self.takes_notes
                && values.len() <= MAX_IN_PLACE
                && moves.iter().all(|&(_, from)| from != to)
                && values[index + 1..].iter().all(|later| self.reads(later).is_some_and(|reads| !reads.contains(&to)));
            if is_free && !matches!(value.node, Node::Var(_)) && self.reads(value).is_some() {
                self.expression(value, Context { sink: Sink::Register(to), is_tail: false });
            } else {
                moves.push((to, self.operand(value)));
            }
        }
        self.move_at_once(moves, span);
        self.push(Instruction::Loop { target: turn.start }, span);
    }

    /// The registers that an expression reads, if it is so simple that it reads them all before it writes its own.
    fn reads(&self, expr: &Expr) -> Option<Vec<Reg>> {
        let own = |expr: &Expr| match &expr.node {
            Node::Var(variable) => self.frame.slots.get(variable).map(|slot| slot.register),
            _ => None,
        };
        let is_name = |expr: &Expr| matches!(expr.node, Node::Var(_) | Node::Constant(_));
        let operands: [&Expr; 2] = match &expr.node {
            Node::Chain(first, rest) if rest.len() == 1 && own(first).is_some() => [first, &rest[0].1],
            Node::List(items, tail) if items.len() == 1 => [&items[0], tail],
            _ => [expr, expr],
        };
        operands.into_iter().all(is_name).then(|| operands.into_iter().filter_map(own).collect())
    }

    /// Makes moves, each `(to, from)`, as if all were read before any was written.
    fn move_at_once(&mut self, mut moves: Vec<(Reg, Reg)>, span: Span) {
        moves.retain(|(to, from)| to != from);
        sort(&mut moves);
        while let Some(&(to, first)) = moves.first() {
            let paired = moves.get(1).filter(|next| next.0 == to.plus(1)).map(|next| next.1);
            moves.drain(..1 + usize::from(paired.is_some()));
            for overwritten in [Some(to), paired.map(|_| to.plus(1))].into_iter().flatten() {
                if moves.iter().any(|&(_, from)| from == overwritten) {
                    let saved = self.reserve(1);
                    self.copy(saved, overwritten, span);
                    moves.iter_mut().filter(|(_, from)| *from == overwritten).for_each(|(_, from)| *from = saved);
                }
            }
            match paired {
                Some(second) => self.push(Instruction::Move2 { to, first, second }, span),
                None => self.copy(to, first, span),
            }
        }
    }
}
