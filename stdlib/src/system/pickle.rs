//! `Pickle`. A stored pickle is a header of the user's, then an envelope with the value.

use super::os::{about, reason};
use crate::arguments::Bytes;
use crate::{host, platform};
use miniz_oxide::inflate::TINFLStatus;
use situ_bytecode::file::{self, FileError, Format};
use situ_runtime::pickle::Pickle;
use situ_runtime::{Builtin, Machine, Native, Outcome, Stop, Value, builtins};
use situ_systems::domains::make_set;
use std::path::Path;

pub(super) const BUILTINS: &[Builtin] = builtins! {
    // `{Pickle.save X Path}`: writes a value without state to a file.
    "Pickle.save" => |machine: &mut Machine, value: Value, path: String| save(machine, value, path, String::new(), 0),
    // `{Pickle.saveCompressed X Path Level}`: like `save`, compressed at a level from 0 to 9.
    "Pickle.saveCompressed" => |machine: &mut Machine, value: Value, path: String, level: usize| save(machine, value, path, String::new(), level),
    "Pickle.saveWithHeader" => save,
    // `{Pickle.pack X ?Bytes}`: a value without state as a byte string.
    "Pickle.pack" => |machine: &mut Machine, value: Value| pack(machine, value, Vec::new()),
    "Pickle.packWithReplacements" => pack,
    // `{Pickle.unpack Bytes ?X}`: the value that `pack` was given.
    "Pickle.unpack" => unpack,
    "Native.loadPickle" => load,
};

const PLAIN: Format = Format { magic: *b"\x89SituPkl", version: 1 };
/// Its body is a plain pickle, deflated.
const COMPRESSED: Format = Format { magic: *b"\x89SituPkz", version: 1 };
/// How many bytes of memory it is taken to need to read one byte of a plain pickle.
const EXPANSION: usize = 8;

/// Whether a builtin stands for a resource of this process.
fn is_sited(name: &str) -> bool {
    ["Application.", "OS.", "Pickle.", "Property.", "System."].iter().any(|module| name.starts_with(module))
}

/// Raises `error(dp(generic Kind Message [Key#Detail …]))`.
fn refuse(machine: &mut Machine, kind: &str, message: &str, hints: &[(&str, Value)]) -> Stop {
    let pair = |&(key, detail): &(&str, Value)| {
        let key = machine.atom(key);
        machine.tuple(Value::HASH, &[key, detail])
    };
    let hints = Vec::from_iter(hints.iter().map(pair));
    let details = [machine.atom(kind), machine.atom(message), machine.list(hints)];
    machine.error("dp", "generic", &details)
}

/// `{Pickle.packWithReplacements X Pairs ?Bytes}`: like `pack`, with `New` in the place of `Old` for each `Old#New`.
fn pack(machine: &mut Machine, value: Value, replacements: Vec<(Value, Value)>) -> Outcome<Value> {
    encode_for(machine, value, 0, &replacements, "").map(|bytes| machine.native(Native::Bytes(bytes.into())))
}

pub(super) fn encode(machine: &mut Machine, value: Value, level: usize) -> Outcome<Vec<u8>> {
    encode_for(machine, value, level, &[], "")
}

/// For another machine in this process. It raises `error(vm(cannotCopy Text))`, which can itself be copied.
pub(super) fn copy(machine: &mut Machine, value: Value) -> Outcome<Vec<u8>> {
    let culprit = match machine.pickle(value, &[], |_| false)? {
        Ok(pickle) => return Ok(PLAIN.seal(&pickle)),
        Err(culprits) => culprits.first().copied().unwrap_or(value),
    };
    let text = machine.show(culprit, crate::host::report::GLIMPSE).map(|text| machine.string(&text))?;
    Err(machine.error("vm", "cannotCopy", &[text]))
}

fn encode_for(
    machine: &mut Machine,
    value: Value,
    level: usize,
    replacements: &[(Value, Value)],
    path: &str,
) -> Outcome<Vec<u8>> {
    let pickle = machine.pickle(value, replacements, is_sited)?.map_err(|culprits| {
        let hints = [("Resources", machine.list(culprits)), ("Filename", machine.atom(path))];
        refuse(machine, "pickle:resources", "values with state cannot be pickled", &hints)
    })?;
    let plain = PLAIN.seal(&pickle);
    Ok(if level == 0 {
        plain
    } else {
        COMPRESSED.seal(&miniz_oxide::deflate::compress_to_vec(&plain, level.min(9) as u8))
    })
}

