//! The domains of set variables, and domains of either kind as values.

use super::integers::{Holes, Interval};
use super::solver::{Event, require};
use super::{Failed, Narrowed, Ranges, SUP, Solver, Var};
use std::fmt;
use std::rc::Rc;

/// The number of elements of the universal set.
pub(super) const UNIVERSE: i32 = SUP + 1;

/// The sets that have all of `lower`, nothing outside `upper`, and from `fewest` to `most` elements.
#[allow(missing_docs)]
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bounds {
    pub lower: Ranges,
    pub upper: Ranges,
    pub fewest: i32,
    pub most: i32,
}

/// Any set.
impl Default for Bounds {
    fn default() -> Bounds {
        Bounds { lower: Ranges::default(), upper: Ranges::all(), fewest: 0, most: UNIVERSE }
    }
}

impl Bounds {
    /// Just one set.
    pub fn exactly(set: Ranges) -> Bounds {
        Bounds { fewest: set.size(), most: set.size(), lower: set.clone(), upper: set }
    }

    /// The sets within both, with the tightest bounds, unless there is none.
    pub fn meet(&self, other: &Bounds) -> Option<Bounds> {
        let (lower, upper) = (self.lower.union(&other.lower), self.upper.intersection(&other.upper));
        let (least, greatest) = (lower.size(), upper.size());
        let (fewest, most) = (self.fewest.max(other.fewest).max(least), self.most.min(other.most).min(greatest));
        match () {
            () if fewest > most || !lower.is_subset(&upper) => None,
            () if most == least => Some(Bounds::exactly(lower)),
            () if fewest == greatest => Some(Bounds::exactly(upper)),
            () => Some(Bounds { lower, upper, fewest, most }),
        }
    }

    fn is_within(&self, other: &Bounds) -> bool {
        other.fewest <= self.fewest
            && self.most <= other.most
            && other.lower.is_subset(&self.lower)
            && self.upper.is_subset(&other.upper)
    }

    /// The complements of its sets.
    pub(super) fn complement(&self) -> Bounds {
        Bounds {
            lower: self.upper.complement(),
            upper: self.lower.complement(),
            fewest: UNIVERSE - self.most,
            most: UNIVERSE - self.fewest,
        }
    }

    /// The elements that are not yet known to be in or out.
    pub fn unknown(&self) -> Ranges {
        self.upper.without(&self.lower)
    }
}

/// The values that a variable may have.
#[allow(missing_docs)]
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Domain {
    Integers(Ranges),
    Sets(Rc<Bounds>),
}

/// As Mozart prints it.
impl fmt::Display for Domain {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Domain::Integers(values) if values.ranges() == [(0, 1)] => formatter.write_str("{0#1}"),
            Domain::Integers(values) => write!(formatter, "{{{values}}}"),
            Domain::Sets(bounds) => {
                let Bounds { lower, upper, fewest, most } = &**bounds;
                let count = if fewest == most { fewest.to_string() } else { format!("{{{fewest}#{most}}}") };
                write!(formatter, "{{{{{lower}}}..{{{upper}}}}}#{count}")
            }
        }
    }
}

impl Solver {
    /// A new variable that can be any set.
    pub fn set(&mut self) -> Var {
        let mut interval = Interval::new(0, 1);
        interval.holes = Holes::Set(self.state.sets.len() as u32);
        self.state.sets.push(Rc::default());
        self.add_variable(interval)
    }

    /// What is known of a variable, if it is a set variable.
    pub fn set_bounds(&self, x: Var) -> Option<&Rc<Bounds>> {
        if let Holes::Set(index) = self.interval(x).holes { Some(&self.state.sets[index as usize]) } else { None }
    }

    pub(super) fn bounds(&self, x: Var) -> Rc<Bounds> {
        self.set_bounds(x).cloned().unwrap_or_default()
    }

    /// Removes the sets that are not within some bounds.
    pub fn confine(&mut self, x: Var, bounds: &Bounds) -> Narrowed {
        let Holes::Set(index) = self.interval(x).holes else { return Err(Failed) };
        let known = &mut self.state.sets[index as usize];
        if !known.is_within(bounds) {
            *known = Rc::new(known.meet(bounds).ok_or(Failed)?);
            let is_assigned = known.lower == known.upper;
            self.state.intervals[x.0 as usize].size = if is_assigned { 1 } else { 2 };
            self.notify(x, if is_assigned { Event::Assigned } else { Event::Bounds });
        }
        Ok(())
    }

    pub(super) fn include(&mut self, x: Var, lower: Ranges) -> Narrowed {
        self.confine(x, &Bounds { lower, ..Bounds::default() })
    }

    pub(super) fn exclude(&mut self, x: Var, elements: &Ranges) -> Narrowed {
        self.confine(x, &Bounds { upper: elements.complement(), ..Bounds::default() })
    }

    /// What is known of a variable of either kind.
    pub fn domain(&self, x: Var) -> Domain {
        self.set_bounds(x).map_or_else(|| Domain::Integers(self.values(x)), |bounds| Domain::Sets(bounds.clone()))
    }

    /// A new variable of the kind of a domain, that can still have any value.
    pub fn variable_like(&mut self, domain: &Domain) -> Var {
        if let Domain::Sets(_) = domain { self.set() } else { self.integer() }
    }

    /// Removes the values that are not in a domain, which are all if it is of the other kind.
    pub fn restrict(&mut self, x: Var, domain: &Domain) -> Narrowed {
        match domain {
            Domain::Integers(values) => require(self.set_bounds(x).is_none()).and_then(|()| self.intersect(x, values)),
            Domain::Sets(bounds) => self.confine(x, bounds),
        }
    }
}
