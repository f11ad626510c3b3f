//! `ByteString`.

use crate::arguments::{ByteString, Bytes, position};
use situ_runtime::{Builtin, Machine, Native, Outcome, Stop, Value, builtins};

pub(super) const BUILTINS: &[Builtin] = builtins! {
    // `{ByteString.make Text ?Bytes}`: a virtual string as bytes.
    "ByteString.make" => make,
    // `{VirtualString.toByteString Text ?Bytes}`: the text as bytes.
    "VirtualString.toByteString" => make,
    "ByteString.get" => get,
    // `{ByteString.append A B ?Bytes}`: one byte string after another.
    "ByteString.append" => append,
    "ByteString.slice" => slice,
    // `{ByteString.width Bytes ?Count}`: the number of bytes.
    "ByteString.width" => length,
    // `{ByteString.length Bytes ?Count}`: the number of bytes.
    "ByteString.length" => length,
    // `{ByteString.toString Bytes ?String}`: the bytes as a list.
    "ByteString.toString" => |machine: &mut Machine, bytes: ByteString| to_string(machine, bytes, Value::NIL),
    // `{ByteString.toStringWithTail Bytes Tail ?String}`: the bytes in front of `Tail`.
    "ByteString.toStringWithTail" => to_string,
    "ByteString.strchr" => strchr,
};

fn make(machine: &mut Machine, Bytes(bytes): Bytes) -> Value {
    machine.native(Native::Bytes(bytes.into()))
}

/// Raises `system(kernel(Operation indexOutOfBound String Indices…))`.
pub(super) fn out_of_range(machine: &mut Machine, operation: &str, string: Native, indices: &[i64]) -> Stop {
    let mut details = vec![machine.atom("indexOutOfBound"), machine.native(string)];
    details.extend(indices.iter().map(|&index| machine.int(index)));
    machine.raise("system", "kernel", operation, &details)
}

fn length(_: &mut Machine, ByteString(bytes): ByteString) -> usize {
    bytes.len()
}

/// `{ByteString.get Bytes Index ?Char}`: the byte at an index, from 0.
fn get(machine: &mut Machine, ByteString(bytes): ByteString, index: i64) -> Outcome<char> {
    bytes
        .get(position(index))
        .map(|&byte| byte.into())
        .ok_or_else(|| out_of_range(machine, "ByteString.get", Native::Bytes(bytes.clone()), &[index]))
}

fn append(machine: &mut Machine, ByteString(first): ByteString, ByteString(second): ByteString) -> Outcome<Value> {
    machine.reserve_bytes(2 * (first.len() + second.len()))?;
    Ok(make(machine, Bytes([&first[..], &second].concat())))
}

/// `{ByteString.slice Bytes From To ?Part}`: the bytes from one index up to, but without, another.
fn slice(machine: &mut Machine, ByteString(bytes): ByteString, from: i64, to: i64) -> Outcome<Value> {
    let slice = bytes
        .get(position(from)..position(to))
        .ok_or_else(|| out_of_range(machine, "ByteString.slice", Native::Bytes(bytes.clone()), &[from, to]))?;
    Ok(make(machine, Bytes(slice.into())))
}

fn to_string(machine: &mut Machine, ByteString(bytes): ByteString, tail: Value) -> Outcome<Value> {
    machine.reserve_bytes(bytes.len().saturating_mul(16))?;
    Ok(machine.list_with_tail(bytes.iter().map(|&byte| Value::small(byte.into())), tail))
}

/// `{ByteString.strchr Bytes From Char ?Index}`: where a byte next occurs, or `false`.
fn strchr(machine: &mut Machine, ByteString(bytes): ByteString, from: i64, wanted: char) -> Outcome<Option<usize>> {
    let rest = bytes
        .get(position(from)..)
        .ok_or_else(|| out_of_range(machine, "ByteString.strchr", Native::Bytes(bytes.clone()), &[from]))?;
    Ok(rest.iter().position(|&byte| char::from(byte) == wanted).map(|index| position(from) + index))
}
