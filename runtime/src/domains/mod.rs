//! Finite domains and finite sets.
//!
//! A space that constrains such a variable has a [`Solver`], in which the variable has a *seat*. A global variable is
//! seated with the domain that it has above, and is narrowed there for that space alone. Its seat counts against the
//! space's entailment while its domain is the smaller, or a propagator is left on it.
//!
//! After every tell the solver runs to its fixpoint. Then each variable that it has assigned is bound, and those who wait
//! for a change and the spaces below hear of the others.

mod distribution;
mod seats;

pub(crate) use seats::Seats;
pub use situ_solver::*;

use crate::space::SpaceId;
use crate::store::{Aspect, ConstraintSystem, Fact, Teller};
use crate::{Kind, Machine, Outcome, Value};
use std::rc::Rc;

/// A set as a value.
impl crate::Content for Ranges {
    fn name(&self) -> &'static str {
        "FSet"
    }

    fn bytes(&self) -> usize {
        size_of_val(self.ranges())
    }

    fn show(&self) -> String {
        format!("{{{self}}}#{}", self.size())
    }

    fn equals(&self, other: &dyn std::any::Any) -> bool {
        other.downcast_ref() == Some(self)
    }
}

impl crate::Content for Domain {
    fn name(&self) -> &'static str {
        "Domain"
    }

    fn bytes(&self) -> usize {
        size_of::<Bounds>()
    }
}

impl crate::Content for Constraint {
    fn name(&self) -> &'static str {
        "Constraint"
    }

    fn bytes(&self) -> usize {
        size_of::<Constraint>()
    }
}

/// A fact is a [`Domain`]. What goes to the solver directly is a seat, a list of a [`Constraint`] and its operands, or
/// `nil` to make it go on propagating.
pub(crate) struct Domains;

impl ConstraintSystem for Domains {
    fn tell(&self, machine: &mut Machine, space: SpaceId, fact: Fact, teller: Teller) -> Outcome<()> {
        let domain = machine.told_domain(fact);
        let Some(x) = machine.seat_in_solver(space, fact.var, &domain) else { return Err(machine.refute(fact)) };
        let narrowed = machine.solver(space).restrict(x, &domain);
        machine.propagate(space, teller)?;
        machine.judge_seat(space, x);
        narrowed.map_err(|Failed| machine.refute(fact))
    }

    fn check(&self, machine: &mut Machine, fact: Fact) -> bool {
        machine.is_in_domain(fact.var, &machine.told_domain(fact))
    }

    fn describe(&self, machine: &mut Machine, fact: Fact) -> Value {
        let (what, values) = match &*machine.told_domain(fact) {
            Domain::Integers(values) => ("domain", vec![values.clone()]),
            Domain::Sets(bounds) => ("bounds", vec![bounds.lower.clone(), bounds.upper.clone()]),
        };
        let details: Vec<Value> = values.iter().map(|values| machine.specification(values)).collect();
        machine.tagged(what, &details)
    }

    fn equate(
        &self,
        machine: &mut Machine,
        space: SpaceId,
        var: Value,
        value: Value,
        teller: Teller,
    ) -> Option<Outcome<()>> {
        if machine.is_entity(value, Kind::Failed) || (machine.is_future(value) && teller != Teller::Trial) {
            return Some(machine.postpone(space, var, value, teller));
        }
        let domain = machine.domain_in(space, var)?;
        let is_possible = value.is_var() || machine.is_in_domain(value, &domain);
        let seat = is_possible.then(|| machine.seat_in_solver(space, var, &domain)).flatten();
        Some(match seat.filter(|&x| machine.identify(space, x, value).is_ok()) {
            Some(x) => {
                machine.bind_seated(space, x, value);
                machine.propagate(space, teller)
            }
            None => Err(machine.clash(var, value)),
        })
    }

    fn is_for_solver(&self, fact: Fact) -> bool {
        !fact.value.is(Kind::Native)
    }

    fn tell_solver(&self, machine: &mut Machine, space: SpaceId, fact: Fact, teller: Teller) -> Outcome<()> {
        if fact.value == Value::NIL {
            return machine.propagate(space, teller);
        }
        let &[constraint, operands] = machine.fields(fact.value) else {
            return machine.reseat(space, fact.value, teller);
        };
        let (constraint, operands) = (machine.as_foreign(constraint), machine.items(operands)?);
        constraint.map_or(Ok(()), |constraint| machine.post(space, constraint, &operands, teller))
    }
}

impl Machine {
    fn told_domain(&self, fact: Fact) -> Rc<Domain> {
        self.as_foreign(fact.value).expect("a fact on the domain is a domain")
    }

    fn is_in_domain(&self, value: Value, domain: &Domain) -> bool {
        match (self.domain_of_value(value), domain) {
            (Some(Domain::Integers(only)), Domain::Integers(values)) => only.is_subset(values),
            (Some(Domain::Sets(only)), Domain::Sets(bounds)) => only.meet(bounds).is_some(),
            _ => false,
        }
    }

    fn domain_of_value(&self, value: Value) -> Option<Domain> {
        let integer = value.as_small().filter(|integer| (0..=SUP.into()).contains(integer));
        let set = || self.as_foreign::<Ranges>(value).map(|set| Domain::Sets(Rc::new(Bounds::exactly((*set).clone()))));
        integer.map(|integer| Domain::Integers(Ranges::of([integer]))).or_else(set)
    }

    /// The solver in which the current space finds an unbound variable, and its seat there.
    pub fn seat_of(&self, var: Value) -> Option<(&Solver, Var)> {
        self.seat_seen_from(self.space, var)
    }

    fn domain_in(&self, space: SpaceId, value: Value) -> Option<Domain> {
        if value.is_var() {
            self.seat_seen_from(space, value).map(|(solver, x)| solver.domain(x))
        } else {
            self.domain_of_value(value)
        }
    }

    /// The domain of a resolved value, if it is an integer within the limits, a set, or a variable for either.
    pub fn domain(&self, value: Value) -> Option<Domain> {
        self.domain_in(self.space, value)
    }

    /// Tells that each of some values is in a domain.
    pub fn tell_domain(&mut self, values: &[Value], domain: Domain) -> Outcome<()> {
        let domain = self.foreign(Rc::new(domain));
        values.iter().try_for_each(|&value| self.tell_fact(value, Aspect::Domain, domain))
    }

    /// Imposes a constraint on values that all have a [domain](Machine::domain) of the kind that it expects.
    pub fn impose(&mut self, constraint: Constraint, operands: &[Value]) -> Outcome<()> {
        let posted = self.post(self.space, Rc::new(constraint), operands, Teller::Thread);
        self.conclude(self.space, posted, Teller::Thread)
    }

    /// Integers as Oz writes a set of them, such as `[1#3 5]`.
    pub fn specification(&mut self, values: &Ranges) -> Value {
        let item = |&(low, high): &(i32, i32)| match [low, high].map(|end| Value::small(end.into())) {
            [only, _] if low == high => only,
            ends => self.tuple(Value::HASH, &ends),
        };
        let items: Vec<Value> = values.ranges().iter().map(item).collect();
        self.list(items)
    }
}
