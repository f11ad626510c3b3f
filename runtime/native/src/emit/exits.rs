//! The ways back to the interpreter.
//!
//! For what is not expected, native code *retreats* to its checkpoint: the earliest point since which it has changed
//! nothing. So many checks share one way out, which often has nothing to write. For what is expected but rare or long,
//! it *goes slow*: a helper runs that one instruction, and native code goes on.

use super::Emitter;
use super::flow::Edge;
use super::ir::{RUNNING, Test};
use super::state::{Known, Running, State};
use crate::word::address;
use crate::{Context, Course, NOTHING, Retreat, Seen};
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use situ_bytecode::Instruction;
use std::cell::Cell;
use std::mem::{offset_of, replace, take};
use std::rc::Rc;

pub(super) struct Checkpoint {
    state: State,
    /// The code that retreats to it, once some is needed.
    block: Cell<Option<Block>>,
}

#[derive(Default)]
pub(super) struct WaysOut {
    /// Takes the number of a retreat and the running four, and puts them in the context.
    retreating: Option<Block>,
    /// Tells the caller that native code has been left.
    unwinding: Option<Block>,
}

impl Emitter<'_> {
    /// The checkpoint. If there is none, it is here.
    pub(super) fn checkpoint(&mut self) -> Rc<Checkpoint> {
        let known = self.state.checkpoint.clone();
        let checkpoint =
            known.unwrap_or_else(|| Rc::new(Checkpoint { state: self.state.clone(), block: Cell::new(None) }));
        self.state.checkpoint.insert(checkpoint).clone()
    }

    /// Makes all that is virtual, so that the checkpoint may be given up.
    pub(super) fn build_all(&mut self) -> Option<()> {
        for index in self.live() {
            if self.state.slots[index].is_virtual() {
                self.word(self.state.slots[index])?;
            }
        }
        Some(())
    }

    pub(super) fn drop_checkpoint(&mut self) -> Option<()> {
        self.build_all().map(|()| self.state.checkpoint = None)
    }

    fn way_back(&mut self) -> Block {
        let checkpoint = self.checkpoint();
        checkpoint.block.get().unwrap_or_else(|| {
            let (block, state) = (self.cold_block(), replace(&mut self.state, checkpoint.state.clone()));
            self.elsewhere(block, Self::hand_back);
            self.state = state;
            checkpoint.block.set(Some(block));
            block
        })
    }

    /// Leaves the current state to the interpreter.
    fn hand_back(&mut self) {
        let (pc, base) = (self.state.pc, self.state.frame.base as u32);
        let mut retreat = Retreat { owner: self.setting.header, pc, base, ..Retreat::default() };
        for index in self.live() {
            let slot = self.state.slots[index];
            match (slot.known, slot.word.or(slot.float)) {
                _ if !slot.is_dirty => {}
                (Known::Word(word), _) => retreat.words.push((index as u32, word)),
                (_, value) => {
                    retreat.floats.extend(slot.word.is_none().then_some(index as u32));
                    self.store(
                        self.state.running.frame,
                        8 * index as i64,
                        value.expect("nothing is virtual at a checkpoint"),
                    );
                }
            }
        }
        let number = self.int((self.setting.first_retreat + self.emitted.retreats.len()) as u64);
        self.emitted.retreats.push(retreat);
        let (Running { frame, top, fuel, .. }, retreating) = (self.state.running, self.retreating());
        self.jump(retreating, &[number, frame, top, fuel]);
    }

    fn retreating(&mut self) -> Block {
        self.ways_out.retreating.unwrap_or_else(|| {
            let (block, unwinding) = (self.cold_block(), self.unwinding());
            self.elsewhere(block, |it| {
                for field in [offset_of!(Context, exit), RUNNING[0], RUNNING[2], RUNNING[3]] {
                    let value = it.parameter(block);
                    it.set_context(field, value);
                }
                it.jump(unwinding, &[]);
            });
            *self.ways_out.retreating.insert(block)
        })
    }

    pub(super) fn unwinding(&mut self) -> Block {
        self.ways_out.unwinding.unwrap_or_else(|| {
            let block = self.cold_block();
            self.elsewhere(block, |it| {
                let zero = it.int(0);
                it.cursor.ins().return_(&[zero; 5]);
            });
            *self.ways_out.unwinding.insert(block)
        })
    }

    pub(super) fn retreat(&mut self) -> Option<()> {
        let block = self.way_back();
        self.jump(block, &[]);
        None
    }

    /// Retreats unless a test holds.
    pub(super) fn insist(&mut self, test: Test) -> Option<()> {
        match test {
            Test::Is(true) => Some(()),
            Test::Is(false) => self.retreat(),
            Test::When(condition) => {
                let block = self.way_back();
                self.unless(condition, block);
                Some(())
            }
        }
    }

    /// Leaves the current instruction to the interpreter, in the way that suits what it has met.
    pub(super) fn give_up(&mut self) -> Option<()> {
        if self.seen.contains(Seen::SLOW) { self.go_slow() } else { self.retreat() }
    }

    /// Gives up unless a test holds.
    pub(super) fn require(&mut self, test: Test) -> Option<()> {
        match test {
            Test::Is(false) => self.give_up(),
            Test::When(condition) if self.seen.contains(Seen::SLOW) => {
                let block = self.block();
                self.slow.push(Edge { block, state: self.state.clone(), is_rare: false });
                self.unless(condition, block);
                Some(())
            }
            _ => self.insist(test),
        }
    }

    pub(super) fn go_slow(&mut self) -> Option<()> {
        let edge = self.edge(false);
        self.slow.push(edge);
        None
    }

    pub(super) fn need_fuel(&mut self) -> Option<()> {
        let has_fuel = self.differs(self.state.running.fuel, 0);
        self.insist(has_fuel)
    }

    pub(super) fn spend(&mut self) {
        self.state.running.fuel = self.plus(self.state.running.fuel, -1);
    }

    /// Puts some registers in their frames. No retreat is possible after that.
    pub(super) fn spill(&mut self, indexes: &[usize]) -> Option<()> {
        let dirty = Vec::from_iter(indexes.iter().copied().filter(|&index| self.state.slots[index].is_dirty));
        let words: Vec<Value> = dirty.iter().map(|&index| self.word(self.state.slots[index])).collect::<Option<_>>()?;
        for (index, word) in dirty.into_iter().zip(words) {
            self.store(self.state.running.frame, 8 * index as i64, word);
        }
        Some(())
    }

    /// Makes the frames whole, and has the helper run the current instruction. Gives what that does.
    pub(super) fn step(&mut self, course: Course, is_call: bool) -> Option<Value> {
        let live = self.live();
        self.spill(&live)?;
        if is_call {
            self.spend();
        }
        self.calls += 1;
        let frame = self.plus(self.state.running.frame, 8 * self.state.frame.base as i64);
        self.set_context(RUNNING[0], frame);
        self.set_context(RUNNING[3], self.state.running.fuel);
        let operands = [self.state.pc.into(), course as u64].map(|operand| self.int(operand));
        Some(self.help(self.setting.helpers.step, operands[0], operands[1]))
    }

    /// Has the interpreter run an instruction, on the edges that have gone slow.
    pub(super) fn take_slow_edges(&mut self, mut instruction: Instruction) -> Option<()> {
        use Instruction::*;
        let edges = take(&mut self.slow);
        self.join(edges)?;
        let (pc, base) = (self.state.pc, self.state.frame.base);
        let leaves = matches!(instruction, TailCall { .. } | ReturnWith { .. });
        // The fuel for a call has been checked before anything else.
        let next = self.step(
            if leaves { Course::Leaves } else { Course::Stays },
            matches!(instruction, Call { .. } | TailCall { .. }),
        )?;
        if let (Test::When(goes_on), unwinding) = (self.differs(next, NOTHING), self.unwinding()) {
            self.unless(goes_on, unwinding);
        }
        self.state.running = Running::from(RUNNING.map(|field| self.context(field)));
        self.state.running.frame = self.plus(self.state.running.frame, -8 * base as i64);

        let writes = instruction.effects(|shape| crate::word::size(self.profile.constant(shape).0) as u32).writes;
        self.state.forget_forms(if let Call { base, .. } = instruction { self.index(base) } else { usize::MAX });
        self.state.slots[base].known = Known::Anything;
        if let Some(&mut otherwise) = instruction.label_mut() {
            let has_jumped = self.differs(next, u64::from(pc) + 1);
            // A test that goes on at one address either way may have written, or not.
            if address(otherwise) != pc + 1 {
                self.when(has_jumped, |it| it.goto(address(otherwise)))?;
            }
        }
        writes.for_each(|register| self.state.slots[base + register as usize].known = Known::Anything);
        match instruction {
            _ if leaves => self.leave(),
            Raise { .. } | Fail => {
                let unwinding = self.unwinding();
                self.jump(unwinding, &[]);
                None
            }
            _ => self.next(),
        }
    }
}
