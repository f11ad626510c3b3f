//! Telling a constraint: Figure 2 of *Situated Simplification*.
//!
//! A tell solves its own goals first. The entries that it displaces from the spaces below are then told again, each in
//! its own space; one that clashes fails that space and no other. Only entries on the variables that the tell touched
//! are ever looked at.

use super::annex::{outranking, rank_of};
use super::aspect::{FIELDS, OWN};
use super::{Aspect, Confined, EntryId, FUTURE, Fact, Seat, Watchers};
use crate::space::SpaceId;
use crate::value::{CONS, Kind, RECORD, Value};
use crate::{Machine, Outcome};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use std::cmp::Reverse;
use std::collections::VecDeque;

/// How many pairs of records a tell takes apart before it suspects a cycle, and keeps secondary bindings.
pub(super) const UNCHECKED_PAIRS: usize = 48;

/// Something to tell. A goal is reached before the machine next runs, so it may hold values.
pub enum Goal {
    /// An equation.
    Equal(Value, Value),
    /// An equation whose sides are known to agree on their facts. Checking first lets a failed tell change neither.
    #[doc(hidden)]
    Agreed(Value, Value),
    /// A fact of any value.
    Fact(Fact),
    /// Whatever else a system has to do.
    Task(Box<Task>),
}

type Task = dyn FnOnce(&mut Machine, SpaceId, Teller) -> Outcome<()>;

impl Goal {
    /// A function that tells something in a space.
    pub fn task(task: impl FnOnce(&mut Machine, SpaceId, Teller) -> Outcome<()> + 'static) -> Goal {
        Goal::Task(Box::new(task))
    }
}

/// Who tells, which decides what becomes of an equation that would bind a future.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Teller {
    /// The running thread waits.
    Thread,
    /// The store cannot wait, and leaves the equation to a new thread.
    Store,
    /// A test, whose space is never merged, binds it like any other variable.
    Trial,
}

/// The paper's multiset E.
#[derive(Default)]
pub(super) struct Agenda {
    own: Vec<Goal>,
    below: VecDeque<(SpaceId, Goal)>,
    /// The pairs whose facts are being compared.
    agreeing: FxHashSet<(Value, Value)>,
    pairs: usize,
    /// How many facts have ever been passed from one variable to another.
    pub(super) facts_passed: usize,
    /// Whether an equation has been left for later.
    pub(super) is_partial: bool,
    /// The equations that the running thread will wait for.
    pub(super) postponed: Vec<(Value, Value)>,
}

impl Machine {
    /// Tells `left = right` in the current space.
    #[inline]
    pub fn unify(&mut self, left: Value, right: Value) -> Outcome<()> {
        if self.heap.is_trailing() {
            return self.unify_plainly(left, right);
        }
        let (one, other) = (self.heap.follow(left), self.heap.follow(right));
        if self.bind_simply(one, other) || self.bind_simply(other, one) {
            Ok(())
        } else {
            self.unify_fully(left, right)
        }
    }

    /// The common tell: a variable of the current space, with one waiter at most, gets a value.
    #[inline]
    pub(crate) fn bind_simply(&mut self, var: Value, value: Value) -> bool {
        if !var.is_var() || value.is_var() || self.heap[var.index() + 1] != self.space.into() {
            return false;
        }
        let state = self.heap[var.index()];
        state.is(Kind::Unbound) && state.0 & FUTURE == 0 && self.bind_plain(var, state, value)
    }

    /// Binds in place a variable that has no annex, to something that is no variable.
    #[inline(always)]
    fn bind_plain(&mut self, var: Value, state: Value, value: Value) -> bool {
        match Watchers::of(state) {
            Watchers::Nobody => {}
            Watchers::One(ticket) => self.wake_only(ticket),
            Watchers::Annex(_) => return false,
        }
        self.heap.set(var.index(), value);
        true
    }

    /// Binds a future in its home, whichever space is current. Does nothing to anything but an unbound future.
    #[inline]
    pub fn bind_future(&mut self, future: Value, value: Value) {
        if !future.is_var() {
            return;
        }
        let state = self.heap[future.index()];
        if state.is(Kind::Unbound) && (value.is_var() || !self.bind_plain(future, state, value)) {
            let home = self.home_of(future);
            let value = self.resolve_in(home, value);
            if value != future {
                self.bind(home, future, value);
                self.revisit();
            }
        }
    }

