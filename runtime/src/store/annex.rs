//! What an unbound variable carries.
//!
//! A variable is two words: its state and its home. While it is unbound, the state holds two flags, a rank and either one
//! waiting thread or the index of an annex. So a variable that only streams data never needs more than its two words.

use super::aspect::{Aspects, OWN};
use super::position::ByPosition;
use super::{Aspect, EntryId, Seat};
use crate::heap::footprint::{block, tree};
use crate::heap::{Recycle, table_id};
use crate::scheduler::{MAX_EPOCH, ThreadId, Ticket};
use crate::space::SpaceId;
use crate::value::{Feature, Kind, MAX_FIELD, Value};
use smallvec::SmallVec;
use std::collections::BTreeMap;

pub(crate) const NEEDED: u64 = 1 << 8;
/// Only its maker may bind a future.
pub(crate) const FUTURE: u64 = 2 << 8;
pub(crate) const ONE: u64 = 4 << 8;
pub(crate) const ANNEX: u64 = 8 << 8;
/// The top bits bound the length of the chains of variables that lead to this one, as in union by rank.
const RANK_SHIFT: u32 = 60;
const MAX_RANK: u64 = 15;

pub(super) fn rank_of(state: Value) -> u64 {
    state.0 >> RANK_SHIFT
}

/// A state whose rank is above that of another, as far as ranks go.
pub(super) fn outranking(state: Value, other: Value) -> Value {
    let rank = rank_of(state).max(rank_of(other) + 1).min(MAX_RANK);
    Value(state.0 & !(MAX_RANK << RANK_SHIFT) | rank << RANK_SHIFT)
}

/// The state of a new variable.
pub(crate) const FREE: Value = Value::immediate(Kind::Unbound, 0);

table_id!(pub(crate) AnnexId);

/// Who is concerned with an unbound variable.
#[derive(Clone, Copy)]
pub(crate) enum Watchers {
    Nobody,
    /// A thread that waits for nothing else, and knows which aspect it waits for.
    One(Ticket),
    Annex(AnnexId),
}

impl Watchers {
    #[inline]
    pub fn of(state: Value) -> Watchers {
        let id = (state.0 >> 12) as u32 & MAX_FIELD as u32;
        match state.0 & (ONE | ANNEX) {
            0 => Watchers::Nobody,
            ONE => Watchers::One(Ticket { thread: ThreadId(id), epoch: (state.0 >> 40) as u32 & MAX_EPOCH }),
            _ => Watchers::Annex(AnnexId(id)),
        }
    }

    /// A state with these watchers, and the flags of another.
    #[inline]
    pub fn with_flags_of(self, state: Value) -> Value {
        let watchers = match self {
            Watchers::Nobody => 0,
            Watchers::One(ticket) => ONE | u64::from(ticket.thread.0) << 12 | u64::from(ticket.epoch) << 40,
            Watchers::Annex(annex) => ANNEX | u64::from(annex.0) << 12,
        };
        Value(FREE.0 | state.0 & (NEEDED | FUTURE | MAX_RANK << RANK_SHIFT) | watchers)
    }
}

/// One aspect of one variable.
#[derive(Debug, Default)]
pub(super) struct Site {
    /// What was told in the home. Never the aspect `Value`, which is written in place.
    pub fact: Option<Value>,
    pub entries: ByPosition<EntryId>,
    pub waiters: ByPosition<SmallVec<[Ticket; 2]>>,
}

impl Site {
    fn bytes(&self) -> usize {
        let spilled = self.waiters.items().filter(|tickets| tickets.spilled());
        self.entries.bytes()
            + self.waiters.bytes()
            + spilled.map(|tickets| block(8 * tickets.capacity())).sum::<usize>()
    }

    pub fn is_empty(&self) -> bool {
        self.fact.is_none() && self.entries.is_empty() && self.waiters.is_empty()
    }
}

#[derive(Debug, Default)]
pub(crate) struct Annex {
    pub(super) value: Site,
    /// The home's fact on the extent. Search clones very many variables that have nothing else, so it needs no site.
    pub(super) extent: Option<Value>,
    /// The home, as it was when it last told a fact. A merge takes all seats away, so that is where their solvers are.
    pub(super) home: SpaceId,
    /// While its arity is monitored, the features that any space has told, in order, and the number of the first.
    pub(super) arrivals: Option<Box<(u64, Vec<Feature>)>>,
    pub(super) others: BTreeMap<Aspect, Box<Site>>,
}

