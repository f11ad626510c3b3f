//! Which places in the code have touched the same thing, one right after the other and from different threads. It has no
//! say in the schedule.

use crate::heap::WeakMap;
use crate::{Frame, ThreadId, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// The most things and pairs that it keeps track of, and the most readers of each thing.
const MAX_THINGS: usize = 1 << 12;
const MAX_READERS: usize = 4;

/// What a step does to something that threads share.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Touch {
    Reads,
    Writes,
    Locks,
    Unlocks,
    Sends,
    /// It tests whether a variable is bound.
    Inspects,
    Binds,
    /// It prints, or does anything else outside the store.
    Acts,
}

/// Two steps of different threads whose order matters, in the order that they came in.
pub type Conflict = [(Touch, Frame); 2];

type Step = (Touch, u32);

#[derive(Default)]
pub(crate) struct History {
    writer: Option<(ThreadId, Step)>,
    /// Those since.
    readers: SmallVec<[(ThreadId, Step); MAX_READERS]>,
}

pub(crate) struct Conflicts {
    /// By a thing in the heap, and a key if it has parts. All else is one thing.
    pub things: WeakMap<FxHashMap<Value, History>>,
    world: History,
    /// How many histories have been begun since all were last dropped.
    begun: usize,
    pub pairs: FxHashSet<[Step; 2]>,
}

impl Conflicts {
    pub fn new() -> Conflicts {
        Conflicts { things: WeakMap::new(), world: History::default(), begun: 0, pairs: FxHashSet::default() }
    }

    pub fn note(&mut self, thing: Option<(Value, Value)>, thread: ThreadId, step: Step) {
        if self.begun >= MAX_THINGS {
            (self.things, self.begun) = (WeakMap::new(), 0);
        }
        let begin = || {
            self.begun += 1;
            History::default()
        };
        let history = match thing {
            Some((thing, key)) => {
                self.things.get_or_insert_with(thing, FxHashMap::default).entry(key).or_insert_with(begin)
            }
            None => &mut self.world,
        };
        let is_read = matches!(step.0, Touch::Reads | Touch::Inspects);
        let earlier = history.writer.iter().chain(history.readers.iter().filter(|_| !is_read));
        if self.pairs.len() < MAX_THINGS {
            self.pairs.extend(earlier.filter(|(other, _)| *other != thread).map(|&(_, before)| [before, step]));
        }
        if !is_read {
            *history = History { writer: Some((thread, step)), ..History::default() };
        } else if history.readers.len() < MAX_READERS && !history.readers.contains(&(thread, step)) {
            history.readers.push((thread, step));
        }
    }
}
