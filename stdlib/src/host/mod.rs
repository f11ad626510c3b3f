//! The side of whoever runs a machine: the command, the playground, the Rust API, or another machine.
//!
//! It gives a program its arguments, its output and leave to touch the world ([`Host`]), gets code into the machine
//! ([`load`], [`enter`]), runs it ([`Drive`]), and puts what goes wrong into words ([`report`]).

mod drive;
mod entry;
mod exceptions;
mod loading;
pub mod report;

pub use crate::system::browser::{flush_browser, poll_browser};
pub use crate::system::property::stored_property;
pub use drive::{Drive, GLANCE, Mishap, Next};
pub use entry::{Entered, Entry, enter};
pub use exceptions::{describe_exception, has_formatter};
pub use loading::{COMMAND_HEADER, Content, LoadError, Loaded, load, path_of, read};

use crate::platform;
use situ_lang::Diagnostic;
use situ_runtime::{Machine, Outcome, Pause, SpaceId};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::time::Duration;

/// Which Mozart a program was written for, where the two differ in ways that cannot hold at once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mozart {
    /// As `One`, but files, pipes and standard streams hold UTF-8 unless they are opened with `binary`.
    #[default]
    Either,
    /// Mozart 1.4, where a character in a file is a byte.
    One,
    /// Mozart 2, where it is too. `OS.getDir` leaves out `.` and `..`, the flag `write` creates and empties a file,
    /// `Value.toVirtualString` gives an atom, and `OS.rand` differs from run to run.
    Two,
}

/// A machine's [extension](Machine::extension) of this type is its host.
pub struct Host {
    /// The file that the program came from.
    pub program: String,
    /// What `Application.getArgs` parses.
    pub arguments: Vec<String>,
    /// Whether files, processes, sockets and the environment are denied.
    pub sandbox: bool,
    /// Whether standard input may be read even so.
    pub shares_input: bool,
    /// Which Mozart the library follows.
    pub mozart: Mozart,
    /// Standard output.
    pub output: Box<dyn Write>,
    /// Standard error.
    pub errors: Box<dyn Write>,
    /// Why standard output could not be written, which ends the program.
    pub output_error: Option<io::Error>,
}

impl Default for Host {
    fn default() -> Host {
        Host {
            program: String::new(),
            arguments: Vec::new(),
            sandbox: true,
            shares_input: false,
            mozart: Mozart::Either,
            output: Box::new(BufWriter::new(Patient(io::stdout()))),
            errors: Box::new(Patient(io::stderr())),
            output_error: None,
        }
    }
}

/// A stream that waits where it would block. Another process that shares it may have made it non-blocking.
struct Patient<W>(W);

impl<W: Write + IsTerminal> Patient<W> {
    fn retry<T>(&mut self, mut act: impl FnMut(&mut W) -> io::Result<T>) -> io::Result<T> {
        loop {
            match act(&mut self.0) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => std::thread::sleep(Duration::from_millis(1)),
                done => return done,
            }
        }
    }
}

impl<W: Write + IsTerminal> Write for Patient<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.retry(|stream| platform::write_standard(stream, bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.retry(Write::flush)
    }
}

impl Host {
    /// Writes to standard output, unless that has failed before.
    pub fn print(&mut self, bytes: &[u8]) {
        if self.output_error.is_none() {
            self.output_error = self.output.write_all(bytes).err();
        }
    }

    /// Writes out what standard output has buffered.
    pub fn flush(&mut self) {
        if self.output_error.is_none() {
            self.output_error = self.output.flush().err();
        }
    }

    /// Shows a message.
    pub fn say(&mut self, diagnostic: &Diagnostic) {
        self.complain(format!("{diagnostic}\n\n").as_bytes());
    }

    /// Writes to standard error, after all that went to standard output. There is nowhere to report a failure.
    pub fn complain(&mut self, bytes: &[u8]) {
        self.flush();
        let _ = self.errors.write_all(bytes).and_then(|()| self.errors.flush());
    }
}

/// Writes to standard output, after the browsed values that are complete.
pub(crate) fn print(machine: &mut Machine, bytes: &[u8]) -> Outcome<()> {
    poll_browser(machine);
    let host = machine.extension::<Host>();
    host.print(bytes);
    if host.output_error.is_some() { Err(machine.stop_with(Pause::Exit(1))) } else { Ok(()) }
}

/// Checks that the running thread is not in a space, from where nothing may be seen outside.
pub(crate) fn at_top_level(machine: &mut Machine) -> Outcome<()> {
    if machine.current_space() == SpaceId::ROOT { Ok(()) } else { Err(machine.global_state("io")) }
}

/// Checks that the running thread may use `what`: files, processes, sockets or the environment.
pub(crate) fn allow(machine: &mut Machine, what: &str) -> Outcome<()> {
    at_top_level(machine)?;
    if !machine.extension::<Host>().sandbox {
        return Ok(());
    }
    let what = machine.atom(what);
    Err(machine.raise("system", "sandbox", "denied", &[what]))
}
