//! Loops. What goes round in one keeps the shape that it has at the end, so a float stays bare and an integer is not
//! tested again. A first try at the procedure finds those *habits*.

use super::Emitter;
use super::flow::{Edge, Form, Meeting, Shape};
use super::state::{Frame, Known, Slot};
use crate::word::address;
use rustc_hash::FxHashMap;
use situ_bytecode::{Instruction, Reg};

/// A loop, by the calls through which its frame was inlined and the address of its head.
type Name = (Vec<(u32, u32)>, u32);

/// The values that each register has had at the ends of each loop.
#[derive(Default)]
pub(super) struct Habits {
    ends: FxHashMap<Name, FxHashMap<usize, Vec<(Slot, bool)>>>,
    is_learnt: bool,
}

impl Habits {
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    pub fn learnt(self) -> Habits {
        Habits { is_learnt: true, ..self }
    }
}

pub(super) struct Head(Meeting);

impl Emitter<'_> {
    /// For the head of each loop that has been seen to go round, the address of its last instruction. A shortcut has
    /// none, and must not open one: that writes to the frame, which the call that it may still come to has yet to read.
    pub(super) fn loops_of(&self, frame: &Frame) -> FxHashMap<u32, u32> {
        let ends = (frame.header + 1..frame.outline.end).filter(|&pc| self.is_reached(pc) && frame.shortcuts.is_none());
        let head = |pc: u32| {
            if let Instruction::Loop { target } = self.profile.instruction(pc) {
                Some((address(target), pc))
            } else {
                None
            }
        };
        ends.filter_map(head).collect()
    }

    /// Starts a loop that ends at an address.
    pub(super) fn open_loop(&mut self, last: u32) -> Option<()> {
        let (frame, pc) = (self.state.frame.clone(), self.state.pc);
        let width = |shape| crate::word::size(self.profile.constant(shape).0) as u32;
        let writes = Vec::from_iter((pc..last).map(|at| self.profile.instruction(at).effects(width).writes));
        // A destination that is delivered to may be the result register.
        let is_written = |index: usize| {
            index
                .checked_sub(frame.base)
                .is_some_and(|it| it == 0 || writes.iter().any(|run| run.contains(&(it as u32))))
        };
        let live = self.live();
        let ends = self.habits.ends.get(&(frame.chain.clone(), pc)).filter(|_| self.habits.is_learnt);
        let shape = |index: usize| {
            let first = self.state.slots[index];
            let mut shape = match ends.and_then(|ends| ends.get(&index)) {
                Some(ends) => Shape::of(ends),
                None if is_written(index) && index != frame.base => {
                    Shape::of(&[(Slot { is_dirty: true, ..Slot::default() }, false)])
                }
                None => Shape::of(&[(first, false)]),
            };
            // The head of the frame and the frames of callers are not worth a register of the processor.
            if index <= frame.base + Reg::LINK.0 as usize && !matches!(shape.known.or(first.known), Known::Word(_)) {
                (shape.form, shape.is_dirty) = (Form::InFrame, false);
            }
            // Only for a bare float is it worth a check on the way in, which may fail each time.
            let known = shape.known.or(first.known);
            shape.known = match known {
                _ if shape.form == Form::Float && first.known.or(Known::Float) != Known::Determined => Known::Float,
                Known::Word(word) if word & 3 == 3 => Known::Float,
                Known::Var | Known::Determined | Known::Cons | Known::Record => Known::Anything,
                _ => known,
            };
            shape.form = match shape.form {
                _ if matches!(shape.known, Known::Word(_)) => Form::Same,
                Form::Float if shape.known == Known::Float => Form::Float,
                Form::InFrame => Form::InFrame,
                _ => Form::Word,
            };
            (index, shape)
        };
        let shapes = live.into_iter().map(shape).collect();
        let (meeting, state) = self.meeting(shapes);
        let block = meeting.block;
        if self.conform(&meeting).is_none() {
            self.cursor.func.layout.remove_block(block);
            return None;
        }
        self.heads.insert((frame.number, pc), Head(meeting));
        self.resume(Edge { block, state, is_rare: false });
        Some(())
    }

    /// Goes back to the head of a loop.
    pub(super) fn close_loop(&mut self, head: u32) -> Option<()> {
        let key = (self.state.frame.number, head);
        self.need_fuel()?;
        let Some(Head(meeting)) = self.heads.remove(&key) else { return self.retreat() };
        self.spend();
        self.state.pc = head;
        if !self.habits.is_learnt {
            let (live, is_rare) = (self.live(), self.cursor.func.layout.is_cold(self.here()));
            let ends = self.habits.ends.entry((self.state.frame.chain.clone(), head)).or_default();
            live.into_iter().for_each(|index| ends.entry(index).or_default().push((self.state.slots[index], is_rare)));
        }
        self.conform(&meeting);
        self.heads.insert(key, Head(meeting));
        None
    }
}
