//! Which registers an instruction may still read.
//!
//! The collector and the cloner look only at live registers, so a frame never keeps the head of a stream that it has
//! finished with. The verifier uses the same analysis to show that no register is read before it is written.

use crate::{Instruction, Label, Procedure, Unit};
use fixedbitset::FixedBitSet;
use std::collections::BTreeMap;

/// The live registers at each jump target of one procedure. Other instructions are worked out from the next target.
#[derive(Debug)]
pub struct Liveness {
    targets: BTreeMap<Label, FixedBitSet>,
    clobbered: Option<Label>,
}

impl Liveness {
    /// Analyses a procedure whose registers and labels are in range.
    pub fn of(unit: &Unit, procedure: &Procedure) -> Liveness {
        let empty = FixedBitSet::with_capacity(procedure.registers as usize);
        let jumps = procedure.code.iter().flat_map(|&instruction| procedure.jumps(instruction));
        let targets = jumps.chain(procedure.handlers.iter().map(|handler| handler.target));
        let mut liveness =
            Liveness { targets: targets.map(|target| (target, empty.clone())).collect(), clobbered: None };
        let loops = procedure.code.iter().any(|instruction| matches!(instruction, Instruction::Loop { .. }));
        while liveness.sweep(unit, procedure, empty.clone()) && loops {}
        liveness
    }

    /// The registers that are live just before an instruction.
    pub fn before(&self, unit: &Unit, procedure: &Procedure, at: Label) -> FixedBitSet {
        let (end, mut live) = match self.targets.range(at..).next() {
            Some((target, live)) => (target.0, live.clone()),
            None => (procedure.code.len() as u32, FixedBitSet::with_capacity(procedure.registers as usize)),
        };
        for index in (at.0..end).rev() {
            self.step_back(unit, procedure, Label(index), &mut live);
        }
        live
    }

    /// A call whose callee would overwrite a register that is read afterwards.
    pub(crate) fn clobbered(&self) -> Option<Label> {
        self.clobbered
    }

    /// One pass from the last instruction to the first. Tells whether it learnt anything.
    fn sweep(&mut self, unit: &Unit, procedure: &Procedure, mut live: FixedBitSet) -> bool {
        let mut changed = false;
        for at in (0..procedure.code.len() as u32).rev().map(Label) {
            if !self.step_back(unit, procedure, at, &mut live) {
                self.clobbered = Some(at);
            }
            if let Some(known) = self.targets.get_mut(&at).filter(|known| **known != live) {
                known.clone_from(&live);
                changed = true;
            }
        }
        changed
    }

    /// Turns what is live after an instruction into what is live before it. False if it clobbers a live register.
    fn step_back(&self, unit: &Unit, procedure: &Procedure, at: Label, live: &mut FixedBitSet) -> bool {
        let instruction = procedure.code[at.0 as usize];
        let effects = instruction.effects(|shape| unit.width(shape));
        if !effects.continues {
            live.clear();
        }
        effects.writes.for_each(|register| live.remove(register as usize));
        for target in procedure.jumps(instruction) {
            live.union_with(&self.targets[&target]);
        }
        if let Some(handler) = procedure.handler_at(at) {
            let exception = handler.exception.0 as usize;
            let was_live = live.contains(exception);
            live.union_with(&self.targets[&handler.target]);
            live.set(exception, was_live);
        }
        let sound = match instruction {
            Instruction::Call { base, .. } => !live.contains_any_in_range(base.0 as usize..),
            _ => true,
        };
        effects.reads.into_iter().flatten().for_each(|register| live.insert(register as usize));
        sound
    }
}
