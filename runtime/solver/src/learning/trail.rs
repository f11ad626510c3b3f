//! The bounds of all variables, with each change since the root and the reason for it.
//!
//! A reason is a few words, and is only spelt out when a conflict needs it. It then explains just as much of the change
//! as is needed, by literals that held before it.

use super::literal::{Lit, View};
use super::rules::Sum;
use std::rc::Rc;

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
pub(super) enum Reason {
    /// It is a decision, or holds at the root.
    Given,
    Literal(Lit),
    Pair(Lit, Lit),
    /// The other literals of the clause at this place are false.
    Clause(u32),
    /// Under a condition, the view is at least another one plus a distance.
    Precedence(Lit, View, i32),
    /// The [cited](Trail::cite) sum leaves no more room for its term at an index, or past those, for its condition.
    Sum(u32, u32),
    /// The [stored](Trail::store) literals between two indexes.
    Stored(u32, u32),
}

#[derive(Clone, Copy)]
pub(super) struct Event {
    pub view: View,
    pub old: i32,
    pub new: i32,
    pub level: u32,
    pub reason: Reason,
    /// The view's event before this one.
    previous: u32,
}

/// A reason implies a literal that is false.
#[derive(Clone, Copy, Debug)]
pub(super) struct Conflict(pub Lit, pub Reason);

pub(super) type Inferred = Result<(), Conflict>;

#[derive(Clone, Copy)]
struct Level {
    events: usize,
    stored: usize,
    sums: usize,
}

#[derive(Clone, Default)]
pub(super) struct Trail {
    /// By view: its lower bound now, that at the root, and its latest event.
    lower: Vec<i32>,
    root: Vec<i32>,
    latest: Vec<u32>,
    pub events: Vec<Event>,
    levels: Vec<Level>,
    stored: Vec<Lit>,
    sums: Vec<Rc<Sum>>,
    cited_terms: usize,
    /// The work so far, in about the time that looking at one literal takes.
    pub effort: u64,
}

impl Trail {
    pub fn add_variable(&mut self, min: i64, max: i64) -> View {
        self.lower.extend([min as i32, -max as i32]);
        self.root.extend([min as i32, -max as i32]);
        self.latest.extend([NONE; 2]);
        View::of(self.variables() - 1)
    }

    pub fn variables(&self) -> usize {
        self.lower.len() / 2
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.events[..]) + size_of_val(&self.stored[..]) + 16 * self.cited_terms
    }

    #[inline(always)]
    pub fn min(&self, view: View) -> i64 {
        self.lower[view.index()].into()
    }

    #[inline(always)]
    pub fn max(&self, view: View) -> i64 {
        -self.min(-view)
    }

    #[inline(always)]
    pub fn is_fixed(&self, view: View) -> bool {
        self.min(view) == self.max(view)
    }

    /// The literal for a view's lower bound.
    #[inline(always)]
    pub fn floor(&self, view: View) -> Lit {
        Lit { view, bound: self.lower[view.index()] }
    }

    #[inline(always)]
    pub fn holds(&self, lit: Lit) -> bool {
        self.lower[lit.view.index()] >= lit.bound
    }

    #[inline(always)]
    pub fn is_open(&self, lit: Lit) -> bool {
        !self.holds(lit) && !self.holds(!lit)
    }

    #[inline(always)]
    pub fn root_min(&self, view: View) -> i64 {
        self.root[view.index()].into()
    }

    /// The number of decisions.
    #[inline(always)]
    pub fn level(&self) -> usize {
        self.levels.len()
    }

    #[inline(always)]
    pub fn set(&mut self, lit: Lit, reason: Reason) -> Inferred {
        if self.holds(lit) {
            return Ok(());
        }
        if self.holds(!lit) {
            return Err(Conflict(lit, reason));
        }
        let (index, level) = (lit.view.index(), self.levels.len() as u32);
        let old = std::mem::replace(&mut self.lower[index], lit.bound);
        let previous = std::mem::replace(&mut self.latest[index], self.events.len() as u32);
        self.events.push(Event { view: lit.view, old, new: lit.bound, level, reason, previous });
        if level == 0 {
            self.root[index] = lit.bound;
        }
        Ok(())
    }

    /// Keeps some literals that hold as a reason, until this level is undone.
    pub fn store(&mut self, literals: impl IntoIterator<Item = Lit>) -> Reason {
        let start = self.stored.len();
        self.stored.extend(literals);
        self.effort += (self.stored.len() - start) as u64;
        Reason::Stored(start as u32, self.stored.len() as u32)
    }

    pub fn stored(&self, start: u32, end: u32) -> &[Lit] {
        &self.stored[start as usize..end as usize]
    }

    /// Keeps a sum for reasons to refer to, until this level is undone.
    pub fn cite(&mut self, sum: &Rc<Sum>) -> u32 {
        self.cited_terms += if sum.is_transient { sum.terms.len() } else { 0 };
        self.sums.push(sum.clone());
        self.sums.len() as u32 - 1
    }

    pub fn cited(&self, number: u32) -> &Sum {
        &self.sums[number as usize]
    }

    /// The event that has made a literal hold, unless it does at the root.
    #[inline]
    pub fn cause(&self, lit: Lit) -> Option<usize> {
        if self.root[lit.view.index()] >= lit.bound {
            return None;
        }
        let mut index = self.latest[lit.view.index()] as usize;
        while self.events[index].old >= lit.bound {
            index = self.events[index].previous as usize;
        }
        Some(index)
    }

    /// A view's last event before a position, if it is still kept.
    #[inline]
    pub fn event_before(&self, view: View, position: usize) -> Option<usize> {
        let mut index = self.latest[view.index()];
        while index != NONE && index as usize >= position {
            index = self.events[index as usize].previous;
        }
        (index != NONE).then_some(index as usize)
    }

    /// A view's lower bound just before a position above the root.
    #[inline]
    pub fn min_before(&self, view: View, position: usize) -> i64 {
        self.event_before(view, position).map_or(self.root_min(view), |index| self.events[index].new.into())
    }

    pub fn open_level(&mut self) {
        self.levels.push(Level { events: self.events.len(), stored: self.stored.len(), sums: self.sums.len() });
    }

    /// Goes back to a lower level. Shows each event to `undo` while it still holds.
    #[inline]
    pub fn backtrack(&mut self, level: usize, mut undo: impl FnMut(View, i32, bool)) {
        let Level { events, stored, sums } = self.levels[level];
        for event in self.events.drain(events..).rev() {
            undo(event.view, event.new, event.new == -self.lower[(-event.view).index()]);
            self.lower[event.view.index()] = event.old;
            self.latest[event.view.index()] = event.previous;
        }
        self.levels.truncate(level);
        self.drop_reasons(stored, sums);
    }

    /// Nothing at the root is ever explained, so its events can go once they have been propagated.
    pub fn forget_root_events(&mut self) {
        self.events.drain(..).for_each(|event| self.latest[event.view.index()] = NONE);
        self.drop_reasons(0, 0);
    }

    fn drop_reasons(&mut self, stored: usize, sums: usize) {
        self.stored.truncate(stored);
        let dropped = self.sums.drain(sums..).filter(|sum| sum.is_transient);
        self.cited_terms -= dropped.map(|sum| sum.terms.len()).sum::<usize>();
    }
}
