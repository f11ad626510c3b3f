//! When to restart, and how to spend each run. Workers differ in this, by their seeds.
//!
//! A *whole* run follows activity, and an *advised* run the script. A *local* run first repeats most of the best solution's decisions, for as far as they
//! can still be taken, and so searches a neighbourhood of it. None assumes anything, so all that is learned holds.

use super::activity::Role;
use super::encode::Encoding;
use super::engine::Engine;
use super::literal::{LIMIT, Lit, View};
use super::trail::Trail;
use fastrand::Rng;
use fixedbitset::FixedBitSet;
use tiny_sort::stable::sort_by_key;

/// The conflicts of a local run, and after how many of those without a solution whole runs get one more share.
const LOCAL_CONFLICTS: u64 = 50;
const FADING: u64 = 100;
/// After so many runs without any solution, a lesser record may replace the deepest assignment.
const RECORD_RUNS: u64 = 10;

/// For each part of effort in advised runs, whole runs get so many: if one has found the best solution, and if not.
const ADVICE_SHARES: [u64; 2] = [1, 6];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Run {
    Whole,
    Local,
    Advised,
}

#[derive(Clone, Copy)]
struct Temper {
    /// The conflicts of the shortest whole run.
    unit: u64,
    /// By how much activity fades at each conflict.
    decay: f64,
    /// For each part of effort in local runs, whole runs get so many.
    whole_share: u64,
    /// Whether whole runs decide as the best solution has, and not as the last runs have.
    is_guided: bool,
}

/// For all round, for good solutions, for proofs, and for another way to those.
const TEMPERS: [Temper; 4] = [
    Temper { unit: 50, decay: 0.97, whole_share: 2, is_guided: true },
    Temper { unit: 20, decay: 0.92, whole_share: 0, is_guided: true },
    Temper { unit: 300, decay: 0.99, whole_share: 16, is_guided: false },
    Temper { unit: 30, decay: 0.95, whole_share: 4, is_guided: false },
];

#[derive(Clone)]
pub(super) struct Tactics {
    pub random: Rng,
    temper: Temper,
    run: Run,
    advice_share: u64,
    /// Whether it takes the objective's terms first, once a local run has repeated its decisions.
    pub is_greedy: bool,
    whole_runs: u64,
    conflicts_left: u64,
    /// The effort at which this run began, and that of each kind of run since the best solution.
    began: u64,
    spent: [u64; 3],
    local_runs: u64,
    /// By variable: what is known of the best solution, or before there is one, of the deepest assignment.
    model: Vec<Option<i32>>,
    /// The events of that assignment, or nothing once there is a solution.
    record: Option<usize>,
    /// The decisions of a local run, and how many have been looked at before each level.
    neighbourhood: Vec<Lit>,
    cursors: Vec<usize>,
    /// Twice what this run first tries to beat the bound by. It doubles with each solution, and is 0 after a run without.
    leap: i64,
}

/// Luby's sequence, from its first element: 1 1 2 1 1 2 4 …
fn luby(mut index: u64) -> u64 {
    while !(index + 1).is_power_of_two() {
        index -= (1 << index.ilog2()) - 1;
    }
    index.div_ceil(2)
}

impl Tactics {
    pub fn new(seed: u64) -> Tactics {
        let temper = TEMPERS[seed as usize % TEMPERS.len()];
        Tactics {
            random: Rng::with_seed(seed),
            temper,
            run: Run::Advised,
            advice_share: ADVICE_SHARES[1],
            is_greedy: false,
            whole_runs: 0,
            conflicts_left: temper.unit,
            began: 0,
            spent: [0; 3],
            local_runs: 0,
            model: Vec::new(),
            record: Some(0),
            neighbourhood: Vec::new(),
            cursors: Vec::new(),
            leap: 0,
        }
    }

    /// Counts a conflict, before anything is undone for it.
    pub fn note_conflict(&mut self, engine: &mut Engine) {
        let trail = &engine.trail;
        self.conflicts_left = self.conflicts_left.saturating_sub(1);
        engine.activity.decay(self.temper.decay);
        let sound = &trail.events[..trail.events.partition_point(|event| (event.level as usize) < trail.level())];
        if self.record.is_some_and(|record| sound.len() > record) {
            self.record = Some(sound.len());
            self.model.resize(trail.variables(), None);
            for view in sound.iter().map(|event| View::of(event.view.variable())).filter(|&view| trail.is_fixed(view)) {
                self.model[view.variable()] = Some(trail.min(view) as i32);
            }
        }
    }

    /// The value that a variable has in the best solution.
    pub fn best(&self, view: View) -> Option<i64> {
        Some(view.sign() * i64::from((*self.model.get(view.variable()).filter(|_| self.record.is_none())?)?))
    }

    /// The value to try for a variable, if not its last.
    pub fn guide(&self, variable: usize) -> Option<i64> {
        self.model.get(variable).filter(|_| self.temper.is_guided || self.run == Run::Local)?.map(i64::from)
    }

