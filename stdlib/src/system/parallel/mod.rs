//! Search on many cores. Each worker is a machine of its own, and work moves between them as paths from the root.
//!
//! A worker that runs out says that it is hungry, and the next one to look gives it its highest open alternative. The
//! solutions of a search for the best are kept in one list, and each worker bounds itself by all of them.
//!
//! A free search has no tree to give away. For one solution or the best, its workers race each other with different
//! tactics. For all solutions, the tree is cut once, and they take its pieces in turn.

mod free;
mod object;
mod pieces;
mod pool;
mod worker;

pub(super) use object::BUILTINS;
pub use pool::{Failure, Pool, Progress};

use situ_runtime::{Machine, Outcome, Value};
use std::path::PathBuf;

/// Where the functor that exports `script` and `order` comes from.
#[derive(Clone)]
pub enum Program {
    /// A source or a compiled file.
    File(PathBuf),
    /// A pickle.
    Pickle(Vec<u8>),
}

/// Which solutions are wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// Any one.
    One,
    /// All, in any order.
    All,
    /// Better and better ones.
    Best,
}

/// A search to be done.
pub struct Job {
    /// The functor.
    pub program: Program,
    /// Its arguments.
    pub arguments: Vec<String>,
    /// Which solutions are wanted.
    pub goal: Goal,
    /// Whether the engine may choose its own order, and learns.
    pub is_free: bool,
    /// Whether the program is denied files, processes, sockets and the environment.
    pub sandbox: bool,
    /// How many threads search.
    pub workers: usize,
    /// Which share of the tree is explored, from 0, and of how many.
    pub shard: (usize, usize),
    /// The memory of each worker.
    pub max_memory: usize,
    /// Which procedures each worker compiles to machine code.
    pub native: situ_runtime::NativeCode,
    /// Makes a solution into bytes, in the machine that has found it.
    pub encode: fn(&mut Machine, Value) -> Outcome<Vec<u8>>,
}
