//! Where facts are kept, and which of them a space sees.
//!
//! A fact that a variable's home has told is in its annex. One from below is an entry of that space, and counts against
//! the space's entailment and stability for as long as it is there.

use super::annex::Site;
use super::aspect::{Aspects, FACTS};
use super::{Annex, AnnexId, Aspect, Entry, EntryId, Fact, Seat, Watchers};
use crate::space::{INDEPENDENT, SpaceId};
use crate::{Machine, Value};

impl Machine {
    /// What the current space knows of one aspect of an unbound variable.
    pub fn fact(&self, var: Value, aspect: Aspect) -> Option<Value> {
        self.fact_in(self.space, var, aspect)
    }

    /// What a space knows of one aspect of an unbound variable.
    #[inline]
    pub fn fact_in(&self, space: SpaceId, var: Value, aspect: Aspect) -> Option<Value> {
        let annex = &self.store.annexes[self.annex(var)?];
        let visible = annex.site(aspect).and_then(|site| self.visible(space, aspect, site));
        visible.or(annex.extent.filter(|_| aspect == Aspect::Extent))
    }

    /// The lowest fact on a nesting aspect that a space sees, and the space that told it.
    pub fn source_of(&self, space: SpaceId, var: Value, aspect: Aspect) -> Option<(SpaceId, Value)> {
        let annex = &self.store.annexes[self.annex(var)?];
        match annex.site(aspect).and_then(|site| site.entries.nearest(self.spaces[space].position())) {
            Some(&id) => Some((id.space, self.entry(id).fact.value)),
            None => Some((
                self.spaces.owner(SpaceId(self.heap[var.index() + 1].payload() as u32)),
                annex.home_fact(aspect)?,
            )),
        }
    }

    /// The facts on some aspects that a space sees, other than seats and the home's extent.
    pub(super) fn facts_among(
        &self,
        space: SpaceId,
        var: Value,
        aspects: Aspects,
    ) -> impl Iterator<Item = (Aspect, Value)> {
        let sites =
            self.annex(var).into_iter().flat_map(move |annex| self.store.annexes[annex].others_among(aspects.clone()));
        let facts = sites.filter_map(move |(aspect, site)| Some((aspect, self.visible(space, aspect, site)?)));
        facts.filter(|&(aspect, value)| !aspect.nests() || Seat::of(value).is_none())
    }

    /// Whether an unbound variable has nothing but an extent in its home: no waiters, no entries and no other facts.
    pub fn is_unwatched(&self, var: Value) -> bool {
        self.annex(var).map(|annex| &self.store.annexes[annex]).is_none_or(|annex| {
            annex.value.waiters.is_empty()
                && annex.value.entries.is_empty()
                && annex.others.values().all(|site| site.is_empty())
        })
    }

    /// The watchers of a variable's copy, which has its extent. What its home has told besides is `also` to be told.
    #[inline]
    pub(crate) fn copy_annex(
        &mut self,
        (var, home): (Value, SpaceId),
        extent: impl FnOnce(Value) -> Value,
        mut also: impl FnMut(Fact),
    ) -> Watchers {
        let Some(annex) = self.annex(var).map(|annex| &self.store.annexes[annex]) else { return Watchers::Nobody };
        if annex.width() > 0 {
            let facts =
                annex.others_among(FACTS).filter_map(|(aspect, site)| Some(Fact { var, aspect, value: site.fact? }));
            facts.for_each(&mut also);
        }
        let Some(fact) = annex.extent else { return Watchers::Nobody };
        let (id, annex) = self.store.annexes.allocate();
        (annex.extent, annex.home) = (Some(extent(fact)), home);
        self.pacing.borrow(size_of::<Annex>());
        Watchers::Annex(id)
    }

    fn visible(&self, space: SpaceId, aspect: Aspect, site: &Site) -> Option<Value> {
        let position = self.spaces[space].position();
        let entry = if aspect.nests() { site.entries.nearest(position) } else { site.entries.above(position) };
        entry.map(|&id| self.entry(id).fact.value).or(site.fact)
    }

    fn entry(&self, id: EntryId) -> &Entry {
        &self.spaces[id.space].ledger().entries[id.key as usize]
    }

    /// Visits the entries on a variable, with their spaces.
    #[inline]
    pub(crate) fn each_entry_on(&self, annex: AnnexId, mut visit: impl FnMut(SpaceId, &Entry)) {
        let annex = &self.store.annexes[annex];
        let mut visit_site = |site: &Site| site.entries.items().for_each(|&id| visit(id.space, self.entry(id)));
        visit_site(&annex.value);
        annex.others.values().for_each(|site| visit_site(site));
    }

    /// The entry that a space itself has on one aspect of a variable.
    fn own_entry(&self, space: SpaceId, var: Value, aspect: Aspect) -> Option<EntryId> {
        let site = self.store.annexes[self.annex(var)?].site(aspect)?;
        site.entries.nearest(self.spaces[space].position()).copied().filter(|id| id.space == space)
    }

