//! `situ trace summary`

use super::log::{Event, Kind, Log};
use rustc_hash::FxHashMap;
use situ_stdlib::host::report::{Waiter, find_cycle};
use std::collections::BTreeMap;
use std::fmt::Write;
use tiny_sort::stable::sort_by;

/// The rows of each table.
const ROWS: usize = 10;

/// How often something has happened, and for how many microseconds in all.
#[derive(Default)]
struct Tally(FxHashMap<String, (u64, u64)>);

impl Tally {
    fn add(&mut self, what: String, time: u64) {
        let (count, total) = self.0.entry(what).or_default();
        (*count, *total) = (*count + 1, total.saturating_add(time));
    }

    fn write(self, text: &mut String, title: &str, is_timed: bool) {
        let mut rows: Vec<(String, (u64, u64))> = self.0.into_iter().collect();
        sort_by(&mut rows, |left, right| right.1.0.cmp(&left.1.0).then_with(|| left.0.cmp(&right.0)));
        _ = writeln!(text, "\n{title}{}", if rows.is_empty() { ": none" } else { ":" });
        for (what, (count, time)) in rows.iter().take(ROWS) {
            let time = if is_timed { format!("{:12.3} ms", *time as f64 / 1000.0) } else { String::new() };
            _ = writeln!(text, "{count:9} ×{time}  {what}");
        }
        if rows.len() > ROWS {
            _ = writeln!(text, "{:9} more places", rows.len() - ROWS);
        }
    }
}

fn waiting(suspension: &Event) -> String {
    format!("{} waits for {}", suspension.place(), suspension.awaited())
}

/// Whether a thread has suspended where it did before, on a variable that it waited on then.
fn is_in_vain(before: &Event, again: &Event) -> bool {
    before.at == again.at && again.waits.iter().any(|wait| before.waits.iter().any(|old| old.var == wait.var))
}

pub fn render(log: &Log) -> String {
    let (mut waits, mut futile, mut left) = (Tally::default(), Tally::default(), Tally::default());
    let mut asleep = BTreeMap::<u64, &Event>::new();
    let mut woken = FxHashMap::<u64, (&Event, &Event)>::default();
    for (event, thread) in log.events.iter().filter_map(|event| Some((event, event.thread?))) {
        if matches!(event.kind, Kind::Bind | Kind::Space) {
            continue;
        }
        let (suspension, last_wake) = (asleep.remove(&thread), woken.remove(&thread));
        if let Some(suspension) = suspension {
            waits.add(waiting(suspension), event.time.saturating_sub(suspension.time));
        }
        match event.kind {
            Kind::Wake => woken.extend(suspension.map(|suspension| (thread, (suspension, event)))),
            Kind::Suspend => {
                asleep.insert(thread, event);
                if let Some((_, wake)) = last_wake.filter(|(before, _)| is_in_vain(before, event)) {
                    futile.add(format!("{}, after a wake-up from {}", waiting(event), wake.place()), 0);
                }
            }
            _ => {}
        }
    }
    for suspension in asleep.values() {
        waits.add(waiting(suspension), log.end().saturating_sub(suspension.time));
        left.add(waiting(suspension), 0);
    }

    let count = |kind: Kind| log.events.iter().filter(|event| event.kind == kind && event.thread.is_some()).count();
    let (threads, suspensions, wakes) = (count(Kind::Spawn), count(Kind::Suspend), count(Kind::Wake));
    let mut text = format!("{}: {threads} threads, {suspensions} suspensions, {wakes} wake-ups\n", log.start.program);
    waits.write(&mut text, "Where threads wait most", true);
    futile.write(&mut text, "Wake-ups that led straight to another suspension", false);
    left.write(&mut text, "Still blocked at the end", false);

    let blocked: Vec<(u64, &Event)> = asleep.into_iter().collect();
    let waiter = |(_, event): &(u64, &Event)| Waiter {
        waits: event.waits.iter().map(|wait| wait.var).collect(),
        holds: event.holds.to_vec(),
    };
    if let Some(cycle) = find_cycle(&blocked.iter().map(waiter).collect::<Vec<_>>(), 0..blocked.len()) {
        _ = writeln!(
            text,
            "\nA cycle of {} threads, each waiting for a variable that the next might bind:",
            cycle.len()
        );
        for (thread, suspension) in cycle.iter().take(ROWS).map(|&index| blocked[index]) {
            _ = writeln!(text, "  thread {thread} at {}", waiting(suspension));
        }
    }
    // A name in a log may hold anything, and must not steer the terminal.
    text.replace(|character: char| character.is_control() && character != '\n', "\u{fffd}")
}
