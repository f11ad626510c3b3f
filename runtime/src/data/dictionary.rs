//! Dictionaries: hash tables in the heap, with chaining.
//!
//! A dictionary's slots are its count and its table; a weak one also has the port of its finalization stream. The table
//! has a power of two of buckets, and then room for as many entries, which lie without gaps. An entry is a key, an item
//! and a link. A link is the offset of an entry in the table, or 0. Keys are words that no collection changes.

use crate::heap::Heap;
use crate::value::{Kind, OBJECT};
use crate::{Feature, Machine, Outcome, SpaceId, Value};

const COUNT: usize = 0;
const TABLE: usize = 1;
const PORT: usize = 2;
const FIRST_CAPACITY: usize = 2;

/// The words of an entry after its key, and how many it has.
const ITEM: usize = 1;
const LINK: usize = 2;
const ENTRY: usize = 3;

/// Where a table is in the heap.
#[derive(Clone, Copy)]
struct Table {
    header: usize,
    capacity: usize,
}

impl Table {
    /// Keys that are close get buckets that are close, which caches like. Their higher bits only shift them all.
    #[inline]
    fn bucket(self, Feature(key): Feature) -> usize {
        let shift = (key.0 >> 3 >> self.capacity.trailing_zeros()).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let shift = shift >> (64 - self.capacity.trailing_zeros());
        self.header + 1 + (((key.0 >> 3) + shift) as usize & (self.capacity - 1))
    }

    #[inline]
    fn entry(self, number: usize) -> usize {
        self.header + 1 + self.capacity + ENTRY * number
    }

    #[inline]
    fn link_to(self, entry: usize) -> Value {
        Value::small((entry - self.header) as i64)
    }
}

impl Heap {
    #[inline]
    pub(crate) fn table_of(&self, dictionary: Value) -> Value {
        self[dictionary.index() + 2 + TABLE]
    }

    #[inline]
    fn table(&self, dictionary: Value) -> Table {
        let header = self.table_of(dictionary).index();
        Table { header, capacity: self[header].size() / (1 + ENTRY) }
    }

    pub(crate) fn dictionary_entries(&self, dictionary: Value) -> impl Iterator<Item = (Feature, Value)> + use<'_> {
        let (table, count) = (self.table(dictionary), self[dictionary.index() + 2 + COUNT].index());
        self.span(table.entry(0), count * ENTRY).chunks_exact(ENTRY).map(|entry| (Feature(entry[0]), entry[ITEM]))
    }

    /// The index of the item under a key.
    #[inline(always)]
    pub(crate) fn dictionary_item(&self, dictionary: Value, key: Feature) -> Option<usize> {
        self.look_up(self.table(dictionary), key).1.map(|entry| entry + ITEM)
    }

    /// The index of the link that leads to a key, with that of its entry, or else of the last link of its chain.
    #[inline(always)]
    fn look_up(&self, table: Table, key: Feature) -> (usize, Option<usize>) {
        let mut link = table.bucket(key);
        while self[link] != Value::small(0) {
            let entry = table.header + self[link].index();
            if self[entry] == key.0 {
                return (link, Some(entry));
            }
            link = entry + LINK;
        }
        (link, None)
    }
}

impl Machine {
    fn empty_table(&mut self, capacity: usize) -> Value {
        let words = (1 + ENTRY) * capacity;
        self.heap.object(Value::header(Kind::Slots, words, 0), std::iter::repeat_n(Value::small(0), words))
    }

    /// Makes an empty dictionary.
    pub fn new_dictionary(&mut self) -> Value {
        let table = self.empty_table(FIRST_CAPACITY);
        self.entity(Kind::Dictionary, &[Value::small(0), table])
    }

    /// Makes an ordinary dictionary with the entries of another.
    pub fn clone_dictionary(&mut self, dictionary: Value) -> Value {
        let (table, copy) = (self.heap.table_of(dictionary), Value::pointer(OBJECT, self.heap.top()));
        self.heap.duplicate(table.index(), self.heap.extent(table));
        self.entity(Kind::Dictionary, &[self.slot(dictionary, COUNT), copy])
    }

