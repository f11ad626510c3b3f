//! Clauses, each watched by two of its literals, and groups of literals of which at most one holds.
//!
//! A clause has at most one literal of a view. The clauses lie end to end, and are only ever dropped at the root, where
//! no reason refers to them.

use super::literal::{Lit, View};
use super::trail::{Event, Inferred, Reason, Trail};
use tiny_sort::stable::sort_by_key;

/// In place of a clause: its one other literal is in the watch. With a smaller number from `GROUP` on, it is a group.
const BINARY: u32 = u32::MAX;
const GROUP: u32 = 1 << 31;

/// A clause that joins so few levels is kept for as long as there is room.
const PRECIOUS: u32 = 2;

/// It is due when its view reaches the threshold.
#[derive(Clone, Copy)]
struct Watch {
    threshold: i32,
    clause: u32,
    /// Another literal of the clause. If that holds, there is no need to look.
    blocker: Lit,
}

/// What stands before a clause's literals, in the room of two. The fourth word is the place where a watch was last found.
#[derive(Clone, Copy)]
struct Header {
    length: u32,
    /// How many levels it joined when it was learned, or 0 if it is part of the problem.
    glue: u32,
    /// The number of the conflict that last needed it.
    used: u32,
}

const HEADER: usize = 2;

#[derive(Clone, Default)]
pub(super) struct Clauses {
    words: Vec<Lit>,
    /// By view.
    watches: Vec<Vec<Watch>>,
    watch_count: usize,
    groups: Vec<Box<[Lit]>>,
    /// How many learned clauses there are, and their bytes.
    pub learned: usize,
    pub learned_bytes: usize,
}

impl Clauses {
    pub fn add_variable(&mut self) {
        self.watches.extend([Vec::new(), Vec::new()]);
    }

    pub fn bytes(&self) -> usize {
        size_of::<Lit>() * self.words.capacity() + 2 * size_of::<Watch>() * self.watch_count
    }

    fn header(&self, place: usize) -> Header {
        let (first, second) = (self.words[place], self.words[place + 1]);
        Header { length: first.view.0, glue: first.bound as u32, used: second.view.0 }
    }

    #[inline]
    pub fn literals(&self, place: u32) -> &[Lit] {
        &self.words[place as usize + HEADER..][..self.words[place as usize].view.0 as usize]
    }

    pub fn touch(&mut self, place: u32, conflict: u64) {
        self.words[place as usize + 1].view = View(conflict as u32);
    }

    /// Has something looked at when a literal comes to hold.
    fn watch(&mut self, lit: Lit, clause: u32, blocker: Lit) {
        self.watch_count += 1;
        self.watches[lit.view.index()].push(Watch { threshold: lit.bound, clause, blocker });
    }

    /// Adds a clause that is watched by its first two literals. Gives the reason for the first.
    pub fn add(&mut self, literals: &[Lit], glue: u32, conflict: u64) -> Reason {
        let place = if literals.len() == 2 && glue == 0 { BINARY } else { self.words.len() as u32 };
        self.watch(!literals[0], place, literals[1]);
        self.watch(!literals[1], place, literals[0]);
        if place == BINARY {
            return Reason::Literal(!literals[1]);
        }
        self.words.push(Lit { view: View(literals.len() as u32), bound: glue as i32 });
        self.words.push(Lit { view: View(conflict as u32), bound: 2 });
        self.words.extend_from_slice(literals);
        if glue > 0 {
            self.learned += 1;
            self.learned_bytes += 2 * (size_of_val(literals) + 3 * size_of::<Watch>());
        }
        Reason::Clause(place)
    }

    /// Adds a group of different literals, none of which holds yet.
    pub fn add_group(&mut self, literals: &[Lit]) {
        let number = GROUP + self.groups.len() as u32;
        literals.iter().for_each(|&lit| self.watch(lit, number, Lit::FALSE));
        self.groups.push(literals.into());
    }

