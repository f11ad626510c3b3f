//! A machine, and how it is set up.

use super::channels::Link;
use super::operation::Manner;
use super::{Core, Error, ErrorKind, Result, Store, Value, Word};
use crossbeam_channel::{Receiver, Sender};
use serde::de::DeserializeOwned;
use situ_runtime::{Interrupt, Options, PrintLimits, SpaceId};
use situ_stdlib::host::{Host, report};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::rc::Rc;

/// Sets up a [`Machine`].
#[must_use]
pub struct Builder {
    options: Options,
    host: Host,
    work_limit: Option<u64>,
    captured: Captured,
}

#[derive(Clone, Default)]
struct Captured(Rc<RefCell<Vec<u8>>>, usize);

impl Write for Captured {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut captured = self.0.borrow_mut();
        if captured.len() + bytes.len() > self.1 {
            Err(io::ErrorKind::OutOfMemory.into())
        } else {
            captured.write(bytes)
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Builder {
    /// The most bytes that the machine's data may take. The default is 4 GiB.
    pub fn max_memory(mut self, bytes: usize) -> Builder {
        self.options.max_memory = bytes;
        self
    }

    /// The most work that one operation may do, counted in calls, loop turns and thread switches. A call of the library
    /// counts as one however long it takes, so a limit on time needs an [`Interrupter`].
    pub fn work_limit(self, work: u64) -> Builder {
        Builder { work_limit: Some(work), ..self }
    }

    /// Whether Oz code is denied files, processes, sockets and the environment. By default it is.
    pub fn sandbox(mut self, sandbox: bool) -> Builder {
        self.host.sandbox = sandbox;
        self
    }

    /// Which Mozart the library follows where the two differ. By default, files hold UTF-8.
    pub fn mozart(mut self, mozart: crate::Mozart) -> Builder {
        self.host.mozart = mozart;
        self
    }

    /// Which procedures are compiled to machine code. By default, those in which a program spends enough time.
    pub fn native(mut self, native: crate::NativeCode) -> Builder {
        self.options.native = native;
        self
    }

    /// Runs threads in another of the orders that Oz allows, always the same for one seed. Timers then go by a simulated
    /// clock, and nothing is compiled to machine code.
    pub fn seed(mut self, seed: u64) -> Builder {
        self.options.seed = Some(seed);
        self
    }

    /// What `Application.getArgs` parses.
    pub fn arguments(mut self, arguments: impl IntoIterator<Item = String>) -> Builder {
        self.host.arguments = arguments.into_iter().collect();
        self
    }

    /// Where standard output goes.
    pub fn output(mut self, output: impl Write + 'static) -> Builder {
        self.host.output = Box::new(output);
        self
    }

    /// Where standard error goes, and with it the exceptions of threads that no operation was waiting for.
    pub fn errors(mut self, errors: impl Write + 'static) -> Builder {
        self.host.errors = Box::new(errors);
        self
    }

    /// Keeps standard output and standard error for [`Machine::take_output`], up to the limit on memory as it is now.
    pub fn capture_output(self) -> Builder {
        let captured = Captured(self.captured.0.clone(), self.options.max_memory);
        self.output(captured.clone()).errors(captured)
    }

    /// Makes the machine.
    pub fn build(self) -> Machine {
        let mut core = Core::new(self.options, situ_stdlib::lookup);
        *core.extension::<Host>() = self.host;
        let (work_limit, captured, wakers) = (self.work_limit, self.captured, crossbeam_channel::bounded(1));
        Machine { core, work_limit, captured, wakers, links: Vec::new(), globals: BTreeMap::new(), entries: 0 }
    }
}

/// Stops a machine from any thread.
#[derive(Clone, Debug)]
pub struct Interrupter {
    interrupt: Interrupt,
    /// Wakes a machine that sleeps.
    waker: Sender<()>,
}

impl Interrupter {
    /// Makes the operation that is running the machine, or else the next, end with [`ErrorKind::Interrupted`].
    pub fn interrupt(&self) {
        self.interrupt.raise();
        _ = self.waker.try_send(());
    }
}

/// How far [`Machine::run_for`] has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// Some thread can still run.
    Busy,
    /// No thread can run until a timer goes off, input arrives, or a channel is ready.
    Waiting,
    /// Nothing more will happen unless the host makes it.
    Idle,
}

/// A store with its spaces and threads. Threads run only during the operations that say so.
///
/// An operation that reaches a limit or is interrupted ends its own thread, and the machine can be used again. The
/// threads that it has spawned live on.
pub struct Machine {
    pub(super) core: Core,
    pub(super) work_limit: Option<u64>,
    captured: Captured,
    pub(super) wakers: (Sender<()>, Receiver<()>),
    pub(super) links: Vec<Box<dyn Link>>,
    /// The variables that source text sees.
    pub(super) globals: BTreeMap<String, Value>,
    /// How many texts have been compiled.
    pub(super) entries: usize,
}

impl Default for Machine {
    fn default() -> Machine {
        Machine::builder().build()
    }
}

impl Machine {
    /// A sandboxed machine that prints to standard output.
    pub fn new() -> Machine {
        Machine::default()
    }

