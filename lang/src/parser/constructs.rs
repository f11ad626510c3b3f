//! The constructs that a bracket or a keyword opens.

use super::operators::Level;
use super::{Parsed, Parser, loops};
use crate::syntax::{Arm, Block, Clause, Form, Guarded, Phrase, Try};

impl Parser<'_> {
    pub(super) fn construct(&mut self) -> Parsed<Form> {
        let (opened_at, opener) = (self.at, self.fixed());
        self.at += 1;
        let form = match opener {
            "(" | "local" => Form::Block(self.boxed_block()?),
            "[" => Form::List(self.phrases()?, None),
            loops::COMPREHENSION => Form::Comprehension(Box::new(self.comprehension()?)),
            "{" => Form::Apply(Box::new(self.phrase()?), self.sequence()?),
            "if" | "case" => self.conditional(opener)?,
            "proc" | "fun" => Form::Procedure(Box::new(self.procedure(opener == "fun")?)),
            "thread" => Form::Thread(self.boxed_block()?),
            "raise" => Form::Raise(self.boxed_block()?),
            "not" => Form::Not(self.boxed_block()?),
            "lock" => self.lock()?,
            "try" => self.try_block()?,
            "cond" | "or" | "dis" => self.combinator(opener)?,
            "choice" => Form::Choice(self.separated(&["[]"], Self::block)?),
            "for" => self.for_loop()?,
            "class" => Form::Class(Box::new(self.class()?)),
            "functor" => Form::Functor(Box::new(self.functor()?)),
            _ => {
                self.at -= 1;
                return Err(self.unexpected("an expression"));
            }
        };
        self.close(opened_at)?;
        Ok(form)
    }

    pub(super) fn boxed_block(&mut self) -> Parsed<Box<Block>> {
        self.block().map(Box::new)
    }

    /// One or more phrases.
    pub(super) fn phrases(&mut self) -> Parsed<Vec<Phrase>> {
        if self.starts_phrase() { self.sequence() } else { Err(self.unexpected("an expression")) }
    }

    /// A block that must hold a single expression, or statements and then one.
    fn subject(&mut self) -> Parsed<Phrase> {
        let mut block = self.block()?;
        Ok(match block.body.len() {
            1 if block.declarations.is_empty() => block.body.remove(0),
            _ => Phrase { span: block.span, form: Form::Block(Box::new(block)) },
        })
    }

    fn conditional(&mut self, mut keyword: &str) -> Parsed<Form> {
        let mut arms = Vec::new();
        loop {
            let (before, subject) = (self.at - 1, self.subject()?);
            // Oz 2 spelled `if` as `case`.
            arms.push(if keyword.ends_with("if") || self.fixed() == "then" {
                if self.fixed() != "then"
                    && let Some(reported) = self.blame_or(before)
                {
                    return Err(reported);
                }
                self.expect("then")?;
                Arm::If(subject, self.block()?)
            } else {
                self.expect("of")?;
                Arm::Case(subject, self.clauses()?)
            });
            keyword = self.fixed();
            if !(self.eat("elseif") || self.eat("elsecase")) {
                return Ok(Form::Conditional(arms, self.after("else", Self::boxed_block)?));
            }
        }
    }

    fn clauses(&mut self) -> Parsed<Vec<Clause>> {
        self.separated(&["[]", "elseof"], |parser| {
            let start = parser.span();
            let mut sides = parser.nested(|parser| parser.separated(&["="], |parser| parser.above(Level::AndThen)))?;
            let pattern = match sides.len() {
                1 => sides.remove(0),
                _ => Phrase { form: Form::Equation(sides), span: parser.since(start) },
            };
            let guard = parser.after("andthen", Self::block)?;
            parser.expect("then")?;
            Ok(Clause { pattern, guard, body: parser.block()? })
        })
    }

    fn lock(&mut self) -> Parsed<Form> {
        let first = self.subject()?;
        Ok(match self.after("then", Self::boxed_block)? {
            Some(body) => Form::Lock(Some(Box::new(first)), body),
            None => Form::Lock(None, Box::new(Block { span: first.span, body: vec![first], declarations: Vec::new() })),
        })
    }

    fn try_block(&mut self) -> Parsed<Form> {
        let body = self.block()?;
        let catches = self.after("catch", Self::clauses)?.unwrap_or_default();
        Ok(Form::Try(Box::new(Try { body, catches, finally: self.after("finally", Self::block)? })))
    }

    fn combinator(&mut self, keyword: &'static str) -> Parsed<Form> {
        let opened_at = self.at - 1;
        let clauses = self.separated(&["[]"], |parser| {
            let (guard, body) = (parser.block()?, parser.after("then", Self::block)?);
            if body.is_none() && keyword == "cond" {
                return Err(parser.unexpected("`then`"));
            }
            Ok(Guarded { guard, body })
        })?;
        if let ("or", [Guarded { body: Some(_), .. }], "else" | "elseif") = (keyword, &clauses[..], self.fixed()) {
            self.closed.push((opened_at, self.at));
        }
        let otherwise = if keyword == "cond" { self.after("else", Self::boxed_block)? } else { None };
        Ok(Form::Combinator(keyword, clauses, otherwise))
    }
}
