//! The builtins of the system modules.

pub(crate) mod browser;
mod compiler;
mod console;
mod descriptors;
mod df;
mod finite;
mod free;
mod ft;
pub mod gallery;
mod linker;
pub(crate) mod os;
pub mod parallel;
pub(crate) mod pickle;
mod processes;
pub(crate) mod property;
mod psi;
mod recordc;
mod search;
#[cfg_attr(not(any(unix, windows)), path = "no_sockets.rs")]
mod sockets;
mod space;
pub(crate) mod vm;
mod xml;

use situ_runtime::{Builtin, Effect};

pub(crate) const TABLES: &[&[Builtin]] = &[
    console::BUILTINS,
    browser::BUILTINS,
    gallery::BUILTINS,
    compiler::BUILTINS,
    linker::BUILTINS,
    space::BUILTINS,
    search::BUILTINS,
    free::BUILTINS,
    recordc::BUILTINS,
    psi::BUILTINS,
    ft::BUILTINS,
    df::BUILTINS,
    finite::domains::BUILTINS,
    finite::sums::BUILTINS,
    finite::propagators::BUILTINS,
    finite::sets::BUILTINS,
    finite::schedule::BUILTINS,
    parallel::BUILTINS,
    property::BUILTINS,
    pickle::BUILTINS,
    os::BUILTINS,
    descriptors::BUILTINS,
    processes::BUILTINS,
    sockets::BUILTINS,
    vm::BUILTINS,
    vm::map::BUILTINS,
    xml::BUILTINS,
];

/// What a builtin may do that no search can undo.
pub(crate) fn effect_of(path: &str) -> Effect {
    let is_among = |tables: &[&[Builtin]]| tables.iter().copied().flatten().any(|builtin| builtin.name == path);
    match path {
        "OS.rand" | "OS.randLimits" | "OS.srand" | "Native.packCopy" | "Native.isMapping" => Effect::Lasting,
        "Native.readSource" | "Native.resolveUrl" | "Native.urlOfName" | "VM.ncores" => Effect::Worldly,
        _ if is_input_or_output(path) || is_among(&[os::BUILTINS]) => Effect::Worldly,
        _ if is_among(&[vm::BUILTINS, vm::map::BUILTINS, parallel::BUILTINS]) => Effect::Unrepeatable,
        _ => Effect::Lasting,
    }
}

/// Whether a builtin works on descriptors, processes or sockets.
pub(crate) fn is_input_or_output(path: &str) -> bool {
    [descriptors::BUILTINS, processes::BUILTINS, sockets::BUILTINS].into_iter().flatten().any(|it| it.name == path)
}
