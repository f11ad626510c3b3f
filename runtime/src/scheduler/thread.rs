//! Threads, and the changes between runnable, waiting and ended.

use super::Scheduler;
use super::control::Hold;
use crate::heap::footprint::block;
use crate::heap::{Recycle, table_id};
use crate::space::{INDEPENDENT, SpaceId};
use crate::store::{Aspect, SystemId, Wait};
use crate::vm::{Code, Cursor};
use crate::{Machine, Value};
use smallvec::SmallVec;

table_id!(
    /// A thread. Like a [`Value`], it is good until its machine next runs.
    pub ThreadId
);

/// The largest stack, in words, that an ended thread leaves to the next user of its slot.
const REUSED_STACK: usize = 256;

/// A variable has 20 bits for its waiter's epoch. Wrapping round could at worst cause a needless wake-up.
pub(crate) const MAX_EPOCH: u32 = (1 << 20) - 1;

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
    pub fn is_current(self, scheduler: &Scheduler) -> bool {
        let thread = &scheduler[self.thread];
        thread.epoch == self.epoch && thread.state == ThreadState::Waiting
    }
}

#[derive(Default)]
pub(crate) struct Thread {
    pub(super) stack: Vec<Value>,
    pub(super) cursor: Cursor,
    pub(super) waits: SmallVec<[Wait; 1]>,
    /// How far the unification or the test that it waits in has got, in a form that is the store's business.
    pub(super) residue: Value,
    pub(super) space: SpaceId,
    /// Its index among its space's threads.
    pub(super) seat: u32,
    /// The depth of the highest home that it last waited on, if that is above its space.
    pub(super) reach: u32,
    /// While it waits, that home. While it is runnable, the space that counts it as busy.
    pub(super) charged: SpaceId,
    pub(super) epoch: u32,
    pub(super) state: ThreadState,
    pub(super) priority: Priority,
    pub(super) hold: Hold,
    /// The system whose work it must finish before it goes on.
    pub(super) owed: Option<SystemId>,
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
        (self.residue, self.owed) = (Value::default(), None);
        (self.space, self.charged, self.hold) = (SpaceId::ROOT, SpaceId::ROOT, Hold::Free);
        self.enter(ThreadState::Ended);
    }
}

impl Thread {
    #[inline]
    pub fn space(&self) -> SpaceId {
        self.space
    }

    /// Its index among its space's threads.
    #[inline]
    pub fn seat(&self) -> usize {
        self.seat as usize
    }

    #[inline]
    pub fn waits(&self) -> &[Wait] {
        &self.waits
    }

    #[inline]
    pub fn residue(&self) -> Value {
        self.residue
    }

    /// Its stack and its innermost frame, unless it is running.
    pub fn frames(&self) -> (&[Value], Cursor) {
        (&self.stack, self.cursor)
    }

    pub fn bytes(&self) -> usize {
        // A large stack's room to spare has never been touched.
        let words = if self.stack.capacity() > 1 << 16 { self.stack.len() } else { self.stack.capacity() };
        block(8 * words) + if self.waits.spilled() { block(size_of::<Wait>() * self.waits.capacity()) } else { 0 }
    }

    pub fn is_runnable(&self) -> bool {
        self.state == ThreadState::Runnable
    }

    /// Whether it waits at the top level, for anything but need.
    pub fn is_stuck_at_top_level(&self) -> bool {
        self.space == SpaceId::ROOT && self.waits.first().is_some_and(|wait| wait.aspect != Aspect::Need)
    }

    pub fn has_ended(&self) -> bool {
        self.state == ThreadState::Ended
    }

    #[inline]
    fn enter(&mut self, state: ThreadState) {
        (self.state, self.epoch) = (state, (self.epoch + 1) & MAX_EPOCH);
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
        if self.residue != Value::default() {
            visit(&mut self.residue);
        }
        visit(&mut self.space.into());
        visit(&mut self.charged.into());
    }
}

impl Machine {
    #[inline]
    pub(crate) fn allocate_thread(&mut self, space: SpaceId, priority: Priority) -> ThreadId {
        let (id, thread) = self.scheduler.threads.allocate();
        (thread.state, thread.priority, thread.reach, thread.exposed) =
            (ThreadState::Waiting, priority, INDEPENDENT, false);
        self.seat_thread(id, space);
        self.scheduler.threads_made += 1;
        self.scheduler.seeded.iter_mut().for_each(|seeded| seeded.admit(id));
        self.debugging.iter_mut().for_each(|debugging| debugging.admit(id, self.scheduler.threads_made));
        self.pacing.borrow(32);
        id
    }

    #[inline]
    fn seat_thread(&mut self, id: ThreadId, space: SpaceId) {
        self.scheduler.threads[id].space = space;
        if space != SpaceId::ROOT {
            self.scheduler.threads[id].seat = self.spaces.seat_thread(space, id);
        }
    }

