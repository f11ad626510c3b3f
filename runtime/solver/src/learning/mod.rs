//! Search that learns from its failures, by lazy clause generation.
//!
//! A [`Learner`] takes a copy of a solver's constraints, and proposes *candidates*: assignments that meet those. Whatever
//! else must hold is for its owner to check, who then excludes the candidate or tells of a better bound. All is counted
//! in effort and none in time, so a search repeats exactly.

mod activity;
mod advice;
mod analysis;
mod clauses;
mod encode;
mod engine;
mod literal;
mod precedences;
mod relaxation;
mod rules;
mod tactics;
#[cfg(test)]
mod tests;
mod trail;
mod walk;

use crate::{Effort, Order, Origin, Pick, Solver, Surfaced, Var};
use activity::Role;
use advice::Advice;
use analysis::Analysis;
use encode::Encoding;
use literal::{Lit, View};
use relaxation::Relaxation;
use std::rc::Rc;
use tactics::Tactics;
use tiny_sort::stable::sort_by_key;
use walk::Walk;

/// The effort between two pauses.
const STRIDE: u64 = 1 << 17;
/// How many learned clauses it keeps at first, and how many more each time that it drops some.
const KEPT_CLAUSES: (usize, usize) = (1000, 100);
/// That stops growing here, so that a long search stays flat in memory.
const MAX_KEPT_CLAUSES: usize = 10_000;

/// What the latest bound has narrowed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Objective {
    /// A variable, from above.
    Minimise(Var),
    /// A variable, from below.
    Maximise(Var),
    /// Several, by the solver's latest constraint.
    Several,
}

/// A search in progress.
#[derive(Clone)]
pub struct Learner {
    encoding: Encoding,
    analysis: Analysis,
    tactics: Tactics,
    advice: Option<Advice>,
    greed: Option<Advice>,
    relaxation: Option<Relaxation>,
    /// What is minimised, and the solver's variable if it is one.
    objective: Option<(View, Option<Var>)>,
    /// The variables that a candidate gives values to.
    scope: Vec<(Var, View)>,
    /// Without one, each candidate is excluded by a clause.
    walk: Option<Walk>,
    /// The values of all variables in the latest candidate.
    latest: Vec<i32>,
    kept_clauses: usize,
    max_bytes: usize,
}

impl Learner {
    /// One that knows no constraint yet. Its encoding and its clauses each keep within so many bytes.
    pub fn new(seed: u64, max_bytes: usize) -> Learner {
        Learner {
            encoding: Encoding::new(max_bytes),
            analysis: Analysis::default(),
            tactics: Tactics::new(seed),
            advice: None,
            greed: None,
            relaxation: None,
            objective: None,
            scope: Vec::new(),
            walk: None,
            latest: Vec::new(),
            kept_clauses: KEPT_CLAUSES.0,
            max_bytes,
        }
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        self.encoding.bytes() + self.relaxation.as_ref().map_or(0, Relaxation::bytes)
    }

    /// Tells it how the script would distribute some integer variables. It knows those even if they have no constraints.
    pub fn advise(&mut self, solver: &Solver, vars: &[Var], (order, pick): (Order, Pick)) {
        self.advice =
            Some(Advice { views: vars.iter().map(|&x| self.encoding.view(solver, x)).collect(), order, pick });
    }

    /// Whether a solver has all the variables that it knows, as each clone of its own has.
    pub fn fits(&self, solver: &Solver) -> bool {
        self.encoding.span <= solver.variable_count()
    }

    /// Takes in all that a solver has come to know. It is always the same [pinned](Solver::pin) one, at its fixpoint.
    /// Gives the constraints that it cannot explain, and so will learn little from.
    pub fn absorb(&mut self, solver: &Solver, objective: Option<Objective>) -> Vec<Rc<Origin>> {
        self.encoding.engine.backtrack(0);
        let objective = objective.and_then(|objective| match objective {
            Objective::Minimise(x) => Some((self.encoding.view(solver, x), Some(x))),
            Objective::Maximise(x) => Some((-self.encoding.view(solver, x), Some(x))),
            Objective::Several => self.encoding.absorb_total(solver).map(|total| (total, None)),
        });
        let unexplained = self.encoding.absorb(solver);
        if let Some((view, _)) = objective.filter(|_| objective != self.objective) {
            self.objective = objective;
            self.greed = Advice::for_objective(&self.encoding, view);
            self.relaxation = Relaxation::new(&self.encoding, view, self.max_bytes);
            self.encoding.engine.activity.set_role(view, Role::Dependent);
        }
        unexplained
    }

