//! Linear constraints whose sums fit a machine word.

use super::polynomial::Test;
use super::*;
use tiny_sort::stable::sort_by_key;

/// How many terms of a sum may have a part in a cycle of precedences.
const WIDEST: usize = 4;

/// `Σ factor × variable`, compared with `bound`. No factor is 0, and no variable occurs twice.
#[derive(Clone)]
pub(super) struct Linear {
    pub terms: Box<[(i64, Var)]>,
    pub test: Test,
    pub bound: i64,
}

impl Linear {
    fn vars(&self) -> Vec<Var> {
        self.terms.iter().map(|&(_, x)| x).collect()
    }

    fn cost(&self) -> Cost {
        if self.terms.len() <= 3 { Cost::Constant } else { Cost::Linear }
    }

    pub fn post(self, solver: &mut Solver) -> Narrowed {
        require(self.test != Test::Equal || self.is_divisible(solver))?;
        match (self.test, &self.terms[..]) {
            (_, [] | [_]) => self.propagate(solver).map(drop),
            (Test::Equal, &[(a, x), (b, y)]) if a == -b && self.bound == 0 => {
                solver.add([x, y], Event::Domain, Cost::Constant, Same(x, y))
            }
            (Test::Equal, &[(1, x), (1, y), (-1, z)] | &[(1, x), (-1, z), (1, y)] | &[(-1, z), (1, x), (1, y)]) => {
                solver.add([x, y, z], Event::Bounds, Cost::Constant, Plus(x, y, z, self.bound))
            }
            (Test::Equal, &[(-1, x), (-1, y), (1, z)] | &[(-1, x), (1, z), (-1, y)] | &[(1, z), (-1, x), (-1, y)]) => {
                solver.add([x, y, z], Event::Bounds, Cost::Constant, Plus(x, y, z, -self.bound))
            }
            (Test::AtMost, &[(1, x), (-1, y)] | &[(-1, y), (1, x)]) => {
                solver.add([x, y], Event::Bounds, Cost::Constant, Precedence(x, -self.bound, y))
            }
            (Test::Different, _) => solver.add(self.vars(), Event::Assigned, self.cost(), self),
            _ => solver.add(self.vars(), Event::Bounds, self.cost(), self),
        }
    }

    fn negation(&self) -> Linear {
        match self.test {
            Test::AtMost => Linear {
                terms: self.terms.iter().map(|&(a, x)| (-a, x)).collect(),
                test: self.test,
                bound: -self.bound - 1,
            },
            Test::Equal => Linear { test: Test::Different, ..self.clone() },
            Test::Different => Linear { test: Test::Equal, ..self.clone() },
        }
    }

    pub fn reify(self, solver: &mut Solver, truth: Var) -> Narrowed {
        let (negation, vars, cost) = (self.negation(), [self.vars(), vec![truth]].concat(), self.cost());
        let event = if self.test == Test::AtMost { Event::Bounds } else { Event::Domain };
        solver.add(vars, event, cost, Reified { sides: [negation, self], truth })
    }

    /// Whether the open terms have a common divisor that the rest allows them.
    fn is_divisible(&self, solver: &Solver) -> bool {
        let (divisor, rest) =
            self.terms.iter().fold((0, self.bound), |(divisor, rest), &(a, x)| match solver.value(x) {
                Some(value) => (divisor, rest - a * value),
                None => (gcd(divisor, a), rest),
            });
        divisor == 0 || rest % divisor == 0
    }

    /// An equation between two variables passes holes on.
    fn propagate_by_domain(&self, solver: &mut Solver) -> Narrowed<Verdict> {
        match self.terms[..] {
            [(a, x), (b, y)] if self.test == Test::Equal && a == -b && self.bound == 0 => equal(solver, x, y),
            _ => self.propagate(solver),
        }
    }

    /// The least and the greatest sum, and the most that one term can vary.
    #[inline]
    fn extent(&self, solver: &Solver) -> (i64, i64, i64) {
        self.terms.iter().fold((0, 0, 0), |(least, greatest, widest), &(a, x)| {
            let (low, high) = (a * solver.min(x), a * solver.max(x));
            (least + low.min(high), greatest + low.max(high), widest.max((high - low).abs()))
        })
    }

