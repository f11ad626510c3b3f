//! The machine's side of the live page, whatever carries its questions.

use super::view;
use situ_runtime::{Instant, Machine};
use situ_stdlib::desktop::{self, Desktop};
use situ_stdlib::gallery::Gallery;
use std::time::Duration;

/// How long a question about the scene waits for it to change.
const HEARTBEAT: Duration = Duration::from_secs(1);
/// How long it waits for a busy program to rest, which is likely to be between two frames.
const FRAME: Duration = Duration::from_millis(30);

/// What the machine is doing while the page is answered.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    Busy,
    Idle,
    Ended,
}

/// Takes an answer, or nothing for a question that no page asks.
pub type Reply = Box<dyn FnOnce(Option<Vec<u8>>)>;

#[derive(Default)]
pub struct Audience {
    /// The questions about the scene that wait, each with when it came and what the page has seen.
    watchers: Vec<(Reply, Instant, u64)>,
    has_events: bool,
}

fn parse<T: serde::de::DeserializeOwned>(body: &[u8]) -> Option<T> {
    serde_json::from_slice(body).ok()
}

impl Audience {
    /// Takes what has been posted to a path, such as `/view`. No thread is running.
    pub fn ask(&mut self, machine: &mut Machine, path: &str, body: &[u8], phase: Phase, reply: Reply) {
        let answer = match (path, parse(body)) {
            ("/scene", Some(time)) => return self.watchers.push((reply, Instant::now(), time)),
            ("/view", _) => {
                parse(body).map(|wish| view::view(machine, &wish, phase == Phase::Ended).to_string().into())
            }
            ("/photo", _) => parse(body).and_then(|(id, time)| machine.extension::<Desktop>().scene.photo(id, time)),
            ("/events", _) => parse::<Vec<_>>(body).map(|events| {
                self.has_events = true;
                desktop::deliver(machine, &events);
                Vec::new()
            }),
            _ => None,
        };
        reply(answer)
    }

    /// Answers the questions about the scene that are due. Tells whether there have been events for the program.
    pub fn attend(&mut self, machine: &mut Machine, phase: Phase) -> bool {
        let (has_events, is_browsing) = (std::mem::take(&mut self.has_events), machine.extension::<Gallery>().is_open);
        let scene = &machine.extension::<Desktop>().scene;
        let is_due = |(_, since, time): &mut (Reply, Instant, u64)| match phase {
            _ if *time == scene.clock() => since.elapsed() >= HEARTBEAT,
            _ if has_events || phase == Phase::Busy => since.elapsed() >= FRAME,
            _ => true,
        };
        for (reply, _, time) in self.watchers.extract_if(.., is_due) {
            let mut changes = scene.since(time);
            changes["isBrowsing"] = is_browsing.into();
            reply(Some(changes.to_string().into()));
        }
        has_events
    }
}
