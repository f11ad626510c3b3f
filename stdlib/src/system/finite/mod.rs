//! `FD`, `FS` and `Schedule`, and the types of their arguments.

pub(super) mod domains;
pub(super) mod propagators;
pub(super) mod schedule;
pub(super) mod sets;
pub(super) mod sums;

use situ_runtime::{Argument, Machine, Outcome, Stop, Value};
use situ_systems::domains::{self as fd, Bounds, Constraint, Domain, Kinded, Ranges, SUP};
use situ_systems::domains::{as_set, kinded, lacks_domain, make_set, specification, tell_domain, wait_for_domain};
use std::rc::Rc;
use tiny_sort::stable::sort;

/// The items of a list, or the fields of any other record.
struct Vector<T>(Vec<T>);

impl<T: Argument> Argument for Vector<T> {
    fn take(machine: &mut Machine, value: Value) -> Outcome<Vector<T>> {
        let items = match machine.determined(value)? {
            list if list.is_cons() => machine.items(list)?,
            record if record.is_record() => machine.fields(record).to_vec(),
            other => return Err(machine.expected("Vector", other)),
        };
        items.into_iter().map(|item| T::take(machine, item)).collect::<Outcome<Vec<T>>>().map(Vector)
    }
}

/// Waits until a value is determined, or a variable of a kind.
fn constrained(machine: &mut Machine, value: Value, kind: Kinded, expected: &'static str) -> Outcome<Value> {
    let value = machine.unless_failed(machine.resolve(value))?;
    match kinded(machine, value) {
        None | Some(Kinded::Sorted) if value.is_var() => Err(wait_for_domain(machine, value)),
        Some(other) if other != kind => Err(machine.expected(expected, value)),
        _ => Ok(value),
    }
}

fn out_of_range(machine: &mut Machine, value: Value) -> Stop {
    machine.error("fd", "range", &[value])
}

/// An integer that a domain or a set can have.
#[derive(Clone, Copy)]
struct Element(i64);

impl Argument for Element {
    fn take(machine: &mut Machine, value: Value) -> Outcome<Element> {
        let value = machine.determined(value)?;
        match value.as_small() {
            Some(integer) if (0..=SUP.into()).contains(&integer) => Ok(Element(integer)),
            _ if machine.as_integer(value).is_some() => Err(out_of_range(machine, value)),
            _ => Err(machine.expected("Int", value)),
        }
    }
}

/// A finite domain variable, or an [`Element`].
#[derive(Clone, Copy)]
struct Int(Value);

impl Argument for Int {
    fn take(machine: &mut Machine, value: Value) -> Outcome<Int> {
        let value = constrained(machine, value, Kinded::Integer, "Finite domain integer")?;
        if value.is_var() { Ok(Int(value)) } else { Element::take(machine, value).map(|_| Int(value)) }
    }
}

impl Int {
    fn values(self, machine: &Machine) -> Ranges {
        if let Some(Domain::Integers(values)) = fd::domain(machine, self.0) { values } else { Ranges::default() }
    }
}

/// A finite set variable, or a set.
#[derive(Clone, Copy)]
struct Set(Value);

impl Argument for Set {
    fn take(machine: &mut Machine, value: Value) -> Outcome<Set> {
        let value = constrained(machine, value, Kinded::Set, "Finite set")?;
        if value.is_var() || as_set(machine, value).is_some() {
            Ok(Set(value))
        } else {
            Err(machine.expected("Finite set", value))
        }
    }
}

impl Set {
    fn bounds(self, machine: &Machine) -> Rc<Bounds> {
        if let Some(Domain::Sets(bounds)) = fd::domain(machine, self.0) { bounds } else { Rc::default() }
    }
}

impl From<Int> for Value {
    fn from(Int(value): Int) -> Value {
        value
    }
}

impl From<Set> for Value {
    fn from(Set(value): Set) -> Value {
        value
    }
}

/// An integer, `Low#High`, a list of those, or `compl` of any.
struct Spec(Ranges);

impl Argument for Spec {
    fn take(machine: &mut Machine, whole: Value) -> Outcome<Spec> {
        let (mut value, mut complements) = (machine.determined(whole)?, 0);
        while let (&[inner], true) = (machine.fields(value), complements < 2 && machine.has_label(value, "compl")) {
            (value, complements) = (machine.determined(inner)?, complements + 1);
        }
        let items = if value.is_cons() || value == Value::NIL { machine.items(value)? } else { vec![value] };
        let range = |item: Value| {
            let item = machine.determined(item)?;
            match machine.as_pair(item).unwrap_or((item, item)) {
                _ if item.is_record() && machine.as_pair(item).is_none() => {
                    Err(machine.expected("Domain specification", machine.resolve(whole)))
                }
                (low, high) => Ok((Element::take(machine, low)?.0, Element::take(machine, high)?.0)),
            }
        };
        let values: Ranges = items.into_iter().map(range).collect::<Outcome<Ranges>>()?;
        Ok(Spec(if complements == 1 { values.complement() } else { values }))
    }
}

fn integers() -> Domain {
    Domain::Integers(Ranges::all())
}

fn booleans() -> Domain {
    Domain::Integers(Ranges::between(0, 1))
}

fn any_set() -> Domain {
    Domain::Sets(Rc::default())
}

/// Takes arguments of which one may be free, as when it is the result of a nested call. That one gets a domain.
fn nested<T: Argument + Into<Value>>(machine: &mut Machine, values: &[Value], domain: Domain) -> Outcome<Vec<Value>> {
    let mut free: Vec<Value> =
        values.iter().map(|&value| machine.resolve(value)).filter(|&value| lacks_domain(machine, value)).collect();
    sort(&mut free);
    free.dedup();
    if free.len() > 1 {
        free.into_iter().for_each(|var| _ = wait_for_domain(machine, var));
        return Err(Stop::Wait);
    }
    tell_domain(machine, &free, domain)?;
    values.iter().map(|&value| T::take(machine, value).map(T::into)).collect()
}

/// Takes an argument that is given a domain if it has none.
fn output(machine: &mut Machine, value: Value, domain: Domain) -> Outcome<Value> {
    tell_domain(machine, &[value], domain).map(|()| machine.resolve(value))
}

/// Imposes a constraint on some values, and then on the items of a vector.
fn impose(
    machine: &mut Machine,
    constraint: Constraint,
    first: &[Value],
    Vector(rest): Vector<impl Into<Value>>,
) -> Outcome<()> {
    fd::impose(machine, constraint, &Vec::from_iter(first.iter().copied().chain(rest.into_iter().map(Into::into))))
}

fn check_lengths(machine: &mut Machine, name: &str, lengths: &[usize]) -> Outcome<()> {
    if lengths.iter().all(|&length| length == lengths[0]) {
        return Ok(());
    }
    let name = machine.atom(name);
    Err(machine.error("fd", "length", &[name]))
}
