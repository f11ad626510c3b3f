//! The builtins of the base environment, and those that the compiler's sugar expands into.

mod array;
mod bits;
mod bytes;
mod cell;
mod class;
mod dictionary;
mod number;
mod record;
mod syntax;
mod text;
mod thread;
mod types;
mod value;

use situ_runtime::{Builtin, Effect, Touch};

pub(crate) const TABLES: &[&[Builtin]] = &[
    syntax::BUILTINS,
    value::BUILTINS,
    types::BUILTINS,
    number::BUILTINS,
    record::BUILTINS,
    text::BUILTINS,
    cell::BUILTINS,
    array::BUILTINS,
    dictionary::BUILTINS,
    class::BUILTINS,
    thread::BUILTINS,
    bytes::BUILTINS,
    bits::BUILTINS,
];

/// The modules and members whose builtins touch nothing but data, so that search may run them and then undo.
#[rustfmt::skip]
const UNDOABLE: &[&str] = &[
    "Array.", "Atom.", "BitArray.", "BitString.", "Bool.", "ByteString.", "Cell.", "Char.", "Chunk.", "Class.",
    "Dictionary.", "Exception.", "Float.", "Int.", "List.", "Literal.", "Number.", "Object.", "Record.", "String.",
    "Tuple.", "Unit.", "Value.", "VirtualString.", "Name.is", "Procedure.arity", "Procedure.is",
    "Native.access", "Native.assign", "Native.assignAt", "Native.exchange", "Native.exchangeAt", "Native.exchangeCell",
    "Native.fits", "Native.hasLabel", "Native.hasWidth", "Native.newObject", "Native.noElse", "Native.record",
];

/// What the builtin with a path may do.
pub(crate) fn effect_of(path: &str) -> Effect {
    let covers = |&known: &&str| if known.ends_with('.') { path.starts_with(known) } else { path == known };
    match path {
        "Native.offerChoice" => Effect::Choice,
        "Value.byNeed" => Effect::Lasting,
        _ if UNDOABLE.iter().any(covers) => Effect::Undoable,
        _ => crate::system::effect_of(path),
    }
}

/// What other threads could notice of a builtin.
pub(crate) fn touch_of(path: &str) -> Option<Touch> {
    const STATEFUL: &[&str] = &["Array", "BitArray", "Cell", "Dictionary", "WeakDictionary"];
    const CHANGES: &[&str] = &[
        "assign",
        "clear",
        "close",
        "condExchange",
        "conj",
        "disj",
        "exchange",
        "nimpl",
        "put",
        "remove",
        "removeAll",
        "set",
    ];
    let (module, member) = path.split_once('.')?;
    match (module, member) {
        (_, "new" | "is" | "low" | "high") if STATEFUL.contains(&module) => None,
        _ if STATEFUL.contains(&module) => Some(if CHANGES.contains(&member) { Touch::Writes } else { Touch::Reads }),
        ("Native", "access") | ("Value", "." | "condSelect" | "hasFeature") => Some(Touch::Reads),
        ("Native", "assign" | "assignAt" | "exchange" | "exchangeAt" | "exchangeCell") => Some(Touch::Writes),
        ("Native", "joinLock" | "queueForLock") => Some(Touch::Locks),
        ("Native", "dropLock") => Some(Touch::Unlocks),
        ("Port", "send" | "sendRecv") => Some(Touch::Sends),
        ("Value", "isDet" | "isFree" | "isFuture" | "isKinded" | "isNeeded" | "isFailed" | "status" | "waitOr")
        | ("Record", "waitOr") => Some(Touch::Inspects),
        ("Value", "=") => Some(Touch::Binds),
        ("Thread", "this") => None,
        (
            "Application" | "Browser" | "Inspector" | "OS" | "Pickle" | "Property" | "System" | "Thread" | "Time"
            | "VM",
            _,
        ) => Some(Touch::Acts),
        _ => crate::system::is_input_or_output(path).then_some(Touch::Acts),
    }
}
