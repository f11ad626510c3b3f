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

use situ_runtime::{Builtin, Effect};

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
        _ => Effect::Lasting,
    }
}
