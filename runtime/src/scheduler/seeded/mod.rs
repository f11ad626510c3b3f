//! Schedules that a seed picks.
//!
//! A thread's turn ends after each step that another could tell from the steps round it, and a policy says who goes on.
//! Any such schedule is one that Oz allows. It is fair too, as the thread that has waited longest is now and then put first.

mod conflicts;
mod pct;
mod random;

pub use conflicts::{Conflict, Touch};

use super::{ThreadId, Ticket};
use conflicts::Conflicts;
use fastrand::Rng;
use std::collections::VecDeque;

/// How many threads at each end of a queue a policy chooses among.
const WINDOW: usize = 32;
/// One turn in so many goes to the thread that has waited longest.
const FAIRNESS: u64 = 512;

/// Who runs next.
trait Policy {
    /// The index of one of some threads, of which there are at least two. The one that has just run may be the last.
    fn pick(&mut self, threads: &[ThreadId], last: ThreadId) -> usize;

    /// A thread has been made.
    fn admit(&mut self, _: ThreadId) {}

    /// A thread has computed for a whole time slice, and should let others run.
    fn demote(&mut self, _: ThreadId) {}
}

pub(crate) struct Seeded {
    policy: Box<dyn Policy>,
    turns: u64,
    candidates: Vec<ThreadId>,
    pub conflicts: Conflicts,
    /// Whether the running thread has woken or started another in this turn.
    pub has_woken: bool,
    /// Whether a user's code can tell a variable that is bound from one that is not yet, without waiting.
    pub has_inspectors: bool,
}

impl Seeded {
    pub fn new(seed: u64) -> Seeded {
        let random = Rng::with_seed(seed).fork();
        let policy: Box<dyn Policy> = if seed.is_multiple_of(2) {
            Box::new(pct::Pct::new(random))
        } else {
            Box::new(random::Random::new(random))
        };
        Seeded {
            policy,
            turns: 0,
            candidates: Vec::new(),
            conflicts: Conflicts::new(),
            has_woken: false,
            has_inspectors: false,
        }
    }

    pub(super) fn admit(&mut self, thread: ThreadId) {
        self.policy.admit(thread);
    }

    /// Counts a whole time slice for as much as a round of turns.
    pub(super) fn demote(&mut self, thread: ThreadId) {
        self.policy.demote(thread);
        self.turns = self.turns.next_multiple_of(FAIRNESS);
    }

    /// Takes the next thread out of a queue.
    pub(super) fn pop(&mut self, queue: &mut VecDeque<Ticket>, last: ThreadId) -> Option<Ticket> {
        (self.turns, self.has_woken) = (self.turns + 1, false);
        if queue.len() < 2 || (self.turns > FAIRNESS && self.turns % FAIRNESS == 1) {
            return queue.pop_front();
        }
        let skipped = queue.len().saturating_sub(2 * WINDOW);
        let place = |index: usize| if index < WINDOW { index } else { index + skipped };
        self.candidates.clear();
        self.candidates.extend((0..queue.len() - skipped).map(|index| queue[place(index)].thread));
        queue.remove(place(self.policy.pick(&self.candidates, last)))
    }
}
