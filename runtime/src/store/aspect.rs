//! What can be told of a variable, or waited for.

use super::SystemId;
use crate::value::{Feature, Value};
use std::ops::RangeInclusive;

/// One thing that can be told of a variable, or waited for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Aspect {
    /// What it is bound to. Binding a variable to a value settles every other aspect too.
    Value,
    /// That some thread needs its value. Only waited for.
    Need,
    /// That it has been made equal to another variable. Only waited for.
    Identity,
    /// That its extent has come down to one label. Only waited for.
    Label,
    /// Any new fact, as a test for a whole shape may be refuted by any. Only waited for.
    Shape,
    /// That its extent, or a fact that refines it, has been narrowed. Only waited for, on behalf of a system.
    Narrower(SystemId),
    /// News that a system gives a number. Threads wait for it, and spaces [watch](crate::Machine::watch) it.
    Topic(SystemId, u64),
    /// What it may still be: an [`Extent`](super::Extent), or a [`Seat`](super::Seat) in the solver that keeps one.
    Extent,
    /// What one system knows of it besides, or its seat in that system's solver.
    Own(SystemId),
    /// Its set of features, told as a record with the label `unit`.
    Arity,
    /// Its field at one feature.
    Feature(Feature),
}

pub(super) type Aspects = RangeInclusive<Aspect>;

pub(super) const LAST_FEATURE: Aspect = Aspect::Feature(Feature(Value(u64::MAX)));
/// The aspects that facts are told on.
pub(super) const FACTS: Aspects = Aspect::Extent..=LAST_FEATURE;
pub(super) const OWN: Aspects = Aspect::Own(SystemId::FIRST)..=Aspect::Own(SystemId::LAST);
pub(super) const FIELDS: Aspects = Aspect::Arity..=LAST_FEATURE;
/// What any narrowing decides.
pub(super) const NARROWER: Aspects = Aspect::Shape..=Aspect::Narrower(SystemId::LAST);

impl Aspect {
    /// Whether several spaces on one path may each have an entry on it, of which the lowest counts.
    #[inline]
    pub(crate) fn nests(self) -> bool {
        matches!(self, Aspect::Topic(..) | Aspect::Extent | Aspect::Own(_))
    }

    /// The value inside the aspect, if it has one.
    #[inline]
    pub(crate) fn key_mut(&mut self) -> Option<&mut Value> {
        if let Aspect::Feature(Feature(key)) = self { Some(key) } else { None }
    }

    pub(super) fn alone(self) -> Aspects {
        self..=self
    }
}

/// That one aspect of a variable has a value.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug)]
pub struct Fact {
    pub var: Value,
    pub aspect: Aspect,
    pub value: Value,
}
