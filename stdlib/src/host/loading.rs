//! Getting the code or the value in a file.

use crate::Names;
use crate::system::pickle;
use situ_bytecode::Verified;
use situ_bytecode::file::{self, FileError};
use situ_lang::{Diagnostic, Options};
use situ_runtime::{Machine, Value};
use std::fs;
use std::io::{self, Read};
use std::path::Path;

/// The first line of a compiled file that can be run as a command. One more line comes before its code.
pub const COMMAND_HEADER: &str = "#!/bin/sh\n";
/// What every file of Situ's starts with.
const MAGIC: &[u8] = b"\x89Situ";
/// The bytes that are looked at to tell compiled code from source.
const SNIFFED: u64 = 8192;

/// What a file holds.
pub enum Loaded {
    /// Code, with the warnings of its compilation.
    Unit(Verified, Vec<Diagnostic>),
    /// A pickled value.
    Value(Value),
}

/// The same before a machine has seen it.
#[derive(Clone)]
pub enum Content {
    /// Code, with the warnings of its compilation.
    Unit(Verified, Vec<Diagnostic>),
    /// The bytes of a pickle.
    Pickle(Vec<u8>),
}

impl Content {
    /// Makes the value of a pickle in a machine.
    pub fn load(self, machine: &mut Machine) -> Result<Loaded, LoadError> {
        match self {
            Content::Unit(unit, diagnostics) => Ok(Loaded::Unit(unit, diagnostics)),
            Content::Pickle(bytes) => {
                pickle::decode(machine, &bytes).map(|(_, value)| Loaded::Value(value)).map_err(LoadError::Refused)
            }
        }
    }

    /// About how much memory it takes.
    pub(crate) fn bytes(&self) -> usize {
        match self {
            Content::Unit(unit, _) => {
                unit.procedures.iter().map(|procedure| 4 * size_of_val(&procedure.code[..])).sum()
            }
            Content::Pickle(bytes) => bytes.len(),
        }
    }
}

/// Why a file gave no code.
#[derive(Debug)]
pub enum LoadError {
    /// It could not be read.
    Unreadable(io::Error),
    /// It is compiled, but cannot be used.
    Refused(FileError),
    /// It is source, with errors.
    Source(Vec<Diagnostic>),
}

impl LoadError {
    /// The messages about a file that could not be loaded.
    pub fn diagnostics(self, name: &str) -> Vec<Diagnostic> {
        match self {
            LoadError::Unreadable(error) => vec![Diagnostic::error(format!("cannot read {name}: {error}"))],
            LoadError::Refused(FileError::Foreign) => {
                let source = Path::new(name).with_extension("oz");
                let message = format!(
                    "cannot load {name}: it was not written by Situ, which cannot read Mozart's compiled files"
                );
                let advice =
                    format!("ask its author for the source, {}; Situ runs that in its place", source.display());
                vec![Diagnostic { notes: vec![advice], ..Diagnostic::error(message) }]
            }
            LoadError::Refused(error) => vec![Diagnostic::error(format!("cannot load {name}: {error}"))],
            LoadError::Source(diagnostics) => diagnostics,
        }
    }
}

/// Loads a file, or standard input for `-`.
pub fn load(machine: &mut Machine, path: &Path, options: &Options) -> Result<Loaded, LoadError> {
    read(path, options)?.load(machine)
}

/// Reads what [`load`] loads. For `X.ozf`, it compiles `X.oz` if that is newer, is the only one it can use, or is to be debugged.
pub fn read(path: &Path, options: &Options) -> Result<Content, LoadError> {
    if path == Path::new("-") {
        return read_stream("-", io::stdin(), options);
    }
    if path.extension().is_none_or(|extension| extension != "ozf") {
        return read_stream(&path.to_string_lossy(), fs::File::open(path).map_err(LoadError::Unreadable)?, options);
    }
    let source = path.with_extension("oz");
    let modified = |path: &Path| fs::metadata(path).and_then(|metadata| metadata.modified()).ok();
    if modified(&source) > modified(path) {
        return read(&source, options);
    }
    match decode(&fs::read(path).map_err(LoadError::Unreadable)?) {
        Err(FileError::Foreign) if source.is_file() => read(&source, options),
        // The source may need what only its Makefile gives it.
        Ok(unit @ Content::Unit(..)) if options.debug => Ok(read(&source, options).unwrap_or(unit)),
        content => content.map_err(LoadError::Refused),
    }
}

/// Reads source, or compiled code under any name.
fn read_stream(name: &str, mut stream: impl Read, options: &Options) -> Result<Content, LoadError> {
    let mut bytes = Vec::new();
    stream.by_ref().take(SNIFFED).read_to_end(&mut bytes).map_err(LoadError::Unreadable)?;
    if is_mozarts(&bytes) {
        return Err(LoadError::Refused(FileError::Foreign));
    }
    if without_header(&bytes).starts_with(MAGIC) {
        stream.read_to_end(&mut bytes).map_err(LoadError::Unreadable)?;
        return decode(&bytes).map_err(LoadError::Refused);
    }
    let text = situ_lang::read_source(bytes.chain(stream)).map_err(LoadError::Unreadable)?;
    let compiled = situ_lang::compile(name, text, &Names, options);
    match compiled.unit {
        Some(unit) => Ok(Content::Unit(unit, compiled.diagnostics)),
        None => Err(LoadError::Source(compiled.diagnostics)),
    }
}

/// A command that Mozart has compiled.
fn is_mozarts(bytes: &[u8]) -> bool {
    bytes.starts_with(b"#!/bin/sh\nexec ") && bytes.contains(&0) && !without_header(bytes).starts_with(MAGIC)
}

/// A command's code follows two lines, unless it was given a header of the user's.
fn without_header(bytes: &[u8]) -> &[u8] {
    let is_code = |&start: &usize| bytes[start - 1] < 0x80 && bytes[start..].starts_with(MAGIC);
    let start = (2..bytes.len().min(SNIFFED as usize)).take_while(|_| bytes.starts_with(b"#!")).find(is_code);
    &bytes[start.unwrap_or(0)..]
}

fn decode(bytes: &[u8]) -> Result<Content, FileError> {
    let bytes = without_header(bytes);
    match file::decode(bytes) {
        Err(FileError::Foreign) if pickle::envelope_in(bytes).is_some() => Ok(Content::Pickle(bytes.into())),
        unit => unit.map(|unit| Content::Unit(unit, Vec::new())),
    }
}

/// The path that a URL names, if it is a file's.
pub fn path_of(url: &str) -> &Path {
    let path = url.strip_prefix("file://").or_else(|| url.strip_prefix("file:")).unwrap_or(url);
    // As in `file:///C:/course/Main.ozf`.
    let has_drive = cfg!(windows) && matches!(path.as_bytes(), [b'/', b'a'..=b'z' | b'A'..=b'Z', b':', ..]);
    Path::new(&path[has_drive.into()..])
}
