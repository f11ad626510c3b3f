//! The levels above a space that something in it depends on, each with a count.

use super::INDEPENDENT;
use crate::heap::footprint::{block, tree};
use std::collections::BTreeMap;

/// Most spaces depend on one level at most, which takes no memory of its own.
#[derive(Default)]
pub(super) struct Reach {
    /// The highest level, unless its count is 0 and there are none.
    highest: (u32, u32),
    #[allow(clippy::box_collection, reason = "few spaces have one")]
    lower: Option<Box<BTreeMap<u32, u32>>>,
}

impl Reach {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.highest.1 == 0
    }

    #[inline]
    pub fn highest(&self) -> u32 {
        if self.is_empty() { INDEPENDENT } else { self.highest.0 }
    }

    #[inline]
    pub fn clear(&mut self) {
        *self = Reach::default();
    }

    /// Counts a level once more. Tells whether it is the new highest.
    #[inline]
    pub fn add(&mut self, level: u32) -> bool {
        let (highest, count) = self.highest;
        if level < self.highest() {
            self.highest = (level, 1);
            (count > 0).then(|| self.lower.get_or_insert_default().insert(highest, count));
            return true;
        }
        *(if level == highest {
            &mut self.highest.1
        } else {
            self.lower.get_or_insert_default().entry(level).or_default()
        }) += 1;
        false
    }

    /// Counts a level once less, if it has a count. Tells whether the highest has gone.
    #[inline]
    pub fn remove(&mut self, level: u32) -> bool {
        if level == self.highest() {
            self.highest.1 -= 1;
            let has_gone = self.is_empty();
            if has_gone && let Some(next) = self.lower.as_mut().and_then(|lower| lower.pop_first()) {
                self.highest = next;
            }
            return has_gone;
        }
        if let Some(lower) = &mut self.lower
            && let Some(count) = lower.get_mut(&level)
        {
            *count -= 1;
            (*count == 0).then(|| lower.remove(&level));
        }
        false
    }

    pub fn bytes(&self) -> usize {
        self.lower.as_ref().map_or(0, |lower| block(size_of_val(&**lower)) + tree::<u32, u32>(lower.len().max(1)))
    }
}
