//! Messages about a running program. Each is placed at the innermost call in the user's own code.

use super::{Host, describe_exception};
use crate::catalogue::names;
use rustc_hash::FxHashMap;
use situ_bytecode::Place;
use situ_lang::Diagnostic;
use situ_runtime::{Blocked, Frame, Machine, PrintLimits, Reason, ThreadId, Uncaught};
use std::fs::{self, File};
use std::hash::Hash;

/// How much is printed of a value that may be endless.
pub const GLIMPSE: PrintLimits =
    PrintLimits { depth: Some(20), width: Some(1000), length: Some(100_000), precision: 5, strings: false };
/// The calls that a message lists, and the threads of a cycle.
const MAX_NOTES: usize = 12;

/// The sources that are not files, by name.
#[derive(Default)]
struct Texts(FxHashMap<String, String>);

/// Keeps a source that messages could not read again, so that they can quote it.
pub fn keep_source(machine: &mut Machine, name: String, text: String) {
    machine.keep_bytes(text.len());
    if let Some(replaced) = machine.extension::<Texts>().0.insert(name, text) {
        machine.give_back_bytes(replaced.len());
    }
}

fn line_of(machine: &mut Machine, frame: &Frame) -> Option<String> {
    let text = machine.extension::<Texts>().0.get(&frame.file).cloned().or_else(|| {
        // A compiled file names its sources itself, and must not get another file's lines out of the sandbox that way.
        let host = machine.extension::<Host>();
        if host.sandbox && host.program != frame.file {
            return None;
        }
        fs::metadata(&frame.file).ok().filter(fs::Metadata::is_file)?;
        situ_lang::read_source(File::open(&frame.file).ok()?).ok()
    })?;
    text.lines().nth((frame.place.line as usize).checked_sub(1)?).map(String::from)
}

fn describe(frame: &Frame) -> String {
    let name = if frame.procedure.is_empty() { String::new() } else { format!("in `{}` ", frame.procedure) };
    match frame.in_library {
        true => format!("{name}of the module {}", frame.file.trim_end_matches(".oz")),
        false => format!("{name}at {}", frame.origin()),
    }
}

pub(crate) fn placed(machine: &mut Machine, message: String, stack: &[Frame]) -> Diagnostic {
    let mut diagnostic = Diagnostic::error(message);
    if let Some(frame) = stack.iter().find(|frame| !frame.in_library) {
        (diagnostic.origin, diagnostic.excerpt) = (Some((frame.file.clone(), frame.place)), line_of(machine, frame));
    }
    let is_public =
        |frame: &Frame| !frame.procedure.is_empty() && !names::HIDDEN.contains(&frame.file.trim_end_matches(".oz"));
    let calls: Vec<&Frame> = stack.iter().filter(|frame| !frame.in_library || is_public(frame)).collect();
    if calls.iter().any(|frame| !frame.procedure.is_empty()) {
        let repeated = |run: &[&Frame]| describe(run[0]) + if run.len() > 1 { ", again and again" } else { "" };
        diagnostic.notes = calls.chunk_by(|inner, outer| inner == outer).map(repeated).take(MAX_NOTES).collect();
    }
    diagnostic
}

/// The message for an exception that no handler took.
pub fn uncaught(machine: &mut Machine, uncaught: &Uncaught) -> Diagnostic {
    let message = describe_exception(machine, uncaught.exception);
    let label = if uncaught.at_top_level { "" } else { "this fails the space that it is in" };
    Diagnostic { label: label.into(), ..placed(machine, message, &uncaught.stack) }
}

/// A message about a program that has been stopped, placed where the last thread was.
pub fn stopped(machine: &mut Machine, message: &str) -> Diagnostic {
    let diagnostic = placed(machine, message.into(), &machine.last_stack());
    Diagnostic { label: "it was here".into(), ..diagnostic }
}

fn variable_name(blocked: &Blocked) -> String {
    blocked.variable.as_ref().map_or("a variable".into(), |(name, _)| format!("`{name}`"))
}

/// What a thread waits for, what would have to be done, and what never was.
fn wish(blocked: &Blocked) -> (String, &'static str, &'static str) {
    let name = variable_name(blocked);
    match blocked.reason {
        Reason::Need => (format!("until {name} is needed"), "need it", "never needed"),
        Reason::Label => (format!("for the label of {name}"), "tell it", "never given a label"),
        Reason::Arity => (format!("for the arity of {name}"), "tell it", "never given an arity"),
        Reason::System("domain") => {
            (format!("for a domain of {name}"), "give it one", "never given a domain, as by `X :: 0#9`")
        }
        Reason::System("fact") => ("for an answer".into(), "tell the facts", ""),
        _ => (format!("for {name}"), "bind it", "never given a value"),
    }
}

/// One line on where a thread of the user's code waits, and for what. A lazy function that is not needed has none.
pub fn waiting(machine: &mut Machine, thread: ThreadId) -> Option<String> {
    let blocked = machine.blocked(thread).filter(|blocked| blocked.reason != Reason::Need)?;
    let frame = blocked.stack.iter().find(|frame| !frame.in_library)?;
    Some(format!("a thread {} waits {}", describe(frame), awaited(machine, thread, &blocked)))
}

fn awaited(machine: &Machine, thread: ThreadId, blocked: &Blocked) -> String {
    if machine.is_sleeping(thread) { "for a timer or for input".into() } else { wish(blocked).0 }
}

