//! What the compiler is told of a program: its code, and what has been seen to happen in it.
//!
//! All that was seen is only a guess at what will happen. Native code checks each guess that it builds on.

use situ_bytecode::{ConstId, Instruction, ItemAccess};
use std::rc::Rc;

/// The most cases that a site tells apart.
const MAX_CASES: usize = 4;

bitflags::bitflags! {
    /// What an instruction has met.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Seen: u16 {
        /// Small integers.
        const INT = 1;
        /// Floats that fit a word.
        const FLOAT = 1 << 1;
        /// A variable that was bound in place.
        const BOUND = 1 << 2;
        /// Something that only the interpreter can do.
        const SLOW = 1 << 3;
        /// A thread that went on here after waiting, or after an exception.
        const RESUMED = 1 << 4;
        /// What a helper deals with, or more cases than are told apart.
        const MANY = 1 << 5;
        /// A list cell.
        const CONS = 1 << 6;
        /// An array, or for a test, any object but a record.
        const OBJECT = 1 << 7;
        /// As a destination, the result register.
        const RESULT = 1 << 8;
        /// The tail of a list cell.
        const TAIL = 1 << 9;
        /// Another hole.
        const HOLE = 1 << 10;
        /// A variable of the current space that nobody waits for.
        const FREE = 1 << 11;
        /// One that a single thread waits for.
        const WATCHED = 1 << 12;
        /// A private destination that a call had to expose.
        const EXPOSED = 1 << 13;
        /// An object or a class as a callee, once there are too many cases.
        const METHOD = 1 << 14;
        /// A unification in a search that undoes.
        const UNDOING = 1 << 15;
    }
}

/// One kind of operand that a site has met.
#[allow(missing_docs, reason = "the fields are described with their variant")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Case {
    /// The records with a header have the wanted feature at an index.
    Field {
        header: u64,
        index: u32,
    },
    /// The tuples with a header.
    Tuple {
        header: u64,
    },
    /// The closures with a header.
    Closure {
        header: u64,
    },
    Builtin {
        word: u64,
    },
    /// A table of `methods` with that header has, at an index, the closure with a `header` for a message with a `key`.
    Method {
        methods: u64,
        key: u64,
        index: u32,
        header: u64,
    },
}

/// What has been seen at one instruction.
#[derive(Clone, Debug, Default)]
pub struct Site {
    /// How often it was seen to run.
    pub count: u32,
    /// What it has met.
    pub seen: Seen,
    /// The operands that are worth telling apart.
    pub cases: Vec<Case>,
}

impl Site {
    /// Adds a case, and tells whether it has kept it.
    pub fn add(&mut self, case: Case) -> bool {
        let is_new = !self.cases.contains(&case);
        if is_new && self.cases.len() == MAX_CASES {
            self.seen |= if matches!(case, Case::Method { .. }) { Seen::METHOD } else { Seen::MANY };
            return false;
        }
        self.cases.extend(is_new.then_some(case));
        is_new
    }
}

/// A builtin whose common cases native code does by itself.
#[allow(missing_docs, reason = "each is named after its builtin")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intrinsic {
    Add,
    Subtract,
    Multiply,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Max,
    Min,
    Negate,
    Abs,
    Sqrt,
    ToFloat,
    Equal,
    NotEqual,
    Not,
    Wait,
    NewCell,
    Access,
    Assign,
    /// `Cell := New` as an expression.
    Swap,
    Send,
    IsOdd,
    IsEven,
    HasFeature,
    CondSelect,
    /// Of a dictionary.
    Member,
    AdjoinAt,
    Item(ItemAccess),
}

impl Intrinsic {
    /// The number of its inputs, and whether it also has a result.
    pub fn signature(self) -> (u32, bool) {
        use {Intrinsic::*, ItemAccess::DictionaryCondGet};
        match self {
            Wait => (1, false),
            Negate | Abs | Sqrt | ToFloat | IsOdd | IsEven | Not | NewCell | Access => (1, true),
            Assign | Send => (2, false),
            Item(access) if access.writes() => (3, false),
            AdjoinAt | CondSelect | Item(DictionaryCondGet) => (3, true),
            _ => (2, true),
        }
    }
}

/// A linked procedure.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug)]
pub struct Outline {
    pub arity: u32,
    pub registers: u32,
    pub function: bool,
    /// The address after its last instruction.
    pub end: u32,
    /// How many of its instructions have been seen to run.
    pub reached: u32,
}

/// Verified and linked code, by address. Each word that it gives keeps its meaning for ever, unless it is a pointer.
pub trait Profile {
    /// An instruction as it was compiled, but with linked operands.
    fn instruction(&self, pc: u32) -> Instruction;

    /// What has been seen there.
    fn site(&self, pc: u32) -> &Site;

    /// The procedure whose header is at an address.
    fn outline(&self, header: u32) -> Outline;

    /// The registers that are live before an instruction, in ascending order. The link is never among them.
    fn live(&mut self, pc: u32) -> Rc<[u32]>;

    /// The word of a constant, and the header of what it points to, if that has one.
    fn constant(&self, constant: ConstId) -> (u64, Option<u64>);

    /// The address for each header or constant of a `Switch`.
    fn table(&self, table: u32) -> Vec<(u64, u32)>;

    /// The index of a feature in the records with a header.
    fn field(&self, header: u64, feature: u64) -> Option<u32>;

    /// What a builtin is, if native code knows it.
    fn intrinsic(&self, builtin: u64) -> Option<Intrinsic>;
}
