//! Linear inequalities.

use crate::learning::literal::{Lit, View};
use crate::learning::trail::{Inferred, Reason, Trail};
use std::rc::Rc;

/// Under a condition, `Σ factor × view ≤ bound`. The factors are positive, no variable occurs twice, and no sum overflows.
pub(in crate::learning) struct Sum {
    pub condition: Lit,
    pub terms: Vec<(i64, View)>,
    pub bound: i64,
    /// Whether only reasons keep it.
    pub is_transient: bool,
}

impl Sum {
    pub fn propagate(self: &Rc<Sum>, trail: &mut Trail) -> Inferred {
        if trail.holds(!self.condition) {
            return Ok(());
        }
        trail.effort += 2 + self.terms.len() as u64;
        let (slack, widest) = self.terms.iter().fold((self.bound, 0), |(slack, widest), &(factor, view)| {
            (slack - factor * trail.min(view), widest.max(factor * (trail.max(view) - trail.min(view))))
        });
        if slack < 0 {
            let number = trail.cite(self);
            return trail.set(!self.condition, Reason::Sum(number, self.terms.len() as u32));
        }
        if widest <= slack || !trail.holds(self.condition) {
            return Ok(());
        }
        let number = trail.cite(self);
        for (term, &(factor, view)) in (0..).zip(&self.terms) {
            if factor * (trail.max(view) - trail.min(view)) > slack {
                trail.set(view.at_most(trail.min(view) + slack / factor), Reason::Sum(number, term))?;
            }
        }
        Ok(())
    }

    /// The other terms' bounds, each weakened as far as the literal still follows.
    pub fn explain(&self, trail: &Trail, lit: Lit, term: u32, position: usize, premises: &mut Vec<Lit>) {
        let (start, mut excess) = (premises.len(), -self.bound - 1);
        for (index, &(factor, view)) in (0..).zip(&self.terms) {
            let min = if index == term { (!lit).bound.into() } else { trail.min_before(view, position) };
            excess += factor * min;
            premises.push(if index == term { self.condition } else { view.at_least(min) });
        }
        // The terms are in the order of their factors, so the most bounds are dropped.
        for (index, (&(factor, view), premise)) in (0..).zip(self.terms.iter().zip(&mut premises[start..])) {
            if excess < factor {
                break;
            }
            if index != term {
                let relief = (i64::from(premise.bound) - trail.root_min(view)).min(excess / factor);
                premise.bound -= relief as i32;
                excess -= relief * factor;
            }
        }
    }
}
