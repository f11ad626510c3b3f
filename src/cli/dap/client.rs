//! The connection to the editor.
//!
//! It takes standard input and output for itself. The program, and any process that it starts, get others in their place,
//! and what they write becomes events.

use crate::console::INTERRUPT;
use crate::platform::NULL;
use crossbeam_channel::{Receiver, Sender};
use filedescriptor::{AsRawFileDescriptor, FileDescriptor, StdioDescriptor};
use parking_lot::Mutex;
use serde::{Deserialize, de::DeserializeOwned};
use serde_json::{Value as Json, json};
use situ::front::wire;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Write};
use std::sync::Arc;
use std::time::Duration;

/// How long the end of a program waits for what the processes that it has started still write.
const LAST_WORDS: Duration = Duration::from_millis(200);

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
    pub requests: Receiver<Request>,
    /// It ends when the pipes have been read to their ends.
    piping: Receiver<()>,
}

/// With the number of the last message.
#[derive(Clone)]
struct Outbox(Arc<Mutex<(BufWriter<FileDescriptor>, u64)>>);

impl Outbox {
    /// If that fails, the editor has gone, and its requests end too.
    fn send(&self, mut message: Json) {
        let (file, count) = &mut *self.0.lock();
        *count += 1;
        message["seq"] = (*count).into();
        _ = wire::write(file, &message);
    }

    fn event(&self, event: &str, body: Json) {
        self.send(json!({ "type": "event", "event": event, "body": body }));
    }

    fn output(&self, category: &'static str) -> Output {
        Output { outbox: self.clone(), category, partial: Vec::new() }
    }

    fn pass_requests(&self, input: FileDescriptor, requests: &Sender<Request>) {
        let mut input = BufReader::new(input);
        while let Ok(Some(message)) = wire::read(&mut input) {
            let request = |json| Request::deserialize(json).map_err(|error| format!("this is no request: {error}"));
            match message.and_then(request) {
                Ok(request) => {
                    let is_last = matches!(&*request.command, "disconnect" | "terminate");
                    _ = requests.send(request);
                    // The program may be in a long builtin.
                    is_last.then(|| INTERRUPT.raise());
                }
                Err(reason) => _ = writeln!(self.output("console"), "{reason}"),
            }
        }
        INTERRUPT.raise();
    }
}

impl Client {
    pub fn connect() -> io::Result<Client> {
        let ((stdout, to_stdout), (stderr, to_stderr)) = (io::pipe()?, io::pipe()?);
        let (input, output) = (give_input(&File::open(NULL)?)?, redirect(StdioDescriptor::Stdout, &to_stdout)?);
        let outbox = Outbox(Arc::new(Mutex::new((BufWriter::new(output), 0))));
        let ((sender, requests), (is_piping, piping)) = (crossbeam_channel::unbounded(), crossbeam_channel::bounded(0));
        for (mut pipe, category) in [(stdout, "stdout"), (stderr, "stderr")] {
            let (mut output, is_piping) = (outbox.output(category), is_piping.clone());
            std::thread::Builder::new().spawn(move || io::copy(&mut pipe, &mut output).map(|_| drop(is_piping)))?;
        }
        let reader = outbox.clone();
        std::thread::Builder::new().spawn(move || reader.pass_requests(input, &sender))?;
        redirect(StdioDescriptor::Stderr, &to_stderr)?;
        Ok(Client { outbox, requests, piping })
    }

    /// Sends on all that has been written to the standard streams so far, and nothing after it.
    pub fn drain(&self) {
        if let Ok(null) = File::create(NULL) {
            _ = (
                io::stdout().flush(),
                redirect(StdioDescriptor::Stdout, &null),
                redirect(StdioDescriptor::Stderr, &null),
            );
            _ = self.piping.recv_timeout(LAST_WORDS);
        }
    }

    pub fn event(&self, event: &str, body: Json) {
        self.outbox.event(event, body);
    }

    pub fn respond(&self, Request { seq, command, .. }: &Request, answer: Answer) {
        let mut response =
            json!({ "type": "response", "request_seq": seq, "command": command, "success": answer.is_ok() });
        match answer {
            Ok(body) => response["body"] = body,
            Err(reason) => response["message"] = reason.into(),
        }
        self.outbox.send(response);
    }

    /// Shows a line of the debugger's own.
    pub fn remark(&self, text: &str) {
        _ = self.output("console").write_all(format!("{text}\n").as_bytes());
    }

    pub fn output(&self, category: &'static str) -> Output {
        self.outbox.output(category)
    }
}

/// Gives what the stream was before.
fn redirect(stream: StdioDescriptor, to: &impl AsRawFileDescriptor) -> io::Result<FileDescriptor> {
    FileDescriptor::redirect_stdio(to, stream).map_err(io::Error::other)
}

/// Makes a file the program's standard input.
pub fn give_input(file: &File) -> io::Result<FileDescriptor> {
    redirect(StdioDescriptor::Stdin, file)
}

/// Turns bytes into events.
pub struct Output {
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
