//! Comparisons of polynomials. Each gets the narrowest arithmetic in which it cannot overflow.

use super::linear::Linear;
use super::*;
use crate::{Function, Polynomial, Relation, Strength};
use dashu_int::IBig;
use dashu_int::ops::Abs;
use smallvec::SmallVec;
use std::ops::{Add, Div, Mul, Neg, Sub};
use tiny_sort::stable::{sort, sort_by};

/// The most ranges that domain propagation of a sum works with. Until its domains are that simple, it works on bounds.
const MAX_RANGES: usize = 1 << 18;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Test {
    Equal,
    Different,
    AtMost,
}

type Product = SmallVec<[Var; 2]>;

/// `Σ factor × product + constant`, compared with 0. No product is empty or occurs twice, and no factor is 0.
struct Normal<N> {
    terms: Vec<(N, Product)>,
    constant: N,
    test: Test,
}

impl Normal<IBig> {
    fn new(solver: &Solver, vars: &[Var], polynomial: &Polynomial, relation: Relation) -> Normal<IBig> {
        let (test, sign, strictness) = match relation {
            Relation::Equal => (Test::Equal, 1, 0),
            Relation::Different => (Test::Different, 1, 0),
            Relation::Less => (Test::AtMost, 1, 1),
            Relation::AtMost => (Test::AtMost, 1, 0),
            Relation::Greater => (Test::AtMost, -1, 1),
            Relation::AtLeast => (Test::AtMost, -1, 0),
        };
        let (mut terms, mut constant) = (Vec::<(IBig, Product)>::new(), IBig::from(strictness));
        for (factor, places) in polynomial {
            let (known, mut product): (Product, Product) =
                places.iter().map(|&place| vars[place]).partition(|&x| solver.is_assigned(x));
            let factor = known.iter().fold(factor * sign, |factor, &x| factor * solver.min(x));
            product.sort_unstable();
            if product.is_empty() { constant += factor } else { terms.push((factor, product)) }
        }
        sort_by(&mut terms, |left, right| left.1.cmp(&right.1));
        terms.dedup_by(|next, kept| {
            next.1 == kept.1 && {
                kept.0 += &next.0;
                true
            }
        });
        terms.retain(|(factor, _)| !factor.is_zero());
        Normal { terms, constant, test }
    }

    /// Whether all that can come up in propagation is below 2 to a power.
    fn fits(&self, solver: &Solver, bits: usize) -> bool {
        let magnitude =
            |(factor, product): &(IBig, Product)| product.iter().fold(factor.abs(), |size, &x| size * solver.max(x));
        self.terms.iter().map(magnitude).sum::<IBig>() + (&self.constant).abs() < IBig::ONE << bits
    }

    fn linear(&self, solver: &Solver) -> Option<Linear> {
        let term = |(factor, product): &(IBig, Product)| {
            Some((i64::try_from(factor).ok()?, product[0])).filter(|_| product.len() == 1)
        };
        let terms = self.fits(solver, 60).then(|| self.terms.iter().map(term).collect::<Option<_>>())??;
        Some(Linear { terms, test: self.test, bound: -i64::try_from(&self.constant).ok()? })
    }

    fn narrow(&self, solver: &Solver) -> Option<Normal<i128>> {
        let terms = self.terms.iter().map(|(factor, product)| Some((i128::try_from(factor).ok()?, product.clone())));
        let constant = i128::try_from(&self.constant).ok().filter(|_| self.fits(solver, 124))?;
        Some(Normal { terms: terms.collect::<Option<_>>()?, constant, test: self.test })
    }
}

