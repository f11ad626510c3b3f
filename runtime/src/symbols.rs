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

/// How many answers about shapes are kept, and the most fields of a union that is.
const RECENT: usize = 256;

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
    #[inline]
    pub fn index_of(&self, feature: Feature) -> Option<usize> {
        match &self.arity {
            Arity::Tuple(width) => {
                usize::try_from(feature.0.as_small()?).ok()?.checked_sub(1).filter(|index| index < width)
            }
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

/// The shape that has the features of two others, and the label of the second.
pub(crate) struct Union {
    pub header: Value,
    /// For each of its fields, whether it comes from the second, and its index there.
    pub sources: Vec<(bool, usize)>,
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
    /// The first eight bytes of each atom.
    prefixes: Vec<u64>,
    big_features: Interned<IBig>,
    shapes: Slab<Shape>,
    headers: FxHashMap<(Value, Arity), Value>,
    /// Recent answers of [`extended`](Symbols::extended), by a hash of the question.
    extensions: Vec<Option<(Value, Feature, Value, usize)>>,
    /// Recent headers of tuples, each with its label.
    tuples: Vec<(Value, Value)>,
    /// Recent answers of [`united`](Symbols::united).
    unions: FxHashMap<(Value, Value), Rc<Union>>,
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
            let (atom, mut prefix) = (self.atoms.add(Kind::Atom, text.into()), [0; 8]);
            prefix.iter_mut().zip(text.bytes()).for_each(|(kept, byte)| *kept = byte);
            self.prefixes.resize(self.prefixes.len().max(atom.payload() as usize + 1), 0);
            self.prefixes[atom.payload() as usize] = u64::from_be_bytes(prefix);
            atom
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
    #[inline]
    pub fn compare(&self, left: Feature, right: Feature) -> Ordering {
        match (left.0.as_small(), right.0.as_small()) {
            (Some(left), Some(right)) => left.cmp(&right),
            _ if left.0.is(Kind::Atom) && right.0.is(Kind::Atom) => self.compare_atoms(left.0, right.0),
            _ => self.compare_others(left, right),
        }
    }

    /// Sorts by features that all differ, in the order of an arity.
    pub fn sort_distinct(&self, entries: &mut [(Feature, Value)]) {
        if entries.iter().all(|(feature, _)| feature.0.as_small().is_some()) {
            entries.sort_unstable_by_key(|(feature, _)| feature.0.0 as i64);
        } else {
            entries.sort_unstable_by(|left, right| self.compare(left.0, right.0));
        }
    }

    /// Orders two atoms by their text. Its first bytes mostly tell, and those are kept as a number.
    #[inline]
    pub fn compare_atoms(&self, left: Value, right: Value) -> Ordering {
        let [one, other] = [left, right].map(|atom| self.prefixes[atom.payload() as usize]);
        one.cmp(&other)
            .then_with(|| if left == right { Ordering::Equal } else { self.text(left).cmp(self.text(right)) })
    }

    fn compare_others(&self, left: Feature, right: Feature) -> Ordering {
        let rank = |Feature(word): Feature| u8::from(word.is_literal()) + u8::from(word.is(Kind::Name));
        match (rank(left), rank(right)) {
            (0, 0) => self.integer(left).cmp(&self.integer(right)),
            (2, 2) => left.cmp(&right),
            (left, right) => left.cmp(&right),
        }
    }

    /// The header of records with a label and an arity that is not empty.
    #[inline]
    pub fn header(&mut self, label: Value, arity: Arity) -> Value {
        let Arity::Tuple(width) = arity else { return self.intern_header(label, arity) };
        let place = (label.payload() as usize).wrapping_mul(7).wrapping_add(width) % RECENT;
        match self.tuples.get(place) {
            Some(&(known, header)) if known == label && header.size() == width => header,
            _ => {
                let header = self.intern_header(label, arity);
                self.tuples.resize(RECENT, Default::default());
                self.tuples[place] = (label, header);
                header
            }
        }
    }

    fn intern_header(&mut self, label: Value, arity: Arity) -> Value {
        *self.headers.entry((label, arity)).or_insert_with_key(|(_, arity)| {
            let shape = Shape { label, arity: arity.clone(), indexes: OnceCell::new() };
            self.bytes += shape_bytes(&shape);
            Value::header(Kind::Record, arity.width(), self.shapes.insert(shape))
        })
    }

    /// For a header or a literal, the header that has a feature too, and that feature's index in it.
    #[inline]
    pub fn extended(&mut self, shape: Value, feature: Feature) -> (Value, usize) {
        let hash = (shape.0.rotate_left(32) ^ feature.0.0.rotate_left(16)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let place = (hash >> (u64::BITS - RECENT.ilog2())) as usize;
        match self.extensions.get(place) {
            Some(&Some((old, added, header, index))) if (old, added) == (shape, feature) => (header, index),
            _ => self.extend(shape, feature, place),
        }
    }

    #[cold]
    fn extend(&mut self, shape: Value, feature: Feature, place: usize) -> (Value, usize) {
        let (label, arity) = if shape.is_literal() {
            (shape, Arity::Tuple(0))
        } else {
            (self.shape(shape).label, self.shape(shape).arity.clone())
        };
        let known = (!shape.is_literal()).then(|| self.shape(shape).index_of(feature)).flatten();
        let (header, index) = known.map(|index| (shape, index)).unwrap_or_else(|| {
            let mut features = Vec::from_iter((0..arity.width()).map(|index| arity.feature(index)));
            let index = features.partition_point(|&other| self.compare(other, feature).is_lt());
            features.insert(index, feature);
            (self.header(label, Arity::of(features)), index)
        });
        self.extensions.resize(RECENT, None);
        self.extensions[place] = Some((shape, feature, header, index));
        (header, index)
    }

    /// The union of two shapes.
    pub fn united(&mut self, first: Value, second: Value) -> Rc<Union> {
        if let Some(union) = self.unions.get(&(first, second)) {
            return union.clone();
        }
        let (arities, mut next) = ([first, second].map(|header| &self.shape(header).arity), [0, 0]);
        let (mut features, mut sources) = (Vec::new(), Vec::new());
        loop {
            let [one, other] =
                [0, 1].map(|side| (next[side] < arities[side].width()).then(|| arities[side].feature(next[side])));
            let order =
                one.zip(other).map_or(other.is_some().cmp(&one.is_some()), |(one, other)| self.compare(one, other));
            let Some(feature) = (if order.is_lt() { one } else { other }) else { break };
            features.push(feature);
            sources.push((order.is_ge(), next[usize::from(order.is_ge())]));
            next = [next[0] + usize::from(order.is_le()), next[1] + usize::from(order.is_ge())];
        }
        let union = Rc::new(Union { header: self.header(self.shape(second).label, Arity::of(features)), sources });
        if self.unions.len() == RECENT {
            self.unions.clear();
        }
        self.unions.extend((union.sources.len() <= RECENT).then(|| ((first, second), union.clone())));
        union
    }

    #[inline]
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
        self.extensions.clear();
        self.tuples.clear();
        self.unions.clear();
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
