//! `OS`: child processes.

use super::descriptors::{Descriptor, Role};
use super::os::{Environment, failure, failure_on};
use crate::arguments::{Atom, choose};
use crate::{Host, host};
use crossbeam_channel::Receiver;
use rustix::process::{Pid, Signal, kill_process};
use situ_runtime::{Builtin, Machine, Outcome, Value, builtins};
use std::os::fd::OwnedFd;
use std::os::unix::{net::UnixStream, process::ExitStatusExt};
use std::process::{Child, Command, ExitStatus};
use std::{collections::BTreeMap, io};

pub(super) const BUILTINS: &[Builtin] = builtins! {
    // `{OS.getPID ?Int}`: the number of this process.
    "OS.getPID" => |machine: &mut Machine| host::allow(machine, "processes").map(|()| i64::from(std::process::id())),
    "OS.kill" => kill,
    "Native.shell" => |machine: &mut Machine, line: String| start(machine, Command::new("sh").args(["-c", &line])),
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

fn start(machine: &mut Machine, command: &mut Command) -> Outcome<i64> {
    host::allow(machine, "processes")?;
    machine.extension::<Host>().flush();
    let child = command.envs(&machine.extension::<Environment>().0).spawn();
    let child = child.map_err(|error| failure_on(machine, "exec", &command.get_program().to_string_lossy(), error))?;
    let id = child.id().into();
    machine.extension::<Children>().0.insert(id, Process::Own(child));
    Ok(id)
}

/// `{Native.pipe Program Arguments ?Id#Descriptor}`: the descriptor is connected to the child's three standard streams.
fn pipe(machine: &mut Machine, program: String, arguments: Vec<String>) -> Outcome<(i64, i64)> {
    let connect = || -> io::Result<(OwnedFd, Command)> {
        let (ours, theirs) = UnixStream::pair()?;
        let (theirs, mut command) = (OwnedFd::from(theirs), Command::new(program));
        ours.set_nonblocking(true)?;
        command.args(arguments).stdin(theirs.try_clone()?).stdout(theirs.try_clone()?).stderr(theirs);
        Ok((ours.into(), command))
    };
    let (ours, mut command) = connect().map_err(|error| failure(machine, "socketpair", error))?;
    Ok((start(machine, &mut command)?, Descriptor::register(machine, ours, Role::File)))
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
    Ok(status.map(|status| Value::small(status.into_raw().into())))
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
    #[rustfmt::skip]
    let signals = [
        ("SIGTERM", Signal::TERM), ("SIGINT", Signal::INT), ("SIGKILL", Signal::KILL), ("SIGHUP", Signal::HUP),
        ("SIGQUIT", Signal::QUIT), ("SIGUSR1", Signal::USR1), ("SIGUSR2", Signal::USR2), ("SIGSTOP", Signal::STOP),
        ("SIGCONT", Signal::CONT), ("SIGALRM", Signal::ALARM),
    ];
    let signal = choose(machine, &signal, &signals, "Signal such as 'SIGTERM'")?;
    let process = i32::try_from(id).ok().filter(|&id| id > 0).and_then(Pid::from_raw);
    Ok(if process.is_some_and(|process| kill_process(process, signal).is_ok()) { 0 } else { -1 })
}