    /// Tells a fact in the current space.
    pub fn tell_fact(&mut self, var: Value, aspect: Aspect, value: Value) -> Outcome<()> {
        self.tell(self.space, Goal::Fact(Fact { var, aspect, value }), Teller::Thread)
    }

    pub(crate) fn tell(&mut self, space: SpaceId, goal: Goal, teller: Teller) -> Outcome<()> {
        let outcome = self.solve(space, goal, teller);
        self.revisit();
        self.unless_postponed(outcome)
    }

    /// Makes a tell of what `begin` does in a space, with all the goals that it pursues.
    #[inline]
    pub fn tell_with(
        &mut self,
        space: SpaceId,
        teller: Teller,
        begin: impl FnOnce(&mut Machine) -> Outcome<()>,
    ) -> Outcome<()> {
        let begun = begin(self);
        self.conclude(space, begun, teller)
    }

    fn conclude(&mut self, space: SpaceId, begun: Outcome<()>, teller: Teller) -> Outcome<()> {
        let outcome = match self.store.agenda.own.pop().filter(|_| begun.is_ok()) {
            Some(goal) => self.solve(space, goal, teller),
            None => begun,
        };
        self.store.agenda.own.clear();
        self.revisit();
        self.unless_postponed(outcome)
    }

    /// Who tells in a space when none of its threads does.
    #[inline]
    pub(crate) fn teller_for(&self, space: SpaceId) -> Teller {
        if self.spaces[space].is_trial() { Teller::Trial } else { Teller::Store }
    }

    /// Tells the spaces below what is in store for them.
    #[inline]
    pub(crate) fn revisit(&mut self) {
        if !self.store.agenda.below.is_empty() {
            self.revisit_all();
        }
    }

    fn revisit_all(&mut self) {
        while let Some((space, goal)) = self.store.agenda.below.pop_front() {
            let teller = self.teller_for(space);
            if self.spaces[space].is_active() && self.solve(space, goal, teller).is_err() {
                self.fail_space(space);
            }
        }
    }

    pub(super) fn solve(&mut self, space: SpaceId, goal: Goal, teller: Teller) -> Outcome<()> {
        (self.store.agenda.pairs, self.store.agenda.is_partial) = (0, false);
        let mut next = Some(goal);
        let mut outcome = Ok(());
        while let Some(goal) = next {
            outcome = match goal {
                Goal::Equal(left, right) => self.equate(space, left, right, false, teller),
                Goal::Agreed(left, right) => self.equate(space, left, right, true, teller),
                Goal::Fact(fact) => self.solve_fact(space, fact, teller),
                Goal::Task(task) => task(self, space, teller),
            };
            next = self.store.agenda.own.pop().filter(|_| outcome.is_ok());
        }
        self.store.agenda.own.clear();
        if !self.store.agenda.agreeing.is_empty() {
            self.store.agenda.agreeing = FxHashSet::default();
        }
        // Only a space below the root compares the same terms again, and only a tell that went through proves them equal.
        let Agenda { pairs, is_partial, .. } = self.store.agenda;
        if pairs > UNCHECKED_PAIRS && (outcome.is_err() || is_partial || space == SpaceId::ROOT) {
            self.spaces[space].ledger_mut().secondary = None;
        }
        outcome
    }

    fn equate(&mut self, space: SpaceId, left: Value, right: Value, agreed: bool, teller: Teller) -> Outcome<()> {
        let (left, right) = (self.resolve_in(space, left), self.resolve_in(space, right));
        if left == right {
            return Ok(());
        }
        let bindable = |value: Value| value.is_var() && (teller == Teller::Trial || !self.is_future(value));
        let (var, value) = match (bindable(left), bindable(right)) {
            (true, true) if self.binds_first(space, right, left) => (right, left),
            (true, _) => (left, right),
            (false, true) => (right, left),
            (false, false) => return self.decompose(space, left, right, teller),
        };
        if !self.is_confined(space, var) {
            self.bind(space, var, value);
            return Ok(());
        }
        if self.is_opaque(value, teller) {
            return self.postpone(space, var, value, teller);
        }
        let extent = self.fact_in(space, var, Aspect::Extent);
        if let Some(system) = extent.and_then(|extent| Confined::of(extent).owner())
            && let Some(outcome) = self.system(system).equate(self, space, var, value, teller)
        {
            return outcome;
        }
        let mut facts: SmallVec<[(Aspect, Value); 4]> =
            extent.map(|extent| (Aspect::Extent, extent)).into_iter().collect();
        facts.extend(self.facts_among(space, var, *OWN.start()..=*FIELDS.end()));
        // That it is some record goes without saying, and a clash is better told by the feature.
        let is_implied = extent == Some(super::ANY_RECORD) && facts.last().is_some_and(|(it, _)| FIELDS.contains(it));
        if agreed {
            self.bind(space, var, value);
        } else if self.store.agenda.agreeing.insert((var, value)) {
            self.store.agenda.own.push(Goal::Agreed(var, value));
        } else {
            return Ok(());
        }
        self.store.agenda.facts_passed += facts.len();
        // Line 14. They are told before the binding and again after it, as a cycle may have added some in between.
        let on_value = |(aspect, fact): (Aspect, Value)| Goal::Fact(Fact { var: value, aspect, value: fact });
        self.store.agenda.own.extend(facts.into_iter().skip(is_implied.into()).rev().map(on_value));
        Ok(())
    }

