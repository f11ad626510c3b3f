//! `BitString` and `BitArray`. A bit array's slots are its bounds, then its bits, 32 to a slot.

use super::array::copy;
use super::bytes::out_of_range;
use crate::arguments::{BitArray, BitString, position};
use situ_runtime::{Builtin, Kind, Machine, Native, Outcome, Value, builtins};

pub(super) const BUILTINS: &[Builtin] = builtins! {
    "BitString.make" => make,
    // `{BitString.conj A B ?Both}`: the bits that are on in both.
    "BitString.conj" => |machine: &mut Machine, left: BitString, right: BitString| zip(machine, left, right, |a, b| a & b),
    // `{BitString.disj A B ?Either}`: the bits that are on in either.
    "BitString.disj" => |machine: &mut Machine, left: BitString, right: BitString| zip(machine, left, right, |a, b| a | b),
    // `{BitString.nega Bits ?Inverse}`: every bit flipped.
    "BitString.nega" => |machine: &mut Machine, BitString(bits): BitString| machine.native(Native::Bits(bits.iter().map(|bit| !bit).collect())),
    // `{BitString.get Bits Index ?Bool}`: whether a bit is on, counting from 0.
    "BitString.get" => get,
    // `{BitString.put Bits Index Bool ?Changed}`: a bit string that differs in one bit at most.
    "BitString.put" => put,
    // `{BitString.width Bits ?Count}`: the number of bits.
    "BitString.width" => |_: &mut Machine, BitString(bits): BitString| bits.len(),
    // `{BitString.toList Bits ?Indexes}`: the indexes of the bits that are on.
    "BitString.toList" => |_: &mut Machine, BitString(bits): BitString| (0..bits.len()).filter(|&index| bits[index]).collect::<Vec<_>>(),

    "BitArray.new" => new,
    // `{BitArray.fromList Indexes ?Bits}`: the smallest bit array with just these bits on.
    "BitArray.fromList" => from_list,
    // `{BitArray.set Bits Index}`: turns a bit on.
    "BitArray.set" => |machine: &mut Machine, array: BitArray, index: i64| change(machine, array, index, true),
    // `{BitArray.clear Bits Index}`: turns a bit off.
    "BitArray.clear" => |machine: &mut Machine, array: BitArray, index: i64| change(machine, array, index, false),
    // `{BitArray.test Bits Index ?Bool}`: whether a bit is on.
    "BitArray.test" => test,
    // `{BitArray.low Bits ?Index}`: the first index.
    "BitArray.low" => |machine: &mut Machine, BitArray(array): BitArray| machine.slot(array, LOW),
    // `{BitArray.high Bits ?Index}`: the last index.
    "BitArray.high" => |machine: &mut Machine, BitArray(array): BitArray| machine.slot(array, HIGH),
    // `{BitArray.clone Bits ?Copy}`: a new bit array with the same bits.
    "BitArray.clone" => |machine: &mut Machine, BitArray(array): BitArray| copy(machine, Kind::BitArray, array),
    // `{BitArray.disj Bits Other}`: turns on the bits that are on in `Other`.
    "BitArray.disj" => |machine: &mut Machine, left: BitArray, right: BitArray| combine(machine, left, right, |a, b| a | b),
    // `{BitArray.conj Bits Other}`: turns off the bits that are off in `Other`.
    "BitArray.conj" => |machine: &mut Machine, left: BitArray, right: BitArray| combine(machine, left, right, |a, b| a & b),
    // `{BitArray.nimpl Bits Other}`: turns off the bits that are on in `Other`.
    "BitArray.nimpl" => |machine: &mut Machine, left: BitArray, right: BitArray| combine(machine, left, right, |a, b| a & !b),
    // `{BitArray.disjoint Bits Other ?Bool}`: whether no bit is on in both.
    "BitArray.disjoint" => |machine: &mut Machine, left: BitArray, right: BitArray| pairs(machine, left, right).map(|words| words.iter().all(|(a, b)| a & b == 0)),
    // `{BitArray.subsumes Bits Other ?Bool}`: whether every bit that is on in `Other` is on in `Bits`.
    "BitArray.subsumes" => |machine: &mut Machine, left: BitArray, right: BitArray| pairs(machine, left, right).map(|words| words.iter().all(|(a, b)| !a & b == 0)),
    // `{BitArray.card Bits ?Count}`: how many bits are set.
    "BitArray.card" => |machine: &mut Machine, array: BitArray| indices(machine, array, true).count(),
    // `{BitArray.toList Bits ?Indexes}`: the indexes of the bits that are on.
    "BitArray.toList" => |machine: &mut Machine, array: BitArray| to_list(machine, array, true),
    // `{BitArray.complementToList Bits ?Indexes}`: the indexes of the bits that are off.
    "BitArray.complementToList" => |machine: &mut Machine, array: BitArray| to_list(machine, array, false),
};

const LOW: usize = 0;
const HIGH: usize = 1;
const WORDS: usize = 2;

/// `{BitString.make Width Indexes ?Bits}`: a bit string with just these bits on.
fn make(machine: &mut Machine, width: usize, indices: Vec<i64>) -> Outcome<Value> {
    machine.reserve_bytes(width.saturating_mul(2))?;
    let mut bits = vec![false; width];
    for index in indices {
        if position(index) >= width {
            return Err(out_of_range(machine, "BitString.make", Native::Bits(bits.into()), &[index]));
        }
        bits[position(index)] = true;
    }
    Ok(machine.native(Native::Bits(bits.into())))
}

