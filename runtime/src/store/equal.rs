//! `==`: whether the store entails or disentails an equation.
//!
//! Determined values are simply compared. When variables get in the way, the equation is told in a scratch space,
//! whose verdict is the answer. So the test is complete for every constraint system without knowing any.
//!
//! A short test that must wait starts afresh when it wakes. A long one keeps its space as a *trial*, which later tells
//! revisit like any guard, and wakes just once, when that is decided.

use super::tell::UNCHECKED_PAIRS;
use super::{Aspect, Entry, Goal, Teller};
use crate::classes::Classes;
use crate::{Kind, Machine, Outcome, SpaceId, Stop, ThreadId, Value};
use smallvec::{SmallVec, smallvec};

/// The pairs of values that a short test compares at most. It need not suspect a cycle.
const SHORT: usize = 2 * UNCHECKED_PAIRS;

/// The most pairs of records that are compared without noting which have been. Sharing could make them very many.
const AT_SIGHT: usize = 1 << 20;

type Pairs = SmallVec<[(Value, Value); 8]>;

impl Machine {
    /// Whether two values are equal, if plain comparing tells: no variable, failed value or cycle gets in the way.
    pub(crate) fn equal_at_sight(&self, left: Value, right: Value) -> Option<bool> {
        // The heap indexes of the fields that are left of each pair of records, and their number.
        let mut pending = SmallVec::<[(usize, usize, usize); 16]>::new();
        let (mut pair, mut marked, mut pairs, mut repeats) = ((left, right), (left, left), 0usize, 0);
        loop {
            let (left, right) = (self.heap.follow(pair.0), self.heap.follow(pair.1));
            if left != right && left.tag() == right.tag() && left.is_compound() {
                let first = usize::from(!left.is_cons());
                if first == 1 && self.heap[left.index()] != self.heap[right.index()] {
                    return Some(false);
                }
                // A cycle soon comes back to a pair that was marked at a power of two, as in Brent's method.
                (pairs, repeats) = (pairs + 1, repeats + usize::from(marked == (left, right)));
                if pairs > AT_SIGHT || repeats > SHORT {
                    return None;
                }
                marked = if pairs.is_power_of_two() { (left, right) } else { marked };
                let (one, other, count) = (left.index() + first, right.index() + first, self.heap.extent(left) - first);
                if count > 1 {
                    pending.push((one + 1, other + 1, count - 1));
                }
                pair = (self.heap[one], self.heap[other]);
                continue;
            }
            if self.heap.holds(left, Kind::Failed) || self.heap.holds(right, Kind::Failed) {
                return None;
            }
            if left != right && (left.is_var() || right.is_var()) {
                return None;
            }
            if left != right && (left.is_record() || left.as_small().is_some() || !self.same_scalar(left, right)) {
                return Some(false);
            }
            let Some((one, other, count)) = pending.last_mut() else { return Some(true) };
            pair = (self.heap[*one], self.heap[*other]);
            (*one, *other, *count) = (*one + 1, *other + 1, *count - 1);
            if *count == 0 {
                pending.pop();
            }
        }
    }

    /// Whether two values are equal in the current space. Waits until that is decided.
    #[inline]
    pub fn equal(&mut self, left: Value, right: Value) -> Outcome<bool> {
        self.equal_at_sight(left, right).map_or_else(|| self.equal_in_store(left, right), Ok)
    }

    fn equal_in_store(&mut self, left: Value, right: Value) -> Outcome<bool> {
        let mut pending: Pairs = smallvec![(left, right)];
        let mut open = Pairs::new();
        let (mut steps, mut assumed) = (0, Classes::default());
        while let Some((left, right)) = pending.pop() {
            steps += 1;
            let (left, right) = (self.resolve(left), self.resolve(right));
            if self.unless_failed(left)? == self.unless_failed(right)? {
                continue;
            }
            if left.is_var() || right.is_var() {
                open.push(if left.is_var() { (left, right) } else { (right, left) });
            } else if !self.same_constructor(left, right) {
                return Ok(false);
            } else if left.is_compound() && (steps < SHORT || assumed.union(left, right)) {
                pending.extend(self.fields(left).iter().copied().zip(self.fields(right).iter().copied()).rev());
            }
        }
        match open[..] {
            [] => Ok(true),
            [(var, value)] if steps < SHORT && !value.is_var() && !self.is_kinded(var) => {
                Err(self.wait_for(var, Aspect::Shape))
            }
            _ => self.try_equations(&open, steps >= SHORT),
        }
    }

    fn try_equations(&mut self, equations: &[(Value, Value)], is_long: bool) -> Outcome<bool> {
        if self.heap.is_trailing() {
            return Err(Stop::Wait);
        }
        let (scratch, passed) = (self.plant_trial(), self.store.agenda.facts_passed);
        let told =
            equations.iter().try_for_each(|&(left, right)| self.tell(scratch, Goal::Equal(left, right), Teller::Trial));
        let is_long = is_long || self.store.agenda.facts_passed - passed >= SHORT;
        let is_open = told.is_ok() && !self.is_entailed(scratch);
        let is_watching = |entry: &Entry| matches!(entry.fact.aspect, Aspect::Topic(..));
        if is_open && self.is_running() && (is_long || self.spaces[scratch].ledger().entries().any(is_watching)) {
            self.abandon_trial(self.thread);
            self.replace_residue(scratch.into());
            let verdict = self.verdict(scratch);
            return Err(self.wait_for(verdict, Aspect::Value));
        }
        let entries = self.withdraw_entries(scratch);
        self.fail_space(scratch);
        match told {
            Err(Stop::Fail) => return Ok(false),
            Ok(()) if !is_open => return Ok(true),
            other => other?,
        }
        for entry in &entries {
            let target = Some(self.resolve(entry.fact.value))
                .filter(|value| value.is_var() && entry.fact.aspect == Aspect::Value);
            for var in target.into_iter().chain([entry.fact.var]) {
                self.wait_for(var, Aspect::Shape);
                self.wait_for(var, Aspect::Identity);
            }
        }
        Err(Stop::Wait)
    }

    /// The trial that a thread waits for, if it is still undecided.
    pub(crate) fn trial_of(&self, thread: ThreadId) -> Option<SpaceId> {
        self.scheduler[thread].residue().as_space().filter(|&trial| self.spaces[trial].is_active())
    }

    /// Ends the trial of a thread that has stopped waiting for it, so that it keeps no space unstable.
    pub(crate) fn abandon_trial(&mut self, thread: ThreadId) {
        if let Some(trial) = self.trial_of(thread) {
            self.fail_space(trial);
        }
    }
}
