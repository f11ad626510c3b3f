//! Frames with typed methods: Ciortuz's constraint system DF, with rules.

mod base;
mod join;
mod layer;
mod rules;
mod situated;
mod table;
mod topics;
mod triggers;
mod update;

pub use base::{Answers, Base};
pub use situated::SituatedBase;

use situ_bytecode::Place;

/// The number of a constant.
type Id = u32;

const TOP: Id = 0;

/// Why clauses were not added, or a query was not answered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// `top` would be below or equal to another constant.
    Inconsistent {
        /// The number of that constant.
        culprit: u32,
        /// The first clause that cannot be added to those before it.
        place: Place,
    },
    /// It would take more memory than is allowed.
    Memory,
    /// It was interrupted.
    Interrupted,
}
