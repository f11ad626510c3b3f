//! The Situ machine: a situated constraint store, a tree of computation spaces, and green threads that run bytecode.
//!
//! A [`Machine`] owns everything and shares nothing, so any number can exist at once. It knows no Oz module: the
//! standard library plugs in through [`Builtin`]s and a [`Library`]. Its store knows rational trees and open records,
//! and every other constraint system plugs in through [`system`].

mod classes;
mod data;
pub mod debug;
mod heap;
mod limits;
mod machine;
pub mod pickle;
mod platform;
mod scheduler;
pub mod search;
mod space;
mod store;
mod symbols;
mod trace;
mod value;
mod vm;

/// What a constraint system is made of. Start at [`ConstraintSystem`](system::ConstraintSystem).
pub mod system {
    pub use crate::store::{
        ByPosition, Constant, ConstraintSystem, Extent, Fact, Goal, LabelSet, Labels, Numbers, Position, Seat, Solver,
        SystemId, Teller,
    };
}

pub use data::{ClassSlot, Content, Foreign, Native, ObjectSlot, PrintLimits, Type, format_float};
pub use heap::footprint;
pub use limits::{Allowance, Interrupt};
pub use machine::{Handle, Library, Machine, Options};
pub use platform::{Instant, Pollable, entropy};
pub use scheduler::{Conflict, Interest, Pause, Priority, ThreadId, ThreadState, Touch};
pub use space::{SpaceCounts, SpaceId, Status};
pub use store::Aspect;
pub use trace::Reason;
pub use value::{Feature, Kind, Value};
pub use vm::{
    Argument, Arithmetic, Blocked, Builtin, Effect, Frame, Handler, NativeCode, Outcome, Returned, Stop, Uncaught,
    handler_signature,
};
