//! Exceptions: making them in Mozart's shapes, and finding their handlers.
//!
//! A `try` costs nothing until something is raised: handlers are looked up by address, frame by frame.

use super::code::Cursor;
use crate::scheduler::Pause;
use crate::value::RECORD;
use crate::{Feature, Machine, SpaceId, Stop, ThreadId, Uncaught, Value};

/// The frames that an exception remembers.
const TRACE_DEPTH: usize = 48;
/// The frames that go into the `debug` field of an exception.
const DEBUG_DEPTH: usize = 8;

/// The details of the exception that is being raised.
#[derive(Clone, Default)]
pub(crate) struct Raising {
    /// For `Stop::Type`, the type that was expected.
    pub expected: &'static str,
    /// And the index of the argument that was being taken, if one was.
    pub argument: Option<usize>,
    /// For `Stop::Fail`, what was told.
    clash: Option<Clash>,
    /// Whether a caught exception is being passed on.
    pub again: bool,
    /// The thread that last raised, and the addresses of its frames then.
    thread: ThreadId,
    trace: Vec<u32>,
    /// The property `errors.debug`, negated.
    terse: bool,
}

#[derive(Clone, Copy)]
enum Clash {
    Equation(Value, Value),
    Fact(crate::store::Fact),
    /// A virtual string that says why.
    Explained(Value),
}

impl Machine {
    /// Says whether system and failure exceptions carry debugging information. Errors always do.
    pub fn set_debug_exceptions(&mut self, debug: bool) {
        self.raising.terse = !debug;
    }

    /// Whether they do.
    pub fn debugs_exceptions(&self) -> bool {
        !self.raising.terse
    }

    /// Refuses a value of the wrong type. The operation's name and arguments are added by its caller.
    #[cold]
    pub fn expected(&mut self, expected: &'static str, value: Value) -> Stop {
        (self.raising.expected, self.raising.argument) = (expected, None);
        Stop::Type(value)
    }

    /// Notes which argument a builtin was taking when it stopped, as another may have the same value.
    #[cold]
    #[inline(never)]
    pub fn at_argument(&mut self, index: usize, stop: Stop) -> Stop {
        self.raising.argument = Some(index);
        stop
    }

    /// Completes a type error, and passes any other stop on.
    #[inline]
    pub fn blame(&mut self, stop: Stop, operation: &str, arguments: &[Value]) -> Stop {
        if let Stop::Type(culprit) = stop { self.type_error(culprit, operation, arguments) } else { stop }
    }

    #[cold]
    fn type_error(&mut self, culprit: Value, operation: &str, arguments: &[Value]) -> Stop {
        let taken = self.raising.argument.take();
        let is_culprit =
            |&index: &usize| taken.is_none_or(|taken| taken == index) && self.resolve(arguments[index]) == culprit;
        let position = (0..arguments.len()).find(is_culprit).map_or(0, |index| index + 1);
        let (operation, expected) = (self.atom(operation), self.atom(self.raising.expected));
        let arguments = self.list(arguments.iter().copied());
        self.kernel_error("type", &[operation, arguments, expected, Value::small(position as i64), Value::NIL])
    }

    /// `Class(Dispatch debug:unit)`, where `class` is `error` or `system`.
    pub fn exception(&mut self, class: &str, dispatch: Value) -> Value {
        let (class, debug) = (self.atom(class), self.atom("debug"));
        self.record(class, vec![(Feature::position(1), dispatch), (Feature(debug), Value::UNIT)])
    }

    /// Raises `Class(Family(Kind Details…) debug:…)`.
    #[cold]
    pub fn raise(&mut self, class: &str, family: &str, kind: &str, details: &[Value]) -> Stop {
        let fields = [&[self.atom(kind)], details].concat();
        let dispatch = self.tagged(family, &fields);
        Stop::Raise(self.exception(class, dispatch))
    }

    /// Raises `error(Family(Kind Details…) debug:…)`.
    pub fn error(&mut self, family: &str, kind: &str, details: &[Value]) -> Stop {
        self.raise("error", family, kind, details)
    }

