//! Builtins: Rust functions as Oz procedures.
//!
//! A builtin takes the machine and typed arguments. The types do the waiting and the checking, before the function is
//! entered. One that returns a value is an Oz function, and has one argument more.

use crate::value::Kind;
use crate::{Feature, Machine, Outcome, Pause, SpaceId, Stop, ThreadId, Touch, Value};
use dashu_int::IBig;

/// The most arguments that a call made at run time may have.
const MAX_ARGUMENTS: usize = 1 << 20;

/// A procedure written in Rust.
#[derive(Clone, Copy)]
pub struct Builtin {
    /// Its path, such as `Dictionary.put`.
    pub name: &'static str,
    /// The number of its inputs, and whether it also has a result.
    pub signature: (u32, bool),
    /// Runs it on the inputs that start at an index of the stack.
    pub call: Handling,
}

pub(crate) type Handling = fn(&mut Machine, usize) -> Outcome<Value>;

/// What a builtin may do, as far as a search that undoes, and a replay, are concerned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// It reads, makes and overwrites data, unifies, waits and raises, and no more.
    Undoable,
    /// It [offers a choice](Machine::offer_choice) of as many alternatives as its one input says, and returns the
    /// decision. Its caller then waits for that, unless its space has children.
    Choice,
    /// Anything within the machine. What it needs from outside, it [recalls](Machine::recall).
    Lasting,
    /// It reaches the world, and changes nothing in the store but for signals. Its result is data, and parts of its inputs.
    Worldly,
    /// Anything, so that the run cannot be replayed.
    Unrepeatable,
}

/// Makes a table of builtins from `"Module.name" => function` pairs.
#[macro_export]
macro_rules! builtins {
    ($($name:expr => $function:expr,)*) => {
        &[$($crate::Builtin {
            name: $name,
            signature: $crate::handler_signature(&$function),
            call: |machine, first| $crate::Handler::call($function, machine, first),
        },)*]
    };
}

/// A type that a builtin can take.
pub trait Argument: Sized {
    /// Converts a value, waits for it, or refuses it.
    fn take(machine: &mut Machine, value: Value) -> Outcome<Self>;
}

/// A type that a builtin can return.
pub trait Returned {
    /// Whether it is the result of an Oz function.
    const IS_RESULT: bool = true;

    /// Converts it.
    fn give(self, machine: &mut Machine) -> Outcome<Value>;
}

/// A Rust function that can be a builtin. `Inputs` is the tuple of its argument types.
pub trait Handler<Inputs> {
    /// See [`Builtin::signature`].
    const SIGNATURE: (u32, bool);

    /// See [`Builtin::call`].
    fn call(self, machine: &mut Machine, first: usize) -> Outcome<Value>;
}

/// The signature of a function, for [`builtins!`].
pub const fn handler_signature<Inputs, H: Handler<Inputs>>(_: &H) -> (u32, bool) {
    H::SIGNATURE
}

macro_rules! handlers {
    ($($count:literal: ($($input:ident $index:literal),*);)*) => {$(
        impl<F, R, $($input: Argument),*> Handler<($($input,)*)> for F
        where
            F: FnOnce(&mut Machine, $($input),*) -> R,
            R: Returned,
        {
            const SIGNATURE: (u32, bool) = ($count, R::IS_RESULT);

            #[inline(always)]
            #[allow(non_snake_case, unused_variables, reason = "an input is named after its type, and there may be none")]
            fn call(self, machine: &mut Machine, first: usize) -> Outcome<Value> {
                $(let $input = $input::take(machine, machine.stack[first + $index]).map_err(|stop| machine.at_argument($index, stop))?;)*
                self(machine, $($input),*).give(machine)
            }
        }
    )*};
}

handlers! {
    0: ();
    1: (A 0);
    2: (A 0, B 1);
    3: (A 0, B 1, C 2);
    4: (A 0, B 1, C 2, D 3);
    5: (A 0, B 1, C 2, D 3, E 4);
    6: (A 0, B 1, C 2, D 3, E 4, G 5);
}

