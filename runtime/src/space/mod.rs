//! Computation spaces: their tree, and their failure.
//!
//! A space other than the root lists its threads, its children and its entries. The root lists nothing, so a program
//! without spaces does no bookkeeping, and a space that the root has lost hold of is garbage.

mod choice;
mod clone;
mod merge;
mod stability;

pub(crate) use clone::Cloner;
pub use stability::Status;

use crate::heap::{Recycle, table_id};
use crate::scheduler::ThreadId;
use crate::store::{Entry, Position, Solvers};
use crate::{Machine, Outcome, Value};
use choice::Choice;
use slab::Slab;
use smallvec::SmallVec;
use std::collections::BTreeMap;

table_id!(
    /// A computation space. Like a [`Value`], it is good until its machine next runs.
    pub SpaceId
);

impl SpaceId {
    /// The top level.
    pub const ROOT: SpaceId = SpaceId(0);
}

/// The level of a space or thread that depends on nothing above it.
pub(crate) const INDEPENDENT: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum State {
    #[default]
    Active,
    Failed,
    /// Its variables now belong to its `parent`.
    Merged,
}

#[derive(Default)]
pub(crate) struct Space {
    state: State,
    pub position: Position,
    /// The position that it had last, whose memory the slot's next user may take.
    spare: Position,
    pub parent: SpaceId,
    /// Its index among its parent's children.
    seat: u32,
    root: Value,
    /// Nothing that lies lower in the heap can reach this space's variables.
    pub birth: usize,
    pub entries: Slab<Entry>,
    pub solvers: Solvers,
    pub threads: Vec<ThreadId>,
    children: Vec<SpaceId>,
    /// Oldest first.
    choices: Vec<Choice>,
    /// The names made here, which a clone makes anew.
    names: Vec<Value>,

    /// The runnable threads charged to it, and the children that count as busy.
    busy: u32,
    /// For each level above it, how many of its entries, threads and children depend on that level.
    reach: BTreeMap<u32, u32>,
    /// Whether its parent counts it as busy.
    counted_busy: bool,
    /// The level at which its parent counts it.
    counted_reach: u32,
    unsettled: bool,
    /// A future that gets its status once it is stable, if anybody has asked.
    pub verdict: Option<Value>,
    /// A future that gets its status once nothing in it can run, if anybody has asked.
    report: Option<Value>,
    /// Its copy, during a clone.
    copy: Option<SpaceId>,
}

impl Recycle for Space {
    /// A space that is garbage has had its entries withdrawn. Every other field is set when the slot is taken.
    fn recycle(&mut self) {
        if self.position.depth() > 0 {
            self.spare = std::mem::take(&mut self.position);
        }
        self.clear();
    }
}

impl Space {
    #[inline]
    pub fn is_active(&self) -> bool {
        self.state == State::Active
    }

    /// Whether it stays even if nothing leads to it: it is the top level, or owes a report.
    pub fn is_pinned(&self) -> bool {
        self.report.is_some() || (self.is_active() && self.position.depth() == 0)
    }

    /// The memory that it owns, roughly. An entry is also indexed on its variable.
    pub fn bytes(&self) -> usize {
        64 + 2 * size_of::<Entry>() * self.entries.len()
            + size_of_val(&self.choices[..])
            + size_of_val(&self.names[..])
            + self.solvers.bytes()
    }

    fn clear(&mut self) {
        self.root = Value::default();
        if !self.solvers.is_empty() {
            self.solvers = Solvers::default();
        }
        self.threads.clear();
        self.children.clear();
        self.choices.clear();
        self.names.clear();
        if !self.reach.is_empty() {
            self.reach.clear();
        }
        (self.busy, self.counted_busy, self.counted_reach) = (0, false, INDEPENDENT);
        (self.verdict, self.report) = (None, None);
    }

