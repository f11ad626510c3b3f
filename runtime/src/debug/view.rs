//! Threads, their calls and their variables, as the source has them.

use crate::vm::Cursor;
use crate::{Aspect, Frame, Machine, SpaceId, ThreadId, Value};
use rustc_hash::FxHashSet;
use situ_bytecode::{Instruction, Label, Reg, UnitKind};
use tiny_sort::stable::sort_by_key;

/// A call in progress.
#[derive(Clone, Copy, Debug)]
pub struct Activation {
    /// Its thread.
    pub thread: ThreadId,
    cursor: Cursor,
}

impl Activation {
    /// A number that is greater for what it calls, and the same for what it calls last.
    pub fn depth(self) -> u32 {
        self.cursor.base
    }

    /// The [site](Machine::current_site) that it is at.
    pub fn site(self) -> u32 {
        self.cursor.pc
    }
}

/// A variable of the source.
#[derive(Clone, Debug)]
pub struct Variable {
    /// Its name.
    pub name: String,
    /// Not resolved. Nothing, if the program has finished with it and it has not been kept.
    pub value: Option<Value>,
}

impl Machine {
    /// The number of a thread that has not ended. It is the same in a replay, and in a trace.
    pub fn thread_number(&self, thread: ThreadId) -> Option<u64> {
        let number = self.debugging.as_ref()?.thread_numbers.get(thread.0 as usize)?;
        (!self.scheduler[thread].has_ended()).then_some(*number)
    }

    /// The threads that have not ended, but for lazy functions that nothing needs yet.
    pub fn live_threads(&self) -> impl Iterator<Item = ThreadId> {
        let is_lazy = |thread| self.scheduler[thread].waits().first().is_some_and(|wait| wait.aspect == Aspect::Need);
        let is_live = move |thread| !self.scheduler[thread].has_ended();
        self.scheduler.ids().filter(move |&thread| is_live(thread) && (!is_lazy(thread) || self.has_user_call(thread)))
    }

    /// Whether a thread has got past the start of a user's procedure.
    fn has_user_call(&self, thread: ThreadId) -> bool {
        self.activations(thread).any(|call| self.code.linked_at(call.site()).entry + 1 != call.site())
    }

    /// Whether a resolved value is one that a lazy function will compute once it is needed.
    pub fn is_lazy(&self, value: Value) -> bool {
        let waits = |thread| self.scheduler[thread].waits().iter();
        !self.is_needed(value)
            && self.waiters(value).any(|thread| waits(thread).any(|wait| wait.aspect == Aspect::Need))
    }

    /// The space of a thread.
    pub fn space_of(&self, thread: ThreadId) -> SpaceId {
        self.scheduler[thread].space()
    }

    /// Whether a space is neither failed nor merged.
    pub fn is_active(&self, space: SpaceId) -> bool {
        self.spaces[space].is_active()
    }

    /// Also of the thread from inside which the debugger has been called.
    pub(crate) fn stack_and_top(&self, thread: ThreadId) -> (&[Value], Cursor) {
        match self.debugging.as_ref().filter(|_| self.is_in(thread)) {
            Some(debugging) => (&self.stack, debugging.behind.unwrap_or(self.cursor)),
            None if self.scheduler[thread].has_ended() => (&[], Cursor::default()),
            None => self.scheduler[thread].frames(),
        }
    }

    /// Whether the debugger has been called from inside a thread.
    pub fn is_in(&self, thread: ThreadId) -> bool {
        thread == self.thread && !self.stack.is_empty()
    }

    /// The calls of a thread outside the library, innermost first.
    pub fn activations(&self, thread: ThreadId) -> impl Iterator<Item = Activation> {
        let (stack, top) = self.stack_and_top(thread);
        let cursors = std::iter::successors(Some(top).filter(|top| top.pc != 0), |frame| frame.caller(stack));
        let own = cursors.filter(|cursor| self.code.linked_at(cursor.pc).unit.kind != UnitKind::Library);
        own.map(move |cursor| Activation { thread, cursor })
    }

