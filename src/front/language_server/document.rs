//! One open file, and the answers about it. The protocol counts lines from 0, and columns in UTF-16 units.

use super::uri::{path_of_uri, uri_of_path};
use crate::front::{knowledge, words};
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};
use situ_bytecode::Place;
use situ_lang::{Definition, DefinitionKind, Diagnostic, Index, Location, Mention, Severity};
use situ_stdlib::{Names, reference};
use std::iter::Peekable;
use std::slice::Iter;

/// How deep an outline goes.
const MAX_OUTLINE_DEPTH: usize = 32;

// The protocol's numbers for the severity of a message, the kind of a symbol, and the kind of a completion.
const SEVERITY_ERROR: u8 = 1;
const SEVERITY_WARNING: u8 = 2;
const SYMBOL_MODULE: u8 = 2;
const SYMBOL_CLASS: u8 = 5;
const SYMBOL_METHOD: u8 = 6;
const SYMBOL_FUNCTION: u8 = 12;
const COMPLETION_FUNCTION: u8 = 3;
const COMPLETION_VARIABLE: u8 = 6;
const COMPLETION_KEYWORD: u8 = 14;

#[derive(Clone, Copy, Default, PartialEq, PartialOrd, Deserialize, Serialize)]
pub struct Position {
    line: u32,
    character: u32,
}

#[derive(Clone, Copy, Default, Serialize)]
struct Range {
    start: Position,
    end: Position,
}

pub struct Document {
    uri: String,
    lines: Vec<String>,
    messages: Vec<Diagnostic>,
    index: Index,
}

fn markdown(value: &str) -> Json {
    json!({ "kind": "markdown", "value": value })
}

fn explain(entry: reference::Entry) -> Json {
    markdown(&format!("```oz\n{}\n```\n{}", entry.signature, entry.text))
}

impl Document {
    pub fn new(uri: &str, text: &str) -> Document {
        let (path, text) = (path_of_uri(uri, cfg!(windows)), situ_lang::decode(text.as_bytes()));
        let lines = text.split('\n').map(String::from).collect();
        let (messages, index) = if knowledge::is_base(path.as_ref()) {
            let parsed = situ_lang::frames::parse(&path, &text, situ_lang::frames::Expected::File, &[]);
            (parsed.err().unwrap_or_default(), Index::default())
        } else {
            situ_lang::analyse(&path, text, &Names)
        };
        Document { uri: uri.into(), lines, messages, index }
    }

    /// In an inserted file, whose text is not at hand, a character counts as one unit.
    fn position(&self, place: Place) -> Position {
        let (line, column) = (place.line.saturating_sub(1), place.column.saturating_sub(1));
        let text = self.lines.get(line as usize).filter(|_| place.file == 0);
        let units = |text: &String| text.chars().take(column as usize).map(char::len_utf16).sum::<usize>() as u32;
        Position { line, character: text.map_or(column, units) }
    }

    fn range(&self, location: &Location) -> Range {
        Range { start: self.position(location.start), end: self.position(location.end) }
    }

    fn link(&self, location: &Location) -> Option<Json> {
        let uri = match location.start.file {
            0 => self.uri.clone(),
            _ => uri_of_path(std::path::absolute(&location.file).ok()?.to_str()?, cfg!(windows)),
        };
        Some(json!({ "uri": uri, "range": self.range(location) }))
    }

    /// The text of a line before a position, and after it.
    fn split(&self, position: Position) -> (&str, &str) {
        let (line, mut units) = (self.lines.get(position.line as usize).map_or("", String::as_str), 0);
        let is_past = |character: char| {
            units += character.len_utf16();
            units > position.character as usize
        };
        line.split_at(line.find(is_past).unwrap_or(line.len()))
    }

    fn mention_at(&self, position: Position) -> Option<&Mention> {
        let is_on_line = |mention: &&Mention| mention.at.start.file == 0 && mention.at.start.line - 1 == position.line;
        self.index.mentions.iter().filter(is_on_line).rfind(|mention| {
            let range = self.range(&mention.at);
            range.start <= position && position <= range.end
        })
    }

