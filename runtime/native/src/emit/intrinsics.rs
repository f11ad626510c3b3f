//! The builtins whose common cases native code does by itself.

use super::Emitter;
use super::calls::Call;
use super::data::CELL;
use super::ir::Test;
use super::numbers::{Numbers, Operator, Order, Then};
use super::state::{Known, Slot};
use super::values::Write;
use crate::word::{self, OBJECT};
use crate::{Context, Intrinsic, Seen};
use cranelift_codegen::ir::types::F64;
use cranelift_codegen::ir::{InstBuilder, Value};
use situ_bytecode::ItemAccess;
use std::mem::offset_of;

impl<'a> Emitter<'a> {
    pub(super) fn call_builtin(&mut self, builtin: u64, call: Call) -> Option<()> {
        let Some(intrinsic) = self.profile.intrinsic(builtin) else { return self.go_slow() };
        let (inputs, has_result) = intrinsic.signature();
        // An effect must come last, so its result cannot wait for a destination to be checked.
        let fits =
            if has_result { call.returns || (call.is_tail && intrinsic != Intrinsic::Swap) } else { !call.returns };
        if call.count != inputs + u32::from(has_result) || !fits {
            return self.go_slow();
        }
        if !has_result {
            let last = self.get(call.argument(inputs - 1));
            self.shared(last)?;
        }
        let leave = |it: &mut Self, ()| {
            it.spend();
            it.leave()
        };
        self.intrinsic(intrinsic, call, &|it, result| match call.is_tail {
            true if has_result => it.deliver_value(call.argument(inputs), result, &leave),
            true => leave(it, ()),
            false => {
                it.spend();
                it.put(call.base, result)
            }
        })
    }

    fn boolean(&mut self, test: Test) -> Slot {
        match test {
            Test::Is(truth) => Slot::constant(if truth { word::TRUE } else { word::FALSE }),
            Test::When(condition) => {
                let [yes, no] = [word::TRUE, word::FALSE].map(|word| self.int(word));
                Slot::of(self.cursor.ins().select(condition, yes, no), Known::Determined)
            }
        }
    }

    fn intrinsic(&mut self, intrinsic: Intrinsic, call: Call, then: Then<'_, 'a, Slot>) -> Option<()> {
        use Intrinsic::*;
        let (first, nothing) = (call.argument(0), Slot::constant(0));
        let both =
            |it: &mut Self| [0, 1].map(|index| it.operand(call.argument(index.min(intrinsic.signature().0 - 1))));
        let answer = |it: &mut Self, test: Test| {
            let truth = it.boolean(test);
            then(it, truth)
        };
        let result = match intrinsic {
            Add | Subtract | Multiply => {
                let operator = [Operator::Add, Operator::Subtract, Operator::Multiply]
                    [usize::from(intrinsic != Add) + usize::from(intrinsic == Multiply)];
                let operands = both(self);
                return self.arithmetic(operator, operands, then);
            }
            Less | LessOrEqual | Greater | GreaterOrEqual | Max | Min | Negate | Abs | Sqrt | ToFloat | IsOdd
            | IsEven => {
                let operands = both(self);
                return self.numbers(operands, &|it, numbers| {
                    it.of_numbers(intrinsic, numbers).and_then(|result| then(it, result))
                });
            }
            Equal | NotEqual => {
                let operands = both(self);
                return self.equal(operands, &|it, is_equal| {
                    let test = if intrinsic == Equal { is_equal } else { it.not(is_equal) };
                    answer(it, test)
                });
            }
            Not => {
                let truth = self.truth(first)?;
                let negation = self.not(truth);
                return answer(self, negation);
            }
            Wait => {
                let value = self.operand(first);
                self.determined(value).map(|()| nothing)?
            }
            NewCell => {
                let content = self.get(first);
                let words = [self.int(CELL), self.home(), self.word(content)?];
                Slot::of(self.allocate(OBJECT, &words)?, Known::Headed(CELL))
            }
            Access => self.content(first)?,
            Assign => self.assign(first, call.argument(1)).map(|_| nothing)?,
            Swap => self.assign(first, call.argument(1))?,
            HasFeature | Member | CondSelect => {
                let [container, key] = both(self);
                if intrinsic == Member {
                    self.entity(container, word::DICTIONARY)?;
                }
                let offset = self.ask(self.setting.helpers.look_up, container, key)?;
                if intrinsic != CondSelect {
                    return answer(self, Test::When(offset));
                }
                self.when(Test::When(offset), |it| {
                    let field = Slot::of(it.peek(offset, 0, 0), Known::Anything);
                    then(it, field)
                })?;
                self.get(call.argument(2))
            }
            AdjoinAt => self.adjoin_at(call)?,
            Send => self.send_to_port(call).map(|()| nothing)?,
            Item(access) => return self.item(access, call, then),
        };
        then(self, result)
    }

