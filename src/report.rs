//! Messages about a running program. Each is placed at the innermost call in the user's own code.

use situ_lang::Diagnostic;
use situ_runtime::{Aspect, Blocked, Frame, Limit, Machine, PrintLimits, Uncaught};
use std::fs::{self, File};

/// How much is printed of a value that may be endless.
pub(crate) const GLIMPSE: PrintLimits = PrintLimits { depth: Some(20), width: Some(1000), precision: 5 };
/// The calls that a message lists.
const MAX_CALLS: usize = 12;

fn line_of(frame: &Frame) -> Option<String> {
    fs::metadata(&frame.file).ok().filter(fs::Metadata::is_file)?;
    let text = situ_lang::read_source(File::open(&frame.file).ok()?).ok()?;
    text.lines().nth((frame.place.line as usize).checked_sub(1)?).map(String::from)
}

fn describe(frame: &Frame) -> String {
    let name = if frame.procedure.is_empty() { String::new() } else { format!("in `{}` ", frame.procedure) };
    match frame.in_library {
        true => format!("{name}of the module {}", frame.file.trim_end_matches(".oz")),
        false => format!("{name}at {}:{}:{}", frame.file, frame.place.line, frame.place.column),
    }
}

fn placed(message: String, stack: &[Frame]) -> Diagnostic {
    let mut diagnostic = Diagnostic::error(message);
    if let Some(frame) = stack.iter().find(|frame| !frame.in_library) {
        (diagnostic.origin, diagnostic.excerpt) = (Some((frame.file.clone(), frame.place)), line_of(frame));
    }
    let calls: Vec<&Frame> = stack.iter().filter(|frame| !frame.in_library || !frame.procedure.is_empty()).collect();
    if calls.iter().any(|frame| !frame.procedure.is_empty()) {
        let repeated = |run: &[&Frame]| describe(run[0]) + if run.len() > 1 { ", again and again" } else { "" };
        diagnostic.notes = calls.chunk_by(|inner, outer| inner == outer).map(repeated).take(MAX_CALLS).collect();
    }
    diagnostic
}

pub(crate) fn uncaught(machine: &mut Machine, uncaught: &Uncaught) -> Diagnostic {
    let mut diagnostic = placed(situ_stdlib::describe_exception(machine, uncaught.exception), &uncaught.stack);
    if !uncaught.at_top_level {
        diagnostic.label = "this fails the space that it is in".into();
    }
    diagnostic
}

pub(crate) fn blocked(blocked: &Blocked) -> Diagnostic {
    let name = blocked.variable.as_ref().map_or("a variable".into(), |(name, _)| format!("`{name}`"));
    let (message, label) = match blocked.aspect {
        Aspect::Need => (
            format!("this thread waits until {name} is needed, and nothing is left that could need it"),
            "never needed",
        ),
        Aspect::Label => (
            format!("this thread waits for the label of {name}, and nothing is left that could tell it"),
            "never given a label",
        ),
        Aspect::Arity => (
            format!("this thread waits for the arity of {name}, and nothing is left that could tell it"),
            "never given an arity",
        ),
        Aspect::Topic(_) => {
            ("this thread waits for an answer, and nothing is left that could tell the facts".into(), "")
        }
        _ => (format!("this thread waits for {name}, and nothing is left that could bind it"), "never given a value"),
    };
    let label = blocked.variable.as_ref().map(|(_, declared)| format!("declared on line {}, {label}", declared.line));
    Diagnostic { label: label.unwrap_or_default(), ..placed(message, &blocked.stack) }
}

pub(crate) fn exhausted(limit: Limit, stack: &[Frame]) -> Diagnostic {
    let (what, option) = if limit == Limit::Memory { ("memory", "--max-memory") } else { ("time", "--timeout") };
    let message = format!("the program has reached its {what} limit, which `{option}` sets");
    Diagnostic { label: "it was here".into(), ..placed(message, stack) }
}
