//! Values: one tagged 64-bit word each.
//!
//! | low bits | the rest |
//! |---|---|
//! | `000` | a 61-bit integer |
//! | `x11` | a float of ordinary magnitude, rotated |
//! | `001`, `010`, `100`, `110` | the heap index of a variable, a list cell, a record, any other object |
//! | `101` | five bits of [`Kind`] and 56 bits of payload |
//!
//! A value holds an index, not an address, so the heap may grow at any time, and a value that is kept across a
//! collection is wrong but never unsafe.

use crate::scheduler::ThreadId;
use crate::space::SpaceId;
use situ_bytecode::{MAX_SMALL_INT, MIN_SMALL_INT};

pub(crate) const INT: u64 = 0b000;
pub(crate) const VAR: u64 = 0b001;
pub(crate) const CONS: u64 = 0b010;
pub(crate) const RECORD: u64 = 0b100;
pub(crate) const IMMEDIATE: u64 = 0b101;
pub(crate) const OBJECT: u64 = 0b110;

/// Added to a float's bits, this makes bits 60 and 61 both one for zero, infinity and magnitudes from 1e-38 to 1e38.
pub(crate) const FLOAT_BIAS: u64 = (1 << 59) + (3 << 60);

/// The largest number that fits a table id, or either half of a header.
pub(crate) const MAX_FIELD: usize = (1 << 28) - 1;

/// An Oz value or variable. It is good until its machine next runs; a [`Handle`](crate::Handle) lasts longer.
///
/// `==` compares words, not Oz values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Value(pub(crate) u64);

