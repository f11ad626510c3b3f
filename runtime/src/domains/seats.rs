//! Between a space's solver and the store: which variable has which seat, and passing on what the solver has found.

use super::News;
use super::{Constraint, Distributor, Domain, Failed, Narrowed, Solver, Var};
use crate::records::LAST_FEATURE;
use crate::space::SpaceId;
use crate::store::{Aspect, Fact, Goal, Teller};
use crate::{Machine, Outcome, Value};
use std::collections::VecDeque;
use std::rc::Rc;

/// What a propagator or a variable is taken to need, in bytes.
const ITEM_BYTES: usize = 96;

/// A space's solver.
#[derive(Clone, Default)]
pub(crate) struct Seats {
    pub solver: Solver,
    /// The unbound variable in each seat, or else `unit`.
    pub(super) occupants: Vec<Value>,
    /// One for each of the space's choices that is a distribution, oldest first.
    pub distributors: VecDeque<Distributor>,
    pub(super) has_globals: bool,
}

impl Seats {
    #[inline]
    pub fn trace(&mut self, visit: &mut impl FnMut(&mut Value)) {
        self.occupants.iter_mut().filter(|occupant| occupant.is_var()).for_each(visit);
    }

    fn occupant(&self, x: Var) -> Option<Value> {
        self.occupants.get(x.number()).copied().filter(|occupant| occupant.is_var())
    }

    pub(super) fn news(&mut self) -> &mut News {
        self.solver.news.get_or_insert_default()
    }

    fn vacate(&mut self, x: Var) -> Value {
        self.news().seated.set(x.number(), false);
        std::mem::replace(&mut self.occupants[x.number()], Value::UNIT)
    }
}

fn seat_value(x: Var) -> Value {
    Value::small(x.number() as i64)
}

fn seat_number(seat: Value) -> Var {
    Var::numbered(seat.as_small().unwrap_or_default() as usize)
}

impl Machine {
    pub(crate) fn seats(&mut self, space: SpaceId) -> &mut Seats {
        let interrupt = &situ_solver::Interrupt(self.options.interrupt.flag());
        let empty = || Box::new(Seats { solver: Solver::new(interrupt), ..Seats::default() });
        self.spaces[space].solvers.domains.get_or_insert_with(empty)
    }

    pub(super) fn solver(&mut self, space: SpaceId) -> &mut Solver {
        let seats = self.seats(space);
        seats.news();
        &mut seats.solver
    }

    pub(super) fn seat_seen_from(&self, space: SpaceId, var: Value) -> Option<(&Solver, Var)> {
        let (source, seat) = self.source_of(space, var, Aspect::Domain)?;
        Some((&self.spaces[source].solvers.domains.as_ref()?.solver, seat_number(seat)))
    }

    /// The seat of an unbound variable in a space's solver, unless it is of another system's kind. If it has no domain
    /// yet, it gets one of the kind of `like`.
    pub(super) fn seat_in_solver(&mut self, space: SpaceId, var: Value, like: &Domain) -> Option<Var> {
        if let Some((_, seat)) = self.source_of(space, var, Aspect::Domain).filter(|&(source, _)| source == space) {
            return Some(seat_number(seat));
        }
        let inherited = self.domain_in(space, var);
        if inherited.is_none() {
            self.facts_in(space, var).all(|(aspect, _)| aspect == Aspect::Sort).then_some(())?;
            self.displace(space, var, Aspect::Value..=Aspect::Value);
            self.displace(space, var, Aspect::Label..=LAST_FEATURE);
        }
        let (is_global, solver) = (self.home_of(var) != space, self.solver(space));
        let x = solver.variable_like(inherited.as_ref().unwrap_or(like));
        inherited.iter().for_each(|domain| _ = solver.restrict(x, domain));
        let seats = self.seats(space);
        seats.occupants.resize(x.number(), Value::UNIT);
        seats.occupants.push(var);
        seats.has_globals |= is_global;
        let news = seats.news();
        news.seated.grow_and_insert(x.number());
        news.changed.retain(|&other| other != x);
        news.changed.extend(inherited.is_none().then_some(x));
        self.count_bytes(ITEM_BYTES);
        self.record_fact(space, Fact { var, aspect: Aspect::Domain, value: seat_value(x) });
        self.set_constraining(space, var, Aspect::Domain, inherited.is_none());
        self.need(var);
        Some(x)
    }

