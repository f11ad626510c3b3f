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

/// How a unification has ended short of its goal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Miss {
    /// It has failed, and the machine knows why.
    Clash,
    /// It needs more than a trail can undo.
    Refusal,
    /// The terms are too deep or too wide to recurse on.
    Far,
}

impl Machine {
    #[inline]
    pub(super) fn unify_plainly(&mut self, left: Value, right: Value) -> Outcome<()> {
        self.try_plainly(left, right).map_err(|miss| if miss == Miss::Clash { Stop::Fail } else { Stop::Wait })
    }

    #[inline(always)]
    pub(crate) fn try_plainly(&mut self, left: Value, right: Value) -> Result<(), Miss> {
        match self.unify_near(left, right, NEAR, self.space.into()) {
            Err(Miss::Far) => self.unify_far(left, right),
            outcome => outcome,
        }
    }

    /// Unifies terms that are so deep at most, and gives up part way for others.
    #[inline(always)]
    fn unify_near(&mut self, left: Value, right: Value, depth: u32, home: Value) -> Result<(), Miss> {
        let (left, right) = (self.heap.follow(left), self.heap.follow(right));
        // Of two variables the younger is bound. It has mostly just been made, and is the end of no chain.
        let (var, value) =
            if left.is_var() && (!right.is_var() || left > right) { (left, right) } else { (right, left) };
        if left == right {
            Ok(())
        } else if var.is_var() && self.heap.span(var.index(), 2) == [FREE, home] {
            self.heap.set(var.index(), value);
            Ok(())
        } else if left.tag() == right.tag() && left.is_compound() {
            self.unify_fields(left, right, depth.checked_sub(1).ok_or(Miss::Far)?, home)
        } else if left.is(Kind::Atom) && right.is(Kind::Atom) {
            Err(self.clash_plainly(left, right))
        } else {
            self.equate_plainly(left, right)
        }
    }

    fn unify_fields(&mut self, left: Value, right: Value, depth: u32, home: Value) -> Result<(), Miss> {
        let (one, other) = (left.index(), right.index());
        let fields = if left.tag() == CONS { 0..2 } else { 1..1 + self.heap[one].size() };
        if left.tag() != CONS && self.heap[one] != self.heap[other] {
            return Err(self.clash_plainly(left, right));
        }
        if fields.end > NARROW {
            return Err(Miss::Far);
        }
        for offset in fields {
            self.unify_near(self.heap[one + offset], self.heap[other + offset], depth, home)?;
        }
        Ok(())
    }

    #[inline]
    fn clash_plainly(&mut self, left: Value, right: Value) -> Miss {
        self.clash(left, right);
        Miss::Clash
    }

    /// Unifies any terms. What is equal already stays so.
    #[cold]
    fn unify_far(&mut self, left: Value, right: Value) -> Result<(), Miss> {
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
    #[inline(never)]
    fn equate_plainly(&mut self, left: Value, right: Value) -> Result<(), Miss> {
        let (var, value) = match (left.is_var(), right.is_var()) {
            (true, true) => return self.alias_plainly(left, right),
            (true, false) => (left, right),
            (false, true) => (right, left),
            _ if self.heap.holds(left, Kind::Failed) || self.heap.holds(right, Kind::Failed) => {
                return Err(Miss::Refusal);
            }
            _ if !left.is_literal() && self.same_scalar(left, right) => return Ok(()),
            _ => return Err(self.clash_plainly(left, right)),
        };
        if !self.is_plain(var) {
            return Err(Miss::Refusal);
        }
        self.heap.set(var.index(), value);
        Ok(())
    }

    #[inline]
    fn alias_plainly(&mut self, left: Value, right: Value) -> Result<(), Miss> {
        let key = |var: Value| (self.is_plain(var), Reverse(rank_of(self.heap[var.index()])), var);
        let (var, other) = if key(left) > key(right) { (left, right) } else { (right, left) };
        let (state, target) = (self.heap[var.index()], self.heap[other.index()]);
        if !self.is_plain(var) || state.0 & !target.0 & NEEDED != 0 {
            return Err(Miss::Refusal);
        }
        // The rank of a variable that is not plain is not the search's to change.
        if outranking(target, state) != target && self.is_plain(other) {
            self.heap.set(other.index(), outranking(target, state));
        }
        self.heap.set(var.index(), other);
        Ok(())
    }

    /// Whether binding an unbound variable here is one write.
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
