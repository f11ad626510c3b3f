//! Messages about a place in a program, from the compiler or about a running one.

use crate::index::Notes;
use crate::source::{Sources, Span};
use crate::stack::Nesting;
use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use situ_bytecode::Place;
use std::fmt;
use tiny_sort::stable::sort_by_key;

/// The messages that one compilation keeps.
const MAX_MESSAGES: usize = 200;
/// The bytes of the longest line that is shown.
const MAX_EXCERPT: usize = 1000;

/// How much a message matters.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

/// A message. It displays with its place and an excerpt.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    /// How much it matters.
    pub severity: Severity,
    /// What happened.
    pub message: String,
    /// The file and the place in it.
    pub origin: Option<(String, Place)>,
    /// The text of the place's line.
    pub excerpt: Option<String>,
    /// What to say under the place.
    pub label: String,
    /// Further remarks.
    pub notes: Vec<String>,
}

impl Diagnostic {
    /// An error that has no place yet.
    pub fn error(message: impl Into<String>) -> Diagnostic {
        let (severity, message) = (Severity::Error, message.into());
        Diagnostic { severity, message, origin: None, excerpt: None, label: String::new(), notes: Vec::new() }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let level = if self.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
        let mut group = Group::with_title(level.primary_title(&self.message));
        let label = Some(&self.label).filter(|label| !label.is_empty());
        if let Some((file, place)) = &self.origin {
            let (line, first) = (place.line as usize, place.column.saturating_sub(1) as usize);
            group = match &self.excerpt {
                Some(text) if text.len() <= MAX_EXCERPT && first < text.chars().count() => {
                    let offset = |column: usize| text.char_indices().nth(column).map_or(text.len(), |(at, _)| at);
                    let mark = AnnotationKind::Primary.span(offset(first)..offset(first + place.length as usize));
                    group.element(Snippet::source(text).path(file).line_start(line).annotation(mark.label(label)))
                }
                _ => group
                    .element(Origin::path(file).line(line).char_column(first + 1))
                    .elements(label.map(|label| Level::NOTE.message(label))),
            };
        }
        let group = group.elements(self.notes.iter().map(|note| Level::NOTE.no_name().message(note)));
        formatter.write_str(Renderer::plain().render(&[group]).trim_end())
    }
}

/// The messages of one compilation, and the sources that they are about.
#[derive(Default)]
pub(crate) struct Report {
    pub sources: Sources,
    pub errors: usize,
    /// What is kept for an editor, if one asks.
    pub notes: Option<Notes>,
    pub nesting: Nesting,
    messages: Vec<(Span, Diagnostic)>,
}

impl Report {
    /// Reports a nesting that is too deep, and tells whether it is.
    pub fn refuses_depth(&mut self, depth: usize, span: Span) -> bool {
        let limit = self.nesting.limit;
        if depth > limit {
            self.nesting.is_exceeded = true;
            self.error(span, format!("this is nested more than {limit} deep"));
        }
        depth > limit
    }

    pub fn note(&mut self, note: impl FnOnce(&mut Notes)) {
        if let Some(notes) = &mut self.notes {
            note(notes)
        }
    }

    pub fn error(&mut self, span: Span, message: impl Into<String>) {
        self.add(Severity::Error, span, message, "");
    }

    pub fn add(&mut self, severity: Severity, span: Span, message: impl Into<String>, label: impl Into<String>) {
        self.errors += usize::from(severity == Severity::Error);
        if !self.is_full() || (self.errors == 1 && severity == Severity::Error) {
            self.messages.push((span, Diagnostic { severity, label: label.into(), ..Diagnostic::error(message) }));
        }
    }

    pub fn is_full(&self) -> bool {
        self.messages.len() >= MAX_MESSAGES
    }

    pub fn finish(mut self) -> Vec<Diagnostic> {
        sort_by_key(&mut self.messages, |(span, _)| *span);
        let locate = |(span, diagnostic): (Span, Diagnostic)| {
            let (source, place) = (&self.sources.0[span.file as usize], self.sources.place(span));
            let excerpt = Some(source.line(place.line)).filter(|line| line.len() <= MAX_EXCERPT).map(String::from);
            Diagnostic { origin: Some((source.name.clone(), place)), excerpt, ..diagnostic }
        };
        self.messages.into_iter().map(locate).collect()
    }
}

/// The candidate that a name is most likely a misspelling of.
pub(crate) fn closest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let (name, allowed) = (name.to_lowercase(), name.chars().count().min(9) / 3);
    let distances = candidates
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= 2 * allowed && name.len() <= 200)
        .map(|candidate| (strsim::osa_distance(&name, &candidate.to_lowercase()), candidate));
    distances.filter(|&(distance, _)| distance <= allowed).min().map(|(_, candidate)| candidate)
}
