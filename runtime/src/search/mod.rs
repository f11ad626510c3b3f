//! Depth-first search over spaces, with adaptive recomputation, branch and bound, a limit on depth, and giving work
//! away.
//!
//! An engine knows only what `Space` offers, and when it may do without: in a [dive](Dive), or by undoing. It is an
//! entity that holds its spaces, so it is collected and cloned like any other data, and a step that must wait for a
//! space takes up where it left off.

mod choice_points;
mod descent;
mod dive;
mod excursion;

pub use descent::Surfaced;
pub use dive::Dive;
pub(crate) use excursion::{Excursion, Excursions};

use crate::value::Kind;
use crate::{Content, Machine, Outcome, SpaceId, Status, Value};
use descent::{Backoff, Descent};
use std::rc::Rc;

/// The gap of a level that has no anchor to be recomputed from.
const ADRIFT: usize = usize::MAX;

/// The slots of an engine.
#[derive(Clone, Copy)]
enum Slot {
    Walk,
    /// The space that is being explored, or `unit` when the next must come from a level.
    Node,
    /// A stable space for each level whose gap is 0, innermost first.
    Anchors,
    /// For each solution so far, a procedure that holds a root variable to being better. Latest first.
    Bounds,
}

/// One step of a path from the root.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    /// What is committed to, or 0 for nothing.
    pub alternative: u32,
    /// The number of the bound that holds after it, or 0 for none.
    pub bound: u32,
}

/// A choice on the path to the current node, or a whole descent.
#[derive(Clone)]
struct Level {
    step: Step,
    last: u32,
    /// How many levels out its anchor is.
    gap: usize,
    /// The choices above it.
    depth: usize,
    descent: Option<Descent>,
}

/// What an engine has done.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Statistics {
    pub nodes: u64,
    pub failures: u64,
    pub solutions: u64,
    /// The most choices on one path.
    pub depth: usize,
}

/// The part of an engine that holds no values.
#[derive(Clone)]
struct Walk {
    levels: Vec<Level>,
    /// The levels whose steps the node has taken. It is being recomputed while there are more.
    taken: usize,
    bounds: u32,
    max_distance: usize,
    max_depth: usize,
    is_cut: bool,
    backoff: Backoff,
    statistics: Statistics,
}

impl Content for Walk {
    fn name(&self) -> &'static str {
        "Walk"
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.levels[..])
            + self.levels.last().and_then(|level| level.descent.as_ref()).map_or(0, Descent::bytes)
    }

    fn is_mutable(&self) -> bool {
        true
    }
}

/// Why an engine has stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Found {
    /// It has found a solution, and can go on.
    Solution(SpaceId),
    /// There are no more.
    Exhausted,
    /// There are no more above the limit on depth.
    Cut,
    /// It was asked to, and can go on.
    Stopped,
    /// It has worked for a while, and can go on.
    Paused,
}

/// A search in progress.
#[derive(Clone, Copy)]
pub struct Engine(Value);

impl crate::Argument for Engine {
    fn take(machine: &mut Machine, value: Value) -> Outcome<Engine> {
        let value = machine.determined(value)?;
        // While an engine runs, its walk is not in its slot.
        if !machine.is_entity(value, Kind::Search)
            || machine.as_foreign::<Walk>(machine.slot(value, Slot::Walk as usize)).is_none()
        {
            return Err(machine.expected("Search engine at rest", value));
        }
        machine.check_local(value, "search").map(|()| Engine(value))
    }
}

impl Engine {
    /// Makes an engine that will explore a space. It recomputes paths of up to `max_distance`, and goes `max_depth`
    /// deep.
    pub fn start(machine: &mut Machine, root: SpaceId, max_distance: usize, max_depth: usize) -> Value {
        let walk = Walk {
            levels: Vec::new(),
            taken: 0,
            bounds: 0,
            max_distance,
            max_depth,
            is_cut: false,
            backoff: Backoff::default(),
            statistics: Statistics::default(),
        };
        let walk = machine.foreign(Rc::new(walk));
        machine.entity(Kind::Search, &[walk, root.into(), Value::NIL, Value::NIL])
    }

    #[inline]
    fn get(self, machine: &Machine, slot: Slot) -> Value {
        machine.heap[self.0.index() + 2 + slot as usize]
    }

    #[inline]
    fn set(self, machine: &mut Machine, slot: Slot, value: Value) {
        machine.heap.set(self.0.index() + 2 + slot as usize, value);
    }

    fn push(self, machine: &mut Machine, slot: Slot, item: Value) {
        let list = machine.cons(item, self.get(machine, slot));
        self.set(machine, slot, list);
    }

    fn with_walk<T>(self, machine: &mut Machine, action: impl FnOnce(&mut Machine, &mut Walk) -> T) -> T {
        machine.change_foreign(self.get(machine, Slot::Walk), action)
    }

    /// Has a procedure injected into every node that is taken up from now on.
    pub fn bound(self, machine: &mut Machine, procedure: Value) {
        self.push(machine, Slot::Bounds, procedure);
        self.with_walk(machine, |_, walk| walk.bounds += 1);
    }

