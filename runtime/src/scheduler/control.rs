//! Threads as values: what a program can ask of one, and do to it.

use super::{Priority, Thread, ThreadId, ThreadState, Ticket};
use crate::{Machine, Outcome, Value};

/// What `Thread.suspend` has done.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Hold {
    #[default]
    Free,
    Held,
    /// It is held, and was taken off its run queue.
    Parked,
}

impl Machine {
    /// A first-class value for a thread.
    pub fn expose_thread(&mut self, thread: ThreadId) -> Value {
        self.scheduler.threads[thread].exposed = true;
        thread.into()
    }

    /// The running thread.
    pub fn current_thread(&self) -> ThreadId {
        self.thread
    }

    /// What a thread is doing.
    pub fn thread_state(&self, thread: ThreadId) -> ThreadState {
        self.scheduler.threads[thread].state
    }

    /// A thread's priority.
    pub fn priority(&self, thread: ThreadId) -> Priority {
        self.scheduler.threads[thread].priority
    }

    /// Sets the priority that a thread has from its next turn on. Lowering its own ends the running thread's turn.
    pub fn set_priority(&mut self, thread: ThreadId, priority: Priority) {
        self.yielding |= thread == self.thread && priority < self.priority(thread);
        self.scheduler.threads[thread].priority = priority;
    }

    /// Whether `Thread.suspend` holds a thread.
    pub fn is_held(&self, thread: ThreadId) -> bool {
        self.scheduler.threads[thread].hold != Hold::Free
    }

    /// Holds a thread, so that it gets no turns, or lets it go.
    pub fn set_held(&mut self, id: ThreadId, held: bool) {
        self.yielding |= held && id == self.thread;
        let thread = &mut self.scheduler.threads[id];
        match (thread.hold, held) {
            (Hold::Free, true) => thread.hold = Hold::Held,
            (Hold::Parked, false) => {
                thread.hold = Hold::Free;
                self.scheduler.queues[thread.priority as usize].push_back(Ticket { thread: id, epoch: thread.epoch });
            }
            (_, false) => thread.hold = Hold::Free,
            (_, true) => {}
        }
    }

    /// Raises an exception in a first-class thread.
    pub fn inject_exception(&mut self, thread: ThreadId, exception: Value) -> Outcome<()> {
        if thread == self.thread {
            return Err(crate::Stop::Raise(exception));
        }
        if self.scheduler.threads[thread].has_ended() {
            return Err(self.kernel_error("deadThread", &[thread.into()]));
        }
        if self.scheduler.threads[thread].space != self.space {
            return Err(self.global_state("thread"));
        }
        self.scheduler.injected.push((thread, exception));
        self.rouse(thread);
        self.abandon_trial(thread);
        Ok(())
    }

    /// Whether a ticket from a run queue is good. Parks a thread that is held.
    #[inline]
    pub(super) fn may_run(&mut self, ticket: Ticket) -> bool {
        let Thread { epoch, hold, .. } = self.scheduler.threads[ticket.thread];
        if epoch == ticket.epoch && hold != Hold::Free {
            self.scheduler.threads[ticket.thread].hold = Hold::Parked;
        }
        epoch == ticket.epoch && hold == Hold::Free
    }
}
