//! Telling a constraint: Figure 2 of *Situated Simplification*.
//!
//! A tell solves its own goals first. The entries that it displaces from the spaces below are then told again, each in
//! its own space; one that clashes fails that space and no other. Only entries on the variables that the tell touched
//! are ever looked at.

use super::{Aspect, Entry, EntryId, FUTURE, Fact, Watchers};
use crate::space::SpaceId;
use crate::value::{CONS, Kind, RECORD, Value};
use crate::{Builtin, Machine, Outcome, Stop};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use std::collections::VecDeque;

/// How many pairs of records a tell takes apart before it suspects a cycle, and keeps secondary bindings.
pub(super) const UNCHECKED_PAIRS: usize = 48;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Goal {
    Equal(Value, Value),
    /// An equation whose sides are known to agree on their facts. Checking first lets a failed tell change neither.
    Agreed(Value, Value),
    Fact(Fact),
}

impl From<Entry> for Goal {
    fn from(Entry { var, aspect, value, .. }: Entry) -> Goal {
        if aspect == Aspect::Value { Goal::Equal(var, value) } else { Goal::Fact(Fact { var, aspect, value }) }
    }
}

/// Who tells, which decides what becomes of an equation that would bind a future.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Teller {
    /// The running thread waits.
    Thread,
    /// The store cannot wait, and leaves the equation to a new thread.
    Store,
    /// A test in a space that is then discarded binds it like any other variable.
    Trial,
}

/// The paper's multiset E.
#[derive(Default)]
pub(crate) struct Agenda {
    own: Vec<Goal>,
    below: VecDeque<(SpaceId, Goal)>,
    /// The pairs whose facts are being compared.
    agreeing: FxHashSet<(Value, Value)>,
    pairs: usize,
}

