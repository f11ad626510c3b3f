//! Variables, propagators, and the loop that runs those until nothing changes. It knows no constraint, and no heap.
//!
//! What changes during search is in a [`State`] of flat vectors. The propagators and who subscribes to what are in a
//! model, which clones share until one of them posts a constraint.

mod cycles;
mod reclaim;

pub(crate) use cycles::Arc;
pub use reclaim::Reached;

use super::integers::Interval;
use super::{Bounds, Constraint, Ranges};
use crate::Interrupt;
use cycles::SUSPICION;
use fixedbitset::FixedBitSet;
use reclaim::Storage;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::collections::VecDeque;
use std::ops::Range;
use std::rc::Rc;

/// What a propagator is taken to need, and what more for each of its variables, in bytes.
const PROPAGATOR_BYTES: (usize, usize) = (384, 64);

/// The least that an allocation takes.
const BLOCK_BYTES: usize = 32;

/// An integer or a set variable of one solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub(super) u32);

impl Var {
    /// The variable that has a number.
    pub fn numbered(number: usize) -> Var {
        Var(number as u32)
    }

    /// Its number. Those of one solver are dense, from 0.
    pub fn number(self) -> usize {
        self.0 as usize
    }
}

/// A domain would be empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Failed;

/// The result of narrowing.
pub type Narrowed<T = ()> = Result<T, Failed>;

/// Fails unless something holds.
pub(super) fn require(holds: bool) -> Narrowed {
    if holds { Ok(()) } else { Err(Failed) }
}

/// Ends the run of a propagator of high cost if there is an interrupt. It is then run again, not taken to have failed.
pub(super) fn heed(interrupt: &Interrupt) -> Narrowed {
    require(!interrupt.is_raised())
}

/// How a variable has changed. Each wakes the subscribers of those before it too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Event {
    Domain,
    Bounds,
    Assigned,
}

/// Cheaper propagators run first.
#[derive(Clone, Copy)]
pub(super) enum Cost {
    Constant,
    Linear,
    /// It may [give up](heed) at an interrupt, and so must keep nothing that depends on a run being finished.
    High,
}

impl Cost {
    fn effort(self, vars: u64) -> u64 {
        match self {
            Cost::Constant => 1,
            Cost::Linear => 1 + vars / 8,
            Cost::High => 4 + vars * vars / 8,
        }
    }
}

/// How often a propagator that loops to its own fixpoint goes round in one run. It may have to creep over a whole domain.
pub(super) const ROUNDS: u64 = 16;

/// How a propagator has left its constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    /// Running it again would change nothing.
    Fixpoint,
    /// It must run again if it has changed one of its own variables.
    Pending,
    /// It holds whatever values are left, so the propagator retires.
    Entailed,
    /// The whole constraint that it is a part of holds, so all its propagators retire.
    Solved,
    /// Like `Pending`, and it now says just that two variables are equal.
    Equal(Var, Var),
}

impl Verdict {
    pub fn entailed_if(is_entailed: bool) -> Narrowed<Verdict> {
        Ok(if is_entailed { Verdict::Entailed } else { Verdict::Pending })
    }
}

pub(super) trait Propagator {
    fn propagate(&self, solver: &mut Solver) -> Narrowed<Verdict>;

    /// Adds some [precedences](cycles) that it implies, or fails if it can see that it would only creep to a failure.
    fn precedences(&self, _: &Solver, _: &mut Vec<Arc>) -> Narrowed {
        Ok(())
    }
}

