//! Variables, clauses, precedences and rules, and the loop that propagates them all.
//!
//! Constraints are added at the root alone. If one fails there, the engine is refuted for good.

use super::activity::{Activity, Role};
use super::clauses::Clauses;
use super::literal::{Lit, View};
use super::precedences::{Precedences, refute_cycle};
use super::rules::{PRIORITIES, Rule};
use super::trail::{Conflict, Inferred, Reason, Trail};
use smallvec::SmallVec;
use std::collections::VecDeque;

/// What a variable takes in all the tables that are indexed by it.
const VARIABLE_BYTES: usize = 320;
/// After so many events in one go, and each time that those double, it looks for precedences that go round.
const SUSPICION: usize = 256;

#[derive(Clone, Default)]
pub(super) struct Engine {
    pub trail: Trail,
    pub clauses: Clauses,
    pub activity: Activity,
    precedences: Precedences,
    /// Each with whether it is in its queue.
    rules: Vec<(Rule, bool)>,
    rule_bytes: usize,
    /// By view.
    subscribers: Vec<SmallVec<[u32; 4]>>,
    queues: [VecDeque<u32>; PRIORITIES],
    /// The first event that has not been propagated, and how many have been since the last decision.
    head: usize,
    streak: usize,
    pub is_refuted: bool,
}

impl Engine {
    pub fn new() -> Engine {
        let mut engine = Engine::default();
        engine.variable(0, 0, Role::Dependent);
        engine
    }

    pub fn bytes(&self) -> usize {
        let constraints = self.clauses.bytes() + self.precedences.bytes() + self.rule_bytes;
        VARIABLE_BYTES * self.trail.variables() + self.trail.bytes() + constraints
    }

    pub fn variable(&mut self, min: i64, max: i64, role: Role) -> View {
        self.clauses.add_variable();
        self.precedences.add_variable();
        self.subscribers.extend([SmallVec::new(), SmallVec::new()]);
        self.activity.add_variable(min, role);
        self.trail.add_variable(min, max)
    }

    pub fn boolean(&mut self) -> Lit {
        self.variable(0, 1, Role::Truth).at_least(1)
    }

    /// At least one of some literals holds.
    pub fn add_clause(&mut self, literals: impl IntoIterator<Item = Lit>) {
        let mut open: SmallVec<[Lit; 8]> = literals.into_iter().filter(|&lit| !self.trail.holds(!lit)).collect();
        open.sort_unstable();
        open.dedup_by_key(|lit| lit.view);
        let is_tautology =
            open.windows(2).any(|pair| pair[0].view == -pair[1].view && pair[0].bound <= (!pair[1]).bound);
        match open[..] {
            _ if is_tautology || open.iter().any(|&lit| self.trail.holds(lit)) => {}
            [] => self.is_refuted = true,
            [only] => self.is_refuted |= self.trail.set(only, Reason::Given).is_err(),
            _ => _ = self.clauses.add(&open, 0, 0),
        }
    }

    /// At most one of some literals holds.
    pub fn add_group(&mut self, literals: &[Lit]) {
        let mut open: Vec<Lit> = literals.iter().copied().filter(|&lit| !self.trail.holds(!lit)).collect();
        open.sort_unstable();
        let twins: Vec<Lit> = open.windows(2).filter(|pair| pair[0] == pair[1]).map(|pair| pair[0]).collect();
        open.dedup();
        match open.iter().find(|&&lit| self.trail.holds(lit)) {
            Some(&chosen) => open.iter().filter(|&&lit| lit != chosen).for_each(|&lit| self.add_clause([!lit])),
            None if open.len() == 2 => self.add_clause([!open[0], !open[1]]),
            None if open.len() > 2 => self.clauses.add_group(&open),
            None => {}
        }
        twins.into_iter().for_each(|twin| self.add_clause([!twin]));
    }

    /// Under a condition, `from + distance ≤ to`. They are not one variable's two views.
    pub fn add_precedence(&mut self, condition: Lit, from: View, distance: i64, to: View) {
        let trail = &mut self.trail;
        if from == to {
            self.add_clause([!condition, if distance <= 0 { Lit::TRUE } else { Lit::FALSE }]);
        } else if !trail.holds(!condition) && trail.max(from) + distance > trail.min(to) {
            self.is_refuted |= self.precedences.add(trail, condition, from, distance, to).is_err();
        }
    }

