//! `OS`: reading and writing through descriptors. A descriptor that is not ready suspends one thread.
//!
//! A program can use only the standard streams and the descriptors that it was given here. One in text mode reads and writes UTF-8, and reads
//! any other byte as the character of that number. One in binary mode has a character per byte.

use super::os::{failure, failure_on, permissions};
use crate::arguments::{Atom, ByteString, Det, choose};
use crate::{Host, Mozart, host};
use rustc_hash::FxHashMap;
use rustix::fs::{FileType, OFlags, SeekFrom};
use rustix::io::Errno;
use situ_lang::{Diagnostic, Severity};
use situ_runtime::{Argument, Builtin, Interest, Machine, Native, Outcome, Value, builtins};
use std::io;
use std::os::fd::{AsFd, AsRawFd, OwnedFd};
use std::rc::Rc;
use std::time::Duration;

pub(super) const BUILTINS: &[Builtin] = builtins! {
    "OS.open" => open,
    "OS.fileDesc" => standard,
    // `{OS.close Descriptor}`: closes a file or a socket.
    "OS.close" => close,
    "OS.lSeek" => seek,
    // `{OS.deSelect Descriptor}`: wakes the threads that wait for a descriptor.
    "OS.deSelect" => |machine: &mut Machine, descriptor: Descriptor| machine.unwatch(&descriptor.file),
    // `{OS.readSelect Descriptor}`: waits until `read` would not wait.
    "OS.readSelect" => |machine: &mut Machine, descriptor: Descriptor| descriptor.await_ready(machine, Interest::Read),
    // `{OS.acceptSelect Socket}`: waits until `accept` would not wait.
    "OS.acceptSelect" => |machine: &mut Machine, descriptor: Descriptor| descriptor.await_ready(machine, Interest::Read),
    // `{OS.writeSelect Descriptor}`: waits until `write` would not wait.
    "OS.writeSelect" => |machine: &mut Machine, descriptor: Descriptor| descriptor.await_ready(machine, Interest::Write),
    "Native.makeBinary" => |machine: &mut Machine, descriptor: Descriptor| descriptor.change(machine, |kept| kept.is_binary = true),
    "Native.whenReadable" => |machine: &mut Machine, descriptor: Descriptor| machine.when_ready(&descriptor.file, Interest::Read),
    "Native.read" => read,
    "Native.encode" => encode,
    "Native.write" => write,
};

/// The most bytes of one read.
const MAX_READ: usize = 1 << 16;
/// The most descriptors of a program in the sandbox, which must leave some to its host.
const MAX_IN_SANDBOX: usize = 64;
/// What a pipe that is ready takes without blocking.
const PIPE_CHUNK: usize = 512;
/// How long a writer waits before it looks again for the reader of a FIFO.
const FIFO_PAUSE: Duration = Duration::from_millis(10);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// A file or a pipe, which is in text mode unless the program follows one Mozart.
    File,
    Socket,
    /// What it writes goes to the host, in order with `System`'s output.
    Output,
    Errors,
}

#[derive(Clone)]
pub(super) struct Descriptor {
    pub file: Rc<OwnedFd>,
    number: i64,
    role: Role,
    is_binary: bool,
    /// The path that it was opened by, for messages.
    path: Option<Rc<str>>,
    /// The start of a character whose other bytes have not been read.
    partial: Vec<u8>,
}

/// By number, and whether text mode has been warned of.
#[derive(Default)]
struct Descriptors(FxHashMap<i64, Descriptor>, bool);

/// In the order of their numbers.
const STREAMS: [(&str, Role); 3] =
    [("STDIN_FILENO", Role::File), ("STDOUT_FILENO", Role::Output), ("STDERR_FILENO", Role::Errors)];

