//! `situ solve`

use crossbeam_channel::Receiver;
use situ::front::driver::Ending;
use situ::front::solutions::{Goal, Job, Pool, Program, Progress, Statistics, as_json, as_oz};
use situ::front::{Diagnostic, Options, Severity, source};
use std::ffi::OsString;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::num::NonZeroU8;
use std::path::Path;
use std::process::ExitCode;
use std::time::{Duration, Instant};

/// The time between two reports of progress.
const TICK: Duration = Duration::from_millis(100);
/// Solutions pile up for so long. Waking the printer for each would cost a worker more than finding it.
const NAP: Duration = Duration::from_millis(1);
/// How long after the time limit it waits for a worker that is in one long operation.
const OVERTIME: Duration = Duration::from_secs(1);
/// The most shards that a tree is cut into.
const MAX_SHARDS: usize = 100_000;

#[derive(clap::Args)]
pub struct Arguments {
    /// Print any one solution [default]
    #[arg(long, group = "goal")]
    one: bool,
    /// Print all solutions
    #[arg(long, group = "goal")]
    all: bool,
    /// Print the best solution, by the functor's `order`
    #[arg(long, group = "goal")]
    best: bool,
    /// Search in an order of the engine's own, and learn from failures
    #[arg(long)]
    free: bool,
    /// Stop after this long, with the best solution so far
    #[arg(long, value_name = "SECONDS", value_parser = crate::run::seconds)]
    timeout: Option<Duration>,
    /// Stop if the workers need more memory than this in all, such as 512M or 2G [default: 4G for each]
    #[arg(long, value_name = "SIZE", value_parser = crate::run::size)]
    max_memory: Option<usize>,
    /// Deny the program files, processes, sockets and the environment
    #[arg(long)]
    sandbox: bool,
    /// How many threads search [default: one for each core]
    #[arg(long, value_name = "N")]
    workers: Option<NonZeroU8>,
    /// Explore only the Ith of N fixed shares of the tree, from 1
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<(usize, usize)>,
    /// Print solutions as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    native: crate::manner::Native,
    /// A functor that exports `script`
    file: OsString,
    /// The functor's own arguments. Those that start with a dash go after `--`
    #[arg(value_name = "ARGS")]
    arguments: Vec<String>,
}

fn shard(text: &str) -> Result<(usize, usize), String> {
    let numbers = text.split_once('/').and_then(|(which, count)| which.parse::<usize>().ok().zip(count.parse().ok()));
    let numbers = numbers.filter(|&(which, count)| (1..=count).contains(&which) && count <= MAX_SHARDS);
    numbers
        .map(|(which, count)| (which - 1, count))
        .ok_or_else(|| format!("a shard is I/N with I from 1 to N, such as 2/8, and N at most {MAX_SHARDS}"))
}

fn describe(Progress { statistics, improved, standing }: Progress, began: Instant) -> String {
    let Statistics { nodes, failures, solutions, depth } = statistics;
    let seconds = |since: Instant| since.elapsed().as_secs_f64();
    let standing = standing.map_or(String::new(), |(cost, bound)| format!(", cost {cost}, bound {bound}"));
    let age = improved.map_or(String::new(), |improved| format!(", best {:.1} s ago", seconds(improved)));
    format!(
        "{solutions} solutions, {nodes} nodes, {failures} failures, depth {depth}, {:.1} s{standing}{age}",
        seconds(began)
    )
}

impl Arguments {
    fn job(self) -> Job {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let workers = self.workers.map_or_else(cores, |workers| workers.get().into());
        Job {
            program: Program::File(self.file.into()),
            arguments: self.arguments,
            goal: match self {
                Arguments { all: true, .. } => Goal::All,
                Arguments { best: true, .. } => Goal::Best,
                _ => Goal::One,
            },
            is_free: self.free,
            sandbox: self.sandbox,
            workers,
            shard: self.shard.unwrap_or((0, 1)),
            max_memory: self.max_memory.map_or(Options::default().max_memory, |bytes| bytes / workers),
            native: self.native.code(),
            encode: if self.json { as_json } else { as_oz },
        }
    }
}

