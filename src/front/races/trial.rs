//! One run of a program under a seed, in the sandbox, with all that it prints kept.

use crate::front::driver::{Driver, Ending, Unseen};
use crate::front::{course, source};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use situ_runtime::{Conflict, Interrupt, Options};
use situ_stdlib::host::{GLANCE, Host, LoadError, Loaded, Mozart};
use std::cell::RefCell;
use std::hash::{DefaultHasher, Hasher};
use std::io::{self, Write};
use std::rc::Rc;
use std::time::{Duration, Instant};

/// The most bytes of a stream that are kept. The rest only counts towards its hash.
const MAX_KEPT: usize = 1 << 16;
/// Several runs are under way at once.
const MAX_MEMORY: usize = 1 << 30;

/// What a run has written to one stream.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Printed {
    pub start: String,
    hash: u64,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Outcome {
    Ended {
        status: i32,
        output: Printed,
        errors: Printed,
    },
    /// How far it has come by then is chance, so that is left out.
    OutOfTime,
    OutOfMemory,
}

pub struct Trial {
    pub outcome: Outcome,
    pub conflicts: Vec<Conflict>,
}

#[derive(Clone, Default)]
struct Stream(Rc<RefCell<(Vec<u8>, DefaultHasher)>>);

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (kept, hasher) = &mut *self.0.borrow_mut();
        kept.extend(bytes.iter().take(MAX_KEPT - kept.len()));
        hasher.write(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Stream {
    fn printed(&self) -> Printed {
        let (kept, hasher) = &*self.0.borrow();
        Printed {
            start: String::from_utf8_lossy(kept).into(),
            hash: if kept.len() < MAX_KEPT { 0 } else { hasher.finish() },
        }
    }
}

pub struct Trials {
    /// As in a compiled file.
    code: Vec<u8>,
    /// The file's name, and the arguments.
    words: Vec<String>,
    mozart: Mozart,
    timeout: Duration,
    /// When each run that is under way has begun, by its seed.
    running: Mutex<FxHashMap<u64, (Instant, Interrupt)>>,
}

impl Trials {
    pub fn new(code: &source::Code, words: Vec<String>, mozart: Mozart, timeout: Duration) -> Trials {
        Trials { code: source::seal(code), words, mozart, timeout, running: Mutex::default() }
    }

    /// Interrupts the runs that are late, for as long as some work takes.
    pub fn watch(&self, work: impl FnOnce()) {
        let (is_working, ends) = crossbeam_channel::bounded::<()>(0);
        std::thread::scope(|scope| {
            scope.spawn(|| {
                while ends.recv_timeout(GLANCE).is_err_and(|error| error.is_timeout()) {
                    let running = self.running.lock();
                    running.values().filter(|(began, _)| began.elapsed() > self.timeout).for_each(|(_, it)| it.raise());
                }
            });
            let _until_done = is_working;
            work();
        });
    }

    pub fn run(&self, seed: u64) -> Trial {
        let (output, errors, interrupt) = (Stream::default(), Stream::default(), Interrupt::default());
        let host = Host {
            program: self.words[0].clone(),
            arguments: self.words[1..].to_vec(),
            mozart: self.mozart,
            output: Box::new(output.clone()),
            errors: Box::new(errors.clone()),
            ..Host::default()
        };
        let options =
            Options { max_memory: MAX_MEMORY, seed: Some(seed), interrupt: interrupt.clone(), ..Options::default() };
        let mut driver = Driver::new(options, host, Unseen::default());
        self.running.lock().insert(seed, (Instant::now(), interrupt));
        let loaded = situ_bytecode::file::decode(&self.code).map(|unit| Loaded::Unit(unit, Vec::new()));
        let ending = course::run(&mut driver, loaded.map_err(LoadError::Refused), &self.words[0]);
        let outcome = match driver.finish(ending) {
            Ending::Interrupted => Outcome::OutOfTime,
            Ending::Exhausted => Outcome::OutOfMemory,
            ending => Outcome::Ended { status: ending.status(), output: output.printed(), errors: errors.printed() },
        };
        self.running.lock().remove(&seed);
        Trial { outcome, conflicts: driver.machine.conflicts() }
    }
}