pub(crate) fn post(solver: &mut Solver, vars: &[Var], polynomial: &Polynomial, relation: Relation) -> Narrowed {
    let normal = Normal::new(solver, vars, polynomial, relation);
    if let Some(linear) = normal.linear(solver) {
        return linear.post(solver);
    }
    if let [(a, left), (b, right)] = &normal.terms[..]
        && (normal.test == Test::Equal && normal.constant.is_zero() && *a == -b)
        && let (&[x, y], &[z]) | (&[z], &[x, y]) = (&left[..], &right[..])
        && x == y
    {
        return super::arithmetic::post(solver, &[x, z], Function::Power(2), Strength::Bounds);
    }
    let vars: Vec<Var> = normal.terms.iter().flat_map(|(_, product)| product.clone()).collect();
    match normal.narrow(solver) {
        Some(narrow) => solver.add(vars, Event::Bounds, Cost::Linear, narrow),
        None => solver.add(vars, Event::Bounds, Cost::High, normal),
    }
}

/// Reifies a comparison, if it is linear and small.
pub(super) fn reify(
    solver: &mut Solver,
    vars: &[Var],
    polynomial: &Polynomial,
    relation: Relation,
    truth: Var,
) -> Option<Narrowed> {
    Some(Normal::new(solver, vars, polynomial, relation).linear(solver)?.reify(solver, truth))
}

trait Number:
    Clone
    + Ord
    + From<i64>
    + TryInto<i64>
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
{
    /// The nearest integer that fits a word.
    fn clamped(self) -> i64 {
        let limit = if self < Self::from(0) { i64::MIN } else { i64::MAX };
        self.try_into().unwrap_or(limit)
    }
}

impl Number for i128 {}
impl Number for IBig {}

/// A factor times the least or the greatest values of a product, but for one place.
fn multiply<N: Number>(solver: &Solver, factor: N, product: &[Var], uses_max: bool, except: usize) -> N {
    let others = product.iter().enumerate().filter(|&(place, _)| place != except);
    others.fold(factor, |result, (_, &x)| result * N::from(if uses_max { solver.max(x) } else { solver.min(x) }))
}

impl<N: Number> Normal<N> {
    /// The least that the polynomial times a sign can be.
    fn least(&self, solver: &Solver, sign: i64) -> N {
        self.terms.iter().fold(self.constant.clone() * sign.into(), |sum, (factor, product)| {
            let factor = factor.clone() * sign.into();
            sum + multiply(solver, factor.clone(), product, factor < 0.into(), usize::MAX)
        })
    }

    /// Propagates that the polynomial times a sign is at most 0.
    fn keep_down(&self, solver: &mut Solver, sign: i64) -> Narrowed {
        let (zero, least) = (N::from(0), self.least(solver, sign));
        require(least <= zero)?;
        // All bounds are worked out from the domains that the slack was, before any is told.
        let mut bounds = SmallVec::<[(Var, i64, i64); 8]>::new();
        for (factor, product) in &self.terms {
            let factor = factor.clone() * sign.into();
            let is_negative = factor < zero;
            let size = if is_negative { -factor } else { factor };
            let extreme = multiply(solver, size.clone(), product, is_negative, usize::MAX);
            for (place, &x) in product.iter().enumerate() {
                match multiply(solver, size.clone(), product, is_negative, place) {
                    others if others == zero => {}
                    others if is_negative => {
                        let needed = (extreme.clone() + least.clone()).max(zero.clone());
                        bounds.push((x, ((needed + others.clone() - 1.into()) / others).clamped(), i64::MAX));
                    }
                    others => bounds.push((x, 0, ((extreme.clone() - least.clone()) / others).clamped())),
                }
            }
        }
        bounds.into_iter().try_for_each(|(x, low, high)| solver.between(x, low, high))
    }

    /// Once the polynomial is linear in its one unknown, removes its root.
    fn avoid_zero(&self, solver: &mut Solver) -> Narrowed<Verdict> {
        let (mut unknown, mut slope, mut rest) = (None, N::from(0), self.constant.clone());
        for (factor, product) in &self.terms {
            let mut open = (0..product.len()).filter(|&place| !solver.is_assigned(product[place]));
            match (open.next(), open.next()) {
                _ if product.iter().any(|&x| solver.max(x) == 0) => {}
                (None, _) => rest = rest + multiply(solver, factor.clone(), product, false, usize::MAX),
                (Some(place), None) if *unknown.get_or_insert(product[place]) == product[place] => {
                    slope = slope + multiply(solver, factor.clone(), product, false, place);
                }
                _ => return Ok(Verdict::Fixpoint),
            }
        }
        match unknown.filter(|_| slope != 0.into()).map(|x| (x, -rest.clone() / slope.clone())) {
            Some((x, root)) if root.clone() * slope == -rest.clone() => solver.remove(x, root.clamped())?,
            Some(_) => {}
            None => require(rest != 0.into())?,
        }
        Ok(Verdict::Entailed)
    }
}

