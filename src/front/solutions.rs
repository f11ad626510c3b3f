//! A search on every core, and its solutions as text.

pub use situ_runtime::search::Statistics;
pub use situ_stdlib::parallel::{Goal, Job, Pool, Program, Progress};

use situ_runtime::{Machine, Outcome, PrintLimits, Type, Value};
use situ_systems::domains::as_set;

pub fn as_oz(machine: &mut Machine, solution: Value) -> Outcome<Vec<u8>> {
    machine.show(solution, PrintLimits::default()).map(String::into_bytes)
}

/// Lists, tuples and sets are arrays, and other records objects. What JSON has no word for is a string of its print.
pub fn as_json(machine: &mut Machine, solution: Value) -> Outcome<Vec<u8>> {
    let (mut text, mut pending) = (String::new(), vec![Ok::<Value, String>(solution)]);
    while let Some(piece) = pending.pop() {
        machine.reserve_bytes(text.len() + 64 * pending.len())?;
        let Ok(value) = piece.map(|value| machine.resolve(value)).map_err(|punctuation| text += &punctuation) else {
            continue;
        };
        let items = if let Some(set) = as_set(machine, value) {
            machine.reserve_bytes(64 * set.size() as usize)?;
            Some(set.values().map(|element| Value::small(element.into())).collect())
        } else if value.is_cons() {
            machine.items(value).inspect_err(|_| _ = machine.forget_waits()).ok()
        } else {
            (value == Value::NIL || value.is_compound() && machine.is_tuple(value))
                .then(|| machine.fields(value).to_vec())
        };
        let (brackets, parts): (_, Vec<(String, Value)>) = match (items, machine.type_of(value)) {
            (Some(items), _) => (["[", "]"], items.into_iter().map(|item| (String::new(), item)).collect()),
            (None, Type::Compound) => {
                let entries = machine.entries(value);
                let member = |(feature, field)| {
                    let name = machine.feature_value(feature);
                    Ok((format!("{}:", serde_json::json!(words(machine, name)?)), field))
                };
                (["{", "}"], entries.into_iter().map(member).collect::<Outcome<_>>()?)
            }
            (None, kind) => {
                text += &match kind {
                    Type::Int => words(machine, value)?.replace('~', "-"),
                    Type::Float => serde_json::json!(machine.as_float(value)).to_string(),
                    _ if value == Value::UNIT => "null".into(),
                    _ if value == Value::TRUE || value == Value::FALSE => words(machine, value)?,
                    _ => serde_json::json!(words(machine, value)?).to_string(),
                };
                continue;
            }
        };
        text += brackets[0];
        pending.push(Err(brackets[1].into()));
        for (index, (key, part)) in parts.into_iter().enumerate().rev() {
            pending.extend([Ok(part), Err(if index == 0 { key } else { format!(",{key}") })]);
        }
    }
    Ok(text.into_bytes())
}

/// The text of an atom, or any other value in print.
fn words(machine: &mut Machine, value: Value) -> Outcome<String> {
    machine.as_atom(value).map(String::from).map_or_else(|| machine.show(value, PrintLimits::default()), Ok)
}