    pub fn is_run_over(&self) -> bool {
        self.conflicts_left == 0
    }

    pub fn is_advised(&self) -> bool {
        self.run == Run::Advised
    }

    /// Starts afresh after a better solution.
    pub fn note_solution(&mut self, effort: u64, values: Vec<Option<i32>>) {
        // The first solution says little, as the first run is always an advised one.
        let is_good_advice = self.is_advised() && self.record.is_none();
        self.advice_share = ADVICE_SHARES[usize::from(!is_good_advice)];
        self.is_greedy = self.record.is_some();
        self.run = if is_good_advice { Run::Advised } else { Run::Whole };
        (self.spent, self.local_runs, self.began, self.conflicts_left) = ([0; 3], 0, effort, self.temper.unit);
        (self.model, self.record, self.leap) = (values, None, LIMIT.min(2 * self.leap + 1));
        self.neighbourhood.clear();
    }

    /// A first decision that asks for much more than the bound does, while solutions come easily.
    pub fn leap(&self, trail: &Trail, objective: View) -> Option<Lit> {
        let leap = (self.leap / 2).min((trail.max(objective) - trail.min(objective)) / 8);
        (leap > 0).then(|| objective.at_most(trail.max(objective) - leap))
    }

    /// Plans the next run.
    pub fn restart(&mut self, encoding: &Encoding) {
        let effort = encoding.engine.trail.effort;
        self.spent[self.run as usize] += effort - std::mem::replace(&mut self.began, effort);
        self.neighbourhood.clear();
        self.cursors.clear();
        self.leap = 0;
        // The longer neighbourhoods have had nothing better, the more it looks like the time for a proof.
        let (share, [whole, local, advised]) = (self.temper.whole_share + self.local_runs / FADING, self.spent);
        if self.record.is_none() && local.saturating_mul(share) < whole {
            self.choose_neighbourhood(encoding);
        }
        self.is_greedy = !self.neighbourhood.is_empty() && self.random.bool();
        if !self.neighbourhood.is_empty() {
            (self.run, self.local_runs, self.conflicts_left) = (Run::Local, self.local_runs + 1, LOCAL_CONFLICTS);
        } else if advised * self.advice_share < whole {
            // It would only come the same way again, so it runs for longer, and longer each time.
            (self.run, self.conflicts_left) = (Run::Advised, self.temper.unit * (1 + self.whole_runs / 8));
        } else {
            self.run = Run::Whole;
            self.whole_runs += 1;
            self.conflicts_left = self.temper.unit * luby(self.whole_runs);
            self.record =
                self.record.map(|record| if self.whole_runs.is_multiple_of(RECORD_RUNS) { 0 } else { record });
        }
    }

    /// Frees some variables: any, or those with values close together, which in a schedule is a span of time.
    fn choose_neighbourhood(&mut self, encoding: &Encoding) {
        let engine = &encoding.engine;
        let open = encoding.vars.iter().map(|&(_, view)| view).filter(|&view| !engine.trail.is_fixed(view));
        let mut views: Vec<(i64, View)> = open.filter_map(|view| Some((self.best(view)?, view))).collect();
        let count = (views.len() as f64 * (0.1 + 0.4 * self.random.f64())) as usize;
        self.random.shuffle(&mut views);
        if self.random.bool() {
            sort_by_key(&mut views, |&(value, _)| value);
        }
        let first = self.random.usize(0..=views.len() - count);
        let mut free = FixedBitSet::with_capacity(engine.trail.variables());
        free.extend(views.drain(first..first + count).map(|(_, view)| view.variable()));

        // A task keeps its place in the order, and not its time, as it must move for the schedule to get shorter.
        for (&(from, _, to), &lit) in &encoding.orders {
            let has_held = self.best(lit.view) >= Some(lit.bound.into());
            self.neighbourhood.extend((has_held && !free[from.variable()] && !free[to.variable()]).then_some(lit));
        }
        self.random.shuffle(&mut self.neighbourhood);
        self.random.shuffle(&mut views);
        for (value, view) in views.into_iter().filter(|&(_, view)| engine.activity.role(view) == Role::Number) {
            self.neighbourhood.extend([view.at_least(value), view.at_most(value)]);
        }
    }

    /// The next of a local run's own decisions, after so many of them.
    pub fn repeat(&mut self, encoding: &Encoding, taken: usize) -> Option<Lit> {
        if taken > self.cursors.len() {
            return None;
        }
        self.cursors.truncate(taken);
        let start = self.cursors.last().copied().unwrap_or(0);
        let next =
            start + self.neighbourhood.get(start..)?.iter().position(|&lit| encoding.engine.trail.is_open(lit))?;
        self.cursors.push(next + 1);
        Some(self.neighbourhood[next])
    }
}
