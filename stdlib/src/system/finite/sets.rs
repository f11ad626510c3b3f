//! `FS`: finite sets.

use super::domains::expand;
use super::*;
use crate::arguments::Det;
use situ_runtime::{Builtin, builtins};
use situ_systems::domains::{Order, Pick};

macro_rules! nestable {
    ($constraint:expr, $($set:ident)*) => {
        |machine: &mut Machine, $($set: Value),*| nested::<Set>(machine, &[$($set),*], any_set()).and_then(|sets| fd::impose(machine, $constraint, &sets))
    };
}

macro_rules! reflection {
    ($present:expr, $part:expr) => {
        |machine: &mut Machine, set: Set| {
            let part: fn(&Bounds) -> Ranges = $part;
            $present(machine, &part(&set.bounds(machine)))
        }
    };
}

pub(in crate::system) const BUILTINS: &[Builtin] = builtins! {
    // `{FS.include X S}`: `X` is in `S`.
    "FS.include" => |machine: &mut Machine, x: Value, set: Value| member(machine, x, set, Value::small(1)),
    // `{FS.exclude X S}`: `X` is not in `S`.
    "FS.exclude" => |machine: &mut Machine, x: Value, set: Value| member(machine, x, set, Value::small(0)),
    "FS.card" => |machine: &mut Machine, Set(set): Set, count: Value| card(machine, set, count),
    // `{FS.cardRange Fewest Most S}`: the number of a set's elements is within a range.
    "FS.cardRange" => |machine: &mut Machine, fewest: i64, most: i64, set: Value| {
        let [fewest, most] = [fewest, most].map(|count| count.clamp(-1, (SUP + 2).into()) as i32);
        confine(machine, set, Bounds { fewest, most, ..Bounds::default() })
    },
    "Native.isIn" => is_in,
    "Native.isInKnown" => |machine: &mut Machine, integer: i64, set: Set| !set.bounds(machine).unknown().contains(i32::try_from(integer).unwrap_or(-1)),
    // `{FS.compl S ?T}`: `T` has just the integers that `S` lacks.
    "FS.compl" => nestable!(Constraint::Complement, s t),
    // `{FS.complIn S Whole ?T}`: `T` is `Whole` without `S`.
    "FS.complIn" => |machine: &mut Machine, s: Value, t: Value, u: Value| {
        nested::<Set>(machine, &[s, t, u], any_set()).and_then(|sets| fd::impose(machine, Constraint::Intersection([true, false, false]), &sets))
    },
    // `{FS.diff S T ?U}`: `U` is `S` without `T`.
    "FS.diff" => nestable!(Constraint::Intersection([false, true, false]), s t u),
    // `{FS.intersect S T ?U}`: `U` has the elements of both.
    "FS.intersect" => nestable!(Constraint::Intersection([false; 3]), s t u),
    // `{FS.union S T ?U}`: `U` has the elements of either.
    "FS.union" => nestable!(Constraint::Intersection([true; 3]), s t u),
    // `{FS.subset S T}`: every element of `S` is in `T`.
    "FS.subset" => nestable!(Constraint::Subset(false), s t),
    // `{FS.disjoint S T}`: no element is in both.
    "FS.disjoint" => nestable!(Constraint::Subset(true), s t),
    // `{FS.distinct S T}`: two sets differ.
    "FS.distinct" => |machine: &mut Machine, s: Value, t: Value| {
        nested::<Set>(machine, &[s, t], any_set()).and_then(|sets| fd::impose(machine, Constraint::SameSet, &[sets[0], sets[1], Value::small(0)]))
    },
    // `{FS.intersectN Sets ?U}`: `U` has the elements that all have.
    "FS.intersectN" => |machine: &mut Machine, sets: Vector<Value>, result: Value| fold(machine, Constraint::Fold(false), sets, result),
    // `{FS.unionN Sets ?U}`: `U` has the elements that any has.
    "FS.unionN" => |machine: &mut Machine, sets: Vector<Value>, result: Value| fold(machine, Constraint::Fold(true), sets, result),
    // `{FS.partition Parts Whole}`: each element of `Whole` is in just one part, and the parts have no other.
    "FS.partition" => |machine: &mut Machine, sets: Vector<Value>, whole: Value| fold(machine, Constraint::Partition, sets, whole),
    // `{FS.disjointN Sets}`: no element is in two.
    "FS.disjointN" => |machine: &mut Machine, sets: Vector<Set>| impose(machine, Constraint::Disjoint, &[], sets),
    // `{FS.int.min S ?X}`: `X` is the least element.
    "FS.int.min" => |machine: &mut Machine, Set(set): Set, x: Value| extremes(machine, set, vec![x], false),
    // `{FS.int.max S ?X}`: `X` is the greatest element.
    "FS.int.max" => |machine: &mut Machine, Set(set): Set, x: Value| extremes(machine, set, vec![x], true),
    // `{FS.int.minN S Xs}`: the variables are the least elements, in ascending order.
    "FS.int.minN" => |machine: &mut Machine, Set(set): Set, Vector(xs): Vector<Value>| extremes(machine, set, xs, false),
    // `{FS.int.maxN S Xs}`: the variables are the greatest elements, in ascending order.
    "FS.int.maxN" => |machine: &mut Machine, Set(set): Set, Vector(xs): Vector<Value>| extremes(machine, set, xs, true),
    // `{FS.int.match S Xs}`: the variables are a set's elements, in ascending order.
    "FS.int.match" => |machine: &mut Machine, Set(set): Set, Vector(xs): Vector<Value>| {
        card(machine, set, Value::small(xs.len() as i64)).and_then(|()| extremes(machine, set, xs, false))
    },
    // `{FS.int.convex S}`: a set has no gaps.
    "FS.int.convex" => |machine: &mut Machine, Set(set): Set| fd::impose(machine, Constraint::Convex, &[set]),
    // `{FS.int.seq Sets}`: the elements of each set are below those of all later ones.
    "FS.int.seq" => |machine: &mut Machine, sets: Vector<Set>| impose(machine, Constraint::Sequence, &[], sets),
    // `{FS.reflect.card S ?Spec}`: the number of elements as it is known now: an integer or a range.
    "FS.reflect.card" => |machine: &mut Machine, set: Set| match *set.bounds(machine) {
        Bounds { fewest, most, .. } if fewest == most => Value::small(most.into()),
        Bounds { fewest, most, .. } => machine.tuple(Value::HASH, &[fewest, most].map(|count| Value::small(count.into()))),
    },
    // `{FS.reflect.lowerBound S ?Spec}`: what is now known to be in, as integers and ranges.
    "FS.reflect.lowerBound" => reflection!(specification, |bounds| bounds.lower.clone()),
    // `{FS.reflect.upperBound S ?Spec}`: what may now be in, as integers and ranges.
    "FS.reflect.upperBound" => reflection!(specification, |bounds| bounds.upper.clone()),
    // `{FS.reflect.unknown S ?Spec}`: what is now undecided, as integers and ranges.
    "FS.reflect.unknown" => reflection!(specification, Bounds::unknown),
    // `{FS.reflect.lowerBoundList S ?Integers}`: each integer that is now known to be in.
    "FS.reflect.lowerBoundList" => reflection!(expand, |bounds| bounds.lower.clone()),
    // `{FS.reflect.upperBoundList S ?Integers}`: each integer that may now be in.
    "FS.reflect.upperBoundList" => reflection!(expand, |bounds| bounds.upper.clone()),
    // `{FS.reflect.unknownList S ?Integers}`: each integer that is now undecided.
    "FS.reflect.unknownList" => reflection!(expand, Bounds::unknown),
    // `{FS.reflect.cardOf.lowerBound S ?Count}`: how many integers are now known to be in.
    "FS.reflect.cardOf.lowerBound" => reflection!(size, |bounds| bounds.lower.clone()),
    // `{FS.reflect.cardOf.upperBound S ?Count}`: how many integers may now be in.
    "FS.reflect.cardOf.upperBound" => reflection!(size, |bounds| bounds.upper.clone()),
    // `{FS.reflect.cardOf.unknown S ?Count}`: how many integers are now undecided.
    "FS.reflect.cardOf.unknown" => reflection!(size, Bounds::unknown),
    "Native.setBounds" => |machine: &mut Machine, Spec(lower): Spec, Spec(upper): Spec, set: Value| confine(machine, set, Bounds { lower, upper, ..Bounds::default() }),
    "Native.makeSet" => |machine: &mut Machine, Spec(values): Spec| make_set(machine, values),
    "Native.isSet" => |machine: &mut Machine, Det(value): Det| as_set(machine, value).is_some(),
    "Native.showSet" => |machine: &mut Machine, Det(value): Det| Set::take(machine, value).and_then(|_| machine.show(value, Default::default())),
    "Native.expand" => |machine: &mut Machine, Spec(values): Spec| expand(machine, &values),
    "Native.member" => member,
    "Native.sameSet" => |machine: &mut Machine, Set(s): Set, Set(t): Set, truth: Value| {
        output(machine, truth, booleans()).and_then(|truth| fd::impose(machine, Constraint::SameSet, &[s, t, truth]))
    },
    "Native.awaitElements" => await_elements,
    "Native.distributeSets" => |machine: &mut Machine, Vector(sets): Vector<Set>| {
        fd::distribute(machine, Rc::new((Order::Leftmost, Pick::Min)), &Vec::from_iter(sets.into_iter().map(Value::from)))
    },
};

