//! Where a thread is, and what it waits for, in the terms of its source.

use super::code::Cursor;
use crate::store::Wait;
use crate::{Aspect, Kind, Machine, Reason, SpaceId, ThreadId, Value};
use situ_bytecode::{Instruction, Place, Reg, UnitKind};

/// The frames that a report shows at most.
const REPORT_DEPTH: usize = 48;
/// The variables that a waiting thread is said to hold at most.
const MAX_HELD: usize = 16;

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
    /// The thread that it has ended.
    pub thread: ThreadId,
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
    pub reason: Reason,
}

impl Machine {
    pub(crate) fn frame_at(&self, pc: u32) -> Frame {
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

    /// The stack of a thread that is not running, or else of the running one.
    pub(crate) fn stack_view(&self, thread: Option<ThreadId>) -> StackView<'_> {
        let (words, top) = thread.map_or((&self.stack[..], self.cursor), |thread| self.stack_and_top(thread));
        StackView { words, top }
    }

    /// The address of the running thread's innermost call in a user's code, or else 0.
    pub fn current_site(&self) -> u32 {
        let mut addresses = self.stack_view(None).cursors().map(|cursor| cursor.pc).take_while(|_| self.is_running());
        addresses.find(|&pc| self.code.linked_at(pc).unit.kind != UnitKind::Library).unwrap_or(0)
    }

    /// Where a [site](Machine::current_site) is.
    pub fn frame_of_site(&self, site: u32) -> Option<Frame> {
        (site != 0).then(|| self.frame_at(site))
    }

    /// The innermost frames of the thread that ran last. If that is the library's own, those of one that is not.
    pub fn last_stack(&self) -> Vec<Frame> {
        let last = self.scheduler.has_had_threads().then_some(self.thread);
        let mut stacks = last.into_iter().chain(self.scheduler.ids()).map(|thread| self.stack_of(thread));
        let own = stacks.next().unwrap_or_default();
        [own.clone()].into_iter().chain(stacks).find(|stack| stack.iter().any(|frame| !frame.in_library)).unwrap_or(own)
    }

    fn stack_of(&self, thread: ThreadId) -> Vec<Frame> {
        self.stack_view(Some(thread)).cursors().map(|cursor| self.frame_at(cursor.pc)).collect()
    }

    /// The threads that wait on variables, as far as the collector has kept them.
    pub fn waiting_threads(&self) -> Vec<ThreadId> {
        self.scheduler.ids().filter(|&thread| !self.scheduler[thread].waits().is_empty()).collect()
    }

    /// The threads that can run, or that wait for a timer or a descriptor.
    pub fn busy_threads(&self) -> Vec<ThreadId> {
        self.scheduler
            .ids()
            .filter(|&thread| self.scheduler[thread].is_runnable() || self.is_sleeping(thread))
            .collect()
    }

    /// For a thread that waits for a space: a variable from above that the space constrains or waits for, by its name.
    pub fn unsettling_variable(&mut self, thread: ThreadId) -> Option<(String, Place)> {
        let (awaited, spaces) = (self.awaited_variables(thread), Vec::from_iter(self.spaces.table().ids()));
        let is_awaited = |id: &SpaceId| {
            self.spaces[*id].verdict().is_some_and(|verdict| awaited.contains(&self.heap.follow(verdict)))
        };
        let space = spaces.into_iter().find(is_awaited)?;
        let threads = self.threads_in(space).to_vec();
        let mut vars = Vec::from_iter(self.spaces[space].ledger().entries().map(|entry| entry.fact.var));
        vars.extend(threads.iter().flat_map(|&inner| self.awaited_variables(inner)));
        vars.retain(|&var| var.is_var() && self.home_of(var) != space);
        let frames = threads.into_iter().take(MAX_HELD).chain([thread]);
        vars.into_iter()
            .take(MAX_HELD)
            .find_map(|var| frames.clone().find_map(|thread| self.name_of(Some(thread), var)))
    }

    /// The variables that a thread waits on.
    pub fn awaited_variables(&self, thread: ThreadId) -> Vec<Value> {
        self.waits_of(thread).iter().map(|wait| self.heap.follow(wait.var)).collect()
    }

    /// A thread that waits for a trial really waits for the variables that it has entries on.
    fn waits_of(&self, thread: ThreadId) -> Vec<Wait> {
        let Some(trial) = self.trial_of(thread) else { return self.scheduler[thread].waits().to_vec() };
        let entries = self.spaces[trial].ledger().entries().take(MAX_HELD);
        entries.map(|entry| Wait { var: entry.fact.var, aspect: Aspect::Value }).collect()
    }

    /// What a thread that is not running waits for, if anything.
    pub fn blocked(&mut self, thread: ThreadId) -> Option<Blocked> {
        let waits = self.waits_of(thread);
        let named =
            waits.iter().find_map(|wait| Some((self.name_of(Some(thread), self.heap.follow(wait.var))?, wait.aspect)));
        let aspect = named.as_ref().map_or(waits.first()?.aspect, |&(_, aspect)| aspect);
        Some(Blocked {
            stack: self.stack_of(thread),
            variable: named.map(|(variable, _)| variable),
            reason: Reason::of_aspect(self, aspect),
        })
    }