    /// Starts to set up a machine.
    pub fn builder() -> Builder {
        Builder { options: Options::default(), host: Host::default(), work_limit: None, captured: Captured::default() }
    }

    /// The store at the top level.
    pub fn store(&mut self) -> Store<'_> {
        Store::new(&mut self.core, SpaceId::ROOT, false)
    }

    /// Something to stop this machine with.
    pub fn interrupter(&self) -> Interrupter {
        Interrupter { interrupt: self.core.interrupt().clone(), waker: self.wakers.0.clone() }
    }

    /// What has been [captured](Builder::capture_output) since the last call.
    pub fn take_output(&mut self) -> String {
        String::from_utf8_lossy(&self.captured.0.take()).into()
    }

    /// Runs until no thread can run, no timer or input is awaited, and every channel that feeds a port is closed.
    pub fn run(&mut self) -> Result<()> {
        self.drive(Manner::Patient, None, |_| false).map(drop)
    }

    /// Runs for about so much work, and never sleeps.
    pub fn run_for(&mut self, work: u64) -> Result<Progress> {
        self.drive(Manner::Bounded(work), None, |_| false)
    }

    /// Converts a value of the top level, and runs the machine while a part that is needed is unbound.
    pub fn read<T: DeserializeOwned>(&mut self, value: &Value) -> Result<T> {
        loop {
            let mut store = Store::new(&mut self.core, SpaceId::ROOT, true);
            let error = match store.read(value) {
                Err(error) if error.kind() == ErrorKind::Unbound => error,
                done => return done.inspect_err(|_| _ = self.core.take_pause()),
            };
            let Some(awaited) = self.core.forget_waits() else { return Err(error) };
            // A list that is read at all is read to its end, so its cells are awaited without starting afresh for each.
            let mut rest = Some(self.core.hold(awaited));
            let is_bound = |core: &mut Core| {
                let start = rest.take().map_or(Word::NIL, |rest| core.release(rest));
                let tails = std::iter::successors(Some(core.resolve(start)), |&cell| {
                    cell.is_cons().then(|| core.resolve(core.fields(cell)[1]))
                });
                let end = tails.take(core.memory_used()).last().filter(|end| end.is_var());
                rest = end.inspect(|&var| core.need(var)).map(|var| core.hold(var));
                rest.is_none()
            };
            let outcome = self.drive(Manner::Patient, None, is_bound);
            let is_stuck = rest.map(|rest| self.core.release(rest)).is_some();
            if outcome.map(|_| is_stuck)? {
                return Err(Error::new(
                    ErrorKind::Blocked,
                    "a part of this value is unbound, and nothing is left that could bind it",
                ));
            }
        }
    }

    pub(super) fn flush(&mut self) {
        situ_stdlib::host::poll_browser(&mut self.core);
        self.core.extension::<Host>().flush();
    }

    /// Prints the browsed values that are not yet complete, as they stand.
    pub fn flush_browser(&mut self) {
        situ_stdlib::host::flush_browser(&mut self.core, PrintLimits { depth: None, ..report::GLIMPSE });
        self.flush();
    }
}