    fn adjoin_at(&mut self, call: Call) -> Option<Slot> {
        let (record, feature, field) =
            (self.operand(call.argument(0)), self.operand(call.argument(1)), self.get(call.argument(2)));
        let (field, offset) = (self.word(field)?, self.ask(self.setting.helpers.adjoin, record, feature)?);
        let (copy, address) = (self.plus(self.state.running.top, word::RECORD as i64), self.in_heap(offset));
        self.store(address, 0, field);
        (self.state.running.top, self.state.allowance) = (self.context(offset_of!(Context, top)), 0);
        Some(Slot::of(copy, Known::Record))
    }

    /// Binds the future at the end of a port's stream, and gives the port a new one.
    fn send_to_port(&mut self, call: Call) -> Option<()> {
        let (port, message) = (self.operand(call.argument(0)), self.get(call.argument(1)));
        let port = self.entity(port, word::PORT)?;
        self.local(port)?;
        let end = Slot::of(self.peek(port, OBJECT, word::SLOTS), Known::Anything);
        let end = self.tagged(end, word::VAR)?.word?;
        let state = self.peek(end, word::VAR, 0);
        let is_plain = self.matches(state, 0xff | word::ANNEX, word::FREE);
        self.require(is_plain)?;
        let (message, future) = (self.word(message)?, [self.int(word::FREE | word::FUTURE), self.home()]);
        let rest = self.allocate(word::VAR, &future)?;
        let cell = self.allocate(word::CONS, &[message, rest])?;
        let (end, slot) =
            (self.plus(end, -(word::VAR as i64)), self.plus(port, 8 * word::SLOTS as i64 - OBJECT as i64));
        self.overwrite(end, Slot::of(cell, Known::Cons), Write::Watched)?;
        self.overwrite(slot, Slot::of(rest, Known::Anything), Write::Second)
    }

    fn of_numbers(&mut self, intrinsic: Intrinsic, numbers: Numbers) -> Option<Slot> {
        use {Intrinsic::*, Numbers::*};
        let order = match intrinsic {
            Less | Max => Order::Less,
            LessOrEqual => Order::LessOrEqual,
            Greater | Min => Order::Greater,
            _ => Order::GreaterOrEqual,
        };
        let float = match (intrinsic, numbers) {
            (Less | LessOrEqual | Greater | GreaterOrEqual, _) => {
                let holds = self.is_ordered(order, numbers);
                return Some(self.boolean(Test::When(holds)));
            }
            (Max | Min, Ints([left, right]) | Floats([left, right])) => {
                let loses = self.is_ordered(order, numbers);
                let winner = self.cursor.ins().select(loses, right, left);
                return Some(if let Ints(_) = numbers { Slot::of(winner, Known::Int) } else { Slot::float(winner) });
            }
            (Negate | Abs, Ints([word, _])) => {
                let zero = self.int(0);
                let negated = self.on_ints(Operator::Subtract, [zero, word], Known::Int)?;
                return Some(Slot::of(
                    if intrinsic == Abs { self.cursor.ins().smax(word, negated) } else { negated },
                    Known::Int,
                ));
            }
            (IsOdd | IsEven, Ints([word, _])) => {
                let holds = self.matches(word, 8, if intrinsic == IsOdd { 8 } else { 0 });
                return Some(self.boolean(holds));
            }
            (Negate, Floats([float, _])) => self.cursor.ins().fneg(float),
            (Abs, Floats([float, _])) => self.cursor.ins().fabs(float),
            (Sqrt, Floats([float, _])) => self.cursor.ins().sqrt(float),
            (ToFloat, Ints([word, _])) => {
                let integer = self.cursor.ins().sshr_imm(word, 3);
                self.cursor.ins().fcvt_from_sint(F64, integer)
            }
            _ => return self.give_up().and(None),
        };
        self.float_result(float)
    }

    fn item(&mut self, access: ItemAccess, call: Call, then: Then<'_, 'a, Slot>) -> Option<()> {
        use ItemAccess::*;
        let (container, key) = (self.operand(call.argument(0)), self.operand(call.argument(1)));
        let found = |it: &mut Self, offset: Value| {
            if !access.writes() {
                let item = Slot::of(it.peek(offset, 0, 0), Known::Anything);
                return then(it, item);
            }
            let (entity, item) = (it.bits(container), it.get(call.argument(2)));
            it.local(entity)?;
            it.overwrite(offset, item, Write::Plain).and_then(|()| then(it, Slot::constant(0)))
        };
        let in_dictionary = |it: &mut Self, ()| {
            if matches!(access, ArrayGet | ArrayPut) || !it.seen.contains(Seen::MANY) {
                return it.give_up();
            }
            it.entity(container, word::DICTIONARY)?;
            let offset = it.ask(it.setting.helpers.item, container, key)?;
            it.when(Test::When(offset), |it| found(it, offset))?;
            if access != DictionaryCondGet {
                return it.give_up();
            }
            let default = it.get(call.argument(2));
            then(it, default)
        };
        if !matches!(access, ArrayGet | ArrayPut | Assign) {
            return in_dictionary(self, ());
        }
        self.when_array(
            container,
            |it, array| it.array_item(array, key).and_then(|offset| found(it, offset)),
            &in_dictionary,
        )
    }
}
