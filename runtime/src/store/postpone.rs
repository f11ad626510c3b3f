//! Equations that must wait for a future.
//!
//! A tell sets such an equation aside and goes on, so a clash beyond it still fails. Its thread then waits for all that
//! were set aside, and keeps them as its *residue*: when the instruction is tried again, only they are told.

use super::{Aspect, Goal, Teller};
use crate::{Builtin, Machine, Outcome, SpaceId, Stop, Value, builtins};
use std::mem::take;

/// The most equations that one thread waits for. Each wake-up looks at all of them, so more are shared out.
const FAN_OUT: usize = 8;

const SHARE: &[Builtin] = builtins! { "unification" => share, };

/// Tells one share of a residue. `done` becomes `unit`, or a failed value that brings the failure to the first teller.
fn share(machine: &mut Machine, left: Value, right: Value, done: Value) -> Outcome<()> {
    let verdict = match machine.unify(left, right) {
        Ok(()) => Value::UNIT,
        Err(stop) => machine.exception_of(stop).map(|exception| machine.failed(exception)).ok_or(stop)?,
    };
    machine.bind_future(done, verdict);
    Ok(())
}

impl Machine {
    /// Sets aside an equation with a future or a failed value on one side.
    pub(super) fn postpone(&mut self, space: SpaceId, left: Value, right: Value, teller: Teller) -> Outcome<()> {
        self.store.agenda.is_partial = true;
        if teller == Teller::Store {
            self.spawn_equation(space, left, right);
        } else {
            let equation = (self.unless_failed(left)?, self.unless_failed(right)?);
            self.store.agenda.postponed.push(equation);
        }
        Ok(())
    }

    /// The outcome of a tell that is over but for what it has set aside.
    #[inline]
    pub(super) fn unless_postponed(&mut self, outcome: Outcome<()>) -> Outcome<()> {
        if self.store.agenda.postponed.is_empty() && outcome != Err(Stop::Wait) {
            return outcome;
        }
        let equations = take(&mut self.store.agenda.postponed);
        self.await_equations(outcome.map(|()| &equations[..]))
    }

    fn await_equations(&mut self, equations: Outcome<&[(Value, Value)]>) -> Outcome<()> {
        let equations = equations.or_else(|stop| if stop == Stop::Wait { Ok(&[][..]) } else { Err(stop) })?;
        // Failing a space below may have bound the very future that was met.
        let mut sides = equations.iter().flat_map(|&(left, right)| [left, right]);
        let is_stale = |value: Value| self.resolve(value) != value;
        if sides.any(is_stale) || self.waits.iter().any(|wait| is_stale(wait.var)) {
            self.waits.clear();
            return Err(Stop::Pause);
        }
        for &(left, right) in equations {
            [left, right]
                .into_iter()
                .filter(|side| side.is_var())
                .for_each(|var| _ = self.wait_for(var, Aspect::Value));
            if left.is_var() && right.is_var() {
                [left, right].into_iter().for_each(|var| _ = self.wait_for(var, Aspect::Identity));
            }
        }
        Err(Stop::Wait)
    }

    pub(super) fn unify_fully(&mut self, left: Value, right: Value) -> Outcome<()> {
        let (rest_left, rest_right) = self.take_residue(left, right).unwrap_or((left, right));
        let outcome = self.solve(self.space, Goal::Equal(rest_left, rest_right), Teller::Thread);
        self.revisit();
        if outcome.is_ok() && !self.store.agenda.postponed.is_empty() && self.is_running() {
            self.keep_residue(left, right);
        }
        self.unless_postponed(outcome)
    }

    /// What is left of an equation that the running thread has waited in.
    #[inline]
    fn take_residue(&mut self, left: Value, right: Value) -> Option<(Value, Value)> {
        if !self.is_running() || !self.scheduler[self.thread].residue().is_compound() {
            return None;
        }
        let residue = self.replace_residue(Value::default());
        let &[first, second, rest_left, rest_right] = self.fields(residue) else { return None };
        let is_same = |one: Value, other: Value| self.resolve(one) == self.resolve(other);
        (is_same(first, left) && is_same(second, right)).then_some((rest_left, rest_right))
    }

    fn keep_residue(&mut self, left: Value, right: Value) {
        let mut equations = take(&mut self.store.agenda.postponed);
        if equations.len() > FAN_OUT {
            let teller = self.own_builtin(SHARE[0]);
            let hand_out = |share: &[(Value, Value)]| {
                let ([lefts, rights], done) = (self.sides(share), self.future_in(self.space));
                self.spawn(teller, &[lefts, rights, done]);
                (done, Value::UNIT)
            };
            equations = equations.chunks(equations.len().div_ceil(FAN_OUT)).map(hand_out).collect();
        }
        let [lefts, rights] = self.sides(&equations);
        let residue = self.tuple(Value::HASH, &[left, right, lefts, rights]);
        self.replace_residue(residue);
        self.store.agenda.postponed = equations;
    }

    /// Some equations as one, between two lists.
    fn sides(&mut self, equations: &[(Value, Value)]) -> [Value; 2] {
        [self.list(equations.iter().map(|&(left, _)| left)), self.list(equations.iter().map(|&(_, right)| right))]
    }
}
