//! `Dictionary` and `WeakDictionary`. Keys are listed in the order of an arity.
//!
//! `Dictionary.weak`: the module `WeakDictionary`.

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
    // `{(Weak)Dictionary.put D Key Item}`: stores an item under a key.
    "put" => put,
    // `{(Weak)Dictionary.get D Key ?Item}`: the item under a key, which must be there.
    "get" => get,
    // `{(Weak)Dictionary.condGet D Key Default ?Item}`: the item under a key, or else `Default`.
    "condGet" => cond_get,
    // `{(Weak)Dictionary.exchange D Key ?Old New}`: replaces an item, and gives the one that was there.
    "exchange" => exchange,
    // `{(Weak)Dictionary.condExchange D Key Default ?Old New}`: replaces an item, and gives the old one or else `Default`.
    "condExchange" => cond_exchange,
    // `{(Weak)Dictionary.member D Key ?Bool}`: whether a key has an item.
    "member" => |machine: &mut Machine, Dictionary(dictionary): Dictionary, key: Feature| machine.dictionary_get(dictionary, key).is_some(),
    // `{(Weak)Dictionary.isEmpty D ?Bool}`: whether there is no entry.
    "isEmpty" => |machine: &mut Machine, Dictionary(dictionary): Dictionary| machine.dictionary_len(dictionary) == 0,
    // `{(Weak)Dictionary.keys D ?Keys}`: the keys, in order.
    "keys" => |machine: &mut Machine, dictionary: Dictionary| entries(machine, dictionary).into_iter().map(|(key, _)| key).collect::<Vec<_>>(),
    // `{(Weak)Dictionary.items D ?Items}`: the items, by key.
    "items" => |machine: &mut Machine, dictionary: Dictionary| entries(machine, dictionary).into_iter().map(|(_, item)| item).collect::<Vec<_>>(),
    // `{(Weak)Dictionary.entries D ?Pairs}`: a list of `Key#Item`, by key.
    "entries" => entries,
    // `{(Weak)Dictionary.toRecord Label D ?Record}`: a record with a field for each entry.
    "toRecord" => |machine: &mut Machine, Literal(label): Literal, Dictionary(dictionary): Dictionary| machine.record(label, machine.dictionary_entries(dictionary)),
    // `{(Weak)Dictionary.remove D Key}`: takes a key out, if it is there.
    "remove" => remove,
    // `{(Weak)Dictionary.removeAll D}`: takes all keys out.
    "removeAll" => |machine: &mut Machine, Dictionary(dictionary): Dictionary| machine.check_local(dictionary, "dict").map(|()| machine.dictionary_clear(dictionary)),
    ;
    // `{Dictionary.new ?D}`: an empty dictionary.
    "Dictionary.new" => Machine::new_dictionary,
    // `{Dictionary.clone D ?Copy}`: a new dictionary with the same entries.
    "Dictionary.clone" => |machine: &mut Machine, Dictionary(dictionary): Dictionary| machine.clone_dictionary(dictionary),
    // `{Record.toDictionary R ?D}`: a new dictionary of the fields.
    "Record.toDictionary" => |machine: &mut Machine, Record(record): Record| filled(machine, machine.entries(record)),
    "WeakDictionary.new" => new_weak,
    // `{WeakDictionary.close D}`: ends the stream, so that entries are dropped from now on.
    "WeakDictionary.close" => close,
};

fn put(machine: &mut Machine, Dictionary(dictionary): Dictionary, key: Feature, item: Value) -> Outcome<()> {
    machine.check_local(dictionary, "dict").and_then(|()| machine.dictionary_put(dictionary, key, item))
}

fn get(machine: &mut Machine, Dictionary(dictionary): Dictionary, key: Feature) -> Outcome<Value> {
    machine.dictionary_get(dictionary, key).ok_or_else(|| {
        let key = machine.feature_value(key);
        machine.missing(dictionary, key)
    })
}

fn cond_get(machine: &mut Machine, Dictionary(dictionary): Dictionary, key: Feature, default: Value) -> Value {
    machine.dictionary_get(dictionary, key).unwrap_or(default)
}

fn exchange(machine: &mut Machine, dictionary: Dictionary, key: Feature, old: Value, new: Value) -> Outcome<()> {
    get(machine, dictionary, key).and_then(|item| cond_exchange(machine, dictionary, key, item, old, new))
}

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

/// `{WeakDictionary.new ?Stream ?D}`: a dictionary whose entries move to a stream once nothing else has their items.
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

fn filled(machine: &mut Machine, entries: Vec<(Feature, Value)>) -> Outcome<Value> {
    let dictionary = machine.new_dictionary();
    entries.into_iter().try_for_each(|(key, item)| machine.dictionary_put(dictionary, key, item))?;
    Ok(dictionary)
}

fn close(machine: &mut Machine, WeakDictionary(dictionary): WeakDictionary) -> Outcome<()> {
    machine.check_local(dictionary, "dict").map(|()| machine.close_weak_dictionary(dictionary))
}
