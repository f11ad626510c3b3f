//! The instruction set.
//!
//! # Frames
//!
//! A frame is a window of registers: the result, the link to the caller, the running closure, the arguments, then
//! locals. A call names the register at which the callee's window starts, so arguments are computed in place.
//!
//! # Destinations
//!
//! The last argument of a function is its *destination*. A caller that shares its result with others passes an
//! ordinary value, and the function unifies with it. A caller that does not passes a *private* destination: "the
//! result register" or "this field of a record under construction". The function then stores its result and no
//! variable is made. A private destination that reaches anything but a function is first *exposed* as a variable.
//!
//! # Waiting
//!
//! An instruction that needs an unbound variable changes nothing, and runs again when its thread wakes.

use serde::{Deserialize, Serialize};
use std::ops::Range;

/// A register of the current frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Reg(pub u32);

impl Reg {
    /// Receives a result whose destination is the result register.
    pub const RESULT: Reg = Reg(0);
    /// Where to return to.
    pub const LINK: Reg = Reg(1);
    /// The running closure.
    pub const CLOSURE: Reg = Reg(2);
    /// The first argument. Code writes no register below it.
    pub const ARGUMENTS: Reg = Reg(3);

    /// The register `count` places further on.
    #[must_use]
    pub const fn plus(self, count: u32) -> Reg {
        Reg(self.0.saturating_add(count))
    }
}

/// An index into the constants of a unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ConstId(pub u32);

/// An index into the code of a procedure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Label(pub u32);

/// One step of a thread.
///
/// An `If…` goes on when its test holds and jumps to `otherwise` when it does not. A `cache` is numbered when the unit
/// is linked. Files store variants by position: add new ones at the end.
#[allow(missing_docs, reason = "the fields are described with their variant")]
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[rustfmt::skip]
pub enum Instruction {
    /// Heads each linked procedure, for calls to read. Never in a unit, and never run.
    Header { arity: u32, registers: u32, function: bool },
    /// Ends the thread. Never in a unit.
    End,

    Move { to: Reg, from: Reg },
    /// Reads both registers, then writes them to `to` and the register after it.
    Move2 { to: Reg, first: Reg, second: Reg },
    Int { to: Reg, value: i32 },
    Const { to: Reg, constant: ConstId },
    /// Loads a variable that the running closure captured.
    Capture { to: Reg, index: u32 },
    /// Makes an unbound variable.
    Fresh { to: Reg },
    /// Makes a closure over the `count` registers from `first`.
    Closure { to: Reg, procedure: u32, first: Reg, count: u32 },
    Cons { to: Reg, head: Reg, tail: Reg },
    /// Makes a record of the `width` registers from `first`.
    Record { to: Reg, shape: ConstId, first: Reg, width: u32 },

    /// Hands a value to a destination.
    Deliver { destination: Reg, value: Reg },
    /// Delivers `head|_`, and leaves the destination of its tail in `to`.
    DeliverCons { to: Reg, destination: Reg, head: Reg },
    /// Makes a field of a new record a destination, as private as the one that the record will go to.
    Hole { to: Reg, destination: Reg, record: Reg, field: u32 },
    /// Turns a destination into an ordinary value.
    Expose { to: Reg, destination: Reg },

    Add { to: Reg, left: Reg, right: Reg },
    AddInt { to: Reg, left: Reg, right: i32 },
    Subtract { to: Reg, left: Reg, right: Reg },
    SubtractInt { to: Reg, left: Reg, right: i32 },
    Multiply { to: Reg, left: Reg, right: Reg },
    /// `/`
    Divide { to: Reg, left: Reg, right: Reg },
    Div { to: Reg, left: Reg, right: Reg },
    Mod { to: Reg, left: Reg, right: Reg },

    /// `.` with a constant feature.
    Select { to: Reg, from: Reg, feature: ConstId, cache: u32 },
    /// `.`
    Dot { to: Reg, left: Reg, right: Reg },
    /// `@` outside a method.
    Access { to: Reg, cell: Reg },
    /// `:=` outside a method.
    Assign { cell: Reg, value: Reg },
    GetAttribute { to: Reg, object: Reg, name: ConstId, cache: u32 },
    SetAttribute { object: Reg, name: ConstId, value: Reg, cache: u32 },

