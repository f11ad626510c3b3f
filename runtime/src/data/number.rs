//! Integers and floats. An integer is small whenever it can be, so equal integers have one representation.

use super::Native;
use crate::value::Kind;
use crate::{Machine, Outcome, Stop, Value};
use dashu_int::IBig;
use dashu_int::ops::BitTest;
use std::borrow::Cow;
use std::cmp::Ordering;

/// How many times the size of its result a multiplication may need.
const WORKING_ROOM: usize = 4;
/// The bytes of an operand that is quick to multiply or divide by.
const SHORT: usize = 1 << 10;

/// A binary operator on numbers.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    /// `/`
    Divide,
    Div,
    Mod,
}

impl Arithmetic {
    #[inline]
    fn on_small(self, left: i64, right: i64) -> Option<i64> {
        match self {
            Arithmetic::Add => Some(left + right),
            Arithmetic::Subtract => Some(left - right),
            Arithmetic::Multiply => left.checked_mul(right),
            Arithmetic::Divide => None,
            Arithmetic::Div => left.checked_div(right),
            Arithmetic::Mod => left.checked_rem(right),
        }
    }

    /// The procedure that the operator stands for.
    pub const fn name(self) -> &'static str {
        match self {
            Arithmetic::Add => "Number.'+'",
            Arithmetic::Subtract => "Number.'-'",
            Arithmetic::Multiply => "Number.'*'",
            Arithmetic::Divide => "Float.'/'",
            Arithmetic::Div => "Int.'div'",
            Arithmetic::Mod => "Int.'mod'",
        }
    }
}

impl Machine {
    /// Makes an integer.
    #[inline]
    pub fn int(&mut self, integer: i64) -> Value {
        Value::try_small(integer).unwrap_or_else(|| self.native(Native::BigInt(integer.into())))
    }

    /// Makes an integer of any size.
    pub fn big(&mut self, integer: IBig) -> Value {
        i64::try_from(&integer).ok().and_then(Value::try_small).unwrap_or_else(|| self.native(Native::BigInt(integer)))
    }

    /// Makes a float.
    #[inline]
    pub fn float(&mut self, float: f64) -> Value {
        let halves = [float.to_bits() >> 32, float.to_bits() & 0xffff_ffff].map(|half| Value::small(half as i64));
        Value::try_float(float).unwrap_or_else(|| self.heap.object(Value::header(Kind::Float, 2, 0), halves))
    }

    /// The integer, if a value is one.
    #[inline]
    pub fn as_integer(&self, value: Value) -> Option<Cow<'_, IBig>> {
        match self.as_native(value) {
            Some(Native::BigInt(integer)) => Some(Cow::Borrowed(integer)),
            _ => value.as_small().map(|small| Cow::Owned(small.into())),
        }
    }

    /// The float, if a value is one.
    #[inline]
    pub fn as_float(&self, value: Value) -> Option<f64> {
        if value.is_word_float() {
            return Some(value.word_float());
        }
        let half = |offset: usize| self.heap[value.index() + offset].0 >> 3;
        self.heap.holds(value, Kind::Float).then(|| f64::from_bits(half(1) << 32 | half(2)))
    }

    /// Waits for both operands of an operator. Both are needed at once, so two lazy ones are computed side by side.
    fn operands(&mut self, left: Value, right: Value) -> Outcome<(Value, Value)> {
        self.need(self.resolve(right));
        Ok((self.determined(left)?, self.determined(right)?))
    }

    /// Applies an arithmetic operator.
    pub fn arithmetic(&mut self, operator: Arithmetic, left: Value, right: Value) -> Outcome<Value> {
        use Arithmetic::*;
        let (left, right) = self.operands(left, right)?;
        if let Some(result) = left.as_small().zip(right.as_small()).and_then(|(a, b)| operator.on_small(a, b)) {
            return Ok(self.int(result));
        }
        if let (Some(a), Some(b)) = (self.as_float(left), self.as_float(right)) {
            let result = match operator {
                Add => a + b,
                Subtract => a - b,
                Multiply => a * b,
                Divide => a / b,
                Div | Mod => return Err(self.expected("Int", left)),
            };
            return Ok(self.float(result));
        }
        let sizes = [left, right].map(|operand| self.as_native(operand).map_or(0, Native::bytes));
        if operator == Multiply {
            self.reserve_bytes(WORKING_ROOM.saturating_mul(sizes[0] + sizes[1]))?;
        }
        let (Some(a), Some(b)) = (self.as_integer(left), self.as_integer(right)) else {
            return Err(self.mismatch(operator, left, right));
        };
        let calculate: fn(&IBig, &IBig) -> IBig = match operator {
            Add => |a, b| a + b,
            Subtract => |a, b| a - b,
            Multiply => |a, b| a * b,
            Divide => return Err(self.expected("Float", left)),
            Div | Mod if b.is_zero() => {
                return Err(self.kernel_error(if operator == Div { "div0" } else { "mod0" }, &[left]));
            }
            Div => |a, b| a / b,
            Mod => |a, b| a % b,
        };
        // With a short operand, each of these is linear.
        let result = if matches!(operator, Add | Subtract) || sizes[0].min(sizes[1]) < SHORT {
            calculate(&a, &b)
        } else {
            let (a, b) = (a.into_owned(), b.into_owned());
            self.interrupt().outlast(sizes[0].max(sizes[1]), move || calculate(&a, &b))?
        };
        Ok(self.big(result))
    }

    /// A power of an integer.
    pub fn power(&mut self, base: IBig, exponent: usize) -> Outcome<Value> {
        let bytes = base.clone().into_parts().1.bit_len().saturating_mul(exponent) / 8;
        self.reserve_bytes(bytes.saturating_mul(WORKING_ROOM))?;
        self.interrupt().outlast(bytes, move || base.pow(exponent)).map(|power| self.big(power))
    }

    fn mismatch(&mut self, operator: Arithmetic, left: Value, right: Value) -> Stop {
        let (is_int, is_float) = (self.as_integer(left).is_some(), self.as_float(left).is_some());
        match operator {
            Arithmetic::Divide => self.expected("Float", if is_float { right } else { left }),
            Arithmetic::Div | Arithmetic::Mod => self.expected("Int", if is_int { right } else { left }),
            _ if is_int => self.expected("Int", right),
            _ if is_float => self.expected("Float", right),
            _ => self.expected("Number", left),
        }
    }

    /// Orders two integers, two floats or two atoms. Floats may have no order.
    pub fn compare(&mut self, left: Value, right: Value) -> Outcome<Option<Ordering>> {
        let (left, right) = self.operands(left, right)?;
        if let (Some(a), Some(b)) = (left.as_small(), right.as_small()) {
            return Ok(Some(a.cmp(&b)));
        }
        let (expected, order) = if left.is(Kind::Atom) {
            ("Atom", right.is(Kind::Atom).then(|| Some(self.symbols.compare_atoms(left, right))))
        } else if let Some(a) = self.as_integer(left) {
            ("Int", self.as_integer(right).map(|b| Some(a.cmp(&b))))
        } else if let Some(a) = self.as_float(left) {
            ("Float", self.as_float(right).map(|b| a.partial_cmp(&b)))
        } else {
            return Err(self.expected("Int, Float or Atom", left));
        };
        order.ok_or_else(|| self.expected(expected, right))
    }
}
