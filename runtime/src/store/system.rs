//! The interface between the store and a constraint system.
//!
//! A system says what it knows of one variable as *facts*: it [confines](Machine::confine) the variable's extent, and
//! may [add](Machine::narrow) a fact of its own. The store situates facts. It keeps them per space, revisits those
//! below a tell, counts them in entailment and stability, and clones, merges, collects and traces them. Such a system
//! implements the first few methods of [`ConstraintSystem`], and nothing else.
//!
//! A system whose constraints relate many variables also keeps a [`Solver`] in each space that tells one. Its fact on a
//! variable is then a [`Seat`] in that solver. The store cannot see into a solver, so the other methods ask the system.

use super::{Aspect, Extent, Fact, Goal, Teller};
use crate::search::Dive;
use crate::{Builtin, Machine, Outcome, SpaceId, Value, builtins};
use smallvec::SmallVec;
use std::any::{Any, TypeId};
use std::rc::Rc;

/// A constraint system of one machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SystemId(pub(crate) u16);

impl SystemId {
    pub(super) const FIRST: SystemId = SystemId(0);
    pub(super) const LAST: SystemId = SystemId(u16::MAX);
}

/// The number that a solver knows a variable by. As the value of a fact, it is a small integer.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Seat {
    pub system: SystemId,
    pub number: u32,
}

impl Seat {
    /// The seat that the value of a fact on [`Aspect::Extent`] or [`Aspect::Own`] is, if it is one.
    #[inline]
    pub fn of(fact: Value) -> Option<Seat> {
        let word = fact.as_small().filter(|&word| word >= 0)?;
        Some(Seat { system: SystemId(word as u16), number: (word >> 16) as u32 })
    }
}

impl From<Seat> for Value {
    #[inline]
    fn from(Seat { system, number }: Seat) -> Value {
        Value::small(i64::from(number) << 16 | i64::from(system.0))
    }
}

impl Aspect {
    /// The system that it belongs to, unless that is the store.
    pub fn system(self) -> Option<SystemId> {
        if let Aspect::Narrower(system) | Aspect::Topic(system, _) | Aspect::Own(system) = self {
            Some(system)
        } else {
            None
        }
    }
}

/// A constraint system. A method that gets a [`Teller`] is part of a tell that is under way in a space: it may
/// [pursue](Machine::pursue) further goals, and its failure fails that tell.
#[allow(unused_variables)]
pub trait ConstraintSystem: Any {
    /// What a trace calls its facts, and waiting for them.
    fn name(&self) -> &'static str;

    /// Tells one of its own facts of an unbound variable. The fact may be no news: it is told again whenever a space
    /// above has narrowed the same aspect, and whenever the extent has been narrowed.
    fn tell(&self, machine: &mut Machine, space: SpaceId, fact: Fact, teller: Teller) -> Outcome<()> {
        Ok(())
    }

    /// Whether one of its own facts holds of `fact.var`, which is determined.
    fn admits(&self, machine: &mut Machine, fact: Fact) -> bool {
        false
    }

    /// What one of its own facts says, for the exception of a failed tell.
    fn describe(&self, machine: &mut Machine, fact: Fact) -> Value {
        machine.atom(self.name())
    }

    /// What is printed after the `_` of a variable that it has a fact on, or that is of its kind.
    fn show(&self, machine: &Machine, var: Value) -> Option<String> {
        None
    }

    /// Whether its own facts narrow a variable's extent further, so that they must meet each new extent.
    fn refines_extents(&self) -> bool {
        false
    }

    /// Tells that a variable of its kind, or one whose extent it keeps, is a value or another variable. That is neither
    /// a future nor a failed value. `None` leaves it to the store, which binds the variable and passes its facts on.
    fn equate(
        &self,
        machine: &mut Machine,
        space: SpaceId,
        var: Value,
        value: Value,
        teller: Teller,
    ) -> Option<Outcome<()>> {
        None
    }

    /// Narrows an extent that it keeps, as another system has told in a fact.
    fn confine(
        &self,
        machine: &mut Machine,
        space: SpaceId,
        fact: Fact,
        extent: &Extent,
        teller: Teller,
    ) -> Outcome<()> {
        Ok(())
    }

