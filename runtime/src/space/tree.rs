//! The tree of spaces. It knows threads and values only as things to list.
//!
//! A space other than the root lists its threads, its children and its entries. The root lists nothing, so a program
//! without spaces does no bookkeeping, and a space that the root has lost hold of is garbage.

use super::choice::Choice;
use super::clone::Cloner;
use super::reach::Reach;
use crate::Value;
use crate::heap::footprint::vector;
use crate::heap::{Recycle, Relocation, Table, table_id};
use crate::scheduler::ThreadId;
use crate::store::{Ledger, Position};
use smallvec::SmallVec;
use std::collections::BinaryHeap;
use std::ops::{Index, IndexMut};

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
pub(super) enum State {
    #[default]
    Active,
    Failed,
    /// Its variables now belong to its `parent`.
    Merged,
}

#[derive(Default)]
pub(crate) struct Space {
    pub(super) state: State,
    pub(super) position: Position,
    /// The position that it had last, whose memory the slot's next user may take.
    spare: Position,
    pub(super) parent: SpaceId,
    /// Its index among its parent's children.
    pub(super) seat: u32,
    pub(super) root: Value,
    /// Nothing that lies lower in the heap can reach this space's variables.
    pub(super) birth: usize,
    ledger: Ledger,
    pub(super) threads: Vec<ThreadId>,
    pub(super) children: Vec<SpaceId>,
    /// Oldest first.
    pub(super) choices: Vec<Choice>,
    /// The names made here, which a clone makes anew.
    pub(super) names: Vec<Value>,

    /// The runnable threads charged to it, and the children that count as busy.
    pub(super) busy: u32,
    /// For each level above it, how many of its entries, threads and children depend on that level.
    pub(super) reach: Reach,
    /// Whether its parent counts it as busy.
    pub(super) counted_busy: bool,
    /// The level at which its parent counts it.
    pub(super) counted_reach: u32,
    pub(super) unsettled: bool,
    /// Whether it only tries the equations of a test. Such a space has no threads, and goes once it is decided.
    pub(super) is_trial: bool,
    /// A future that gets its status once it is stable, if anybody has asked.
    pub(super) verdict: Option<Value>,
    /// A future that gets its status once nothing in it can run, if anybody has asked.
    pub(super) report: Option<Value>,
    /// Its copy, during a clone.
    pub(super) copy: Option<SpaceId>,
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

    #[inline]
    pub fn position(&self) -> &Position {
        &self.position
    }

    #[inline]
    pub fn depth(&self) -> u32 {
        self.position.depth()
    }

    #[inline]
    pub fn parent(&self) -> SpaceId {
        self.parent
    }

    #[inline]
    pub fn ledger(&self) -> &Ledger {
        &self.ledger
    }

    #[inline]
    pub fn ledger_mut(&mut self) -> &mut Ledger {
        &mut self.ledger
    }

    #[inline]
    pub fn is_trial(&self) -> bool {
        self.is_trial
    }

    pub fn verdict(&self) -> Option<Value> {
        self.verdict
    }

    /// Follows a collection, which has kept it.
    pub fn relocate(&mut self, relocation: &Relocation) {
        self.mark(false, &mut |word| relocation.apply(word));
        self.birth = relocation.index(self.birth);
    }

    /// Whether it stays even if nothing leads to it: it is the top level, or owes a report.
    pub fn is_pinned(&self) -> bool {
        self.report.is_some() || (self.is_active() && self.position.depth() == 0)
    }

    /// The memory that it owns.
    pub fn bytes(&self) -> usize {
        let lists = vector(&self.threads) + vector(&self.children) + vector(&self.choices) + vector(&self.names);
        Position::BYTES + lists + self.reach.bytes() + self.ledger.bytes()
    }

    fn clear(&mut self) {
        self.root = Value::default();
        self.ledger.clear();
        self.threads.clear();
        self.children.clear();
        self.choices.clear();
        self.names.clear();
        self.reach.clear();
        (self.busy, self.counted_busy, self.counted_reach) = (0, false, INDEPENDENT);
        (self.verdict, self.report, self.is_trial) = (None, None, false);
    }

    /// Visits the values that it holds. In a full collection, its solvers say which of theirs they need.
    pub fn mark(&mut self, is_full: bool, visit: &mut impl FnMut(&mut Value)) {
        let is_top_level = self.depth() == 0;
        for solver in self.ledger.solvers_mut() {
            if is_full { solver.trace_roots(is_top_level, visit) } else { solver.trace(visit) }
        }
        visit(&mut self.parent.into());
        visit(&mut self.root);
        self.ledger.trace(visit);
        self.verdict.iter_mut().chain(&mut self.report).for_each(&mut *visit);
        self.choices.iter_mut().for_each(|choice| visit(&mut choice.decision));
        self.threads.iter().for_each(|&thread| visit(&mut thread.into()));
        self.children.iter().for_each(|&child| visit(&mut child.into()));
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
    pub succeeded: u64,
}

/// All spaces of a machine.
pub(crate) struct Spaces {
    pub(super) table: Table<SpaceId, Space>,
    /// The spaces whose counts have changed, deepest and then youngest first. A slot says nothing of age.
    pub(super) unsettled: BinaryHeap<(u32, u64, SpaceId)>,
    /// How many spaces have been asked to report once nothing in them can run.
    pub(super) reports_pending: usize,
    positions_made: u64,
    pub(super) cloner: Option<Box<Cloner>>,
    pub counts: SpaceCounts,
}

impl Index<SpaceId> for Spaces {
    type Output = Space;