    /// Raises `error(kernel(Kind Details…) debug:…)`.
    pub fn kernel_error(&mut self, kind: &str, details: &[Value]) -> Stop {
        self.error("kernel", kind, details)
    }

    /// Raises `error(Family(Kind File Line Values…) debug:…)` for the running instruction.
    pub fn placed_error(&mut self, family: &str, kind: &str, values: &[Value]) -> Stop {
        let frame = self.frame_at(self.cursor.pc);
        let details = [&[self.atom(&frame.file), Value::small(frame.place.line.into())], values].concat();
        self.error(family, kind, &details)
    }

    /// Refuses to change, from inside a space, state that belongs above it.
    pub fn global_state(&mut self, what: &str) -> Stop {
        let what = self.atom(what);
        self.kernel_error("globalState", &[what])
    }

    /// Fails, as two values cannot be equal.
    pub fn clash(&mut self, left: Value, right: Value) -> Stop {
        self.raising.clash = Some(Clash::Equation(left, right));
        Stop::Fail
    }

    /// Fails, as a fact cannot hold.
    pub fn refute(&mut self, fact: crate::store::Fact) -> Stop {
        self.raising.clash = Some(Clash::Fact(fact));
        Stop::Fail
    }

    /// Fails, for a reason in words.
    pub fn fail_because(&mut self, reason: &str) -> Stop {
        self.raising.clash = Some(Clash::Explained(self.string(reason)));
        Stop::Fail
    }

    /// Fails with no particular tell to blame.
    pub fn plain_failure(&mut self) -> Stop {
        self.raising.clash = None;
        Stop::Fail
    }

    /// What a failure says about its cause: `[eq(A B)]`, `[tell(X What)]`, `[because(Text)]` or `[fail]`.
    fn failure_info(&mut self) -> Value {
        let cause = match self.raising.clash.take() {
            None => self.atom("fail"),
            Some(Clash::Equation(left, right)) => self.tagged("eq", &[left, right]),
            Some(Clash::Explained(reason)) => self.tagged("because", &[reason]),
            Some(Clash::Fact(fact)) => {
                let what = self.describe_fact(fact);
                self.tagged("tell", &[fact.var, what])
            }
        };
        self.list([cause])
    }

    /// The exception that an operation which the host has called would raise in a thread.
    pub fn exception_of(&mut self, stop: Stop) -> Option<Value> {
        match stop {
            Stop::Raise(exception) => Some(exception),
            Stop::Type(culprit) => {
                self.raising.argument = None;
                let stop = self.type_error(culprit, "", &[culprit]);
                self.exception_of(stop)
            }
            Stop::Fail => {
                let info = self.failure_info();
                let debug = self.labelled("d", &[("info", info), ("stack", Value::NIL)]);
                Some(self.labelled("failure", &[("debug", debug)]))
            }
            Stop::Wait | Stop::Call(_) | Stop::Pause => None,
        }
    }

    /// Where the running thread would go on with an exception, and the stack index that would receive it.
    fn find_handler(&mut self) -> Option<(Cursor, usize)> {
        let mut frames =
            std::iter::successors(Some(self.cursor).filter(|top| top.pc != 0), |frame| frame.caller(&self.stack));
        frames.find_map(|Cursor { pc, base }| {
            let (pc, exception) = self.code.frame(pc).handler?;
            Some((Cursor { pc, base }, (base + exception.0) as usize))
        })
    }

    /// Whether the running thread would catch an exception.
    #[inline]
    pub(crate) fn has_handler(&self) -> bool {
        let mut next = Some(self.cursor).filter(|top| top.pc != 0);
        while let Some(frame) = next.filter(|frame| !self.code.catches[frame.pc as usize]) {
            next = frame.caller(&self.stack);
        }
        next.is_some()
    }

