//! How the front ends drive a machine: they report what goes wrong in its threads, show what is browsed, and keep the
//! limits.

use super::audience::Phase;
use situ_lang::Diagnostic;
use situ_runtime::{Handle, Instant, Machine, Options, Pause, PrintLimits, ThreadId, Uncaught, Value};
use situ_stdlib::desktop::Desktop;
use situ_stdlib::gallery::Gallery;
use situ_stdlib::host::{Drive, GLANCE, Host, Mishap, report};
use std::io;
use std::time::Duration;

/// The work between two looks at the clock and the output.
pub const STRIDE: u64 = 200_000;
/// How long a terminal waits for a browsed value to become complete.
const PATIENCE: Duration = Duration::from_secs(1);
/// A [`GLANCE`] while a window is shown, where it must be a small part of a frame.
const BLINK: Duration = Duration::from_millis(2);

pub const OUT_OF_MEMORY: &str = "the program has reached its memory limit, which `--max-memory` sets";
pub const OUT_OF_TIME: &str = "the program has reached its time limit, which `--timeout` sets";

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

/// What is round a program, besides its standard streams.
pub trait Stage {
    /// The work of one turn.
    fn stride(&self) -> u64 {
        STRIDE
    }

    /// Whether a page may come to show the program's windows.
    fn shows_windows(&self) -> bool;

    /// Whether a page shows the program's windows, from which events may come.
    fn has_page(&self) -> bool;

    /// Follows each turn, and each wait for the page of at most `patience`. Tells whether the program has got something
    /// to do.
    fn attend(&mut self, machine: &mut Machine, patience: Duration, phase: Phase) -> Step<bool>;

    /// Says why the run has failed after all, if it has.
    fn finish(&mut self) -> Result<(), String> {
        Ok(())
    }
}

/// The stage of a run that nobody sees.
#[derive(Default)]
pub struct Unseen {
    /// Whether the program is to think that somebody might, as when it repeats a run that was seen.
    pub shows_windows: bool,
}

impl Stage for Unseen {
    fn shows_windows(&self) -> bool {
        self.shows_windows
    }

    fn has_page(&self) -> bool {
        false
    }

    fn attend(&mut self, _: &mut Machine, _: Duration, _: Phase) -> Step<bool> {
        Ok(false)
    }
}

pub struct Driver<S> {
    pub machine: Machine,
    pub stage: S,
    pub deadline: Option<Instant>,
    /// Whether an uncaught exception ends the program.
    pub is_functor: bool,
    /// What has gone wrong without stopping the program.
    pub worst: Ending,
    /// The first section, or the functor's thread, that waits for good at the end.
    pub stuck: Option<ThreadId>,
    /// Whether a person is reading the output as it comes.
    pub is_terminal: bool,
    /// Since when a browsed value has been waiting to be printed.
    held_since: Option<Instant>,
}

/// An `Err` ends the program at once.
pub type Step<T> = Result<T, Ending>;

/// Whether the program shows a window, with a page or without.
pub fn has_window(machine: &mut Machine) -> bool {
    machine.extension::<Desktop>().shown > 0
}

impl<S: Stage> Drive for Driver<S> {
    type End = Ending;

    fn machine(&mut self) -> &mut Machine {
        &mut self.machine
    }

    fn stride(&self) -> u64 {
        self.stage.stride()
    }

    fn deal_with(&mut self, mishap: Mishap) -> Step<()> {
        match mishap {
            Mishap::Uncaught(uncaught) => self.uncaught(&uncaught),
            Mishap::OutOfMemory => Err(self.exhausted(OUT_OF_MEMORY)),
            Mishap::Interrupted => Err(self.interrupted()),
            Mishap::Exit(status) => Err(Ending::Exited(status)),
        }
    }

    fn attend(&mut self, is_idle: bool) -> Step<bool> {
        if !is_idle {
            self.show_progress();
        }
        self.stage.attend(&mut self.machine, Duration::ZERO, if is_idle { Phase::Idle } else { Phase::Busy })
    }

    fn expects_news(&mut self) -> bool {
        self.machine.expects_events() || self.awaits_person()
    }

    fn sleep(&mut self) -> Step<()> {
        self.show_everything(None);
        if self.machine.expects_events() {
            let deadline = Instant::now() + self.glance();
            self.machine.await_events(Some(deadline));
            return Ok(());
        }
        self.stage.attend(&mut self.machine, GLANCE, Phase::Idle).map(drop)
    }
}

