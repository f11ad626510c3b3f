//! `Array`. An array's first slot is its lowest index.

use crate::arguments::{Array, Literal, Tuple, position};
use situ_runtime::{Builtin, Feature, Kind, Machine, Outcome, Value, builtins};

pub(super) const BUILTINS: &[Builtin] = builtins! {
    "Array.new" => new,
    "Array.get" => get,
    "Array.put" => put,
    "Array.exchange" => exchange,
    // `{Array.low Array ?Index}`: the first index.
    "Array.low" => |machine: &mut Machine, Array(array): Array| bounds(machine, array).0,
    // `{Array.high Array ?Index}`: the last index.
    "Array.high" => |machine: &mut Machine, Array(array): Array| bounds(machine, array).1,
    // `{Array.clone Array ?Copy}`: a new array with the same bounds and items.
    "Array.clone" => |machine: &mut Machine, Array(array): Array| copy(machine, Kind::Array, array),
    "Array.toRecord" => to_record,
    // `{Tuple.toArray Tuple ?Array}`: a new array of the fields.
    "Tuple.toArray" => |machine: &mut Machine, Tuple(tuple): Tuple| machine.entity(Kind::Array, &[&[Value::small(1)], machine.fields(tuple)].concat()),
};

fn bounds(machine: &Machine, array: Value) -> (i64, i64) {
    let low = machine.slot(array, 0).as_small().unwrap_or(0);
    (low, low + machine.slots(array).len() as i64 - 2)
}

pub(super) fn copy(machine: &mut Machine, kind: Kind, entity: Value) -> Value {
    let slots = machine.slots(entity).to_vec();
    machine.entity(kind, &slots)
}

/// `{Array.new Low High Item ?Array}`: an array with the indexes from `Low` to `High`, each holding `Item`.
fn new(machine: &mut Machine, low: i64, high: i64, item: Value) -> Outcome<Value> {
    let length = position((high - low + 1).max(0));
    machine.reserve_words(length, 1)?;
    let mut slots = vec![item; 1 + length];
    slots[0] = Value::small(low);
    Ok(machine.entity(Kind::Array, &slots))
}

fn slot(machine: &mut Machine, array: Value, index: i64) -> Outcome<usize> {
    machine.array_slot(array, Value::small(index)).ok_or_else(|| machine.missing(array, Value::small(index)))
}

/// `{Array.get Array Index ?Item}`: the item at an index.
fn get(machine: &mut Machine, Array(array): Array, index: i64) -> Outcome<Value> {
    slot(machine, array, index).map(|slot| machine.slot(array, slot))
}

/// `{Array.put Array Index Item}`: replaces the item at an index.
fn put(machine: &mut Machine, Array(array): Array, index: i64, item: Value) -> Outcome<()> {
    machine.check_local(array, "array")?;
    slot(machine, array, index).map(|slot| machine.set_slot(array, slot, item))
}

/// `{Array.exchange Array Index ?Old New}`: replaces an item, and gives the one that was there.
fn exchange(machine: &mut Machine, array: Array, index: i64, old: Value, new: Value) -> Outcome<()> {
    let item = get(machine, array, index)?;
    machine.unify(old, item).and_then(|()| put(machine, array, index, new))
}

/// `{Array.toRecord Label Array ?Record}`: a record with a field for each index.
fn to_record(machine: &mut Machine, Literal(label): Literal, Array(array): Array) -> Value {
    let features = (bounds(machine, array).0..).filter_map(|index| Feature::of(Value::small(index)));
    machine.record(label, features.zip(machine.slots(array)[1..].iter().copied()).collect())
}
