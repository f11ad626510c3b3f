//! Between domains and the store's own terms: sets as values, domains as extents, and both as Oz writes them.

use super::{Bounds, Domain, Ranges, SUP};
use dashu_int::IBig;
use situ_runtime::system::{Extent, Numbers};
use situ_runtime::{Content, Machine, Value};
use std::any::Any;
use std::rc::Rc;

/// A finite set as a value.
#[derive(PartialEq)]
pub struct Set(pub Ranges);

impl std::ops::Deref for Set {
    type Target = Ranges;

    fn deref(&self) -> &Ranges {
        &self.0
    }
}

impl Content for Set {
    fn name(&self) -> &'static str {
        "FSet"
    }

    fn bytes(&self) -> usize {
        size_of_val(self.0.ranges())
    }

    fn show(&self) -> String {
        format!("{{{}}}#{}", self.0, self.0.size())
    }

    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }

    fn as_set(&self) -> Option<&[(i32, i32)]> {
        Some(self.0.ranges())
    }
}

/// Makes a set into a value.
pub fn make_set(machine: &mut Machine, elements: Ranges) -> Value {
    machine.foreign(Rc::new(Set(elements)))
}

/// The set that a determined value is.
pub fn as_set(machine: &Machine, value: Value) -> Option<Rc<Set>> {
    machine.as_foreign(value)
}

pub(super) fn domain_of_value(machine: &Machine, value: Value) -> Option<Domain> {
    let integer = value.as_small().filter(|integer| (0..=SUP.into()).contains(integer));
    let set = || as_set(machine, value).map(|set| Domain::Sets(Rc::new(Bounds::exactly(set.0.clone()))));
    integer.map(|integer| Domain::Integers(Ranges::of([integer]))).or_else(set)
}

/// Whether two domains have a value in common.
pub(super) fn overlap(left: &Domain, right: &Domain) -> bool {
    match (left, right) {
        (Domain::Integers(left), Domain::Integers(right)) => left.meets(right),
        (Domain::Sets(left), Domain::Sets(right)) => left.meet(right).is_some(),
        _ => false,
    }
}

/// The integers of an extent that are within the limits.
pub(super) fn integers_of(extent: &Extent) -> Ranges {
    let near = |end: &IBig| i64::try_from(end).unwrap_or(if *end < IBig::ZERO { -1 } else { i64::MAX });
    let clip = |ranges: &[(IBig, IBig)]| ranges.iter().map(|(low, high)| (near(low), near(high))).collect();
    extent.integers.ranges().map_or_else(Ranges::all, clip)
}

/// The domain that has just the values of an extent.
pub(super) fn domain_of_extent(extent: &Extent) -> Option<Domain> {
    let ranges = extent.integers.ranges().filter(|_| extent.has_only_integers())?;
    (ranges.first()?.0 >= IBig::ZERO && ranges.last()?.1 <= SUP.into()).then(|| Domain::Integers(integers_of(extent)))
}

pub(super) fn extent_of(values: &Ranges) -> Extent {
    let integers = Numbers::integers(values.ranges().iter().map(|&(low, high)| (low.into(), high.into())));
    Extent { integers, ..Extent::default() }
}

/// Integers as Oz writes a set of them, such as `[1#3 5]`.
pub fn specification(machine: &mut Machine, values: &Ranges) -> Value {
    let item = |&(low, high): &(i32, i32)| match [low, high].map(|end| Value::small(end.into())) {
        [only, _] if low == high => only,
        ends => machine.tuple(Value::HASH, &ends),
    };
    let items: Vec<Value> = values.ranges().iter().map(item).collect();
    machine.list(items)
}

/// `domain(Spec)` or `bounds(Lower Upper)`
pub(super) fn describe(machine: &mut Machine, domain: &Domain) -> Value {
    let (what, values) = match domain {
        Domain::Integers(values) => ("domain", vec![values]),
        Domain::Sets(bounds) => ("bounds", vec![&bounds.lower, &bounds.upper]),
    };
    let details: Vec<Value> = values.into_iter().map(|values| specification(machine, values)).collect();
    machine.tagged(what, &details)
}
