//! Reading entries in a thread of its own, so that the machine runs on while someone types.

use super::terminal::Terminal;
use crossbeam_channel::{Receiver, Sender, bounded};
use situ::front::{Host, source};
use std::io::{self, BufRead, IsTerminal};

pub enum Input {
    /// A whole entry or a command.
    Text(String),
    /// Ctrl-C at the prompt.
    Interrupt,
}

pub struct Reader {
    /// Asks for one input, and gives the variables to complete to.
    requests: Sender<Vec<String>>,
    inputs: Receiver<Input>,
    terminal: Option<Terminal>,
}

/// Whether some lines need no further one.
pub fn is_whole(text: &str) -> bool {
    text.trim_start().starts_with(':') || source::is_complete(text)
}

impl Reader {
    /// On a terminal, the host's output is made to go above the prompt.
    pub fn start(host: &mut Host) -> Reader {
        let ((requests, requested), (sender, inputs)) = (bounded::<Vec<String>>(1), bounded(1));
        let opened = (io::stdin().is_terminal() && io::stdout().is_terminal()).then(|| Terminal::open(host)).flatten();
        let (terminal, mut prompt) = opened.unzip();
        std::thread::spawn(move || {
            for names in requested {
                let input = prompt.as_mut().map_or_else(read_piped, |prompt| prompt.read(names));
                if input.is_none_or(|input| sender.send(input).is_err()) {
                    return;
                }
            }
        });
        Reader { requests, inputs, terminal }
    }

    pub fn is_terminal(&self) -> bool {
        self.terminal.is_some()
    }

    /// Asks for the next input, and returns where it will come.
    pub fn ask(&self, names: Vec<String>) -> &Receiver<Input> {
        self.terminal.iter().for_each(Terminal::end_line);
        _ = self.requests.send(names);
        &self.inputs
    }

    /// Leaves the terminal as it was found, even in the middle of a prompt.
    pub fn close(&self) {
        self.terminal.iter().for_each(Terminal::restore);
    }
}

fn read_piped() -> Option<Input> {
    let mut text = String::new();
    loop {
        let mut line = Vec::new();
        if io::stdin().lock().read_until(b'\n', &mut line).unwrap_or(0) == 0 {
            return (!text.trim().is_empty()).then_some(Input::Text(text));
        }
        text += &source::decode(&line);
        if is_whole(&text) && !text.trim().is_empty() {
            return Some(Input::Text(text));
        }
    }
}
