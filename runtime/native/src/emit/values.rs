//! Registers, and the forms of their values: words, floats, and records that have yet to be made.

use super::Emitter;
use super::ir::Test;
use super::state::{Known, Made, Slot};
use crate::word::{self, CONS, FLOAT_BIAS, FREE, OBJECT, RECORD, VAR};
use crate::{Context, SLACK, Seen};
use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlags, Value};
use situ_bytecode::{ConstId, Reg};
use std::mem::offset_of;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Write {
    Plain,
    /// It binds a variable that a thread may wait for.
    Watched,
    /// It follows a watched one, so it may not retreat. The log has an entry to spare for it.
    Second,
}

impl Emitter<'_> {
    pub(super) fn index(&self, register: Reg) -> usize {
        self.state.frame.base + register.0 as usize
    }

    /// The value of a register, in a form that does not depend on the frame.
    pub(super) fn get(&mut self, register: Reg) -> Slot {
        self.fetch(self.index(register))
    }

    pub(super) fn fetch(&mut self, index: usize) -> Slot {
        if self.state.slots[index].is_only_in_frame() {
            self.state.slots[index].word = Some(self.load(self.state.running.frame, 8 * index as i64));
        }
        self.state.slots[index]
    }

    /// The same, after the bindings that were made in place, if the instruction has met any.
    pub(super) fn operand(&mut self, register: Reg) -> Slot {
        let slot = self.get(register);
        let Some(word) = slot.word.filter(|_| self.seen.contains(Seen::BOUND) && !slot.known.excludes(VAR)) else {
            return slot;
        };
        let followed = Slot::of(self.follow(word), Known::Anything);
        self.set(register, followed);
        followed
    }

    pub(super) fn follow(&mut self, value: Value) -> Value {
        let (again, done) = (self.block(), self.block());
        let [word, result] = [again, done].map(|block| self.parameter(block));
        self.jump(again, &[value]);
        self.cursor.goto_bottom(again);
        let (past_tag, var) = (self.past_tag(word, VAR), self.block());
        self.cursor.ins().brif(past_tag, done, &[word], var, &[]);
        self.cursor.goto_bottom(var);
        let state = self.peek(word, VAR, 0);
        if let Test::When(is_unbound) = self.matches(state, 0xff, FREE) {
            self.cursor.ins().brif(is_unbound, done, &[word], again, &[state]);
        }
        self.cursor.goto_bottom(done);
        result
    }

    pub(super) fn set(&mut self, register: Reg, value: Slot) {
        let index = self.index(register);
        self.state.slots[index] = Slot { is_dirty: true, ..value };
    }

    /// Finishes an instruction that has a result.
    pub(super) fn put(&mut self, register: Reg, value: Slot) -> Option<()> {
        self.set(register, value);
        self.next()
    }

    /// Notes what a value has turned out to be, in each register that holds it.
    pub(super) fn learn(&mut self, value: Slot, known: Known) -> Slot {
        if value.known.implies(known) {
            return value;
        }
        let holders = self.state.slots.iter_mut().filter(|slot| slot.word.is_some() && slot.word == value.word);
        holders.filter(|slot| !slot.known.implies(known)).for_each(|slot| slot.known = known);
        Slot { known, ..value }
    }

    pub(super) fn constant(&mut self, constant: ConstId) -> Slot {
        let (word, header) = self.profile.constant(constant);
        let known = match (word & 7, header) {
            (CONS, _) => Known::Cons,
            (RECORD | OBJECT, Some(header)) if matches!(header & 0xff, word::RECORD_HEADER | word::CLOSURE) => {
                Known::Headed(header)
            }
            (VAR | RECORD | OBJECT, _) => Known::Anything,
            _ => return Slot::constant(word),
        };
        let constants = self.context(offset_of!(Context, constants));
        Slot::of(self.load(constants, 8 * i64::from(constant.0)), known)
    }

    /// The word of a value that is not virtual, or for a bare float, one that is no good unless it has a float's tag.
    pub(super) fn bits(&mut self, value: Slot) -> Value {
        match (value.word, value.known, value.float) {
            (Some(word), ..) => word,
            (_, Known::Word(word), _) => self.int(word),
            (_, _, float) => {
                let bits = self.cursor.ins().bitcast(I64, MemFlags::new(), float.expect("a value has some form"));
                let biased = self.plus(bits, FLOAT_BIAS as i64);
                self.cursor.ins().rotl_imm(biased, 4)
            }
        }
    }

    /// The word of a value, which it may have to be given now.
    pub(super) fn word(&mut self, value: Slot) -> Option<Value> {
        match value {
            Slot { word: None, made: Some(made), .. } => self.build(made),
            Slot { word: None, float: Some(float), .. } => {
                let word = self.bits(value);
                let fits = self.is_float_word(word);
                self.insist(fits)?;
                self.state
                    .slots
                    .iter_mut()
                    .filter(|slot| slot.float == Some(float))
                    .for_each(|slot| slot.word = Some(word));
                Some(word)
            }
            _ => Some(self.bits(value)),
        }
    }

    pub(super) fn is_float_word(&mut self, word: Value) -> Test {
        let next = self.plus(word, 1);
        self.matches(next, 3, 0)
    }

    /// A value that is known to be a float, as one.
    pub(super) fn float(&mut self, value: Slot) -> Value {
        if let Known::Word(word) = value.known {
            return self.cursor.ins().f64const(f64::from_bits(word.rotate_right(4).wrapping_sub(FLOAT_BIAS)));
        }
        value.float.unwrap_or_else(|| {
            let word = self.bits(value);
            let biased = self.cursor.ins().rotr_imm(word, 4);
            let bits = self.plus(biased, FLOAT_BIAS.wrapping_neg() as i64);
            self.cursor.ins().bitcast(F64, MemFlags::new(), bits)
        })
    }

    /// 0 if a word has a tag.
    fn past_tag(&mut self, word: Value, tag: u64) -> Value {
        let untagged = self.plus(word, -(tag as i64));
        self.cursor.ins().band_imm(untagged, 7)
    }

    /// Whether a value has a tag, other than a float's.
    pub(super) fn has_tag(&mut self, value: Slot, tag: u64) -> Test {
        if value.known.tag().is_some() || value.known.excludes(tag) {
            return Test::Is(!value.known.excludes(tag));
        }
        let word = self.bits(value);
        let past_tag = self.past_tag(word, tag);
        self.equals(past_tag, 0)
    }

    /// Whether a value is a word that is no pointer and no float.
    pub(super) fn is_word(&mut self, value: Slot, word: u64) -> Test {
        match value.known {
            Known::Word(own) => Test::Is(own == word),
            known if known.excludes(word & 7) => Test::Is(false),
            _ => {
                let own = self.bits(value);
                self.equals(own, word)
            }
        }
    }

    /// A word of the object with a tag that a value is.
    pub(super) fn part(&mut self, value: Slot, tag: u64, index: usize) -> Slot {
        match (value.made, value.known) {
            (Some(made), _) => self.refreshed(self.made[made].words[index]),
            (_, Known::Headed(header)) if index == 0 => Slot::constant(header),
            _ => {
                let pointer = self.bits(value);
                Slot::of(self.peek(pointer, tag, index), Known::Anything)
            }
        }
    }

    /// A value with the word that it has been given since it was taken from its register, if it was virtual.
    pub(super) fn refreshed(&self, value: Slot) -> Slot {
        let built = self.state.built.iter().find(|&&(made, _)| value.made == Some(made));
        match built {
            // A variable may have given way to what it was unified with.
            Some(&(_, word)) if value.known == Known::Var => Slot::of(word, Known::Anything),
            _ => Slot { word: value.word.or(built.map(|&(_, word)| word)), ..value },
        }
    }

    /// An object that is virtual until something needs its word.
    pub(super) fn describe(&mut self, tag: u64, words: Vec<Slot>, known: Known) -> Slot {
        self.made.push(Made { tag, words });
        Slot { known, made: Some(self.made.len() - 1), ..Slot::default() }
    }

    /// Puts a virtual object in the heap, after the virtual ones that it leads to.
    fn build(&mut self, outermost: usize) -> Option<Value> {
        let mut pending = vec![outermost];
        while let Some(&made) = pending.last() {
            if self.state.built.iter().any(|&(built, _)| built == made) {
                pending.pop();
                continue;
            }
            let parts = Vec::from_iter(self.made[made].words.iter().map(|&part| self.refreshed(part)));
            if parts.iter().any(|part| part.is_virtual()) {
                pending.extend(parts.iter().filter(|part| part.is_virtual()).filter_map(|part| part.made));
                continue;
            }
            let words: Vec<Value> = parts.into_iter().map(|part| self.word(part)).collect::<Option<_>>()?;
            let word = self.allocate(self.made[made].tag, &words)?;
            self.state
                .slots
                .iter_mut()
                .filter(|slot| slot.made == Some(made))
                .for_each(|slot| _ = slot.word.get_or_insert(word));
            self.state.built.push((made, word));
        }
        self.refreshed(Slot { made: Some(outermost), ..Slot::default() }).word
    }

    /// Makes sure that the heap has room for so many words.
    pub(super) fn reserve(&mut self, words: usize) -> Option<()> {
        if self.state.allowance < 8 * words {
            let beyond = (8 * words).saturating_sub(SLACK);
            let (end, limit) =
                (self.plus(self.state.running.top, beyond as i64), self.context(offset_of!(Context, limit)));
            let fits = self.compare(IntCC::UnsignedLessThanOrEqual, end, limit);
            self.insist(fits)?;
            self.state.allowance = SLACK + beyond;
        }
        Some(())
    }

    pub(super) fn allocate(&mut self, tag: u64, words: &[Value]) -> Option<Value> {
        self.reserve(words.len())?;
        let (top, address) = (self.state.running.top, self.in_heap(self.state.running.top));
        (0..).zip(words).for_each(|(index, &word)| self.store(address, 8 * index, word));
        self.state.running.top = self.plus(top, 8 * words.len() as i64);
        self.state.allowance -= 8 * words.len();
        Some(self.plus(top, tag as i64))
    }

    pub(super) fn home(&mut self) -> Value {
        self.context(offset_of!(Context, home))
    }

    pub(super) fn fresh(&mut self) -> Option<Slot> {
        let words = [self.int(FREE), self.home()];
        Some(Slot::of(self.allocate(VAR, &words)?, Known::Anything))
    }

    /// Overwrites a word of the heap, at an offset. It is logged if it lies behind a barrier, or is watched.
    pub(super) fn overwrite(&mut self, offset: Value, value: Slot, write: Write) -> Option<()> {
        let is_watched = write == Write::Watched;
        let word = self.word(value)?;
        self.build_all()?;
        let (logging, writing) = (if is_watched { self.block() } else { self.cold_block() }, self.block());
        let barrier =
            if value.known.implies(Known::Int) { offset_of!(Context, fence) } else { offset_of!(Context, barrier) };
        if is_watched {
            self.jump(logging, &[]);
        } else {
            let barrier = self.context(barrier);
            let is_behind = self.cursor.ins().icmp(IntCC::UnsignedLessThan, offset, barrier);
            self.cursor.ins().brif(is_behind, logging, &[], writing, &[]);
        }
        self.cursor.goto_bottom(logging);
        let (log, end) = (self.context(offset_of!(Context, log)), self.context(offset_of!(Context, log_end)));
        let has_room =
            if write == Write::Second { Test::Is(true) } else { self.compare(IntCC::UnsignedLessThan, log, end) };
        self.insist(has_room)?;
        let (before, next) = (self.peek(offset, 0, 0), self.plus(log, crate::LOG_ENTRY as i64));
        self.store(log, 0, offset);
        self.store(log, 8, before);
        self.set_context(offset_of!(Context, log), next);
        self.jump(writing, &[]);
        self.cursor.goto_bottom(writing);
        let address = self.in_heap(offset);
        self.store(address, 0, word);
        self.state.checkpoint = None;
        Some(())
    }
}