/// What a thread waits for, if anything, as words that follow "waits".
pub fn wait_of(machine: &mut Machine, thread: ThreadId) -> Option<String> {
    let blocked = machine.blocked(thread)?;
    let inner = blocked.stack.first().filter(|frame| frame.in_library && blocked.variable.is_none());
    let subject = match inner.map(|frame| (&*frame.file, &*frame.procedure)) {
        Some(("Guards.oz", _)) => "a guard",
        Some(("Search.oz" | "Explorer.oz" | "Free.oz", _)) => "a search",
        Some(("Syntax.oz", "WithLock")) => return Some("for a lock".into()),
        _ => return Some(awaited(machine, thread, &blocked)),
    };
    let outside = machine.unsettling_variable(thread).map(|(name, _)| format!(", which waits for `{name}`"));
    Some(format!("for {subject}{}", outside.unwrap_or_default()))
}

/// Whether a thread waits in the user's own code for a value or a domain. A guard, a monitor or a lazy function may well
/// wait for ever.
pub(crate) fn is_stuck(machine: &mut Machine, thread: ThreadId) -> bool {
    machine.blocked(thread).is_some_and(|Blocked { stack, reason, .. }| {
        let is_own = stack.first().is_some_and(|frame| !frame.in_library);
        reason == Reason::System("domain") || (reason == Reason::Value && is_own)
    })
}

/// The variable from outside that keeps a search's script from becoming stable.
fn outside_variable(machine: &mut Machine, thread: ThreadId, searcher: &Blocked) -> Option<(String, Place)> {
    let is_in_search =
        |frame: &Frame| frame.in_library && matches!(&*frame.file, "Search.oz" | "Explorer.oz" | "Free.oz");
    searcher.stack.first().filter(|frame| is_in_search(frame))?;
    machine.unsettling_variable(thread)
}

/// The message for a thread that waits for good, if it waits.
pub fn blocked(machine: &mut Machine, thread: ThreadId) -> Option<Diagnostic> {
    let blocked = machine.blocked(thread)?;
    if let Some((name, declared)) = outside_variable(machine, thread, &blocked) {
        let message =
            format!("this search waits for `{name}`, which its script uses, and nothing is left that could bind it");
        let note = format!(
            "`{name}` is declared on line {}; for the search to choose it, declare it inside the script",
            declared.line
        );
        return Some(Diagnostic { notes: vec![note], ..placed(machine, message, &blocked.stack) });
    }
    let (what, verb, label) = wish(&blocked);
    let mut diagnostic =
        placed(machine, format!("this thread waits {what}, and nothing is left that could {verb}"), &blocked.stack);
    let label = blocked.variable.map(|(_, declared)| format!("declared on line {}, {label}", declared.line));
    diagnostic.label = label.unwrap_or_default();
    diagnostic.notes.extend(describe_cycle(machine, thread));
    Some(diagnostic)
}

fn describe_cycle(machine: &mut Machine, start: ThreadId) -> Option<String> {
    let threads = machine.waiting_threads();
    let waiter =
        |&thread: &ThreadId| Waiter { waits: machine.awaited_variables(thread), holds: machine.held_variables(thread) };
    let cycle = find_cycle(
        &threads.iter().map(waiter).collect::<Vec<_>>(),
        threads.iter().position(|&thread| thread == start),
    )?;
    let lines = cycle.iter().take(MAX_NOTES).filter_map(|&index| {
        let blocked = machine.blocked(threads[index])?;
        let place = blocked.stack.iter().find(|frame| !frame.in_library).map_or("a thread".into(), Frame::origin);
        Some(format!("\n  {place} waits for {}", variable_name(&blocked)))
    });
    Some(format!(
        "{} threads wait for each other, each for a variable that the next might bind:{}",
        cycle.len(),
        String::from_iter(lines)
    ))
}

/// A waiting thread.
pub struct Waiter<V> {
    /// The variables that it waits on.
    pub waits: Vec<V>,
    /// Those that it might bind if it went on.
    pub holds: Vec<V>,
}

/// The indexes of waiters that each wait for a variable which the next holds, on the way from one of some `starts`.
pub fn find_cycle<V: Eq + Hash>(waiters: &[Waiter<V>], starts: impl IntoIterator<Item = usize>) -> Option<Vec<usize>> {
    let mut holders = FxHashMap::<&V, Vec<usize>>::default();
    for (index, waiter) in waiters.iter().enumerate() {
        waiter.holds.iter().for_each(|variable| holders.entry(variable).or_default().push(index));
    }
    // Each variable is followed once. One that is met again while it is being followed closes the cycle.
    let mut depths = FxHashMap::<&V, Option<usize>>::default();
    let mut path: Vec<(usize, &V)> = Vec::new();
    let mut pending: Vec<(usize, usize, &V)> = Vec::new();
    let steps = |depth: usize, index: usize| waiters[index].waits.iter().map(move |variable| (depth, index, variable));
    pending.extend(starts.into_iter().flat_map(|start| steps(0, start)));
    pending.reverse();
    loop {
        let (depth, index, variable) = pending.pop()?;
        path.drain(depth..).for_each(|(_, left)| _ = depths.insert(left, None));
        match depths.get(variable) {
            Some(&Some(first)) => {
                return Some([index].into_iter().chain(path[first + 1..].iter().map(|step| step.0)).collect());
            }
            Some(None) => continue,
            None => depths.insert(variable, Some(depth)),
        };
        path.push((index, variable));
        pending.extend(holders.get(variable).into_iter().flatten().flat_map(|&holder| steps(depth + 1, holder)));
    }
}
