//! The heap: one growing vector of words, and tables for what is better kept in Rust's own types.
//!
//! Every word of the heap is a well-formed [`Value`], headers too, so it can be scanned without knowing its objects.
//! Objects lie in the order in which they were made, and collection keeps that order. Allocation never collects:
//! that happens only between two runs of a thread.

mod collect;
pub mod footprint;
mod mark;
mod pacing;
mod table;
mod trail;
mod weak;

pub(crate) use mark::Relocation;
pub(crate) use pacing::Pacing;
pub(crate) use table::{Id, Recycle, Table, table_id};
pub(crate) use trail::Trail;
pub(crate) use weak::WeakMap;

use crate::value::{CONS, Kind, OBJECT, RECORD, VAR, Value};

#[derive(Default)]
pub(crate) struct Heap {
    words: Vec<Value>,
    /// The words below this index have survived a collection.
    old: usize,
    /// The old words that have been overwritten since.
    remembered: Vec<usize>,
    /// What is overwritten below this index is noted on the trail. It is 0 unless a search is about to undo.
    fence: usize,
    trail: Trail,
}

impl std::ops::Index<usize> for Heap {
    type Output = Value;

    #[inline]
    fn index(&self, index: usize) -> &Value {
        &self.words[index]
    }
}

impl Heap {
    #[inline]
    pub fn top(&self) -> usize {
        self.words.len()
    }

    #[inline(always)]
    pub fn pair(&mut self, tag: u64, first: Value, second: Value) -> Value {
        let pair = Value::pointer(tag, self.top());
        self.words.extend_from_slice(&[first, second]);
        pair
    }

    /// Makes a record or an object. `rest` must have as many words as the header says.
    #[inline]
    pub fn object(&mut self, header: Value, rest: impl IntoIterator<Item = Value>) -> Value {
        let object = Value::pointer(if header.is(Kind::Record) { RECORD } else { OBJECT }, self.top());
        self.words.push(header);
        self.words.extend(rest);
        assert_eq!(self.top(), object.index() + 1 + header.size());
        object
    }

    /// Overwrites a word. This is the write barrier.
    #[inline(always)]
    pub fn set(&mut self, index: usize, value: Value) {
        let before = std::mem::replace(&mut self.words[index], value);
        self.note_write(index, before, value);
    }

    /// The write barrier alone, for those who do the writing by themselves.
    #[inline(always)]
    pub fn note_write(&mut self, index: usize, before: Value, value: Value) {
        if index < self.fence {
            self.trail.note(index, before);
        }
        if index < self.old && value.as_small().is_none() {
            self.remember(index);
        }
    }

    /// Overwrites a word that needs no barrier: its object is new, or else neither word refers to the heap or to a
    /// table, and no search will undo it.
    #[inline(always)]
    pub fn overwrite(&mut self, index: usize, value: Value) {
        self.words[index] = value;
    }

    /// Appends one word of an object.
    #[inline]
    pub fn push(&mut self, word: Value) {
        self.words.push(word);
    }

    /// Appends a copy of so many words.
    #[inline]
    pub fn duplicate(&mut self, first: usize, count: usize) {
        // A loop this short beats a call of `memmove`.
        if count <= 4 {
            (first..first + count).for_each(|index| self.words.push(self.words[index]));
        } else {
            self.words.extend_from_within(first..first + count);
        }
    }

    /// Whether the word at an index has survived a collection, so that overwriting it must be remembered.
    #[inline(always)]
    pub fn is_old(&self, index: usize) -> bool {
        index < self.old
    }

    /// The index below which the write barrier has anything to do.
    #[cfg(feature = "native")]
    #[inline(always)]
    pub fn barrier(&self) -> usize {
        self.old.max(self.fence)
    }

    /// The words themselves, for the inner loop, which allocates and keeps the barrier by itself.
    #[inline(always)]
    pub fn lend_words(&mut self) -> &mut Vec<Value> {
        &mut self.words
    }

    #[inline]
    pub fn span(&self, first: usize, count: usize) -> &[Value] {
        &self.words[first..][..count]
    }

    #[inline(never)]
    fn remember(&mut self, index: usize) {
        if !self.remembered.iter().rev().take(2).any(|&recent| recent == index) {
            self.remembered.push(index);
        }
    }

    /// The number of words of the object that a pointer leads to.
    #[inline]
    pub fn extent(&self, pointer: Value) -> usize {
        if matches!(pointer.tag(), VAR | CONS) { 2 } else { 1 + self[pointer.index()].size() }
    }

    /// The fields of a record; none for any other value.
    #[inline]
    pub fn fields(&self, record: Value) -> &[Value] {
        match record.tag() {
            CONS => &self.words[record.index()..][..2],
            RECORD => &self.words[record.index() + 1..][..self[record.index()].size()],
            _ => &[],
        }
    }

    /// Whether a value is an object of a kind.
    #[inline]
    pub fn holds(&self, value: Value, kind: Kind) -> bool {
        value.tag() == OBJECT && self[value.index()].is(kind)
    }

    /// Follows the bindings that were made in place.
    #[inline]
    pub fn follow(&self, mut value: Value) -> Value {
        while value.is_var() && !self[value.index()].is(Kind::Unbound) {
            value = self[value.index()];
        }
        value
    }
}
