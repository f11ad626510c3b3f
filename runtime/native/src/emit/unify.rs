//! Unification in a search that undoes, where it changes nothing but words.
//!
//! A record that is still virtual is not made only to be taken apart. Its fields meet those of the other side one by
//! one, and a variable that is still virtual just gives way to what it meets, as in Warren's abstract machine.

use super::Emitter;
use super::state::{Known, Slot};
use crate::word::{CONS, RECORD};
use crate::{Context, Course, NOTHING};
use cranelift_codegen::ir::Value;
use situ_bytecode::Reg;
use std::mem::offset_of;

impl Emitter<'_> {
    /// Emits a delivery for the case that such a search is running, and the destination is not private.
    pub(super) fn unify_undoably(
        &mut self,
        destination: Reg,
        value: Slot,
        then: fn(&mut Self) -> Option<()>,
    ) -> Option<()> {
        let destination = self.operand(destination);
        let (is_private, fence) = (self.is_private(destination), self.context(offset_of!(Context, fence)));
        let is_shared = self.not(is_private);
        let is_undoing = self.differs(fence, 0);
        let applies = self.both(is_shared, is_undoing);
        self.when(applies, |it| {
            let whole = |it: &mut Self| it.equate_all(vec![(destination, value)]).and_then(|()| then(it));
            let Some(made) = value.made.filter(|_| value.is_virtual() && value.known != Known::Var) else {
                return whole(it);
            };
            let (tag, width) = (it.made[made].tag, it.made[made].words.len());
            let by_fields = |it: &mut Self, other: Slot| {
                let fields = usize::from(tag == RECORD)..width;
                let pairs = fields.map(|index| (it.part(other, tag, index), it.part(value, tag, index))).collect();
                it.equate_all(pairs).and_then(|()| then(it))
            };
            let has_tag = it.has_tag(destination, tag);
            it.when(has_tag, |it| {
                let other = it.learn(destination, if tag == CONS { Known::Cons } else { Known::Record });
                let Known::Headed(header) = value.known else { return by_fields(it, other) };
                it.when_headed(other, header, by_fields).and_then(|()| whole(it))
            })?;
            whole(it)
        })
    }

    fn equate_all(&mut self, pairs: Vec<(Slot, Slot)>) -> Option<()> {
        let mut left = Vec::new();
        for (other, own) in pairs {
            // The other side may have the very variable in it, and making that side then makes the variable.
            let (word, own) = (self.word(other)?, self.refreshed(own));
            match own.made.filter(|_| own.is_virtual() && own.known == Known::Var) {
                Some(var) => self.give_way(var, word),
                None => left.push((word, own)),
            }
        }
        let pairs: Vec<_> =
            left.into_iter().map(|(other, own)| Some((other, self.word(own)?))).collect::<Option<_>>()?;
        if !pairs.is_empty() {
            self.drop_checkpoint()?;
        }
        for (other, own) in pairs {
            let answer = self.help(self.setting.helpers.unify, other, own);
            let is_short = self.differs(answer, 1);
            self.when(is_short, |it| {
                // What is done so far would be done anyway, so the interpreter can start again.
                let is_refused = it.equals(answer, NOTHING);
                it.when(is_refused, Self::retreat)?;
                it.step(Course::Fails, false)?;
                let unwinding = it.unwinding();
                it.jump(unwinding, &[]);
                None
            })?;
        }
        Some(())
    }

    /// Puts a word wherever a virtual variable is.
    fn give_way(&mut self, var: usize, word: Value) {
        let holders = self.state.slots.iter_mut().filter(|slot| slot.made == Some(var));
        holders.for_each(|slot| *slot = Slot { is_dirty: true, ..Slot::of(word, Known::Anything) });
        self.state.built.push((var, word));
    }
}
