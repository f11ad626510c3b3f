//! Finding the module behind an import, for `oz/Linker.oz`.

use crate::arguments::Atom;
use crate::catalogue::names::{self, SYSTEM_URL};
use crate::catalogue::{self, lookup};
use crate::host::{self, Content, Host, LoadError, Loaded, path_of};
use situ_bytecode::UnitKind;
use situ_lang::{Diagnostic, Options};
use situ_runtime::{Builtin, Machine, Outcome, Stop, Value, builtins};
use std::path::{Component, Path, PathBuf};
use std::{fs, io, rc::Rc};

pub(super) const BUILTINS: &[Builtin] = builtins! {
    "Native.resolveUrl" => resolve_url,
    "Native.urlOfName" => url_of_name,
    "Native.systemModule" => system_module,
    "Native.loadFunctor" => load_functor,
};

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
        None => names::lacking(&url).map(|_| catalogue::absent(machine, &url)).into_iter().collect(),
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
        let content = host::read(path, &options).map_err(explain);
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
            return Err(Stop::Raise(catalogue::module_exception(machine, &details)));
        }
        Err(messages) => ("unusable", messages),
    };
    let messages: Vec<String> = messages.iter().map(Diagnostic::to_string).collect();
    let details = [machine.atom(&url), machine.string(&messages.join("\n\n"))];
    Err(machine.raise("system", "module", kind, &details))
}