impl<F: Fn(&mut Solver) -> Narrowed<Verdict>> Propagator for F {
    fn propagate(&self, solver: &mut Solver) -> Narrowed<Verdict> {
        self(solver)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Activity {
    Idle,
    Queued,
    Running,
    /// It is running, and one of its variables has changed.
    Stirred,
    Retired,
}

/// The subscribers of a variable, by event. `ends` has where those of each event end.
#[derive(Clone, Default)]
struct Subscribers {
    propagators: SmallVec<[u32; 4]>,
    ends: [u32; 3],
}

impl Subscribers {
    /// Drops those that have retired, if they are the most. The propagator `adding` has no activity yet.
    fn shed(&mut self, activities: &[Activity], adding: u32) {
        let is_live = |id: &u32| *id == adding || activities[*id as usize] != Activity::Retired;
        if 2 * self.propagators.iter().filter(|id| is_live(id)).count() < self.propagators.len() {
            self.ends =
                self.ends.map(|end| self.propagators[..end as usize].iter().filter(|id| is_live(id)).count() as u32);
            self.propagators.retain(|id| is_live(id));
        }
    }
}

/// A constraint as it was posted. It is posted anew when two of its variables become one, or its space is merged.
#[derive(Clone)]
pub struct Origin {
    /// What holds.
    pub constraint: Rc<Constraint>,
    /// What it holds of.
    pub vars: Vec<Var>,
    /// Where it was posted, in its owner's terms.
    pub site: u32,
    propagators: Range<usize>,
    /// What its propagators have set aside for themselves.
    own: Option<Box<Storage>>,
}

#[derive(Clone, Default)]
struct Model {
    /// Each with the effort of one run.
    propagators: Vec<(Rc<dyn Propagator>, u64)>,
    costs: Vec<Cost>,
    subscribers: Vec<Subscribers>,
    /// In the order of their propagators.
    origins: Vec<Rc<Origin>>,
    constants: FxHashMap<i32, Var>,
    interrupt: Interrupt,
    /// The memory that the propagators take, roughly.
    bytes: usize,
}

/// All that search changes.
#[derive(Default)]
pub struct State {
    pub(super) intervals: Vec<Interval>,
    /// The bit sets of domains with holes, and what propagators remember.
    pub(super) words: Vec<u64>,
    /// The domains with holes that are too wide for a bit set.
    pub(super) sparse: Vec<Rc<Ranges>>,
    pub(super) sets: Vec<Rc<Bounds>>,
    activities: Vec<Activity>,
    alive: usize,
}

impl Clone for State {
    fn clone(&self) -> State {
        let mut copy = State::default();
        copy.clone_from(self);
        copy
    }

    fn clone_from(&mut self, source: &State) {
        self.intervals.clone_from(&source.intervals);
        self.words.clone_from(&source.words);
        self.sparse.clone_from(&source.sparse);
        self.sets.clone_from(&source.sets);
        self.activities.clone_from(&source.activities);
        self.alive = source.alive;
    }
}

impl State {
    /// The memory that a copy takes.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.intervals[..])
            + 8 * (self.words.len() + self.sparse.len() + self.sets.len())
            + self.activities.len()
    }
}

/// What has happened since the solver's owner last looked.
#[derive(Clone, Default)]
pub struct News {
    /// The variables that have been narrowed, perhaps with repeats.
    pub changed: Vec<Var>,
    /// The propagators that have retired, each of which has an [origin](Solver::origin_of).
    pub retired: Vec<u32>,
    /// The pairs that the owner is to unify.
    pub equal: Vec<(Var, Var)>,
    /// The variables that stand for one of the owner's, and so can be unified.
    pub seated: FixedBitSet,
}

impl News {
    /// A long propagation changes the same variables again and again, so repeats go before the list grows.
    #[inline(never)]
    fn note_change(&mut self, var: Var) {
        if self.changed.len() == self.changed.capacity() {
            self.changed.sort_unstable();
            self.changed.dedup();
            self.changed.reserve(self.changed.len());
        }
        self.changed.push(var);
    }
}

/// Finite domain and finite set variables, with their propagators.
#[derive(Clone, Default)]
pub struct Solver {
    model: Rc<Model>,
    /// The domains.
    pub state: State,
    queues: [VecDeque<u32>; 3],
    /// Kept only for an owner that wants it.
    pub news: Option<News>,
    /// Whether the owner will unify the variables that a propagator has found to be equal.
    pub can_unify: bool,
    /// The work that it has done, where a run of the cheapest propagators counts as one.
    pub effort: u64,
    /// That since its last fixpoint.
    strain: u64,
    /// What can be used again, and what has been taken for the constraint that is being posted.
    free: Option<Box<Storage>>,
    taken: Option<Storage>,
    is_pinned: bool,
}

impl Solver {
    /// An empty solver, whose propagation an interrupt cuts short.
    pub fn new(interrupt: &Interrupt) -> Solver {
        Solver { model: Rc::new(Model { interrupt: interrupt.clone(), ..Model::default() }), ..Solver::default() }
    }

