//! A compiled source file: procedures, the constants that they share, and where each instruction came from.

use crate::{ConstId, Instruction, Label, Reg};
use serde::{Deserialize, Serialize};

/// The greatest integer that fits in a value word.
pub const MAX_SMALL_INT: i64 = (1 << 60) - 1;
/// The least integer that fits in a value word.
pub const MIN_SMALL_INT: i64 = -(1 << 60);

/// A compiled source file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Unit {
    /// What the last procedure, a function of no arguments, returns.
    pub kind: UnitKind,
    /// The names of the source files that places refer to.
    pub files: Vec<String>,
    /// Each constant refers only to earlier ones.
    pub constants: Vec<Constant>,
    /// Each procedure refers only to earlier ones.
    pub procedures: Vec<Procedure>,
}

/// What evaluating a unit gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum UnitKind {
    /// A functor.
    Functor,
    /// A list of nullary procedures, one per section.
    Script,
    /// The exports of a module of the standard library. Messages look past its frames.
    Library,
}

/// A constant that can be a feature, in the order of an arity.
#[allow(missing_docs)]
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Literal {
    Int(i64),
    Atom(String),
    False,
    True,
    Unit,
}

/// A value that is made once, when its unit is linked.
#[allow(missing_docs, reason = "the fields are described with their variant")]
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Constant {
    Literal(Literal),
    /// An integer beyond the small ones: two's complement, least byte first.
    BigInt(Vec<u8>),
    /// The bits of a float.
    Float(u64),
    /// A module of the standard library, such as `List`, or a member, such as `List.map`.
    Global(String),
    /// A label with at least one feature, sorted, and not that of a list cell. It is no value.
    Shape {
        label: Literal,
        features: Vec<Literal>,
    },
    Record {
        shape: ConstId,
        fields: Vec<ConstId>,
    },
    List {
        items: Vec<ConstId>,
        tail: ConstId,
    },
}

/// The code of one `proc`, `fun`, method or `thread`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Procedure {
    /// Its name in messages; empty if it has none.
    pub name: String,
    /// The number of arguments, with a function's destination.
    pub arity: u32,
    /// Whether the last argument may be a private destination.
    pub function: bool,
    /// Whether pickling refuses it.
    pub sited: bool,
    /// The number of variables that its closures capture.
    pub captures: u32,
    /// The size of its frame.
    pub registers: u32,
    /// The instructions.
    pub code: Vec<Instruction>,
    /// For each `Switch`, where each constant or shape leads.
    pub tables: Vec<Vec<(ConstId, Label)>>,
    /// Sorted, and without overlap.
    pub handlers: Vec<Handler>,
    /// The source of each instruction.
    pub places: Vec<Place>,
    /// The names of the values in registers.
    pub locals: Vec<Local>,
    /// What a debugger needs, if it was compiled for one. No file holds that.
    #[serde(skip)]
    pub notes: Option<Box<Notes>>,
}

/// How the code of a procedure stands to its source. Such code makes the same calls and tells as any other, so its threads
/// take the same turns. It only adds an instruction for each line, and two for a variable that would have had no place in
/// the store.
#[derive(Clone, Debug, Default)]
pub struct Notes {
    /// The jumps to the next instruction that stand before the first statement of each line.
    pub statements: Vec<Label>,
    /// Each `Fresh` that makes a variable of the source.
    pub declarations: Vec<Label>,
    /// Each `Deliver` to a variable that nothing has used yet.
    pub definitions: Vec<Label>,
    /// The variables of the source. Unlike a local, each holds its value for all of its stretch.
    pub variables: Vec<Local>,
    /// The names of what the closures capture; empty where the source has none.
    pub captures: Vec<String>,
}

/// Where an exception goes that is raised in `from..to`.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Handler {
    /// The first instruction covered.
    pub from: Label,
    /// The first instruction no longer covered.
    pub to: Label,
    /// The code that handles it.
    pub target: Label,
    /// Receives the exception.
    pub exception: Reg,
}

/// A stretch of source text. Lines and columns count from 1, in characters.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Place {
    pub file: u32,
    pub line: u32,
    pub column: u32,
    pub length: u32,
}

/// A variable of the source, and the register that holds it during `from..to`.
#[allow(missing_docs)]
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Local {
    pub name: String,
    pub declared: Place,
    pub register: Reg,
    pub from: Label,
    pub to: Label,
}

impl Notes {
    /// The variables that are in scope at an instruction.
    pub fn variables_at(&self, at: Label) -> impl Iterator<Item = &Local> {
        self.variables.iter().filter(move |variable| (variable.from..variable.to).contains(&at))
    }
}

impl Unit {
    /// The number of fields of a shape, or 0 for any other constant.
    pub fn width(&self, shape: ConstId) -> u32 {
        match self.constants.get(shape.0 as usize) {
            Some(Constant::Shape { features, .. }) => features.len() as u32,
            _ => 0,
        }
    }
}

impl Procedure {
    /// The handler that covers an instruction.
    pub fn handler_at(&self, at: Label) -> Option<&Handler> {
        let index = self.handlers.partition_point(|handler| handler.to <= at);
        self.handlers.get(index).filter(|handler| handler.from <= at)
    }

    /// Everywhere that an instruction may jump.
    pub fn jumps(&self, mut instruction: Instruction) -> impl Iterator<Item = Label> {
        let table = match instruction {
            Instruction::Switch { table, .. } => self.tables.get(table as usize),
            _ => None,
        };
        let label = instruction.label_mut().copied();
        table.into_iter().flatten().map(|&(_, target)| target).chain(label)
    }
}
