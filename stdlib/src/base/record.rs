//! `Record`, `Tuple` and `Chunk`.

use crate::arguments::{Literal, Record, Tuple};
use situ_runtime::{Argument, Builtin, Feature, Kind, Machine, Outcome, Value, builtins};
use tiny_sort::stable::sort;

pub(super) const BUILTINS: &[Builtin] = builtins! {
    // `{Record.label R ?Label}`: the label.
    "Record.label" => label,
    // `{Record.arity R ?Features}`: the features, in order.
    "Record.arity" => |machine: &mut Machine, Shaped(record): Shaped| machine.arity_list(record),
    // `{Record.width R ?Count}`: the number of fields.
    "Record.width" => |machine: &mut Machine, Shaped(record): Shaped| machine.fields(record).len() as i64,
    "Record.make" => make,
    // `{Record.clone R ?S}`: a record of the same label and features, with new variables.
    "Record.clone" => clone,
    // `{Record.adjoin R S ?T}`: the label and the fields of `S`, and the other fields of `R`.
    "Record.adjoin" => adjoin,
    "Record.adjoinAt" => adjoin_at,
    // `{Record.adjoinList R Pairs ?S}`: a record with each `Feature#Field` added or replaced.
    "Record.adjoinList" => adjoin_list,
    // `{Record.subtract R Feature ?S}`: a record without one field.
    "Record.subtract" => |machine: &mut Machine, record: Record, feature: Feature| subtract(machine, record, vec![feature]),
    // `{Record.subtractList R Features ?S}`: a record without some fields.
    "Record.subtractList" => subtract,
    // `{Record.toList R ?Fields}`: the fields, by feature.
    "Record.toList" => |machine: &mut Machine, Record(record): Record| machine.fields(record).to_vec(),
    // `{Record.toListInd R ?Pairs}`: a list of `Feature#Field`.
    "Record.toListInd" => |machine: &mut Machine, Record(record): Record| machine.entries(record),
    "Tuple.make" => make_tuple,
    // `{Tuple.append T U ?V}`: the fields of two tuples in one, with the label of the second.
    "Tuple.append" => append,
    // `{List.toTuple Label Xs ?Tuple}`: a tuple of the items.
    "List.toTuple" => |machine: &mut Machine, Literal(label): Literal, fields: Vec<Value>| machine.tuple(label, &fields),
    "List.toRecord" => distinct,
    // `{Chunk.new Record ?Chunk}`: a chunk with a record's fields, whose features cannot be listed.
    "Chunk.new" => |machine: &mut Machine, Record(record): Record| machine.entity(Kind::Chunk, &[record]),
    "Native.record" => record,
};

/// A record, or one with the arity of an open record whose arity is known.
pub(super) struct Shaped(pub Value);

impl Argument for Shaped {
    fn take(machine: &mut Machine, value: Value) -> Outcome<Shaped> {
        let value = machine.resolve(value);
        if value.is_var() { machine.await_arity(value) } else { Record::take(machine, value).map(|record| record.0) }
            .map(Shaped)
    }
}

fn label(machine: &mut Machine, value: Value) -> Outcome<Value> {
    let value = machine.resolve(value);
    if value.is_var() {
        machine.await_label(value)
    } else {
        Record::take(machine, value).map(|record| machine.label(record.0))
    }
}

/// `{List.toRecord Label Pairs ?Record}`: a record from a list of `Feature#Field`.
fn distinct(machine: &mut Machine, Literal(label): Literal, entries: Vec<(Feature, Value)>) -> Outcome<Value> {
    let record = machine.record(label, entries.clone());
    if machine.fields(record).len() == entries.len() {
        return Ok(record);
    }
    let pairs = situ_runtime::Returned::give(entries, machine)?;
    Err(machine.kernel_error("recordConstruction", &[label, pairs]))
}

/// `{Native.record Label Features Fields ?Record}`
fn record(machine: &mut Machine, label: Literal, features: Vec<Feature>, fields: Vec<Value>) -> Outcome<Value> {
    distinct(machine, label, features.into_iter().zip(fields).collect())
}

fn variables(machine: &mut Machine, count: usize) -> Outcome<Vec<Value>> {
    machine.reserve_words(count, 3)?;
    Ok((0..count).map(|_| machine.fresh()).collect())
}

/// `{Record.make Label Features ?R}`: a record of new variables.
fn make(machine: &mut Machine, label: Literal, features: Vec<Feature>) -> Outcome<Value> {
    let fields = variables(machine, features.len())?;
    record(machine, label, features, fields)
}

fn clone(machine: &mut Machine, Record(record): Record) -> Outcome<Value> {
    variables(machine, machine.fields(record).len()).map(|fields| machine.with_fields(record, &fields))
}

/// `{Tuple.make Label Width ?Tuple}`: a tuple of new variables.
fn make_tuple(machine: &mut Machine, Literal(label): Literal, width: usize) -> Outcome<Value> {
    variables(machine, width).map(|fields| machine.tuple(label, &fields))
}

fn adjoin(machine: &mut Machine, Record(old): Record, Record(new): Record) -> Outcome<Value> {
    machine.reserve_words(machine.fields(old).len() + machine.fields(new).len(), 4).map(|()| machine.adjoin(old, new))
}

fn adjoin_list(machine: &mut Machine, Record(old): Record, new: Vec<(Feature, Value)>) -> Outcome<Value> {
    machine.reserve_words(machine.fields(old).len() + new.len(), 4)?;
    Ok(machine.record(machine.label(old), [machine.entries(old), new].concat()))
}

/// `{Record.adjoinAt R Feature Field ?S}`: a record with one field added or replaced.
fn adjoin_at(machine: &mut Machine, Record(record): Record, feature: Feature, field: Value) -> Outcome<Value> {
    machine.reserve_words(machine.fields(record).len() + 1, 4).map(|()| machine.adjoin_at(record, feature, field))
}

fn subtract(machine: &mut Machine, Record(record): Record, mut features: Vec<Feature>) -> Value {
    sort(&mut features);
    let mut entries = machine.entries(record);
    entries.retain(|(feature, _)| features.binary_search(feature).is_err());
    machine.record(machine.label(record), entries)
}

fn append(machine: &mut Machine, Tuple(first): Tuple, Tuple(second): Tuple) -> Outcome<Value> {
    machine.reserve_words(machine.fields(first).len() + machine.fields(second).len(), 1)?;
    Ok(machine.tuple(machine.label(second), &[machine.fields(first), machine.fields(second)].concat()))
}
