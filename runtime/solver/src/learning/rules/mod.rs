//! The propagators that clauses and precedences cannot stand in for. Each gives a reason for all that it infers.
//!
//! A rule need not reach its own fixpoint, as its own changes wake it.

mod circuit;
mod cumulative;
mod least;
mod opaque;
mod product;
mod sum;

pub(super) use circuit::Circuit;
pub(super) use cumulative::{Job, Overload, TimeTable};
pub(super) use least::Least;
pub(super) use opaque::Opaque;
pub(super) use product::Product;
pub(super) use sum::Sum;

use super::trail::{Inferred, Trail};
use std::rc::Rc;

pub(super) const PRIORITIES: usize = 3;

#[derive(Clone)]
pub(super) enum Rule {
    Sum(Rc<Sum>),
    Product(Product),
    Least(Least),
    Circuit(Circuit),
    TimeTable(Box<TimeTable>),
    Overload(Box<Overload>),
    Opaque(Box<Opaque>),
}

impl Rule {
    /// Those with a lower one run first.
    #[inline]
    pub fn priority(&self) -> usize {
        match self {
            Rule::Sum(_) | Rule::Product(_) | Rule::Least(_) => 0,
            Rule::Circuit(_) | Rule::TimeTable(_) => 1,
            Rule::Overload(_) | Rule::Opaque(_) => 2,
        }
    }

    /// The memory that it takes besides a few words for each variable.
    pub fn extra_bytes(&self) -> usize {
        if let Rule::Opaque(opaque) = self { opaque.bytes() } else { 0 }
    }

    pub fn propagate(&mut self, trail: &mut Trail) -> Inferred {
        match self {
            Rule::Sum(sum) => sum.propagate(trail),
            Rule::Product(product) => product.propagate(trail),
            Rule::Least(least) => least.propagate(trail),
            Rule::Circuit(circuit) => circuit.propagate(trail),
            Rule::TimeTable(table) => table.propagate(trail),
            Rule::Overload(overload) => overload.propagate(trail),
            Rule::Opaque(opaque) => opaque.propagate(trail),
        }
    }
}

/// Has a costly inference that is not needed for correctness run the less often, the longer it has found nothing.
#[derive(Clone, Copy, Default)]
pub(super) struct Thrift {
    misses: u32,
    skips: u32,
}

impl Thrift {
    /// It skips one more turn in a row for each so many misses.
    const PATIENCE: u32 = 64;

    pub fn is_due(&mut self) -> bool {
        self.skips = self.skips.checked_sub(1).unwrap_or(self.misses / Thrift::PATIENCE);
        self.skips == 0
    }

    pub fn record(&mut self, has_paid: bool) {
        self.misses = if has_paid { self.misses / 2 } else { self.misses.saturating_add(1) };
    }
}
