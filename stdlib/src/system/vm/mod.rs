//! `VM`: machines on other OS threads, which share nothing and copy what they send.

mod child;
mod family;
mod inbox;
pub(super) mod map;

use super::pickle;
use crate::arguments::{Det, Port};
use crate::{host, lookup};
use child::Heritage;
use family::{FIRST, Family, Id, Letter};
use inbox::Inbox;
use rustc_hash::FxHashMap;
use situ_runtime::{
    Argument, Builtin, Handle, Interest, Interrupt, Kind, Machine, Outcome, Pause, Pollable, SpaceId, Stop, Value,
    builtins,
};
use std::rc::Rc;
use std::sync::Arc;

const STACK_BYTES: usize = 8 << 20;

pub(super) const BUILTINS: &[Builtin] = builtins! {
    // `{VM.ncores ?Count}`: how many cores this process can use.
    "VM.ncores" => |_: &mut Machine| cores(),
    // `{VM.current ?Id}`: the number of this VM. The first is 1.
    "VM.current" => |machine: &mut Machine| with_inbox(machine, |_, inbox| inbox.id),
    // `{VM.list ?Ids}`: the VMs that are alive.
    "VM.list" => |machine: &mut Machine| with_inbox(machine, |_, inbox| inbox.family.alive()),
    // `{VM.getStream ?Stream}`: all that is sent to this VM; from the second call on, all that is yet to come.
    "VM.getStream" => |machine: &mut Machine| with_inbox(machine, |machine, inbox| inbox.stream(machine)),
    // `{VM.closeStream}`: ends that stream, so that this VM can end.
    "VM.closeStream" => |machine: &mut Machine| with_inbox(machine, |machine, inbox| inbox.close(machine)),
    "VM.new" => new,
    "VM.getPort" => get_port,
    "VM.identForPort" => ident_for_port,
    "VM.kill" => kill,
    "VM.monitor" => monitor,
    "Native.fetchMail" => fetch_mail,
};

/// A machine's place in its family, once it has one.
#[derive(Default)]
struct Membership {
    inbox: Option<Inbox>,
    ports: FxHashMap<Id, Rc<Handle>>,
    /// Only the first VM has one.
    bell: Option<Bell>,
    /// Whether it works for `VM.map`. It then starts no others, so that their number stays bounded.
    is_mapping: bool,
    /// Shared with its own workers for `VM.map`, for as long as it has any.
    workers: Arc<()>,
}

struct Bell {
    family: Arc<Family>,
    socket: Rc<Pollable>,
    /// Whether a thread is fetching the mail.
    is_attended: bool,
}

/// The others do not outlive the first.
impl Drop for Bell {
    fn drop(&mut self) {
        self.family.alive().into_iter().for_each(|id| self.family.leave(id, "kill"));
    }
}

fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

fn cannot_start(machine: &mut Machine, reason: &str) -> Stop {
    let reason = machine.string(reason);
    machine.error("vm", "cannotStart", &[reason])
}

/// `error(vm(What))`, as Mozart 2 raises it.
fn refuse(machine: &mut Machine, what: &str) -> Stop {
    machine.error("vm", what, &[])
}

/// A machine that is in no family founds one.
fn with_inbox<T>(machine: &mut Machine, action: impl FnOnce(&mut Machine, &mut Inbox) -> T) -> Outcome<T> {
    host::at_top_level(machine)?;
    let mut inbox = machine.extension::<Membership>().inbox.take().map_or_else(|| found(machine), Ok)?;
    let result = action(machine, &mut inbox);
    machine.extension::<Membership>().inbox = Some(inbox);
    Ok(result)
}

fn found(machine: &mut Machine) -> Outcome<Inbox> {
    let (ours, theirs) = crate::platform::socket_pair().map_err(|error| cannot_start(machine, &error.to_string()))?;
    let family = Arc::new(Family::new(machine.max_memory(), theirs));
    let seat = family.join(None, Interrupt::default()).ok_or_else(|| cannot_start(machine, "there is no room"))?;
    let bell = Bell { family: family.clone(), socket: Rc::new(ours), is_attended: false };
    machine.extension::<Membership>().bell = Some(bell);
    Ok(Inbox::new(machine, family, seat))
}

/// For whatever may lead to mail. The first VM has a thread that fetches it, for as long as any can come.
fn expect_mail(machine: &mut Machine) -> Outcome<(Arc<Family>, Id)> {
    let membership = with_inbox(machine, |_, inbox| (inbox.family.clone(), inbox.id))?;
    if machine
        .extension::<Membership>()
        .bell
        .as_mut()
        .is_some_and(|bell| !std::mem::replace(&mut bell.is_attended, true))
    {
        let attend = lookup(machine, "Mail.attend");
        machine.spawn(attend, &[]);
    }
    Ok(membership)
}

/// Whether another VM has started this one.
pub(super) fn is_child(machine: &mut Machine) -> bool {
    machine.extension::<Membership>().inbox.as_ref().is_some_and(|inbox| inbox.id != family::FIRST)
}