    /// Binds a variable whose extent a solver keeps. The solver has been told, and the other systems will be.
    pub fn bind_seated(&mut self, space: SpaceId, var: Value, value: Value) {
        if !self.is_unwatched(var) {
            for (aspect, fact) in self.facts_among(space, var, OWN).collect::<Vec<_>>() {
                self.pursue(Goal::Fact(Fact { var: value, aspect, value: fact }));
            }
        }
        self.bind(space, var, value);
    }

    /// Line 9: a local variable is bound to a global one. Among equals, one that is free, then the one of lower rank, and
    /// then the younger. So no chain grows long, and no fact or waiter is moved often.
    fn binds_first(&mut self, space: SpaceId, var: Value, other: Value) -> bool {
        let mut key = |var: Value| {
            (self.level_of(var), !self.is_confined(space, var), Reverse(rank_of(self.heap[var.index()])), var)
        };
        key(var) > key(other)
    }

    /// Lines 18 to 22, and what no tell can bind: futures and failed values.
    fn decompose(&mut self, space: SpaceId, left: Value, right: Value, teller: Teller) -> Outcome<()> {
        if self.is_opaque(left, teller) || self.is_opaque(right, teller) {
            return self.postpone(space, left, right, teller);
        }
        if !self.same_constructor(left, right) {
            return Err(self.clash(left, right));
        }
        self.store.agenda.pairs += 1;
        if left.is_compound() && (self.store.agenda.pairs <= UNCHECKED_PAIRS || self.bind_secondary(space, left, right))
        {
            let mut goals = std::mem::take(&mut self.store.agenda.own);
            goals.extend(self.fields(left).iter().zip(self.fields(right)).rev().map(|(&a, &b)| Goal::Equal(a, b)));
            self.store.agenda.own = goals;
        }
        Ok(())
    }

    /// Whether a resolved value is one that a teller can neither bind nor look into: a future or a failed value.
    #[inline]
    pub fn is_opaque(&self, value: Value, teller: Teller) -> bool {
        self.heap.holds(value, Kind::Failed) || (teller != Teller::Trial && self.is_future(value))
    }

    /// Whether two determined values that are not the same word are equal but for their fields.
    pub(super) fn same_constructor(&self, left: Value, right: Value) -> bool {
        match (left.tag(), right.tag()) {
            (CONS, CONS) => true,
            (RECORD, RECORD) => self.heap[left.index()] == self.heap[right.index()],
            _ => self.same_scalar(left, right),
        }
    }

    /// Notes that two records are equal in a space. Tells whether that is news.
    fn bind_secondary(&mut self, space: SpaceId, left: Value, right: Value) -> bool {
        self.spaces[space].ledger_mut().secondary.get_or_insert_default().union(left, right)
    }

