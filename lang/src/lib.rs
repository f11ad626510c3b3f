//! The Oz compiler: text, tokens, syntax tree, kernel language, bytecode.
//!
//! It knows nothing of the library but the names that an [`Environment`] gives it. Each stage goes on after an error, so
//! that one run reports all that can be found.

mod diagnostic;
mod directives;
mod emit;
pub mod frames;
mod index;
mod kernel;
mod lexer;
mod lower;
mod parser;
mod source;
mod stack;
mod syntax;
mod typing;

pub use diagnostic::{Diagnostic, Severity};
pub use index::{Definition, DefinitionKind, Index, Location, Mention};
pub use source::{decode, read_source};
pub use typing::is_complete;

use diagnostic::Report;
use situ_bytecode::{UnitKind, Verified};
use source::Span;
use std::collections::BTreeSet;
use std::path::PathBuf;

/// About how many bytes of memory it takes to compile one byte of dense Oz source. DF takes a quarter.
pub const EXPANSION: usize = 100;

/// What a debugger calls the object of a method. An [entry](compile_entry) that knows it is like the body of a method.
pub const SELF: &str = "self";

/// The variables that a program may use without declaring them.
pub trait Environment: Sync {
    /// Each name that a kind of unit sees, with the path of its value, such as `Map` with `List.map`.
    fn globals(&self, kind: UnitKind) -> Vec<(&'static str, &'static str)>;

    /// The features of a module, if there is one of that name. A module of the library is trusted to use them right.
    fn members(&self, module: &str) -> Option<Vec<&'static str>>;

    /// How many arguments the procedure at a path takes, and whether the last of them is a result.
    fn arity(&self, _path: &str) -> Option<(usize, bool)> {
        None
    }

    /// What to call the module at a URL, if it is one that Mozart has and this library does not.
    fn lacks(&self, _url: &str) -> Option<String> {
        None
    }
}

/// How to compile.
#[derive(Clone, Debug)]
pub struct Options {
    /// Leaves out the sections of a script that have errors, where there would otherwise be no unit.
    pub keep_going: bool,
    /// Compiles a functor without imports into its exports, as a module of the standard library.
    pub library: bool,
    /// Refuses `\insert`, which would read a file.
    pub sandbox: bool,
    /// Without this, every variable and every result is made in the store, and every call and test is written out. That
    /// is for checking the compiler against itself.
    pub optimise: bool,
    /// Gives each procedure [notes](situ_bytecode::Notes) for a debugger.
    pub debug: bool,
    /// The names for which `\ifdef` holds at the start.
    pub macros: BTreeSet<String>,
    /// Further folders that `\insert` looks in.
    pub folders: Vec<PathBuf>,
}

impl Default for Options {
    fn default() -> Options {
        let macros = ["Mozart_1", "Mozart_1_4", "Mozart_1_4_0", "Situ"].map(String::from).into();
        Options {
            keep_going: false,
            library: false,
            sandbox: false,
            optimise: true,
            debug: false,
            macros,
            folders: Vec::new(),
        }
    }
}

/// What came of compiling a file.
#[derive(Debug)]
pub struct Compilation {
    /// The code, unless errors prevent it.
    pub unit: Option<Verified>,
    /// Errors and warnings, in the order of the source.
    pub diagnostics: Vec<Diagnostic>,
    /// The names for which `\ifdef` holds at the end.
    pub macros: BTreeSet<String>,
}

/// What the last phrase of an [entry](compile_entry) is taken to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Last {
    /// A statement.
    Statement,
    /// An expression.
    Expression,
    /// Whichever it looks like. A call is an expression if it lacks just one argument when it runs.
    Either,
}

/// What an entry declares and does.
#[derive(Debug, Default)]
pub struct Layout {
    /// The variables that it declares.
    pub declared: Vec<String>,
    /// The number of its sections.
    pub sections: usize,
}

/// Compiles a source text. `name` is its path, which messages show and `\insert` starts from.
pub fn compile(name: &str, text: String, environment: &dyn Environment, options: &Options) -> Compilation {
    run_stages(name, &text, options, |sections, report| (lower::lower(sections, environment, options, report), ())).0
}

/// Compiles one entry of a session, in which the variables `known` have been declared.
///
/// Its unit gives a function of the known variables, whose result is `Declared|Result|Sections`. These are the new
/// variables, a variable that the last section binds to `[Value]` or `nil`, and a nullary procedure for each section.
pub fn compile_entry(
    name: &str,
    text: String,
    environment: &dyn Environment,
    known: &[String],
    last: Last,
    options: &Options,
) -> (Compilation, Layout) {
    let (compilation, layout) = run_stages(name, &text, options, |sections, report| {
        let (program, declared) = lower::lower_entry(sections, environment, known, last, report);
        (program, Layout { declared, sections: sections.len() })
    });
    (compilation, layout.unwrap_or_default())
}

/// What an editor needs to know of a source text. No code is made.
pub fn analyse(name: &str, text: String, environment: &dyn Environment) -> (Vec<Diagnostic>, Index) {
    let stages = |report: &mut Report| {
        let options = Options::default();
        report.notes = Some(Default::default());
        let (tokens, _) = directives::expand(name, text.clone(), &options, report);
        lower::lower(&parser::parse(tokens, report), environment, &options, report);
        report.notes.take().unwrap_or_default().locate(&report.sources)
    };
    match stack::with_room(name, stages) {
        Ok((index, report)) => (report.finish(), index),
        Err(diagnostic) => (vec![*diagnostic], Index::default()),
    }
}

/// Whether a text starts like a file that holds a functor.
pub fn is_functor(text: &str) -> bool {
    let first =
        lexer::tokenize(0, text).into_iter().find(|lexeme| !matches!(lexeme.token, lexer::Token::Directive(..)));
    first.is_some_and(|lexeme| lexeme.token == lexer::Token::Fixed("functor"))
}

fn run_stages<T: Send>(
    name: &str,
    text: &str,
    options: &Options,
    lower: impl Fn(&[syntax::Section], &mut Report) -> (kernel::Program, T) + Sync,
) -> (Compilation, Option<T>) {
    let stages = |report: &mut Report| {
        let (tokens, macros) = directives::expand(name, text.into(), options, report);
        let (program, rest) = lower(&parser::parse(tokens, report), report);
        let is_runnable = report.errors == 0 || (options.keep_going && program.kind == UnitKind::Script);
        let unit = match is_runnable.then(|| Verified::new(emit::emit(program, &report.sources, options))) {
            Some(Err(flaw)) => {
                report.error(Span::default(), format!("this program is too large to compile ({flaw})"));
                None
            }
            unit => unit.and_then(Result::ok),
        };
        (unit, macros, rest)
    };
    match stack::with_room(name, stages) {
        Ok(((unit, macros, rest), report)) => (Compilation { unit, diagnostics: report.finish(), macros }, Some(rest)),
        Err(diagnostic) => {
            (Compilation { unit: None, diagnostics: vec![*diagnostic], macros: options.macros.clone() }, None)
        }
    }
}