    /// A message about an inserted file stands at the top, and names its place.
    pub fn diagnostics(&self) -> Vec<Json> {
        let convert = |Diagnostic { severity, message, origin, label, .. }: &Diagnostic| {
            let (range, prefix) = match *origin {
                Some((_, place @ Place { file: 0, column, length, .. })) => (
                    Range {
                        start: self.position(place),
                        end: self.position(Place { column: column + length, ..place }),
                    },
                    String::new(),
                ),
                Some((ref file, place)) => (Range::default(), format!("{file}:{}:{}: ", place.line, place.column)),
                None => Default::default(),
            };
            let severity = if *severity == Severity::Error { SEVERITY_ERROR } else { SEVERITY_WARNING };
            let message = format!("{prefix}{message}\n{label}");
            json!({ "range": range, "severity": severity, "source": "situ", "message": message.trim_end() })
        };
        self.messages.iter().map(convert).collect()
    }

    pub fn definition(&self, position: Position) -> Option<Json> {
        self.link(&self.mention_at(position)?.declared)
    }

    pub fn references(&self, position: Position, with_declaration: bool) -> Option<Json> {
        let declared = &self.mention_at(position)?.declared;
        let is_wanted =
            |mention: &&Mention| mention.declared == *declared && (with_declaration || mention.at != *declared);
        Some(self.index.mentions.iter().filter(is_wanted).filter_map(|mention| self.link(&mention.at)).collect())
    }

    pub fn outline(&self) -> Vec<Json> {
        self.symbols(&mut self.index.definitions.iter().peekable(), Position { line: u32::MAX, character: 0 }, 0)
    }

    /// The next definitions that start before `end`, each with those inside it.
    fn symbols(&self, definitions: &mut Peekable<Iter<Definition>>, end: Position, depth: usize) -> Vec<Json> {
        let mut symbols = Vec::new();
        while let Some(definition) = definitions.next_if(|next| self.position(next.whole.start) < end) {
            let (range, selection_range) = (self.range(&definition.whole), self.range(&definition.named_at));
            let kind = match definition.kind {
                DefinitionKind::Procedure => SYMBOL_FUNCTION,
                DefinitionKind::Class => SYMBOL_CLASS,
                DefinitionKind::Method => SYMBOL_METHOD,
                DefinitionKind::Functor => SYMBOL_MODULE,
            };
            let children =
                if depth < MAX_OUTLINE_DEPTH { self.symbols(definitions, range.end, depth + 1) } else { Vec::new() };
            let mut symbol =
                json!({ "name": definition.name, "kind": kind, "range": range, "selectionRange": selection_range });
            symbol["children"] = children.into();
            symbols.push(symbol);
        }
        symbols
    }

    /// The library's text on a name, or the line that declares one of the program's own.
    pub fn hover(&self, position: Position) -> Option<Json> {
        let (before, after) = self.split(position);
        let start = words::path_before(before);
        let path = format!("{start}{}", &after[..after.find(|next| !words::is_in_word(next)).unwrap_or(after.len())]);
        let head =
            Position { character: before[..before.len() - start.len()].encode_utf16().count() as u32, ..position };
        let contents = match self.mention_at(head).filter(|mention| !mention.is_import) {
            Some(Mention { declared: Location { start, .. }, .. }) => {
                let line = self.lines.get(start.line as usize - 1).filter(|_| start.file == 0)?;
                markdown(&format!("```oz\n{}\n```\ndeclared on line {}", line.trim(), start.line))
            }
            None => explain(reference::describe(&path)?),
        };
        Some(json!({ "contents": contents }))
    }

    pub fn completions(&self, position: Position) -> Json {
        let before = self.split(position).0;
        // The words of the text are at hand even while it does not parse.
        let variables = self.lines.iter().flat_map(|line| line.split(|character| !words::is_in_word(character)));
        let path = words::path_before(before);
        let own: Vec<String> =
            variables.filter(|word| word.starts_with(char::is_uppercase) && *word != path).map(String::from).collect();
        let owner = &path[..path.rfind('.').map_or(0, |dot| dot + 1)];
        let item = |label: String| {
            let entry = reference::describe(&format!("{owner}{}", label.trim_matches('\'')));
            let kind = match entry {
                Some(entry) if entry.signature.starts_with('{') => COMPLETION_FUNCTION,
                _ if owner.is_empty() && label.starts_with(char::is_lowercase) => COMPLETION_KEYWORD,
                _ => COMPLETION_VARIABLE,
            };
            let mut item = json!({ "label": label, "kind": kind });
            if let Some(entry) = entry {
                (item["detail"], item["documentation"]) = (entry.signature.into(), markdown(entry.text));
            }
            item
        };
        words::completions(before, &own).1.into_iter().map(item).collect()
    }
}
