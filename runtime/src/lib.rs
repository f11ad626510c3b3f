//! The Situ machine: a situated constraint store, a tree of computation spaces, and green threads that run bytecode.
//!
//! A [`Machine`] owns everything and shares nothing, so any number can exist at once. It knows no Oz module: the
//! standard library plugs in through [`Builtin`]s and a [`Library`].

mod classes;
mod data;
pub mod domains;
pub mod frames;
mod heap;
mod limits;
mod machine;
pub mod orderings;
pub mod pickle;
mod records;
mod scheduler;
pub mod search;
pub mod sorts;
mod space;
mod store;
mod symbols;
mod trace;
mod value;
mod vm;

pub use data::{ClassSlot, Content, Foreign, Native, ObjectSlot, PrintLimits, Type, format_float};
pub use limits::{Allowance, Interrupt};
pub use machine::{Handle, Library, Machine, Options};
pub use scheduler::{Interest, Pause, Priority, ThreadId, ThreadState};
pub use space::{SpaceCounts, SpaceId, Status};
pub use store::{Aspect, Kinded};
pub use trace::Reason;
pub use value::{Feature, Kind, Value};
pub use vm::{
    Argument, Arithmetic, Blocked, Builtin, Frame, Handler, Outcome, Returned, Stop, Uncaught, handler_signature,
};
