//! The two ways in which a host keeps a program in bounds: a limit on memory, and an interrupt.
//!
//! Both are looked at between any two builtins. One that can take far more than its arguments do, in memory or in time,
//! also looks while it runs. It then gives [`Stop::Pause`], and starts afresh if its thread is ever run again.

use crate::value::MAX_FIELD;
use crate::{Machine, Outcome, Pause, Stop};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::time::Duration;

/// Work on fewer bytes than this is over so soon that an interrupt can wait for it.
pub(crate) const BRIEF: usize = 1 << 16;
/// How often a machine that waits for a [long calculation](Interrupt::outlast) looks at its interrupt.
const GLANCE: Duration = Duration::from_millis(10);

/// A flag that any thread may raise, to make [`Machine::run`] return [`Pause::Interrupted`] soon.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// Raises it.
    pub fn raise(&self) {
        self.0.store(true, Relaxed);
    }

    /// The flag itself, for code that knows no machine.
    pub fn flag(&self) -> Arc<AtomicBool> {
        self.0.clone()
    }

    /// Whether it is raised.
    #[inline(always)]
    pub fn is_raised(&self) -> bool {
        self.0.load(Relaxed)
    }

    /// Lowers it, and tells whether it was raised.
    #[inline]
    pub fn take(&self) -> bool {
        self.is_raised() && self.0.swap(false, Relaxed)
    }

    /// Does a calculation on so many bytes, such as those of big integers, which cannot be stopped half way. A long one gets an OS
    /// thread of its own, and an interrupt leaves it to run out there.
    pub fn outlast<T: Send + 'static>(&self, bytes: usize, job: impl FnOnce() -> T + Send + 'static) -> Outcome<T> {
        if bytes < BRIEF {
            return Ok(job());
        }
        let (sender, result) = mpsc::channel();
        let (giver, taker) = mpsc::channel::<Box<dyn FnOnce() + Send>>();
        _ = std::thread::Builder::new().spawn(move || taker.into_iter().for_each(|job| job()));
        if let Err(mpsc::SendError(job)) = giver.send(Box::new(move || _ = sender.send(job()))) {
            job();
        }
        loop {
            match result.recv_timeout(GLANCE) {
                Err(mpsc::RecvTimeoutError::Timeout) if !self.is_raised() => {}
                Err(mpsc::RecvTimeoutError::Timeout) => return Err(Stop::Pause),
                received => return Ok(received.expect("a calculation does not panic")),
            }
        }
    }
}

/// What a calculation outside the heap may use.
#[derive(Clone, Debug)]
pub struct Allowance {
    /// The most bytes.
    pub memory: usize,
    /// Ends it early.
    pub interrupt: Interrupt,
}

impl Machine {
    /// The limit on its memory.
    pub fn max_memory(&self) -> usize {
        self.options.max_memory
    }

    /// Changes that limit, from its next collection on.
    pub fn set_max_memory(&mut self, bytes: usize) {
        self.options.max_memory = bytes.min(crate::machine::MAX_MEMORY);
    }

    /// The flag that interrupts it.
    pub fn interrupt(&self) -> &Interrupt {
        &self.options.interrupt
    }

    /// Both together.
    pub fn allowance(&self) -> Allowance {
        Allowance { memory: self.max_memory(), interrupt: self.interrupt().clone() }
    }

    /// An estimate of the bytes in use, garbage included.
    pub fn memory_used(&self) -> usize {
        let tables = self.scheduler.bytes() + self.spaces.bytes() + self.store.bytes() + self.natives.bytes();
        let kept = self.symbols.bytes + self.code.bytes + 16 * self.handles.len();
        8 * self.heap.top() + tables + kept + self.kept_bytes + self.pacing.outside()
    }

    /// Stops the running thread, as there is no memory for what it asks.
    pub fn out_of_memory(&mut self) -> Stop {
        self.stop_with(Pause::OutOfMemory)
    }

    /// Refuses, before it is made, a request for more bytes than the memory limit could ever allow.
    #[inline]
    pub fn reserve_bytes(&mut self, bytes: usize) -> Outcome<()> {
        if bytes <= self.options.max_memory { Ok(()) } else { Err(self.out_of_memory()) }
    }

    /// Like [`reserve_bytes`](Machine::reserve_bytes), for one object of many words, with `extra` for each elsewhere.
    #[inline]
    pub fn reserve_words(&mut self, words: usize, extra: usize) -> Outcome<()> {
        self.reserve_bytes(if words < MAX_FIELD - 8 { (8 * words).saturating_mul(1 + extra) } else { usize::MAX })
    }

    /// Counts bytes that the running operation goes through and may keep until it ends. Sharing can make them far more
    /// than the heap holds, so it is stopped when they pass the limit, or when there are many and it is interrupted.
    #[inline]
    pub fn spend(&mut self, bytes: usize) -> Outcome<()> {
        self.spent = self.spent.saturating_add(bytes);
        if self.spent < BRIEF { Ok(()) } else { self.check_spending() }
    }

    fn check_spending(&mut self) -> Outcome<()> {
        if self.interrupt().is_raised() { Err(Stop::Pause) } else { self.reserve_bytes(self.spent) }
    }

    /// Says that the host starts an operation of its own, which has [spent](Machine::spend) nothing yet.
    pub fn begin_operation(&mut self) {
        self.spent = 0;
    }

    /// Counts bytes that a library keeps for the program, until it [gives them back](Machine::give_back_bytes).
    pub fn keep_bytes(&mut self, bytes: usize) {
        self.kept_bytes += bytes;
        self.pacing.borrow(bytes);
    }

    /// Stops counting bytes that were [kept](Machine::keep_bytes).
    pub fn give_back_bytes(&mut self, bytes: usize) {
        self.kept_bytes -= bytes;
    }
}
