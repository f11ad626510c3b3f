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

pub(crate) const TABLES: &[&[situ_runtime::Builtin]] = &[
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