    /// The solver's variable for a value that has a domain.
    pub(super) fn operand(&mut self, space: SpaceId, value: Value) -> Narrowed<Var> {
        let value = self.resolve_in(space, value);
        if value.is_var() {
            return self.seat_in_solver(space, value, &Domain::Integers(Default::default())).ok_or(Failed);
        }
        let (domain, solver) = (self.domain_of_value(value).ok_or(Failed)?, self.solver(space));
        match value.as_small() {
            Some(integer) => Ok(solver.constant(integer as i32)),
            None => Ok(solver.set()).and_then(|x| solver.restrict(x, &domain).map(|()| x)),
        }
    }

    pub(super) fn post(
        &mut self,
        space: SpaceId,
        constraint: Rc<Constraint>,
        operands: &[Value],
        teller: Teller,
    ) -> Outcome<()> {
        self.count_bytes(ITEM_BYTES + 16 * operands.len());
        let vars: Narrowed<Vec<Var>> = operands.iter().map(|&operand| self.operand(space, operand)).collect();
        let posted = vars.clone().and_then(|vars| self.solver(space).post(constraint, vars));
        self.propagate(space, teller)?;
        vars.into_iter().flatten().for_each(|x| self.judge_seat(space, x));
        posted.map_err(|Failed| self.inconsistent(teller))
    }

    fn inconsistent(&mut self, teller: Teller) -> crate::Stop {
        let is_read = teller == Teller::Thread && self.space == SpaceId::ROOT;
        if is_read {
            self.fail_because("the constraints on finite domains or sets have no solution")
        } else {
            self.plain_failure()
        }
    }

    /// Tells the solver that the variable in a seat is a value, or another variable.
    pub(super) fn identify(&mut self, space: SpaceId, x: Var, value: Value) -> Narrowed {
        if !value.is_var() {
            let domain = self.domain_of_value(value).ok_or(Failed)?;
            return self.solver(space).restrict(x, &domain);
        }
        let like = self.solver(space).domain(x);
        let y = self.seat_in_solver(space, value, &like).ok_or(Failed)?;
        let seats = self.seats(space);
        seats.solver.unify(x, y)?;
        for distributor in seats.distributors.iter_mut().filter(|distributor| distributor.vars.contains(&x)) {
            distributor.vars = distributor.vars.iter().map(|&var| if var == x { y } else { var }).collect();
        }
        self.judge_seat(space, y);
        Ok(())
    }

    /// Binds the variable in a seat, which the solver has been told of.
    pub(super) fn bind_seated(&mut self, space: SpaceId, x: Var, value: Value) {
        let var = self.seats(space).vacate(x);
        if let Some(sort) = self.fact_in(space, var, Aspect::Sort) {
            self.pursue(Goal::Fact(Fact { var: value, aspect: Aspect::Sort, value: sort }));
        }
        self.bind(space, var, value);
    }

    /// The variable in a seat, unless the store has just taken the seat away.
    fn seated(&self, space: SpaceId, x: Var) -> Option<Value> {
        let var = self.spaces[space].solvers.domains.as_ref()?.occupant(x)?;
        Some(var).filter(|&var| {
            self.heap.follow(var) == var && self.source_of(space, var, Aspect::Domain) == Some((space, seat_value(x)))
        })
    }

    /// A space above has bound the variable that had a seat, or this space has moved.
    pub(super) fn reseat(&mut self, space: SpaceId, seat: Value, teller: Teller) -> Outcome<()> {
        let x = seat_number(seat);
        let occupant = self.spaces[space].solvers.domains.as_ref().and_then(|seats| seats.occupant(x));
        let Some(var) = occupant.filter(|_| self.seated(space, x).is_none()) else { return Ok(()) };
        self.seats(space).vacate(x);
        self.identify(space, x, self.resolve_in(space, var)).map_err(|Failed| self.plain_failure())?;
        self.propagate(space, teller)
    }

    /// Makes a global variable's seat count, unless the spaces above entail all that this one says of the variable.
    pub(super) fn judge_seat(&mut self, space: SpaceId, x: Var) {
        let Some(var) = self.seats(space).has_globals.then(|| self.seated(space, x)).flatten() else { return };
        let (above, solver) = (self.domain_in(self.spaces[space].parent(), var), self.solver(space));
        let constrains = solver.is_constrained(x) || above != Some(solver.domain(x));
        self.set_constraining(space, var, Aspect::Domain, constrains);
    }

    fn value_in_seat(&mut self, space: SpaceId, x: Var) -> Value {
        let solver = self.solver(space);
        let (integer, set) = (Value::small(solver.min(x)), solver.set_bounds(x).map(|bounds| bounds.lower.clone()));
        set.map_or(integer, |set| self.foreign(Rc::new(set)))
    }

