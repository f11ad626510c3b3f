//! Tests of what a value is: truth, equality and patterns.

use super::Emitter;
use super::ir::Test;
use super::numbers::Then;
use super::state::{Known, Slot};
use crate::Seen;
use crate::word::{self, CONS, OBJECT, RECORD, RECORD_HEADER, VAR};
use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use situ_bytecode::{ConstId, Reg};
use std::cmp::Reverse;
use tiny_sort::stable::{sort, sort_by_key};

/// Up to so many keys of a switch are tried in turn, the most frequent first.
const FEW_KEYS: usize = 8;

impl<'a> Emitter<'a> {
    /// Gives up unless a value is a boolean, and tells which.
    pub(super) fn truth(&mut self, register: Reg) -> Option<Test> {
        let value = self.operand(register);
        if !matches!(value.known, Known::Word(word::TRUE | word::FALSE)) {
            let word = self.bits_if(value, word::IMMEDIATE)?;
            let is_bool = self.matches(word, !(word::TRUE ^ word::FALSE), word::FALSE);
            self.require(is_bool)?;
        }
        Some(self.is_word(value, word::TRUE))
    }

    /// The word of a value, after giving up if it is known not to have a tag.
    fn bits_if(&mut self, value: Slot, tag: u64) -> Option<Value> {
        self.require(Test::Is(!value.known.excludes(tag))).map(|()| self.bits(value))
    }

    /// Gives up if a value is a variable or a failed value.
    pub(super) fn determined(&mut self, value: Slot) -> Option<()> {
        if value.known.implies(Known::Determined) {
            return Some(());
        }
        self.require(Test::Is(value.known != Known::Var))?;
        let word = self.bits(value);
        if self.seen.contains(Seen::OBJECT) {
            let is_var = self.has_tag(value, VAR);
            let is_bound = self.not(is_var);
            self.require(is_bound)?;
            let (is_object, sound) = (self.has_tag(value, OBJECT), self.block());
            if let Test::When(is_object) = is_object {
                self.unless(is_object, sound);
            }
            let header = self.peek(word, OBJECT, 0);
            let is_failed = self.matches(header, 0xff, word::FAILED);
            let is_sound = self.not(is_failed);
            self.require(is_sound)?;
            self.jump(sound, &[]);
            self.cursor.goto_bottom(sound);
        } else {
            // A shift takes its count modulo the width, so the word itself picks the bit for its tag.
            let tags = self.int(0x0101_0101_0101_0101 * (1 << VAR | 1 << OBJECT));
            let picked = self.cursor.ins().ushr(tags, word);
            let is_plain = self.matches(picked, 1, 0);
            self.require(is_plain)?;
        }
        self.learn(value, Known::Determined);
        Some(())
    }

    /// Whether a value is an integer or a literal.
    fn simple(&mut self, value: Slot) -> Test {
        if value.known.is_simple() || (value.known.excludes(0) && value.known.excludes(word::IMMEDIATE)) {
            return Test::Is(value.known.is_simple());
        }
        let word = self.bits(value);
        let tests =
            [self.matches(word, 7, 0), self.matches(word, 0xff, word::ATOM), self.matches(word, 0xff, word::NAME)];
        let conditions =
            tests.into_iter().filter_map(|test| if let Test::When(condition) = test { Some(condition) } else { None });
        conditions.reduce(|one, other| self.cursor.ins().bor(one, other)).map_or(Test::Is(false), Test::When)
    }

    /// Goes on with whether two values are equal, if that is decided.
    pub(super) fn equal(&mut self, [mut left, mut right]: [Slot; 2], then: Then<'_, 'a, Test>) -> Option<()> {
        if matches!(left.known, Known::Word(_)) || (left.known.is_simple() && !right.known.is_simple()) {
            (left, right) = (right, left);
        }
        let same_word = |it: &mut Self| match right.known {
            Known::Word(word) => it.is_word(left, word),
            _ if left.is_virtual() || left.known == Known::Float => Test::Is(false),
            _ => {
                let words = [left, right].map(|side| it.bits(side));
                it.compare(IntCC::Equal, words[0], words[1])
            }
        };
        let as_words = |it: &mut Self| {
            let is_same = same_word(it);
            it.when(is_same, |it| then(it, Test::Is(true)))?;
            it.determined(left)?;
            then(it, Test::Is(false))
        };
        if right.known.is_simple() {
            return as_words(self);
        }
        if !self.seen.contains(Seen::MANY) {
            let is_simple = self.simple(right);
            return self.require(is_simple).and_then(|()| as_words(self));
        }
        if self.seen.contains(Seen::INT) {
            let is_simple = self.simple(right);
            self.when(is_simple, as_words)?;
        }
        let answer = self.ask(self.setting.helpers.equal, left, right)?;
        then(self, Test::When(answer))
    }

