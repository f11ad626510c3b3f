//! The linear constraints around the objective, solved over real numbers.
//!
//! The simplex method only suggests factors. The rows are added up by those in exact integers, and that sum is
//! propagated and explained like any other. So an error of rounding can weaken an inference, but never make it wrong.

mod simplex;
mod subtours;

use super::activity::Activity;
use super::encode::{Encoding, Linear, Row};
use super::literal::{Lit, View};
use super::rules::{Circuit, Sum, Thrift};
use super::trail::{Inferred, Trail};
use rustc_hash::FxHashMap;
use simplex::{Simplex, Status};
use std::rc::Rc;
use tiny_sort::stable::sort_by_key;

/// The most entries of a tableau, and the most effort of one solve.
const MAX_ENTRIES: usize = 1 << 21;
const MAX_EFFORT: u64 = 1 << 24;
/// The pivots after which a tableau has gathered too many errors.
const LIFETIME: u64 = 20_000;
/// The deepest level at which it looks for subtours.
const MAX_CUT_LEVEL: usize = 8;
const EPSILON: f64 = 1e-5;

/// A row by its columns.
#[derive(Clone)]
struct Line {
    terms: Vec<(i64, usize)>,
    constant: i64,
    is_equation: bool,
    /// What the tableau has it multiplied by, and the most that it can come to.
    scale: f64,
    size: f64,
}

#[derive(Clone)]
pub(super) struct Relaxation {
    /// The first is the objective.
    columns: Vec<View>,
    column_of: FxHashMap<usize, usize>,
    lines: Vec<Line>,
    simplex: Simplex,
    circuits: Vec<Circuit>,
    /// The rows that it has added itself, which are the last.
    cuts: Vec<Row>,
    max_entries: usize,
    thrift: Thrift,
    /// Whether it has an optimum for the current bounds.
    is_solved: bool,
}

impl Relaxation {
    /// At the root. There is none if no row has the objective, or if too many are linked to it.
    pub fn new(encoding: &Encoding, objective: View, max_bytes: usize) -> Option<Relaxation> {
        let trail = &encoding.engine.trail;
        let mut rows_of = FxHashMap::<usize, Vec<usize>>::default();
        for (number, row) in encoding.rows.iter().enumerate() {
            let open = row.linear.terms.iter().filter(|&&(_, view)| !trail.is_fixed(view));
            open.for_each(|(_, view)| rows_of.entry(view.variable()).or_default().push(number));
        }
        let (mut columns, mut column_of) = (vec![objective], FxHashMap::from_iter([(objective.variable(), 0)]));
        let (mut is_linked, mut rows, mut next) = (vec![false; encoding.rows.len()], Vec::new(), 0);
        while let Some(view) = columns.get(next) {
            next += 1;
            for number in rows_of.remove(&view.variable()).into_iter().flatten() {
                if std::mem::replace(&mut is_linked[number], true) {
                    continue;
                }
                rows.push(&encoding.rows[number]);
                for &(_, view) in encoding.rows[number].linear.terms.iter().filter(|term| !trail.is_fixed(term.1)) {
                    column_of.entry(view.variable()).or_insert_with(|| (columns.len(), columns.push(view)).0);
                }
            }
        }
        let max_entries = MAX_ENTRIES.min(max_bytes / 16);
        if rows.len() < 2 || rows.len() * columns.len() > max_entries {
            return None;
        }
        let is_covered = |lit: &Lit| trail.is_fixed(lit.view) || column_of.contains_key(&lit.view.variable());
        let circuits =
            encoding.circuits.iter().filter(|it| it.arcs.iter().flatten().all(is_covered)).cloned().collect();
        let (simplex, thrift) = (Simplex::new(columns.len()), Thrift::default());
        let (lines, cuts) = (Vec::new(), Vec::new());
        let mut relaxation =
            Relaxation { columns, column_of, lines, simplex, circuits, cuts, max_entries, thrift, is_solved: false };
        rows.into_iter().for_each(|row| relaxation.add(trail, row));
        Some(relaxation)
    }

