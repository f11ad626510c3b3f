//! Products, powers, quotients, remainders and extremes.

use super::linear::precede;
use super::*;
use crate::{Function, Strength};

/// The most combinations that domain propagation tries. Until the domains are that small, it works on bounds.
const MAX_COMBINATIONS: i64 = 1 << 20;

impl Function {
    fn apply(self, x: i64, y: i64) -> i64 {
        match self {
            Function::Times => x * y,
            Function::Power(exponent) => x.saturating_pow(exponent),
            Function::Quotient(divisor) => x / divisor,
            Function::Remainder(divisor) => x % divisor,
            Function::Min => x.min(y),
            Function::Max => x.max(y),
        }
    }
}

pub(crate) fn post(solver: &mut Solver, vars: &[Var], function: Function, strength: Strength) -> Narrowed {
    let (x, y, z) = (vars[0], vars[vars.len() - 2], vars[vars.len() - 1]);
    if strength == Strength::Domain {
        add_filter(solver, vars, Event::Domain, Cost::High, move |solver| by_domain(solver, function, x, y, z))?;
    }
    let function = if matches!(function, Function::Times) && x == y { Function::Power(2) } else { function };
    let is_exact = matches!(function, Function::Min | Function::Max | Function::Remainder(_));
    solver.add(
        vars.iter().copied(),
        if is_exact { Event::Domain } else { Event::Bounds },
        Cost::Constant,
        move |solver: &mut Solver| match function {
            Function::Times => times(solver, x, y, z),
            Function::Power(exponent) => power(solver, x, exponent, z),
            Function::Quotient(divisor) => quotient(solver, x, divisor, z),
            Function::Remainder(divisor) => remainder(solver, x, divisor, z),
            Function::Min | Function::Max => extreme(solver, x, y, z, matches!(function, Function::Max)),
        },
    )
}

fn by_domain(solver: &mut Solver, function: Function, x: Var, y: Var, z: Var) -> Narrowed {
    if solver.size(x) * if x == y { 1 } else { solver.size(y) } > MAX_COMBINATIONS {
        return Ok(());
    }
    let (lefts, rights, mut rows) = (solver.values(x), solver.values(y), Vec::new());
    for left in lefts.values() {
        let rights = if x == y { &Ranges::of([left]) } else { &rights };
        let all = rights.values().map(|right| [left.into(), right.into(), function.apply(left.into(), right.into())]);
        rows.extend(all.filter(|row| solver.contains(z, row[2])));
    }
    [x, y, z]
        .iter()
        .enumerate()
        .try_for_each(|(column, &var)| solver.intersect(var, &Ranges::of(rows.iter().map(|row| row[column]))))
}

fn times(solver: &mut Solver, x: Var, y: Var, z: Var) -> Narrowed<Verdict> {
    let is_decided = solver.max(x) * solver.max(y) == solver.min(x) * solver.min(y);
    solver.between(z, solver.min(x) * solver.min(y), solver.max(x) * solver.max(y))?;
    for (one, other) in [(x, y), (y, x)] {
        if solver.min(other) > 0 {
            solver.at_most(one, solver.max(z) / solver.min(other))?;
        }
        if solver.max(other) > 0 {
            solver.at_least(one, (solver.min(z) + solver.max(other) - 1) / solver.max(other))?;
        }
        if other == z && solver.min(z) > 0 {
            return solver.assign(one, 1).map(|()| Verdict::Entailed);
        }
    }
    Verdict::entailed_if(is_decided)
}

/// The greatest integer whose power is at most a value.
fn root(value: i64, exponent: u32) -> i64 {
    let guess =
        if exponent == 2 { (value as f64).sqrt() } else { (value as f64).powf(1.0 / f64::from(exponent)) } as i64;
    guess + i64::from((guess + 1).saturating_pow(exponent) <= value) - i64::from(guess.saturating_pow(exponent) > value)
}

fn power(solver: &mut Solver, x: Var, exponent: u32, z: Var) -> Narrowed<Verdict> {
    for _ in 0..ROUNDS {
        let (least, greatest) = (solver.min(x).saturating_pow(exponent), solver.max(x).saturating_pow(exponent));
        solver.between(z, least, greatest)?;
        if least == greatest {
            return Ok(Verdict::Entailed);
        }
        if (least, greatest) == (solver.min(z), solver.max(z)) {
            return Ok(Verdict::Fixpoint);
        }
        if least < solver.min(z) {
            solver.at_least(x, root(solver.min(z) - 1, exponent) + 1)?;
        }
        if greatest > solver.max(z) {
            solver.at_most(x, root(solver.max(z), exponent))?;
        }
    }
    solver.out_of_rounds(2)
}

fn quotient(solver: &mut Solver, x: Var, divisor: i64, z: Var) -> Narrowed<Verdict> {
    let (least, greatest) = (solver.min(x) / divisor, solver.max(x) / divisor);
    solver.between(z, least, greatest)?;
    solver.between(x, solver.min(z) * divisor, solver.max(z) * divisor + divisor - 1)?;
    Verdict::entailed_if(least == greatest || (x == z && divisor == 1))
}

fn remainder(solver: &mut Solver, x: Var, divisor: i64, z: Var) -> Narrowed<Verdict> {
    solver.at_most(z, divisor - 1)?;
    if solver.max(x) < divisor {
        return equal(solver, x, z);
    }
    let (min, max, (least, greatest)) = (solver.min(x), solver.max(x), (solver.min(z), solver.max(z)));
    let (first, last) = (min % divisor, max % divisor);
    if max / divisor == min / divisor {
        solver.between(z, first, last)?;
    } else if max - min < divisor {
        // The remainders wrap round, and leave a gap that no bound may be in.
        let is_in_gap = |value: i64| last < value && value < first;
        solver.between(
            z,
            if is_in_gap(least) { first } else { 0 },
            if is_in_gap(greatest) { last } else { divisor },
        )?;
    }
    let low = min - first + if first > greatest { divisor + least } else { first.max(least) };
    let high = max - last + if last < least { greatest - divisor } else { last.min(greatest) };
    solver.between(x, low, high)?;
    Verdict::entailed_if(min == max || divisor == 1)
}

fn extreme(solver: &mut Solver, x: Var, y: Var, z: Var, is_max: bool) -> Narrowed<Verdict> {
    for one in [x, y] {
        if is_max { precede(solver, one, 0, z) } else { precede(solver, z, 0, one) }?;
    }
    if is_max {
        solver.at_most(z, solver.max(x).max(solver.max(y)))
    } else {
        solver.at_least(z, solver.min(x).min(solver.min(y)))
    }?;
    let is_below = |solver: &Solver, a: Var, gap: i64, b: Var| {
        let (a, b) = if is_max { (a, b) } else { (b, a) };
        solver.max(a) + gap <= solver.min(b)
    };
    match [(x, y), (y, x)]
        .into_iter()
        .find(|&(loser, winner)| loser == winner || is_below(solver, loser, 0, winner) || is_below(solver, loser, 1, z))
    {
        Some((_, winner)) => equal(solver, winner, z),
        None => Ok(Verdict::Pending),
    }
}
