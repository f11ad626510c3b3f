//! Replacing linked instructions by ones that do the same in fewer steps.
//!
//! Each stays at its address, and one that takes over its successor's work leaves that in place. So jumps, places and
//! live registers stay as they were compiled, and [`step`](crate::Machine::step) can run each as the plain one it was.

use super::code::{Code, label_at};
use crate::{Builtin, Feature, Kind, Machine, Value};
use situ_bytecode::Instruction::{self, *};
use situ_bytecode::{ItemAccess, Procedure, Reg};

/// The builtins whose simple cases the inner loop knows.
pub(super) const ACCESSES: [(&str, ItemAccess); 6] = [
    ("Array.get", ItemAccess::ArrayGet),
    ("Array.put", ItemAccess::ArrayPut),
    ("Dictionary.get", ItemAccess::DictionaryGet),
    ("Dictionary.condGet", ItemAccess::DictionaryCondGet),
    ("Dictionary.put", ItemAccess::DictionaryPut),
    ("Native.assignAt", ItemAccess::Assign),
];

impl Code {
    /// Specialises the last procedure, whose first instruction is at `entry`. Later instructions go first.
    pub(super) fn specialise(&mut self, entry: u32, procedure: &Procedure, builtins: &[Builtin]) {
        for next in (entry + 1..self.instructions.len() as u32).rev() {
            if let Some(better) = self.improved(next, entry, procedure, builtins) {
                self.instructions[next as usize - 1] = better;
            }
        }
    }

    /// The instruction at an address, without the work that it has taken over from others.
    #[cfg(feature = "native")]
    #[inline]
    pub(super) fn plain(&self, pc: u32) -> Instruction {
        match self.instructions[pc as usize] {
            MoveLoop { to, from, .. } => Move { to, from },
            Move2Loop { to, first, second, .. } => Move2 { to, first, second },
            Recurse { base, count, .. } => {
                Call { callee: Reg::CLOSURE, base, count: count.into(), returns: true, cache: 0 }
            }
            SubtractRecurse { to, left, right } => SubtractInt { to, left, right },
            AddReturn { to, left, right, .. } => Add { to, left, right },
            Item { to, constant, .. } => Const { to, constant },
            plain => plain,
        }
    }

    /// What can replace the instruction before `next`.
    fn improved(&self, next: u32, entry: u32, procedure: &Procedure, builtins: &[Builtin]) -> Option<Instruction> {
        Some(match (self.instructions[next as usize - 1], self.instructions[next as usize]) {
            (Move { to, from }, Loop { target }) => MoveLoop { to, from, target },
            (Move2 { to, first, second }, Loop { target }) => Move2Loop { to, first, second, target },
            (Call { callee: Reg::CLOSURE, base, count, returns: true, .. }, _)
                if procedure.function && count == procedure.arity =>
            {
                let (entry, back) = (label_at(entry), label_at(next));
                Recurse { base, count: count.try_into().ok()?, registers: procedure.registers, entry, back }
            }
            (SubtractInt { to, left, right }, Recurse { .. }) => SubtractRecurse { to, left, right },
            (Add { to, left, right }, ReturnWith { destination, value }) if value == to && destination != to => {
                AddReturn { to, left, right, destination }
            }
            (IfEqualConst { left, right, holds, otherwise }, _) => {
                let right = self.constants[right.0 as usize].as_small()?.try_into().ok()?;
                IfEqualInt { left, right, holds, otherwise }
            }
            (Const { to, constant }, Call { callee, base, count, returns, .. })
                if callee == to && to == base.plus(Reg::CLOSURE.0) =>
            {
                let callee = Some(self.constants[constant.0 as usize]).filter(|callee| callee.is(Kind::Builtin))?;
                let Builtin { name, signature, .. } = builtins[callee.payload() as usize];
                let fits = signature == (count - u32::from(returns), returns);
                Item { to, constant, base, access: ACCESSES.iter().find(|(known, _)| fits && *known == name)?.1 }
            }
            _ => return None,
        })
    }
}

/// What [`Machine::simple_item`] gives in place of an index. No item lies so low in the heap.
pub(super) const NO_ITEM: usize = 0;
pub(super) const NOT_SIMPLE: usize = 1;

impl Machine {
    /// The heap index of an item, for an access or else for `.`, if nothing is to be waited for, checked or raised.
    ///
    /// It is not rare, but calling it so keeps the inner loop's state in registers everywhere else.
    #[cold]
    #[inline(never)]
    pub(super) fn simple_item(&self, access: Option<ItemAccess>, container: Value, key: Value) -> usize {
        use ItemAccess::*;
        let container = self.heap.follow(container);
        let (Some(kind), Some(key)) = (self.object_kind(container), Feature::of(self.heap.follow(key))) else {
            return NOT_SIMPLE;
        };
        let index = match (kind, access) {
            (Kind::Array, None | Some(ArrayGet | ArrayPut | Assign)) => {
                self.array_slot(container, key.0).map(|slot| container.index() + 2 + slot)
            }
            (Kind::Dictionary, None | Some(DictionaryGet | DictionaryCondGet | DictionaryPut | Assign)) => {
                self.heap.dictionary_item(container, key)
            }
            _ => return NOT_SIMPLE,
        };
        let is_foreign =
            access.is_some_and(ItemAccess::writes) && self.heap[container.index() + 1] != self.space.into();
        if is_foreign { NOT_SIMPLE } else { index.unwrap_or(NO_ITEM) }
    }
}
