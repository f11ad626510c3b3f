//! Into native code and out of it.
//!
//! Native code stands on the first two facts that the [inner loop](crate::vm::dispatch) does. The stack and the heap
//! may move in a helper, which then says anew where they are.

#![allow(unsafe_code)]

use super::helpers::HELPERS;
use super::profile::Observed;
use crate::store::Watchers;
use crate::vm::dispatch::HEADROOM;
use crate::vm::{Cursor, Exit};
use crate::{Kind, Machine, Outcome, Stop, Value};
use situ_native::{Compiled, Compiler, Context, Enter, FAILED, LOG_ENTRY, SETTLED, SLACK, Target};
use std::panic::resume_unwind;
use std::ptr::{self, NonNull};

/// The bytes of the processor's stack that native calls may take. Each call takes fuel, so that is how they are
/// bounded.
const STACK_BYTES: usize = 384 << 10;
const LOG_ENTRIES: usize = 1 << 12;

/// What native code writes to by its address.
#[repr(C)]
pub(super) struct Shared {
    context: Context,
    log: [[u64; 2]; LOG_ENTRIES],
}

const _: () = assert!(size_of::<[u64; 2]>() == LOG_ENTRY && SLACK <= 8 * HEADROOM / 2);

pub(super) struct Runner {
    compiler: Compiler,
    /// It owns this, but native code and the helpers reach it too.
    shared: NonNull<Shared>,
    /// The most fuel that native code gets at once, and what has been held back.
    max_fuel: u32,
    held_back: u32,
    /// What came of the step in which a helper has left native code.
    pub settled: std::thread::Result<Outcome<()>>,
}

impl Runner {
    fn new(is_checked: bool) -> Option<Runner> {
        // SAFETY: it is all integers, so it is good when zeroed.
        let shared =
            NonNull::new(unsafe { std::alloc::alloc_zeroed(std::alloc::Layout::new::<Shared>()) }.cast::<Shared>())?;
        let Some(compiler) = Compiler::new(shared.as_ptr().cast(), HELPERS, is_checked) else {
            // SAFETY: it was just allocated as a box would be.
            drop(unsafe { Box::from_raw(shared.as_ptr()) });
            return None;
        };
        // SAFETY: it is allocated, and nothing else refers to it yet.
        unsafe {
            (*shared.as_ptr()).context.log_end =
                (&raw mut (*shared.as_ptr()).log[LOG_ENTRIES - 1]).expose_provenance() as u64
        };
        Some(Runner { compiler, shared, max_fuel: u32::MAX, held_back: 0, settled: Ok(Ok(())) })
    }
}

impl Drop for Runner {
    fn drop(&mut self) {
        // SAFETY: it was allocated as a box would be, and no native code runs any more.
        drop(unsafe { Box::from_raw(self.shared.as_ptr()) });
    }
}

/// How a thread has left native code.
pub(super) enum Left {
    /// The frame that it came in with has returned.
    Returned,
    Retreated {
        owner: u32,
    },
    /// A helper has run an instruction, after which native code could not go on.
    Settled(Outcome<()>),
    /// It was never in any, and has stopped in the interpreter.
    Stopped(Exit),
}

impl Machine {
    /// Compiles the procedure whose header is at an address.
    pub(super) fn translate(&mut self, header: u32, name: &str, is_general: bool) -> Option<Compiled> {
        let Some(mut runner) = self.tiers.runner.take().or_else(|| Runner::new(self.tiers.is_eager)) else {
            self.tiers.from = u64::MAX;
            return None;
        };
        let Machine { code, tiers, heap, symbols, builtins, .. } = self;
        let compiled =
            runner.compiler.compile(&mut Observed { code, tiers, heap, symbols, builtins }, header, name, is_general);
        let depth = compiled.as_ref().map_or(u32::MAX, |compiled| (STACK_BYTES / compiled.stack_bytes).max(1) as u32);
        runner.max_fuel = runner.max_fuel.min(depth);
        self.tiers.runner = Some(runner);
        compiled
    }

    #[inline(always)]
    pub(super) fn runner(&mut self) -> &mut Runner {
        self.tiers.runner.as_mut().expect("native code has a runner")
    }

