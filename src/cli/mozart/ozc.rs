//! `ozc`

use crate::compile::compile;
use crate::refuse;
use crate::run::{Settings, run_file};
use situ_lang::Options;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

#[derive(clap::Args)]
#[command(args_override_self = true)]
pub struct Arguments {
    /// Compile each FILE to a .ozf file
    #[arg(short, long, alias = "dump", group = "mode")]
    compile: bool,
    /// Compile each FILE to a command
    #[arg(short = 'x', long, group = "mode")]
    executable: bool,
    /// Run one FILE; this is the default
    #[arg(short = 'e', long, group = "mode")]
    feedtoemulator: bool,
    /// Where to write [default: FILE.ozf or FILE, in the working directory]
    #[arg(short, long, value_name = "OUT")]
    outputfile: Option<PathBuf>,
    /// Make \ifdef NAME hold
    #[arg(short = 'D', long, value_name = "NAME", value_delimiter = ',')]
    define: Vec<String>,
    /// Make \ifdef NAME fail
    #[arg(short = 'U', long, value_name = "NAME", value_delimiter = ',')]
    undefine: Vec<String>,
    /// Look for the files of \insert here too
    #[arg(short = 'I', long, value_name = "DIR")]
    incdir: Vec<PathBuf>,
    /// Name each file as it is compiled
    #[arg(short, long, overrides_with = "quiet")]
    verbose: bool,
    /// Print only errors and warnings; this is the default
    #[arg(short, long)]
    quiet: bool,
    /// Has no effect: compiled code always knows its places
    #[arg(short = 'g', long)]
    debuginfo: bool,
    /// Has no effect: compiled code is never compressed
    #[arg(short = 'z', long, value_name = "LEVEL", value_parser = clap::value_parser!(u8).range(0..=9))]
    compress: Option<u8>,
    #[command(flatten)]
    manner: crate::manner::Manner,
    /// Oz source
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
}

pub fn main(arguments: Arguments) -> ExitCode {
    let Arguments {
        compile: compiles, executable, outputfile, define, undefine, incdir, verbose, manner, files, ..
    } = arguments;
    let mut options = Options { folders: incdir, ..Options::default() };
    options.macros.extend(define);
    options.macros.retain(|name| !undefine.contains(name));
    let writes = compiles || executable;
    if files.len() > 1 && (outputfile.is_some() || !writes) {
        return refuse("several files need `-c` or `-x`, and no `-o`".into());
    }
    if !writes {
        if outputfile.is_some() {
            return refuse("`-o` needs `-c` or `-x`".into());
        }
        run_file(&files[0], Settings { options, manner, ..Settings::default() });
    }
    let engine = format!(r#"ozengine{} "$0""#, manner.dialect.option());
    let header = if executable { super::launcher(&engine) } else { String::new() };
    let build = |source: &Path| {
        let named_after =
            || Path::new(source.file_name().unwrap_or_default()).with_extension(if executable { "" } else { "ozf" });
        let output = outputfile.clone().unwrap_or_else(named_after);
        if verbose {
            eprintln!("%%% compiling {} to {}", source.display(), output.display());
        }
        compile(source, &output, &options, &header)?;
        let finished = if executable { super::make_executable(&output) } else { Ok(()) };
        finished.map_err(|error| refuse(format!("cannot make {} executable: {error}", output.display())))
    };
    files.iter().filter_map(|source| build(source).err()).fold(ExitCode::SUCCESS, |_, status| status)
}
