//! Finite domains and finite sets.
//!
//! A space that constrains such a variable has a [`Solver`], in which the variable has a *seat*. A global variable is
//! seated with the domain that it has above, and is narrowed there for that space alone. Its seat counts against the
//! space's entailment while its domain is the smaller, or a propagator is left on it.
//!
//! After every tell the solver runs to its fixpoint. Then each variable that it has assigned is bound, and those who wait
//! for a change and the spaces below hear of the others.

mod distribution;
mod free;
mod seats;
mod telling;
mod values;

pub use distribution::{distribute, search_size};
pub use free::{FreeSearch, Proposal, is_seated_in};
pub use situ_solver::{
    Bounds, Brancher, Branching, Constraint, Domain, Failed, Filter, Function, Narrowed, Order, Ordering, Pick,
    Polynomial, Ranges, Relation, SUP, Solver, Split, Strength, Task, Var,
};
pub use values::{Set, as_set, make_set, specification};

use seats::Seats;
use situ_runtime::search::Dive;
use situ_runtime::system::{ConstraintSystem, Extent, Fact, Goal, Seat, Teller};
use situ_runtime::{Aspect, Machine, Outcome, SpaceId, Stop, Value};
use std::rc::Rc;
use telling::Telling;

#[derive(Default)]
struct Domains;

impl ConstraintSystem for Domains {
    fn name(&self) -> &'static str {
        "domain"
    }

    /// The fact is never kept. It is the record that says what was told.
    fn describe(&self, _: &mut Machine, fact: Fact) -> Value {
        fact.value
    }

    fn show(&self, machine: &Machine, var: Value) -> Option<String> {
        domain(machine, var).as_ref().map(Domain::to_string)
    }

    fn equate(
        &self,
        machine: &mut Machine,
        space: SpaceId,
        var: Value,
        value: Value,
        teller: Teller,
    ) -> Option<Outcome<()>> {
        Some(Telling::new(machine, space, teller).equate(var, value))
    }

    fn confine(
        &self,
        machine: &mut Machine,
        space: SpaceId,
        fact: Fact,
        extent: &Extent,
        teller: Teller,
    ) -> Outcome<()> {
        let integers = Domain::Integers(values::integers_of(extent));
        let is_possible = Telling::new(machine, space, teller).restrict(fact.var, &integers)?;
        if is_possible { Ok(()) } else { Err(machine.refute(fact)) }
    }

    fn reseat(&self, machine: &mut Machine, space: SpaceId, seat: u32, teller: Teller) -> Outcome<()> {
        Telling::new(machine, space, teller).reseat(Var::numbered(seat as usize))
    }

    fn resume(&self, machine: &mut Machine, space: SpaceId) -> Outcome<()> {
        Telling::new(machine, space, Teller::Thread).resume()
    }

    fn dissolve(&self, machine: &mut Machine, space: SpaceId, _: bool) -> Option<Goal> {
        Telling::new(machine, space, Teller::Store).dissolve()
    }

    fn branch(&self, machine: &mut Machine, space: SpaceId, alternative: u32) -> Outcome<()> {
        distribution::branch(machine, space, alternative)
    }

    fn dive(&self, machine: &Machine, space: SpaceId) -> Option<Box<dyn Dive>> {
        distribution::dive(machine, space)
    }
}

/// What a constrained variable is, to whoever wants a domain of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kinded {
    /// A finite domain variable.
    Integer,
    /// A finite set variable.
    Set,
    /// An open record.
    Record,
    /// Of a sort, and it may yet be given a domain.
    Sorted,
    /// Of some other system's own kind.
    Other,
}

/// What the current space knows a resolved value to be, if it is a constrained variable.
pub fn kinded(machine: &Machine, value: Value) -> Option<Kinded> {
    if !value.is_var() || !machine.is_kinded(value) {
        return None;
    }
    if let Some((solver, x)) = seat_of(machine, value) {
        return Some(if solver.set_bounds(x).is_some() { Kinded::Set } else { Kinded::Integer });
    }
    Some(match machine.extent_in(machine.current_space(), value) {
        _ if machine.has_structure(value) => Kinded::Record,
        Some(extent) if extent.kind.is_some() => Kinded::Other,
        Some(extent) if values::domain_of_extent(&extent).is_some() => Kinded::Integer,
        _ => Kinded::Sorted,
    })
}

/// Whether a resolved value is a variable that has no domain, and may yet get one.
pub fn lacks_domain(machine: &Machine, value: Value) -> bool {
    value.is_var() && matches!(kinded(machine, value), None | Some(Kinded::Sorted))
}

/// Has the running thread wait until an unbound variable gets a domain, or a narrower one.
pub fn wait_for_domain(machine: &mut Machine, var: Value) -> Stop {
    let system = machine.system_id::<Domains>();
    machine.wait_for(var, Aspect::Narrower(system))
}

/// The solver in which the current space finds an unbound variable, and its seat there.
pub fn seat_of(machine: &Machine, var: Value) -> Option<(&Solver, Var)> {
    seat_seen_from(machine, machine.current_space(), var)
}

fn seat_seen_from(machine: &Machine, space: SpaceId, var: Value) -> Option<(&Solver, Var)> {
    let (source, fact) = machine.source_of(space, var, Aspect::Extent)?;
    let (seat, seats) = (Seat::of(fact)?, machine.solver::<Seats>(source)?);
    (seat.system == seats.system).then(|| (&seats.solver, Var::numbered(seat.number as usize)))
}

/// The domain of a resolved value, if it is an integer within the limits, a set, or a variable for either.
pub fn domain(machine: &Machine, value: Value) -> Option<Domain> {
    domain_in(machine, machine.current_space(), value)
}

fn domain_in(machine: &Machine, space: SpaceId, value: Value) -> Option<Domain> {
    if !value.is_var() {
        return values::domain_of_value(machine, value);
    }
    match seat_seen_from(machine, space, value) {
        Some((solver, x)) => Some(solver.domain(x)),
        None => values::domain_of_extent(&machine.extent_in(space, value)?),
    }
}

/// Tells that each of some values is in a domain.
pub fn tell_domain(machine: &mut Machine, values: &[Value], domain: Domain) -> Outcome<()> {
    let space = machine.current_space();
    values.iter().try_for_each(|&value| {
        machine.tell_with(space, Teller::Thread, |machine| {
            Telling::new(machine, space, Teller::Thread).tell(value, &domain)
        })
    })
}

/// Imposes a constraint on values that all have a [domain] of the kind that it expects.
pub fn impose(machine: &mut Machine, constraint: Constraint, operands: &[Value]) -> Outcome<()> {
    let (space, site) = (machine.current_space(), machine.current_site());
    machine.tell_with(space, Teller::Thread, |machine| {
        Telling::new(machine, space, Teller::Thread).post(site, Rc::new(constraint), operands)
    })
}

/// A machine's [extension](Machine::extension) of this type counts what has been told to its solvers.
#[derive(Default)]
pub struct Counts {
    /// The variables that have been given a domain.
    pub variables: u64,
    /// The constraints that have been posted.
    pub constraints: u64,
    /// The runs of propagators, weighted by their cost. Those of a dive, which leaves the store, are not among them.
    pub effort: u64,
}
