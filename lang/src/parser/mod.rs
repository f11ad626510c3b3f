//! Tokens to syntax tree, by recursive descent.
//!
//! After an error the parser skips to the end of the phrase that it was in, by matching brackets and `end`s. If those do
//! not match, it skips to the next `declare`.

mod constructs;
mod definitions;
mod loops;
mod mistakes;
mod operators;

use crate::diagnostic::{Report, Severity};
use crate::lexer::{Lexeme, Token};
use crate::source::Span;
use crate::syntax::{Block, Form, Phrase, Section};

/// An error that has been reported.
struct Reported;

type Parsed<T> = Result<T, Reported>;

struct Parser<'a> {
    lexemes: Vec<Lexeme>,
    at: usize,
    nesting: usize,
    /// Whether brackets have failed to match, so that only a new section gives a fresh start.
    is_lost: bool,
    /// The constructs of this section that have been closed, in that order.
    closed: Vec<mistakes::Closed>,
    report: &'a mut Report,
}

pub(crate) fn parse(mut lexemes: Vec<Lexeme>, report: &mut Report) -> Vec<Section> {
    loops::mark_comprehensions(&mut lexemes);
    let mut parser = Parser { lexemes, at: 0, nesting: 0, is_lost: false, closed: Vec::new(), report };
    let mut sections = Vec::new();
    while *parser.token() != Token::End {
        sections.push(parser.section());
    }
    sections
}

/// What closes the construct that a keyword or symbol opens.
pub(crate) fn closer(opener: &str) -> Option<&'static str> {
    match opener {
        "(" => Some(")"),
        "[" | loops::COMPREHENSION => Some("]"),
        "{" => Some("}"),
        "local" | "if" | "case" | "proc" | "fun" | "thread" | "lock" | "raise" | "try" | "not" | "cond" | "or"
        | "dis" | "choice" | "for" | "class" | "meth" | "functor" => Some("end"),
        _ => None,
    }
}

