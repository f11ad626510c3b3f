//! What was probably meant, where the tokens do not parse. Nothing here runs for a text without errors.

use super::{Parser, Reported, closer};
use crate::diagnostic::Severity;
use crate::lexer::Token;
use crate::source::Span;
use crate::syntax::{Form, Phrase};
use situ_bytecode::Literal;

/// A construct that `end` has closed, by the indexes of its first token and its last.
pub(super) type Closed = (usize, usize);

impl Parser<'_> {
    fn fixed_at(&self, index: usize) -> &'static str {
        if let Token::Fixed(text) = self.lexemes[index].token { text } else { "" }
    }

    fn line_of(&self, index: usize) -> u32 {
        self.report.sources.place(self.lexemes[index].span).line
    }

    fn starts_line(&self, index: usize) -> bool {
        index == 0 || self.line_of(index - 1) != self.line_of(index)
    }

    /// How far the line of a token is indented.
    fn indentation(&self, index: usize) -> usize {
        let line = self.report.sources.0[self.lexemes[index].span.file as usize].line(self.line_of(index));
        let blanks = line.chars().take_while(|character| character.is_whitespace());
        blanks.fold(0, |column, blank| if blank == '\t' { column / 8 * 8 + 8 } else { column + 1 })
    }

    fn complain(&mut self, span: Span, message: impl Into<String>, hint: impl Into<String>) -> Option<Reported> {
        self.report.add(Severity::Error, span, message, hint);
        self.is_lost = true;
        Some(Reported)
    }

    /// Reports an `or` after an index that stands where `orelse` would, and so has taken an `end` that was another's.
    pub(super) fn blame_or(&mut self, after: usize) -> Option<Reported> {
        let is_infix = |&&(first, last): &&Closed| {
            first >= after
                && self.fixed_at(first) == "or"
                && !self.starts_line(first)
                && matches!(self.fixed_at(first - 1), "" | ")" | "]" | "}" | "true" | "false")
                && (first..last).all(|index| self.fixed_at(index) != "[]")
        };
        let &(first, _) = self.closed.iter().find(is_infix)?;
        self.complain(self.lexemes[first].span, "`or` does not join conditions", "write `orelse`")
    }

    /// Reports a `declare` that has an `end` after it which nothing else would take.
    pub(super) fn blame_declare(&mut self) -> Option<Reported> {
        let (mut depth, mut inner) = (0usize, Vec::new());
        for index in (self.at..self.lexemes.len()).take_while(|_| self.fixed() == "declare" && !self.report.is_full()) {
            match self.fixed_at(index) {
                "declare" => inner.push(index),
                "end" if depth == 0 => {
                    // They start no sections.
                    inner.into_iter().for_each(|index| self.lexemes[index].token = Token::Fixed("skip"));
                    let hint = "leave it out after `define`, or write `local … in … end`";
                    return self.complain(self.span(), "`declare` stands only at the top level of a script", hint);
                }
                "end" => depth -= 1,
                text => depth += usize::from(closer(text) == Some("end")),
            }
        }
        None
    }

    /// Reports why the construct that opens at an index has no `end` here, if one inside it is to blame.
    pub(super) fn blame_missing_end(&mut self, opened_at: usize) -> Option<Reported> {
        if self.report.is_full() {
            return None;
        }
        if let Some(reported) = self.blame_or(opened_at).or_else(|| self.blame_declare()) {
            return Some(reported);
        }
        let is_outdented = |&(first, last): &Closed| {
            first > opened_at && self.starts_line(last) && self.indentation(last) < self.indentation(first)
        };
        let robbed = self.closed.iter().copied().find(is_outdented).filter(|_| !self.is_lost);
        let (first, last) = robbed.unwrap_or((opened_at, self.at));
        let opener = self.fixed_at(first);
        let is_nested_else = |&&(inner, _): &&Closed| {
            (first + 1..last).contains(&inner)
                && matches!(
                    (opener, self.fixed_at(inner - 1), self.fixed_at(inner)),
                    ("if" | "case", "else", "if" | "case")
                )
                && !self.starts_line(inner)
        };
        if let Some(&(inner, _)) = self.closed.iter().rfind(is_nested_else) {
            let (keyword, span) = (self.fixed_at(inner), self.lexemes[inner - 1].span.to(self.lexemes[inner].span));
            let message = format!("`else {keyword}` opens a second `{keyword}`, which needs an `end` of its own");
            return self.complain(span, message, format!("write `else{keyword}`, as one word"));
        }
        let hint = format!("the `end` on line {} is indented for something further out", self.line_of(robbed?.1));
        self.complain(self.lexemes[first].span, format!("this `{opener}` seems to lack its `end`"), hint)
    }

    /// Reports `A and B` among statements, and makes it one broken phrase.
    pub(super) fn blame_and(&mut self, body: &mut Vec<Phrase>) {
        let is_and = |phrase: &&Phrase| match &phrase.form {
            Form::Literal(Literal::Atom(word)) => word == "and",
            Form::Literal(Literal::Int(38)) => self.report.sources.text(phrase.span) == "&&",
            _ => false,
        };
        let Some(span) = body.get(1..body.len().saturating_sub(1)).and_then(|inner| inner.iter().find(is_and)) else {
            return;
        };
        let span = span.span;
        let message = format!("`{}` does not join conditions", self.report.sources.text(span));
        self.report.add(Severity::Error, span, message, "write `andthen`");
        *body = vec![Phrase { form: Form::Broken(Vec::new()), span }];
    }

    /// What a learner may have meant by the token that was not expected.
    pub(super) fn hint(&self, expected: &str) -> &'static str {
        match (self.fixed_at(self.at.saturating_sub(1)), self.fixed()) {
            ("!", "=") => "\"not equal\" is written `\\=`",
            ("|", "|") => "\"or\" is written `orelse`",
            ("=", ">") => "\"greater than or equal\" is written `>=`",
            ("<", ">") => "\"not equal\" is written `\\=`",
            (_, "<=") => "\"less than or equal\" is written `=<`",
            (_, "[]") => "`[]` separates clauses; the empty list is `nil`",
            (_, "-") => "a negative number is written with `~`",
            (_, ";") => "statements are separated by spaces alone",
            (_, "in") => "declarations go at the start of a `local`, a `declare` or a body",
            _ if expected == "`{`" => "a definition is written `fun {Name X Y} … end`",
            _ => "",
        }
    }
}
