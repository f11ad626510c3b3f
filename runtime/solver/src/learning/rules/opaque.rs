//! Constraints that cannot explain themselves. They run in a solver of their own, and blame all that it was told.

use crate::learning::literal::{Lit, View};
use crate::learning::trail::{Conflict, Inferred, Trail};
use crate::{Solver, Var};

/// The effort after which constraints that creep are taken as they stand.
const PATIENCE: u64 = 1 << 14;

#[derive(Clone)]
pub(in crate::learning) struct Opaque {
    pub solver: Solver,
    /// Its integer variables, each with the learner's. Those are all that the learner sees of it.
    pub ports: Vec<(Var, View)>,
}

impl Opaque {
    pub fn bytes(&self) -> usize {
        self.solver.bytes()
    }

    pub fn propagate(&self, trail: &mut Trail) -> Inferred {
        let mut trial = self.solver.detached();
        let told = self.ports.iter().try_for_each(|&(x, view)| trial.between(x, trail.min(view), trail.max(view)));
        let outcome = told.and_then(|()| trial.propagate(PATIENCE));
        trail.effort += 100 + 16 * (trial.effort + self.ports.len() as u64);
        let mut news: Vec<Lit> = Vec::new();
        if outcome.is_ok() {
            let bounds =
                self.ports.iter().flat_map(|&(x, view)| [view.at_least(trial.min(x)), view.at_most(trial.max(x))]);
            news.extend(bounds.filter(|&lit| !trail.holds(lit)));
            if news.is_empty() {
                return Ok(());
            }
        }
        let told = Vec::from_iter(self.ports.iter().flat_map(|&(_, view)| [trail.floor(view), trail.floor(-view)]));
        let reason = trail.store(told);
        outcome.map_err(|_| Conflict(Lit::FALSE, reason))?;
        news.into_iter().try_for_each(|lit| trail.set(lit, reason))
    }
}
