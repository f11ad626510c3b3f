//! `Number`, `Int` and `Float`.

use crate::arguments::Det;
use dashu_int::IBig;
use dashu_int::ops::BitTest;
use situ_runtime::{Argument, Arithmetic, Builtin, Machine, Outcome, PrintLimits, Value, builtins, format_float};

macro_rules! operator {
    ($operator:ident) => {
        |machine: &mut Machine, left: Value, right: Value| machine.arithmetic(Arithmetic::$operator, left, right)
    };
}

macro_rules! unary {
    ($function:ident) => {
        |_: &mut Machine, float: f64| float.$function()
    };
}

pub(super) const BUILTINS: &[Builtin] = builtins! {
    // `{Number.'+' A B ?Sum}`: `A + B`.
    "Number.+" => operator!(Add),
    // `{Number.'-' A B ?Difference}`: `A - B`.
    "Number.-" => operator!(Subtract),
    // `{Number.'*' A B ?Product}`: `A * B`.
    "Number.*" => operator!(Multiply),
    // `{Number.'~' A ?Negative}`: `~A`.
    "Number.~" => negate,
    // `{Number.abs A ?Size}`: a number without its sign.
    "Number.abs" => abs,
    "Number.pow" => pow,
    // `{Int.div A B ?Quotient}`: `A div B`, rounded towards 0.
    "Int.div" => operator!(Div),
    // `{Int.mod A B ?Remainder}`: `A mod B`, with the sign of `A`.
    "Int.mod" => operator!(Mod),
    // `{Int.isNat Int ?Bool}`: whether an integer is 0 or more.
    "Int.isNat" => |_: &mut Machine, integer: IBig| integer >= IBig::ZERO,
    // `{Int.isOdd Int ?Bool}`: whether 2 does not divide an integer.
    "Int.isOdd" => |_: &mut Machine, integer: IBig| integer.bit(0),
    // `{Int.isEven Int ?Bool}`: whether 2 divides an integer.
    "Int.isEven" => |_: &mut Machine, integer: IBig| !integer.bit(0),
    // `{Int.toFloat Int ?Float}`: the nearest float.
    "Int.toFloat" => |_: &mut Machine, integer: IBig| integer.to_f64().value(),
    // `{Int.toString Int ?String}`: an integer in decimal digits.
    "Int.toString" => |machine: &mut Machine, integer: IBig| machine.decimal(integer).map(|digits| digits.replace('-', "~")),
    // `{Float.'/' A B ?Quotient}`: `A / B`.
    "Float./" => operator!(Divide),
    // `{Float.mod A B ?Remainder}`: what is left of `A` after taking out whole multiples of `B`.
    "Float.mod" => |_: &mut Machine, left: f64, right: f64| left % right,
    // `{Float.exp X ?Y}`: e to a power.
    "Float.exp" => unary!(exp),
    // `{Float.log X ?Y}`: the logarithm to the base e.
    "Float.log" => unary!(ln),
    // `{Float.sqrt X ?Y}`: the square root.
    "Float.sqrt" => unary!(sqrt),
    // `{Float.ceil X ?Y}`: rounds up, to a float.
    "Float.ceil" => unary!(ceil),
    // `{Float.floor X ?Y}`: rounds down, to a float.
    "Float.floor" => unary!(floor),
    // `{Float.round X ?Y}`: rounds to the nearest whole float, and a half to the even one.
    "Float.round" => unary!(round_ties_even),
    // `{Float.sin Angle ?X}`: the sine, of radians.
    "Float.sin" => unary!(sin),
    // `{Float.cos Angle ?X}`: the cosine, of radians.
    "Float.cos" => unary!(cos),
    // `{Float.tan Angle ?X}`: the tangent, of radians.
    "Float.tan" => unary!(tan),
    // `{Float.asin X ?Angle}`: the angle with a sine, in radians.
    "Float.asin" => unary!(asin),
    // `{Float.acos X ?Angle}`: the angle with a cosine, in radians.
    "Float.acos" => unary!(acos),
    // `{Float.atan X ?Angle}`: the angle with a tangent, in radians.
    "Float.atan" => unary!(atan),
    // `{Float.sinh X ?Y}`: the hyperbolic sine.
    "Float.sinh" => unary!(sinh),
    // `{Float.cosh X ?Y}`: the hyperbolic cosine.
    "Float.cosh" => unary!(cosh),
    // `{Float.tanh X ?Y}`: the hyperbolic tangent.
    "Float.tanh" => unary!(tanh),
    // `{Float.asinh X ?Y}`: the inverse of `sinh`.
    "Float.asinh" => unary!(asinh),
    // `{Float.acosh X ?Y}`: the inverse of `cosh`.
    "Float.acosh" => unary!(acosh),
    // `{Float.atanh X ?Y}`: the inverse of `tanh`.
    "Float.atanh" => unary!(atanh),
    // `{Float.atan2 Y X ?Angle}`: the angle of a point, in radians.
    "Float.atan2" => |_: &mut Machine, y: f64, x: f64| y.atan2(x),
    "Float.toInt" => to_int,
    // `{Float.toString X ?String}`: a float as Oz writes it.
    "Float.toString" => |machine: &mut Machine, float: f64| format_float(float, machine.extension::<PrintLimits>().precision, '~'),
};

fn negate(machine: &mut Machine, Det(number): Det) -> Outcome<Value> {
    match (machine.as_float(number), machine.as_integer(number)) {
        (Some(float), _) => Ok(machine.float(-float)),
        (_, Some(integer)) => Ok(machine.big(-&*integer)),
        _ => Err(machine.expected("Number", number)),
    }
}

fn abs(machine: &mut Machine, Det(number): Det) -> Outcome<Value> {
    let is_positive = match machine.as_float(number) {
        Some(float) => float.is_sign_positive(),
        None => machine.as_integer(number).is_some_and(|integer| *integer >= IBig::ZERO),
    };
    if is_positive { Ok(number) } else { negate(machine, Det(number)) }
}

/// `{Number.pow Base Exponent ?Power}`: a power, of two integers or of two floats.
fn pow(machine: &mut Machine, Det(base): Det, Det(exponent): Det) -> Outcome<Value> {
    if let Some(base) = machine.as_float(base) {
        let power = base.powf(f64::take(machine, exponent)?);
        return Ok(machine.float(power));
    }
    let (base, count) = (IBig::take(machine, base)?, IBig::take(machine, exponent)?);
    if count < IBig::ZERO {
        return Err(machine.expected("Natural number", exponent));
    }
    let bits = base.clone().into_parts().1.bit_len();
    // The powers of 0, 1 and ~1 repeat, however large the exponent.
    let count = match usize::try_from(&count) {
        _ if bits <= 1 && !count.is_zero() => 2 - usize::from(count.bit(0)),
        count => count.unwrap_or(usize::MAX),
    };
    machine.power(base, count)
}

/// `{Float.toInt X ?Int}`: the nearest integer, and for a half the even one.
/// It is exact at any magnitude.
fn to_int(machine: &mut Machine, Det(value): Det) -> Outcome<IBig> {
    let float = f64::take(machine, value)?.round_ties_even();
    if !float.is_finite() {
        return Err(machine.expected("finite Float", value));
    }
    let shift = ((float.to_bits() >> 52 & 0x7ff) as i32 - 1075).max(0);
    Ok(IBig::from((float / 2f64.powi(shift)) as i64) << shift as usize)
}
