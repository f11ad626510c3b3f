//! Sets of integers as sorted ranges. Their cost depends on the number of ranges, and never on the number of elements.

use smallvec::SmallVec;
use std::fmt;

/// The greatest integer that a domain or a set can have. The least is 0.
pub const SUP: i32 = 134_217_726;

/// A set of integers from 0 to [`SUP`]. Its ranges are inclusive, and neither overlap nor touch.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Ranges(SmallVec<[(i32, i32); 2]>);

/// The union of any ranges, as far as they are within the limits.
impl<T: Into<i64>> FromIterator<(T, T)> for Ranges {
    fn from_iter<I: IntoIterator<Item = (T, T)>>(ranges: I) -> Ranges {
        let clipped = ranges.into_iter().map(|(low, high)| (low.into().max(0), high.into().min(SUP.into())));
        let mut ranges: SmallVec<[(i32, i32); 2]> =
            clipped.filter(|(low, high)| low <= high).map(|(low, high)| (low as i32, high as i32)).collect();
        ranges.sort_unstable();
        ranges.dedup_by(|next, kept| {
            next.0 <= kept.1 + 1 && {
                kept.1 = kept.1.max(next.1);
                true
            }
        });
        Ranges(ranges)
    }
}

impl Ranges {
    /// The integers from `low` to `high`.
    pub fn between(low: impl Into<i64>, high: impl Into<i64>) -> Ranges {
        Ranges::from_iter([(low.into(), high.into())])
    }

    /// Some integers, in any order.
    pub fn of<T: Into<i64> + Copy>(values: impl IntoIterator<Item = T>) -> Ranges {
        values.into_iter().map(|value| (value, value)).collect()
    }

    /// All integers within the limits.
    pub fn all() -> Ranges {
        Ranges::between(0, SUP)
    }

    /// The ranges, in order.
    pub fn ranges(&self) -> &[(i32, i32)] {
        &self.0
    }

    /// The elements, in order.
    pub fn values(&self) -> impl DoubleEndedIterator<Item = i32> {
        self.0.iter().flat_map(|&(low, high)| low..=high)
    }

    /// Whether it has no element.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The number of its elements.
    pub fn size(&self) -> i32 {
        self.0.iter().map(|(low, high)| high - low + 1).sum()
    }

    /// Its least element.
    pub fn min(&self) -> Option<i32> {
        self.0.first().map(|range| range.0)
    }

    /// Its greatest element.
    pub fn max(&self) -> Option<i32> {
        self.0.last().map(|range| range.1)
    }

    /// Its least element that is not below a value.
    pub fn at_least(&self, value: i32) -> Option<i32> {
        self.0.get(self.0.partition_point(|range| range.1 < value)).map(|range| range.0.max(value))
    }

    /// Its greatest element that is not above a value.
    pub fn at_most(&self, value: i32) -> Option<i32> {
        self.0[..self.0.partition_point(|range| range.0 <= value)].last().map(|range| range.1.min(value))
    }

    /// The element nearest to the mean of its bounds, rounded down, or the lesser of two.
    pub fn middle(&self) -> Option<i32> {
        let mean = self.min()?.midpoint(self.max()?);
        let (below, above) = (self.at_most(mean)?, self.at_least(mean)?);
        Some(if mean - below <= above - mean { below } else { above })
    }

    /// Whether it has an element.
    pub fn contains(&self, value: i32) -> bool {
        self.at_least(value) == Some(value)
    }

    /// All other integers within the limits.
    pub fn complement(&self) -> Ranges {
        let (starts, ends) = (self.0.iter().map(|range| range.1 + 1), self.0.iter().map(|range| range.0 - 1));
        Ranges([0].into_iter().chain(starts).zip(ends.chain([SUP])).filter(|(low, high)| low <= high).collect())
    }

    fn overlaps<'a>(&'a self, other: &'a Ranges) -> impl Iterator<Item = (i32, i32)> {
        let (mut left, mut right) = (&self.0[..], &other.0[..]);
        std::iter::from_fn(move || {
            loop {
                let (&a, &b) = left.first().zip(right.first())?;
                *(if a.1 < b.1 { &mut left } else { &mut right }) = if a.1 < b.1 { &left[1..] } else { &right[1..] };
                if a.0.max(b.0) <= a.1.min(b.1) {
                    return Some((a.0.max(b.0), a.1.min(b.1)));
                }
            }
        })
    }

    /// The elements of both.
    pub fn intersection(&self, other: &Ranges) -> Ranges {
        Ranges(self.overlaps(other).collect())
    }

    /// The elements of either.
    pub fn union(&self, other: &Ranges) -> Ranges {
        self.0.iter().chain(&other.0).copied().collect()
    }

    /// Its elements that another lacks.
    pub fn without(&self, other: &Ranges) -> Ranges {
        self.intersection(&other.complement())
    }

    /// How many elements both have.
    pub fn common(&self, other: &Ranges) -> i32 {
        self.overlaps(other).map(|(low, high)| high - low + 1).sum()
    }

    /// Whether they have an element in common.
    pub fn meets(&self, other: &Ranges) -> bool {
        self.overlaps(other).next().is_some()
    }

    /// Whether another has all its elements.
    pub fn is_subset(&self, other: &Ranges) -> bool {
        self.common(other) == self.size()
    }

    /// Each element taken from [`SUP`].
    pub fn mirrored(&self) -> Ranges {
        Ranges(self.0.iter().rev().map(|(low, high)| (SUP - high, SUP - low)).collect())
    }
}

/// As Mozart prints it: `1#3 5 7 8`.
impl fmt::Display for Ranges {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = |&(low, high): &(i32, i32)| match high - low {
            0 => low.to_string(),
            1 => format!("{low} {high}"),
            _ => format!("{low}#{high}"),
        };
        formatter.write_str(&self.0.iter().map(text).collect::<Vec<String>>().join(" "))
    }
}
