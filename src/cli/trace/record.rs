//! `situ run --trace`

use crate::console::INTERRUPT;
use situ::front::driver::Ending;
use situ::front::source;
use situ::front::trace::{self, Filter};
use std::fs::File;
use std::io::BufWriter;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// How long after Ctrl-C a program that is stuck in one long operation is stopped from outside.
const OVERTIME: Duration = Duration::from_secs(1);

#[derive(clap::Args)]
pub struct Recording {
    /// Log why every thread slept and woke
    #[arg(long, value_name = "OUT.jsonl")]
    trace: Option<PathBuf>,
    /// Log only these kinds of event
    #[arg(long, value_name = "KINDS", requires = "trace", value_delimiter = ',', value_parser = ["spawn", "end", "suspend", "wake", "bind", "space"])]
    trace_events: Vec<String>,
    /// Log only the events in these source files
    #[arg(long, value_name = "FILES", requires = "trace", value_delimiter = ',')]
    trace_files: Vec<PathBuf>,
}

/// A log that is being written to a file.
#[derive(Clone)]
pub struct Recorder(trace::Recorder, PathBuf);

impl Recorder {
    /// Writes out what is buffered. Says why the log is no longer whole, if it is not.
    pub fn flush(&self) -> Result<(), String> {
        self.0.flush().map_err(|error| format!("cannot write {}: {error}", self.1.display()))
    }
}

impl Recording {
    /// Starts the log, if one is asked for, and has the machines that are made from now on write to it.
    pub fn start(self, program: &Path) -> Result<Option<Recorder>, String> {
        let Some(path) = self.trace else { return Ok(None) };
        if crate::is_same_file(&path, program) || path.extension().is_some_and(|extension| extension == "oz") {
            return Err(format!(
                "the trace would overwrite the source {}; `--trace` takes the name of the log",
                path.display()
            ));
        }
        let file = File::create(&path).map_err(|error| format!("cannot write {}: {error}", path.display()))?;
        let is_source = program != Path::new("-")
            && program.is_file()
            && program.extension().is_none_or(|extension| extension != "ozf");
        let source = is_source.then(|| source::read(program).ok()).flatten();
        let filter = Filter { events: self.trace_events, files: self.trace_files };
        let recorder = trace::Recorder::start(Box::new(BufWriter::new(file)), filter, program, source.as_deref())?;

        let watcher = recorder.clone();
        let on_interrupt = move || {
            INTERRUPT.raise();
            std::thread::sleep(OVERTIME);
            _ = watcher.flush().map(|()| std::process::exit(Ending::Interrupted.status()));
        };
        ctrlc::set_handler(on_interrupt).map_err(|error| format!("cannot watch for Ctrl-C: {error}"))?;
        Ok(Some(Recorder(recorder, path)))
    }
}