    /// Makes a thread that will call a procedure, and that waits for nothing yet.
    #[inline]
    fn prepare_thread(&mut self, space: SpaceId, procedure: Value, arguments: &[Value]) -> ThreadId {
        let priority = if self.is_running() {
            self.scheduler.threads[self.thread].priority.min(Priority::Medium)
        } else {
            Priority::Medium
        };
        let id = self.allocate_thread(space, priority);
        let mut stack = std::mem::take(&mut self.scheduler.threads[id].stack);
        let cursor = self.first_frame(&mut stack, procedure, arguments);
        let thread = &mut self.scheduler.threads[id];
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
            self.scheduler.threads[id].waits.push(Wait { var, aspect: Aspect::Need });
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
        let id = self.allocate_thread(space, self.scheduler.threads[original].priority);
        let mut stack = std::mem::take(&mut self.scheduler.threads[id].stack);
        let Thread { cursor, hold, exposed, residue, .. } = self.scheduler.threads[original];
        let words = &self.scheduler.threads[original].stack;
        let (room, capacity) = (self.code.room(words, cursor), stack.capacity());
        stack.reserve_exact(room);
        stack.extend_from_slice(&words[..room]);
        self.pacing.borrow(8 * (stack.capacity() - capacity));
        let waits = match self.scheduler.threads[original].waits[..] {
            [only] => SmallVec::from_buf([only]),
            ref several => SmallVec::from_slice(several),
        };
        let thread = &mut self.scheduler.threads[id];
        (thread.stack, thread.waits, thread.cursor, thread.hold, thread.exposed) =
            (stack, waits, cursor, hold, exposed);
        thread.residue = residue;
        self.trace(|machine, tracer| tracer.spawned(machine, id));
        id
    }

    /// Replaces each word that a duplicated thread still needs.
    #[inline]
    pub(crate) fn rewrite_thread(&mut self, id: ThreadId, mut rewrite: impl FnMut(&mut Machine, Value) -> Value) {
        let thread = &mut self.scheduler.threads[id];
        let (mut stack, mut waits) = (std::mem::take(&mut thread.stack), std::mem::take(&mut thread.waits));
        let (mut next, mut end) = (Some(thread.cursor).filter(|top| top.pc != 0), stack.len());
        while let Some(cursor) = next {
            let frame = &mut stack[cursor.base as usize..end];
            for &register in self.code.live(cursor.pc).iter() {
                let Some(word) = frame.get_mut(register as usize) else { break };
                *word = rewrite(self, *word);
            }
            (next, end) = (cursor.caller(&stack), cursor.base as usize);
        }
        for wait in &mut waits {
            [&mut wait.var].into_iter().chain(wait.aspect.key_mut()).for_each(|word| *word = rewrite(self, *word));
        }
        let residue = rewrite(self, self.scheduler[id].residue);
        let thread = &mut self.scheduler.threads[id];
        (thread.stack, thread.waits, thread.residue) = (stack, waits, residue);
    }

    /// Makes a thread of a merged space one of its new owner.
    pub(crate) fn move_thread(&mut self, id: ThreadId, owner: SpaceId) {
        self.seat_thread(id, owner);
        self.spaces.depend(owner, self.scheduler.threads[id].reach);
        // At the top level, waking a thread does not say anew where it is charged.
        if self.scheduler.threads[id].is_runnable() || owner == SpaceId::ROOT {
            self.scheduler.threads[id].charged = owner;
            self.spaces.charge(owner);
        }
    }

    /// Has a thread look again, as its space is about to see another store and forgets what it depends on.
    pub(crate) fn uproot_thread(&mut self, id: ThreadId) {
        self.scheduler.threads[id].reach = INDEPENDENT;
        self.rouse(id);
    }

    /// Puts the thread that has just run to sleep on what it has asked for.
    #[inline(always)]
    pub(super) fn suspend(&mut self, id: ThreadId) {
        let thread = &mut self.scheduler.threads[id];
        std::mem::swap(&mut thread.waits, &mut self.waits);
        self.waits.clear();
        thread.enter(ThreadState::Waiting);
        let charged = thread.charged;
        self.enlist_thread(id);
        self.spaces.discharge(charged);
    }

    /// Lists a waiting thread on its variables, and counts its dependency on the highest of their homes.
    #[inline(always)]
    pub(crate) fn enlist_thread(&mut self, id: ThreadId) {
        let Thread { space, epoch, reach: old_reach, .. } = self.scheduler.threads[id];
        if let (SpaceId::ROOT, INDEPENDENT, &[Wait { var, aspect }], false) =
            (space, old_reach, &self.scheduler.threads[id].waits[..], self.is_tracing())
        {
            return self.enlist(self.heap.follow(var), aspect, Ticket { thread: id, epoch });
        }
        self.enlist_situated(id);
    }

