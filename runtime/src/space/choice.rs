//! Choices: a thread offers alternatives and waits, and whoever holds its space commits to some of them.
//!
//! Only the oldest choice of a stable space is on offer. One with a single alternative left is decided at once.

use super::{SpaceId, Status};
use crate::store::{SystemId, Teller, Watchers};
use crate::{Machine, Outcome, Reason, ThreadId, Value};

/// `decision` gets the number of one of the alternatives `first..=last`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    pub decision: Value,
    pub first: u32,
    pub last: u32,
    /// The system whose distribution it is, if it is one. That is decided only when it has no more to offer.
    pub distributor: Option<SystemId>,
}

impl Machine {
    /// Adds a choice to the current space, and returns the future that a commit binds.
    pub fn offer_choice(&mut self, alternatives: u32) -> Value {
        let decision = self.future_in(self.space);
        self.trace_role(decision, Reason::Space);
        if self.space != SpaceId::ROOT {
            self.spaces[self.space].choices.push(Choice { decision, first: 1, last: alternatives, distributor: None });
            self.pacing.borrow(size_of::<Choice>());
        }
        decision
    }

    /// Adds a *distribution* to the current space: a choice of two alternatives that a system offers again and again.
    /// Returns a future that becomes 1 when it has none left, or 0 if the space is merged before that.
    pub fn offer_distribution(&mut self, system: SystemId) -> Value {
        let decision = self.offer_choice(2);
        self.spaces[self.space].choices.last_mut().into_iter().for_each(|choice| choice.distributor = Some(system));
        decision
    }

    /// The system whose distribution is a space's oldest choice.
    #[inline]
    pub fn distributor(&self, space: SpaceId) -> Option<SystemId> {
        self.spaces[space].choices.first()?.distributor
    }

    /// A thread that waits for a space's oldest choice.
    pub fn chooser(&self, space: SpaceId) -> Option<ThreadId> {
        let decision = self.spaces[space].choices.first()?.decision;
        self.threads_in(space).iter().copied().find(|&thread| self.awaited_variables(thread).contains(&decision))
    }

    /// The decision of a stable space's choice and the thread that waits for it, if nothing else could ever act on the
    /// space: it has no other choice, no child and no entry.
    #[inline]
    pub(crate) fn lone_choice(&self, space: SpaceId) -> Option<(Value, ThreadId)> {
        let space = &self.spaces[space];
        let [Choice { decision, first: 1, distributor: None, .. }] = space.choices[..] else { return None };
        let Watchers::One(ticket) = Watchers::of(self.heap[decision.index()]) else { return None };
        let is_alone = space.children.is_empty() && space.ledger().size().0 == 0;
        (is_alone && ticket.is_current(&self.scheduler) && !self.is_held(ticket.thread))
            .then_some((decision, ticket.thread))
    }

    pub(super) fn cancel_distributions(&mut self, space: SpaceId) {
        let cancelled = self.spaces[space].choices.extract_if(.., |choice| choice.distributor.is_some());
        for choice in cancelled.collect::<Vec<Choice>>() {
            self.bind_future(choice.decision, Value::small(0));
        }
    }

    /// Takes back a choice of the current space, if it is still open.
    pub fn withdraw_choice(&mut self, decision: Value) {
        self.spaces[self.space].choices.retain(|choice| choice.decision != decision);
    }

    /// Once a space is stable, keeps only the alternatives `first..=last` of its oldest choice.
    pub fn commit(&mut self, space: SpaceId, first: i64, last: i64) -> Outcome<()> {
        self.admit(space)?;
        let count = match self.await_status(space)? {
            Status::Alternatives(count) => i64::from(count),
            Status::Failed => return Ok(()),
            _ => return Err(self.kernel_error("spaceNoChoice", &[space.into()])),
        };
        self.commit_stable(space, first, last, count)
    }

    /// Commits a space that is known to be stable, with so many alternatives.
    #[inline]
    pub(crate) fn commit_stable(&mut self, space: SpaceId, first: i64, last: i64, count: i64) -> Outcome<()> {
        self.spaces.counts.committed += 1;
        if first > last {
            self.fail_space(space);
            return Ok(());
        }
        if first < 1 || last > count {
            let range = [Some(first), (first != last).then_some(last), Some(count)].into_iter().flatten();
            let details = Vec::from_iter([space.into()].into_iter().chain(range.map(Value::small)));
            return Err(self.kernel_error("spaceAltRange", &details));
        }
        if let Some(system) = self.distributor(space) {
            self.trace(|machine, tracer| tracer.space_committed(machine, space, first as u32, last as u32));
            let branch = |machine: &mut Machine| machine.system(system).branch(machine, space, first as u32);
            if first == last && self.tell_with(space, Teller::Store, branch).is_err() {
                self.fail_space(space);
            }
            return Ok(());
        }
        let choice = &mut self.spaces[space].choices[0];
        (choice.first, choice.last) = (choice.first + first as u32 - 1, choice.first + last as u32 - 1);
        let Choice { first, last, .. } = *choice;
        self.trace(|machine, tracer| tracer.space_committed(machine, space, first, last));
        if first == last {
            self.decide(space);
        }
        Ok(())
    }

    /// Takes the one alternative that is left of a space's oldest choice.
    pub(super) fn decide(&mut self, space: SpaceId) {
        let choices = &mut self.spaces[space].choices;
        let choice = if choices.len() == 1 { choices.swap_remove(0) } else { choices.remove(0) };
        if let Some(solver) = choice.distributor.and_then(|system| self.spaces[space].ledger_mut().solver_mut(system)) {
            solver.end_distribution();
        }
        self.bind_future(choice.decision, Value::small(choice.first.into()));
        if self.spaces[space].busy == 0 {
            self.spaces.unsettle(space);
        }
    }
}
