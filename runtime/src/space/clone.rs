//! Cloning a stable space.
//!
//! A clone copies only what the space made itself. It stops at whatever lies below the space's birth in the heap, and
//! at variables and entities whose home is outside. Being stable, the space constrains and awaits nothing out there, so
//! the copy is all the work there is. A small record with nothing in it to copy is shared: it then lies below the
//! clone's birth, so the clones of the clone do not even look at it.

use super::{Choice, INDEPENDENT, SpaceId, Status};
use crate::heap::Heap;
use crate::scheduler::ThreadId;
use crate::store::Fact;
use crate::value::{CONS, IMMEDIATE, INT, Kind, OBJECT, RECORD, VAR, Value};
use crate::{Machine, Native, ObjectSlot, Outcome};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// The words of a record and its parts that are looked at to see whether it can be shared.
const GLANCE: isize = 128;

/// The state of a clone. The machine keeps one, for the sake of its buffers.
#[derive(Default)]
pub(crate) struct Cloner {
    birth: usize,
    /// The first words that forwarding marks have replaced.
    trail: Vec<(usize, Value)>,
    /// The next word of the copies whose referent has yet to be copied.
    scanned: usize,
    /// The words that may still be looked at in vain. Each copy earns some, so the looking stays linear.
    credit: isize,
    /// Whether what is ground now will stay so.
    may_share: bool,
    names: FxHashMap<Value, Value>,
    /// What must be recorded of the copied variables. The values have yet to be copied.
    facts: Vec<Told>,
    threads: Vec<ThreadId>,
    /// The copied records and dictionaries, if they may have names as features.
    keyed: Vec<Value>,
}

/// A fact, the space that it belongs to, and whether it constrains the spaces above.
type Told = (SpaceId, Fact, bool);

/// Whether a word that is no pointer may stand for something else in a clone.
#[inline(always)]
fn may_differ(word: Value) -> bool {
    word.tag() == IMMEDIATE && (Kind::Hole.byte()..=Kind::Native.byte()).contains(&(word.0 as u8))
}

/// Whether a word leads to nothing that a clone must copy, as far as `allowance` words show. That bounds the recursion.
fn is_ground(heap: &Heap, mut word: Value, birth: usize, allowance: &mut isize) -> bool {
    while word.is_pointer() && word.index() >= birth {
        let (index, first) = (word.index(), heap[word.index()]);
        *allowance -= 2;
        let (last, others) = match word.tag() {
            _ if *allowance < 0 || first.is(Kind::Forward) => return false,
            VAR => (first, &[][..]),
            CONS if first.tag() == INT => (heap[index + 1], &[][..]),
            CONS => (heap[index + 1], std::slice::from_ref(&heap[index])),
            RECORD if first.size() as isize <= *allowance => {
                (heap[index + first.size()], heap.span(index + 1, first.size() - 1))
            }
            _ => return false,
        };
        *allowance -= others.len() as isize;
        if !others.iter().all(|&field| is_ground(heap, field, birth, allowance)) {
            return false;
        }
        word = last;
    }
    // The field of an open hole holds `ABSENT`.
    !may_differ(word) || (Value::FALSE..=Value::UNIT).contains(&word) && word.is(Kind::Name)
}

impl Machine {
    /// Once a space is stable, makes a copy of it below the current space.
    pub fn clone_space(&mut self, original: SpaceId) -> Outcome<SpaceId> {
        self.admit(original)?;
        if self.await_status(original)? == Status::Failed {
            return Ok(original);
        }
        Ok(self.clone_stable(original))
    }

    /// Makes a copy of an active space that is known to be stable.
    #[inline]
    pub(crate) fn clone_stable(&mut self, original: SpaceId) -> SpaceId {
        self.copy_stable(original, true)
    }

    /// The same for a space whose bindings may yet be undone, so that the two share none of its records.
    pub(crate) fn clone_apart(&mut self, original: SpaceId) -> SpaceId {
        self.copy_stable(original, false)
    }

