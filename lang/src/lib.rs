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
}

/// What came of compiling a file.
#[derive(Debug)]
pub struct Compilation {
    /// The code, unless errors prevent it.
    pub unit: Option<Verified>,
    /// Errors and warnings, in the order of the source.
    pub diagnostics: Vec<Diagnostic>,
}

/// Compiles a source text. `name` is its path, which messages show and `\insert` starts from.
pub fn compile(name: &str, text: String, environment: &dyn Environment, options: Options) -> Compilation {
    std::thread::scope(|scope| {
        let compiler = std::thread::Builder::new().stack_size(STACK_BYTES);
        match compiler.spawn_scoped(scope, || run_stages(name, text, environment, options)) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(error) => {
                let diagnostic = Diagnostic::error(format!("there is no room to compile {name}: {error}"));
                Compilation { unit: None, diagnostics: vec![diagnostic] }
            }
        }
    })
}

fn run_stages(name: &str, text: String, environment: &dyn Environment, options: Options) -> Compilation {
    let mut report = Report::default();
    let tokens = directives::expand(name, text, &mut report);
    let sections = parser::parse(tokens, &mut report);
    let program = lower::lower(&sections, environment, options, &mut report);
    let is_runnable = report.errors == 0 || (options.keep_going && program.kind == UnitKind::Script);
    let unit = match is_runnable.then(|| Verified::new(emit::emit(program, &report.sources))) {
        Some(Err(flaw)) => {
            report.error(Span::default(), format!("this program is too large to compile ({flaw})"));
            None
        }
        unit => unit.and_then(Result::ok),
    };
    Compilation { unit, diagnostics: report.finish() }
}
