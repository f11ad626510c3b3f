//! The prompt on a terminal: editing, history, completion, and output that does not disturb what is being typed.

use super::reader::{Input, is_whole};
use crate::platform::Modes;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{CompletionType, Config, Context, Editor, ExternalPrinter, Helper, Highlighter, Hinter, completion};
use situ::front::Host;
use std::cell::RefCell;
use std::io::{self, Write};
use std::path::PathBuf;
use std::rc::Rc;

/// The machine's side.
pub struct Terminal {
    screen: Screen,
    found: Modes,
}

/// The typist's side.
pub struct Prompt {
    editor: Editor<Assistant, FileHistory>,
    history: Option<PathBuf>,
}

#[derive(Clone)]
struct Screen(Rc<RefCell<Unprinted>>);

struct Unprinted {
    printer: Box<dyn ExternalPrinter>,
    bytes: Vec<u8>,
    /// Whether the cursor is in the middle of a line of output, which a prompt would overwrite.
    is_in_line: bool,
}

impl Write for Screen {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().bytes.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        let unprinted = &mut *self.0.borrow_mut();
        let Some(&last) = unprinted.bytes.last() else { return Ok(()) };
        unprinted.is_in_line = last != b'\n';
        let text = String::from_utf8_lossy(&std::mem::take(&mut unprinted.bytes)).into();
        unprinted.printer.print(text).map_err(io::Error::other)
    }
}

impl Terminal {
    pub fn open(host: &mut Host) -> Option<(Terminal, Prompt)> {
        let found = Modes::now()?;
        let config = Config::builder().completion_type(CompletionType::List).max_history_size(1000).ok()?.build();
        let mut editor = Editor::with_config(config).ok()?;
        let printer = Box::new(editor.create_external_printer().ok()?);
        let screen = Screen(Rc::new(RefCell::new(Unprinted { printer, bytes: Vec::new(), is_in_line: false })));
        host.output = Box::new(screen.clone());
        if io::IsTerminal::is_terminal(&io::stderr()) {
            host.errors = Box::new(screen.clone());
        }
        let history = std::env::home_dir().map(|home| home.join(".situ_history"));
        history.iter().for_each(|path| _ = editor.load_history(path));
        Some((Terminal { screen, found }, Prompt { editor, history }))
    }

    pub fn end_line(&self) {
        _ = self.screen.clone().flush();
        if std::mem::take(&mut self.screen.0.borrow_mut().is_in_line) {
            _ = writeln!(io::stdout());
        }
    }

    pub fn restore(&self) {
        self.found.restore();
    }
}

impl Prompt {
    pub fn read(&mut self, names: Vec<String>) -> Option<Input> {
        self.editor.set_helper(Some(Assistant { names }));
        match self.editor.readline("oz> ") {
            Ok(text) => {
                // History is a convenience, so a home that cannot be written is no reason to complain.
                _ = self.editor.add_history_entry(text.trim_end());
                self.history.iter().for_each(|path| _ = self.editor.append_history(path));
                Some(Input::Text(text))
            }
            Err(ReadlineError::Interrupted) => Some(Input::Interrupt),
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                Some(Input::Text(String::new()))
            }
            Err(_) => None,
        }
    }
}

#[derive(Helper, Highlighter, Hinter)]
struct Assistant {
    names: Vec<String>,
}

impl completion::Completer for Assistant {
    type Candidate = String;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<String>)> {
        if line.starts_with(":load ") {
            let (start, paths) = completion::FilenameCompleter::new().complete_path(line, cursor)?;
            return Ok((start, paths.into_iter().map(|path| path.replacement).collect()));
        }
        Ok(match situ::front::words::path_before(&line[..cursor]) {
            "" => (cursor, vec!["   ".into()]),
            _ => situ::front::words::completions(&line[..cursor], &self.names),
        })
    }
}

impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        Ok(if is_whole(&format!("{}\n", context.input())) {
            ValidationResult::Valid(None)
        } else {
            ValidationResult::Incomplete
        })
    }
}
