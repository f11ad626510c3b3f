//! The collector: precise, generational, and sliding.
//!
//! A minor collection compacts the words above the old generation; a major one is the same with no old generation.
//! Sliding needs no second space, and keeps the order of allocation, by which a clone tells what a space made itself.
//!
//! A waiting thread is reached through the variables that it waits on. Likewise a space is reached through the variables
//! that it has entries on, but only if a tell on those could make it do something that can be seen. So a guard that
//! nothing can wake goes, and a space that nobody can ask any more takes its entries with it. A solver is
//! asked what each variable that is in use leads to, so that it does not keep all its variables alive by itself.

use super::mark::{Marker, WeakMarks};
use crate::Machine;
use crate::data::{Native, NativeId};
use crate::scheduler::Thread;
use crate::space::{Space, SpaceId};
use crate::store::Watchers;
use crate::value::{Feature, Kind, Value};
use tiny_sort::stable::sort_by;

/// What it costs to visit one aspect of a variable, in words.
const SITE_COST: usize = 64;
/// How long a chain of spaces is followed in which each has the verdict of the next. Then all that are left are kept.
const MAX_ROUNDS: usize = 8;

impl Machine {
    /// Collects the young generation or everything, and returns how many words outside the heap it has visited.
    pub(super) fn collect_generation(&mut self, major: bool) -> usize {
        let mut remembered = std::mem::take(&mut self.heap.remembered);
        if major {
            remembered.clear();
            self.heap.old = 0;
            self.code.old_constants = 0;
            self.scheduler.table().rejuvenate();
            self.spaces.table().rejuvenate();
            self.store.table().rejuvenate();
            self.natives.rejuvenate();
        }

        let excursions = self.excursions.current();
        excursions.iter().for_each(|excursion| excursion.borrow_mut().lift(&mut self.heap, &mut self.code));

        let mut marker = Marker::new(&self.heap);
        marker.excursions.clone_from(&excursions);
        marker.keeps_bound = self.code.keeps_variables();
        if major {
            marker.note_symbols(self.symbols.unused(self.options.collect_every.is_some()));
        }
        marker.weak = (major && self.pacing.weak_dictionaries).then(WeakMarks::default);
        // An index may be listed twice, so its word is relocated in a copy.
        let mut written: Vec<Value> = remembered.iter().map(|&index| self.heap[index]).collect();
        written.iter_mut().for_each(|word| marker.root(&self.heap, word));
        self.mark_roots(&mut marker);
        self.mark_entered_from_old(&mut marker);
        self.mark_reachable(&mut marker);
        self.mark_finalizing(&mut marker);
        self.mark_asked(&mut marker);
        let mut expired = self.mark_weak(&mut marker);
        if let Some(used) = marker.symbols.take() {
            self.symbols.retain(used);
            self.code.clear_caches();
        }
        for space in self.spaces.table().condemned().collect::<Vec<_>>() {
            self.withdraw_entries(space);
        }

        if major {
            self.sweep_solvers(&marker);
        }

        let roots_visited = marker.roots_visited;
        let relocation = marker.finish();
        self.tracer.iter_mut().for_each(|tracer| tracer.relocate(&relocation));
        self.declared.relocate(&relocation);
        self.debugging.iter_mut().for_each(|debugging| debugging.births.relocate(&relocation));
        self.scheduler.seeded.iter_mut().for_each(|seeded| seeded.conflicts.things.relocate(&relocation));
        let mut relocate = |word: &mut Value| relocation.apply(word);
        written.iter_mut().for_each(&mut relocate);
        remembered.drain(..).zip(written).for_each(|(index, word)| self.heap.words[index] = word);
        self.heap.remembered = remembered;
        relocation.compact(&mut self.heap);
        self.trace_globals(|_, word| relocate(word));
        self.pacing.finalizing.iter_mut().for_each(&mut relocate);
        self.code.old_constants = self.code.constants.len();
        let mut outside = 0;
        for mut excursion in excursions.iter().map(|excursion| excursion.borrow_mut()) {
            if self.spaces.survives(excursion.space()) {
                excursion.put_back(&mut self.heap, &relocation);
                outside += excursion.bytes();
            }
        }
        drop(excursions);
        self.scheduler.table().sweep(|thread| {
            thread.retrace(&mut self.code, &mut relocate);
            outside += thread.bytes();
        });
        self.spaces.table().sweep(|space| {
            space.relocate(&relocation);
            outside += space.bytes();
        });
        self.store.table().sweep(|annex| {
            annex.trace(&mut relocate);
            outside += annex.bytes();
        });
        let mut young_bytes = std::mem::take(&mut self.young_native_bytes);
        self.natives.sweep(|native: &mut Native| {
            outside += native.bytes();
            young_bytes = young_bytes.saturating_sub(native.bytes());
        });
        self.pacing.outside = if major { outside } else { self.pacing.outside.saturating_sub(young_bytes) };

        expired.iter_mut().for_each(|(dictionary, _)| relocate(dictionary));
        for (dictionary, key) in expired {
            self.expire(dictionary, key);
        }
        roots_visited
    }

