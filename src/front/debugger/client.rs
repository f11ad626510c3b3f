//! The connection to the editor.

use crate::front::wire;
use crossbeam_channel::{Receiver, Sender};
use parking_lot::Mutex;
use serde::{Deserialize, de::DeserializeOwned};
use serde_json::{Value as Json, json};
use situ_runtime::Interrupt;
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::sync::Arc;

#[derive(Deserialize)]
pub struct Request {
    seq: i64,
    pub command: String,
    #[serde(default)]
    arguments: Json,
}

/// The body of a response, or why the request is refused.
pub type Answer = Result<Json, String>;

impl Request {
    pub fn arguments<T: DeserializeOwned>(&self) -> Result<T, String> {
        let arguments = if self.arguments.is_null() { &json!({}) } else { &self.arguments };
        T::deserialize(arguments).map_err(|error| format!("the arguments of `{}` are wrong: {error}", self.command))
    }
}

#[derive(Clone)]
pub struct Client {
    outbox: Outbox,
    /// It ends when the editor has gone.
    pub(super) requests: Receiver<Request>,
}

#[derive(Clone)]
struct Outbox(Arc<Mutex<Line>>);

struct Line {
    output: Box<dyn Write + Send>,
    /// The number of the last message.
    count: u64,
}

impl Outbox {
    /// If that fails, the editor has gone, and its requests end too.
    fn send(&self, mut message: Json) {
        let Line { output, count } = &mut *self.0.lock();
        *count += 1;
        message["seq"] = (*count).into();
        _ = wire::write(output, &message);
    }

    fn event(&self, event: &str, body: Json) {
        self.send(json!({ "type": "event", "event": event, "body": body }));
    }

    fn output(&self, category: &'static str) -> Output {
        Output { outbox: self.clone(), category, partial: Vec::new() }
    }

    fn pass_requests(&self, input: impl Read, requests: &Sender<Request>, interrupt: &Interrupt) {
        let mut input = BufReader::new(input);
        while let Ok(Some(message)) = wire::read(&mut input) {
            let request = |json| Request::deserialize(json).map_err(|error| format!("this is no request: {error}"));
            match message.and_then(request) {
                Ok(request) => {
                    let is_last = matches!(&*request.command, "disconnect" | "terminate");
                    _ = requests.send(request);
                    // The program may be in a long builtin.
                    is_last.then(|| interrupt.raise());
                }
                Err(reason) => _ = writeln!(self.output("console"), "{reason}"),
            }
        }
        interrupt.raise();
    }
}

impl Client {
    /// The interrupt is raised when the editor wants the program to end, or has gone.
    pub fn connect(
        input: impl Read + Send + 'static,
        output: impl Write + Send + 'static,
        interrupt: Interrupt,
    ) -> io::Result<Client> {
        let outbox = Outbox(Arc::new(Mutex::new(Line { output: Box::new(BufWriter::new(output)), count: 0 })));
        let ((sender, requests), reader) = (crossbeam_channel::unbounded(), outbox.clone());
        std::thread::Builder::new().spawn(move || reader.pass_requests(input, &sender, &interrupt))?;
        Ok(Client { outbox, requests })
    }

    /// Sends nothing from now on.
    pub(super) fn hang_up(&self) {
        self.outbox.0.lock().output = Box::new(io::sink());
    }

    pub(super) fn event(&self, event: &str, body: Json) {
        self.outbox.event(event, body);
    }

    pub(super) fn respond(&self, Request { seq, command, .. }: &Request, answer: Answer) {
        let mut response =
            json!({ "type": "response", "request_seq": seq, "command": command, "success": answer.is_ok() });
        match answer {
            Ok(body) => response["body"] = body,
            Err(reason) => response["message"] = reason.into(),
        }
        self.outbox.send(response);
    }

    /// Shows a line of the debugger's own.
    pub(super) fn remark(&self, text: &str) {
        _ = self.output("console").write_all(format!("{text}\n").as_bytes());
    }

    /// What is written to this becomes events.
    pub fn output(&self, category: &'static str) -> impl Write + use<> {
        self.outbox.output(category)
    }
}

/// Turns bytes into events.
struct Output {
    outbox: Outbox,
    category: &'static str,
    /// The start of a character whose other bytes have not been written.
    partial: Vec<u8>,
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.partial.extend(bytes);
        let last = self.partial.utf8_chunks().last().map_or(&[][..], |chunk| chunk.invalid());
        let is_unfinished = str::from_utf8(last).is_err_and(|error| error.error_len().is_none());
        let end = self.partial.len() - if is_unfinished { last.len() } else { 0 };
        let whole = Vec::from_iter(self.partial.drain(..end));
        if !whole.is_empty() {
            self.outbox
                .event("output", json!({ "category": self.category, "output": String::from_utf8_lossy(&whole) }));
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
