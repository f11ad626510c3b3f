//! Taking back the variables, propagators and words that no open constraint needs.
//!
//! A propagator holds its variables and words by their indexes, so those stay where they are, and the gaps between them
//! are used again. Propagators move up in order. Nothing is posted anew, so propagation is just as it would have been.

use super::{Activity, Cost, Model, Origin, PROPAGATOR_BYTES, Propagator, Solver, Subscribers, Var, Verdict};
use crate::integers::{Holes, Interval};
use fixedbitset::FixedBitSet;
use std::mem::take;
use std::ops::Range;
use std::rc::Rc;
use tiny_sort::stable::sort_by_key;

/// The variables and propagators that a solver may have to spare before it is worth compacting.
const SLACK: usize = 64;

/// Some variables, and some runs of words.
#[derive(Clone, Default)]
pub(super) struct Storage {
    pub vars: Vec<Var>,
    pub words: Vec<Range<usize>>,
}

impl Storage {
    pub fn is_empty(&self) -> bool {
        self.vars.is_empty() && self.words.is_empty()
    }

    /// The index of so many words in a row. Runs that are too short are given up until the next compaction.
    pub fn take_words(&mut self, count: usize) -> Option<usize> {
        while self.words.pop_if(|gap| gap.len() < count).is_some() {}
        let gap = self.words.last_mut()?;
        gap.start += count;
        Some(gap.start - count)
    }
}

impl Origin {
    pub(crate) fn first_propagator(&self) -> usize {
        self.propagators.start
    }

    /// Its variables, with those that only its propagators know.
    pub fn all_vars(&self) -> impl Iterator<Item = Var> {
        self.vars.iter().chain(self.own.iter().flat_map(|own| &own.vars)).copied()
    }
}

impl Solver {
    /// Has each variable and propagator keep its number from now on, here and in all clones. New ones get higher numbers.
    pub fn pin(&mut self) {
        (self.is_pinned, self.free) = (true, None);
    }

    /// Whether it has been [pinned](Solver::pin).
    pub fn is_pinned(&self) -> bool {
        self.is_pinned
    }

    pub(crate) fn variable_count(&self) -> usize {
        self.state.intervals.len()
    }

    pub(crate) fn propagator_count(&self) -> usize {
        self.model.propagators.len()
    }

    /// Adds to `reached` a variable and all that open constraints connect it with. Each new one is shown to `visit`.
    pub fn reach(&self, start: Var, reached: &mut Reached, mut visit: impl FnMut(Var)) {
        reached.vars.grow(self.state.intervals.len());
        reached.origins.grow(self.model.propagators.len());
        let mut pending = vec![start];
        while let Some(x) = pending.pop() {
            if reached.vars.put(x.number()) {
                continue;
            }
            visit(x);
            for id in self.live_subscribers(x).filter(|_| !self.is_assigned(x)) {
                let origin = self.origin_of(id);
                if !reached.origins.put(origin.propagators.start) {
                    pending.extend(origin.all_vars());
                }
            }
        }
    }

    /// Retires the constraints that were not reached.
    pub fn abandon_unreached(&mut self, reached: &Reached) {
        let lost = self.open_constraints().filter(|origin| !reached.origins.contains(origin.propagators.start));
        for id in lost.flat_map(|origin| origin.propagators.clone()).collect::<Vec<usize>>() {
            self.retire(id as u32);
        }
        self.news.iter_mut().for_each(|news| news.retired.clear());
    }

    /// Frees all but the open constraints and some more variables, if that is much. It is at its fixpoint, with no news.
    /// Tells whether it has, after which a new variable may have the number of an old one.
    pub fn compact(&mut self, kept: impl Iterator<Item = Var>) -> bool {
        let origins: Vec<Rc<Origin>> = self.open_constraints().cloned().collect();
        let mut used = FixedBitSet::with_capacity(self.state.intervals.len());
        used.extend(kept.chain(origins.iter().flat_map(|origin| origin.all_vars())).map(Var::number));
        let live = used.count_ones(..) + origins.iter().map(|origin| origin.propagators.len()).sum::<usize>();
        if self.is_pinned || self.variable_count() + self.propagator_count() < live + live / 4 + SLACK {
            return false;
        }
        let free = Storage { words: self.free_words(&used, &origins), vars: self.free_variables(&used) };
        self.free = Some(Box::new(free));
        self.keep_propagators(origins, &used);
        true
    }

