//! The tokens of DF.

use logos::Logos;
use situ_bytecode::frames::{Arrow, Constant};
use situ_bytecode::lexicon::ESCAPES;

#[derive(Logos, Clone, Debug, PartialEq)]
#[logos(skip r"([\s\u{feff}]+|%[^\n]*)")]
pub(super) enum Token {
    #[regex(r"[\p{Ll}\p{Lo}][\p{L}\p{M}\p{N}_]*", |lexer| Constant::Name(lexer.slice().into()))]
    #[regex(r"'([^'\\\n]|\\[^\n])*'", |lexer| unquote(lexer.slice()))]
    #[regex(r"[-~]?[0-9]+", |lexer| lexer.slice().replace('~', "-").parse().ok().map(Constant::Int))]
    #[regex(r"[-~]?[0-9]+(\.[0-9]+|(\.[0-9]+)?[eE][-+~]?[0-9]+)", |lexer| float(lexer.slice()))]
    Constant(Constant),
    #[regex(r"[\p{Lu}\p{Lt}_][\p{L}\p{M}\p{N}_]*")]
    Variable,
    #[token("->", |_| Arrow::Value)]
    #[token("->>", |_| Arrow::Values)]
    #[token("=>", |_| Arrow::Type)]
    #[token("=>>", |_| Arrow::Types)]
    Arrow(Arrow),
    #[regex(r":-|\?-|[:=\[\]();,@.]")]
    Punctuation,
}

fn float(text: &str) -> Option<Constant> {
    text.replace('~', "-").parse().ok().filter(|float: &f64| float.is_finite()).map(Constant::float)
}

fn unquote(quoted: &str) -> Option<Constant> {
    let (mut name, mut rest) = (String::new(), &quoted[1..quoted.len() - 1]);
    while let Some((plain, escape)) = rest.split_once('\\') {
        let named = ESCAPES.iter().find(|(letter, _)| escape.starts_with(*letter)).map(|&(_, meaning)| (meaning, 1));
        let octal = || Some((char::from_u32(u32::from_str_radix(escape.get(..3)?, 8).ok()?)?, 3));
        let (character, length) = named.or_else(octal)?;
        name.extend(plain.chars().chain([character]));
        rest = &escape[length..];
    }
    Some(Constant::Name((name + rest).into()))
}
