//! The interface between the store and a constraint system.
//!
//! A system states its constraints as *facts*: one value for one aspect of one variable. The store situates them. It
//! keeps them per space, revisits those below a tell, counts them in entailment and stability, and clones, merges and
//! collects them.
//!
//! A system whose constraints relate many variables also keeps a *solver* in each space that tells one. Its fact on a
//! variable is then the variable's *seat* in that solver, by which a tell above finds the solvers that it concerns.

use super::{Aspect, Goal, Teller};
use crate::domains::{Domain, Domains, Seats};
use crate::frames::Frames;
use crate::orderings::{Graph, Orderings};
use crate::records::OpenRecords;
use crate::sorts::Sorts;
use crate::space::SpaceId;
use crate::{Machine, Outcome, Value};
use std::ops::RangeInclusive;

/// The aspects that are seats. A variable that has one is of that system's kind, and of no other.
pub(super) const SEATS: RangeInclusive<Aspect> = Aspect::Order..=Aspect::Domain;

/// That one aspect of a variable has a value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fact {
    pub var: Value,
    pub aspect: Aspect,
    pub value: Value,
}

pub(crate) trait ConstraintSystem {
    /// Tells a fact of a variable that is unbound in a space, by [narrowing](Machine::narrow) it if the fact is news.
    fn tell(&self, machine: &mut Machine, space: SpaceId, fact: Fact, teller: Teller) -> Outcome<()>;

    /// Whether a fact can hold of `fact.var`, which is determined. What remains is [pursued](Machine::pursue).
    fn check(&self, machine: &mut Machine, fact: Fact) -> bool;

    /// What a fact says of its variable, for the exception of a failed tell.
    fn describe(&self, machine: &mut Machine, fact: Fact) -> Value;

    /// Takes over an equation that would bind a variable of this system. Else the store binds it and passes its facts on.
    fn equate(&self, _: &mut Machine, _: SpaceId, _var: Value, _value: Value, _: Teller) -> Option<Outcome<()>> {
        None
    }

    /// Whether a fact is for a solver, whatever its variable now is. A seat that the store has taken away is.
    fn is_for_solver(&self, _: Fact) -> bool {
        false
    }

    /// Tells such a fact.
    fn tell_solver(&self, _: &mut Machine, _: SpaceId, _: Fact, _: Teller) -> Outcome<()> {
        Ok(())
    }
}

impl Aspect {
    /// The system that facts on this aspect belong to.
    pub(crate) fn system(self) -> &'static dyn ConstraintSystem {
        match self {
            Aspect::Frames => &Frames,
            Aspect::Order => &Orderings,
            Aspect::Domain => &Domains,
            Aspect::Sort => &Sorts,
            _ => &OpenRecords,
        }
    }
}

/// The solvers of one space.
#[derive(Clone, Default)]
pub(crate) struct Solvers {
    pub orderings: Option<Box<Graph>>,
    pub domains: Option<Box<Seats>>,
}

impl Solvers {
    #[inline]
    pub fn trace(&mut self, visit: &mut impl FnMut(&mut Value)) {
        self.orderings.iter_mut().for_each(|graph| graph.trace(visit));
        self.domains.iter_mut().for_each(|seats| seats.trace(visit));
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.orderings.is_none() && self.domains.is_none()
    }

    /// Whether a propagator is left.
    #[inline]
    pub fn are_active(&self) -> bool {
        self.domains.as_ref().is_some_and(|seats| !seats.solver.is_entailed())
    }

    /// The memory that they take, roughly, with their share of what clones have in common.
    pub fn bytes(&self) -> usize {
        self.own_bytes() + self.domains.as_ref().map_or(0, |seats| seats.solver.share_of_model())
    }

    /// What a clone of them takes, roughly.
    pub fn own_bytes(&self) -> usize {
        self.orderings.as_ref().map_or(0, |graph| graph.bytes)
            + self.domains.as_ref().map_or(0, |seats| 2 * seats.solver.state.bytes())
    }
}

/// What a constrained variable is known to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kinded {
    /// An open record.
    Record,
    /// Of a sort, and not yet known to be a record.
    Sorted,
    /// A feature tree under ordering constraints.
    Tree,
    /// A finite domain variable.
    Integer,
    /// A finite set variable.
    Set,
}

impl Machine {
    /// Takes away a space's solvers and their seats, and returns what they were told.
    pub(crate) fn dissolve_solvers(&mut self, space: SpaceId) -> Vec<Goal> {
        [self.dissolve_graph(space), self.dissolve_domains(space)].concat()
    }

    /// Whether a space knows a variable to be of a kind that has solvers.
    pub(crate) fn has_seat(&self, space: SpaceId, var: Value) -> bool {
        [*SEATS.start(), *SEATS.end()].iter().any(|&aspect| self.fact_in(space, var, aspect).is_some())
    }

    /// What the current space knows a resolved value to be, if it is a constrained variable.
    pub fn kinded(&self, value: Value) -> Option<Kinded> {
        let facts = value.is_var().then(|| self.facts_in(self.space, value))?;
        let mut kinds = facts.map(|(aspect, _)| match aspect {
            Aspect::Order => Kinded::Tree,
            Aspect::Domain if self.seat_of(value).is_some_and(|(solver, x)| solver.set_bounds(x).is_some()) => {
                Kinded::Set
            }
            Aspect::Domain => Kinded::Integer,
            Aspect::Sort => Kinded::Sorted,
            _ => Kinded::Record,
        });
        kinds.next().map(|kind| if kind == Kinded::Sorted { kinds.next().unwrap_or(kind) } else { kind })
    }

    /// An unbound variable in print, without its label and fields.
    pub(crate) fn show_variable(&self, var: Value) -> String {
        match (self.domain(var).as_ref().map(Domain::to_string), self.fact(var, Aspect::Sort)) {
            (Some(domain), _) => format!("_{domain}"),
            (_, Some(sort)) => format!("_{{{}}}", self.show_sort(sort)),
            _ if self.kinded(var) == Some(Kinded::Tree) => "_<tree>".into(),
            _ => "_".into(),
        }
    }
}
