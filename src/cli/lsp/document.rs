//! One open file, and the answers about it. The protocol counts lines from 0, and columns in UTF-16 units.

use crate::platform::{path_of_uri, uri_of_path};
use lsp_types::{
    CompletionItem, CompletionItemKind, DiagnosticSeverity, DocumentSymbol, Documentation, Hover, HoverContents,
    MarkupContent, MarkupKind, Position, Range, SymbolKind, Uri,
};
use situ::front::words;
use situ_bytecode::Place;
use situ_lang::{Definition, DefinitionKind, Diagnostic, Index, Location, Mention, Severity};
use situ_stdlib::{Names, reference};
use std::iter::Peekable;
use std::slice::Iter;

/// How deep an outline goes.
const MAX_OUTLINE_DEPTH: usize = 32;

pub struct Document {
    uri: Uri,
    lines: Vec<String>,
    messages: Vec<Diagnostic>,
    index: Index,
}

fn markdown(value: String) -> MarkupContent {
    MarkupContent { kind: MarkupKind::Markdown, value }
}

fn explain(entry: reference::Entry) -> MarkupContent {
    markdown(format!("```oz\n{}\n```\n{}", entry.signature, entry.text))
}

impl Document {
    pub fn new(uri: Uri, text: &str) -> Document {
        let host = uri.authority().map_or("", |authority| authority.as_str());
        let (path, text) = (path_of_uri(host, uri.path().as_str(), cfg!(windows)), situ_lang::decode(text.as_bytes()));
        let lines = text.split('\n').map(String::from).collect();
        let (messages, index) = if situ::front::knowledge::is_base(path.as_ref()) {
            let parsed = situ_lang::frames::parse(&path, &text, situ_lang::frames::Expected::File, &[]);
            (parsed.err().unwrap_or_default(), Index::default())
        } else {
            situ_lang::analyse(&path, text, &Names)
        };
        Document { uri, lines, messages, index }
    }

    /// In an inserted file, whose text is not at hand, a character counts as one unit.
    fn position(&self, place: Place) -> Position {
        let (line, column) = (place.line.saturating_sub(1), place.column.saturating_sub(1));
        let text = self.lines.get(line as usize).filter(|_| place.file == 0);
        let units = |text: &String| text.chars().take(column as usize).map(char::len_utf16).sum::<usize>() as u32;
        Position::new(line, text.map_or(column, units))
    }

    fn range(&self, location: &Location) -> Range {
        Range::new(self.position(location.start), self.position(location.end))
    }

    fn link(&self, location: &Location) -> Option<lsp_types::Location> {
        let uri = match location.start.file {
            0 => self.uri.clone(),
            _ => uri_of_path(std::path::absolute(&location.file).ok()?.to_str()?, cfg!(windows)).parse().ok()?,
        };
        Some(lsp_types::Location::new(uri, self.range(location)))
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
    pub fn diagnostics(&self) -> Vec<lsp_types::Diagnostic> {
        let convert = |Diagnostic { severity, message, origin, label, .. }: &Diagnostic| {
            let (range, prefix) = match *origin {
                Some((_, place @ Place { file: 0, column, length, .. })) => (
                    Range::new(self.position(place), self.position(Place { column: column + length, ..place })),
                    String::new(),
                ),
                Some((ref file, place)) => (Range::default(), format!("{file}:{}:{}: ", place.line, place.column)),
                None => Default::default(),
            };
            let severity =
                if *severity == Severity::Error { DiagnosticSeverity::ERROR } else { DiagnosticSeverity::WARNING };
            let message = format!("{prefix}{message}\n{label}").trim_end().into();
            lsp_types::Diagnostic {
                range,
                severity: Some(severity),
                source: Some("situ".into()),
                message,
                ..Default::default()
            }
        };
        self.messages.iter().map(convert).collect()
    }

    pub fn definition(&self, position: Position) -> Option<lsp_types::Location> {
        self.link(&self.mention_at(position)?.declared)
    }

    pub fn references(&self, position: Position, with_declaration: bool) -> Option<Vec<lsp_types::Location>> {
        let declared = &self.mention_at(position)?.declared;
        let is_wanted =
            |mention: &&Mention| mention.declared == *declared && (with_declaration || mention.at != *declared);
        Some(self.index.mentions.iter().filter(is_wanted).filter_map(|mention| self.link(&mention.at)).collect())
    }

    pub fn outline(&self) -> Vec<DocumentSymbol> {
        self.symbols(&mut self.index.definitions.iter().peekable(), Position::new(u32::MAX, 0), 0)
    }

    /// The next definitions that start before `end`, each with those inside it.
    fn symbols(
        &self,
        definitions: &mut Peekable<Iter<Definition>>,
        end: Position,
        depth: usize,
    ) -> Vec<DocumentSymbol> {
        let mut symbols = Vec::new();
        while let Some(definition) = definitions.next_if(|next| self.position(next.whole.start) < end) {
            let (range, selection_range) = (self.range(&definition.whole), self.range(&definition.named_at));
            let kind = match definition.kind {
                DefinitionKind::Procedure => SymbolKind::FUNCTION,
                DefinitionKind::Class => SymbolKind::CLASS,
                DefinitionKind::Method => SymbolKind::METHOD,
                DefinitionKind::Functor => SymbolKind::MODULE,
            };
            let children = (depth < MAX_OUTLINE_DEPTH).then(|| self.symbols(definitions, range.end, depth + 1));
            let name = definition.name.clone();
            #[allow(deprecated, reason = "the field must be given")]
            symbols.push(DocumentSymbol {
                name,
                detail: None,
                kind,
                tags: None,
                deprecated: None,
                range,
                selection_range,
                children,
            });
        }
        symbols
    }

    /// The library's text on a name, or the line that declares one of the program's own.
    pub fn hover(&self, position: Position) -> Option<Hover> {
        let (before, after) = self.split(position);
        let start = words::path_before(before);
        let path = format!("{start}{}", &after[..after.find(|next| !words::is_in_word(next)).unwrap_or(after.len())]);
        let head = Position::new(position.line, before[..before.len() - start.len()].encode_utf16().count() as u32);
        let contents = match self.mention_at(head).filter(|mention| !mention.is_import) {
            Some(Mention { declared: Location { start, .. }, .. }) => {
                let line = self.lines.get(start.line as usize - 1).filter(|_| start.file == 0)?;
                markdown(format!("```oz\n{}\n```\ndeclared on line {}", line.trim(), start.line))
            }
            None => explain(reference::describe(&path)?),
        };
        Some(Hover { contents: HoverContents::Markup(contents), range: None })
    }

    pub fn completions(&self, position: Position) -> Vec<CompletionItem> {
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
                Some(entry) if entry.signature.starts_with('{') => CompletionItemKind::FUNCTION,
                _ if owner.is_empty() && label.starts_with(char::is_lowercase) => CompletionItemKind::KEYWORD,
                _ => CompletionItemKind::VARIABLE,
            };
            let (detail, documentation) = entry
                .map(|entry| (entry.signature.into(), Documentation::MarkupContent(markdown(entry.text.into()))))
                .unzip();
            CompletionItem { label, kind: Some(kind), detail, documentation, ..Default::default() }
        };
        words::completions(before, &own).1.into_iter().map(item).collect()
    }
}
