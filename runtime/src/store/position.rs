//! Where a space is in the tree, and maps that are indexed by it.
//!
//! Positions are ordered as a depth-first walk meets them, so the spaces below one form a range. Each node has one
//! jump pointer, laid out like a skew-binary number, which makes comparisons logarithmic in the depth.

use crate::heap::footprint::{block, tree};
use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::rc::Rc;

/// A node of the tree of spaces. The default is the root. A merged space leaves its node behind for those below it.
#[derive(Clone, Debug, Default)]
pub struct Position(Option<Rc<Node>>);

#[derive(Debug)]
struct Node {
    parent: Position,
    jump: Position,
    depth: u32,
    serial: u64,
}

impl Drop for Node {
    /// Releases a chain of ancestors without recursing along it.
    fn drop(&mut self) {
        self.jump.0 = None;
        let mut next = self.parent.0.take();
        while let Some(mut node) = next.and_then(Rc::into_inner) {
            next = node.parent.0.take();
        }
    }
}

impl Position {
    /// The memory of one node.
    pub(crate) const BYTES: usize = block(16 + size_of::<Node>());

    /// A new child. Its `serial` is greater than any before. It takes the memory of `spare` if nothing else has that.
    pub(crate) fn child(&self, serial: u64, mut spare: Position) -> Position {
        let (near, far) = (self.jump(), self.jump().jump());
        let jump = if self.depth() - near.depth() == near.depth() - far.depth() { far } else { self };
        let node = Node { parent: self.clone(), jump: jump.clone(), depth: self.depth() + 1, serial };
        match spare.0.as_mut().and_then(Rc::get_mut) {
            Some(unused) => *unused = node,
            None => spare.0 = Some(Rc::new(node)),
        }
        spare
    }

    /// How many nodes are above it.
    #[inline]
    pub fn depth(&self) -> u32 {
        self.0.as_ref().map_or(0, |node| node.depth)
    }

    #[inline]
    pub(crate) fn serial(&self) -> u64 {
        self.0.as_ref().map_or(0, |node| node.serial)
    }

    fn parent(&self) -> &Position {
        self.0.as_ref().map_or(self, |node| &node.parent)
    }

    fn jump(&self) -> &Position {
        self.0.as_ref().map_or(self, |node| &node.jump)
    }

    fn ancestor_at(&self, depth: u32) -> &Position {
        let mut position = self;
        while position.depth() > depth {
            position = if position.jump().depth() >= depth { position.jump() } else { position.parent() };
        }
        position
    }

    /// The lowest position that covers both.
    fn junction<'a>(&'a self, other: &'a Position) -> &'a Position {
        let (left, right) = self.branches(other);
        if left == right { left } else { left.parent() }
    }

    /// The highest ancestors of two positions that differ; or twice the higher position, if it covers the other.
    fn branches<'a>(&'a self, other: &'a Position) -> (&'a Position, &'a Position) {
        let (mut left, mut right) = (self.ancestor_at(other.depth()), other.ancestor_at(self.depth()));
        while left.parent() != right.parent() {
            (left, right) =
                if left.jump() == right.jump() { (left.parent(), right.parent()) } else { (left.jump(), right.jump()) };
        }
        (left, right)
    }

    /// Whether `other` is this position or one below it.
    pub fn covers(&self, other: &Position) -> bool {
        self.0.is_none() || other.ancestor_at(self.depth()) == self
    }
}

impl PartialEq for Position {
    #[inline]
    fn eq(&self, other: &Position) -> bool {
        self.serial() == other.serial()
    }
}

impl Eq for Position {}

impl PartialOrd for Position {
    fn partial_cmp(&self, other: &Position) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Position {
    fn cmp(&self, other: &Position) -> Ordering {
        let (left, right) = self.branches(other);
        left.serial().cmp(&right.serial()).then(self.depth().cmp(&other.depth()))
    }
}

/// A map from positions. Most hold one item at most, and take no memory of their own.
#[derive(Debug, Default)]
#[allow(missing_docs)]
pub enum ByPosition<T> {
    #[default]
    Empty,
    One(Position, T),
    Many(BTreeMap<Position, T>),
}

impl<T> ByPosition<T> {
    /// Whether it has no item.
    #[inline]
    pub fn is_empty(&self) -> bool {
        match self {
            ByPosition::Empty => true,
            ByPosition::One(..) => false,
            ByPosition::Many(map) => map.is_empty(),
        }
    }

    /// The memory that it owns, besides what its items do.
    pub fn bytes(&self) -> usize {
        if let ByPosition::Many(map) = self { tree::<Position, T>(map.len().max(1)) } else { 0 }
    }

    /// The item at a position, made by `make` if there is none.
    pub fn entry(&mut self, position: &Position, make: impl FnOnce() -> T) -> &mut T {
        let mut make = Some(make);
        let mut made = || make.take().expect("called once")();
        *self = match std::mem::replace(self, ByPosition::Empty) {
            ByPosition::Empty => ByPosition::One(position.clone(), made()),
            ByPosition::One(at, item) if at != *position => {
                let mut map = BTreeMap::new();
                map.insert(at, item);
                ByPosition::Many(map)
            }
            unchanged => unchanged,
        };
        match self {
            ByPosition::Many(map) => map.entry(position.clone()).or_insert_with(made),
            ByPosition::One(_, item) => item,
            ByPosition::Empty => unreachable!("an item was just put in"),
        }
    }

