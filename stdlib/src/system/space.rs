//! `Space`, and what the combinators are made of.

use crate::arguments::{Det, Procedure};
use situ_runtime::{Argument, Builtin, Machine, Outcome, SpaceId, Status, Value, builtins};

pub(super) const BUILTINS: &[Builtin] = builtins! {
    "Space.new" => new,
    "Space.ask" => ask,
    // `{Space.askVerbose Space ?Status}`: like `ask`, with `suspended(Later)` and `succeeded(entailed or stuck)`.
    "Space.askVerbose" => Machine::ask_verbose,
    // `{Space.clone Space ?Copy}`: a copy of a space, once that is stable.
    "Space.clone" => Machine::clone_space,
    "Space.commit" => commit,
    // `{Space.inject Space P}`: runs a procedure in a space, on its root variable.
    "Space.inject" => |machine: &mut Machine, space: SpaceId, Unary(script): Unary| machine.inject(space, script),
    // `{Space.merge Space ?Root}`: makes a space part of the current one.
    "Space.merge" => Machine::merge,
    // `{Space.kill Space}`: fails a space.
    "Space.kill" => Machine::kill,
    "Native.futureStatus" => Machine::future_status,
    "Native.offerChoice" => offer_choice,
    "Native.withdrawChoice" => |machine: &mut Machine, decision: Value| machine.withdraw_choice(machine.resolve(decision)),
};

pub(super) struct Unary(pub Value);

impl Argument for Unary {
    fn take(machine: &mut Machine, value: Value) -> Outcome<Unary> {
        let Procedure(procedure) = Procedure::take(machine, value)?;
        if machine.procedure_arity(procedure) == Some(1) {
            Ok(Unary(procedure))
        } else {
            Err(machine.expected("Unary procedure", procedure))
        }
    }
}

/// `{Space.new Script ?Space}`: a space in which a procedure runs on the root variable.
fn new(machine: &mut Machine, Unary(script): Unary) -> Outcome<SpaceId> {
    let space = machine.new_space();
    machine.inject(space, script).map(|()| space)
}

/// `{Space.ask Space ?Status}`: `failed`, `merged`, `succeeded` or `alternatives(N)`, once a space is stable.
fn ask(machine: &mut Machine, space: SpaceId) -> Outcome<Value> {
    Ok(match machine.await_status(space)? {
        Status::Entailed | Status::Stuck => Value::SUCCEEDED,
        status => machine.status_value(status),
    })
}

/// `{Space.commit Space Alternative}`: takes an alternative, or keeps a range `From#To` of them.
fn commit(machine: &mut Machine, space: SpaceId, Det(which): Det) -> Outcome<()> {
    let (first, last) = match which.as_small() {
        Some(only) => (only, only),
        None => Argument::take(machine, which)?,
    };
    machine.commit(space, first, last)
}

/// `{Native.offerChoice Count ?Decision}`
fn offer_choice(machine: &mut Machine, count: usize) -> Outcome<Value> {
    match u32::try_from(count) {
        Ok(0) => Err(machine.plain_failure()),
        Ok(count) => Ok(machine.offer_choice(count)),
        Err(_) => Err(machine.expected("Number of alternatives", Value::small(count as i64))),
    }
}