fn size(_: &mut Machine, values: &Ranges) -> i64 {
    values.size().into()
}

fn confine(machine: &mut Machine, set: Value, bounds: Bounds) -> Outcome<()> {
    tell_domain(machine, &[set], Domain::Sets(Rc::new(bounds)))
}

/// `{FS.card S ?N}`: a set has `N` elements.
/// The universal set has one more element than a domain can count.
fn card(machine: &mut Machine, set: Value, count: Value) -> Outcome<()> {
    match (machine.resolve(count).as_small(), as_set(machine, set)) {
        (_, Some(known)) => machine.unify(count, Value::small(known.size().into())),
        (Some(count), _) if count == i64::from(SUP) + 1 => confine(machine, set, Bounds::exactly(Ranges::all())),
        _ => output(machine, count, integers())
            .and_then(|count| fd::impose(machine, Constraint::Cardinality, &[set, count])),
    }
}

/// `{Native.member X Set Truth}`. Either of the first two may be free.
fn member(machine: &mut Machine, x: Value, set: Value, truth: Value) -> Outcome<()> {
    let is_free = |machine: &Machine, value: Value| lacks_domain(machine, machine.resolve(value));
    if is_free(machine, x) && is_free(machine, set) {
        wait_for_domain(machine, machine.resolve(x));
        return Err(wait_for_domain(machine, machine.resolve(set)));
    }
    let operands = [
        nested::<Int>(machine, &[x], integers())?[0],
        nested::<Set>(machine, &[set], any_set())?[0],
        output(machine, truth, booleans())?,
    ];
    fd::impose(machine, Constraint::Member, &operands)
}

