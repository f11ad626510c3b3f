//! Branches, and how the states on several edges become one where they meet.

use super::Emitter;
use super::ir::Test;
use super::state::{Known, Running, Slot, State};
use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::types::F64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use situ_bytecode::Reg;
use std::rc::Rc;

/// A block that has no end yet, and the state there.
pub(super) struct Edge {
    pub block: Block,
    pub state: State,
    /// Whether others should be spared work at its cost.
    pub is_rare: bool,
}

/// How a register gets across a meeting of edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// As it is on all of them, or as a known word.
    Same,
    InFrame,
    Word,
    Float,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    pub form: Form,
    pub known: Known,
    pub is_dirty: bool,
}

impl Shape {
    /// The shape that costs some values the least. Each comes with whether its edge is rare.
    pub fn of(slots: &[(Slot, bool)]) -> Shape {
        let all = || slots.iter().map(|&(slot, _)| slot);
        let known = all().map(|slot| slot.known).reduce(Known::or).unwrap_or_default();
        let is_dirty = all().any(|slot| slot.is_dirty);
        let is_at_hand = slots.iter().any(|&(_, is_rare)| !is_rare)
            && slots.iter().all(|&(slot, is_rare)| is_rare || !slot.is_only_in_frame());
        let form = match known {
            Known::Word(_) => Form::Same,
            _ if !is_dirty && !is_at_hand => Form::InFrame,
            Known::Float if all().any(|slot| slot.float.is_some()) => Form::Float,
            _ => Form::Word,
        };
        Shape { form, known, is_dirty }
    }
}

/// A block whose parameters are the running four and some registers.
pub(super) struct Meeting {
    pub block: Block,
    shapes: Vec<(usize, Shape)>,
}