    /// The space that it is exploring.
    pub fn node(self, machine: &Machine) -> Option<SpaceId> {
        self.get(machine, Slot::Node).as_space()
    }

    /// The number of the bound that its latest node has been held to.
    pub fn bound_of_node(self, machine: &mut Machine) -> usize {
        self.with_walk(machine, |_, walk| walk.bound_before(walk.levels.len()) as usize)
    }

    /// What it has done so far.
    pub fn statistics(self, machine: &mut Machine) -> Statistics {
        self.with_walk(machine, |_, walk| walk.statistics)
    }

    /// Has an engine that is exhausted explore the node at the end of a path from a root, under the latest bound.
    pub fn resume_at(self, machine: &mut Machine, root: SpaceId, path: &[Step]) {
        self.set(machine, Slot::Node, root.into());
        self.with_walk(machine, |_, walk| {
            (walk.levels, walk.taken) = (Vec::new(), 0);
            path.iter().for_each(|&step| walk.push(step, step.alternative, ADRIFT));
            walk.push_latest_bound();
        });
    }

    /// Takes back the solution that it has just found, to hold that to the latest bound too.
    pub fn reconsider(self, machine: &mut Machine, solution: SpaceId) {
        self.set(machine, Slot::Node, solution.into());
        self.with_walk(machine, |_, walk| {
            walk.statistics.solutions -= 1;
            walk.push_latest_bound();
        });
    }

    /// Gives away the highest alternative that is left, by its path from the root.
    pub fn donate(self, machine: &mut Machine) -> Option<Vec<Step>> {
        self.with_walk(machine, |_, walk| walk.donate())
    }

    /// Searches on, unless `stop` is determined.
    pub fn next(self, machine: &mut Machine, stop: Value) -> Outcome<Found> {
        self.with_walk(machine, |machine, walk| {
            while machine.resolve(stop).is_var() {
                let found = match self.get(machine, Slot::Node).as_space() {
                    Some(node) => self.explore(machine, walk, node)?,
                    None => self.take_next(machine, walk)?,
                };
                if let Some(found) = found.or(machine.needs_scheduler().then_some(Found::Paused)) {
                    return Ok(found);
                }
            }
            Ok(Found::Stopped)
        })
    }

    #[inline]
    fn explore(self, machine: &mut Machine, walk: &mut Walk, node: SpaceId) -> Outcome<Option<Found>> {
        let status = match machine.status(node) {
            Some(status) => status,
            None if machine.lend_turn() => return Ok(None),
            None => machine.await_status(node)?,
        };
        if walk.taken < walk.levels.len() && !matches!(status, Status::Failed | Status::Merged) {
            return self.recompute(machine, walk, node).map(|()| None);
        }
        walk.statistics.nodes += 1;
        match status {
            Status::Alternatives(_) if walk.depth() >= walk.max_depth => walk.is_cut = true,
            Status::Alternatives(count) => return self.branch(machine, walk, node, count).map(|()| None),
            Status::Failed | Status::Merged => {
                walk.statistics.failures += 1;
                // Nothing but the engine has ever named a node that is not its first.
                if status == Status::Failed && walk.levels.first().is_some_and(|level| level.gap == 0) {
                    machine.discard_space(node);
                }
            }
            Status::Entailed | Status::Stuck => walk.statistics.solutions += 1,
        }
        self.set(machine, Slot::Node, Value::UNIT);
        Ok(matches!(status, Status::Entailed | Status::Stuck).then_some(Found::Solution(node)))
    }

    /// Takes the first alternative of a node, or starts a descent from it.
    fn branch(self, machine: &mut Machine, walk: &mut Walk, node: SpaceId, count: u32) -> Outcome<()> {
        let step = Step { alternative: 1, bound: walk.bound_before(walk.levels.len()) };
        if let Some((anchor, descent)) = Descent::start(machine, walk, node, count) {
            walk.push(step, 1, 0);
            walk.levels[walk.taken].descent = Some(descent);
            self.push(machine, Slot::Anchors, anchor.into());
            self.set(machine, Slot::Node, Value::UNIT);
            return Ok(());
        }
        let outer = walk.levels.last().filter(|outer| outer.descent.is_none());
        let gap = outer.and_then(|outer| outer.gap.checked_add(1)).filter(|&gap| gap < walk.max_distance).unwrap_or(0);
        if gap == 0 {
            let anchor = machine.clone_stable(node);
            self.push(machine, Slot::Anchors, anchor.into());
        }
        walk.push(step, count, gap);
        machine.commit_stable(node, 1, 1, count.into())?;
        self.impose_bound(machine, walk, node)
    }

    /// Takes a node one step along the path. Half way to its end it gets an anchor, as more recomputing will follow.
    fn recompute(self, machine: &mut Machine, walk: &mut Walk, node: SpaceId) -> Outcome<()> {
        let (left, gap) = (walk.levels.len() - 1 - walk.taken, walk.levels[walk.taken].gap);
        if gap != ADRIFT && gap > 1 && left == gap {
            let anchor = machine.clone_space(node)?;
            self.push(machine, Slot::Anchors, anchor.into());
            (0..).zip(&mut walk.levels[walk.taken..]).for_each(|(gap, level)| level.gap = gap);
        }
        self.take_step(machine, walk, node)
    }

