//! From bytecode to Cranelift's instructions, in one pass over each procedure.
//!
//! The emitter carries a [`State`]: where each register is, and what is known of it. A register reaches its frame only
//! when a call or a retreat needs it there, a float gets a word only when it leaves arithmetic, and a record or a
//! variable is made only when it escapes. An inlined callee has its window in the same stack, so it is simply more
//! registers.
//!
//! A function here returns `None` when control does not go on from it. Each instruction does all its checks before it
//! changes a register, the fuel, or anything old in the heap.

mod calls;
mod data;
mod deliver;
mod exits;
mod flow;
mod inline;
mod intrinsics;
mod ir;
mod loops;
mod matching;
mod numbers;
mod state;
mod unify;
mod values;

pub(crate) use ir::{procedure_signature, signature, trampoline};

use crate::word::{self, address};
use crate::{Helpers, Outline, Profile, Retreat, Seen};
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{self as clif, Block, FuncRef, Function, InstBuilder, JumpTableData, types};
use cranelift_codegen::isa::CallConv;
use flow::Edge;
use loops::{Habits, Head};
use numbers::{Operator, Order};
use rustc_hash::FxHashMap;
use situ_bytecode::{Instruction, Reg};
use state::{Frame, Known, Made, Running, Slot, State};
use std::rc::Rc;

/// What is the same throughout a native procedure.
pub(crate) struct Setting {
    pub context: u64,
    pub helpers: Helpers,
    /// How helpers are called.
    pub convention: CallConv,
    pub itself: FuncRef,
    pub header: u32,
    pub first_retreat: usize,
    /// Whether each site is taken to have seen everything.
    pub is_general: bool,
}

#[derive(Default)]
pub(crate) struct Emitted {
    pub entries: Vec<u32>,
    pub retreats: Vec<Retreat>,
    pub instructions: usize,
}

struct Emitter<'a> {
    cursor: FuncCursor<'a>,
    profile: &'a mut dyn Profile,
    setting: &'a Setting,
    state: State,
    /// What the current instruction has met.
    seen: Seen,
    /// The edges that lead ahead, by the number of a frame and an address.
    pending: FxHashMap<(usize, u32), Vec<Edge>>,
    heads: FxHashMap<(usize, u32), Head>,
    habits: Habits,
    /// The edges on which the interpreter is to run the current instruction.
    slow: Vec<Edge>,
    made: Vec<Made>,
    /// The four as the procedure gets them, and the block of each entry.
    given: Running,
    ways_in: Vec<Block>,
    ways_out: exits::WaysOut,
    frames: usize,
    /// The calls so far that may leave native code.
    calls: usize,
    emitted: Emitted,
}

/// Emits a procedure. If it has loops, a first try shows what goes round in them.
pub(crate) fn procedure(function: &mut Function, profile: &mut dyn Profile, setting: &Setting) -> Emitted {
    let blank = function.clone();
    let (emitted, habits) = emit(function, profile, setting, Habits::default());
    if habits.is_empty() {
        return emitted;
    }
    *function = blank;
    emit(function, profile, setting, habits.learnt()).0
}

fn emit(function: &mut Function, profile: &mut dyn Profile, setting: &Setting, habits: Habits) -> (Emitted, Habits) {
    let mut cursor = FuncCursor::new(function);
    let start = cursor.func.dfg.make_block();
    cursor.insert_block(start);
    let [frame, heap, top, fuel, entry] = [(); 5].map(|()| cursor.func.dfg.append_block_param(start, types::I64));
    let (given, outline) = (Running { frame, heap, top, fuel }, profile.outline(setting.header));
    let root = Rc::new(Frame {
        number: 0,
        header: setting.header,
        outline,
        base: 0,
        caller: None,
        chain: Vec::new(),
        shortcuts: None,
    });
    let mut emitter = Emitter {
        cursor,
        profile,
        setting,
        state: State::whole(root.clone(), setting.header + 1, given),
        seen: Seen::empty(),
        pending: FxHashMap::default(),
        heads: FxHashMap::default(),
        habits,
        slow: Vec::new(),
        made: Vec::new(),
        given,
        ways_in: Vec::new(),
        ways_out: exits::WaysOut::default(),
        frames: 1,
        calls: 0,
        emitted: Emitted::default(),
    };
    emitter.open_entry(&root, setting.header + 1);
    emitter.body(&root);
    emitter.choose_entry(start, entry);
    (emitter.emitted, emitter.habits)
}

