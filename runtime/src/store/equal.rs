//! `==`: whether the store entails or disentails an equation.
//!
//! Determined values are simply compared. When variables get in the way, the equation is told in a scratch space,
//! whose verdict is the answer. So the test is complete for every constraint system without knowing any.

use super::tell::UNCHECKED_PAIRS;
use super::{Aspect, Entry, Goal, Teller};
use crate::classes::Classes;
use crate::{Machine, Outcome, Stop, Value};
use smallvec::{SmallVec, smallvec};

type Pairs = SmallVec<[(Value, Value); 8]>;

impl Machine {
    /// Whether two values are equal in the current space. Waits until that is decided.
    pub fn equal(&mut self, left: Value, right: Value) -> Outcome<bool> {
        let mut pending: Pairs = smallvec![(left, right)];
        let mut open = Pairs::new();
        let (mut pairs, mut assumed) = (0, Classes::default());
        while let Some((left, right)) = pending.pop() {
            let (left, right) = (self.resolve(left), self.resolve(right));
            if self.unless_failed(left)? == self.unless_failed(right)? {
                continue;
            }
            if left.is_var() || right.is_var() {
                open.push(if left.is_var() { (left, right) } else { (right, left) });
            } else if !self.same_constructor(left, right) {
                return Ok(false);
            } else if left.is_compound() && (pairs < UNCHECKED_PAIRS || assumed.union(left, right)) {
                pairs += 1;
                pending.extend(self.fields(left).iter().copied().zip(self.fields(right).iter().copied()).rev());
            }
        }
        match open[..] {
            [] => Ok(true),
            [(var, value)] if !value.is_var() && !self.is_kinded(var) => Err(self.wait_for(var, Aspect::Shape)),
            _ => self.try_equations(&open),
        }
    }

    fn try_equations(&mut self, equations: &[(Value, Value)]) -> Outcome<bool> {
        let scratch = self.plant_space(self.space);
        let told =
            equations.iter().try_for_each(|&(left, right)| self.tell(scratch, Goal::Equal(left, right), Teller::Trial));
        let entries = self.withdraw_entries(scratch);
        self.fail_space(scratch);
        match told {
            Err(Stop::Fail) => return Ok(false),
            other => other?,
        }
        if !entries.iter().any(Entry::constrains) {
            return Ok(true);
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
}
