//! Text to tokens. What is not Oz becomes a token too, which says what is wrong with it.

use crate::source::Span;
use dashu_int::IBig;
use logos::{Lexer, Logos};
use situ_bytecode::lexicon;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Token {
    /// A keyword or a symbol.
    Fixed(&'static str),
    Variable(String),
    Atom(String),
    Int(IBig),
    Float(f64),
    Text(String),
    /// A directive's name and its argument.
    Directive(String, String),
    Error(String),
    End,
}

#[derive(Clone, Debug)]
pub(crate) struct Lexeme {
    pub token: Token,
    pub span: Span,
    /// Whether `(` follows directly, which makes a word the label of a record.
    pub is_label: bool,
}

/// How a token starts. Its end is found by hand where a regular expression would not do.
#[derive(Logos, Clone, Copy)]
#[logos(skip r"[ \t\n\x0b\x0c?\u{a0}\u{202f}\u{feff}]+|%[^\n]*")]
enum Start {
    #[token("/*")]
    Comment,
    #[regex(r"[A-Za-z]|[^\x00-\x7f\u{a0}\u{202f}\u{feff}]")]
    Word,
    #[regex(r"~?[0-9]")]
    Number,
    #[regex(r#"['"`]"#)]
    Quote,
    #[token("&")]
    Character,
    #[regex(r"\\[a-zA-Z]+")]
    Directive,
    #[regex(r"[-(){}|#^$_~+*/@,;\[\]]|\[\]|\.\.?\.?|::?:?|:=|!!?|<-|<=|==|(=|\\=|<|=<|>|>=):?")]
    Symbol,
}

#[rustfmt::skip]
const SYMBOLS: [&str; 44] = [
    "{", "}", "(", ")", "=", "[", "]", "[]", "|", "#", ".", ":", "$", "_", "+", "-", "*", "/", "==", "@", ":=", "<", ">",
    "=<", ">=", "\\=", ",", "..", "...", ";", "^", "~", "!", "!!", "<-", "<=", "::", ":::", "=:", "\\=:", "<:", "=<:", ">:",
    ">=:",
];

/// The tokens of a file, without an `End`.
pub(crate) fn tokenize(file: u32, text: &str) -> Vec<Lexeme> {
    let mut lexer = Start::lexer(text);
    if text.starts_with("#!") {
        take_while(&mut lexer, |character| character != '\n');
    }
    let mut lexemes: Vec<Lexeme> = Vec::new();
    while let Some(start) = lexer.next() {
        let follows_dot = lexemes.last().is_some_and(|last| last.token == Token::Fixed("."));
        let token = match start {
            Ok(Start::Comment) => match comment(&mut lexer) {
                Ok(()) => continue,
                Err(message) => Err(message),
            },
            Ok(Start::Word) => word(&mut lexer),
            Ok(Start::Number) => number(&mut lexer, follows_dot),
            Ok(Start::Quote) => quoted(&mut lexer),
            Ok(Start::Character) => character(&mut lexer).map(|character| Token::Int(u32::from(character).into())),
            Ok(Start::Directive) => Ok(directive(&mut lexer)),
            Ok(Start::Symbol) | Err(()) => {
                let symbol = SYMBOLS.iter().find(|&&symbol| symbol == lexer.slice());
                symbol.map(|symbol| Token::Fixed(symbol)).ok_or_else(|| stray(lexer.slice()))
            }
        };
        let span = Span { file, start: lexer.span().start as u32, end: lexer.span().end as u32 };
        lexemes.push(Lexeme {
            token: token.unwrap_or_else(Token::Error),
            span,
            is_label: lexer.remainder().starts_with('('),
        });
    }
    lexemes
}

fn take_while<'a>(lexer: &mut Lexer<'a, Start>, belongs: impl Fn(char) -> bool) -> &'a str {
    let rest = lexer.remainder();
    let length = rest.find(|character| !belongs(character)).unwrap_or(rest.len());
    lexer.bump(length);
    &rest[..length]
}

fn take(lexer: &mut Lexer<Start>) -> Option<char> {
    lexer.remainder().chars().next().inspect(|character| lexer.bump(character.len_utf8()))
}

fn stray(text: &str) -> String {
    let code = text.chars().next().map_or(0, u32::from);
    format!("the character `{}` (U+{code:04X}) means nothing in Oz", text.escape_debug())
}

fn comment(lexer: &mut Lexer<Start>) -> Result<(), String> {
    let mut depth = 1usize;
    while depth > 0 {
        match lexer.remainder().get(..2) {
            Some(bracket @ ("/*" | "*/")) => {
                depth = if bracket == "/*" { depth + 1 } else { depth - 1 };
                lexer.bump(2);
            }
            _ => _ = take(lexer).ok_or("this comment is never closed with `*/`")?,
        }
    }
    Ok(())
}

