//! The scheduler: round robin within three priorities, by counted work and never by the clock. Under a
//! [seed](seeded), the order within a priority is another.

mod control;
mod owed;
mod reactor;
mod seeded;
mod thread;

pub use reactor::Interest;
pub(crate) use reactor::Signal;
pub use seeded::{Conflict, Touch};
pub(crate) use thread::{MAX_EPOCH, Thread, Ticket};
pub use thread::{Priority, ThreadId, ThreadState};

use crate::heap::Table;
use crate::space::SpaceId;
use crate::vm::Exit;
use crate::{Machine, Stop, Uncaught, Value};
use reactor::Reactor;
use seeded::Seeded;
use std::collections::VecDeque;
use std::ops::Index;

/// The calls in a time slice.
const SLICE: u32 = 50_000;
/// The calls between two checks for a collection.
const TICK: u32 = 2_000;
/// The turns that a priority gets for each turn of those below it.
const PRIORITY_RATIO: u32 = 10;

/// Why [`Machine::run`] returned.
#[derive(Debug)]
pub enum Pause {
    /// No thread can run. Some may be waiting for a timer or for input.
    Idle,
    /// The work that was allowed is done.
    Budget,
    /// A thread has died of an exception, and failed its space unless that is the top level.
    Uncaught(Box<Uncaught>),
    /// The program asks to end, with a status.
    Exit(i32),
    /// The program has reached the limit on memory.
    OutOfMemory,
    /// The [interrupt](crate::Interrupt) was raised, and has been lowered again. The program can go on.
    Interrupted,
}

#[derive(Default)]
pub(crate) struct Scheduler {
    threads: Table<ThreadId, Thread>,
    reactor: Reactor,
    /// Calls, loop turns and thread switches so far. The schedule depends on nothing else.
    work: u64,
    /// By priority, lowest first. A ticket goes stale if its thread is ended from outside.
    queues: [VecDeque<Ticket>; 3],
    /// The turns that each priority has had in a row.
    turns: [u32; 3],
    /// The thread that has stopped in the middle of its slice, and what is left of that. One that it has
    /// [lent its turn](Machine::lend_turn) to may come before it.
    unfinished: Vec<(Ticket, u32)>,
    /// Exceptions to raise when their threads next run.
    injected: Vec<(ThreadId, Value)>,
    /// Includes all runnable threads that are charged to a space above their own.
    shortcuts: Vec<Ticket>,
    /// Whether the running thread runs in another's turn.
    is_lending: bool,
    threads_made: u64,
    pub(crate) seeded: Option<Box<Seeded>>,
}

/// What a probe might change of the scheduler.
pub(crate) struct Bookmark {
    counts: (u64, u64),
    queued: [usize; 3],
    seeded: Option<Box<Seeded>>,
}

impl Index<ThreadId> for Scheduler {
    type Output = Thread;

    #[inline]
    fn index(&self, id: ThreadId) -> &Thread {
        &self.threads[id]
    }
}

impl Scheduler {
    pub fn new(seed: Option<u64>) -> Scheduler {
        Scheduler {
            seeded: seed.map(|seed| Box::new(Seeded::new(seed))),
            reactor: Reactor::new(seed.is_some()),
            ..Scheduler::default()
        }
    }

    /// Until it [returns](Scheduler::return_to), it has no seed, and no thread may run.
    pub fn bookmark(&mut self) -> Bookmark {
        let queued = self.queues.each_ref().map(VecDeque::len);
        Bookmark { counts: (self.work, self.threads_made), queued, seeded: self.seeded.take() }
    }

    /// Forgets the threads that have been made since a bookmark, which have ended.
    pub fn return_to(&mut self, Bookmark { counts, queued, seeded }: Bookmark) {
        ((self.work, self.threads_made), self.seeded) = (counts, seeded);
        self.queues.iter_mut().zip(queued).for_each(|(queue, length)| queue.truncate(length));
    }

    /// For the collector.
    pub fn table(&mut self) -> &mut Table<ThreadId, Thread> {
        &mut self.threads
    }

    pub fn ids(&self) -> impl Iterator<Item = ThreadId> {
        self.threads.ids()
    }

