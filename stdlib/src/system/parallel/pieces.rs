//! Cutting a search tree into pieces that are the same in every run.

use super::worker::{Problem, Work, Worker};
use situ_runtime::search::Step;
use situ_runtime::{Handle, Status};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use tiny_sort::stable::sort;

/// How many pieces the tree is cut into for each shard.
const PIECES_PER_SHARD: usize = 128;

impl Worker<'_> {
    /// This shard's pieces, or about so many if it is the only one. Every shard cuts the tree in the same way, the largest
    /// piece first, and deals them out in turn.
    pub(super) fn share(&mut self, problem: &Problem, unsharded: usize) -> Work<Vec<Vec<Step>>> {
        let (shard, shards) = self.pool.job.shard;
        let wanted = if shards == 1 { unsharded } else { PIECES_PER_SHARD * shards };
        // A piece is its size and its path, and its space waits among `spaces` with the number of its alternatives.
        let (mut pieces, mut spaces, mut solved) = (BinaryHeap::new(), Vec::<Option<(Handle, u32)>>::new(), Vec::new());
        let mut pending =
            vec![(self.clone_of(&problem.root).map(|root| self.machine.hold(root.into()))?, Vec::<u32>::new())];
        for _ in 0..=4 * wanted {
            for (handle, path) in pending.drain(..) {
                let space = self.machine.held(&handle).as_space().unwrap_or_default();
                match self.attempt(|machine| machine.await_status(space))? {
                    Status::Alternatives(count) => {
                        pieces.push((
                            situ_systems::domains::search_size(&self.machine, space),
                            Reverse((path.len(), path)),
                            spaces.len(),
                        ));
                        spaces.push(Some((handle, count)));
                        continue;
                    }
                    Status::Entailed | Status::Stuck => solved.push(path),
                    Status::Failed | Status::Merged => {}
                }
                self.machine.release(handle);
            }
            let is_enough = pieces.len() + solved.len() >= wanted || spaces.len() >= 4 * wanted;
            let Some((_, Reverse((_, path)), index)) = (!is_enough).then(|| pieces.pop()).flatten() else { break };
            let Some((handle, count)) = spaces[index].take() else { break };
            for alternative in 1..=count {
                let child = self.clone_of(&handle)?;
                pending.push((self.machine.hold(child.into()), [&path[..], &[alternative]].concat()));
                self.attempt(|machine| machine.commit(child, alternative.into(), alternative.into()))?;
            }
            self.machine.release(handle);
        }
        spaces.into_iter().flatten().for_each(|(handle, _)| _ = self.machine.release(handle));
        let by_size = pieces.into_sorted_vec().into_iter().rev().map(|(_, Reverse((_, path)), _)| path);
        let mut own: Vec<Vec<u32>> = by_size.chain(solved).skip(shard).step_by(shards).collect();
        sort(&mut own);
        Ok(own
            .into_iter()
            .map(|path| path.into_iter().map(|alternative| Step { alternative, bound: 0 }).collect())
            .collect())
    }
}