    IfTrue { value: Reg, otherwise: Label },
    IfLess { left: Reg, right: Reg, otherwise: Label },
    IfLessOrEqual { left: Reg, right: Reg, otherwise: Label },
    IfLessInt { left: Reg, right: i32, otherwise: Label },
    IfGreaterInt { left: Reg, right: i32, otherwise: Label },
    /// Tests that `left == right` is `holds`.
    IfEqual { left: Reg, right: Reg, holds: bool, otherwise: Label },
    IfEqualConst { left: Reg, right: ConstId, holds: bool, otherwise: Label },
    /// On a match, loads the head into `first` and the tail into the register after it.
    IfCons { value: Reg, first: Reg, otherwise: Label },
    /// On a match, loads the fields into the registers from `first`.
    IfRecord { value: Reg, shape: ConstId, first: Reg, otherwise: Label },
    /// Skips ahead to the test that a determined value will pass. Any other value goes on to the tests in turn.
    Switch { value: Reg, table: u32 },
    /// Jumps forwards.
    Jump { target: Label },
    /// Jumps backwards. Counts as work, like a call.
    Loop { target: Label },

    /// Calls with a window that starts at `base`. With `returns`, the call itself supplies the last of the `count`
    /// arguments: the private destination that leaves the result in `base`.
    Call { callee: Reg, base: Reg, count: u32, returns: bool, cache: u32 },
    /// Like `Call`, but the callee takes over this frame.
    TailCall { callee: Reg, base: Reg, count: u32, cache: u32 },
    Return,
    /// `Deliver`, then `Return`.
    ReturnWith { destination: Reg, value: Reg },
    /// With `again`, passes on a caught exception, which keeps the place where it was first raised.
    Raise { exception: Reg, again: bool },
    Fail,

    /// A `Move` that the linker has joined with the `Loop` after it. Never in a unit.
    MoveLoop { to: Reg, from: Reg, target: Label },
    /// A `Move2` that the linker has joined with the `Loop` after it. Never in a unit.
    Move2Loop { to: Reg, first: Reg, second: Reg, target: Label },
    /// An `IfEqualConst` whose constant the linker has found to be the integer `right`. Never in a unit.
    IfEqualInt { left: Reg, right: i32, holds: bool, otherwise: Label },
    /// A `Call` with `returns` that the linker has found to be of the running function. Never in a unit.
    Recurse { base: Reg, count: u16, registers: u32, entry: Label, back: Label },
    /// A `SubtractInt` that the linker has found to be followed by a `Recurse`. Never in a unit.
    SubtractRecurse { to: Reg, left: Reg, right: i32 },
    /// An `Add` that the linker has found to be followed by a `ReturnWith` of its result. Never in a unit.
    AddReturn { to: Reg, left: Reg, right: Reg, destination: Reg },
    /// A `Const` that loads the builtin for the `Call` after it, which has its window at `base` and reads or writes an
    /// item of a dictionary or an array. Where that is simple, this does it and skips the call. Never in a unit.
    Item { to: Reg, constant: ConstId, base: Reg, access: ItemAccess },
}

/// What an [`Item`](Instruction::Item) does.
#[allow(missing_docs, reason = "each is named after its builtin")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ItemAccess {
    ArrayGet,
    ArrayPut,
    DictionaryGet,
    DictionaryCondGet,
    DictionaryPut,
    /// `Container.Key := Item`, on either.
    Assign,
}

impl ItemAccess {
    /// Whether it replaces the item by its third argument.
    #[inline]
    pub fn writes(self) -> bool {
        matches!(self, ItemAccess::ArrayPut | ItemAccess::DictionaryPut | ItemAccess::Assign)
    }
}

/// What an instruction does to registers and to control.
#[derive(Debug)]
pub struct Effects {
    /// The registers that it reads.
    pub reads: [Range<u32>; 2],
    /// The registers that it writes when it goes on to the next instruction.
    pub writes: Range<u32>,
    /// Whether it may go on to the next instruction.
    pub continues: bool,
}

/// The instructions that only the linker makes, as a pattern.
macro_rules! linked {
    () => {
        Header { .. }
            | End
            | MoveLoop { .. }
            | Move2Loop { .. }
            | IfEqualInt { .. }
            | Recurse { .. }
            | SubtractRecurse { .. }
            | AddReturn { .. }
            | Item { .. }
    };
}
pub(crate) use linked;

