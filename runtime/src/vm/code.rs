//! Linked code, and the layout of stacks.
//!
//! All procedures lie in one vector, each behind its `Header`, with labels, constants and caches numbered for the whole
//! machine. Address 0 holds `End`, to which a thread's first frame returns.

use crate::Value;
use rustc_hash::FxHashMap;
use situ_bytecode::{Instruction, Label, Liveness, Procedure, Reg, Verified};
use std::rc::Rc;

/// Where a thread is: the address of its next instruction, and the stack index of its frame.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cursor {
    pub pc: u32,
    pub base: u32,
}

/// The words of a stack that is quicker to copy than to measure.
const SMALL_STACK: usize = 128;

/// The link of a thread's first frame.
pub(super) const BOTTOM: Value = link(Label(0), 0);

/// Where an address is in the code, in bytes. Linked labels say that, so that a jump is one addition.
#[inline]
pub(super) const fn label_at(pc: u32) -> Label {
    Label(pc * size_of::<Instruction>() as u32)
}

#[inline]
pub(super) const fn address_of(label: Label) -> u32 {
    label.0 / size_of::<Instruction>() as u32
}

/// A frame's link, disguised as an integer: where to return to, and the distance to the caller's frame.
#[inline]
pub(super) const fn link(back: Label, distance: u32) -> Value {
    Value((back.0 as u64) << 32 | (distance as u64) << 3)
}

#[inline]
pub(super) const fn link_parts(link: Value) -> (Label, u32) {
    (Label((link.0 >> 32) as u32), link.0 as u32 >> 3)
}

impl Cursor {
    /// The call that made this frame.
    #[inline]
    pub fn caller(self, stack: &[Value]) -> Option<Cursor> {
        let (back, distance) = link_parts(stack[(self.base + Reg::LINK.0) as usize]);
        Some(Cursor { pc: address_of(back).checked_sub(1)?, base: self.base - distance })
    }
}

/// What an instruction last looked up: the field at `index` of a record with `header`, for a `key` if that varies.
#[derive(Clone, Copy, Default)]
pub(super) struct Cache {
    pub header: Value,
    pub key: Value,
    pub index: usize,
}

pub(crate) struct Linked {
    /// The address of its header.
    pub entry: u32,
    pub unit: Rc<Verified>,
    pub index: usize,
    pub liveness: Option<Liveness>,
}

impl Linked {
    pub fn procedure(&self) -> &Procedure {
        &self.unit.procedures[self.index]
    }

    /// Whether exceptions go to an address.
    #[cfg(feature = "native")]
    pub fn is_handler(&self, pc: u32) -> bool {
        self.procedure().handlers.iter().any(|handler| handler.target == self.label_of(pc))
    }

    pub fn label_of(&self, pc: u32) -> Label {
        Label(pc.saturating_sub(self.entry + 1))
    }
}

/// A frame just before one instruction.
pub(super) struct FrameMap {
    registers: u32,
    /// In ascending order. The result register is always among them.
    live: Rc<[u32]>,
    /// Where its exceptions go: an address, and the register that receives them.
    pub handler: Option<(u32, Reg)>,
}

pub(crate) struct Code {
    pub(super) instructions: Vec<Instruction>,
    pub constants: Vec<Value>,
    /// The constants before this one have survived a collection.
    pub old_constants: usize,
    pub(super) caches: Vec<Cache>,
    /// For each `Switch`, the label for each header or constant.
    pub(super) tables: Vec<FxHashMap<Value, Label>>,
    pub(super) procedures: Vec<Linked>,
    /// By address, made when a collection, a clone or an exception first finds a frame there.
    pub(super) frames: Vec<Option<Box<FrameMap>>>,
    /// By address, whether a handler covers the instruction.
    pub(super) catches: Vec<bool>,
    /// The constants that hold the machine's own small procedures, by what they do.
    pub(super) stubs: FxHashMap<super::link::Stub, usize>,
    /// Whether frames keep the variables that a debugger may look at.
    keeps_variables: bool,
    /// The memory that all this takes, roughly. Code is never freed.
    pub bytes: usize,
}

impl Code {
    pub fn new() -> Code {
        Code {
            instructions: vec![Instruction::End],
            constants: Vec::new(),
            old_constants: 0,
            caches: Vec::new(),
            tables: Vec::new(),
            procedures: Vec::new(),
            frames: vec![None],
            catches: vec![false],
            stubs: FxHashMap::default(),
            keeps_variables: false,
            bytes: 0,
        }
    }

    fn index_at(&self, pc: u32) -> usize {
        self.procedures.partition_point(|linked| linked.entry <= pc) - 1
    }

    /// The procedure that an address other than 0 lies in.
    pub fn linked_at(&self, pc: u32) -> &Linked {
        &self.procedures[self.index_at(pc)]
    }

    #[inline]
    pub fn instruction(&self, pc: u32) -> Instruction {
        self.instructions[pc as usize]
    }

