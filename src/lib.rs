//! Oz 3 on a situated constraint store.

mod knowledge;
mod program;
mod report;

pub use knowledge::{is_knowledge_base, read_knowledge_base};
pub use program::{Ending, Settings, run_file};