impl<N: Number> Propagator for Normal<N> {
    fn propagate(&self, solver: &mut Solver) -> Narrowed<Verdict> {
        let (zero, least, greatest) = (N::from(0), self.least(solver, 1), -self.least(solver, -1));
        match self.test {
            Test::Different if least > zero || greatest < zero => return Ok(Verdict::Entailed),
            Test::Different => return self.avoid_zero(solver),
            Test::Equal => self.keep_down(solver, -1)?,
            Test::AtMost => {}
        }
        self.keep_down(solver, 1)?;
        Verdict::entailed_if(if self.test == Test::Equal { least == greatest } else { greatest <= zero })
    }
}

/// Sorted ranges of sums, which may be negative.
type Sums = Vec<(i64, i64)>;

fn add_term(sums: &Sums, factor: i64, values: &Ranges) -> Option<Sums> {
    let pieces = if factor.abs() == 1 { values.ranges().len() } else { values.size() as usize };
    (pieces * sums.len() <= MAX_RANGES).then_some(())?;
    let steps: Sums = match factor {
        1 => values.ranges().iter().map(|&(low, high)| (low.into(), high.into())).collect(),
        -1 => values.ranges().iter().map(|&(low, high)| ((-high).into(), (-low).into())).collect(),
        _ => values.values().map(|value| (factor * i64::from(value), factor * i64::from(value))).collect(),
    };
    let mut result: Sums =
        sums.iter().flat_map(|sum| steps.iter().map(move |step| (sum.0 + step.0, sum.1 + step.1))).collect();
    sort(&mut result);
    result.dedup_by(|next, kept| {
        next.0 <= kept.1 + 1 && {
            kept.1 = kept.1.max(next.1);
            true
        }
    });
    Some(result)
}

/// The values of one term that the others can make up for.
fn supported(solver: &Solver, linear: &Linear, place: usize) -> Option<Ranges> {
    let mut others = linear.terms.iter().enumerate().filter(|&(other, _)| other != place);
    let rests = others
        .try_fold(vec![(linear.bound, linear.bound)], |sums, (_, &(a, x))| add_term(&sums, -a, &solver.values(x)))?;
    let (a, signed) = (
        linear.terms[place].0,
        |(low, high): (i64, i64)| if linear.terms[place].0 > 0 { (low, high) } else { (-high, -low) },
    );
    Some(
        rests
            .into_iter()
            .map(signed)
            .map(|(low, high)| (-(-low).div_euclid(a.abs()), high.div_euclid(a.abs())))
            .collect(),
    )
}

pub(crate) fn post_by_domain(solver: &mut Solver, vars: &[Var], polynomial: &Polynomial) -> Narrowed {
    post(solver, vars, polynomial, Relation::Equal)?;
    let Some(linear) = Normal::new(solver, vars, polynomial, Relation::Equal).linear(solver) else { return Ok(()) };
    if linear.terms.len() < 2 || matches!(linear.terms[..], [(a, _), (b, _)] if a == -b && linear.bound == 0) {
        return Ok(());
    }
    add_filter(
        solver,
        &Vec::from_iter(linear.terms.iter().map(|&(_, x)| x)),
        Event::Domain,
        Cost::High,
        move |solver| {
            let mut terms = linear.terms.iter().enumerate();
            terms.try_for_each(|(place, &(_, x))| {
                supported(solver, &linear, place).map_or(Ok(()), |values| solver.intersect(x, &values))
            })
        },
    )
}
