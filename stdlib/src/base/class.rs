//! `Class` and `Object`. Inheritance is resolved once: a class holds every member that it has, its own or not.

use super::cell::new_lock;
use crate::arguments::{Atom, Class, Det, Object, choose};
use rustc_hash::FxHashMap;
use situ_runtime::{Argument, Builtin, ClassSlot, Feature, Kind, Machine, ObjectSlot, Outcome, Value, builtins};
use tiny_sort::stable::sort;

pub(super) const BUILTINS: &[Builtin] = builtins! {
    "Native.newClass" => new_class,
    "Class.getAttr" => get_attr,
    "Native.newObject" => new_object,
    "Native.lockOf" => lock_of,
    "Native.reflectObject" => reflect,
};

const PROPERTIES: [(&str, &str); 3] = [("final", "final"), ("locking", "locking"), ("sited", "sited")];

/// `Name#Definition`, or a name alone.
struct Member(Feature, Value);

impl Argument for Member {
    fn take(machine: &mut Machine, value: Value) -> Outcome<Member> {
        let value = machine.determined(value)?;
        let (name, definition) = machine.as_pair(value).unwrap_or((value, Value::ABSENT));
        Ok(Member(Feature::take(machine, name)?, machine.resolve(definition)))
    }
}

fn has_property(machine: &mut Machine, class: Value, property: &str) -> bool {
    let property = machine.feature(property);
    machine.field(machine.slot(class, ClassSlot::Properties as usize), property).is_some()
}

/// `{Native.newClass Name Parents Properties Methods Attributes Features ?Class}`
fn new_class(
    machine: &mut Machine,
    Atom(name): Atom,
    parents: Vec<Det>,
    properties: Vec<Atom>,
    methods: Vec<Member>,
    attributes: Vec<Member>,
    features: Vec<Member>,
) -> Outcome<Value> {
    let (name, mut flags, mut tokens) = (machine.atom(&name), Vec::new(), Vec::new());
    for property in &properties {
        flags.push((choose(machine, property, &PROPERTIES, "final, locking or sited")?, Value::TRUE));
    }
    if let Some(&Det(parent)) = parents.iter().find(|Det(parent)| !machine.is_entity(*parent, Kind::Class)) {
        return Err(machine.error("object", "inheritanceFromNonClass", &[parent, name]));
    }
    let parents = Vec::from_iter(parents.into_iter().map(|Det(parent)| Class(parent)));
    for &Class(parent) in &parents {
        if has_property(machine, parent, "final") {
            return Err(machine.error("object", "final", &[parent, name]));
        }
        flags.extend(
            ["locking", "sited"]
                .into_iter()
                .filter(|flag| has_property(machine, parent, flag))
                .map(|flag| (flag, Value::TRUE)),
        );
        tokens.extend(machine.items(machine.slot(parent, ClassSlot::Lineage as usize))?);
    }
    sort(&mut tokens);
    tokens.dedup();
    tokens.insert(0, machine.new_name());
    let lineage = machine.list(tokens);

    let (mut slots, mut origins) = (Vec::new(), Vec::new());
    for (slot, own) in [methods, features, attributes].into_iter().enumerate() {
        let (members, definers) = inherit(machine, name, &parents, slot, own, lineage)?;
        slots.push(members);
        origins.push(definers);
    }
    slots.extend([name, machine.labelled("properties", &flags), machine.tagged("origins", &origins), lineage]);
    Ok(machine.entity(Kind::Class, &slots))
}

/// Whether the class with one lineage is, or descends from, the class with another.
fn descends(machine: &mut Machine, lineage: Value, other: Value) -> Outcome<bool> {
    let token = machine.fields(other).first().copied();
    Ok(machine.items(lineage)?.into_iter().any(|ancestor| Some(ancestor) == token))
}

/// The members of one kind, and the lineage of the class that defined each.
fn inherit(
    machine: &mut Machine,
    name: Value,
    parents: &[Class],
    slot: usize,
    own: Vec<Member>,
    lineage: Value,
) -> Outcome<(Value, Value)> {
    let mut members: FxHashMap<Feature, (Value, Value)> =
        own.into_iter().map(|Member(name, value)| (name, (value, lineage))).collect();
    for &Class(parent) in parents {
        let origins =
            machine.fields(machine.slot(parent, ClassSlot::Origins as usize)).get(slot).copied().unwrap_or(Value::NIL);
        for (member, definition) in machine.entries(machine.slot(parent, slot)) {
            let origin = machine.field(origins, member).unwrap_or(Value::NIL);
            let (_, rival) = *members.entry(member).or_insert((definition, origin));
            if rival == origin || descends(machine, rival, origin)? {
                continue;
            }
            if !descends(machine, origin, rival)? {
                let member = machine.feature_value(member);
                return Err(machine.error("object", "conflicts", &[name, member]));
            }
            members.insert(member, (definition, origin));
        }
    }
    let (definitions, origins) =
        members.into_iter().map(|(member, (definition, origin))| ((member, definition), (member, origin))).unzip();
    Ok((machine.record(Value::UNIT, definitions), machine.record(Value::UNIT, origins)))
}

/// `{Class.getAttr Class Name ?Value}`: the value that an attribute starts with.
fn get_attr(machine: &mut Machine, Class(class): Class, Det(name): Det) -> Outcome<Value> {
    let attribute = Feature::take(machine, name)?;
    let default = machine.field(machine.slot(class, ClassSlot::Attributes as usize), attribute);
    default.filter(|&default| default != Value::ABSENT).ok_or_else(|| machine.error("object", "@", &[class, name]))
}

/// A copy of a class's defaults, with a new variable for each member that has none.
fn instantiate(machine: &mut Machine, defaults: Value) -> Value {
    let mut fields = machine.fields(defaults).to_vec();
    fields.iter_mut().filter(|field| **field == Value::ABSENT).for_each(|field| *field = machine.fresh());
    machine.with_fields(defaults, &fields)
}

/// `{Native.newObject Class ?Object}`: one that has not been sent a message.
fn new_object(machine: &mut Machine, Class(class): Class) -> Value {
    let [features, attributes] = [ClassSlot::Features, ClassSlot::Attributes]
        .map(|slot| instantiate(machine, machine.slot(class, slot as usize)));
    let is_plain = machine.slot(class, ClassSlot::Properties as usize).is_literal();
    let lock = if !is_plain && has_property(machine, class, "locking") { new_lock(machine) } else { Value::UNIT };
    machine.entity(Kind::Object, &[machine.slot(class, ClassSlot::Methods as usize), features, attributes, class, lock])
}

fn lock_of(machine: &mut Machine, Object(object): Object) -> Outcome<Value> {
    let lock = machine.slot(object, ObjectSlot::Lock as usize);
    if lock == Value::UNIT { Err(machine.error("object", "locking", &[object])) } else { Ok(lock) }
}

/// `{Native.reflectObject Object ?Class#Attributes#Features}`
fn reflect(machine: &mut Machine, Object(object): Object) -> Value {
    let [class, attributes, features] = [ObjectSlot::Class, ObjectSlot::Attributes, ObjectSlot::Features]
        .map(|slot| machine.slot(object, slot as usize));
    let snapshot = instantiate(machine, attributes);
    machine.tuple(Value::HASH, &[class, snapshot, features])
}
