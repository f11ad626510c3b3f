//! `OS`: reading and writing through descriptors. A descriptor that is not ready suspends one thread.
//!
//! A program can use only the standard streams and the descriptors that it was given here. One in text mode reads and writes UTF-8, and reads
//! any other byte as the character of that number. One in binary mode has a character per byte.

use super::os::{failure, failure_on, on_file, permissions};
use crate::arguments::{Atom, ByteString, Det, choose};
use crate::host::{self, Host, Mozart};
use crate::platform::{self, Opening, Standard, Stream};
use rustc_hash::FxHashMap;
use situ_lang::{Diagnostic, Severity};
use situ_runtime::{Argument, Builtin, Interest, Machine, Native, Outcome, Value, builtins};
use std::io::{self, ErrorKind, SeekFrom};
use std::rc::Rc;
use std::sync::{Arc, Weak};
use std::time::Duration;

pub(super) const BUILTINS: &[Builtin] = builtins! {
    "OS.open" => open,
    "OS.fileDesc" => standard,
    // `{OS.close Descriptor}`: closes a file or a socket.
    "OS.close" => close,
    "OS.lSeek" => seek,
    // `{OS.deSelect Descriptor}`: wakes the threads that wait for a descriptor.
    "OS.deSelect" => |machine: &mut Machine, descriptor: Descriptor| descriptor.unwatch(machine),
    // `{OS.readSelect Descriptor}`: waits until `read` would not wait.
    "OS.readSelect" => |machine: &mut Machine, descriptor: Descriptor| descriptor.await_ready(machine, Interest::Read),
    // `{OS.acceptSelect Socket}`: waits until `accept` would not wait.
    "OS.acceptSelect" => |machine: &mut Machine, descriptor: Descriptor| descriptor.await_ready(machine, Interest::Read),
    // `{OS.writeSelect Descriptor}`: waits until `write` would not wait.
    "OS.writeSelect" => |machine: &mut Machine, descriptor: Descriptor| descriptor.await_ready(machine, Interest::Write),
    "Native.makeBinary" => |machine: &mut Machine, descriptor: Descriptor| descriptor.change(machine, |kept| kept.is_binary = true),
    "Native.whenReadable" => |machine: &mut Machine, descriptor: Descriptor| descriptor.when_ready(machine, Interest::Read),
    "Native.read" => read,
    "Native.encode" => encode,
    "Native.write" => write,
};

/// The most bytes of one read.
const MAX_READ: usize = 1 << 16;
/// The most descriptors of a program in the sandbox, which must leave some to its host.
const MAX_IN_SANDBOX: usize = 64;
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
    pub stream: Stream,
    pub number: i64,
    role: Role,
    is_binary: bool,
    /// The path that it was opened by, for messages.
    path: Option<Rc<str>>,
    /// The start of a character whose other bytes have not been read.
    partial: Vec<u8>,
    /// Counts it in the [`Census`].
    _counted: Weak<()>,
}

/// Counts the descriptors of all the VMs of a program, as its weak references.
#[derive(Clone, Default)]
pub(super) struct Census(Arc<()>);

/// By number, and whether text mode has been warned of.
#[derive(Default)]
struct Descriptors(FxHashMap<i64, Descriptor>, bool);

/// In the order of their numbers.
const STREAMS: [(&str, (Standard, Role)); 3] = [
    ("STDIN_FILENO", (Standard::Input, Role::File)),
    ("STDOUT_FILENO", (Standard::Output, Role::Output)),
    ("STDERR_FILENO", (Standard::Errors, Role::Errors)),
];

impl Argument for Descriptor {
    fn take(machine: &mut Machine, value: Value) -> Outcome<Descriptor> {
        let number = i64::take(machine, value)?;
        host::at_top_level(machine)?;
        if let Some(known) = machine.extension::<Descriptors>().0.get(&number) {
            return Ok(known.clone());
        }
        let Some(&(_, (which, role))) = usize::try_from(number).ok().and_then(|number| STREAMS.get(number)) else {
            return Err(failure_on(machine, "access", &format!("descriptor {number}"), platform::bad_descriptor()));
        };
        let stream = duplicate(machine, which)?;
        Ok(Descriptor::keep(machine, number, stream, role))
    }
}

impl Descriptor {
    /// Gives the program a descriptor.
    pub fn register(machine: &mut Machine, stream: Stream, role: Role) -> Descriptor {
        let known = &machine.extension::<Descriptors>().0;
        let number = platform::number(&stream).or_else(|| (3..).find(|number| !known.contains_key(number)));
        Descriptor::keep(machine, number.unwrap_or_default(), stream, role)
    }

