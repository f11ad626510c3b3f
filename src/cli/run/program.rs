//! Running a file, within its limit on time.

use crate::console::{self, Driver, INTERRUPT};
use crate::manner::Manner;
use crate::trace::Recorder;
use situ::front::audience::Phase;
use situ::front::course::Course;
use situ::front::driver::{Ending, OUT_OF_TIME, Stage, Step};
use situ::front::source::Options;
use situ::front::{Diagnostic, GLANCE, Host, knowledge};
use std::path::Path;
use std::time::{Duration, Instant};

/// How long after its time limit a program may take to stop by itself.
const OVERTIME: Duration = Duration::from_secs(1);

/// How to run a program.
#[derive(Default)]
pub struct Settings {
    /// What `Application.getArgs` parses.
    pub arguments: Vec<String>,
    /// The most bytes that it may use, if not 4 GiB.
    pub max_memory: Option<usize>,
    /// The longest that it may take.
    pub timeout: Option<Duration>,
    /// How it is compiled, and whether it is in the sandbox.
    pub options: Options,
    /// Whether what it browses goes to a live page.
    pub browser: bool,
    /// Which Mozart it follows, and where its windows go.
    pub manner: Manner,
    /// Where its trace goes.
    pub recorder: Option<Recorder>,
}

/// Runs a source file or a compiled one, or standard input for `-`, and then ends the process, without waiting for the
/// program's memory to be given back.
pub fn run_file(path: &Path, settings: Settings) -> ! {
    let Settings { arguments, max_memory, timeout, options, browser, manner, recorder } = settings;
    let host = Host {
        program: path.to_string_lossy().into(),
        arguments,
        sandbox: options.sandbox,
        shares_input: true,
        ..Host::default()
    };
    let mut driver = console::driver(max_memory, host, manner);
    (driver.deadline, driver.stage.recorder) =
        (timeout.and_then(|timeout| Instant::now().checked_add(timeout)), recorder);
    if let Some(deadline) = driver.deadline {
        let recorder = driver.stage.recorder.clone();
        std::thread::spawn(move || keep_time(deadline, recorder));
    }
    let ending = if knowledge::is_base(path) {
        knowledge::run(&mut driver, path).err().unwrap_or(Ending::Finished)
    } else {
        program(&mut driver, path, &options, browser).unwrap_or_else(|ending| ending)
    };
    let ending = driver.finish(ending);
    if browser && driver.stage.has_page() && !matches!(ending, Ending::Interrupted | Ending::Exited(_)) {
        linger(&mut driver);
    }
    std::process::exit(ending.status())
}

/// Interrupts the program at its deadline. If it is stuck where that cannot reach, as in the compiler or in writing to a
/// pipe that nobody reads, it is ended from outside.
fn keep_time(deadline: Instant, recorder: Option<Recorder>) {
    std::thread::sleep(deadline.saturating_duration_since(Instant::now()));
    INTERRUPT.raise();
    std::thread::sleep(OVERTIME);
    std::thread::spawn(move || {
        crate::say(&[Diagnostic::error(OUT_OF_TIME)]);
        recorder.iter().for_each(|recorder| _ = recorder.flush());
    });
    std::thread::sleep(OVERTIME / 4);
    std::process::exit(Ending::Exhausted.status())
}

/// Keeps the live page up after the program has ended, until Ctrl-C or the time limit.
fn linger(driver: &mut Driver) {
    // With a trace, there is such a handler already.
    _ = ctrlc::set_handler(|| INTERRUPT.raise());
    driver.host().complain(b"The program has ended. Ctrl-C closes the live browser.\n");
    while !INTERRUPT.is_raised() {
        _ = driver.stage.attend(&mut driver.machine, GLANCE, Phase::Ended);
    }
}

fn program(driver: &mut Driver, path: &Path, options: &Options, browser: bool) -> Step<Ending> {
    let course = Course::of_file(driver, path, options)?;
    if browser {
        console::open_page(driver)?;
    }
    course.run(driver)
}
