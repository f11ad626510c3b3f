//! Records and lists.
//!
//! One that goes to a destination is delivered before anything in it is computed, with a hole for each such part. So a
//! consumer sees a stream grow, and a call under a constructor is a tail call.

use super::{Context, Emitter, Sink};
use crate::kernel::{Expr, Node};
use situ_bytecode::{Instruction, Reg};
use tiny_sort::stable::sort_by_key;

/// The parts of a structure that are computed after it is delivered.
struct Holes<'e> {
    /// The structure's own destination.
    destination: Reg,
    /// The register for the next part's destination.
    next: Reg,
    parts: Vec<(Reg, &'e Expr)>,
}

/// Whether an expression is a value as it stands, or is a structure of such values and other things.
fn is_skeleton(expr: &Expr) -> bool {
    matches!(
        expr.node,
        Node::Var(_) | Node::Constant(_) | Node::Fresh | Node::Closure(_) | Node::Record(..) | Node::List(..)
    )
}

fn count_holes(expr: &Expr) -> u32 {
    match &expr.node {
        Node::Record(_, fields) => fields.iter().map(|(_, field)| count_holes(field)).sum(),
        Node::List(items, tail) => items.iter().map(count_holes).sum::<u32>() + count_holes(tail),
        _ => u32::from(!is_skeleton(expr)),
    }
}

impl Emitter<'_> {
    pub(super) fn structure(&mut self, expr: &Expr, context: Context) {
        let (span, Sink::Destination(destination)) = (expr.span, context.sink) else {
            return self.produce(context, expr.span, |emitter, to| emitter.build(expr, to, &mut None));
        };
        if let Node::List(items, tail) = &expr.node
            && items.len() == 1
            && count_holes(&items[0]) == 0
            && !is_skeleton(tail)
        {
            let to = if self.frame.destination == Some(destination) { destination } else { self.reserve(1) };
            self.scope(|emitter| {
                let head = emitter.operand(&items[0]);
                emitter.push(Instruction::DeliverCons { to, destination, head }, span);
            });
            return self.expression(tail, Context { sink: Sink::Destination(to), ..context });
        }
        let mut holes = Some(Holes { destination, next: self.reserve(count_holes(expr)), parts: Vec::new() });
        let parts = self.scope(|emitter| {
            let value = emitter.reserve(1);
            emitter.build(expr, value, &mut holes);
            let parts = holes.map(|holes| holes.parts).unwrap_or_default();
            emitter.give(value, Context { is_tail: context.is_tail && parts.is_empty(), ..context }, span);
            parts
        });
        for (index, &(hole, part)) in parts.iter().enumerate() {
            let is_tail = context.is_tail && index + 1 == parts.len();
            self.expression(part, Context { sink: Sink::Destination(hole), is_tail });
        }
    }

    /// Makes a structure. Without `holes`, all of its parts are computed first.
    fn build<'e>(&mut self, expr: &'e Expr, to: Reg, holes: &mut Option<Holes<'e>>) {
        self.scope(|emitter| match &expr.node {
            Node::Record(shape, fields) => emitter.build_record(*shape, fields, to, holes, expr),
            Node::List(items, tail) => {
                let parts: Vec<_> = items.iter().chain([&**tail]).map(|part| emitter.part(part, None, holes)).collect();
                let (mut rest, mut rest_hole) = parts[items.len()];
                for &(head, hole) in parts[..items.len()].iter().rev() {
                    emitter.push(Instruction::Cons { to, head, tail: rest }, expr.span);
                    emitter.open(to, [(0, hole), (1, rest_hole.take())], holes, expr);
                    rest = to;
                }
            }
            _ => emitter.compute(expr, to),
        });
    }

    fn build_record<'e>(
        &mut self,
        shape: situ_bytecode::ConstId,
        fields: &'e [(usize, Expr)],
        to: Reg,
        holes: &mut Option<Holes<'e>>,
        whole: &Expr,
    ) {
        let (width, mut opened) = (fields.len() as u32, Vec::new());
        let first = if fields.iter().all(|(_, field)| matches!(field.node, Node::Var(_))) {
            let mut sorted: Vec<&(usize, Expr)> = fields.iter().collect();
            sort_by_key(&mut sorted, |(index, _)| *index);
            self.run_of(&sorted.into_iter().map(|(_, field)| field).collect::<Vec<_>>())
        } else {
            let first = self.reserve(width);
            for (index, field) in fields {
                opened.push((*index as u32, self.part(field, Some(first.plus(*index as u32)), holes).1));
            }
            first
        };
        self.push(Instruction::Record { to, shape, first, width }, whole.span);
        self.open(to, opened, holes, whole);
    }

    /// Puts a part into a register, or a placeholder if it is left for later. Returns that, and the register of its hole.
    fn part<'e>(&mut self, part: &'e Expr, to: Option<Reg>, holes: &mut Option<Holes<'e>>) -> (Reg, Option<Reg>) {
        if let Some(own) = self.register_of(part).filter(|_| to.is_none()) {
            return (own, None);
        }
        let to = to.unwrap_or_else(|| self.reserve(1));
        let Some(Holes { next, parts, .. }) = holes.as_mut().filter(|_| !is_skeleton(part)) else {
            self.build(part, to, holes);
            return (to, None);
        };
        let hole = std::mem::replace(next, next.plus(1));
        parts.push((hole, part));
        self.push(Instruction::Int { to, value: 0 }, part.span);
        (to, Some(hole))
    }

    /// Turns the placeholders of a new record into destinations.
    fn open(
        &mut self,
        record: Reg,
        fields: impl IntoIterator<Item = (u32, Option<Reg>)>,
        holes: &Option<Holes>,
        whole: &Expr,
    ) {
        for (field, hole) in fields {
            if let Some((to, Holes { destination, .. })) = hole.zip(holes.as_ref()) {
                self.push(Instruction::Hole { to, destination: *destination, record, field }, whole.span);
            }
        }
    }
}
