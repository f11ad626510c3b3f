//! Finding the code behind a file name or an import.

use crate::arguments::Atom;
use crate::names::{self, SYSTEM_URL};
use crate::system::pickle;
use crate::{Names, host, library, lookup};
use situ_bytecode::file::{self, FileError};
use situ_bytecode::{UnitKind, Verified};
use situ_lang::{Diagnostic, Options};
use situ_runtime::{Builtin, Machine, Outcome, Value, builtins};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::{fs, rc::Rc};

pub(crate) const BUILTINS: &[Builtin] = builtins! {
    "Native.resolveUrl" => resolve_url,
    "Native.systemModule" => system_module,
    "Native.loadFunctor" => load_functor,
};

/// The first line of a compiled file that can be run as a command. One more line comes before its code.
pub const COMMAND_HEADER: &str = "#!/bin/sh\n";
/// The bytes that are looked at to tell compiled code from source.
const SNIFFED: u64 = 8192;

/// What a file holds.
pub enum Loaded {
    /// Code, with the warnings of its compilation.
    Unit(Verified, Vec<Diagnostic>),
    /// A pickled value.
    Value(Value),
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
            LoadError::Refused(error) => vec![Diagnostic::error(format!("cannot load {name}: {error}"))],
            LoadError::Source(diagnostics) => diagnostics,
        }
    }
}

/// Loads a file, or standard input for `-`. For `X.ozf`, it compiles `X.oz` if that is newer, or the only one it can use.
pub fn load(machine: &mut Machine, path: &Path, options: &Options) -> Result<Loaded, LoadError> {
    if path == Path::new("-") {
        return load_stream(machine, "-", io::stdin(), options);
    }
    if path.extension().is_none_or(|extension| extension != "ozf") {
        return load_stream(
            machine,
            &path.to_string_lossy(),
            fs::File::open(path).map_err(LoadError::Unreadable)?,
            options,
        );
    }
    let source = path.with_extension("oz");
    let modified = |path: &Path| fs::metadata(path).and_then(|metadata| metadata.modified()).ok();
    if modified(&source) > modified(path) {
        return load(machine, &source, options);
    }
    match decode(machine, &fs::read(path).map_err(LoadError::Unreadable)?) {
        Err(FileError::Foreign) if source.is_file() => load(machine, &source, options),
        loaded => loaded.map_err(LoadError::Refused),
    }
}

/// Loads source, or compiled code under any name.
fn load_stream(
    machine: &mut Machine,
    name: &str,
    mut stream: impl Read,
    options: &Options,
) -> Result<Loaded, LoadError> {
    let mut bytes = Vec::new();
    stream.by_ref().take(SNIFFED).read_to_end(&mut bytes).map_err(LoadError::Unreadable)?;
    if without_header(&bytes).starts_with(b"\x89Situ") {
        stream.read_to_end(&mut bytes).map_err(LoadError::Unreadable)?;
        return decode(machine, &bytes).map_err(LoadError::Refused);
    }
    let text = situ_lang::read_source(bytes.chain(stream)).map_err(LoadError::Unreadable)?;
    let compiled = situ_lang::compile(name, text, &Names, options);
    match compiled.unit {
        Some(unit) => Ok(Loaded::Unit(unit, compiled.diagnostics)),
        None => Err(LoadError::Source(compiled.diagnostics)),
    }
}

fn without_header(bytes: &[u8]) -> &[u8] {
    let rest = bytes.strip_prefix(COMMAND_HEADER.as_bytes());
    rest.and_then(|rest| rest.splitn(2, |&byte| byte == b'\n').nth(1)).unwrap_or(bytes)
}

fn decode(machine: &mut Machine, bytes: &[u8]) -> Result<Loaded, FileError> {
    let bytes = without_header(bytes);
    match file::decode(bytes) {
        Err(FileError::Foreign) => pickle::decode(machine, bytes).map(|(_, value)| Loaded::Value(value)),
        unit => unit.map(|unit| Loaded::Unit(unit, Vec::new())),
    }
}

/// The path that a URL names, if it is a file's.
pub(crate) fn path_of(url: &str) -> &Path {
    Path::new(url.strip_prefix("file://").or_else(|| url.strip_prefix("file:")).unwrap_or(url))
}

/// `{Native.resolveUrl Base Url ?Atom}`: the same atom for all spellings of one module.
fn resolve_url(machine: &mut Machine, base: String, url: String) -> Value {
    if let Some(name) = url.strip_prefix(SYSTEM_URL) {
        return machine.atom(&format!("{SYSTEM_URL}{}", name.trim_end_matches(".ozf")));
    }
    if url.contains("://") && !url.starts_with("file:") {
        return machine.atom(&url);
    }
    let mut path = PathBuf::new();
    for component in path_of(&base).parent().unwrap_or(Path::new("")).join(path_of(&url)).components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if path.file_name().is_some() && !path.is_symlink() => _ = path.pop(),
            _ => path.push(component),
        }
    }
    machine.atom(&path.to_string_lossy())
}

/// `{Native.systemModule Url ?Modules}`: a list of the module, if the URL is one of the system's.
fn system_module(machine: &mut Machine, Atom(url): Atom) -> Vec<Value> {
    match names::module_at(&url) {
        Some(name) => vec![lookup(machine, name)],
        None => names::lacking(&url).map(|_| library::absent(machine, &url)).into_iter().collect(),
    }
}

/// `{Native.loadFunctor Url ?Found}`: `code(F)` with a function that makes the functor, or else `value(X)`.
fn load_functor(machine: &mut Machine, Atom(url): Atom) -> Outcome<Value> {
    host::allow(machine, "files")?;
    let path = if url == "-" { Path::new("./-") } else { path_of(&url) };
    let (kind, messages) = match load(machine, path, &Options::default()) {
        Ok(Loaded::Value(value)) => return Ok(machine.tagged("value", &[value])),
        Ok(Loaded::Unit(unit, _)) if unit.kind == UnitKind::Functor => {
            let main = machine.link(Rc::new(unit));
            return Ok(machine.tagged("code", &[main]));
        }
        Ok(Loaded::Unit(..)) => ("notFunctor", Vec::new()),
        Err(LoadError::Unreadable(error)) if error.kind() == io::ErrorKind::NotFound => {
            let details = [machine.atom("load"), machine.atom(&url)];
            return Err(machine.raise("system", "module", "notFound", &details));
        }
        Err(error) => ("unusable", error.diagnostics(&url)),
    };
    let messages: Vec<String> = messages.iter().map(Diagnostic::to_string).collect();
    let details = [machine.atom(&url), machine.string(&messages.join("\n\n"))];
    Err(machine.raise("system", "module", kind, &details))
}
