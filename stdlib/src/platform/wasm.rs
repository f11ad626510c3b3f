//! WebAssembly, which has no files, processes or sockets.

use super::{Opening, Standard, Stream, unsupported};
use situ_runtime::Pollable;
use std::fs::Metadata;
use std::io::{self, SeekFrom, Write};
use std::process::{Child, Command, ExitStatus};
use std::time::Duration;

pub const PATH_SEPARATOR: u8 = b':';

pub fn describe(error: &io::Error) -> (i32, String) {
    (0, error.to_string())
}

pub fn bad_descriptor() -> io::Error {
    io::Error::other("Bad file descriptor")
}

pub fn too_many_descriptors() -> io::Error {
    io::Error::other("Too many open files")
}

pub fn number(_: &Stream) -> Option<i64> {
    None
}

pub fn read(socket: &Pollable, _: &mut [u8]) -> io::Result<usize> {
    match *socket {}
}

pub fn write(socket: &Pollable, _: &[u8]) -> io::Result<usize> {
    match *socket {}
}

pub(super) fn seek(socket: &Pollable, _: SeekFrom) -> io::Result<u64> {
    match *socket {}
}

pub fn open(_: &str, _: Opening) -> io::Result<Option<Stream>> {
    Err(unsupported("files"))
}

pub fn standard(_: Standard) -> io::Result<Stream> {
    Ok(Stream::Empty)
}

pub fn write_standard(stream: &mut impl Write, bytes: &[u8]) -> io::Result<usize> {
    stream.write(bytes)
}

pub fn make_directory(_: &str, _: u32) -> io::Result<()> {
    Err(unsupported("files"))
}

pub fn special_kind(_: &Metadata) -> Option<&'static str> {
    None
}

pub fn temporary_directory() -> io::Result<std::path::PathBuf> {
    Err(unsupported("files"))
}

pub fn names() -> [String; 5] {
    ["WebAssembly", "", "", "", std::env::consts::ARCH].map(String::from)
}

pub fn processor_time() -> Option<Duration> {
    None
}

pub fn socket_pair() -> io::Result<(Pollable, Pollable)> {
    Err(unsupported("other cores"))
}

pub fn process_id() -> io::Result<u32> {
    Err(unsupported("processes"))
}

pub fn shell(line: &str) -> Command {
    Command::new(line)
}

pub fn spawn_connected(_: Command) -> io::Result<(Child, Pollable)> {
    Err(unsupported("processes"))
}

pub fn raw_status(status: ExitStatus) -> i64 {
    status.code().unwrap_or(1).into()
}

pub fn kill(_: i32, _: &str) -> io::Result<bool> {
    Err(unsupported("processes"))
}
