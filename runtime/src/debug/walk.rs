//! The loop that runs a thread for a debugger.

use super::Point;
use crate::vm::{Cursor, Exit};
use crate::{Kind, Machine, Outcome, SpaceId, Stop};
use situ_bytecode::{Instruction, Notes};

/// What the [notes](Notes) say of an instruction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mark {
    None,
    Statement,
    Declaration,
    Definition,
}

impl Machine {
    /// Does what [`walk`](Machine::walk) does.
    #[cold]
    pub(crate) fn walk_debugged(&mut self) -> Exit {
        loop {
            if let Some(exit) = self.take_fuel() {
                return exit;
            }
            match self.step_debugged() {
                Err(stop) => return Exit::Stop(stop),
                Ok(()) if self.yielding || self.needs_scheduler() => return Exit::Tick,
                Ok(()) => {}
            }
        }
    }

    fn step_debugged(&mut self) -> Outcome<()> {
        let (cursor, mark) = (self.cursor, self.mark_at(self.cursor.pc));
        let debugging = self.debugging();
        if mark == Mark::Statement || debugging.before_next_step() >= debugging.close_from {
            self.report(if mark == Mark::Statement { Point::Statement } else { Point::Step })?;
        }
        self.begin_operation();
        self.look_at_watched();
        let top = self.heap.top();
        let outcome = match (mark, self.code.instruction(cursor.pc)) {
            // Other code has no such step, so it must not end a turn.
            (Mark::Definition, Instruction::Deliver { destination, value }) => {
                self.heap.set(self.get(destination).index(), self.get(value));
                self.proceed()
            }
            _ => self.step_as_scheduled(),
        };
        self.debugging().steps += 1;
        self.note_births(top);
        if mark == Mark::Declaration {
            self.note_declaration(cursor);
        }
        match outcome {
            Ok(()) | Err(Stop::Wait) => self.report_bound(cursor)?,
            Err(stop) => self.report_raised(stop)?,
        }
        outcome
    }

    /// The builtin that the next instruction calls.
    pub(super) fn builtin_ahead(&self) -> Option<usize> {
        let (Instruction::Call { callee, .. } | Instruction::TailCall { callee, .. }) =
            self.code.instruction(self.cursor.pc)
        else {
            return None;
        };
        Some(self.resolve(self.get(callee))).filter(|callee| callee.is(Kind::Builtin)).map(|it| it.payload() as usize)
    }

    fn mark_at(&mut self, pc: u32) -> Mark {
        let Machine { debugging: Some(debugging), code, .. } = self else { return Mark::None };
        while debugging.marks.len() <= pc as usize {
            let first = debugging.marks.len().max(1) + 1;
            let procedure = code.linked_at(first as u32).procedure();
            debugging.marks.resize(first + procedure.code.len(), Mark::None);
            let Some(Notes { statements, declarations, definitions, .. }) = procedure.notes.as_deref() else {
                continue;
            };
            let lists =
                [(statements, Mark::Statement), (declarations, Mark::Declaration), (definitions, Mark::Definition)];
            for (labels, mark) in lists {
                labels.iter().for_each(|label| debugging.marks[first + label.0 as usize] = mark);
            }
        }
        debugging.marks[pc as usize]
    }

    fn note_declaration(&mut self, cursor: Cursor) {
        let Instruction::Fresh { to } = self.code.instruction(cursor.pc) else { return };
        let is_first = !self.debugging().declared.contains_key(&cursor.pc);
        let is_kept = is_first && self.space == SpaceId::ROOT && self.code.keeps_variables();
        let handle = is_kept.then(|| self.hold(self.get(to)));
        self.debugging().declared.insert(cursor.pc, handle).flatten().map(|earlier| self.release(earlier));
    }

    /// The frame that the step has left is still there, unless another has been entered.
    fn report_bound(&mut self, cursor: Cursor) -> Outcome<()> {
        for birth in self.newly_bound() {
            let has_entered = self.cursor.pc != 0 && self.cursor.pc == self.code.linked_at(self.cursor.pc).entry + 1;
            self.debugging().behind = Some(cursor).filter(|_| !has_entered);
            let outcome = self.report(Point::Bound(birth));
            self.debugging().behind = None;
            outcome?;
        }
        Ok(())
    }

    /// To fail a space or to end a thread is no exception to speak of.
    fn report_raised(&mut self, stop: Stop) -> Outcome<()> {
        let raising = self.raising.clone();
        let exception = self.exception_of(stop).map(|exception| self.resolve(exception));
        self.raising = raising;
        let is_caught = self.has_handler();
        let is_quiet = |exception| {
            self.is_termination(exception)
                || (!is_caught && self.space != SpaceId::ROOT && self.has_label(exception, "failure"))
        };
        match exception {
            Some(exception) if !is_quiet(exception) => self.report(Point::Raised { exception, is_caught }),
            _ => Ok(()),
        }
    }
}
