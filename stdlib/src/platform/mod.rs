//! What differs between systems. Each file gives the same functions, and refuses what its system cannot do.
//!
//! A machine can wait only for what is [`Pollable`]. So a stream that may block and is not, as a pipe on Windows or a
//! terminal on macOS, is copied to a socket by a thread.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
#[cfg_attr(not(any(unix, windows)), path = "wasm.rs")]
mod system;

pub use system::*;

use situ_runtime::Pollable;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::rc::Rc;

/// What a descriptor stands for.
#[derive(Clone)]
#[cfg_attr(not(windows), expect(dead_code, reason = "only Windows has all three"))]
pub enum Stream {
    Polled(Rc<Pollable>),
    /// It never blocks for long.
    File(Rc<File>),
    /// It is at its end, and cannot be written.
    Empty,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standard {
    Input,
    Output,
    Errors,
}

/// The flags of `OS.open`, and the permissions of a new file.
#[derive(Clone, Copy, Default)]
#[cfg_attr(not(unix), allow(dead_code, reason = "some mean nothing there"))]
pub struct Opening {
    pub reads: bool,
    pub writes: bool,
    pub appends: bool,
    pub creates: bool,
    pub is_exclusive: bool,
    pub truncates: bool,
    pub does_not_block: bool,
    pub is_synchronous: bool,
    pub is_not_controlling: bool,
    pub mode: u32,
}

#[cfg(not(unix))]
pub fn unsupported(what: &str) -> io::Error {
    io::Error::new(io::ErrorKind::Unsupported, format!("This system has no {what}"))
}

impl Stream {
    pub fn pollable(&self) -> Option<&Rc<Pollable>> {
        if let Stream::Polled(pollable) = self { Some(pollable) } else { None }
    }

    pub fn read(&self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Stream::Polled(pollable) => read(pollable, buffer),
            Stream::File(file) => (&**file).read(buffer),
            Stream::Empty => Ok(0),
        }
    }

    /// Once it is ready, this does not block.
    pub fn write(&self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Stream::Polled(pollable) => write(pollable, bytes),
            Stream::File(file) => (&**file).write(bytes),
            Stream::Empty => Err(io::ErrorKind::BrokenPipe.into()),
        }
    }

    pub fn seek(&self, target: SeekFrom) -> io::Result<u64> {
        match self {
            Stream::Polled(pollable) => seek(pollable, target),
            Stream::File(file) => (&**file).seek(target),
            Stream::Empty => Err(io::ErrorKind::NotSeekable.into()),
        }
    }
}

/// A socket with all that standard input gives. There is one for the process, as its thread reads ahead.
#[cfg(any(unix, windows))]
fn bridged_input() -> io::Result<Stream> {
    static BRIDGE: parking_lot::Mutex<Option<Pollable>> = parking_lot::Mutex::new(None);
    let mut bridge = BRIDGE.lock();
    let socket = match bridge.take() {
        Some(socket) => socket,
        None => bridge_from(io::stdin())?,
    };
    Ok(Stream::Polled(bridge.insert(socket).try_clone()?.into()))
}

#[cfg(any(unix, windows))]
fn bridge_from(mut source: impl Read + Send + 'static) -> io::Result<Pollable> {
    let (ours, mut theirs) = stream_pair()?;
    std::thread::Builder::new().spawn(move || io::copy(&mut source, &mut theirs))?;
    Ok(ours.into())
}

/// Two connected sockets.
#[cfg(any(unix, windows))]
pub fn socket_pair() -> io::Result<(Pollable, Pollable)> {
    stream_pair().map(|(one, other)| (one.into(), other.into()))
}
