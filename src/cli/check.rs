//! `situ check`

use situ::front::source::{self, Code, Options};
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
pub fn check(file: &Path, options: &Options) -> Result<Option<Code>, ExitCode> {
    let checked = source::check(file, options);
    let (Ok((_, diagnostics)) | Err(diagnostics)) = &checked;
    crate::say(diagnostics);
    checked.map(|(code, _)| code).map_err(|_| crate::REFUSED.into())
}
