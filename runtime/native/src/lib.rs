//! Bytecode to machine code, by Cranelift.
//!
//! Native code keeps Oz frames where the interpreter keeps them, and counts the same work. It does what a [`Profile`]
//! has seen, and hands the rest back: it [*retreats*](Retreat) to a point before, and the interpreter goes on from
//! there with whole frames. So a thread can stop in either and go on in the other.
//!
//! This crate knows no machine. It knows how [words](word) are laid out, and what a [`Context`] holds.

mod abi;
mod compiler;
mod emit;
mod profile;
pub mod word;

pub use abi::{Context, Course, Enter, FAILED, Helpers, LOG_ENTRY, NOTHING, Retreat, SETTLED, SLACK, Target};
pub use compiler::{Compiled, Compiler};
pub use profile::{Case, Intrinsic, Outline, Profile, Seen, Site};
