//! What the command puts round a program: the live page's server, and the trace's file.

use crate::live::{Page, Windows};
use crate::manner::Manner;
use crate::trace::Recorder;
use situ::front::audience::Phase;
use situ::front::driver::{self, Ending, STRIDE, Stage, Step};
use situ::front::{Diagnostic, Host, Interrupt, Machine, session};
use std::io::{self, IsTerminal};
use std::sync::LazyLock;
use std::time::Duration;

/// Raised when the time is up, and by the handler of Ctrl-C where a command has one.
pub static INTERRUPT: LazyLock<Interrupt> = LazyLock::new(Interrupt::default);

pub type Driver = driver::Driver<Console>;
pub type Session = session::Session<Console>;

pub struct Console {
    pub recorder: Option<Recorder>,
    windows: Windows,
    page: Option<Page>,
}

pub fn driver(max_memory: Option<usize>, host: Host, manner: Manner) -> Driver {
    let (options, console) =
        (manner.options(INTERRUPT.clone(), max_memory), Console::new(manner.windows(host.sandbox)));
    let mut driver = Driver::new(options, Host { mozart: manner.dialect.mozart(), ..host }, console);
    // What a terminal is shown depends on the clock, and a seed must repeat its run.
    driver.is_terminal = io::stdout().is_terminal() && manner.seed.is_none();
    driver
}

pub fn session(max_memory: Option<usize>, host: Host, manner: Manner) -> Session {
    Session::new(driver(max_memory, host, manner))
}

/// From now on, what the machine browses and explores goes to the live page.
pub fn open_page(driver: &mut Driver) -> Step<()> {
    driver.stage.serve_page(&mut driver.machine, "The live browser is at").map(|()| driver.open_gallery())
}

impl Console {
    pub fn new(windows: Windows) -> Console {
        Console { recorder: None, windows, page: None }
    }

    /// Serves the live page unless it is being served, and says where it is.
    fn serve_page(&mut self, machine: &mut Machine, words: &str) -> Step<()> {
        let page = self.page.take().map_or_else(Page::open, Ok).map_err(|message| {
            machine.extension::<Host>().say(&Diagnostic::error(message));
            Ending::Refused
        })?;
        machine.extension::<Host>().complain(format!("{words} {}\n", page.url).as_bytes());
        self.page = Some(page);
        Ok(())
    }
}

impl Stage for Console {
    fn stride(&self) -> u64 {
        if self.recorder.is_some() { STRIDE / 20 } else { STRIDE }
    }

    fn shows_windows(&self) -> bool {
        self.windows != Windows::None
    }

    fn has_page(&self) -> bool {
        self.page.is_some()
    }

    fn attend(&mut self, machine: &mut Machine, patience: Duration, phase: Phase) -> Step<bool> {
        if phase != Phase::Ended && self.finish().is_err() {
            return Err(Ending::Raised);
        }
        if self.page.is_none() && self.shows_windows() && driver::has_window(machine) {
            self.serve_page(machine, "The program's windows are at")?;
            self.page.iter().filter(|_| self.windows == Windows::Open).for_each(Page::launch_browser);
        }
        Ok(self.page.as_mut().is_some_and(|page| page.answer(machine, patience, phase)))
    }

    fn finish(&mut self) -> Result<(), String> {
        self.recorder.as_ref().map_or(Ok(()), Recorder::flush)
    }
}
