//! `Char`, `String`, `VirtualString` and `Atom`. A character is any Unicode scalar value.

use crate::arguments::{Atom, Text};
use dashu_int::IBig;
use situ_bytecode::lexicon::{parse_float, parse_int};
use situ_runtime::{Builtin, Machine, Outcome, Stop, builtins};

pub(super) const BUILTINS: &[Builtin] = builtins! {
    "Char.isLower" => |_: &mut Machine, character: char| character.is_lowercase(),
    "Char.isUpper" => |_: &mut Machine, character: char| character.is_uppercase(),
    "Char.isDigit" => |_: &mut Machine, character: char| character.is_ascii_digit(),
    "Char.isXDigit" => |_: &mut Machine, character: char| character.is_ascii_hexdigit(),
    "Char.isAlpha" => |_: &mut Machine, character: char| character.is_alphabetic(),
    "Char.isAlNum" => |_: &mut Machine, character: char| character.is_alphabetic() || character.is_ascii_digit(),
    "Char.isSpace" => |_: &mut Machine, character: char| class(character) == "space",
    "Char.isPunct" => |_: &mut Machine, character: char| class(character) == "punct",
    "Char.isCntrl" => |_: &mut Machine, character: char| character.is_control(),
    "Char.isGraph" => |_: &mut Machine, character: char| !character.is_control() && !character.is_whitespace(),
    "Char.isPrint" => |_: &mut Machine, character: char| !character.is_control(),
    "Char.type" => |_: &mut Machine, character: char| class(character),
    "Char.toLower" => |_: &mut Machine, character: char| single(character.to_lowercase()).unwrap_or(character),
    "Char.toUpper" => |_: &mut Machine, character: char| single(character.to_uppercase()).unwrap_or(character),
    "Char.toAtom" => |machine: &mut Machine, character: char| machine.atom(character.to_string().trim_matches('\0')),

    "Atom.toString" => |_: &mut Machine, Atom(text): Atom| text,
    "String.toAtom" => |machine: &mut Machine, Text(text): Text| machine.atom(&text),
    "String.isAtom" => |_: &mut Machine, Text(text): Text| !text.contains('\0'),
    "String.toInt" => to_int,
    "String.isInt" => |_: &mut Machine, Text(text): Text| read_int(&text).is_some(),
    "String.toFloat" => to_float,
    "String.isFloat" => |_: &mut Machine, Text(text): Text| read_float(&text).is_some(),
    "VirtualString.toString" => |_: &mut Machine, text: String| text,
    "VirtualString.toAtom" => |machine: &mut Machine, text: String| machine.atom(&text),
    "VirtualString.length" => |_: &mut Machine, text: String| text.chars().count(),
};

fn class(character: char) -> &'static str {
    match character {
        _ if character.is_lowercase() => "lower",
        _ if character.is_uppercase() => "upper",
        _ if character.is_ascii_digit() => "digit",
        _ if character.is_whitespace() && character != '\u{85}' => "space",
        _ if character.is_control() || character.is_alphabetic() => "other",
        _ => "punct",
    }
}

fn single(mut characters: impl ExactSizeIterator<Item = char>) -> Option<char> {
    if characters.len() == 1 { characters.next() } else { None }
}

/// Oz's syntax, or with `-` for minus as a virtual string writes it.
fn read_int(text: &str) -> Option<IBig> {
    parse_int(&text.replace('-', "~"))
}

fn read_float(text: &str) -> Option<f64> {
    let text = text.replace('-', "~");
    parse_float(&text).or_else(|| parse_float(&(text + ".")))
}

fn refuse(machine: &mut Machine, kind: &str, text: &str) -> Stop {
    let text = machine.string(text);
    machine.kernel_error(kind, &[text])
}

fn to_int(machine: &mut Machine, Text(text): Text) -> Outcome<IBig> {
    read_int(&text).ok_or_else(|| refuse(machine, "stringNoInt", &text))
}

fn to_float(machine: &mut Machine, Text(text): Text) -> Outcome<f64> {
    read_float(&text).ok_or_else(|| refuse(machine, "stringNoFloat", &text))
}
