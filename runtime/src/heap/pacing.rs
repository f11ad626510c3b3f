//! When to collect, and how much of the heap. Memory taken outside the heap counts too, as *debt*.

use crate::{Instant, Machine, Pause, Value};
use std::time::Duration;

/// The least number of words between two collections. It fits the second-level cache.
const NURSERY: usize = 1 << 16;
/// Every so many collections, a minor one is tried again.
const PROBE: u64 = 32;
/// The bytes in use beyond which nothing is kept only for a debugger's sake.
const KEPT_FOR_DEBUGGER: usize = 32 << 20;

/// When to collect next.
#[derive(Default)]
pub(crate) struct Pacing {
    /// The words' worth of memory taken outside the heap since the last collection.
    debt: usize,
    /// The debt of all collections since the last major one, in bytes.
    unmeasured: usize,
    /// The heap's top, with the debt, at which the next collection is due.
    threshold: usize,
    /// The bytes in use at which the next collection is a major one.
    major_threshold: usize,
    /// The words that the last major collection visited, and those that the last minor one kept.
    major_cost: usize,
    minor_cost: usize,
    /// Whether a program has asked for a major collection.
    requested: bool,
    /// The bytes that the items of tables own. A major collection measures them, and large growth is added meanwhile.
    pub(super) outside: usize,
    /// Whether a weak dictionary has ever been made.
    pub(super) weak_dictionaries: bool,
    /// The weak dictionaries. One with entries stays, even if only its finalization stream is in use.
    pub(super) finalizing: Vec<Value>,
    collections: u64,
    /// How long they have taken.
    spent: Duration,
    /// The machine's count of work at which the next forced collection is due.
    forced_at: u64,
}

impl Pacing {
    pub fn new() -> Pacing {
        Pacing { threshold: NURSERY, major_threshold: 32 * NURSERY, ..Pacing::default() }
    }

    /// Brings the next collection nearer, for bytes that were taken outside the heap.
    #[inline]
    pub fn borrow(&mut self, bytes: usize) {
        self.debt += bytes / 8;
    }

    /// Takes that back, for bytes that were freed without a collection.
    #[inline]
    pub fn repay(&mut self, bytes: usize) {
        self.debt = self.debt.saturating_sub(bytes / 8);
    }

    /// The bytes that the items of tables own.
    pub fn outside(&self) -> usize {
        self.outside
    }

    pub fn collections(&self) -> u64 {
        self.collections
    }

    /// Whether a forced collection is due after so much work.
    pub fn is_forced(&self, work: u64) -> bool {
        work >= self.forced_at
    }

    pub fn watch_weak_dictionary(&mut self, dictionary: Value) {
        self.weak_dictionaries = true;
        self.finalizing.push(dictionary);
    }
}

impl Machine {
    /// Asks for a major collection before the running thread goes on.
    pub fn request_collection(&mut self) {
        self.pacing.requested = true;
        self.pacing.threshold = 0;
    }

    /// The bytes in use at which the whole heap is next collected.
    pub fn collection_threshold(&self) -> usize {
        self.pacing.major_threshold
    }

    /// How long all collections have taken.
    pub fn collection_time(&self) -> Duration {
        self.pacing.spent
    }

    /// Counts memory that was taken outside the heap, until a major collection measures what is left of it.
    pub fn count_bytes(&mut self, bytes: usize) {
        self.pacing.outside += bytes;
        self.pacing.debt += bytes / 8;
    }

    #[inline]
    pub(crate) fn collection_is_due(&self) -> bool {
        self.heap.top() + self.heap.remembered.len() + self.pacing.debt > self.pacing.threshold
    }

    /// Collects. No thread is running, and every space is settled.
    pub(crate) fn collect(&mut self) {
        if self.pacing.weak_dictionaries {
            self.keep_nothing_for_debugger();
        }
        let used = self.memory_used();
        let is_forced_major = self.options.collect_every.is_some() && self.pacing.collections % 4 == 3;
        // A dead stream that starts in the old generation survives every minor collection, so those can be the dearer.
        let is_cheaper =
            self.pacing.major_cost < self.pacing.minor_cost && !self.pacing.collections.is_multiple_of(PROBE);
        self.pacing.unmeasured += 8 * self.pacing.debt;
        let is_due = used > self.pacing.major_threshold || used + self.pacing.unmeasured > self.options.max_memory;
        let (major, old) = (self.pacing.requested || is_forced_major || is_cheaper || is_due, self.heap.old);
        let (started, roots_visited) = (Instant::now(), self.collect_generation(major));
        self.pacing.spent += started.elapsed();
        if major {
            self.pacing.major_cost =
                self.heap.top() + roots_visited + self.code.cache_count() + self.symbols.shape_capacity();
            self.pacing.unmeasured = 0;
        } else {
            self.pacing.minor_cost = self.heap.top() - old;
        }

        // Roots are scanned whole each time, so the nursery grows with them to keep the cost per word constant.
        let nursery = NURSERY.max(6 * roots_visited);
        self.pacing.threshold = self.heap.top() + nursery.min(NURSERY.max(self.options.max_memory / 64));
        self.pacing.debt = 0;
        self.pacing.requested = false;
        self.pacing.collections += 1;
        if let Some(interval) = self.options.collect_every {
            self.pacing.forced_at =
                self.work() + u64::from(interval).max((roots_visited + self.heap.top()) as u64 / 256);
        }
        if major {
            let used = self.memory_used();
            self.pacing.major_threshold = 2 * used + 32 * NURSERY;
            self.heap.words.shrink_to(4 * self.pacing.threshold);
            if used > KEPT_FOR_DEBUGGER.min(self.options.max_memory / 4) {
                self.keep_nothing_for_debugger();
            }
            // Without some room to spare, a program would do nothing but collect.
            if used > self.options.max_memory - self.options.max_memory / 16 {
                self.pause = Some(Pause::OutOfMemory);
            }
        }
    }
}
