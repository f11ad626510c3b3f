//! How an operation of the API drives its machine: within its limit on work, and with the host's channels.

use super::domains::Panics;
use super::handle::Registry;
use super::{Core, Error, ErrorKind, Machine, Progress, Result};
use crossbeam_channel::Select;
use situ_runtime::{ThreadId, Uncaught};
use situ_stdlib::host::{Drive, Host, Mishap, report};

/// The work between two looks at the limits and the channels.
const STRIDE: u64 = 20_000;
pub(super) const INTERRUPTED: &str = "the program was interrupted";

/// What an operation does when no thread can run, and when it has done its work.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Manner {
    /// Sleeps while something may yet come from outside.
    Patient,
    /// Returns.
    Eager,
    /// Returns, and takes the end of this much work for no error.
    Bounded(u64),
}

struct Operation<'a> {
    oz: &'a mut Machine,
    manner: Manner,
    /// If there is one, the exceptions of other threads are only reported.
    own: Option<ThreadId>,
    /// The machine's count of work at which it stops.
    end: u64,
}

impl Machine {
    /// Runs until `is_done`, or as its manner says.
    pub(super) fn drive(
        &mut self,
        manner: Manner,
        own: Option<ThreadId>,
        is_done: impl FnMut(&mut Core) -> bool,
    ) -> Result<Progress> {
        let allowed = if let Manner::Bounded(work) = manner { Some(work) } else { self.work_limit };
        let end = allowed.map_or(u64::MAX, |work| self.core.work().saturating_add(work));
        let outcome = Operation { oz: self, manner, own, end }.run(is_done);
        self.flush();
        outcome
    }
}

impl Operation<'_> {
    fn run(&mut self, mut is_done: impl FnMut(&mut Core) -> bool) -> Result<Progress> {
        let mut has_ended = false;
        self.attend(false)?;
        let is_busy = self.run_until(|operation| {
            has_ended = is_done(operation.machine());
            has_ended || operation.stride() == 0
        })?;
        if has_ended {
            return Ok(Progress::Busy);
        }
        if self.machine().interrupt().take() {
            return Err(self.stopped(ErrorKind::Interrupted, INTERRUPTED));
        }
        match self.manner {
            _ if !is_busy => Ok(if self.is_waiting() { Progress::Waiting } else { Progress::Idle }),
            Manner::Bounded(_) => Ok(Progress::Busy),
            _ => Err(self.stopped(ErrorKind::Work, "the program has reached its limit on work")),
        }
    }

    fn is_waiting(&mut self) -> bool {
        self.oz.core.expects_events() || self.oz.links.iter().any(|link| link.is_pending())
    }

    fn stopped(&mut self, kind: ErrorKind, message: &str) -> Error {
        Error::placed(kind, vec![report::stopped(self.machine(), message)])
    }

    /// Ends the thread that ran last, which would only stop the machine again.
    fn abort(&mut self, kind: ErrorKind, message: &str) -> Error {
        let (error, core) = (self.stopped(kind, message), self.machine());
        core.abort_thread(core.current_thread());
        core.request_collection();
        error
    }

    fn uncaught(&mut self, uncaught: &Uncaught) -> Result<()> {
        let (core, is_own) = (&mut self.oz.core, self.own.is_none_or(|own| own == uncaught.thread));
        let diagnostic = report::uncaught(core, uncaught);
        if is_own {
            let is_failure = core.has_label(uncaught.exception, "failure");
            return Err(Error::placed(
                if is_failure { ErrorKind::Failure } else { ErrorKind::Exception },
                vec![diagnostic],
            ));
        }
        core.extension::<Host>().say(&diagnostic);
        Ok(())
    }
}

impl Drive for Operation<'_> {
    type End = Error;

    fn machine(&mut self) -> &mut Core {
        &mut self.oz.core
    }

    fn stride(&self) -> u64 {
        STRIDE.min(self.end.saturating_sub(self.oz.core.work()))
    }

    fn deal_with(&mut self, mishap: Mishap) -> Result<()> {
        Err(match mishap {
            Mishap::Uncaught(uncaught) => return self.uncaught(&uncaught),
            Mishap::Interrupted => self.stopped(ErrorKind::Interrupted, INTERRUPTED),
            Mishap::OutOfMemory => self.abort(ErrorKind::Memory, "the program has reached its limit on memory"),
            Mishap::Exit(status) => match self.machine().extension::<Host>().output_error.take() {
                Some(error) => self.abort(ErrorKind::Host, &format!("the output cannot be written: {error}")),
                None => self.abort(ErrorKind::Exit(status), &format!("the program has exited with status {status}")),
            },
        })
    }

    fn attend(&mut self, _: bool) -> Result<bool> {
        Registry::of(self.machine()).release_dropped(self.machine());
        let has_moved = self.oz.pump()?;
        Panics::take(self.machine()).map_or(Ok(has_moved), Err)
    }

    fn expects_news(&mut self) -> bool {
        self.manner == Manner::Patient && self.is_waiting()
    }

    fn sleep(&mut self) -> Result<()> {
        self.oz.flush();
        if cfg!(target_family = "wasm") {
            return Ok(());
        }
        let (mut select, waker) = (Select::new(), &self.oz.wakers.1);
        select.recv(waker);
        self.oz.links.iter().for_each(|link| link.watch(&mut select));
        match self.oz.core.patience() {
            Some(patience) => _ = select.ready_timeout(patience),
            None => _ = select.ready(),
        }
        _ = waker.try_recv();
        Ok(())
    }
}