    /// Says on which [level](Machine::level_of) a space's entry depends, if it has one. With none, the entry only indexes
    /// the space, and counts against neither its entailment nor its stability.
    pub fn set_dependency(&mut self, space: SpaceId, var: Value, aspect: Aspect, level: Option<u32>) {
        let Some(id) = self.own_entry(space, var, aspect) else { return };
        let level = level.unwrap_or(INDEPENDENT);
        let counted = std::mem::replace(&mut self.spaces[space].ledger_mut().entries[id.key as usize].level, level);
        self.spaces.depend(space, level);
        self.spaces.stop_depending(space, counted);
    }

    /// Lists a space among the [watchers](Machine::watchers_below) of a topic, until the variable is bound.
    pub fn watch(&mut self, space: SpaceId, var: Value, topic: Aspect) {
        if self.home_of(var) != space && self.own_entry(space, var, topic).is_none() {
            self.list_entry(space, Fact { var, aspect: topic, value: Value::UNIT }, INDEPENDENT);
        }
    }

    /// The *level* of a variable: the depth of its home.
    pub fn level_of(&mut self, var: Value) -> u32 {
        let home = self.home_of(var);
        self.spaces[home].depth()
    }

    /// Takes back what a space itself has told of one aspect of an unbound variable.
    pub fn forget_fact(&mut self, space: SpaceId, var: Value, aspect: Aspect) {
        let Some(annex) = self.annex(var) else { return };
        if self.home_of(var) == space {
            *self.store.annexes[annex].home_fact_mut(aspect) = None;
        } else if let Some(id) =
            self.store.annexes[annex].site_mut(aspect).entries.remove(self.spaces[space].position())
        {
            self.take_entry(id);
        }
    }

    #[inline]
    pub(crate) fn annex(&self, var: Value) -> Option<AnnexId> {
        match Watchers::of(self.heap[var.index()]) {
            Watchers::Annex(annex) => Some(annex),
            _ => None,
        }
    }

    /// The annex of an unbound variable, which is given one if need be.
    pub(crate) fn ensure_annex(&mut self, var: Value) -> AnnexId {
        let state = self.heap[var.index()];
        let watchers = Watchers::of(state);
        if let Watchers::Annex(annex) = watchers {
            return annex;
        }
        let (annex, _) = self.store.annexes.allocate();
        self.pacing.borrow(size_of::<Annex>());
        self.heap.set(var.index(), Watchers::Annex(annex).with_flags_of(state));
        if let Watchers::One(ticket) = watchers
            && ticket.is_current(&self.scheduler)
        {
            self.enlist(var, self.scheduler[ticket.thread].waits()[0].aspect, ticket);
        }
        annex
    }

    /// Records a fact on an aspect that a space has none on yet, or any in the home. Nobody hears of it.
    pub fn record_fact(&mut self, space: SpaceId, fact: Fact) {
        let (annex, home) = (self.ensure_annex(fact.var), self.home_of(fact.var));
        if home == space {
            self.pacing.borrow(if fact.aspect == Aspect::Extent { 0 } else { size_of::<Site>() });
            self.store.annexes[annex].home = home;
            *self.store.annexes[annex].home_fact_mut(fact.aspect) = Some(fact.value);
            return;
        }
        if fact.aspect == Aspect::Value && fact.value.is_var() {
            // Binding the target must look for this entry, which would then close a cycle.
            self.ensure_annex(fact.value);
        }
        self.list_entry(space, fact, self.spaces[home].depth());
        self.trace(|machine, tracer| tracer.bound(machine, space, fact));
    }

    pub(crate) fn list_entry(&mut self, space: SpaceId, fact: Fact, level: u32) {
        let annex = self.ensure_annex(fact.var);
        self.pacing
            .borrow(2 * size_of::<Entry>() + if fact.aspect == Aspect::Value { 0 } else { 2 * size_of::<Site>() });
        let key = self.spaces[space].ledger_mut().entries.insert(Entry { fact, annex, level }) as u32;
        self.store.annexes[annex]
            .site_mut(fact.aspect)
            .entries
            .entry(self.spaces[space].position(), || EntryId { space, key });
        self.spaces.depend(space, level);
    }

    /// Takes from its space an entry that its variable no longer indexes.
    pub(super) fn take_entry(&mut self, id: EntryId) -> Entry {
        let entry = self.spaces[id.space].ledger_mut().entries.remove(id.key as usize);
        self.spaces.stop_depending(id.space, entry.level);
        entry
    }

    /// Takes all entries from a space that is failing, merging or moving, whose counts therefore no longer matter.
    pub(crate) fn withdraw_entries(&mut self, space: SpaceId) -> Vec<Entry> {
        if self.spaces[space].ledger().entries.is_empty() {
            return Vec::new();
        }
        let entries: Vec<Entry> = self.spaces[space].ledger_mut().entries.drain().collect();
        for entry in &entries {
            self.store.annexes[entry.annex].site_mut(entry.fact.aspect).entries.remove(self.spaces[space].position());
        }
        entries
    }
}
