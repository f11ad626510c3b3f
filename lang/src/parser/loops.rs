//! `for` loops and list comprehensions.

use super::{Parsed, Parser, closer, operators};
use crate::lexer::{Lexeme, Token};
use crate::syntax::{Comprehension, Form, Generator, LoopItem, Phrase};
use situ_bytecode::Literal;

/// The `[` of a comprehension.
pub(super) const COMPREHENSION: &str = "[ ";

/// Makes `suchthat` a keyword where it stands directly in a list and `in` or `from` follows. Anywhere else it is the
/// atom that it is in Mozart 1.4.
pub(super) fn mark_comprehensions(lexemes: &mut [Lexeme]) {
    // The open brackets, each with the `suchthat` that it last had.
    let mut open: Vec<(usize, Option<usize>)> = Vec::new();
    for at in 0..lexemes.len() {
        match (&lexemes[at].token, open.last_mut()) {
            (Token::Fixed("(" | "[" | "{"), _) => open.push((at, None)),
            (Token::Fixed(")" | "]" | "}"), _) => _ = open.pop(),
            (Token::Atom(text), Some((_, candidate))) if text == "suchthat" => *candidate = Some(at),
            (Token::Fixed("in" | "from"), Some(&mut (bracket, Some(candidate)))) => {
                if let Token::Fixed("[" | COMPREHENSION) = lexemes[bracket].token {
                    lexemes[bracket].token = Token::Fixed(COMPREHENSION);
                    lexemes[candidate].token = Token::Fixed("suchthat");
                }
            }
            (Token::Fixed(text), Some((_, candidate))) if closer(text).is_some() => *candidate = None,
            _ => {}
        }
    }
}

impl Parser<'_> {
    pub(super) fn for_loop(&mut self) -> Parsed<Form> {
        let items = self.loop_items()?;
        self.expect("do")?;
        Ok(Form::For(items, self.boxed_block()?))
    }

    pub(super) fn comprehension(&mut self) -> Parsed<Comprehension> {
        let (mut outputs, mut levels) = (Vec::new(), Vec::new());
        while outputs.is_empty() || self.starts_phrase() {
            outputs.push((self.field()?, self.after("if", Self::phrase)?));
        }
        while self.eat("suchthat") {
            levels.push((self.loop_items()?, self.after("if", Self::phrase)?));
        }
        Ok(Comprehension { outputs, levels, body: self.after("do", Self::block)? })
    }

    fn loop_items(&mut self) -> Parsed<Vec<LoopItem>> {
        let mut items = Vec::new();
        while self.starts_phrase() && self.fixed() != "if" {
            items.push(self.loop_item()?);
        }
        Ok(items)
    }

    fn loop_item(&mut self) -> Parsed<LoopItem> {
        let first = self.phrase()?;
        let second = self.after(":", Self::phrase)?;
        match (&first.form, second, self.fixed()) {
            (Form::Literal(Literal::Atom(name)), value, next) if next != "in" && next != "from" => {
                Ok(LoopItem::Feature(name.clone(), first.span, value))
            }
            (_, None, "from") => {
                self.at += 1;
                Ok(LoopItem::Iterator(first, Generator::Function(self.phrase()?)))
            }
            (_, None, _) => {
                self.expect("in")?;
                Ok(LoopItem::Iterator(first, self.generator()?))
            }
            (_, Some(field), _) => {
                let span = self.since(first.span);
                self.expect("in")?;
                let pattern = Phrase { form: operators::pair(vec![first, field], span), span };
                Ok(LoopItem::Iterator(pattern, Generator::Fields(self.phrase()?)))
            }
        }
    }

    fn generator(&mut self) -> Parsed<Generator> {
        let opened_at = self.at;
        if self.is_parenthesised_generator() {
            self.at += 1;
            let generator = self.nested(Self::generator)?;
            return self.close(opened_at).map(|()| generator);
        }
        let first = self.phrase()?;
        if let Some(to) = self.after("..", Self::phrase)? {
            return Ok(Generator::Range { from: first, to, step: self.after(";", Self::phrase)? });
        }
        let Some(second) = self.after(";", Self::phrase)? else { return Ok(Generator::List(first)) };
        Ok(match self.after(";", Self::phrase)? {
            Some(next) => Generator::Steps { first, condition: Some(second), next },
            None => Generator::Steps { first, condition: None, next: second },
        })
    }

    /// Whether a parenthesis opens here that has a `;` or a `..` directly inside it.
    fn is_parenthesised_generator(&self) -> bool {
        let mut depth = 0usize;
        for distance in (0..self.lexemes.len() - self.at).take_while(|_| self.fixed() == "(") {
            match self.ahead(distance) {
                ";" | ".." if depth == 1 => return true,
                ")" | "]" | "}" | "end" if depth == 1 => break,
                ")" | "]" | "}" | "end" => depth -= 1,
                text => depth += usize::from(closer(text).is_some()),
            }
        }
        false
    }
}
