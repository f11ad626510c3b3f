//! What an editor asks of a file: where each variable is declared and used, and what the file defines.

use crate::source::{Sources, Span};
use crate::syntax::{Form, Phrase};
use situ_bytecode::Place;
use tiny_sort::stable::{sort, sort_by_key};

/// A stretch of a source file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    /// The file's name.
    pub file: String,
    /// Where it starts. The main file has the number 0.
    pub start: Place,
    /// Where it ends.
    pub end: Place,
}

/// An occurrence of a variable that the program declares.
#[derive(Clone, Debug)]
pub struct Mention {
    /// Where it is.
    pub at: Location,
    /// Where the variable is declared.
    pub declared: Location,
    /// Whether it is imported by its name alone, as a system module is.
    pub is_import: bool,
}

/// What a definition makes.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DefinitionKind {
    Procedure,
    Class,
    Method,
    Functor,
}

/// A definition that has a name.
#[derive(Clone, Debug)]
pub struct Definition {
    /// What it makes.
    pub kind: DefinitionKind,
    /// Its name.
    pub name: String,
    /// Where its name is.
    pub named_at: Location,
    /// All of it.
    pub whole: Location,
}

/// The names of a file.
#[derive(Debug, Default)]
pub struct Index {
    /// In the order of the source.
    pub mentions: Vec<Mention>,
    /// Those of the main file, in the order of the source, so each comes before those inside it.
    pub definitions: Vec<Definition>,
}

/// An index in the making.
#[derive(Default)]
pub(crate) struct Notes {
    /// Each occurrence, with its declaration.
    pub mentions: Vec<(Span, Span)>,
    /// The declarations of the modules that are imported without a URL.
    pub imports: Vec<Span>,
    /// Each with the span of its name and of the whole.
    pub definitions: Vec<(DefinitionKind, Span, Span)>,
}

impl Notes {
    pub fn define(&mut self, phrase: &Phrase) {
        let kind = match phrase.form {
            Form::Class(_) => DefinitionKind::Class,
            Form::Functor(_) => DefinitionKind::Functor,
            _ => DefinitionKind::Procedure,
        };
        self.definitions.extend(phrase.defined().map(|name| (kind, name.span, phrase.span)));
    }

    pub fn locate(mut self, sources: &Sources) -> Index {
        let source = |span: Span| &sources.0[span.file as usize];
        let locate = |span: Span| Location {
            file: source(span).name.clone(),
            start: sources.place(span),
            end: sources.place(Span { start: span.end, ..span }),
        };
        sort(&mut self.mentions);
        self.mentions.dedup_by_key(|(at, _)| *at);
        self.definitions.retain(|(_, name, whole)| name.file == 0 && whole.file == 0);
        sort_by_key(&mut self.definitions, |(.., whole)| whole.start);
        let mention = |&(at, declared): &(Span, Span)| Mention {
            at: locate(at),
            declared: locate(declared),
            is_import: self.imports.contains(&declared),
        };
        let definition = |&(kind, name, whole): &(DefinitionKind, Span, Span)| Definition {
            kind,
            name: source(name).text[name.start as usize..name.end as usize].into(),
            named_at: locate(name),
            whole: locate(whole),
        };
        Index {
            mentions: self.mentions.iter().map(mention).collect(),
            definitions: self.definitions.iter().map(definition).collect(),
        }
    }
}
