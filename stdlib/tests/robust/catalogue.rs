//! What the library names, it has, and what it has, it describes.

#[path = "../../src/catalogue/names.rs"]
#[allow(dead_code, reason = "the library uses the rest")]
mod names;

use situ_bytecode::{Constant, UnitKind};
use situ_runtime::Machine;
use situ_stdlib::lookup;
use situ_stdlib::reference::{MEMBERS, modules};
use std::collections::BTreeSet;
use std::fs;

#[test]
fn every_path_that_is_named_has_a_value() {
    let mut machine = Machine::new(Default::default(), lookup);
    let mut paths = Vec::from_iter(names::globals(UnitKind::Script).iter().map(|(_, path)| path.to_string()));
    let built = fs::read_dir(env!("OUT_DIR")).unwrap().map(|entry| entry.unwrap().path());
    for module in built.filter(|path| path.extension().unwrap() == "ozf") {
        let unit = situ_bytecode::file::decode(&fs::read(module).unwrap()).unwrap();
        paths.extend(unit.constants.iter().filter_map(|constant| match constant {
            Constant::Global(path) => Some(path.clone()),
            _ => None,
        }));
    }
    paths.retain(|path| {
        let value = lookup(&mut machine, path);
        machine.determined(value).is_err()
    });
    assert_eq!(paths, names::ABSENT);
}

#[test]
fn each_member_is_described_once_with_its_arity() {
    let mut machine = Machine::new(Default::default(), lookup);
    let public = BTreeSet::from_iter(names::BASE.iter().chain(names::SYSTEM).copied());
    assert_eq!(Vec::from_iter(modules().map(|module| module.path)), Vec::from_iter(public));
    let mut pending: Vec<_> =
        modules().map(|module| (module.path.to_string(), lookup(&mut machine, module.path))).collect();
    let mut actual = BTreeSet::new();
    while let Some((path, value)) = pending.pop() {
        let value = machine.resolve(value);
        if value.is_compound() && MEMBERS.iter().all(|entry| entry.path != path) {
            for (feature, field) in machine.entries(value) {
                let feature = machine.feature_value(feature);
                pending.push((format!("{path}.{}", machine.as_atom(feature).unwrap()), field));
            }
        } else {
            actual.insert((path, machine.procedure_arity(value)));
        }
    }
    let arity = |signature: &str| signature.starts_with('{').then(|| signature.matches(' ').count() as u32);
    let described = BTreeSet::from_iter(MEMBERS.iter().map(|entry| (entry.path.to_string(), arity(entry.signature))));
    assert_eq!(Vec::from_iter(described.symmetric_difference(&actual)), Vec::<&(String, Option<u32>)>::new());
    assert_eq!(described.len(), MEMBERS.len());
}

/// A pickle holds the library's own procedures too, so it may name any path that its release had.
#[test]
fn each_path_that_stored_code_may_name_has_kept_its_arity() {
    let mut machine = Machine::new(Default::default(), lookup);
    let is_changed = |line: &&str| {
        let (path, arity) = line.split_once(' ').map_or((*line, None), |(path, arity)| (path, arity.parse().ok()));
        let value = lookup(&mut machine, path);
        machine.determined(value).map(|value| machine.procedure_arity(value)) != Ok(arity)
    };
    let changed = Vec::from_iter(include_str!("../../../tests/stored/1/paths.txt").lines().filter(is_changed));
    assert!(changed.is_empty(), "{changed:?}");
}
