//! Computation spaces: making them, failing them, and who may operate on which.

mod choice;
mod clone;
mod merge;
mod reach;
mod stability;
mod tree;

pub use stability::Status;
pub(crate) use tree::{INDEPENDENT, Space, Spaces};
pub use tree::{SpaceCounts, SpaceId};

use crate::heap::Recycle;
use crate::scheduler::ThreadId;
use crate::store::{Entry, Position, Watchers};
use crate::{Machine, Outcome, Value};
use choice::Choice;
use tree::State;

impl Machine {
    /// How many spaces have been made, cloned, committed and failed.
    pub fn space_counts(&self) -> SpaceCounts {
        self.spaces.counts
    }

    /// The space of the running thread.
    pub fn current_space(&self) -> SpaceId {
        self.space
    }

    /// Makes an empty space.
    pub(crate) fn plant_space(&mut self, parent: SpaceId) -> SpaceId {
        let id = self.spaces.plant(parent, self.heap.top());
        self.trace(|_, tracer| tracer.space_planted(id));
        self.pacing.borrow(size_of::<Space>());
        id
    }

    /// Makes a space below the current one, to try the equations of a test in.
    pub(crate) fn plant_trial(&mut self) -> SpaceId {
        let trial = self.plant_space(self.space);
        self.spaces[trial].is_trial = true;
        trial
    }

    /// Makes a space below the current one, with a root variable and no threads.
    pub fn new_space(&mut self) -> SpaceId {
        let space = self.plant_space(self.space);
        self.spaces[space].root = self.fresh_in(space);
        self.spaces.counts.created += 1;
        self.trace(|machine, tracer| tracer.space_made(machine, space, None));
        space
    }

    /// The root variable of an active space.
    pub fn root_variable(&self, space: SpaceId) -> Value {
        self.spaces[space].root
    }

    /// Whether what an active space has been told follows from the spaces above it, whatever its threads may yet tell.
    pub fn is_entailed(&mut self, space: SpaceId) -> bool {
        self.judge(space);
        !self.spaces[space].ledger().entries().any(Entry::constrains)
    }

    /// Whether revisiting one of a space's entries could make a thread run, in the space or outside.
    pub(crate) fn could_act(&self, id: SpaceId, Entry { fact, .. }: &Entry) -> bool {
        let space = &self.spaces[id];
        let is_awaited = |verdict: Value| !matches!(Watchers::of(self.heap[verdict.index()]), Watchers::Nobody);
        let may_bind_locals = fact.value.is_pointer() || fact.aspect.nests();
        space.parent != SpaceId::ROOT
            || !space.children.is_empty()
            || space.verdict.is_some_and(is_awaited)
            || (!space.threads.is_empty() && (may_bind_locals || !space.choices.is_empty()))
    }

    /// Whether the variables that one space has made can be used in another: it is that space, or below it now.
    pub fn is_visible_from(&mut self, maker: SpaceId, user: SpaceId) -> bool {
        let home = self.spaces.find(maker);
        self.spaces[home].is_active() && self.spaces[home].position.covers(&self.spaces[user].position)
    }

    /// The threads of a space other than the root.
    pub fn threads_in(&self, space: SpaceId) -> &[ThreadId] {
        &self.spaces[space].threads
    }

    /// Where an active space is in the tree.
    pub fn position_of(&self, space: SpaceId) -> &Position {
        &self.spaces[space].position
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
        self.spaces.counts.failed += 1;
        self.announce(top, Status::Failed);
        let spaces = self.spaces.subtree(top);
        for &space in &spaces {
            self.trace(|machine, tracer| tracer.space_reached(machine, space, Status::Failed));
            while let Some(&thread) = self.spaces[space].threads.last() {
                self.end_thread(thread, "failed");
            }
            self.withdraw_entries(space);
        }
        self.spaces.disown(top);
        for space in spaces {
            let space = &mut self.spaces[space];
            let had_report = space.report.is_some();
            (space.state, space.parent) = (State::Failed, SpaceId::ROOT);
            space.recycle();
            self.spaces.reports_pending -= usize::from(had_report);
        }
    }

    /// Frees a failed and settled space that nothing names, without waiting for the collector.
    pub(crate) fn discard_space(&mut self, space: SpaceId) {
        self.spaces.table.release(space);
        self.pacing.repay(size_of::<Space>());
    }
}
