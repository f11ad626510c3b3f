//! Threads, and the changes between runnable, waiting and ended.

use super::control::Hold;
use crate::heap::{Recycle, Table, table_id};
use crate::space::{INDEPENDENT, SpaceId};
use crate::store::{Aspect, Wait};
use crate::vm::{Code, Cursor};
use crate::{Machine, Value};
use smallvec::SmallVec;

table_id!(
    /// A thread. Like a [`Value`], it is good until its machine next runs.
    pub ThreadId
);

/// The largest stack, in words, that an ended thread leaves to the next user of its slot.
const REUSED_STACK: usize = 256;

/// A thread's share of the time.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Priority {
    Low,
    #[default]
    Medium,
    High,
}

/// What a thread is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ThreadState {
    /// It runs, or waits for its turn.
    Runnable,
    /// It waits on variables.
    Waiting,
    /// It has returned or died, or its space has failed.
    #[default]
    Ended,
}

/// A thread during one stay in a run queue or on a variable. Each wake-up starts a new epoch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Ticket {
    pub thread: ThreadId,
    pub epoch: u32,
}

impl Ticket {
    /// Whether the thread is still waiting as it was when the ticket was issued.
    #[inline]
    pub fn is_current(self, threads: &Table<ThreadId, Thread>) -> bool {
        let thread = &threads[self.thread];
        thread.epoch == self.epoch && thread.state == ThreadState::Waiting
    }
}

#[derive(Default)]
pub(crate) struct Thread {
    pub stack: Vec<Value>,
    pub cursor: Cursor,
    pub waits: SmallVec<[Wait; 1]>,
    pub space: SpaceId,
    /// Its index among its space's threads.
    pub seat: u32,
    /// The depth of the highest home that it last waited on, if that is above its space.
    pub reach: u32,
    /// While it waits, that home. While it is runnable, the space that counts it as busy.
    pub charged: SpaceId,
    pub(super) epoch: u32,
    pub(super) state: ThreadState,
    pub priority: Priority,
    pub(super) hold: Hold,
    /// Whether a first-class value names it, so that only the collector may reuse its slot.
    pub(super) exposed: bool,
}

impl Recycle for Thread {
    fn recycle(&mut self) {
        if self.stack.capacity() > REUSED_STACK {
            self.stack = Vec::new();
        }
        self.stack.clear();
        self.waits.clear();
        (self.space, self.charged, self.hold) = (SpaceId::ROOT, SpaceId::ROOT, Hold::Free);
        self.enter(ThreadState::Ended);
    }
}

impl Thread {
    pub fn is_runnable(&self) -> bool {
        self.state == ThreadState::Runnable
    }

    pub fn has_ended(&self) -> bool {
        self.state == ThreadState::Ended
    }

    #[inline]
    fn enter(&mut self, state: ThreadState) {
        // A variable has 24 bits for its waiter's epoch. Wrapping round could at worst cause a needless wake-up.
        (self.state, self.epoch) = (state, (self.epoch + 1) & 0xff_ffff);
    }

    /// Forgets what it no longer needs, and visits the rest.
    pub fn trace(&mut self, code: &mut Code, visit: &mut impl FnMut(&mut Value)) {
        if !self.has_ended() {
            code.clear_dead(&mut self.stack, self.cursor);
            self.retrace(code, visit);
        }
    }

    /// Visits the same again, if it has not run since.
    #[inline]
    pub fn retrace(&mut self, code: &mut Code, visit: &mut impl FnMut(&mut Value)) {
        if self.has_ended() {
            return;
        }
        let extent = code.extent(self.cursor);
        self.stack[..extent].iter_mut().for_each(&mut *visit);
        for wait in &mut self.waits {
            [&mut wait.var].into_iter().chain(wait.aspect.key_mut()).for_each(&mut *visit);
        }
        visit(&mut self.space.into());
        visit(&mut self.charged.into());
    }
}

impl Machine {
    #[inline]
    fn allocate_thread(&mut self, space: SpaceId, priority: Priority) -> ThreadId {
        let (id, thread) = self.threads.allocate();
        (thread.state, thread.priority, thread.reach, thread.exposed) =
            (ThreadState::Waiting, priority, INDEPENDENT, false);
        self.seat_thread(id, space);
        self.scheduler.threads_made += 1;
        self.pacing.borrow(32);
        id
    }

    #[inline]
    pub(crate) fn seat_thread(&mut self, id: ThreadId, space: SpaceId) {
        self.threads[id].space = space;
        if space != SpaceId::ROOT {
            self.threads[id].seat = self.spaces[space].threads.len() as u32;
            self.spaces[space].threads.push(id);
        }
    }

