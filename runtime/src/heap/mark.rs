//! The marks on the heap: one bit per word from a boundary on, from which each survivor's new index follows.

use super::Heap;
use crate::search::Excursion;
use crate::symbols::Used;
use crate::value::{IMMEDIATE, Kind, OBJECT, VAR, Value};
use rustc_hash::FxHashSet;
use std::{cell::RefCell, rc::Rc};

/// Marks what is reachable in the heap, and lists the table items that it meets for its caller to trace.
pub(super) struct Marker {
    from: usize,
    bits: Vec<u64>,
    pending: Vec<Value>,
    /// Words that name a table item.
    pub items: Vec<Value>,
    /// The excursions whose spaces have not been reached yet.
    pub excursions: Vec<Rc<RefCell<Excursion>>>,
    /// The symbols met, in a major collection.
    pub symbols: Option<Used>,
    /// The immediates of the kinds before this one are passed over.
    first_kind: u8,
    /// Present while the contents of weak dictionaries are being passed over.
    pub weak: Option<WeakMarks>,
    /// Whether bound variables survive, for a debugger to tell who has bound them.
    pub keeps_bound: bool,
    /// How many words outside the heap have been visited.
    pub roots_visited: usize,
}

#[derive(Default)]
pub(super) struct WeakMarks {
    pub dictionaries: Vec<Value>,
    pub names: FxHashSet<Value>,
}

impl Marker {
    pub fn new(heap: &Heap) -> Marker {
        let bits = vec![0; (heap.top() - heap.old) / 64 + 1];
        Marker {
            from: heap.old,
            bits,
            pending: Vec::new(),
            items: Vec::new(),
            excursions: Vec::new(),
            symbols: None,
            first_kind: Kind::Hole.byte(),
            weak: None,
            keeps_bound: false,
            roots_visited: 0,
        }
    }

    pub fn note_symbols(&mut self, used: Used) {
        if used.has_atoms() {
            self.first_kind = Kind::Atom.byte();
        }
        self.symbols = Some(used);
    }

    /// Whether this is a major collection.
    pub fn is_full(&self) -> bool {
        self.symbols.is_some()
    }

    /// Visits a word outside the heap.
    #[inline(always)]
    pub fn root(&mut self, heap: &Heap, word: &mut Value) {
        self.roots_visited += 1;
        *word = self.visit(heap, *word);
    }

    /// Notes what a word refers to. Returns its replacement, which skips bound variables so that they die.
    #[inline(always)]
    fn visit(&mut self, heap: &Heap, mut word: Value) -> Value {
        while word.is_pointer() {
            if word.index() < self.from {
                return word;
            }
            if word.tag() != VAR || heap[word.index()].is(Kind::Unbound) || self.keeps_bound {
                self.pending.push(word);
                return word;
            }
            word = heap[word.index()];
        }
        if word.tag() == IMMEDIATE && word.0 as u8 >= self.first_kind {
            self.visit_immediate(word);
        }
        word
    }

    #[inline(always)]
    fn visit_immediate(&mut self, word: Value) {
        if word.is(Kind::Record) || (word.0 as u8) < Kind::Hole.byte() {
            if let Some(symbols) = &mut self.symbols {
                symbols.note(word);
            }
        } else if word.is(Kind::Name) {
            if let Some(weak) = &mut self.weak {
                weak.names.insert(word);
            }
        } else if word.is(Kind::Hole) {
            self.pending.extend(Some(word.hole_parts().0).filter(|record| record.index() >= self.from));
        } else if word.0 as u8 <= Kind::Native.byte() && (word.payload() != 0 || word.0 as u8 > Kind::Space.byte()) {
            self.items.push(word);
        }
    }

    /// Marks everything in the heap that the visited words lead to.
    pub fn drain(&mut self, heap: &mut Heap) {
        while let Some(pointer) = self.pending.pop() {
            if self.is_marked(pointer) {
                continue;
            }
            let (start, extent) = (pointer.index(), heap.extent(pointer));
            self.set_bits(start, extent);
            if pointer.tag() == OBJECT && heap[start].is(Kind::WeakDictionary) && self.weak.is_some() {
                self.pass_over(heap, pointer);
            }
            // Backwards, so that a list's head is done before its tail, and `pending` stays short.
            for index in (start..start + extent).rev() {
                heap.words[index] = self.visit(heap, heap[index]);
            }
        }
    }

    /// Keeps a weak dictionary's table without tracing it.
    fn pass_over(&mut self, heap: &Heap, dictionary: Value) {
        let table = heap.table_of(dictionary);
        self.set_bits(table.index(), heap.extent(table));
        self.weak.iter_mut().for_each(|weak| weak.dictionaries.push(dictionary));
    }

    #[inline]
    pub fn is_marked(&self, pointer: Value) -> bool {
        let bit = pointer.index() - self.from;
        self.bits[bit / 64] >> (bit % 64) & 1 == 1
    }

    #[inline]
    fn set_bits(&mut self, start: usize, mut count: usize) {
        let mut bit = start - self.from;
        while count > 0 {
            let run = count.min(64 - bit % 64);
            self.bits[bit / 64] |= u64::MAX >> (64 - run) << (bit % 64);
            bit += run;
            count -= run;
        }
    }

    pub fn finish(self) -> Relocation {
        let mut next = self.from;
        let starts = self.bits.iter().map(|bits| {
            next += bits.count_ones() as usize;
            next - bits.count_ones() as usize
        });
        let starts = starts.collect();
        let unmoved = self.from + 64 * self.bits.iter().take_while(|&&bits| bits == u64::MAX).count();
        Relocation { from: self.from, unmoved, bits: self.bits, starts }
    }
}

/// Where the marked words go when they slide together.
pub(crate) struct Relocation {
    /// The first index that is being collected.
    pub from: usize,
    /// Nothing below this index moves.
    unmoved: usize,
    bits: Vec<u64>,
    /// The new index of the first survivor of each 64 words.
    starts: Vec<usize>,
}

impl Relocation {
    /// The new index of the first survivor at or after an index.
    #[inline]
    pub fn index(&self, index: usize) -> usize {
        if index < self.unmoved {
            return index;
        }
        let bit = index - self.from;
        self.starts[bit / 64] + (self.bits[bit / 64] & !(u64::MAX << (bit % 64))).count_ones() as usize
    }

    /// The new index of a word that is being collected, if it survives.
    pub fn survivor(&self, index: usize) -> Option<usize> {
        let bit = index - self.from;
        (self.bits[bit / 64] >> (bit % 64) & 1 == 1).then(|| self.index(index))
    }

    #[inline(always)]
    pub fn apply(&self, word: &mut Value) {
        let moved = |pointer: Value| Value::pointer(pointer.tag(), self.index(pointer.index()));
        if word.is_pointer() {
            *word = moved(*word);
        } else if word.is(Kind::Hole) {
            let (record, field) = word.hole_parts();
            *word = Value::hole(moved(record), field);
        }
    }

    pub fn compact(&self, heap: &mut Heap) {
        let mut next = self.from;
        for (block, &bits) in self.bits.iter().enumerate() {
            let mut bits = bits;
            while bits != 0 {
                let mut word = heap[self.from + 64 * block + bits.trailing_zeros() as usize];
                self.apply(&mut word);
                heap.words[next] = word;
                next += 1;
                bits &= bits - 1;
            }
        }
        heap.words.truncate(next);
        heap.old = next;
    }
}
