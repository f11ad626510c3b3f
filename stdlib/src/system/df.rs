//! `DF`: knowledge bases of frames with typed methods.

use situ_bytecode::frames::{Constant, Program};
use situ_lang::frames::{Expected, parse};
use situ_runtime::{Builtin, Machine, Outcome, Value, builtins};
use situ_systems::frames::{Answers, SituatedBase};

pub(super) const BUILTINS: &[Builtin] = builtins! {
    "DF.new" => new,
    "DF.tell" => tell,
    // `{DF.query Base Goal ?Answers}`: the answers so far.
    "DF.query" => |machine: &mut Machine, base: SituatedBase, goal: Value| answers(machine, base, goal, false),
    // `{DF.ask Base Goal ?Answer}`: waits for the first answer.
    "DF.ask" => |machine: &mut Machine, base: SituatedBase, goal: Value| Ok(answers(machine, base, goal, true)?[0]),
};

/// Reads a virtual string, or `Text#with('X':Value …)`.
fn read(machine: &mut Machine, source: Value, expected: Expected) -> Outcome<Program> {
    let mut source = machine.determined(source)?;
    let mut given = Vec::new();
    if machine.label(source) == Value::HASH
        && let Some((&last, text)) = machine.fields(source).to_vec().split_last()
        && let last = machine.determined(last)?
        && last.is_compound()
        && machine.has_label(last, "with")
    {
        for (name, value) in machine.entries(last) {
            let name = machine.feature_value(name);
            given.push((machine.text(name)?, constant(machine, value)?));
        }
        source = machine.tuple(Value::HASH, text);
    }
    let text = machine.text(source)?.replace("\r\n", "\n").replace('\r', "\n");
    machine.reserve_bytes(text.len().saturating_mul(situ_lang::EXPANSION / 4))?;
    parse("DF text", &text, expected, &given).map_err(|diagnostics| {
        let (first, place) = (&diagnostics[0], diagnostics[0].origin.clone().unwrap_or_default().1);
        let details =
            [Value::small(place.line.into()), Value::small(place.column.into()), machine.string(&first.message)];
        machine.error("df", "syntax", &details)
    })
}

fn constant(machine: &mut Machine, value: Value) -> Outcome<Constant> {
    let value = machine.determined(value)?;
    machine.as_constant(value).ok_or_else(|| machine.expected("Atom or Number", value))
}

/// `{DF.new Text ?Base}`: a knowledge base with some facts and rules.
fn new(machine: &mut Machine, text: Value) -> Outcome<Value> {
    let program = read(machine, text, Expected::Clauses)?;
    SituatedBase::make(machine, &program)
}

/// `{DF.tell Base Text}`: adds facts and rules, all or none.
fn tell(machine: &mut Machine, base: SituatedBase, text: Value) -> Outcome<()> {
    let program = read(machine, text, Expected::Clauses)?;
    base.tell(machine, &program)
}

/// All answers so far, or the first one as soon as there is any.
fn answers(machine: &mut Machine, base: SituatedBase, goal: Value, is_patient: bool) -> Outcome<Vec<Value>> {
    let goal = read(machine, goal, Expected::Goal)?;
    let Answers { variables, rows } = base.query(machine, &goal, is_patient)?;
    let answer = |row: Vec<Constant>| {
        let values = row.iter().map(|constant| machine.constant_value(constant));
        let fields: Vec<(&str, Value)> = variables.iter().map(String::as_str).zip(values).collect();
        machine.labelled("answer", &fields)
    };
    Ok(rows.into_iter().take(if is_patient { 1 } else { usize::MAX }).map(answer).collect())
}
