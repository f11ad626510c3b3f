//! Probabilistic concurrency testing, by Burckhardt, Kothari, Musuvathi and Nagarakatte.
//!
//! Threads get random ranks, the highest runs, and at a few random steps the running one drops below all. A fault that
//! needs `d` orderings among `n` threads in `k` steps is then met once in `n × k^(d-1)` runs or sooner. As `k` and `d` are
//! not known, each seed guesses them.

use super::{Policy, ThreadId};
use fastrand::Rng;
use rustc_hash::FxHashMap;

const MAX_CHANGES: u32 = 3;
/// The guesses of the number of steps are the powers of 2 with these exponents.
const LENGTHS: std::ops::RangeInclusive<u32> = 2..=12;

pub(super) struct Pct {
    random: Rng,
    ranks: FxHashMap<ThreadId, i64>,
    /// The steps at which the running thread drops, and the rank that the last has dropped to.
    changes: Vec<u64>,
    lowest: i64,
    steps: u64,
}

impl Pct {
    pub fn new(mut random: Rng) -> Pct {
        let length = 1 << random.u32(LENGTHS).min(random.u32(LENGTHS));
        let changes = (0..random.u32(0..=MAX_CHANGES)).map(|_| random.u64(1..=length)).collect();
        Pct { random, ranks: FxHashMap::default(), changes, lowest: 0, steps: 0 }
    }
}

impl Policy for Pct {
    fn pick(&mut self, threads: &[ThreadId], last: ThreadId) -> usize {
        self.steps += 1;
        if self.changes.contains(&self.steps) {
            self.demote(last);
        }
        (0..threads.len()).max_by_key(|&index| self.ranks.get(&threads[index])).unwrap_or(0)
    }

    fn admit(&mut self, thread: ThreadId) {
        self.ranks.insert(thread, self.random.i64(1..));
    }

    fn demote(&mut self, thread: ThreadId) {
        self.lowest -= 1;
        self.ranks.insert(thread, self.lowest);
    }
}
