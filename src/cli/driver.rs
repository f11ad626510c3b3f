//! The loop around a machine that every command shares: it runs threads, reports what goes wrong in them, shows what is
//! browsed, and keeps the limits.

use crate::live::{Page, Phase, Windows};
use crate::manner::Manner;
use crate::trace::Recorder;
use situ_lang::Diagnostic;
use situ_runtime::{Handle, Interrupt, Machine, Options, Pause, PrintLimits, ThreadId, ThreadState, Uncaught, Value};
use situ_stdlib::desktop::Desktop;
use situ_stdlib::window::Window;
use situ_stdlib::{Host, report};
use std::io::{self, IsTerminal};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

/// The work between two looks at the clock and the output.
const STRIDE: u64 = 200_000;
/// How long a terminal waits for a browsed value to become complete.
const PATIENCE: Duration = Duration::from_secs(1);
/// How long an idle machine sleeps before it looks for Ctrl-C and for the live page's requests.
pub const GLANCE: Duration = Duration::from_millis(20);
/// The same while a window is shown, where it must be a small part of a frame.
const BLINK: Duration = Duration::from_millis(2);

/// Raised when the time is up, and by the handler of Ctrl-C where a command has one.
pub static INTERRUPT: LazyLock<Interrupt> = LazyLock::new(Interrupt::default);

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

pub struct Driver {
    pub machine: Machine,
    pub deadline: Option<Instant>,
    pub recorder: Option<Recorder>,
    pub page: Option<Page>,
    /// Whether an uncaught exception ends the program.
    pub is_functor: bool,
    /// What has gone wrong without stopping the program.
    pub worst: Ending,
    /// The first section, or the functor's thread, that waits for good at the end.
    pub stuck: Option<ThreadId>,
    pub windows: Windows,
    is_terminal: bool,
    /// Since when a browsed value has been waiting to be printed.
    held_since: Option<Instant>,
}

/// An `Err` ends the program at once.
pub type Step<T> = Result<T, Ending>;

impl Driver {
    pub fn new(max_memory: Option<usize>, host: Host, manner: Manner) -> Driver {
        Driver::with_interrupt(INTERRUPT.clone(), max_memory, host, manner)
    }

    /// One of several in a process.
    pub fn with_interrupt(interrupt: Interrupt, max_memory: Option<usize>, host: Host, manner: Manner) -> Driver {
        let defaults = Options::default();
        let options = Options {
            max_memory: max_memory.unwrap_or(defaults.max_memory),
            native: manner.native.code(),
            seed: manner.seed,
            interrupt,
            ..defaults
        };
        let mut machine = Machine::new(options, situ_stdlib::lookup);
        let windows = manner.windows(host.sandbox);
        machine.extension::<Desktop>().is_watched = windows != Windows::None;
        *machine.extension() = Host { mozart: manner.dialect.mozart(), ..host };
        // What a terminal is shown depends on the clock, and a seed must repeat its run.
        let is_terminal = io::stdout().is_terminal() && manner.seed.is_none();
        Driver {
            machine,
            deadline: None,
            recorder: None,
            page: None,
            is_functor: false,
            worst: Ending::Finished,
            stuck: None,
            windows,
            is_terminal,
            held_since: None,
        }
    }

    pub fn say(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        for diagnostic in diagnostics {
            self.machine.extension::<Host>().complain(format!("{diagnostic}\n\n").as_bytes());
        }
    }

    /// From now on, what the machine browses and explores goes to the live page.
    pub fn open_page(&mut self) -> Step<()> {
        self.serve_page("The live browser is at")?;
        self.machine.extension::<Window>().is_open = true;
        Ok(())
    }

    /// Serves the live page unless it is being served, and says where it is.
    fn serve_page(&mut self, words: &str) -> Step<()> {
        let page = self.page.take().map_or_else(Page::open, Ok).map_err(|message| {
            self.say([Diagnostic::error(message)]);
            Ending::Refused
        })?;
        self.machine.extension::<Host>().complain(format!("{words} {}\n", page.url).as_bytes());
        self.page = Some(page);
        Ok(())
    }

