//! Running code for a debugger, so that the program cannot tell.
//!
//! It runs in a space of its own, which keeps its tells to itself and may not change the state above. It calls no builtin
//! with a lasting effect, makes nothing needed, and does not wait.

use crate::scheduler::Bookmark;
use crate::vm::{Cursor, Raising};
use crate::{Effect, Machine, Pause, SpaceCounts, SpaceId, Stop, ThreadId, Value};

/// The most steps of a probe, and the most bytes that it may add. Nothing is collected meanwhile.
const MAX_STEPS: u32 = 20_000_000;
const MAX_BYTES: usize = 256 << 20;

/// Why a call in a probe has not returned.
#[derive(Debug)]
pub enum Refusal {
    /// It would wait for this variable.
    Waits(Value),
    /// It calls this builtin, which might change the run.
    Acts(&'static str),
    /// It raises this exception.
    Raises(Value),
    /// It takes too much time or memory.
    TooMuch,
}

/// A space below another, for calls. What they have made stays good after it is dropped.
pub struct Probe<'m> {
    /// It is in that space.
    pub machine: &'m mut Machine,
    steps: u32,
    ceiling: usize,
    outer: Outer,
}

/// What is put back afterwards.
struct Outer {
    running: (ThreadId, SpaceId, Cursor, u32, bool),
    stack: Vec<Value>,
    waits: smallvec::SmallVec<[crate::store::Wait; 1]>,
    raising: Raising,
    pause: Option<Pause>,
    counts: SpaceCounts,
    bookmark: Option<Bookmark>,
}

impl Machine {
    /// Starts a probe below an active space, from the debugger.
    pub fn probe(&mut self, space: SpaceId) -> Probe<'_> {
        let outer = Outer {
            running: (self.thread, self.space, self.cursor, self.fuel, self.yielding),
            stack: std::mem::take(&mut self.stack),
            waits: std::mem::take(&mut self.waits),
            raising: self.raising.clone(),
            pause: self.pause.take(),
            counts: self.spaces.counts,
            bookmark: Some(self.scheduler.bookmark()),
        };
        self.debugging().is_probing = true;
        self.space = self.plant_space(space);
        self.thread = self.allocate_thread(self.space, Default::default());
        Probe { steps: 0, ceiling: self.memory_used() + MAX_BYTES, outer, machine: self }
    }

    /// The builtin with a lasting effect that the next instruction calls.
    fn lasting_call_ahead(&self) -> Option<&'static str> {
        let builtin = self.builtin_ahead()?;
        (self.effects[builtin] != Effect::Undoable).then(|| self.builtins[builtin].name)
    }
}

impl Probe<'_> {
    /// Calls a procedure.
    pub fn call(&mut self, procedure: Value, arguments: &[Value]) -> Result<(), Refusal> {
        let (machine, mut stack) = (&mut *self.machine, Vec::new());
        machine.cursor = machine.first_frame(&mut stack, procedure, arguments);
        machine.stack = stack;
        while machine.cursor.pc != 0 {
            self.steps += 1;
            if self.steps > MAX_STEPS || machine.memory_used() > self.ceiling || machine.interrupt().is_raised() {
                return Err(Refusal::TooMuch);
            }
            if let Some(builtin) = machine.lasting_call_ahead() {
                return Err(Refusal::Acts(builtin));
            }
            machine.fuel = 1;
            machine.begin_operation();
            match machine.step() {
                Ok(()) => {}
                Err(Stop::Wait) => return Err(Refusal::Waits(machine.forget_waits().unwrap_or_default())),
                Err(Stop::Pause) => return Err(Refusal::TooMuch),
                Err(stop) if machine.has_handler() => _ = machine.unwind(stop),
                Err(stop) => return Err(Refusal::Raises(machine.exception_of(stop).unwrap_or_default())),
            }
        }
        Ok(())
    }

    /// Calls a function.
    pub fn apply(&mut self, function: Value, arguments: &[Value]) -> Result<Value, Refusal> {
        let result = self.machine.fresh();
        self.call(function, &[arguments, &[result]].concat())?;
        Ok(self.machine.resolve(result))
    }
}

impl Drop for Probe<'_> {
    fn drop(&mut self) {
        let Probe { machine, outer, .. } = self;
        machine.stack.clear();
        if machine.is_active(machine.space) {
            machine.fail_space(machine.space);
        }
        (machine.thread, machine.space, machine.cursor, machine.fuel, machine.yielding) = outer.running;
        (machine.stack, machine.waits) = (std::mem::take(&mut outer.stack), std::mem::take(&mut outer.waits));
        (machine.raising, machine.pause) = (outer.raising.clone(), outer.pause.take());
        machine.spaces.counts = outer.counts;
        outer.bookmark.take().into_iter().for_each(|bookmark| machine.scheduler.return_to(bookmark));
        machine.debugging().is_probing = false;
    }
}
