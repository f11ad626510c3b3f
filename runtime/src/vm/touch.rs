//! Which steps another thread could tell the order of. Under a seed, a turn ends after each.

use super::call::HEAD;
use crate::scheduler::{Conflict, Touch};
use crate::value::Kind;
use crate::{Machine, Outcome, Value};
use situ_bytecode::{Instruction, Reg, UnitKind};

impl Machine {
    /// Takes a step, and ends the turn if that has touched something shared. A thread that has given another work makes way
    /// before such a step too, but no sooner. So a lazy function that has bound its result goes on to fill it in.
    pub(super) fn step_under_seed(&mut self) -> Outcome<()> {
        let (touch, runnable) = (self.touch_ahead(), self.thread_counts().0);
        if touch.is_some() && self.scheduler.seeded.as_ref().is_some_and(|seeded| seeded.has_woken) {
            self.yield_now();
            return Ok(());
        }
        if let Some((touch, thing)) = touch {
            let thing = Some(thing).filter(|&(thing, _)| thing.is_var() || self.object_kind(thing).is_some());
            let (thread, site) = (self.thread, self.current_site());
            self.scheduler
                .seeded
                .iter_mut()
                .filter(|_| site != 0)
                .for_each(|it| it.conflicts.note(thing, thread, (touch, site)));
        }
        self.step()?;
        let others = self.thread_counts().0;
        self.scheduler.seeded.iter_mut().for_each(|seeded| seeded.has_woken |= others > runnable);
        self.yielding |= touch.is_some() && others > 0;
        Ok(())
    }

    /// Once a user's code can test a variable without waiting, binding one is a step that can be told from others.
    pub(super) fn note_inspectors(&mut self, kind: UnitKind, constants: &[Value]) {
        let inspects =
            |value: &Value| value.is(Kind::Builtin) && self.touches[value.payload() as usize] == Some(Touch::Inspects);
        if let Some(seeded) = self.scheduler.seeded.as_mut().filter(|_| kind != UnitKind::Library) {
            seeded.has_inspectors |= constants.iter().any(inspects);
        }
    }

    /// What the instruction at the cursor does, and to what: a thing, with a key if it has parts.
    fn touch_ahead(&self) -> Option<(Touch, (Value, Value))> {
        use Instruction::*;
        let word = |register: Reg| self.stack[(self.cursor.base + register.0) as usize];
        let (get, constant) =
            (|register: Reg| self.heap.follow(word(register)), |id: u32| self.code.constants[id as usize]);
        let has_items = |value: Value| matches!(self.object_kind(value), Some(Kind::Array | Kind::Dictionary));
        let has_inspectors = self.scheduler.seeded.as_ref().is_some_and(|seeded| seeded.has_inspectors);
        Some(match self.code.instructions[self.cursor.pc as usize] {
            Access { cell, .. } => (Touch::Reads, (get(cell), Value::UNIT)),
            Assign { cell, .. } => (Touch::Writes, (get(cell), Value::UNIT)),
            GetAttribute { object, name, .. } => (Touch::Reads, (get(object), constant(name.0))),
            SetAttribute { object, name, .. } => (Touch::Writes, (get(object), constant(name.0))),
            Select { from, feature, .. } if has_items(get(from)) => (Touch::Reads, (get(from), constant(feature.0))),
            Dot { left, right, .. } if has_items(get(left)) => (Touch::Reads, (get(left), get(right))),
            Deliver { destination, .. } | DeliverCons { destination, .. } | ReturnWith { destination, .. }
                if has_inspectors && !word(destination).is_private() && get(destination).is_var() =>
            {
                (Touch::Binds, (get(destination), Value::UNIT))
            }
            Call { callee, base, .. } | TailCall { callee, base, .. } if get(callee).is(Kind::Builtin) => {
                let builtin = get(callee).payload() as usize;
                let (touch, inputs) =
                    (self.touches[builtin]?, self.builtins[builtin].signature.0.min(self.call_width()));
                let input = |place: u32| {
                    let register = Reg(base.0 + HEAD as u32 + place);
                    (place < inputs && !word(register).is_private()).then(|| get(register))
                };
                let thing = input(0).filter(|_| touch != Touch::Acts).unwrap_or(Value::UNIT);
                let has_parts = has_items(thing) || self.object_kind(thing) == Some(Kind::Object);
                match (thing, input(1)) {
                    // In a method, `@` and `:=` are given the object even if what they name is a cell.
                    (_, Some(cell)) if has_parts && self.object_kind(cell) == Some(Kind::Cell) => {
                        (touch, (cell, Value::UNIT))
                    }
                    (_, key) => (touch, (thing, key.filter(|_| has_parts).unwrap_or(Value::UNIT))),
                }
            }
            _ => return None,
        })
    }

    /// How many arguments the call at the cursor has in registers.
    fn call_width(&self) -> u32 {
        match self.code.instructions[self.cursor.pc as usize] {
            Instruction::Call { count, returns, .. } => count - u32::from(returns),
            Instruction::TailCall { count, .. } => count,
            _ => 0,
        }
    }

    /// Under a seed: the pairs of places in a user's code whose steps have met so far.
    pub fn conflicts(&self) -> Vec<Conflict> {
        let pairs = self.scheduler.seeded.iter().flat_map(|seeded| &seeded.conflicts.pairs);
        pairs.map(|pair| pair.map(|(touch, site)| (touch, self.frame_at(site)))).collect()
    }
}
