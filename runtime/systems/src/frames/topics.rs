//! Who must hear of a new row.
//!
//! A question or a guard notes each pattern that it looks up in vain or in full. If no later row matches one of those,
//! working it out again would give the same. So those patterns, as *topics*, are just what it waits for.

use super::Id;
use super::rules::Relation;
use super::table::{ANY, columns_of};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::hash::{BuildHasher, Hash, Hasher};

/// The number of a pattern, or of some other news. Two that share one only cause a needless look.
pub(super) type Topic = u64;

/// Any constants have become equal.
pub(super) const MERGED: Topic = 0;
/// There is a new rule.
pub(super) const RULES: Topic = 1;
/// There is any new row.
pub(super) const ROWS: Topic = 2;

/// That a constant has given way to an equal one.
pub(super) fn lost(id: Id) -> Topic {
    FxBuildHasher.hash_one((MERGED, id))
}

/// A relation, and the columns that a pattern fixes, as bits.
pub(super) type Shape = (Relation, u64);

/// The pattern of a shape that a row matches.
pub(super) fn topic(shape: Shape, row: &[Id]) -> Topic {
    let mut hasher = FxBuildHasher.build_hasher();
    shape.hash(&mut hasher);
    row.iter()
        .take(64)
        .enumerate()
        .filter(|(column, _)| shape.1 >> column & 1 == 1)
        .for_each(|(_, id)| id.hash(&mut hasher));
    hasher.finish()
}

/// The shapes that are in use.
#[derive(Clone, Default)]
pub(super) struct Shapes(FxHashMap<Relation, SmallVec<[u64; 4]>>);

impl Shapes {
    pub fn add(&mut self, (relation, columns): Shape) {
        let known = self.0.entry(relation).or_default();
        known.extend((!known.contains(&columns)).then_some(columns));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has(&self, (relation, columns): Shape) -> bool {
        self.0.get(&relation).is_some_and(|known| known.contains(&columns))
    }

    /// The topics of a row.
    pub fn topics(&self, relation: Relation, row: &[Id]) -> impl Iterator<Item = Topic> {
        self.0.get(&relation).into_iter().flatten().map(move |&columns| topic((relation, columns), row))
    }
}

type Noted = BTreeSet<(Topic, Option<Shape>)>;

/// What one question or tell has looked up. If that is much, only the methods are kept, so that waiting stays cheap.
pub(super) struct Reads {
    exact: RefCell<Noted>,
    rough: RefCell<Noted>,
    most: usize,
}

impl Reads {
    /// For a text of so many clauses or rows.
    pub fn new(size: usize) -> Reads {
        Reads { exact: RefCell::default(), rough: RefCell::default(), most: 64 + 16 * size }
    }

    fn note(&self, exact: (Topic, Option<Shape>), rough: (Topic, Option<Shape>)) {
        let mut noted = self.exact.borrow_mut();
        if noted.len() <= self.most {
            noted.insert(exact);
        }
        self.rough.borrow_mut().insert(rough);
    }

    pub fn pattern(&self, relation: Relation, pattern: &[Id]) {
        let has_method = matches!(relation, Relation::Method(..)) && pattern[1] != ANY;
        let [exact, rough] = [columns_of(pattern), u64::from(has_method) << 1]
            .map(|columns| (topic((relation, columns), pattern), Some((relation, columns))));
        self.note(exact, rough);
    }

    pub fn constant(&self, id: Id) {
        self.note((lost(id), None), (MERGED, None));
    }

    /// The topics, whose shapes come into use.
    pub fn finish(self, shapes: &mut Shapes) -> Vec<Topic> {
        let noted = if self.exact.borrow().len() <= self.most { self.exact } else { self.rough }.into_inner();
        noted.iter().filter_map(|&(_, shape)| shape).for_each(|shape| shapes.add(shape));
        noted.into_iter().map(|(topic, _)| topic).collect()
    }
}
