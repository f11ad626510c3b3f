//! The Oz compiler: text, tokens, syntax tree, kernel language, bytecode.
//!
//! It knows nothing of the library but the names that an [`Environment`] gives it. Each stage goes on after an error, so
//! that one run reports all that can be found.

mod diagnostic;
mod directives;
mod emit;
pub mod frames;
mod kernel;
mod lexer;
mod lower;
mod parser;
mod source;
mod syntax;

pub use diagnostic::{Diagnostic, Severity};
pub use source::{decode, read_source};

use diagnostic::Report;
use situ_bytecode::{UnitKind, Verified};
use source::Span;

/// Room for every stage to recurse over the deepest nesting allowed. Only what is used is ever mapped.
const STACK_BYTES: usize = 512 << 20;

/// The variables that a program may use without declaring them.
pub trait Environment: Sync {
    /// Each name that a kind of unit sees, with the path of its value, such as `Map` with `List.map`.
    fn globals(&self, kind: UnitKind) -> Vec<(&'static str, &'static str)>;

    /// The features of a module, if there is one of that name. A module of the library is trusted to use them right.
    fn members(&self, module: &str) -> Option<Vec<&'static str>>;
}

/// How to compile.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Leaves out the sections of a script that have errors, where there would otherwise be no unit.
    pub keep_going: bool,
    /// Compiles a functor without imports into its exports, as a module of the standard library.
    pub library: bool,
    /// Refuses `\insert`, which would read a file.
    pub sandbox: bool,
}

/// What came of compiling a file.
#[derive(Debug)]
pub struct Compilation {
    /// The code, unless errors prevent it.
    pub unit: Option<Verified>,
    /// Errors and warnings, in the order of the source.
    pub diagnostics: Vec<Diagnostic>,
}

/// What the last phrase of an [entry](compile_entry) is taken to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Last {
    /// A statement.
    Statement,
    /// An expression.
    Expression,
    /// A statement, except that a call which lacks just one argument when it runs is an expression.
    StatementOrCall,
}

/// Compiles a source text. `name` is its path, which messages show and `\insert` starts from.
pub fn compile(name: &str, text: String, environment: &dyn Environment, options: Options) -> Compilation {
    run_stages(name, text, options, |sections, report| lower::lower(sections, environment, options, report))
}

/// Compiles one entry of a session, in which the variables `known` have been declared. Also returns the names that it
/// declares itself.
///
/// Its unit gives a function of the known variables, whose result is `Declared|Result|Sections`. These are the new
/// variables, a variable that the last section binds to `[Value]` or `nil`, and a nullary procedure for each section.
pub fn compile_entry(
    name: &str,
    text: String,
    environment: &dyn Environment,
    known: &[String],
    last: Last,
    options: Options,
) -> (Compilation, Vec<String>) {
    let mut declared = Vec::new();
    let compilation = run_stages(name, text, options, |sections, report| {
        let program;
        (program, declared) = lower::lower_entry(sections, environment, known, last, report);
        program
    });
    (compilation, declared)
}

/// Whether a text starts like a file that holds a functor.
pub fn is_functor(text: &str) -> bool {
    let first =
        lexer::tokenize(0, text).into_iter().find(|lexeme| !matches!(lexeme.token, lexer::Token::Directive(..)));
    first.is_some_and(|lexeme| lexeme.token == lexer::Token::Fixed("functor"))
}

fn run_stages(
    name: &str,
    text: String,
    options: Options,
    lower: impl FnOnce(&[syntax::Section], &mut Report) -> kernel::Program + Send,
) -> Compilation {
    let stages = || {
        let mut report = Report::default();
        let tokens = directives::expand(name, text, options.sandbox, &mut report);
        let sections = parser::parse(tokens, &mut report);
        let program = lower(&sections, &mut report);
        let is_runnable = report.errors == 0 || (options.keep_going && program.kind == UnitKind::Script);
        let unit = match is_runnable.then(|| Verified::new(emit::emit(program, &report.sources))) {
            Some(Err(flaw)) => {
                report.error(Span::default(), format!("this program is too large to compile ({flaw})"));
                None
            }
            unit => unit.and_then(Result::ok),
        };
        Compilation { unit, diagnostics: report.finish() }
    };
    std::thread::scope(|scope| match std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, stages) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(error) => {
            let diagnostic = Diagnostic::error(format!("there is no room to compile {name}: {error}"));
            Compilation { unit: None, diagnostics: vec![diagnostic] }
        }
    })
}
