//! How far the program is to go.

use situ_runtime::debug::{Activation, Moment, Point};
use situ_runtime::{Machine, ThreadId, ThreadState};

/// Why it halts.
#[derive(Clone)]
pub struct Halt {
    /// As the protocol has it.
    pub reason: &'static str,
    /// For the user: in a few words, and in full.
    pub words: Option<(String, String)>,
    pub breakpoint: Option<u64>,
}

impl Halt {
    pub fn because(reason: &'static str) -> Halt {
        Halt { reason, words: None, breakpoint: None }
    }

    pub fn exception(title: &str, text: String) -> Halt {
        Halt { words: Some((title.into(), text)), ..Halt::because("exception") }
    }
}

pub enum Goal {
    Breakpoint,
    /// The end of a step, or a breakpoint before that.
    Step(Step),
    /// The first statement.
    Entry,
    /// Wherever it is.
    Now(Halt),
    /// A moment of the past, whatever lies on the way.
    Reach(Moment, Halt),
    /// The same without halting, to learn of the last breakpoint before it.
    Survey(Moment, Option<(Moment, Halt)>),
}

impl Goal {
    /// From when on each step must be looked at.
    pub fn close_from(&self) -> Moment {
        match *self {
            Goal::Breakpoint | Goal::Entry => Moment::NEVER,
            Goal::Step(_) | Goal::Now(_) => Moment::START,
            Goal::Reach(moment, _) | Goal::Survey(moment, _) => moment,
        }
    }

    /// To a moment, or else to the start.
    pub fn back_to(target: Option<(Moment, Halt)>) -> Goal {
        target.map_or(Goal::Entry, |(moment, halt)| Goal::Reach(moment, halt))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stride {
    In,
    Over,
    Out,
}

/// A step of one thread. The others run meanwhile as they would have.
pub struct Step {
    /// The thread's number.
    pub thread: u64,
    stride: Stride,
    depth: u32,
    /// Whether the frame has gone to what it has called last.
    has_called_last: bool,
    /// The depth of the procedure that is being stepped over.
    callee: Option<u32>,
}

impl Step {
    pub fn new(machine: &Machine, from: Activation, stride: Stride) -> Step {
        let thread = machine.thread_number(from.thread).unwrap_or_default();
        Step { thread, stride, depth: from.depth(), has_called_last: machine.calls_last(from), callee: None }
    }

    /// Whether it ends before the next instruction of the running thread. `own` is its own thread, unless that has ended.
    pub fn is_done(&mut self, machine: &Machine, own: Option<ThreadId>, point: Point) -> bool {
        let (call, is_statement) = (machine.running_activation(), point == Point::Statement);
        if own != Some(call.thread) {
            // That is how one steps into a guard, or into a lazy function.
            let lets_in = |own| self.stride == Stride::In && machine.thread_state(own) == ThreadState::Waiting;
            return is_statement && own.is_none_or(lets_in);
        }
        self.callee.take_if(|depth| call.depth() < *depth);
        if call.depth() < self.depth {
            // The library may call the procedure again, as `Map` does.
            self.has_called_last = false;
            return is_statement || machine.is_in_source(call);
        }
        let is_same_frame = call.depth() == self.depth && !self.has_called_last;
        self.has_called_last |= is_same_frame && machine.calls_last(call);
        if is_statement && !is_same_frame && !machine.is_block(call) {
            self.callee.get_or_insert(call.depth());
        }
        is_statement && (self.stride == Stride::In || (self.stride == Stride::Over && self.callee.is_none()))
    }
}
