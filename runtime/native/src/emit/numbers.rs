//! Arithmetic and order. An integer's word is eight times the integer, so overflow of one is overflow of the other.

use super::Emitter;
use super::ir::Test;
use super::state::{Known, Slot};
use crate::Seen;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{InstBuilder, Value};
use situ_bytecode::Reg;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Div,
    Mod,
}

#[derive(Clone, Copy)]
pub(super) enum Order {
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

/// What is done with a value or a test. It may be done on several paths.
pub(super) type Then<'f, 'a, T> = &'f dyn Fn(&mut Emitter<'a>, T) -> Option<()>;

/// Operands of one type.
#[derive(Clone, Copy)]
pub(super) enum Numbers {
    /// Their words.
    Ints([Value; 2]),
    Floats([Value; 2]),
}

impl<'a> Emitter<'a> {
    pub(super) fn is_float(&mut self, value: Slot) -> Test {
        if value.known.tag().is_some() || value.known == Known::Float {
            return Test::Is(value.known.implies(Known::Float));
        }
        let word = self.bits(value);
        self.is_float_word(word)
    }

    /// Goes on with two operands as each type that the instruction has met, or that they are known to be of.
    pub(super) fn numbers(&mut self, operands: [Slot; 2], then: Then<'_, 'a, Numbers>) -> Option<()> {
        let is_known = |known: Known| operands.iter().any(|operand| operand.known.implies(known));
        let as_ints = |it: &mut Self| {
            for operand in operands {
                let is_int = it.has_tag(operand, 0);
                it.require(is_int).map(|()| it.learn(operand, Known::Int))?;
            }
            let words = operands.map(|operand| it.bits(operand));
            then(it, Numbers::Ints(words))
        };
        if is_known(Known::Int) || (!is_known(Known::Float) && !self.seen.contains(Seen::FLOAT)) {
            return as_ints(self);
        }
        if !is_known(Known::Float) && self.seen.contains(Seen::INT) {
            let is_int = self.has_tag(operands[0], 0);
            self.when(is_int, as_ints)?;
        }
        for operand in operands {
            let is_float = self.is_float(operand);
            self.require(is_float).map(|()| self.learn(operand, Known::Float))?;
        }
        let floats = operands.map(|operand| self.float(operand));
        then(self, Numbers::Floats(floats))
    }

    /// The operands of an instruction, whose right one is a register or else an integer.
    fn operands(&mut self, left: Reg, right: Result<Reg, i32>) -> [Slot; 2] {
        [self.operand(left), right.map_or_else(Slot::int, |register| self.operand(register))]
    }

    pub(super) fn compute(&mut self, operator: Operator, to: Reg, left: Reg, right: Result<Reg, i32>) -> Option<()> {
        let operands = self.operands(left, right);
        self.arithmetic(operator, operands, &|it, result| it.put(to, result))
    }

    pub(super) fn arithmetic(
        &mut self,
        operator: Operator,
        operands: [Slot; 2],
        then: Then<'_, 'a, Slot>,
    ) -> Option<()> {
        self.numbers(operands, &|it, numbers| {
            let result = match (numbers, operator) {
                (Numbers::Ints(words), _) => Slot::of(it.on_ints(operator, words, operands[1].known)?, Known::Int),
                (Numbers::Floats(_), Operator::Div | Operator::Mod) => return it.give_up(),
                (Numbers::Floats([left, right]), _) => {
                    let float = match operator {
                        Operator::Add => it.cursor.ins().fadd(left, right),
                        Operator::Subtract => it.cursor.ins().fsub(left, right),
                        Operator::Multiply => it.cursor.ins().fmul(left, right),
                        _ => it.cursor.ins().fdiv(left, right),
                    };
                    it.float_result(float)?
                }
            };
            then(it, result)
        })
    }

    /// A float stays bare, unless the instruction has made some that fit no word. Those are left to the interpreter
    /// here.
    pub(super) fn float_result(&mut self, float: Value) -> Option<Slot> {
        let mut result = Slot::float(float);
        if self.seen.contains(Seen::SLOW) {
            let word = self.bits(result);
            let fits = self.is_float_word(word);
            self.require(fits)?;
            result.word = Some(word);
        }
        Some(result)
    }

    pub(super) fn on_ints(&mut self, operator: Operator, [left, right]: [Value; 2], known: Known) -> Option<Value> {
        let divisor = if let Known::Word(word) = known { Some(word as i64) } else { None };
        if matches!(operator, Operator::Div | Operator::Mod) {
            let is_divisor = divisor.map_or_else(|| self.differs(right, 0), |divisor| Test::Is(divisor != 0));
            self.require(is_divisor)?;
        }
        let (result, has_overflowed) = match operator {
            Operator::Add => self.cursor.ins().sadd_overflow(left, right),
            Operator::Subtract => self.cursor.ins().ssub_overflow(left, right),
            Operator::Multiply => {
                let factor = self.cursor.ins().sshr_imm(right, 3);
                self.cursor.ins().smul_overflow(left, factor)
            }
            Operator::Divide => return self.give_up().and(None),
            Operator::Mod => return Some(self.cursor.ins().srem(left, right)),
            Operator::Div => {
                let (quotient, eight) = (self.cursor.ins().sdiv(left, right), self.int(8));
                if divisor.is_some_and(|divisor| divisor > 0) {
                    return Some(self.cursor.ins().ishl_imm(quotient, 3));
                }
                self.cursor.ins().smul_overflow(quotient, eight)
            }
        };
        let fits = self.not(Test::When(has_overflowed));
        self.require(fits).map(|()| result)
    }

    pub(super) fn is_ordered(&mut self, order: Order, numbers: Numbers) -> Value {
        let (of_ints, of_floats) = match order {
            Order::Less => (IntCC::SignedLessThan, FloatCC::LessThan),
            Order::LessOrEqual => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
            Order::Greater => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
            Order::GreaterOrEqual => (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual),
        };
        match numbers {
            Numbers::Ints([left, right]) => self.cursor.ins().icmp(of_ints, left, right),
            Numbers::Floats([left, right]) => self.cursor.ins().fcmp(of_floats, left, right),
        }
    }

    pub(super) fn if_ordered(
        &mut self,
        order: Order,
        left: Reg,
        right: Result<Reg, i32>,
        otherwise: u32,
    ) -> Option<()> {
        let operands = self.operands(left, right);
        self.numbers(operands, &|it, numbers| {
            let holds = it.is_ordered(order, numbers);
            it.branch(Test::When(holds), otherwise)
        })
    }
}
