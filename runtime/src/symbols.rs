//! Interned atoms, big features and record shapes: equal ones are the same word. Major collections free them.

use crate::value::{FIRST_ATOMS, FIRST_NAMES, Feature, Kind, Value};
use dashu_int::IBig;
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use slab::Slab;
use std::{cell::OnceCell, cmp::Ordering, hash::Hash, rc::Rc};

/// Up to this width, scanning an arity beats hashing.
const SCAN_LIMIT: usize = 8;
/// The bytes of new atoms that make it worth looking for unused ones.
const WORTH_COLLECTING: usize = 1 << 16;

/// The features of a record, in order.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Arity {
    Tuple(usize),
    /// Never `1 … n`.
    Features(Rc<[Feature]>),
}

impl Arity {
    pub fn of(sorted: Vec<Feature>) -> Arity {
        let is_tuple = sorted.iter().zip(1..).all(|(&feature, position)| feature == Feature::position(position));
        if is_tuple { Arity::Tuple(sorted.len()) } else { Arity::Features(sorted.into()) }
    }

    pub fn width(&self) -> usize {
        match self {
            Arity::Tuple(width) => *width,
            Arity::Features(features) => features.len(),
        }
    }

    pub fn feature(&self, index: usize) -> Feature {
        match self {
            Arity::Tuple(_) => Feature::position(index + 1),
            Arity::Features(features) => features[index],
        }
    }
}

/// A label and an arity. A record's header names its shape, so a pattern tests both with one comparison.
pub(crate) struct Shape {
    pub label: Value,
    pub arity: Arity,
    indexes: OnceCell<FxHashMap<Feature, usize>>,
}

impl Shape {
    pub fn index_of(&self, feature: Feature) -> Option<usize> {
        match &self.arity {
            Arity::Tuple(width) => (feature.0.as_small()? as usize).checked_sub(1).filter(|index| index < width),
            Arity::Features(features) if features.len() <= SCAN_LIMIT => features.iter().position(|&f| f == feature),
            Arity::Features(features) => {
                self.indexes.get_or_init(|| features.iter().copied().zip(0..).collect()).get(&feature).copied()
            }
        }
    }

    /// The label, and the features unless they are a tuple's.
    pub fn symbols(&self) -> impl Iterator<Item = Value> {
        let features = if let Arity::Features(features) = &self.arity { &features[..] } else { &[] };
        features.iter().map(|feature| feature.0).chain([self.label])
    }
}

/// Things of one kind, each with a word that stands for it.
struct Interned<T: ?Sized> {
    items: Slab<Rc<T>>,
    words: FxHashMap<Rc<T>, Value>,
}

impl<T: ?Sized> Default for Interned<T> {
    fn default() -> Interned<T> {
        Interned { items: Slab::new(), words: FxHashMap::default() }
    }
}

impl<T: ?Sized + Eq + Hash> Interned<T> {
    fn add(&mut self, kind: Kind, item: Rc<T>) -> Value {
        let word = Value::immediate(kind, self.items.insert(item.clone()) as u64);
        self.words.insert(item, word);
        word
    }

    /// Forgets all but some, and returns the bytes that this frees.
    fn retain(&mut self, used: &FixedBitSet, bytes: impl Fn(&T) -> usize) -> usize {
        let unused = self.words.extract_if(|_, word| !used.contains(word.payload() as usize));
        unused.map(|(_, word)| bytes(&self.items.remove(word.payload() as usize))).sum()
    }
}

/// The symbols that a major collection has met. It looks for atoms and big features only when many are new.
pub(crate) struct Used {
    shapes: FixedBitSet,
    atoms: FixedBitSet,
    big_features: FixedBitSet,
}

impl Used {
    pub fn has_atoms(&self) -> bool {
        !self.atoms.is_empty()
    }

    #[inline]
    pub fn note(&mut self, word: Value) {
        if word.is(Kind::Record) {
            self.shapes.insert(word.extra());
        } else if word.is(Kind::Atom) {
            self.atoms.insert(word.payload() as usize);
        } else if word.is(Kind::BigFeature) {
            self.big_features.insert(word.payload() as usize);
        }
    }
}

#[derive(Default)]
pub(crate) struct Symbols {
    atoms: Interned<str>,
    big_features: Interned<IBig>,
    shapes: Slab<Shape>,
    headers: FxHashMap<(Value, Arity), Value>,
    pub names_made: u64,
    /// An estimate of the memory that all this takes.
    pub bytes: usize,
    /// The part of that which went to atoms and big features since they were last collected.
    new_bytes: usize,
}