    pub fn has_had_threads(&self) -> bool {
        self.threads_made > 0
    }

    pub fn bytes(&self) -> usize {
        self.threads.bytes() + self.reactor.bytes()
    }

    /// The values that it holds outside its threads.
    pub fn roots(&mut self) -> impl Iterator<Item = &mut Value> {
        self.injected.iter_mut().map(|(_, exception)| exception).chain(self.reactor.signals_mut())
    }

    #[inline]
    fn pop(&mut self) -> Option<Ticket> {
        if self.queues[Priority::High as usize].is_empty() && self.queues[Priority::Low as usize].is_empty() {
            return self.queues[Priority::Medium as usize].pop_front();
        }
        self.next_level().and_then(|level| self.queues[level].pop_front())
    }

    /// The priority whose turn it is.
    fn next_level(&mut self) -> Option<usize> {
        for level in (0..self.queues.len()).rev() {
            let owes_a_turn =
                self.turns[level] >= PRIORITY_RATIO && self.queues[..level].iter().any(|queue| !queue.is_empty());
            if !owes_a_turn && !self.queues[level].is_empty() {
                self.turns[level] = self.turns[level].saturating_add(1);
                return Some(level);
            }
            self.turns[level] = 0;
        }
        None
    }
}

impl Machine {
    /// Runs threads for about `budget` calls at most.
    pub fn run(&mut self, budget: u64) -> Pause {
        let end = self.scheduler.work.saturating_add(budget);
        self.rest();
        self.poll_events();
        let pause = self.run_until(end);
        self.scheduler.reactor.note_pause(matches!(pause, Pause::Idle));
        self.begin_operation();
        self.trace(|_, tracer| tracer.forget_actor());
        pause
    }

    fn run_until(&mut self, end: u64) -> Pause {
        loop {
            self.settle();
            let is_forced = self.options.collect_every.is_some() && self.pacing.is_forced(self.scheduler.work);
            if (is_forced || self.collection_is_due()) && self.pause.is_none() {
                self.collect();
                self.settle();
            }
            // Collections fall elsewhere in a replay, so a debugged machine does not return in the middle of a turn.
            let is_spent = self.scheduler.work >= end && (!self.is_debugged() || self.scheduler.unfinished.is_empty());
            if self.pause.is_some() || is_spent {
                return self.pause.take().unwrap_or(Pause::Budget);
            }
            if self.interrupt().take() {
                return Pause::Interrupted;
            }
            let next = self.scheduler.unfinished.pop().or_else(|| Some((self.next_ticket()?, SLICE)));
            let Some((ticket, slice)) = next else { return self.pause.take().unwrap_or(Pause::Idle) };
            if self.may_run(ticket) {
                self.run_thread(ticket, slice);
            }
        }
    }

    #[inline]
    fn next_ticket(&mut self) -> Option<Ticket> {
        if self.options.optimise { self.scheduler.pop() } else { self.next_slowly() }
    }

    /// Under a seed, timers are looked at here and not between runs, so that the schedule does not depend on how long
    /// those are.
    #[cold]
    fn next_slowly(&mut self) -> Option<Ticket> {
        if self.is_debugged() {
            return self.next_taped(Machine::pick);
        }
        if self.seed().is_some() {
            self.fire_timers();
        }
        self.pick()
    }

    fn pick(&mut self) -> Option<Ticket> {
        if self.scheduler.seeded.is_none() {
            return self.scheduler.pop();
        }
        let level = self.scheduler.next_level()?;
        self.scheduler.seeded.as_mut()?.pop(&mut self.scheduler.queues[level], self.thread)
    }

    /// The seed of its schedule.
    pub fn seed(&self) -> Option<u64> {
        self.options.seed
    }

    /// The calls, loop turns and thread switches so far.
    pub fn work(&self) -> u64 {
        self.scheduler.work
    }

    /// The most calls that a thread makes before the scheduler looks in.
    #[inline]
    pub(crate) fn tick(&self) -> u32 {
        self.options.collect_every.unwrap_or(TICK).clamp(1, SLICE)
    }

    /// Whether the running thread should stop, for a collection or for an interrupt.
    #[inline(always)]
    pub(crate) fn needs_scheduler(&self) -> bool {
        self.collection_is_due() || self.interrupt().is_raised()
    }

