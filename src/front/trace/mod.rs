//! Trace logs: writing them, reading them, and their views.

pub mod html;
mod log;
pub mod perfetto;
mod record;
pub mod summary;

pub use log::Log;
pub use record::{Filter, Recorder};