/// `{Native.fetchMail ?Next}`: `wait(Signal)` until there is more, `need(End)` until that is needed, or `quiet`.
fn fetch_mail(machine: &mut Machine) -> Outcome<Value> {
    let congested = with_inbox(machine, |machine, inbox| inbox.deliver(machine).map(|_| inbox.congested(machine)))??;
    if let Some(end) = congested {
        return Ok(machine.tagged("need", &[end]));
    }
    let Some(bell) = &mut machine.extension::<Membership>().bell else { return Ok(machine.atom("quiet")) };
    let ((has_mail, may_come), descriptor) = (bell.family.listen(&bell.socket), bell.socket.clone());
    bell.is_attended = has_mail || may_come;
    let signal = match (has_mail, may_come) {
        (true, _) => Value::UNIT,
        (false, true) => machine.when_ready(&descriptor, Interest::Read),
        (false, false) => return Ok(machine.atom("quiet")),
    };
    machine.yield_now();
    Ok(machine.tagged("wait", &[signal]))
}

/// The number of a VM that is alive, or has been.
struct Ident(Id);

impl Argument for Ident {
    fn take(machine: &mut Machine, value: Value) -> Outcome<Ident> {
        let id = i64::take(machine, value)?;
        if with_inbox(machine, |_, inbox| inbox.family.has_had(id))? {
            Ok(Ident(id))
        } else {
            Err(refuse(machine, "invalidVMIdent"))
        }
    }
}

/// `{VM.new Functor ?Id}`: starts a VM that applies a copy of a functor, or that at a URL, and monitors it.
fn new(machine: &mut Machine, Det(program): Det) -> Outcome<Id> {
    if machine.extension::<Membership>().is_mapping {
        return Err(cannot_start(machine, "this one works for `VM.map`"));
    }
    let functor = if machine.is_entity(program, Kind::Chunk) {
        program
    } else {
        machine.text(program).map(|url| machine.atom(&url))?
    };
    let (functor, heritage, interrupt) = (pickle::copy(machine, functor)?, Heritage::of(machine), Interrupt::default());
    let (family, parent) = expect_mail(machine)?;
    let seat =
        family.join(Some(parent), interrupt.clone()).ok_or_else(|| cannot_start(machine, "too many are alive"))?;
    let (id, own) = (seat.0, family.clone());
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
    thread.spawn(move || child::live(heritage, interrupt, own, seat, &functor)).map(|_| id).map_err(|error| {
        family.leave(id, "unknown");
        cannot_start(machine, &error.to_string())
    })
}

/// `{VM.getPort Id ?Port}`: a port that copies what it is sent to a VM's stream.
/// In place of the end of a stream, it has the VM's number.
fn get_port(machine: &mut Machine, Ident(id): Ident) -> Value {
    if let Some(port) = machine.extension::<Membership>().ports.get(&id).cloned() {
        return machine.held(&port);
    }
    let port = machine.within(SpaceId::ROOT, |machine| machine.entity(Kind::Port, &[Value::small(id)]));
    let handle = Rc::new(machine.hold(port));
    machine.extension::<Membership>().ports.insert(id, handle);
    port
}

/// The VM that a port leads to, if it leads to one.
#[inline]
pub(crate) fn addressee(machine: &Machine, port: Value) -> Option<Id> {
    machine.slot(port, 0).as_small()
}

/// `{VM.identForPort Port ?Id}`: the VM that a port leads to.
fn ident_for_port(machine: &mut Machine, Port(port): Port) -> Outcome<Id> {
    addressee(machine, port).ok_or_else(|| machine.expected("Port of a VM", port))
}

#[cold]
pub(crate) fn send(machine: &mut Machine, addressee: Id, message: Value) -> Outcome<()> {
    let (letter, (family, sender)) = (Letter::Message(pickle::copy(machine, message)?), expect_mail(machine)?);
    if family.post(sender, addressee, letter) { Ok(()) } else { Err(machine.out_of_memory()) }
}

/// `{VM.kill Id}`: ends a VM at once. Ending the first ends the program.
fn kill(machine: &mut Machine, Ident(id): Ident) -> Outcome<()> {
    let (family, own) = expect_mail(machine)?;
    match id {
        _ if id == own => return Err(machine.stop_with(Pause::Exit(0))),
        FIRST => _ = family.post(own, FIRST, Letter::Kill),
        _ => family.leave(id, "kill"),
    }
    Ok(())
}

/// `{VM.monitor Id}`: has this VM's stream get `terminated(Id reason:Why)` when another ends.
fn monitor(machine: &mut Machine, Ident(id): Ident) -> Outcome<()> {
    let (family, own) = expect_mail(machine)?;
    if id == own {
        return Err(refuse(machine, "cannotMonitorItself"));
    }
    family.monitor(own, id);
    Ok(())
}
