//! A machine on an OS thread of its own, and how it comes to its end.

use super::super::descriptors::Census;
use super::super::{pickle, property};
use super::family::{FIRST, Family, Id, Letter};
use super::inbox::Inbox;
use super::{Membership, with_inbox};
use crate::host::{Drive, Host, Mishap, Mozart, report};
use crate::lookup;
use crossbeam_channel::{Receiver, Select};
use situ_runtime::{Instant, Interrupt, Machine, Options};
use std::io::{self, LineWriter, Write};
use std::sync::Arc;
use std::time::Duration;

/// The work between two looks at the mail.
pub(super) const STRIDE: u64 = 50_000;
/// How long it sleeps for a timer or for input before it looks at the mail.
const NAP: Duration = Duration::from_millis(1);

/// What a machine passes on to those that it starts.
#[derive(Clone)]
pub(super) struct Heritage {
    options: Options,
    program: String,
    arguments: Vec<String>,
    sandbox: bool,
    mozart: Mozart,
    /// The property `gc.max`.
    memory_wish: usize,
    census: Census,
}

impl Heritage {
    pub fn of(machine: &mut Machine) -> Heritage {
        let memory_wish = property::memory_wish(machine);
        let options = Options {
            max_memory: machine.max_memory().min(memory_wish),
            native: machine.native_code(),
            seed: machine.seed(),
            ..Options::default()
        };
        let census = machine.extension::<Census>().clone();
        let Host { program, arguments, sandbox, mozart, .. } = machine.extension::<Host>();
        Heritage {
            options,
            program: program.clone(),
            arguments: arguments.clone(),
            sandbox: *sandbox,
            mozart: *mozart,
            memory_wish,
            census,
        }
    }

    /// A machine whose standard streams are the first VM's. It writes to them as a member of a family.
    pub fn machine(self, interrupt: Interrupt, family: &Arc<Family>, id: Id) -> Machine {
        let Heritage { options, program, arguments, sandbox, mozart, memory_wish, census } = self;
        let mut machine = Machine::new(Options { interrupt, ..options }, lookup);
        let stream = |letter| Box::new(LineWriter::new(Forwarded { family: family.clone(), id, letter }));
        let (output, errors) = (stream(Letter::Output), stream(Letter::Errors));
        *machine.extension() = Host { program, arguments, sandbox, mozart, output, errors, ..Host::default() };
        *machine.extension() = census;
        property::inherit_memory_wish(&mut machine, memory_wish);
        machine
    }
}

struct Forwarded {
    family: Arc<Family>,
    id: Id,
    letter: fn(Vec<u8>) -> Letter,
}

impl Write for Forwarded {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let has_room = self.family.post(self.id, FIRST, (self.letter)(bytes.to_vec()));
        if has_room { Ok(bytes.len()) } else { Err(io::ErrorKind::OutOfMemory.into()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Leaves the family, even in a panic.
struct Farewell(Arc<Family>, Id, &'static str);

impl Drop for Farewell {
    fn drop(&mut self) {
        self.0.leave(self.1, self.2);
    }
}

/// Applies a pickled functor, and runs until nothing more can happen.
pub(super) fn live(
    heritage: Heritage,
    interrupt: Interrupt,
    family: Arc<Family>,
    seat: (Id, Receiver<Letter>),
    functor: &[u8],
) {
    let mut farewell = Farewell(family.clone(), seat.0, "exception");
    let mut machine = heritage.machine(interrupt, &family, seat.0);
    let inbox = Inbox::new(&mut machine, family, seat);
    machine.extension::<Membership>().inbox = Some(inbox);
    farewell.2 = match pickle::decode(&mut machine, functor) {
        Ok((_, functor)) => {
            let main = lookup(&mut machine, "Mail.start");
            machine.spawn(main, &[functor]);
            Member(&mut machine).run_out().err().unwrap_or("normal")
        }
        Err(_) => "outOfMemory",
    };
    if ["normal", "kill"].contains(&farewell.2) {
        crate::host::flush_browser(&mut machine, report::GLIMPSE);
    }
    machine.extension::<Host>().flush();
}

/// A VM other than the first. It ends with the reason that its monitors are given.
struct Member<'a>(&'a mut Machine);

impl Drive for Member<'_> {
    type End = &'static str;

    fn machine(&mut self) -> &mut Machine {
        self.0
    }

    fn stride(&self) -> u64 {
        STRIDE
    }

    fn deal_with(&mut self, mishap: Mishap) -> Result<(), &'static str> {
        match mishap {
            Mishap::Uncaught(uncaught) => {
                let diagnostic = report::uncaught(self.0, &uncaught);
                self.0.extension::<Host>().say(&diagnostic);
                if uncaught.at_top_level { Err("exception") } else { Ok(()) }
            }
            Mishap::Exit(_) if self.0.extension::<Host>().output_error.is_some() => Err("outOfMemory"),
            Mishap::Exit(_) | Mishap::Interrupted => Err("kill"),
            Mishap::OutOfMemory => Err("outOfMemory"),
        }
    }

    /// Mail that there is no room for stops the next turn.
    fn attend(&mut self, _: bool) -> Result<bool, &'static str> {
        Ok(!matches!(with_inbox(self.0, |machine, inbox| inbox.deliver(machine)), Ok(Ok(false))))
    }

    fn expects_news(&mut self) -> bool {
        self.0.expects_events() || with_inbox(self.0, |_, inbox| inbox.is_open()) == Ok(true)
    }

    fn sleep(&mut self) -> Result<(), &'static str> {
        crate::host::poll_browser(self.0);
        self.0.extension::<Host>().flush();
        if self.0.expects_events() {
            self.0.await_events(Some(Instant::now() + NAP));
            return Ok(());
        }
        with_inbox(self.0, await_mail).map_err(|_| "exception")
    }
}

fn await_mail(machine: &mut Machine, inbox: &mut Inbox) {
    let takes_mail = inbox.congested(machine).is_none();
    inbox.family.rest(inbox.id, takes_mail);
    if takes_mail {
        // This also returns when it is killed, as its mailbox is then dropped.
        let mut select = Select::new();
        select.recv(&inbox.letters);
        select.ready();
    } else {
        std::thread::sleep(10 * NAP);
    }
}
