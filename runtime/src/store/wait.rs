//! Waiting and need.
//!
//! A waiter names a variable and an aspect, and only a tell of that aspect in its own space or above wakes it. A
//! thread that several variables could wake is listed on each; its ticket tells the others that it has gone.

use super::{Aspect, NEEDED, Position, Watchers};
use crate::scheduler::Ticket;
use crate::{Machine, Stop, ThreadId, Value};
use smallvec::SmallVec;

/// One thing that would wake a thread.
#[derive(Clone, Copy, Debug)]
pub struct Wait {
    /// The variable.
    pub var: Value,
    /// What must become known of it.
    pub aspect: Aspect,
}

impl Machine {
    /// Makes an unbound variable needed, and adds it to what the running thread is about to wait for.
    #[inline]
    pub fn wait_for(&mut self, var: Value, aspect: Aspect) -> Stop {
        self.need(var);
        self.wait_quietly(var, aspect)
    }

    /// Like [`wait_for`](Machine::wait_for), but leaves a lazy value alone.
    #[inline]
    pub fn wait_quietly(&mut self, var: Value, aspect: Aspect) -> Stop {
        self.waits.push(Wait { var, aspect });
        Stop::Wait
    }

    /// Whether a resolved value is needed. Anything but a variable is.
    #[inline]
    pub fn is_needed(&self, value: Value) -> bool {
        !value.is_var() || self.heap[value.index()].0 & NEEDED != 0
    }

    /// Makes a resolved value needed. Need is not situated: every space sees it.
    #[inline(always)]
    pub fn need(&mut self, value: Value) {
        if self.is_needed(value) || self.spoils_excursion() || self.is_probing() {
            return;
        }
        let state = Value(self.heap[value.index()].0 | NEEDED);
        // A flag refers to nothing, so it needs no write barrier.
        self.heap.overwrite(value.index(), state);
        if !matches!(Watchers::of(state), Watchers::Nobody) {
            self.wake_for_need(value, state);
        }
    }

    fn wake_for_need(&mut self, var: Value, state: Value) {
        match Watchers::of(state) {
            Watchers::One(ticket)
                if self.scheduler[ticket.thread].waits().first().is_some_and(|wait| wait.aspect == Aspect::Need) =>
            {
                self.wake(ticket)
            }
            Watchers::Annex(annex) => {
                let mut waiters = SmallVec::<[Ticket; 2]>::new();
                if let Some(site) = self.store.annexes[annex].existing_site(Aspect::Need) {
                    site.waiters.drain_below(&Position::default(), |tickets| waiters.extend(tickets));
                }
                for ticket in waiters {
                    self.trace_telling(var, Aspect::Need);
                    self.wake(ticket);
                }
            }
            _ => {}
        }
    }

    /// Lists a waiting thread on an unbound variable.
    #[inline(always)]
    pub(crate) fn enlist(&mut self, var: Value, aspect: Aspect, ticket: Ticket) {
        let state = self.heap[var.index()];
        let is_vacant = match Watchers::of(state) {
            Watchers::Nobody => true,
            Watchers::One(other) => !other.is_current(&self.scheduler),
            Watchers::Annex(_) => false,
        };
        if is_vacant && self.scheduler[ticket.thread].waits().len() == 1 {
            self.heap.set(var.index(), Watchers::One(ticket).with_flags_of(state));
        } else {
            self.enlist_in_annex(var, aspect, ticket);
        }
    }

    fn enlist_in_annex(&mut self, var: Value, aspect: Aspect, ticket: Ticket) {
        let annex = self.ensure_annex(var);
        let position = self.spaces[self.scheduler[ticket.thread].space()].position();
        self.store.annexes[annex].site_mut(aspect).waiters.entry(position, SmallVec::new).push(ticket);
        self.pacing.borrow(16);
    }

    /// Deals with a waiter on a variable that has been bound in place. If that was to a variable of which the waiter
    /// knows just as little, it sleeps on there.
    pub(super) fn pass_waiter(&mut self, ticket: Ticket, aspect: Aspect, var: Value, value: Value) {
        if !ticket.is_current(&self.scheduler) {
            return;
        }
        let space = self.scheduler[ticket.thread].space();
        let learns_nothing = value.is_var()
            && self.home_of(var) == self.home_of(value)
            && self.fact_in(space, value, Aspect::Value).is_none()
            && match aspect {
                Aspect::Value => true,
                Aspect::Need => !self.is_needed(value),
                Aspect::Identity => false,
                _ => !self.is_confined(space, value),
            };
        // A traced waiter stays in an annex.
        self.trace(|machine, _| _ = learns_nothing.then(|| machine.ensure_annex(value)));
        if learns_nothing { self.enlist(value, aspect, ticket) } else { self.wake(ticket) }
    }

    /// The number of threads that wait on a resolved value.
    pub fn waiter_count(&self, value: Value) -> usize {
        self.waiters(value).collect::<rustc_hash::FxHashSet<_>>().len()
    }

    /// Those threads, each once for each aspect.
    pub(crate) fn waiters(&self, value: Value) -> impl Iterator<Item = ThreadId> {
        let mut tickets = Vec::new();
        match value.is_var().then(|| Watchers::of(self.heap[value.index()])) {
            Some(Watchers::One(ticket)) => tickets.push(ticket),
            Some(Watchers::Annex(annex)) => {
                let annex = &self.store.annexes[annex];
                for site in annex.others.values().map(|site| &**site).chain([&annex.value]) {
                    site.waiters.below(&Position::default()).for_each(|(_, waiters)| tickets.extend(waiters));
                }
            }
            _ => {}
        }
        tickets.into_iter().filter(|ticket| ticket.is_current(&self.scheduler)).map(|ticket| ticket.thread)
    }
}