impl Argument for Descriptor {
    fn take(machine: &mut Machine, value: Value) -> Outcome<Descriptor> {
        let number = i64::take(machine, value)?;
        host::at_top_level(machine)?;
        if let Some(known) = machine.extension::<Descriptors>().0.get(&number) {
            return Ok(known.clone());
        }
        let Some(&role) = STREAMS.get(number as usize).map(|(_, role)| role) else {
            return Err(failure_on(machine, "access", &format!("descriptor {number}"), Errno::BADF));
        };
        let file = duplicate(machine, role)?;
        Ok(Descriptor::keep(machine, number, file, role))
    }
}

impl Descriptor {
    /// Gives the program a descriptor, and returns its number.
    pub fn register(machine: &mut Machine, file: OwnedFd, role: Role) -> i64 {
        Descriptor::keep(machine, file.as_raw_fd().into(), file, role).number
    }

    fn keep(machine: &mut Machine, number: i64, file: OwnedFd, role: Role) -> Descriptor {
        let is_binary = role == Role::Socket || machine.extension::<Host>().mozart != Mozart::Either;
        let descriptor = Descriptor { file: Rc::new(file), number, role, is_binary, path: None, partial: Vec::new() };
        machine.extension::<Descriptors>().0.insert(number, descriptor.clone());
        descriptor
    }

    fn change(&self, machine: &mut Machine, change: impl FnOnce(&mut Descriptor)) {
        machine.extension::<Descriptors>().0.entry(self.number).and_modify(change);
    }

    /// Says once that text mode may have changed some bytes.
    fn warn(&self, machine: &mut Machine, problem: &str) {
        if !std::mem::replace(&mut machine.extension::<Descriptors>().1, true) {
            let warning = Diagnostic {
                severity: Severity::Warning,
                notes: vec![
                    "for bytes, open it with the flag `binary`, or run with `--mozart 1` or `--mozart 2`".into(),
                ],
                ..Diagnostic::error(format!("{} {problem}", self.path.as_deref().unwrap_or("a stream")))
            };
            machine.extension::<Host>().complain(format!("{warning}\n\n").as_bytes());
        }
    }

    pub fn await_ready(&self, machine: &mut Machine, interest: Interest) -> Outcome<()> {
        let ready = machine.when_ready(&self.file, interest);
        machine.determined(ready).map(drop)
    }

    /// Does something once the descriptor is ready for it.
    pub fn attempt<T>(
        &self,
        machine: &mut Machine,
        operation: &str,
        interest: Interest,
        mut act: impl FnMut(&OwnedFd) -> Result<T, Errno>,
    ) -> Outcome<T> {
        loop {
            self.await_ready(machine, interest)?;
            match act(&self.file) {
                Err(Errno::AGAIN | Errno::INTR) => {}
                Err(error) => return Err(failure_on(machine, operation, self.path.as_deref().unwrap_or(""), error)),
                Ok(done) => return Ok(done),
            }
        }
    }

    fn keep_partial(&self, machine: &mut Machine, partial: &[u8]) {
        self.change(machine, |kept| kept.partial = partial.into());
    }
}

