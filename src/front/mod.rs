//! What the command and the playground share. It is no part of the API, and may change.
#![allow(missing_docs, reason = "it is public only to reach those two")]

pub mod audience;
pub mod course;
pub mod driver;
pub mod knowledge;
pub mod pages;
pub mod session;
pub mod trace;
mod view;
pub mod words;