    #[inline]
    fn take_step(self, machine: &mut Machine, walk: &mut Walk, node: SpaceId) -> Outcome<()> {
        let alternative = walk.levels[walk.taken].step.alternative.into();
        if alternative > 0 {
            machine.commit(node, alternative, alternative)?;
        }
        self.impose_bound(machine, walk, node)
    }

    /// Ends the step that the node is taking.
    #[inline]
    fn impose_bound(self, machine: &mut Machine, walk: &mut Walk, node: SpaceId) -> Outcome<()> {
        let (bound, before) = (walk.levels[walk.taken].step.bound, walk.bound_before(walk.taken));
        walk.taken += 1;
        if bound == before {
            return Ok(());
        }
        let cell = (bound..walk.bounds).fold(self.get(machine, Slot::Bounds), |cell, _| machine.fields(cell)[1]);
        machine.inject(node, machine.fields(cell)[0])
    }

    /// Takes up the next node of the innermost level, from its descent or its alternatives, or else leaves that level.
    fn take_next(self, machine: &mut Machine, walk: &mut Walk) -> Outcome<Option<Found>> {
        let Some(top) = walk.levels.len().checked_sub(1) else {
            return Ok(Some(if walk.is_cut { Found::Cut } else { Found::Exhausted }));
        };
        let (anchor, outer_anchors) = match *machine.fields(self.get(machine, Slot::Anchors)) {
            [anchor, outer] => (anchor.as_space().unwrap_or_default(), outer),
            _ => (SpaceId::ROOT, Value::NIL),
        };
        let (surfaced, level) = (walk.descend(machine), &mut walk.levels[top]);
        match surfaced.zip(level.descent.as_ref()) {
            Some((Surfaced::Paused, _)) => return Ok(Some(Found::Paused)),
            Some((Surfaced::Node, descent)) => {
                let node = descent.node(machine, anchor)?;
                self.set(machine, Slot::Node, node.into());
                (level.step.bound, walk.taken) = (walk.bounds, top);
                self.impose_bound(machine, walk, node)?;
            }
            None if level.step.alternative < level.last => {
                let takes_anchor = level.gap == 0 && level.step.alternative + 1 == level.last;
                let node = if takes_anchor { anchor } else { machine.clone_space(anchor)? };
                (level.step, walk.taken) =
                    (Step { alternative: level.step.alternative + 1, bound: walk.bounds }, top - level.gap);
                if takes_anchor {
                    level.gap = ADRIFT;
                    self.set(machine, Slot::Anchors, outer_anchors);
                }
                self.set(machine, Slot::Node, node.into());
                self.take_step(machine, walk, node)?;
            }
            Some((Surfaced::Exhausted, _)) | None => {
                if level.gap == 0 {
                    self.set(machine, Slot::Anchors, outer_anchors);
                }
                walk.levels.pop();
            }
        }
        Ok(None)
    }
}

impl Walk {
    fn bound_before(&self, level: usize) -> u32 {
        level.checked_sub(1).map_or(0, |outer| self.levels[outer].step.bound)
    }

    /// The choices on the path to the current node.
    #[inline]
    fn depth(&self) -> usize {
        let choices =
            |outer: &Level| outer.descent.as_ref().map_or(outer.step.alternative.min(1) as usize, Descent::depth);
        self.levels.last().map_or(0, |outer| outer.depth + choices(outer))
    }

    #[inline]
    fn push(&mut self, step: Step, last: u32, gap: usize) {
        let depth = self.depth();
        self.statistics.depth = self.statistics.depth.max(depth + step.alternative.min(1) as usize);
        self.levels.push(Level { step, last, gap, depth, descent: None });
    }

    fn push_latest_bound(&mut self) {
        if self.bound_before(self.levels.len()) < self.bounds {
            self.push(Step { alternative: 0, bound: self.bounds }, 0, ADRIFT);
        }
    }

    fn donate(&mut self) -> Option<Vec<Step>> {
        let mut path: Vec<Step> = Vec::new();
        for level in &mut self.levels {
            let bound = path.last().map_or(0, |step| step.bound);
            let steps =
                |alternatives: Vec<u32>| alternatives.into_iter().map(move |alternative| Step { alternative, bound });
            let has_more = level.descent.is_none() && level.step.alternative < level.last;
            if let Some(given) = level.descent.as_mut().map_or(has_more.then(|| vec![level.last]), Descent::donate) {
                level.last -= u32::from(has_more);
                return Some(path.into_iter().chain(steps(given)).collect());
            }
            let mut taken = level.descent.as_ref().map_or(vec![level.step.alternative], Descent::path);
            let alternative = taken.pop().unwrap_or(0);
            path.extend(steps(taken).chain([Step { alternative, bound: level.step.bound }]));
        }
        None
    }
}
