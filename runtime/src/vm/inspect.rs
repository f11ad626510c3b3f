//! Where a thread is, and what it waits for, in the terms of its source.

use super::code::Cursor;
use crate::{Aspect, Machine, ThreadId, Value};
use situ_bytecode::{Place, UnitKind};

/// The frames that a report shows at most.
const REPORT_DEPTH: usize = 48;

/// A call in progress.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    /// The procedure's name; empty if it has none.
    pub procedure: String,
    /// The source file.
    pub file: String,
    /// The place in that file.
    pub place: Place,
    /// Whether the procedure belongs to the standard library.
    pub in_library: bool,
}

/// An exception that no handler took.
#[derive(Debug)]
pub struct Uncaught {
    /// The exception.
    pub exception: Value,
    /// Where it was raised, innermost first.
    pub stack: Vec<Frame>,
    /// Whether its thread ran at the top level, and not in a space.
    pub at_top_level: bool,
}

/// What a waiting thread waits for.
#[derive(Debug)]
pub struct Blocked {
    /// Where it is, innermost first.
    pub stack: Vec<Frame>,
    /// The variable's name and the place of its declaration, if the source names it.
    pub variable: Option<(String, Place)>,
    /// What must become known of the variable.
    pub aspect: Aspect,
}

impl Machine {
    pub(super) fn frame_at(&self, pc: u32) -> Frame {
        let linked = self.code.linked_at(pc);
        let (procedure, in_library) = (linked.procedure(), linked.unit.kind == UnitKind::Library);
        let place = procedure.places[linked.label_of(pc).0 as usize];
        Frame {
            procedure: procedure.name.clone(),
            file: linked.unit.files[place.file as usize].clone(),
            place,
            in_library,
        }
    }

    fn cursors(&self, thread: ThreadId) -> impl Iterator<Item = Cursor> {
        let thread = &self.threads[thread];
        let top = Some(thread.cursor).filter(|top| top.pc != 0 && !thread.has_ended());
        std::iter::successors(top, |frame| frame.caller(&thread.stack)).take(REPORT_DEPTH)
    }

    /// The innermost frames of the thread that ran last.
    pub fn last_stack(&self) -> Vec<Frame> {
        if self.scheduler.threads_made == 0 { Vec::new() } else { self.stack_of(self.thread) }
    }

    fn stack_of(&self, thread: ThreadId) -> Vec<Frame> {
        self.cursors(thread).map(|cursor| self.frame_at(cursor.pc)).collect()
    }

    /// What a thread that is not running waits for, if anything.
    pub fn blocked(&self, thread: ThreadId) -> Option<Blocked> {
        let waits = &self.threads[thread].waits;
        let named =
            waits.iter().find_map(|wait| Some((self.name_of(thread, self.heap.follow(wait.var))?, wait.aspect)));
        let aspect = named.as_ref().map_or(waits.first()?.aspect, |&(_, aspect)| aspect);
        Some(Blocked { stack: self.stack_of(thread), variable: named.map(|(variable, _)| variable), aspect })
    }

    /// The name that the innermost frame of the user's code has for a variable.
    fn name_of(&self, thread: ThreadId, var: Value) -> Option<(String, Place)> {
        let (stack, mut end) = (&self.threads[thread].stack, usize::MAX);
        self.cursors(thread).find_map(|cursor| {
            let (linked, base) = (self.code.linked_at(cursor.pc), cursor.base as usize);
            let (at, callee) = (linked.label_of(cursor.pc), std::mem::replace(&mut end, base));
            let locals = linked.procedure().locals.iter().rev().filter(|local| (local.from..local.to).contains(&at));
            // A collection may have cleared a dead register, and a callee may have changed its arguments. Only a live
            // register is sure to hold a good value, so the others are compared without being followed.
            let live = situ_bytecode::Liveness::of(&linked.unit, linked.procedure()).before(
                &linked.unit,
                linked.procedure(),
                at,
            );
            let holds_var = |register: usize| match stack[base + register] {
                word if live.contains(register) && base + register < callee => self.heap.follow(word) == var,
                word => word == var,
            };
            let mut locals = locals.filter(|local| {
                linked.unit.kind != UnitKind::Library && base + (local.register.0 as usize) < stack.len()
            });
            locals.find(|local| holds_var(local.register.0 as usize)).map(|local| (local.name.clone(), local.declared))
        })
    }
}
