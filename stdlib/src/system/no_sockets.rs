//! `OS`: the builtins for sockets, on a system that has none.

use super::os::failure;
use crate::{host, platform};
use situ_runtime::{Builtin, Machine, Outcome, Value};

const fn absent(name: &'static str, inputs: u32, has_result: bool) -> Builtin {
    Builtin { name, signature: (inputs, has_result), call: refuse }
}

pub(super) const BUILTINS: &[Builtin] = &[
    absent("OS.socket", 3, true),
    absent("OS.bind", 2, false),
    absent("OS.listen", 2, false),
    absent("OS.shutDown", 2, false),
    absent("OS.getSockName", 1, true),
    absent("OS.getHostByName", 1, true),
    absent("OS.getServByName", 2, true),
    absent("Native.accept", 1, true),
    absent("Native.startConnect", 3, false),
    absent("Native.finishConnect", 1, false),
    absent("Native.sendTo", 4, true),
    absent("Native.receive", 3, true),
];

fn refuse(machine: &mut Machine, _: usize) -> Outcome<Value> {
    host::allow(machine, "sockets")?;
    Err(failure(machine, "socket", platform::unsupported("sockets")))
}