    /// The store has taken a seat from a space, which now sees the variable differently: it may be bound, or narrower.
    fn reseat(&self, machine: &mut Machine, space: SpaceId, seat: u32, teller: Teller) -> Outcome<()> {
        Ok(())
    }

    /// Goes on with work that was [cut short](Machine::resume_later).
    fn resume(&self, machine: &mut Machine, space: SpaceId) -> Outcome<()> {
        Ok(())
    }

    /// Works out [what a space depends on](Machine::set_dependency), which it has [put off](Machine::judge_later).
    fn judge(&self, machine: &mut Machine, space: SpaceId) {}

    /// A space that has just been made by cloning has a [duplicate](Solver::duplicate) of its solver.
    fn arrive(&self, machine: &mut Machine, copy: SpaceId) {}

    /// A space is about to be merged, and `is_uprooted` if that is not into its parent. Takes away its solver and its
    /// seats, if it has any, and returns what its new owner must be told.
    fn dissolve(&self, machine: &mut Machine, space: SpaceId, is_uprooted: bool) -> Option<Goal> {
        None
    }

    /// Takes an alternative of the space's oldest [distribution](Machine::offer_distribution).
    fn branch(&self, machine: &mut Machine, space: SpaceId, alternative: u32) -> Outcome<()> {
        Ok(())
    }

    /// A search that needs no spaces, if nothing else can happen in a stable space until that distribution is over.
    fn dive(&self, machine: &Machine, space: SpaceId) -> Option<Box<dyn Dive>> {
        None
    }
}

/// What a system keeps in one space.
#[allow(unused_variables)]
pub trait Solver: Any {
    /// A copy for a clone of its space, which then [replaces](Solver::trace) the values in it.
    fn duplicate(&self) -> Box<dyn Solver>;

    /// Visits every value that it holds, for the collector and the cloner.
    fn trace(&mut self, visit: &mut dyn FnMut(&mut Value));

    /// Starts a full collection, by visiting the values that it needs whether or not anything else leads to them.
    fn trace_roots(&mut self, is_top_level: bool, visit: &mut dyn FnMut(&mut Value)) {
        self.trace(visit);
    }

    /// Visits what it needs for the sake of a variable of its space that is in use, and has a seat.
    fn reach(&mut self, seat: u32, visit: &mut dyn FnMut(&mut Value)) {}

    /// Ends a full collection, by dropping the values that are not live. Nobody must be able to tell.
    fn sweep(&mut self, is_top_level: bool, is_live: &dyn Fn(Value) -> bool) {}

    /// The memory that it takes, with its share of what clones have in common.
    fn bytes(&self) -> usize;

    /// The extent that it keeps in a seat.
    fn extent(&self, seat: u32) -> Extent {
        Extent::default()
    }

    /// Whether a constraint is left that may yet fail, so that a stable space is stuck and not entailed.
    fn is_active(&self) -> bool {
        false
    }

    /// Whether its oldest distribution has a choice to make.
    fn can_branch(&self) -> bool {
        false
    }

    /// Drops its oldest distribution.
    fn end_distribution(&mut self) {}
}

/// The systems of a machine, by their ids.
#[derive(Default)]
pub(super) struct Systems(Vec<(TypeId, Rc<dyn ConstraintSystem>)>);

impl Machine {
    /// Adds a constraint system, which is made for its id. `None` if there are too many.
    pub fn add_system<S: ConstraintSystem>(&mut self, make: impl FnOnce(SystemId) -> S) -> Option<SystemId> {
        let id = SystemId(u16::try_from(self.store.systems.0.len()).ok()?);
        self.store.systems.0.push((TypeId::of::<S>(), Rc::new(make(id))));
        Some(id)
    }

    /// The id of the first system of a type.
    #[inline]
    pub fn find_system<S: ConstraintSystem>(&self) -> Option<SystemId> {
        let index = self.store.systems.0.iter().position(|(kind, _)| *kind == TypeId::of::<S>())?;
        Some(SystemId(index as u16))
    }

    /// The id of a system that a machine has once, and gets at its first use.
    #[inline]
    pub fn system_id<S: ConstraintSystem + Default>(&mut self) -> SystemId {
        self.find_system::<S>().or_else(|| self.add_system(|_| S::default())).expect("a host leaves ids to spare")
    }

