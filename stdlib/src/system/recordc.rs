//! `RecordC`: open records.

use crate::arguments::Literal;
use situ_runtime::{Aspect, Builtin, Feature, Machine, Outcome, Stop, Value, builtins};

pub(super) const BUILTINS: &[Builtin] = builtins! {
    // `{RecordC.is X ?Bool}`: whether a value is a record, open or not.
    "RecordC.is" => |_: &mut Machine, Kinded(value): Kinded| value.is_var() || value.is_record(),
    // `{RecordC.tell Label R}`: a value is a record with this label.
    "RecordC.tell" => |machine: &mut Machine, Literal(label): Literal, record: Value| machine.tell_label(record, label),
    // `{RecordC.tellSize Label Size R}`: like `tell`; the size is only a hint.
    "RecordC.tellSize" => |machine: &mut Machine, Literal(label): Literal, _: usize, record: Value| machine.tell_label(record, label),
    // `{RecordC.tellArity Features R}`: a value is a record with just these features.
    "RecordC.tellArity" => |machine: &mut Machine, features: Vec<Feature>, record: Value| machine.tell_arity(record, &features),
    // `{RecordC.'^' R Feature ?Field}`: `R^Feature`: a value is a record with this field.
    "RecordC.^" => Machine::tell_feature,
    // `{RecordC.reflectArity R ?Features}`: the features that are known now.
    "RecordC.reflectArity" => |machine: &mut Machine, Kinded(record): Kinded| features(machine, record),
    // `{RecordC.hasLabel R ?Bool}`: whether a record's label is known now.
    "RecordC.hasLabel" => has_label,
    "Native.openRecord" => open_record,
    "Native.featuresSince" => features_since,
    "Native.awaitFeaturesSince" => await_features_since,
    // Pickled procedures of this module name these two.
    "Native.knownArity" => known_arity,
    "Native.awaitFeatures" => await_features,
};

/// A determined value, or an open record.
struct Kinded(Value);

impl situ_runtime::Argument for Kinded {
    fn take(machine: &mut Machine, value: Value) -> Outcome<Kinded> {
        let value = machine.unless_failed(machine.resolve(value))?;
        if value.is_var() && !machine.is_open_record(value) {
            Err(machine.wait_for(value, Aspect::Shape))
        } else {
            Ok(Kinded(value))
        }
    }
}

fn features(machine: &mut Machine, record: Value) -> Outcome<Vec<Feature>> {
    if !record.is_var() && !record.is_record() {
        return Err(machine.expected("Record", record));
    }
    let fields = if record.is_var() { machine.known_fields(record) } else { machine.entries(record) };
    Ok(fields.into_iter().map(|(feature, _)| feature).collect())
}

fn has_label(machine: &mut Machine, Kinded(record): Kinded) -> Outcome<bool> {
    if record.is_var() { Ok(machine.known_label(record).is_some()) } else { features(machine, record).map(|_| true) }
}

/// `{Native.openRecord Label Features Fields ?Record}`
fn open_record(
    machine: &mut Machine,
    Literal(label): Literal,
    features: Vec<Feature>,
    fields: Vec<Value>,
) -> Outcome<Value> {
    let record = machine.fresh();
    machine.tell_label(record, label)?;
    features
        .into_iter()
        .zip(fields)
        .try_for_each(|(feature, field)| machine.tell_feature(record, feature, field))
        .map(|()| record)
}

fn is_closed(machine: &Machine, record: Value) -> bool {
    !record.is_var() || machine.fact(record, Aspect::Arity).is_some()
}

/// `{Native.knownArity X ?Features#IsClosed}`. It never waits.
fn known_arity(machine: &mut Machine, record: Value) -> Outcome<(Vec<Feature>, bool)> {
    let record = machine.resolve(record);
    Ok((features(machine, record)?, is_closed(machine, record)))
}

/// `{Native.awaitFeatures X Count Others}`: waits until X has more features or its arity, or one of Others is bound.
fn await_features(machine: &mut Machine, record: Value, count: usize, others: Vec<Value>) -> Outcome<()> {
    await_news(machine, record, others, |machine, record| machine.known_fields(record).len() > count)
}

/// `{Native.featuresSince X Cursor ?(Features#IsClosed)#NextCursor}`. Some may be no news. It never waits.
fn features_since(machine: &mut Machine, record: Value, cursor: i64) -> Outcome<((Vec<Feature>, bool), i64)> {
    let record = machine.resolve(record);
    if is_closed(machine, record) {
        return Ok((known_arity(machine, record)?, 0));
    }
    let (features, next) = machine.features_since(record, cursor.max(0) as u64);
    Ok(((features, false), next as i64))
}

/// `{Native.awaitFeaturesSince X Cursor Others}`: waits until X may have news or its arity, or one of Others is bound.
fn await_features_since(machine: &mut Machine, record: Value, cursor: usize, others: Vec<Value>) -> Outcome<()> {
    await_news(machine, record, others, |machine, record| {
        machine.features_since(record, cursor as u64).1 != cursor as u64
    })
}

fn await_news(
    machine: &mut Machine,
    record: Value,
    others: Vec<Value>,
    has_news: impl FnOnce(&mut Machine, Value) -> bool,
) -> Outcome<()> {
    let record = machine.resolve(record);
    if is_closed(machine, record)
        || has_news(machine, record)
        || others.iter().any(|&other| !machine.resolve(other).is_var())
    {
        return Ok(());
    }
    machine.wait_quietly(record, Aspect::Shape);
    others.into_iter().for_each(|other| _ = machine.wait_quietly(machine.resolve(other), Aspect::Value));
    Err(Stop::Wait)
}
