//! The `situ` command.

mod check;
mod compile;
mod console;
mod dap;
mod live;
mod lsp;
mod manner;
mod mozart;
mod platform;
mod races;
mod repl;
mod run;
mod solve;
mod trace;

use clap::{CommandFactory, Parser};
use situ::front::Diagnostic;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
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
    /// Run a program under many schedules, and report each different outcome
    Races(races::Arguments),
    /// Read a log that `situ run --trace` has written
    Trace(trace::Arguments),
    /// Type Oz and see it run; also plain `situ` on a terminal
    Repl(repl::Arguments),
    /// Serve an editor by the Language Server Protocol, on standard input and output
    Lsp {
        /// Some editors pass this. There is no other way to connect.
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Debug for an editor by the Debug Adapter Protocol, on standard input and output
    Dap(manner::Manner),
    /// Write Mozart's commands `ozc` and `ozengine` to a folder
    InstallShims {
        /// A folder on the PATH, such as ~/.cargo/bin
        dir: PathBuf,
        #[command(flatten)]
        dialect: manner::Dialect,
    },
    /// Print the script that completes Situ's commands in a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Compile Oz, with the options of Mozart's compiler
    #[command(hide = true)]
    Ozc(mozart::ozc::Arguments),
    /// Run a functor, as Mozart's engine does
    #[command(hide = true)]
    Ozengine(mozart::EngineArguments),
}

fn main() -> ExitCode {
    platform::with_full_stack(command)
}

fn command() -> ExitCode {
    let mut words = Vec::from_iter(std::env::args_os());
    match words.get(1) {
        None if io::stdin().is_terminal() => words.push("repl".into()),
        Some(command) if command == "ozc" => words = mozart::ozc::without_switches(words.into_iter()),
        _ => {}
    }
    match Command::parse_from(words) {
        Command::Run(arguments) => run::main(arguments),
        Command::Check(arguments) => check::main(&arguments),
        Command::Compile(arguments) => compile::main(&arguments),
        Command::Solve(arguments) => solve::main(arguments),
        Command::Races(arguments) => races::main(&arguments),
        Command::Trace(arguments) => trace::main(&arguments),
        Command::Repl(arguments) => repl::main(&arguments),
        Command::Lsp { .. } => lsp::main(),
        Command::Dap(manner) => dap::main(manner),
        Command::InstallShims { dir, dialect } => mozart::install_shims(&dir, dialect),
        Command::Completions { shell } => completions(shell),
        Command::Ozc(arguments) => mozart::ozc::main(arguments),
        Command::Ozengine(arguments) => mozart::engine(arguments),
    }
}

fn completions(shell: clap_complete::Shell) -> ExitCode {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), "situ", &mut script);
    io::stdout()
        .write_all(&script)
        .map_or_else(|error| refuse(format!("cannot write to standard output: {error}")), |()| ExitCode::SUCCESS)
}

/// Writes messages to standard error. If that fails, there is nowhere to say so.
fn say(diagnostics: &[Diagnostic]) {
    diagnostics.iter().for_each(|diagnostic| _ = writeln!(io::stderr(), "{diagnostic}\n"));
}

fn refuse(message: String) -> ExitCode {
    say(&[Diagnostic::error(message)]);
    REFUSED.into()
}

fn is_same_file(left: &Path, right: &Path) -> bool {
    left.canonicalize().is_ok_and(|left| right.canonicalize().is_ok_and(|right| left == right))
}
