//! Values as trees that unfold a level at a time. Nothing here waits, tells or makes needed.

use serde_json::{Value as Json, json};
use situ_runtime::debug::Variable;
use situ_runtime::{Feature, Kind, Machine, ObjectSlot, PrintLimits, SpaceId, Type, Value};

/// The most parts in one answer. One more leads to the rest.
const PAGE: usize = 100;
/// How much of a value is shown beside its name.
pub const SUMMARY: PrintLimits =
    PrintLimits { depth: Some(4), width: Some(20), length: Some(400), precision: 15, strings: true };

#[derive(Clone)]
pub enum Container {
    Scope(Vec<Variable>),
    /// A value, without so many of its parts. A list is given from its first part that is wanted.
    Parts(Value, usize),
}

/// The containers that the editor knows by number, each with the space from which it is seen.
#[derive(Default)]
pub struct Values(Vec<(Container, SpaceId)>);

/// A page of a container, and what follows it.
struct Page(Vec<Variable>, Option<Container>);

fn named(name: impl Into<String>, value: Value) -> Variable {
    Variable { name: name.into(), value: Some(value) }
}

pub fn summary(machine: &mut Machine, value: Value) -> String {
    machine.show(value, SUMMARY).unwrap_or_else(|_| ",,,".into())
}

fn list_page(machine: &Machine, mut rest: Value, skipped: usize) -> Page {
    let mut items = Vec::new();
    while let cell = machine.resolve(rest)
        && cell.is_cons()
    {
        if items.len() == PAGE {
            return Page(items, Some(Container::Parts(cell, skipped + PAGE)));
        }
        items.push(named((skipped + items.len() + 1).to_string(), machine.fields(cell)[0]));
        rest = machine.fields(cell)[1];
    }
    items.extend((machine.resolve(rest) != Value::NIL).then(|| named("tail", rest)));
    Page(items, None)
}

/// The parts of a resolved value that is not a list, from one on, and one more than a page at most.
fn parts(machine: &mut Machine, value: Value, skipped: usize) -> Vec<Variable> {
    let keyed =
        |mark: &'static str, entries: Vec<(Feature, Value)>| entries.into_iter().map(move |entry| (mark, entry));
    let table = |slot: usize| machine.entries(machine.slot(value, slot));
    let entries: Vec<_> = match machine.type_of(value) {
        Type::Compound | Type::Unbound => keyed("", machine.printed_fields(value)).collect(),
        Type::Entity(Kind::Chunk) => keyed("", table(0)).collect(),
        Type::Entity(Kind::Dictionary | Kind::WeakDictionary) => keyed("", machine.dictionary_entries(value)).collect(),
        Type::Entity(Kind::Object) => {
            let (attributes, features) = (table(ObjectSlot::Attributes as usize), table(ObjectSlot::Features as usize));
            keyed("@", attributes).chain(keyed("", features)).collect()
        }
        Type::Entity(Kind::Array) => {
            let items =
                (machine.slot(value, 0).as_small().unwrap_or(0)..).zip(&machine.slots(value)[1..]).skip(skipped);
            return items
                .take(PAGE + 1)
                .map(|(index, &item)| named(index.to_string().replace('-', "~"), item))
                .collect();
        }
        Type::Entity(Kind::Cell) => return vec![named("@", machine.slot(value, 0))],
        Type::Entity(Kind::Failed) => return vec![named("exception", machine.slot(value, 0))],
        Type::Entity(Kind::Port) => return vec![named("end of its stream", machine.slot(value, 0))],
        Type::Space => {
            let space = value.as_space().filter(|&space| machine.is_active(space));
            return Vec::from_iter(space.map(|space| named("root", machine.root_variable(space))));
        }
        _ => Vec::new(),
    };
    let part = |(mark, (feature, field))| {
        let feature = machine.feature_value(feature);
        named(format!("{mark}{}", summary(machine, feature)), field)
    };
    entries.into_iter().skip(skipped).take(PAGE + 1).map(part).collect()
}

fn has_parts(machine: &Machine, value: Value) -> bool {
    match machine.type_of(value) {
        Type::Compound => true,
        Type::Unbound => !machine.printed_fields(value).is_empty(),
        Type::Space => value.as_space().is_some_and(|space| machine.is_active(space)),
        Type::Entity(kind) => !matches!(kind, Kind::Class | Kind::Lock | Kind::BitArray),
        _ => false,
    }
}

impl Values {
    pub fn add(&mut self, container: Container, space: SpaceId) -> usize {
        self.0.push((container, space));
        self.0.len()
    }

    /// The fields `value` and `variablesReference`.
    pub fn describe(&mut self, machine: &mut Machine, value: Value, space: SpaceId) -> Json {
        machine.within(space, |machine| {
            let value = machine.resolve(value);
            let text = match machine.type_of(value) {
                Type::Entity(Kind::Cell) => format!("<Cell {}>", summary(machine, machine.slot(value, 0))),
                Type::Unbound if machine.is_lazy(value) => "_ (lazy, not needed yet)".into(),
                _ => summary(machine, value),
            };
            let inside = value.as_space().unwrap_or(space);
            let reference = if has_parts(machine, value) { self.add(Container::Parts(value, 0), inside) } else { 0 };
            json!({ "value": text, "variablesReference": reference })
        })
    }

    fn page(&self, machine: &mut Machine, reference: usize) -> Result<(Page, SpaceId), String> {
        let (container, space) =
            self.0.get(reference.wrapping_sub(1)).ok_or(format!("there are no variables {reference}"))?;
        let page = machine.within(*space, |machine| match *container {
            Container::Scope(ref variables) => Page(variables.clone(), None),
            Container::Parts(list, skipped) if list.is_cons() => list_page(machine, list, skipped),
            Container::Parts(value, skipped) => {
                let mut parts = parts(machine, value, skipped);
                let rest = parts.drain(PAGE.min(parts.len())..).next().map(|_| Container::Parts(value, skipped + PAGE));
                Page(parts, rest)
            }
        });
        Ok((page, *space))
    }

    pub fn unfold(&mut self, machine: &mut Machine, reference: usize) -> Result<Vec<Json>, String> {
        let (Page(variables, rest), space) = self.page(machine, reference)?;
        let describe = |Variable { name, value }| {
            let gone = || json!({ "value": "(no longer in use)", "variablesReference": 0 });
            let mut shown = value.map_or_else(gone, |value| self.describe(machine, value, space));
            shown["name"] = name.into();
            shown
        };
        let mut shown = Vec::from_iter(variables.into_iter().map(describe));
        shown.extend(
            rest.map(|rest| json!({ "name": "more", "value": ",,,", "variablesReference": self.add(rest, space) })),
        );
        Ok(shown)
    }

    /// The part of a container that has a name, not resolved.
    pub fn part(&self, machine: &mut Machine, reference: usize, name: &str) -> Result<Option<Value>, String> {
        let (Page(variables, _), _) = self.page(machine, reference)?;
        Ok(variables.into_iter().find(|variable| variable.name == name).and_then(|variable| variable.value))
    }
}