    pub fn trace(&mut self, visit: &mut impl FnMut(&mut Value)) {
        visit(&mut self.parent.into());
        visit(&mut self.root);
        self.solvers.trace(visit);
        self.verdict.iter_mut().chain(&mut self.report).for_each(&mut *visit);
        self.choices.iter_mut().for_each(|choice| visit(&mut choice.decision));
        self.threads.iter().for_each(|&thread| visit(&mut thread.into()));
        self.children.iter().for_each(|&child| visit(&mut child.into()));
        for (_, entry) in &mut self.entries {
            [&mut entry.var, &mut entry.value].into_iter().chain(entry.aspect.key_mut()).for_each(&mut *visit);
        }
    }
}

/// Counts of what has been done to spaces.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, Default)]
pub struct SpaceCounts {
    pub created: u64,
    pub cloned: u64,
    pub committed: u64,
    pub failed: u64,
}

impl Machine {
    /// The space of the running thread.
    pub fn current_space(&self) -> SpaceId {
        self.space
    }

    /// The space that a space has been merged into, or else itself.
    #[inline]
    pub(crate) fn find(&mut self, space: SpaceId) -> SpaceId {
        if self.spaces[space].state == State::Merged { self.find_merged(space) } else { space }
    }

    /// Like [`find`](Machine::find), without shortening the way.
    #[inline]
    pub(crate) fn owner(&self, mut space: SpaceId) -> SpaceId {
        while self.spaces[space].state == State::Merged {
            space = self.spaces[space].parent;
        }
        space
    }

    fn find_merged(&mut self, mut space: SpaceId) -> SpaceId {
        while self.spaces[space].state == State::Merged {
            let parent = self.spaces[space].parent;
            if self.spaces[parent].state == State::Merged {
                self.spaces[space].parent = self.spaces[parent].parent;
            }
            space = self.spaces[space].parent;
        }
        space
    }

    /// Makes an empty space.
    pub(crate) fn plant_space(&mut self, parent: SpaceId) -> SpaceId {
        let (id, space) = self.spaces.allocate();
        let spare = std::mem::take(&mut space.spare);
        let (position, birth) = (self.position_below(parent, spare), self.heap.top());
        let space = &mut self.spaces[id];
        (space.state, space.position, space.birth, space.counted_reach) = (State::Active, position, birth, INDEPENDENT);
        self.adopt(parent, id);
        self.trace(|_, tracer| tracer.space_planted(id));
        self.pacing.borrow(size_of::<Space>());
        id
    }

    fn position_below(&mut self, parent: SpaceId, spare: Position) -> Position {
        self.positions_made += 1;
        self.spaces[parent].position.child(self.positions_made, spare)
    }

    fn adopt(&mut self, parent: SpaceId, child: SpaceId) {
        self.spaces[child].parent = parent;
        if parent != SpaceId::ROOT {
            self.spaces[child].seat = self.spaces[parent].children.len() as u32;
            self.spaces[parent].children.push(child);
        }
    }

    /// Takes a space out of its parent's list and counts.
    fn disown(&mut self, child: SpaceId) {
        let Space { parent, seat, counted_busy, counted_reach, .. } = self.spaces[child];
        if parent == SpaceId::ROOT {
            return;
        }
        self.spaces[parent].children.swap_remove(seat as usize);
        if let Some(&moved) = self.spaces[parent].children.get(seat as usize) {
            self.spaces[moved].seat = seat;
        }
        self.stop_depending(parent, counted_reach);
        if counted_busy {
            self.discharge(parent);
        }
    }

    /// A space and all below it, each after its parent.
    #[inline]
    fn subtree(&self, top: SpaceId) -> SmallVec<[SpaceId; 4]> {
        let mut spaces = SmallVec::from_buf_and_len([top; 4], 1);
        let mut next = usize::from(self.spaces[top].children.is_empty());
        while let Some(&space) = spaces.get(next) {
            spaces.extend_from_slice(&self.spaces[space].children);
            next += 1;
        }
        spaces
    }

    /// Makes a space below the current one, with a root variable and no threads.
    pub fn new_space(&mut self) -> SpaceId {
        let space = self.plant_space(self.space);
        self.spaces[space].root = self.fresh_in(space);
        self.space_counts.created += 1;
        self.trace(|machine, tracer| tracer.space_made(machine, space, None));
        space
    }

