//! Running a whole program: its sections or its functor, until nothing more can happen.

use super::knowledge;
use crate::trace::Recorder;
use situ_bytecode::UnitKind;
use situ_lang::Diagnostic;
use situ_runtime::{Handle, Limit, Machine, Options, Pause, PrintLimits, ThreadId, ThreadState, Uncaught, Value};
use situ_stdlib::{Host, Loaded, report};
use std::io::{self, IsTerminal};
use std::path::Path;
use std::rc::Rc;
use std::time::{Duration, Instant};

/// The work between two looks at the clock and the output.
const STRIDE: u64 = 200_000;
/// The work that other threads get after a section has stopped, before the next one starts all the same.
const GRACE: u64 = 100_000_000;
/// How long a terminal waits for a browsed value to become complete.
const PATIENCE: Duration = Duration::from_secs(1);
/// How long a traced program sleeps before it looks for Ctrl-C.
const GLANCE: Duration = Duration::from_millis(50);

/// How to run a program.
pub struct Settings {
    /// What `Application.getArgs` parses.
    pub arguments: Vec<String>,
    /// The most bytes that it may use, if not 4 GiB.
    pub max_memory: Option<usize>,
    /// The longest that it may take.
    pub timeout: Option<Duration>,
    /// Whether files, processes, sockets and the environment are denied.
    pub sandbox: bool,
    /// Whether the sections of a script that compile are run although others do not.
    pub keep_going: bool,
    /// Where its trace goes.
    pub recorder: Option<Recorder>,
}

/// How a program ended. The reason has been written to standard error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// All of its sections, or its functor, came to their end.
    Finished,
    /// An exception or a failure was not caught.
    Raised,
    /// It could not be read, or it has errors.
    Refused,
    /// A section or its functor waits for something that cannot happen.
    Blocked,
    /// It reached the limit on memory or time.
    Exhausted,
    /// Ctrl-C was pressed.
    Interrupted,
    /// It called `Application.exit`.
    Exited(i32),
}

impl Ending {
    /// The exit status of `situ run`.
    pub fn status(self) -> i32 {
        match self {
            Ending::Finished => 0,
            Ending::Raised => 1,
            Ending::Refused => 2,
            Ending::Blocked => 3,
            Ending::Exhausted => 4,
            Ending::Interrupted => 130,
            Ending::Exited(status) => status,
        }
    }
}

/// Runs a source file or a compiled one, or standard input for `-`, and then hands its ending to `conclude`. That comes
/// before its memory is given back, which a process that is about to exit need not wait for.
pub fn run_file<T>(path: &Path, settings: Settings, conclude: impl FnOnce(Ending) -> T) -> T {
    let defaults = Options::default();
    let options = Options { max_memory: settings.max_memory.unwrap_or(defaults.max_memory), ..defaults };
    let max_memory = options.max_memory;
    let mut machine = Machine::new(options, situ_stdlib::lookup);
    let host = machine.extension::<Host>();
    (host.program, host.arguments, host.sandbox) =
        (path.to_string_lossy().into(), settings.arguments, settings.sandbox);
    let mut run = Run {
        machine,
        deadline: settings.timeout.and_then(|timeout| Instant::now().checked_add(timeout)),
        is_functor: false,
        is_terminal: io::stdout().is_terminal(),
        held_since: None,
        worst: Ending::Finished,
        recorder: settings.recorder,
    };
    let ending = if knowledge::is_knowledge_base(path) {
        run.knowledge_base(path, max_memory)
    } else {
        run.program(path, settings.keep_going).unwrap_or_else(|ending| ending)
    };
    conclude(run.finish(ending))
}

pub(super) fn exhaustion(limit: Limit) -> String {
    let (what, option) = if limit == Limit::Memory { ("memory", "--max-memory") } else { ("time", "--timeout") };
    format!("the program has reached its {what} limit, which `{option}` sets")
}

struct Run {
    machine: Machine,
    deadline: Option<Instant>,
    is_functor: bool,
    is_terminal: bool,
    /// Since when a browsed value has been waiting to be printed.
    held_since: Option<Instant>,
    /// What has gone wrong without stopping the program.
    worst: Ending,
    recorder: Option<Recorder>,
}

