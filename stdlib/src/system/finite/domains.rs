//! `FD`: telling, reflecting and distributing domains.

use super::*;
use crate::arguments::{Atom, choose};
use situ_runtime::{Aspect, Builtin, builtins};
use situ_systems::domains::{Order, Pick};

pub(in crate::system) const BUILTINS: &[Builtin] = builtins! {
    "FD.is" => is,
    // `{FD.int Spec ?X}`: `X :: Spec`, where `Spec` is an integer, `Low#High`, a list of those, or `compl(Spec)`.
    "FD.int" => |machine: &mut Machine, Spec(values): Spec, x: Value| tell_domain(machine, &[x], Domain::Integers(values)),
    // `{FD.dom Spec Xs}`: `Xs ::: Spec`.
    "FD.dom" => |machine: &mut Machine, Spec(values): Spec, Vector(xs): Vector<Value>| tell_domain(machine, &xs, Domain::Integers(values)),
    // `{FD.decl ?X}`: `X :: 0#FD.sup`.
    "FD.decl" => |machine: &mut Machine, x: Value| tell_domain(machine, &[x], integers()),
    // `{FD.bool ?X}`: `X :: 0#1`.
    "FD.bool" => |machine: &mut Machine, x: Value| tell_domain(machine, &[x], booleans()),
    // `{FD.reflect.min X ?Int}`: the least value now.
    "FD.reflect.min" => |machine: &mut Machine, x: Int| reflect(machine, x, Ranges::min),
    // `{FD.reflect.max X ?Int}`: the greatest value now.
    "FD.reflect.max" => |machine: &mut Machine, x: Int| reflect(machine, x, Ranges::max),
    // `{FD.reflect.mid X ?Int}`: the value that is now nearest to the middle of the bounds.
    "FD.reflect.mid" => |machine: &mut Machine, x: Int| reflect(machine, x, Ranges::middle),
    // `{FD.reflect.size X ?Count}`: how many values are left now.
    "FD.reflect.size" => |machine: &mut Machine, x: Int| reflect(machine, x, |values| Some(values.size())),
    // `{FD.reflect.width X ?Int}`: the distance between the bounds now.
    "FD.reflect.width" => |machine: &mut Machine, x: Int| reflect(machine, x, |values| Some(values.max()? - values.min()?)),
    // `{FD.reflect.nextLarger X Than ?Int}`: the least value that is now left above an integer.
    "FD.reflect.nextLarger" => |machine: &mut Machine, x: Int, than: i64| reflect(machine, x, |values| values.at_least(near(than) + 1)),
    // `{FD.reflect.nextSmaller X Than ?Int}`: the greatest value that is now left below an integer.
    "FD.reflect.nextSmaller" => |machine: &mut Machine, x: Int, than: i64| reflect(machine, x, |values| values.at_most(near(than) - 1)),
    // `{FD.reflect.dom X ?Spec}`: the domain now, as a list of integers and ranges.
    "FD.reflect.dom" => |machine: &mut Machine, x: Int| specification(machine, &x.values(machine)),
    // `{FD.reflect.domList X ?Integers}`: every value that is left now.
    "FD.reflect.domList" => |machine: &mut Machine, x: Int| expand(machine, &x.values(machine)),
    "FD.reflect.nbSusps" => suspensions,
    // `{FD.watch.min X Limit ?Bool}`: waits until it is known whether `X > Limit`.
    "FD.watch.min" => |machine: &mut Machine, x: Int, limit: i64| watch(machine, x, |values| {
        Some(limit >= 0 && values.min()? > near(limit)).filter(|&is| is || limit < 0 || values.max() <= Some(near(limit)))
    }),
    // `{FD.watch.max X Limit ?Bool}`: waits until it is known whether `X < Limit`.
    "FD.watch.max" => |machine: &mut Machine, x: Int, limit: i64| watch(machine, x, |values| Some(values.max()? < near(limit)).filter(|&is| is || values.min() >= Some(near(limit)))),
    // `{FD.watch.size X Limit ?Bool}`: waits until fewer than `Limit` values are left; false if that cannot be.
    "FD.watch.size" => |machine: &mut Machine, x: Int, limit: i64| watch(machine, x, |values| Some(i64::from(values.size()) < limit).filter(|&is| is || limit <= 1)),
    "Native.distribute" => distribute,
    "Native.areAwaited" => |machine: &mut Machine, Vector(xs): Vector<Int>| xs.iter().any(|x| machine.waiter_count(x.0) > 0),
    "Native.vector" => |_: &mut Machine, Vector(items): Vector<Value>| items,
};

/// The nearest integer that is just about within the limits.
fn near(integer: i64) -> i32 {
    integer.clamp(-1, (SUP + 1).into()) as i32
}

/// `{FD.is X ?Bool}`: whether a value is a finite domain variable, or an integer that could be one's value.
fn is(machine: &mut Machine, value: Value) -> Outcome<bool> {
    let value = machine.unless_failed(machine.resolve(value))?;
    if lacks_domain(machine, value) {
        return Err(machine.wait_for(value, Aspect::Shape));
    }
    Ok(matches!(fd::domain(machine, value), Some(Domain::Integers(_))))
}

/// Fails if there is no such integer.
fn reflect(machine: &mut Machine, x: Int, pick: impl FnOnce(&Ranges) -> Option<i32>) -> Outcome<i64> {
    pick(&x.values(machine)).map(i64::from).ok_or_else(|| machine.plain_failure())
}

pub(super) fn expand(machine: &mut Machine, values: &Ranges) -> Outcome<Value> {
    machine.reserve_bytes((values.size() as usize).saturating_mul(16))?;
    Ok(machine.list(values.values().map(|value| Value::small(value.into()))))
}

/// `{FD.reflect.nbSusps X ?Count}`: how many propagators and threads now depend on a variable.
fn suspensions(machine: &mut Machine, Int(x): Int) -> usize {
    let propagators = x.is_var().then(|| fd::seat_of(machine, x)).flatten().map_or(0, |(solver, x)| solver.degree(x));
    propagators + machine.waiter_count(x)
}

fn watch(machine: &mut Machine, x: Int, decide: impl FnOnce(&Ranges) -> Option<bool>) -> Outcome<bool> {
    decide(&x.values(machine)).ok_or_else(|| wait_for_domain(machine, x.0))
}

/// `{Native.distribute Order Value Xs ?Done}`
fn distribute(machine: &mut Machine, order: Atom, pick: Atom, Vector(vars): Vector<Int>) -> Outcome<Value> {
    use {Order::*, Pick::*};
    let orders = [
        ("naive", Leftmost),
        ("size", SmallestDomain),
        ("min", LeastMin),
        ("max", GreatestMax),
        ("nbSusps", MostConstrained),
    ];
    let picks = [("min", Min), ("max", Max), ("mid", Middle), ("splitMin", LowerHalf), ("splitMax", UpperHalf)];
    let order = choose(machine, &order, &orders, "naive, size, min, max, nbSusps or a procedure")?;
    let pick = choose(machine, &pick, &picks, "min, max, mid, splitMin, splitMax or a procedure")?;
    fd::distribute(machine, Rc::new((order, pick)), &Vec::from_iter(vars.into_iter().map(Value::from)))
}
