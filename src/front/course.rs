//! The course of a whole program: its sections or its functor, until nothing more can happen.
//!
//! It goes a turn at a time, so that a front end which cannot sleep may do something else in between.

use super::driver::{Driver, Ending, Stage, Step, has_window};
use super::source;
use situ_bytecode::UnitKind;
use situ_lang::{Compilation, Options, Severity};
use situ_runtime::{Handle, ThreadState, Value};
use situ_stdlib::host::{self, Drive, LoadError, Loaded, Next, report};
use std::path::Path;
use std::rc::Rc;

/// The work that other threads get after a section has stopped, before the next one starts all the same.
const GRACE: u64 = 100_000_000;

/// A thread that is run until it has ended or is blocked, and the others are idle or have had some more work.
pub struct Section {
    pub thread: Handle,
    grace: u64,
    last_active: u64,
}

impl Section {
    pub fn start<S: Stage>(driver: &mut Driver<S>, procedure: Value, arguments: &[Value], grace: u64) -> Section {
        driver.machine.remember_names(procedure);
        Section { thread: driver.start(procedure, arguments), grace, last_active: driver.machine.work() }
    }

    /// If it `is_hurried`, it counts as blocked.
    fn turn<S: Stage>(&mut self, driver: &mut Driver<S>, is_hurried: impl Fn() -> bool) -> Step<Next> {
        let next = driver.turn()?;
        let is_active =
            |thread| driver.machine.thread_state(thread) == ThreadState::Runnable || driver.machine.is_sleeping(thread);
        let is_active = !is_hurried() && driver.thread(&self.thread).is_some_and(is_active);
        if is_active {
            self.last_active = driver.machine.work();
        }
        let has_had_grace = driver.machine.work() - self.last_active > self.grace;
        Ok(if has_had_grace || (next == Next::Sleep && !is_active) { Next::Done } else { next })
    }

    pub fn run<S: Stage>(&mut self, driver: &mut Driver<S>, is_hurried: impl Fn() -> bool) -> Step<()> {
        until_done(driver, |driver| self.turn(driver, &is_hurried))
    }
}

fn until_done<S: Stage>(driver: &mut Driver<S>, mut turn: impl FnMut(&mut Driver<S>) -> Step<Next>) -> Step<()> {
    loop {
        match turn(driver)? {
            Next::Turn => {}
            Next::Sleep => driver.sleep()?,
            Next::Done => return Ok(()),
        }
    }
}

#[derive(Default)]
pub struct Course {
    /// The section that is running, and a list of those after it. The first makes that list.
    current: Option<(Section, Handle)>,
    /// The threads that must not be left waiting.
    threads: Vec<Handle>,
}

impl Course {
    /// Starts a source file or a compiled one, or standard input for `-`.
    pub fn of_file<S: Stage>(driver: &mut Driver<S>, path: &Path, options: &Options) -> Step<Course> {
        let loaded = host::load(&mut driver.machine, path, options);
        Course::of(driver, loaded, &path.to_string_lossy())
    }

    /// Starts a source that is in no file.
    pub fn of_text<S: Stage>(driver: &mut Driver<S>, name: &str, text: &str, options: &Options) -> Step<Course> {
        report::keep_source(&mut driver.machine, name.into(), text.into());
        let loaded = match source::compile(name, text.into(), options) {
            Compilation { unit: Some(unit), diagnostics, .. } => Ok(Loaded::Unit(unit, diagnostics)),
            Compilation { diagnostics, .. } => Err(LoadError::Source(diagnostics)),
        };
        Course::of(driver, loaded, name)
    }

    /// Says what there is to say of a file with a name, and starts it if it can.
    fn of<S: Stage>(driver: &mut Driver<S>, loaded: Result<Loaded, LoadError>, name: &str) -> Step<Course> {
        let (program, kind) = match loaded {
            Ok(Loaded::Value(functor)) => (functor, UnitKind::Functor),
            Ok(Loaded::Unit(unit, diagnostics)) => {
                if diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error) {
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
        if kind == UnitKind::Script {
            let list = driver.machine.fresh();
            let current = Some((Section::start(driver, program, &[list], GRACE), driver.machine.hold(list)));
            return Ok(Course { current, threads: Vec::new() });
        }
        driver.is_functor = true;
        let (main, url) = (situ_stdlib::lookup(&mut driver.machine, "Linker.main"), driver.machine.atom(name));
        Ok(Course { current: None, threads: vec![driver.start(main, &[program, url])] })
    }

    pub fn turn<S: Stage>(&mut self, driver: &mut Driver<S>) -> Step<Next> {
        let Some((section, _)) = &mut self.current else { return driver.turn() };
        let next = section.turn(driver, || false)?;
        let Some((section, rest)) = self.current.take_if(|_| next == Next::Done) else { return Ok(next) };
        self.threads.push(section.thread);
        let rest = driver.machine.release(rest);
        if let &[section, later] = driver.machine.fields(driver.machine.resolve(rest)) {
            self.current = Some((Section::start(driver, section, &[], GRACE), driver.machine.hold(later)));
        }
        Ok(Next::Turn)
    }

    /// Once it is done, reports the threads that are blocked.
    pub fn ending<S: Stage>(&self, driver: &mut Driver<S>) -> Ending {
        // Whatever waits may be waiting for a person, at a window that no page shows.
        if has_window(&mut driver.machine) {
            return driver.worst;
        }
        let threads = Vec::from_iter(self.threads.iter().filter_map(|thread| driver.thread(thread)));
        for thread in threads {
            if let Some(blocked) = report::blocked(&mut driver.machine, thread) {
                driver.say([blocked]);
                driver.stuck.get_or_insert(thread);
            }
        }
        if driver.worst == Ending::Finished && driver.stuck.is_some() { Ending::Blocked } else { driver.worst }
    }

    pub fn run<S: Stage>(mut self, driver: &mut Driver<S>) -> Step<Ending> {
        until_done(driver, |driver| self.turn(driver)).map(|()| self.ending(driver))
    }
}

/// Runs what a file has given to its end.
pub(super) fn run<S: Stage>(driver: &mut Driver<S>, loaded: Result<Loaded, LoadError>, name: &str) -> Ending {
    Course::of(driver, loaded, name).and_then(|course| course.run(driver)).unwrap_or_else(|ending| ending)
}
