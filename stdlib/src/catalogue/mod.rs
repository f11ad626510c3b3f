//! From a path such as `List.map` to its value, which each machine makes once.

pub(crate) mod names;
pub mod reference;

use crate::{base, desktop, system};
use rustc_hash::FxHashMap;
use situ_bytecode::UnitKind;
use situ_runtime::{Builtin, Handle, Machine, SpaceId, Value};
use std::rc::Rc;

/// A compiled module from `oz/`. No two of them use each other's exports.
struct Embedded {
    name: &'static str,
    exports: &'static [&'static str],
    code: &'static [u8],
}

const EMBEDDED: &[Embedded] = include!(concat!(env!("OUT_DIR"), "/embedded.rs"));

/// The members that are other modules.
const ALIASES: &[(&str, &str)] = &[("Dictionary.weak", "WeakDictionary")];

/// Every builtin, also those that only the library can name.
pub fn builtins() -> impl Iterator<Item = &'static Builtin> {
    base::TABLES.iter().chain(system::TABLES).chain(desktop::TABLES).copied().flatten()
}

fn embedded(module: &str) -> Option<&'static Embedded> {
    EMBEDDED.iter().find(|embedded| embedded.name == module)
}

/// The library as the compiler sees it.
pub struct Names;

impl situ_lang::Environment for Names {
    fn globals(&self, kind: UnitKind) -> Vec<(&'static str, &'static str)> {
        names::globals(kind)
    }

    fn members(&self, module: &str) -> Option<Vec<&'static str>> {
        let own = builtins().filter_map(|builtin| builtin.name.strip_prefix(module)?.strip_prefix('.'));
        // A builtin such as `FD.reflect.min` makes a record of its own.
        let mut members: Vec<_> =
            own.filter_map(|member| if member == "." { Some(member) } else { member.split('.').next() }).collect();
        members.dedup();
        members.extend(ALIASES.iter().filter_map(|(alias, _)| alias.strip_prefix(module)?.strip_prefix('.')));
        members.extend(embedded(module).into_iter().flat_map(|code| code.exports));
        (!members.is_empty() && !names::HIDDEN.contains(&module)).then_some(members)
    }

    fn arity(&self, path: &str) -> Option<(usize, bool)> {
        let index = reference::MEMBERS.binary_search_by_key(&path, |entry| entry.path).ok()?;
        let words = reference::MEMBERS[index].signature.strip_prefix('{')?.split(' ').skip(1);
        Some((words.clone().count(), words.last().is_some_and(|last| last.starts_with('?'))))
    }

    fn lacks(&self, url: &str) -> Option<String> {
        names::lacking(url)
    }
}

/// The values made so far, by path. A module's compiled part is under its name with `.oz`.
#[derive(Default)]
struct Made(FxHashMap<String, Rc<Handle>>);

fn once(machine: &mut Machine, key: &str, make: impl FnOnce(&mut Machine) -> Option<Value>) -> Option<Value> {
    if let Some(handle) = machine.extension::<Made>().0.get(key).cloned() {
        return Some(machine.held(&handle));
    }
    let value = machine.within(SpaceId::ROOT, make)?;
    let handle = Rc::new(machine.hold(value));
    machine.extension::<Made>().0.insert(key.into(), handle);
    Some(value)
}

/// The value of a module or a member. One that the library does not have is a failed value.
pub fn lookup(machine: &mut Machine, path: &str) -> Value {
    find(machine, path).unwrap_or_else(|| absent(machine, &format!("{}{path}", names::SYSTEM_URL)))
}

/// The failed value that stands for a module which Situ does not have.
pub(crate) fn absent(machine: &mut Machine, url: &str) -> Value {
    let name = url.strip_prefix(names::SYSTEM_URL).unwrap_or(url);
    let fields = [machine.atom("notFound"), machine.atom("system"), machine.atom(name)];
    let exception = module_exception(machine, &fields);
    machine.failed(exception)
}

/// `system(module(…))`, which in Mozart has no `debug` field.
pub(crate) fn module_exception(machine: &mut Machine, fields: &[Value]) -> Value {
    let dispatch = machine.tagged("module", fields);
    machine.tagged("system", &[dispatch])
}

fn find(machine: &mut Machine, path: &str) -> Option<Value> {
    let path = ALIASES.iter().find(|(alias, _)| *alias == path).map_or(path, |(_, module)| module);
    once(machine, path, |machine| {
        if let Some(&builtin) = builtins().find(|builtin| builtin.name == path) {
            return Some(machine.add_builtin_with(
                builtin,
                crate::base::effect_of(builtin.name),
                crate::base::touch_of(builtin.name),
            ));
        }
        let is_group =
            builtins().any(|builtin| builtin.name.strip_prefix(path).is_some_and(|rest| rest.starts_with('.')));
        let Some((owner, member)) = path.rsplit_once('.').filter(|_| !is_group) else { return module(machine, path) };
        let record = match embedded(owner) {
            Some(code) => exports(machine, code)?,
            None if owner.contains('.') => find(machine, owner)?,
            None => return None,
        };
        let member = machine.feature(member);
        machine.field(record, member).map(|value| machine.resolve(value))
    })
}

fn exports(machine: &mut Machine, module: &Embedded) -> Option<Value> {
    once(machine, &format!("{}.oz", module.name), |machine| {
        machine.load_library(Rc::new(situ_bytecode::file::decode(module.code).ok()?)).ok()
    })
}

fn module(machine: &mut Machine, name: &str) -> Option<Value> {
    let mut fields = Vec::new();
    for member in situ_lang::Environment::members(&Names, name)? {
        fields.push((member, find(machine, &format!("{name}.{member}"))?));
    }
    Some(machine.labelled("export", &fields))
}