    #[inline]
    fn index(&self, id: SpaceId) -> &Space {
        &self.table[id]
    }
}

impl IndexMut<SpaceId> for Spaces {
    #[inline]
    fn index_mut(&mut self, id: SpaceId) -> &mut Space {
        &mut self.table[id]
    }
}

impl Spaces {
    /// The top level alone.
    pub fn new() -> Spaces {
        let mut table = Table::default();
        table.allocate();
        let (unsettled, counts) = (BinaryHeap::new(), SpaceCounts::default());
        Spaces { table, unsettled, reports_pending: 0, positions_made: 0, cloner: None, counts }
    }

    /// For the collector.
    pub fn table(&mut self) -> &mut Table<SpaceId, Space> {
        &mut self.table
    }

    /// Whether the collection that is under way has reached a space, or will keep it anyway.
    pub fn survives(&self, id: SpaceId) -> bool {
        self.table.survives(id)
    }

    pub fn bytes(&self) -> usize {
        self.table.bytes()
    }

    /// Makes an empty space, which nothing in the heap below `birth` will be able to reach.
    #[inline]
    pub(super) fn plant(&mut self, parent: SpaceId, birth: usize) -> SpaceId {
        let (id, space) = self.table.allocate();
        let spare = std::mem::take(&mut space.spare);
        let position = self.position_below(parent, spare);
        let space = &mut self.table[id];
        (space.state, space.position, space.birth, space.counted_reach) = (State::Active, position, birth, INDEPENDENT);
        self.adopt(parent, id);
        id
    }

    /// Lists a thread in a space other than the root, and returns its seat there.
    #[inline]
    pub fn seat_thread(&mut self, id: SpaceId, thread: ThreadId) -> u32 {
        let threads = &mut self.table[id].threads;
        threads.push(thread);
        threads.len() as u32 - 1
    }

    /// Takes the thread in a seat off the list, and returns the one that has that seat now.
    #[inline]
    pub fn unseat_thread(&mut self, id: SpaceId, seat: u32) -> Option<ThreadId> {
        let threads = &mut self.table[id].threads;
        threads.swap_remove(seat as usize);
        threads.get(seat as usize).copied()
    }

    /// Whether some space must learn at once that nothing in it can run.
    #[inline]
    pub fn owes_reports(&self) -> bool {
        self.reports_pending > 0
    }

    /// The space that a space has been merged into, or else itself.
    #[inline]
    pub fn find(&mut self, space: SpaceId) -> SpaceId {
        if self.table[space].state == State::Merged { self.find_merged(space) } else { space }
    }

    /// Like [`find`](Spaces::find), without shortening the way.
    #[inline]
    pub fn owner(&self, mut space: SpaceId) -> SpaceId {
        while self.table[space].state == State::Merged {
            space = self.table[space].parent;
        }
        space
    }

    fn find_merged(&mut self, mut space: SpaceId) -> SpaceId {
        while self.table[space].state == State::Merged {
            let parent = self.table[space].parent;
            if self.table[parent].state == State::Merged {
                self.table[space].parent = self.table[parent].parent;
            }
            space = self.table[space].parent;
        }
        space
    }

    pub(super) fn position_below(&mut self, parent: SpaceId, spare: Position) -> Position {
        self.positions_made += 1;
        self.table[parent].position.child(self.positions_made, spare)
    }

    pub(super) fn adopt(&mut self, parent: SpaceId, child: SpaceId) {
        self.table[child].parent = parent;
        if parent != SpaceId::ROOT {
            self.table[child].seat = self.table[parent].children.len() as u32;
            self.table[parent].children.push(child);
        }
    }

    /// Takes a space out of its parent's list and counts.
    pub(super) fn disown(&mut self, child: SpaceId) {
        let Space { parent, seat, counted_busy, counted_reach, .. } = self.table[child];
        if parent == SpaceId::ROOT {
            return;
        }
        self.table[parent].children.swap_remove(seat as usize);
        if let Some(&moved) = self.table[parent].children.get(seat as usize) {
            self.table[moved].seat = seat;
        }
        self.stop_depending(parent, counted_reach);
        if counted_busy {
            self.discharge(parent);
        }
    }

    /// A space and all below it, each after its parent.
    #[inline]
    pub(super) fn subtree(&self, top: SpaceId) -> SmallVec<[SpaceId; 4]> {
        let mut spaces = SmallVec::from_buf_and_len([top; 4], 1);
        let mut next = usize::from(self.table[top].children.is_empty());
        while let Some(&space) = spaces.get(next) {
            spaces.extend_from_slice(&self.table[space].children);
            next += 1;
        }
        spaces
    }
}
