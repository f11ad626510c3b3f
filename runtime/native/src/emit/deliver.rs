//! Destinations: the result register, holes, and variables.

use super::Emitter;
use super::ir::Test;
use super::numbers::Then;
use super::state::{Known, Slot};
use super::values::Write;
use crate::Seen;
use crate::word::{self, CONS, FREE, HOLE, RECORD, RETURN, VAR};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use situ_bytecode::Reg;

const TAIL: u64 = word::hole(1, true);

/// What a destination has turned out to be.
#[derive(Clone, Copy)]
enum Place {
    Result,
    /// The field at an offset.
    Field(Value),
    Shared(Slot),
}

impl<'a> Emitter<'a> {
    /// Goes on with a destination as each kind that the instruction has met.
    fn place(&mut self, register: Reg, then: Then<'_, 'a, Place>) -> Option<()> {
        let destination = self.operand(register);
        if let Some(word) = destination.word.filter(|_| !destination.known.excludes(word::IMMEDIATE)) {
            let index = self.cursor.ins().ushr_imm(word, 32);
            let is_tail =
                if self.seen.contains(Seen::TAIL) { self.matches(word, 0xffff_ffff, TAIL) } else { Test::Is(false) };
            self.when(is_tail, |it| {
                let offset = it.cursor.ins().ishl_imm(index, 3);
                let offset = it.plus(offset, 8);
                then(it, Place::Field(offset))
            })?;
            let is_hole = if self.seen.contains(Seen::HOLE) { self.matches(word, 0xff, HOLE) } else { Test::Is(false) };
            self.when(is_hole, |it| {
                // The field is counted from 0, and a record has a header first, which a list cell has not.
                let (low, lowest) = (it.cursor.ins().ushr_imm(word, 9), it.cursor.ins().ushr_imm(word, 8));
                let (field, is_cons) = (it.cursor.ins().band_imm(low, 0x7f_ffff), it.cursor.ins().band_imm(lowest, 1));
                let (index, header) = (it.cursor.ins().iadd(index, field), it.cursor.ins().bxor_imm(is_cons, 1));
                let index = it.cursor.ins().iadd(index, header);
                let offset = it.cursor.ins().ishl_imm(index, 3);
                then(it, Place::Field(offset))
            })?;
        }
        if self.seen.contains(Seen::RESULT) || destination.known == Known::Word(RETURN) {
            let is_result = self.is_word(destination, RETURN);
            self.when(is_result, |it| then(it, Place::Result))?;
        }
        if self.seen.intersects(Seen::FREE | Seen::WATCHED) {
            then(self, Place::Shared(destination))
        } else {
            self.give_up()
        }
    }

    /// Whether a value is a private destination. The two kinds differ in one bit.
    pub(super) fn is_private(&mut self, value: Slot) -> Test {
        match value.known {
            Known::Word(word) => Test::Is(matches!(word & 0xff, RETURN | HOLE)),
            known if known.excludes(word::IMMEDIATE) => Test::Is(false),
            _ => {
                let word = self.bits(value);
                self.matches(word, 0xff & !(RETURN ^ HOLE), RETURN)
            }
        }
    }

    pub(super) fn shared(&mut self, value: Slot) -> Option<()> {
        let is_private = self.is_private(value);
        let is_shared = self.not(is_private);
        self.require(is_shared)
    }

    fn hand_over(&mut self, place: Place, value: Slot, then: Then<'_, 'a, ()>) -> Option<()> {
        match place {
            Place::Result => self.set(Reg::RESULT, value),
            Place::Field(offset) => self.overwrite(offset, value, Write::Plain)?,
            Place::Shared(var) => return self.bind(var, value, then),
        }
        then(self, ())
    }

    /// Binds a variable of the current space to what is no variable. The log wakes its waiter, if it has one.
    fn bind(&mut self, var: Slot, value: Slot, then: Then<'_, 'a, ()>) -> Option<()> {
        self.tagged(var, VAR)?;
        let is_var = self.has_tag(value, VAR);
        let is_value = self.not(is_var);
        self.require(is_value)?;
        let var = self.word(var)?;
        let (state, own, home) = (self.peek(var, VAR, 0), self.peek(var, VAR, 1), self.home());
        let (is_local, offset) = (self.compare(IntCC::Equal, own, home), self.plus(var, -(VAR as i64)));
        self.require(is_local)?;
        if self.seen.contains(Seen::FREE) {
            let is_free = self.matches(state, 0xff | word::FUTURE | word::ANNEX | word::WATCHED, FREE);
            self.when(is_free, |it| it.overwrite(offset, value, Write::Plain).and_then(|()| then(it, ())))?;
        }
        let may_bind = if self.seen.contains(Seen::WATCHED) {
            self.matches(state, 0xff | word::FUTURE | word::ANNEX, FREE)
        } else {
            Test::Is(false)
        };
        self.require(may_bind)?;
        self.overwrite(offset, value, Write::Watched).and_then(|()| then(self, ()))
    }

