//! Running a whole program: its sections or its functor, until nothing more can happen.

use super::knowledge;
use crate::driver::{Driver, Ending, GLANCE, INTERRUPT, OUT_OF_TIME, Step};
use crate::live::Phase;
use crate::manner::Manner;
use crate::trace::Recorder;
use situ_bytecode::UnitKind;
use situ_runtime::{Handle, ThreadId, ThreadState, Value};
use situ_stdlib::{Host, LoadError, Loaded, report};
use std::path::Path;
use std::rc::Rc;
use std::time::{Duration, Instant};

/// The work that other threads get after a section has stopped, before the next one starts all the same.
const GRACE: u64 = 100_000_000;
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
    pub options: situ_lang::Options,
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
    let mut driver = Driver::new(max_memory, host, manner);
    (driver.deadline, driver.recorder) = (timeout.and_then(|timeout| Instant::now().checked_add(timeout)), recorder);
    if let Some(deadline) = driver.deadline {
        let recorder = driver.recorder.clone();
        std::thread::spawn(move || keep_time(deadline, recorder));
    }
    let ending = if knowledge::is_knowledge_base(path) {
        knowledge::run(&mut driver, path).err().unwrap_or(Ending::Finished)
    } else {
        program(&mut driver, path, &options, browser).unwrap_or_else(|ending| ending)
    };
    let ending = driver.finish(ending);
    if browser && driver.page.is_some() && !matches!(ending, Ending::Interrupted | Ending::Exited(_)) {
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
        crate::say(&[situ_lang::Diagnostic::error(OUT_OF_TIME)]);
        recorder.iter().for_each(|recorder| _ = recorder.flush());
    });
    std::thread::sleep(OVERTIME / 4);
    std::process::exit(Ending::Exhausted.status())
}

/// Keeps the live page up after the program has ended, until Ctrl-C or the time limit.
fn linger(driver: &mut Driver) {
    // With a trace, there is such a handler already.
    _ = ctrlc::set_handler(|| INTERRUPT.raise());
    driver.machine.extension::<Host>().complain(b"The program has ended. Ctrl-C closes the live browser.\n");
    while !INTERRUPT.is_raised() {
        driver.answer_page(GLANCE, Phase::Ended);
    }
}

fn program(driver: &mut Driver, path: &Path, options: &situ_lang::Options, browser: bool) -> Step<Ending> {
    let loaded = situ_stdlib::load(&mut driver.machine, path, options);
    run_loaded(driver, loaded, &path.to_string_lossy(), browser)
}

/// Says what there is to say of a file with a name, and runs it if it can.
pub fn run_loaded(driver: &mut Driver, loaded: Result<Loaded, LoadError>, name: &str, browser: bool) -> Step<Ending> {
    let (program, kind) = match loaded {
        Ok(Loaded::Value(functor)) => (functor, UnitKind::Functor),
        Ok(Loaded::Unit(unit, diagnostics)) => {
            if diagnostics.iter().any(|diagnostic| diagnostic.severity == situ_lang::Severity::Error) {
                driver.worst = Ending::Raised;
            }
            driver.say(diagnostics);
            let kind = unit.kind;
            (driver.machine.link(Rc::new(unit)), kind)
        }
        Err(error) => {
            driver.say(error.diagnostics(name));
            return Err(Ending::Refused);
        }
    };
    if browser {
        driver.open_page()?;
    }
    run_linked(driver, program, kind, name)
}

/// Runs a script or a functor that is in the driver's machine, from a file with a name.
pub fn run_linked(driver: &mut Driver, program: Value, kind: UnitKind, name: &str) -> Step<Ending> {
    let threads = if kind == UnitKind::Script {
        sections(driver, program)?
    } else {
        driver.is_functor = true;
        let (main, url) = (situ_stdlib::lookup(&mut driver.machine, "Linker.main"), driver.machine.atom(name));
        vec![driver.start(main, &[program, url])]
    };
    driver.drive()?;
    // Whatever waits may be waiting for a person, at a window that no page shows.
    if driver.has_window() {
        return Ok(driver.worst);
    }
    let threads: Vec<ThreadId> = threads.iter().filter_map(|thread| driver.thread(thread)).collect();
    driver.stuck = threads.iter().copied().find(|&thread| driver.machine.thread_state(thread) == ThreadState::Waiting);
    let blocked: Vec<_> =
        threads.into_iter().filter_map(|thread| report::blocked(&mut driver.machine, thread)).collect();
    driver.say(blocked.clone());
    Ok(if driver.worst == Ending::Finished && !blocked.is_empty() { Ending::Blocked } else { driver.worst })
}

/// Runs each section of a script as far as it goes, and returns their threads.
fn sections(driver: &mut Driver, main: Value) -> Step<Vec<Handle>> {
    let list = driver.machine.fresh();
    let (maker, mut rest) = (driver.start(main, &[list]), driver.machine.hold(list));
    driver.drive_section(&maker, GRACE, || false)?;
    let mut threads = Vec::new();
    loop {
        let list = driver.machine.release(rest);
        let &[section, later] = driver.machine.fields(driver.machine.resolve(list)) else { return Ok(threads) };
        rest = driver.machine.hold(later);
        driver.machine.remember_names(section);
        let thread = driver.start(section, &[]);
        driver.drive_section(&thread, GRACE, || false)?;
        threads.push(thread);
    }
}
