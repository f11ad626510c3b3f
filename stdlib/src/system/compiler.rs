//! What `Compiler` and `OPIEnv` are made of.

use crate::arguments::Atom;
use crate::catalogue::names;
use crate::host::{self, Entered, Entry, Host};
use crate::{lookup, platform};
use situ_bytecode::UnitKind;
use situ_lang::{Diagnostic, Last, Options, Severity};
use situ_runtime::{Builtin, Machine, Outcome, Value, builtins};

pub(super) const BUILTINS: &[Builtin] = builtins! {
    "Native.enter" => enter,
    "Native.readSource" => read_source,
    "Native.baseEnvironment" => |machine: &mut Machine| environment(machine, UnitKind::Functor),
    "Native.scriptEnvironment" => |machine: &mut Machine| environment(machine, UnitKind::Script),
    "Native.predefinedMacros" => |machine: &mut Machine| Vec::from_iter(Options::default().macros.iter().map(|name| machine.atom(name))),
};

/// `{Native.enter Name Text Known Macros IsExpression ?Outcome}`: `accepted(…)` or `rejected(…)`.
fn enter(
    machine: &mut Machine,
    name: String,
    text: String,
    known: Vec<(Atom, Value)>,
    macros: Vec<String>,
    is_expression: bool,
) -> Outcome<Value> {
    host::at_top_level(machine)?;
    machine.reserve_bytes(text.len().saturating_mul(situ_lang::EXPANSION))?;
    let options = Options {
        sandbox: machine.extension::<Host>().sandbox,
        macros: macros.into_iter().collect(),
        ..Options::default()
    };
    let known = known.into_iter().map(|(Atom(name), value)| (name, value)).collect();
    let last = if is_expression { Last::Expression } else { Last::Statement };
    let (entered, compilation) = host::enter(machine, Entry { name, text, known, last, sees_system: false }, &options);
    let messages: Vec<Value> = compilation.diagnostics.iter().map(|diagnostic| message(machine, diagnostic)).collect();
    let macros: Vec<Value> = compilation.macros.iter().map(|name| machine.atom(name)).collect();
    let text = String::from_iter(compilation.diagnostics.iter().map(|diagnostic| format!("{diagnostic}\n\n")));
    let mut fields =
        vec![("messages", machine.list(messages)), ("text", machine.string(&text)), ("macros", machine.list(macros))];
    let Some(Entered { declared, result, sections }) = entered else {
        return Ok(machine.labelled("rejected", &fields));
    };
    let declared = declared.into_iter().map(|(name, variable)| (machine.feature(&name), variable)).collect();
    let label = machine.atom("env");
    fields.extend([
        ("declared", machine.record(label, declared)),
        ("result", result),
        ("sections", machine.list(sections)),
    ]);
    Ok(machine.labelled("accepted", &fields))
}

/// A message in the form that `Error.printException` and its kin take.
fn message(machine: &mut Machine, diagnostic: &Diagnostic) -> Value {
    let place = diagnostic.origin.iter().map(|(file, place)| {
        let fields = [machine.atom(file), machine.int(place.line.into()), machine.int(i64::from(place.column) - 1)];
        machine.tagged("pos", &fields)
    });
    let items: Vec<Value> = place.collect();
    let (label, kind) =
        if diagnostic.severity == Severity::Error { ("error", "compile error") } else { ("warn", "warning") };
    let fields =
        [("kind", machine.atom(kind)), ("msg", machine.atom(&diagnostic.message)), ("items", machine.list(items))];
    machine.labelled(label, &fields)
}

/// `{Native.readSource Path ?Found}`: `text(String)` or `unreadable(Reason)`.
fn read_source(machine: &mut Machine, path: String) -> Outcome<Value> {
    host::allow(machine, "files")?;
    let (label, text) = match std::fs::File::open(&path).and_then(situ_lang::read_source) {
        Ok(text) => ("text", text),
        Err(error) => ("unreadable", format!("cannot read {path}: {}", platform::describe(&error).1)),
    };
    let text = machine.string(&text);
    Ok(machine.tagged(label, &[text]))
}

/// A record of the names that a kind of unit sees.
fn environment(machine: &mut Machine, kind: UnitKind) -> Value {
    let fields: Vec<_> = names::globals(kind).into_iter().map(|(name, path)| (name, lookup(machine, path))).collect();
    machine.labelled("env", &fields)
}
