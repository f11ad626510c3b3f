//! Strings, which are lists of code points, and virtual strings.

use super::Native;
use crate::{Machine, Outcome, Value};
use dashu_int::IBig;
use std::fmt::Write;

/// The significant digits that a float prints with, unless the property `print.floatPrecision` says otherwise.
pub(crate) const FLOAT_PRECISION: usize = 5;

/// A float as Mozart writes it: like C's `%g`, but always with a fraction, and with `minus` for both signs.
pub fn format_float(float: f64, precision: usize, minus: char) -> String {
    let mut text = if float.is_sign_negative() { minus.to_string() } else { String::new() };
    let precision = precision.clamp(1, 100);
    let scientific = format!("{:.*e}", precision - 1, float.abs());
    let Some((mantissa, exponent)) = scientific.split_once('e') else { return text + &scientific.to_lowercase() };
    let exponent: i32 = exponent.parse().unwrap_or(0);
    let is_plain = (-4..precision as i32).contains(&exponent);
    let digits = if is_plain {
        format!("{:.*}", (precision as i32 - 1 - exponent) as usize, float.abs())
    } else {
        mantissa.into()
    };
    let (whole, fraction) = digits.split_once('.').unwrap_or((&digits, ""));
    let _ = write!(text, "{whole}.{:0<1}", fraction.trim_end_matches('0'));
    if !is_plain {
        text.push('e');
        text.extend((exponent < 0).then_some(minus));
        let _ = write!(text, "{:02}", exponent.abs());
    }
    text
}

impl Machine {
    /// Makes a string.
    pub fn string(&mut self, text: &str) -> Value {
        self.list(text.chars().map(|character| Value::small(character as i64)))
    }

    /// The text of a virtual string.
    pub fn text(&mut self, virtual_string: Value) -> Outcome<String> {
        let mut text = String::new();
        let mut pending = vec![(virtual_string, 0)];
        while let Some((part, depth)) = pending.pop() {
            let (part, before) = (self.determined(part)?, text.len());
            let is_valid = match self.as_atom(part) {
                Some(_) if part == Value::NIL || part == Value::HASH => true,
                Some(atom) => text.write_str(atom).is_ok(),
                None if part.is_cons() => self.push_string(part, &mut text)?,
                // Nesting deeper than the heap is large is a cycle.
                None if self.label(part) == Value::HASH && self.is_tuple(part) && depth <= self.heap.top() => {
                    pending.extend(self.fields(part).iter().rev().map(|&field| (field, depth + 1)));
                    true
                }
                None => self.push_scalar(part, &mut text)?,
            };
            if !is_valid {
                return Err(self.expected("VirtualString", self.resolve(virtual_string)));
            }
            self.reserve_bytes(size_of_val(&pending[..]))?;
            // A part counts even if it is empty, as sharing can make those endless too.
            self.spend((text.len() - before).max(1))?;
        }
        Ok(text)
    }

    /// The text of a value, if it is a virtual string as it stands.
    pub fn known_text(&mut self, value: Value) -> Option<String> {
        let waits = self.waits.len();
        let text = self.text(value).ok();
        self.waits.truncate(waits);
        text
    }

    /// Appends a string. Tells whether it is one.
    pub fn push_string(&mut self, mut rest: Value, text: &mut String) -> Outcome<bool> {
        for _ in 0..=self.heap.top() / 2 {
            rest = self.determined(rest)?;
            if !rest.is_cons() {
                break;
            }
            let Some(character) = self.determined(self.heap[rest.index()])?.as_char() else { break };
            text.push(character);
            rest = self.heap[rest.index() + 1];
        }
        Ok(rest == Value::NIL)
    }

    /// Appends a byte string or a number. Tells whether it is one.
    fn push_scalar(&mut self, value: Value, text: &mut String) -> Outcome<bool> {
        if let Some(Native::Bytes(bytes)) = self.as_native(value) {
            text.extend(bytes.iter().map(|&byte| char::from(byte)));
        } else if let Some(float) = self.as_float(value) {
            text.push_str(&format_float(float, self.extension::<super::PrintLimits>().precision, '-'));
        } else if let Some(integer) = self.as_integer(value) {
            text.push_str(&self.decimal(integer.into_owned())?);
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// An integer in decimal digits, after `-` if it is negative.
    pub fn decimal(&self, integer: IBig) -> Outcome<String> {
        self.interrupt().outlast(size_of_val(integer.as_sign_words().1), move || integer.to_string())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_print_as_in_mozart() {
        let floats = [0.0, -0.0, 1.0 / 3.0, 99999.0, 99999.9, 1e5, -1.5e-7, 0.0001, 12345.678, f64::NEG_INFINITY];
        let texts = floats.map(|float| format_float(float, FLOAT_PRECISION, '~'));
        assert_eq!(
            texts,
            ["0.0", "~0.0", "0.33333", "99999.0", "1.0e05", "1.0e05", "~1.5e~07", "0.0001", "12346.0", "~inf"]
        );
    }
}