    /// Whether the program shows a window, with a page or without.
    pub fn has_window(&mut self) -> bool {
        self.machine.extension::<Desktop>().shown > 0
    }

    /// How long the machine may sleep before it must look for the page's requests.
    pub fn glance(&mut self) -> Duration {
        if self.page.is_some() && self.has_window() { BLINK } else { GLANCE }
    }

    /// Tells whether the page has given the program something to do.
    pub fn answer_page(&mut self, patience: Duration, phase: Phase) -> bool {
        self.page.as_mut().is_some_and(|page| page.answer(&mut self.machine, patience, phase))
    }

    pub fn start(&mut self, procedure: Value, arguments: &[Value]) -> Handle {
        let thread = self.machine.spawn(procedure, arguments);
        let thread = self.machine.expose_thread(thread);
        self.machine.hold(thread)
    }

    pub fn thread(&self, handle: &Handle) -> Option<ThreadId> {
        self.machine.held(handle).as_thread()
    }

    /// Runs for a short while, and tells whether there is more to run.
    pub fn turn(&mut self) -> Step<bool> {
        let pause = self.machine.run(if self.recorder.is_some() { STRIDE / 20 } else { STRIDE });
        if self.recorder.as_ref().is_some_and(|recorder| !recorder.flush()) {
            return Err(Ending::Raised);
        }
        match &pause {
            &Pause::Exit(status) => return Err(Ending::Exited(status)),
            Pause::OutOfMemory => return Err(self.exhausted(OUT_OF_MEMORY)),
            Pause::Interrupted => return Err(self.interrupted()),
            Pause::Uncaught(uncaught) => self.uncaught(uncaught)?,
            Pause::Budget => self.show_progress(),
            Pause::Idle => {}
        }
        if self.page.is_none() && self.windows != Windows::None && self.has_window() {
            self.serve_page("The program's windows are at")?;
            self.page.iter().filter(|_| self.windows == Windows::Open).for_each(Page::launch_browser);
        }
        let phase = if matches!(pause, Pause::Idle) { Phase::Idle } else { Phase::Busy };
        Ok(self.answer_page(Duration::ZERO, phase) || phase == Phase::Busy)
    }

    /// Runs until nothing more can happen.
    pub fn drive(&mut self) -> Step<()> {
        while self.turn()? || self.sleep() {}
        Ok(())
    }

    /// Runs until a section has ended or is blocked, and the other threads are idle or have had `grace` more work. Also
    /// returns after that much work if `is_hurried`.
    pub fn drive_section(&mut self, section: &Handle, grace: u64, is_hurried: impl Fn() -> bool) -> Step<()> {
        let mut last_active = self.machine.work();
        loop {
            let is_busy = self.turn()?;
            let is_active = !is_hurried()
                && self.thread(section).is_some_and(|thread| {
                    self.machine.thread_state(thread) == ThreadState::Runnable || self.machine.is_sleeping(thread)
                });
            if is_active {
                last_active = self.machine.work();
            }
            if self.machine.work() - last_active > grace || !(is_busy || (is_active && self.sleep())) {
                return Ok(());
            }
        }
    }

    /// Waits for a timer, for input or for a person at a window, and tells whether any is expected.
    fn sleep(&mut self) -> bool {
        if self.machine.expects_events() {
            self.show_everything(None);
            let deadline = Instant::now() + self.glance();
            self.machine.await_events(Some(deadline));
        } else if self.page.is_some() && self.has_window() {
            self.show_everything(None);
            self.answer_page(GLANCE, Phase::Idle);
        } else {
            return false;
        }
        true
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
    pub fn show_everything(&mut self, limits: Option<PrintLimits>) {
        let limits = limits.unwrap_or(*self.machine.extension::<PrintLimits>());
        situ_stdlib::flush_browser(&mut self.machine, limits);
        self.machine.extension::<Host>().flush();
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