    /// Runs native code from the entry for the cursor. The heap has its headroom.
    #[inline(always)]
    pub(super) fn run_native(&mut self, target: Target) -> Left {
        let Runner { shared, max_fuel, held_back: outer, .. } = *self.runner();
        let shared = shared.as_ptr();
        // SAFETY: the code was compiled for this machine from verified bytecode, and the cursor is at that entry with
        // whole frames. The machine is not touched until it returns, but through the address that it has been given.
        let (has_returned, exit) = unsafe {
            let enter = std::mem::transmute::<*const (), Enter>(ptr::with_exposed_provenance(
                self.runner().compiler.enter() as usize,
            ));
            self.hand_to(shared, self.cursor.base, max_fuel);
            (enter(target.code, target.detail.into()) != 0, (*shared).context.exit)
        };
        if has_returned || (exit != SETTLED && exit != FAILED) {
            // SAFETY: native code has left its four in the context.
            unsafe { self.take_from(shared) };
        }
        self.runner().held_back = outer;
        if has_returned {
            self.leave();
            Left::Returned
        } else if exit == FAILED {
            Left::Settled(Err(Stop::Fail))
        } else if exit == SETTLED {
            Left::Settled(
                std::mem::replace(&mut self.runner().settled, Ok(Ok(()))).unwrap_or_else(|panic| resume_unwind(panic)),
            )
        } else {
            self.finish_retreat(exit)
        }
    }

    #[inline]
    fn finish_retreat(&mut self, number: u64) -> Left {
        let retreat = self.tiers.runner.as_ref().expect("native code has a runner").compiler.retreat(number);
        let (owner, base) = (retreat.owner, self.cursor.base);
        self.cursor = Cursor { pc: retreat.pc, base: base + retreat.base };
        retreat.words.iter().for_each(|&(register, word)| self.stack[(base + register) as usize] = Value(word));
        if !retreat.floats.is_empty() {
            for index in retreat.floats.clone().into_iter().map(|register| (base + register) as usize) {
                self.stack[index] = self.float(f64::from_bits(self.stack[index].0));
            }
        }
        Left::Retreated { owner }
    }

    /// Says where everything is, with a frame at a stack index and some fuel at most.
    ///
    /// # Safety
    /// That is the runner's, and the heap has its headroom.
    #[inline(always)]
    pub(super) unsafe fn hand_to(&mut self, shared: *mut Shared, base: u32, max_fuel: u32) {
        let address = |pointer: *const Value| pointer.expose_provenance() as u64;
        let fuel = self.fuel.min(max_fuel);
        self.runner().held_back = self.fuel - fuel;
        // SAFETY: as the caller promises. Nothing else refers to the context while Rust code runs.
        let context = unsafe {
            self.hand_fence_to(shared);
            &mut (*shared).context
        };
        let (stack, words) = (address(self.stack.as_mut_ptr()), self.heap.lend_words());
        (context.frame, context.stack_end) = (stack + 8 * u64::from(base), stack + 8 * self.stack.len() as u64);
        (context.heap, context.top) = (address(words.as_mut_ptr()), 8 * words.len() as u64);
        context.limit = (8 * words.capacity() - SLACK) as u64;
        (context.fuel, context.home) = (fuel.into(), Value::from(self.space).0);
        context.constants = address(self.code.constants.as_ptr());
        context.targets = self.tiers.targets.as_ptr().expose_provenance() as u64;
        context.machine = ptr::from_mut(self).expose_provenance() as u64;
    }

    /// Says which writes are to be logged, and empties the log.
    ///
    /// # Safety
    /// That is the runner's.
    #[inline(always)]
    pub(super) unsafe fn hand_fence_to(&mut self, shared: *mut Shared) {
        // SAFETY: as the caller promises. Nothing else refers to the context while Rust code runs.
        let (log, context) = unsafe { ((&raw mut (*shared).log).expose_provenance(), &mut (*shared).context) };
        (context.fence, context.barrier) = (8 * self.heap.fence() as u64, 8 * self.heap.barrier() as u64);
        context.log = log as u64;
    }

    /// Takes back the frame, the heap and the fuel, and does what the log asks for.
    ///
    /// # Safety
    /// That is the runner's, and native code has left its four in the context.
    #[inline(always)]
    pub(super) unsafe fn take_from(&mut self, shared: *mut Shared) {
        // SAFETY: as the caller promises. Nothing else refers to it while Rust code runs.
        let Shared { context, log } = unsafe { &*shared };
        // SAFETY: native code has written each word below its top, within the capacity.
        unsafe { self.heap.lend_words().set_len(context.top as usize / 8) };
        self.cursor.base = ((context.frame as usize - self.stack.as_ptr().addr()) / 8) as u32;
        self.fuel = context.fuel as u32 + self.runner().held_back;
        if context.log as usize != log.as_ptr().addr() {
            self.work_off(&log[..(context.log as usize - log.as_ptr().addr()) / LOG_ENTRY]);
        }
    }

    fn work_off(&mut self, log: &[[u64; 2]]) {
        for &[offset, before] in log {
            let (index, before) = (offset as usize / 8, Value(before));
            self.heap.note_write(index, before, self.heap[index]);
            if let (true, Watchers::One(ticket)) = (before.is(Kind::Unbound), Watchers::of(before)) {
                self.wake_only(ticket);
            }
        }
    }
}
