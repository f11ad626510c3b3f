//! The spelling of atoms and numbers, which the compiler reads and the machine writes and reads.

use dashu_int::IBig;

/// The words that are not atoms unless they are quoted.
#[rustfmt::skip]
pub const KEYWORDS: [&str; 50] = [
    "andthen", "at", "attr", "case", "catch", "choice", "class", "cond", "declare", "define", "dis", "div", "do", "else",
    "elsecase", "elseif", "elseof", "end", "export", "fail", "false", "feat", "finally", "for", "from", "fun", "functor",
    "if", "import", "in", "local", "lock", "meth", "mod", "not", "of", "or", "orelse", "prepare", "proc", "prop", "raise",
    "require", "self", "skip", "then", "thread", "true", "try", "unit",
];

/// Whether a word is a keyword.
pub fn is_keyword(word: &str) -> bool {
    KEYWORDS.binary_search(&word).is_ok()
}

/// An atom as it is written in source, in quotes if it needs them.
pub fn quote_atom(text: &str) -> String {
    let is_word = text.starts_with(char::is_lowercase) && text.chars().all(|c| c.is_alphanumeric() || c == '_');
    if is_word && !is_keyword(text) {
        return text.into();
    }
    let mut quoted = String::from('\'');
    for character in text.chars() {
        match ESCAPES.iter().find(|&&(_, meaning)| meaning == character) {
            Some(&(letter, _)) => quoted.extend(['\\', letter]),
            None if character.is_control() => quoted.push_str(&format!("\\{:03o}", character as u32)),
            None => quoted.push(character),
        }
    }
    quoted + "'"
}

/// The letters that follow a backslash, with what they stand for. A double quote, a backquote and `&` may too.
pub const ESCAPES: [(char, char); 9] = [
    ('a', '\x07'),
    ('b', '\x08'),
    ('f', '\x0c'),
    ('n', '\n'),
    ('r', '\r'),
    ('t', '\t'),
    ('v', '\x0b'),
    ('\\', '\\'),
    ('\'', '\''),
];

/// Reads an integer: decimal, `0x` hexadecimal, `0b` binary or `0` octal, after an optional `~`.
pub fn parse_int(text: &str) -> Option<IBig> {
    let (is_negative, text) = text.strip_prefix('~').map_or((false, text), |rest| (true, rest));
    let (radix, digits) = match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &text[2..]),
        [b'0', b'b' | b'B', ..] => (2, &text[2..]),
        [b'0', _, ..] => (8, &text[1..]),
        _ => (10, text),
    };
    let magnitude = digits.chars().all(|c| c.is_digit(radix)).then(|| IBig::from_str_radix(digits, radix).ok())??;
    Some(if is_negative { -magnitude } else { magnitude })
}

/// Reads a float: digits, a point, optional digits and an optional exponent, with `~` for minus.
pub fn parse_float(text: &str) -> Option<f64> {
    let unsigned = |text: &'_ str| text.strip_prefix('~').unwrap_or(text).to_owned();
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.')?;
    let is_float = [unsigned(whole), unsigned(exponent)].iter().all(|part| !part.is_empty() && is_digits(part))
        && is_digits(fraction);
    is_float.then(|| text.replace('~', "-").parse().ok())?
}
