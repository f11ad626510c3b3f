//! `situ races`

use crate::manner::Dialect;
use parking_lot::Mutex;
use rayon::iter::{ParallelBridge, ParallelIterator};
use situ::front::driver::Ending;
use situ::front::races::{Tally, Trials};
use situ::front::source::Options;
use std::ffi::OsString;
use std::io::{self, Write};
use std::num::NonZeroU64;
use std::path::Path;
use std::process::ExitCode;
use std::time::Duration;

/// After so many runs that have reached a limit, no more are started.
const MAX_ENDLESS: u64 = 10;

#[derive(clap::Args)]
pub struct Arguments {
    /// How many schedules to try
    #[arg(long, value_name = "N", default_value = "1000")]
    runs: NonZeroU64,
    /// Take a run that lasts this long for one that does not end
    #[arg(long, value_name = "SECONDS", value_parser = crate::run::seconds, default_value = "2")]
    timeout: Duration,
    #[command(flatten)]
    dialect: Dialect,
    /// A .oz or .ozf file, and then the program's own arguments
    #[arg(required = true, trailing_var_arg = true, value_names = ["FILE", "ARGS"], num_args = 1..)]
    program: Vec<OsString>,
}

pub fn main(&Arguments { runs, timeout, dialect, ref program }: &Arguments) -> ExitCode {
    let (path, words) =
        (Path::new(&program[0]), Vec::from_iter(program.iter().map(|word| word.to_string_lossy().into())));
    if path == Path::new("-") {
        return crate::refuse("the report says how to run the program again, so it must be in a file".into());
    }
    let code = match crate::check::check(path, &Options { sandbox: true, ..Default::default() }) {
        Ok(Some(code)) => code,
        Ok(None) => return crate::refuse(format!("{} is not an Oz program", path.display())),
        Err(status) => return status,
    };
    let threads = match rayon::ThreadPoolBuilder::new().stack_size(8 << 20).build() {
        Ok(threads) => threads,
        Err(error) => return crate::refuse(format!("cannot start a thread: {error}")),
    };
    let (trials, tally) = (Trials::new(&code, words.clone(), dialect.mozart(), timeout), Mutex::new(Tally::default()));
    let seeds = (1..=runs.get()).take_while(|_| tally.lock().endless < MAX_ENDLESS);
    let try_out = |seed: u64| {
        let trial = trials.run(seed);
        tally.lock().add(seed, trial);
    };
    trials.watch(|| threads.install(|| seeds.par_bridge().for_each(try_out)));

    let tally = tally.into_inner();
    match io::stdout().write_all(tally.report(runs.get(), &dialect.option(), &words).as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            crate::refuse(format!("cannot write to standard output: {error}"))
        }
        _ => ExitCode::from(if tally.is_one_success() { Ending::Finished } else { Ending::Raised }.status() as u8),
    }
}