    /// Makes an empty weak dictionary and its finalization stream.
    pub fn new_weak_dictionary(&mut self) -> (Value, Value) {
        let (table, (port, stream)) = (self.empty_table(FIRST_CAPACITY), self.new_port());
        let dictionary = self.entity(Kind::WeakDictionary, &[Value::small(0), table, port]);
        self.pacing.watch_weak_dictionary(dictionary);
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
        let may_change = self.spaces[home].is_active() && (home == SpaceId::ROOT || !self.is_on_excursion(home));
        let Some(item) = self.dictionary_get(dictionary, key).filter(|_| may_change) else { return };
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
    #[inline(always)]
    pub fn dictionary_get(&self, dictionary: Value, key: Feature) -> Option<Value> {
        self.heap.dictionary_item(dictionary, key).map(|index| self.heap[index])
    }

    /// Sets the item under a key.
    #[inline(always)]
    pub fn dictionary_put(&mut self, dictionary: Value, key: Feature, item: Value) -> Outcome<()> {
        let Some(index) = self.heap.dictionary_item(dictionary, key) else {
            return self.add_entry(dictionary, key, item);
        };
        self.heap.set(index, item);
        Ok(())
    }

    fn add_entry(&mut self, dictionary: Value, key: Feature, item: Value) -> Outcome<()> {
        let count = self.dictionary_len(dictionary);
        if count == self.heap.table(dictionary).capacity {
            self.reserve_words((1 + ENTRY) * 2 * count, 0)?;
            self.rehash(dictionary, 2 * count);
        }
        self.place_entry(self.heap.table(dictionary), count, key, item);
        self.set_slot(dictionary, COUNT, Value::small(count as i64 + 1));
        Ok(())
    }

    /// Writes an entry, and makes it the first of its chain.
    #[inline]
    fn place_entry(&mut self, table: Table, number: usize, key: Feature, item: Value) {
        let (entry, bucket) = (table.entry(number), table.bucket(key));
        self.heap.set(entry, key.0);
        self.heap.set(entry + ITEM, item);
        self.heap.set(entry + LINK, self.heap[bucket]);
        self.heap.set(bucket, table.link_to(entry));
    }

    /// Gives a dictionary a new table, with room for at least so many entries.
    pub(crate) fn rehash(&mut self, dictionary: Value, room: usize) {
        let (old, new) = (self.heap.table(dictionary), self.empty_table(room.next_power_of_two().max(FIRST_CAPACITY)));
        self.set_slot(dictionary, TABLE, new);
        let new = self.heap.table(dictionary);
        for number in 0..self.dictionary_len(dictionary) {
            let entry = old.entry(number);
            self.place_entry(new, number, Feature(self.heap[entry]), self.heap[entry + ITEM]);
        }
    }

    /// Takes a key's entry out of its chain, and returns its index.
    fn unlink(&mut self, table: Table, key: Feature) -> Option<usize> {
        let (link, entry) = self.heap.look_up(table, key);
        self.heap.set(link, self.heap[entry? + LINK]);
        entry
    }

    /// Removes the entry under a key, if there is one. The last entry takes its place.
    pub fn dictionary_remove(&mut self, dictionary: Value, key: Feature) {
        let table = self.heap.table(dictionary);
        let Some(gap) = self.unlink(table, key) else { return };
        let count = self.dictionary_len(dictionary) - 1;
        let last = table.entry(count);
        if gap != last {
            let (key, item) = (Feature(self.heap[last]), self.heap[last + ITEM]);
            self.unlink(table, key);
            self.place_entry(table, (gap - table.entry(0)) / ENTRY, key, item);
        }
        (last..last + ENTRY).for_each(|index| self.heap.set(index, Value::small(0)));
        self.set_slot(dictionary, COUNT, Value::small(count as i64));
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
        self.symbols.sort_distinct(&mut entries);
        entries
    }
}
