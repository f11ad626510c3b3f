//! The embedding API. Everything here checks its handles before the runtime sees them.

mod channels;
mod code;
mod constraints;
mod domains;
mod error;
mod extent;
mod free;
mod from_oz;
mod functions;
mod handle;
mod machine;
mod operation;
mod search;
mod spaces;
mod store;
mod system;
mod to_oz;

pub use domains::{Branch, Domains, Propagation, Wipeout};
pub use error::{Error, ErrorKind, Place, Result};
pub use extent::{Extent, Ground};
pub use functions::HostFunction;
pub use handle::{Space, Value};
pub use machine::{Builder, Interrupter, Machine, Progress};
pub use search::{Search, Strategy};
pub use spaces::Status;
pub use store::Store;
pub use system::{ConstraintSystem, System};
pub use to_oz::{Arguments, Atom};

/// The runtime's own machine and values, which are good only until it next runs.
use situ_runtime::{Machine as Core, Value as Word};
