//! All that a run has got from outside, in order.
//!
//! A machine that plays a tape does not call the builtins that reach the world, but takes their answers from it. Its timers
//! and descriptors signal when the tape says so. On both sides, news comes in only between two turns, which are counted.

use super::keepsake::{Keepsake, Sources};
use crate::scheduler::{Signal, Ticket};
use crate::vm::Handling;
use crate::{Aspect, Builtin, Effect, Machine, Outcome, Pause, Stop, Value};
use rustc_hash::FxHashMap;
use std::any::Any;
use std::cell::{Ref, RefCell};
use std::rc::Rc;

/// A tape that would take more than this is given up.
const MAX_BYTES: usize = 256 << 20;

/// A recording. A clone is the same one.
#[derive(Clone, Default)]
pub struct Tape(Rc<RefCell<Reel>>);

#[derive(Default)]
struct Reel {
    entries: Vec<Rc<Entry>>,
    bytes: usize,
    flaw: Option<String>,
}

/// A time between two turns.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Turn {
    begun: u64,
    /// Whether the machine has been idle since the last, and how many threads it has had. Its host may have started one.
    was_idle: bool,
    threads: u64,
}

enum Entry {
    Signalled(Turn, Vec<Signal>),
    /// The path of a procedure of the library, and its argument.
    Posted(Turn, &'static str, Keepsake),
    /// A builtin has set up so many signals, given some, and ended.
    Answer {
        name: &'static str,
        awaited: u64,
        signalled: Vec<Signal>,
        ending: Ending,
    },
    Fact(Box<dyn Any>),
}

enum Ending {
    Returned(Keepsake),
    Raised(Keepsake),
    Refused((&'static str, Option<usize>), Keepsake),
    /// For the values of these variables.
    Waited(Vec<Keepsake>),
}

/// A machine's end of a tape.
pub struct Deck {
    tape: Tape,
    /// The next entry, if it plays.
    position: Option<usize>,
    turns_begun: u64,
    was_idle: bool,
    posted: Vec<(&'static str, Keepsake)>,
    /// The code of each builtin that now goes through [`taped_call`].
    originals: FxHashMap<usize, Handling>,
}

impl Tape {
    /// For a machine that adds to it.
    pub fn recorder(&self) -> Deck {
        Deck {
            tape: self.clone(),
            position: None,
            turns_begun: 0,
            was_idle: false,
            posted: Vec::new(),
            originals: FxHashMap::default(),
        }
    }

    /// For a machine that repeats the run, as far as that has got.
    pub fn player(&self) -> Deck {
        Deck { position: Some(0), ..self.recorder() }
    }

    /// Why the run cannot be repeated, if it cannot.
    pub fn flaw(&self) -> Option<Ref<'_, String>> {
        Ref::filter_map(self.0.borrow(), |reel| reel.flaw.as_ref()).ok()
    }

    /// Gives it up, for the first such reason.
    pub fn spoil(&self, flaw: String) {
        let reel = &mut *self.0.borrow_mut();
        (reel.entries, reel.flaw) = (Vec::new(), reel.flaw.take().or(Some(flaw)));
    }

    fn add(&self, entry: Entry, bytes: usize) {
        let mut reel = self.0.borrow_mut();
        if reel.flaw.is_none() {
            reel.entries.push(Rc::new(entry));
            reel.bytes += 2 * size_of::<Entry>() + bytes;
            if reel.bytes > MAX_BYTES {
                drop(reel);
                self.spoil(format!("its input and its times have taken more than {} MiB to record", MAX_BYTES >> 20));
            }
        }
    }
}

impl Deck {
    /// Takes the next entry, if it is one that is wanted.
    fn next_if(&mut self, is_wanted: impl FnOnce(&Entry) -> bool) -> Option<Rc<Entry>> {
        let position = self.position.as_mut()?;
        let entry = self.tape.0.borrow().entries.get(*position).filter(|entry| is_wanted(entry))?.clone();
        *position += 1;
        Some(entry)
    }
}

/// Stands in for each builtin that reaches the world.
fn taped_call(machine: &mut Machine, first: usize) -> Outcome<Value> {
    let builtin = machine.builtin_ahead().expect("a debugged machine calls builtins only from instructions");
    let (Builtin { name, signature: (inputs, _), .. }, deck) = (machine.builtins[builtin], &machine.debugging().deck);
    let (call, tape) = (deck.originals[&builtin], deck.tape.clone());
    let values = machine.stack[first..][..inputs as usize].to_vec();
    if machine.is_replaying() {
        return machine.replay_call(name, values).unwrap_or_else(|| Err(machine.derail()));
    }
    if machine.effects[builtin] == Effect::Unrepeatable {
        tape.spoil(format!("it has called `{name}`, which works with other cores"));
    }
    let (top, signals) = (machine.heap.top(), machine.signals_made());
    let outcome = call(machine, first);
    let (awaited, signalled) = (machine.signals_since(signals), machine.take_signalled());
    if tape.flaw().is_none() {
        let count = awaited.len() as u64;
        match machine.ending_of(outcome, &Sources { values: [values, awaited].concat(), top }) {
            Some((ending, bytes)) => tape.add(Entry::Answer { name, awaited: count, signalled, ending }, bytes),
            None => tape.spoil(format!("what `{name}` gave could not be recorded")),
        }
    }
    outcome
}

impl Machine {
    /// Whether it plays a tape.
    #[inline]
    pub fn is_replaying(&self) -> bool {
        self.debugging.as_ref().is_some_and(|debugging| debugging.deck.position.is_some())
    }

    /// Whether it plays a tape that has not run out.
    pub(crate) fn has_tape_ahead(&self) -> bool {
        let deck = self.debugging.as_ref().map(|debugging| &debugging.deck);
        deck.is_some_and(|deck| deck.position.is_some_and(|position| position < deck.tape.0.borrow().entries.len()))
    }

    /// Has the last builtin that was added go through the tape, if there is one and it must.
    pub(crate) fn tape_last_builtin(&mut self) {
        let index = self.builtins.len() - 1;
        if let (Some(debugging), Effect::Worldly | Effect::Unrepeatable) = (&mut self.debugging, self.effects[index]) {
            debugging.deck.originals.insert(index, std::mem::replace(&mut self.builtins[index].call, taped_call));
        }
    }

    /// Finds something out or does something outside the machine, unless a tape has what came of that. `find` also says how
    /// many bytes its result owns. For a builtin that does more, and so cannot be left out of a replay.
    pub fn recall<T: Any + Clone>(&mut self, find: impl FnOnce(&mut Machine) -> (T, usize)) -> Outcome<T> {
        if self.is_replaying() {
            let entry = self.debugging().deck.next_if(|_| true);
            let fact = if let Some(Entry::Fact(fact)) = entry.as_deref() { fact.downcast_ref().cloned() } else { None };
            return fact.ok_or_else(|| self.derail());
        }
        let (fact, bytes) = find(self);
        self.debugging.iter().for_each(|debugging| debugging.deck.tape.add(Entry::Fact(Box::new(fact.clone())), bytes));
        Ok(fact)
    }

    /// Starts a thread for the host, which calls a procedure of the library with new data from outside.
    pub fn post(&mut self, path: &'static str, data: Value) {
        match self.is_debugged().then(|| Keepsake::of(self, data, &Sources::default())).flatten() {
            Some(data) => self.debugging().deck.posted.push((path, data)),
            None => self.start_posted(path, data),
        }
    }

    fn start_posted(&mut self, path: &str, data: Value) {
        let procedure = (self.library)(self, path);
        self.spawn(procedure, &[data]);
    }

    /// Ends a replay that does not go as the run went.
    fn derail(&mut self) -> Stop {
        self.debugging().deck.tape.spoil("a replay has gone another way".into());
        self.stop_with(Pause::Exit(1))
    }

    fn ending_of(&mut self, outcome: Outcome<Value>, sources: &Sources) -> Option<(Ending, usize)> {
        let (expected, waits, mut bytes) = ((self.raising.expected, self.raising.argument), self.waits.clone(), 0);
        let mut keep = |value| Keepsake::of(self, value, sources).inspect(|keepsake| bytes += keepsake.bytes());
        let ending = match outcome {
            Ok(value) => Ending::Returned(keep(value)?),
            Err(Stop::Raise(exception)) => Ending::Raised(keep(exception)?),
            Err(Stop::Type(culprit)) => Ending::Refused(expected, keep(culprit)?),
            Err(Stop::Wait) => Ending::Waited(waits.iter().map(|wait| keep(wait.var)).collect::<Option<_>>()?),
            Err(_) => return None,
        };
        Some((ending, bytes))
    }

    fn replay_call(&mut self, called: &str, mut sources: Vec<Value>) -> Option<Outcome<Value>> {
        let entry =
            self.debugging().deck.next_if(|entry| matches!(entry, Entry::Answer { name, .. } if *name == called))?;
        let Entry::Answer { awaited, signalled, ending, .. } = &*entry else { return None };
        sources.extend((0..*awaited).map(|_| self.alarm(Default::default())));
        signalled.iter().for_each(|&signal| self.replay_signal(signal));
        Some(match ending {
            Ending::Returned(value) => Ok(value.make(self, &sources)?),
            Ending::Raised(exception) => Err(Stop::Raise(exception.make(self, &sources)?)),
            Ending::Refused((expected, argument), culprit) => {
                let stop = culprit.make(self, &sources).map(|it| self.expected(expected, it))?;
                self.raising.argument = *argument;
                Err(stop)
            }
            Ending::Waited(vars) => {
                for var in vars {
                    let var = var.make(self, &sources).filter(|var| var.is_var())?;
                    self.wait_for(var, Aspect::Value);
                }
                Err(Stop::Wait)
            }
        })
    }

    /// Lets the news in, and has `pick` say whose turn it is.
    pub(crate) fn next_taped(&mut self, pick: fn(&mut Machine) -> Option<Ticket>) -> Option<Ticket> {
        let was_idle = self.debugging().deck.was_idle;
        // In a replay, news that the run had to wait for is there at once.
        let tries = 1 + usize::from(self.is_replaying());
        let ticket = (0..tries).find_map(|_| {
            let (threads, deck) = (self.thread_counts().1, &self.debugging().deck);
            let now = Turn { begun: deck.turns_begun, was_idle: deck.was_idle, threads };
            if self.is_replaying() {
                self.replay_news(now)
            } else {
                self.record_news(now)
            }
            let (ticket, deck) = (pick(self), &mut self.debugging().deck);
            (deck.turns_begun, deck.was_idle) = (now.begun + u64::from(ticket.is_some()), ticket.is_none());
            ticket
        });
        if ticket.is_none() && was_idle && self.has_tape_ahead() {
            self.derail();
        }
        ticket
    }

    fn record_news(&mut self, now: Turn) {
        self.signal_what_is_due();
        let (signals, deck) = (self.take_signalled(), &mut self.debugging().deck);
        let (tape, posted) = (deck.tape.clone(), std::mem::take(&mut deck.posted));
        if !signals.is_empty() {
            let bytes = size_of_val(&signals[..]);
            tape.add(Entry::Signalled(now, signals), bytes);
        }
        for (path, keepsake) in posted {
            keepsake.make(self, &[]).into_iter().for_each(|data| self.start_posted(path, data));
            let bytes = keepsake.bytes();
            tape.add(Entry::Posted(now, path, keepsake), bytes);
        }
    }

    fn replay_news(&mut self, now: Turn) {
        let is_due =
            |entry: &Entry| matches!(entry, Entry::Signalled(turn, _) | Entry::Posted(turn, ..) if *turn == now);
        while let Some(entry) = self.debugging().deck.next_if(is_due) {
            match &*entry {
                Entry::Signalled(_, signals) => signals.iter().for_each(|&signal| self.replay_signal(signal)),
                Entry::Posted(_, path, data) => {
                    data.make(self, &[]).into_iter().for_each(|it| self.start_posted(path, it))
                }
                _ => {}
            }
        }
    }
}
