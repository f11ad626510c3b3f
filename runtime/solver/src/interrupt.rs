//! Stopping a solver from another OS thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// A flag that cuts propagation short for as long as it is raised. Nothing is lost: the solver can go on later.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(pub Arc<AtomicBool>);

impl Interrupt {
    #[inline(always)]
    pub(crate) fn is_raised(&self) -> bool {
        self.0.load(Relaxed)
    }
}
