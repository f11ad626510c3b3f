//! Directives: `\insert`, and conditional compilation. Switches for Mozart's compiler are accepted and have no effect.

use crate::Options;
use crate::diagnostic::Report;
use crate::lexer::{Lexeme, Token, tokenize};
use crate::source::{MAX_BYTES, Span, read_source};
use std::collections::BTreeSet;
use std::path::Path;

/// How deep files may insert each other.
const MAX_DEPTH: usize = 64;
/// What each inserted file counts for at least, so that inserting small files over and over comes to an end too.
const MIN_BYTES: usize = 4096;

struct Expander<'a> {
    report: &'a mut Report,
    macros: BTreeSet<String>,
    lexemes: Vec<Lexeme>,
    inserted_bytes: usize,
    options: &'a Options,
}

/// The tokens of a file and of all that it inserts, with an `End`, and the macros that are defined there.
pub(crate) fn expand(
    name: &str,
    text: String,
    options: &Options,
    report: &mut Report,
) -> (Vec<Lexeme>, BTreeSet<String>) {
    let mut expander =
        Expander { report, macros: options.macros.clone(), lexemes: Vec::new(), inserted_bytes: 0, options };
    expander.file(name.into(), text, 0);
    let span = expander.lexemes.last().map_or(Span::default(), |last| last.span);
    expander.lexemes.push(Lexeme { token: Token::End, span, is_label: false });
    (expander.lexemes, expander.macros)
}

impl Expander<'_> {
    fn file(&mut self, name: String, text: String, depth: usize) {
        let file = self.report.sources.add(name, text);
        // The open conditionals, and how many of them do not hold.
        let (mut open, mut unmet): (Vec<(Span, bool)>, usize) = (Vec::new(), 0);
        for lexeme in tokenize(file, &self.report.sources.0[file as usize].text) {
            let span = lexeme.span;
            let Token::Directive(directive, argument) = &lexeme.token else {
                self.lexemes.extend((unmet == 0).then_some(lexeme));
                continue;
            };
            match directive.as_str() {
                "ifdef" | "ifndef" => {
                    let holds = self.macros.contains(argument) == (directive == "ifdef");
                    open.push((span, holds));
                    unmet += usize::from(!holds);
                }
                "else" | "endif" => match open.pop() {
                    Some((start, held)) => {
                        open.extend((directive == "else").then_some((start, !held)));
                        unmet = unmet - usize::from(!held) + usize::from(directive == "else" && held);
                    }
                    None => self.fault(span, format!("this `\\{directive}` has no `\\ifdef`")),
                },
                _ if unmet > 0 => {}
                "define" => _ = self.macros.insert(argument.clone()),
                "undef" => _ = self.macros.remove(argument),
                "insert" if self.options.sandbox => self.fault(span, "the sandbox denies the use of files".into()),
                "insert" => self.insert(argument, span, depth),
                "switch" | "pushSwitches" | "popSwitches" | "localSwitches" | "line" => {}
                _ => self.fault(span, format!("there is no directive `\\{directive}`")),
            }
        }
        for (span, _) in open {
            self.fault(span, "this conditional has no `\\endif`".into());
        }
    }

    fn fault(&mut self, span: Span, message: String) {
        self.lexemes.push(Lexeme { token: Token::Error(message), span, is_label: false });
    }

    /// Looks beside the inserting file, in the working directory and in the given folders, for the name and for the name with `.oz`.
    fn insert(&mut self, name: &str, span: Span, depth: usize) {
        if depth == MAX_DEPTH || self.inserted_bytes > MAX_BYTES {
            if self.inserted_bytes != usize::MAX {
                self.fault(span, format!("too much is inserted here; does `{name}` insert itself?"));
            }
            self.inserted_bytes = usize::MAX;
            return;
        }
        let beside = Path::new(&self.report.sources.0[span.file as usize].name).with_file_name(name);
        let elsewhere = self.options.folders.iter().map(|folder| folder.join(name));
        let paths: Vec<String> =
            [beside, name.into()].into_iter().chain(elsewhere).map(|path| path.display().to_string()).collect();
        let mut candidates = paths.iter().flat_map(|path| [path.clone(), format!("{path}.oz")]);
        let path = candidates.find(|path| Path::new(path).is_file()).unwrap_or_else(|| paths[0].clone());
        match std::fs::File::open(&path).and_then(read_source) {
            Ok(text) => {
                self.inserted_bytes += text.len().max(MIN_BYTES);
                self.file(path, text, depth + 1);
            }
            Err(error) => self.fault(span, format!("cannot insert `{path}`: {error}")),
        }
    }
}
