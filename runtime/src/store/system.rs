//! The interface between the store and a constraint system.
//!
//! A system states its constraints as *facts*: one value for one aspect of one variable. The store situates them. It
//! keeps them per space, makes two facts on one aspect equal, revisits those below a tell, counts them in entailment
//! and stability, and clones, merges and collects them. The system says only how *different* aspects bear on each other.

use super::{Aspect, Goal};
use crate::records::OpenRecords;
use crate::space::SpaceId;
use crate::{Machine, Value};
use std::ops::RangeInclusive;

/// That one aspect of a variable has a value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fact {
    pub var: Value,
    pub aspect: Aspect,
    pub value: Value,
}

pub(crate) trait ConstraintSystem {
    /// Whether a fact can hold of `fact.var`, which is determined. What remains to be told goes to `goals`.
    fn check(&self, machine: &Machine, fact: Fact, goals: &mut Vec<Goal>) -> bool;

    /// Whether a fact agrees with the other facts that a space knows of its variable. What follows goes to `goals`.
    fn combine(&self, machine: &mut Machine, space: SpaceId, fact: Fact, goals: &mut Vec<Goal>) -> bool;

    /// The aspects that a fact bears on. It is told again in each space below that has an entry on one of them.
    fn bears_on(&self, aspect: Aspect) -> RangeInclusive<Aspect>;

    /// The aspects that a fact decides, and whose waiters it therefore wakes.
    fn decides(&self, aspect: Aspect) -> RangeInclusive<Aspect>;
}

impl Aspect {
    /// The system that facts on this aspect belong to.
    pub(crate) fn system(self) -> &'static dyn ConstraintSystem {
        &OpenRecords
    }
}
