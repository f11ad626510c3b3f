//! `situ compile`

use crate::refuse;
use situ::front::source::{Options, seal, write_whole};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

#[derive(clap::Args)]
pub struct Arguments {
    /// A source file, or - for standard input
    file: PathBuf,
    /// Where to write [default: FILE with the extension .ozf]
    #[arg(short, long, value_name = "OUT.ozf")]
    output: Option<PathBuf>,
}

pub fn main(Arguments { file: source, output }: &Arguments) -> ExitCode {
    if source == Path::new("-") && output.is_none() {
        return refuse("standard input has no name to give its compiled file; name one with `-o`".into());
    }
    let output = output.clone().unwrap_or_else(|| source.with_extension("ozf"));
    compile(source, &output).err().unwrap_or(ExitCode::SUCCESS)
}

/// Writes the compiled code of a source file.
fn compile(source: &Path, output: &Path) -> Result<(), ExitCode> {
    if crate::is_same_file(output, source) {
        return Err(refuse(format!("{} would be overwritten by its own compiled file", source.display())));
    }
    let code = crate::check::check(source, &Options::default())?
        .ok_or_else(|| refuse(format!("{} is not Oz source", source.display())))?;
    write_whole(output, &seal(&code)).map_err(|error| refuse(format!("cannot write {}: {error}", output.display())))
}
