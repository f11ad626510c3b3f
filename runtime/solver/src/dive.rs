//! Depth-first search in a solver alone.
//!
//! A node is then a copy of a few flat vectors. A large state is copied only at some levels, and recomputed between.

use crate::{Branching, Distributor, Narrowed, Solver, State};

/// The effort between two pauses. A node counts as one.
const STRIDE: u64 = 1 << 13;
/// A state gets one level between copies for each so many bytes, up to a limit.
const BYTES_PER_LEVEL: usize = 16 << 10;
const MAX_DISTANCE: usize = 16;

#[derive(Clone)]
struct Level {
    branching: Branching,
    alternative: u32,
    /// 1 if the second alternative has been given away.
    last: u32,
    copy: Option<State>,
}

/// What a dive has done in one go.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effort {
    /// The nodes that it has left behind, not counting its first.
    pub nodes: u64,
    /// Those of them that have failed.
    pub failures: u64,
    /// The most choices on one path.
    pub depth: usize,
}

/// A search in progress.
#[derive(Clone)]
pub struct Dive {
    solver: Solver,
    distributor: Distributor,
    levels: Vec<Level>,
    /// Whether the solver is at a node that has not been looked at.
    is_at_node: bool,
    /// How many levels may go without a copy, and how many more may from here.
    distance: usize,
    credit: usize,
    spare: Vec<State>,
}

/// Why a dive has stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Surfaced {
    /// It is at a node whose [state](Dive::state) is wanted.
    Node,
    /// No node is left.
    Exhausted,
    /// It has worked for a while.
    Paused,
}

impl Dive {
    /// Starts at the domains of a solver that is at its fixpoint.
    pub fn new(solver: Solver, distributor: Distributor) -> Dive {
        let distance = (solver.state.bytes() / BYTES_PER_LEVEL).min(MAX_DISTANCE);
        Dive { solver, distributor, levels: Vec::new(), is_at_node: true, distance, credit: 0, spare: Vec::new() }
    }

    /// The domains of the current node.
    pub fn state(&self) -> &State {
        &self.solver.state
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        self.solver.state.bytes() * (1 + self.levels.len() / (1 + self.distance) + self.spare.len())
    }

    /// The alternatives that lead to the current node.
    pub fn path(&self) -> impl ExactSizeIterator<Item = u32> {
        self.levels.iter().map(|level| level.alternative)
    }

    /// Gives away the highest alternative that is left, by its path.
    pub fn donate(&mut self) -> Option<Vec<u32>> {
        let depth = self.levels.iter().position(|level| level.alternative < level.last)?;
        self.levels[depth].last = 1;
        Some(self.path().take(depth).chain([2]).collect())
    }

    /// Searches on to a node whose distribution is over, or if `wants_any`, to the next that has not failed.
    pub fn next(&mut self, wants_any: bool, effort: &mut Effort) -> Surfaced {
        let end = self.solver.effort + STRIDE;
        while self.solver.effort < end && !self.solver.interrupt().is_raised() {
            self.solver.effort += 1;
            let narrowed = if !self.solver.is_at_fixpoint() {
                Ok(())
            } else if self.is_at_node {
                let Some(branching) = (!wants_any).then(|| self.distributor.choose(&self.solver)).flatten() else {
                    self.is_at_node = false;
                    return Surfaced::Node;
                };
                let copy = (self.credit == 0).then(|| self.copy());
                self.credit = if copy.is_some() { self.distance } else { self.credit - 1 };
                self.levels.push(Level { branching, alternative: 1, last: 2, copy });
                effort.nodes += u64::from(self.levels.len() > 1);
                effort.depth = effort.depth.max(self.levels.len());
                branching.commit(&mut self.solver, 1)
            } else {
                while let Some(level) = self.levels.pop_if(|level| level.alternative == level.last) {
                    self.spare.extend(level.copy);
                }
                let Some(level) = self.levels.last_mut() else { return Surfaced::Exhausted };
                level.alternative = 2;
                self.restore()
            };
            self.is_at_node = narrowed.and_then(|()| self.solver.propagate(STRIDE)).is_ok();
            if !self.is_at_node {
                self.solver.clear_queues();
                (effort.nodes, effort.failures) = (effort.nodes + 1, effort.failures + 1);
            }
        }
        Surfaced::Paused
    }

    fn copy(&mut self) -> State {
        let mut copy = self.spare.pop().unwrap_or_default();
        copy.clone_from(&self.solver.state);
        copy
    }

    /// Takes the solver to the last level's alternative. Recomputing leaves a copy half way, as more will follow there.
    fn restore(&mut self) -> Narrowed {
        let top = self.levels.len() - 1;
        if let Some(copy) = self.levels[top].copy.take() {
            self.spare.push(std::mem::replace(&mut self.solver.state, copy));
            self.credit = 0;
            return self.levels[top].branching.commit(&mut self.solver, 2);
        }
        let first = self.levels.iter().rposition(|level| level.copy.is_some()).unwrap_or_default();
        self.levels[first].copy.iter().for_each(|copy| self.solver.state.clone_from(copy));
        let middle = Some(first.midpoint(top)).filter(|&middle| middle > first + 1);
        self.credit = self.distance.saturating_sub(top - middle.unwrap_or(first));
        for depth in first..=top {
            if Some(depth) == middle {
                self.solver.propagate(STRIDE)?;
                self.levels[depth].copy = self.solver.is_at_fixpoint().then(|| self.copy());
            }
            self.levels[depth].branching.commit(&mut self.solver, self.levels[depth].alternative)?;
        }
        Ok(())
    }
}
