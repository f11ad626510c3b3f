//! What the compiler's sugar calls: assignments, patterns, method heads and functors.

use super::record::Shaped;
use crate::arguments::{Det, Literal, Procedure, Record};
use situ_runtime::{Argument, Builtin, Feature, Kind, Machine, Outcome, Value, builtins};

pub(super) const BUILTINS: &[Builtin] = builtins! {
    "Native.access" => |machine: &mut Machine, object: Value, place: Value| machine.access(Some(object), place),
    "Native.assign" => |machine: &mut Machine, object: Value, place: Value, new: Value| machine.assign(Some(object), place, new),
    "Native.exchange" => |machine: &mut Machine, object: Value, place: Value, new: Value| exchange(machine, Some(object), place, new),
    "Native.exchangeCell" => |machine: &mut Machine, place: Value, new: Value| exchange(machine, None, place, new),
    "Native.assignAt" => Machine::assign_item,
    "Native.exchangeAt" => exchange_at,
    "Native.noElse" => |machine: &mut Machine, values: Vec<Value>| Err::<Value, _>(machine.placed_error("kernel", "noElse", &values[..values.len().min(1)])),
    "Native.hasLabel" => has_label,
    "Native.hasWidth" => |machine: &mut Machine, Shaped(record): Shaped, width: usize| machine.fields(record).len() == width,
    "Native.fits" => fits,
    "Native.wrongMessage" => |machine: &mut Machine, message: Value, object: Value| Err::<(), _>(machine.placed_error("object", "arityMismatch", &[message, object])),
    "Functor.new" => new_functor,
    // `{Functor.is X ?Bool}`: whether a value is a functor.
    "Functor.is" => is_functor,
};

fn exchange(machine: &mut Machine, object: Option<Value>, place: Value, new: Value) -> Outcome<Value> {
    let old = machine.access(object, place)?;
    machine.assign(object, place, new).map(|()| old)
}

fn exchange_at(machine: &mut Machine, container: Value, key: Value, new: Value) -> Outcome<Value> {
    let old = machine.dot(container, key)?;
    machine.assign_item(container, key, new).map(|()| old)
}

/// Whether anything is a record with a label. An open record need only have its label.
fn has_label(machine: &mut Machine, value: Value, Literal(label): Literal) -> Outcome<bool> {
    let value = machine.resolve(value);
    if value.is_var() {
        return Ok(machine.await_label(value)? == label);
    }
    Det::take(machine, value).map(|_| machine.label(value) == label)
}

/// `{Native.fits Message Required Optional IsOpen ?Fits}`
fn fits(
    machine: &mut Machine,
    Record(message): Record,
    required: Vec<Feature>,
    optional: Vec<Feature>,
    is_open: bool,
) -> bool {
    let given =
        |features: &[Feature]| features.iter().filter(|&&feature| machine.field(message, feature).is_some()).count();
    given(&required) == required.len()
        && (is_open || required.len() + given(&optional) == machine.fields(message).len())
}

/// `{Functor.new Imports Exports Apply ?Functor}`: a functor from its descriptions, and a function from imports to module.
/// It is a chunk with a mark that no other chunk can have.
fn new_functor(
    machine: &mut Machine,
    Record(imports): Record,
    Record(exports): Record,
    Procedure(apply): Procedure,
) -> Value {
    let fields = machine.labelled("", &[("import", imports), ("export", exports), ("apply", apply)]);
    let marked = machine.relabel(Value::ABSENT, fields);
    machine.entity(Kind::Chunk, &[marked])
}

fn is_functor(machine: &mut Machine, Det(value): Det) -> bool {
    machine.is_entity(value, Kind::Chunk) && machine.label(machine.slot(value, 0)) == Value::ABSENT
}
