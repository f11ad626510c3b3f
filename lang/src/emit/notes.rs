//! What is added for a debugger. Without one, nothing here adds an instruction.

use super::Emitter;
use crate::SELF;
use crate::kernel::{Expr, Test, VarId};
use crate::source::Span;
use situ_bytecode::{Instruction, Label, Local, Notes, Reg};

impl<'a> Emitter<'a> {
    fn notes(&mut self) -> &mut Notes {
        self.frame.code.notes.get_or_insert_default()
    }

    /// Writes an instruction, and lists it in the notes.
    fn push_noted(&mut self, instruction: Instruction, span: Span, list: fn(&mut Notes) -> &mut Vec<Label>) {
        let label = self.frame.code.label();
        list(self.notes()).push(label);
        self.push(instruction, span);
    }

    /// What the debugger calls a variable, if there is one and it shows it.
    fn shown_name(&self, variable: VarId) -> Option<&'a str> {
        let variable = &self.variables[variable.0];
        Some(if variable.is_self { SELF } else { &variable.name }).filter(|name| self.takes_notes && !name.is_empty())
    }

    /// Gives a place to stop at to the first statement of each line.
    pub(super) fn note_statement(&mut self, expr: &Expr) {
        let Some(span) = expr.statement.filter(|_| self.takes_notes) else { return };
        let place = self.sources.place(span);
        if self.frame.line.replace((place.file, place.line)) != self.frame.line {
            let target = self.frame.code.label();
            self.push_noted(Instruction::Jump { target }, span, |notes| &mut notes.statements);
            self.frame.code.place(target);
        }
    }

    /// Writes a scope that the code after it may not have come through.
    pub(super) fn on_own_path(&mut self, write: impl FnOnce(&mut Self)) {
        let line = self.frame.line;
        self.scope(write);
        self.frame.line = line;
    }

    /// A variable has its value in its register from here to the end of the scope.
    pub(super) fn note_variable(&mut self, variable: VarId) {
        let Some(name) = self.shown_name(variable) else { return };
        let (declared, from) = (self.sources.place(self.variables[variable.0].span), self.frame.code.label());
        let register = self.frame.slots[&variable].register;
        self.frame.open_variables.push(Local { name: name.into(), declared, register, from, to: from });
    }

    /// The tests of a clause have passed.
    pub(super) fn note_fields(&mut self, tests: &[Test]) {
        for test in tests {
            if let Test::Is(_, _, fields, _) = test {
                fields.iter().for_each(|&field| self.note_variable(field));
            }
        }
    }

    /// Makes a pending variable at once, so that it can be seen and watched before it has a value.
    pub(super) fn note_declaration(&mut self, variable: VarId) {
        let is_shown = self.shown_name(variable).is_some();
        if let Some(slot) = self.frame.slots.get_mut(&variable).filter(|slot| is_shown && slot.pending.is_some()) {
            slot.is_made = true;
            let fresh = Instruction::Fresh { to: slot.register };
            self.push_noted(fresh, self.variables[variable.0].span, |notes| &mut notes.declarations);
        }
        self.note_variable(variable);
    }

    /// Gives a variable that was pending the value which `write` puts into a register.
    pub(super) fn define_by(&mut self, variable: VarId, span: Span, write: impl FnOnce(&mut Self, Reg)) {
        let (destination, is_made) = (self.frame.slots[&variable].register, self.frame.slots[&variable].is_made);
        if !is_made {
            return write(self, destination);
        }
        let value = self.reserve(1);
        write(self, value);
        self.push_noted(Instruction::Deliver { destination, value }, span, |notes| &mut notes.definitions);
    }

    pub(super) fn close_variables(&mut self, first: usize) {
        for variable in self.frame.open_variables.split_off(first) {
            let to = self.frame.code.label();
            self.notes().variables.push(Local { to, ..variable });
        }
    }

    pub(super) fn note_captures(&mut self) {
        if self.takes_notes {
            let names =
                self.frame.captures.iter().map(|&variable| self.shown_name(variable).unwrap_or_default().into());
            self.notes().captures = names.collect();
        }
    }
}
