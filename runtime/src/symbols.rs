//! Interned atoms, big features and record shapes: equal ones are the same word.

use crate::value::{FIRST_ATOMS, FIRST_NAMES, Feature, Kind, Value};
use dashu_int::IBig;
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use slab::Slab;
use std::{cell::OnceCell, cmp::Ordering, rc::Rc};

/// Up to this width, scanning an arity beats hashing.
const SCAN_LIMIT: usize = 8;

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

#[derive(Default)]
pub(crate) struct Symbols {
    atoms: Vec<Rc<str>>,
    atom_words: FxHashMap<Rc<str>, Value>,
    big_features: Vec<IBig>,
    big_feature_words: FxHashMap<IBig, Feature>,
    shapes: Slab<Shape>,
    headers: FxHashMap<(Value, Arity), Value>,
    pub names_made: u64,
    /// An estimate of the memory that all this takes.
    pub bytes: usize,
}

impl Symbols {
    pub fn new() -> Symbols {
        let mut symbols = Symbols { names_made: FIRST_NAMES, ..Symbols::default() };
        for text in FIRST_ATOMS {
            symbols.atom(text);
        }
        symbols
    }

    pub fn atom(&mut self, text: &str) -> Value {
        if let Some(&atom) = self.atom_words.get(text) {
            return atom;
        }
        let (atom, text) = (Value::immediate(Kind::Atom, self.atoms.len() as u64), Rc::<str>::from(text));
        self.bytes += text.len() + 64;
        self.atoms.push(text.clone());
        self.atom_words.insert(text, atom);
        atom
    }

    pub fn text(&self, atom: Value) -> &str {
        &self.atoms[atom.payload() as usize]
    }

    pub fn name(&mut self) -> Value {
        self.names_made += 1;
        Value::immediate(Kind::Name, self.names_made - 1)
    }

    pub fn big_feature(&mut self, integer: &IBig) -> Feature {
        *self.big_feature_words.entry(integer.clone()).or_insert_with(|| {
            self.big_features.push(integer.clone());
            Feature(Value::immediate(Kind::BigFeature, self.big_features.len() as u64 - 1))
        })
    }

    /// The integer that a feature is, if it is one.
    pub fn integer(&self, Feature(word): Feature) -> Option<IBig> {
        let big = || word.is(Kind::BigFeature).then(|| self.big_features[word.payload() as usize].clone());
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

    pub fn shapes_among<'a>(&'a self, ids: &'a FixedBitSet) -> impl Iterator<Item = &'a Shape> {
        ids.ones().map(|id| &self.shapes[id])
    }

    pub fn shape_capacity(&self) -> usize {
        self.shapes.capacity()
    }

    /// Forgets the shapes that no header names any more.
    pub fn retain_shapes(&mut self, used: &FixedBitSet) {
        self.headers.retain(|_, header| {
            let keep = used.contains(header.extra());
            if !keep {
                self.bytes -= shape_bytes(&self.shapes.remove(header.extra()));
            }
            keep
        });
    }
}

fn shape_bytes(shape: &Shape) -> usize {
    128 + if let Arity::Features(features) = &shape.arity { 24 * features.len() } else { 0 }
}
