//! What an instruction meets, in the terms of what native code can do about it.
//!
//! Nothing depends on this being right. If it tells too little, native code retreats; if too much, it is longer.

use super::profile::intrinsic;
use crate::store::{FUTURE, Watchers};
use crate::symbols::Arity;
use crate::value::{INT, Kind, OBJECT, RECORD};
use crate::vm::code::address_of;
use crate::{Feature, Machine, ObjectSlot, Outcome, Stop, Value};
use situ_bytecode::{Instruction, ItemAccess, Reg};
use situ_native::{Case, Intrinsic, Seen};

/// A look at the operands of one instruction, before it runs.
struct Look<'a> {
    machine: &'a Machine,
    seen: Seen,
    case: Option<Case>,
    /// The register that is to get a number, which may turn out too large.
    number: Option<Reg>,
}

impl Machine {
    /// Runs the instruction at the cursor, and notes what it has met.
    pub(super) fn observe(&mut self, instruction: Instruction) -> Outcome<()> {
        let (at, mut look) = (self.cursor, Look { machine: self, seen: Seen::empty(), case: None, number: None });
        look.at(instruction);
        let shortcut =
            if let Instruction::Switch { value, table } = instruction { look.switch(value, table) } else { None };
        let Look { mut seen, mut case, number, .. } = look;
        let outcome = shortcut.map_or_else(|| self.step(), |_| Ok(()));
        self.cursor.pc = shortcut.unwrap_or(self.cursor.pc);
        let is_large = |register: Reg| {
            let result = self.stack[(at.base + register.0) as usize];
            result.tag() != INT && !result.is_word_float()
        };
        match outcome {
            Err(Stop::Wait) if !self.waits.is_empty() => {
                (seen, case) =
                    (Seen::RESUMED | (seen & Seen::BOUND), case.filter(|it| matches!(it, Case::Builtin { .. })))
            }
            Err(Stop::Fail) if seen.contains(Seen::UNDOING) => {}
            Err(Stop::Raise(_) | Stop::Fail | Stop::Type(_)) => seen |= Seen::SLOW,
            Ok(()) if number.is_some_and(is_large) => seen |= Seen::SLOW,
            _ => {}
        }
        if std::mem::take(&mut self.tiers.has_raised) && self.code.linked_at(at.pc).is_handler(at.pc) {
            seen |= Seen::RESUMED;
        }
        self.note(at.pc, seen, case);
        outcome
    }

    fn note(&mut self, pc: u32, seen: Seen, case: Option<Case>) {
        let tiers = &mut self.tiers;
        let (site, note) = (&mut tiers.sites[pc as usize], &mut tiers.notes[pc as usize]);
        let (before, is_first) = (site.seen, site.count == 0);
        (site.seen, site.count) = (before | seen, site.count.saturating_add(1).min(1 << 24));
        let kept = case.filter(|&case| site.add(case));
        tiers.procedures[note.procedure as usize].reached += u32::from(is_first);
        if is_first || kept.is_some() || site.seen != before {
            tiers.clock += 1;
            note.changed_at = tiers.clock;
        }
        // As constants, the shapes and atoms that native code will look for are never collected.
        match kept {
            Some(Case::Field { header, .. } | Case::Tuple { header }) => self.code.constants.push(Value(header)),
            Some(Case::Method { methods, key, .. }) => self.code.constants.extend([Value(methods), Value(key)]),
            _ => {}
        }
    }
}

