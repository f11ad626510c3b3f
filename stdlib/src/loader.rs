//! Finding the code behind a file name or an import.

use crate::arguments::Atom;
use crate::names::{self, SYSTEM_URL};
use crate::system::pickle;
use crate::{Host, Names, host, library, lookup};
use situ_bytecode::file::{self, FileError};
use situ_bytecode::{UnitKind, Verified};
use situ_lang::{Diagnostic, Options};
use situ_runtime::{Builtin, Machine, Outcome, Stop, Value, builtins};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::{fs, rc::Rc};

pub(crate) const BUILTINS: &[Builtin] = builtins! {
    "Native.resolveUrl" => resolve_url,
    "Native.urlOfName" => url_of_name,
    "Native.systemModule" => system_module,
    "Native.loadFunctor" => load_functor,
};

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
    fn bytes(&self) -> usize {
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
    machine.atom(&path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"))
}

/// Where names of files ignore case, a program's `vm.oz` is still not the module `VM`.
fn is_file_so_spelt(path: &Path) -> bool {
    let names = || fs::read_dir(Path::new(".").join(path).parent()?).ok();
    let is_it = |entry: fs::DirEntry| Some(&*entry.file_name()) == path.file_name();
    path.is_file() && names().is_none_or(|names| names.flatten().any(is_it))
}

/// `{Native.urlOfName Base Name ?Url}`: what an import without `at` means.
fn url_of_name(machine: &mut Machine, base: String, name: String) -> String {
    let (system, beside) = (format!("{SYSTEM_URL}{name}"), path_of(&base).with_file_name(&name));
    let is_own = names::YIELDING.contains(&&*name)
        && !machine.extension::<Host>().sandbox
        && ["oz", "ozf"].iter().any(|extension| is_file_so_spelt(&beside.with_extension(extension)));
    let is_system = names::SYSTEM.contains(&&*name) || names::ABSENT.contains(&&*name);
    if is_system && !is_own { system } else { name + ".ozf" }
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
    let options = Options { debug: machine.is_debugged(), ..Options::default() };
    // A file that is not there has no messages.
    let explain = |error: LoadError| match error {
        LoadError::Unreadable(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
        error => error.diagnostics(&url),
    };
    let content = machine.recall(|_| {
        let content = read(path, &options).map_err(explain);
        let size = content.as_ref().map_or(0, Content::bytes);
        (content, size)
    })?;
    let (kind, messages) = match content.and_then(|content| content.load(machine).map_err(explain)) {
        Ok(Loaded::Value(value)) => return Ok(machine.tagged("value", &[value])),
        Ok(Loaded::Unit(unit, _)) if unit.kind == UnitKind::Functor => {
            let main = machine.link(Rc::new(unit));
            return Ok(machine.tagged("code", &[main]));
        }
        Ok(Loaded::Unit(..)) => ("notFunctor", Vec::new()),
        Err(messages) if messages.is_empty() => {
            let details = [machine.atom("notFound"), machine.atom("load"), machine.atom(&url)];
            return Err(Stop::Raise(library::module_exception(machine, &details)));
        }
        Err(messages) => ("unusable", messages),
    };
    let messages: Vec<String> = messages.iter().map(Diagnostic::to_string).collect();
    let details = [machine.atom(&url), machine.string(&messages.join("\n\n"))];
    Err(machine.raise("system", "module", kind, &details))
}
