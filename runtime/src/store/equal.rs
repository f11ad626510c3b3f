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
use crate::{Machine, Outcome, SpaceId, Stop, ThreadId, Value};
use smallvec::{SmallVec, smallvec};

/// The pairs of values that a short test compares at most. It need not suspect a cycle.
const SHORT: usize = 2 * UNCHECKED_PAIRS;

type Pairs = SmallVec<[(Value, Value); 8]>;

impl Machine {
    /// Whether two values are equal in the current space. Waits until that is decided.
    pub fn equal(&mut self, left: Value, right: Value) -> Outcome<bool> {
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
