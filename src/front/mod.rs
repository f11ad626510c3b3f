//! What the command and the playground share. It is no part of the API, and may change.
#![allow(missing_docs, reason = "it is public only to reach those two")]

pub mod audience;
pub mod course;
pub mod debugger;
pub mod driver;
pub mod knowledge;
pub mod language_server;
pub mod pages;
pub mod session;
pub mod trace;
mod view;
mod wire;
pub mod words;