    /// Lines 10 to 15 and 24 to 26. The variable is unbound in the space, and the value is resolved there.
    fn bind(&mut self, space: SpaceId, var: Value, value: Value) {
        let in_place = self.home_of(var) == space;
        if value.is_var() {
            self.heap.overwrite(value.index(), outranking(self.heap[value.index()], self.heap[var.index()]));
            if self.is_needed(var) {
                self.need(value);
            }
        }
        let state = self.heap[var.index()];
        if in_place && self.annex(var).is_none() {
            self.heap.set(var.index(), value);
            if let Watchers::One(ticket) = Watchers::of(state)
                && ticket.is_current(&self.scheduler)
            {
                self.pass_waiter(ticket, self.scheduler[ticket.thread].waits()[0].aspect, var, value);
            }
            return;
        }

        let (annex, position) = (self.ensure_annex(var), self.spaces[space].position().clone());
        self.trace_telling(var, Aspect::Value);
        let mut displaced = SmallVec::<[EntryId; 2]>::new();
        let mut waiters = SmallVec::<[_; 2]>::new();
        for (aspect, site) in self.store.annexes[annex].sites_mut() {
            site.entries.drain_below(&position, |id| displaced.push(id));
            site.waiters
                .drain_below(&position, |tickets| waiters.extend(tickets.into_iter().map(|ticket| (ticket, aspect))));
        }
        if value.is_var() {
            // Lines 12 and 13: an entry that leads back to the variable would close a cycle. Only a variable with an
            // annex is searched for, so the one that takes its place gets an annex too.
            let other = self.ensure_annex(value);
            let entries = self.store.annexes[other].value.entries.below(&position);
            let circular: Vec<EntryId> =
                entries.map(|(_, &id)| id).filter(|id| self.resolve_in(id.space, value) == var).collect();
            for id in circular {
                displaced.extend(self.store.annexes[other].value.entries.remove(self.spaces[id.space].position()));
            }
        }
        for id in displaced {
            // The space's own facts are passed on by `equate`.
            self.retell(space, id);
        }
        if in_place {
            self.heap.set(var.index(), value);
            self.store.annexes.release(annex);
            waiters.into_iter().for_each(|(ticket, aspect)| self.pass_waiter(ticket, aspect, var, value));
        } else {
            self.record_fact(space, Fact { var, aspect: Aspect::Value, value });
            waiters.into_iter().for_each(|(ticket, _)| self.wake(ticket));
            self.need(var);
            self.need(value);
        }
    }

    fn solve_fact(&mut self, space: SpaceId, fact: Fact, teller: Teller) -> Outcome<()> {
        if let Some(seat) = Seat::of(fact.value).filter(|_| fact.aspect.nests()) {
            return self.system(seat.system).reseat(self, space, seat.number, teller);
        }
        let var = self.operand(space, fact.var, teller)?;
        let fact = Fact { var, ..fact };
        self.trace_telling_fact(fact);
        let holds = match fact.aspect {
            Aspect::Extent if var.is_var() => return self.confine(space, var, fact.value, teller),
            Aspect::Own(system) if var.is_var() => return self.system(system).tell(self, space, fact, teller),
            _ if var.is_var() => return self.tell_of_record(space, fact, teller),
            Aspect::Extent => self.extent_admits(fact.value, var),
            Aspect::Own(system) => self.system(system).admits(self, fact),
            _ => self.record_admits(fact),
        };
        if holds { Ok(()) } else { Err(self.refute(fact)) }
    }

    /// Resolves a value that something is to be told of. A thread waits for a future, and raises a failed value. The
    /// store can do neither, so it tells a new variable instead, and leaves it to a thread to make the two equal.
    #[inline]
    pub fn operand(&mut self, space: SpaceId, value: Value, teller: Teller) -> Outcome<Value> {
        let value = self.resolve_in(space, value);
        if !self.is_opaque(value, teller) {
            return Ok(value);
        }
        if teller != Teller::Store {
            self.unless_failed(value)?;
            return Err(self.wait_for(value, Aspect::Value));
        }
        let stand_in = self.fresh_in(space);
        self.spawn_equation(space, value, stand_in);
        Ok(stand_in)
    }

    /// Adds a goal to the tell that is under way.
    #[inline]
    pub fn pursue(&mut self, goal: Goal) {
        self.store.agenda.own.push(goal);
    }

    /// Has a goal told in a space below, once the tell that is under way is done. News of `var` is the reason.
    pub fn pursue_below(&mut self, space: SpaceId, var: Value, goal: Goal) {
        self.trace_revisit(space, var);
        self.defer_below(space, goal);
    }

    /// Likewise, for no reason that a trace would show.
    pub fn defer_below(&mut self, space: SpaceId, goal: Goal) {
        self.store.agenda.below.push_back((space, goal));
    }

    /// Takes an entry from its space. Unless that is the teller's, it is told again once this tell is done.
    pub(super) fn retell(&mut self, teller: SpaceId, id: EntryId) {
        let entry = self.take_entry(id);
        if let Some(goal) = entry.goal().filter(|_| id.space != teller) {
            self.trace(|machine, tracer| tracer.displaced(machine, id.space, entry.fact));
            self.store.agenda.below.push_back((id.space, goal));
        }
    }
}