    /// Has candidates give values to all the variables that it knows, those that are wanted first. Tells whether
    /// there are any.
    pub fn cover_all(&mut self, is_wanted_first: impl Fn(Var) -> bool) -> bool {
        let engine = &mut self.encoding.engine;
        self.scope = self.encoding.vars.iter().copied().filter(|&(_, view)| !engine.trail.is_fixed(view)).collect();
        sort_by_key(&mut self.scope, |&(x, _)| !is_wanted_first(x));
        engine.activity.shuffle(&mut self.tactics.random);
        engine.is_refuted || !self.scope.is_empty()
    }

    /// Has candidates give values to just some variables from now on, each assignment once. That needs no memory for those
    /// that are excluded.
    pub fn walk(&mut self, solver: &Solver, vars: &[Var]) {
        self.encoding.engine.backtrack(0);
        self.scope = vars.iter().map(|&x| (x, self.encoding.view(solver, x))).collect();
        self.walk = Some(Walk::new(self.scope.iter().map(|&(_, view)| view).collect()));
    }

    /// The latest candidate.
    pub fn candidate(&self) -> impl ExactSizeIterator<Item = (Var, i64)> {
        self.scope.iter().map(|&(x, view)| (x, self.latest.get(view.variable()).copied().unwrap_or(0).into()))
    }

    /// Never proposes again what agrees with the latest candidate in so many of its first variables.
    pub fn exclude(&mut self, count: usize) {
        if self.walk.is_some() {
            return self.advance(count);
        }
        self.encoding.engine.backtrack(0);
        let values = self.candidate().zip(&self.scope).take(count);
        let differences =
            values.flat_map(|((_, value), &(_, view))| [view.at_most(value - 1), view.at_least(value + 1)]);
        self.encoding.engine.add_clause(differences.collect::<Vec<Lit>>());
    }

    fn advance(&mut self, within: usize) {
        match self.walk.as_mut().and_then(|walk| walk.advance(within)) {
            Some(level) => self.encoding.engine.backtrack(level),
            None => self.encoding.engine.is_refuted = true,
        }
    }

    /// Searches near a solution from now on. A clone of its solver has the values, or else they are taken to be the latest
    /// candidate's. That must be before the bound that the solution leads to is absorbed.
    pub fn follow(&mut self, solved: Option<&Solver>) {
        let Encoding { engine, vars, .. } = &mut self.encoding;
        let values: Vec<(View, i64)> = vars.iter().filter_map(|&(x, view)| Some((view, solved?.value(x)?))).collect();
        let is_own =
            |&(view, value): &(View, i64)| self.latest.get(view.variable()).is_none_or(|&it| value == it.into());
        if !self.latest.is_empty() && values.iter().all(is_own) {
            return self.tactics.note_solution(engine.trail.effort, self.latest.iter().copied().map(Some).collect());
        }
        // Another has found it, and propagation gives the values of the encoding's own variables.
        engine.backtrack(0);
        if engine.is_at_fixpoint() {
            engine.decide(Lit::TRUE);
            let mut bounds = values.iter().flat_map(|&(view, value)| [view.at_least(value), view.at_most(value)]);
            let told = bounds.try_for_each(|lit| engine.trail.set(lit, trail::Reason::Given));
            _ = told.and_then(|()| engine.propagate(engine.trail.effort + 64 * STRIDE));
        }
        let value = |view: View| engine.trail.is_fixed(view).then(|| engine.trail.min(view) as i32);
        let mut best: Vec<Option<i32>> = (0..engine.trail.variables()).map(View::of).map(value).collect();
        values.iter().for_each(|&(view, value)| best[view.variable()] = Some(value as i32));
        self.tactics.note_solution(engine.trail.effort, best);
        engine.backtrack(0);
    }

    /// If the objective is a variable: its value in the best solution, and the best that it could still be.
    pub fn standing(&self) -> Option<(i64, i64)> {
        let (view, _) = self.objective.filter(|(_, x)| x.is_some())?;
        let (cost, engine) = (self.tactics.best(view)?, &self.encoding.engine);
        let bound = if engine.is_refuted { cost } else { cost.min(engine.trail.root_min(view)) };
        Some((view.sign() * cost, view.sign() * bound))
    }