    /// At the root, starts anew if it is worn, or if many of its columns have been fixed. It keeps the cuts that bind.
    pub fn renew(self, encoding: &Encoding, max_bytes: usize) -> Option<Relaxation> {
        let trail = &encoding.engine.trail;
        let fixed = self.columns.iter().filter(|&&view| trail.is_fixed(view)).count();
        if self.simplex.pivots < LIFETIME && 4 * fixed < self.columns.len() && self.has_room() {
            return Some(self);
        }
        let mut fresh = Relaxation { thrift: self.thrift, ..Relaxation::new(encoding, self.columns[0], max_bytes)? };
        let first = self.simplex.variables.len() - self.cuts.len();
        for (variable, cut) in (first..).zip(self.cuts) {
            if !self.simplex.basis.contains(&variable) && !fresh.circuits.is_empty() {
                fresh.add_cut(trail, cut);
            }
        }
        Some(fresh)
    }

    pub fn bytes(&self) -> usize {
        16 * self.simplex.entries() + 128 * self.columns.len()
    }

    fn has_room(&self) -> bool {
        self.simplex.entries() < self.max_entries && 2 * self.cuts.len() < self.lines.len()
    }

    /// Each of its variables is a column, or fixed at the root.
    fn add(&mut self, trail: &Trail, Row { linear: Linear { terms, constant }, is_equation }: &Row) {
        let mut line =
            Line { terms: Vec::new(), constant: *constant, is_equation: *is_equation, scale: 1.0, size: 0.0 };
        for &(factor, view) in terms {
            match self.column_of.get(&view.variable()) {
                Some(&column) => line.terms.push((factor * view.sign() * self.columns[column].sign(), column)),
                None => line.constant += factor * trail.root_min(view),
            }
        }
        let reach = |view: View| trail.root_min(view).abs().max(trail.root_min(-view).abs()).max(1) as f64;
        let sizes = line.terms.iter().map(|&(factor, column)| factor.abs() as f64 * reach(self.columns[column]));
        line.size = sizes.sum::<f64>() + line.constant.abs() as f64;
        line.scale = 1.0 / line.terms.iter().map(|term| term.0.abs()).max().unwrap_or(1) as f64;
        let mut factors = vec![0.0; self.columns.len()];
        line.terms.iter().for_each(|&(factor, column)| factors[column] += factor as f64 * line.scale);
        let max = -line.constant as f64 * line.scale;
        self.simplex.add_row(&factors, if line.is_equation { max } else { -1.0 - line.size * line.scale }, max);
        self.lines.push(line);
    }

    fn add_cut(&mut self, trail: &Trail, cut: Row) {
        self.add(trail, &cut);
        self.cuts.push(cut);
    }

    /// At a fixpoint, fails if the objective cannot be met, and removes the values that would cost too much.
    pub fn propagate(&mut self, trail: &mut Trail) -> Inferred {
        self.is_solved = false;
        if trail.level() > 0 && !self.thrift.is_due() {
            return Ok(());
        }
        let (status, events) = (self.solve(trail), trail.events.len());
        self.is_solved = status == Status::Optimal;
        let slack = trail.max(self.columns[0]) as f64 - self.simplex.variables[0].value;
        let is_costly = |(&variable, cost): (&usize, &f64)| {
            let simplex::Variable { min, max, .. } = self.simplex.variables[variable];
            variable < self.columns.len() && cost.abs() * (max - min) > slack + EPSILON
        };
        let is_telling =
            !self.is_solved || trail.level() == 0 || self.simplex.others.iter().zip(&self.simplex.costs).any(is_costly);
        let outcome = if is_telling { Rc::new(self.add_up(trail, status)).propagate(trail) } else { Ok(()) };
        if outcome.is_err() || trail.events.len() > events + 1 {
            self.thrift.record(true);
        }
        outcome
    }

    /// Something else has found a conflict first. If that is the rule, it is not worth solving at each node.
    pub fn note_defeat(&mut self) {
        self.thrift.record(false);
    }