impl<S: Stage> Driver<S> {
    pub fn new(options: Options, host: Host, stage: S) -> Driver<S> {
        let mut machine = Machine::new(options, situ_stdlib::lookup);
        *machine.extension() = host;
        machine.extension::<Desktop>().is_watched = stage.shows_windows();
        let (worst, held_since) = (Ending::Finished, None);
        Driver { machine, stage, deadline: None, is_functor: false, worst, stuck: None, is_terminal: false, held_since }
    }

    pub fn host(&mut self) -> &mut Host {
        self.machine.extension()
    }

    /// From now on, what the program browses and explores is kept for the live page, and not printed.
    pub fn open_gallery(&mut self) {
        self.machine.extension::<Gallery>().is_open = true;
    }

    pub fn say(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        diagnostics.into_iter().for_each(|diagnostic| self.host().say(&diagnostic));
    }

    fn awaits_person(&mut self) -> bool {
        self.stage.has_page() && has_window(&mut self.machine)
    }

    /// How long the machine may sleep before it must look for the page's requests.
    pub fn glance(&mut self) -> Duration {
        if self.awaits_person() { BLINK } else { GLANCE }
    }

    pub fn start(&mut self, procedure: Value, arguments: &[Value]) -> Handle {
        let thread = self.machine.spawn(procedure, arguments);
        let thread = self.machine.expose_thread(thread);
        self.machine.hold(thread)
    }

    pub fn thread(&self, handle: &Handle) -> Option<ThreadId> {
        self.machine.held(handle).as_thread()
    }

    fn show_progress(&mut self) {
        let is_holding = situ_stdlib::host::poll_browser(&mut self.machine) && self.is_terminal;
        self.held_since = self.held_since.or_else(|| Some(Instant::now())).filter(|_| is_holding);
        if self.held_since.take_if(|since| since.elapsed() >= PATIENCE).is_some() {
            self.show_everything(Some(report::GLIMPSE));
        }
        self.host().flush();
    }

    /// Prints the browsed values as they stand, within the program's limits unless there are others.
    pub fn show_everything(&mut self, limits: Option<PrintLimits>) {
        let limits = limits.unwrap_or(*self.machine.extension::<PrintLimits>());
        situ_stdlib::host::flush_browser(&mut self.machine, limits);
        self.host().flush();
    }

    /// Whether the time is up.
    pub fn is_late(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Says why the interrupt was raised.
    pub fn interrupted(&mut self) -> Ending {
        if self.is_late() {
            return self.exhausted(OUT_OF_TIME);
        }
        let diagnostic = report::stopped(&mut self.machine, "the program was interrupted");
        self.say([diagnostic]);
        Ending::Interrupted
    }

    fn exhausted(&mut self, message: &str) -> Ending {
        let diagnostic = report::stopped(&mut self.machine, message);
        self.show_everything(Some(report::GLIMPSE));
        self.say([diagnostic]);
        Ending::Exhausted
    }

    fn uncaught(&mut self, uncaught: &Uncaught) -> Step<()> {
        let machine = &mut self.machine;
        situ_stdlib::host::poll_browser(machine);
        let diagnostic = report::uncaught(machine, uncaught);
        let handler = situ_stdlib::host::stored_property(
            machine,
            if uncaught.at_top_level { "errors.toplevel" } else { "errors.subordinate" },
        );
        let handler = handler.map(|handler| machine.hold(handler));
        self.say([diagnostic]);
        if situ_stdlib::host::has_formatter(&mut self.machine, uncaught.exception) {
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

    /// Prints what is left to print, and gives the ending that counts.
    pub fn finish(&mut self, ending: Ending) -> Ending {
        match ending {
            Ending::Exhausted => {}
            Ending::Interrupted => self.show_everything(Some(report::GLIMPSE)),
            _ => self.show_everything(None),
        }
        // Printing the last values may itself reach a limit.
        let ending = match self.machine.take_pause() {
            _ if matches!(ending, Ending::Exhausted | Ending::Interrupted) => ending,
            Some(Pause::OutOfMemory) => self.exhausted(OUT_OF_MEMORY),
            _ if self.machine.interrupt().take() => self.interrupted(),
            _ => ending,
        };
        if let Err(message) = self.stage.finish() {
            self.say([Diagnostic::error(message)]);
            return Ending::Raised;
        }
        match self.host().output_error.take() {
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
