//! Stability, kept by counting.
//!
//! A space is *stable* when no thread in or below it can run, and nothing told above it could change that: no entry
//! and no waiting thread in or below it *depends* on a variable whose home is above it. A space counts both things for
//! itself, and each child as one. News goes up only while it changes what a parent has counted, and bad news (less to
//! do) goes up lazily, when the spaces are *settled*, by when it has often been overtaken.
//!
//! A thread that wakes keeps its dependency while it runs, which keeps unstable every space below the home that it
//! waited on. So it is charged to that home directly, and a deep thread that reads a stream touches nothing between.

use super::{Choice, SpaceId, Spaces, State};
use crate::store::{Aspect, Solver};
use crate::{Machine, Outcome, Reason, Value};

/// What has become of a space.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// It is inconsistent: its guard is disentailed.
    Failed,
    /// It has been merged into another.
    Merged,
    /// It is stable, with no threads or propagators left.
    Entailed,
    /// It is stable, with threads or propagators that nothing can wake.
    Stuck,
    /// It is stable, and its oldest choice has this many alternatives.
    Alternatives(u32),
}

impl Spaces {
    /// Counts one more runnable thread in a space.
    #[inline]
    pub fn charge(&mut self, mut id: SpaceId) {
        while id != SpaceId::ROOT {
            let space = &mut self.table[id];
            space.busy += 1;
            if std::mem::replace(&mut space.counted_busy, true) {
                return;
            }
            id = space.parent;
        }
    }

    #[inline]
    pub fn discharge(&mut self, id: SpaceId) {
        if id != SpaceId::ROOT {
            self.table[id].busy -= 1;
            if self.table[id].busy == 0 {
                self.unsettle(id);
            }
        }
    }

    /// Counts a dependency on the space at a depth, if that is above this one.
    #[inline]
    pub fn depend(&mut self, id: SpaceId, level: u32) {
        if level < self.table[id].depth() && self.table[id].reach.add(level) {
            self.unsettle(id);
        }
    }

    #[inline]
    pub fn stop_depending(&mut self, id: SpaceId, level: u32) {
        if level < self.table[id].depth() && self.table[id].reach.remove(level) {
            self.unsettle(id);
        }
    }

    pub fn unsettle(&mut self, id: SpaceId) {
        let space = &mut self.table[id];
        if id != SpaceId::ROOT && !std::mem::replace(&mut space.unsettled, true) {
            self.unsettled.push((space.depth(), space.position.serial(), id));
        }
    }
}

impl Machine {
    /// Brings all counts up to date and answers those who asked, from the deepest space up.
    #[inline]
    pub(crate) fn settle(&mut self) {
        if !self.spaces.unsettled.is_empty() {
            self.settle_all();
        }
    }

    #[inline(never)]
    fn settle_all(&mut self) {
        while let Some((.., id)) = self.spaces.unsettled.pop() {
            self.settle_one(id);
        }
    }

    fn settle_one(&mut self, id: SpaceId) {
        if self.spaces[id].busy == 0 {
            self.judge(id);
        }
        let space = &mut self.spaces[id];
        space.unsettled = false;
        if !space.is_active() {
            return;
        }
        let (parent, reach) = (space.parent, space.reach.highest());
        let counted = std::mem::replace(&mut space.counted_reach, reach);
        if counted != reach {
            self.spaces.depend(parent, reach);
            self.spaces.stop_depending(parent, counted);
        }
        if self.spaces[id].busy > 0 {
            return;
        }
        match self.settled_status(id) {
            Some(Status::Alternatives(1)) => return self.decide(id),
            Some(_) if self.spaces[id].is_trial => return self.fail_space(id),
            Some(status) => self.announce(id, status),
            None => self.report_suspended(id),
        }
        if std::mem::take(&mut self.spaces[id].counted_busy) {
            self.spaces.discharge(parent);
        }
    }

