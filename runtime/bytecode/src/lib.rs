//! What the compiler hands to the machine: instructions, compiled units, their file format and their verifier.
//!
//! The machine runs only [`Verified`] units, and relies on what [`verify`](Verified::new) has checked.

pub mod file;
pub mod frames;
mod instruction;
pub mod lexicon;
mod liveness;
mod registers;
mod unit;
mod verify;

pub use instruction::{ConstId, Effects, Instruction, ItemAccess, Label, Reg};
pub use liveness::Liveness;
pub use registers::Registers;
pub use unit::{
    Constant, Handler, Literal, Local, MAX_SMALL_INT, MIN_SMALL_INT, Notes, Place, Procedure, Unit, UnitKind,
};
pub use verify::{Flaw, Verified};