impl Parser<'_> {
    fn token(&self) -> &Token {
        &self.lexemes[self.at].token
    }

    fn span(&self) -> Span {
        self.lexemes[self.at].span
    }

    /// From a span to the last token taken.
    fn since(&self, start: Span) -> Span {
        start.to(self.lexemes[self.at.saturating_sub(1)].span)
    }

    /// The keyword or symbol some tokens ahead, or else nothing.
    fn ahead(&self, distance: usize) -> &'static str {
        match self.lexemes.get(self.at + distance) {
            Some(Lexeme { token: Token::Fixed(text), .. }) => text,
            _ => "",
        }
    }

    fn fixed(&self) -> &'static str {
        self.ahead(0)
    }

    fn eat(&mut self, text: &str) -> bool {
        let is_there = self.fixed() == text;
        self.at += usize::from(is_there);
        is_there
    }

    /// What follows a keyword or symbol, if that is next.
    fn after<T>(&mut self, text: &str, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<Option<T>> {
        self.eat(text).then(|| parse(self)).transpose()
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.unexpected(&format!("`{text}`"))) }
    }

    /// Takes the token that closes what the token at an index opened.
    fn close(&mut self, opened_at: usize) -> Parsed<()> {
        let Lexeme { token, span, .. } = &self.lexemes[opened_at];
        let (opener, span) = (if let Token::Fixed(text) = token { text } else { "" }, *span);
        let (closer, opener) = (closer(opener).unwrap_or("end"), opener.trim());
        if self.eat(closer) {
            self.closed.extend((closer == "end").then_some((opened_at, self.at - 1)));
            return Ok(());
        }
        if let Some(reported) = self.blame_missing_end(opened_at) {
            return Err(reported);
        }
        if self.is_at_boundary() {
            self.report.add(
                Severity::Error,
                span,
                format!("this `{opener}` is never closed"),
                format!("it needs `{closer}`"),
            );
            return Err(Reported);
        }
        let line = self.report.sources.place(span).line;
        Err(self.unexpected(&format!("the `{closer}` of the `{opener}` on line {line}")))
    }

    fn is_at_boundary(&self) -> bool {
        matches!(self.token(), Token::End | Token::Fixed("declare"))
    }

    fn unexpected(&mut self, expected: &str) -> Reported {
        let found = match self.token() {
            // It is reported when it is skipped.
            Token::Error(_) => return Reported,
            Token::Fixed(text) => format!("`{}`", text.trim()),
            Token::Variable(name) => format!("the variable `{name}`"),
            Token::Atom(_) => "an atom".into(),
            Token::Int(_) | Token::Float(_) => "a number".into(),
            Token::Text(_) => "a string".into(),
            Token::Directive(..) | Token::End => "the end of the file".into(),
        };
        if let Some(reported) = self.blame_declare() {
            return reported;
        }
        let hint = self.hint(expected);
        self.report.add(Severity::Error, self.span(), format!("expected {expected}, but found {found}"), hint);
        Reported
    }

    fn section(&mut self) -> Section {
        let (first, start, errors) = (self.at, self.span(), self.report.errors);
        self.is_lost = false;
        self.closed.clear();
        let block = self.section_block().unwrap_or_else(|Reported| {
            while !self.is_at_boundary() {
                self.at += 1;
            }
            Block { declarations: vec![self.broken(first)], ..Block::default() }
        });
        for lexeme in &self.lexemes[first..self.at] {
            if let Token::Error(message) = &lexeme.token {
                self.report.error(lexeme.span, message);
            }
        }
        Section { block: Block { span: self.since(start), ..block }, has_errors: self.report.errors > errors }
    }

    fn section_block(&mut self) -> Parsed<Block> {
        let declarations = self.after("declare", Self::sequence)?;
        let mut body = if declarations.is_none() || self.eat("in") { self.sequence()? } else { Vec::new() };
        if !self.is_at_boundary() {
            return Err(self.unexpected("a statement"));
        }
        self.blame_and(&mut body);
        Ok(Block { declarations: declarations.unwrap_or_default(), body, span: Span::default() })
    }

    fn starts_phrase(&self) -> bool {
        match self.token() {
            Token::Fixed("_" | "$" | "!" | "!!" | "@" | "~" | "self" | "skip" | "fail" | "true" | "false" | "unit") => {
                true
            }
            Token::Fixed(text) => *text != "meth" && closer(text).is_some(),
            Token::End => false,
            _ => true,
        }
    }

    /// Any number of phrases.
    fn sequence(&mut self) -> Parsed<Vec<Phrase>> {
        let mut phrases = Vec::new();
        while self.starts_phrase() {
            let first = self.at;
            phrases.push(self.phrase().or_else(|Reported| self.recover(first))?);
        }
        Ok(phrases)
    }

    /// `[Declarations in] Body`
    fn block(&mut self) -> Parsed<Block> {
        let (start, mut body, mut declarations) = (self.span(), self.sequence()?, Vec::new());
        if !body.is_empty() && self.eat("in") {
            declarations = std::mem::replace(&mut body, self.sequence()?);
        }
        if body.is_empty() {
            return Err(self.unexpected("a statement or an expression"));
        }
        self.blame_and(&mut body);
        Ok(Block { declarations, body, span: self.since(start) })
    }

    /// One or more of something, between separators.
    fn separated<T>(&mut self, separators: &[&str], parse: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut parts = vec![parse(self)?];
        while separators.iter().any(|separator| self.eat(separator)) {
            parts.push(parse(self)?);
        }
        Ok(parts)
    }

    /// Parses one level further in.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.report.refuses_depth(self.nesting, self.span()) {
            self.is_lost = true;
            return Err(Reported);
        }
        self.nesting += 1;
        let parsed = parse(self);
        self.nesting -= 1;
        parsed
    }

    /// Skips the rest of the phrase that started at an index and has an error at the current token.
    fn recover(&mut self, first: usize) -> Parsed<Phrase> {
        let (error, mut closers) = (self.at.max(first + 1), Vec::new());
        let mut at = first;
        while !self.is_lost && (at < error || !closers.is_empty()) {
            match self.lexemes[at].token {
                Token::End | Token::Fixed("declare") => self.is_lost = true,
                Token::Fixed(text @ (")" | "]" | "}" | "end")) => self.is_lost = closers.pop() != Some(text),
                Token::Fixed(text) => closers.extend(closer(text)),
                _ => {}
            }
            at += 1;
        }
        if self.is_lost {
            return Err(Reported);
        }
        self.at = at;
        // A token that nothing can start with or end with has just been reported, and would be again.
        self.is_lost = at == error && !self.starts_phrase() && !matches!(self.fixed(), ")" | "]" | "}" | "end");
        if self.is_lost { Err(Reported) } else { Ok(self.broken(first)) }
    }

    fn broken(&self, first: usize) -> Phrase {
        let variables = self.lexemes[first..self.at].iter().filter_map(|lexeme| match &lexeme.token {
            Token::Variable(name) => Some(name.clone()),
            _ => None,
        });
        Phrase { form: Form::Broken(variables.collect()), span: self.since(self.lexemes[first].span) }
    }
}
