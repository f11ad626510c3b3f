//! The store as one space sees it: making terms, telling equations, and reading what is known.

use super::domains::Panics;
use super::handle::Registry;
use super::{Arguments, Core, Error, ErrorKind, Result, Value, Word, from_oz, to_oz};
use serde::Serialize;
use serde::de::DeserializeOwned;
use situ_runtime::{Argument, Feature, Outcome, PrintLimits, SpaceId, Stop};
use std::rc::Rc;

/// The store as one space sees it. Nothing runs while it is in use.
///
/// Wherever a method takes `impl Serialize`, it takes a [`Value`] or any Rust data. A tell that is inconsistent gives
/// [`ErrorKind::Failure`], and fails the space unless that is the top level.
pub struct Store<'a> {
    core: &'a mut Core,
    registry: Rc<Registry>,
    space: SpaceId,
    /// Whether it belongs to a host function, whose thread waits or fails in its place.
    in_thread: bool,
}

/// Why an operation has not finished.
pub(super) enum Fault {
    Stop(Stop),
    Error(Error),
}

impl From<Stop> for Fault {
    fn from(stop: Stop) -> Fault {
        Fault::Stop(stop)
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Fault {
        Fault::Error(error)
    }
}

pub(super) fn error_of(core: &mut Core, stop: Stop) -> Error {
    match (stop, core.exception_of(stop)) {
        (Stop::Fail, Some(failure)) => {
            Error::new(ErrorKind::Failure, situ_stdlib::host::describe_exception(core, failure))
        }
        (_, Some(exception)) => {
            Error::new(ErrorKind::Exception, situ_stdlib::host::describe_exception(core, exception))
        }
        (Stop::Pause, _) if core.interrupt().take() => {
            Error::new(ErrorKind::Interrupted, super::operation::INTERRUPTED)
        }
        (Stop::Pause, _) => Error::new(ErrorKind::Memory, "this would pass the limit on memory"),
        _ => Error::new(ErrorKind::Unbound, "a value that is needed is not yet bound"),
    }
}

impl<'a> Store<'a> {
    pub(super) fn new(core: &'a mut Core, space: SpaceId, in_thread: bool) -> Store<'a> {
        Store { registry: Registry::of(core), core, space, in_thread }
    }

    /// Does something as a thread of the space would.
    pub(super) fn act<T>(&mut self, action: impl FnOnce(&mut Core) -> Result<T, Fault>) -> Result<T> {
        let space = self.space;
        self.core.begin_operation();
        if !self.core.is_visible_from(space, space) {
            return Err(Error::new(ErrorKind::Failure, "the space has failed"));
        }
        let error = match self.core.within(space, |core| {
            action(core).map_err(|fault| match fault {
                Fault::Stop(stop) => error_of(core, stop),
                Fault::Error(error) => error,
            })
        }) {
            Ok(result) => return Ok(result),
            Err(error) => error,
        };
        let panic = (!self.in_thread).then(|| Panics::take(self.core)).flatten();
        if !self.in_thread {
            self.core.forget_waits();
            self.core.take_pause();
            if error.kind() == ErrorKind::Failure && space != SpaceId::ROOT {
                self.core.fail_space(space);
            }
        }
        Err(panic.unwrap_or(error))
    }

    pub(super) fn make(&mut self, make: impl FnOnce(&mut Core) -> Result<Word, Fault>) -> Result<Value> {
        let registry = self.registry.clone();
        self.act(|core| make(core).map(|word| registry.hold(core, word)))
    }

    /// A new variable of this space.
    pub fn variable(&mut self) -> Result<Value> {
        self.make(|core| Ok(core.fresh()))
    }

    /// Converts Rust data, which may have handles in it.
    pub fn value(&mut self, data: &(impl Serialize + ?Sized)) -> Result<Value> {
        self.make(|core| Ok(to_oz::convert(core, data)?))
    }

    /// A record. Each feature is an integer, or a string that stands for an atom.
    pub fn record<F: Serialize, V: Serialize>(
        &mut self,
        label: &str,
        fields: impl IntoIterator<Item = (F, V)>,
    ) -> Result<Value> {
        self.make(|core| {
            let field = |(feature, value): (F, V)| Ok((to_oz::feature(core, &feature)?, to_oz::convert(core, &value)?));
            let fields = fields.into_iter().map(field).collect::<Result<Vec<(Feature, Word)>>>()?;
            let label = core.atom(label);
            Ok(core.record(label, fields))
        })
    }

    /// Tells that two values are equal.
    pub fn unify(&mut self, left: &(impl Serialize + ?Sized), right: &(impl Serialize + ?Sized)) -> Result<()> {
        self.act(|core| {
            let (left, right) = (to_oz::convert(core, left)?, to_oz::convert(core, right)?);
            Ok(core.unify(left, right)?)
        })
    }

    /// Converts a value as it stands. If a part that is needed is unbound, the error is [`ErrorKind::Unbound`].
    pub fn read<T: DeserializeOwned>(&mut self, value: &Value) -> Result<T> {
        self.act(|core| {
            let word = to_oz::convert(core, value)?;
            Ok(from_oz::convert(core, word)?)
        })
    }

    pub(super) fn inspect<T>(&mut self, value: &Value, look: impl FnOnce(&mut Core, Word) -> Outcome<T>) -> Result<T> {
        self.act(|core| {
            let word = to_oz::convert(core, value)?;
            Ok(look(core, core.resolve(word))?)
        })
    }

    /// Whether a value is no unbound variable. Its fields may still be.
    pub fn is_bound(&mut self, value: &Value) -> Result<bool> {
        self.inspect(value, |_, word| Ok(!word.is_var()))
    }

    /// A value as `Show` prints it.
    pub fn show(&mut self, value: &Value) -> Result<String> {
        self.inspect(value, |core, word| core.show(word, PrintLimits::default()))
    }

    /// `Record.Feature`, where the feature is an integer, or a string that stands for an atom.
    pub fn field(&mut self, record: &Value, feature: &(impl Serialize + ?Sized)) -> Result<Value> {
        self.make(|core| {
            let (record, feature) = (to_oz::convert(core, record)?, to_oz::feature(core, feature)?);
            let feature = core.feature_value(feature);
            Ok(core.dot(record, feature)?)
        })
    }

    /// The items of a list.
    pub fn items(&mut self, list: &Value) -> Result<Vec<Value>> {
        let registry = self.registry.clone();
        self.inspect(list, |core, list| {
            Ok(Vec::<Word>::take(core, list)?.into_iter().map(|item| registry.hold(core, item)).collect())
        })
    }

    /// A module or a member of the library, such as `List.map`.
    pub fn library(&mut self, path: &str) -> Result<Value> {
        self.make(|core| {
            let member = situ_stdlib::lookup(core, path);
            Ok(core.unless_failed(member)?)
        })
    }

    /// Starts a thread in this space that calls a procedure. If the call lacks the last argument, that is the result,
    /// which is bound when the machine has run. Otherwise the result is `unit`.
    pub fn spawn(&mut self, procedure: &Value, arguments: impl Arguments) -> Result<Value> {
        self.make(|core| {
            let (procedure, mut arguments) = (to_oz::convert(core, procedure)?, arguments.words(core)?);
            let lacks_result = core.procedure_arity(core.resolve(procedure)) == Some(arguments.len() as u32 + 1);
            let result = if lacks_result { core.fresh() } else { Word::UNIT };
            arguments.extend(lacks_result.then_some(result));
            core.spawn(core.resolve(procedure), &arguments);
            Ok(result)
        })
    }

    /// Calls a member of the library by its path, such as `RecordC.tellArity`. One that is native, as the tells of all
    /// constraint systems are, has its effect at once. Any other is [spawned](Store::spawn).
    pub fn call(&mut self, path: &str, arguments: impl Arguments) -> Result<Value> {
        let (procedure, registry) = (self.library(path)?, self.registry.clone());
        let called = self.act(|core| {
            let (procedure, inputs) = (to_oz::convert(core, &procedure)?, arguments.words(core)?);
            match core.call_now(procedure, &inputs) {
                None | Some(Err(Stop::Call(_))) => Ok(None),
                Some(outcome) => Ok(Some(outcome.map(|result| registry.hold(core, result))?)),
            }
        })?;
        called.map_or_else(|| self.spawn(&procedure, arguments), Ok)
    }
}
