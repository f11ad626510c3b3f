//! The types that builtins take, beyond Rust's own. Each waits for its value and checks it.

use situ_runtime::{Argument, Kind, Machine, Native, Outcome, Value};
use std::rc::Rc;

macro_rules! checked {
    ($($(#[$doc:meta])* $name:ident, $expected:literal, |$machine:pat_param, $value:pat_param| $test:expr;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $name(pub Value);

        impl Argument for $name {
            #[inline(always)]
            fn take(machine: &mut Machine, value: Value) -> Outcome<$name> {
                let value = machine.determined(value)?;
                let ($machine, $value) = (&*machine, value);
                if $test { Ok($name(value)) } else { Err(machine.expected($expected, value)) }
            }
        }
    )*};
}

checked! {
    /// Any determined value.
    Det, "Value", |_, _| true;
    Literal, "Literal", |_, value| value.is_literal();
    Record, "Record", |_, value| value.is_record();
    Tuple, "Tuple", |machine, value| machine.is_tuple(value);
    Procedure, "Procedure", |machine, value| value.is(Kind::Builtin) || machine.is_entity(value, Kind::Closure);
    Cell, "Cell", |machine, value| machine.is_entity(value, Kind::Cell);
    Array, "Array", |machine, value| machine.is_entity(value, Kind::Array);
    BitArray, "BitArray", |machine, value| machine.is_entity(value, Kind::BitArray);
    /// An ordinary dictionary or a weak one.
    Dictionary, "Dictionary", |machine, value| {
        machine.is_entity(value, Kind::Dictionary) || machine.is_entity(value, Kind::WeakDictionary)
    };
    WeakDictionary, "WeakDictionary", |machine, value| machine.is_entity(value, Kind::WeakDictionary);
    Port, "Port", |machine, value| machine.is_entity(value, Kind::Port);
    Lock, "Lock", |machine, value| machine.is_entity(value, Kind::Lock);
    Class, "Class", |machine, value| machine.is_entity(value, Kind::Class);
    Object, "Object", |machine, value| machine.is_entity(value, Kind::Object);
}

macro_rules! contents {
    ($($(#[$doc:meta])* $name:ident($content:ty), $expected:literal, |$machine:ident, $value:ident| $read:expr;)*) => {$(
        $(#[$doc])*
        pub struct $name(pub $content);

        impl Argument for $name {
            fn take($machine: &mut Machine, value: Value) -> Outcome<$name> {
                let $value = $machine.determined(value)?;
                $read.map($name).ok_or_else(|| $machine.expected($expected, $value))
            }
        }
    )*};
}

contents! {
    Atom(String), "Atom", |machine, value| {
        machine.spend(machine.as_atom(value).map_or(0, str::len))?;
        machine.as_atom(value).map(String::from)
    };
    /// A string, and no other virtual string.
    Text(String), "String", |machine, value| {
        let mut text = String::new();
        let is_string = machine.push_string(value, &mut text)?;
        machine.spend(text.len())?;
        is_string.then_some(text)
    };
    ByteString(Rc<[u8]>), "ByteString", |machine, value| match machine.as_native(value) {
        Some(Native::Bytes(bytes)) => Some(bytes.clone()),
        _ => None,
    };
    BitString(Rc<[bool]>), "BitString", |machine, value| match machine.as_native(value) {
        Some(Native::Bits(bits)) => Some(bits.clone()),
        _ => None,
    };
    /// A virtual string whose characters are all below 256.
    Bytes(Vec<u8>), "VirtualString of bytes", |machine, value| {
        machine.text(value)?.chars().map(|character| u8::try_from(character).ok()).collect::<Option<Vec<u8>>>()
    };
}

/// What an atom stands for in a table. `expected` describes the table's atoms.
pub fn choose<T: Copy>(
    machine: &mut Machine,
    Atom(name): &Atom,
    table: &[(&str, T)],
    expected: &'static str,
) -> Outcome<T> {
    table.iter().find(|(known, _)| known == name).map(|&(_, meaning)| meaning).ok_or_else(|| {
        let atom = machine.atom(name);
        machine.expected(expected, atom)
    })
}

/// An index or a size. One that is negative or beyond the addresses is too large for anything.
pub fn position(integer: i64) -> usize {
    usize::try_from(integer).unwrap_or(usize::MAX)
}