    /// Takes the running thread to the handler of an exception or a failure. Tells whether it goes on.
    pub(crate) fn unwind(&mut self, stop: Stop) -> bool {
        self.waits.clear();
        let is_passed_on = std::mem::take(&mut self.raising.again) && self.raising.thread == self.thread;
        let handler = self.has_handler().then(|| self.find_handler()).flatten();
        if handler.is_none() && stop == Stop::Fail && self.space != SpaceId::ROOT {
            return false;
        }
        if !is_passed_on {
            let frames =
                std::iter::successors(Some(self.cursor).filter(|top| top.pc != 0), |frame| frame.caller(&self.stack));
            self.raising.trace.clear();
            self.raising.trace.extend(frames.take(TRACE_DEPTH).map(|frame| frame.pc));
            self.raising.thread = self.thread;
        }
        let exception = match stop {
            Stop::Type(culprit) => return self.unwind_type_error(culprit),
            Stop::Raise(exception) => self.with_debug(self.resolve(exception), Value::UNIT, handler.is_none()),
            _ => {
                let (info, failure, debug) = (self.failure_info(), self.atom("failure"), self.atom("debug"));
                let failure = self.record(failure, vec![(Feature(debug), Value::UNIT)]);
                self.with_debug(failure, info, handler.is_none())
            }
        };
        match handler {
            Some((cursor, register)) => (self.cursor, self.stack[register]) = (cursor, exception),
            None if self.is_termination(exception) => self.cursor.pc = 0,
            None => {
                self.report_uncaught(exception);
                return false;
            }
        }
        true
    }

    /// The exception that ends a thread in silence, and leaves its space as it is.
    pub fn termination(&mut self) -> Value {
        let kind = self.atom("terminate");
        let dispatch = self.tagged("kernel", &[kind]);
        self.exception("system", dispatch)
    }

    pub(crate) fn is_termination(&self, exception: Value) -> bool {
        let first = |record: Value, label: &str| {
            self.fields(record).first().filter(|_| self.has_label(record, label)).map(|&field| self.resolve(field))
        };
        let kind = first(exception, "system").and_then(|dispatch| first(dispatch, "kernel"));
        kind.is_some_and(|kind| self.as_atom(kind) == Some("terminate"))
    }

    fn unwind_type_error(&mut self, culprit: Value) -> bool {
        let stop = self.type_error(culprit, "", &[culprit]);
        self.unwind(stop)
    }

    /// Replaces the `debug:unit` of an exception by `debug:d(info:Info stack:Frames)`, if it is to have one.
    fn with_debug(&mut self, exception: Value, info: Value, always: bool) -> Value {
        if exception.tag() != RECORD {
            return exception;
        }
        let debug = Feature(self.atom("debug"));
        let is_wanted = always || !self.raising.terse || self.has_label(exception, "error");
        if !is_wanted || self.field(exception, debug).map(|field| self.resolve(field)) != Some(Value::UNIT) {
            return exception;
        }
        let frames: Vec<_> = self.raising.trace.iter().take(DEBUG_DEPTH).map(|&pc| self.frame_at(pc)).collect();
        let entries = frames.into_iter().map(|frame| {
            let (line, column) = (Value::small(frame.place.line.into()), Value::small(frame.place.column.into()));
            let fields = [
                ("name", self.atom(&frame.procedure)),
                ("file", self.atom(&frame.file)),
                ("line", line),
                ("column", column),
            ];
            self.labelled("entry", &fields)
        });
        let entries: Vec<Value> = entries.collect();
        let stack = self.list(entries);
        let mut fields = self.entries(exception);
        fields.push((debug, self.labelled("d", &[("info", info), ("stack", stack)])));
        self.record(self.label(exception), fields)
    }

    fn report_uncaught(&mut self, exception: Value) {
        let is_failure = self.space != SpaceId::ROOT && self.has_label(exception, "failure");
        if !is_failure {
            let stack = self.raising.trace.iter().map(|&pc| self.frame_at(pc)).collect();
            self.pause = Some(Pause::Uncaught(Box::new(Uncaught {
                exception,
                stack,
                thread: self.thread,
                at_top_level: self.space == SpaceId::ROOT,
            })));
        }
    }
}
