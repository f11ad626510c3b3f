//! One VM's end of its mail: the stream that its letters are put on.

use super::super::{pickle, property};
use super::family::{FIRST, Family, Id, Letter};
use crate::host::Host;
use crossbeam_channel::Receiver;
use situ_runtime::{Handle, Machine, Outcome, Pause, SpaceId, Value};
use std::sync::Arc;

/// The most letters that are put on the stream before threads run again.
const BATCH: usize = 1024;
/// Letters that nobody has waited for may take one part in so many of the limit on memory, and in the heap they take more.
/// The rest stays with the senders' account.
const UNASKED_SHARE: usize = 64;

pub(super) struct Inbox {
    pub family: Arc<Family>,
    pub id: Id,
    pub letters: Receiver<Letter>,
    /// The start of the stream until it is first asked for, and its end until it is closed.
    head: Option<Handle>,
    tail: Option<Handle>,
    unasked: usize,
}

impl Inbox {
    pub fn new(machine: &mut Machine, family: Arc<Family>, (id, letters): (Id, Receiver<Letter>)) -> Inbox {
        let stream = machine.future_in(SpaceId::ROOT);
        Inbox { family, id, letters, head: Some(machine.hold(stream)), tail: Some(machine.hold(stream)), unasked: 0 }
    }

    /// Whether the stream has been asked for, and not closed.
    pub fn is_open(&self) -> bool {
        self.head.is_none() && self.tail.is_some()
    }

    /// All of it the first time, and later what is yet to come.
    pub fn stream(&mut self, machine: &mut Machine) -> Value {
        match self.head.take() {
            Some(head) => machine.release(head),
            None => self.tail.as_ref().map_or(Value::NIL, |tail| machine.held(tail)),
        }
    }

    pub fn close(&mut self, machine: &mut Machine) {
        let tail = self.tail.take().map(|tail| machine.release(tail));
        tail.into_iter().for_each(|tail| machine.bind_future(tail, Value::NIL));
    }

    /// The end of the stream, if no more is put there until a thread needs it.
    pub fn congested(&mut self, machine: &Machine) -> Option<Value> {
        let tail = machine.resolve(machine.held(self.tail.as_ref()?));
        if machine.is_needed(tail) {
            self.unasked = 0;
        }
        (self.unasked > machine.max_memory() / UNASKED_SHARE).then_some(tail)
    }

    /// Takes some of the letters that wait, and tells whether there were any.
    pub fn deliver(&mut self, machine: &mut Machine) -> Outcome<bool> {
        let (mut taken, mut outcome) = (0, Ok(()));
        for _ in 0..BATCH {
            let is_ready = outcome.is_ok() && self.congested(machine).is_none();
            let Some(letter) = is_ready.then(|| self.letters.try_recv().ok()).flatten() else { break };
            taken += letter.bytes();
            outcome = self.open(machine, letter);
        }
        let allowed = self.family.settle(self.id, taken, machine.memory_used());
        if self.id != FIRST {
            let wish = property::memory_wish(machine);
            machine.set_max_memory(allowed.min(wish));
        }
        outcome.map(|()| taken > 0)
    }

    fn open(&mut self, machine: &mut Machine, letter: Letter) -> Outcome<()> {
        let message = match &letter {
            Letter::Output(bytes) => return crate::host::print(machine, bytes),
            Letter::Errors(bytes) => {
                machine.extension::<Host>().complain(bytes);
                return Ok(());
            }
            Letter::Kill => return Err(machine.stop_with(Pause::Exit(0))),
            _ if self.tail.is_none() => return Ok(()),
            Letter::Message(bytes) => pickle::decode(machine, bytes).map_err(|_| machine.out_of_memory())?.1,
            &Letter::Terminated(id, reason) => {
                let (label, key, reason) =
                    (machine.atom("terminated"), machine.feature("reason"), machine.atom(reason));
                let first = situ_runtime::Feature::of(Value::small(1)).map(|first| (first, Value::small(id)));
                machine.record(label, first.into_iter().chain([(key, reason)]).collect())
            }
        };
        let rest = machine.future_in(SpaceId::ROOT);
        let (cell, rest) = (machine.cons(message, rest), machine.hold(rest));
        let end = self.tail.replace(rest).map(|end| machine.release(end));
        end.into_iter().for_each(|end| machine.bind_future(end, cell));
        self.unasked += letter.bytes();
        Ok(())
    }
}