    /// The root variable of an active space.
    pub fn root_variable(&self, space: SpaceId) -> Value {
        self.spaces[space].root
    }

    /// Whether what an active space has been told follows from the spaces above it, whatever its threads may yet tell.
    pub fn is_entailed(&self, space: SpaceId) -> bool {
        !self.spaces[space].entries.iter().any(|(_, entry)| entry.constrains())
    }

    /// Whether the variables that one space has made can be used in another: it is that space, or below it now.
    pub fn is_visible_from(&mut self, maker: SpaceId, user: SpaceId) -> bool {
        let home = self.find(maker);
        self.spaces[home].is_active() && self.spaces[home].position.covers(&self.spaces[user].position)
    }

    /// The threads of a space other than the root.
    pub fn threads_in(&self, space: SpaceId) -> &[ThreadId] {
        &self.spaces[space].threads
    }

    /// The space that an active space is directly below.
    pub fn parent_of(&self, space: SpaceId) -> SpaceId {
        self.spaces[space].parent
    }

    /// Makes a name that belongs to the current space.
    pub fn new_name(&mut self) -> Value {
        let name = self.symbols.name();
        if self.space != SpaceId::ROOT {
            self.spaces[self.space].names.push(name);
            self.pacing.borrow(8);
        }
        name
    }

    /// Runs host code as if it were a thread of a space, which must be active.
    pub fn within<T>(&mut self, space: SpaceId, action: impl FnOnce(&mut Machine) -> T) -> T {
        let outer = std::mem::replace(&mut self.space, space);
        let result = action(self);
        self.space = outer;
        result
    }

    /// Makes a space the current one again, after a panic has left [`within`](Machine::within).
    pub fn return_to(&mut self, space: SpaceId) {
        self.space = space;
    }

    /// Checks that the current space may operate on a space. Tells whether that space is still active.
    #[inline]
    pub(crate) fn admit(&mut self, space: SpaceId) -> Outcome<bool> {
        match self.spaces[space].state {
            State::Merged => Err(self.kernel_error("spaceMerged", &[space.into()])),
            State::Failed => Ok(false),
            State::Active if self.spaces[space].parent == self.space => Ok(true),
            State::Active if self.spaces[space].position.covers(&self.spaces[self.space].position) => {
                Err(self.kernel_error("spaceAdmissible", &[space.into()]))
            }
            State::Active => Ok(true),
        }
    }

    /// Starts a thread in a space that applies a procedure to the root variable.
    pub fn inject(&mut self, space: SpaceId, procedure: Value) -> Outcome<()> {
        if self.admit(space)? {
            self.check_situated(procedure, self.spaces[space].parent)?;
            self.spawn_in(space, procedure, &[self.spaces[space].root]);
        }
        Ok(())
    }

    /// Fails a space from outside.
    pub fn kill(&mut self, space: SpaceId) -> Outcome<()> {
        if self.admit(space)? {
            self.fail_space(space);
        }
        Ok(())
    }

    /// Fails an active space other than the root, with all below it. None of their threads is running.
    pub fn fail_space(&mut self, top: SpaceId) {
        self.space_counts.failed += 1;
        self.announce(top, Status::Failed);
        let spaces = self.subtree(top);
        for &space in &spaces {
            self.trace(|machine, tracer| tracer.space_reached(machine, space, Status::Failed));
            while let Some(&thread) = self.spaces[space].threads.last() {
                self.end_thread(thread, "failed");
            }
            self.withdraw_entries(space);
        }
        self.disown(top);
        for space in spaces {
            let space = &mut self.spaces[space];
            self.reports_pending -= usize::from(space.report.is_some());
            (space.state, space.parent) = (State::Failed, SpaceId::ROOT);
            space.recycle();
        }
    }

    /// Frees a failed and settled space that nothing names, without waiting for the collector.
    pub(crate) fn discard_space(&mut self, space: SpaceId) {
        self.spaces.release(space);
        self.pacing.repay(size_of::<Space>());
    }
}
