//! `System`, and the end of an application.

use crate::{Host, host};
use situ_runtime::{Builtin, Machine, Outcome, Pause, PrintLimits, SpaceId, Value, builtins};

pub(super) const BUILTINS: &[Builtin] = builtins! {
    "System.print" => |machine: &mut Machine, value: Value| show(machine, value, ""),
    "System.show" => |machine: &mut Machine, value: Value| show(machine, value, "\n"),
    "System.printInfo" => |machine: &mut Machine, text: String| host::print(machine, text.as_bytes()),
    "System.showInfo" => |machine: &mut Machine, text: String| host::print(machine, (text + "\n").as_bytes()),
    "System.printError" => |machine: &mut Machine, text: String| machine.extension::<Host>().complain(text.as_bytes()),
    "System.showError" => |machine: &mut Machine, text: String| machine.extension::<Host>().complain((text + "\n").as_bytes()),
    "System.printName" => print_name,
    "System.eq" => |machine: &mut Machine, left: Value, right: Value| machine.resolve(left) == machine.resolve(right),
    "System.nbSusps" => |machine: &mut Machine, value: Value| machine.waiter_count(machine.resolve(value)),
    "System.onToplevel" => |machine: &mut Machine| machine.current_space() == SpaceId::ROOT,
    "System.gcDo" => Machine::request_collection,
    "Application.exit" => |machine: &mut Machine, status: i64| Err::<(), _>(machine.stop_with(Pause::Exit(status as i32))),
};

fn show(machine: &mut Machine, value: Value, end: &str) -> Outcome<()> {
    let limits = *machine.extension::<PrintLimits>();
    let text = machine.show(value, limits)? + end;
    host::print(machine, text.as_bytes())
}

/// `{System.printName X ?Atom}`: the name of a procedure, a class or an atom.
fn print_name(machine: &mut Machine, value: Value) -> Value {
    let value = machine.resolve(value);
    if machine.is_entity(value, situ_runtime::Kind::Class) {
        return machine.slot(value, situ_runtime::ClassSlot::Name as usize);
    }
    let name =
        machine.procedure_info(value).map(|(name, _)| name).or(machine.as_atom(value)).unwrap_or_default().to_owned();
    machine.atom(&name)
}
