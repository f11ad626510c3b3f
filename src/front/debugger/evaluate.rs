//! Expressions over the variables of a call, which run in a [probe](situ_runtime::debug::Probe).

use super::values;
use situ_lang::{Last, Options, SELF, Severity};
use situ_runtime::debug::{Activation, Probe, Refusal, Variable};
use situ_runtime::{Handle, Machine, SpaceId, Value};
use std::rc::Rc;

/// It can be evaluated in any call that is at the place for which it was compiled.
pub struct Expression {
    /// The variables that it may use.
    names: Vec<String>,
    main: Handle,
}

pub fn space_of(machine: &Machine, call: Option<Activation>) -> SpaceId {
    call.map_or(SpaceId::ROOT, |call| machine.space_of(call.thread))
}

/// The variables round a call that neither its own nor each other hide.
pub fn outer_variables(machine: &Machine, call: Activation, own: &[Variable]) -> Vec<Variable> {
    let mut seen = rustc_hash::FxHashSet::from_iter(own.iter().map(|variable| variable.name.clone()));
    let mut variables = machine.variables_round(call);
    variables.retain(|variable| seen.insert(variable.name.clone()));
    variables
}

impl Expression {
    pub fn compile(machine: &mut Machine, call: Option<Activation>, text: &str) -> Result<Expression, String> {
        let mut variables = call.map(|call| machine.variables_of(call)).unwrap_or_default();
        variables.extend(call.map(|call| outer_variables(machine, call, &variables)).unwrap_or_default());
        let words = Vec::from_iter(text.split(|character: char| !character.is_alphanumeric() && character != '_'));
        let is_used = |name: &String| match &**name {
            SELF => true,
            name if name.starts_with('`') => text.contains(name),
            name => words.contains(&name),
        };
        let names = Vec::from_iter(variables.into_iter().map(|variable| variable.name).filter(is_used));
        let options = Options { sandbox: true, ..Options::default() };
        let (compiled, _) =
            situ_lang::compile_entry("", text.into(), &situ_stdlib::Names, &names, Last::Expression, &options);
        let mut errors = compiled.diagnostics.into_iter().filter(|diagnostic| diagnostic.severity == Severity::Error);
        let unit = compiled.unit.ok_or_else(|| errors.next().map(|error| error.message).unwrap_or_default())?;
        // Linking may load a part of the library, which the schedule must not notice either.
        let main = machine.probe(SpaceId::ROOT).machine.link(Rc::new(unit));
        Ok(Expression { names, main: machine.hold(main) })
    }

    pub fn release(self, machine: &mut Machine) {
        machine.release(self.main);
    }

    /// The value is not resolved.
    pub fn evaluate(&self, machine: &mut Machine, call: Option<Activation>) -> Result<Value, String> {
        let arguments = self.arguments(machine, call)?;
        let mut probe = machine.probe(space_of(machine, call));
        self.run(&mut probe, &arguments).map_err(|refusal| self.explain(probe.machine, &arguments, refusal))
    }

    /// Whether it is true already.
    pub fn test(&self, machine: &mut Machine, call: Option<Activation>) -> Result<bool, String> {
        let arguments = self.arguments(machine, call)?;
        let mut probe = machine.probe(space_of(machine, call));
        match self.run(&mut probe, &arguments).map(|value| probe.machine.resolve(value)) {
            Ok(Value::TRUE) => Ok(true),
            Ok(Value::FALSE) | Err(Refusal::Waits(_)) => Ok(false),
            Ok(value) if value.is_var() => Ok(false),
            Ok(value) => {
                Err(format!("it is {}, and neither `true` nor `false`", values::summary(probe.machine, value)))
            }
            Err(refusal) => Err(self.explain(probe.machine, &arguments, refusal)),
        }
    }

    fn arguments(&self, machine: &mut Machine, call: Option<Activation>) -> Result<Vec<Value>, String> {
        let Some(call) = call else { return Ok(Vec::new()) };
        let mut variables = machine.variables_of(call);
        if !self.names.iter().all(|name| variables.iter().any(|variable| variable.name == *name)) {
            variables.extend(outer_variables(machine, call, &variables));
        }
        let value = |name: &String| {
            let value = variables.iter().find(|variable| variable.name == *name).and_then(|variable| variable.value);
            value.ok_or_else(|| format!("`{name}` is not in use here, and has not been kept"))
        };
        self.names.iter().map(value).collect()
    }

    /// See [`compile_entry`](situ_lang::compile_entry) for the shapes.
    fn run(&self, probe: &mut Probe, arguments: &[Value]) -> Result<Value, Refusal> {
        let function = probe.apply(probe.machine.held(&self.main), &[])?;
        let parts = probe.apply(function, arguments)?;
        let parts = probe.machine.items(parts).unwrap_or_default();
        parts.iter().skip(2).try_for_each(|&section| probe.call(section, &[]))?;
        let result = parts.get(1).map_or(Value::NIL, |&result| probe.machine.resolve(result));
        Ok(probe.machine.fields(result).first().copied().unwrap_or(Value::UNIT))
    }

    fn explain(&self, machine: &mut Machine, arguments: &[Value], refusal: Refusal) -> String {
        match refusal {
            Refusal::Waits(var) => {
                let named =
                    self.names.iter().zip(arguments).find(|&(_, &it)| machine.resolve(it) == machine.resolve(var));
                let name = named.map_or("a variable".into(), |(name, _)| format!("`{name}`"));
                let state =
                    if machine.is_lazy(machine.resolve(var)) { "is lazy and not needed yet" } else { "is unbound" };
                format!("this would wait for {name}, which {state}")
            }
            Refusal::Acts(builtin) => format!("this would call `{builtin}`, which might change the run"),
            Refusal::Raises(exception) => situ_stdlib::host::describe_exception(machine, exception),
            Refusal::TooMuch => "this takes too much time or memory".into(),
        }
    }
}
