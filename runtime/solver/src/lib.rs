//! A solver for finite domains and finite sets. It knows no machine, no heap and no space.
//!
//! A [`Solver`] has variables and the propagators of the [`Constraint`]s that are posted on them. Its owner narrows
//! domains, lets it propagate, and reads the [`News`]. A [`Dive`] searches in a solver alone, and so does a
//! [`Learner`], which learns from its failures.

mod branch;
mod constraint;
mod dive;
mod integers;
mod interrupt;
mod learning;
mod ordering;
mod propagators;
mod ranges;
mod sets;
mod solver;

pub use branch::{Brancher, Branching, Distributor, Order, Pick, Split};
pub use constraint::{Constraint, Filter, Function, Polynomial, Relation, Strength, Task};
pub use dive::{Dive, Effort, Surfaced};
pub use interrupt::Interrupt;
pub use learning::{Learner, Objective};
pub use ordering::Ordering;
pub use ranges::{Ranges, SUP};
pub use sets::{Bounds, Domain};
pub use solver::{Failed, Narrowed, News, Origin, Reached, Solver, State, Var};