pub fn main(arguments: Arguments) -> ExitCode {
    let (path, best) = (Path::new(&arguments.file), arguments.best);
    let deadline = arguments.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
    if path == Path::new("-") {
        return crate::refuse("each worker reads the functor, so it must be in a file".into());
    }
    match crate::check::check(path, &source::Options { sandbox: arguments.sandbox, ..Default::default() }) {
        Ok(Some(code)) if !source::makes_functor(&code) => {
            return crate::refuse(format!("{} is not a functor", path.display()));
        }
        Ok(_) => {}
        Err(status) => return status,
    }
    let (pool, solutions) = Pool::start(arguments.job());
    let (watcher, mut presses) = (pool.clone(), 0..);
    // The second Ctrl-C does not wait for a worker that is in one long operation.
    _ = ctrlc::set_handler(move || {
        if presses.next() == Some(0) { watcher.stop() } else { std::process::exit(Ending::Interrupted.status()) }
    });
    let written = print(&pool, &solutions, best, deadline);
    let warn = |message: &str| crate::say(&[Diagnostic { severity: Severity::Warning, ..Diagnostic::error(message) }]);
    let ending = match (written, pool.outcome()) {
        (Err(error), _) if error.kind() == io::ErrorKind::BrokenPipe => Ending::Raised,
        (Err(error), _) => {
            crate::say(&[Diagnostic::error(format!("cannot write to standard output: {error}"))]);
            Ending::Raised
        }
        (_, Err(failure)) => {
            _ = writeln!(io::stderr(), "{}\n", failure.message);
            crate::say(&[Diagnostic::error("a worker has stopped, so the search is incomplete")]);
            if failure.is_out_of_memory { Ending::Exhausted } else { Ending::Raised }
        }
        (_, Ok(false)) if deadline.is_some_and(|deadline| Instant::now() >= deadline) => {
            warn("the search has reached its time limit, which `--timeout` sets, and is incomplete");
            Ending::Exhausted
        }
        (_, Ok(false)) => {
            warn("the search was interrupted, and is incomplete");
            Ending::Interrupted
        }
        (_, Ok(true)) => Ending::Finished,
    };
    ExitCode::from(ending.status() as u8)
}

/// Prints the solutions as they come, or just the last, until the workers have ended. It stops them at the deadline.
fn print(pool: &Pool, solutions: &Receiver<Vec<u8>>, only_last: bool, deadline: Option<Instant>) -> io::Result<()> {
    let (began, shows_progress) = (Instant::now(), io::stderr().is_terminal());
    let progress = |text: &str| _ = shows_progress.then(|| write!(io::stderr(), "\r\x1b[K{text}"));
    let (mut output, mut latest, mut is_running) = (BufWriter::new(io::stdout()), None, true);
    while is_running {
        let (now, mut lines) = (Instant::now(), Vec::new());
        if let Some(overtime) = deadline.and_then(|deadline| now.checked_duration_since(deadline)) {
            pool.stop();
            is_running = overtime < OVERTIME || !solutions.is_empty();
        }
        let tick = deadline.filter(|&deadline| deadline > now).map_or(now + TICK, |deadline| deadline.min(now + TICK));
        while is_running && Instant::now() < tick {
            if solutions.is_empty() {
                std::thread::sleep(NAP);
            }
            match solutions.recv_deadline(tick) {
                Ok(solution) if only_last => latest = Some(solution),
                Ok(solution) => lines.extend(solution.into_iter().chain([b'\n'])),
                Err(error) => is_running = error.is_timeout(),
            }
        }
        lines.extend(latest.take_if(|_| !is_running).into_iter().flat_map(|last| last.into_iter().chain([b'\n'])));
        progress("");
        output.write_all(&lines).and_then(|()| output.flush())?;
        progress(&(describe(pool.progress(), began) + if is_running { "" } else { "\n" }));
    }
    Ok(())
}