/// `{OS.open Path Flags Mode ?Descriptor}`: opens a file.
fn open(machine: &mut Machine, path: String, names: Vec<Atom>, mode: Vec<Atom>) -> Outcome<i64> {
    #[rustfmt::skip]
    let known = [
        ("O_RDONLY", OFlags::RDONLY), ("O_WRONLY", OFlags::WRONLY), ("O_RDWR", OFlags::RDWR),
        ("O_APPEND", OFlags::APPEND), ("O_CREAT", OFlags::CREATE), ("O_EXCL", OFlags::EXCL), ("O_TRUNC", OFlags::TRUNC),
        ("O_NOCCTY", OFlags::NOCTTY), ("O_NONBLOCK", OFlags::NONBLOCK), ("O_SYNC", OFlags::SYNC),
        ("O_TEXT", OFlags::empty()), ("O_BINARY", OFlags::empty()),
    ];
    let flags: OFlags =
        names.iter().map(|name| choose(machine, name, &known, "Flag such as 'O_RDONLY'")).collect::<Outcome<_>>()?;
    let mode = permissions(machine, &mode)?;
    host::allow(machine, "files")?;
    // Opening a FIFO would wait for its other end, and every thread with it.
    let is_fifo = rustix::fs::stat(&path).is_ok_and(|stat| FileType::from_raw_mode(stat.st_mode) == FileType::Fifo);
    let flags = flags | OFlags::CLOEXEC | if is_fifo { OFlags::NONBLOCK } else { OFlags::empty() };
    let file = match rustix::fs::open(&path, flags, mode) {
        Err(Errno::NXIO) if is_fifo => {
            let pause = machine.alarm(FIFO_PAUSE);
            return machine.determined(pause).map(|_| -1);
        }
        opened => opened.map_err(|error| failure_on(machine, "open", &path, error))?,
    };
    let descriptor = Descriptor::keep(machine, file.as_raw_fd().into(), file, Role::File);
    descriptor.change(machine, |opened| {
        opened.is_binary |= names.iter().any(|Atom(name)| name == "O_BINARY");
        opened.path = Some(path.into());
    });
    Ok(descriptor.number)
}

/// `{OS.fileDesc Name ?Descriptor}`: a duplicate of `'STDIN_FILENO'`, `'STDOUT_FILENO'` or `'STDERR_FILENO'`.
fn standard(machine: &mut Machine, name: Atom) -> Outcome<i64> {
    host::at_top_level(machine)?;
    let role = choose(machine, &name, &STREAMS, "Standard stream such as 'STDIN_FILENO'")?;
    duplicate(machine, role).map(|file| Descriptor::register(machine, file, role))
}

fn duplicate(machine: &mut Machine, role: Role) -> Outcome<OwnedFd> {
    if role == Role::File && !machine.extension::<Host>().shares_input {
        host::allow(machine, "files")?;
    }
    if machine.extension::<Host>().sandbox && machine.extension::<Descriptors>().0.len() >= MAX_IN_SANDBOX {
        return Err(failure(machine, "dup", Errno::MFILE));
    }
    let file = match role {
        Role::Output => io::stdout().as_fd().try_clone_to_owned(),
        Role::Errors => io::stderr().as_fd().try_clone_to_owned(),
        _ => io::stdin().as_fd().try_clone_to_owned(),
    };
    file.map_err(|error| failure(machine, "dup", error))
}

fn close(machine: &mut Machine, descriptor: Descriptor) {
    machine.unwatch(&descriptor.file);
    machine.extension::<Descriptors>().0.remove(&descriptor.number);
}

/// `{OS.lSeek Descriptor Offset Whence ?Position}`: moves within a file, by bytes. `Whence` may also come first.
fn seek(machine: &mut Machine, descriptor: Descriptor, Det(first): Det, Det(second): Det) -> Outcome<i64> {
    let (offset, whence) = if first.is_literal() { (second, first) } else { (first, second) };
    let (offset, whence) = (i64::take(machine, offset)?, Atom::take(machine, whence)?);
    host::allow(machine, "files")?;
    let here = SeekFrom::Current(offset - descriptor.partial.len() as i64);
    let origins =
        [("SEEK_SET", SeekFrom::Start(offset as u64)), ("SEEK_CUR", here), ("SEEK_END", SeekFrom::End(offset))];
    let target = choose(machine, &whence, &origins, "'SEEK_SET', 'SEEK_CUR' or 'SEEK_END'")?;
    let position = rustix::fs::seek(&descriptor.file, target).map_err(|error| failure(machine, "lseek", error))?;
    descriptor.keep_partial(machine, &[]);
    Ok(position as i64)
}

/// The characters of some bytes, and the bytes at their end that may yet become one.
fn decode(bytes: &[u8], is_last: bool) -> (String, &[u8]) {
    let (mut text, mut used) = (String::new(), 0);
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        used += chunk.valid().len() + chunk.invalid().len();
        if used == bytes.len()
            && !is_last
            && str::from_utf8(chunk.invalid()).is_err_and(|error| error.error_len().is_none())
        {
            return (text, chunk.invalid());
        }
        text.extend(chunk.invalid().iter().map(|&byte| char::from(byte)));
    }
    (text, &[])
}