impl Machine {
    /// Tells `left = right` in the current space.
    #[inline]
    pub fn unify(&mut self, left: Value, right: Value) -> Outcome<()> {
        if self.bind_simply(left, right) {
            Ok(())
        } else {
            self.tell(self.space, Goal::Equal(left, right), Teller::Thread)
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

    pub(crate) fn tell(&mut self, space: SpaceId, goal: Goal, teller: Teller) -> Outcome<()> {
        let outcome = self.solve(space, goal, teller);
        self.revisit();
        outcome
    }

    /// Finishes a tell that a system has begun by itself, with an outcome so far.
    pub(crate) fn conclude(&mut self, space: SpaceId, begun: Outcome<()>, teller: Teller) -> Outcome<()> {
        let outcome = match self.agenda.own.pop().filter(|_| begun.is_ok()) {
            Some(goal) => self.solve(space, goal, teller),
            None => begun,
        };
        self.agenda.own.clear();
        self.revisit();
        outcome
    }

    fn revisit(&mut self) {
        while let Some((space, goal)) = self.agenda.below.pop_front() {
            if self.spaces[space].is_active() && self.solve(space, goal, Teller::Store).is_err() {
                self.fail_space(space);
            }
        }
    }

    fn solve(&mut self, space: SpaceId, goal: Goal, teller: Teller) -> Outcome<()> {
        self.agenda.pairs = 0;
        let mut next = Some(goal);
        let mut outcome = Ok(());
        while let Some(goal) = next {
            outcome = match goal {
                Goal::Equal(left, right) => self.equate(space, left, right, false, teller),
                Goal::Agreed(left, right) => self.equate(space, left, right, true, teller),
                Goal::Fact(fact) => self.solve_fact(space, fact, teller),
            };
            next = self.agenda.own.pop().filter(|_| outcome.is_ok());
        }
        self.agenda.own.clear();
        if !self.agenda.agreeing.is_empty() {
            self.agenda.agreeing = FxHashSet::default();
        }
        // Only a space below the root compares the same terms again, and only a tell that went through proves them equal.
        if self.agenda.pairs > UNCHECKED_PAIRS && (outcome.is_err() || space == SpaceId::ROOT) {
            self.secondary = Default::default();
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
            (true, true) if self.binds_first(right, left) => (right, left),
            (true, _) => (left, right),
            (false, true) => (right, left),
            (false, false) => return self.decompose(space, left, right, teller),
        };
        let facts: SmallVec<[(Aspect, Value); 4]> = self.facts_in(space, var).collect();
        if let Some(outcome) =
            facts.first().and_then(|(aspect, _)| aspect.system().equate(self, space, var, value, teller))
        {
            return outcome;
        }
        if agreed || facts.is_empty() {
            self.bind(space, var, value);
        } else if self.agenda.agreeing.insert((var, value)) {
            self.agenda.own.push(Goal::Agreed(var, value));
        } else {
            return Ok(());
        }
        // Line 14. They are told before the binding and again after it, as a cycle may have added some in between.
        let on_value = |(aspect, fact): (Aspect, Value)| Goal::Fact(Fact { var: value, aspect, value: fact });
        self.agenda.own.extend(facts.into_iter().rev().map(on_value));
        Ok(())
    }

    /// Line 9: a local variable is bound to a global one. Among equals, the one that carries less, or is younger.
    fn binds_first(&mut self, var: Value, other: Value) -> bool {
        let mut rank = |var: Value| (self.level_of(var), self.annex(var).is_none(), var);
        rank(var) > rank(other)
    }

    /// Lines 18 to 22, and what no tell can bind: futures and failed values.
    fn decompose(&mut self, space: SpaceId, left: Value, right: Value, teller: Teller) -> Outcome<()> {
        if self.is_opaque(left) || self.is_opaque(right) {
            return self.postpone(space, left, right, teller);
        }
        if !self.same_constructor(left, right) {
            return Err(self.clash(left, right));
        }
        self.agenda.pairs += 1;
        if left.is_compound() && (self.agenda.pairs <= UNCHECKED_PAIRS || self.bind_secondary(space, left, right)) {
            let mut goals = std::mem::take(&mut self.agenda.own);
            goals.extend(self.fields(left).iter().zip(self.fields(right)).rev().map(|(&a, &b)| Goal::Equal(a, b)));
            self.agenda.own = goals;
        }
        Ok(())
    }

    fn is_opaque(&self, value: Value) -> bool {
        value.is_var() || self.heap.holds(value, Kind::Failed)
    }

    pub(crate) fn postpone(&mut self, space: SpaceId, left: Value, right: Value, teller: Teller) -> Outcome<()> {
        if teller == Teller::Store {
            self.spawn_equation(space, left, right);
            return Ok(());
        }
        for side in [self.unless_failed(left)?, self.unless_failed(right)?] {
            if side.is_var() {
                self.wait_for(side, Aspect::Value);
            }
        }
        Err(Stop::Wait)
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
        self.secondary.union((space, left), (space, right))
    }

    /// Lines 10 to 15 and 24 to 26. The variable is unbound in the space, and the value is resolved there.
    pub(crate) fn bind(&mut self, space: SpaceId, var: Value, value: Value) {
        let in_place = self.home_of(var) == space;
        if value.is_var() && self.is_needed(var) {
            self.need(value);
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
        self.trace_telling(Some((var, Aspect::Value)));
        let mut displaced = SmallVec::<[EntryId; 2]>::new();
        let mut waiters = SmallVec::<[_; 2]>::new();
        for (aspect, site) in self.annexes[annex].sites_mut() {
            site.entries.drain_below(&position, |id| displaced.push(id));
            site.waiters
                .drain_below(&position, |tickets| waiters.extend(tickets.into_iter().map(|ticket| (ticket, aspect))));
        }
        if value.is_var() {
            // Lines 12 and 13: an entry that leads back to the variable would close a cycle. Only a variable with an
            // annex is searched for, so the one that takes its place gets an annex too.
            let other = self.ensure_annex(value);
            let entries = self.annexes[other].value.entries.below(&position);
            let circular: Vec<EntryId> =
                entries.map(|(_, &id)| id).filter(|id| self.resolve_in(id.space, value) == var).collect();
            for id in circular {
                displaced.extend(self.annexes[other].value.entries.remove(self.spaces[id.space].position()));
            }
        }
        for id in displaced {
            // The space's own facts are passed on by `equate`.
            self.retell(space, id);
        }
        if in_place {
            self.heap.set(var.index(), value);
            self.annexes.release(annex);
            waiters.into_iter().for_each(|(ticket, aspect)| self.pass_waiter(ticket, aspect, var, value));
        } else {
            self.record_fact(space, Fact { var, aspect: Aspect::Value, value });
            waiters.into_iter().for_each(|(ticket, _)| self.wake(ticket));
            self.need(var);
            self.need(value);
        }
    }

    /// Tells a fact of a constraint system.
    fn solve_fact(&mut self, space: SpaceId, fact: Fact, teller: Teller) -> Outcome<()> {
        let (var, system) = (self.resolve_in(space, fact.var), fact.aspect.system());
        if system.is_for_solver(fact) {
            return system.tell_solver(self, space, fact, teller);
        }
        let fact = Fact { var, ..fact };
        self.trace_telling(Some((var, fact.aspect)));
        if self.heap.holds(var, Kind::Failed) || (self.is_future(var) && teller != Teller::Trial) {
            return self.postpone_fact(space, fact, teller);
        }
        if var.is_var() {
            system.tell(self, space, fact, teller)
        } else if system.check(self, fact) {
            Ok(())
        } else {
            Err(self.refute(fact))
        }
    }

    /// A fact on a future or a failed value must wait or raise. The store leaves that to a thread, by way of a stand-in.
    fn postpone_fact(&mut self, space: SpaceId, fact: Fact, teller: Teller) -> Outcome<()> {
        if teller != Teller::Store {
            return self.determined(fact.var).map(drop);
        }
        let stand_in = self.fresh_in(space);
        self.pursue(Goal::Fact(Fact { var: stand_in, ..fact }));
        self.postpone(space, fact.var, stand_in, teller)
    }

    /// Leaves to a new thread a fact on a domain or on frames, whose telling an interrupt has cut short.
    pub(crate) fn tell_later(&mut self, space: SpaceId, Fact { var, aspect, value }: Fact) {
        let tell: &[Builtin] = crate::builtins! {
            "" => |machine: &mut Machine, var: Value, value: Value, is_domain: bool| {
                machine.tell_fact(var, if is_domain { Aspect::Domain } else { Aspect::Frames }, value)
            },
        };
        let tell = self.add_builtin(tell[0]);
        self.spawn_in(space, tell, &[var, value, Value::bool(aspect == Aspect::Domain)]);
    }

    /// Adds a goal to the tell that is under way.
    pub(crate) fn pursue(&mut self, goal: Goal) {
        self.agenda.own.push(goal);
    }

    /// Has a fact told in a space below, once the tell that is under way is done.
    pub(crate) fn pursue_below(&mut self, space: SpaceId, fact: Fact) {
        self.trace(|machine, tracer| tracer.revisited(machine, space, fact.var, None));
        self.agenda.below.push_back((space, Goal::Fact(fact)));
    }

    /// Takes an entry from its space. Unless that is the teller's, it is told again once this tell is done.
    pub(super) fn retell(&mut self, teller: SpaceId, id: EntryId) {
        let entry = self.take_entry(id);
        if id.space != teller {
            self.trace(|machine, tracer| tracer.revisited(machine, id.space, entry.var, Some(entry.aspect)));
            self.agenda.below.push_back((id.space, entry.into()));
        }
    }
}
