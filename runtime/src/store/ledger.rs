//! The store's part of one space: what it has told of the variables above it, and its solvers.

use super::{AnnexId, Aspect, Fact, Goal, Solver, SystemId};
use crate::Value;
use crate::classes::Classes;
use crate::heap::footprint::{block, vector};
use crate::space::{INDEPENDENT, SpaceId};
use slab::Slab;

/// What a space below a variable's home has told of it. The space owns the entry; the variable indexes it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub fact: Fact,
    pub(super) annex: AnnexId,
    /// The depth of the highest space that it depends on, or `INDEPENDENT` while it constrains nothing.
    pub(super) level: u32,
}

impl Entry {
    pub fn constrains(&self) -> bool {
        self.level != INDEPENDENT
    }

    /// What tells it again. A watch says nothing.
    pub fn goal(self) -> Option<Goal> {
        match self.fact.aspect {
            Aspect::Value => Some(Goal::Equal(self.fact.var, self.fact.value)),
            Aspect::Topic(..) => None,
            _ => Some(Goal::Fact(self.fact)),
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct EntryId {
    pub space: SpaceId,
    pub key: u32,
}

#[derive(Default)]
pub(crate) struct Ledger {
    pub(super) entries: Slab<Entry>,
    solvers: Vec<(SystemId, Box<dyn Solver>)>,
    /// Whether a system has put off working out what the space depends on.
    pub(super) is_unjudged: bool,
    /// The paper's secondary bindings: records that this space has shown to be equal. They only save work.
    pub(super) secondary: Option<Box<Classes<Value>>>,
}

impl Ledger {
    #[inline]
    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().map(|(_, entry)| entry)
    }

    #[inline]
    pub fn has_solvers(&self) -> bool {
        !self.solvers.is_empty()
    }

    #[inline]
    pub fn solvers(&self) -> impl Iterator<Item = (SystemId, &dyn Solver)> {
        self.solvers.iter().map(|(system, solver)| (*system, &**solver))
    }

    #[inline]
    pub fn solvers_mut(&mut self) -> impl Iterator<Item = &mut dyn Solver> {
        self.solvers.iter_mut().map(|(_, solver)| &mut **solver)
    }

    #[inline]
    pub fn solver(&self, system: SystemId) -> Option<&dyn Solver> {
        self.solvers().find(|&(other, _)| other == system).map(|(_, solver)| solver)
    }

    pub fn solver_mut(&mut self, system: SystemId) -> Option<&mut dyn Solver> {
        self.solvers.iter_mut().find(|(other, _)| *other == system).map(|(_, solver)| &mut **solver)
    }

    pub fn replace_solver(&mut self, system: SystemId, solver: Option<Box<dyn Solver>>) -> Option<Box<dyn Solver>> {
        let old = self.solvers.iter().position(|&(other, _)| other == system).map(|index| self.solvers.remove(index).1);
        self.solvers.extend(solver.map(|solver| (system, solver)));
        old
    }

    /// Empties it for its slot's next user. Its entries have been withdrawn.
    #[inline]
    pub fn clear(&mut self) {
        self.solvers.clear();
        (self.secondary, self.is_unjudged) = (None, false);
    }

    /// The memory that it owns.
    pub fn bytes(&self) -> usize {
        let solvers = self.solvers().map(|(_, solver)| solver.bytes());
        block(size_of::<Entry>() * self.entries.capacity()) + vector(&self.solvers) + solvers.sum::<usize>()
    }

    /// Makes room for just as much as another has, as a clone is about to.
    #[inline]
    pub fn reserve_like(&mut self, (entries, solvers): (usize, usize)) {
        self.entries.reserve_exact(entries);
        self.solvers.reserve_exact(solvers);
    }

    #[inline]
    pub fn size(&self) -> (usize, usize) {
        (self.entries.len(), self.solvers.len())
    }

    /// Forgets its secondary bindings, and visits its entries.
    #[inline]
    pub fn trace(&mut self, visit: &mut impl FnMut(&mut Value)) {
        self.secondary = None;
        for (_, Entry { fact, .. }) in &mut self.entries {
            [&mut fact.var, &mut fact.value].into_iter().chain(fact.aspect.key_mut()).for_each(&mut *visit);
        }
    }
}
