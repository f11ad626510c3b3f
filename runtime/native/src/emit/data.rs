//! Making records and closures, and reaching into records, cells, objects, arrays and dictionaries.

use super::Emitter;
use super::ir::Test;
use super::numbers::Then;
use super::state::{Known, Slot};
use super::values::Write;
use crate::abi::Helper;
use crate::word::{self, CONS, OBJECT, RECORD, SLOTS};
use crate::{Case, NOTHING, Seen};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use situ_bytecode::{ConstId, Reg};

/// The header of a cell.
pub(super) const CELL: u64 = word::header(word::CELL, 2, 0);

impl<'a> Emitter<'a> {
    pub(super) fn cases(&self) -> Vec<Case> {
        self.profile.site(self.state.pc).cases.clone()
    }

    /// Makes a record of a shape, or else a list cell.
    pub(super) fn record(
        &mut self,
        to: Reg,
        shape: Option<ConstId>,
        fields: impl IntoIterator<Item = Reg>,
    ) -> Option<()> {
        let header = shape.map(|shape| self.profile.constant(shape).0);
        let words =
            header.map(Slot::constant).into_iter().chain(fields.into_iter().map(|field| self.get(field))).collect();
        let record = self.describe(
            if header.is_some() { RECORD } else { CONS },
            words,
            header.map_or(Known::Cons, Known::Headed),
        );
        self.put(to, record)
    }

    /// A closure has an identity, so it is made at once.
    pub(super) fn closure(&mut self, to: Reg, procedure: u32, first: Reg, count: u32) -> Option<()> {
        let header = word::header(word::CLOSURE, 1 + count as usize, procedure);
        let mut words = vec![Slot::constant(header), Slot::of(self.home(), Known::Anything)];
        for index in 0..count {
            let captured = self.get(first.plus(index));
            words.push(Slot { word: Some(self.word(captured)?), ..captured });
        }
        let closure = self.describe(OBJECT, words, Known::Headed(header));
        let word = Some(self.word(closure)?);
        self.put(to, Slot { word, ..closure })
    }

    /// Gives up unless a value has a tag.
    pub(super) fn tagged(&mut self, value: Slot, tag: u64) -> Option<Slot> {
        let has_tag = self.has_tag(value, tag);
        self.require(has_tag).map(|()| if tag == RECORD { self.learn(value, Known::Record) } else { value })
    }

    /// Whether an object is of a kind.
    pub(super) fn is_kind(&mut self, object: Slot, kind: u64) -> Test {
        match self.part(object, OBJECT, 0) {
            Slot { known: Known::Word(header), .. } => Test::Is(header & 0xff == kind),
            header => {
                let header = self.bits(header);
                self.matches(header, 0xff, kind)
            }
        }
    }

    /// Gives up unless a value is an entity of a kind, and gives its word.
    pub(super) fn entity(&mut self, value: Slot, kind: u64) -> Option<Value> {
        self.tagged(value, OBJECT)?;
        let is_kind = self.is_kind(value, kind);
        self.require(is_kind).map(|()| self.bits(value))
    }

    /// Gives up unless an entity belongs to the current space.
    pub(super) fn local(&mut self, entity: Value) -> Option<()> {
        let (own, home) = (self.peek(entity, OBJECT, word::HOME), self.home());
        let is_local = self.compare(IntCC::Equal, own, home);
        self.require(is_local)
    }

    pub(super) fn select(&mut self, to: Reg, from: Reg, feature: ConstId) -> Option<()> {
        let (record, feature) = (self.operand(from), self.profile.constant(feature).0);
        let take = |it: &mut Self, record: Slot, tag: u64, index: usize| {
            let field = it.part(record, tag, index);
            it.put(to, field)
        };
        if let Known::Headed(header) = record.known
            && let Some(index) =
                (header & 0xff == word::RECORD_HEADER).then(|| self.profile.field(header, feature)).flatten()
        {
            return take(self, record, RECORD, 1 + index as usize);
        }
        if matches!(feature, 8 | 16) && (self.seen.contains(Seen::CONS) || record.known == Known::Cons) {
            let is_cons = self.has_tag(record, CONS);
            self.when(is_cons, |it| {
                let cell = it.learn(record, Known::Cons);
                take(it, cell, CONS, feature as usize / 8 - 1)
            })?;
        }
        self.by_header(
            record,
            &|it, (record, case)| match case {
                Case::Field { index, .. } => take(it, record, RECORD, 1 + index as usize),
                _ => it.give_up(),
            },
            &|it, ()| it.look_up(record, Slot::constant(feature), &|it, offset| it.take_item(to, offset)),
        )
    }