    /// Adds a rule that runs now, and when the lower bound of one of some views rises.
    pub fn add_rule(&mut self, rule: Rule, views: impl IntoIterator<Item = View>) {
        let number = self.rules.len() as u32;
        for view in views {
            self.subscribers[view.index()].push(number);
            self.rule_bytes += 32;
        }
        self.rule_bytes += size_of::<Rule>() + rule.extra_bytes();
        self.queues[rule.priority()].push_back(number);
        self.rules.push((rule, true));
    }

    /// Propagates until nothing is due, or until the effort reaches an end.
    pub fn propagate(&mut self, end: u64) -> Inferred {
        while self.trail.effort < end {
            if let Some(&event) = self.trail.events.get(self.head) {
                (self.head, self.streak) = (self.head + 1, self.streak + 1);
                if self.streak >= SUSPICION && self.streak.is_power_of_two() {
                    refute_cycle(&mut self.trail, self.head - 1)?;
                }
                self.clauses.propagate(&mut self.trail, event)?;
                self.precedences.propagate(&mut self.trail, event)?;
                for &number in &self.subscribers[event.view.index()] {
                    let (rule, is_queued) = &mut self.rules[number as usize];
                    if !std::mem::replace(is_queued, true) {
                        self.queues[rule.priority()].push_back(number);
                    }
                }
                continue;
            }
            if self.trail.level() == 0 {
                self.trail.forget_root_events();
                self.head = 0;
            }
            let Some(number) = self.queues.iter_mut().find_map(VecDeque::pop_front) else { break };
            let (rule, is_queued) = &mut self.rules[number as usize];
            *is_queued = false;
            rule.propagate(&mut self.trail)?;
        }
        Ok(())
    }

    pub fn is_at_fixpoint(&self) -> bool {
        self.head == self.trail.events.len() && self.queues.iter().all(VecDeque::is_empty)
    }

    /// At a fixpoint, opens a level with a literal that is not false.
    pub fn decide(&mut self, lit: Lit) {
        self.trail.open_level();
        self.streak = 0;
        _ = self.trail.set(lit, Reason::Given);
    }

    /// Goes back to a level, if it is past that. Each level below the last was left at its fixpoint.
    pub fn backtrack(&mut self, level: usize) {
        if level >= self.trail.level() {
            return;
        }
        self.trail.backtrack(level, |view, bound, was_fixed| self.activity.release(view, bound, was_fixed));
        (self.head, self.streak) = (self.trail.events.len(), 0);
        let queued = self.queues.iter_mut().flat_map(|queue| queue.drain(..));
        queued.for_each(|number| self.rules[number as usize].1 = false);
    }

    /// At the root's fixpoint, drops what holds there, and all but so many of the learned clauses.
    pub fn reduce(&mut self, kept: usize) {
        self.clauses.reduce(&self.trail, kept);
        self.precedences.reduce(&self.trail);
    }

    /// Adds literals that imply another by a reason, and that have held before a position.
    #[inline]
    pub fn explain(&self, lit: Lit, reason: Reason, position: usize, premises: &mut Vec<Lit>) {
        match reason {
            Reason::Given => {}
            Reason::Literal(only) => premises.push(only),
            Reason::Pair(first, second) => premises.extend([first, second]),
            Reason::Clause(place) => {
                premises.extend(self.clauses.literals(place).iter().filter(|it| it.view != lit.view).map(|&it| !it))
            }
            Reason::Precedence(condition, from, distance) => {
                premises.extend([condition, from.at_least(i64::from(lit.bound) - i64::from(distance))])
            }
            Reason::Sum(number, term) => self.trail.cited(number).explain(&self.trail, lit, term, position, premises),
            Reason::Stored(start, end) => premises.extend_from_slice(self.trail.stored(start, end)),
        }
    }

    /// Adds literals that all hold, though they cannot.
    pub fn explain_conflict(&self, Conflict(lit, reason): Conflict, premises: &mut Vec<Lit>) {
        // These reasons can be had for less, if less is enough.
        let is_graded = match reason {
            Reason::Precedence(..) => true,
            Reason::Sum(number, term) => (term as usize) < self.trail.cited(number).terms.len(),
            _ => false,
        };
        let lit = if is_graded { !self.trail.floor(-lit.view) } else { lit };
        self.explain(lit, reason, self.trail.events.len(), premises);
        premises.push(!lit);
    }
}
