//! Telling whether the lines that someone has typed are all of an entry.

use crate::diagnostic::Report;
use crate::lexer::{Token, tokenize};
use crate::{Options, directives, parser, stack};

/// The keywords and symbols that an entry can end with.
const ENDINGS: [&str; 13] = [")", "]", "}", "end", "in", "_", "$", "self", "skip", "fail", "true", "false", "unit"];

/// Whether a text needs no further line: nothing in it is left open, or else more could not mend it.
///
/// A `declare` on a line of its own goes on until an empty line, an `in`, or a phrase that declares nothing.
pub fn is_complete(text: &str) -> bool {
    let (lexemes, mut closers) = (tokenize(0, text), Vec::new());
    for lexeme in &lexemes {
        match &lexeme.token {
            Token::Error(message) if message.contains("comment is never closed") => return false,
            Token::Error(_) => return true,
            // A bracket also closes the keywords inside it, as the `if` of a comprehension has no `end`.
            Token::Fixed(text @ (")" | "]" | "}" | "end")) => match closers.iter().rposition(|closer| closer == text) {
                Some(index) => closers.truncate(index),
                None => return true,
            },
            Token::Fixed(text) => closers.extend(parser::closer(text)),
            _ => {}
        }
    }
    let has_empty_line = text.lines().next_back().is_none_or(|line| line.trim().is_empty());
    let is_dangling =
        matches!(lexemes.last().map(|last| &last.token), Some(Token::Fixed(text)) if !ENDINGS.contains(text));
    let is_block = text.lines().any(|line| line.split('%').next().is_some_and(|code| code.trim() == "declare"));
    closers.is_empty() && (has_empty_line || !(is_dangling || (is_block && ends_in_declaration(text))))
}

fn ends_in_declaration(text: &str) -> bool {
    let parse = |report: &mut Report| {
        let options = Options { sandbox: true, ..Options::default() };
        let (tokens, _) = directives::expand("", text.into(), &options, report);
        let is_past_in = tokens.iter().rev().nth(1).is_some_and(|last| last.token == Token::Fixed("in"));
        let block = parser::parse(tokens, report).pop().map(|section| section.block).unwrap_or_default();
        !is_past_in && block.body.is_empty() && block.declarations.last().is_some_and(|last| last.declares())
    };
    stack::with_room("", parse).is_ok_and(|(holds, _)| holds)
}
