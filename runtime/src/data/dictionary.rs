//! Dictionaries: hash tables in the heap, with linear probing.
//!
//! A dictionary's slots are its count and its table; a weak one also has the port of its finalization stream. The table
//! holds a power of two of key and item pairs, at most half of them in use. Keys are words that no collection changes.

use crate::heap::Heap;
use crate::value::Kind;
use crate::{Feature, Machine, Outcome, Value};

const COUNT: usize = 0;
const TABLE: usize = 1;
const PORT: usize = 2;
const FIRST_CAPACITY: usize = 4;

impl Heap {
    #[inline]
    pub(crate) fn table_of(&self, dictionary: Value) -> Value {
        self[dictionary.index() + 2 + TABLE]
    }

    #[inline]
    fn pairs(&self, dictionary: Value) -> (usize, &[Value]) {
        let table = self.table_of(dictionary).index();
        (table + 1, &self.words[table + 1..][..self[table].size()])
    }

    pub(crate) fn dictionary_entries(&self, dictionary: Value) -> impl Iterator<Item = (Feature, Value)> + use<'_> {
        let pairs = self.pairs(dictionary).1.chunks_exact(2);
        pairs.filter(|pair| pair[0] != Value::ABSENT).map(|pair| (Feature(pair[0]), pair[1]))
    }

    /// The heap index of a key, or of the empty place where it would go.
    #[inline]
    fn probe(&self, dictionary: Value, Feature(key): Feature) -> usize {
        let (first, pairs) = self.pairs(dictionary);
        let mut place = ideal_place(key, pairs.len());
        while pairs[place] != key && pairs[place] != Value::ABSENT {
            place = (place + 2) & (pairs.len() - 1);
        }
        first + place
    }
}

#[inline]
fn ideal_place(key: Value, words: usize) -> usize {
    (key.0.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - words.trailing_zeros())) as usize & !1
}

impl Machine {
    fn empty_table(&mut self, capacity: usize) -> Value {
        self.heap.object(Value::header(Kind::Slots, 2 * capacity, 0), std::iter::repeat_n(Value::ABSENT, 2 * capacity))
    }

    /// Makes an empty dictionary.
    pub fn new_dictionary(&mut self) -> Value {
        let table = self.empty_table(FIRST_CAPACITY);
        self.entity(Kind::Dictionary, &[Value::small(0), table])
    }

    /// Makes an empty weak dictionary and its finalization stream.
    pub fn new_weak_dictionary(&mut self) -> (Value, Value) {
        self.pacing.weak_dictionaries = true;
        let (table, (port, stream)) = (self.empty_table(FIRST_CAPACITY), self.new_port());
        let dictionary = self.entity(Kind::WeakDictionary, &[Value::small(0), table, port]);
        self.pacing.finalizing.push(dictionary);
        (dictionary, stream)
    }

    /// Ends a weak dictionary's finalization stream.
    pub fn close_weak_dictionary(&mut self, dictionary: Value) {
        let port = self.slot(dictionary, PORT);
        if port != Value::UNIT {
            self.set_slot(dictionary, PORT, Value::UNIT);
            self.bind_future(self.slot(port, 0), Value::NIL);
        }
    }

    /// Moves an entry that the collector found unreachable from a weak dictionary to its finalization stream.
    pub(crate) fn expire(&mut self, dictionary: Value, key: Feature) {
        let home = self.home_of(dictionary);
        let Some(item) = self.dictionary_get(dictionary, key).filter(|_| self.spaces[home].is_active()) else { return };
        self.dictionary_remove(dictionary, key);
        if self.slot(dictionary, PORT) != Value::UNIT {
            let key = self.feature_value(key);
            let entry = self.tuple(Value::HASH, &[key, item]);
            self.send(self.slot(dictionary, PORT), entry);
        }
    }

    /// The number of entries of a dictionary.
    #[inline]
    pub fn dictionary_len(&self, dictionary: Value) -> usize {
        self.slot(dictionary, COUNT).index()
    }

    /// The item under a key.
    #[inline]
    pub fn dictionary_get(&self, dictionary: Value, key: Feature) -> Option<Value> {
        let place = self.heap.probe(dictionary, key);
        (self.heap[place] != Value::ABSENT).then(|| self.heap[place + 1])
    }

    /// Sets the item under a key.
    #[inline]
    pub fn dictionary_put(&mut self, dictionary: Value, key: Feature, item: Value) -> Outcome<()> {
        let mut place = self.heap.probe(dictionary, key);
        if self.heap[place] == Value::ABSENT {
            let (count, capacity) = (self.dictionary_len(dictionary) + 1, self.heap.pairs(dictionary).1.len() / 2);
            if 2 * count > capacity {
                self.reserve_words(4 * capacity, 0)?;
                self.rehash(dictionary, 2 * capacity);
                place = self.heap.probe(dictionary, key);
            }
            self.heap.words[place] = key.0;
            self.set_slot(dictionary, COUNT, Value::small(count as i64));
        }
        self.heap.set(place + 1, item);
        Ok(())
    }

    pub(crate) fn rehash(&mut self, dictionary: Value, capacity: usize) {
        let entries: Vec<(Feature, Value)> = self.heap.dictionary_entries(dictionary).collect();
        let table = self.empty_table(capacity);
        self.set_slot(dictionary, TABLE, table);
        for (key, item) in entries {
            let place = self.heap.probe(dictionary, key);
            self.heap.words[place..][..2].copy_from_slice(&[key.0, item]);
        }
    }

    /// Removes the entry under a key, if there is one.
    pub fn dictionary_remove(&mut self, dictionary: Value, key: Feature) {
        let (first, words) = (self.heap.pairs(dictionary).0, self.heap.pairs(dictionary).1.len());
        let mut gap = self.heap.probe(dictionary, key) - first;
        if self.heap[first + gap] == Value::ABSENT {
            return;
        }
        self.set_slot(dictionary, COUNT, Value::small(self.dictionary_len(dictionary) as i64 - 1));
        // Each later entry of the run moves into the gap if that is no further from its ideal place.
        let mut place = (gap + 2) & (words - 1);
        while self.heap[first + place] != Value::ABSENT {
            let distance = |from: usize| place.wrapping_sub(from) & (words - 1);
            if distance(ideal_place(self.heap[first + place], words)) >= distance(gap) {
                self.heap.words[first + gap] = self.heap[first + place];
                self.heap.set(first + gap + 1, self.heap[first + place + 1]);
                gap = place;
            }
            place = (place + 2) & (words - 1);
        }
        self.heap.words[first + gap..][..2].fill(Value::ABSENT);
    }

    /// Removes all entries.
    pub fn dictionary_clear(&mut self, dictionary: Value) {
        let table = self.empty_table(FIRST_CAPACITY);
        self.set_slot(dictionary, TABLE, table);
        self.set_slot(dictionary, COUNT, Value::small(0));
    }

    /// The entries of a dictionary, in the order of an arity.
    pub fn dictionary_entries(&self, dictionary: Value) -> Vec<(Feature, Value)> {
        let mut entries: Vec<(Feature, Value)> = self.heap.dictionary_entries(dictionary).collect();
        self.sort_entries(&mut entries);
        entries
    }
}
