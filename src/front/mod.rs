//! The front ends, without their terminals, sockets and pages. The command and the playground use nothing else of Situ.
//!
//! Each runs its machine through a [`Driver`](driver::Driver): a whole program as a [`Course`](course::Course), and text
//! that comes piece by piece as a [`Session`](session::Session). This is no part of the API, and may change.
#![allow(missing_docs, reason = "it is public only to reach those two")]

pub mod audience;
pub mod course;
pub mod debugger;
pub mod driver;
pub mod knowledge;
pub mod language_server;
pub mod pages;
pub mod races;
pub mod session;
pub mod solutions;
pub mod source;
pub mod trace;
mod view;
pub mod wire;
pub mod words;

pub use situ_lang::{Diagnostic, Severity};
pub use situ_runtime::{Interrupt, Machine, Options};
pub use situ_stdlib::host::{Drive, GLANCE, Host, Next};
pub use situ_stdlib::reference;
