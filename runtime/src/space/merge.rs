//! Merging a space into the current one, and keeping local data from leaving a space in any other way.
//!
//! The space is forwarded to its new owner, so its variables change home without being touched. Its entries are told
//! again there, and its threads, children and choices move over.

use super::{INDEPENDENT, SpaceId, State, Status};
use crate::heap::Recycle;
use crate::store::{Entry, Teller};
use crate::value::{Kind, OBJECT};
use crate::{Machine, Outcome, Value};
use rustc_hash::FxHashSet;
use std::mem::take;

impl Machine {
    /// Merges a space into the current one, and returns its root variable.
    pub fn merge(&mut self, space: SpaceId) -> Outcome<Value> {
        self.settle();
        if !self.admit(space)? {
            return Err(self.plain_failure());
        }
        let (owner, root) = (self.space, self.spaces[space].root);
        let is_child = self.spaces[space].parent == owner;
        self.announce(space, Status::Merged);
        self.cancel_distributions(space);
        let solved = self.dissolve_solvers(space, !is_child);
        self.charge_shortcuts_exactly();
        let below = if is_child { Default::default() } else { self.spaces.subtree(space) };
        let displaced: Vec<(SpaceId, Vec<Entry>)> = below.iter().skip(1).map(|&id| (id, self.uproot(id))).collect();
        let entries = if is_child { self.withdraw_entries(space) } else { self.uproot(space) };

        self.hand_over(space, owner);
        self.spaces.disown(space);
        let merged = &mut self.spaces[space];
        (merged.state, merged.parent) = (State::Merged, owner);
        merged.recycle();
        for &(id, _) in &displaced {
            self.spaces[id].position = self.spaces.position_below(self.spaces[id].parent, Default::default());
        }

        let mut consistent = true;
        for goal in entries.into_iter().filter_map(Entry::goal).chain(solved) {
            consistent &= self.tell(owner, goal, Teller::Store).is_ok();
        }
        for (id, entries) in displaced {
            for goal in entries.into_iter().filter_map(Entry::goal) {
                if self.spaces[id].is_active() && self.tell(id, goal, self.teller_for(id)).is_err() {
                    self.fail_space(id);
                }
            }
        }
        self.revisit();
        if consistent { Ok(root) } else { Err(self.plain_failure()) }
    }

    /// Readies a space for a new place in the tree, where it will see another store: its threads must look again, and
    /// its entries must be told again.
    fn uproot(&mut self, id: SpaceId) -> Vec<Entry> {
        for thread in self.spaces[id].threads.clone() {
            self.uproot_thread(thread);
        }
        for child in self.spaces[id].children.clone() {
            self.spaces[child].counted_reach = INDEPENDENT;
        }
        self.spaces[id].reach.clear();
        self.withdraw_entries(id)
    }

    fn hand_over(&mut self, space: SpaceId, owner: SpaceId) {
        for thread in take(&mut self.spaces[space].threads) {
            self.move_thread(thread, owner);
        }
        for child in take(&mut self.spaces[space].children) {
            self.spaces.adopt(owner, child);
            self.spaces.depend(owner, self.spaces[child].counted_reach);
            if self.spaces[child].counted_busy {
                self.spaces.charge(owner);
            }
        }
        if owner != SpaceId::ROOT {
            let merged = &mut self.spaces[space];
            let (choices, names, birth) = (take(&mut merged.choices), take(&mut merged.names), merged.birth);
            self.spaces[owner].choices.extend(choices);
            self.spaces[owner].names.extend(names);
            let mut above = owner;
            while self.spaces[above].birth > birth {
                self.spaces[above].birth = birth;
                above = self.spaces[above].parent;
            }
        }
    }

    /// Checks that a value of the current space means the same in a space above it.
    pub fn check_situated(&mut self, value: Value, above: SpaceId) -> Outcome<()> {
        let mut names = FxHashSet::<Value>::default();
        let (mut space, mut birth) = (self.space, usize::MAX);
        while space != above && space != SpaceId::ROOT {
            names.extend(&self.spaces[space].names);
            (birth, space) = (birth.min(self.spaces[space].birth), self.spaces[space].parent);
        }
        if birth == usize::MAX {
            return Ok(());
        }
        let (mut pending, mut seen, mut culprits) = (vec![value], FxHashSet::default(), Vec::new());
        while let Some(value) = pending.pop() {
            let value = self.heap.follow(value);
            if (value.is_pointer() && value.index() < birth) || !seen.insert(value) {
                continue;
            }
            let home = match (value.as_space(), value.as_thread()) {
                (Some(space), _) => self.spaces[space].parent,
                (_, Some(thread)) => self.scheduler[thread].space(),
                _ if value.is_var() || (value.tag() == OBJECT && !self.heap.holds(value, Kind::Float)) => {
                    self.home_of(value)
                }
                _ => above,
            };
            if names.contains(&value) || !self.spaces[home].position.covers(&self.spaces[above].position) {
                culprits.push(value);
            } else if value.is_compound() {
                pending.push(self.label(value));
                pending.extend(self.entries(value).into_iter().rev().flat_map(|(feature, field)| [field, feature.0]));
            }
        }
        // A future of this space may yet become a value that can leave it.
        let (futures, culprits): (Vec<Value>, _) = culprits.into_iter().partition(|&value| self.is_future(value));
        if culprits.is_empty() {
            return futures.first().map_or(Ok(()), |&future| self.determined(future).map(drop));
        }
        let culprits = self.list(culprits);
        Err(self.kernel_error("spaceSituatedness", &[culprits]))
    }
}
