//! A program under many schedules: each run, and what tells their outcomes apart.

mod report;
mod trial;

pub use report::Tally;
pub use trial::Trials;
