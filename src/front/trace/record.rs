//! A `tracing` layer that writes the runtime's events as JSON Lines.

use serde_json::json;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use tracing::field::{Field, Visit};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

/// The kinds of event that are logged, and the source files in which. An empty list stands for all.
#[derive(Default)]
pub struct Filter {
    pub events: Vec<String>,
    pub files: Vec<PathBuf>,
}

struct Sink {
    writer: Box<dyn Write + Send>,
    error: Option<io::Error>,
}

/// A log that is being written. Each line goes in whole.
#[derive(Clone)]
pub struct Recorder(Arc<(Filter, Mutex<Sink>)>);

impl Recorder {
    /// Starts the log of a program, and has the machines that are made from now on write to it. A process has just one.
    pub fn start(
        writer: Box<dyn Write + Send>,
        filter: Filter,
        program: &Path,
        source: Option<&str>,
    ) -> Result<Recorder, String> {
        let recorder = Recorder(Arc::new((filter, Mutex::new(Sink { writer, error: None }))));
        let directory = std::env::current_dir().unwrap_or_default();
        let [program, directory] = [program, &directory].map(|path| json!(path.to_string_lossy()));
        let (format, source) = (super::log::FORMAT, json!(source));
        let start = format!(
            r#"{{"event":"start","format":{format},"program":{program},"directory":{directory},"source":{source}}}"#
        );
        recorder.write_line(start.into_bytes());
        tracing::subscriber::set_global_default(tracing_subscriber::registry().with(recorder.clone()))
            .map_err(|error| error.to_string())?;
        Ok(recorder)
    }

    fn sink(&self) -> MutexGuard<'_, Sink> {
        self.0.1.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn write_line(&self, mut line: Vec<u8>) {
        line.push(b'\n');
        let mut sink = self.sink();
        if sink.error.is_none() {
            sink.error = sink.writer.write_all(&line).err();
        }
    }

    /// Writes out what is buffered. Says why the log is no longer whole, if it is not.
    pub fn flush(&self) -> Result<(), String> {
        let mut sink = self.sink();
        if sink.error.is_none() {
            sink.error = sink.writer.flush().err();
        }
        sink.error.as_ref().map_or(Ok(()), |error| Err(error.to_string()))
    }
}

/// One event as it is put into JSON.
struct Line<'a> {
    filter: &'a Filter,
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
        let filter = &self.0.0;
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
