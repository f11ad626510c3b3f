//! What the VMs of one program share: who is alive, and their mail.
//!
//! The first VM is the host's machine, and learns of mail by a socket. Any other is *idle* while it waits for mail and
//! for nothing else. When all of those are, nothing more can reach the first.

use crate::platform;
use crossbeam_channel::{Receiver, Sender};
use parking_lot::Mutex;
use situ_runtime::{Interrupt, Pollable};
use std::collections::{BTreeMap, BTreeSet};

pub(super) type Id = i64;

pub(super) const FIRST: Id = 1;
/// The most that are alive at once.
const MAX_MEMBERS: usize = 64;
/// What a letter takes besides its bytes.
const ENVELOPE: usize = 64;

pub(super) enum Letter {
    /// A pickle.
    Message(Vec<u8>),
    Terminated(Id, &'static str),
    /// For the first VM's standard output, and its standard error.
    Output(Vec<u8>),
    Errors(Vec<u8>),
    Kill,
}

impl Letter {
    pub fn bytes(&self) -> usize {
        match self {
            Letter::Message(bytes) | Letter::Output(bytes) | Letter::Errors(bytes) => ENVELOPE + bytes.len(),
            Letter::Terminated(..) | Letter::Kill => ENVELOPE,
        }
    }
}

struct Member {
    mailbox: Sender<Letter>,
    /// The bytes of its letters that wait, and of its machine.
    queued: usize,
    memory: usize,
    interrupt: Interrupt,
    monitors: BTreeSet<Id>,
    is_idle: bool,
}

struct Members {
    alive: BTreeMap<Id, Member>,
    last: Id,
    /// The end of the socket that is written, and whether a byte is in it.
    bell: Pollable,
    is_ringing: bool,
}

pub(super) struct Family {
    members: Mutex<Members>,
    max_memory: usize,
}

impl Members {
    fn post(&mut self, addressee: Id, letter: Letter) {
        let Some(member) = self.alive.get_mut(&addressee) else { return };
        (member.queued, member.is_idle) = (member.queued + letter.bytes(), false);
        _ = member.mailbox.send(letter);
        if addressee == FIRST {
            self.ring();
        }
    }

    fn ring(&mut self) {
        self.is_ringing = self.is_ringing || platform::write(&self.bell, &[0]).is_ok();
    }

    fn are_others_idle(&self) -> bool {
        self.alive.range(FIRST + 1..).all(|(_, member)| member.is_idle)
    }
}

impl Family {
    pub fn new(max_memory: usize, bell: Pollable) -> Family {
        Family { members: Mutex::new(Members { alive: BTreeMap::new(), last: 0, bell, is_ringing: false }), max_memory }
    }

    /// There is no room for one more if that gives nothing.
    pub fn join(&self, parent: Option<Id>, interrupt: Interrupt) -> Option<(Id, Receiver<Letter>)> {
        let (mut members, (mailbox, letters)) = (self.members.lock(), crossbeam_channel::unbounded());
        (members.alive.len() < MAX_MEMBERS).then_some(())?;
        members.last += 1;
        let (id, monitors) = (members.last, BTreeSet::from_iter(parent));
        members.alive.insert(id, Member { mailbox, queued: 0, memory: 0, interrupt, monitors, is_idle: false });
        Some((id, letters))
    }

    /// Tells its monitors, unless it has left before.
    pub fn leave(&self, id: Id, reason: &'static str) {
        let mut members = self.members.lock();
        let Some(member) = members.alive.remove(&id) else { return };
        member.interrupt.raise();
        member.monitors.into_iter().for_each(|monitor| members.post(monitor, Letter::Terminated(id, reason)));
        members.ring();
    }

    pub fn has_had(&self, id: Id) -> bool {
        (FIRST..=self.members.lock().last).contains(&id)
    }

    pub fn alive(&self) -> Vec<Id> {
        self.members.lock().alive.keys().copied().collect()
    }

    pub fn monitor(&self, monitor: Id, id: Id) {
        let mut members = self.members.lock();
        match members.alive.get_mut(&id) {
            Some(member) => _ = member.monitors.insert(monitor),
            None => members.post(monitor, Letter::Terminated(id, "unknown")),
        }
    }

    /// Tells whether there was room for it among all letters that wait. One between VMs that are not both alive is dropped.
    pub fn post(&self, sender: Id, addressee: Id, letter: Letter) -> bool {
        let mut members = self.members.lock();
        let has_room =
            members.alive.values().map(|member| member.queued).sum::<usize>() + letter.bytes() <= self.max_memory;
        if has_room && members.alive.contains_key(&sender) {
            members.post(addressee, letter);
        }
        has_room
    }

    /// A member has taken so many bytes of letters, and its machine has so many. Gives the most that this may have: what
    /// the others leave, or else an even share.
    pub fn settle(&self, id: Id, taken: usize, memory: usize) -> usize {
        let mut members = self.members.lock();
        members.alive.get_mut(&id).into_iter().for_each(|own| (own.queued, own.memory) = (own.queued - taken, memory));
        let others: usize = members.alive.iter().filter(|&(&other, _)| other != id).map(|(_, it)| it.memory).sum();
        self.max_memory.saturating_sub(others).max(self.max_memory / members.alive.len().max(1))
    }

    /// Takes a member to be idle, unless it has mail that it would take.
    pub fn rest(&self, id: Id, takes_mail: bool) {
        let mut members = self.members.lock();
        members.alive.get_mut(&id).into_iter().for_each(|own| own.is_idle = !takes_mail || own.queued == 0);
        if members.are_others_idle() {
            members.ring();
        }
    }

    /// For the first VM: silences the bell, and tells whether any letter waits or may come.
    pub fn listen(&self, bell: &Pollable) -> (bool, bool) {
        let mut members = self.members.lock();
        if std::mem::take(&mut members.is_ringing) {
            _ = platform::read(bell, &mut [0]);
        }
        (members.alive.get(&FIRST).is_some_and(|first| first.queued > 0), !members.are_others_idle())
    }
}