    pub(crate) fn interrupt(&self) -> &Interrupt {
        &self.model.interrupt
    }

    /// The memory that it owns, with its part of what it has in common with its clones. A small solver has little else
    /// than the overhead of its many blocks.
    pub fn bytes(&self) -> usize {
        let news = self.news.iter().map(|news| 4 * (news.changed.capacity() + news.retired.capacity()));
        let lists = news.chain(self.queues.iter().map(|queue| 4 * queue.capacity())).sum::<usize>();
        let model = 4 * BLOCK_BYTES + size_of::<Model>() + size_of_val(&self.model.subscribers[..]) + self.model.bytes;
        self.state.bytes() + lists + 4 * BLOCK_BYTES + model / Rc::strong_count(&self.model)
    }

    pub(super) fn add_variable(&mut self, interval: Interval) -> Var {
        let var = self.free.as_mut().and_then(|free| free.vars.pop()).unwrap_or(Var(self.state.intervals.len() as u32));
        match self.state.intervals.get_mut(var.number()) {
            Some(unused) => *unused = interval,
            None => self.state.intervals.push(interval),
        }
        self.taken.iter_mut().for_each(|taken| taken.vars.push(var));
        var
    }

    /// A variable that has just one value.
    pub fn constant(&mut self, value: i32) -> Var {
        self.model.constants.get(&value).copied().unwrap_or_else(|| {
            let var = self.add_variable(Interval::new(value, value));
            Rc::get_mut(&mut self.model).map(|model| model.constants.insert(value, var));
            var
        })
    }

    /// Sets words aside for a propagator or a domain, and returns the index of the first.
    pub(super) fn remember(&mut self, words: impl IntoIterator<Item = u64>) -> usize {
        let mut first = self.state.words.len();
        self.state.words.extend(words);
        let count = self.state.words.len() - first;
        if let Some(gap) = self.free.as_mut().and_then(|free| free.take_words(count)) {
            self.state.words.copy_within(first.., gap);
            self.state.words.truncate(std::mem::replace(&mut first, gap));
        }
        self.taken.iter_mut().for_each(|taken| taken.words.push(first..first + count));
        first
    }

    /// Adds a propagator, which will run at least once.
    pub(super) fn add(
        &mut self,
        vars: impl IntoIterator<Item = Var>,
        event: Event,
        cost: Cost,
        propagator: impl Propagator + 'static,
    ) -> Narrowed {
        let open: Vec<Var> = vars.into_iter().filter(|&var| !self.is_assigned(var)).collect();
        let model = Rc::make_mut(&mut self.model);
        let id = model.propagators.len() as u32;
        model.propagators.push((Rc::new(propagator), cost.effort(open.len() as u64)));
        model.costs.push(cost);
        model.bytes += PROPAGATOR_BYTES.0 + PROPAGATOR_BYTES.1 * open.len();
        model.subscribers.resize_with(self.state.intervals.len(), Subscribers::default);
        for var in open {
            let subscribers = &mut model.subscribers[var.0 as usize];
            if subscribers.propagators.len() >= 16 && subscribers.propagators.len().is_power_of_two() {
                subscribers.shed(&self.state.activities, id);
            }
            let Subscribers { propagators, ends } = subscribers;
            propagators.push(id);
            // It sinks to the end of its event's subscribers, by one swap with the first of each later event.
            for later in (event as usize + 1..ends.len()).rev() {
                propagators.swap(ends[later - 1] as usize, ends[later] as usize);
            }
            ends[event as usize..].iter_mut().for_each(|end| *end += 1);
        }
        self.state.activities.push(Activity::Queued);
        self.state.alive += 1;
        self.queues[cost as usize].push_back(id);
        Ok(())
    }

