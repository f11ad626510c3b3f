//! The propagators. Each file posts one family of constraints.
//!
//! A propagator never removes a value that is part of a solution, and decides its constraint once all its variables are
//! assigned. One variable may stand in several places, so a propagator claims a fixpoint or entailment only from what it
//! has seen after its last narrowing, or where that cannot matter.

pub(super) mod arithmetic;
pub(super) mod counting;
pub(super) mod cumulative;
pub(super) mod disjunction;
pub(super) mod distinct;
mod linear;
pub(super) mod logic;
pub(super) mod polynomial;
pub(super) mod scheduling;
pub(super) mod sets;
pub(super) mod tables;

use super::solver::{Arc, Cost, Event, Propagator, ROUNDS, Verdict, heed, require};
use super::{Failed, Narrowed, Ranges, Solver, Var};
use crate::Interrupt;

fn are_assigned(solver: &Solver, vars: &[Var]) -> bool {
    vars.iter().all(|&x| solver.is_assigned(x))
}

/// Adds a propagator that only narrows. It retires when it has accepted variables that were all assigned.
fn add_filter(
    solver: &mut Solver,
    vars: &[Var],
    event: Event,
    cost: Cost,
    filter: impl Fn(&mut Solver) -> Narrowed + 'static,
) -> Narrowed {
    let own = vars.to_vec();
    solver.add(vars.iter().copied(), event, cost, move |solver: &mut Solver| {
        let was_decided = are_assigned(solver, &own);
        filter(solver)?;
        Verdict::entailed_if(was_decided)
    })
}

/// Propagates that two variables of one kind are equal.
fn equal(solver: &mut Solver, x: Var, y: Var) -> Narrowed<Verdict> {
    solver.restrict(x, &solver.domain(y))?;
    solver.restrict(y, &solver.domain(x))?;
    Ok(if x == y || solver.is_assigned(x) { Verdict::Entailed } else { Verdict::Equal(x, y) })
}

/// The greatest common divisor, which is not negative.
pub(crate) fn gcd(mut a: i64, mut b: i64) -> i64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a.abs()
}