/// Anything, as it is, without waiting.
impl Argument for Value {
    #[inline]
    fn take(_: &mut Machine, value: Value) -> Outcome<Value> {
        Ok(value)
    }
}

macro_rules! arguments {
    ($($(#[$doc:meta])* $type:ty, $expected:literal, |$machine:pat_param, $value:ident| $convert:expr;)*) => {$(
        $(#[$doc])*
        impl Argument for $type {
            #[inline(always)]
            fn take(machine: &mut Machine, $value: Value) -> Outcome<$type> {
                let $value = machine.determined($value)?;
                let $machine = &mut *machine;
                $convert.ok_or_else(|| machine.expected($expected, $value))
            }
        }
    )*};
}

arguments! {
    /// A small integer.
    i64, "Int", |_, value| value.as_small();
    /// A small integer that is not negative.
    usize, "Natural number", |_, value| value.as_small().and_then(|integer| usize::try_from(integer).ok());
    IBig, "Int", |machine, value| machine.as_integer(value).map(std::borrow::Cow::into_owned);
    f64, "Float", |machine, value| machine.as_float(value);
    bool, "Bool", |_, value| [false, true].into_iter().find(|&truth| Value::bool(truth) == value);
    char, "Char", |_, value| value.as_char();
    Feature, "Feature", |machine, value| machine.as_feature(value);
    SpaceId, "Space", |_, value| value.as_space();
    ThreadId, "Thread", |_, value| value.as_thread();
}

/// A virtual string.
impl Argument for String {
    fn take(machine: &mut Machine, value: Value) -> Outcome<String> {
        machine.text(value)
    }
}

/// A whole list.
impl<T: Argument> Argument for Vec<T> {
    fn take(machine: &mut Machine, list: Value) -> Outcome<Vec<T>> {
        machine.items(list)?.into_iter().map(|item| T::take(machine, item)).collect()
    }
}

/// A pair `A#B`.
impl<A: Argument, B: Argument> Argument for (A, B) {
    fn take(machine: &mut Machine, pair: Value) -> Outcome<(A, B)> {
        let pair = machine.determined(pair)?;
        let (first, second) = machine.as_pair(pair).ok_or_else(|| machine.expected("Pair", pair))?;
        Ok((A::take(machine, first)?, B::take(machine, second)?))
    }
}

impl Returned for () {
    const IS_RESULT: bool = false;

    #[inline]
    fn give(self, _: &mut Machine) -> Outcome<Value> {
        Ok(Value::UNIT)
    }
}

impl<T: Returned> Returned for Outcome<T> {
    const IS_RESULT: bool = T::IS_RESULT;

    #[inline]
    fn give(self, machine: &mut Machine) -> Outcome<Value> {
        self?.give(machine)
    }
}

macro_rules! results {
    ($($(#[$doc:meta])* $type:ty, |$machine:pat_param, $result:ident| $convert:expr;)*) => {$(
        $(#[$doc])*
        impl Returned for $type {
            #[inline]
            fn give(self, $machine: &mut Machine) -> Outcome<Value> {
                let $result = self;
                Ok($convert)
            }
        }
    )*};
}

results! {
    Value, |_, value| value;
    bool, |_, truth| Value::bool(truth);
    char, |_, character| Value::small(character as i64);
    usize, |machine, count| machine.big(count.into());
    i64, |machine, integer| machine.int(integer);
    IBig, |machine, integer| machine.big(integer);
    f64, |machine, float| machine.float(float);
    Feature, |machine, feature| machine.feature_value(feature);
    SpaceId, |_, space| space.into();
    /// An atom.
    &'static str, |machine, text| machine.atom(text);
    /// A string.
    String, |machine, text| machine.spend(text.len().saturating_mul(16)).map(|()| machine.string(&text))?;
}

/// A list.
impl<T: Returned> Returned for Vec<T> {
    fn give(self, machine: &mut Machine) -> Outcome<Value> {
        let items = self.into_iter().map(|item| item.give(machine)).collect::<Outcome<Vec<Value>>>()?;
        Ok(machine.list(items))
    }
}

/// A pair `A#B`.
impl<A: Returned, B: Returned> Returned for (A, B) {
    fn give(self, machine: &mut Machine) -> Outcome<Value> {
        let fields = [self.0.give(machine)?, self.1.give(machine)?];
        Ok(machine.tuple(Value::HASH, &fields))
    }
}

/// The value, or `false`.
impl<T: Returned> Returned for Option<T> {
    fn give(self, machine: &mut Machine) -> Outcome<Value> {
        self.map_or(Ok(Value::FALSE), |value| value.give(machine))
    }
}

impl Machine {
    /// Makes a builtin into a procedure value.
    pub fn add_builtin(&mut self, builtin: Builtin) -> Value {
        self.add_builtin_with(builtin, Effect::Lasting, Some(Touch::Acts))
    }

    /// The same for one of which more is known.
    pub fn add_builtin_with(&mut self, builtin: Builtin, effect: Effect, touch: Option<Touch>) -> Value {
        self.builtins.push(builtin);
        self.effects.push(effect);
        self.touches.push(touch);
        self.tape_last_builtin();
        Value::immediate(Kind::Builtin, self.builtins.len() as u64 - 1)
    }

    /// The procedure value of a builtin of the kernel's own, which is added once.
    pub(crate) fn own_builtin(&mut self, builtin: Builtin) -> Value {
        let known = self.builtins.iter().rposition(|other| other.name == builtin.name);
        known.map_or_else(|| self.add_builtin(builtin), |index| Value::immediate(Kind::Builtin, index as u64))
    }

    /// Calls a procedure for the host, if it is a builtin with this many inputs. One without a result gives `unit`.
    pub fn call_now(&mut self, procedure: Value, inputs: &[Value]) -> Option<Outcome<Value>> {
        let builtin = procedure.is(Kind::Builtin).then(|| self.builtins[procedure.payload() as usize]);
        let Builtin { name, call, .. } = builtin.filter(|builtin| builtin.signature.0 as usize == inputs.len())?;
        let outer = (std::mem::replace(&mut self.stack, inputs.to_vec()), std::mem::take(&mut self.cursor));
        // With no fuel, the builtin runs no other thread.
        let fuel = std::mem::take(&mut self.fuel);
        let outcome = call(self, 0).map_err(|stop| self.blame(stop, name, inputs));
        ((self.stack, self.cursor), self.fuel) = (outer, fuel);
        Some(outcome)
    }

    /// Forgets what an operation that the host has called was about to wait for. Returns the first variable.
    pub fn forget_waits(&mut self) -> Option<Value> {
        self.waits.drain(..).next().map(|wait| wait.var)
    }

    /// Takes back the pause that an operation which the host has called has asked for.
    pub fn take_pause(&mut self) -> Option<Pause> {
        self.pause.take()
    }

    /// Whether the running operation has named something to wait for.
    pub fn has_waits(&self) -> bool {
        !self.waits.is_empty()
    }

    /// Makes the running builtin go on as a call of another procedure.
    pub fn tail_call(&mut self, procedure: Value, arguments: &[Value]) -> Stop {
        if arguments.len() > MAX_ARGUMENTS {
            return self.arity_error(procedure, arguments);
        }
        let arguments = self.list(arguments.iter().copied());
        Stop::Call(self.cons(procedure, arguments))
    }

    /// The arity of a determined value, if it is a procedure.
    #[inline]
    pub fn procedure_arity(&self, value: Value) -> Option<u32> {
        if self.heap.holds(value, Kind::Closure) {
            return Some(self.code.signature(self.heap[value.index()]).0);
        }
        self.procedure_info(value).map(|(_, arity)| arity)
    }

    /// The name and arity of a determined value, if it is a procedure.
    pub fn procedure_info(&self, value: Value) -> Option<(&str, u32)> {
        if value.is(Kind::Builtin) {
            let Builtin { name, signature: (inputs, has_result), .. } = self.builtins[value.payload() as usize];
            return Some((name, inputs + u32::from(has_result)));
        }
        let linked = self
            .heap
            .holds(value, Kind::Closure)
            .then(|| self.code.linked_at(self.heap[value.index()].extra() as u32))?;
        Some((&linked.procedure().name, linked.procedure().arity))
    }
}