fn zip(
    machine: &mut Machine,
    BitString(left): BitString,
    BitString(right): BitString,
    operator: fn(bool, bool) -> bool,
) -> Outcome<Value> {
    if left.len() != right.len() {
        let widths = [left.len(), right.len()].map(|width| Value::small(width as i64));
        return Err(machine.raise("system", "kernel", "BitString.widths", &widths));
    }
    Ok(machine.native(Native::Bits(left.iter().zip(&*right).map(|(&a, &b)| operator(a, b)).collect())))
}

fn get(machine: &mut Machine, BitString(bits): BitString, index: i64) -> Outcome<bool> {
    bits.get(position(index))
        .copied()
        .ok_or_else(|| out_of_range(machine, "BitString.get", Native::Bits(bits.clone()), &[index]))
}

fn put(machine: &mut Machine, BitString(bits): BitString, index: i64, bit: bool) -> Outcome<Value> {
    let mut changed = bits.to_vec();
    *changed
        .get_mut(position(index))
        .ok_or_else(|| out_of_range(machine, "BitString.put", Native::Bits(bits), &[index]))? = bit;
    Ok(machine.native(Native::Bits(changed.into())))
}

fn word(machine: &Machine, array: Value, slot: usize) -> i64 {
    machine.slot(array, slot).as_small().unwrap_or(0)
}

/// `{BitArray.new Low High ?Bits}`: a bit array with the indexes from `Low` to `High`, all off.
fn new(machine: &mut Machine, low: i64, high: i64) -> Outcome<Value> {
    if high < low {
        return Err(machine.kernel_error("BitArray.new", &[Value::small(low), Value::small(high)]));
    }
    let words = position((high - low) / 32 + 1);
    machine.reserve_words(words, 1)?;
    Ok(machine
        .entity(Kind::BitArray, &[vec![Value::small(low), Value::small(high)], vec![Value::small(0); words]].concat()))
}

fn from_list(machine: &mut Machine, indices: Vec<i64>) -> Outcome<Value> {
    let bounds = indices.iter().min().zip(indices.iter().max());
    let (&low, &high) = bounds.ok_or_else(|| machine.expected("List with items", Value::NIL))?;
    let array = new(machine, low, high)?;
    indices.into_iter().try_for_each(|index| change(machine, BitArray(array), index, true)).map(|()| array)
}

/// The slot and the mask of an index.
fn locate(machine: &Machine, array: Value, index: i64) -> Option<(usize, i64)> {
    let (low, high) = (word(machine, array, LOW), word(machine, array, HIGH));
    (low..=high).contains(&index).then(|| (WORDS + position((index - low) / 32), 1 << ((index - low) % 32)))
}

fn find(machine: &mut Machine, array: Value, index: i64) -> Outcome<(usize, i64)> {
    locate(machine, array, index).ok_or_else(|| machine.kernel_error("BitArray.index", &[array, Value::small(index)]))
}

fn test(machine: &mut Machine, BitArray(array): BitArray, index: i64) -> Outcome<bool> {
    find(machine, array, index).map(|(slot, mask)| word(machine, array, slot) & mask != 0)
}

fn change(machine: &mut Machine, BitArray(array): BitArray, index: i64, bit: bool) -> Outcome<()> {
    machine.check_local(array, "bitArray")?;
    let (slot, mask) = find(machine, array, index)?;
    machine.set_slot(array, slot, Value::small(word(machine, array, slot) & !mask | if bit { mask } else { 0 }));
    Ok(())
}

/// The words of two arrays with the same bounds.
fn pairs(machine: &mut Machine, BitArray(left): BitArray, BitArray(right): BitArray) -> Outcome<Vec<(i64, i64)>> {
    if machine.slots(left)[..WORDS] != machine.slots(right)[..WORDS] {
        return Err(machine.kernel_error("BitArray.binop", &[left, right]));
    }
    Ok((WORDS..machine.slots(left).len()).map(|slot| (word(machine, left, slot), word(machine, right, slot))).collect())
}

fn combine(machine: &mut Machine, left: BitArray, right: BitArray, operator: fn(i64, i64) -> i64) -> Outcome<()> {
    machine.check_local(left.0, "bitArray")?;
    for (slot, (a, b)) in (WORDS..).zip(pairs(machine, left, right)?) {
        machine.set_slot(left.0, slot, Value::small(operator(a, b)));
    }
    Ok(())
}

fn indices(machine: &Machine, BitArray(array): BitArray, bit: bool) -> impl Iterator<Item = i64> {
    let has_bit = move |&index: &i64| {
        locate(machine, array, index).is_some_and(|(slot, mask)| (word(machine, array, slot) & mask != 0) == bit)
    };
    (word(machine, array, LOW)..=word(machine, array, HIGH)).filter(has_bit)
}

fn to_list(machine: &mut Machine, array: BitArray, bit: bool) -> Outcome<Vec<i64>> {
    machine.reserve_bytes(indices(machine, array, bit).count().saturating_mul(32))?;
    Ok(indices(machine, array, bit).collect())
}
