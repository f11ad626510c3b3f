//! Reading a log, as far as it is whole.

use serde::Deserialize;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

/// The version of the format that is written, and the newest that is read.
pub const FORMAT: u64 = 1;

#[derive(Deserialize)]
pub struct Start {
    event: String,
    format: u64,
    #[serde(default)]
    pub program: String,
    #[serde(default)]
    pub directory: String,
    pub source: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Spawn,
    End,
    Suspend,
    Wake,
    Bind,
    Space,
}

#[derive(Deserialize)]
pub struct Wait {
    pub var: u64,
    name: Option<Box<str>>,
    #[serde(rename = "for")]
    reason: Box<str>,
    feature: Option<serde_json::Value>,
}

impl Wait {
    fn describe(&self) -> String {
        let name = self.name.as_deref().map_or("a variable".into(), |name| format!("`{name}`"));
        match (&*self.reason, &self.feature) {
            (_, Some(feature)) => {
                format!("the feature {} of {name}", feature.as_str().map_or(feature.to_string(), String::from))
            }
            ("value", _) => name,
            ("need", _) => format!("{name} to be needed"),
            ("space" | "timer" | "lock" | "fact", _) => format!("a {}", self.reason),
            ("io", _) => "input or output".into(),
            (aspect, _) => format!("the {aspect} of {name}"),
        }
    }
}

/// The fields that the views use.
#[derive(Deserialize)]
pub struct Event {
    #[serde(rename = "event")]
    pub kind: Kind,
    pub time: u64,
    pub space: u64,
    pub thread: Option<u64>,
    pub at: Option<Box<str>>,
    pub parent: Option<u64>,
    pub how: Option<Box<str>>,
    #[serde(default)]
    pub waits: Box<[Wait]>,
    #[serde(default)]
    pub holds: Box<[u64]>,
    pub var: Option<u64>,
    pub name: Option<Box<str>>,
    pub cause: Option<Box<str>>,
    pub by: Option<u64>,
    pub aspect: Option<Box<str>>,
    pub value: Option<Box<str>>,
    pub change: Option<Box<str>>,
    pub original: Option<u64>,
    pub first: Option<u64>,
    pub last: Option<u64>,
    pub alternatives: Option<u64>,
}

impl Event {
    pub fn place(&self) -> &str {
        self.at.as_deref().unwrap_or("the library")
    }

    /// What a suspension waits for, in words.
    pub fn awaited(&self) -> String {
        let mut parts: Vec<String> = self.waits.iter().take(8).map(Wait::describe).collect();
        parts.dedup();
        parts.join(" or ")
    }
}

pub struct Log {
    pub start: Start,
    pub events: Vec<Event>,
    /// Why it ends early, if it does.
    pub damage: Option<String>,
}

fn unreadable(name: &str, error: std::io::Error) -> String {
    format!("cannot read {name}: {error}")
}

impl Log {
    pub fn read(path: &Path) -> Result<Log, String> {
        let name = path.to_string_lossy();
        Log::parse(&name, BufReader::new(File::open(path).map_err(|error| unreadable(&name, error))?))
    }

    pub fn parse(name: &str, input: impl BufRead) -> Result<Log, String> {
        let (mut lines, unreadable) = (input.split(b'\n'), |error| unreadable(name, error));
        let first = lines.next().transpose().map_err(unreadable)?.unwrap_or_default();
        let start = serde_json::from_slice::<Start>(first.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&first));
        let start = start.ok().filter(|start| start.event == "start");
        let start = start.ok_or_else(|| format!("{name}:1:1: this is no trace, which starts with {{\"event\":\"start\",\"format\":…}}; `situ run --trace` writes one"))?;
        if start.format > FORMAT {
            return Err(format!("{name} is a trace of format {}, which only a newer Situ can read", start.format));
        }
        let mut log = Log { start, events: Vec::new(), damage: None };
        for (number, line) in (2..).zip(lines) {
            let line = line.map_err(unreadable)?;
            match serde_json::from_slice(&line) {
                Ok(event) => log.events.push(event),
                Err(_) if line.trim_ascii().is_empty() => {}
                Err(error) => {
                    let what = if error.is_eof() { "cut off" } else { "damaged" };
                    let column = error.column().max(1);
                    log.damage = Some(format!(
                        "{name}:{number}:{column}: the log is {what} here, and only the {} events before are shown",
                        log.events.len()
                    ));
                    break;
                }
            }
        }
        Ok(log)
    }

    /// The time of the last event.
    pub fn end(&self) -> u64 {
        self.events.last().map_or(0, |event| event.time)
    }
}
