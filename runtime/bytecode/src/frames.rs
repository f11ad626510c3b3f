//! DF programs as the compiler hands them over: clauses of flat atoms.

use crate::Place;
use dashu_int::IBig;
use std::cmp::Ordering;
use std::fmt;

/// The name of an object. Sorts and methods are objects too.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    /// An integer.
    Int(IBig),
    /// A float, by its bits.
    Float(u64),
    /// A name.
    Name(Box<str>),
}

impl Constant {
    /// The constant that a float is. The two zeros are equal, so they are one.
    pub fn float(float: f64) -> Constant {
        Constant::Float((float + 0.0).to_bits())
    }
}

/// Numbers by their values, then names by their text.
impl Ord for Constant {
    fn cmp(&self, other: &Constant) -> Ordering {
        let number = |constant: &Constant| match constant {
            Constant::Int(integer) => (integer.to_f64().value(), 0),
            Constant::Float(bits) => (f64::from_bits(*bits), 1),
            Constant::Name(_) => (f64::from_bits(u64::MAX >> 1), 2),
        };
        match (self, other) {
            (Constant::Int(left), Constant::Int(right)) => left.cmp(right),
            (Constant::Name(left), Constant::Name(right)) => left.cmp(right),
            _ => number(self).0.total_cmp(&number(other).0).then(number(self).1.cmp(&number(other).1)),
        }
    }
}

impl PartialOrd for Constant {
    fn partial_cmp(&self, other: &Constant) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// As it is written in DF.
impl fmt::Display for Constant {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Constant::Int(integer) => write!(formatter, "{integer}"),
            Constant::Float(bits) => write!(formatter, "{:?}", f64::from_bits(*bits)),
            Constant::Name(name) if crate::lexicon::is_keyword(name) => formatter.write_str(name),
            Constant::Name(name) => formatter.write_str(&crate::lexicon::quote_atom(name)),
        }
    }
}

/// A constant of the [`Program`] or a variable of the [`Clause`], by its number.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Constant(u32),
    Variable(u32),
}

/// The five kinds of method.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Arrow {
    /// `o[m]`
    Holds,
    /// `o[m -> v]`
    Value,
    /// `o[m ->> v]`
    Values,
    /// `o[m => t]`
    Type,
    /// `o[m =>> t]`
    Types,
}

/// An atomic constraint.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Atom {
    /// `a : b`
    Isa(Term, Term),
    /// `a = b`
    Equal(Term, Term),
    /// The object, the method, its arguments, and its value or type if it has one.
    Method(Arrow, Vec<Term>),
}

/// A fact, a rule or a query. A fact has no body, and a query no head.
#[allow(missing_docs)]
#[derive(Clone, Debug, Default)]
pub struct Clause {
    pub head: Vec<Atom>,
    pub body: Vec<Atom>,
    /// The names of its variables in order of first occurrence. Each `_` is one of its own.
    pub variables: Vec<String>,
    pub place: Place,
}

/// A DF text.
#[allow(missing_docs)]
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub constants: Vec<Constant>,
    /// The facts and the rules.
    pub clauses: Vec<Clause>,
    pub queries: Vec<Clause>,
}
