//! Constraints that would creep over whole domains, and then fail.
//!
//! When propagation goes on for long, the propagators are asked what they say of pairs of variables. If those precedences
//! go round and add up to more than 0, there is no solution.

use super::{Activity, Failed, Narrowed, Solver, Var};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// The effort since the last fixpoint at which it first looks, in a small model. It looks again each time that this has doubled.
pub(super) const SUSPICION: u64 = 1 << 13;

/// A variable, times a factor that is not 0.
pub(crate) type Term = (i64, Var);

/// `from + distance ≤ to`
pub(crate) struct Arc(pub Term, pub i64, pub Term);

impl Solver {
    /// Fails, and retires a propagator, if some cannot hold together. Its effort is about what has been spent so far.
    #[cold]
    pub(super) fn refute_cycles(&mut self, allowance: u64) -> Narrowed {
        let (mut graph, mut arcs) = (Graph::default(), Vec::new());
        let live = (0..).zip(&self.state.activities).filter(|&(_, &activity)| activity != Activity::Retired);
        let is_hopeless = |&id: &u32| {
            let outcome = self.model.propagators[id as usize].0.precedences(self, &mut arcs);
            arcs.drain(..).for_each(|arc| graph.add(arc, id));
            outcome.is_err()
        };
        let culprit = live.map(|(id, _)| id).find(is_hopeless).or_else(|| graph.find_cycle(allowance));
        culprit.map_or(Ok(()), |id| {
            self.retire(id);
            Err(Failed)
        })
    }
}

#[derive(Default)]
struct Graph {
    nodes: FxHashMap<Term, usize>,
    /// By node: where each leads, its distance, and its propagator.
    arcs: Vec<Vec<(usize, i64, u32)>>,
}

impl Graph {
    fn add(&mut self, Arc(from, distance, to): Arc, id: u32) {
        for (from, to) in [(from, to), ((-to.0, to.1), (-from.0, from.1))] {
            let [from, to] = [from, to].map(|term| {
                let count = self.nodes.len();
                *self.nodes.entry(term).or_insert(count)
            });
            self.arcs.resize_with(self.nodes.len(), Vec::new);
            self.arcs[from].push((to, distance, id));
        }
    }

    /// Bellman and Ford's longest paths. Their tree has a cycle sooner or later if the graph has a positive one.
    fn find_cycle(&self, mut allowance: u64) -> Option<u32> {
        let count = self.arcs.len();
        let (mut lengths, mut parents) = (vec![0i128; count], vec![None; count]);
        let (mut queue, mut is_queued) = (VecDeque::from_iter(0..count), vec![true; count]);
        for turn in 1.. {
            let from = queue.pop_front()?;
            is_queued[from] = false;
            allowance = allowance.checked_sub(1 + self.arcs[from].len() as u64)?;
            for &(to, distance, id) in &self.arcs[from] {
                if lengths[from] + i128::from(distance) > lengths[to] {
                    (lengths[to], parents[to]) = (lengths[from] + i128::from(distance), Some((from, id)));
                    queue.extend((!std::mem::replace(&mut is_queued[to], true)).then_some(to));
                }
            }
            if let Some(id) = (turn % count == 0).then(|| latest_on_cycle(&parents)).flatten() {
                return Some(id);
            }
        }
        None
    }
}

/// The latest of the propagators on a cycle of parents.
fn latest_on_cycle(parents: &[Option<(usize, u32)>]) -> Option<u32> {
    let mut visitors = vec![None; parents.len()];
    let node = (0..parents.len()).find_map(|start| {
        let mut node = start;
        while visitors[node].is_none() {
            visitors[node] = Some(start);
            node = parents[node]?.0;
        }
        (visitors[node] == Some(start)).then_some(node)
    })?;
    let steps = std::iter::successors(parents[node], |&(parent, _)| parents[parent].filter(|_| parent != node));
    steps.map(|(_, id)| id).max()
}
