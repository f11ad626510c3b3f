//! `situ dap`
//!
//! The debugger takes standard input and output for itself. The program, and any process that it starts, get others in
//! their place, and what they write becomes events.

use crate::console::{Console, INTERRUPT};
use crate::manner::Manner;
use crate::platform::NULL;
use crossbeam_channel::Receiver;
use filedescriptor::{AsRawFileDescriptor, FileDescriptor, StdioDescriptor};
use situ::front::debugger::{self, Client, Setting};
use std::fs::File;
use std::io::{self, Write};
use std::process::ExitCode;
use std::time::Duration;

/// How long the end of a program waits for what the processes that it has started still write.
const LAST_WORDS: Duration = Duration::from_millis(200);

pub fn main(manner: Manner) -> ExitCode {
    let (client, piping) = match take_streams() {
        Ok(taken) => taken,
        Err(error) => return crate::refuse(format!("cannot take over the standard streams: {error}")),
    };
    let setting = Setting {
        options: manner.options(INTERRUPT.clone(), None),
        mozart: manner.dialect.mozart(),
        sandbox: false,
        give_input: |file| redirect(StdioDescriptor::Stdin, file).map(drop),
    };
    debugger::serve(&client, setting, Console::new(manner.windows(false)), || drain(&piping));
    ExitCode::SUCCESS
}

/// The receiver ends when the program's streams have been read to their ends.
fn take_streams() -> io::Result<(Client, Receiver<()>)> {
    let ((stdout, to_stdout), (stderr, to_stderr)) = (io::pipe()?, io::pipe()?);
    let input = redirect(StdioDescriptor::Stdin, &File::open(NULL)?)?;
    let client = Client::connect(input, redirect(StdioDescriptor::Stdout, &to_stdout)?, INTERRUPT.clone())?;
    let (is_piping, piping) = crossbeam_channel::bounded(0);
    for (mut pipe, category) in [(stdout, "stdout"), (stderr, "stderr")] {
        let (mut output, is_piping) = (client.output(category), is_piping.clone());
        std::thread::Builder::new().spawn(move || io::copy(&mut pipe, &mut output).map(|_| drop(is_piping)))?;
    }
    redirect(StdioDescriptor::Stderr, &to_stderr)?;
    Ok((client, piping))
}

/// Sends on all that has been written to the standard streams so far, and nothing after it.
fn drain(piping: &Receiver<()>) {
    if let Ok(null) = File::create(NULL) {
        _ = (io::stdout().flush(), redirect(StdioDescriptor::Stdout, &null), redirect(StdioDescriptor::Stderr, &null));
        _ = piping.recv_timeout(LAST_WORDS);
    }
}

/// Gives what the stream was before.
fn redirect(stream: StdioDescriptor, to: &impl AsRawFileDescriptor) -> io::Result<FileDescriptor> {
    FileDescriptor::redirect_stdio(to, stream).map_err(io::Error::other)
}
