//! Oz's base environment and system modules.
//!
//! A module is its builtins together with the exports of the file of its name in `oz/`, if there is one. Those files are
//! compiled when Situ is built, and linked at first use.

mod arguments;
mod base;
mod browser;
pub mod desktop;
mod entry;
mod errors;
mod host;
mod library;
mod loader;
mod names;
mod platform;
pub mod reference;
pub mod report;
mod system;
pub mod window;

pub use browser::{flush_browser, poll_browser};
pub use entry::{Entered, Entry, enter};
pub use errors::{describe_exception, has_formatter};
pub use host::{Host, Mozart};
pub use library::{Names, builtins, lookup};
pub use loader::{COMMAND_HEADER, Content, LoadError, Loaded, load, path_of, read};
pub use system::parallel;
pub use system::property::stored_property;
