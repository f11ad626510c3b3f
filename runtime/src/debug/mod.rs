//! What a debugger needs of the machine.
//!
//! The debugger is called from inside the running thread, so the scheduler knows nothing of a stop. No collection happens
//! during the call, and values stay good until it returns. The debugger may [look](view) and [probe], and neither changes
//! what the program does afterwards.
//!
//! Steps are counted, and all that comes from outside goes on a [`Tape`]. A second machine that plays that tape passes
//! through the same [moments](Moment), and touches nothing. That is the way back in time.

mod keepsake;
mod probe;
mod tape;
mod view;
mod walk;
mod watch;

pub use probe::{Probe, Refusal};
pub use tape::{Deck, Tape};
pub use view::{Activation, Variable};
pub use watch::Birth;

use crate::heap::WeakMap;
use crate::vm::Cursor;
use crate::{Handle, Machine, NativeCode, Pause, Stop, ThreadId, Value};
use rustc_hash::FxHashMap;
use std::ops::ControlFlow;
use std::rc::Rc;

/// A time in a run. Each step has three: before it, just after it, and then for as long as no thread runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Moment(u64);

impl Moment {
    /// The first.
    pub const START: Moment = Moment(0);
    /// One that never comes.
    pub const NEVER: Moment = Moment(u64::MAX);
}

/// Why the debugger is called.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Point {
    /// The running thread is about to start a line.
    Statement,
    /// It is about to take any other step, and those [have been asked for](Machine::report_steps_from).
    Step,
    /// Its last step has given a value to a [watched](Machine::watch_variables) variable, in its own space.
    Bound(Birth),
    /// Its last step raises an exception, and it has not left its frame yet.
    Raised {
        /// The exception, without a stack.
        exception: Value,
        /// Whether it has a handler.
        is_caught: bool,
    },
    /// No thread is running. That is so at the start of each [run](Machine::run).
    Rest,
}

/// With `Break`, it has the machine ask to exit.
pub type Debugger = Rc<dyn Fn(&mut Machine, Point) -> ControlFlow<()>>;

pub(crate) struct Debugging {
    debugger: Debugger,
    deck: Deck,
    steps: u64,
    moment: Moment,
    /// From when on the debugger is called before each step.
    close_from: Moment,
    /// By address.
    marks: Vec<walk::Mark>,
    /// The instruction that the running thread has just run, while the debugger hears of that.
    behind: Option<Cursor>,
    /// By slot, in the order in which they were made.
    thread_numbers: Vec<u64>,
    pub births: WeakMap<Birth>,
    watches: Vec<watch::Watch>,
    /// By address, the variable of each declaration that has run at the top level, unless it has run again.
    declared: FxHashMap<u32, Option<Handle>>,
    is_probing: bool,
}

impl Debugging {
    pub fn admit(&mut self, thread: ThreadId, number: u64) {
        let slot = thread.0 as usize;
        self.thread_numbers.resize(self.thread_numbers.len().max(slot + 1), 0);
        self.thread_numbers[slot] = number;
    }
}

impl Machine {
    /// Puts a machine that has linked nothing yet under a debugger. It then runs each instruction by its plain definition,
    /// and search clones.
    pub fn attach(&mut self, debugger: Debugger, deck: Deck) {
        (self.options.optimise, self.options.undo, self.options.native) = (false, false, NativeCode::Never);
        self.code.keep_variables(true);
        self.debugging = Some(Box::new(Debugging {
            debugger,
            deck,
            steps: 0,
            moment: Moment::START,
            close_from: Moment::NEVER,
            marks: Vec::new(),
            behind: None,
            thread_numbers: Vec::new(),
            births: WeakMap::new(),
            watches: Vec::new(),
            declared: FxHashMap::default(),
            is_probing: false,
        }));
    }

    /// Whether it has a debugger.
    #[inline]
    pub fn is_debugged(&self) -> bool {
        self.debugging.is_some()
    }

    #[inline]
    pub(crate) fn is_probing(&self) -> bool {
        self.debugging.as_ref().is_some_and(|debugging| debugging.is_probing)
    }

    fn debugging(&mut self) -> &mut Debugging {
        self.debugging.as_mut().expect("the machine has a debugger")
    }

    /// The moment at which the debugger was last called.
    pub fn moment(&self) -> Moment {
        self.debugging.as_ref().map_or(Moment::START, |debugging| debugging.moment)
    }

    /// Has the debugger called before every step, from a moment on.
    pub fn report_steps_from(&mut self, moment: Moment) {
        self.debugging.iter_mut().for_each(|debugging| debugging.close_from = moment);
    }

    /// Calls the debugger, before the next step or after the last.
    fn report(&mut self, point: Point) -> Result<(), Stop> {
        let debugging = self.debugging();
        debugging.moment = match point {
            Point::Statement | Point::Step => debugging.before_next_step(),
            Point::Bound(_) | Point::Raised { .. } => Moment(3 * debugging.steps - 1),
            Point::Rest => Moment(3 * debugging.steps),
        };
        match debugging.debugger.clone()(self, point) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(self.stop_with(Pause::Exit(0))),
        }
    }

    /// Tells the debugger that no thread is running.
    pub fn rest(&mut self) {
        if self.is_debugged() {
            _ = self.report(Point::Rest);
        }
    }

    /// For a debugger, variables stay alive for all of their scope, bound ones are not skipped, and threads at the top level
    /// wait on when nothing can wake them. This ends all that, once it has become dear or a program could notice.
    pub(crate) fn keep_nothing_for_debugger(&mut self) {
        if self.code.keeps_variables() {
            self.code.keep_variables(false);
            let declared = self.debugging().declared.values_mut().filter_map(Option::take).collect::<Vec<_>>();
            declared.into_iter().for_each(|handle| _ = self.release(handle));
        }
    }
}

impl Debugging {
    fn before_next_step(&self) -> Moment {
        Moment(3 * self.steps + 1)
    }
}
