//! The live page: a page on loopback that asks, again and again, for what it is to show.
//!
//! A thread of its own checks the requests. The machine's thread answers them between two runs.

mod server;

use crossbeam_channel::Receiver;
use server::Question;
use situ::front::Machine;
use situ::front::audience::{Audience, Phase};
use std::time::Duration;

/// The questions that may wait for the machine's thread.
const BACKLOG: usize = 256;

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

pub struct Page {
    /// Its address, with the token.
    pub url: String,
    /// An address that leads there once.
    ticket: String,
    questions: Receiver<Question>,
    audience: Audience,
}

impl Page {
    pub fn open() -> Result<Page, String> {
        let (sender, questions) = crossbeam_channel::bounded(BACKLOG);
        let [url, ticket] = server::start(sender).map_err(|error| format!("cannot serve the live page: {error}"))?;
        Ok(Page { url, ticket, questions, audience: Audience::default() })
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
        let first = self.questions.recv_timeout(patience);
        for Question { path, body, reply } in first.into_iter().chain(self.questions.try_iter().take(BACKLOG)) {
            self.audience.ask(machine, &path, &body, phase, Box::new(|answer| _ = answer.map(|it| reply.send(it))));
        }
        self.audience.attend(machine, phase)
    }
}
