//! Unification that changes nothing but words of the heap, so that a trail can undo it.
//!
//! It binds the variables of the current space that nobody watches. For any other, it gives up with [`Stop::Wait`].

use super::annex::{outranking, rank_of};
use super::{FUTURE, NEEDED, Watchers};
use crate::classes::Classes;
use crate::value::{CONS, Kind, RECORD};
use crate::{Machine, Outcome, Stop, Value};
use std::cmp::Reverse;

/// How many pairs of records it takes apart before it suspects a cycle.
const UNCHECKED_PAIRS: usize = 1 << 12;

impl Machine {
    pub(super) fn unify_plainly(&mut self, left: Value, right: Value) -> Outcome<()> {
        let (mut pair, mut count, mut assumed) = ((left, right), 0, None::<Classes<Value>>);
        self.store.pairs.clear();
        loop {
            let (left, right) = (self.heap.follow(pair.0), self.heap.follow(pair.1));
            if left.tag() == right.tag() && left.is_compound() && left != right {
                if left.tag() == RECORD && self.heap[left.index()] != self.heap[right.index()] {
                    return Err(self.clash(left, right));
                }
                count += 1;
                if count <= UNCHECKED_PAIRS || assumed.get_or_insert_default().union(left, right) {
                    let first = usize::from(left.tag() != CONS);
                    let fields = |offset: usize| (self.heap[left.index() + offset], self.heap[right.index() + offset]);
                    for offset in (first + 1..self.heap.extent(left)).rev() {
                        self.store.pairs.push(fields(offset));
                    }
                    pair = fields(first);
                    continue;
                }
            } else if left != right {
                self.equate_plainly(left, right)?;
            }
            let Some(next) = self.store.pairs.pop() else { return Ok(()) };
            pair = next;
        }
    }

    /// Equates two different words that have been followed, and that are not records of one kind.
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
