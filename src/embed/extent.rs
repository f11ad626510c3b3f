//! What a host's constraint system says that a variable may still be.

use super::{Core, Word};
use situ_runtime::system::{self, Constant, Labels, Numbers};
use std::ops::RangeInclusive;

/// A set of values, in the terms in which all constraint systems meet.
#[derive(Clone, Default)]
pub struct Extent(pub(super) system::Extent);

impl Extent {
    /// All integers.
    pub fn integers() -> Extent {
        Extent(system::Extent { integers: Numbers::All, ..Default::default() })
    }

    /// The integers in some ranges.
    pub fn integers_in(ranges: impl IntoIterator<Item = RangeInclusive<i64>>) -> Extent {
        let ends = ranges.into_iter().map(|range| ((*range.start()).into(), (*range.end()).into()));
        Extent(system::Extent { integers: Numbers::integers(ends), ..Default::default() })
    }

    /// All floats.
    pub fn floats() -> Extent {
        Extent(system::Extent { floats: Numbers::All, ..Default::default() })
    }

    /// Some floats.
    pub fn floats_among(floats: impl IntoIterator<Item = f64>) -> Extent {
        Extent(system::Extent { floats: Numbers::floats(floats), ..Default::default() })
    }

    /// All records, and so all atoms.
    pub fn records() -> Extent {
        Extent(system::Extent { labels: Labels::All, ..Default::default() })
    }
}

/// What a constraint system sees of a determined value. Any other value, or a larger integer, satisfies no fact.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Ground<'a> {
    /// An integer.
    Integer(i64),
    /// A float.
    Float(f64),
    /// An atom, or a record with that label.
    Label(&'a str),
}

impl Ground<'_> {
    pub(super) fn of_value(core: &Core, value: Word) -> Option<Ground<'_>> {
        let integer = || i64::try_from(&*core.as_integer(value)?).ok().map(Ground::Integer);
        let label = core.as_atom(core.label(value)).map(Ground::Label);
        label.or_else(integer).or_else(|| core.as_float(value).map(Ground::Float))
    }

    pub(super) fn of_constant(constant: &Constant) -> Option<Ground<'_>> {
        match constant {
            Constant::Int(integer) => integer.try_into().ok().map(Ground::Integer),
            Constant::Float(bits) => Some(Ground::Float(f64::from_bits(*bits))),
            Constant::Name(name) => Some(Ground::Label(name)),
        }
    }
}