/// Where the envelope of a pickle starts, after its header.
pub(crate) fn envelope_in(bytes: &[u8]) -> Option<usize> {
    bytes.windows(8).position(|magic| magic == PLAIN.magic || magic == COMPRESSED.magic)
}

/// The header and the value of a pickle.
pub(crate) fn decode(machine: &mut Machine, bytes: &[u8]) -> Result<(String, Value), FileError> {
    let (header, body) = bytes.split_at(envelope_in(bytes).ok_or(FileError::Foreign)?);
    let room = machine.max_memory() / EXPANSION;
    let pickle: Pickle = if body.starts_with(&COMPRESSED.magic) {
        let inflated = miniz_oxide::inflate::decompress_to_vec_with_limit(&COMPRESSED.open::<Vec<u8>>(body)?, room);
        PLAIN.open(&inflated.map_err(|error| match error.status {
            TINFLStatus::HasMoreOutput => FileError::TooLarge,
            _ => FileError::Damaged,
        })?)?
    } else if body.len() > room {
        return Err(FileError::TooLarge);
    } else {
        PLAIN.open(body)?
    };
    Ok((
        String::from_utf8_lossy(header).into(),
        machine.unpickle(pickle, |machine, ranges| make_set(machine, ranges.iter().copied().collect()))?,
    ))
}

/// `{Pickle.saveWithHeader X Path Header Level}`: like `saveCompressed`, after some text.
fn save(machine: &mut Machine, value: Value, path: String, header: String, level: usize) -> Outcome<()> {
    host::allow(machine, "files")?;
    let bytes = [header.into_bytes(), encode_for(machine, value, level, &[], &path)?].concat();
    let written = machine.recall(|_| {
        (file::write_whole(Path::new(&path), &bytes).map_err(|error| reason(&platform::describe(&error).1)), 0)
    })?;
    written.map_err(|reason| {
        let hints = [("File", machine.atom(&path)), ("Error", machine.atom(&reason))];
        refuse(machine, "save:open", &format!("cannot write {path}: {reason}"), &hints)
    })
}

fn unreadable(machine: &mut Machine, name: &str, error: FileError) -> Stop {
    if error == FileError::TooLarge {
        return machine.out_of_memory();
    }
    let name = machine.atom(name);
    let kind = if error == FileError::Foreign { "bytesource:empty" } else { "load:format" };
    refuse(machine, kind, &format!("the pickle cannot be read, because {error}"), &[("File", name)])
}

fn unpack(machine: &mut Machine, Bytes(bytes): Bytes) -> Outcome<Value> {
    decode(machine, &bytes).map(|(_, value)| value).map_err(|error| unreadable(machine, "", error))
}

/// `{Native.loadPickle Url ?Found}`: `Header#Value`, or `false` for a compiled functor.
fn load(machine: &mut Machine, url: String) -> Outcome<Option<(String, Value)>> {
    host::allow(machine, "files")?;
    let (is_functor, path) = (url.ends_with(".ozf"), host::path_of(&url));
    let (bytes, has_source) = machine.recall(|_| {
        let bytes = std::fs::read(path).map_err(|error| reason(&platform::describe(&error).1));
        let size = bytes.as_ref().map_or(0, Vec::len);
        ((bytes, is_functor && path.with_extension("oz").exists()), size)
    })?;
    match bytes.map(|bytes| (bytes.starts_with(&file::COMPILED.magic), bytes)) {
        Ok((true, _)) => Ok(None),
        Ok((false, bytes)) => match decode(machine, &bytes) {
            Err(FileError::Foreign) if is_functor => Ok(None),
            decoded => decoded.map(Some).map_err(|error| unreadable(machine, &url, error)),
        },
        Err(_) if has_source => Ok(None),
        Err(reason) => {
            let fields = [machine.atom("load"), machine.atom(&url)];
            let dispatch = machine.tagged("url", &fields);
            Err(Stop::Raise(about(machine, "error", dispatch, &reason)))
        }
    }
}
