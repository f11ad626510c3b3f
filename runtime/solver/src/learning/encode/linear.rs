//! Linear comparisons, each as the simplest thing that can stand for it.

use super::{Encoded, Encoding, Unfit};
use crate::learning::activity::Role;
use crate::learning::literal::{LIMIT, Lit, View};
use crate::learning::rules::{Rule, Sum};
use crate::learning::trail::Trail;
use crate::propagators::gcd;
use crate::{Constraint, Relation, Solver};
use std::rc::Rc;
use tiny_sort::stable::{sort, sort_by_key};

/// The most values of two variables that differ for which each value gets a clause.
const MAX_CLAUSES: i32 = 128;

/// `Σ factor × view + constant`
#[derive(Clone, Default)]
pub(in crate::learning) struct Linear {
    pub terms: Vec<(i64, View)>,
    pub constant: i64,
}

/// A linear expression that is at most 0, or just that.
#[derive(Clone)]
pub(in crate::learning) struct Row {
    pub linear: Linear,
    pub is_equation: bool,
}

impl Linear {
    /// How many of some literals hold. Their views have at most two values each.
    pub fn count(literals: impl IntoIterator<Item = Lit>) -> Linear {
        literals.into_iter().fold(Linear::default(), |sum, lit| sum.plus_truth(1, lit))
    }

    pub fn plus(mut self, factor: i64, view: View) -> Linear {
        self.terms.push((factor, view));
        self
    }

    pub fn plus_truth(self, factor: i64, lit: Lit) -> Linear {
        self.plus(factor, lit.view).plus_constant(factor * i64::from(1 - lit.bound))
    }

    pub fn plus_constant(self, constant: i64) -> Linear {
        Linear { constant: self.constant + constant, ..self }
    }

    pub fn negated(&self) -> Linear {
        Linear { terms: self.terms.iter().map(|&(factor, view)| (factor, -view)).collect(), constant: -self.constant }
    }
}

impl Encoding {
    /// The same with positive factors, least first, and each variable that is not fixed once.
    fn simplify(&self, Linear { terms, constant }: Linear) -> Encoded<Linear> {
        let trail = &self.engine.trail;
        let size = |&(factor, view): &(i64, View)| {
            i128::from(factor).abs() * i128::from(trail.max(view).max(trail.max(-view)).max(1))
        };
        if terms.iter().map(size).sum::<i128>() + i128::from(constant).abs() >= 1 << 60 {
            return Err(Unfit);
        }
        let (fixed, mut open): (Vec<(i64, View)>, _) = terms.into_iter().partition(|&(_, view)| trail.is_fixed(view));
        open.iter_mut().for_each(|term| *term = (term.0 * term.1.sign(), View::of(term.1.variable())));
        sort_by_key(&mut open, |&(_, view)| view);
        let merged = open.chunk_by(|a, b| a.1 == b.1).map(|run| (run.iter().map(|term| term.0).sum::<i64>(), run[0].1));
        let signed = |(factor, view): (i64, View)| (factor.abs(), if factor > 0 { view } else { -view });
        let mut terms: Vec<(i64, View)> = merged.filter(|&(factor, _)| factor != 0).map(signed).collect();
        sort(&mut terms);
        Ok(Linear {
            terms,
            constant: fixed.iter().fold(constant, |sum, &(factor, view)| sum + factor * trail.min(view)),
        })
    }

    /// Notes for the relaxation what is encoded in some other way.
    pub(super) fn add_row(&mut self, linear: Linear, is_equation: bool) {
        let linear = self.simplify(linear).ok().filter(|linear| linear.terms.len() > 1);
        self.rows.extend(linear.map(|linear| Row { linear, is_equation }));
    }

    /// Under a condition, an expression compares so with 0.
    pub(super) fn compare(&mut self, condition: Lit, linear: Linear, relation: Relation) -> Encoded {
        let linear = self.simplify(linear)?;
        let (linear, relation) = match relation {
            Relation::Less => (linear.plus_constant(1), Relation::AtMost),
            Relation::Greater => (linear.negated().plus_constant(1), Relation::AtMost),
            Relation::AtLeast => (linear.negated(), Relation::AtMost),
            Relation::AtMost | Relation::Equal | Relation::Different => (linear, relation),
        };
        let divisor = linear.terms.iter().fold(0, |divisor, term| gcd(divisor, term.0)).max(1);
        let is_divisible = linear.constant % divisor == 0;
        let terms = linear.terms.iter().map(|&(factor, view)| (factor / divisor, view)).collect();
        let linear = Linear { terms, constant: -(-linear.constant).div_euclid(divisor) };
        let is_precedence = relation == Relation::AtMost && matches!(linear.terms[..], [(1, _), (1, _)]);
        if condition == Lit::TRUE && relation != Relation::Different && !is_precedence {
            self.add_row(linear.clone(), relation == Relation::Equal && is_divisible);
        }
        if condition == Lit::TRUE && relation == Relation::Equal {
            self.demote_total(&linear);
        }
        match (relation, &linear.terms[..]) {
            (Relation::AtMost, _) => self.at_most(condition, linear),
            (Relation::Equal, _) if !is_divisible => self.engine.add_clause([!condition]),
            (Relation::Equal, &[(_, view)]) => {
                let equal = self.equal(view, -linear.constant);
                self.engine.add_clause([!condition, equal]);
            }
            (Relation::Equal, _) => [linear.negated(), linear].into_iter().for_each(|it| self.at_most(condition, it)),
            _ if is_divisible => return self.differ(condition, linear),
            _ => {}
        }
        Ok(())
    }

