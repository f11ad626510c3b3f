//! Searching without spaces, for as long as one system's distribution is all that can happen.

use super::{Statistics, Surfaced};
use crate::{Machine, Outcome, SpaceId};

/// A depth-first search in a copy of a stable space's solver.
pub trait Dive {
    /// Searches on to a node whose distribution is over, or if `wants_any`, to the next that has not failed. There are
    /// `base` choices above the dive.
    fn next(&mut self, wants_any: bool, base: usize, statistics: &mut Statistics) -> Surfaced;

    /// Takes a clone of the space that it has started from to its current node, as part of a tell.
    fn attach(&self, machine: &mut Machine, clone: SpaceId) -> Outcome<()>;

    /// The alternatives that lead to the current node.
    fn path(&self) -> Vec<u32>;

    /// The length of that path.
    fn depth(&self) -> usize;

    /// Gives away the highest alternative that is left, by its path.
    fn donate(&mut self) -> Option<Vec<u32>>;

    /// The memory that it takes.
    fn bytes(&self) -> usize;

    /// A copy, for a clone of its engine.
    fn duplicate(&self) -> Box<dyn Dive>;
}

impl Clone for Box<dyn Dive> {
    fn clone(&self) -> Box<dyn Dive> {
        self.duplicate()
    }
}