impl Look<'_> {
    fn raw(&self, register: Reg) -> Value {
        self.machine.stack[(self.machine.cursor.base + register.0) as usize]
    }

    fn operand(&mut self, register: Reg) -> Value {
        let value = self.machine.heap.follow(self.raw(register));
        self.expect(value == self.raw(register), Seen::BOUND);
        value
    }

    /// Notes something unless all is as expected.
    fn expect(&mut self, is_so: bool, otherwise: Seen) {
        self.seen |= if is_so { Seen::empty() } else { otherwise };
    }

    fn header(&self, value: Value) -> Value {
        self.machine.heap[value.index()]
    }

    fn is_local(&self, value: Value) -> bool {
        self.machine.heap[value.index() + 1] == self.machine.space.into()
    }

    fn at(&mut self, instruction: Instruction) {
        use Instruction::*;
        let constant = |id: situ_bytecode::ConstId| self.machine.code.constants[id.0 as usize];
        match instruction {
            Deliver { destination, value } | ReturnWith { destination, value } => {
                if self.machine.heap.is_trailing() && !self.raw(destination).is_private() {
                    self.operand(destination);
                    self.seen |= Seen::UNDOING;
                } else if !self.destination(destination) {
                    let value = self.operand(value);
                    self.expect(!value.is_var(), Seen::SLOW);
                }
            }
            DeliverCons { destination, .. } => _ = self.destination(destination),
            Hole { destination, .. } | Expose { destination, .. } if self.raw(destination).is_private() => {
                _ = self.destination(destination)
            }
            Hole { .. } | Expose { .. } => self.seen |= Seen::FREE,
            Add { to, left, right }
            | Subtract { to, left, right }
            | Multiply { to, left, right }
            | Divide { to, left, right }
            | Div { to, left, right }
            | Mod { to, left, right } => self.numbers(Some(to), left, right),
            AddInt { to, left, .. } | SubtractInt { to, left, .. } => self.numbers(Some(to), left, left),
            IfLess { left, right, .. } | IfLessOrEqual { left, right, .. } => self.numbers(None, left, right),
            IfLessInt { left, .. } | IfGreaterInt { left, .. } => self.numbers(None, left, left),
            Select { from, feature, .. } => {
                let record = self.operand(from);
                self.field(record, constant(feature));
            }
            Dot { left, right, .. } => self.dot(left, right),
            Access { cell, .. } => self.cell(cell, false),
            Assign { cell, .. } => self.cell(cell, true),
            GetAttribute { object, name, .. } | SetAttribute { object, name, .. } => match self.operand(object) {
                object if self.machine.is_entity(object, Kind::Object) => {
                    self.expect(self.is_local(object) || matches!(instruction, GetAttribute { .. }), Seen::SLOW);
                    self.field(self.machine.slot(object, ObjectSlot::Attributes as usize), constant(name));
                    self.expect(!self.seen.contains(Seen::CONS), Seen::MANY);
                }
                _ => self.seen |= Seen::SLOW,
            },
            IfEqual { left, right, .. } => self.equal(left, right),
            IfTrue { value, .. }
            | IfEqualConst { left: value, .. }
            | IfEqualInt { left: value, .. }
            | IfCons { value, .. }
            | IfRecord { value, .. } => _ = self.tested(value),
            Call { callee, base, count, returns, .. } => {
                self.call(callee, base.plus(Reg::ARGUMENTS.0), count, returns, false)
            }
            TailCall { callee, base, count, .. } => self.call(callee, base.plus(Reg::ARGUMENTS.0), count, false, true),
            _ => {}
        }
    }

    /// Where a switch leads, if it skips ahead.
    fn switch(&mut self, value: Reg, table: u32) -> Option<u32> {
        let value = self.operand(value);
        let key = if value.tag() == RECORD { self.header(value) } else { value };
        let target = self.machine.code.tables[table as usize].get(&key);
        self.expect(target.is_some() || (value.is_var() && self.machine.annex(value).is_none()), Seen::MANY);
        target.map(|&target| address_of(target))
    }

    /// Tells whether it is private.
    fn destination(&mut self, register: Reg) -> bool {
        let destination = self.operand(register);
        self.seen |= match destination {
            Value::RETURN => Seen::RESULT,
            hole if hole.is(Kind::Hole) && hole.hole_parts().0.is_cons() && hole.hole_parts().1 == 1 => Seen::TAIL,
            hole if hole.is(Kind::Hole) => Seen::HOLE,
            var if !var.is_var() || !self.is_local(var) || self.header(var).0 & FUTURE != 0 => Seen::SLOW,
            var => match Watchers::of(self.header(var)) {
                Watchers::Nobody => Seen::FREE,
                Watchers::One(_) => Seen::WATCHED,
                Watchers::Annex(_) => Seen::SLOW,
            },
        };
        destination.is_private()
    }

    fn numbers(&mut self, to: Option<Reg>, left: Reg, right: Reg) {
        self.number = to;
        let operands = [left, right].map(|register| self.operand(register));
        self.seen |= match operands {
            [left, right] if left.tag() == INT && right.tag() == INT => Seen::INT,
            [left, right] if left.is_word_float() && right.is_word_float() => Seen::FLOAT,
            _ => Seen::SLOW,
        };
    }

    fn tested(&mut self, register: Reg) -> Value {
        let value = self.operand(register);
        self.expect(!value.is_var(), Seen::SLOW);
        self.expect(value.tag() != OBJECT, Seen::OBJECT);
        value
    }

    fn equal(&mut self, left: Reg, right: Reg) {
        let [left, right] = [left, right].map(|register| self.tested(register));
        self.seen |= if Feature::of(right).is_some() { Seen::INT } else { Seen::MANY };
        self.expect(self.machine.equal_at_sight(left, right).is_some(), Seen::SLOW);
    }

    fn field(&mut self, record: Value, feature: Value) {
        match Feature::of(feature).and_then(|feature| self.machine.field_index(record, feature)) {
            Some(_) if record.is_cons() => self.seen |= Seen::CONS,
            Some(index) => self.case = Some(Case::Field { header: self.header(record).0, index: index as u32 }),
            None => self.looked_up(record, feature),
        }
    }

    fn looked_up(&mut self, container: Value, key: Value) {
        self.seen |=
            if matches!(self.machine.place_of(container, key), Some(Some(_))) { Seen::MANY } else { Seen::SLOW };
    }

    fn dot(&mut self, container: Reg, key: Reg) {
        let [container, key] = [container, key].map(|register| self.operand(register));
        let header = (container.tag() == RECORD).then(|| self.header(container));
        match header.filter(|&header| matches!(self.machine.symbols.shape(header).arity, Arity::Tuple(_))) {
            _ if key.is_var() => self.seen |= Seen::SLOW,
            Some(header) => self.case = Some(Case::Tuple { header: header.0 }),
            None if self.machine.is_entity(container, Kind::Array) => self.seen |= Seen::OBJECT,
            None => self.looked_up(container, key),
        }
    }

    fn cell(&mut self, register: Reg, is_written: bool) {
        let cell = self.operand(register);
        self.expect(self.machine.is_entity(cell, Kind::Cell) && (!is_written || self.is_local(cell)), Seen::SLOW);
    }

    fn call(&mut self, callee: Reg, first: Reg, count: u32, returns: bool, is_tail: bool) {
        let (callee, last) = (self.operand(callee), first.plus(count.saturating_sub(1)));
        let is_private = count > 0 && !returns && self.raw(last).is_private();
        match self.machine.object_kind(callee) {
            _ if callee.is(Kind::Builtin) => {
                self.case = Some(Case::Builtin { word: callee.0 });
                let builtin = self.machine.builtins[callee.payload() as usize];
                let (inputs, has_result) = builtin.signature;
                match intrinsic(builtin).filter(|_| count == inputs + u32::from(has_result)) {
                    Some(intrinsic) if has_result || !is_private => {
                        self.intrinsic(intrinsic, first, Some(Reg(first.0 - Reg::ARGUMENTS.0)).filter(|_| returns));
                        (is_tail && has_result).then(|| self.destination(last));
                    }
                    _ => self.seen |= Seen::SLOW,
                }
            }
            Some(Kind::Closure) => {
                self.case = Some(Case::Closure { header: self.header(callee).0 });
                if is_private && !self.machine.code.signature(self.header(callee)).2 {
                    let can_expose = is_tail && self.destination(last);
                    self.seen |= if can_expose { Seen::EXPOSED } else { Seen::SLOW };
                }
            }
            Some(kind) if !returns && matches!((kind, count), (Kind::Object, 1) | (Kind::Class, 2)) => {
                let (message, methods) = (self.operand(last), self.machine.slot(callee, ObjectSlot::Methods as usize));
                let Some((index, method)) = self.machine.method_for(callee, message) else {
                    return self.seen |= Seen::SLOW;
                };
                let key = if message.tag() == RECORD { self.header(message) } else { message };
                let [methods, header] = [methods, method].map(|object| self.header(object).0);
                self.case = Some(Case::Method { methods, key: key.0, index: index as u32, header });
            }
            _ => self.seen |= Seen::SLOW,
        }
    }

    fn intrinsic(&mut self, intrinsic: Intrinsic, first: Reg, result: Option<Reg>) {
        use Intrinsic::*;
        match intrinsic {
            Add | Subtract | Multiply => self.numbers(result, first, first.plus(1)),
            Less | LessOrEqual | Greater | GreaterOrEqual | Max | Min => self.numbers(None, first, first.plus(1)),
            Negate | Abs | Sqrt | ToFloat => self.numbers(result, first, first),
            IsOdd | IsEven => self.numbers(None, first, first),
            HasFeature | Member | CondSelect => {
                let [container, key] = [first, first.plus(1)].map(|register| self.operand(register));
                let fits = intrinsic != Member || self.machine.is_entity(container, Kind::Dictionary);
                self.expect(fits && self.machine.place_of(container, key).is_some(), Seen::SLOW);
            }
            Equal | NotEqual => self.equal(first, first.plus(1)),
            Not | Wait => _ = self.tested(first),
            NewCell => {}
            AdjoinAt => {
                let [record, feature] = [first, first.plus(1)].map(|register| self.operand(register));
                self.expect(self.machine.is_quick_to_adjoin(record) && Feature::of(feature).is_some(), Seen::SLOW);
            }
            Send => {
                let port = Some(self.operand(first))
                    .filter(|&port| self.machine.is_entity(port, Kind::Port) && self.is_local(port));
                let end = port.map(|port| self.machine.slot(port, 0));
                self.expect(end.is_some_and(|end| end.is_var() && self.machine.annex(end).is_none()), Seen::SLOW);
            }
            Access | Assign | Swap => self.cell(first, intrinsic != Access),
            Item(access) => {
                let [container, key] = [first, first.plus(1)].map(|register| self.operand(register));
                let kind =
                    self.machine.object_kind(container).filter(|kind| matches!(kind, Kind::Array | Kind::Dictionary));
                self.seen |= if kind == Some(Kind::Array) { Seen::OBJECT } else { Seen::MANY };
                let place = kind.and_then(|_| self.machine.place_of(container, key));
                let is_found = place.is_some_and(|place| place.is_some() || access == ItemAccess::DictionaryCondGet);
                self.expect(is_found && (!access.writes() || self.is_local(container)), Seen::SLOW);
            }
        }
    }
}