    /// Searches on to a candidate, which must be [excluded](Learner::exclude) before it goes on.
    pub fn next(&mut self, effort: &mut Effort) -> Surfaced {
        let end = self.encoding.engine.trail.effort + STRIDE;
        while !self.encoding.engine.is_refuted {
            let engine = &mut self.encoding.engine;
            if engine.trail.effort >= end {
                return Surfaced::Paused;
            }
            let mut inferred = engine.propagate(end);
            match &mut self.relaxation {
                Some(relaxation) if inferred.is_err() => relaxation.note_defeat(),
                Some(relaxation) if engine.is_at_fixpoint() => inferred = relaxation.propagate(&mut engine.trail),
                _ => {}
            }
            if let Err(conflict) = inferred {
                self.tactics.note_conflict(engine);
                self.analysis.learn(engine, conflict);
                effort.failures += 1;
                effort.nodes += 1;
            } else if engine.is_at_fixpoint() && !self.step(effort) {
                let trail = &self.encoding.engine.trail;
                self.latest = (0..trail.variables()).map(|variable| trail.min(View::of(variable)) as i32).collect();
                if let Some(level) = self.walk.as_mut().map(|walk| walk.split(trail)) {
                    self.encoding.engine.backtrack(level);
                }
                return Surfaced::Node;
            }
        }
        Surfaced::Exhausted
    }

    /// At a fixpoint, restarts or decides something. Tells whether anything was left to decide.
    fn step(&mut self, effort: &mut Effort) -> bool {
        let assumptions = self.walk.as_ref().map_or(&[][..], |walk| &walk.assumptions);
        let (engine, assumed) = (&mut self.encoding.engine, assumptions.len());
        let (level, is_full) = (engine.trail.level(), engine.clauses.learned_bytes > self.max_bytes);
        engine.trail.effort += 8;
        if self.tactics.is_run_over() || is_full {
            self.restart(assumed);
        } else if let Some(&lit) = assumptions.get(level) {
            if engine.trail.holds(!lit) { self.advance(level / 2 + 1) } else { engine.decide(lit) }
        } else {
            let objective = self.objective.filter(|_| level == assumed);
            let leap = objective.and_then(|(view, _)| self.tactics.leap(&engine.trail, view));
            let planned = leap.or_else(|| self.tactics.repeat(&self.encoding, level - assumed));
            let Some(lit) = planned.or_else(|| self.choose()) else {
                return false;
            };
            self.encoding.engine.decide(lit);
            (effort.nodes, effort.depth) = (effort.nodes + 1, effort.depth.max(level + 1));
        }
        true
    }

    fn choose(&mut self) -> Option<Lit> {
        let advice = match self.relaxation {
            None if self.tactics.is_advised() => {
                Some(&*self.advice.get_or_insert_with(|| Advice::for_tasks(&self.encoding)))
            }
            None if self.tactics.is_greedy => self.greed.as_ref(),
            _ => None,
        };
        if let Some(lit) = advice.and_then(|advice| advice.choose(&mut self.encoding)) {
            return Some(lit);
        }
        let (engine, relaxation) = (&mut self.encoding.engine, self.relaxation.as_ref());
        let guide = |variable: usize| relaxation.and_then(|it| it.nearest(variable)).or(self.tactics.guide(variable));
        let split = relaxation.and_then(|it| it.split(&engine.trail, &engine.activity));
        split.or_else(|| engine.activity.choose(&engine.trail, guide))
    }

    /// Ends a run, at a fixpoint.
    fn restart(&mut self, assumed: usize) {
        let engine = &mut self.encoding.engine;
        let (learned, bytes) = (engine.clauses.learned, engine.clauses.learned_bytes);
        let is_crowded = learned > 2 * self.kept_clauses || bytes > self.max_bytes;
        engine.backtrack(if is_crowded { 0 } else { assumed });
        if is_crowded {
            engine.reduce(learned / 2);
            self.kept_clauses = (self.kept_clauses + KEPT_CLAUSES.1).min(MAX_KEPT_CLAUSES);
        }
        if engine.trail.level() == 0 {
            self.relaxation = self.relaxation.take().and_then(|it| it.renew(&self.encoding, self.max_bytes));
        }
        self.tactics.restart(&self.encoding);
    }
}
