//! The word at a cursor, and what it could be completed to.

use situ_bytecode::{UnitKind, lexicon};
use situ_lang::Environment;
use situ_stdlib::{Names, reference};
use tiny_sort::stable::sort;

pub fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The words and dots that a text ends in, such as `List.fo`.
pub fn path_before(text: &str) -> &str {
    let path = &text[text.trim_end_matches(|character| is_in_word(character) || character == '.').len()..];
    path.rsplit("..").next().unwrap_or(path)
}

/// The start of the last word of a text, and the words that it could be, sorted. `own` are the program's variables.
pub fn completions(text: &str, own: &[String]) -> (usize, Vec<String>) {
    let path = path_before(text);
    let (word, mut candidates) = match path.rsplit_once('.') {
        Some((owner, word)) => (word, reference::features(owner)),
        None => {
            let globals = Names.globals(UnitKind::Script).into_iter().map(|(name, _)| name);
            let described = globals.filter(|name| reference::describe(name).is_some());
            (path, described.chain(lexicon::KEYWORDS.iter().copied()).chain(own.iter().map(String::as_str)).collect())
        }
    };
    candidates.retain(|candidate| candidate.starts_with(word));
    sort(&mut candidates);
    candidates.dedup();
    (text.len() - word.len(), candidates.into_iter().map(String::from).collect())
}
