//! `situ run --trace`: a `tracing` layer that writes the runtime's events as JSON Lines.

use crate::driver::{Ending, INTERRUPT};
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use tracing::field::{Field, Visit};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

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

struct Sink {
    writer: BufWriter<File>,
    error: Option<io::Error>,
}

struct Shared {
    path: PathBuf,
    events: Vec<String>,
    files: Vec<PathBuf>,
    sink: Mutex<Sink>,
}

/// A log that is being written. Each line goes in whole.
#[derive(Clone)]
pub struct Recorder(Arc<Shared>);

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
        let sink = Mutex::new(Sink { writer: BufWriter::new(file), error: None });
        let (events, files) = (self.trace_events, self.trace_files);
        let recorder = Recorder(Arc::new(Shared { path, events, files, sink }));

        let is_source = program.is_file() && program.extension().is_none_or(|extension| extension != "ozf");
        let source = is_source.then(|| File::open(program).and_then(situ_lang::read_source).ok()).flatten();
        let directory = std::env::current_dir().unwrap_or_default();
        let [program, directory] = [program, &directory].map(|path| serde_json::json!(path.to_string_lossy()));
        let (format, source) = (super::log::FORMAT, serde_json::json!(source));
        let start = format!(
            r#"{{"event":"start","format":{format},"program":{program},"directory":{directory},"source":{source}}}"#
        );
        recorder.write_line(start.into_bytes());

        let watcher = recorder.clone();
        let on_interrupt = move || {
            INTERRUPT.raise();
            std::thread::sleep(OVERTIME);
            _ = watcher.sink().writer.flush().map(|()| std::process::exit(Ending::Interrupted.status()));
        };
        ctrlc::set_handler(on_interrupt).map_err(|error| format!("cannot watch for Ctrl-C: {error}"))?;
        tracing::subscriber::set_global_default(tracing_subscriber::registry().with(recorder.clone()))
            .map_err(|error| error.to_string())?;
        Ok(Some(recorder))
    }
}

impl Recorder {
    fn sink(&self) -> MutexGuard<'_, Sink> {
        self.0.sink.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn write_line(&self, mut line: Vec<u8>) {
        line.push(b'\n');
        let mut sink = self.sink();
        if sink.error.is_none() {
            sink.error = sink.writer.write_all(&line).err();
        }
    }

    /// Writes out what is buffered. Tells whether the log is still whole.
    pub fn flush(&self) -> bool {
        let mut sink = self.sink();
        if sink.error.is_none() {
            sink.error = sink.writer.flush().err();
        }
        sink.error.is_none()
    }

    pub fn finish(&self) -> Result<(), String> {
        self.flush();
        self.sink()
            .error
            .as_ref()
            .map_or(Ok(()), |error| Err(format!("cannot write {}: {error}", self.0.path.display())))
    }
}

/// One event as it is put into JSON.
struct Line<'a> {
    filter: &'a Shared,
    text: Vec<u8>,
    is_of_kind: bool,
    is_in_file: bool,
}

impl Line<'_> {
    fn key(&mut self, field: &Field) {
        let opening = if self.text.is_empty() { b'{' } else { b',' };
        self.text.extend([&[opening, b'"'], field.name().as_bytes(), b"\":"].into_iter().flatten());
    }
}

impl Visit for Line<'_> {
    fn record_u64(&mut self, field: &Field, value: u64) {
        self.key(field);
        _ = serde_json::to_writer(&mut self.text, &value);
    }

    fn record_str(&mut self, field: &Field, value: &str) {
        self.key(field);
        match field.name() {
            "waits" | "holds" => return self.text.extend(value.as_bytes()),
            "event" => self.is_of_kind |= self.filter.events.iter().any(|kind| kind == value),
            "at" if !self.is_in_file => {
                let file = Path::new(value.rsplitn(3, ':').last().unwrap_or_default());
                self.is_in_file =
                    self.filter.files.iter().any(|wanted| file.ends_with(wanted) || wanted.ends_with(file));
            }
            _ => {}
        }
        _ = serde_json::to_writer(&mut self.text, value);
    }

    fn record_debug(&mut self, field: &Field, value: &dyn std::fmt::Debug) {
        self.record_str(field, &format!("{value:?}"));
    }
}

impl<S: tracing::Subscriber> Layer<S> for Recorder {
    fn enabled(&self, metadata: &tracing::Metadata<'_>, _: Context<'_, S>) -> bool {
        metadata.target() == "situ"
    }

    fn on_event(&self, event: &tracing::Event<'_>, _: Context<'_, S>) {
        let filter = &*self.0;
        let mut line = Line {
            filter,
            text: Vec::with_capacity(256),
            is_of_kind: filter.events.is_empty(),
            is_in_file: filter.files.is_empty(),
        };
        event.record(&mut line);
        if line.is_of_kind && line.is_in_file {
            line.text.push(b'}');
            self.write_line(line.text);
        }
    }
}
