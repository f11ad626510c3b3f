//! Between a space's solver and the store: seating variables, and passing on what the solver has found.

use super::{Constraint, Counts, Domain, Domains, Failed, Narrowed, Ranges, Seats, Solver, Var, domain_in, values};
use rustc_hash::FxHashMap;
use situ_runtime::system::{Fact, Goal, Seat, Solver as _, SystemId, Teller};
use situ_runtime::{Aspect, Machine, Outcome, SpaceId, Stop, Value};
use std::mem::take;
use std::rc::Rc;

/// What a propagator or a variable is taken to need, in bytes.
const ITEM_BYTES: usize = 96;
/// The effort of propagation after which the scheduler looks in, and that which counts as a call.
const STRIDE: u64 = 1 << 13;
const EFFORT_PER_CALL: u64 = 4;

/// A tell that is under way in one space.
pub(super) struct Telling<'a> {
    machine: &'a mut Machine,
    space: SpaceId,
    teller: Teller,
    system: SystemId,
}

impl Telling<'_> {
    pub fn new(machine: &mut Machine, space: SpaceId, teller: Teller) -> Telling<'_> {
        Telling { system: machine.system_id::<Domains>(), machine, space, teller }
    }

    pub fn seats(&mut self) -> &mut Seats {
        if self.machine.solver::<Seats>(self.space).is_none() {
            let seats = Box::new(Seats::new(self.system, self.machine.interrupt()));
            self.machine.count_bytes(seats.bytes());
            self.machine.replace_solver(self.space, self.system, Some(seats));
        }
        self.machine.solver_mut(self.space).expect("it has just been given one")
    }

    fn solver(&mut self) -> &mut Solver {
        &mut self.seats().solver
    }

    /// Tells that any value is in a domain.
    pub fn tell(&mut self, value: Value, domain: &Domain) -> Outcome<()> {
        let var = self.machine.operand(self.space, value, self.teller)?;
        if self.restrict(var, domain)? {
            return Ok(());
        }
        let value = values::describe(self.machine, domain);
        Err(self.machine.refute(Fact { var, aspect: Aspect::Own(self.system), value }))
    }

    /// Narrows a resolved value to a domain. If they have nothing in common, it says so and changes nothing.
    pub fn restrict(&mut self, value: Value, domain: &Domain) -> Outcome<bool> {
        if value.is_var() {
            self.await_turn()?;
        }
        let known = self.possible(value, domain);
        if !known.is_some_and(|known| values::overlap(&known, domain)) {
            return Ok(false);
        }
        if value.is_var() {
            let x = self.seat(value, domain).map_err(|Failed| self.machine.plain_failure())?;
            let told = self.seats().tell(&[x], |solver| solver.restrict(x, domain));
            told.map_err(|Failed| self.machine.plain_failure())?;
            self.propagate()?;
            self.judge(x);
        }
        Ok(true)
    }

    /// All that a resolved value may be of the kind of a domain, as a domain.
    fn possible(&self, value: Value, like: &Domain) -> Option<Domain> {
        if let Some(domain) = domain_in(self.machine, self.space, value) {
            return Some(domain);
        }
        match (value.is_var().then(|| self.machine.extent_in(self.space, value))?, like) {
            (None, Domain::Integers(_)) => Some(Domain::Integers(Ranges::all())),
            (None, Domain::Sets(_)) => Some(Domain::Sets(Rc::default())),
            (Some(extent), _) => Some(values::integers_of(&extent)).filter(|it| !it.is_empty()).map(Domain::Integers),
        }
    }

    /// The seat that this space's own solver has for an unbound variable.
    fn own_seat(&self, var: Value) -> Option<Var> {
        let (source, fact) = self.machine.source_of(self.space, var, Aspect::Extent)?;
        let seat = Seat::of(fact).filter(|seat| source == self.space && seat.system == self.system)?;
        Some(Var::numbered(seat.number as usize))
    }

    /// Seats an unbound variable, unless it is of another kind. If it may be anything, it gets the kind of `like`.
    fn seat(&mut self, var: Value, like: &Domain) -> Narrowed<Var> {
        if let Some(x) = self.own_seat(var) {
            return Ok(x);
        }
        let inherited = self.possible(var, like).ok_or(Failed)?;
        let x = self.seats().add(&inherited);
        self.machine.extension::<Counts>().variables += 1;
        self.machine.count_bytes(ITEM_BYTES);
        self.take_seat(var, x, &inherited).map(|()| x)
    }

    /// Puts a variable in a vacant seat, which is narrowed to what the variable could be so far.
    fn take_seat(&mut self, var: Value, x: Var, inherited: &Domain) -> Narrowed {
        let was_seated = self.machine.fact_in(self.space, var, Aspect::Extent).and_then(Seat::of).is_some();
        let is_global = self.machine.home_of(var) != self.space;
        let seats = self.seats();
        seats.solver.restrict(x, inherited)?;
        seats.occupy(x, var);
        seats.has_globals |= is_global;
        let (seat, is_news) =
            (seats.seat(x), !was_seated || seats.solver.domain(x) != *inherited || seats.solver.is_assigned(x));
        let changed = &mut seats.news().changed;
        changed.pop_if(|last| *last == x);
        changed.extend(is_news.then_some(x));
        self.machine.seat(self.space, var, seat);
        self.judge(x);
        Ok(())
    }

    /// The solver's variable for a value that has a domain.
    pub fn operand(&mut self, value: Value) -> Narrowed<Var> {
        let value = self.machine.resolve_in(self.space, value);
        if value.is_var() {
            return self.seat(value, &Domain::Integers(Ranges::default()));
        }
        let (domain, solver) = (values::domain_of_value(self.machine, value).ok_or(Failed)?, self.solver());
        match value.as_small() {
            Some(integer) => Ok(solver.constant(integer as i32)),
            None => Ok(solver.set()).and_then(|x| solver.restrict(x, &domain).map(|()| x)),
        }
    }

    pub fn post(&mut self, site: u32, constraint: Rc<Constraint>, operands: &[Value]) -> Outcome<()> {
        self.await_turn()?;
        self.machine.count_bytes(ITEM_BYTES + 16 * operands.len());
        self.machine.extension::<Counts>().constraints += 1;
        let vars: Narrowed<Vec<Var>> = operands.iter().map(|&operand| self.operand(operand)).collect();
        let posted = match &vars {
            Ok(vars) => self.seats().tell(vars, |solver| solver.post_from(site, constraint, vars.clone())),
            Err(Failed) => Err(Failed),
        };
        self.propagate()?;
        if self.seats().has_globals {
            vars.into_iter().flatten().for_each(|x| self.judge(x));
        }
        posted.map_err(|Failed| self.inconsistent())
    }

    fn inconsistent(&mut self) -> Stop {
        if self.teller == Teller::Thread && self.space == SpaceId::ROOT {
            self.machine.fail_because("the constraints on finite domains or sets have no solution")
        } else {
            self.machine.plain_failure()
        }
    }

    /// Tells that a variable with a domain is a value, or another variable.
    pub fn equate(&mut self, var: Value, value: Value) -> Outcome<()> {
        self.await_turn()?;
        let domain = domain_in(self.machine, self.space, var).expect("a seat has a domain");
        let is_possible = self.possible(value, &domain).is_some_and(|other| values::overlap(&domain, &other));
        let seat = is_possible.then(|| self.seat(var, &domain).ok()).flatten();
        let Some(x) = seat.filter(|&x| self.identify(x, value).is_ok()) else {
            return Err(self.machine.clash(var, value));
        };
        self.bind(x, value);
        self.propagate()
    }

    /// Tells the solver that the variable in a seat is a value, or another variable.
    fn identify(&mut self, x: Var, value: Value) -> Narrowed {
        if !value.is_var() {
            let domain = values::domain_of_value(self.machine, value).ok_or(Failed)?;
            return self.solver().restrict(x, &domain);
        }
        let like = self.solver().domain(x);
        let y = self.seat(value, &like)?;
        let seats = self.seats();
        seats.solver.unify(x, y)?;
        for distributor in seats.distributors.iter_mut().filter(|distributor| distributor.vars.contains(&x)) {
            distributor.vars = distributor.vars.iter().map(|&var| if var == x { y } else { var }).collect();
        }
        self.judge(y);
        Ok(())
    }

    /// Binds the variable in a seat, which the solver has been told of.
    fn bind(&mut self, x: Var, value: Value) {
        let var = self.seats().vacate(x);
        self.machine.bind_seated(self.space, var, value);
    }

    /// The variable in a seat, unless the store has just taken the seat away.
    fn seated(&self, x: Var) -> Option<Value> {
        let var = self.machine.solver::<Seats>(self.space)?.occupant(x)?;
        Some(var).filter(|&var| self.machine.resolve_in(SpaceId::ROOT, var) == var && self.own_seat(var) == Some(x))
    }

    /// A space above has bound or confined the variable that had a seat, or this space has moved.
    pub fn reseat(&mut self, x: Var) -> Outcome<()> {
        let occupant = self.machine.solver::<Seats>(self.space).and_then(|seats| seats.occupant(x));
        let Some(var) = occupant.filter(|_| self.seated(x).is_none()) else { return Ok(()) };
        self.seats().vacate(x);
        let (value, like) = (self.machine.operand(self.space, var, self.teller)?, self.solver().domain(x));
        let told = match self.possible(value, &like) {
            Some(inherited) if value.is_var() && self.own_seat(value).is_none() => self.take_seat(value, x, &inherited),
            _ => self.identify(x, value),
        };
        told.map_err(|Failed| self.machine.plain_failure())?;
        self.propagate()
    }

    /// Makes a global variable's seat count, unless the spaces above entail all that this one says of the variable.
    fn judge(&mut self, x: Var) {
        let Some(var) = self.seats().has_globals.then(|| self.seated(x)).flatten() else { return };
        if self.machine.home_of(var) == self.space {
            return;
        }
        let (above, seats) = (domain_in(self.machine, self.machine.parent_of(self.space), var), self.seats());
        let constrains = seats.is_constrained(x) || above != Some(seats.solver.domain(x));
        let level = constrains.then(|| self.machine.level_of(var));
        self.machine.set_dependency(self.space, var, Aspect::Extent, level);
    }

    /// Has a thread wait while another's propagation is unfinished, so that each meets its own failure.
    pub fn await_turn(&mut self) -> Outcome<()> {
        let backlog = self.machine.solver::<Seats>(self.space).and_then(|seats| seats.backlog);
        match backlog.filter(|_| self.teller == Teller::Thread && self.machine.is_running()) {
            Some(signal) if self.machine.owed_work() != Some(self.system) => {
                Err(self.machine.wait_quietly(signal, Aspect::Narrower(self.system)))
            }
            _ => Ok(()),
        }
    }

    /// Runs the solver, unless some thread owes that already.
    pub fn propagate(&mut self) -> Outcome<()> {
        if self.seats().backlog.is_some() && !self.is_host() { Ok(()) } else { self.resume() }
    }

    /// A host's tell takes effect at once, however long that takes.
    fn is_host(&self) -> bool {
        self.teller == Teller::Thread && !self.machine.is_running()
    }

    /// Runs the solver to its fixpoint and passes on its news, or runs it for a while and leaves the rest owed.
    pub fn resume(&mut self) -> Outcome<()> {
        let (teller, allowed, seats) = (self.teller, if self.is_host() { u64::MAX } else { STRIDE }, self.seats());
        seats.solver.can_unify = seats.distributors.is_empty();
        let is_consistent = seats.solver.propagate(allowed).is_ok();
        if !is_consistent && teller != Teller::Thread {
            return Err(self.machine.plain_failure());
        }
        // A thread may catch the failure, and must then find the store in step with the solver.
        while !is_consistent && seats.solver.propagate(allowed).is_err() {}
        let (effort, backlog) = (take(&mut seats.solver.effort), seats.backlog.take());
        if seats.solver.is_at_fixpoint() {
            self.release(backlog);
            self.pass_on_news();
        } else {
            self.seats().backlog = Some(backlog.unwrap_or_else(|| self.machine.future_in(self.space)));
            self.machine.resume_later(self.space, self.system);
        }
        self.machine.count_work(effort / EFFORT_PER_CALL);
        if effort > 0 {
            self.machine.extension::<Counts>().effort += effort;
        }
        if is_consistent { Ok(()) } else { Err(self.inconsistent()) }
    }

    fn release(&mut self, backlog: Option<Value>) {
        if let Some(signal) = backlog {
            self.machine.wake_below(self.space, signal, Aspect::Narrower(self.system));
        }
    }

    fn pass_on_news(&mut self) {
        let seats = self.seats();
        let news = seats.news();
        let (mut changed, retired, equal) = (take(&mut news.changed), take(&mut news.retired), take(&mut news.equal));
        let equal: Vec<Goal> =
            equal.into_iter().filter_map(|(x, y)| Some(Goal::Equal(seats.occupant(x)?, seats.occupant(y)?))).collect();
        let has_globals = seats.has_globals;
        let freed = retired.iter().filter(|_| has_globals).flat_map(|&id| &seats.solver.origin_of(id).vars);
        let freed: Vec<Var> = freed.copied().collect();
        seats.sort(&mut changed);
        equal.into_iter().for_each(|goal| self.machine.pursue(goal));
        changed.iter().for_each(|&x| self.pass_on(x));
        if has_globals {
            freed.into_iter().chain(changed).for_each(|x| self.judge(x));
        }
        self.machine.reconsider(self.space);
    }

    fn pass_on(&mut self, x: Var) {
        let Some(var) = self.seated(x) else { return };
        let solver = &self.machine.solver::<Seats>(self.space).expect("it has a seat").solver;
        if solver.is_assigned(x) {
            let value = Assigned::of(solver, x).value(self.machine);
            self.bind(x, value);
        } else if !self.machine.is_unwatched(var) {
            let domain = Rc::new(solver.domain(x));
            self.machine.report_narrowing(self.space, var, || {
                let domain = domain.clone();
                Goal::task(move |machine, below, teller| Telling::new(machine, below, teller).tell(var, &domain))
            });
        }
    }

    /// Takes away the solver and its seats. The goal tells the domains and the constraints that are left.
    pub fn dissolve(&mut self) -> Option<Goal> {
        let seats = self.machine.replace_solver::<Seats>(self.space, self.system, None)?;
        self.release(seats.backlog);
        seats.occupied().for_each(|(_, var)| self.machine.forget_fact(self.space, var, Aspect::Extent));
        Some(Goal::task(move |machine, owner, teller| Telling::new(machine, owner, teller).absorb(&seats)))
    }

    fn absorb(&mut self, merged: &Seats) -> Outcome<()> {
        let (mut outcome, mut operands) = (Ok(()), FxHashMap::default());
        for (x, var) in merged.occupied() {
            let operand = self.machine.operand(self.space, var, self.teller)?;
            operands.insert(x, operand);
            outcome = outcome.and(self.tell(operand, &merged.solver.domain(x)));
        }
        let operand = |machine: &mut Machine, x: Var| {
            operands.get(&x).copied().unwrap_or_else(|| Assigned::of(&merged.solver, x).value(machine))
        };
        for &(x, y) in merged.solver.news.iter().flat_map(|news| &news.equal) {
            let goal = Goal::Equal(operand(self.machine, x), operand(self.machine, y));
            self.machine.pursue(goal);
        }
        for origin in merged.solver.open_constraints() {
            let operands: Vec<Value> = origin.vars.iter().map(|&x| operand(self.machine, x)).collect();
            outcome = outcome.and(self.post(origin.site, origin.constraint.clone(), &operands));
        }
        outcome
    }
}

/// The value of a solver's variable.
enum Assigned {
    Integer(i64),
    Set(Ranges),
}

impl Assigned {
    fn of(solver: &Solver, x: Var) -> Assigned {
        solver.set_bounds(x).map_or(Assigned::Integer(solver.min(x)), |bounds| Assigned::Set(bounds.lower.clone()))
    }

    fn value(self, machine: &mut Machine) -> Value {
        match self {
            Assigned::Integer(integer) => Value::small(integer),
            Assigned::Set(elements) => values::make_set(machine, elements),
        }
    }
}
