//! The functions that native code calls.

#![allow(unsafe_code)]

use super::run::Shared;
use crate::store::Miss;
use crate::vm::Cursor;
use crate::vm::code::{address_of, link_parts};
use crate::vm::dispatch::HEADROOM;
use crate::{Feature, Machine, Value};
use situ_bytecode::Reg;
use situ_native::{Context, Course, FAILED, Helpers, NOTHING, SETTLED};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr;

pub(super) const HELPERS: Helpers = Helpers { step, look_up, item, adjoin, equal, unify, method };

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
        if course == Course::Fails as u64 {
            (*context).exit = FAILED;
            return NOTHING;
        }
        // A choice moves neither the heap nor the stack.
        if machine.heap.is_trailing() && machine.choose_in_place().is_ok() {
            machine.hand_fence_to(shared);
            return pc + 1;
        }
        let back = (course == Course::Leaves as u64).then(|| link_parts(machine.stack[(base + Reg::LINK.0) as usize]));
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
