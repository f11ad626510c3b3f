//! All that a learner ever says of a variable is that it, or its negation, is at least some number.

use std::ops::{Neg, Not};

/// No variable goes beyond this, either way. A bound or a distance is cut off at twice as much.
pub(super) const LIMIT: i64 = 1 << 29;

/// A variable, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct View(pub u32);

impl View {
    /// The first variable is always 0.
    pub const ZERO: View = View(0);

    pub fn of(variable: usize) -> View {
        View(2 * variable as u32)
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline(always)]
    pub fn variable(self) -> usize {
        self.index() / 2
    }

    #[inline(always)]
    pub fn sign(self) -> i64 {
        1 - 2 * i64::from(self.0 & 1)
    }

    #[inline(always)]
    pub fn at_least(self, bound: i64) -> Lit {
        Lit { view: self, bound: bound.clamp(-2 * LIMIT, 2 * LIMIT) as i32 }
    }

    #[inline(always)]
    pub fn at_most(self, bound: i64) -> Lit {
        (-self).at_least(-bound)
    }
}

impl Neg for View {
    type Output = View;

    #[inline(always)]
    fn neg(self) -> View {
        View(self.0 ^ 1)
    }
}

/// `view ≥ bound`. A truth value is a variable from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Lit {
    pub view: View,
    pub bound: i32,
}

impl Lit {
    pub const TRUE: Lit = Lit { view: View::ZERO, bound: 0 };
    pub const FALSE: Lit = Lit { view: View(1), bound: 1 };
}

impl Not for Lit {
    type Output = Lit;

    #[inline(always)]
    fn not(self) -> Lit {
        Lit { view: -self.view, bound: 1 - self.bound }
    }
}