    #[inline]
    fn settled_status(&self, id: SpaceId) -> Option<Status> {
        let space = &self.spaces[id];
        Some(match (space.state, space.choices.first()) {
            (State::Failed, _) => Status::Failed,
            (State::Merged, _) => Status::Merged,
            _ if space.busy > 0 || !space.reach.is_empty() => return None,
            (_, Some(&Choice { distributor: Some(system), .. })) => {
                Status::Alternatives(1 + u32::from(space.ledger().solver(system).is_some_and(Solver::can_branch)))
            }
            (_, Some(choice)) => Status::Alternatives(choice.last - choice.first + 1),
            _ if space.threads.is_empty() && !space.ledger().solvers().any(|(_, solver)| solver.is_active()) => {
                Status::Entailed
            }
            _ => Status::Stuck,
        })
    }

    /// The status of a space other than the root, unless it is still unstable.
    #[inline]
    pub fn status(&mut self, space: SpaceId) -> Option<Status> {
        self.settle();
        self.settled_status(space)
    }

    /// The status of a space, once it has one.
    #[inline]
    pub fn await_status(&mut self, space: SpaceId) -> Outcome<Status> {
        self.status(space).map_or_else(|| self.await_verdict(space), Ok)
    }

    fn await_verdict(&mut self, space: SpaceId) -> Outcome<Status> {
        self.admit(space)?;
        let verdict = self.verdict(space);
        Err(self.wait_for(verdict, Aspect::Value))
    }

    /// The verbose status of a space, or a future that gets it when the space is stable.
    pub fn future_status(&mut self, space: SpaceId) -> Value {
        match self.status(space) {
            Some(status) => self.status_value(status),
            None => self.verdict(space),
        }
    }

    /// Like [`future_status`](Machine::future_status), but answers `suspended(Later)` as soon as nothing in the space can run.
    pub fn ask_verbose(&mut self, space: SpaceId) -> Outcome<Value> {
        if let Some(status) = self.status(space) {
            return Ok(self.status_value(status));
        }
        self.admit(space)?;
        if let Some(report) = self.spaces[space].report {
            return Ok(report);
        }
        let report = self.future_in(self.spaces[space].parent);
        self.trace_role(report, Reason::Space);
        self.spaces[space].report = Some(report);
        self.spaces.reports_pending += 1;
        self.charge_shortcuts_exactly();
        self.spaces.unsettle(space);
        self.settle();
        Ok(self.heap.follow(report))
    }

    /// A future that gets a space's status once it is stable.
    pub(crate) fn verdict(&mut self, space: SpaceId) -> Value {
        let verdict = self.spaces[space].verdict.unwrap_or_else(|| self.future_in(self.spaces[space].parent));
        if !self.spaces[space].is_trial {
            self.trace_role(verdict, Reason::Space);
        }
        *self.spaces[space].verdict.insert(verdict)
    }

    /// Answers those who wait for a space's status.
    pub(super) fn announce(&mut self, id: SpaceId, status: Status) {
        self.trace(|machine, tracer| tracer.space_reached(machine, id, status));
        self.spaces.counts.succeeded += u64::from(matches!(status, Status::Entailed | Status::Stuck));
        let space = &mut self.spaces[id];
        if space.verdict.is_none() && space.report.is_none() {
            return;
        }
        let (verdict, report) = (space.verdict.take(), space.report.take());
        self.spaces.reports_pending -= usize::from(report.is_some());
        for future in report.into_iter().chain(verdict) {
            let answer = self.status_value(status);
            self.bind_future(future, answer);
        }
    }

    fn report_suspended(&mut self, id: SpaceId) {
        if let Some(report) = self.spaces[id].report.take() {
            self.spaces.reports_pending -= 1;
            let later = self.verdict(id);
            let answer = self.tagged("suspended", &[later]);
            self.bind_future(report, answer);
        }
    }

    /// A status as `Space.askVerbose` gives it.
    pub fn status_value(&mut self, status: Status) -> Value {
        match status {
            Status::Failed => Value::FAILED,
            Status::Merged => Value::MERGED,
            Status::Entailed => self.tuple(Value::SUCCEEDED, &[Value::ENTAILED]),
            Status::Stuck => self.tuple(Value::SUCCEEDED, &[Value::STUCK]),
            Status::Alternatives(count) => self.tuple(Value::ALTERNATIVES, &[Value::small(count.into())]),
        }
    }
}
