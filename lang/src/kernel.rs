//! The kernel language: what is left of Oz once names are resolved and sugar is gone.
//!
//! A statement is an expression whose value nobody takes. Each variable is introduced exactly once, and patterns are
//! flat sequences of tests.

use crate::source::Span;
use rustc_hash::FxHashMap;
use situ_bytecode::{ConstId, Constant, Literal, UnitKind};

pub(crate) struct Program {
    pub kind: UnitKind,
    pub variables: Vec<Variable>,
    pub constants: Constants,
    pub main: Function,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct VarId(pub usize);

pub(crate) struct Variable {
    /// Empty if the source does not name it.
    pub name: String,
    pub span: Span,
    pub uses: usize,
    /// Whether it is the object of a method.
    pub is_self: bool,
}

/// The constants of a unit, each kept once.
#[derive(Default)]
pub(crate) struct Constants {
    pub all: Vec<Constant>,
    ids: FxHashMap<Constant, ConstId>,
}

impl Constants {
    pub fn add(&mut self, constant: Constant) -> ConstId {
        *self.ids.entry(constant).or_insert_with_key(|constant| {
            self.all.push(constant.clone());
            ConstId(self.all.len() as u32 - 1)
        })
    }

    pub fn get(&self, id: ConstId) -> &Constant {
        &self.all[id.0 as usize]
    }

    pub fn literal(&self, expr: &Expr) -> Option<(ConstId, &Literal)> {
        let Node::Constant(id) = expr.node else { return None };
        if let Constant::Literal(literal) = self.get(id) { Some((id, literal)) } else { None }
    }
}

pub(crate) struct Function {
    pub name: String,
    pub parameters: Vec<VarId>,
    /// Whether the body has a value, which goes to one more argument.
    pub returns: bool,
    pub sited: bool,
    pub body: Expr,
}

pub(crate) struct Expr {
    pub node: Node,
    pub span: Span,
    /// The phrase that it is, if that stands in a block by itself. A debugger stops there.
    pub statement: Option<Span>,
}

pub(crate) enum Node {
    Skip,
    Var(VarId),
    Constant(ConstId),
    Fresh,
    /// A shape, and its fields in the order of the source, each with its index.
    Record(ConstId, Vec<(usize, Expr)>),
    /// At least one item, and a tail.
    List(Vec<Expr>, Box<Expr>),
    Closure(Box<Function>),
    /// Where its value is taken, it has one more argument.
    Call(Box<Expr>, Vec<Expr>),
    Chain(Box<Expr>, Vec<(Operator, Expr)>),
    Compare(Comparison, Box<[Expr; 2]>),
    AndThen(Vec<Expr>),
    OrElse(Vec<Expr>),
    /// New variables, and a sequence whose last part gives the value.
    Let(Vec<VarId>, Vec<Expr>),
    /// Unifies a variable with an expression in which it does not occur.
    Define(VarId, Box<Expr>),
    Unify(Box<[Expr; 2]>),
    /// The first clause that matches, or else the expression.
    Branch(Vec<Arm>, Box<Expr>),
    /// A body, the variable for its exception, and a handler.
    Try(Box<Expr>, VarId, Box<Expr>),
    Raise(Box<Expr>),
    /// Passes on a caught exception.
    Reraise(VarId),
    Fail,
    /// A statement that sees the value of this expression as a variable.
    WithResult(VarId, Box<Expr>),
    /// Variables with their first values, and a body.
    Loop(Vec<(VarId, Expr)>, Box<Expr>),
    /// Starts the innermost loop again with new values. It is the last thing that the loop's body does.
    Again(Vec<Expr>),
    Access(Box<Expr>),
    Assign(Box<[Expr; 2]>),
    GetAttribute(VarId, ConstId),
    SetAttribute(VarId, ConstId, Box<Expr>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Div,
    Mod,
    Dot,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

/// Clauses, and the values that are computed for them when all earlier arms have failed.
pub(crate) struct Arm {
    pub subjects: Vec<(VarId, Expr)>,
    pub clauses: Vec<Clause>,
}

pub(crate) struct Clause {
    pub tests: Vec<Test>,
    pub body: Expr,
}

pub(crate) enum Test {
    /// A variable is made by a constructor. The others are introduced for its fields.
    Is(VarId, Constructor, Vec<VarId>, Span),
    When(Expr),
    /// Introduces a variable, and always passes.
    Let(VarId, Expr),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Constructor {
    Cons,
    Record(ConstId),
    Literal(ConstId),
}

impl Node {
    pub fn at(self, span: Span) -> Expr {
        Expr { node: self, span, statement: None }
    }
}

impl Arm {
    pub fn of(tests: Vec<Test>, body: Expr) -> Arm {
        Arm { subjects: Vec::new(), clauses: vec![Clause { tests, body }] }
    }
}