macro_rules! kinds {
    ($($(#[$doc:meta])* $kind:ident,)*) => {
        /// What an immediate word is, or which object a header starts.
        #[allow(missing_docs)]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Kind { $($(#[$doc])* $kind,)* }

        const KINDS: &[Kind] = &[$(Kind::$kind,)*];
    };
}

kinds! {
    Atom,
    Builtin,
    /// A big integer in the role of a feature.
    BigFeature,
    /// Where the cloner has put its copy of an object.
    Forward,
    /// The private destination "the result register".
    Return,
    /// The private destination "this field".
    Hole,
    Name,
    /// The first word of an unbound variable.
    Unbound,
    Space,
    Thread,
    /// A value kept outside the heap: a big integer, a byte string or a bit string.
    Native,
    Record,
    /// A float too large or too small for a word.
    Float,
    /// The table of a dictionary.
    Slots,
    Closure,
    Cell,
    Array,
    BitArray,
    Dictionary,
    WeakDictionary,
    Object,
    Class,
    Chunk,
    Port,
    Lock,
    /// A search engine.
    Search,
    /// A base of DF facts and rules.
    KnowledgeBase,
    Failed,
}

impl Kind {
    /// Whether objects of this kind have an identity, and a home space in the word after their header.
    pub fn is_entity(self) -> bool {
        self >= Kind::Closure
    }

    pub(crate) const fn byte(self) -> u8 {
        (self as u8) << 3 | IMMEDIATE as u8
    }
}

/// The atoms that every machine starts with, in order.
pub(crate) const FIRST_ATOMS: [&str; 9] =
    ["nil", "|", "#", "failed", "merged", "succeeded", "entailed", "stuck", "alternatives"];
/// The number of names that every machine starts with.
pub(crate) const FIRST_NAMES: u64 = 4;

#[allow(missing_docs)]
impl Value {
    pub const NIL: Value = Value::immediate(Kind::Atom, 0);
    /// The atom `'|'`.
    pub const BAR: Value = Value::immediate(Kind::Atom, 1);
    /// The atom `'#'`.
    pub const HASH: Value = Value::immediate(Kind::Atom, 2);
    pub const FAILED: Value = Value::immediate(Kind::Atom, 3);
    pub const MERGED: Value = Value::immediate(Kind::Atom, 4);
    pub const SUCCEEDED: Value = Value::immediate(Kind::Atom, 5);
    pub const ENTAILED: Value = Value::immediate(Kind::Atom, 6);
    pub const STUCK: Value = Value::immediate(Kind::Atom, 7);
    pub const ALTERNATIVES: Value = Value::immediate(Kind::Atom, 8);
    pub const FALSE: Value = Value::immediate(Kind::Name, 0);
    pub const TRUE: Value = Value::immediate(Kind::Name, 1);
    pub const UNIT: Value = Value::immediate(Kind::Name, 2);
    /// A name that no program can write, for slots that hold nothing.
    pub const ABSENT: Value = Value::immediate(Kind::Name, 3);
    pub(crate) const RETURN: Value = Value::immediate(Kind::Return, 0);
}

impl Value {
    #[inline]
    pub(crate) const fn immediate(kind: Kind, payload: u64) -> Value {
        Value(payload << 8 | kind.byte() as u64)
    }

    #[inline]
    pub(crate) const fn pointer(tag: u64, index: usize) -> Value {
        Value((index as u64) << 3 | tag)
    }

    /// The first word of an object that has `size` more. A record keeps its shape in `extra`, a closure its code.
    #[inline]
    pub(crate) const fn header(kind: Kind, size: usize, extra: usize) -> Value {
        Value::immediate(kind, (extra as u64) << 28 | size as u64)
    }

    /// An integer that is known to be small: a length, an index, a character.
    #[inline]
    pub const fn small(integer: i64) -> Value {
        Value((integer as u64) << 3)
    }

    /// The word for an integer, if it has one.
    #[inline]
    pub fn try_small(integer: i64) -> Option<Value> {
        (MIN_SMALL_INT..=MAX_SMALL_INT).contains(&integer).then(|| Value::small(integer))
    }

    #[inline]
    pub(crate) fn try_float(float: f64) -> Option<Value> {
        let word = Value(float.to_bits().wrapping_add(FLOAT_BIAS).rotate_left(4));
        word.is_word_float().then_some(word)
    }

    /// `true` or `false`.
    #[inline]
    pub const fn bool(truth: bool) -> Value {
        Value::immediate(Kind::Name, truth as u64)
    }

    #[inline]
    pub(crate) const fn hole(record: Value, field: u32) -> Value {
        Value::immediate(Kind::Hole, (record.index() as u64) << 24 | (field as u64) << 1 | record.is_cons() as u64)
    }

    #[inline]
    pub(crate) const fn tag(self) -> u64 {
        self.0 & 7
    }

    #[inline]
    pub(crate) const fn index(self) -> usize {
        (self.0 >> 3) as usize
    }

    #[inline]
    pub(crate) const fn payload(self) -> u64 {
        self.0 >> 8
    }

    #[inline]
    pub(crate) const fn size(self) -> usize {
        self.payload() as usize & MAX_FIELD
    }

    #[inline]
    pub(crate) const fn extra(self) -> usize {
        (self.0 >> 36) as usize
    }

    /// Whether this word is an immediate, or a header, of a kind.
    #[inline]
    pub const fn is(self, kind: Kind) -> bool {
        self.0 as u8 == kind.byte()
    }

    #[inline]
    pub(crate) fn kind(self) -> Option<Kind> {
        (self.tag() == IMMEDIATE).then(|| KINDS[usize::from(self.0 as u8 >> 3)])
    }

    /// Whether this is a variable, bound or not. After [`resolve`](crate::Machine::resolve), it is an unbound one.
    #[inline]
    pub const fn is_var(self) -> bool {
        self.tag() == VAR
    }

    /// Whether this is a list cell.
    #[inline]
    pub const fn is_cons(self) -> bool {
        self.tag() == CONS
    }

    /// Whether this is an atom or a name.
    #[inline]
    pub const fn is_literal(self) -> bool {
        self.is(Kind::Atom) || self.is(Kind::Name)
    }

    /// Whether this is a record with at least one field.
    #[inline]
    pub const fn is_compound(self) -> bool {
        self.tag() == CONS || self.tag() == RECORD
    }

    /// Whether this is a record, with or without fields.
    #[inline]
    pub const fn is_record(self) -> bool {
        self.is_compound() || self.is_literal()
    }

    #[inline]
    pub(crate) const fn is_pointer(self) -> bool {
        (1 << VAR | 1 << CONS | 1 << RECORD | 1 << OBJECT) >> self.tag() & 1 == 1
    }

    #[inline]
    pub(crate) const fn is_word_float(self) -> bool {
        self.0 & 3 == 3
    }

    #[inline]
    pub(crate) const fn is_private(self) -> bool {
        self.is(Kind::Return) || self.is(Kind::Hole)
    }

    /// The integer, if this is a small one.
    #[inline]
    pub const fn as_small(self) -> Option<i64> {
        if self.tag() == INT { Some(self.0 as i64 >> 3) } else { None }
    }

    #[inline]
    pub(crate) const fn word_float(self) -> f64 {
        f64::from_bits(self.0.rotate_right(4).wrapping_sub(FLOAT_BIAS))
    }

    /// The record and the field that a hole stands for.
    #[inline]
    pub(crate) const fn hole_parts(self) -> (Value, u32) {
        let tag = if self.payload() & 1 == 1 { CONS } else { RECORD };
        (Value::pointer(tag, (self.payload() >> 24) as usize), (self.payload() as u32 & 0xff_ffff) >> 1)
    }

    /// The heap index of the field that a hole stands for.
    #[inline]
    pub(crate) const fn hole_index(self) -> usize {
        let (record, field) = self.hole_parts();
        record.index() + !record.is_cons() as usize + field as usize
    }

    /// The character, if this is a code point.
    #[inline]
    pub fn as_char(self) -> Option<char> {
        char::from_u32(u32::try_from(self.as_small()?).ok()?)
    }

    /// The space, if this is a first-class one.
    #[inline]
    pub fn as_space(self) -> Option<SpaceId> {
        self.is(Kind::Space).then(|| SpaceId(self.payload() as u32))
    }

    /// The thread, if this is a first-class one.
    #[inline]
    pub fn as_thread(self) -> Option<ThreadId> {
        self.is(Kind::Thread).then(|| ThreadId(self.payload() as u32))
    }
}

impl From<SpaceId> for Value {
    #[inline]
    fn from(space: SpaceId) -> Value {
        Value::immediate(Kind::Space, space.0.into())
    }
}

impl From<ThreadId> for Value {
    #[inline]
    fn from(thread: ThreadId) -> Value {
        Value::immediate(Kind::Thread, thread.0.into())
    }
}

/// An integer or a literal, as a word that equal features share. Its order is not that of an arity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Feature(pub(crate) Value);

impl Feature {
    /// The feature of a tuple's field, counted from 1.
    #[inline]
    pub const fn position(position: usize) -> Feature {
        Feature(Value::small(position as i64))
    }

    /// Its word, for whoever must show the collector and the cloner what it holds.
    #[inline]
    pub const fn word(self) -> Value {
        self.0
    }

    /// The feature that has a [word](Feature::word).
    #[inline]
    pub const fn from_word(word: Value) -> Feature {
        Feature(word)
    }

    /// The feature that a literal or a small integer is.
    #[inline]
    pub fn of(value: Value) -> Option<Feature> {
        (value.tag() == INT || value.is_literal()).then_some(Feature(value))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ordinary_floats_need_no_heap() {
        for float in [0.0, -0.0, 1.0, -2.5, 1e-30, 1e30, f64::INFINITY] {
            assert_eq!(Value::try_float(float).map(|word| word.word_float().to_bits()), Some(float.to_bits()));
        }
        assert_eq!(Value::try_float(1e100), None);
        assert_eq!(Value::try_float(1e-100), None);
    }

    #[test]
    fn small_integers_end_at_61_bits() {
        for integer in [MIN_SMALL_INT, -1, MAX_SMALL_INT] {
            assert_eq!(Value::try_small(integer).and_then(Value::as_small), Some(integer));
        }
        assert_eq!(Value::try_small(MAX_SMALL_INT + 1), None);
    }
}