    /// Each frame of a stack, with its registers. A collection may have cleared a dead register, and a callee may have
    /// changed its arguments, so only some are sure to hold good values, and only those have been followed.
    fn registers(&mut self, thread: Option<ThreadId>) -> Vec<(Cursor, Vec<(Value, bool)>)> {
        let (cursors, mut callee): (Vec<Cursor>, _) = (self.stack_view(thread).cursors().collect(), usize::MAX);
        let frames = cursors.into_iter().map(|cursor| {
            let (live, base) = (self.code.live_registers(cursor.pc), cursor.base as usize);
            let end = std::mem::replace(&mut callee, base);
            let words = (base..).zip(&self.stack_view(thread).words[base..]).zip(live);
            let word = |((index, &word), is_live): ((usize, &Value), bool)| {
                if is_live && index < end { (self.heap.follow(word), true) } else { (word, false) }
            };
            (cursor, words.map(word).collect())
        });
        frames.collect()
    }

    /// Lets messages name the unbound variables of a section that is about to run, wherever they turn up. Its frame
    /// alone would not do: a variable that has gone into a record is no longer in a register.
    pub fn remember_names(&mut self, section: Value) {
        let section = self.resolve(section);
        if !self.is_entity(section, Kind::Closure) {
            return;
        }
        let procedure = self.code.linked_at(self.heap[section.index()].extra() as u32).procedure();
        for local in &procedure.locals {
            // A captured variable lends its name to the register that it is loaded into.
            let load = (local.from.0 as usize).checked_sub(1).and_then(|before| procedure.code.get(before));
            if let Some(&Instruction::Capture { to, index }) = load
                && let var = self.resolve(self.slots(section)[index as usize])
                && to == local.register
                && var.is_var()
            {
                self.declared.get_or_insert_with(var, || (local.name.clone(), local.declared));
            }
        }
    }

    /// The name that the innermost frame of the user's code has for a variable, or else a section. An argument's name is
    /// the last resort: the callee may have replaced it, as a list by its tail.
    pub(crate) fn name_of(&mut self, thread: Option<ThreadId>, var: Value) -> Option<(String, Place)> {
        let (mut argument, mut callee) = (None, u32::MAX);
        for (cursor, words) in self.registers(thread) {
            let (linked, end) = (self.code.linked_at(cursor.pc), std::mem::replace(&mut callee, cursor.base));
            if linked.unit.kind == UnitKind::Library {
                continue;
            }
            let at = linked.label_of(cursor.pc);
            for local in linked.procedure().locals.iter().rev().filter(|local| (local.from..local.to).contains(&at)) {
                if words.get(local.register.0 as usize).is_some_and(|&(word, _)| word == var) {
                    let name = Some((local.name.clone(), local.declared));
                    if cursor.base + local.register.0 < end {
                        return name;
                    }
                    argument = argument.or(name);
                }
            }
        }
        self.declared.get(var).cloned().or(argument)
    }

    /// Some unbound variables that a waiting thread has at hand, and so might bind if it went on.
    pub fn held_variables(&mut self, thread: ThreadId) -> Vec<Value> {
        let (awaited, mut held) = (self.awaited_variables(thread), Vec::new());
        for (cursor, words) in self.registers(Some(thread)) {
            let closure = words
                .get(Reg::CLOSURE.0 as usize)
                .filter(|&&(word, is_good)| is_good && self.is_entity(word, Kind::Closure));
            let captures = closure.map_or(&[][..], |&(closure, _)| self.slots(closure));
            let captured = self.code.captures_ahead(cursor.pc).filter_map(|index| captures.get(index).copied());
            let live =
                words.iter().skip(Reg::ARGUMENTS.0 as usize).filter(|(_, is_good)| *is_good).map(|&(word, _)| word);
            for word in live.chain(captured).map(|word| self.heap.follow(word)) {
                let is_new =
                    word.is_var() && held.len() < MAX_HELD && !awaited.contains(&word) && !held.contains(&word);
                held.extend(is_new.then_some(word));
            }
        }
        held
    }
}

/// A stack, and its innermost frame.
#[derive(Clone, Copy)]
pub(crate) struct StackView<'a> {
    words: &'a [Value],
    top: Cursor,
}

impl StackView<'_> {
    /// The frames, innermost first.
    pub fn cursors(self) -> impl Iterator<Item = Cursor> {
        let top = Some(self.top).filter(|top| top.pc != 0);
        std::iter::successors(top, move |frame| frame.caller(self.words)).take(REPORT_DEPTH)
    }
}

impl Frame {
    /// `FILE:LINE:COLUMN`
    pub fn origin(&self) -> String {
        format!("{}:{}:{}", self.file, self.place.line, self.place.column)
    }
}