    /// The innermost call of the running thread, in the library or not.
    pub fn running_activation(&self) -> Activation {
        Activation { thread: self.thread, cursor: self.cursor }
    }

    /// Whether the next step of a call hands its frame to another.
    pub fn calls_last(&self, call: Activation) -> bool {
        matches!(self.code.instruction(call.site()), Instruction::TailCall { .. })
    }

    /// Whether the next step of a call does something that its source says.
    pub fn is_in_source(&self, call: Activation) -> bool {
        use Instruction::{Jump, Loop, Return};
        self.code.linked_at(call.site()).procedure().notes.is_some()
            && !matches!(self.code.instruction(call.site()), Return | Jump { .. } | Loop { .. })
    }

    /// Whether a call is of a block that the compiler has made a procedure, as it does with the body of a `lock`.
    pub fn is_block(&self, call: Activation) -> bool {
        let procedure = self.code.linked_at(call.site()).procedure();
        procedure.name.is_empty() && procedure.arity == 0
    }

    /// Where a call is.
    pub fn frame_of(&self, call: Activation) -> Frame {
        self.frame_at(call.site())
    }

    /// The variables that a call has declared, been given or captured. One that is hidden is left out.
    pub fn variables_of(&mut self, call: Activation) -> Vec<Variable> {
        let (live, linked) = (self.code.live(call.site()), self.code.linked_at(call.site()));
        let Some(notes) = &linked.procedure().notes else { return Vec::new() };
        let frame = &self.stack_and_top(call.thread).0[call.depth() as usize..];
        let word = |register: Reg| live.binary_search(&register.0).ok().map(|_| frame[register.0 as usize]);
        let mut own = Vec::from_iter(notes.variables_at(linked.label_of(call.site())));
        sort_by_key(&mut own, |local| std::cmp::Reverse((local.from, local.register)));
        let mut seen = FxHashSet::default();
        own.retain(|local| seen.insert(&local.name));
        // A procedure knows its own name, and few want to see that.
        sort_by_key(&mut own, |local| (local.register == Reg::CLOSURE, local.from, local.register));
        let own = own.into_iter().map(|local| Variable { name: local.name.clone(), value: word(local.register) });
        let mut variables = Vec::from_iter(own);
        for (index, name) in notes.captures.iter().enumerate().filter(|(_, name)| !name.is_empty() && seen.insert(name))
        {
            let value = word(Reg::CLOSURE).map(|closure| self.slot(closure, index));
            variables.push(Variable { name: name.clone(), value });
        }
        variables
    }

    /// The variables round the procedure of a call, innermost first. A closure does not hold those that it does not use, so
    /// only one whose declaration has run just once has a value here.
    pub fn variables_round(&self, call: Activation) -> Vec<Variable> {
        let (Some(debugging), mut inner) = (&self.debugging, self.code.linked_at(call.site())) else {
            return Vec::new();
        };
        let (line, mut variables) = (self.frame_of(call).place.line, Vec::new());
        for outer in self.code.later_in_unit(inner.entry) {
            let (procedure, index) = (outer.procedure(), inner.index as u32);
            let makes = |it: &Instruction| matches!(*it, Instruction::Closure { procedure, .. } if procedure == index);
            let Some((at, notes)) = procedure.code.iter().position(makes).zip(procedure.notes.as_ref()) else {
                continue;
            };
            let mut locals = Vec::from_iter(notes.variables_at(Label(at as u32)));
            // The variables of all sections of a script are made together.
            sort_by_key(&mut locals, |local| (local.declared.line > line, std::cmp::Reverse(local.from)));
            variables.extend(locals.into_iter().filter(|local| local.register != Reg::CLOSURE).map(|local| {
                let fresh = local.from.0.checked_sub(1).map(|before| (before, procedure.code[before as usize]));
                let fresh = fresh.filter(|(_, fresh)| *fresh == Instruction::Fresh { to: local.register });
                let handle = fresh.and_then(|(at, _)| debugging.declared.get(&(outer.entry + 1 + at))?.as_ref());
                Variable { name: local.name.clone(), value: handle.map(|handle| self.held(handle)) }
            }));
            inner = outer;
        }
        variables
    }
}