    /// Goes on with a value as each of the records that the site has met, and with anything else if it has met many.
    fn by_header(&mut self, value: Slot, then: Then<'_, 'a, (Slot, Case)>, otherwise: Then<'_, 'a, ()>) -> Option<()> {
        let cases = self.cases();
        let otherwise = |it: &mut Self| if it.seen.contains(Seen::MANY) { otherwise(it, ()) } else { it.give_up() };
        let is_record = if cases.is_empty() { Test::Is(false) } else { self.has_tag(value, RECORD) };
        self.when(is_record, |it| {
            let record = it.learn(value, Known::Record);
            for case in cases {
                if let Case::Field { header, .. } | Case::Tuple { header } = case {
                    it.when_headed(record, header, |it, record| then(it, (record, case)))?;
                }
            }
            otherwise(it)
        })?;
        otherwise(self)
    }

    /// Goes on with the offset that a helper finds for a key, which is 0 if there is none.
    fn look_up(&mut self, container: Slot, key: Slot, then: Then<'_, 'a, Value>) -> Option<()> {
        self.ask(self.setting.helpers.look_up, container, key).and_then(|offset| then(self, offset))
    }

    /// Gives up unless a helper has an answer for two values.
    pub(super) fn ask(&mut self, helper: Helper, first: Slot, second: Slot) -> Option<Value> {
        let words = [self.word(first)?, self.word(second)?];
        let answer = self.help(helper, words[0], words[1]);
        let is_decided = self.differs(answer, NOTHING);
        self.require(is_decided).map(|()| answer)
    }

    /// Gives up unless there is something at an offset, and gives that.
    pub(super) fn item_at(&mut self, offset: Value) -> Option<Slot> {
        self.require(Test::When(offset)).map(|()| Slot::of(self.peek(offset, 0, 0), Known::Anything))
    }

    fn take_item(&mut self, to: Reg, offset: Value) -> Option<()> {
        self.item_at(offset).and_then(|item| self.put(to, item))
    }

    /// Gives up unless a key is an integer from `low` on, and less than so many bytes further. Gives that distance.
    fn within(&mut self, key: Slot, low: Value, bytes: Value) -> Option<Value> {
        self.tagged(key, 0)?;
        let key = self.bits(key);
        let (distance, has_overflowed) = self.cursor.ins().ssub_overflow(key, low);
        let is_near = self.not(Test::When(has_overflowed));
        self.require(is_near)?;
        let fits = self.compare(IntCC::UnsignedLessThan, distance, bytes);
        self.require(fits).map(|()| distance)
    }

    /// The offset of an item of an array. Its first slot is its lowest index.
    pub(super) fn array_item(&mut self, array: Value, key: Slot) -> Option<Value> {
        let (header, low) = (self.peek(array, OBJECT, 0), self.peek(array, OBJECT, SLOTS));
        let shifted = self.cursor.ins().ushr_imm(header, 5);
        let size = self.cursor.ins().band_imm(shifted, 8 * word::size(u64::MAX) as i64);
        let bytes = self.plus(size, -16);
        let distance = self.within(key, low, bytes)?;
        let first = self.plus(array, 8 * (SLOTS as i64 + 1) - OBJECT as i64);
        Some(self.cursor.ins().iadd(first, distance))
    }

    /// Emits what happens if a value is an array and the site has met one, which must end somewhere else.
    pub(super) fn when_array(
        &mut self,
        value: Slot,
        then: impl FnOnce(&mut Self, Value) -> Option<()>,
        otherwise: Then<'_, 'a, ()>,
    ) -> Option<()> {
        let is_object = if self.seen.contains(Seen::OBJECT) { self.has_tag(value, OBJECT) } else { Test::Is(false) };
        self.when(is_object, |it| {
            let is_array = it.is_kind(value, word::ARRAY);
            it.when(is_array, |it| {
                let array = it.bits(value);
                then(it, array)
            })?;
            otherwise(it, ())
        })?;
        otherwise(self, ())
    }

