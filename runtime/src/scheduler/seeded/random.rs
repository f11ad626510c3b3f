//! A random walk. It is the best way to many different orders, and a poor one to a thread's getting far ahead.

use super::{Policy, ThreadId};
use fastrand::Rng;

pub(super) struct Random {
    random: Rng,
    /// A thread that could go on is asked to make way one time in so many.
    steadiness: u32,
}

impl Random {
    pub fn new(mut random: Rng) -> Random {
        Random { steadiness: [1, 1, 3, 12][random.usize(..4)], random }
    }
}

impl Policy for Random {
    fn pick(&mut self, threads: &[ThreadId], last: ThreadId) -> usize {
        let goes_on = threads.last() == Some(&last) && self.random.u32(..self.steadiness) > 0;
        if goes_on { threads.len() - 1 } else { self.random.u32(..threads.len() as u32) as usize }
    }
}
