//! The live page: a page on loopback that asks, again and again, for what it is to show.
//!
//! A thread of its own checks the requests. The machine's thread answers them between two runs.

mod server;
mod view;

use crossbeam_channel::Receiver;
use server::Question;
use situ_runtime::Machine;
use situ_stdlib::window::Window;
use std::time::Duration;

/// The questions that may wait for the machine's thread.
const BACKLOG: usize = 256;

pub struct Page {
    /// Its address, with the token.
    pub url: String,
    questions: Receiver<Question>,
}

fn page() -> String {
    crate::page::assemble(include_str!("../page/live.html"), "null", &[include_str!("../page/live.js")])
}

impl Page {
    /// From now on, what the machine browses and explores goes to the page.
    pub fn open(machine: &mut Machine) -> Result<Page, String> {
        let (sender, questions) = crossbeam_channel::bounded(BACKLOG);
        let url = server::start(sender).map_err(|error| format!("cannot serve the live page: {error}"))?;
        machine.extension::<Window>().is_open = true;
        Ok(Page { url, questions })
    }

    /// Answers the questions that have come, or that come in time.
    pub fn answer(&self, machine: &mut Machine, patience: Duration, has_ended: bool) {
        let first = self.questions.recv_timeout(patience);
        for Question { path, body, reply } in first.into_iter().chain(self.questions.try_iter().take(BACKLOG)) {
            if let ("/view", Ok(wish)) = (&*path, serde_json::from_slice(&body)) {
                _ = reply.send(view::view(machine, &wish, has_ended).to_string().into());
            }
        }
    }
}
