//! The two ways in which an engine goes down a tree without a space for each node, and when it takes them.

use super::excursion::{Errand, Excursion};
use super::{Dive, Level, Walk};
use crate::store::Teller;
use crate::{Machine, Outcome, SpaceId};
use std::cell::RefCell;
use std::rc::Rc;

/// The calls that a pause of a dive counts for.
const DIVE_FUEL: u64 = 2000;
/// The nodes that an excursion must get through between two clones to be worth starting.
const WORTHWHILE: u64 = 4;
/// The most choices in a row at which no excursion is tried.
const MAX_ABSTENTION: u32 = 1 << 12;

/// Why a dive or an excursion has stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Surfaced {
    /// Its current node needs a space.
    Node,
    /// No node is left.
    Exhausted,
    /// It has worked for a while.
    Paused,
}

#[derive(Clone)]
pub(super) enum Descent {
    Dive(Box<dyn Dive>),
    /// Only an engine of the top level has one, and no such engine is ever cloned.
    Excursion(Rc<RefCell<Excursion>>),
}

/// Keeps a script that does something lasting after each choice from paying for excursions that lead nowhere.
#[derive(Clone, Copy, Default)]
pub(super) struct Backoff {
    /// The choices that are still to go by without one, and how many those were at first.
    left: u32,
    span: u32,
    /// The engine's count of nodes when one last started, or needed a clone to go on.
    since: u64,
}

impl Descent {
    /// Starts one from a stable node with so many alternatives, if it can. Gives the space that it needs kept too.
    #[inline]
    pub fn start(machine: &mut Machine, walk: &mut Walk, node: SpaceId, count: u32) -> Option<(SpaceId, Descent)> {
        if machine.is_tracing() {
            return None;
        }
        if let Some(system) = machine.distributor(node) {
            let dive = (walk.max_depth == usize::MAX).then(|| machine.system(system).dive(machine, node))??;
            return Some((node, Descent::Dive(dive)));
        }
        if !machine.options.undo || machine.space != SpaceId::ROOT || machine.lone_choice(node).is_none() {
            return None;
        }
        if walk.backoff.left > 0 {
            walk.backoff.left -= 1;
            return None;
        }
        walk.backoff.since = walk.statistics.nodes;
        // Until it has cloned its first node, the engine is not the only one to know it.
        let is_known = walk.levels.first().is_none_or(|level| level.gap != 0);
        let space = if is_known { machine.clone_stable(node) } else { node };
        Some((space, Descent::Excursion(Excursion::start(machine, space, count)?)))
    }

    /// Makes a space of the node that it has surfaced at.
    pub fn node(&self, machine: &mut Machine, anchor: SpaceId) -> Outcome<SpaceId> {
        match self {
            Descent::Dive(dive) => {
                let node = machine.clone_space(anchor)?;
                if machine.tell_with(node, Teller::Store, |machine| dive.attach(machine, node)).is_err() {
                    machine.fail_space(node);
                }
                Ok(node)
            }
            Descent::Excursion(excursion) => {
                let node = excursion.borrow_mut().clone_node(machine);
                machine.commit(node, 1, 1).map(|()| node)
            }
        }
    }

    /// The alternatives that lead to its current node.
    pub fn path(&self) -> Vec<u32> {
        match self {
            Descent::Dive(dive) => dive.path(),
            Descent::Excursion(excursion) => excursion.borrow().path().to_vec(),
        }
    }

    /// The length of that path.
    pub fn depth(&self) -> usize {
        match self {
            Descent::Dive(dive) => dive.depth(),
            Descent::Excursion(excursion) => excursion.borrow().path().len(),
        }
    }

    /// Gives away the highest alternative that is left, by its path.
    pub fn donate(&mut self) -> Option<Vec<u32>> {
        match self {
            Descent::Dive(dive) => dive.donate(),
            Descent::Excursion(excursion) => excursion.borrow_mut().donate(),
        }
    }

    /// The memory that it takes, unless the collector counts that.
    pub fn bytes(&self) -> usize {
        if let Descent::Dive(dive) = self { dive.bytes() } else { 0 }
    }
}

impl Walk {
    /// Goes on with the descent of the innermost level, if that has one.
    #[inline]
    pub(super) fn descend(&mut self, machine: &mut Machine) -> Option<Surfaced> {
        let wants_any = self.bound_before(self.levels.len().checked_sub(1)?) < self.bounds;
        let Walk { levels, max_depth, is_cut, statistics, backoff, .. } = self;
        let Level { depth, descent, .. } = levels.last_mut()?;
        Some(match descent.as_mut()? {
            Descent::Dive(dive) => {
                let surfaced = dive.next(wants_any, *depth, statistics);
                machine.count_work(if surfaced == Surfaced::Paused { DIVE_FUEL } else { 0 });
                surfaced
            }
            Descent::Excursion(excursion) => {
                let errand = Errand { wants_any, base: *depth, max_depth: *max_depth, is_cut, statistics };
                let surfaced = excursion.borrow_mut().next(machine, errand);
                if surfaced == Surfaced::Node && !excursion.borrow().is_solved() && !wants_any {
                    let is_futile = statistics.nodes - backoff.since < WORTHWHILE;
                    let span = if is_futile { MAX_ABSTENTION.min(2 * backoff.span + 1) } else { 0 };
                    *backoff = Backoff { left: span, span, since: statistics.nodes };
                }
                surfaced
            }
        })
    }
}