    pub(super) fn deliver_value(&mut self, destination: Reg, value: Slot, then: Then<'_, 'a, ()>) -> Option<()> {
        self.place(destination, &|it, place| it.hand_over(place, value, then))
    }

    pub(super) fn deliver(&mut self, destination: Reg, value: Reg, then: fn(&mut Self) -> Option<()>) -> Option<()> {
        let value = self.operand(value);
        if self.seen.contains(Seen::UNDOING) {
            self.unify_undoably(destination, value, then)?;
        }
        self.deliver_value(destination, value, &|it, ()| then(it))
    }

    /// The hole for a field of the object with a tag that a pointer leads to.
    fn hole_in(&mut self, pointer: Value, tag: u64, field: u32) -> Slot {
        // The shift takes the tag to the top of the lower half.
        let shifted = self.cursor.ins().ishl_imm(pointer, 29);
        Slot::of(self.plus(shifted, word::hole(field, tag == CONS) as i64 - (tag << 29) as i64), Known::Determined)
    }

    pub(super) fn deliver_cons(&mut self, to: Reg, destination: Reg, head: Reg) -> Option<()> {
        let head = self.get(head);
        self.place(destination, &|it, place| {
            let head = it.word(head)?;
            let (cell, tail) = if let Place::Shared(_) = place {
                let tail = it.fresh()?;
                (it.allocate(CONS, &[head, tail.word?])?, tail)
            } else {
                let absent = it.int(word::ABSENT);
                let cell = it.allocate(CONS, &[head, absent])?;
                (cell, it.hole_in(cell, CONS, 1))
            };
            it.hand_over(place, Slot::of(cell, Known::Cons), &|it, ()| it.put(to, tail))
        })
    }

    pub(super) fn hole(&mut self, to: Reg, destination: Reg, register: Reg, field: u32) -> Option<()> {
        let record = self.get(register);
        // Compiled code opens a field of the record that it has just described, so nothing else has that yet.
        let Some(made) = record.made.filter(|_| record.is_virtual()) else {
            return self.hole_in_made(to, destination, record, field);
        };
        let (tag, mut words) = (self.made[made].tag, self.made[made].words.clone());
        let index = field as usize + usize::from(tag == RECORD);
        let is_held_once = self.state.slots.iter().filter(|slot| slot.made == Some(made)).count() == 1;
        if index >= words.len() || !is_held_once || made + 1 != self.made.len() {
            return self.go_slow();
        }
        let (destination, known) = (self.get(destination), record.known);
        let mut open = |it: &mut Self, var: Option<Slot>| {
            words[index] = var.unwrap_or(Slot::constant(word::ABSENT));
            let record = it.describe(tag, words.clone(), known);
            let word = it.word(record)?;
            it.set(register, Slot::of(word, known));
            let opened = var.unwrap_or_else(|| it.hole_in(word, tag, field));
            it.put(to, opened)
        };
        let is_private = self.is_private(destination);
        self.when(is_private, |it| open(it, None))?;
        if !self.seen.contains(Seen::FREE) {
            return self.give_up();
        }
        self.fresh().and_then(|var| open(self, Some(var)))
    }

    /// The same for a record that is in the heap already.
    fn hole_in_made(&mut self, to: Reg, destination: Reg, record: Slot, field: u32) -> Option<()> {
        let (tag, width) = match record.known {
            Known::Cons => (CONS, 2),
            Known::Headed(header) if record.known.implies(Known::Record) => (RECORD, word::size(header)),
            _ => (0, 0),
        };
        if field as usize >= width.min(1 << 23) {
            return self.go_slow();
        }
        let (pointer, destination) = (self.bits(record), self.get(destination));
        let offset = self.plus(pointer, 8 * (i64::from(field) + i64::from(tag == RECORD)) - tag as i64);
        self.state.slots.iter_mut().filter(|slot| slot.word == Some(pointer)).for_each(|slot| slot.made = None);
        let is_private = self.is_private(destination);
        self.when(is_private, |it| {
            it.overwrite(offset, Slot::constant(word::ABSENT), Write::Plain)?;
            let hole = it.hole_in(pointer, tag, field);
            it.put(to, hole)
        })?;
        let var = self.fresh()?;
        self.overwrite(offset, var, Write::Plain).and_then(|()| self.put(to, var))
    }

    /// Goes on with a destination as an ordinary value.
    pub(super) fn expose(&mut self, destination: Reg, then: Then<'_, 'a, Slot>) -> Option<()> {
        self.place(destination, &|it, place| {
            if let Place::Shared(value) = place {
                return it.shared(value).and_then(|()| then(it, value));
            }
            let var = it.fresh()?;
            it.hand_over(place, var, &|it, ()| then(it, var))
        })
    }
}
