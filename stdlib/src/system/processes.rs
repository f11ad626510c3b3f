//! `OS`: child processes.

use super::descriptors::{Descriptor, Role};
use super::os::{Environment, failure, failure_on};
use crate::arguments::{Atom, choose};
use crate::host::{self, Host};
use crate::platform::{self, Stream};
use crossbeam_channel::Receiver;
use situ_runtime::{Builtin, Machine, Outcome, Value, builtins};
use std::process::{Child, Command, ExitStatus};
use std::{collections::BTreeMap, io};

pub(super) const BUILTINS: &[Builtin] = builtins! {
    // `{OS.getPID ?Int}`: the number of this process.
    "OS.getPID" => own_id,
    "OS.kill" => kill,
    "Native.shell" => |machine: &mut Machine, line: String| start(machine, platform::shell(&line), |mut it| Ok((it.spawn()?, ()))).map(|(id, ())| id),
    "Native.pipe" => pipe,
    "Native.reap" => reap,
    "Native.release" => release,
    "Native.children" => |machine: &mut Machine| machine.extension::<Children>().0.keys().copied().collect::<Vec<_>>(),
};

/// Those that have not been waited for, by id.
#[derive(Default)]
struct Children(BTreeMap<i64, Process>);

enum Process {
    Own(Child),
    /// Its pipe is closed, and a thread waits for it, so that it leaves no zombie.
    Released(Receiver<ExitStatus>),
}

/// How many released children are remembered for `OS.wait`.
const MAX_RELEASED: usize = 1024;

fn own_id(machine: &mut Machine) -> Outcome<i64> {
    host::allow(machine, "processes")?;
    platform::process_id().map(i64::from).map_err(|error| failure(machine, "getpid", error))
}

fn start<T>(
    machine: &mut Machine,
    mut command: Command,
    spawn: fn(Command) -> io::Result<(Child, T)>,
) -> Outcome<(i64, T)> {
    host::allow(machine, "processes")?;
    machine.extension::<Host>().flush();
    let program = command.envs(&machine.extension::<Environment>().0).get_program().to_string_lossy().into_owned();
    let (child, rest) = spawn(command).map_err(|error| failure_on(machine, "exec", &program, error))?;
    let id = child.id().into();
    machine.extension::<Children>().0.insert(id, Process::Own(child));
    Ok((id, rest))
}

/// `{Native.pipe Program Arguments ?Id#Descriptor}`: the descriptor is connected to the child's three standard streams.
fn pipe(machine: &mut Machine, program: String, arguments: Vec<String>) -> Outcome<(i64, i64)> {
    let mut command = Command::new(program);
    command.args(arguments);
    let (id, socket) = start(machine, command, platform::spawn_connected)?;
    Ok((id, Descriptor::register(machine, Stream::Polled(socket.into()), Role::File).number))
}

/// `{Native.reap Id ?Status}`: the status as C's `wait` gives it, or `false` while the child runs.
fn reap(machine: &mut Machine, id: i64) -> Outcome<Option<Value>> {
    let Some(mut child) = machine.extension::<Children>().0.remove(&id) else { return Ok(Some(Value::small(-1))) };
    let status = match &mut child {
        Process::Own(child) => child.try_wait().map_err(|error| failure(machine, "wait", error))?,
        Process::Released(ending) => ending.try_recv().ok(),
    };
    if status.is_none() {
        machine.extension::<Children>().0.insert(id, child);
    }
    Ok(status.map(|status| Value::small(platform::raw_status(status))))
}

/// `{Native.release Id}`
fn release(machine: &mut Machine, id: i64) {
    let children = &mut machine.extension::<Children>().0;
    if children.len() > MAX_RELEASED {
        children.retain(|_, child| matches!(child, Process::Own(_)));
    }
    if let Some(Process::Own(mut child)) = children.remove(&id) {
        let (sender, ending) = crossbeam_channel::bounded(1);
        _ = std::thread::Builder::new()
            .stack_size(1 << 16)
            .spawn(move || child.wait().map(|status| sender.send(status)));
        children.insert(id, Process::Released(ending));
    }
}

/// `{OS.kill Process Signal ?Status}`: sends a signal to a process.
fn kill(machine: &mut Machine, id: i64, signal: Atom) -> Outcome<i64> {
    host::allow(machine, "processes")?;
    let names =
        ["SIGTERM", "SIGINT", "SIGKILL", "SIGHUP", "SIGQUIT", "SIGUSR1", "SIGUSR2", "SIGSTOP", "SIGCONT", "SIGALRM"];
    let signal = choose(machine, &signal, &names.map(|name| (name, name)), "Signal such as 'SIGTERM'")?;
    let sent = i32::try_from(id).ok().filter(|&id| id > 0).map_or(Ok(false), |id| platform::kill(id, signal));
    sent.map(|is_sent| if is_sent { 0 } else { -1 }).map_err(|error| failure(machine, "kill", error))
}