    /// If just one variable is left: it, and the value that makes the sum equal to the bound, if that is an integer.
    fn last_unknown(&self, solver: &Solver, least: i64) -> Option<(Var, Option<i64>)> {
        let mut open = self.terms.iter().filter(|&&(_, x)| !solver.is_assigned(x));
        let &(a, x) = open.next().filter(|_| open.next().is_none())?;
        let rest = self.bound - least + (a * solver.min(x)).min(a * solver.max(x));
        Some((x, (rest % a == 0).then(|| rest / a)))
    }

    fn truth(&self, solver: &Solver) -> Option<bool> {
        let (least, greatest, _) = self.extent(solver);
        if self.test == Test::AtMost {
            return (greatest <= self.bound || least > self.bound).then_some(greatest <= self.bound);
        }
        let is_out = !(least..=greatest).contains(&self.bound)
            || self
                .last_unknown(solver, least)
                .is_some_and(|(x, value)| !value.is_some_and(|value| solver.contains(x, value)));
        (is_out || least == greatest).then_some(is_out == (self.test == Test::Different))
    }
}

impl Propagator for Linear {
    fn propagate(&self, solver: &mut Solver) -> Narrowed<Verdict> {
        for _ in 0..ROUNDS {
            let (least, greatest, widest) = self.extent(solver);
            // How far the sum may rise from its least, and fall from its greatest.
            let (rise, fall) = (self.bound - least, greatest - self.bound);
            let fall = match self.test {
                Test::Different if rise < 0 || fall < 0 => return Ok(Verdict::Entailed),
                Test::Different => {
                    require(widest > 0)?;
                    let Some((x, value)) = self.last_unknown(solver, least) else { return Ok(Verdict::Fixpoint) };
                    return value.map_or(Ok(()), |value| solver.remove(x, value)).map(|()| Verdict::Entailed);
                }
                Test::AtMost if fall <= 0 => return Ok(Verdict::Entailed),
                Test::AtMost => i64::MAX,
                Test::Equal => fall,
            };
            require(rise >= 0 && fall >= 0)?;
            if widest <= rise.min(fall) {
                return Ok(if widest == 0 { Verdict::Entailed } else { Verdict::Fixpoint });
            }
            for &(a, x) in &self.terms {
                let (min, max, (up, down)) =
                    (solver.min(x), solver.max(x), if a > 0 { (rise, fall) } else { (fall, rise) });
                let (a, width) = (a.abs(), a.abs() * (max - min));
                if width > up {
                    solver.at_most(x, min + if a == 1 { up } else { up / a })?;
                }
                if width > down {
                    solver.at_least(x, max - if a == 1 { down } else { down / a })?;
                }
            }
        }
        solver.out_of_rounds(self.terms.len())
    }

    /// Each pair of its widest terms, with the others at their least.
    fn precedences(&self, solver: &Solver, arcs: &mut Vec<Arc>) -> Narrowed {
        require(self.test != Test::Equal || self.is_divisible(solver))?;
        let mut widest = self.terms.to_vec();
        sort_by_key(&mut widest, |&(a, x)| -a.abs() * (solver.max(x) - solver.min(x)));
        widest.truncate(WIDEST);
        let signs: &[i64] = match self.test {
            Test::AtMost => &[1],
            Test::Equal => &[1, -1],
            Test::Different => &[],
        };
        for sign in signs {
            let least = |&(a, x): &(i64, Var)| (sign * a * solver.min(x)).min(sign * a * solver.max(x));
            let excess = self.terms.iter().map(least).sum::<i64>() - sign * self.bound;
            for (one, other) in (0..widest.len()).flat_map(|b| (0..b).map(move |a| (a, b))) {
                let ((a, x), (b, y)) = (widest[one], widest[other]);
                let (divisor, distance) = (gcd(a, b), excess - least(&(a, x)) - least(&(b, y)));
                arcs.push(Arc((sign * a / divisor, x), -(-distance).div_euclid(divisor), (-sign * b / divisor, y)));
            }
        }
        Ok(())
    }
}