    /// Makes a thread that will call a procedure, and that waits for nothing yet.
    #[inline]
    fn prepare_thread(&mut self, space: SpaceId, procedure: Value, arguments: &[Value]) -> ThreadId {
        let priority =
            if self.is_running() { self.threads[self.thread].priority.min(Priority::Medium) } else { Priority::Medium };
        let id = self.allocate_thread(space, priority);
        let mut stack = std::mem::take(&mut self.threads[id].stack);
        let cursor = self.first_frame(&mut stack, procedure, arguments);
        let thread = &mut self.threads[id];
        (thread.stack, thread.cursor) = (stack, cursor);
        self.trace(|machine, tracer| tracer.spawned(machine, id));
        id
    }

    /// Starts a thread in the current space.
    pub fn spawn(&mut self, procedure: Value, arguments: &[Value]) -> ThreadId {
        self.spawn_in(self.space, procedure, arguments)
    }

    pub(crate) fn spawn_in(&mut self, space: SpaceId, procedure: Value, arguments: &[Value]) -> ThreadId {
        let id = self.prepare_thread(space, procedure, arguments);
        self.make_runnable(id);
        id
    }

    /// Starts a thread that calls a procedure with a variable, once that is needed.
    pub fn spawn_by_need(&mut self, procedure: Value, result: Value) {
        let var = self.resolve(result);
        let id = self.prepare_thread(self.space, procedure, &[var]);
        if self.is_needed(var) {
            self.rouse(id);
        } else {
            self.threads[id].waits.push(Wait { var, aspect: Aspect::Need });
            self.enlist_thread(id);
        }
    }

    /// Leaves to a new thread an equation that must wait or raise.
    pub(crate) fn spawn_equation(&mut self, space: SpaceId, left: Value, right: Value) {
        let equate = self.equation_procedure();
        self.spawn_in(space, equate, &[left, right]);
    }

    /// Copies a waiting thread word for word into another space. It is not yet listed on any variable.
    pub(crate) fn duplicate_thread(&mut self, original: ThreadId, space: SpaceId) -> ThreadId {
        let id = self.allocate_thread(space, self.threads[original].priority);
        let mut stack = std::mem::take(&mut self.threads[id].stack);
        let Thread { cursor, hold, exposed, .. } = self.threads[original];
        let words = &self.threads[original].stack;
        stack.extend_from_slice(&words[..self.code.room(words, cursor)]);
        let waits = match self.threads[original].waits[..] {
            [only] => SmallVec::from_buf([only]),
            ref several => SmallVec::from_slice(several),
        };
        let thread = &mut self.threads[id];
        (thread.stack, thread.waits, thread.cursor, thread.hold, thread.exposed) =
            (stack, waits, cursor, hold, exposed);
        self.trace(|machine, tracer| tracer.spawned(machine, id));
        id
    }

    /// Puts the thread that has just run to sleep on what it has asked for.
    #[inline(always)]
    pub(super) fn suspend(&mut self, id: ThreadId) {
        let thread = &mut self.threads[id];
        std::mem::swap(&mut thread.waits, &mut self.waits);
        self.waits.clear();
        thread.enter(ThreadState::Waiting);
        let charged = thread.charged;
        self.enlist_thread(id);
        self.discharge(charged);
    }

    /// Lists a waiting thread on its variables, and counts its dependency on the highest of their homes.
    #[inline(always)]
    pub(crate) fn enlist_thread(&mut self, id: ThreadId) {
        let Thread { space, epoch, reach: old_reach, .. } = self.threads[id];
        if let (SpaceId::ROOT, INDEPENDENT, &[Wait { var, aspect }], false) =
            (space, old_reach, &self.threads[id].waits[..], self.is_tracing())
        {
            return self.enlist(self.heap.follow(var), aspect, Ticket { thread: id, epoch });
        }
        self.enlist_situated(id);
    }

