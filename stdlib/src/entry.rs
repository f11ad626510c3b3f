//! Entries: texts that are compiled into a running machine, and see the variables of earlier ones. The REPL, the
//! editors, the Rust API and the module `Compiler` all enter text this way.

use crate::arguments::Atom;
use crate::{Host, Names, host, lookup, names, platform, report};
use situ_bytecode::UnitKind;
use situ_lang::{Compilation, Diagnostic, Environment, Last, Options, Severity};
use situ_runtime::{Builtin, Machine, Outcome, Value, builtins};
use std::rc::Rc;

pub(crate) const BUILTINS: &[Builtin] = builtins! {
    "Native.enter" => enter_from_oz,
    "Native.readSource" => read_source,
    "Native.baseEnvironment" => |machine: &mut Machine| environment(machine, UnitKind::Functor),
    "Native.scriptEnvironment" => |machine: &mut Machine| environment(machine, UnitKind::Script),
    "Native.predefinedMacros" => |machine: &mut Machine| Vec::from_iter(Options::default().macros.iter().map(|name| machine.atom(name))),
};

/// A text to enter.
pub struct Entry {
    /// What messages call it.
    pub name: String,
    /// Its source.
    pub text: String,
    /// The variables that have been declared before it.
    pub known: Vec<(String, Value)>,
    /// What its last phrase is taken to be.
    pub last: Last,
    /// Whether it sees what a script sees, or only the base environment.
    pub sees_system: bool,
}

/// An entry that has compiled. None of it has run.
pub struct Entered {
    /// The variables that it declares.
    pub declared: Vec<(String, Value)>,
    /// Bound to `[Value]` or `nil` when its last phrase has run.
    pub result: Value,
    /// A nullary procedure for each section, once the machine has run.
    pub sections: Vec<Value>,
}

struct BaseNames;

impl Environment for BaseNames {
    fn globals(&self, _: UnitKind) -> Vec<(&'static str, &'static str)> {
        Names.globals(UnitKind::Functor)
    }

    fn members(&self, module: &str) -> Option<Vec<&'static str>> {
        Names.members(module)
    }
}

/// Compiles and links an entry, at the top level. The compilation has its messages, and has given up its unit.
pub fn enter(machine: &mut Machine, entry: Entry, options: &Options) -> (Option<Entered>, Compilation) {
    let Entry { name, text, known, last, sees_system } = entry;
    let (names, values): (Vec<String>, Vec<Value>) = known.into_iter().unzip();
    let environment: &dyn Environment = if sees_system { &Names } else { &BaseNames };
    let (mut compilation, layout) = situ_lang::compile_entry(&name, text.clone(), environment, &names, last, options);
    let Some(unit) = compilation.unit.take() else { return (None, compilation) };
    report::keep_source(machine, name, text);
    let entered = Entered {
        declared: layout.declared.into_iter().map(|name| (name, machine.fresh())).collect(),
        result: machine.fresh(),
        sections: (0..layout.sections).map(|_| machine.fresh()).collect(),
    };
    let declared = machine.list(entered.declared.iter().map(|&(_, variable)| variable));
    let parts = machine.list([declared, entered.result].into_iter().chain(entered.sections.iter().copied()));
    let (open, main, known) = (lookup(machine, "Syntax.openEntry"), machine.link(Rc::new(unit)), machine.list(values));
    machine.spawn(open, &[main, known, parts]);
    (Some(entered), compilation)
}

/// `{Native.enter Name Text Known Macros IsExpression ?Outcome}`: `accepted(…)` or `rejected(…)`.
fn enter_from_oz(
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
    let (entered, compilation) = enter(machine, Entry { name, text, known, last, sees_system: false }, &options);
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