    /// Takes out the item at a position.
    pub fn remove(&mut self, position: &Position) -> Option<T> {
        match self {
            ByPosition::Many(map) => map.remove(position),
            ByPosition::One(at, _) if at == position => match std::mem::replace(self, ByPosition::Empty) {
                ByPosition::One(_, item) => Some(item),
                _ => None,
            },
            _ => None,
        }
    }

    /// The item at or above a position, in a map that has at most one on each path.
    pub fn above(&self, position: &Position) -> Option<&T> {
        let candidate = match self {
            ByPosition::Empty => None,
            ByPosition::One(at, item) => Some((at, item)),
            ByPosition::Many(map) => map.range(..=position).next_back(),
        };
        candidate.filter(|(at, _)| at.covers(position)).map(|(_, item)| item)
    }

    /// The lowest item at or above a position, in a map that may have several on a path.
    #[inline]
    pub fn nearest<'a>(&'a self, position: &'a Position) -> Option<&'a T> {
        self.lowest(position).map(|(_, item)| item)
    }

    /// The items at and above a position, from the lowest up.
    pub fn path_to<'a>(&'a self, position: &'a Position) -> impl Iterator<Item = &'a T> {
        let next = |&(at, _): &(&'a Position, &'a T)| self.lowest(&at.0.as_ref()?.parent);
        std::iter::successors(self.lowest(position), next).map(|(_, item)| item)
    }

    #[inline]
    fn lowest<'a>(&'a self, mut position: &'a Position) -> Option<(&'a Position, &'a T)> {
        match self {
            ByPosition::Empty => None,
            ByPosition::One(at, item) => at.covers(position).then_some((at, item)),
            ByPosition::Many(map) => loop {
                let (at, item) = map.range(..=position).next_back()?;
                if at.covers(position) {
                    return Some((at, item));
                }
                position = at.junction(position);
            },
        }
    }

    /// The item at a position.
    pub fn get(&self, position: &Position) -> Option<&T> {
        match self {
            ByPosition::One(at, item) if at == position => Some(item),
            ByPosition::Many(map) => map.get(position),
            _ => None,
        }
    }

    /// All items, from the top down.
    pub fn items(&self) -> impl Iterator<Item = &T> {
        let (one, many) = match self {
            ByPosition::Empty => (None, None),
            ByPosition::One(_, item) => (Some(item), None),
            ByPosition::Many(map) => (None, Some(map.values())),
        };
        one.into_iter().chain(many.into_iter().flatten())
    }

    /// The items at and below a position, from the top down.
    pub fn below<'a>(&'a self, position: &'a Position) -> impl Iterator<Item = (&'a Position, &'a T)> {
        let (one, many) = match self {
            ByPosition::Empty => (None, None),
            ByPosition::One(at, item) => (Some((at, item)), None),
            ByPosition::Many(map) => (None, Some(map.range(position..))),
        };
        one.into_iter().chain(many.into_iter().flatten()).take_while(|(at, _)| position.covers(at))
    }

    /// Removes the items at and below a position, and hands them over from the top down.
    pub fn drain_below(&mut self, position: &Position, mut take: impl FnMut(T)) {
        match self {
            ByPosition::Many(map) if position.0.is_none() => std::mem::take(map).into_values().for_each(take),
            ByPosition::Many(map) => {
                while let Some(at) =
                    map.range(position..).next().map(|(at, _)| at.clone()).filter(|at| position.covers(at))
                {
                    map.remove(&at).into_iter().for_each(&mut take);
                }
            }
            ByPosition::One(at, _) if position.covers(at) => {
                let at = at.clone();
                self.remove(&at).into_iter().for_each(take);
            }
            _ => {}
        }
    }

    /// Keeps only some items.
    pub fn retain(&mut self, mut keep: impl FnMut(&mut T) -> bool) {
        match self {
            ByPosition::Empty => {}
            ByPosition::One(_, item) => {
                if !keep(item) {
                    *self = ByPosition::Empty;
                }
            }
            ByPosition::Many(map) => map.retain(|_, item| keep(item)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), cases: 40, ..Default::default() })]

        #[test]
        fn positions_compare_like_their_paths(steps_back in prop::collection::vec(0..4usize, 60)) {
            let mut nodes = vec![(Position::default(), vec![])];
            for (serial, back) in (1..).zip(steps_back) {
                let (parent, path) = &nodes[(nodes.len() - 1).saturating_sub(back)];
                nodes.push((parent.child(serial, Position::default()), [path.clone(), vec![serial]].concat()));
            }
            for (left, left_path) in &nodes {
                for (right, right_path) in &nodes {
                    prop_assert_eq!(left.cmp(right), left_path.cmp(right_path));
                    prop_assert_eq!(left.covers(right), right_path.starts_with(left_path));
                }
            }
        }
    }
}
