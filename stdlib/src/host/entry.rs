//! Entries: texts that are compiled into a running machine, and see the variables of earlier ones. The REPL, the
//! editors, the Rust API and the module `Compiler` all enter text this way.

use super::report;
use crate::{Names, lookup};
use situ_bytecode::UnitKind;
use situ_lang::{Compilation, Environment, Last, Options};
use situ_runtime::{Machine, Value};
use std::rc::Rc;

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