    /// Ends the running thread's time slice.
    pub fn yield_now(&mut self) {
        self.yielding = true;
    }

    /// How many threads are waiting for their turn, and how many have ever been made.
    pub fn thread_counts(&self) -> (usize, u64) {
        (self.scheduler.queues.iter().map(VecDeque::len).sum(), self.scheduler.threads_made)
    }

    /// If just one other thread can run, runs it on the running thread's fuel, and tells whether it did. That is what
    /// would happen if the running thread waited for it, without the cost of sleeping and waking.
    pub(crate) fn lend_turn(&mut self) -> bool {
        let Scheduler { queues, is_lending, unfinished, .. } = &self.scheduler;
        let is_alone = queues.iter().map(VecDeque::len).sum::<usize>() == 1 && !is_lending && unfinished.is_empty();
        if !is_alone
            || self.options.seed.is_some()
            || self.is_debugged()
            || self.fuel < TICK / 2
            || self.pause.is_some()
            || self.needs_scheduler()
        {
            return false;
        }
        let Some(ticket) = self.scheduler.pop().filter(|&ticket| self.may_run(ticket)) else { return false };
        let (thread, space, cursor, fuel, work) =
            (self.thread, self.space, self.cursor, self.fuel, self.scheduler.work);
        let stack = std::mem::take(&mut self.stack);
        self.scheduler.is_lending = true;
        self.run_thread(ticket, SLICE);
        self.scheduler.is_lending = false;
        let used = std::mem::replace(&mut self.scheduler.work, work) - work;
        (self.thread, self.space, self.cursor, self.stack) = (thread, space, cursor, stack);
        self.fuel = fuel.saturating_sub(used as u32);
        true
    }

    #[inline]
    fn run_thread(&mut self, ticket: Ticket, slice: u32) {
        let id = ticket.thread;
        let thread = &mut self.scheduler.threads[id];
        std::mem::swap(&mut self.stack, &mut thread.stack);
        (self.thread, self.space, self.cursor) = (id, thread.space, thread.cursor);
        // Ticks fall at the same points of a slice, wherever collections have interrupted it.
        let fuel = if slice == SLICE { self.tick() } else { (slice - 1) % self.tick() + 1 };
        self.fuel = fuel;

        let mut exit = if self.scheduler.injected.is_empty() { self.dispatch() } else { self.dispatch_injected() };
        while let Exit::Stop(stop @ (Stop::Raise(_) | Stop::Fail | Stop::Type(_))) = exit {
            self.pass_on_owed_work(id);
            exit = if self.unwind(stop) { self.dispatch() } else { Exit::Died };
        }

        let used = fuel - self.fuel;
        self.scheduler.work += u64::from(used);
        let thread = &mut self.scheduler.threads[id];
        std::mem::swap(&mut self.stack, &mut thread.stack);
        thread.cursor = self.cursor;
        let (space, priority) = (std::mem::replace(&mut self.space, SpaceId::ROOT), thread.priority);
        let is_over = std::mem::take(&mut self.yielding) || used == slice;
        self.trace(|machine, tracer| tracer.ran(machine, id));
        match exit {
            Exit::Stop(Stop::Wait) => {
                self.pass_on_owed_work(id);
                self.suspend(id)
            }
            Exit::Died if space != SpaceId::ROOT => self.fail_space(space),
            Exit::End => self.end_thread(id, "returned"),
            Exit::Died => self.end_thread(id, "raised"),
            _ if is_over => {
                self.scheduler.seeded.iter_mut().filter(|_| used == slice).for_each(|seeded| seeded.demote(id));
                self.scheduler.queues[priority as usize].push_back(ticket)
            }
            _ => return self.scheduler.unfinished.push((ticket, slice - used)),
        }
        // Only the end of a turn is work, or else collections would move a simulated clock.
        self.scheduler.work += 1;
    }

    fn dispatch_injected(&mut self) -> Exit {
        match self.scheduler.injected.iter().position(|&(thread, _)| thread == self.thread) {
            Some(index) => Exit::Stop(Stop::Raise(self.scheduler.injected.remove(index).1)),
            None => self.dispatch(),
        }
    }
}
