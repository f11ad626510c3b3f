//! Into native code and out of it, and the helpers that it calls.
//!
//! Native code stands on the first two facts that the [inner loop](crate::vm::dispatch) does. The stack and the heap may
//! move in a helper, which then says anew where they are.

#![allow(unsafe_code)]

use super::profile::Observed;
use crate::store::{Miss, Watchers};
use crate::value::{Kind, RECORD};
use crate::vm::call::CallSite;
use crate::vm::code::{address_of, link_parts};
use crate::vm::dispatch::HEADROOM;
use crate::vm::{Cursor, Exit};
use crate::{Feature, Machine, ObjectSlot, Outcome, Stop, Value};
use situ_bytecode::{Instruction, Reg};
use situ_native::{Compiled, Compiler, Context, Course, Enter, Helpers, LOG_ENTRY, NOTHING, SETTLED, SLACK, Target};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::ptr::{self, NonNull};

/// The bytes of the processor's stack that native calls may take. Each call takes fuel, so that is how they are bounded.
const STACK_BYTES: usize = 384 << 10;
const LOG_ENTRIES: usize = 1 << 12;

/// What native code writes to by its address.
#[repr(C)]
struct Shared {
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
    settled: std::thread::Result<Outcome<()>>,
}

impl Runner {
    fn new(is_checked: bool) -> Option<Runner> {
        // SAFETY: it is all integers, so it is good when zeroed.
        let shared =
            NonNull::new(unsafe { std::alloc::alloc_zeroed(std::alloc::Layout::new::<Shared>()) }.cast::<Shared>())?;
        let Some(compiler) = Compiler::new(
            shared.as_ptr().cast(),
            Helpers { step, look_up, item, adjoin, equal, unify, method },
            is_checked,
        ) else {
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
    fn runner(&mut self) -> &mut Runner {
        self.tiers.runner.as_mut().expect("native code has a runner")
    }

    /// Runs native code from the entry for the cursor. The heap has its headroom.
    #[inline(always)]
    pub(super) fn run_native(&mut self, target: Target) -> Left {
        let Runner { shared, max_fuel, held_back: outer, .. } = *self.runner();
        let shared = shared.as_ptr();
        // SAFETY: the code was compiled for this machine from verified bytecode, and the cursor is at that entry with whole
        // frames. The machine is not touched until it returns, but through the address that it has been given.
        let (has_returned, exit) = unsafe {
            let enter = std::mem::transmute::<*const (), Enter>(ptr::with_exposed_provenance(
                self.runner().compiler.enter() as usize,
            ));
            self.hand_to(shared, self.cursor.base, max_fuel);
            (enter(target.code, target.detail.into()) != 0, (*shared).context.exit)
        };
        if has_returned || exit != SETTLED {
            // SAFETY: native code has left its four in the context.
            unsafe { self.take_from(shared) };
        }
        self.runner().held_back = outer;
        if has_returned {
            self.leave();
            Left::Returned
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
    unsafe fn hand_to(&mut self, shared: *mut Shared, base: u32, max_fuel: u32) {
        let address = |pointer: *const Value| pointer.expose_provenance() as u64;
        let fuel = self.fuel.min(max_fuel);
        self.runner().held_back = self.fuel - fuel;
        // SAFETY: as the caller promises. Nothing else refers to the context while Rust code runs.
        let (log, context) = unsafe { ((&raw mut (*shared).log).expose_provenance(), &mut (*shared).context) };
        let (stack, words) = (address(self.stack.as_mut_ptr()), self.heap.lend_words());
        (context.frame, context.stack_end) = (stack + 8 * u64::from(base), stack + 8 * self.stack.len() as u64);
        (context.heap, context.top) = (address(words.as_mut_ptr()), 8 * words.len() as u64);
        context.limit = (8 * words.capacity() - SLACK) as u64;
        (context.fence, context.barrier) = (8 * self.heap.fence() as u64, 8 * self.heap.barrier() as u64);
        (context.fuel, context.home) = (fuel.into(), Value::from(self.space).0);
        (context.constants, context.log) = (address(self.code.constants.as_ptr()), log as u64);
        context.targets = self.tiers.targets.as_ptr().expose_provenance() as u64;
        context.machine = ptr::from_mut(self).expose_provenance() as u64;
    }

    /// Takes back the frame, the heap and the fuel, and does what the log asks for.
    ///
    /// # Safety
    /// That is the runner's, and native code has left its four in the context.
    #[inline(always)]
    unsafe fn take_from(&mut self, shared: *mut Shared) {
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

    /// Does what [`step`](Machine::step) does, by the shortest way for a builtin and for a unification.
    #[inline(always)]
    pub(super) fn step_directly(&mut self) -> Outcome<()> {
        let base = self.cursor.base as usize;
        let (callee, site) = match self.code.instructions[self.cursor.pc as usize] {
            Instruction::Call { callee, base, count, returns, cache } => {
                (callee, CallSite { base, count, returns, is_tail: false, cache })
            }
            Instruction::TailCall { callee, base, count, cache } => {
                (callee, CallSite { base, count, returns: false, is_tail: true, cache })
            }
            Instruction::Deliver { destination, value } => {
                return self.deliver_register(destination, value).map(|()| self.cursor.pc += 1);
            }
            Instruction::ReturnWith { destination, value } => {
                return self.deliver_register(destination, value).map(|()| self.leave());
            }
            _ => return self.step(),
        };
        let callee = self.stack[base + callee.0 as usize];
        if !callee.is(Kind::Builtin) {
            return self.step();
        }
        self.open_window(site);
        self.call_builtin(callee, site)
    }

    /// The heap index of what `.` gives, or that there is no such feature, if nothing is to be waited for or raised.
    #[inline]
    pub(super) fn place_of(&self, container: Value, key: Value) -> Option<Option<usize>> {
        let key = Feature::of(key)?;
        let record = match self.object_kind(container) {
            Some(Kind::Dictionary) => return Some(self.heap.dictionary_item(container, key)),
            Some(Kind::Array) => {
                return self.array_slot(container, key.0).map(|slot| Some(container.index() + 2 + slot));
            }
            Some(Kind::Chunk) => self.slot(container, 0),
            Some(Kind::Object | Kind::Class) => self.slot(container, ObjectSlot::Features as usize),
            _ => container,
        };
        let first = record.is_record().then(|| record.index() + usize::from(record.tag() == RECORD))?;
        let index = self.field_index(record, key).map(|index| first + index);
        // To native code, index 0 would say that there is nothing.
        let is_plain = index.is_none_or(|index| index > 0 && self.heap[index] != Value::ABSENT);
        is_plain.then_some(index)
    }

    /// Whether a value is a record that gives no list cell with one more field, and fits the slack of the heap then.
    #[inline]
    pub(super) fn is_quick_to_adjoin(&self, record: Value) -> bool {
        let is_small = record.tag() == RECORD && 8 * self.heap.extent(record) < SLACK;
        record.is_literal() || (is_small && (self.heap.extent(record) > 2 || self.label(record) != Value::BAR))
    }

    /// Which of an object's or a class's methods a message names, and its closure.
    pub(super) fn method_for(&self, owner: Value, message: Value) -> Option<(usize, Value)> {
        let methods = Some(self.slot(owner, ObjectSlot::Methods as usize)).filter(|methods| methods.tag() == RECORD)?;
        let label = Some(self.label(message)).filter(|_| message.tag() == RECORD || message.is_literal())?;
        let index = self.field_index(methods, Feature(label))?;
        let method = self.fields(methods)[index];
        (self.heap.holds(method, Kind::Closure) && self.code.signature(self.heap[method.index()]).0 == 2)
            .then_some((index, method))
    }
}

/// The machine of a context, with a heap that has its true length.
///
/// # Safety
/// Native code has called a helper with that context and that top.
#[inline(always)]
unsafe fn machine_of<'a>(context: *mut Context, top: u64) -> &'a mut Machine {
    // SAFETY: the machine has given its address, and does nothing until native code returns.
    unsafe {
        let machine = &mut *ptr::with_exposed_provenance_mut::<Machine>((*context).machine as usize);
        machine.heap.lend_words().set_len(top as usize / 8);
        machine
    }
}

unsafe extern "C" fn step(context: *mut Context, top: u64, pc: u64, course: u64) -> u64 {
    // SAFETY: native code calls it as `Helpers` says, and a context is the start of what is shared.
    unsafe {
        let (machine, shared, fuel) = (machine_of(context, top), context.cast::<Shared>(), (*context).fuel as u32);
        (*context).top = top;
        machine.take_from(shared);
        machine.begin_operation();
        let base = machine.cursor.base;
        machine.cursor.pc = pc as u32;
        let back = (course == Course::Leaves as u64).then(|| link_parts(machine.stack[(base + Reg::LINK.0) as usize]));
        if course == Course::Fails as u64 {
            (machine.runner().settled, (*context).exit) = (Ok(Err(Stop::Fail)), SETTLED);
            return NOTHING;
        }
        // A host's builtin may panic, and that must not unwind through native code.
        let outcome = catch_unwind(AssertUnwindSafe(|| machine.step_directly()));
        let Cursor { pc, base: now } = machine.cursor;
        let is_in_place = back.map_or(now == base, |(back, distance)| (pc, now) == (address_of(back), base - distance));
        if matches!(outcome, Ok(Ok(()))) && is_in_place && !machine.yielding && !machine.needs_scheduler() {
            machine.heap.lend_words().reserve(HEADROOM);
            machine.tiers.cover(&machine.code);
            machine.hand_to(shared, base, fuel);
            return pc.into();
        }
        (machine.runner().settled, (*context).exit) = (outcome, SETTLED);
        NOTHING
    }
}

unsafe extern "C" fn look_up(context: *mut Context, top: u64, container: u64, key: u64) -> u64 {
    // SAFETY: native code calls it as `Helpers` says.
    let machine = unsafe { machine_of(context, top) };
    machine.place_of(Value(container), Value(key)).map_or(NOTHING, |index| 8 * index.unwrap_or(0) as u64)
}

unsafe extern "C" fn item(context: *mut Context, top: u64, dictionary: u64, key: u64) -> u64 {
    // SAFETY: native code calls it as `Helpers` says.
    let machine = unsafe { machine_of(context, top) };
    Feature::of(Value(key))
        .map_or(NOTHING, |key| 8 * machine.heap.dictionary_item(Value(dictionary), key).unwrap_or(0) as u64)
}

unsafe extern "C" fn adjoin(context: *mut Context, top: u64, record: u64, feature: u64) -> u64 {
    // SAFETY: native code calls it as `Helpers` says.
    let (machine, record, limit) = unsafe { (machine_of(context, top), Value(record), (*context).limit) };
    // With that much room, the heap does not move.
    let Some(feature) = Feature::of(Value(feature)).filter(|_| top <= limit && machine.is_quick_to_adjoin(record))
    else {
        return NOTHING;
    };
    let field = machine.copy_with_feature(record, feature);
    // SAFETY: as above.
    unsafe { (*context).top = 8 * machine.heap.top() as u64 };
    8 * field as u64
}

unsafe extern "C" fn equal(context: *mut Context, top: u64, left: u64, right: u64) -> u64 {
    // SAFETY: native code calls it as `Helpers` says.
    let machine = unsafe { machine_of(context, top) };
    machine.equal_at_sight(Value(left), Value(right)).map_or(NOTHING, u64::from)
}

unsafe extern "C" fn unify(context: *mut Context, top: u64, left: u64, right: u64) -> u64 {
    // SAFETY: native code calls it as `Helpers` says.
    let machine = unsafe { machine_of(context, top) };
    machine
        .try_plainly(Value(left), Value(right))
        .map_or_else(|miss| if miss == Miss::Clash { 0 } else { NOTHING }, |()| 1)
}

unsafe extern "C" fn method(context: *mut Context, top: u64, owner: u64, message: u64) -> u64 {
    // SAFETY: native code calls it as `Helpers` says.
    let machine = unsafe { machine_of(context, top) };
    machine.method_for(Value(owner), Value(message)).map_or(NOTHING, |(_, method)| method.0)
}
