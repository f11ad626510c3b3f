//! A machine that takes text piece by piece, from the REPL or from an editor, and runs on between the pieces.

use super::course::Section;
use super::driver::{Driver, Ending, Stage, Step};
use crossbeam_channel::{Receiver, RecvTimeoutError};
use situ_lang::{Diagnostic, Last, Options};
use situ_runtime::{Handle, Instant, Native, ThreadState, Value};
use situ_stdlib::host::{Drive, Entry, GLANCE, Host, Next, report};
use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

/// The work that other threads get after a section has stopped, before the session goes on all the same.
const GRACE: u64 = 10_000_000;

pub struct Session<S> {
    pub driver: Driver<S>,
    pub options: Options,
    globals: BTreeMap<String, Handle>,
    /// The sections that have yet to start.
    sections: VecDeque<Handle>,
    /// The results of the entries whose last phrase has yet to end.
    results: Vec<Handle>,
}

impl<S: Stage> Session<S> {
    pub fn new(mut driver: Driver<S>) -> Session<S> {
        let options = Options { sandbox: driver.host().sandbox, ..Options::default() };
        Session { driver, options, globals: BTreeMap::new(), sections: VecDeque::new(), results: Vec::new() }
    }

    /// The variables that have been declared.
    pub fn names(&self) -> Vec<String> {
        self.globals.keys().cloned().collect()
    }

    /// Compiles a text, for [`run`](Session::run) to run. Gives its warnings, or else its errors, and then nothing changes.
    pub fn enter(&mut self, name: String, text: String, last: Last) -> Result<Vec<Diagnostic>, Vec<Diagnostic>> {
        let machine = &mut self.driver.machine;
        let known = self.globals.iter().map(|(name, handle)| (name.clone(), machine.held(handle))).collect();
        let (entered, compilation) =
            situ_stdlib::host::enter(machine, Entry { name, text, known, last, sees_system: true }, &self.options);
        let Some(entered) = entered else { return Err(compilation.diagnostics) };
        self.options.macros = compilation.macros;
        for (name, variable) in entered.declared {
            self.globals.insert(name, machine.hold(variable)).map(|hidden| machine.release(hidden));
        }
        self.sections.extend(entered.sections.into_iter().map(|section| machine.hold(section)));
        self.results.extend((last != Last::Statement).then(|| machine.hold(entered.result)));
        Ok(compilation.diagnostics)
    }

    /// Runs an expression, and gives the pickle of its value. If it does not compile, gives the messages.
    pub fn pickle(&mut self, name: String, text: String) -> Step<Result<Vec<u8>, Vec<Diagnostic>>> {
        match self.enter(name, text, Last::Expression) {
            Ok(warnings) => self.driver.say(warnings),
            Err(errors) => return Ok(Err(errors)),
        }
        let result = self.results.pop().ok_or(Ending::Raised)?;
        let waiting = self.run(|| false)?;
        let machine = &mut self.driver.machine;
        let (result, bytes) = (machine.release(result), machine.fresh());
        let Some(&value) = machine.fields(machine.resolve(result)).first() else {
            self.driver.say(waiting.iter().map(Diagnostic::error));
            return Err(if waiting.is_empty() { Ending::Raised } else { Ending::Blocked });
        };
        let (pack, held) = (situ_stdlib::lookup(machine, "Pickle.pack"), machine.hold(bytes));
        Section::start(&mut self.driver, pack, &[value, bytes], GRACE).run(&mut self.driver, || false)?;
        let machine = &self.driver.machine;
        match machine.as_native(machine.resolve(machine.held(&held))) {
            Some(Native::Bytes(bytes)) => Ok(Ok(bytes.to_vec())),
            _ if self.driver.worst == Ending::Raised => Err(Ending::Raised),
            _ => {
                self.driver
                    .say([Diagnostic::error("the value has a variable that is not bound, and cannot be stored")]);
                Err(Ending::Blocked)
            }
        }
    }