    /// Posts a constraint. Its propagators have yet to [run](Solver::propagate).
    pub fn post(&mut self, constraint: Rc<Constraint>, vars: Vec<Var>) -> Narrowed {
        self.post_from(0, constraint, vars)
    }

    /// Posts a constraint with a [site](Origin::site).
    pub fn post_from(&mut self, site: u32, constraint: Rc<Constraint>, vars: Vec<Var>) -> Narrowed {
        let first = self.model.propagators.len();
        self.taken = Some(Storage::default());
        let posted = constraint.post(self, &vars);
        let own = self.taken.take().filter(|taken| !taken.is_empty()).map(Box::new);
        let propagators = first..self.model.propagators.len();
        if !propagators.is_empty() {
            Rc::make_mut(&mut self.model).origins.push(Rc::new(Origin { constraint, vars, site, propagators, own }));
        }
        posted
    }

    #[inline]
    pub(super) fn notify(&mut self, var: Var, event: Event) {
        if let Some(news) = &mut self.news {
            news.note_change(var);
        }
        let Some(Subscribers { propagators, ends }) = self.model.subscribers.get(var.0 as usize) else { return };
        let activities = &mut self.state.activities[..];
        for &id in &propagators[..ends[event as usize] as usize] {
            let activity = &mut activities[id as usize];
            if *activity == Activity::Idle {
                *activity = Activity::Queued;
                self.queues[self.model.costs[id as usize] as usize].push_back(id);
            } else if *activity == Activity::Running {
                *activity = Activity::Stirred;
            }
        }
    }

    fn are_seated(&self, vars: [Var; 2]) -> bool {
        self.news.as_ref().is_some_and(|news| vars.iter().all(|var| news.seated.contains(var.0 as usize)))
    }

    fn retire(&mut self, id: u32) {
        if std::mem::replace(&mut self.state.activities[id as usize], Activity::Retired) != Activity::Retired {
            self.state.alive -= 1;
            self.news.iter_mut().for_each(|news| news.retired.push(id));
        }
    }

    /// Runs propagators until none is due, until that has taken some effort, or until an interrupt. One that fails
    /// retires, and leaves the others due.
    #[inline]
    pub fn propagate(&mut self, effort: u64) -> Narrowed {
        let end = self.effort.saturating_add(effort);
        loop {
            let (start, before) = (self.effort, std::mem::take(&mut self.strain));
            self.run(SUSPICION.min(end - start))?;
            if self.is_at_fixpoint() {
                return Ok(());
            }
            let strain = before + (self.effort - start);
            // Looking takes time for each variable of each propagator, so a large model is given longer.
            if strain >= SUSPICION.max(self.model.bytes as u64 / 8) && strain.leading_zeros() < before.leading_zeros() {
                self.refute_cycles(4 * strain)?;
            }
            self.strain = strain;
            if self.effort >= end || self.model.interrupt.is_raised() {
                return Ok(());
            }
        }
    }

    fn run(&mut self, effort: u64) -> Narrowed {
        let (model, end) = (self.model.clone(), self.effort.saturating_add(effort));
        while let Some(id) = self.queues.iter_mut().find_map(VecDeque::pop_front) {
            let index = id as usize;
            if self.state.activities[index] != Activity::Queued {
                continue;
            }
            self.state.activities[index] = Activity::Running;
            let (propagator, effort) = &model.propagators[index];
            self.effort += effort;
            let (verdict, is_interrupted) = (propagator.propagate(self), model.interrupt.is_raised());
            let may_have_given_up = is_interrupted && matches!(model.costs[index], Cost::High);
            match if may_have_given_up { Ok(Verdict::Pending) } else { verdict } {
                Ok(Verdict::Entailed) => self.retire(id),
                Ok(Verdict::Solved) => self.origin_of(id).propagators.clone().for_each(|id| self.retire(id as u32)),
                Ok(Verdict::Equal(left, right)) if self.can_unify && self.are_seated([left, right]) => {
                    self.news.iter_mut().for_each(|news| news.equal.push((left, right)));
                    self.retire(id);
                }
                // One that has solvers of its own may itself have been cut short.
                Ok(verdict)
                    if is_interrupted
                        || (verdict != Verdict::Fixpoint && self.state.activities[index] == Activity::Stirred) =>
                {
                    self.state.activities[index] = Activity::Queued;
                    self.queues[model.costs[index] as usize].push_back(id);
                }
                Ok(_) => self.state.activities[index] = Activity::Idle,
                Err(Failed) => {
                    self.retire(id);
                    return Err(Failed);
                }
            }
            if is_interrupted || self.effort >= end {
                break;
            }
        }
        Ok(())
    }

