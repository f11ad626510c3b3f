//! Order-sorted terms, after Aït-Kaci and Podelski's *Functions as Passive Constraints in LIFE*.
//!
//! A sort is a name for an [`Extent`]: some numbers, and the records with some labels. So a psi-term is an open record
//! whose label has a domain, its features, sharing and cycles are those of open records, and the store does all the rest.

mod hierarchy;
mod labels;

pub use hierarchy::{Signature, TOP};

use situ_runtime::system::{Constant, Extent};
use situ_runtime::{Machine, Value};

/// The greatest sorts that a value may still have, unless any will do.
pub fn reflect(machine: &Machine, signature: &Signature, value: Value) -> Option<Vec<Constant>> {
    let value = machine.resolve(value);
    match if value.is_var() { machine.known_label(value) } else { Some(machine.label(value)) } {
        Some(known) => machine.as_constant(known).map(|member| vec![member]),
        None => machine.extent_in(machine.current_space(), value).filter(is_sorted).map(|it| signature.greatest(&it)),
    }
}

fn is_sorted(extent: &Extent) -> bool {
    extent.kind.is_none() && *extent != Extent::records()
}
