//! `situ trace`, and the logs that it reads.

mod record;

pub use record::{Recorder, Recording};

use situ::front::trace::{Log, html, perfetto, summary};
use situ::front::{Diagnostic, Severity, source};
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

#[derive(Clone, Copy, clap::ValueEnum)]
enum View {
    /// Where threads wait most, needless wake-ups, and who is left blocked
    Summary,
    /// One page with a timeline, the spaces, the search tree and the source
    Html,
    /// Chrome's trace format, for Perfetto
    Perfetto,
}

#[derive(clap::Args)]
pub struct Arguments {
    view: View,
    #[arg(value_name = "LOG.jsonl")]
    log: PathBuf,
    /// Where to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
}

pub fn main(Arguments { view, log: path, output }: &Arguments) -> ExitCode {
    if output.as_ref().is_some_and(|output| crate::is_same_file(output, path)) {
        return crate::refuse(format!("{} would be overwritten by its own view", path.display()));
    }
    let log = match Log::read(path) {
        Ok(log) => log,
        Err(message) => return crate::refuse(message),
    };
    let warning =
        log.damage.clone().map(|message| Diagnostic { severity: Severity::Warning, ..Diagnostic::error(message) });
    crate::say(warning.as_slice());
    let text = match view {
        View::Summary => summary::render(&log),
        View::Html => html::render(&log),
        View::Perfetto => perfetto::render(&log),
    };
    let written = match output {
        Some(output) => source::write_whole(output, text.as_bytes()),
        None => std::io::stdout().write_all(text.as_bytes()),
    };
    match written {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            let target = output.as_ref().map_or("standard output".into(), |output| output.display().to_string());
            crate::refuse(format!("cannot write {target}: {error}"))
        }
        _ => ExitCode::SUCCESS,
    }
}