    fn sweep_solvers(&mut self, marker: &Marker) {
        let (spaces, is_live) = (self.spaces.table(), |value: Value| !value.is_pointer() || marker.is_marked(value));
        let kept = spaces.ids().filter(|&space| spaces.survives(space) && spaces[space].ledger().has_solvers());
        for space in kept.collect::<Vec<SpaceId>>() {
            spaces[space].ledger_mut().solvers_mut().for_each(|solver| solver.sweep(space == SpaceId::ROOT, &is_live));
        }
    }

    /// Visits the values that the machine itself holds.
    fn trace_globals(&mut self, mut visit: impl FnMut(&super::Heap, &mut Value)) {
        let constants = self.code.constants[self.code.old_constants..].iter_mut();
        let handles = self.handles.iter_mut().map(|(_, value)| value);
        constants.chain(handles).chain(self.scheduler.roots()).for_each(|word| visit(&self.heap, word));
    }

    fn mark_roots(&mut self, marker: &mut Marker) {
        self.trace_globals(|heap, word| marker.root(heap, word));
        let keeps = self.code.keeps_variables();
        let is_pinned = |thread: &Thread| thread.is_runnable() || (keeps && thread.is_stuck_at_top_level());
        for thread in self.scheduler.table().roots(is_pinned) {
            self.scheduler.table()[thread].trace(&mut self.code, &mut |word| marker.root(&self.heap, word));
        }
        for space in self.spaces.table().roots(Space::is_pinned) {
            self.spaces[space].mark(marker.is_full(), &mut |word| marker.root(&self.heap, word));
        }
        for annex in self.store.table().roots(|_| false) {
            self.store.table()[annex].forget_stale(|ticket| ticket.is_current(&self.scheduler));
            self.store.table()[annex].trace(&mut |word| marker.root(&self.heap, word));
            marker.roots_visited += SITE_COST * self.store.table()[annex].width();
        }
    }

    fn mark_reachable(&mut self, marker: &mut Marker) {
        let is_full = marker.is_full();
        loop {
            marker.drain(&mut self.heap);
            let Some(item) = marker.items.pop() else { if self.mark_excursions(marker) { continue } else { return } };
            let visit = &mut |word: &mut Value| marker.root(&self.heap, word);
            if let Some(thread) = item.as_thread() {
                if self.scheduler.table().mark(thread) {
                    self.scheduler.table()[thread].trace(&mut self.code, visit);
                }
            } else if let Some(space) = item.as_space() {
                if self.spaces.table().mark(space) {
                    self.spaces[space].mark(is_full, visit);
                }
            } else if item.is(Kind::Native) {
                self.natives.mark(NativeId(item.payload() as u32));
            } else {
                match Watchers::of(item) {
                    Watchers::One(ticket) if ticket.is_current(&self.scheduler) => visit(&mut ticket.thread.into()),
                    Watchers::Annex(annex) if self.store.table().mark(annex) => {
                        self.store.table()[annex].forget_stale(|ticket| ticket.is_current(&self.scheduler));
                        self.store.table()[annex].trace(visit);
                        for (home, seat) in is_full.then(|| self.store.table()[annex].seats()).into_iter().flatten() {
                            let solver = self.spaces[home].ledger_mut().solver_mut(seat.system);
                            solver.into_iter().for_each(|solver| solver.reach(seat.number, visit));
                        }
                        self.each_entry_on(annex, |space, entry| {
                            if !self.spaces.survives(space) && self.could_act(space, entry) {
                                marker.items.push(space.into());
                            }
                        });
                    }
                    _ => {}
                }
            }
        }
    }

