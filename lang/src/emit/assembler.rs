//! The code of one procedure while it is being written: labels that are not yet placed, and gaps to fill later.

use crate::source::{Sources, Span};
use situ_bytecode::{ConstId, Handler, Instruction, Label, Local, Notes, Procedure, Reg};

struct Line {
    instruction: Option<Instruction>,
    span: Span,
    handler: Option<(Label, Reg)>,
}

/// A place for an instruction that may turn out to be needed.
#[derive(Clone, Copy)]
pub(super) struct Gap(usize);

#[derive(Default)]
pub(super) struct Assembler {
    lines: Vec<Line>,
    /// The line of each label.
    labels: Vec<usize>,
    pub tables: Vec<Vec<(ConstId, Label)>>,
    pub locals: Vec<Local>,
    pub notes: Option<Box<Notes>>,
    /// Where the exceptions of the next instructions go.
    pub handler: Option<(Label, Reg)>,
}

impl Assembler {
    pub fn push(&mut self, instruction: Instruction, span: Span) {
        let gap = self.gap(span);
        self.fill(gap, instruction);
    }

    pub fn gap(&mut self, span: Span) -> Gap {
        self.lines.push(Line { instruction: None, span, handler: self.handler });
        Gap(self.lines.len() - 1)
    }

    pub fn fill(&mut self, gap: Gap, instruction: Instruction) {
        self.lines[gap.0].instruction = Some(instruction);
    }

    /// A label for the next instruction, unless it is [placed](Assembler::place) elsewhere.
    pub fn label(&mut self) -> Label {
        self.labels.push(self.lines.len());
        Label(self.labels.len() as u32 - 1)
    }

    pub fn place(&mut self, label: Label) {
        self.labels[label.0 as usize] = self.lines.len();
    }

    /// Closes the gaps, and turns labels into addresses.
    pub fn finish(mut self, sources: &Sources) -> Procedure {
        let mut addresses = vec![0];
        for line in &self.lines {
            addresses.push(addresses[addresses.len() - 1] + u32::from(line.instruction.is_some()));
        }
        let address = |label: Label| Label(addresses[self.labels[label.0 as usize]]);
        let mut procedure = Procedure::default();
        for line in &self.lines {
            let Some(mut instruction) = line.instruction else { continue };
            instruction.label_mut().into_iter().for_each(|label| *label = address(*label));
            if let Some((target, exception)) = line.handler {
                let (from, target) = (Label(procedure.code.len() as u32), address(target));
                match procedure.handlers.last_mut() {
                    Some(last) if last.to == from && last.target == target => last.to.0 += 1,
                    _ => procedure.handlers.push(Handler { from, to: Label(from.0 + 1), target, exception }),
                }
            }
            procedure.code.push(instruction);
            procedure.places.push(sources.place(line.span));
        }
        self.tables.iter_mut().flatten().for_each(|(_, label)| *label = address(*label));
        let locate = |local: &mut Local| (local.from, local.to) = (address(local.from), address(local.to));
        self.locals.iter_mut().for_each(locate);
        if let Some(Notes { statements, declarations, definitions, variables, .. }) = self.notes.as_deref_mut() {
            variables.iter_mut().for_each(locate);
            [statements, declarations, definitions].into_iter().flatten().for_each(|label| *label = address(*label));
        }
        Procedure { tables: self.tables, locals: self.locals, notes: self.notes, ..procedure }
    }
}
