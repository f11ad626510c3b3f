//! The tests of the command and the API. They are one program, as each would take seconds to link.

mod commands;
mod debugger;
mod docs;
mod editors;
mod embedding;
mod folder;
mod host_system;
mod limits;
mod mixed;
mod native;
mod page_server;
mod programs;
mod races;
mod repl;
mod solve;
mod stored;
mod tracing;
#[cfg(windows)]
mod windows;
