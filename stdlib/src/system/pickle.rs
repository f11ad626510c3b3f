//! `Pickle`. A stored pickle is a header of the user's, then an envelope with the value.

use super::os::failure;
use crate::arguments::Bytes;
use crate::{host, loader};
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
    "Pickle.pack" => |machine: &mut Machine, value: Value| encode(machine, value, 0).map(|bytes| machine.native(Native::Bytes(bytes.into()))),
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

/// Raises `error(dp(generic Kind Message [Key#Detail]))`.
fn refuse(machine: &mut Machine, kind: &str, message: &str, key: &str, detail: Value) -> Stop {
    let key = machine.atom(key);
    let pair = machine.tuple(Value::HASH, &[key, detail]);
    let details = [machine.atom(kind), machine.atom(message), machine.list([pair])];
    machine.error("dp", "generic", &details)
}

pub(super) fn encode(machine: &mut Machine, value: Value, level: usize) -> Outcome<Vec<u8>> {
    let pickle = machine.pickle(value, is_sited)?.map_err(|culprits| {
        let culprits = machine.list(culprits);
        refuse(machine, "pickle:nogoods", "values with state cannot be pickled", "Resources", culprits)
    })?;
    let plain = PLAIN.seal(&pickle);
    Ok(if level == 0 {
        plain
    } else {
        COMPRESSED.seal(&miniz_oxide::deflate::compress_to_vec(&plain, level.min(9) as u8))
    })
}

/// The header and the value of a pickle.
pub(crate) fn decode(machine: &mut Machine, bytes: &[u8]) -> Result<(String, Value), FileError> {
    let start = bytes.windows(8).position(|magic| magic == PLAIN.magic || magic == COMPRESSED.magic);
    let (header, body) = bytes.split_at(start.ok_or(FileError::Foreign)?);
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
    let bytes = [header.into_bytes(), encode(machine, value, level)?].concat();
    file::write_whole(Path::new(&path), &bytes).map_err(|error| failure(machine, &format!("save {path}"), error))
}

fn unreadable(machine: &mut Machine, name: &str, error: FileError) -> Stop {
    if error == FileError::TooLarge {
        return machine.out_of_memory();
    }
    let name = machine.atom(name);
    refuse(machine, "load:format", &format!("the pickle cannot be read, because {error}"), "File", name)
}

fn unpack(machine: &mut Machine, Bytes(bytes): Bytes) -> Outcome<Value> {
    decode(machine, &bytes).map(|(_, value)| value).map_err(|error| unreadable(machine, "", error))
}

/// `{Native.loadPickle Url ?Found}`: `Header#Value`, or `false` for a compiled functor.
fn load(machine: &mut Machine, url: String) -> Outcome<Option<(String, Value)>> {
    host::allow(machine, "files")?;
    let is_functor = url.ends_with(".ozf");
    match std::fs::read(loader::path_of(&url)).map(|bytes| (bytes.starts_with(&file::COMPILED.magic), bytes)) {
        Ok((true, _)) => Ok(None),
        Ok((false, bytes)) => match decode(machine, &bytes) {
            Err(FileError::Foreign) if is_functor => Ok(None),
            decoded => decoded.map(Some).map_err(|error| unreadable(machine, &url, error)),
        },
        Err(_) if is_functor => Ok(None),
        Err(error) => Err(failure(machine, &format!("load {url}"), error)),
    }
}