    fn solve(&mut self, trail: &mut Trail) -> Status {
        trail.effort += 4 * self.columns.len() as u64;
        for (variable, &view) in self.simplex.variables.iter_mut().zip(&self.columns) {
            (variable.min, variable.max) = (trail.min(view) as f64, trail.max(view) as f64);
        }
        // At its own lower bound, the objective would leave no other column a cost.
        let objective = &mut self.simplex.variables[0];
        objective.min -= 1.0 + 2.0 * objective.min.abs().min(1e6);
        let end = trail.effort + MAX_EFFORT;
        loop {
            let status = self.simplex.solve(&mut trail.effort, end);
            if status != Status::Optimal || trail.level() > MAX_CUT_LEVEL || !self.has_room() {
                return status;
            }
            let flow = |lit: Lit| self.value(lit.view).unwrap_or(trail.min(lit.view) as f64) + f64::from(1 - lit.bound);
            let cuts: Vec<Row> = self.circuits.iter().flat_map(|it| subtours::violated(&it.arcs, flow)).collect();
            trail.effort += self.circuits.iter().map(|it| it.arcs.len().pow(3) as u64 / 2).sum::<u64>();
            if cuts.is_empty() {
                return status;
            }
            cuts.into_iter().for_each(|cut| self.add_cut(trail, cut));
        }
    }

    /// The sum of the rows that the simplex method has ended with.
    fn add_up(&self, trail: &mut Trail, status: Status) -> Sum {
        let proof = self.simplex.proof(status).map(|(row, factor)| (&self.lines[row], factor * self.lines[row].scale));
        let proof: Vec<(&Line, f64)> =
            proof.filter(|&(line, it)| it.is_finite() && (line.is_equation || it > 0.0)).collect();
        let unit = (1u64 << 56) as f64 / proof.iter().map(|(line, factor)| line.size * factor.abs()).sum::<f64>();
        let (mut factors, mut bound) = (vec![0i64; self.columns.len()], 0);
        for (line, factor) in proof {
            let factor = if unit.is_finite() { (factor * unit) as i64 } else { 0 };
            if factor != 0 {
                line.terms.iter().for_each(|&(own, column)| factors[column] += factor * own);
                bound -= factor * line.constant;
                trail.effort += line.terms.len() as u64;
            }
        }
        let negligible = factors.iter().map(|factor| factor.abs()).max().unwrap_or(0) >> 30;
        let mut terms = Vec::new();
        for (factor, &view) in factors.into_iter().zip(&self.columns) {
            let (factor, view) = (factor.abs(), if factor > 0 { view } else { -view });
            if factor > negligible { terms.push((factor, view)) } else { bound -= factor * trail.root_min(view) }
        }
        sort_by_key(&mut terms, |&(factor, _)| factor);
        trail.effort += 8 * terms.len() as u64;
        Sum { condition: Lit::TRUE, terms, bound, is_transient: true }
    }

    fn value(&self, view: View) -> Option<f64> {
        let column = *self.column_of.get(&view.variable())?;
        Some((view.sign() * self.columns[column].sign()) as f64 * self.simplex.variables[column].value)
    }

    /// The integer next to a variable's value in the optimum.
    pub fn nearest(&self, variable: usize) -> Option<i64> {
        self.value(View::of(variable)).filter(|_| self.is_solved).map(|value| value.round() as i64)
    }

    /// Rounds the most active of the truth values that the optimum has between 0 and 1. If there is none, it takes one that
    /// is 1, as that says more than a 0.
    pub fn split(&self, trail: &Trail, activity: &Activity) -> Option<Lit> {
        let columns = self.columns.iter().zip(&self.simplex.variables).filter(|_| self.is_solved);
        let open =
            columns.filter(|&(&view, _)| trail.max(view) == trail.min(view) + 1).map(|(&view, it)| (view, it.value));
        let doubtful = open.clone().filter(|&(_, value)| (value - value.round()).abs() > EPSILON);
        let (view, value) = doubtful
            .max_by(|a, b| activity.score(a.0).total_cmp(&activity.score(b.0)))
            .or_else(|| open.clone().find(|&(view, value)| view.sign() as f64 * value > 0.5))?;
        let is_high = value - trail.min(view) as f64 > 0.5;
        Some(if is_high { view.at_least(trail.max(view)) } else { view.at_most(trail.min(view)) })
    }
}
