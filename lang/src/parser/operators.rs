//! Operators, by precedence climbing, and the terms between them.

use super::{Parsed, Parser, Reported};
use crate::lexer::Token;
use crate::syntax::{Field, Form, Phrase, Record};
use situ_bytecode::{Literal, MAX_SMALL_INT, MIN_SMALL_INT};

/// How tightly operators bind, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Any,
    Equation,
    Assignment,
    OrElse,
    AndThen,
    Comparison,
    Domain,
    List,
    Tuple,
    Sum,
    Product,
    Comma,
    Negation,
    Selection,
}

fn level_of(operator: &str) -> Level {
    match operator {
        "=" => Level::Equation,
        "<-" | ":=" => Level::Assignment,
        "orelse" => Level::OrElse,
        "andthen" => Level::AndThen,
        "==" | "\\=" | "<" | "=<" | ">" | ">=" | "=:" | "\\=:" | "<:" | "=<:" | ">:" | ">=:" => Level::Comparison,
        "::" | ":::" => Level::Domain,
        "|" => Level::List,
        "#" => Level::Tuple,
        "+" | "-" => Level::Sum,
        "*" | "/" | "div" | "mod" => Level::Product,
        "," => Level::Comma,
        "." | "^" => Level::Selection,
        _ => Level::Any,
    }
}

