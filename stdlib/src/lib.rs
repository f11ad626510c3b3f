//! Oz's base environment and system modules.
//!
//! A module is its builtins together with the exports of the file of its name in `oz/`, if there is one. Those files are
//! compiled when Situ is built, and linked at first use. The builtins are in `base`, `system` and [`desktop`], and
//! `catalogue` finds them all by name. What runs a machine with this library needs only [`host`].

mod arguments;
mod base;
mod catalogue;
pub mod desktop;
pub mod host;
mod platform;
mod system;

pub use catalogue::{Names, builtins, lookup, reference};
pub use system::{gallery, parallel};