fn word(lexer: &mut Lexer<Start>) -> Result<Token, String> {
    let first = lexer.slice().chars().next().unwrap_or_default();
    if let Some((_, straight)) = [("‘’‚", '\''), ("“”„", '"')].iter().find(|(curly, _)| curly.contains(first))
    {
        let line = lexer.remainder().split('\n').next().unwrap_or_default();
        let closer = line.char_indices().find(|&(_, character)| "‘’“”".contains(character));
        lexer.bump(closer.map_or(0, |(at, character)| at + character.len_utf8()));
        return Err(format!(
            "`{first}` is a curly quote, as word processors and PDFs have them; Oz needs a straight `{straight}`"
        ));
    }
    if !first.is_alphabetic() {
        return Err(stray(lexer.slice()));
    }
    take_while(lexer, |character| character.is_alphanumeric() || character == '_');
    let text = lexer.slice();
    Ok(match lexicon::KEYWORDS.binary_search(&text) {
        Ok(index) => Token::Fixed(lexicon::KEYWORDS[index]),
        _ if first.is_uppercase() => Token::Variable(text.into()),
        _ => Token::Atom(text.into()),
    })
}

/// After a dot a number is a feature, so that `X.1.2` selects twice.
fn number(lexer: &mut Lexer<Start>, follows_dot: bool) -> Result<Token, String> {
    let digits = |lexer: &mut Lexer<Start>, radix: u32| _ = take_while(lexer, |character| character.is_digit(radix));
    let starts = |text: &str, radix: u32| text.starts_with(|character: char| character.is_digit(radix));
    let prefixed = [(['x', 'X'], 16), (['b', 'B'], 2)].into_iter().find(|&(letters, radix)| {
        lexer.slice().ends_with('0') && lexer.remainder().strip_prefix(letters).is_some_and(|rest| starts(rest, radix))
    });
    lexer.bump(usize::from(prefixed.is_some()));
    digits(lexer, prefixed.map_or(10, |(_, radix)| radix));
    if prefixed.is_some() || follows_dot || !lexer.remainder().starts_with('.') || lexer.remainder().starts_with("..") {
        let integer = lexicon::parse_int(lexer.slice());
        return integer.map(Token::Int).ok_or("a number that starts with 0 is octal, and has no digit 8 or 9".into());
    }
    lexer.bump(1);
    digits(lexer, 10);
    let exponent = lexer.remainder().strip_prefix(['e', 'E']).map(|rest| rest.strip_prefix('~').unwrap_or(rest));
    if let Some(exponent) = exponent.filter(|exponent| starts(exponent, 10)) {
        lexer.bump(lexer.remainder().len() - exponent.len());
        digits(lexer, 10);
    }
    lexicon::parse_float(lexer.slice()).map(Token::Float).ok_or("this is not a float".into())
}

fn character(lexer: &mut Lexer<Start>) -> Result<char, String> {
    let first = take(lexer).ok_or("a character should follow")?;
    if first != '\\' {
        return Ok(first);
    }
    let rest = lexer.remainder();
    let (digits, radix) = if rest.starts_with(['x', 'X']) { (rest.get(1..3), 16) } else { (rest.get(..3), 8) };
    let digits = digits.filter(|digits| digits.chars().all(|digit| digit.is_digit(radix)));
    if let Some(code) = digits.and_then(|digits| u8::from_str_radix(digits, radix).ok()) {
        lexer.bump(3);
        return Ok(code.into());
    }
    let letter = take(lexer).unwrap_or(' ');
    let meaning = lexicon::ESCAPES.iter().find(|(other, _)| *other == letter).map(|&(_, meaning)| meaning);
    meaning
        .or("\"`&".contains(letter).then_some(letter))
        .ok_or_else(|| format!("`\\{}` is not an escape; a backslash is written `\\\\`", letter.escape_debug()))
}

fn quoted(lexer: &mut Lexer<Start>) -> Result<Token, String> {
    let (quote, mut inside) = (lexer.slice(), lexer.clone());
    let (mut text, mut fault) = (String::new(), None);
    while !inside.remainder().starts_with(quote) {
        if inside.remainder().is_empty() {
            take_while(lexer, |character| character != '\n');
            return Err(format!("this {quote} is never closed"));
        }
        match character(&mut inside) {
            Ok(character) => text.push(character),
            Err(message) => fault = fault.or(Some(message)),
        }
    }
    *lexer = inside;
    lexer.bump(1);
    fault.map_or(Ok(()), Err)?;
    Ok(match quote {
        "'" => Token::Atom(text),
        "\"" => Token::Text(text),
        _ => Token::Variable(format!("`{text}`")),
    })
}

fn directive(lexer: &mut Lexer<Start>) -> Token {
    let name = &lexer.slice()[1..];
    let argument = match name {
        "switch" | "line" => take_while(lexer, |character| character != '\n'),
        "insert" | "define" | "undef" | "ifdef" | "ifndef" => {
            take_while(lexer, |character| character == ' ' || character == '\t');
            let is_quoted = lexer.remainder().starts_with('\'');
            lexer.bump(usize::from(is_quoted));
            let ends = if is_quoted { "'\n" } else { " \t\n%" };
            let argument = take_while(lexer, |character| !ends.contains(character));
            lexer.bump(usize::from(is_quoted && lexer.remainder().starts_with('\'')));
            argument
        }
        _ => "",
    };
    Token::Directive(name.into(), argument.into())
}