impl Recycle for Annex {}

impl Annex {
    pub(super) fn site(&self, aspect: Aspect) -> Option<&Site> {
        if aspect == Aspect::Value { Some(&self.value) } else { self.others.get(&aspect).map(|site| &**site) }
    }

    pub(super) fn home_fact(&self, aspect: Aspect) -> Option<Value> {
        if aspect == Aspect::Extent { self.extent } else { self.site(aspect)?.fact }
    }

    pub(super) fn home_fact_mut(&mut self, aspect: Aspect) -> &mut Option<Value> {
        if aspect == Aspect::Extent { &mut self.extent } else { &mut self.site_mut(aspect).fact }
    }

    pub(super) fn existing_site(&mut self, aspect: Aspect) -> Option<&mut Site> {
        if aspect == Aspect::Value {
            Some(&mut self.value)
        } else {
            self.others.get_mut(&aspect).map(|site| &mut **site)
        }
    }

    pub(super) fn site_mut(&mut self, aspect: Aspect) -> &mut Site {
        if aspect == Aspect::Value { &mut self.value } else { self.others.entry(aspect).or_default() }
    }

    /// One aspect alone is the common case, and is found by one search instead of two.
    #[inline]
    pub(super) fn each_site_among<'a>(&'a self, aspects: Aspects, mut visit: impl FnMut(&'a Site)) {
        if aspects.start() == aspects.end() {
            self.site(*aspects.start()).into_iter().for_each(visit);
        } else {
            aspects.contains(&Aspect::Value).then(|| visit(&self.value));
            self.others.range(aspects).for_each(|(_, site)| visit(site));
        }
    }

    pub(super) fn others_among(&self, aspects: Aspects) -> impl Iterator<Item = (Aspect, &Site)> {
        self.others.range(aspects).map(|(&aspect, site)| (aspect, &**site))
    }

    #[inline]
    pub(super) fn change_sites_among(&mut self, aspects: Aspects, mut change: impl FnMut(&mut Site)) {
        if aspects.start() == aspects.end() {
            self.existing_site(*aspects.start()).into_iter().for_each(change);
        } else {
            aspects.contains(&Aspect::Value).then(|| change(&mut self.value));
            self.others.range_mut(aspects).for_each(|(_, site)| change(site));
        }
    }

    pub(super) fn sites_mut(&mut self) -> impl Iterator<Item = (Aspect, &mut Site)> {
        let others = self.others.iter_mut().map(|(&aspect, site)| (aspect, &mut **site));
        [(Aspect::Value, &mut self.value)].into_iter().chain(others)
    }

    /// The seats that it has in the solvers of its home.
    pub fn seats(&self) -> impl Iterator<Item = (SpaceId, Seat)> {
        let sites = (!self.others.is_empty()).then(|| self.others_among(OWN));
        let facts = self.extent.into_iter().chain(sites.into_iter().flatten().filter_map(|(_, site)| site.fact));
        facts.filter_map(Seat::of).map(|seat| (self.home, seat))
    }

    /// The number of its aspects, besides the value.
    pub fn width(&self) -> usize {
        self.others.len()
    }

    /// The memory that it owns.
    pub fn bytes(&self) -> usize {
        let others = self.others.values().map(|site| block(size_of::<Site>()) + site.bytes());
        self.value.bytes() + tree::<Aspect, Box<Site>>(self.others.len()) + others.sum::<usize>()
    }

    /// Drops the waiters that something else has woken, and the sites that this leaves empty.
    pub fn forget_stale(&mut self, is_current: impl Fn(Ticket) -> bool) {
        for (_, site) in self.sites_mut() {
            site.waiters.retain(|tickets| {
                tickets.retain(|ticket| is_current(*ticket));
                !tickets.is_empty()
            });
        }
        self.others.retain(|_, site| !site.is_empty());
    }

    pub fn trace(&mut self, visit: &mut impl FnMut(&mut Value)) {
        self.extent.iter_mut().for_each(&mut *visit);
        for (mut aspect, site) in self.sites_mut() {
            aspect.key_mut().into_iter().chain(&mut site.fact).for_each(&mut *visit);
            site.waiters.retain(|tickets| {
                tickets.iter().for_each(|ticket| visit(&mut ticket.thread.into()));
                true
            });
        }
    }
}
