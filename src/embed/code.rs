//! Running Oz code: texts, files and calls.

use super::operation::Manner;
use super::{Arguments, Error, ErrorKind, Machine, Result, Value, Word, to_oz};
use serde::Serialize;
use situ_bytecode::UnitKind;
use situ_lang::Last;
use situ_runtime::ThreadState;
use situ_stdlib::host::{Entry, Host, LoadError, Loaded, report};
use std::path::Path;
use std::rc::Rc;

impl Machine {
    /// Runs statements and `declare` sections, each until its thread ends. What they declare, later texts see.
    ///
    /// A machine keeps all the code that it has compiled. To do a thing many times, [`call`](Machine::call) a procedure.
    pub fn exec(&mut self, source: &str) -> Result<()> {
        self.enter(None, source, Last::Statement).map(drop)
    }

    /// Like [`exec`](Machine::exec), for a text that ends in an expression. Returns its value.
    pub fn eval(&mut self, source: &str) -> Result<Value> {
        let result = self.enter(None, source, Last::Expression)?;
        self.store().field(&result, &1)
    }

    /// Declares a variable for later texts.
    pub fn set(&mut self, name: &str, value: &(impl Serialize + ?Sized)) -> Result<()> {
        let value = self.store().value(value)?;
        self.globals.insert(name.into(), value);
        Ok(())
    }

    /// A variable that has been declared.
    pub fn get(&self, name: &str) -> Option<Value> {
        self.globals.get(name).cloned()
    }

    /// Runs a file, even in the sandbox. A functor is linked, and gives its module. A script is run as by
    /// [`exec`](Machine::exec), and gives `unit`; only one that is source declares its variables for later texts.
    pub fn load(&mut self, path: impl AsRef<Path>) -> Result<Value> {
        let (path, options) = (path.as_ref(), self.compiler_options());
        let name = path.to_string_lossy();
        let refused = |error: LoadError| Error::placed(ErrorKind::Compile, error.diagnostics(&name));
        let source = || std::fs::File::open(path).and_then(situ_lang::read_source).ok();
        let is_source = path.extension().is_none_or(|extension| extension != "ozf");
        let loaded = situ_stdlib::host::load(&mut self.core, path, &options);
        // The sandbox keeps messages from reading the file again.
        if let Some(text) = is_source.then(source).flatten() {
            report::keep_source(&mut self.core, name.to_string(), text);
        }
        let is_script = !matches!(&loaded, Ok(Loaded::Unit(unit, _)) if unit.kind == UnitKind::Functor);
        // A script may use the variables of earlier texts, so it is compiled again as one of them.
        if let Some(source) =
            (is_source && is_script).then(source).flatten().filter(|source| !situ_lang::is_functor(source))
        {
            self.enter(Some(&name), &source, Last::Statement)?;
            return self.store().value(&());
        }
        let functor = match loaded.map_err(refused)? {
            Loaded::Value(functor) => self.store().make(|_| Ok(functor))?,
            Loaded::Unit(unit, _) => {
                let main = self.store().make(|core| Ok(core.link(Rc::new(unit))))?;
                let made = self.call(&main, ())?;
                if is_script {
                    return self.run_sections(&made).and_then(|()| self.store().value(&()));
                }
                made
            }
        };
        let (apply, modules) = (self.store().library("Linker.apply")?, self.store().call("Dictionary.new", ())?);
        self.call(&apply, (modules, super::Atom(&*name), functor))
    }

    /// Calls a procedure or an object, and runs the machine until the call returns. If the call lacks just the last
    /// argument, that is the result. Otherwise the result is `unit`.
    pub fn call(&mut self, procedure: &Value, arguments: impl Arguments) -> Result<Value> {
        let (enter, result) = (self.store().library("Syntax.enter")?, self.store().variable()?);
        let arguments = self.store().make(|core| Ok(arguments.words(core).map(|words| core.list(words))?))?;
        self.finish(&enter, (procedure, arguments, &result))?;
        self.store().make(|core| {
            let result = to_oz::convert(core, &result)?;
            Ok(core.fields(core.resolve(result)).first().copied().unwrap_or(Word::UNIT))
        })
    }

    fn compiler_options(&mut self) -> situ_lang::Options {
        situ_lang::Options { sandbox: self.core.extension::<Host>().sandbox, ..Default::default() }
    }

    /// Runs a text, and returns `[Value]` if it ends in an expression.
    fn enter(&mut self, name: Option<&str>, source: &str, last: Last) -> Result<Value> {
        self.entries += 1;
        let name = name.map_or_else(|| format!("<text {}>", self.entries), String::from);
        let (text, options) = (situ_lang::decode(source.as_bytes()), self.compiler_options());
        let known = self.globals.iter().map(|(name, value)| Ok((name.clone(), to_oz::convert(&mut self.core, value)?)));
        let entry = Entry { name, text, known: known.collect::<Result<_>>()?, last, sees_system: true };
        let (entered, compilation) = situ_stdlib::host::enter(&mut self.core, entry, &options);
        let entered = entered.ok_or_else(|| Error::placed(ErrorKind::Compile, compilation.diagnostics))?;
        for (name, variable) in entered.declared {
            let variable = self.store().make(|_| Ok(variable))?;
            self.globals.insert(name, variable);
        }
        let result = self.store().make(|_| Ok(entered.result))?;
        let sections = self.store().make(|core| Ok(core.list(entered.sections)))?;
        self.run_sections(&sections).map(|()| result)
    }

    fn run_sections(&mut self, sections: &Value) -> Result<()> {
        for section in self.store().items(sections)? {
            self.store().act(|core| Ok(to_oz::convert(core, &section).map(|word| core.remember_names(word))?))?;
            self.finish(&section, ())?;
        }
        Ok(())
    }

    /// Runs a procedure in a thread of its own, to its end. A thread that is blocked stays, as it may yet be woken.
    fn finish(&mut self, procedure: &Value, arguments: impl Arguments) -> Result<()> {
        let mut id = Default::default();
        let _kept = self.store().make(|core| {
            let (procedure, arguments) = (to_oz::convert(core, procedure)?, arguments.words(core)?);
            id = core.spawn(core.resolve(procedure), &arguments);
            Ok(core.expose_thread(id))
        })?;
        let outcome = self.drive(Manner::Patient, Some(id), |core| core.thread_state(id) == ThreadState::Ended);
        outcome.inspect_err(|_| self.core.abort_thread(id))?;
        report::blocked(&mut self.core, id)
            .map_or(Ok(()), |diagnostic| Err(Error::placed(ErrorKind::Blocked, vec![diagnostic])))
    }
}