/// The second side holds if the truth value is 1, and otherwise the first.
struct Reified {
    sides: [Linear; 2],
    truth: Var,
}

impl Propagator for Reified {
    fn propagate(&self, solver: &mut Solver) -> Narrowed<Verdict> {
        match solver.value(self.truth) {
            Some(side) => self.sides[side as usize].propagate_by_domain(solver),
            None => match self.sides[1].truth(solver) {
                Some(holds) => solver.assign(self.truth, holds.into()).map(|()| Verdict::Entailed),
                None => Ok(Verdict::Fixpoint),
            },
        }
    }

    fn precedences(&self, solver: &Solver, arcs: &mut Vec<Arc>) -> Narrowed {
        solver.value(self.truth).map_or(Ok(()), |side| self.sides[side as usize].precedences(solver, arcs))
    }
}

struct Same(Var, Var);

impl Propagator for Same {
    fn propagate(&self, solver: &mut Solver) -> Narrowed<Verdict> {
        equal(solver, self.0, self.1)
    }

    fn precedences(&self, _: &Solver, arcs: &mut Vec<Arc>) -> Narrowed {
        arcs.extend([Arc((1, self.0), 0, (1, self.1)), Arc((1, self.1), 0, (1, self.0))]);
        Ok(())
    }
}

/// `x + distance ≤ y`
#[derive(Clone, Copy)]
pub(super) struct Precedence(pub Var, pub i64, pub Var);

impl Precedence {
    #[inline]
    pub fn truth(self, solver: &Solver) -> Option<bool> {
        let Precedence(x, distance, y) = self;
        match () {
            () if x == y => Some(distance <= 0),
            () if solver.max(x) + distance <= solver.min(y) => Some(true),
            () => (solver.min(x) + distance > solver.max(y)).then_some(false),
        }
    }
}

impl Propagator for Precedence {
    #[inline]
    fn propagate(&self, solver: &mut Solver) -> Narrowed<Verdict> {
        precede(solver, self.0, self.1, self.2)
    }

    fn precedences(&self, _: &Solver, arcs: &mut Vec<Arc>) -> Narrowed {
        arcs.push(Arc((1, self.0), self.1, (1, self.2)));
        Ok(())
    }
}

/// Propagates `x + distance ≤ y`.
#[inline]
pub(super) fn precede(solver: &mut Solver, x: Var, distance: i64, y: Var) -> Narrowed<Verdict> {
    if x == y {
        return require(distance <= 0).map(|()| Verdict::Entailed);
    }
    solver.at_most(x, solver.max(y) - distance)?;
    solver.at_least(y, solver.min(x) + distance)?;
    Ok(if solver.max(x) + distance <= solver.min(y) { Verdict::Entailed } else { Verdict::Fixpoint })
}

/// `x + y - z = c`
struct Plus(Var, Var, Var, i64);

impl Propagator for Plus {
    fn propagate(&self, solver: &mut Solver) -> Narrowed<Verdict> {
        let Plus(x, y, z, c) = *self;
        for _ in 0..ROUNDS {
            let ([x_min, y_min, z_min], [x_max, y_max, z_max]) =
                ([x, y, z].map(|v| solver.min(v)), [x, y, z].map(|v| solver.max(v)));
            let (rise, fall) = (c - (x_min + y_min - z_max), x_max + y_max - z_min - c);
            let widest = (x_max - x_min).max(y_max - y_min).max(z_max - z_min);
            if widest <= rise.min(fall) {
                return Ok(if widest == 0 { Verdict::Entailed } else { Verdict::Fixpoint });
            }
            solver.between(x, x_max - fall, x_min + rise)?;
            solver.between(y, y_max - fall, y_min + rise)?;
            solver.between(z, z_max - rise, z_min + fall)?;
        }
        solver.out_of_rounds(3)
    }

    fn precedences(&self, solver: &Solver, arcs: &mut Vec<Arc>) -> Narrowed {
        let terms = [(1, self.0), (1, self.1), (-1, self.2)].into();
        Linear { terms, test: Test::Equal, bound: self.3 }.precedences(solver, arcs)
    }
}