    pub(super) fn if_equal(&mut self, operands: [Slot; 2], holds: bool, otherwise: u32) -> Option<()> {
        self.equal(operands, &|it, is_equal| {
            let test = if holds { is_equal } else { it.not(is_equal) };
            it.branch(test, otherwise)
        })
    }

    /// Emits what happens if a value is a record with a header, which must end somewhere else.
    pub(super) fn when_headed(
        &mut self,
        value: Slot,
        header: u64,
        then: impl FnOnce(&mut Self, Slot) -> Option<()>,
    ) -> Option<()> {
        let own = self.part(value, if header & 0xff == RECORD_HEADER { RECORD } else { OBJECT }, 0);
        let is_same = self.is_word(own, header);
        self.when(is_same, |it| {
            let value = it.learn(value, Known::Headed(header));
            then(it, value)
        })
    }

    /// Matches the records of a shape, or else list cells.
    pub(super) fn if_shaped(
        &mut self,
        register: Reg,
        shape: Option<ConstId>,
        first: Reg,
        otherwise: u32,
    ) -> Option<()> {
        let (value, header) = (self.operand(register), shape.map(|shape| self.profile.constant(shape).0));
        let (tag, fields) = header.map_or((CONS, 0..2), |header| (RECORD, 1..1 + word::size(header)));
        let unpack = |it: &mut Self, value: Slot| {
            let parts = Vec::from_iter(fields.clone().map(|index| it.part(value, tag, index)));
            (0..).zip(parts).for_each(|(field, part)| it.set(first.plus(field), part));
            it.next()
        };
        let has_tag = self.has_tag(value, tag);
        self.when(has_tag, |it| {
            let value = it.learn(value, if tag == CONS { Known::Cons } else { Known::Record });
            let Some(header) = header else { return unpack(it, value) };
            it.when_headed(value, header, unpack)?;
            it.goto(otherwise)
        })?;
        self.determined(value)?;
        self.goto(otherwise)
    }

    pub(super) fn switch(&mut self, register: Reg, table: u32) -> Option<()> {
        let (value, mut keys) = (self.operand(register), self.profile.table(table));
        // The others pass or fail their tests in turn, which only the interpreter gets to unless they are expected.
        let has_all = keys.iter().all(|&(_, target)| self.is_reached(target));
        sort_by_key(&mut keys, |&(key, target)| (Reverse(self.profile.site(target).count), key));
        let (mut shapes, mut words): (Vec<_>, Vec<_>) =
            keys.into_iter().partition(|&(key, _)| key & 0xff == RECORD_HEADER);
        if !has_all && !self.seen.contains(Seen::MANY) {
            [&mut shapes, &mut words].into_iter().for_each(|keys| keys.retain(|&(_, target)| self.is_reached(target)));
        }
        let is_record = if shapes.is_empty() { Test::Is(false) } else { self.has_tag(value, RECORD) };
        self.when(is_record, |it| {
            let value = it.learn(value, Known::Record);
            let header = it.part(value, RECORD, 0);
            it.choose(value, header, &mut shapes)
        })?;
        self.choose(value, value, &mut words)
    }

    /// Goes to the target of the key that a value has.
    fn choose(&mut self, value: Slot, key: Slot, keys: &mut [(u64, u32)]) -> Option<()> {
        if let Some(word) = key.word.filter(|_| keys.len() > FEW_KEYS && !matches!(key.known, Known::Word(_))) {
            sort(keys);
            let (lower, higher) = keys.split_at_mut(keys.len() / 2);
            let is_lower = self.cursor.ins().icmp_imm(IntCC::UnsignedLessThan, word, higher[0].0 as i64);
            self.when(Test::When(is_lower), |it| it.choose(value, key, lower))?;
            return self.choose(value, key, higher);
        }
        for &(word, target) in &*keys {
            let is_it = self.is_word(key, word);
            self.when(is_it, |it| {
                it.learn(value, if word & 0xff == RECORD_HEADER { Known::Headed(word) } else { Known::Word(word) });
                it.goto(target)
            })?;
        }
        let waits_next = self.profile.site(self.state.pc + 1).seen.contains(Seen::RESUMED);
        if self.seen.contains(Seen::MANY) || waits_next { self.next() } else { self.retreat() }
    }
}
