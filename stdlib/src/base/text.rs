//! `Char`, `String`, `VirtualString` and `Atom`. A character is any Unicode scalar value.

use crate::arguments::{Atom, Text};
use dashu_int::IBig;
use situ_bytecode::lexicon::{parse_float, parse_int};
use situ_runtime::{Builtin, Machine, Outcome, Stop, Value, builtins};

pub(super) const BUILTINS: &[Builtin] = builtins! {
    // `{Char.isLower Char ?Bool}`: whether a character is a small letter.
    "Char.isLower" => |_: &mut Machine, character: char| character.is_lowercase(),
    // `{Char.isUpper Char ?Bool}`: whether a character is a capital.
    "Char.isUpper" => |_: &mut Machine, character: char| character.is_uppercase(),
    // `{Char.isDigit Char ?Bool}`: whether a character is one of 0 to 9.
    "Char.isDigit" => |_: &mut Machine, character: char| character.is_ascii_digit(),
    // `{Char.isXDigit Char ?Bool}`: whether a character is a digit in base 16.
    "Char.isXDigit" => |_: &mut Machine, character: char| character.is_ascii_hexdigit(),
    // `{Char.isAlpha Char ?Bool}`: whether a character is a letter.
    "Char.isAlpha" => |_: &mut Machine, character: char| character.is_alphabetic(),
    // `{Char.isAlNum Char ?Bool}`: whether a character is a letter or a digit.
    "Char.isAlNum" => |_: &mut Machine, character: char| character.is_alphabetic() || character.is_ascii_digit(),
    // `{Char.isSpace Char ?Bool}`: whether a character is white space.
    "Char.isSpace" => |_: &mut Machine, character: char| class(character) == "space",
    // `{Char.isPunct Char ?Bool}`: whether a character leaves a mark, and is no letter or digit.
    "Char.isPunct" => |_: &mut Machine, character: char| class(character) == "punct",
    // `{Char.isCntrl Char ?Bool}`: whether a character is a control code.
    "Char.isCntrl" => |_: &mut Machine, character: char| character.is_control(),
    // `{Char.isGraph Char ?Bool}`: whether a character leaves a mark when it is printed.
    "Char.isGraph" => |_: &mut Machine, character: char| !character.is_control() && !character.is_whitespace(),
    // `{Char.isPrint Char ?Bool}`: whether a character leaves a mark or is a space.
    "Char.isPrint" => |_: &mut Machine, character: char| !character.is_control(),
    // `{Char.type Char ?Kind}`: `lower`, `upper`, `digit`, `space`, `punct` or `other`.
    "Char.type" => |_: &mut Machine, character: char| class(character),
    // `{Char.toLower Char ?Small}`: the small letter for a capital, and any other character as it is.
    "Char.toLower" => |_: &mut Machine, character: char| single(character.to_lowercase()).unwrap_or(character),
    // `{Char.toUpper Char ?Capital}`: the capital for a small letter, and any other character as it is.
    "Char.toUpper" => |_: &mut Machine, character: char| single(character.to_uppercase()).unwrap_or(character),
    // `{Char.toAtom Char ?Atom}`: the atom of one character.
    "Char.toAtom" => |machine: &mut Machine, character: char| machine.atom(character.to_string().trim_matches('\0')),

    // `{Atom.toString Atom ?String}`: the characters of an atom.
    "Atom.toString" => |_: &mut Machine, Atom(text): Atom| text,
    // `{String.toAtom String ?Atom}`: the atom with these characters.
    "String.toAtom" => |machine: &mut Machine, Text(text): Text| machine.atom(&text),
    // `{String.isAtom String ?Bool}`: whether `toAtom` takes a string.
    "String.isAtom" => |_: &mut Machine, Text(text): Text| !text.contains('\0'),
    // `{String.toInt String ?Int}`: reads an integer, written as in Oz.
    "String.toInt" => to_int,
    // `{String.isInt String ?Bool}`: whether `toInt` takes a string.
    "String.isInt" => |machine: &mut Machine, Text(text): Text| read_int(machine, &text).map(|integer| integer.is_some()),
    // `{String.toFloat String ?Float}`: reads a float.
    "String.toFloat" => to_float,
    // `{String.isFloat String ?Bool}`: whether a string spells a float. `toFloat` also takes an integer's digits.
    "String.isFloat" => |_: &mut Machine, Text(text): Text| parse_float(&text.replace('-', "~")).is_some(),
    // `{VirtualString.toString Text ?String}`: the text as a list of characters.
    "VirtualString.toString" => |_: &mut Machine, text: String| text,
    // `{VirtualString.toAtom Text ?Atom}`: the text as an atom.
    "VirtualString.toAtom" => |machine: &mut Machine, text: String| machine.atom(&text),
    // `{VirtualString.toStringWithTail Text Tail ?String}`: the characters in front of `Tail`.
    "VirtualString.toStringWithTail" => with_tail,
    // `{VirtualString.toCompactString Text ?Compact}`: the text as a compact string.
    "VirtualString.toCompactString" => compact,
    // `{Atom.toCompactString Atom ?Compact}`: the characters of an atom as a compact string.
    "Atom.toCompactString" => |machine: &mut Machine, Atom(text): Atom| compact(machine, text),
    // `{Int.toCompactString Int ?Compact}`: its digits as a compact string.
    "Int.toCompactString" => compact_number,
    // `{Float.toCompactString Float ?Compact}`: its digits as a compact string.
    "Float.toCompactString" => compact_number,
    // `{VirtualString.length Text ?Count}`: the number of characters.
    "VirtualString.length" => |_: &mut Machine, text: String| text.chars().count(),
};

fn with_tail(machine: &mut Machine, text: String, tail: Value) -> Value {
    machine.list_with_tail(text.chars().map(|character| Value::small(character as i64)), tail)
}

/// See `oz/CompactString.oz`.
fn compact(machine: &mut Machine, text: String) -> Value {
    let content = if text == "nil" || text == "#" { machine.string(&text) } else { machine.atom(&text) };
    machine.tuple(Value::HASH, &[content])
}

fn compact_number(machine: &mut Machine, text: String) -> Value {
    compact(machine, text.replace('-', "~"))
}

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
fn read_int(machine: &Machine, text: &str) -> Outcome<Option<IBig>> {
    let text = text.replace('-', "~");
    machine.interrupt().outlast(text.len(), move || parse_int(&text))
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
    read_int(machine, &text)?.ok_or_else(|| refuse(machine, "stringNoInt", &text))
}

fn to_float(machine: &mut Machine, Text(text): Text) -> Outcome<f64> {
    read_float(&text).ok_or_else(|| refuse(machine, "stringNoFloat", &text))
}
