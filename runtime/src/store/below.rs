//! What a tell means for the spaces below: which entries are told again, who hears of it, and who wakes.

use super::aspect::Aspects;
use super::{Aspect, EntryId, Fact, Goal, Seat};
use crate::space::SpaceId;
use crate::{Machine, Value};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

impl Machine {
    /// Takes away the entries on some aspects at and below a space. Those below are told again, from the top down.
    pub fn displace(&mut self, space: SpaceId, var: Value, aspects: Aspects) {
        let Some(annex) = self.annex(var) else { return };
        let mut displaced = SmallVec::<[EntryId; 2]>::new();
        self.store.annexes[annex].change_sites_among(aspects, |site| {
            site.entries.drain_below(self.spaces[space].position(), |id| displaced.push(id));
        });
        displaced.into_iter().for_each(|id| self.retell(space, id));
    }

    /// Readies the solvers of a space's copy. Under another parent than the original's it sees another store, so the seats
    /// that it has for variables from above will be revisited.
    pub(crate) fn arrive(&mut self, copy: SpaceId, is_elsewhere: bool) {
        self.systems_of(copy).into_iter().for_each(|system| self.system(system).arrive(self, copy));
        if !is_elsewhere {
            return;
        }
        let entries = self.spaces[copy].ledger().entries.iter();
        let seats = entries.filter(|(_, entry)| entry.fact.aspect.nests() && Seat::of(entry.fact.value).is_some());
        for (key, entry) in seats.map(|(key, &entry)| (key as u32, entry)).collect::<Vec<_>>() {
            self.store.annexes[entry.annex].site_mut(entry.fact.aspect).entries.remove(self.spaces[copy].position());
            self.retell(SpaceId::ROOT, EntryId { space: copy, key });
        }
    }

    /// Has a fact told in the spaces below that have entries on some aspects, which it bears on but does not replace.
    pub(super) fn pass_down(&mut self, space: SpaceId, fact: Fact, aspects: &[Aspects]) {
        for below in self.spaces_below(space, fact.var, aspects) {
            self.pursue_below(below, fact.var, Goal::Fact(fact));
        }
    }

    /// The spaces strictly below one that have an entry on some aspects of a variable, each once.
    pub(super) fn spaces_below(&self, space: SpaceId, var: Value, aspects: &[Aspects]) -> Vec<SpaceId> {
        let Some(annex) = self.annex(var) else { return Vec::new() };
        let (mut spaces, mut seen) = (Vec::new(), FxHashSet::default());
        for aspects in aspects {
            self.store.annexes[annex].each_site_among(aspects.clone(), |site| {
                let below = site.entries.below(self.spaces[space].position()).map(|(_, id)| id.space);
                spaces.extend(below.filter(|&other| other != space && seen.insert(other)));
            });
        }
        spaces
    }

    /// The spaces strictly below one that [watch](Machine::watch) an aspect of a variable or have a fact on it, from the
    /// top down.
    pub fn watchers_below(&self, space: SpaceId, var: Value, aspect: Aspect) -> Vec<SpaceId> {
        self.spaces_below(space, var, &[aspect.alone()])
    }

    /// Wakes those at and below a space who wait for one aspect of a variable.
    pub fn wake_below(&mut self, space: SpaceId, var: Value, aspect: Aspect) {
        self.trace_telling(var, aspect);
        self.wake_among(space, var, aspect.alone());
    }

    pub(super) fn wake_among(&mut self, space: SpaceId, var: Value, aspects: Aspects) {
        let annex = self.ensure_annex(var);
        let mut waiters = Vec::new();
        self.store.annexes[annex].change_sites_among(aspects, |site| {
            site.waiters.drain_below(self.spaces[space].position(), |tickets| waiters.extend(tickets));
        });
        waiters.into_iter().for_each(|ticket| self.wake(ticket));
    }
}