    /// Runs a space's solver to its fixpoint, and passes on its news. After an interrupt, a thread does the rest.
    pub(crate) fn propagate(&mut self, space: SpaceId, teller: Teller) -> Outcome<()> {
        let seats = self.seats(space);
        seats.solver.can_unify = seats.distributors.is_empty();
        let is_consistent = seats.solver.propagate().is_ok();
        if !is_consistent && teller != Teller::Thread {
            return Err(self.plain_failure());
        }
        // A thread may catch the failure, and must then find the store in step with the solver.
        while seats.solver.propagate().is_err() {}
        if !seats.solver.is_at_fixpoint() {
            self.tell_later(space, Fact { var: Value::UNIT, aspect: Aspect::Domain, value: Value::NIL });
        }

        let seats = self.seats(space);
        let news = seats.news();
        let (mut changed, retired, equal) =
            (std::mem::take(&mut news.changed), std::mem::take(&mut news.retired), std::mem::take(&mut news.equal));
        let equal: Vec<Goal> =
            equal.into_iter().filter_map(|(x, y)| Some(Goal::Equal(seats.occupant(x)?, seats.occupant(y)?))).collect();
        let freed =
            retired.iter().filter(|_| seats.has_globals).flat_map(|&id| seats.solver.origin_of(id).vars.clone());
        let mut freed: Vec<Var> = freed.collect();
        equal.into_iter().for_each(|goal| self.pursue(goal));
        changed.sort_unstable();
        changed.dedup();
        for &x in &changed {
            self.pass_on(space, x);
        }
        freed.extend(changed);
        freed.into_iter().for_each(|x| self.judge_seat(space, x));
        self.spaces.unsettle(space);
        if is_consistent { Ok(()) } else { Err(self.inconsistent(teller)) }
    }

    fn pass_on(&mut self, space: SpaceId, x: Var) {
        let Some(var) = self.seated(space, x) else { return };
        if self.solver(space).is_assigned(x) {
            let value = self.value_in_seat(space, x);
            return self.bind_seated(space, x, value);
        }
        if self.is_unwatched(var) {
            return;
        }
        self.trace_telling(Some((var, Aspect::Domain)));
        if self.home_of(var) != space {
            self.trace(|machine, tracer| {
                tracer.bound(machine, space, Fact { var, aspect: Aspect::Domain, value: var })
            });
        }
        let mut told = None;
        for below in self.spaces_below(space, var, &[Aspect::Value..=Aspect::Value, Aspect::Order..=Aspect::Domain]) {
            let domain = self.solver(space).domain(x);
            let value = *told.get_or_insert_with(|| self.foreign(Rc::new(domain)));
            self.pursue_below(below, Fact { var, aspect: Aspect::Domain, value });
        }
        self.wake_below(space, var, Aspect::Domain..=Aspect::Domain);
        self.wake_below(space, var, Aspect::Shape..=Aspect::Shape);
    }

    /// Takes away a space's solver and its seats, and returns the domains and the constraints that are left.
    pub(crate) fn dissolve_domains(&mut self, space: SpaceId) -> Vec<Goal> {
        self.cancel_distributions(space);
        let Some(seats) = &self.spaces[space].solvers.domains else { return Vec::new() };
        let origins: Vec<_> = seats.solver.open_constraints().cloned().collect();
        let seated: Vec<(Var, Value)> =
            (0..).map(Var::numbered).zip(seats.occupants.iter().copied()).filter(|(_, var)| var.is_var()).collect();
        let mut goals = Vec::new();
        for (x, var) in seated {
            let domain = self.solver(space).domain(x);
            goals.push(Goal::Fact(Fact { var, aspect: Aspect::Domain, value: self.foreign(Rc::new(domain)) }));
            self.forget_fact(space, var, Aspect::Domain);
        }
        for origin in origins {
            let operand = |&x: &Var| self.seats(space).occupant(x).unwrap_or_else(|| self.value_in_seat(space, x));
            let (operands, constraint): (Vec<Value>, _) =
                (origin.vars.iter().map(operand).collect(), self.foreign(origin.constraint.clone()));
            let value = self.list([constraint].into_iter().chain(operands));
            goals.push(Goal::Fact(Fact { var: Value::UNIT, aspect: Aspect::Domain, value }));
        }
        self.spaces[space].solvers.domains = None;
        goals
    }
}