    /// A variable that an equation makes the sum of several narrower ones is best left to follow from those.
    fn demote_total(&mut self, Linear { terms, .. }: &Linear) {
        let width = |view: View| self.engine.trail.max(view) - self.engine.trail.min(view);
        let Some(&(1, total)) = terms.iter().max_by_key(|&&(_, view)| width(view)) else { return };
        if terms.len() > 3 && terms.iter().all(|&(_, view)| view == total || 3 * width(view) <= width(total)) {
            self.engine.activity.set_role(total, Role::Dependent);
        }
    }

    fn at_most(&mut self, condition: Lit, Linear { terms, constant }: Linear) {
        match terms[..] {
            [] => self.engine.add_clause([!condition, View::ZERO.at_most(-constant)]),
            [(1, view)] => self.engine.add_clause([!condition, view.at_most(-constant)]),
            [(1, from), (1, to)] => self.engine.add_precedence(condition, from, constant, -to),
            _ => {
                let views: Vec<View> = terms.iter().map(|&(_, view)| view).chain([condition.view]).collect();
                let sum = Sum { condition, terms, bound: -constant, is_transient: false };
                self.engine.add_rule(Rule::Sum(Rc::new(sum)), views);
            }
        }
    }

    fn differ(&mut self, condition: Lit, linear: Linear) -> Encoded {
        match linear.terms[..] {
            [] | [_] => {
                let equal = self.equal(linear.terms.first().map_or(View::ZERO, |term| term.1), -linear.constant);
                self.engine.add_clause([!condition, !equal]);
            }
            [(1, x), (1, y)] if self.is_narrow(x, MAX_CLAUSES) && self.is_narrow(y, MAX_CLAUSES) => {
                self.spell_out(View::of(y.variable()))?;
                for &(value, lit) in self.spell_out(View::of(x.variable()))?.iter() {
                    let other = self.equal(y, -linear.constant - x.sign() * value);
                    self.engine.add_clause([!condition, !lit, !other]);
                }
            }
            _ => {
                let below = self.engine.boolean();
                let above = if condition == Lit::TRUE { !below } else { self.engine.boolean() };
                self.engine.add_clause([!condition, below, above]);
                self.at_most(above, linear.negated().plus_constant(1));
                self.at_most(below, linear.plus_constant(1));
            }
        }
        Ok(())
    }

    /// If a solver's latest constraint keeps a sum down: a view that is that sum, and is kept down too. Each new bound on
    /// the sum can then be a bound of that one view.
    pub fn absorb_total(&mut self, solver: &Solver) -> Option<View> {
        let origin = self.fresh_constraints(solver).last()?;
        let Constraint::Compare(polynomial, relation) = &*origin.constraint else { return None };
        let views: Vec<View> = origin.vars.iter().map(|&x| self.view(solver, x)).collect();
        let linear = self.linearise(polynomial, &views).and_then(|linear| self.simplify(linear)).ok()?;
        let Linear { terms, constant } = match relation {
            Relation::Less | Relation::AtMost => linear,
            Relation::Greater | Relation::AtLeast => linear.negated(),
            Relation::Equal | Relation::Different => return None,
        };
        let total = self.totals.get(&terms).copied().or_else(|| self.total(terms))?;
        let strictness = matches!(relation, Relation::Less | Relation::Greater);
        self.engine.add_clause([total.at_most(-constant - i64::from(strictness))]);
        self.seen += usize::from(origin.first_propagator() == self.seen);
        Some(total)
    }

    fn total(&mut self, terms: Vec<(i64, View)>) -> Option<View> {
        let trail = &self.engine.trail;
        let [min, max] = [Trail::min, Trail::max].map(|end| terms.iter().map(|&(a, view)| a * end(trail, view)).sum());
        let total = (-LIMIT <= min && max <= LIMIT).then(|| self.engine.variable(min, max, Role::Dependent))?;
        self.totals.insert(terms.clone(), total);
        self.compare(Lit::TRUE, Linear { terms, constant: 0 }.plus(-1, total), Relation::Equal).ok().map(|()| total)
    }
}