    fn copy_stable(&mut self, original: SpaceId, may_share: bool) -> SpaceId {
        self.spaces.counts.cloned += 1;
        let mut cloner = self.spaces.cloner.take().unwrap_or_default();
        (cloner.birth, cloner.scanned, cloner.credit) = (self.spaces[original].birth, self.heap.top(), GLANCE);
        cloner.may_share = may_share;

        let spaces = self.spaces.subtree(original);
        for &space in &spaces {
            let parent = self.spaces[self.spaces[space].parent].copy.unwrap_or(self.space);
            self.spaces[space].copy = Some(self.plant_space(parent));
            self.trace(|machine, tracer| tracer.space_made(machine, machine.copy_of(space), Some(space)));
            self.allot_copies(space, &mut cloner);
        }
        for &space in &spaces {
            self.copy_space(space, &mut cloner);
        }
        let facts = self.copy_reachable(&mut cloner);
        cloner.trail.drain(..).for_each(|(index, word)| self.heap.overwrite(index, word));

        if !cloner.names.is_empty() {
            cloner.keyed.drain(..).for_each(|copy| self.rename_features(copy, &cloner.names));
            cloner.names = FxHashMap::default();
        }
        for (space, fact, constrains) in facts {
            let fact = Fact { value: self.heap.follow(fact.value), ..fact };
            if constrains { self.record_fact(space, fact) } else { self.list_entry(space, fact, INDEPENDENT) }
        }
        cloner.threads.drain(..).for_each(|thread| self.enlist_thread(thread));
        self.spaces.cloner = Some(cloner);
        let clone = self.copy_of(original);
        let is_elsewhere = self.spaces[original].parent != self.space;
        for space in spaces {
            let copy = self.spaces[space].copy.take().unwrap_or(space);
            if self.spaces[copy].ledger().has_solvers() {
                self.arrive(copy, is_elsewhere);
            }
        }
        self.revisit();
        clone
    }

    fn copy_of(&self, space: SpaceId) -> SpaceId {
        self.spaces[space].copy.unwrap_or(space)
    }

    /// Makes the names and threads of a space's copy. A thread's copy has the same seat.
    fn allot_copies(&mut self, space: SpaceId, cloner: &mut Cloner) {
        let copy = self.copy_of(space);
        for index in 0..self.spaces[space].names.len() {
            let name = self.symbols.name();
            cloner.names.insert(self.spaces[space].names[index], name);
            self.spaces[copy].names.push(name);
        }
        for index in 0..self.spaces[space].threads.len() {
            cloner.threads.push(self.duplicate_thread(self.spaces[space].threads[index], copy));
        }
    }

    fn copy_space(&mut self, space: SpaceId, cloner: &mut Cloner) {
        let copy = self.copy_of(space);
        self.spaces[copy].root = self.copy(self.spaces[space].root, cloner);
        for index in 0..self.spaces[space].choices.len() {
            let choice = self.spaces[space].choices[index];
            let decision = self.copy(choice.decision, cloner);
            self.spaces[copy].choices.push(Choice { decision, ..choice });
        }
        if let Some(verdict) = self.spaces[space].verdict {
            self.spaces[copy].verdict = Some(self.copy(verdict, cloner));
            self.spaces[copy].is_trial = self.spaces[space].is_trial;
        }
        if let size @ ((1.., _) | (_, 1..)) = self.spaces[space].ledger().size() {
            self.spaces[copy].ledger_mut().reserve_like(size);
            cloner.facts.extend(self.spaces[space].ledger().entries().map(|it| (copy, it.fact, it.constrains())));
        }
        if self.spaces[space].ledger().has_solvers() {
            self.copy_solvers(space, copy, cloner);
        }
        for index in 0..self.spaces[copy].threads.len() {
            self.rewrite_thread(self.spaces[copy].threads[index], |machine, word| machine.copy(word, cloner));
        }
    }

    fn copy_solvers(&mut self, space: SpaceId, copy: SpaceId, cloner: &mut Cloner) {
        let solvers = self.spaces[space].ledger().solvers().map(|(system, solver)| (system, solver.duplicate()));
        for (system, mut solver) in solvers.collect::<SmallVec<[_; 2]>>() {
            solver.trace(&mut |word| *word = self.copy(*word, cloner));
            self.count_bytes(solver.bytes());
            self.spaces[copy].ledger_mut().replace_solver(system, Some(solver));
        }
    }

    /// Copies all that the copies refer to. Returns the facts to tell of them.
    fn copy_reachable(&mut self, cloner: &mut Cloner) -> Vec<Told> {
        let mut facts = Vec::new();
        loop {
            while cloner.scanned < self.heap.top() {
                let (index, word) = (cloner.scanned, self.heap[cloner.scanned]);
                cloner.scanned += 1;
                if word.is(Kind::Unbound) {
                    // A variable's copy has its new home already.
                    cloner.scanned += 1;
                } else if word.tag() != INT {
                    let copy = self.copy(word, cloner);
                    self.heap.overwrite(index, copy);
                }
            }
            let Some((space, mut fact, constrains)) = cloner.facts.pop() else { return facts };
            for word in [&mut fact.var, &mut fact.value].into_iter().chain(fact.aspect.key_mut()) {
                *word = self.copy(*word, cloner);
            }
            facts.push((space, fact, constrains));
        }
    }

    #[inline(always)]
    fn copy(&mut self, word: Value, cloner: &mut Cloner) -> Value {
        if word.is_pointer() {
            if word.index() < cloner.birth {
                word
            } else {
                self.forwarded(word).unwrap_or_else(|| self.copy_object(word, cloner))
            }
        } else if may_differ(word) {
            self.copy_immediate(word, cloner)
        } else {
            word
        }
    }

