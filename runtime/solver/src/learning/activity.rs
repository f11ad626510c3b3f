//! What to decide next: the variable that has been in the most conflicts of late, towards the value that it last had.

use super::literal::{Lit, View};
use super::trail::Trail;

const ABSENT: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// A truth value that the encoding has brought in.
    Truth,
    Number,
    /// Whether a number has a value. Until it is in a conflict, it is quicker to decide the number.
    Value,
    /// A task's start, which is best early.
    Start,
    /// It mostly follows from the others, so it comes last, with its least value.
    Dependent,
}

#[derive(Clone, Copy)]
struct Standing {
    score: f64,
    /// Its index in the heap.
    place: u32,
    role: Role,
    /// The value that it last had.
    phase: i32,
    /// Its latest conflict was about whether it is at least this.
    pivot: i32,
}

#[derive(Clone)]
pub(super) struct Activity {
    standings: Vec<Standing>,
    /// It has at least the variables that are not fixed, the highest score first.
    heap: Vec<u32>,
    increment: f64,
}

impl Default for Activity {
    fn default() -> Activity {
        Activity { standings: Vec::new(), heap: Vec::new(), increment: 1.0 }
    }
}

impl Role {
    /// A score that is less than any conflict gives.
    fn score(self) -> f64 {
        match self {
            Role::Truth => 2e-9,
            Role::Number | Role::Start => 1e-9,
            Role::Value => 5e-10,
            Role::Dependent => -1.0,
        }
    }
}

impl Activity {
    pub fn add_variable(&mut self, min: i64, role: Role) {
        self.standings.push(Standing { score: role.score(), place: ABSENT, role, phase: min as i32, pivot: 0 });
        self.insert(self.standings.len() - 1);
    }

    pub fn role(&self, view: View) -> Role {
        self.standings[view.variable()].role
    }

    pub fn score(&self, view: View) -> f64 {
        self.standings[view.variable()].score
    }

    pub fn set_role(&mut self, view: View, role: Role) {
        self.standings[view.variable()].role = role;
        self.set_score(view.variable(), role.score());
    }

    pub fn set_phase(&mut self, view: View, value: i64) {
        self.standings[view.variable()].phase = (view.sign() * value) as i32;
    }

    /// Forgets all conflicts, and puts the variables of each role in another order.
    pub fn shuffle(&mut self, random: &mut fastrand::Rng) {
        for variable in 0..self.standings.len() {
            self.set_score(variable, self.standings[variable].role.score() * (1.0 + random.f64() / 2.0));
        }
    }

    fn set_score(&mut self, variable: usize, score: f64) {
        self.standings[variable].score = score;
        if self.standings[variable].place != ABSENT {
            self.rise(self.standings[variable].place as usize);
            self.sink(self.standings[variable].place as usize);
        }
    }

    /// A literal has had a part in a conflict.
    #[inline]
    pub fn bump(&mut self, lit: Lit) {
        let standing = &mut self.standings[lit.view.variable()];
        if standing.role == Role::Dependent {
            return;
        }
        standing.pivot = if lit.view.sign() > 0 { lit.bound } else { (!lit).bound };
        standing.score += self.increment;
        let place = standing.place;
        if place != ABSENT {
            self.rise(place as usize);
        }
    }

    /// Has all conflicts so far count for less, by a factor.
    pub fn decay(&mut self, factor: f64) {
        self.increment /= factor;
        if self.increment > 1e100 {
            self.increment *= 1e-100;
            self.standings.iter_mut().filter(|it| it.score > 0.0).for_each(|standing| standing.score *= 1e-100);
        }
    }

    /// A view is losing a lower bound.
    #[inline]
    pub fn release(&mut self, view: View, bound: i32, was_fixed: bool) {
        if was_fixed {
            self.set_phase(view, bound.into());
            self.insert(view.variable());
        }
    }

    /// The next decision, unless all variables are fixed. `guide` may know a better value than the last for one.
    pub fn choose(&mut self, trail: &Trail, guide: impl FnOnce(usize) -> Option<i64>) -> Option<Lit> {
        while trail.is_fixed(View::of(*self.heap.first()? as usize)) {
            self.standings[self.heap.swap_remove(0) as usize].place = ABSENT;
            if !self.heap.is_empty() {
                self.sink(0);
            }
        }
        let (view, Standing { role, phase, pivot, .. }) =
            (View::of(self.heap[0] as usize), self.standings[self.heap[0] as usize]);
        let (min, max, pivot) = (trail.min(view), trail.max(view), i64::from(pivot));
        let wanted = guide(view.variable()).unwrap_or(phase.into()).clamp(min, max);
        Some(match role {
            Role::Dependent => view.at_most(min),
            _ if min < pivot && pivot <= max && wanted < pivot => view.at_most(pivot - 1),
            _ if min < pivot && pivot <= max => view.at_least(pivot),
            Role::Start => view.at_most(min),
            _ if wanted < max => view.at_most(wanted),
            _ => view.at_least(max),
        })
    }

    #[inline]
    fn insert(&mut self, variable: usize) {
        if self.standings[variable].place == ABSENT {
            self.heap.push(variable as u32);
            self.rise(self.heap.len() - 1);
        }
    }

    #[inline]
    fn score_at(&self, place: usize) -> f64 {
        self.standings[self.heap[place] as usize].score
    }

    #[inline]
    fn put(&mut self, place: usize, variable: u32) {
        self.heap[place] = variable;
        self.standings[variable as usize].place = place as u32;
    }

    fn rise(&mut self, mut place: usize) {
        let (variable, score) = (self.heap[place], self.score_at(place));
        while place > 0 && self.score_at((place - 1) / 2) < score {
            self.put(place, self.heap[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        self.put(place, variable);
    }

    fn sink(&mut self, mut place: usize) {
        let (variable, score) = (self.heap[place], self.score_at(place));
        while 2 * place + 1 < self.heap.len() {
            let left = 2 * place + 1;
            let child = left + usize::from(left + 1 < self.heap.len() && self.score_at(left + 1) > self.score_at(left));
            if self.score_at(child) <= score {
                break;
            }
            self.put(place, self.heap[child]);
            place = child;
        }
        self.put(place, variable);
    }
}
