//! `Dictionary` and `WeakDictionary`. Keys are listed in the order of an arity.

use crate::arguments::{Dictionary, Literal, Record, WeakDictionary};
use situ_runtime::{Builtin, Feature, Machine, Outcome, Value, builtins};

/// What both kinds of dictionary have, and the rest.
macro_rules! dictionaries {
    ($($member:literal => $function:expr,)* ; $($name:literal => $other:expr,)*) => {
        builtins! {
            $(concat!("Dictionary.", $member) => $function, concat!("WeakDictionary.", $member) => $function,)*
            $($name => $other,)*
        }
    };
}

pub(super) const BUILTINS: &[Builtin] = dictionaries! {
    "put" => put,
    "get" => get,
    "condGet" => cond_get,
    "exchange" => exchange,
    "condExchange" => cond_exchange,
    "member" => |machine: &mut Machine, Dictionary(dictionary): Dictionary, key: Feature| machine.dictionary_get(dictionary, key).is_some(),
    "isEmpty" => |machine: &mut Machine, Dictionary(dictionary): Dictionary| machine.dictionary_len(dictionary) == 0,
    "keys" => |machine: &mut Machine, dictionary: Dictionary| entries(machine, dictionary).into_iter().map(|(key, _)| key).collect::<Vec<_>>(),
    "items" => |machine: &mut Machine, dictionary: Dictionary| entries(machine, dictionary).into_iter().map(|(_, item)| item).collect::<Vec<_>>(),
    "entries" => entries,
    "toRecord" => |machine: &mut Machine, Literal(label): Literal, Dictionary(dictionary): Dictionary| machine.record(label, machine.dictionary_entries(dictionary)),
    "remove" => remove,
    "removeAll" => |machine: &mut Machine, Dictionary(dictionary): Dictionary| machine.check_local(dictionary, "dict").map(|()| machine.dictionary_clear(dictionary)),
    ;
    "Dictionary.new" => Machine::new_dictionary,
    "Dictionary.clone" => |machine: &mut Machine, Dictionary(dictionary): Dictionary| filled(machine, machine.dictionary_entries(dictionary)),
    "Record.toDictionary" => |machine: &mut Machine, Record(record): Record| filled(machine, machine.entries(record)),
    "WeakDictionary.new" => new_weak,
    "WeakDictionary.close" => close,
};

/// `{Dictionary.put Dictionary Key Item}`
fn put(machine: &mut Machine, Dictionary(dictionary): Dictionary, key: Feature, item: Value) -> Outcome<()> {
    machine.check_local(dictionary, "dict").map(|()| machine.dictionary_put(dictionary, key, item))
}

/// `{Dictionary.get Dictionary Key ?Item}`
fn get(machine: &mut Machine, Dictionary(dictionary): Dictionary, key: Feature) -> Outcome<Value> {
    machine.dictionary_get(dictionary, key).ok_or_else(|| {
        let key = machine.feature_value(key);
        machine.missing(dictionary, key)
    })
}

/// `{Dictionary.condGet Dictionary Key Default ?Item}`
fn cond_get(machine: &mut Machine, Dictionary(dictionary): Dictionary, key: Feature, default: Value) -> Value {
    machine.dictionary_get(dictionary, key).unwrap_or(default)
}

/// `{Dictionary.exchange Dictionary Key ?Old New}`
fn exchange(machine: &mut Machine, dictionary: Dictionary, key: Feature, old: Value, new: Value) -> Outcome<()> {
    get(machine, dictionary, key).and_then(|item| cond_exchange(machine, dictionary, key, item, old, new))
}

/// `{Dictionary.condExchange Dictionary Key Default ?Old New}`
fn cond_exchange(
    machine: &mut Machine,
    dictionary: Dictionary,
    key: Feature,
    default: Value,
    old: Value,
    new: Value,
) -> Outcome<()> {
    let item = cond_get(machine, dictionary, key, default);
    machine.unify(old, item).and_then(|()| put(machine, dictionary, key, new))
}

/// `{WeakDictionary.new ?Stream ?Dictionary}`
fn new_weak(machine: &mut Machine, stream: Value) -> Outcome<Value> {
    let (dictionary, start) = machine.new_weak_dictionary();
    machine.unify(stream, start).map(|()| dictionary)
}

fn remove(machine: &mut Machine, Dictionary(dictionary): Dictionary, key: Feature) -> Outcome<()> {
    machine.check_local(dictionary, "dict").map(|()| machine.dictionary_remove(dictionary, key))
}

fn entries(machine: &mut Machine, Dictionary(dictionary): Dictionary) -> Vec<(Feature, Value)> {
    machine.dictionary_entries(dictionary)
}

fn filled(machine: &mut Machine, entries: Vec<(Feature, Value)>) -> Value {
    let dictionary = machine.new_dictionary();
    entries.into_iter().for_each(|(key, item)| machine.dictionary_put(dictionary, key, item));
    dictionary
}

fn close(machine: &mut Machine, WeakDictionary(dictionary): WeakDictionary) -> Outcome<()> {
    machine.check_local(dictionary, "dict").map(|()| machine.close_weak_dictionary(dictionary))
}
