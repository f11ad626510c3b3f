//! `Value`, and the small modules `Bool`, `Name`, `Procedure` and `Exception`.

use crate::arguments::{Det, Procedure, Record};
use crate::host::{Host, Mozart};
use situ_runtime::{Aspect, Builtin, Feature, Kind, Machine, Outcome, PrintLimits, Returned, Stop, Value, builtins};
use std::cmp::Ordering;

macro_rules! ordered {
    ($test:path) => {
        |machine: &mut Machine, left: Value, right: Value| {
            machine.compare(left, right).map(|order| order.is_some_and($test))
        }
    };
}

pub(super) const BUILTINS: &[Builtin] = builtins! {
    // `{Value.'=' A B}`: `A = B`.
    "Value.=" => Machine::unify,
    // `{Value.'==' A B ?Bool}`: `A == B`, which waits until that is known either way.
    "Value.==" => Machine::equal,
    // `{Value.'\=' A B ?Bool}`: `A \= B`.
    "Value.\\=" => |machine: &mut Machine, left: Value, right: Value| machine.equal(left, right).map(|equal| !equal),
    // `{Value.'<' A B ?Bool}`: `A < B`, of two integers, floats or atoms.
    "Value.<" => ordered!(Ordering::is_lt),
    // `{Value.'=<' A B ?Bool}`: `A =< B`.
    "Value.=<" => ordered!(Ordering::is_le),
    // `{Value.'>' A B ?Bool}`: `A > B`.
    "Value.>" => ordered!(Ordering::is_gt),
    // `{Value.'>=' A B ?Bool}`: `A >= B`.
    "Value.>=" => ordered!(Ordering::is_ge),
    // `{Value.max A B ?Greater}`: the greater of two integers, floats or atoms.
    "Value.max" => |machine: &mut Machine, left: Value, right: Value| extreme(machine, left, right, Ordering::Less),
    // `{Value.min A B ?Lesser}`: the lesser of two integers, floats or atoms.
    "Value.min" => |machine: &mut Machine, left: Value, right: Value| extreme(machine, left, right, Ordering::Greater),
    // `{Value.'.' X Feature ?Field}`: `X.Feature`.
    "Value.." => Machine::dot,
    // `{Value.hasFeature R Feature ?Bool}`: whether a record, a chunk, an array or a dictionary has a feature.
    "Value.hasFeature" => |machine: &mut Machine, record: Value, key: Value| machine.select(record, key).map(|field| field.is_some()),
    "Value.condSelect" => cond_select,
    // `{Value.isFree X ?Bool}`: whether nothing is known of a variable now.
    "Value.isFree" => is_free,
    // `{Value.isDet X ?Bool}`: whether a variable is bound now.
    "Value.isDet" => |machine: &mut Machine, value: Value| !machine.resolve(value).is_var() && !is_failed(machine, value),
    // `{Value.isFuture X ?Bool}`: whether a variable is read-only now.
    "Value.isFuture" => |machine: &mut Machine, value: Value| machine.is_future(machine.resolve(value)),
    // `{Value.isFailed X ?Bool}`: whether a value is a failed one now.
    "Value.isFailed" => is_failed,
    // `{Value.isKinded X ?Bool}`: whether a variable is now constrained, but not bound.
    "Value.isKinded" => |machine: &mut Machine, value: Value| machine.resolve(value).is_var() && machine.is_kinded(machine.resolve(value)),
    // `{Value.isNeeded X ?Bool}`: whether a variable is needed now.
    "Value.isNeeded" => |machine: &mut Machine, value: Value| machine.is_needed(machine.resolve(value)),
    // `{Value.makeNeeded X}`: makes a variable needed, without waiting for it.
    "Value.makeNeeded" => |machine: &mut Machine, value: Value| machine.need(machine.resolve(value)),
    // `{Value.wait X}`: waits until a variable is bound.
    "Value.wait" => |_: &mut Machine, _: Det| (),
    // `{Value.waitOr X Y}`: waits until one of two variables is bound.
    "Value.waitOr" => |machine: &mut Machine, left: Value, right: Value| first_determined(machine, &[left, right]).map(drop),
    // `{Value.waitQuiet X}`: waits until a variable is bound, without making it needed.
    "Value.waitQuiet" => wait_quiet,
    // `{Value.waitNeeded X}`: waits until a variable is needed.
    "Value.waitNeeded" => wait_needed,
    // `{Value.byNeed F ?X}`: runs `{F X}` in a thread once `X` is needed.
    "Value.byNeed" => Machine::spawn_by_need,
    // `{Value.failed Exception ?X}`: a value that raises an exception in whoever uses it.
    "Value.failed" => Machine::failed,
    "Value.toVirtualString" => to_virtual_string,
    "Record.waitOr" => wait_or,
    "Native.newFuture" => |machine: &mut Machine| machine.future_in(machine.current_space()),
    "Native.bindFuture" => bind_future,
    "Native.awaitNeed" => await_need,

    // `{Bool.not A ?Bool}`: the other truth value.
    "Bool.not" => |_: &mut Machine, truth: bool| !truth,
    // `{Bool.and A B ?Bool}`: whether both are true.
    "Bool.and" => |_: &mut Machine, left: bool, right: bool| left && right,
    // `{Bool.or A B ?Bool}`: whether either is true.
    "Bool.or" => |_: &mut Machine, left: bool, right: bool| left || right,
    // `{Name.new ?Name}`: a constant that differs from all others.
    "Name.new" => Machine::new_name,
    // `{Procedure.arity P ?Count}`: the number of arguments, with the result of a function.
    "Procedure.arity" => arity,
    // `{Procedure.apply P Arguments}`: calls a procedure with a list of arguments.
    "Procedure.apply" => |machine: &mut Machine, Det(callee): Det, arguments: Vec<Value>| Err::<(), _>(machine.tail_call(callee, &arguments)),

    // `{Exception.error X ?Exception}`: an exception for a mistake in a program.
    "Exception.error" => |machine: &mut Machine, dispatch: Value| machine.exception("error", dispatch),
    // `{Exception.system X ?Exception}`: an exception for trouble outside the program.
    "Exception.system" => |machine: &mut Machine, dispatch: Value| machine.exception("system", dispatch),
    // `{Exception.failure X ?Exception}`: an exception for an inconsistent tell.
    "Exception.failure" => |machine: &mut Machine, _: Value| machine.labelled("failure", &[("debug", Value::UNIT)]),
    // `{Exception.raise X}`: raises any value.
    "Exception.raise" => |_: &mut Machine, exception: Value| Err::<(), _>(Stop::Raise(exception)),
    // `{Exception.raiseError X}`: raises `error(X ...)`.
    "Exception.raiseError" => |machine: &mut Machine, dispatch: Value| Err::<(), _>(Stop::Raise(machine.exception("error", dispatch))),
};