    pub(super) fn dot(&mut self, to: Reg, left: Reg, right: Reg) -> Option<()> {
        let (container, key) = (self.operand(left), self.operand(right));
        let in_tuple = |it: &mut Self, (tuple, case): (Slot, Case)| {
            let Case::Tuple { header } = case else { return it.give_up() };
            let (tuple, [low, bytes]) = (it.word(tuple)?, [8, 8 * word::size(header) as u64].map(|word| it.int(word)));
            let distance = it.within(key, low, bytes)?;
            let field = it.cursor.ins().iadd(tuple, distance);
            let field = Slot::of(it.peek(field, RECORD, 1), Known::Anything);
            it.put(to, field)
        };
        let in_array = |it: &mut Self, array: Value| {
            let offset = it.array_item(array, key)?;
            let item = Slot::of(it.peek(offset, 0, 0), Known::Anything);
            it.put(to, item)
        };
        let elsewhere = |it: &mut Self, ()| it.look_up(container, key, &|it, offset| it.take_item(to, offset));
        self.when_array(container, in_array, &|it, ()| it.by_header(container, &in_tuple, &elsewhere))
    }

    fn cell(&mut self, register: Reg) -> Option<Value> {
        let cell = self.operand(register);
        self.tagged(cell, OBJECT)?;
        let header = self.part(cell, OBJECT, 0);
        let is_cell = self.is_word(header, CELL);
        self.require(is_cell)?;
        let cell = self.learn(cell, Known::Headed(CELL));
        Some(self.bits(cell))
    }

    pub(super) fn content(&mut self, cell: Reg) -> Option<Slot> {
        self.cell(cell).map(|cell| Slot::of(self.peek(cell, OBJECT, SLOTS), Known::Anything))
    }

    /// Gives a cell a new content, and returns the old.
    pub(super) fn assign(&mut self, cell: Reg, value: Reg) -> Option<Slot> {
        let (cell, value) = (self.cell(cell)?, self.get(value));
        self.local(cell)?;
        let (old, offset) = (self.peek(cell, OBJECT, SLOTS), self.plus(cell, 8 * SLOTS as i64 - OBJECT as i64));
        self.overwrite(offset, value, Write::Plain).map(|()| Slot::of(old, Known::Anything))
    }

    /// Goes on with an object and the offset of the attribute that the site names.
    fn attribute(&mut self, object: Reg, then: Then<'_, 'a, (Value, Value)>) -> Option<()> {
        let object = self.operand(object);
        let object = self.entity(object, word::INSTANCE)?;
        let state = Slot::of(self.peek(object, OBJECT, word::ATTRIBUTES), Known::Anything);
        let found = |it: &mut Self, (state, case): (Slot, Case)| {
            let Case::Field { index, .. } = case else { return it.give_up() };
            let state = it.bits(state);
            let offset = it.plus(state, 8 * (1 + i64::from(index)) - RECORD as i64);
            then(it, (object, offset))
        };
        let elsewhere = |it: &mut Self, ()| {
            let mut instruction = it.profile.instruction(it.state.pc);
            let name = it.constant(*instruction.constant_mut()?);
            it.look_up(state, name, &|it, offset| {
                it.require(Test::When(offset)).and_then(|()| then(it, (object, offset)))
            })
        };
        self.by_header(state, &found, &elsewhere)
    }

    pub(super) fn get_attribute(&mut self, to: Reg, object: Reg) -> Option<()> {
        self.attribute(object, &|it, (_, offset)| {
            let content = Slot::of(it.peek(offset, 0, 0), Known::Anything);
            it.put(to, content)
        })
    }

    pub(super) fn set_attribute(&mut self, object: Reg, value: Reg) -> Option<()> {
        self.attribute(object, &|it, (object, offset)| {
            let value = it.get(value);
            it.local(object)?;
            it.overwrite(offset, value, Write::Plain)?;
            it.next()
        })
    }
}