    #[inline]
    pub(crate) fn system(&self, id: SystemId) -> Rc<dyn ConstraintSystem> {
        self.store.systems.0[usize::from(id.0)].1.clone()
    }

    pub(crate) fn system_name(&self, id: SystemId) -> &'static str {
        self.system(id).name()
    }

    /// The systems that refine extents, and that some space has told a fact of a variable.
    pub(super) fn refining_systems(&self, var: Value) -> Vec<SystemId> {
        let Some(annex) = self.annex(var) else { return Vec::new() };
        let systems =
            self.store.annexes[annex].others_among(super::aspect::OWN).filter_map(|(aspect, _)| aspect.system());
        systems.filter(|&system| self.system(system).refines_extents()).collect()
    }

    #[inline]
    pub(crate) fn solver_of(&self, space: SpaceId, system: SystemId) -> Option<&dyn Solver> {
        self.spaces[space].ledger().solver(system)
    }

    /// The solver of a type that a space has.
    #[inline]
    pub fn solver<T: Solver>(&self, space: SpaceId) -> Option<&T> {
        self.spaces[space].ledger().solvers().find_map(|(_, solver)| (solver as &dyn Any).downcast_ref())
    }

    /// Likewise, to change it.
    #[inline]
    pub fn solver_mut<T: Solver>(&mut self, space: SpaceId) -> Option<&mut T> {
        self.spaces[space].ledger_mut().solvers_mut().find_map(|solver| (solver as &mut dyn Any).downcast_mut())
    }

    /// Gives a space a system's solver, or takes it away. Returns the one that it had.
    pub fn replace_solver<T: Solver>(
        &mut self,
        space: SpaceId,
        system: SystemId,
        solver: Option<Box<T>>,
    ) -> Option<Box<T>> {
        let old = self.spaces[space].ledger_mut().replace_solver(system, solver.map(|solver| solver as _))?;
        (old as Box<dyn Any>).downcast().ok()
    }

    /// Leaves to a new thread of a space one of a system's own facts, whose telling an interrupt has cut short.
    pub fn tell_later(&mut self, space: SpaceId, system: SystemId, var: Value, value: Value) {
        let tell: &[Builtin] = builtins! {
            "tell" => |machine: &mut Machine, system: usize, var: Value, value: Value| {
                machine.tell_fact(var, Aspect::Own(SystemId(system as u16)), value)
            },
        };
        let tell = self.own_builtin(tell[0]);
        self.spawn_in(space, tell, &[Value::small(system.0.into()), var, value]);
    }

    /// Has a space's status worked out again, as its solver may no longer be [active](Solver::is_active).
    pub fn reconsider(&mut self, space: SpaceId) {
        self.spaces.unsettle(space);
    }

    /// Has a space's systems [judge](ConstraintSystem::judge) it before anybody relies on what it depends on.
    pub fn judge_later(&mut self, space: SpaceId) {
        self.spaces[space].ledger_mut().is_unjudged = true;
        self.spaces.unsettle(space);
    }

    #[inline]
    pub(crate) fn judge(&mut self, space: SpaceId) {
        if self.spaces[space].ledger().is_unjudged {
            self.spaces[space].ledger_mut().is_unjudged = false;
            self.systems_of(space).into_iter().for_each(|system| self.system(system).judge(self, space));
        }
    }

    /// The systems that have a solver in a space.
    pub(super) fn systems_of(&self, space: SpaceId) -> SmallVec<[SystemId; 4]> {
        self.spaces[space].ledger().solvers().map(|(system, _)| system).collect()
    }

    /// Takes away a space's solvers and their seats, and returns what they were told.
    pub(crate) fn dissolve_solvers(&mut self, space: SpaceId, is_uprooted: bool) -> Vec<Goal> {
        let systems = (0..self.store.systems.0.len()).map(|index| SystemId(index as u16));
        let systems = if is_uprooted { systems.collect() } else { self.systems_of(space) };
        systems.into_iter().filter_map(|system| self.system(system).dissolve(self, space, is_uprooted)).collect()
    }
}
