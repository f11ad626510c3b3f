//! Rust functions as Oz procedures.

use super::handle::Registry;
use super::{Core, Error, ErrorKind, Machine, Result, Store, Value, Word, to_oz};
use serde::Serialize;
use serde::de::DeserializeOwned;
use situ_runtime::{Builtin, Outcome, Stop, builtins};
use std::any::{Any, TypeId};
use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

type Body = dyn FnMut(&mut Store<'_>, &[Value]) -> Result<Value>;

/// A machine's host functions, with their names.
#[derive(Default)]
struct Functions(Vec<(String, Rc<RefCell<Body>>)>);

const CALL: &[Builtin] = builtins! { "Host.call" => call, };

/// `{Host.call Number Arguments ?Result}`
fn call(core: &mut Core, number: usize, arguments: Vec<Word>) -> Outcome<Word> {
    let (name, body) = core.extension::<Functions>().0[number].clone();
    let (registry, space) = (Registry::of(core), core.current_space());
    let arguments: Vec<Value> = arguments.into_iter().map(|argument| registry.hold(core, argument)).collect();
    let returned = catch_unwind(AssertUnwindSafe(|| body.borrow_mut()(&mut Store::new(core, space, true), &arguments)));
    core.return_to(space);
    let (kind, message) = match returned.map(|result| to_oz::convert(core, &result?)) {
        Ok(Err(error)) if error.kind() == ErrorKind::Unbound && core.has_waits() => return Err(Stop::Wait),
        Ok(Err(error)) if error.kind() == ErrorKind::Failure => return Err(core.plain_failure()),
        Ok(Ok(result)) => {
            core.forget_waits();
            return Ok(result);
        }
        Ok(Err(error)) => ("error", error.message().into()),
        Err(panic) => ("panic", panic_message(&*panic)),
    };
    let details = [core.atom(&name), core.string(&message)];
    Err(core.error("host", kind, &details))
}

pub(super) fn panic_message(panic: &dyn Any) -> String {
    let text = panic.downcast_ref::<&str>().copied().or(panic.downcast_ref::<String>().map(String::as_str));
    text.unwrap_or("no message").to_owned()
}

/// How Oz calls a host's body.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wrapping {
    Procedure,
    Function,
    /// As a procedure, in a thread of its own.
    Thread,
}

/// A function that [`Machine::register`] takes: up to six arguments that can be read, and a [`Result`] to convert.
pub trait HostFunction<Inputs>: 'static {
    /// The number of its inputs, and whether it has a result other than `()`.
    #[doc(hidden)]
    fn signature() -> (usize, bool);

    #[doc(hidden)]
    fn apply(&mut self, store: &mut Store<'_>, inputs: &[Value]) -> Result<Value>;
}

macro_rules! host_functions {
    ($($count:literal: ($($input:ident $index:literal),*);)*) => {$(
        impl<F, R, $($input: DeserializeOwned),*> HostFunction<($($input,)*)> for F
        where
            F: FnMut($($input),*) -> Result<R> + 'static,
            R: Serialize + 'static,
        {
            fn signature() -> (usize, bool) {
                ($count, TypeId::of::<R>() != TypeId::of::<()>())
            }

            fn apply(&mut self, store: &mut Store<'_>, _inputs: &[Value]) -> Result<Value> {
                let result = self($(store.read::<$input>(&_inputs[$index])?),*)?;
                store.value(&result)
            }
        }
    )*};
}

host_functions! {
    0: ();
    1: (A 0);
    2: (A 0, B 1);
    3: (A 0, B 1, C 2);
    4: (A 0, B 1, C 2, D 3);
    5: (A 0, B 1, C 2, D 3, E 4);
    6: (A 0, B 1, C 2, D 3, E 4, G 5);
}

impl Machine {
    /// Declares a Rust function for later texts. A call waits until its arguments can be read. One that returns `()` is
    /// a procedure. An error raises `error(host(error Name Message))`, and a panic `error(host(panic Name Message))`.
    ///
    /// ```
    /// let mut oz = situ::Machine::new();
    /// oz.register("Repeat", |text: String, times: usize| Ok(text.repeat(times)))?;
    /// let result = oz.eval("{Repeat ab thread 1 + 2 end}")?;
    /// assert_eq!(oz.read::<String>(&result)?, "ababab");
    /// # Ok::<(), situ::Error>(())
    /// ```
    pub fn register<Inputs, F: HostFunction<Inputs>>(&mut self, name: &str, mut function: F) -> Result<Value> {
        let (inputs, has_result) = F::signature();
        let wrapping = if has_result { Wrapping::Function } else { Wrapping::Procedure };
        let procedure = self.wrap(name, inputs, wrapping, move |store, inputs| function.apply(store, inputs))?;
        self.set(name, &procedure).map(|()| procedure)
    }

    /// Makes a procedure that gets its arguments as they are, and the store of its caller's space.
    ///
    /// If it returns [`ErrorKind::Unbound`] from reading a value, the thread waits and calls it again, so it should read
    /// before it has any effect. [`ErrorKind::Failure`] is a failure, as `1 = 2` is.
    pub fn procedure(
        &mut self,
        name: &str,
        arity: usize,
        mut body: impl FnMut(&mut Store<'_>, &[Value]) -> Result<()> + 'static,
    ) -> Result<Value> {
        self.wrap(name, arity, Wrapping::Procedure, move |store, arguments| {
            body(store, arguments).and_then(|()| store.value(&()))
        })
    }

    pub(super) fn wrap(
        &mut self,
        name: &str,
        inputs: usize,
        wrapping: Wrapping,
        body: impl FnMut(&mut Store<'_>, &[Value]) -> Result<Value> + 'static,
    ) -> Result<Value> {
        if name.is_empty() || name.contains(['`', '\\', '\0']) {
            return Err(Error::host(format!("{name:?} cannot be the name of a procedure")));
        }
        let functions = &mut self.core.extension::<Functions>().0;
        functions.push((name.into(), Rc::new(RefCell::new(body))));
        let (number, parameters) = (functions.len() - 1, Vec::from_iter((0..inputs).map(|input| format!("A{input}"))));
        let (keyword, before, after) = match wrapping {
            Wrapping::Function => ("fun", "", ""),
            Wrapping::Procedure => ("proc", "_ =", ""),
            Wrapping::Thread => ("proc", "thread _ =", "end"),
        };
        let is_plain = name.starts_with(char::is_uppercase) && name.chars().all(|c| c.is_ascii_alphanumeric());
        let name = if is_plain && name != "Call" { name.into() } else { format!("`{name}`") };
        let source = format!(
            "functor export Make define fun {{Make Call}} {keyword} {{{name} {}}} {before} {{Call {number} {}nil}} {after} end in {name} end end",
            parameters.join(" "),
            String::from_iter(parameters.iter().map(|parameter| format!("{parameter}|"))),
        );
        let options = situ_lang::Options { library: true, ..Default::default() };
        let compiled = situ_lang::compile("Host.oz", source, &situ_stdlib::Names, &options);
        let unit = compiled.unit.ok_or_else(|| Error::placed(ErrorKind::Compile, compiled.diagnostics))?;
        let module = self.store().make(|core| Ok(core.load_library(Rc::new(unit))?))?;
        let (make, call) =
            (self.store().field(&module, "make")?, self.store().make(|core| Ok(core.add_builtin(CALL[0])))?);
        self.call(&make, (call,))
    }
}
