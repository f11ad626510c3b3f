//! Where facts are kept, and which of them a space sees.
//!
//! A fact that a variable's home has told is in its annex. One from below is an entry of that space, and counts against
//! the space's entailment and stability for as long as it is there.

use super::annex::Site;
use super::{Annex, AnnexId, Aspect, Entry, EntryId, Fact, Watchers};
use crate::space::{INDEPENDENT, SpaceId};
use crate::{Machine, Value};

impl Machine {
    /// What the current space knows of one aspect of an unbound variable.
    pub fn fact(&self, var: Value, aspect: Aspect) -> Option<Value> {
        self.fact_in(self.space, var, aspect)
    }

    pub(crate) fn fact_in(&self, space: SpaceId, var: Value, aspect: Aspect) -> Option<Value> {
        let annex = &self.annexes[self.annex(var)?];
        let visible = annex.site(aspect).and_then(|site| self.visible(space, aspect, site));
        visible.or(annex.seat.filter(|_| aspect == Aspect::Domain))
    }

    /// The lowest fact on a nesting aspect that a space sees, and the space that told it.
    pub(crate) fn source_of(&self, space: SpaceId, var: Value, aspect: Aspect) -> Option<(SpaceId, Value)> {
        let annex = &self.annexes[self.annex(var)?];
        match annex.site(aspect).and_then(|site| site.entries.nearest(self.spaces[space].position())) {
            Some(&id) => Some((id.space, self.entry(id).value)),
            None => Some((
                self.spaces.owner(SpaceId(self.heap[var.index() + 1].payload() as u32)),
                annex.home_fact(aspect)?,
            )),
        }
    }

    /// All that a space knows of an unbound variable. A seat comes first.
    pub(crate) fn facts_in(&self, space: SpaceId, var: Value) -> impl Iterator<Item = (Aspect, Value)> {
        let seat = self.fact_in(space, var, Aspect::Domain).map(|seat| (Aspect::Domain, seat));
        let sites = self.annex(var).into_iter().flat_map(|annex| &self.annexes[annex].others);
        let sites = sites.filter(|&(&aspect, _)| aspect != Aspect::Domain);
        seat.into_iter()
            .chain(sites.filter_map(move |(&aspect, site)| Some((aspect, self.visible(space, aspect, site)?))))
    }

    /// Whether an unbound variable has nothing but a seat in its home: no waiters, no entries and no other facts.
    pub(crate) fn is_unwatched(&self, var: Value) -> bool {
        self.annex(var).map(|annex| &self.annexes[annex]).is_none_or(|annex| {
            annex.value.waiters.is_empty()
                && annex.value.entries.is_empty()
                && annex.others.values().all(|site| site.is_empty())
        })
    }

    pub(crate) fn seated_annex(&mut self, seat: Value) -> AnnexId {
        let (id, annex) = self.annexes.allocate();
        annex.seat = Some(seat);
        self.pacing.borrow(size_of::<Annex>());
        id
    }

    /// Whether the current space knows anything of an unbound variable.
    pub fn is_kinded(&self, var: Value) -> bool {
        self.facts_in(self.space, var).next().is_some()
    }

    fn visible(&self, space: SpaceId, aspect: Aspect, site: &Site) -> Option<Value> {
        let position = self.spaces[space].position();
        let entry = if aspect.nests() { site.entries.nearest(position) } else { site.entries.above(position) };
        entry.map(|&id| self.entry(id).value).or(site.fact)
    }

    fn entry(&self, id: EntryId) -> &Entry {
        &self.spaces[id.space].entries[id.key as usize]
    }

    /// The entry that a space itself has on one aspect of a variable.
    fn own_entry(&self, space: SpaceId, var: Value, aspect: Aspect) -> Option<EntryId> {
        let site = self.annexes[self.annex(var)?].site(aspect)?;
        site.entries.nearest(self.spaces[space].position()).copied().filter(|id| id.space == space)
    }

    /// Says whether a space's entry, if it has one, counts against its entailment and stability.
    pub(crate) fn set_constraining(&mut self, space: SpaceId, var: Value, aspect: Aspect, constrains: bool) {
        let Some(id) = self.own_entry(space, var, aspect) else { return };
        let level = if constrains { self.level_of(var) } else { INDEPENDENT };
        let counted = std::mem::replace(&mut self.spaces[space].entries[id.key as usize].level, level);
        self.spaces.depend(space, level);
        self.spaces.stop_depending(space, counted);
    }

    /// The depth of a variable's home.
    pub(crate) fn level_of(&mut self, var: Value) -> u32 {
        let home = self.home_of(var);
        self.spaces[home].depth()
    }

    /// Takes back what a space itself has told of one aspect of an unbound variable.
    pub(crate) fn forget_fact(&mut self, space: SpaceId, var: Value, aspect: Aspect) {
        let Some(annex) = self.annex(var) else { return };
        if self.home_of(var) == space {
            *self.annexes[annex].home_fact_mut(aspect) = None;
        } else if let Some(id) = self.annexes[annex].site_mut(aspect).entries.remove(self.spaces[space].position()) {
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
        let (annex, _) = self.annexes.allocate();
        self.pacing.borrow(size_of::<Annex>());
        self.heap.set(var.index(), Watchers::Annex(annex).with_flags_of(state));
        if let Watchers::One(ticket) = watchers
            && ticket.is_current(&self.scheduler)
        {
            self.enlist(var, self.scheduler[ticket.thread].waits()[0].aspect, ticket);
        }
        annex
    }

    /// Records what a space has told of a variable: in the annex if the space is its home, else as an entry.
    pub(crate) fn record_fact(&mut self, space: SpaceId, Fact { var, aspect, value }: Fact) {
        let (annex, home) = (self.ensure_annex(var), self.home_of(var));
        self.pacing.borrow(if aspect == Aspect::Value { size_of::<Entry>() } else { size_of::<Site>() });
        if home == space {
            *self.annexes[annex].home_fact_mut(aspect) = Some(value);
            return;
        }
        if aspect == Aspect::Value && value.is_var() {
            // Binding the target must look for this entry, which would then close a cycle.
            self.ensure_annex(value);
        }
        let level = self.spaces[home].depth();
        let key = self.spaces[space].entries.insert(Entry { var, annex, aspect, value, level }) as u32;
        self.annexes[annex].site_mut(aspect).entries.entry(self.spaces[space].position(), || EntryId { space, key });
        self.spaces.depend(space, level);
        if aspect != Aspect::Domain {
            self.trace(|machine, tracer| tracer.bound(machine, space, Fact { var, aspect, value }));
        }
    }

    /// Takes from its space an entry that its variable no longer indexes.
    pub(super) fn take_entry(&mut self, id: EntryId) -> Entry {
        let entry = self.spaces[id.space].entries.remove(id.key as usize);
        self.spaces.stop_depending(id.space, entry.level);
        entry
    }

    /// Takes all entries from a space that is failing, merging or moving, whose counts therefore no longer matter.
    pub(crate) fn withdraw_entries(&mut self, space: SpaceId) -> Vec<Entry> {
        if self.spaces[space].entries.is_empty() {
            return Vec::new();
        }
        let entries: Vec<Entry> = self.spaces[space].entries.drain().collect();
        for entry in &entries {
            self.annexes[entry.annex].site_mut(entry.aspect).entries.remove(self.spaces[space].position());
        }
        entries
    }
}
