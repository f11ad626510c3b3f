//! What the emitter knows at one point of the code.

use super::exits::Checkpoint;
use crate::Outline;
use crate::word::{self, CONS, IMMEDIATE, OBJECT, RECORD};
use cranelift_codegen::ir::{Block, Value};
use std::rc::Rc;

/// What a value is sure to be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Known {
    #[default]
    Anything,
    /// A variable, which may have been bound since it was made.
    Var,
    /// Neither a variable nor a failed value.
    Determined,
    Int,
    /// A float, whose word is no pointer.
    Float,
    Cons,
    Record,
    /// A record, a closure or a cell, with this header.
    Headed(u64),
    /// This word, which is no pointer.
    Word(u64),
}

impl Known {
    /// The next less that can be known.
    pub fn wider(self) -> Known {
        match self {
            Known::Word(word) if word & 7 == 0 => Known::Int,
            Known::Word(word) if word & 3 == 3 => Known::Float,
            Known::Headed(header) if header & 0xff == word::RECORD_HEADER => Known::Record,
            Known::Anything | Known::Var | Known::Determined => Known::Anything,
            _ => Known::Determined,
        }
    }

    pub fn implies(self, other: Known) -> bool {
        self == other || (self != Known::Anything && self.wider().implies(other))
    }

    /// What holds of either.
    pub fn or(self, other: Known) -> Known {
        if other.implies(self) { self } else { self.wider().or(other) }
    }

    /// The tag of its word, if that is known.
    pub fn tag(self) -> Option<u64> {
        match self {
            Known::Word(word) => Some(word & 7),
            Known::Int => Some(0),
            Known::Var => Some(word::VAR),
            Known::Cons => Some(CONS),
            _ if self.implies(Known::Record) => Some(RECORD),
            Known::Headed(_) => Some(OBJECT),
            _ => None,
        }
    }

    /// Whether it rules out the words with a tag that is no float's.
    pub fn excludes(self, tag: u64) -> bool {
        self.tag().map_or(self == Known::Float || (self == Known::Determined && tag == word::VAR), |own| own != tag)
    }

    /// Whether it is an integer or a literal, and so equal to no other word.
    pub fn is_simple(self) -> bool {
        let is_literal = |word: u64| word & 7 == IMMEDIATE && matches!(word & 0xff, word::ATOM | word::NAME);
        self.implies(Known::Int) || matches!(self, Known::Word(word) if is_literal(word))
    }
}

/// A value, and the forms in which it is at hand. With none, it is a known word or lies in its register's place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Slot {
    pub known: Known,
    pub word: Option<Value>,
    /// As a float of any magnitude.
    pub float: Option<Value>,
    /// The number of what this procedure has [made](Made) it of. Until it has a word, it is *virtual*.
    pub made: Option<usize>,
    /// Whether its register's place in the frame holds something else.
    pub is_dirty: bool,
}

impl Slot {
    pub fn constant(word: u64) -> Slot {
        Slot { known: Known::Word(word), ..Slot::default() }
    }

    pub fn int(integer: i32) -> Slot {
        Slot::constant((i64::from(integer) << 3) as u64)
    }

    pub fn of(word: Value, known: Known) -> Slot {
        Slot { known, word: Some(word), ..Slot::default() }
    }

    pub fn float(float: Value) -> Slot {
        Slot { known: Known::Float, float: Some(float), ..Slot::default() }
    }

    pub fn is_virtual(self) -> bool {
        self.made.is_some() && self.word.is_none()
    }

    pub fn is_only_in_frame(self) -> bool {
        self.word.is_none() && self.float.is_none() && self.made.is_none() && !matches!(self.known, Known::Word(_))
    }
}

/// The words of a list cell, a record or a closure, which nothing will overwrite, or of a new variable.
pub(super) struct Made {
    pub tag: u64,
    pub words: Vec<Slot>,
}

/// The procedure itself, or one that it has inlined.
pub(super) struct Frame {
    pub number: usize,
    pub header: u32,
    pub outline: Outline,
    /// Where its registers start among the procedure's.
    pub base: usize,
    /// The call that it returns to, unless it returns from the native procedure.
    pub caller: Option<(Rc<Frame>, u32)>,
    /// The addresses of the calls through which it was inlined, each with the header of its callee.
    pub chain: Vec<(u32, u32)>,
    /// If only its shortcuts are inlined: their addresses, and the block that makes the call after all.
    pub shortcuts: Option<(Vec<u32>, Block)>,
}

impl Frame {
    /// How many registers it and its callers reach over.
    pub fn extent(&self) -> usize {
        let own = self.base + self.outline.registers as usize;
        self.caller.as_ref().map_or(own, |(caller, _)| own.max(caller.extent()))
    }
}

/// The four that native procedures pass on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Running {
    pub frame: Value,
    pub heap: Value,
    pub top: Value,
    pub fuel: Value,
}

impl Running {
    pub fn values(self) -> [Value; 4] {
        [self.frame, self.heap, self.top, self.fuel]
    }

    pub fn from([frame, heap, top, fuel]: [Value; 4]) -> Running {
        Running { frame, heap, top, fuel }
    }
}

#[derive(Clone)]
pub(super) struct State {
    pub frame: Rc<Frame>,
    pub pc: u32,
    pub running: Running,
    /// The registers of all its frames.
    pub slots: Vec<Slot>,
    /// The virtual objects that have been given a word, as others may still have them as fields.
    pub built: Vec<(usize, Value)>,
    /// The bytes that the heap is known to have room for.
    pub allowance: usize,
    /// The registers that the stack is known to have room for.
    pub room: usize,
    /// A point before, since which nothing has been changed. There is one for as long as any register is virtual.
    pub checkpoint: Option<Rc<Checkpoint>>,
}

impl State {
    /// The procedure's own frame, as the interpreter leaves it.
    pub fn whole(frame: Rc<Frame>, pc: u32, running: Running) -> State {
        let room = frame.outline.registers as usize;
        State {
            frame,
            pc,
            running,
            slots: vec![Slot::default(); room],
            built: Vec::new(),
            allowance: 0,
            room,
            checkpoint: None,
        }
    }

    /// Keeps only what is known of the registers below an index, all of which are in their frames or dead.
    pub fn forget_forms(&mut self, end: usize) {
        for (index, slot) in self.slots.iter_mut().enumerate() {
            *slot = Slot { known: if index < end { slot.known } else { Known::Anything }, ..Slot::default() };
        }
        (self.built, self.allowance, self.checkpoint) = (Vec::new(), 0, None);
    }
}
