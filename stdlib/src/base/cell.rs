//! `Cell`, `Port` and `Lock`.

use crate::arguments::{Cell, Lock, Port};
use crate::system::vm;
use situ_runtime::{Builtin, Kind, Machine, Outcome, Reason, Value, builtins};

pub(super) const BUILTINS: &[Builtin] = builtins! {
    // `{Cell.new Content ?Cell}`: a cell that holds a value.
    "Cell.new" => |machine: &mut Machine, content: Value| machine.entity(Kind::Cell, &[content]),
    // `{Cell.access Cell ?Content}`: what a cell holds, as `@Cell`.
    "Cell.access" => |machine: &mut Machine, Cell(cell): Cell| machine.slot(cell, 0),
    // `{Cell.assign Cell Content}`: changes what a cell holds, as `Cell := Content`.
    "Cell.assign" => |machine: &mut Machine, Cell(cell): Cell, content: Value| machine.assign(None, cell, content),
    "Cell.exchange" => exchange,
    "Port.new" => new_port,
    "Port.send" => send,
    "Port.sendRecv" => send_recv,
    // `{Lock.new ?Lock}`: a lock, which the thread that holds it may enter again.
    "Lock.new" => new_lock,
    "Native.holdsLock" => holds_lock,
    // Pickled procedures of the library name this one.
    "Native.joinLock" => join_lock,
    "Native.queueForLock" => queue_for_lock,
    "Native.takeLock" => take_lock,
    "Native.dropLock" => drop_lock,
};

/// The slot of a lock for the thread that holds it, or `unit`.
const HOLDER: usize = 0;
/// The slot of a lock for what its last applicant binds when it is done.
const LAST: usize = 1;

/// `{Cell.exchange Cell ?Old New}`: reads and changes a cell in one step.
fn exchange(machine: &mut Machine, Cell(cell): Cell, old: Value, new: Value) -> Outcome<()> {
    machine.check_local(cell, "cell")?;
    machine.unify(old, machine.slot(cell, 0)).map(|()| machine.set_slot(cell, 0, new))
}

/// `{Port.new ?Stream ?Port}`: a port, and the stream of all that is sent to it.
fn new_port(machine: &mut Machine, stream: Value) -> Outcome<Value> {
    let (port, start) = machine.new_port();
    machine.unify(stream, start).map(|()| port)
}

/// `{Port.sendRecv Port Message ?Answer}`: sends `Message#Answer`; this works from inside a space too.
/// The reply belongs to the port's space, so a space below can ask.
fn send_recv(machine: &mut Machine, port: Port, message: Value) -> Outcome<Value> {
    let home = machine.home_of(port.0);
    let reply = machine.fresh_in(home);
    let pair = machine.tuple(Value::HASH, &[message, reply]);
    send(machine, port, pair).map(|()| reply)
}

/// `{Port.send Port Message}`: adds a message to a port's stream.
fn send(machine: &mut Machine, Port(port): Port, message: Value) -> Outcome<()> {
    if let Some(addressee) = vm::addressee(machine, port) {
        return vm::send(machine, addressee, message);
    }
    let home = machine.home_of(port);
    if home != machine.current_space() {
        machine.check_situated(message, home)?;
    }
    machine.send(port, message);
    Ok(())
}

pub(super) fn new_lock(machine: &mut Machine) -> Value {
    machine.entity(Kind::Lock, &[Value::UNIT, Value::UNIT])
}

fn holds_lock(machine: &mut Machine, Lock(lock): Lock) -> Outcome<bool> {
    machine.check_local(lock, "lock")?;
    Ok(machine.slot(lock, HOLDER) == machine.current_thread().into())
}

/// `{Native.joinLock Lock Done ?Turn}`: `Turn` is the `Done` of the applicant before.
fn join_lock(machine: &mut Machine, Lock(lock): Lock, done: Value) -> Outcome<Value> {
    machine.check_local(lock, "lock")?;
    let turn = machine.slot(lock, LAST);
    machine.set_slot(lock, LAST, done);
    Ok(turn)
}

/// `{Native.queueForLock Lock Done ?Turn ?MustWait}`: joins the queue, and takes the lock if it is free.
fn queue_for_lock(machine: &mut Machine, lock: Lock, done: Value, turn: Value) -> Outcome<bool> {
    let before = join_lock(machine, lock, done)?;
    machine.unify(turn, before)?;
    let must_wait = machine.resolve(before).is_var();
    if must_wait { Ok(true) } else { take_lock(machine, lock, before).map(|()| false) }
}

/// `{Native.takeLock Lock Turn}`
fn take_lock(machine: &mut Machine, Lock(lock): Lock, turn: Value) -> Outcome<()> {
    machine.check_local(lock, "lock")?;
    machine.trace_role(turn, Reason::Lock);
    machine.determined(turn)?;
    let thread = machine.expose_thread(machine.current_thread());
    machine.set_slot(lock, HOLDER, thread);
    Ok(())
}

/// `{Native.dropLock Lock Turn Done}`: a thread that was still waiting passes its turn on.
fn drop_lock(machine: &mut Machine, lock: Lock, turn: Value, done: Value) -> Outcome<()> {
    if holds_lock(machine, lock)? {
        machine.set_slot(lock.0, HOLDER, Value::UNIT);
    }
    machine.unify(done, turn)
}
