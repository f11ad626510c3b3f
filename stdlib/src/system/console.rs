//! `System`, and the end of an application.

use crate::host::{self, Host};
use situ_runtime::{Builtin, Machine, Outcome, Pause, PrintLimits, SpaceId, Value, builtins};

pub(super) const BUILTINS: &[Builtin] = builtins! {
    // `{System.print X}`: prints a value as it stands.
    "System.print" => |machine: &mut Machine, value: Value| show(machine, value, ""),
    // `{System.show X}`: prints a value as it stands, and ends the line.
    "System.show" => |machine: &mut Machine, value: Value| show(machine, value, "\n"),
    // `{System.printInfo Text}`: prints a virtual string.
    "System.printInfo" => |machine: &mut Machine, text: String| host::print(machine, text.as_bytes()),
    // `{System.showInfo Text}`: prints a virtual string, and ends the line.
    "System.showInfo" => |machine: &mut Machine, text: String| host::print(machine, (text + "\n").as_bytes()),
    // `{System.printError Text}`: prints a virtual string on standard error.
    "System.printError" => |machine: &mut Machine, text: String| machine.extension::<Host>().complain(text.as_bytes()),
    // `{System.showError Text}`: prints a virtual string on standard error, and ends the line.
    "System.showError" => |machine: &mut Machine, text: String| machine.extension::<Host>().complain((text + "\n").as_bytes()),
    "System.printName" => print_name,
    // `{System.eq X Y ?Bool}`: whether two values are at one place in memory.
    "System.eq" => |machine: &mut Machine, left: Value, right: Value| machine.resolve(left) == machine.resolve(right),
    // `{System.nbSusps X ?Count}`: how many threads wait for a variable.
    "System.nbSusps" => |machine: &mut Machine, value: Value| machine.waiter_count(machine.resolve(value)),
    // `{System.onToplevel ?Bool}`: whether the running thread is in no space.
    "System.onToplevel" => |machine: &mut Machine| machine.current_space() == SpaceId::ROOT,
    // `{System.gcDo}`: collects garbage now.
    "System.gcDo" => Machine::request_collection,
    // `{Application.exit Status}`: ends the program.
    "Application.exit" => |machine: &mut Machine, status: i64| Err::<(), _>(machine.stop_with(Pause::Exit(status as i32))),
    "Native.describeException" => |machine: &mut Machine, exception: Value| crate::host::describe_exception(machine, exception),
};

fn show(machine: &mut Machine, value: Value, end: &str) -> Outcome<()> {
    let limits = *machine.extension::<PrintLimits>();
    let text = machine.show(value, limits)? + end;
    host::print(machine, text.as_bytes())
}

/// `{System.printName X ?Atom}`: the name that a procedure, a class or a literal has in the source.
fn print_name(machine: &mut Machine, value: Value) -> Value {
    let value = machine.resolve(value);
    if machine.is_entity(value, situ_runtime::Kind::Class) {
        return machine.slot(value, situ_runtime::ClassSlot::Name as usize);
    }
    let name =
        machine.procedure_info(value).map(|(name, _)| name).or(machine.as_atom(value)).unwrap_or_default().to_owned();
    machine.atom(&name)
}
