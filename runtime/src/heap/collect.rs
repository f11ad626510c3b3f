//! The collector: precise, generational, and sliding.
//!
//! A minor collection compacts the words above the old generation; a major one is the same with no old generation.
//! Sliding needs no second space, and keeps the order of allocation, by which a clone tells what a space made itself.
//!
//! A waiting thread is reached through the variables that it waits on. An entry is reached through its space and not
//! through its variable, so a space that nobody can ask any more takes its entries with it.

use super::mark::{Marker, WeakMarks};
use crate::Machine;
use crate::data::{Native, NativeId};
use crate::scheduler::{Pause, Thread};
use crate::space::{Space, SpaceId};
use crate::store::Watchers;
use crate::value::{Feature, Kind, Value};

/// The least number of words between two collections. It fits the second-level cache.
const NURSERY: usize = 1 << 16;

/// What it costs to visit one aspect of a variable, in words.
const SITE_COST: usize = 64;
/// Every so many collections, a minor one is tried again.
const PROBE: u64 = 32;
/// How long a chain of spaces is followed in which each has the verdict of the next. Then all that are left are kept.
const MAX_ROUNDS: usize = 8;

/// When to collect next.
#[derive(Default)]
pub(crate) struct Pacing {
    /// The words' worth of memory taken outside the heap since the last collection.
    pub debt: usize,
    /// The debt of all collections since the last major one, in bytes.
    unmeasured: usize,
    /// The bytes that the running operation has gone through.
    pub spent: usize,
    /// The heap's top, with the debt, at which the next collection is due.
    threshold: usize,
    /// The bytes in use at which the next collection is a major one.
    major_threshold: usize,
    /// The words that the last major collection visited, and those that the last minor one kept.
    major_cost: usize,
    minor_cost: usize,
    /// Whether a program has asked for a major collection.
    requested: bool,
    /// The bytes that the items of tables own. A major collection measures them, and large growth is added meanwhile.
    pub outside: usize,
    /// Whether a weak dictionary has ever been made.
    pub weak_dictionaries: bool,
    /// The weak dictionaries. One with entries stays, even if only its finalization stream is in use.
    pub finalizing: Vec<Value>,
    pub collections: u64,
    /// The machine's count of work at which the next forced collection is due.
    pub forced_at: u64,
}

impl Pacing {
    pub fn new() -> Pacing {
        Pacing { threshold: NURSERY, major_threshold: 32 * NURSERY, ..Pacing::default() }
    }
}

impl Machine {
    /// Asks for a major collection before the running thread goes on.
    pub fn request_collection(&mut self) {
        self.pacing.requested = true;
        self.pacing.threshold = 0;
    }

    /// Counts memory that was taken outside the heap.
    pub(crate) fn charge_bytes(&mut self, bytes: usize) {
        self.pacing.outside += bytes;
        self.pacing.debt += bytes / 8;
    }

    #[inline]
    pub(crate) fn collection_is_due(&self) -> bool {
        self.heap.top() + self.heap.remembered.len() + self.pacing.debt > self.pacing.threshold
    }

    /// Collects. No thread is running, and every space is settled.
    pub(crate) fn collect(&mut self) {
        let used = self.memory_used();
        let is_forced_major = self.options.collect_every.is_some() && self.pacing.collections % 4 == 3;
        // A dead stream that starts in the old generation survives every minor collection, so those can be the dearer.
        let is_cheaper =
            self.pacing.major_cost < self.pacing.minor_cost && !self.pacing.collections.is_multiple_of(PROBE);
        self.pacing.unmeasured += 8 * self.pacing.debt;
        let is_due = used > self.pacing.major_threshold || used + self.pacing.unmeasured > self.options.max_memory;
        let (major, old) = (self.pacing.requested || is_forced_major || is_cheaper || is_due, self.heap.old);
        let roots_visited = self.collect_generation(major);
        if major {
            self.pacing.major_cost =
                self.heap.top() + roots_visited + self.code.cache_count() + self.symbols.shape_capacity();
            self.pacing.unmeasured = 0;
        } else {
            self.pacing.minor_cost = self.heap.top() - old;
        }

        // Roots are scanned whole each time, so the nursery grows with them to keep the cost per word constant.
        let nursery = NURSERY.max(6 * roots_visited);
        self.pacing.threshold = self.heap.top() + nursery.min(NURSERY.max(self.options.max_memory / 64));
        self.pacing.debt = 0;
        self.pacing.requested = false;
        self.pacing.collections += 1;
        if let Some(interval) = self.options.collect_every {
            self.pacing.forced_at = self.work + u64::from(interval).max((roots_visited + self.heap.top()) as u64 / 256);
        }
        if major {
            let used = self.memory_used();
            self.pacing.major_threshold = 2 * used + 32 * NURSERY;
            self.heap.words.shrink_to(4 * self.pacing.threshold);
            // Without some room to spare, a program would do nothing but collect.
            if used > self.options.max_memory - self.options.max_memory / 16 {
                self.pause = Some(Pause::OutOfMemory);
            }
        }
    }