    fn keep(machine: &mut Machine, number: i64, stream: Stream, role: Role) -> Descriptor {
        let is_binary = role == Role::Socket || machine.extension::<Host>().mozart != Mozart::Either;
        let _counted = Arc::downgrade(&machine.extension::<Census>().0);
        let descriptor = Descriptor { stream, number, role, is_binary, path: None, partial: Vec::new(), _counted };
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

    fn when_ready(&self, machine: &mut Machine, interest: Interest) -> Value {
        self.stream.pollable().map_or(Value::UNIT, |pollable| machine.when_ready(pollable, interest))
    }

    fn unwatch(&self, machine: &mut Machine) {
        self.stream.pollable().into_iter().for_each(|pollable| machine.unwatch(pollable));
    }

    fn await_ready(&self, machine: &mut Machine, interest: Interest) -> Outcome<()> {
        let ready = self.when_ready(machine, interest);
        machine.determined(ready).map(drop)
    }

    /// Does something once the descriptor is ready for it.
    pub fn attempt<T>(
        &self,
        machine: &mut Machine,
        operation: &str,
        interest: Interest,
        mut act: impl FnMut() -> io::Result<T>,
    ) -> Outcome<T> {
        loop {
            self.await_ready(machine, interest)?;
            match act() {
                Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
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
        "O_RDONLY", "O_WRONLY", "O_RDWR", "O_APPEND", "O_CREAT", "O_EXCL", "O_TRUNC", "O_NOCCTY", "O_NONBLOCK", "O_SYNC",
        "O_TEXT", "O_BINARY",
    ].map(|name| (name, ()));
    names.iter().try_for_each(|name| choose(machine, name, &known, "Flag such as 'O_RDONLY'"))?;
    let has = |flag: &str| names.iter().any(|Atom(name)| name == flag);
    let opening = Opening {
        reads: has("O_RDWR"),
        writes: has("O_RDWR") || has("O_WRONLY"),
        appends: has("O_APPEND"),
        creates: has("O_CREAT"),
        is_exclusive: has("O_EXCL"),
        truncates: has("O_TRUNC"),
        does_not_block: has("O_NONBLOCK"),
        is_synchronous: has("O_SYNC"),
        is_not_controlling: has("O_NOCCTY"),
        mode: permissions(machine, &mode)?,
    };
    let Some(stream) = on_file(machine, "open", &path, |path| platform::open(path, opening))? else {
        let pause = machine.alarm(FIFO_PAUSE);
        return machine.determined(pause).map(|_| -1);
    };
    let descriptor = Descriptor::register(machine, stream, Role::File);
    descriptor.change(machine, |opened| {
        opened.is_binary |= has("O_BINARY");
        opened.path = Some(path.into());
    });
    Ok(descriptor.number)
}

/// `{OS.fileDesc Name ?Descriptor}`: a duplicate of `'STDIN_FILENO'`, `'STDOUT_FILENO'` or `'STDERR_FILENO'`.
fn standard(machine: &mut Machine, name: Atom) -> Outcome<i64> {
    host::at_top_level(machine)?;
    let (which, role) = choose(machine, &name, &STREAMS, "Standard stream such as 'STDIN_FILENO'")?;
    duplicate(machine, which).map(|stream| Descriptor::register(machine, stream, role).number)
}

fn duplicate(machine: &mut Machine, which: Standard) -> Outcome<Stream> {
    if which == Standard::Input && !machine.extension::<Host>().shares_input {
        host::allow(machine, "files")?;
    }
    if machine.extension::<Host>().sandbox && Arc::weak_count(&machine.extension::<Census>().0) >= MAX_IN_SANDBOX {
        return Err(failure(machine, "dup", platform::too_many_descriptors()));
    }
    platform::standard(which).map_err(|error| failure(machine, "dup", error))
}

fn close(machine: &mut Machine, descriptor: Descriptor) {
    descriptor.unwatch(machine);
    machine.extension::<Descriptors>().0.remove(&descriptor.number);
}

/// `{OS.lSeek Descriptor Whence Offset ?Position}`: moves within a file, by bytes. `Offset` may also come first.
fn seek(machine: &mut Machine, descriptor: Descriptor, Det(first): Det, Det(second): Det) -> Outcome<i64> {
    let (offset, whence) = if first.is_literal() { (second, first) } else { (first, second) };
    let (offset, whence) = (i64::take(machine, offset)?, Atom::take(machine, whence)?);
    host::allow(machine, "files")?;
    let here = SeekFrom::Current(offset - descriptor.partial.len() as i64);
    let origins =
        [("SEEK_SET", SeekFrom::Start(offset as u64)), ("SEEK_CUR", here), ("SEEK_END", SeekFrom::End(offset))];
    let target = choose(machine, &whence, &origins, "'SEEK_SET', 'SEEK_CUR' or 'SEEK_END'")?;
    let position = descriptor.stream.seek(target).map_err(|error| failure(machine, "lseek", error))?;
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
        return Err(failure(machine, "read", platform::bad_descriptor()));
    }
    let mut buffer = vec![0; most.min(MAX_READ)];
    loop {
        let count = descriptor.attempt(machine, "read", Interest::Read, || descriptor.stream.read(&mut buffer))?;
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
            return Ok(from + descriptor.attempt(machine, "write", Interest::Write, || descriptor.stream.write(rest))?);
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
