//! Oz data: making values, taking them apart, and the operations that instructions and builtins share.
//!
//! Unless it returns an [`Outcome`](crate::Outcome), an operation here takes values that are already resolved.

mod dictionary;
mod entity;
mod foreign;
mod number;
mod print;
mod record;
mod state;
mod text;

pub use entity::{ClassSlot, ObjectSlot};
pub use foreign::{Content, Foreign};
pub use number::Arithmetic;
pub use print::PrintLimits;
pub use text::format_float;

use crate::heap::{Recycle, table_id};
use crate::value::{CONS, INT, Kind, OBJECT, RECORD, VAR};
use crate::{Machine, Value};
use dashu_int::IBig;
use std::rc::Rc;

table_id!(pub(crate) NativeId);

/// A value whose content is not made of words.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Native {
    /// An integer that is not small.
    BigInt(IBig),
    /// A byte string.
    Bytes(Rc<[u8]>),
    /// A bit string.
    Bits(Rc<[bool]>),
    /// Something of a constraint system's.
    Foreign(Foreign),
}

impl Default for Native {
    fn default() -> Native {
        Native::BigInt(IBig::ZERO)
    }
}

impl Recycle for Native {}

impl Native {
    pub(crate) fn bytes(&self) -> usize {
        match self {
            Native::BigInt(integer) => size_of_val(integer.as_sign_words().1),
            Native::Bytes(bytes) => bytes.len(),
            Native::Bits(bits) => bits.len(),
            Native::Foreign(foreign) => foreign.bytes(),
        }
    }
}

/// The type of a resolved value.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Unbound,
    Int,
    Float,
    Atom,
    Name,
    /// A record with at least one field.
    Compound,
    Procedure,
    ByteString,
    BitString,
    /// Something of a constraint system's, by the name of its type.
    Foreign(&'static str),
    Space,
    Thread,
    /// Any other value with an identity, or a failed value.
    Entity(Kind),
}

impl Machine {
    /// The type of a resolved value.
    pub fn type_of(&self, value: Value) -> Type {
        let kind = match value.tag() {
            INT => return Type::Int,
            VAR => return Type::Unbound,
            CONS | RECORD => return Type::Compound,
            OBJECT => self.object_kind(value),
            _ => value.kind(),
        };
        match kind {
            None | Some(Kind::Float) => Type::Float,
            Some(Kind::Atom) => Type::Atom,
            Some(Kind::Closure | Kind::Builtin) => Type::Procedure,
            Some(Kind::Space) => Type::Space,
            Some(Kind::Thread) => Type::Thread,
            Some(Kind::Native) => match self.as_native(value) {
                Some(Native::Bytes(_)) => Type::ByteString,
                Some(Native::Bits(_)) => Type::BitString,
                Some(Native::Foreign(foreign)) => Type::Foreign(foreign.name()),
                _ => Type::Int,
            },
            Some(kind) if kind.is_entity() => Type::Entity(kind),
            // Only hand-made bytecode can get hold of a private destination. To the library it is an opaque token.
            Some(_) => Type::Name,
        }
    }

    /// Makes a byte string or a bit string. For an integer, use [`big`](Machine::big).
    pub fn native(&mut self, native: Native) -> Value {
        self.count_bytes(native.bytes());
        self.young_native_bytes += native.bytes();
        self.pacing.borrow(32);
        let (id, slot) = self.natives.allocate();
        *slot = native;
        Value::immediate(Kind::Native, id.0.into())
    }

    /// The content of a big integer, a byte string or a bit string.
    #[inline]
    pub fn as_native(&self, value: Value) -> Option<&Native> {
        value.is(Kind::Native).then(|| &self.natives[NativeId(value.payload() as u32)])
    }

    /// Whether two determined values that are not the same word are equal, without having fields.
    pub(crate) fn same_scalar(&self, left: Value, right: Value) -> bool {
        match (self.as_float(left), self.as_native(left)) {
            (Some(float), _) => self.as_float(right) == Some(float),
            (_, Some(native)) => self.as_native(right) == Some(native),
            _ => false,
        }
    }
}