    /// Marks from the excursions whose spaces have been reached since it last looked. Tells whether there were any.
    fn mark_excursions(&mut self, marker: &mut Marker) -> bool {
        let reached: Vec<_> =
            marker.excursions.extract_if(.., |it| self.spaces.survives(it.borrow().space())).collect();
        for excursion in &reached {
            excursion.borrow_mut().words_mut().for_each(|word| marker.root(&self.heap, word));
        }
        !reached.is_empty()
    }

    /// Marks the young spaces that old variables lead to. Those may have very many entries, so it is done from the spaces.
    fn mark_entered_from_old(&mut self, marker: &mut Marker) {
        if self.heap.old == 0 {
            return;
        }
        for space in self.spaces.table().condemned().collect::<Vec<SpaceId>>() {
            let mut entries = self.spaces[space].ledger().entries();
            if entries.any(|entry| self.heap.is_old(entry.fact.var.index()) && self.could_act(space, entry)) {
                marker.items.push(space.into());
            }
        }
    }

    /// Marks the spaces whose verdict somebody holds, and so may yet read.
    fn mark_asked(&mut self, marker: &mut Marker) {
        let spaces = &*self.spaces.table();
        let verdicts = spaces.condemned().filter_map(|space| Some((space, spaces[space].verdict()?)));
        let mut asked: Vec<(SpaceId, Value)> = verdicts.collect();
        for round in 0.. {
            let matters = |&mut (_, verdict): &mut (SpaceId, Value)| {
                round == MAX_ROUNDS || verdict.index() < self.heap.old || marker.is_marked(verdict)
            };
            let kept: Vec<Value> = asked.extract_if(.., matters).map(|(space, _)| space.into()).collect();
            if kept.is_empty() {
                return;
            }
            marker.items.extend(kept);
            self.mark_reachable(marker);
        }
    }

    fn mark_finalizing(&mut self, marker: &mut Marker) {
        let mut dictionaries = std::mem::take(&mut self.pacing.finalizing);
        if marker.weak.is_some() {
            dictionaries.retain(|&dictionary| marker.is_marked(dictionary) || self.dictionary_len(dictionary) > 0);
        }
        dictionaries.iter_mut().for_each(|dictionary| marker.root(&self.heap, dictionary));
        self.pacing.finalizing = dictionaries;
        self.mark_reachable(marker);
    }

    /// Lists the entries of weak dictionaries that nothing else reaches, then marks them all the same: they are sent
    /// to a finalization stream afterwards.
    fn mark_weak(&mut self, marker: &mut Marker) -> Vec<(Value, Feature)> {
        let Some(mut weak) = marker.weak.take() else { return Vec::new() };
        let shapes = marker.symbols.iter().flat_map(|used| self.symbols.shapes_among(used));
        weak.names.extend(shapes.flat_map(|shape| shape.symbols()));
        let entries = |dictionary: &Value| self.heap.dictionary_entries(*dictionary);
        weak.names.extend(weak.dictionaries.iter().flat_map(entries).map(|(key, _)| key.0));
        let (spaces, threads) = (&*self.spaces.table(), &*self.scheduler.table());
        let is_reached = |item: Value| match item.kind() {
            Some(Kind::Name) => item <= Value::ABSENT || weak.names.contains(&item),
            Some(Kind::Space) => item.as_space().is_some_and(|space| spaces.survives(space)),
            Some(Kind::Thread) => item.as_thread().is_some_and(|thread| threads.survives(thread)),
            Some(Kind::Native) => self.natives.survives(NativeId(item.payload() as u32)),
            _ => !item.is_pointer() || marker.is_marked(item),
        };
        let mut expired = Vec::new();
        for dictionary in &weak.dictionaries {
            let lost = entries(dictionary).filter(|&(_, item)| !is_reached(self.heap.follow(item)));
            expired.extend(lost.map(|(key, _)| (*dictionary, key)));
        }
        sort_by(&mut expired, |left, right| self.symbols.compare(left.1, right.1));
        for table in weak.dictionaries.iter().map(|&dictionary| self.heap.table_of(dictionary)).collect::<Vec<_>>() {
            for index in table.index()..table.index() + self.heap.extent(table) {
                let mut word = self.heap[index];
                marker.root(&self.heap, &mut word);
                self.heap.words[index] = word;
            }
        }
        self.mark_reachable(marker);
        self.mark_asked(marker);
        expired
    }
}
