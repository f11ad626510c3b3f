//! A small sandboxed machine, for programs that may do anything. The fuzz targets use it too.
#![allow(dead_code, reason = "each user takes a part")]

use situ_bytecode::{UnitKind, Verified};
use situ_runtime::{Handle, Instant, Machine, Options, Pause, Value};
use situ_stdlib::host::{Host, report};
use situ_stdlib::{Names, lookup};
use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

const MAX_OUTPUT: usize = 1 << 20;

#[derive(Clone, Default)]
struct Output(Rc<RefCell<Vec<u8>>>);

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut kept = self.0.borrow_mut();
        if kept.len() < MAX_OUTPUT { kept.write(bytes) } else { Err(io::ErrorKind::StorageFull.into()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub struct Sandbox {
    pub machine: Machine,
    /// The messages about uncaught exceptions.
    pub messages: Vec<String>,
    output: Output,
}

pub fn compile(source: &str, optimise: bool) -> situ_lang::Compilation {
    let options = situ_lang::Options { sandbox: true, optimise, ..Default::default() };
    situ_lang::compile("test.oz", source.into(), &Names, &options)
}

impl Sandbox {
    pub fn new(options: Options) -> Sandbox {
        let (mut machine, output) = (Machine::new(options, lookup), Output::default());
        *machine.extension() =
            Host { output: Box::new(output.clone()), errors: Box::new(io::sink()), ..Host::default() };
        Sandbox { machine, messages: Vec::new(), output }
    }

    pub fn take_output(&mut self) -> String {
        String::from_utf8_lossy(&self.output.0.take()).into()
    }

    /// Interrupts what `work` does with the machine, once it has taken too long.
    pub fn within<T>(&mut self, time: Duration, work: impl FnOnce(&mut Sandbox) -> T) -> T {
        let ((is_done, done), interrupt) = (mpsc::channel::<()>(), self.machine.interrupt().clone());
        let watch = std::thread::spawn(move || {
            while done.recv_timeout(time) == Err(RecvTimeoutError::Timeout) {
                interrupt.raise();
            }
        });
        let result = work(self);
        drop(is_done);
        watch.join().expect("it only waits");
        self.machine.interrupt().take();
        result
    }

    /// Calls a procedure in a new thread, and runs until the machine is idle, has done so much work, or meets a limit.
    pub fn call(&mut self, procedure: Value, arguments: &[Value], work: u64) -> Pause {
        self.machine.spawn(procedure, arguments);
        let end = self.machine.work() + work;
        loop {
            match self.machine.run(end.saturating_sub(self.machine.work())) {
                Pause::Uncaught(uncaught) => {
                    self.messages.push(report::uncaught(&mut self.machine, &uncaught).to_string());
                }
                pause => return pause,
            }
        }
    }

    /// The same for a call that binds a variable. If it `is_patient`, it waits for input and timers until then.
    pub fn call_until(&mut self, procedure: Value, arguments: &[Value], done: &Handle, is_patient: bool) -> Pause {
        let (mut pause, end) = (self.call(procedure, arguments, 1 << 20), Instant::now() + Duration::from_secs(20));
        let is_pending =
            |machine: &Machine| is_patient && machine.resolve(machine.held(done)).is_var() && Instant::now() < end;
        while is_pending(&self.machine) {
            match pause {
                Pause::Idle if self.machine.expects_events() => self.machine.await_events(Some(end)),
                Pause::Budget => {}
                _ => break,
            }
            pause = self.machine.run(1 << 20);
        }
        pause
    }

    /// Runs a functor, or the sections of a script for as long as each leaves the machine idle.
    pub fn run(&mut self, unit: Verified, work: u64) -> Pause {
        let (kind, main) = (unit.kind, self.machine.link(Rc::new(unit)));
        if kind != UnitKind::Script {
            let (link, url) = (lookup(&mut self.machine, "Linker.main"), self.machine.atom("test.oz"));
            return self.call(link, &[main, url], work);
        }
        let sections = self.machine.fresh();
        let mut rest = self.machine.hold(sections);
        let mut pause = self.call(main, &[sections], work);
        let end = self.machine.work() + work;
        while matches!(pause, Pause::Idle) && self.machine.work() < end {
            let list = self.machine.release(rest);
            let &[section, later] = self.machine.fields(self.machine.resolve(list)) else { break };
            rest = self.machine.hold(later);
            pause = self.call(section, &[], work);
        }
        pause
    }
}
