//! The layout of values and frames that native code relies on. The kernel checks it against its own when it is built.
#![allow(missing_docs, reason = "each is the kernel's constant of the same name")]

use situ_bytecode::{Instruction, Label};

pub const VAR: u64 = 0b001;
pub const CONS: u64 = 0b010;
pub const RECORD: u64 = 0b100;
pub const IMMEDIATE: u64 = 0b101;
pub const OBJECT: u64 = 0b110;

/// The lowest byte of an immediate or a header.
const fn kind(number: u64) -> u64 {
    number << 3 | IMMEDIATE
}

pub const ATOM: u64 = kind(0);
pub const BUILTIN: u64 = kind(1);
pub const RETURN: u64 = kind(4);
pub const HOLE: u64 = kind(5);
pub const NAME: u64 = kind(6);
pub const FREE: u64 = kind(7);
pub const RECORD_HEADER: u64 = kind(11);
pub const CLOSURE: u64 = kind(14);
pub const CELL: u64 = kind(15);
pub const ARRAY: u64 = kind(16);
pub const DICTIONARY: u64 = kind(18);
pub const INSTANCE: u64 = kind(20);
pub const CLASS: u64 = kind(21);
pub const PORT: u64 = kind(23);
pub const FAILED: u64 = kind(27);

pub const FALSE: u64 = NAME;
pub const TRUE: u64 = NAME | 1 << 8;
pub const ABSENT: u64 = NAME | 3 << 8;

/// The flags of an unbound variable: it is a future, one thread waits for it, it has an annex.
pub const FUTURE: u64 = 2 << 8;
pub const WATCHED: u64 = 4 << 8;
pub const ANNEX: u64 = 8 << 8;
pub const FLOAT_BIAS: u64 = (1 << 59) + (3 << 60);

/// The words of an entity.
pub const HOME: usize = 1;
pub const SLOTS: usize = 2;
pub const METHODS: usize = SLOTS;
pub const ATTRIBUTES: usize = SLOTS + 2;

/// The lower half of a hole. Its upper half is the index of its record.
pub const fn hole(field: u32, is_cons: bool) -> u64 {
    ((field as u64) << 1 | is_cons as u64) << 8 | HOLE
}

pub const fn size(header: u64) -> usize {
    (header >> 8) as usize & ((1 << 28) - 1)
}

pub const fn header(kind: u64, size: usize, extra: u32) -> u64 {
    ((extra as u64) << 28 | size as u64) << 8 | kind
}

/// The address of the code of the closures with a header.
pub const fn code_of(header: u64) -> u32 {
    (header >> 36) as u32
}

pub const fn address(label: Label) -> u32 {
    label.0 / size_of::<Instruction>() as u32
}

/// The link of a frame that returns to an address, and starts so many registers above its caller's.
pub const fn link(back: u32, distance: u32) -> u64 {
    (back as u64 * size_of::<Instruction>() as u64) << 32 | (distance as u64) << 3
}