    fn free_words(&mut self, used: &FixedBitSet, origins: &[Rc<Origin>]) -> Vec<Range<usize>> {
        let remembered = origins.iter().flat_map(|origin| &origin.own).flat_map(|own| own.words.iter().cloned());
        let mut runs: Vec<Range<usize>> =
            used.ones().map(|x| self.state.intervals[x].words()).chain(remembered).collect();
        sort_by_key(&mut runs, |run| run.start);
        let (mut gaps, mut end) = (Vec::new(), 0);
        for run in runs {
            gaps.extend((run.start > end).then_some(end..run.start));
            end = end.max(run.end);
        }
        self.state.words.truncate(end);
        gaps.reverse();
        gaps
    }

    fn free_variables(&mut self, used: &FixedBitSet) -> Vec<Var> {
        let state = &mut self.state;
        state.intervals.truncate(used.maximum().map_or(0, |last| last + 1));
        let (sparse, sets) = (take(&mut state.sparse), take(&mut state.sets));
        for (number, interval) in state.intervals.iter_mut().enumerate() {
            match &mut interval.holes {
                _ if !used[number] => *interval = Interval::new(0, 0),
                Holes::Sparse(index) => keep(index, &sparse, &mut state.sparse),
                Holes::Set(index) => keep(index, &sets, &mut state.sets),
                Holes::None | Holes::Bits(_) => {}
            }
        }
        (0..state.intervals.len()).rev().filter(|&number| !used[number]).map(Var::numbered).collect()
    }

    /// The propagator 0 has retired, and stands in for all that go. So each variable's subscribers keep their places.
    fn keep_propagators(&mut self, origins: Vec<Rc<Origin>>, used: &FixedBitSet) {
        let (old, activities) = (&*self.model, take(&mut self.state.activities));
        let stand_in: Rc<dyn Propagator> = Rc::new(|_: &mut Solver| Ok(Verdict::Entailed));
        let mut model = Model { interrupt: old.interrupt.clone(), ..Model::default() };
        (model.propagators, model.costs, self.state.activities) =
            (vec![(stand_in, 0)], vec![Cost::Constant], vec![Activity::Retired]);
        let mut numbers = vec![0; old.propagators.len()];
        for origin in origins {
            let first = model.propagators.len();
            for id in origin.propagators.clone() {
                numbers[id] = model.propagators.len() as u32;
                model.propagators.push(old.propagators[id].clone());
                model.costs.push(old.costs[id]);
                self.state.activities.push(activities[id]);
            }
            model.origins.push(Rc::new(Origin { propagators: first..model.propagators.len(), ..(*origin).clone() }));
        }
        let renumber = |(x, Subscribers { propagators, ends }): (usize, &Subscribers)| match used[x] {
            true => {
                Subscribers { propagators: propagators.iter().map(|&id| numbers[id as usize]).collect(), ends: *ends }
            }
            false => Subscribers::default(),
        };
        model.subscribers = old.subscribers.iter().take(self.state.intervals.len()).enumerate().map(renumber).collect();
        model.constants.extend(old.constants.iter().filter(|(_, x)| used[x.number()]));
        let subscriptions: usize = model.subscribers.iter().map(|it| it.propagators.len()).sum();
        model.bytes = PROPAGATOR_BYTES.0 * model.propagators.len() + PROPAGATOR_BYTES.1 * subscriptions;
        self.model = Rc::new(model);
    }
}

/// Moves the item at an index to a new vector.
fn keep<T: Clone>(index: &mut u32, old: &[T], new: &mut Vec<T>) {
    new.push(old[*index as usize].clone());
    *index = new.len() as u32 - 1;
}

/// What a solver's owner has found to be in use.
#[derive(Clone, Default)]
pub struct Reached {
    vars: FixedBitSet,
    /// By their first propagators.
    origins: FixedBitSet,
}