    fn collect_generation(&mut self, major: bool) -> usize {
        self.secondary = Default::default();
        let mut remembered = std::mem::take(&mut self.heap.remembered);
        if major {
            remembered.clear();
            self.heap.old = 0;
            self.code.old_constants = 0;
            self.threads.rejuvenate();
            self.spaces.rejuvenate();
            self.annexes.rejuvenate();
            self.natives.rejuvenate();
        }

        let mut marker = Marker::new(&self.heap);
        if major {
            marker.note_symbols(self.symbols.unused(self.options.collect_every.is_some()));
        }
        marker.weak = (major && self.pacing.weak_dictionaries).then(WeakMarks::default);
        // An index may be listed twice, so its word is relocated in a copy.
        let mut written: Vec<Value> = remembered.iter().map(|&index| self.heap[index]).collect();
        written.iter_mut().for_each(|word| marker.root(&self.heap, word));
        self.mark_roots(&mut marker);
        self.mark_reachable(&mut marker);
        self.mark_finalizing(&mut marker);
        self.mark_asked(&mut marker);
        let mut expired = self.mark_weak(&mut marker);
        if let Some(used) = marker.symbols.take() {
            self.symbols.retain(used);
            self.code.clear_caches();
        }
        for space in self.spaces.condemned().collect::<Vec<_>>() {
            self.withdraw_entries(space);
        }

        let roots_visited = marker.roots_visited;
        let relocation = marker.finish();
        self.tracer.iter_mut().for_each(|tracer| tracer.relocate(self.heap.old, |index| relocation.survivor(index)));
        let mut relocate = |word: &mut Value| relocation.apply(word);
        written.iter_mut().for_each(&mut relocate);
        remembered.drain(..).zip(written).for_each(|(index, word)| self.heap.words[index] = word);
        self.heap.remembered = remembered;
        relocation.compact(&mut self.heap);
        self.trace_globals(|_, word| relocate(word));
        self.pacing.finalizing.iter_mut().for_each(&mut relocate);
        self.code.old_constants = self.code.constants.len();
        let mut outside = 0;
        self.threads.sweep(|thread| {
            thread.retrace(&mut self.code, &mut relocate);
            outside += 8 * thread.stack.len();
        });
        self.spaces.sweep(|space| {
            space.trace(&mut relocate);
            space.birth = relocation.index(space.birth);
            outside += space.bytes();
        });
        self.annexes.sweep(|annex| {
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

    /// Visits the values that the machine itself holds.
    fn trace_globals(&mut self, mut visit: impl FnMut(&super::Heap, &mut Value)) {
        let constants = self.code.constants[self.code.old_constants..].iter_mut();
        let handles = self.handles.iter_mut().map(|(_, value)| value);
        let injected = self.scheduler.injected.iter_mut().map(|(_, exception)| exception);
        constants
            .chain(handles)
            .chain(injected)
            .chain(self.reactor.signals_mut())
            .for_each(|word| visit(&self.heap, word));
    }

    fn mark_roots(&mut self, marker: &mut Marker) {
        self.trace_globals(|heap, word| marker.root(heap, word));
        for thread in self.threads.roots(Thread::is_runnable) {
            self.threads[thread].trace(&mut self.code, &mut |word| marker.root(&self.heap, word));
        }
        for space in self.spaces.roots(Space::is_pinned) {
            self.spaces[space].trace(&mut |word| marker.root(&self.heap, word));
        }
        for annex in self.annexes.roots(|_| false) {
            self.annexes[annex].forget_stale(|ticket| ticket.is_current(&self.threads));
            self.annexes[annex].trace(&mut |word| marker.root(&self.heap, word));
            marker.roots_visited += SITE_COST * self.annexes[annex].others.len();
        }
    }

    fn mark_reachable(&mut self, marker: &mut Marker) {
        loop {
            marker.drain(&mut self.heap);
            let Some(item) = marker.items.pop() else { return };
            let visit = &mut |word: &mut Value| marker.root(&self.heap, word);
            if let Some(thread) = item.as_thread() {
                if self.threads.mark(thread) {
                    self.threads[thread].trace(&mut self.code, visit);
                }
            } else if let Some(space) = item.as_space() {
                if self.spaces.mark(space) {
                    self.spaces[space].trace(visit);
                }
            } else if item.is(Kind::Native) {
                self.natives.mark(NativeId(item.payload() as u32));
            } else {
                match Watchers::of(item) {
                    Watchers::One(ticket) if ticket.is_current(&self.threads) => visit(&mut ticket.thread.into()),
                    Watchers::Annex(annex) if self.annexes.mark(annex) => {
                        self.annexes[annex].forget_stale(|ticket| ticket.is_current(&self.threads));
                        self.annexes[annex].trace(visit);
                    }
                    _ => {}
                }
            }
        }
    }

    /// Marks the spaces whose verdict can still reach somebody, though only their entries lead to them.
    fn mark_asked(&mut self, marker: &mut Marker) {
        let verdicts = self.spaces.condemned().filter_map(|space| Some((space, self.spaces[space].verdict?)));
        let mut asked: Vec<(SpaceId, Value)> = verdicts.collect();
        for round in 0.. {
            let matters = |&mut (_, verdict): &mut (SpaceId, Value)| {
                let is_awaited = !matches!(Watchers::of(self.heap[verdict.index()]), Watchers::Nobody);
                is_awaited || round == MAX_ROUNDS || verdict.index() < self.heap.old || marker.is_marked(verdict)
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
        let is_reached = |item: Value| match item.kind() {
            Some(Kind::Name) => item <= Value::ABSENT || weak.names.contains(&item),
            Some(Kind::Space) => item.as_space().is_some_and(|space| self.spaces.survives(space)),
            Some(Kind::Thread) => item.as_thread().is_some_and(|thread| self.threads.survives(thread)),
            Some(Kind::Native) => self.natives.survives(NativeId(item.payload() as u32)),
            _ => !item.is_pointer() || marker.is_marked(item),
        };
        let mut expired = Vec::new();
        for dictionary in &weak.dictionaries {
            let lost = entries(dictionary).filter(|&(_, item)| !is_reached(self.heap.follow(item)));
            expired.extend(lost.map(|(key, _)| (*dictionary, key)));
        }
        expired.sort_by(|left, right| self.symbols.compare(left.1, right.1));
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
