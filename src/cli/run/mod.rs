//! `situ run`

mod program;

pub use program::{Settings, run_file};

use situ::front::source::Options;
use std::ffi::OsString;
use std::process::ExitCode;
use std::time::Duration;

#[derive(clap::Args)]
pub struct Arguments {
    /// Stop the program if it needs more memory than this, such as 512M or 2G [default: 4G]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    max_memory: Option<usize>,
    /// Stop the program after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Deny the program files, processes, sockets and the environment
    #[arg(long)]
    sandbox: bool,
    /// Run the sections of a script that compile, even if others do not
    #[arg(long)]
    keep_going: bool,
    /// Show what is browsed and explored on a local web page
    #[arg(long)]
    browser: bool,
    #[command(flatten)]
    manner: crate::manner::Manner,
    #[command(flatten)]
    trace: crate::trace::Recording,
    /// A .oz, .ozf or .df file, or - for standard input, and then the program's own arguments
    #[arg(required = true, trailing_var_arg = true, value_names = ["FILE", "ARGS"], num_args = 1..)]
    program: Vec<OsString>,
}

pub fn size(text: &str) -> Result<usize, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.to_ascii_uppercase();
    let power = ["", "K", "M", "G", "T"]
        .iter()
        .position(|prefix| ["", "B", "IB"].iter().any(|suffix| unit == format!("{prefix}{suffix}")));
    match (number.trim().parse::<f64>(), power) {
        (Ok(number), Some(power)) if number > 0.0 => Ok((number * 1024f64.powi(power as i32)) as usize),
        _ => Err("a size is a positive number with K, M or G after it, such as 512M".into()),
    }
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "a time is a number of seconds, such as 10 or 0.5".into())
}

pub fn main(arguments: Arguments) -> ExitCode {
    let Arguments { max_memory, timeout, sandbox, keep_going, browser, manner, trace, program } = arguments;
    let recorder = match trace.start(program[0].as_ref()) {
        Ok(recorder) => recorder,
        Err(message) => return crate::refuse(message),
    };
    let arguments = program[1..].iter().map(|argument| argument.to_string_lossy().into()).collect();
    let options = Options { sandbox, keep_going, ..Default::default() };
    run_file(program[0].as_ref(), Settings { arguments, max_memory, timeout, options, browser, manner, recorder })
}