    /// The copy of an object, if it has one yet.
    #[inline(always)]
    fn forwarded(&self, pointer: Value) -> Option<Value> {
        let first = self.heap[pointer.index()];
        first.is(Kind::Forward).then(|| Value::pointer(pointer.tag(), first.payload() as usize))
    }

    #[inline]
    fn copy_immediate(&mut self, word: Value, cloner: &mut Cloner) -> Value {
        if let Some(space) = word.as_space() {
            self.copy_of(space).into()
        } else if let Some(thread) = word.as_thread().map(|thread| &self.scheduler[thread]) {
            let copy = self.spaces[thread.space()].copy.filter(|_| !thread.has_ended());
            copy.map_or(word, |space| self.spaces[space].threads[thread.seat()].into())
        } else if word.is(Kind::Hole) {
            let (record, field) = word.hole_parts();
            Value::hole(self.copy(record, cloner), field)
        } else if let Some(native) = self.as_native(word) {
            let is_mutable = matches!(native, Native::Foreign(foreign) if foreign.0.is_mutable());
            if is_mutable { self.native(native.clone()) } else { word }
        } else if cloner.names.is_empty() {
            word
        } else {
            cloner.names.get(&word).copied().unwrap_or(word)
        }
    }

    /// Copies an object's own words, unless it is global. What they refer to is copied when the scan reaches them.
    fn copy_object(&mut self, mut pointer: Value, cloner: &mut Cloner) -> Value {
        loop {
            let (index, first) = (pointer.index(), self.heap[pointer.index()]);
            if pointer.is_compound() && cloner.credit > 0 && cloner.may_share && cloner.names.is_empty() {
                let mut allowance = GLANCE;
                if is_ground(&self.heap, pointer, cloner.birth, &mut allowance) {
                    return pointer;
                }
                cloner.credit -= GLANCE - allowance;
            }
            cloner.credit += 1;
            let copy = Value::pointer(pointer.tag(), self.heap.top());
            if pointer.is_cons() {
                self.heap.pair(pointer.tag(), first, self.heap[index + 1]);
            } else if pointer.tag() == RECORD || (pointer.tag() == OBJECT && !first.kind().is_some_and(Kind::is_entity))
            {
                self.heap.duplicate(index, 1 + first.size());
            } else {
                let home = self.home_of(pointer);
                let Some(home) = self.spaces[home].copy else { return pointer };
                if pointer.tag() == OBJECT {
                    self.heap.duplicate(index, 1 + first.size());
                    self.heap.overwrite(copy.index() + 1, home.into());
                } else if first.is(Kind::Unbound) {
                    self.copy_variable(pointer, home, cloner);
                } else if first.is_var() && first.index() >= cloner.birth && self.forwarded(first).is_none() {
                    pointer = first;
                    continue;
                } else {
                    return self.copy(first, cloner);
                }
            }
            if !cloner.names.is_empty() && matches!(pointer.tag(), RECORD | OBJECT) {
                cloner.keyed.push(copy);
            }
            cloner.trail.push((index, first));
            self.heap.overwrite(index, Value::immediate(Kind::Forward, copy.index() as u64));
            if pointer.tag() == OBJECT && first.is(Kind::Object) {
                // The one record that changes must not be shared, whatever it holds now.
                let credit = std::mem::take(&mut cloner.credit);
                self.copy(self.slot(copy, ObjectSlot::Attributes as usize), cloner);
                cloner.credit = credit;
            }
            return copy;
        }
    }

    /// Copies a variable with its extent. The rest of its annex is built anew from the facts and threads of the copy.
    fn copy_variable(&mut self, var: Value, home: SpaceId, Cloner { names, facts, .. }: &mut Cloner) {
        let rename = |label: Value| if names.is_empty() { label } else { names.get(&label).copied().unwrap_or(label) };
        let watchers = self.copy_annex((var, home), rename, |fact| facts.push((home, fact, true)));
        self.heap.pair(VAR, watchers.with_flags_of(self.heap[var.index()]), home.into());
    }

    /// Gives a copied record or dictionary the new names as its label and features.
    fn rename_features(&mut self, copy: Value, names: &FxHashMap<Value, Value>) {
        let renamed = |word: Value| names.get(&word).copied().unwrap_or(word);
        if self.heap.holds(copy, Kind::Dictionary) || self.heap.holds(copy, Kind::WeakDictionary) {
            self.rehash(copy, self.dictionary_len(copy));
        } else if copy.tag() == RECORD
            && self.symbols.shape(self.heap[copy.index()]).symbols().any(|word| names.contains_key(&word))
        {
            let fields =
                self.entries(copy).into_iter().map(|(feature, field)| (crate::Feature(renamed(feature.0)), field));
            let rebuilt = self.record(renamed(self.label(copy)), fields.collect());
            for offset in 0..self.heap.extent(rebuilt) {
                self.heap.overwrite(copy.index() + offset, self.heap[rebuilt.index() + offset]);
            }
        }
    }
}
