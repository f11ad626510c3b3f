//! What native code and its machine hand each other.
//!
//! A native procedure takes the *running four*, which are its frame's address, the heap's address, the heap's length in
//! bytes and the fuel, and the number of an entry. It returns the four and its result register. Nothing else is kept
//! across a call, so the stack and the heap may move in one. A frame of 0 says that the thread has left native code,
//! and each caller passes that on.

/// The bytes that the heap has to spare beyond [`Context::limit`].
pub const SLACK: usize = 1 << 10;
/// The bytes of an entry of the log.
pub const LOG_ENTRY: usize = 16;
/// What a helper gives when it has no answer.
pub const NOTHING: u64 = u64::MAX;
/// The [`Context::exit`] that says that a helper has already brought the machine up to date.
pub const SETTLED: u64 = u64::MAX;
/// Like [`SETTLED`], where a unification has failed.
pub const FAILED: u64 = SETTLED - 1;

/// The machine as native code sees it. It does not move. Offsets into the heap are in bytes.
#[derive(Debug, Default)]
#[repr(C)]
pub struct Context {
    /// The address of the frame, on the way in or out.
    pub frame: u64,
    /// The address of the heap.
    pub heap: u64,
    /// The offset of its first free word, on the way in or out.
    pub top: u64,
    /// The calls that may still be made, on the way in or out.
    pub fuel: u64,
    /// While the top is not above this, there is [`SLACK`] to allocate in.
    pub limit: u64,
    /// The address after the stack's last word.
    pub stack_end: u64,
    /// A write below this offset is logged.
    pub fence: u64,
    /// So is one below this, unless it is of an integer.
    pub barrier: u64,
    /// The word for the current space.
    pub home: u64,
    /// The address of the constants.
    pub constants: u64,
    /// The address of a [`Target`] for each instruction.
    pub targets: u64,
    /// The address of the log's next entry: the offset of a word, and what it held before.
    pub log: u64,
    /// The address of the log's last entry.
    pub log_end: u64,
    /// Why native code was left: the number of a [`Retreat`], [`SETTLED`] or [`FAILED`].
    pub exit: u64,
    /// The address of the machine, for the helpers.
    pub machine: u64,
}

/// The way into native code at an address.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct Target {
    /// The native procedure, or 0.
    pub code: u64,
    /// The number of the entry. For a header, twice the arity, and one more for a function.
    pub detail: u32,
    /// For a header, the size of the frame.
    pub registers: u32,
}

/// Runs native code from an entry, on the four in its context. Returns 0 if the thread has left it by an exit, and not
/// by returning from the frame.
pub type Enter = unsafe extern "C" fn(code: u64, entry: u64) -> u64;

/// What native code has the machine do. Each takes the context, the top, and two operands, and may give [`NOTHING`].
#[derive(Clone, Copy)]
pub struct Helpers {
    /// Runs the instruction at an address, in whole frames, and gives the address at which that frame goes on. The
    /// second operand is a [`Course`]. The four are in the context, before and after.
    pub step: Helper,
    /// Gives the offset of the field or item of a container at a key, or 0 if there is none.
    pub look_up: Helper,
    /// The same for what is known to be a dictionary.
    pub item: Helper,
    /// Copies a record to the top, with a feature, and gives the offset of that field. The new top is in the context.
    pub adjoin: Helper,
    /// Gives 1 if two values are equal, and 0 if they differ.
    pub equal: Helper,
    /// In a search that undoes, unifies two values as far as it can. Gives 1 if that is done, and 0 if they clash.
    pub unify: Helper,
    /// Gives the closure for a message to an object or a class.
    pub method: Helper,
}

/// What is to come of an instruction that a helper runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Course {
    /// Its frame goes on.
    Stays,
    /// Its frame returns.
    Leaves,
    /// Its unification has clashed already, so it only fails.
    Fails,
}

pub(crate) type Helper = unsafe extern "C" fn(context: *mut Context, top: u64, first: u64, second: u64) -> u64;

/// A point at which the interpreter takes over, and what is left to make the frames whole. Registers count from the
/// frame of the native procedure, which may have inlined others.
#[derive(Debug, Default)]
pub struct Retreat {
    /// The address of the header of the native procedure.
    pub owner: u32,
    /// The instruction to go on with.
    pub pc: u32,
    /// Where its frame starts.
    pub base: u32,
    /// The registers that have yet to be given a word.
    pub words: Vec<(u32, u64)>,
    /// The registers that hold the bare bits of a float.
    pub floats: Vec<u32>,
}