    /// Ends the run of a propagator that has gone all its [`ROUNDS`] over so many variables.
    #[cold]
    pub(super) fn out_of_rounds(&mut self, vars: usize) -> Narrowed<Verdict> {
        self.effort += ROUNDS * Cost::Linear.effort(vars as u64);
        Ok(Verdict::Pending)
    }

    /// Whether no propagator is due.
    #[inline]
    pub fn is_at_fixpoint(&self) -> bool {
        self.queues.iter().all(VecDeque::is_empty)
    }

    /// Forgets the propagators that were due at a failure, before another state is put in.
    pub(crate) fn clear_queues(&mut self) {
        self.queues.iter_mut().for_each(VecDeque::clear);
    }

    /// A copy that keeps no news.
    pub fn detached(&self) -> Solver {
        let (model, state, queues) = (self.model.clone(), self.state.clone(), self.queues.clone());
        Solver {
            model,
            state,
            queues,
            news: None,
            can_unify: false,
            effort: 0,
            strain: 0,
            free: None,
            taken: None,
            is_pinned: false,
        }
    }

    /// Whether every constraint holds whatever values are left.
    pub fn is_entailed(&self) -> bool {
        self.state.alive == 0
    }

    fn live_subscribers(&self, var: Var) -> impl Iterator<Item = u32> {
        let all =
            self.model.subscribers.get(var.0 as usize).into_iter().flat_map(|subscribers| &subscribers.propagators);
        all.copied().filter(|&id| self.state.activities[id as usize] != Activity::Retired)
    }

    /// The number of propagators on a variable.
    pub fn degree(&self, var: Var) -> usize {
        self.live_subscribers(var).count()
    }

    /// Whether a propagator is left on a variable. `hint` is where one was found last, so that each is passed over once.
    pub fn is_constrained(&self, var: Var, hint: &mut usize) -> bool {
        let Some(Subscribers { propagators, .. }) = self.model.subscribers.get(var.0 as usize) else { return false };
        let mut places = (*hint..propagators.len()).chain(0..propagators.len().min(*hint));
        let found = places.find(|&place| self.state.activities[propagators[place] as usize] != Activity::Retired);
        found.map(|place| *hint = place).is_some()
    }

    /// The constraint that a propagator is a part of.
    pub fn origin_of(&self, id: u32) -> &Rc<Origin> {
        &self.model.origins[self.model.origins.partition_point(|origin| origin.propagators.end <= id as usize)]
    }

    /// The constraints that are not yet entailed.
    pub fn open_constraints(&self) -> impl Iterator<Item = &Rc<Origin>> {
        let is_open = |origin: &&Rc<Origin>| {
            self.state.activities[origin.propagators.clone()].iter().any(|&it| it != Activity::Retired)
        };
        self.model.origins.iter().take(if self.is_entailed() { 0 } else { usize::MAX }).filter(is_open)
    }

    /// Replaces a variable by another in all constraints, so that they can make use of the two being one.
    pub fn unify(&mut self, old: Var, new: Var) -> Narrowed {
        if old == new {
            return Ok(());
        }
        self.restrict(new, &self.domain(old))?;
        for id in self.live_subscribers(old).collect::<Vec<u32>>() {
            if self.state.activities[id as usize] != Activity::Retired {
                let origin = self.origin_of(id).clone();
                origin.propagators.clone().for_each(|id| self.retire(id as u32));
                self.post_from(
                    origin.site,
                    origin.constraint.clone(),
                    origin.vars.iter().map(|&var| if var == old { new } else { var }).collect(),
                )?;
            }
        }
        Ok(())
    }
}