impl Instruction {
    /// The instruction's effects; `width` gives the number of fields of a shape.
    pub fn effects(&self, width: impl Fn(ConstId) -> u32) -> Effects {
        use Instruction::*;
        let run = |first: Reg, count: u32| first.0..first.plus(count).0;
        let one = |register: Reg| run(register, 1);
        let none = || 0..0;
        let arguments = |base: Reg, count: u32| run(base.plus(Reg::ARGUMENTS.0), count);
        let (first, second, writes) = match *self {
            linked!() => (none(), none(), none()),
            Jump { .. } | Loop { .. } | Return | Fail => (none(), none(), none()),
            Int { to, .. } | Const { to, .. } | Fresh { to } => (none(), none(), one(to)),
            Capture { to, .. } => (one(Reg::CLOSURE), none(), one(to)),
            Move2 { to, first, second } => (one(first), one(second), run(to, 2)),
            Move { to, from }
            | Expose { to, destination: from }
            | AddInt { to, left: from, .. }
            | SubtractInt { to, left: from, .. }
            | Select { to, from, .. }
            | Access { to, cell: from }
            | GetAttribute { to, object: from, .. } => (one(from), none(), one(to)),
            Closure { to, first, count, .. } | Record { to, first, width: count, .. } => {
                (run(first, count), none(), one(to))
            }
            Cons { to, head: left, tail: right }
            | DeliverCons { to, destination: left, head: right }
            | Hole { to, destination: left, record: right, .. }
            | Add { to, left, right }
            | Subtract { to, left, right }
            | Multiply { to, left, right }
            | Divide { to, left, right }
            | Div { to, left, right }
            | Mod { to, left, right }
            | Dot { to, left, right } => (one(left), one(right), one(to)),
            Deliver { destination: left, value: right }
            | ReturnWith { destination: left, value: right }
            | Assign { cell: left, value: right }
            | SetAttribute { object: left, value: right, .. }
            | IfLess { left, right, .. }
            | IfLessOrEqual { left, right, .. }
            | IfEqual { left, right, .. } => (one(left), one(right), none()),
            IfTrue { value, .. }
            | IfLessInt { left: value, .. }
            | IfGreaterInt { left: value, .. }
            | IfEqualConst { left: value, .. }
            | Switch { value, .. }
            | Raise { exception: value, .. } => (one(value), none(), none()),
            IfCons { value, first, .. } => (one(value), none(), run(first, 2)),
            IfRecord { value, shape, first, .. } => (one(value), none(), run(first, width(shape))),
            Call { callee, base, count, returns, .. } => {
                (one(callee), arguments(base, count.saturating_sub(returns.into())), one(base))
            }
            TailCall { callee, base, count, .. } => (one(callee), arguments(base, count), none()),
        };
        let stops = matches!(
            self,
            End | Jump { .. } | Loop { .. } | TailCall { .. } | Return | ReturnWith { .. } | Raise { .. } | Fail
        );
        Effects { reads: [first, second], writes, continues: !stops }
    }

    /// Where the instruction may jump, a switch table aside.
    pub fn label_mut(&mut self) -> Option<&mut Label> {
        use Instruction::*;
        match self {
            IfTrue { otherwise, .. }
            | IfLess { otherwise, .. }
            | IfLessOrEqual { otherwise, .. }
            | IfLessInt { otherwise, .. }
            | IfGreaterInt { otherwise, .. }
            | IfEqual { otherwise, .. }
            | IfEqualConst { otherwise, .. }
            | IfCons { otherwise, .. }
            | IfRecord { otherwise, .. } => Some(otherwise),
            Jump { target } | Loop { target } => Some(target),
            _ => None,
        }
    }

    /// The constant that the instruction uses.
    pub fn constant_mut(&mut self) -> Option<&mut ConstId> {
        use Instruction::*;
        match self {
            Const { constant, .. }
            | Record { shape: constant, .. }
            | IfRecord { shape: constant, .. }
            | Select { feature: constant, .. }
            | GetAttribute { name: constant, .. }
            | SetAttribute { name: constant, .. }
            | IfEqualConst { right: constant, .. } => Some(constant),
            _ => None,
        }
    }

    /// The instruction's inline cache.
    pub fn cache_mut(&mut self) -> Option<&mut u32> {
        use Instruction::*;
        match self {
            Select { cache, .. }
            | GetAttribute { cache, .. }
            | SetAttribute { cache, .. }
            | Call { cache, .. }
            | TailCall { cache, .. } => Some(cache),
            _ => None,
        }
    }
}
