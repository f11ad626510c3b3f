//! Unification that changes nothing but words of the heap, so that a trail can undo it.
//!
//! It binds the variables of the current space that nobody watches. For any other, it gives up with [`Stop::Wait`].

use super::annex::{outranking, rank_of};
use super::{FREE, FUTURE, NEEDED, Watchers};
use crate::classes::Classes;
use crate::value::{CONS, Kind};
use crate::{Machine, Outcome, Stop, Value};
use std::cmp::Reverse;

/// How many pairs of records it takes apart before it suspects a cycle.
const UNCHECKED_PAIRS: usize = 1 << 8;
/// The depth and the width up to which it recurses, which bound the work that sharing can cause.
const NEAR: u32 = 6;
const NARROW: usize = 10;

impl Machine {
    #[inline]
    pub(super) fn unify_plainly(&mut self, left: Value, right: Value) -> Outcome<()> {
        self.unify_near(left, right, NEAR).unwrap_or_else(|| self.unify_far(left, right))
    }

    /// Unifies terms that are so deep at most, and gives up part way for others.
    #[inline(always)]
    fn unify_near(&mut self, left: Value, right: Value, depth: u32) -> Option<Outcome<()>> {
        let (left, right) = (self.heap.follow(left), self.heap.follow(right));
        if left == right {
            Some(Ok(()))
        } else if left.tag() == right.tag() && left.is_compound() {
            self.unify_fields(left, right, depth.checked_sub(1)?)
        } else {
            Some(self.equate_plainly(left, right))
        }
    }

    fn unify_fields(&mut self, left: Value, right: Value, depth: u32) -> Option<Outcome<()>> {
        let first = usize::from(left.tag() != CONS);
        if first == 1 && self.heap[left.index()] != self.heap[right.index()] {
            return Some(Err(self.clash(left, right)));
        }
        let end = Some(self.heap.extent(left)).filter(|&end| end <= NARROW)?;
        for offset in first..end {
            if let Err(stop) =
                self.unify_near(self.heap[left.index() + offset], self.heap[right.index() + offset], depth)?
            {
                return Some(Err(stop));
            }
        }
        Some(Ok(()))
    }

    /// Unifies any terms. What is equal already stays so.
    #[cold]
    fn unify_far(&mut self, left: Value, right: Value) -> Outcome<()> {
        let (mut pending, mut count, mut assumed) = (vec![(left, right)], 0, Classes::default());
        while let Some((left, right)) = pending.pop() {
            let (left, right) = (self.heap.follow(left), self.heap.follow(right));
            if left != right && left.is_compound() && self.same_constructor(left, right) {
                count += 1;
                if count <= UNCHECKED_PAIRS || assumed.union(left, right) {
                    pending.extend(self.fields(left).iter().copied().zip(self.fields(right).iter().copied()).rev());
                }
            } else if left != right {
                self.equate_plainly(left, right)?;
            }
        }
        Ok(())
    }

    /// Equates two different words that have been followed, and that are not records of one shape.
    #[inline(always)]
    fn equate_plainly(&mut self, left: Value, right: Value) -> Outcome<()> {
        let (var, value) = match (left.is_var(), right.is_var()) {
            (true, true) => return self.alias_plainly(left, right),
            (true, false) => (left, right),
            (false, true) => (right, left),
            _ if self.heap.holds(left, Kind::Failed) || self.heap.holds(right, Kind::Failed) => return Err(Stop::Wait),
            _ if !left.is_literal() && self.same_scalar(left, right) => return Ok(()),
            _ => return Err(self.clash(left, right)),
        };
        if !self.is_plain(var) {
            return Err(Stop::Wait);
        }
        self.heap.set(var.index(), value);
        Ok(())
    }

    #[inline]
    fn alias_plainly(&mut self, left: Value, right: Value) -> Outcome<()> {
        // Mostly the younger has just been made, and is the end of no chain.
        let (younger, older) = (left.max(right), left.min(right));
        if younger.index() >= self.heap.fence() && self.heap.span(younger.index(), 2) == [FREE, self.space.into()] {
            self.heap.overwrite(younger.index(), older);
            return Ok(());
        }
        let key = |var: Value| (self.is_plain(var), Reverse(rank_of(self.heap[var.index()])), var);
        let (var, other) = if key(left) > key(right) { (left, right) } else { (right, left) };
        let (state, target) = (self.heap[var.index()], self.heap[other.index()]);
        if !self.is_plain(var) || state.0 & !target.0 & NEEDED != 0 {
            return Err(Stop::Wait);
        }
        // A variable from behind the fence may be the end of a chain. Another's rank is not the search's to change.
        if var.index() < self.heap.fence() && outranking(target, state) != target && self.is_plain(other) {
            self.heap.set(other.index(), outranking(target, state));
        }
        self.heap.set(var.index(), other);
        Ok(())
    }

    /// Whether binding an unbound variable here is one write.
    #[inline(always)]
    fn is_plain(&self, var: Value) -> bool {
        let (state, home) = (self.heap[var.index()], self.heap[var.index() + 1]);
        (state == FREE && home == self.space.into()) || self.is_plain_with(state, home)
    }

    fn is_plain_with(&self, state: Value, home: Value) -> bool {
        let is_unwatched = match Watchers::of(state) {
            Watchers::Nobody => true,
            Watchers::One(ticket) => !ticket.is_current(&self.scheduler),
            Watchers::Annex(_) => false,
        };
        let is_local =
            home == self.space.into() || home.as_space().is_some_and(|it| self.spaces.owner(it) == self.space);
        is_unwatched && is_local && state.0 & FUTURE == 0
    }
}
