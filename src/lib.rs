//! Oz 3 on a situated constraint store.

mod program;
mod report;

pub use program::{Ending, Settings, run_file};