/// `{Native.read Descriptor MostBytes Tail ?String#Length}`. The length is 0 only at the end, or if `MostBytes` is.
fn read(machine: &mut Machine, mut descriptor: Descriptor, most: usize, tail: Value) -> Outcome<(Value, usize)> {
    if matches!(descriptor.role, Role::Output | Role::Errors) {
        return Err(failure(machine, "read", Errno::BADF));
    }
    let mut buffer = vec![0; most.min(MAX_READ)];
    loop {
        let count = descriptor.attempt(machine, "read", Interest::Read, |file| rustix::io::read(file, &mut buffer))?;
        let bytes = [&descriptor.partial, &buffer[..count]].concat();
        let (text, partial) = match descriptor.is_binary {
            true => (bytes.iter().map(|&byte| char::from(byte)).collect(), &[][..]),
            false => decode(&bytes, count == 0),
        };
        if !descriptor.is_binary && text.len() + partial.len() != bytes.len() {
            descriptor.warn(machine, "is read as text, and is not UTF-8");
        }
        descriptor.keep_partial(machine, partial);
        if count == 0 || !text.is_empty() {
            return Ok((
                machine.list_with_tail(text.chars().map(|character| Value::small(character as i64)), tail),
                text.chars().count(),
            ));
        }
        descriptor.partial = partial.into();
    }
}

/// `{Native.encode Descriptor Text ?Bytes#Length}`. A byte string is written as it is.
fn encode(machine: &mut Machine, descriptor: Descriptor, Det(text): Det) -> Outcome<(Value, usize)> {
    if let Some(Native::Bytes(bytes)) = machine.as_native(text) {
        return Ok((text, bytes.len()));
    }
    let (text, mut bytes) = (machine.text(text)?, Vec::new());
    let is_code = |character: char| character.is_control() && !matches!(character, '\x07'..='\r' | '\x1b');
    if !descriptor.is_binary && text.contains(|character| matches!(character, '\u{80}'..='ÿ')) && text.contains(is_code)
    {
        descriptor.warn(machine, "is written as UTF-8, and is given what is not text");
    }
    for character in text.chars() {
        match u8::try_from(character) {
            Ok(byte) if descriptor.is_binary => bytes.push(byte),
            _ => bytes.extend(character.encode_utf8(&mut [0; 4]).as_bytes()),
        }
    }
    Ok((machine.native(Native::Bytes(bytes.into())), text.chars().count()))
}

/// `{Native.write Descriptor Bytes From ?To}`: writes as much as goes without blocking.
fn write(machine: &mut Machine, descriptor: Descriptor, ByteString(bytes): ByteString, from: usize) -> Outcome<usize> {
    let rest = bytes.get(from..).unwrap_or_default();
    match descriptor.role {
        Role::Output => host::print(machine, rest)?,
        Role::Errors => machine.extension::<Host>().complain(rest),
        Role::File | Role::Socket => {
            let may_block = rustix::fs::fstat(&descriptor.file)
                .is_ok_and(|stat| FileType::from_raw_mode(stat.st_mode) == FileType::Fifo);
            let chunk = if may_block { &rest[..rest.len().min(PIPE_CHUNK)] } else { rest };
            return Ok(
                from + descriptor.attempt(machine, "write", Interest::Write, |file| rustix::io::write(file, chunk))?
            );
        }
    }
    Ok(bytes.len())
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn a_character_may_be_split_between_reads() {
        assert_eq!(decode(b"a\xe2\x82", false), ("a".into(), &b"\xe2\x82"[..]));
        assert_eq!(decode(b"caf\xe9 \xe2\x82\xac\xe9", true), ("café €é".into(), &b""[..]));
    }
}