/// An `Err` ends the program at once.
type Step<T> = Result<T, Ending>;

impl Run {
    fn say(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        for diagnostic in diagnostics {
            self.machine.extension::<Host>().complain(format!("{diagnostic}\n\n").as_bytes());
        }
    }

    fn knowledge_base(&mut self, path: &Path, max_memory: usize) -> Ending {
        let Err((ending, diagnostics)) = knowledge::run(path, max_memory, self.machine.extension()) else {
            return Ending::Finished;
        };
        self.say(diagnostics);
        ending
    }

    fn program(&mut self, path: &Path, keep_going: bool) -> Step<Ending> {
        let options =
            situ_lang::Options { keep_going, sandbox: self.machine.extension::<Host>().sandbox, ..Default::default() };
        let name = path.to_string_lossy();
        let (program, kind) = match situ_stdlib::load(&mut self.machine, path, options) {
            Ok(Loaded::Value(functor)) => (functor, UnitKind::Functor),
            Ok(Loaded::Unit(unit, diagnostics)) => {
                if diagnostics.iter().any(|diagnostic| diagnostic.severity == situ_lang::Severity::Error) {
                    self.worst = Ending::Raised;
                }
                self.say(diagnostics);
                let kind = unit.kind;
                (self.machine.link(Rc::new(unit)), kind)
            }
            Err(error) => {
                self.say(error.diagnostics(&name));
                return Err(Ending::Refused);
            }
        };
        let threads = if kind == UnitKind::Script {
            self.sections(program)?
        } else {
            self.is_functor = true;
            let (main, url) = (situ_stdlib::lookup(&mut self.machine, "Linker.main"), self.machine.atom(&name));
            vec![self.start(main, &[program, url])]
        };
        self.drive(None)?;
        let threads: Vec<ThreadId> = threads.iter().filter_map(|thread| self.thread(thread)).collect();
        let blocked: Vec<_> =
            threads.into_iter().filter_map(|thread| report::blocked(&mut self.machine, thread)).collect();
        self.say(blocked.clone());
        Ok(if self.worst == Ending::Finished && !blocked.is_empty() { Ending::Blocked } else { self.worst })
    }

    /// Runs each section of a script as far as it goes, and returns their threads.
    fn sections(&mut self, main: Value) -> Step<Vec<Handle>> {
        let list = self.machine.fresh();
        let (maker, mut rest) = (self.start(main, &[list]), self.machine.hold(list));
        self.drive(Some(&maker))?;
        let mut threads = Vec::new();
        loop {
            let list = self.machine.release(rest);
            let &[section, later] = self.machine.fields(self.machine.resolve(list)) else { return Ok(threads) };
            rest = self.machine.hold(later);
            let thread = self.start(section, &[]);
            self.drive(Some(&thread))?;
            threads.push(thread);
        }
    }

    fn start(&mut self, procedure: Value, arguments: &[Value]) -> Handle {
        let thread = self.machine.spawn(procedure, arguments);
        let thread = self.machine.expose_thread(thread);
        self.machine.hold(thread)
    }

    fn thread(&self, handle: &Handle) -> Option<ThreadId> {
        self.machine.held(handle).as_thread()
    }

