//! `situ check`

use situ_bytecode::Verified;
use situ_lang::Options;
use situ_runtime::Machine;
use situ_stdlib::host::Loaded;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

#[derive(clap::Args)]
pub struct Arguments {
    /// Source files or compiled ones, or - for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
}

pub fn main(arguments: &Arguments) -> ExitCode {
    let refused = arguments.files.iter().filter(|file| check(file, &Options::default()).is_err()).count();
    if refused == 0 { ExitCode::SUCCESS } else { crate::REFUSED.into() }
}

/// Reports what is wrong with a file. Returns its code, unless it is a pickle or a knowledge base.
pub fn check(file: &Path, options: &Options) -> Result<Option<Verified>, ExitCode> {
    if situ::front::knowledge::is_base(file) {
        return situ::front::knowledge::read(file).map(|_| None).map_err(|diagnostics| {
            crate::say(&diagnostics);
            crate::REFUSED.into()
        });
    }
    let mut machine = Machine::new(Default::default(), situ_stdlib::lookup);
    let (result, diagnostics) = match situ_stdlib::host::load(&mut machine, file, options) {
        Ok(Loaded::Unit(unit, warnings)) => (Ok(Some(unit)), warnings),
        Ok(Loaded::Value(_)) => (Ok(None), Vec::new()),
        Err(error) => (Err(crate::REFUSED.into()), error.diagnostics(&file.to_string_lossy())),
    };
    crate::say(&diagnostics);
    result
}
