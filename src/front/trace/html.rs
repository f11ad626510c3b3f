//! `situ trace html`: the log as columns of numbers, inside a page that needs nothing else.

use super::log::{Event, Kind, Log};
use crate::front::pages;
use rustc_hash::FxHashMap;
use serde_json::json;
use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::path::Path;

/// Each distinct text once. The first is empty.
struct Texts(Vec<String>, FxHashMap<String, u64>);

impl Texts {
    fn number(&mut self, text: Option<&str>) -> u64 {
        let Some(text) = text else { return 0 };
        self.1.get(text).copied().unwrap_or_else(|| {
            self.1.insert(text.into(), self.0.len() as u64);
            self.0.push(text.into());
            self.0.len() as u64 - 1
        })
    }
}

/// The columns that `trace.js` reads. What the last five hold depends on the kind.
const COLUMNS: [&str; 10] = ["kind", "delay", "space", "thread", "at", "what", "detail", "other", "subject", "aspect"];

fn row(event: &Event, name: Option<&str>, delay: u64, texts: &mut Texts) -> [u64; COLUMNS.len()] {
    let awaited = (event.kind == Kind::Suspend).then(|| event.awaited());
    let (what, detail, other, subject) = match event.kind {
        Kind::Spawn => (None, None, event.parent, None),
        Kind::End => (event.how.as_deref(), None, None, None),
        Kind::Suspend => (awaited.as_deref(), None, None, None),
        Kind::Wake => (name, event.cause.as_deref(), event.by, event.var),
        Kind::Bind => (name, event.value.as_deref(), None, event.var),
        Kind::Space => {
            let only = event.first.filter(|&first| Some(first) == event.last);
            (event.change.as_deref(), None, event.parent, event.original.or(only).or(event.alternatives))
        }
    };
    let [at, what, detail, aspect] =
        [event.at.as_deref(), what, detail, event.aspect.as_deref()].map(|text| texts.number(text));
    let [thread, other, subject] = [event.thread, other, subject].map(Option::unwrap_or_default);
    [event.kind as u64, delay, event.space, thread, at, what, detail, other, subject, aspect]
}

/// The program's text is in the log. Other files are read as they are now, and only if they are Oz source.
fn sources(log: &Log) -> BTreeMap<&str, String> {
    let files: BTreeSet<&str> =
        log.events.iter().filter_map(|event| event.at.as_deref()?.rsplitn(3, ':').last()).collect();
    let read = |file: &str| {
        let path =
            Some(Path::new(&log.start.directory).join(file)).filter(|path| file.ends_with(".oz") && path.is_file())?;
        File::open(path).and_then(situ_lang::read_source).ok()
    };
    let mut sources: BTreeMap<&str, String> = files.into_iter().filter_map(|file| Some((file, read(file)?))).collect();
    sources.extend(log.start.source.clone().map(|source| (log.start.program.as_str(), source)));
    sources
}

pub fn render(log: &Log) -> String {
    let (mut texts, mut time) = (Texts(vec![String::new()], FxHashMap::default()), 0);
    let mut columns = COLUMNS.map(|name| (name, Vec::with_capacity(log.events.len())));
    // A variable may get its name only later in the log.
    let names: FxHashMap<u64, &str> =
        log.events.iter().filter_map(|event| event.var.zip(event.name.as_deref())).collect();
    for event in &log.events {
        let name = event.name.as_deref().or_else(|| names.get(&event.var?).copied());
        let delay = event.time.saturating_sub(std::mem::replace(&mut time, event.time));
        columns.iter_mut().zip(row(event, name, delay, &mut texts)).for_each(|((_, column), cell)| column.push(cell));
    }
    let about = json!({"program": log.start.program, "warning": log.damage, "sources": sources(log), "texts": texts.0});
    let data = format!("[{about},{}]", serde_json::to_string(&BTreeMap::from(columns)).unwrap_or_default());
    pages::assemble(
        include_str!("../../cli/page/trace.html"),
        &data,
        &[include_str!("../../cli/page/timeline.js"), include_str!("../../cli/page/trace.js")],
    )
}