impl Emitter<'_> {
    /// The registers that matter before the current instruction, in all frames.
    pub(super) fn live(&mut self) -> Vec<usize> {
        let (mut live, mut end) = (Vec::new(), usize::MAX);
        let mut next = Some((self.state.frame.clone(), self.state.pc));
        while let Some((frame, pc)) = next {
            let registers = self.profile.live(pc);
            let indexes = registers.iter().chain(&[Reg::LINK.0]).map(|&register| frame.base + register as usize);
            live.extend(indexes.filter(|&index| index < end));
            (next, end) = (frame.caller.clone(), frame.base);
        }
        live
    }

    pub(super) fn edge(&mut self, is_rare: bool) -> Edge {
        Edge { block: self.here(), state: self.state.clone(), is_rare }
    }

    pub(super) fn resume(&mut self, edge: Edge) {
        self.cursor.goto_bottom(edge.block);
        self.state = edge.state;
    }

    /// Goes ahead to an address of the current frame.
    pub(super) fn goto(&mut self, pc: u32) -> Option<()> {
        self.state.pc = pc;
        if let Some((_, call)) = self.state.frame.shortcuts.as_ref().filter(|(addresses, _)| !addresses.contains(&pc)) {
            self.jump(*call, &[]);
            return None;
        }
        if !self.is_reached(pc) {
            return self.retreat();
        }
        let edge = self.edge(self.cursor.func.layout.is_cold(self.here()));
        self.pending.entry((self.state.frame.number, pc)).or_default().push(edge);
        None
    }

    pub(super) fn next(&mut self) -> Option<()> {
        self.goto(self.state.pc + 1)
    }

    /// Emits what happens if a test holds, which must end somewhere else. Goes on with what happens if it does not.
    pub(super) fn when(&mut self, test: Test, then: impl FnOnce(&mut Self) -> Option<()>) -> Option<()> {
        match test {
            Test::Is(false) => Some(()),
            Test::Is(true) => then(self),
            Test::When(condition) => {
                let (otherwise, state, seen) = (self.sibling(), self.state.clone(), self.seen);
                self.unless(condition, otherwise);
                then(self);
                self.resume(Edge { block: otherwise, state, is_rare: false });
                self.seen = seen;
                Some(())
            }
        }
    }

    /// Goes on to the next instruction if a test holds.
    pub(super) fn branch(&mut self, test: Test, otherwise: u32) -> Option<()> {
        self.when(test, Self::next)?;
        self.goto(otherwise)
    }

    /// Goes on from where some edges meet. They are all at one instruction.
    pub(super) fn join(&mut self, mut edges: Vec<Edge>) -> Option<()> {
        if edges.len() <= 1 {
            return edges.pop().map(|edge| self.resume(edge));
        }
        self.state = edges[0].state.clone();
        let states = || edges.iter().map(|edge| &edge.state);
        let checkpoint = self.state.checkpoint.clone().filter(|first| {
            states().all(|state| state.checkpoint.as_ref().is_some_and(|other| Rc::ptr_eq(first, other)))
        });
        // What one edge has made and another has not might be made twice, which a variable must never be.
        let may_stay_virtual = checkpoint.is_some() && states().all(|state| state.built == self.state.built);
        let shape = |index: usize| {
            let slots = Vec::from_iter(edges.iter().map(|edge| (edge.state.slots[index], edge.is_rare)));
            let forms = |slot: Slot| (slot.word, slot.float, slot.made);
            let (first, shape) = (slots[0].0, Shape::of(&slots));
            let is_same = slots.iter().all(|&(slot, _)| forms(slot) == forms(first))
                && forms(first) != (None, None, None)
                && (may_stay_virtual || !first.is_virtual());
            (index, if is_same { Shape { form: Form::Same, ..shape } } else { shape })
        };
        let shapes = self.live().into_iter().map(shape).collect();
        let (meeting, mut merged) = self.meeting(shapes);
        merged.built = self.state.built.clone();
        merged.built.retain(|built| states().all(|state| state.built.contains(built)));
        merged.room = states().map(|state| state.room).min()?;
        merged.checkpoint = checkpoint;
        if edges.iter().all(|edge| edge.is_rare) {
            self.cursor.func.layout.set_cold(meeting.block);
        }
        let mut allowances = Vec::new();
        for edge in edges {
            self.resume(edge);
            allowances.extend(self.conform(&meeting).map(|()| self.state.allowance));
        }
        merged.allowance = allowances.into_iter().min().unwrap_or(0);
        self.resume(Edge { block: meeting.block, state: merged, is_rare: false });
        Some(())
    }

    /// Makes a block for registers of some shapes, and the state there. It is at the current instruction.
    pub(super) fn meeting(&mut self, shapes: Vec<(usize, Shape)>) -> (Meeting, State) {
        let block = self.block();
        let running = Running::from([(); 4].map(|()| self.parameter(block)));
        let mut slots = vec![Slot::default(); self.state.frame.extent()];
        for &(index, Shape { form, known, is_dirty }) in &shapes {
            let slot = match (form, known) {
                (Form::InFrame, _) | (_, Known::Word(_)) => Slot::default(),
                (Form::Same, _) => self.state.slots[index],
                (Form::Word, _) => Slot::of(self.parameter(block), known),
                (Form::Float, _) => Slot::float(self.cursor.func.dfg.append_block_param(block, F64)),
            };
            slots[index] = Slot { known, is_dirty, ..slot };
        }
        let (frame, pc) = (self.state.frame.clone(), self.state.pc);
        let state = State { room: slots.len(), slots, ..State::whole(frame, pc, running) };
        (Meeting { block, shapes }, state)
    }

    /// Brings the registers into the shapes of a meeting, and goes there.
    pub(super) fn conform(&mut self, meeting: &Meeting) -> Option<()> {
        let (mut arguments, mut stores) = (Vec::<Value>::new(), Vec::new());
        for &(index, Shape { form, known, is_dirty }) in &meeting.shapes {
            let must_store = !is_dirty && self.state.slots[index].is_dirty;
            if matches!(form, Form::Same | Form::InFrame) && !must_store && self.state.slots[index].known.implies(known)
            {
                continue;
            }
            let slot = self.fetch(index);
            let (before, slot) = (slot.word, self.expect(slot, known)?);
            match form {
                Form::Word => arguments.push(self.word(slot)?),
                Form::Float => arguments.push(self.float(slot)),
                Form::Same | Form::InFrame => {}
            }
            if must_store || (!is_dirty && slot.word != before) {
                stores.push((index, self.word(slot)?));
            }
        }
        stores.into_iter().for_each(|(index, word)| self.store(self.state.running.frame, 8 * index as i64, word));
        self.jump(meeting.block, &[&self.state.running.values(), &arguments[..]].concat());
        Some(())
    }

    /// Retreats unless a value is what a loop counts on.
    fn expect(&mut self, mut value: Slot, known: Known) -> Option<Slot> {
        if value.known.implies(known) {
            return Some(value);
        }
        if let (Known::Float, Known::Anything, Some(word)) = (known, value.known, value.word) {
            value = Slot::of(self.follow(word), Known::Anything);
        }
        let test = match known {
            Known::Int => self.has_tag(value, 0),
            Known::Float => self.is_float(value),
            Known::Word(word) if word & 3 != 3 => self.is_word(value, word),
            Known::Headed(header) => {
                let has_tag = self.has_tag(value, known.tag()?);
                self.insist(has_tag)?;
                let own = self.part(value, known.tag()?, 0);
                self.is_word(own, header)
            }
            _ => Test::Is(false),
        };
        self.insist(test).map(|()| self.learn(value, known))
    }

    /// Returns from the current frame.
    pub(super) fn leave(&mut self) -> Option<()> {
        if let Some((caller, pc)) = self.state.frame.caller.clone() {
            self.state.frame = caller;
            return self.goto(pc + 1);
        }
        let result = self.get(Reg::RESULT);
        let result = self.word(result)?;
        self.cursor.ins().return_(&[&self.state.running.values()[..], &[result]].concat());
        None
    }
}