    fn enlist_situated(&mut self, id: ThreadId) {
        let Thread { space, epoch, reach: old_reach, .. } = self.scheduler.threads[id];
        let (mut reach, mut highest) = (INDEPENDENT, space);
        self.trace(|machine, tracer| {
            tracer.suspended(machine, id);
            machine.scheduler.threads[id]
                .waits
                .clone()
                .iter()
                .for_each(|wait| _ = machine.ensure_annex(machine.heap.follow(wait.var)));
        });
        for index in 0..self.scheduler.threads[id].waits.len() {
            let Wait { var, aspect } = self.scheduler.threads[id].waits[index];
            let var = self.heap.follow(var);
            self.enlist(var, aspect, Ticket { thread: id, epoch });
            if space != SpaceId::ROOT {
                let home = self.home_of(var);
                if home != space && self.spaces[home].depth() < reach {
                    (reach, highest) = (self.spaces[home].depth(), home);
                }
            }
        }
        let thread = &mut self.scheduler.threads[id];
        (thread.reach, thread.charged) = (reach, highest);
        if reach != old_reach {
            self.spaces.depend(space, reach);
            self.spaces.stop_depending(space, old_reach);
        }
    }

    /// Wakes a waiter, unless something else already has.
    #[inline]
    pub(crate) fn wake(&mut self, ticket: Ticket) {
        if ticket.is_current(&self.scheduler) {
            self.rouse(ticket.thread);
        }
    }

    /// Wakes the one waiter of a variable that has no annex, which no waiter is while the machine traces.
    #[inline]
    pub(crate) fn wake_only(&mut self, ticket: Ticket) {
        if ticket.is_current(&self.scheduler) && !self.spoils_excursion() {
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
        let thread = &mut self.scheduler.threads[id];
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
        let Thread { space, reach, charged: home, .. } = self.scheduler.threads[ticket.thread];
        // A report says that nothing can run, so while one is pending, every space must know of every thread.
        let charged = if reach == INDEPENDENT || self.spaces.owes_reports() { space } else { self.spaces.find(home) };
        if charged != space {
            let shortcuts = &mut self.scheduler.shortcuts;
            if shortcuts.len() == shortcuts.capacity() {
                shortcuts.retain(|ticket| self.scheduler.threads[ticket.thread].epoch == ticket.epoch);
                shortcuts.reserve(shortcuts.len() + 16);
            }
            shortcuts.push(ticket);
        }
        self.scheduler.threads[ticket.thread].charged = charged;
        self.spaces.charge(charged);
    }

    /// Charges every runnable thread to its own space.
    pub(crate) fn charge_shortcuts_exactly(&mut self) {
        while let Some(ticket) = self.scheduler.shortcuts.pop() {
            let Thread { space, charged, epoch, .. } = self.scheduler.threads[ticket.thread];
            if epoch == ticket.epoch {
                self.scheduler.threads[ticket.thread].charged = space;
                self.spaces.charge(space);
                self.spaces.discharge(charged);
            }
        }
    }

    /// Ends a thread that is not running.
    #[inline]
    pub(crate) fn end_thread(&mut self, id: ThreadId, how: &'static str) {
        self.trace(|machine, tracer| tracer.ended(machine, id, how));
        let Thread { space, seat, reach, charged, state, exposed, .. } = self.scheduler.threads[id];
        if space != SpaceId::ROOT {
            if let Some(moved) = self.spaces.unseat_thread(space, seat) {
                self.scheduler.threads[moved].seat = seat;
            }
            self.spaces.stop_depending(space, reach);
            if state == ThreadState::Runnable {
                self.spaces.discharge(charged);
            }
        }
        if exposed {
            self.scheduler.injected.retain(|&(thread, _)| thread != id);
            self.scheduler.threads[id].recycle();
        } else {
            self.scheduler.threads.release(id);
        }
    }

    /// Ends a thread from outside the machine, without running its handlers. In a space, that fails the space.
    pub fn abort_thread(&mut self, id: ThreadId) {
        match self.scheduler.threads[id].space {
            _ if self.scheduler.threads[id].has_ended() => {}
            SpaceId::ROOT => {
                self.pass_on_owed_work(id);
                self.abandon_trial(id);
                self.end_thread(id, "killed")
            }
            space => self.fail_space(space),
        }
    }

    /// Gives a waiting thread other frames, and returns those that it had.
    pub(crate) fn replace_frames(
        &mut self,
        id: ThreadId,
        (stack, cursor): (Vec<Value>, Cursor),
    ) -> (Vec<Value>, Cursor) {
        let thread = &mut self.scheduler.threads[id];
        (std::mem::replace(&mut thread.stack, stack), std::mem::replace(&mut thread.cursor, cursor))
    }

    /// Gives the running thread a residue, and returns the one that it had.
    pub(crate) fn replace_residue(&mut self, residue: Value) -> Value {
        std::mem::replace(&mut self.scheduler.threads[self.thread].residue, residue)
    }

    /// Whether a thread is running, so that it is that thread's code that has called.
    #[inline]
    pub fn is_running(&self) -> bool {
        !self.stack.is_empty() && self.cursor.pc != 0 && self.scheduler.threads_made > 0
    }
}
