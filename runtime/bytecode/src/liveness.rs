//! Which registers an instruction may still read.
//!
//! The collector and the cloner look only at live registers, so a frame never keeps the head of a stream that it has
//! finished with. The verifier uses the same analysis to show that no register is read before it is written.

use crate::{Instruction, Label, Procedure, Reg, Registers, Unit};
use std::collections::BTreeMap;
use tiny_sort::stable::sort;

/// The least effort of looking at an instruction or a jump.
const STEP: usize = 32;

/// The live registers at each jump target of one procedure. Other instructions are worked out from the next target.
#[derive(Debug, Default)]
pub struct Liveness {
    targets: BTreeMap<Label, Registers>,
    /// Whether the callee of some call would overwrite a register that is read afterwards.
    pub(crate) is_clobbered: bool,
    /// The bytes that the analysis has gone through, which are more than it keeps.
    pub(crate) effort: usize,
    /// For a debugger: from each of some labels on, the registers that every instruction is taken to read.
    kept: BTreeMap<Label, Registers>,
}

/// The closure and the variables in scope, wherever those change. Two variables may share a register.
fn kept_registers(procedure: &Procedure) -> BTreeMap<Label, Registers> {
    let Some(notes) = &procedure.notes else { return BTreeMap::new() };
    let ends = notes.variables.iter().flat_map(|it| [(it.from, it.register, 1), (it.to, it.register, -1)]);
    let mut changes = Vec::from_iter(ends.chain([(Label(0), Reg::CLOSURE, 1)]));
    sort(&mut changes);
    let (mut counts, mut registers) = (vec![0; procedure.registers as usize], Registers::default());
    let mut kept = BTreeMap::new();
    for changes in changes.chunk_by(|one, other| one.0 == other.0) {
        for &(_, Reg(register), change) in changes {
            counts[register as usize] += change;
            registers.set(register..register + 1, counts[register as usize] > 0);
        }
        kept.insert(changes[0].0, registers.clone());
    }
    kept
}

impl Liveness {
    /// Analyses a procedure whose registers and labels are in range. It stops short once its effort passes a limit.
    pub fn of(unit: &Unit, procedure: &Procedure, max_effort: usize) -> Liveness {
        Liveness::default().analyse(unit, procedure, max_effort)
    }

    /// Analyses a verified procedure for a debugger, which may look at any variable that is in scope. Gives nothing if a
    /// register would then be read that holds no value.
    pub fn keeping_variables(unit: &Unit, procedure: &Procedure) -> Option<Liveness> {
        let liveness =
            Liveness { kept: kept_registers(procedure), ..Liveness::default() }.analyse(unit, procedure, usize::MAX);
        let given = Reg::ARGUMENTS.plus(procedure.arity);
        (!liveness.is_clobbered && liveness.before(unit, procedure, Label(0)).end() <= given.0).then_some(liveness)
    }

    fn analyse(mut self, unit: &Unit, procedure: &Procedure, max_effort: usize) -> Liveness {
        let jumps = procedure.code.iter().flat_map(|&instruction| procedure.jumps(instruction));
        let targets = jumps.chain(procedure.handlers.iter().map(|handler| handler.target));
        self.targets.extend(targets.map(|target| (target, Registers::default())));
        let loops = procedure.code.iter().any(|instruction| matches!(instruction, Instruction::Loop { .. }));
        while self.sweep(unit, procedure, max_effort) && loops {}
        self
    }

    /// The memory that it keeps, roughly.
    pub fn bytes(&self) -> usize {
        self.targets.values().chain(self.kept.values()).map(|live| STEP + live.bytes()).sum()
    }

    /// The registers that are live just before an instruction.
    pub fn before(&self, unit: &Unit, procedure: &Procedure, at: Label) -> Registers {
        let (end, mut live) = match self.targets.range(at..).next() {
            Some((target, live)) => (target.0, live.clone()),
            None => (procedure.code.len() as u32, Registers::default()),
        };
        for index in (at.0..end).rev() {
            self.step_back(unit, procedure, Label(index), &mut live);
        }
        live
    }

    /// One pass from the last instruction to the first. Tells whether it came to the end and learnt something.
    fn sweep(&mut self, unit: &Unit, procedure: &Procedure, max_effort: usize) -> bool {
        let (mut live, mut changed) = (Registers::default(), false);
        for at in (0..procedure.code.len() as u32).rev().map(Label) {
            let (is_sound, effort) = self.step_back(unit, procedure, at, &mut live);
            self.is_clobbered |= !is_sound;
            self.effort += effort;
            if let Some(known) = self.targets.get_mut(&at) {
                self.effort += live.bytes();
                changed |= *known != live;
                known.clone_from(&live);
            }
            if self.effort > max_effort {
                return false;
            }
        }
        changed
    }

    /// Turns what is live after an instruction into what is live before it. Tells whether it leaves all of that alone,
    /// and what the effort was.
    fn step_back(&self, unit: &Unit, procedure: &Procedure, at: Label, live: &mut Registers) -> (bool, usize) {
        let instruction = procedure.code[at.0 as usize];
        let effects = instruction.effects(|shape| unit.width(shape));
        let touched: usize = effects.reads.iter().chain([&effects.writes]).map(|run| run.len()).sum();
        let mut effort = STEP + (1 + touched / 64) * (1 + (live.bytes() + touched / 4) / 64);
        let mut join = |live: &mut Registers, target: Label| {
            live.add_all(&self.targets[&target]);
            effort += STEP + live.bytes();
        };
        if !effects.continues {
            live.clear();
        }
        live.set(effects.writes, false);
        procedure.jumps(instruction).for_each(|target| join(live, target));
        if let Some(handler) = procedure.handler_at(at) {
            let (exception, was_live) = (handler.exception.0, live.contains(handler.exception.0));
            join(live, handler.target);
            live.set(exception..exception + 1, was_live);
        }
        let is_sound = !matches!(instruction, Instruction::Call { base, .. } if live.end() > base.0);
        effects.reads.into_iter().for_each(|run| live.set(run, true));
        self.kept.range(..=at).next_back().into_iter().for_each(|(_, kept)| live.add_all(kept));
        (is_sound, effort)
    }
}