impl Symbols {
    pub fn new() -> Symbols {
        let mut symbols = Symbols { names_made: FIRST_NAMES, ..Symbols::default() };
        for text in FIRST_ATOMS {
            symbols.atom(text);
        }
        symbols
    }

    fn grow(&mut self, bytes: usize) {
        self.bytes += bytes;
        self.new_bytes += bytes;
    }

    pub fn atom(&mut self, text: &str) -> Value {
        self.atoms.words.get(text).copied().unwrap_or_else(|| {
            self.grow(atom_bytes(text));
            self.atoms.add(Kind::Atom, text.into())
        })
    }

    pub fn text(&self, atom: Value) -> &str {
        &self.atoms.items[atom.payload() as usize]
    }

    pub fn name(&mut self) -> Value {
        self.names_made += 1;
        Value::immediate(Kind::Name, self.names_made - 1)
    }

    pub fn big_feature(&mut self, integer: &IBig) -> Feature {
        Feature(self.big_features.words.get(integer).copied().unwrap_or_else(|| {
            self.grow(integer_bytes(integer));
            self.big_features.add(Kind::BigFeature, integer.clone().into())
        }))
    }

    /// The integer that a feature is, if it is one.
    pub fn integer(&self, Feature(word): Feature) -> Option<IBig> {
        let big = || word.is(Kind::BigFeature).then(|| IBig::clone(&self.big_features.items[word.payload() as usize]));
        word.as_small().map(IBig::from).or_else(big)
    }

    /// The order of an arity: integers, then atoms by their text, then names by age.
    pub fn compare(&self, left: Feature, right: Feature) -> Ordering {
        let rank = |Feature(word): Feature| u8::from(word.is_literal()) + u8::from(word.is(Kind::Name));
        match (rank(left), rank(right)) {
            (0, 0) => match (left.0.as_small(), right.0.as_small()) {
                (Some(left), Some(right)) => left.cmp(&right),
                _ => self.integer(left).cmp(&self.integer(right)),
            },
            (1, 1) => self.text(left.0).cmp(self.text(right.0)),
            (2, 2) => left.cmp(&right),
            (left, right) => left.cmp(&right),
        }
    }

    /// The header of records with a label and an arity that is not empty.
    pub fn header(&mut self, label: Value, arity: Arity) -> Value {
        *self.headers.entry((label, arity)).or_insert_with_key(|(_, arity)| {
            let shape = Shape { label, arity: arity.clone(), indexes: OnceCell::new() };
            self.bytes += shape_bytes(&shape);
            Value::header(Kind::Record, arity.width(), self.shapes.insert(shape))
        })
    }

    pub fn shape(&self, header: Value) -> &Shape {
        &self.shapes[header.extra()]
    }

    pub fn shapes_among<'a>(&'a self, used: &'a Used) -> impl Iterator<Item = &'a Shape> {
        used.shapes.ones().map(|id| &self.shapes[id])
    }

    pub fn shape_capacity(&self) -> usize {
        self.shapes.capacity()
    }

    /// Where a major collection starts from. It looks for atoms too if that is worth it, or if it `is_thorough`.
    pub fn unused(&self, is_thorough: bool) -> Used {
        let has_atoms = is_thorough || self.new_bytes >= WORTH_COLLECTING;
        let marks = |count: usize| FixedBitSet::with_capacity(if has_atoms { count } else { 0 });
        Used {
            shapes: FixedBitSet::with_capacity(self.shapes.capacity()),
            atoms: marks(self.atoms.items.capacity()),
            big_features: marks(self.big_features.items.capacity()),
        }
    }

    /// Forgets the symbols that nothing names any more.
    pub fn retain(&mut self, mut used: Used) {
        for (_, header) in self.headers.extract_if(|_, header| !used.shapes.contains(header.extra())) {
            self.bytes -= shape_bytes(&self.shapes.remove(header.extra()));
        }
        if used.has_atoms() {
            used.atoms.insert_range(..FIRST_ATOMS.len());
            self.shapes.iter().flat_map(|(_, shape)| shape.symbols()).for_each(|word| used.note(word));
            self.bytes -= self.atoms.retain(&used.atoms, atom_bytes);
            self.bytes -= self.big_features.retain(&used.big_features, integer_bytes);
            self.new_bytes = 0;
        }
    }
}

fn atom_bytes(text: &str) -> usize {
    96 + text.len()
}

fn integer_bytes(integer: &IBig) -> usize {
    96 + size_of_val(integer.as_sign_words().1)
}

fn shape_bytes(shape: &Shape) -> usize {
    128 + if let Arity::Features(features) = &shape.arity { 24 * features.len() } else { 0 }
}
