//! `situ solve`

use crate::driver::Ending;
use situ_lang::{Diagnostic, Severity};
use situ_runtime::search::Statistics;
use situ_runtime::{Machine, Outcome, PrintLimits, Type, Value};
use situ_stdlib::parallel::{Goal, Job, Pool, Program};
use situ_systems::domains::as_set;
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

fn as_oz(machine: &mut Machine, solution: Value) -> Outcome<Vec<u8>> {
    machine.show(solution, PrintLimits::default()).map(String::into_bytes)
}

/// Lists, tuples and sets are arrays, and other records objects. What JSON has no word for is a string of its print.
fn as_json(machine: &mut Machine, solution: Value) -> Outcome<Vec<u8>> {
    let (mut text, mut pending) = (String::new(), vec![Ok::<Value, String>(solution)]);
    while let Some(piece) = pending.pop() {
        machine.reserve_bytes(text.len() + 64 * pending.len())?;
        let Ok(value) = piece.map(|value| machine.resolve(value)).map_err(|punctuation| text += &punctuation) else {
            continue;
        };
        let items = if let Some(set) = as_set(machine, value) {
            machine.reserve_bytes(64 * set.size() as usize)?;
            Some(set.values().map(|element| Value::small(element.into())).collect())
        } else if value.is_cons() {
            machine.items(value).inspect_err(|_| _ = machine.forget_waits()).ok()
        } else {
            (value == Value::NIL || value.is_compound() && machine.is_tuple(value))
                .then(|| machine.fields(value).to_vec())
        };
        let (brackets, parts): (_, Vec<(String, Value)>) = match (items, machine.type_of(value)) {
            (Some(items), _) => (["[", "]"], items.into_iter().map(|item| (String::new(), item)).collect()),
            (None, Type::Compound) => {
                let entries = machine.entries(value);
                let member = |(feature, field)| {
                    let name = machine.feature_value(feature);
                    Ok((format!("{}:", serde_json::json!(words(machine, name)?)), field))
                };
                (["{", "}"], entries.into_iter().map(member).collect::<Outcome<_>>()?)
            }
            (None, kind) => {
                text += &match kind {
                    Type::Int => words(machine, value)?.replace('~', "-"),
                    Type::Float => serde_json::json!(machine.as_float(value)).to_string(),
                    _ if value == Value::UNIT => "null".into(),
                    _ if value == Value::TRUE || value == Value::FALSE => words(machine, value)?,
                    _ => serde_json::json!(words(machine, value)?).to_string(),
                };
                continue;
            }
        };
        text += brackets[0];
        pending.push(Err(brackets[1].into()));
        for (index, (key, part)) in parts.into_iter().enumerate().rev() {
            pending.extend([Ok(part), Err(if index == 0 { key } else { format!(",{key}") })]);
        }
    }
    Ok(text.into_bytes())
}

/// The text of an atom, or any other value in print.
fn words(machine: &mut Machine, value: Value) -> Outcome<String> {
    machine.as_atom(value).map(String::from).map_or_else(|| machine.show(value, PrintLimits::default()), Ok)
}

fn describe(Statistics { nodes, failures, solutions, depth }: Statistics, began: Instant) -> String {
    format!(
        "{solutions} solutions, {nodes} nodes, {failures} failures, depth {depth}, {:.1} s",
        began.elapsed().as_secs_f64()
    )
}

pub fn main(Arguments { one: _, all, best, workers, shard, json, native, file, arguments }: Arguments) -> ExitCode {
    let path = Path::new(&file);
    if path == Path::new("-") {
        return crate::refuse("each worker reads the functor, so it must be in a file".into());
    }
    match crate::check::check(path, &Default::default()) {
        Ok(Some(unit)) if unit.kind != situ_bytecode::UnitKind::Functor => {
            return crate::refuse(format!("{} is not a functor", path.display()));
        }
        Ok(_) => {}
        Err(status) => return status,
    }
    let (pool, solutions) = Pool::start(Job {
        program: Program::File(path.into()),
        arguments,
        goal: if all {
            Goal::All
        } else if best {
            Goal::Best
        } else {
            Goal::One
        },
        workers: workers
            .map(|workers| workers.get().into())
            .or(std::thread::available_parallelism().ok().map(usize::from))
            .unwrap_or(1),
        shard: shard.unwrap_or((0, 1)),
        max_memory: situ_runtime::Options::default().max_memory,
        native: native.code(),
        encode: if json { as_json } else { as_oz },
    });
    let (watcher, mut presses) = (pool.clone(), 0..);
    // The second Ctrl-C does not wait for a worker that is in one long operation.
    _ = ctrlc::set_handler(move || {
        if presses.next() == Some(0) { watcher.stop() } else { std::process::exit(Ending::Interrupted.status()) }
    });

    let (began, shows_progress) = (Instant::now(), io::stderr().is_terminal());
    let (mut output, mut latest, mut written) = (BufWriter::new(io::stdout()), None, Ok(()));
    let mut is_running = true;
    while is_running && written.is_ok() {
        let (tick, mut lines) = (Instant::now() + TICK, Vec::new());
        while Instant::now() < tick {
            if solutions.is_empty() {
                std::thread::sleep(NAP);
            }
            match solutions.recv_deadline(tick) {
                Ok(solution) if best => latest = Some(solution),
                Ok(solution) => lines.extend(solution.into_iter().chain([b'\n'])),
                Err(error) => is_running = error.is_timeout(),
            }
            if !is_running {
                lines.extend(latest.take().into_iter().flat_map(|solution| solution.into_iter().chain([b'\n'])));
                break;
            }
        }
        let progress = |text: &str| _ = shows_progress.then(|| write!(io::stderr(), "\r\x1b[K{text}"));
        progress("");
        written = output.write_all(&lines).and_then(|()| output.flush());
        progress(&(describe(pool.statistics(), began) + if is_running { "" } else { "\n" }));
    }
    let ending = match (written, pool.outcome()) {
        (Err(error), _) if error.kind() == io::ErrorKind::BrokenPipe => Ending::Raised,
        (Err(error), _) => {
            crate::say(&[Diagnostic::error(format!("cannot write to standard output: {error}"))]);
            Ending::Raised
        }
        (_, Err(message)) => {
            _ = writeln!(io::stderr(), "{message}\n");
            crate::say(&[Diagnostic::error("a worker has stopped, so the search is incomplete")]);
            Ending::Raised
        }
        (_, Ok(false)) => {
            crate::say(&[Diagnostic {
                severity: Severity::Warning,
                ..Diagnostic::error("the search was interrupted, and is incomplete")
            }]);
            Ending::Interrupted
        }
        (_, Ok(true)) => Ending::Finished,
    };
    ExitCode::from(ending.status() as u8)
}
