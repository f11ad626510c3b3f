//! No cycle leaves a node out. That the successors all differ is left to clauses.

use crate::learning::literal::{Lit, View};
use crate::learning::trail::{Conflict, Inferred, Trail};
use std::rc::Rc;

#[derive(Clone)]
pub(in crate::learning) struct Circuit {
    /// Each node's successor, from 1.
    pub successors: Rc<[View]>,
    /// Whether one node leads to another.
    pub arcs: Rc<[Vec<Lit>]>,
}

impl Circuit {
    pub fn propagate(&self, trail: &mut Trail) -> Inferred {
        let count = self.successors.len();
        trail.effort += 4 * count as u64;
        let successor = |&view: &View| trail.is_fixed(view).then(|| trail.min(view) as usize - 1);
        let next: Vec<Option<usize>> = self.successors.iter().map(successor).collect();
        let (mut is_first, mut is_visited, mut path) = (vec![true; count], vec![false; count], Vec::new());
        next.iter().flatten().for_each(|&node| is_first[node] = false);
        // What is left after the paths lies on cycles.
        for first in (0..count).filter(|&node| is_first[node]).chain(0..count) {
            let mut last = first;
            path.clear();
            while let (false, Some(node)) = (std::mem::replace(&mut is_visited[last], true), next[last]) {
                path.push(self.arcs[last][node]);
                last = node;
            }
            if last == first && (1..count).contains(&path.len()) {
                return Err(Conflict(Lit::FALSE, trail.store(path)));
            }
            if last != first && path.len() + 1 < count && !trail.holds(!self.arcs[last][first]) {
                let reason = trail.store(path.iter().copied());
                trail.set(!self.arcs[last][first], reason)?;
            }
        }
        Ok(())
    }
}