impl Parser<'_> {
    pub(super) fn phrase(&mut self) -> Parsed<Phrase> {
        self.nested(|parser| parser.above(Level::Any))
    }

    /// A phrase whose operators all bind tighter than a level.
    pub(super) fn above(&mut self, floor: Level) -> Parsed<Phrase> {
        let mut left = self.prefixed()?;
        while level_of(self.fixed()) > floor {
            let start = left.span;
            left = Phrase { form: self.operation(left)?, span: self.since(start) };
        }
        Ok(left)
    }

    /// All the operators of one level that follow an operand.
    fn operation(&mut self, left: Phrase) -> Parsed<Form> {
        let (operator, level) = (self.fixed(), level_of(self.fixed()));
        if matches!(level, Level::Assignment | Level::Comma) {
            self.at += 1;
            let floor = if level == Level::Comma { Level::Product } else { Level::Equation };
            return Ok(Form::Binary(operator, Box::new([left, self.nested(|parser| parser.above(floor))?])));
        }
        let mut rest = Vec::new();
        while level_of(self.fixed()) == level {
            if matches!(level, Level::Comparison | Level::Domain) && !rest.is_empty() {
                self.report
                    .error(self.span(), "comparisons do not chain; join them with `andthen`, or add parentheses");
                self.at += 1;
                return Err(Reported);
            }
            let operator = self.fixed();
            self.at += 1;
            rest.push((operator, self.above(level)?));
        }
        if matches!(level, Level::Sum | Level::Product | Level::Selection) {
            return Ok(Form::Chain(Box::new(left), rest));
        }
        let span = left.span;
        let mut operands: Vec<Phrase> =
            [left].into_iter().chain(rest.into_iter().map(|(_, operand)| operand)).collect();
        Ok(match level {
            Level::Equation => Form::Equation(operands),
            Level::OrElse => Form::OrElse(operands),
            Level::AndThen => Form::AndThen(operands),
            Level::List => {
                let tail = operands.pop().map(Box::new);
                Form::List(operands, tail)
            }
            Level::Tuple => pair(operands, span),
            _ => Form::Binary(operator, operands.try_into().map_err(|_| Reported)?),
        })
    }

    fn prefixed(&mut self) -> Parsed<Phrase> {
        let (operator, start) = (self.fixed(), self.span());
        let floor = match operator {
            "~" => Level::Negation,
            "@" | "!!" => Level::Selection,
            _ => return self.term(),
        };
        self.at += 1;
        let operand = self.nested(|parser| parser.above(floor))?;
        Ok(Phrase { form: Form::Prefix(operator, Box::new(operand)), span: self.since(start) })
    }

    fn term(&mut self) -> Parsed<Phrase> {
        let start = self.span();
        if super::closer(self.fixed()).is_some() {
            return Ok(Phrase { form: self.construct()?, span: self.since(start) });
        }
        let word = self.word()?;
        if !self.opens_record(&word) {
            return Ok(word);
        }
        let record = self.record(word, Self::field)?;
        Ok(Phrase { form: Form::Record(Box::new(record)), span: self.since(start) })
    }

    /// A phrase of one token, or `!X`.
    pub(super) fn word(&mut self) -> Parsed<Phrase> {
        let (start, is_escaped) = (self.span(), self.eat("!"));
        let form = match self.token() {
            Token::Variable(name) if is_escaped => Form::Escaped(name.clone()),
            _ if is_escaped => return Err(self.unexpected("a variable after `!`")),
            Token::Variable(name) => Form::Variable(name.clone()),
            Token::Atom(text) => Form::Literal(Literal::Atom(text.clone())),
            Token::Int(integer) => match i64::try_from(integer) {
                Ok(small @ MIN_SMALL_INT..=MAX_SMALL_INT) => Form::Literal(Literal::Int(small)),
                _ => Form::BigInt(integer.clone()),
            },
            Token::Float(float) => Form::Float(*float),
            Token::Text(text) => Form::Text(text.clone()),
            Token::Fixed("true") => Form::Literal(Literal::True),
            Token::Fixed("false") => Form::Literal(Literal::False),
            Token::Fixed("unit") => Form::Literal(Literal::Unit),
            Token::Fixed("_") => Form::Wildcard,
            Token::Fixed("$") => Form::Marker,
            Token::Fixed("self") => Form::SelfReference,
            Token::Fixed("skip") => Form::Skip,
            Token::Fixed("fail") => Form::Fail,
            Token::Error(_) => Form::Broken(Vec::new()),
            _ => return Err(self.unexpected("an expression")),
        };
        self.at += 1;
        Ok(Phrase { form, span: self.since(start) })
    }

    /// Whether the word just taken is a label.
    pub(super) fn opens_record(&self, word: &Phrase) -> bool {
        self.lexemes[self.at - 1].is_label
            && match &word.form {
                Form::Literal(literal) => !matches!(literal, Literal::Int(_)),
                form => matches!(form, Form::Variable(_) | Form::Escaped(_)),
            }
    }

    /// The parenthesised part of a record.
    pub(super) fn record(
        &mut self,
        label: Phrase,
        mut field: impl FnMut(&mut Self) -> Parsed<Field>,
    ) -> Parsed<Record> {
        let (opened_at, mut fields) = (self.at, Vec::new());
        self.expect("(")?;
        while self.starts_phrase() {
            fields.push(field(self)?);
        }
        let is_open = self.eat("...");
        self.close(opened_at)?;
        Ok(Record { label, fields, is_open })
    }

    /// `[Feature:] Phrase`
    pub(super) fn field(&mut self) -> Parsed<Field> {
        Ok(Field { feature: self.feature()?, value: self.phrase()? })
    }

    /// `Feature:`, if that is next.
    pub(super) fn feature(&mut self) -> Parsed<Option<Phrase>> {
        if self.ahead(1 + usize::from(self.fixed() == "!")) != ":" {
            return Ok(None);
        }
        let feature = self.word()?;
        if !matches!(feature.form, Form::Literal(_) | Form::BigInt(_) | Form::Variable(_) | Form::Escaped(_)) {
            self.report.error(feature.span, "a feature is an atom, an integer, a name or a variable");
        }
        self.at += 1;
        Ok(Some(feature))
    }
}

/// `A#B#…`
pub(super) fn pair(operands: Vec<Phrase>, span: crate::source::Span) -> Form {
    let label = Phrase { form: Form::Literal(Literal::Atom("#".into())), span };
    let fields = operands.into_iter().map(|value| Field { feature: None, value }).collect();
    Form::Record(Box::new(Record { label, fields, is_open: false }))
}
