//! The state of one machine. Each part's operations are with that part.

use crate::data::{Native, NativeId};
use crate::debug::Debugging;
use crate::heap::{Heap, Pacing, Table, WeakMap};
use crate::scheduler::{Pause, Scheduler, ThreadId};
use crate::search::Excursions;
use crate::space::{SpaceId, Spaces};
use crate::store::{Store, Wait};
use crate::symbols::Symbols;
use crate::trace::Tracer;
use crate::vm::{Code, Cursor, Raising};
use crate::{Builtin, Effect, Interrupt, NativeCode, Stop, Value};
use situ_bytecode::Place;
use slab::Slab;
use smallvec::SmallVec;
use std::any::Any;

/// The most memory that a machine can address.
pub(crate) const MAX_MEMORY: usize = gibibytes(30);

/// With 32-bit addresses, a heap of more than half of one could not be grown.
const fn gibibytes(count: usize) -> usize {
    if usize::BITS < 64 { 1 << 29 } else { count << 30 }
}

/// How a machine is set up.
#[derive(Clone, Debug)]
pub struct Options {
    /// The most bytes that data, stacks and tables may take together.
    pub max_memory: usize,
    /// Forces a collection after this many calls, or after more as the heap grows. For testing the collector.
    pub collect_every: Option<u32>,
    /// Without this, each instruction runs as it was compiled, and by its plain definition. For testing the inner loop.
    pub optimise: bool,
    /// Without this, search clones where it could undo. For testing that.
    pub undo: bool,
    /// Which procedures are compiled to machine code.
    pub native: NativeCode,
    /// Picks one of the schedules that Oz allows, with timers on a simulated clock. Each instruction then runs by its plain
    /// definition, and search clones.
    pub seed: Option<u64>,
    /// The flag that interrupts it.
    pub interrupt: Interrupt,
}

impl Default for Options {
    /// 4 GiB, or 512 MiB with 32-bit addresses, and forced collections only if the environment variable `SITU_COLLECT_EVERY` asks for them. Native
    /// code is as `SITU_NATIVE` says.
    fn default() -> Options {
        let collect_every = std::env::var("SITU_COLLECT_EVERY").ok().and_then(|calls| calls.parse().ok());
        let native = std::env::var("SITU_NATIVE").ok().and_then(|name| name.parse().ok()).unwrap_or_default();
        Options {
            max_memory: gibibytes(4),
            collect_every,
            optimise: true,
            undo: true,
            native,
            seed: None,
            interrupt: Interrupt::default(),
        }
    }
}

/// Gives the value of a module, such as `List`, or of a member, such as `List.map`.
pub type Library = fn(&mut Machine, &str) -> Value;

/// Keeps a value alive and up to date across runs.
#[derive(Debug, PartialEq, Eq)]
pub struct Handle(usize);

/// A store, its spaces and its threads.
pub struct Machine {
    pub(crate) options: Options,
    pub(crate) heap: Heap,
    pub(crate) pacing: Pacing,
    pub(crate) symbols: Symbols,
    pub(crate) natives: Table<NativeId, Native>,
    pub(crate) young_native_bytes: usize,
    pub(crate) handles: Slab<Value>,
    /// What libraries keep outside the heap.
    pub(crate) kept_bytes: usize,
    /// The bytes that the running operation has gone through.
    pub(crate) spent: usize,

    pub(crate) store: Store,
    pub(crate) spaces: Spaces,
    pub(crate) scheduler: Scheduler,
    pub(crate) excursions: Excursions,
    pub(crate) pause: Option<Pause>,

    pub(crate) code: Code,
    #[cfg(feature = "native")]
    pub(crate) tiers: crate::vm::Tiers,
    pub(crate) builtins: Vec<Builtin>,
    /// For each builtin, what it may do.
    pub(crate) effects: Vec<Effect>,
    /// And what other threads could notice of it, if anything. It does that to its first argument.
    pub(crate) touches: Vec<Option<crate::Touch>>,
    pub(crate) library: Library,
    pub(crate) raising: Raising,
    /// The names of the variables that sections have had, and where they were declared.
    pub(crate) declared: WeakMap<(String, Place)>,
    pub(crate) tracer: Option<Box<Tracer>>,
    pub(crate) debugging: Option<Box<Debugging>>,
    extensions: Vec<Box<dyn Any>>,

    // The running thread.
    pub(crate) thread: ThreadId,
    pub(crate) space: SpaceId,
    pub(crate) stack: Vec<Value>,
    pub(crate) cursor: Cursor,
    /// The calls that it may make before the scheduler looks in.
    pub(crate) fuel: u32,
    /// Whether it gives up the rest of its time slice.
    pub(crate) yielding: bool,
    /// What it is about to wait for.
    pub(crate) waits: SmallVec<[Wait; 1]>,
}

impl Machine {
    /// A machine with an empty store and no threads.
    pub fn new(mut options: Options, library: Library) -> Machine {
        options.max_memory = options.max_memory.min(MAX_MEMORY);
        if options.seed.is_some() {
            (options.optimise, options.undo, options.native) = (false, false, NativeCode::Never);
        }
        Machine {
            scheduler: Scheduler::new(options.seed),
            #[cfg(feature = "native")]
            tiers: crate::vm::Tiers::new(options.native),
            options,
            heap: Heap::default(),
            pacing: Pacing::new(),
            symbols: Symbols::new(),
            natives: Table::default(),
            young_native_bytes: 0,
            handles: Slab::new(),
            kept_bytes: 0,
            spent: 0,
            store: Store::default(),
            spaces: Spaces::new(),
            excursions: Excursions::default(),
            pause: None,
            code: Code::new(),
            builtins: Vec::new(),
            effects: Vec::new(),
            touches: Vec::new(),
            library,
            raising: Raising::default(),
            declared: WeakMap::new(),
            tracer: Tracer::if_wanted(),
            debugging: None,
            extensions: Vec::new(),
            thread: ThreadId::default(),
            space: SpaceId::ROOT,
            stack: Vec::new(),
            cursor: Cursor::default(),
            fuel: 0,
            yielding: false,
            waits: SmallVec::new(),
        }
    }

    /// Keeps a value until the handle is [released](Machine::release).
    pub fn hold(&mut self, value: Value) -> Handle {
        Handle(self.handles.insert(value))
    }

    /// The value of one of this machine's handles.
    pub fn held(&self, handle: &Handle) -> Value {
        self.handles[handle.0]
    }

    /// Gives up a handle, and returns its value.
    pub fn release(&mut self, handle: Handle) -> Value {
        self.handles.remove(handle.0)
    }

    /// This machine's one value of a type, for libraries to keep their state in.
    pub fn extension<T: Any + Default>(&mut self) -> &mut T {
        if !self.extensions.iter().any(|extension| extension.is::<T>()) {
            self.extensions.push(Box::<T>::default());
        }
        self.extensions.iter_mut().find_map(|extension| extension.downcast_mut()).expect("it was just added")
    }

    /// Stops the running thread where it is, and makes [`run`](Machine::run) return.
    pub fn stop_with(&mut self, pause: Pause) -> Stop {
        self.pause = Some(pause);
        Stop::Pause
    }

    /// Which procedures it compiles to machine code.
    pub fn native_code(&self) -> NativeCode {
        self.options.native
    }

    /// How many collections there have been.
    pub fn collections(&self) -> u64 {
        self.pacing.collections()
    }
}