impl Emitter<'_> {
    /// Emits the instructions of a frame that something leads to.
    fn body(&mut self, frame: &Rc<Frame>) {
        let (Outline { end, .. }, loops) = (frame.outline, self.loops_of(frame));
        for pc in frame.header + 1..end {
            let last = loops.get(&pc).copied();
            if self.is_reached(pc) && (last.is_some() || self.profile.site(pc).seen.contains(Seen::RESUMED)) {
                self.open_entry(frame, pc);
            }
            let Some(edges) = self.pending.remove(&(frame.number, pc)) else { continue };
            let calls = self.calls;
            if self.join(edges).and_then(|()| last.map_or(Some(()), |last| self.open_loop(last))).is_some() {
                self.emitted.instructions += 1;
                self.site();
            }
            if self.calls > calls && pc + 1 < end && matches!(self.profile.instruction(pc), Instruction::Call { .. }) {
                self.open_entry(frame, pc + 1);
            }
        }
    }

    fn is_reached(&self, pc: u32) -> bool {
        self.setting.is_general || self.profile.site(pc).count > 0
    }

    /// Lets the interpreter come in at an address, unless that is in an inlined frame.
    fn open_entry(&mut self, frame: &Rc<Frame>, pc: u32) {
        let is_start = self.ways_in.is_empty();
        if frame.number == 0 && (is_start || self.is_reached(pc)) && !self.emitted.entries.contains(&pc) {
            let (block, state) = (self.block(), State::whole(frame.clone(), pc, self.given));
            self.ways_in.push(block);
            self.emitted.entries.push(pc);
            self.pending.entry((0, pc)).or_default().push(Edge { block, state, is_rare: !is_start });
        }
    }

    fn choose_entry(&mut self, start: Block, entry: clif::Value) {
        self.cursor.goto_bottom(start);
        let [first, ref others @ ..] = self.ways_in.clone()[..] else { return };
        let Some(&default) = others.first() else { return self.jump(first, &[]) };
        let choosing = self.cold_block();
        self.cursor.ins().brif(entry, choosing, &[], first, &[]);
        self.cursor.goto_bottom(choosing);
        let dfg = &mut self.cursor.func.dfg;
        let calls: Vec<_> = [default].iter().chain(others).map(|&block| dfg.block_call(block, &[])).collect();
        let table = self.cursor.func.create_jump_table(JumpTableData::new(calls[0], &calls));
        let index = self.cursor.ins().ireduce(types::I32, entry);
        self.cursor.ins().br_table(index, table);
    }

    /// Emits the instruction that the state is at, and then the way through the interpreter, if it needs one.
    fn site(&mut self) {
        let instruction = self.profile.instruction(self.state.pc);
        self.seen = if self.setting.is_general { Seen::all() } else { self.profile.site(self.state.pc).seen };
        // A thread that must wait here should retreat no further.
        if self.profile.site(self.state.pc).seen.contains(Seen::RESUMED) && self.drop_checkpoint().is_none() {
            return;
        }
        self.checkpoint();
        self.instruction(instruction);
        self.take_slow_edges(instruction);
    }

    fn instruction(&mut self, instruction: Instruction) -> Option<()> {
        use Instruction::*;
        match instruction {
            Move { to, from } => {
                let value = self.get(from);
                self.put(to, value)
            }
            Move2 { to, first, second } => {
                let values = [first, second].map(|register| self.get(register));
                self.set(to, values[0]);
                self.put(to.plus(1), values[1])
            }
            Int { to, value } => self.put(to, Slot::int(value)),
            Const { to, constant } => {
                let value = self.constant(constant);
                self.put(to, value)
            }
            Capture { to, index } => {
                let closure = self.get(Reg::CLOSURE);
                let value = self.part(closure, word::OBJECT, word::SLOTS + index as usize);
                self.put(to, value)
            }
            Fresh { to } => {
                let words = vec![Slot::constant(word::FREE), Slot::of(self.home(), Known::Anything)];
                let var = self.describe(word::VAR, words, Known::Var);
                self.put(to, var)
            }
            Closure { to, procedure, first, count } => self.closure(to, procedure, first, count),
            Cons { to, head, tail } => self.record(to, None, [head, tail]),
            Record { to, shape, first, width } => {
                self.record(to, Some(shape), (0..width).map(|field| first.plus(field)))
            }

            Deliver { destination, value } => self.deliver(destination, value, Self::next),
            ReturnWith { destination, value } => self.deliver(destination, value, Self::leave),
            DeliverCons { to, destination, head } => self.deliver_cons(to, destination, head),
            Hole { to, destination, record, field } => self.hole(to, destination, record, field),
            Expose { to, destination } => self.expose(destination, &|it, exposed| it.put(to, exposed)),

            Add { to, left, right } => self.compute(Operator::Add, to, left, Ok(right)),
            AddInt { to, left, right } => self.compute(Operator::Add, to, left, Err(right)),
            Subtract { to, left, right } => self.compute(Operator::Subtract, to, left, Ok(right)),
            SubtractInt { to, left, right } => self.compute(Operator::Subtract, to, left, Err(right)),
            Multiply { to, left, right } => self.compute(Operator::Multiply, to, left, Ok(right)),
            Divide { to, left, right } => self.compute(Operator::Divide, to, left, Ok(right)),
            Div { to, left, right } => self.compute(Operator::Div, to, left, Ok(right)),
            Mod { to, left, right } => self.compute(Operator::Mod, to, left, Ok(right)),

            Select { to, from, feature, .. } => self.select(to, from, feature),
            Dot { to, left, right } => self.dot(to, left, right),
            Access { to, cell } => self.content(cell).and_then(|content| self.put(to, content)),
            Assign { cell, value } => self.assign(cell, value).and_then(|_| self.next()),
            GetAttribute { to, object, .. } => self.get_attribute(to, object),
            SetAttribute { object, value, .. } => self.set_attribute(object, value),

            IfTrue { value, otherwise } => self.truth(value).and_then(|test| self.branch(test, address(otherwise))),
            IfLess { left, right, otherwise } => self.if_ordered(Order::Less, left, Ok(right), address(otherwise)),
            IfLessOrEqual { left, right, otherwise } => {
                self.if_ordered(Order::LessOrEqual, left, Ok(right), address(otherwise))
            }
            IfLessInt { left, right, otherwise } => self.if_ordered(Order::Less, left, Err(right), address(otherwise)),
            IfGreaterInt { left, right, otherwise } => {
                self.if_ordered(Order::Greater, left, Err(right), address(otherwise))
            }
            IfEqual { left, right, holds, otherwise } => {
                let operands = [left, right].map(|register| self.operand(register));
                self.if_equal(operands, holds, address(otherwise))
            }
            IfEqualConst { left, right, holds, otherwise } => {
                let operands = [self.operand(left), self.constant(right)];
                self.if_equal(operands, holds, address(otherwise))
            }
            IfEqualInt { left, right, holds, otherwise } => {
                let operands = [self.operand(left), Slot::int(right)];
                self.if_equal(operands, holds, address(otherwise))
            }
            IfCons { value, first, otherwise } => self.if_shaped(value, None, first, address(otherwise)),
            IfRecord { value, shape, first, otherwise } => {
                self.if_shaped(value, Some(shape), first, address(otherwise))
            }
            Switch { value, table } => self.switch(value, table),
            Jump { target } => self.goto(address(target)),
            Loop { target } => self.close_loop(address(target)),

            Call { callee, base, count, returns, .. } => {
                self.call(callee, calls::Call { base, count, returns, is_tail: false })
            }
            TailCall { callee, base, count, .. } => {
                self.call(callee, calls::Call { base, count, returns: false, is_tail: true })
            }
            Return => self.leave(),
            _ => self.go_slow(),
        }
    }
}
