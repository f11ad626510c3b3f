//! The live page: a page on loopback that asks, again and again, for what it is to show.
//!
//! A thread of its own checks the requests. The machine's thread answers them between two runs.

mod server;
mod view;

use crossbeam_channel::Receiver;
use server::Question;
use situ_runtime::Machine;
use situ_stdlib::desktop::{self, Desktop};
use situ_stdlib::window::Window;
use std::time::{Duration, Instant};

/// The questions that may wait for the machine's thread.
const BACKLOG: usize = 256;
/// How long a question about the scene waits for it to change.
const HEARTBEAT: Duration = Duration::from_secs(1);
/// How long it waits for a busy program to rest, which is likely to be between two frames.
const FRAME: Duration = Duration::from_millis(30);

/// What is done when a program first shows a window.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Windows {
    /// Serve the live page, and open it in a browser
    Open,
    /// Serve the live page, and print its address
    Serve,
    /// Show nothing, and end when nothing can run
    None,
}

/// What the machine is doing while the page is answered.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    Busy,
    Idle,
    Ended,
}

pub struct Page {
    /// Its address, with the token.
    pub url: String,
    /// An address that leads there once.
    ticket: String,
    questions: Receiver<Question>,
    /// The questions about the scene that wait, each with when it came and what the page has seen.
    watchers: Vec<(Question, Instant, u64)>,
}

fn page() -> String {
    crate::page::assemble(include_str!("../page/live.html"), "null", &[include_str!("../page/live.js")])
}

impl Page {
    pub fn open() -> Result<Page, String> {
        let (sender, questions) = crossbeam_channel::bounded(BACKLOG);
        let [url, ticket] = server::start(sender).map_err(|error| format!("cannot serve the live page: {error}"))?;
        Ok(Page { url, ticket, questions, watchers: Vec::new() })
    }

    /// Opens the user's browser, if there is one. The address has been printed for when there is not.
    pub fn launch_browser(&self) {
        let has = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
        if has("BROWSER") {
            _ = open::with_detached(&self.ticket, std::env::var("BROWSER").unwrap_or_default());
        } else if cfg!(any(windows, target_os = "macos")) || has("DISPLAY") || has("WAYLAND_DISPLAY") {
            _ = open::that_detached(&self.ticket);
        }
    }

    /// Answers the questions that have come, or that come in time. Tells whether there were events for the program.
    pub fn answer(&mut self, machine: &mut Machine, patience: Duration, phase: Phase) -> bool {
        let (first, mut has_events) = (self.questions.recv_timeout(patience), false);
        for question in first.into_iter().chain(self.questions.try_iter().take(BACKLOG)) {
            let body = &question.body;
            let answer = match &*question.path {
                "/view" => parse(body).map(|wish| view::view(machine, &wish, phase == Phase::Ended).to_string().into()),
                "/photo" => parse(body).and_then(|(id, time)| machine.extension::<Desktop>().scene.photo(id, time)),
                "/events" => parse::<Vec<_>>(body).map(|events| {
                    has_events = true;
                    desktop::deliver(machine, &events);
                    Vec::new()
                }),
                "/scene" => {
                    self.watchers.extend(parse(body).map(|time| (question, Instant::now(), time)));
                    continue;
                }
                _ => None,
            };
            answer.map(|answer| question.reply.send(answer));
        }
        self.show_scene(machine, if has_events { Phase::Busy } else { phase });
        has_events
    }

    fn show_scene(&mut self, machine: &mut Machine, phase: Phase) {
        let is_browsing = machine.extension::<Window>().is_open;
        let scene = &machine.extension::<Desktop>().scene;
        let is_due = |(_, since, time): &mut (Question, Instant, u64)| match phase {
            _ if *time == scene.clock() => since.elapsed() >= HEARTBEAT,
            Phase::Busy => since.elapsed() >= FRAME,
            Phase::Idle | Phase::Ended => true,
        };
        for (question, _, time) in self.watchers.extract_if(.., is_due) {
            let mut changes = scene.since(time);
            changes["isBrowsing"] = is_browsing.into();
            _ = question.reply.send(changes.to_string().into());
        }
    }
}

fn parse<T: serde::de::DeserializeOwned>(body: &[u8]) -> Option<T> {
    serde_json::from_slice(body).ok()
}
