//! `Browse` and `Inspect`: one line per call, in the order of the calls, as soon as a value is complete.

use super::gallery::{self, Gallery};
use crate::host::Host;
use rustc_hash::FxHashSet;
use situ_runtime::{Builtin, Handle, Machine, Outcome, PrintLimits, SpaceId, Value, builtins};
use std::collections::VecDeque;

pub(super) const BUILTINS: &[Builtin] = builtins! {
    // `{Browser.browse X}`: shows a value, and more of it as its variables are bound.
    "Browser.browse" => browse,
    // `{Inspector.inspect X}`: the same as `Browser.browse`.
    "Inspector.inspect" => browse,
};

enum Entry {
    /// A value from inside a space, as it was there.
    Text(String),
    Value(Watched),
}

struct Watched {
    value: Handle,
    /// A list of its parts that have not yet been seen to be complete.
    unseen: Handle,
    /// What was last printed of it.
    shown: Option<String>,
}

#[derive(Default)]
struct Browser {
    queue: VecDeque<Entry>,
    /// The values that were printed while they were incomplete.
    growing: Vec<Watched>,
}

fn browse(machine: &mut Machine, value: Value) -> Outcome<()> {
    if machine.extension::<Gallery>().is_open {
        return gallery::add(machine, value);
    }
    let entry = if machine.current_space() == SpaceId::ROOT {
        let unseen = machine.list([value]);
        Entry::Value(Watched { value: machine.hold(value), unseen: machine.hold(unseen), shown: None })
    } else {
        let limits = *machine.extension::<PrintLimits>();
        let text = machine.show(value, limits)?;
        machine.keep_bytes(text.capacity());
        Entry::Text(text)
    };
    machine.keep_bytes(size_of::<Entry>());
    machine.extension::<Browser>().queue.push_back(entry);
    crate::host::print(machine, b"")
}

impl Watched {
    /// Goes on from the variable that it last stopped at, so a growing stream is walked once.
    fn is_complete(&mut self, machine: &mut Machine) -> bool {
        let (mut unseen, mut seen) = (machine.held(&self.unseen), FxHashSet::default());
        while let &[part, rest] = machine.fields(unseen) {
            let part = machine.resolve(part);
            if part.is_var() {
                break;
            }
            let fields =
                if part.is_compound() && seen.insert(part) { machine.fields(part).to_vec() } else { Vec::new() };
            unseen = machine.list_with_tail(fields, rest);
        }
        let handle = machine.hold(unseen);
        machine.release(std::mem::replace(&mut self.unseen, handle));
        unseen == Value::NIL
    }

    fn print(&mut self, machine: &mut Machine, limits: PrintLimits) {
        let text = machine.show(machine.held(&self.value), limits).ok();
        if let Some(text) = text.filter(|text| self.shown.as_ref() != Some(text)) {
            print_line(machine, self.shown.insert(text));
        }
    }
}

fn print_line(machine: &mut Machine, text: &str) {
    let host = machine.extension::<Host>();
    host.print(text.as_bytes());
    host.print(b"\n");
}

/// Prints the browsed values that are complete and next in turn. Tells whether any have yet to be printed.
pub fn poll_browser(machine: &mut Machine) -> bool {
    let limits = *machine.extension::<PrintLimits>();
    update(machine, false, limits)
}

/// Prints every browsed value that is new or has grown, as it stands.
pub fn flush_browser(machine: &mut Machine, limits: PrintLimits) {
    update(machine, true, limits);
}

fn update(machine: &mut Machine, is_forced: bool, limits: PrintLimits) -> bool {
    let Browser { mut queue, growing } = std::mem::take(machine.extension::<Browser>());
    let mut still_growing = Vec::new();
    let mut visit = |machine: &mut Machine, mut watched: Watched| {
        let is_complete = watched.is_complete(machine);
        if is_complete || is_forced {
            watched.print(machine, limits);
        }
        match (is_complete, watched.shown.is_some() || is_forced) {
            (true, _) => [watched.value, watched.unseen].into_iter().for_each(|handle| _ = machine.release(handle)),
            (false, true) => still_growing.push(watched),
            (false, false) => return Some(watched),
        }
        None
    };
    machine.within(SpaceId::ROOT, |machine| {
        growing.into_iter().for_each(|watched| _ = visit(machine, watched));
        while let Some(entry) = queue.pop_front() {
            match entry {
                Entry::Text(text) => {
                    print_line(machine, &text);
                    machine.give_back_bytes(text.capacity());
                }
                Entry::Value(watched) => {
                    if let Some(held) = visit(machine, watched) {
                        return queue.push_front(Entry::Value(held));
                    }
                }
            }
            machine.give_back_bytes(size_of::<Entry>());
        }
    });
    let is_waiting = !queue.is_empty();
    *machine.extension::<Browser>() = Browser { queue, growing: still_growing };
    is_waiting
}
