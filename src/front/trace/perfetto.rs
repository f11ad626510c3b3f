//! `situ trace perfetto`: a track for each thread, with a slice for each stretch awake or asleep.
//!
//! An arrow needs a slice at both ends, so a tell and its wake-up each get one that takes no time.

use super::log::{Event, Kind, Log};
use serde_json::{Value, json};
use std::collections::BTreeMap;

fn slice(thread: u64, from: &Event, to: u64) -> Value {
    let name = if from.kind == Kind::Suspend { format!("waits for {}", from.awaited()) } else { "awake".into() };
    let args = json!({"at": from.at, "space": from.space});
    json!({"ph": "X", "pid": 1, "tid": thread, "name": name, "ts": from.time, "dur": to.saturating_sub(from.time), "args": args})
}

/// The track of spaces, and of tells that no thread has made. Perfetto takes the id 0 for that of the process, 1.
const STORE: u64 = i32::MAX as u64;

pub fn render(log: &Log) -> String {
    let (mut text, mut open) = (String::from("{\"traceEvents\":[\n"), BTreeMap::<u64, &Event>::new());
    let mut put = |record: Value| text.extend([&record.to_string(), ",\n"]);
    let track = |thread: u64, name: String| json!({"ph": "M", "pid": 1, "tid": thread, "name": "thread_name", "args": {"name": name}});
    for (number, event) in log.events.iter().enumerate() {
        let mark = |thread: u64, name: String| json!({"ph": "X", "pid": 1, "tid": thread, "name": name, "ts": event.time, "dur": 0, "args": {"at": event.at}});
        let (thread, name) = (event.thread.unwrap_or(STORE), event.name.as_deref().unwrap_or("a variable"));
        if thread != STORE && !matches!(event.kind, Kind::Bind | Kind::Space) {
            open.remove(&thread).into_iter().for_each(|from| put(slice(thread, from, event.time)));
            open.extend((event.kind != Kind::End).then_some((thread, event)));
        }
        match event.kind {
            Kind::Spawn => put(track(thread, format!("thread {thread}, from {}", event.place()))),
            Kind::Wake => {
                let (teller, cause) = (event.by.unwrap_or(STORE), event.cause.as_deref().unwrap_or_default());
                put(mark(teller, format!("tells {name} ({cause})")));
                put(
                    json!({"ph": "s", "pid": 1, "tid": teller, "cat": "wake", "name": cause, "id": number, "ts": event.time}),
                );
                put(mark(
                    thread,
                    if thread == STORE { format!("space {} is revisited", event.space) } else { "wakes".into() },
                ));
                put(
                    json!({"ph": "f", "bp": "e", "pid": 1, "tid": thread, "cat": "wake", "name": cause, "id": number, "ts": event.time}),
                );
            }
            Kind::Bind => put(mark(thread, format!("space {} binds {name}", event.space))),
            Kind::Space => {
                put(mark(STORE, format!("space {}: {}", event.space, event.change.as_deref().unwrap_or_default())))
            }
            Kind::End | Kind::Suspend => {}
        }
    }
    open.into_iter().for_each(|(thread, from)| put(slice(thread, from, log.end())));
    format!("{text}{}\n]}}\n", track(STORE, "the store".into()))
}
