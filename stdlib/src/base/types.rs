//! The test `is` of each module, and the names of types.

use crate::arguments::Det;
use situ_runtime::{Builtin, Kind, Machine, Outcome, Stop, Type, Value, builtins};
use situ_systems::domains::{Kinded, kinded};

macro_rules! is {
    ($type:pat) => {
        |machine: &mut Machine, Det(value): Det| matches!(machine.type_of(value), $type)
    };
}

pub(super) const BUILTINS: &[Builtin] = builtins! {
    // `{Array.is X ?Bool}`: whether a value is an array.
    "Array.is" => is!(Type::Entity(Kind::Array)),
    // `{Atom.is X ?Bool}`: whether a value is an atom.
    "Atom.is" => is!(Type::Atom),
    // `{BitArray.is X ?Bool}`: whether a value is a bit array.
    "BitArray.is" => is!(Type::Entity(Kind::BitArray)),
    // `{BitString.is X ?Bool}`: whether a value is a bit string.
    "BitString.is" => is!(Type::BitString),
    // `{Bool.is X ?Bool}`: whether a value is `true` or `false`.
    "Bool.is" => |_: &mut Machine, Det(value): Det| value == Value::TRUE || value == Value::FALSE,
    // `{ByteString.is X ?Bool}`: whether a value is a byte string.
    "ByteString.is" => is!(Type::ByteString),
    // `{Cell.is X ?Bool}`: whether a value is a cell.
    "Cell.is" => is!(Type::Entity(Kind::Cell)),
    // `{Char.is X ?Bool}`: whether a value is a Unicode code point.
    "Char.is" => |_: &mut Machine, Det(value): Det| value.as_char().is_some(),
    // `{Chunk.is X ?Bool}`: whether a value is a chunk, as objects, arrays and ports also are.
    "Chunk.is" => |machine: &mut Machine, Det(value): Det| matches!(machine.type_of(value), Type::Entity(kind) if kind != Kind::Cell),
    // `{Class.is X ?Bool}`: whether a value is a class.
    "Class.is" => is!(Type::Entity(Kind::Class)),
    // `{Dictionary.is X ?Bool}`: whether a value is a dictionary.
    "Dictionary.is" => is!(Type::Entity(Kind::Dictionary)),
    // `{Float.is X ?Bool}`: whether a value is a float.
    "Float.is" => is!(Type::Float),
    // Situ loads no native code, so no value is one.
    // `{ForeignPointer.is X ?Bool}`: false for every value.
    "ForeignPointer.is" => |_: &mut Machine, _: Det| false,
    // `{ForeignPointer.toInt X ?Int}`: raises a type error for every value.
    "ForeignPointer.toInt" => |machine: &mut Machine, Det(value): Det| Err::<i64, _>(machine.expected("ForeignPointer", value)),
    // `{Int.is X ?Bool}`: whether a value is an integer.
    "Int.is" => is!(Type::Int),
    // `{Literal.is X ?Bool}`: whether a value is an atom or a name.
    "Literal.is" => is!(Type::Atom | Type::Name),
    // `{Lock.is X ?Bool}`: whether a value is a lock.
    "Lock.is" => is!(Type::Entity(Kind::Lock)),
    // `{Name.is X ?Bool}`: whether a value is a name.
    "Name.is" => is!(Type::Name),
    // `{Number.is X ?Bool}`: whether a value is an integer or a float.
    "Number.is" => is!(Type::Int | Type::Float),
    // `{Object.is X ?Bool}`: whether a value is an object.
    "Object.is" => is!(Type::Entity(Kind::Object)),
    // `{Port.is X ?Bool}`: whether a value is a port.
    "Port.is" => is!(Type::Entity(Kind::Port)),
    // `{Procedure.is X ?Bool}`: whether a value is a procedure.
    "Procedure.is" => is!(Type::Procedure),
    // `{Record.is X ?Bool}`: whether a value is a record, as literals also are.
    "Record.is" => is!(Type::Atom | Type::Name | Type::Compound),
    // `{Space.is X ?Bool}`: whether a value is a space.
    "Space.is" => is!(Type::Space),
    // `{String.is X ?Bool}`: whether a value is a list of characters.
    "String.is" => |machine: &mut Machine, value: Value| machine.push_string(value, &mut String::new()),
    // `{Thread.is X ?Bool}`: whether a value is a thread.
    "Thread.is" => is!(Type::Thread),
    // `{Tuple.is X ?Bool}`: whether a value is a record whose features are 1, 2 and so on.
    "Tuple.is" => |machine: &mut Machine, Det(value): Det| machine.is_tuple(value),
    // `{Unit.is X ?Bool}`: whether a value is `unit`.
    "Unit.is" => |_: &mut Machine, Det(value): Det| value == Value::UNIT,
    // `{VirtualString.is X ?Bool}`: whether a value is an atom, a number, a string, a byte string, or a `#` of those.
    "VirtualString.is" => is_virtual_string,
    // `{WeakDictionary.is X ?Bool}`: whether a value is a weak dictionary.
    "WeakDictionary.is" => is!(Type::Entity(Kind::WeakDictionary)),
    // `{Value.type X ?Type}`: the name of a value's type.
    "Value.type" => |machine: &mut Machine, Det(value): Det| type_name(machine, value),
    "Value.status" => status,
};

fn is_virtual_string(machine: &mut Machine, value: Value) -> Outcome<bool> {
    match machine.text(value) {
        Err(Stop::Type(_)) => Ok(false),
        text => text.map(|_| true),
    }
}

fn type_name(machine: &Machine, value: Value) -> &'static str {
    match machine.type_of(value) {
        Type::Unbound => "variable",
        Type::Int => "int",
        Type::Float => "float",
        Type::Atom => "atom",
        Type::Name => "name",
        Type::Compound if machine.is_tuple(value) => "tuple",
        Type::Compound => "record",
        Type::Procedure => "procedure",
        Type::ByteString => "byteString",
        Type::BitString => "bitString",
        Type::Foreign("FSet") => "fset",
        Type::Foreign(_) => "chunk",
        Type::Space => "space",
        Type::Thread => "thread",
        Type::Entity(Kind::Cell) => "cell",
        Type::Entity(Kind::Array) => "array",
        Type::Entity(Kind::BitArray) => "bitArray",
        Type::Entity(Kind::Dictionary) => "dictionary",
        Type::Entity(Kind::WeakDictionary) => "weakDictionary",
        Type::Entity(Kind::Object) => "object",
        Type::Entity(Kind::Class) => "class",
        Type::Entity(Kind::Port) => "port",
        Type::Entity(Kind::Lock) => "lock",
        Type::Entity(_) => "chunk",
    }
}

/// `{Value.status X ?Status}`: `free`, `future`, `failed`, `kinded(Kind)` or `det(Type)`, as of now.
fn status(machine: &mut Machine, value: Value) -> Value {
    let value = machine.resolve(value);
    let (label, detail) = match machine.type_of(value) {
        Type::Unbound if machine.is_future(value) => ("future", None),
        Type::Unbound => match kinded(machine, value) {
            None => ("free", None),
            Some(Kinded::Record) => ("kinded", Some("record")),
            Some(Kinded::Integer) => ("kinded", Some("int")),
            Some(Kinded::Set) => ("kinded", Some("fset")),
            Some(Kinded::Sorted | Kinded::Other) => ("kinded", Some("other")),
        },
        Type::Entity(Kind::Failed) => ("failed", None),
        _ => ("det", Some(type_name(machine, value))),
    };
    let detail = detail.map(|detail| machine.atom(detail));
    machine.tagged(label, detail.as_slice())
}