    /// The procedures of the same unit after the one at an address. Those that enclose it are among them.
    pub fn later_in_unit(&self, pc: u32) -> impl Iterator<Item = &Linked> {
        self.procedures[self.index_at(pc) + 1..].iter().take_while(|linked| linked.index > 0)
    }

    pub fn keeps_variables(&self) -> bool {
        self.keeps_variables
    }

    /// It cannot be turned on once a collection has cleared a frame.
    pub fn keep_variables(&mut self, keeps: bool) {
        self.keeps_variables = keeps;
        self.frames.fill_with(|| None);
        self.procedures.iter_mut().for_each(|linked| linked.liveness = None);
    }

    /// The arity and frame size of a closure with this header, and whether it is a function.
    #[inline]
    pub fn signature(&self, header: Value) -> (u32, u32, bool) {
        match self.instructions[header.extra()] {
            Instruction::Header { arity, registers, function } => (arity, registers, function),
            _ => unreachable!("a closure leads to a header"),
        }
    }

    pub fn cache_count(&self) -> usize {
        self.caches.len()
    }

    pub fn clear_caches(&mut self) {
        self.caches.fill(Cache::default());
    }

    #[inline]
    pub(super) fn frame(&mut self, pc: u32) -> &FrameMap {
        if self.frames[pc as usize].is_none() {
            self.map_frame(pc);
        }
        self.frames[pc as usize].as_ref().expect("it was just made")
    }

    #[cold]
    fn map_frame(&mut self, pc: u32) {
        let index = self.index_at(pc);
        let at = self.procedures[index].label_of(pc);
        let Linked { entry, unit, index, liveness } = &mut self.procedures[index];
        let procedure = &unit.procedures[*index];
        let liveness = liveness.get_or_insert_with(|| {
            let keeping = self.keeps_variables.then(|| Liveness::keeping_variables(unit, procedure)).flatten();
            let liveness = keeping.unwrap_or_else(|| Liveness::of(unit, procedure, usize::MAX));
            self.bytes += liveness.bytes();
            liveness
        });
        let read = liveness.before(unit, procedure, at);
        let live: Rc<[u32]> = [Reg::RESULT.0].into_iter().chain(read.iter().filter(|&it| it > Reg::LINK.0)).collect();
        self.bytes += size_of_val(&*live);
        let handler = procedure.handler_at(at).map(|handler| (*entry + 1 + handler.target.0, handler.exception));
        self.frames[pc as usize] = Some(Box::new(FrameMap { registers: procedure.registers, live, handler }));
    }

    /// The live registers of a frame, in ascending order.
    #[inline]
    pub fn live(&mut self, pc: u32) -> Rc<[u32]> {
        self.frame(pc).live.clone()
    }

    /// For each register of a frame, whether it is live.
    pub(super) fn live_registers(&mut self, pc: u32) -> Vec<bool> {
        let frame = self.frame(pc);
        let mut live = vec![false; frame.registers as usize];
        frame.live.iter().for_each(|&register| live[register as usize] = true);
        live
    }

    /// The captures that a procedure reads at or after an address.
    pub(super) fn captures_ahead(&self, pc: u32) -> impl Iterator<Item = usize> {
        let linked = self.linked_at(pc);
        linked.procedure().code[linked.label_of(pc).0 as usize..].iter().filter_map(|instruction| match instruction {
            Instruction::Capture { index, .. } => Some(*index as usize),
            _ => None,
        })
    }

    /// How much of a stack is in use.
    #[inline]
    pub fn extent(&mut self, cursor: Cursor) -> usize {
        if cursor.pc == 0 { 0 } else { cursor.base as usize + self.frame(cursor.pc).registers as usize }
    }

    /// A length of a stack that has room for all its frames. A caller's may end beyond its callee's.
    #[inline]
    pub fn room(&mut self, stack: &[Value], top: Cursor) -> usize {
        if stack.len() <= SMALL_STACK {
            return stack.len();
        }
        let frames = std::iter::successors(Some(top).filter(|top| top.pc != 0), |frame| frame.caller(stack));
        frames.map(|frame| self.extent(frame)).max().unwrap_or(0)
    }

    /// Overwrites the dead registers of a stack, so that all of its [extent](Code::extent) can be traced.
    pub fn clear_dead(&mut self, stack: &mut [Value], top: Cursor) {
        let (mut next, mut end) = (Some(top).filter(|top| top.pc != 0), self.extent(top));
        while let Some(cursor) = next {
            let mut live = self.frame(cursor.pc).live[1..].iter().peekable();
            for (word, register) in stack[cursor.base as usize..end].iter_mut().zip(0..).skip(Reg::CLOSURE.0 as usize) {
                if live.next_if_eq(&&register).is_none() {
                    *word = Value::default();
                }
            }
            (next, end) = (cursor.caller(stack), cursor.base as usize);
        }
    }
}
