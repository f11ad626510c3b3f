//! Products of variables that are not negative.

use crate::learning::literal::View;
use crate::learning::trail::{Inferred, Reason, Trail};

/// `x × y = z`
#[derive(Clone, Copy)]
pub(in crate::learning) struct Product(pub View, pub View, pub View);

impl Product {
    pub fn propagate(self, trail: &mut Trail) -> Inferred {
        let Product(x, y, z) = self;
        trail.effort += 12;
        trail.set(z.at_least(trail.min(x) * trail.min(y)), Reason::Pair(trail.floor(x), trail.floor(y)))?;
        trail.set(z.at_most(trail.max(x) * trail.max(y)), Reason::Pair(trail.floor(-x), trail.floor(-y)))?;
        for (one, other) in [(x, y), (y, x)] {
            if trail.min(other) > 0 {
                let reason = Reason::Pair(trail.floor(-z), trail.floor(other));
                trail.set(one.at_most(trail.max(z) / trail.min(other)), reason)?;
            }
            if trail.max(other) > 0 {
                let reason = Reason::Pair(trail.floor(z), trail.floor(-other));
                trail.set(one.at_least((trail.min(z) + trail.max(other) - 1) / trail.max(other)), reason)?;
            }
        }
        Ok(())
    }
}
