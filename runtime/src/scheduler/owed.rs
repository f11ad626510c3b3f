//! Work that a constraint system has cut short, so that it is preempted like any other.
//!
//! Such work is always *owed* by one thread. If that is the teller, it does not get past its tell before the work is done,
//! and a failure is raised there. Otherwise it is a thread that is made for the purpose.

use super::{TICK, ThreadId};
use crate::store::{SystemId, Teller};
use crate::{Builtin, Machine, Outcome, SpaceId, Stop, builtins};

const FINISH: &[Builtin] = builtins! { "propagation" => Machine::finish_owed_work, };

impl Machine {
    /// Counts work that a builtin has done as so many calls.
    #[inline]
    pub fn count_work(&mut self, calls: u64) {
        self.fuel = self.fuel.saturating_sub(calls.try_into().unwrap_or(u32::MAX));
    }

    /// Has a system [resume](crate::system::ConstraintSystem::resume) in a space, when the scheduler has looked in.
    pub fn resume_later(&mut self, space: SpaceId, system: SystemId) {
        // What was done is worth a whole tick, however little fuel there was to pay for it with.
        self.scheduler.work += u64::from(TICK);
        if self.is_running() && space == self.space && self.owed_work().is_none_or(|owed| owed == system) {
            (self.scheduler.threads[self.thread].owed, self.fuel) = (Some(system), 0);
        } else {
            self.spawn_debtor(space, system);
        }
    }

    /// The system whose work the running thread owes.
    #[inline]
    pub fn owed_work(&self) -> Option<SystemId> {
        self.is_running().then(|| self.scheduler[self.thread].owed)?
    }

    fn spawn_debtor(&mut self, space: SpaceId, system: SystemId) {
        let finish = self.own_builtin(FINISH[0]);
        let debtor = self.spawn_in(space, finish, &[]);
        self.scheduler.threads[debtor].owed = Some(system);
    }

    /// Leaves to a new thread what one owes that is about to wait, to raise or to end.
    #[inline]
    pub(super) fn pass_on_owed_work(&mut self, thread: ThreadId) {
        if let Some(system) = self.scheduler[thread].owed {
            self.scheduler.threads[thread].owed = None;
            self.spawn_debtor(self.scheduler[thread].space, system);
        }
    }

    /// The call that a builtin goes on as if it has left work owed, which uses up its fuel.
    #[cold]
    pub(crate) fn owed_call(&mut self) -> Option<crate::Value> {
        self.owed_work()?;
        let finish = self.own_builtin(FINISH[0]);
        Some(self.list([finish]))
    }

    /// Does a part of what the running thread owes, and has the instruction tried again if that was not all.
    #[inline]
    pub(crate) fn finish_owed_work(&mut self) -> Outcome<()> {
        let Some(system) = self.owed_work() else { return Ok(()) };
        let space = self.space;
        self.scheduler.threads[self.thread].owed = None;
        self.tell_with(space, Teller::Thread, |machine| machine.system(system).resume(machine, space))?;
        if self.owed_work().is_some() { Err(Stop::Pause) } else { Ok(()) }
    }
}