    pub fn propagate(&mut self, trail: &mut Trail, Event { view, old, new, .. }: Event) -> Inferred {
        let mut watches = std::mem::take(&mut self.watches[view.index()]);
        let (mut next, mut outcome) = (0, Ok(()));
        trail.effort += 1 + watches.len() as u64 / 4;
        while let (Some(watch), Ok(())) = (watches.get_mut(next), outcome) {
            next += 1;
            let Watch { threshold, clause, blocker } = *watch;
            if threshold <= old || threshold > new || trail.holds(blocker) {
                continue;
            }
            let cause = Lit { view, bound: threshold };
            outcome = match clause {
                BINARY => trail.set(blocker, Reason::Literal(cause)),
                GROUP.. => {
                    let group = &self.groups[(clause - GROUP) as usize];
                    trail.effort += group.len() as u64;
                    group
                        .iter()
                        .filter(|&&lit| lit != cause)
                        .try_for_each(|&lit| trail.set(!lit, Reason::Literal(cause)))
                }
                _ => {
                    let (start, length) = (clause as usize + HEADER, self.words[clause as usize].view.0 as usize);
                    let (header, literals) = self.words[start - 1..start + length].split_at_mut(1);
                    if literals[0] == !cause {
                        literals.swap(0, 1);
                    }
                    let first = literals[0];
                    watch.blocker = first;
                    if trail.holds(first) {
                        continue;
                    }
                    // The search goes round from where the last has ended, as those before were false a moment ago.
                    let (last, is_spare) = (header[0].bound as usize, |&place: &usize| !trail.holds(!literals[place]));
                    let spare = (last..length).find(is_spare).or_else(|| (2..last).find(is_spare));
                    trail.effort += 6 + length as u64 / 8;
                    let Some(spare) = spare else {
                        outcome = trail.set(first, Reason::Clause(clause));
                        continue;
                    };
                    header[0].bound = spare as i32;
                    literals.swap(1, spare);
                    let watched = !literals[1];
                    self.watches[watched.view.index()].push(Watch { threshold: watched.bound, clause, blocker: first });
                    next -= 1;
                    watches.swap_remove(next);
                    Ok(())
                }
            };
        }
        self.watches[view.index()] = watches;
        outcome
    }

    /// At the root's fixpoint, drops what holds there, and all but so many of the learned clauses.
    pub fn reduce(&mut self, trail: &Trail, kept: usize) {
        let mut places = Vec::new();
        let mut place = 0;
        while place < self.words.len() {
            if !self.literals(place as u32).iter().any(|&lit| trail.holds(lit)) {
                places.push((self.header(place), place));
            }
            place += HEADER + self.header(place).length as usize;
        }
        // Those of the problem come first, then the precious ones, and then the rest by when they were last of use.
        sort_by_key(&mut places, |(header, _)| (header.glue.min(PRECIOUS + 1).div_ceil(PRECIOUS), !header.used));
        places.truncate(places.partition_point(|(header, _)| header.glue == 0) + kept);
        sort_by_key(&mut places, |&(_, place)| place);

        for (view, watches) in (0..).map(View).zip(&mut self.watches) {
            watches.retain(|watch| {
                watch.clause >= GROUP
                    && trail.is_open(Lit { view, bound: watch.threshold })
                    && !trail.holds(watch.blocker)
            });
            watches.shrink_to(2 * watches.len() + 16);
        }
        self.watch_count = self.watches.iter().map(Vec::len).sum();
        (self.learned, self.learned_bytes) = (0, 0);
        let (words, mut open) = (std::mem::take(&mut self.words), Vec::new());
        for (Header { length, glue, used }, place) in places {
            open.clear();
            open.extend(words[place + HEADER..][..length as usize].iter().filter(|&&lit| !trail.holds(!lit)));
            self.add(&open, glue, used.into());
        }
    }
}
