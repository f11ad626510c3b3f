//! The `situ` command.

mod check;
mod compile;
mod page;
mod run;
mod solve;
mod trace;

use clap::Parser;
use situ_lang::Diagnostic;
use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

/// The status for a wrong command line, an unreadable file or a compile error.
const REFUSED: u8 = 2;

/// Oz 3 on a situated constraint store
#[derive(Parser)]
#[command(name = "situ", version)]
enum Command {
    /// Run a script or a functor
    Run(run::Arguments),
    /// Report errors and warnings, and run nothing
    Check(check::Arguments),
    /// Compile a source file to a .ozf file
    Compile(compile::Arguments),
    /// Search for the solutions of a script, on every core
    Solve(solve::Arguments),
    /// Read a log that `situ run --trace` has written
    Trace(trace::Arguments),
}

fn main() -> ExitCode {
    match Command::parse() {
        Command::Run(arguments) => run::main(arguments),
        Command::Check(arguments) => check::main(&arguments),
        Command::Compile(arguments) => compile::main(&arguments),
        Command::Solve(arguments) => solve::main(arguments),
        Command::Trace(arguments) => trace::main(&arguments),
    }
}

/// Writes messages to standard error. If that fails, there is nowhere to say so.
fn say(diagnostics: &[Diagnostic]) {
    diagnostics.iter().for_each(|diagnostic| _ = writeln!(std::io::stderr(), "{diagnostic}\n"));
}

fn refuse(message: String) -> ExitCode {
    say(&[Diagnostic::error(message)]);
    REFUSED.into()
}

fn is_same_file(left: &Path, right: &Path) -> bool {
    left.canonicalize().is_ok_and(|left| right.canonicalize().is_ok_and(|right| left == right))
}