/// `right` if `left` compares with it as `losing`, and otherwise `left`.
fn extreme(machine: &mut Machine, left: Value, right: Value, losing: Ordering) -> Outcome<Value> {
    let order = machine.compare(left, right)?;
    Ok(machine.resolve(if order == Some(losing) { right } else { left }))
}

/// `{Value.condSelect R Feature Default ?X}`: `R.Feature`, or else `Default`.
fn cond_select(machine: &mut Machine, record: Value, key: Value, default: Value) -> Outcome<Value> {
    Ok(machine.select(record, key)?.unwrap_or(default))
}

fn is_free(machine: &mut Machine, value: Value) -> bool {
    let value = machine.resolve(value);
    value.is_var() && !machine.is_future(value) && !machine.is_kinded(value)
}

fn is_failed(machine: &mut Machine, value: Value) -> bool {
    machine.is_entity(machine.resolve(value), Kind::Failed)
}

/// The index of the first value that is determined, once one is.
fn first_determined(machine: &mut Machine, values: &[Value]) -> Outcome<usize> {
    if let Some(index) = values.iter().position(|&value| !machine.resolve(value).is_var()) {
        return machine.determined(values[index]).map(|_| index);
    }
    values.iter().for_each(|&value| _ = machine.wait_for(machine.resolve(value), Aspect::Value));
    Err(Stop::Wait)
}

/// `{Record.waitOr R ?Feature}`: waits until some field is determined, and tells which.
fn wait_or(machine: &mut Machine, Record(record): Record) -> Outcome<Feature> {
    let (features, fields): (Vec<Feature>, Vec<Value>) = machine.entries(record).into_iter().unzip();
    if fields.is_empty() {
        return Err(machine.expected("Record with fields", record));
    }
    first_determined(machine, &fields).map(|index| features[index])
}

fn wait_quiet(machine: &mut Machine, value: Value) -> Outcome<()> {
    let value = machine.resolve(value);
    if value.is_var() { Err(machine.wait_quietly(value, Aspect::Value)) } else { Ok(()) }
}

fn wait_needed(machine: &mut Machine, value: Value) -> Outcome<()> {
    await_need(machine, vec![value])
}

/// `{Native.awaitNeed Values}`: waits until one of them is needed.
fn await_need(machine: &mut Machine, values: Vec<Value>) -> Outcome<()> {
    if values.iter().any(|&value| machine.is_needed(machine.resolve(value))) {
        return Ok(());
    }
    values.into_iter().for_each(|value| _ = machine.wait_quietly(machine.resolve(value), Aspect::Need));
    Err(Stop::Wait)
}

/// `{Native.bindFuture Future Value}`, in the future's home.
fn bind_future(machine: &mut Machine, future: Value, value: Value) {
    let future = machine.resolve(future);
    if machine.is_future(future) && machine.home_of(future) == machine.current_space() {
        machine.bind_future(future, value);
    }
}

/// `{Value.toVirtualString X Depth Width ?Text}`: a value as `Show` prints it, within limits.
fn to_virtual_string(machine: &mut Machine, value: Value, depth: i64, width: i64) -> Outcome<Value> {
    let [depth, width] = [depth, width].map(|limit| usize::try_from(limit).ok());
    let limits = PrintLimits { depth, width, ..*machine.extension::<PrintLimits>() };
    let text = machine.show(value, limits)?;
    // As a virtual string, the atom `nil` would be empty.
    let is_atom = machine.extension::<Host>().mozart == Mozart::Two && text != "nil";
    if is_atom { Ok(machine.atom(&text)) } else { text.give(machine) }
}

fn arity(machine: &mut Machine, Procedure(procedure): Procedure) -> i64 {
    machine.procedure_arity(procedure).map_or(0, i64::from)
}