    /// Runs each section that has been entered as far as it goes, or only for a while if `is_hurried`. Returns a line
    /// for each that waits.
    pub fn run(&mut self, is_hurried: impl Fn() -> bool) -> Step<Vec<String>> {
        let mut threads = Vec::new();
        while let Some(section) = self.sections.pop_front() {
            let section = self.driver.machine.release(section);
            let mut section = Section::start(&mut self.driver, section, &[], GRACE);
            let (outcome, thread) = (section.run(&mut self.driver, &is_hurried), section.thread);
            if let Err(ending) = outcome {
                self.driver.thread(&thread).into_iter().for_each(|thread| self.driver.machine.abort_thread(thread));
                self.sections.drain(..).for_each(|section| _ = self.driver.machine.release(section));
                self.recover(ending)?;
            }
            threads.push(thread);
        }
        self.show();
        let machine = &mut self.driver.machine;
        let waiting = |thread: Handle| {
            let thread = machine.release(thread).as_thread()?;
            report::waiting(machine, thread)
        };
        Ok(threads.into_iter().filter_map(waiting).collect())
    }

    /// Runs the machine until something is received. Gives nothing if the sender has gone.
    pub fn run_until<T>(&mut self, inputs: &Receiver<T>) -> Step<Option<T>> {
        loop {
            let patience = if self.turn()? { Duration::ZERO } else { self.driver.machine.patience().unwrap_or(GLANCE) };
            match inputs.recv_timeout(patience.min(self.driver.glance())) {
                Err(RecvTimeoutError::Timeout) => {}
                received => return Ok(received.ok()),
            }
        }
    }

    /// Lets the threads go on for so long at most.
    pub fn wind_down(&mut self, time: Duration) -> Step<()> {
        let end = Instant::now() + time;
        while Instant::now() < end {
            match (self.turn()?, self.driver.machine.patience()) {
                (true, _) => {}
                (false, Some(patience)) => std::thread::sleep(patience.min(GLANCE)),
                (false, None) => break,
            }
        }
        Ok(())
    }

    /// A line for each thread that waits in the user's code, and how many threads can run.
    pub fn threads(&mut self) -> (Vec<String>, usize) {
        let machine = &mut self.driver.machine;
        let running =
            machine.busy_threads().into_iter().filter(|&it| machine.thread_state(it) == ThreadState::Runnable).count();
        (machine.waiting_threads().into_iter().filter_map(|thread| report::waiting(machine, thread)).collect(), running)
    }

    /// Runs for a short while, and tells whether there is more to run.
    fn turn(&mut self) -> Step<bool> {
        let before = self.driver.machine.work();
        let is_busy =
            self.driver.turn().map(|next| next == Next::Turn).or_else(|ending| self.recover(ending).map(|()| true))?;
        if self.driver.machine.work() != before {
            if is_busy { self.show_results() } else { self.show() }
        }
        Ok(is_busy)
    }

    /// Goes on after what would end a program, unless the program has asked to end.
    fn recover(&mut self, ending: Ending) -> Step<()> {
        match ending {
            Ending::Interrupted => _ = self.stop_threads(),
            Ending::Exhausted => {
                let machine = &mut self.driver.machine;
                machine.abort_thread(machine.current_thread());
                machine.request_collection();
            }
            _ => return Err(ending),
        }
        Ok(())
    }

    /// Ends the threads that run or sleep, and counts them. Those that wait on variables stay.
    pub fn stop_threads(&mut self) -> usize {
        let (machine, mut count) = (&mut self.driver.machine, 0);
        // Ending a thread fails its space, which wakes the search that made it.
        while let threads @ [_, ..] = &machine.busy_threads()[..] {
            count += threads.len();
            threads.iter().for_each(|&thread| machine.abort_thread(thread));
            machine.run(0);
        }
        count
    }

    fn show(&mut self) {
        self.driver.show_everything(None);
        self.show_results();
    }

    /// Prints the values of the entries that have ended in an expression.
    fn show_results(&mut self) {
        let machine = &mut self.driver.machine;
        let ended = self.results.extract_if(.., |result| !machine.resolve(machine.held(result)).is_var());
        for result in ended.collect::<Vec<_>>() {
            let result = machine.release(result);
            let value: Option<Value> = machine.fields(machine.resolve(result)).first().copied();
            let limits = situ_runtime::PrintLimits { length: report::GLIMPSE.length, ..*machine.extension() };
            if let Some(text) = value.and_then(|value| machine.show(value, limits).ok()) {
                machine.extension::<Host>().print((text + "\n").as_bytes());
            }
        }
        machine.extension::<Host>().flush();
    }
}