    /// Runs until it is the next section's turn, or without a section until nothing more can happen.
    fn drive(&mut self, section: Option<&Handle>) -> Step<()> {
        let mut last_active = self.machine.work();
        loop {
            let pause = self.machine.run(if self.recorder.is_some() { STRIDE / 20 } else { STRIDE });
            if self.recorder.as_ref().is_some_and(|recorder| !recorder.flush()) {
                return Err(Ending::Raised);
            }
            let is_active = section.and_then(|section| self.thread(section)).is_none_or(|thread| {
                self.machine.thread_state(thread) == ThreadState::Runnable || self.machine.is_sleeping(thread)
            });
            if is_active {
                last_active = self.machine.work();
            }
            match pause {
                Pause::Exit(status) => return Err(Ending::Exited(status)),
                Pause::Limit(limit) => return Err(self.exhausted(limit)),
                Pause::Uncaught(uncaught) => self.uncaught(&uncaught)?,
                Pause::Budget if self.machine.work() - last_active > GRACE => return Ok(()),
                Pause::Budget => self.show_progress(),
                Pause::Idle if is_active && self.machine.expects_events() => {
                    self.show_everything(None);
                    let glance = self.recorder.as_ref().map(|_| Instant::now() + GLANCE);
                    self.machine.await_events(self.deadline.into_iter().chain(glance).min());
                }
                Pause::Idle => return Ok(()),
            }
            if self.recorder.as_ref().is_some_and(Recorder::is_interrupted) {
                let diagnostic = report::stopped(&mut self.machine, "the program was interrupted");
                self.say([diagnostic]);
                return Err(Ending::Interrupted);
            }
            if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                return Err(self.exhausted(Limit::Time));
            }
        }
    }

    fn show_progress(&mut self) {
        let is_holding = situ_stdlib::poll_browser(&mut self.machine) && self.is_terminal;
        self.held_since = self.held_since.or_else(|| Some(Instant::now())).filter(|_| is_holding);
        if self.held_since.take_if(|since| since.elapsed() >= PATIENCE).is_some() {
            self.show_everything(Some(report::GLIMPSE));
        }
        self.machine.extension::<Host>().flush();
    }

    /// Prints the browsed values as they stand, within the program's limits unless there are others.
    fn show_everything(&mut self, limits: Option<PrintLimits>) {
        let limits = limits.unwrap_or(*self.machine.extension::<PrintLimits>());
        situ_stdlib::flush_browser(&mut self.machine, limits);
        self.machine.extension::<Host>().flush();
    }

    fn exhausted(&mut self, limit: Limit) -> Ending {
        let diagnostic = report::stopped(&mut self.machine, &exhaustion(limit));
        self.show_everything(Some(report::GLIMPSE));
        self.say([diagnostic]);
        Ending::Exhausted
    }

    fn uncaught(&mut self, uncaught: &Uncaught) -> Step<()> {
        let machine = &mut self.machine;
        situ_stdlib::poll_browser(machine);
        let diagnostic = report::uncaught(machine, uncaught);
        let handler = situ_stdlib::stored_property(
            machine,
            if uncaught.at_top_level { "errors.toplevel" } else { "errors.subordinate" },
        );
        let handler = handler.map(|handler| machine.hold(handler));
        self.say([diagnostic]);
        if situ_stdlib::has_formatter(&mut self.machine, uncaught.exception) {
            let print = situ_stdlib::lookup(&mut self.machine, "Error.printException");
            let printer = self.machine.spawn(print, &[uncaught.exception]);
            if self.is_functor && uncaught.at_top_level && handler.is_none() {
                self.machine.set_priority(printer, situ_runtime::Priority::High);
                self.machine.run(10 * STRIDE);
            }
        }
        match handler {
            Some(handler) => {
                let handler = self.machine.release(handler);
                self.machine.spawn(handler, &[]);
            }
            None if !uncaught.at_top_level => {}
            None if self.is_functor => return Err(Ending::Raised),
            None => self.worst = Ending::Raised,
        }
        Ok(())
    }

    fn finish(&mut self, ending: Ending) -> Ending {
        match ending {
            Ending::Exhausted => {}
            Ending::Interrupted => self.show_everything(Some(report::GLIMPSE)),
            _ => self.show_everything(None),
        }
        if let Some(message) = self.recorder.as_ref().and_then(|recorder| recorder.finish().err()) {
            self.say([Diagnostic::error(message)]);
            return Ending::Raised;
        }
        match self.machine.extension::<Host>().output_error.take() {
            None => ending,
            // Whoever was reading has had enough, which needs no comment.
            Some(error) if error.kind() == io::ErrorKind::BrokenPipe => Ending::Raised,
            Some(error) => {
                self.say([Diagnostic::error(format!("cannot write to standard output: {error}"))]);
                Ending::Raised
            }
        }
    }
}