    fn enlist_situated(&mut self, id: ThreadId) {
        let Thread { space, epoch, reach: old_reach, .. } = self.threads[id];
        let (mut reach, mut highest) = (INDEPENDENT, space);
        self.trace(|machine, tracer| {
            tracer.suspended(machine, id);
            machine.threads[id]
                .waits
                .clone()
                .iter()
                .for_each(|wait| _ = machine.ensure_annex(machine.heap.follow(wait.var)));
        });
        for index in 0..self.threads[id].waits.len() {
            let Wait { var, aspect } = self.threads[id].waits[index];
            let var = self.heap.follow(var);
            self.enlist(var, aspect, Ticket { thread: id, epoch });
            if space != SpaceId::ROOT {
                let home = self.home_of(var);
                if home != space && self.spaces[home].position.depth() < reach {
                    (reach, highest) = (self.spaces[home].position.depth(), home);
                }
            }
        }
        let thread = &mut self.threads[id];
        (thread.reach, thread.charged) = (reach, highest);
        if reach != old_reach {
            self.depend(space, reach);
            self.stop_depending(space, old_reach);
        }
    }

    /// Wakes a waiter, unless something else already has.
    #[inline]
    pub(crate) fn wake(&mut self, ticket: Ticket) {
        if ticket.is_current(&self.threads) {
            self.rouse(ticket.thread);
        }
    }

    /// Wakes the one waiter of a variable that has no annex, which no waiter is while the machine traces.
    #[inline]
    pub(crate) fn wake_only(&mut self, ticket: Ticket) {
        if ticket.is_current(&self.threads) {
            self.make_runnable(ticket.thread);
        }
    }

    /// Makes a thread runnable if it is waiting.
    #[inline]
    pub(crate) fn rouse(&mut self, id: ThreadId) {
        self.trace(|machine, tracer| tracer.woke(machine, id));
        self.make_runnable(id);
    }

    #[inline]
    fn make_runnable(&mut self, id: ThreadId) {
        let thread = &mut self.threads[id];
        if thread.state != ThreadState::Waiting {
            return;
        }
        thread.enter(ThreadState::Runnable);
        thread.waits.clear();
        let ticket = Ticket { thread: id, epoch: thread.epoch };
        self.scheduler.queues[thread.priority as usize].push_back(ticket);
        if thread.space != SpaceId::ROOT {
            self.charge_woken(ticket);
        }
    }

    fn charge_woken(&mut self, ticket: Ticket) {
        let Thread { space, reach, charged: home, .. } = self.threads[ticket.thread];
        // A report says that nothing can run, so while one is pending, every space must know of every thread.
        let charged = if reach == INDEPENDENT || self.reports_pending > 0 { space } else { self.find(home) };
        if charged != space {
            let shortcuts = &mut self.scheduler.shortcuts;
            if shortcuts.len() == shortcuts.capacity() {
                shortcuts.retain(|ticket| self.threads[ticket.thread].epoch == ticket.epoch);
                shortcuts.reserve(shortcuts.len() + 16);
            }
            shortcuts.push(ticket);
        }
        self.threads[ticket.thread].charged = charged;
        self.charge(charged);
    }

    /// Charges every runnable thread to its own space.
    pub(crate) fn charge_shortcuts_exactly(&mut self) {
        while let Some(ticket) = self.scheduler.shortcuts.pop() {
            let Thread { space, charged, epoch, .. } = self.threads[ticket.thread];
            if epoch == ticket.epoch {
                self.threads[ticket.thread].charged = space;
                self.charge(space);
                self.discharge(charged);
            }
        }
    }

    /// Ends a thread that is not running.
    #[inline]
    pub(crate) fn end_thread(&mut self, id: ThreadId, how: &'static str) {
        self.trace(|machine, tracer| tracer.ended(machine, id, how));
        let Thread { space, seat, reach, charged, state, exposed, .. } = self.threads[id];
        if space != SpaceId::ROOT {
            self.spaces[space].threads.swap_remove(seat as usize);
            if let Some(&moved) = self.spaces[space].threads.get(seat as usize) {
                self.threads[moved].seat = seat;
            }
            self.stop_depending(space, reach);
            if state == ThreadState::Runnable {
                self.discharge(charged);
            }
        }
        if exposed {
            self.scheduler.injected.retain(|&(thread, _)| thread != id);
            self.threads[id].recycle();
        } else {
            self.threads.release(id);
        }
    }

    /// Ends a thread from outside the machine, without running its handlers. In a space, that fails the space.
    pub fn abort_thread(&mut self, id: ThreadId) {
        match self.threads[id].space {
            _ if self.threads[id].has_ended() => {}
            SpaceId::ROOT => self.end_thread(id, "killed"),
            space => self.fail_space(space),
        }
    }

    /// Whether a thread is running, so that it is that thread's code that has called.
    #[inline]
    pub(crate) fn is_running(&self) -> bool {
        !self.stack.is_empty() && self.cursor.pc != 0 && self.scheduler.threads_made > 0
    }
}
