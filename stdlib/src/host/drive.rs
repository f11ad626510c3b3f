//! The one loop that drives a machine.
//!
//! A *turn* runs threads for a stride of work, deals with what has stopped them, and lets in what has come from outside.
//! Those who run machines differ only in these steps. None of them sleeps unless it is told to.

use situ_runtime::{Instant, Machine, Pause, Uncaught};
use std::time::Duration;

/// How long an idle machine sleeps before it looks for an interrupt, or for news that cannot wake it.
pub const GLANCE: Duration = Duration::from_millis(20);

/// What should follow a turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Next {
    /// Another, as some thread can run.
    Turn,
    /// A wait for news.
    Sleep,
    /// Nothing more will happen by itself.
    Done,
}

/// What stops a turn before its stride is done.
pub enum Mishap {
    /// No handler has taken an exception.
    Uncaught(Box<Uncaught>),
    /// The limit on memory is reached.
    OutOfMemory,
    /// The interrupt has been raised.
    Interrupted,
    /// The program wants to end with a status, or its output cannot be written.
    Exit(i32),
}

/// One who runs a machine.
pub trait Drive {
    /// Why it stops at once.
    type End;

    /// What it runs.
    fn machine(&mut self) -> &mut Machine;

    /// The work of the next turn.
    fn stride(&self) -> u64;

    /// Ends the run, or lets it go on.
    fn deal_with(&mut self, mishap: Mishap) -> Result<(), Self::End>;

    /// Ends each turn. Tells whether the program has got something to do.
    fn attend(&mut self, _is_idle: bool) -> Result<bool, Self::End> {
        Ok(false)
    }

    /// Whether an idle program may yet get something to do.
    fn expects_news(&mut self) -> bool {
        self.machine().expects_events()
    }

    /// Waits for [news](Drive::expects_news). It may return before there is any.
    fn sleep(&mut self) -> Result<(), Self::End> {
        self.machine().await_events(Some(Instant::now() + GLANCE));
        Ok(())
    }

    /// Runs for a short while.
    fn turn(&mut self) -> Result<Next, Self::End> {
        let stride = self.stride();
        let pause = self.machine().run(stride);
        let is_idle = matches!(pause, Pause::Idle);
        match pause {
            Pause::Idle | Pause::Budget => {}
            Pause::Uncaught(uncaught) => self.deal_with(Mishap::Uncaught(uncaught))?,
            Pause::OutOfMemory => self.deal_with(Mishap::OutOfMemory)?,
            Pause::Interrupted => self.deal_with(Mishap::Interrupted)?,
            Pause::Exit(status) => self.deal_with(Mishap::Exit(status))?,
        }
        Ok(match self.attend(is_idle)? || !is_idle {
            true => Next::Turn,
            false if self.expects_news() => Next::Sleep,
            false => Next::Done,
        })
    }

    /// Takes turns until something holds, and tells whether it does. If not, nothing more can happen.
    fn run_until(&mut self, mut is_done: impl FnMut(&mut Self) -> bool) -> Result<bool, Self::End> {
        let mut next = Next::Turn;
        while !is_done(self) {
            match next {
                // Looking may have made a variable needed.
                _ if self.machine().thread_counts().0 > 0 => {}
                Next::Turn => {}
                Next::Sleep => self.sleep()?,
                Next::Done => return Ok(false),
            }
            next = self.turn()?;
        }
        Ok(true)
    }

    /// Takes turns until nothing more can happen.
    fn run_out(&mut self) -> Result<(), Self::End> {
        self.run_until(|_| false).map(drop)
    }
}
