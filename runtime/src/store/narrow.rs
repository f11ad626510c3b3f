//! What a new fact means for the spaces below: which entries are told again, and who wakes.

use super::{Aspect, EntryId, Fact, system::SEATS};
use crate::space::SpaceId;
use crate::{Machine, Value};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use std::ops::RangeInclusive;

/// The aspects of its variable that a new fact bears on.
pub(crate) struct Bearing {
    /// The entries on these may no longer say anything new. Each is taken away and told again.
    pub replaces: RangeInclusive<Aspect>,
    /// The entries on these stay, and the fact is told in their spaces.
    pub concerns: RangeInclusive<Aspect>,
    /// The waiters on these wake.
    pub decides: RangeInclusive<Aspect>,
}

impl Machine {
    /// Adds a fact that is new to a space.
    pub(crate) fn narrow(&mut self, space: SpaceId, fact: Fact, Bearing { replaces, concerns, decides }: Bearing) {
        self.displace(space, fact.var, replaces);
        for other in self.spaces_below(space, fact.var, &[Aspect::Value..=Aspect::Value, SEATS, concerns]) {
            self.pursue_below(other, fact);
        }
        self.record_fact(space, fact);
        self.wake_below(space, fact.var, decides);
        self.wake_below(space, fact.var, Aspect::Shape..=Aspect::Shape);
        self.need(fact.var);
    }

    /// Takes away the entries on some aspects at and below a space. Those below are told again, from the top down.
    pub(crate) fn displace(&mut self, space: SpaceId, var: Value, aspects: RangeInclusive<Aspect>) {
        let Some(annex) = self.annex(var) else { return };
        let mut displaced = SmallVec::<[EntryId; 2]>::new();
        for site in self.annexes[annex].sites_among_mut(aspects) {
            site.entries.drain_below(self.spaces[space].position(), |id| displaced.push(id));
        }
        displaced.into_iter().for_each(|id| self.retell(space, id));
    }

    /// The spaces strictly below one that have an entry on some aspects of a variable, each once.
    pub(crate) fn spaces_below(&self, space: SpaceId, var: Value, aspects: &[RangeInclusive<Aspect>]) -> Vec<SpaceId> {
        let Some(annex) = self.annex(var) else { return Vec::new() };
        let sites = aspects.iter().flat_map(|aspects| self.annexes[annex].sites_among(aspects.clone()));
        let entries = sites.flat_map(|site| site.entries.below(self.spaces[space].position()));
        let mut seen = FxHashSet::default();
        entries.map(|(_, id)| id.space).filter(|&other| other != space && seen.insert(other)).collect()
    }

    /// Wakes those at and below a space who wait for some aspects of a variable.
    pub(crate) fn wake_below(&mut self, space: SpaceId, var: Value, aspects: RangeInclusive<Aspect>) {
        let annex = self.ensure_annex(var);
        let mut waiters = Vec::new();
        for site in self.annexes[annex].sites_among_mut(aspects) {
            site.waiters.drain_below(self.spaces[space].position(), |tickets| waiters.extend(tickets));
        }
        waiters.into_iter().for_each(|ticket| self.wake(ticket));
    }
}