/// `{Native.isIn Int S ?Bool}`: waits until it is known whether an integer is in a set.
fn is_in(machine: &mut Machine, integer: i64, set: Set) -> Outcome<bool> {
    let (bounds, element) = (set.bounds(machine), i32::try_from(integer).unwrap_or(-1));
    if bounds.unknown().contains(element) {
        Err(wait_for_domain(machine, set.0))
    } else {
        Ok(bounds.lower.contains(element))
    }
}

fn fold(machine: &mut Machine, constraint: Constraint, Vector(sets): Vector<Value>, result: Value) -> Outcome<()> {
    let (result, operands) = (machine.resolve(result), [&[result], &sets[..]].concat());
    if !lacks_domain(machine, result) {
        tell_domain(machine, &sets, any_set())?;
    }
    nested::<Set>(machine, &operands, any_set()).and_then(|operands| fd::impose(machine, constraint, &operands))
}

fn extremes(machine: &mut Machine, set: Value, elements: Vec<Value>, are_greatest: bool) -> Outcome<()> {
    tell_domain(machine, &elements, integers())?;
    fd::impose(machine, Constraint::Extremes(are_greatest), &[&[set], &elements[..]].concat())
}

/// `{Native.awaitElements Set IsIn Known ?New#All}`: waits until more elements are known to be in or out than those of
/// the set `Known`, or until the set is determined, when `All` is `unit`.
fn await_elements(machine: &mut Machine, set: Set, is_in: bool, known: Set) -> Outcome<(Value, Value)> {
    let bounds = set.bounds(machine);
    let all = if is_in { bounds.lower.clone() } else { bounds.upper.complement() };
    let new = all.without(&known.bounds(machine).lower);
    if new.is_empty() && set.0.is_var() {
        return Err(wait_for_domain(machine, set.0));
    }
    Ok((specification(machine, &new), if set.0.is_var() { make_set(machine, all) } else { Value::UNIT }))
}
