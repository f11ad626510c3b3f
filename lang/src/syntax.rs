//! The syntax tree. Statements, expressions and patterns are all phrases: where a phrase stands decides which it is.
//!
//! Chains of operators and of `elseif` are flat, so the tree is only as deep as its source is nested.

use crate::source::Span;
use dashu_int::IBig;
use situ_bytecode::Literal;

#[derive(Debug)]
pub(crate) struct Phrase {
    pub form: Form,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum Form {
    Variable(String),
    /// `!X`
    Escaped(String),
    Wildcard,
    /// `$`
    Marker,
    SelfReference,
    Skip,
    Fail,
    Literal(Literal),
    BigInt(IBig),
    Float(f64),
    Text(String),
    Record(Box<Record>),
    /// `[A B]`, or with a tail `A|B|C`.
    List(Vec<Phrase>, Option<Box<Phrase>>),
    Apply(Box<Phrase>, Vec<Phrase>),
    Equation(Vec<Phrase>),
    AndThen(Vec<Phrase>),
    OrElse(Vec<Phrase>),
    /// Operators that associate to the left, each with its right operand.
    Chain(Box<Phrase>, Vec<(&'static str, Phrase)>),
    Binary(&'static str, Box<[Phrase; 2]>),
    Prefix(&'static str, Box<Phrase>),
    /// `local … end` or parentheses.
    Block(Box<Block>),
    Conditional(Vec<Arm>, Option<Box<Block>>),
    Procedure(Box<Procedure>),
    Thread(Box<Block>),
    Lock(Option<Box<Phrase>>, Box<Block>),
    Raise(Box<Block>),
    Try(Box<Try>),
    Not(Box<Block>),
    /// `cond`, `or` or `dis`.
    Combinator(&'static str, Vec<Guarded>, Option<Box<Block>>),
    Choice(Vec<Block>),
    For(Vec<LoopItem>, Box<Block>),
    Comprehension(Box<Comprehension>),
    Class(Box<Class>),
    Functor(Box<Functor>),
    /// What could not be parsed, with the variables that occur in it.
    Broken(Vec<String>),
}

/// `[Declarations in] Body`
#[derive(Debug, Default)]
pub(crate) struct Block {
    pub declarations: Vec<Phrase>,
    pub body: Vec<Phrase>,
    pub span: Span,
}

/// The statements up to the next `declare`. Its declarations last to the end of the file.
#[derive(Debug)]
pub(crate) struct Section {
    pub block: Block,
    pub has_errors: bool,
}

#[derive(Debug)]
pub(crate) struct Record {
    pub label: Phrase,
    pub fields: Vec<Field>,
    /// Whether it ends in `...`.
    pub is_open: bool,
}

#[derive(Debug)]
pub(crate) struct Field {
    pub feature: Option<Phrase>,
    pub value: Phrase,
}

/// An `if` or `elseif`, a `case` or `elsecase`.
#[derive(Debug)]
pub(crate) enum Arm {
    If(Phrase, Block),
    Case(Phrase, Vec<Clause>),
}

#[derive(Debug)]
pub(crate) struct Clause {
    pub pattern: Phrase,
    pub guard: Option<Block>,
    pub body: Block,
}

/// A clause of a combinator.
#[derive(Debug)]
pub(crate) struct Guarded {
    pub guard: Block,
    pub body: Option<Block>,
}

#[derive(Debug)]
pub(crate) struct Procedure {
    pub is_function: bool,
    pub flags: Vec<String>,
    pub name: Phrase,
    pub parameters: Vec<Phrase>,
    pub body: Block,
}

#[derive(Debug)]
pub(crate) struct Try {
    pub body: Block,
    pub catches: Vec<Clause>,
    pub finally: Option<Block>,
}

#[derive(Debug)]
pub(crate) enum LoopItem {
    Iterator(Phrase, Generator),
    /// Such as `collect:C`, or `lazy`.
    Feature(String, Span, Option<Phrase>),
}

#[derive(Debug)]
pub(crate) enum Generator {
    List(Phrase),
    Range {
        from: Phrase,
        to: Phrase,
        step: Option<Phrase>,
    },
    Steps {
        first: Phrase,
        condition: Option<Phrase>,
        next: Phrase,
    },
    Function(Phrase),
    /// `Feature:Field in Record`, whose pattern is the pair `Feature#Field`.
    Fields(Phrase),
}

/// `[Outputs suchthat Level suchthat Level do Body]`
#[derive(Debug)]
pub(crate) struct Comprehension {
    /// Each with its condition.
    pub outputs: Vec<(Field, Option<Phrase>)>,
    pub levels: Vec<(Vec<LoopItem>, Option<Phrase>)>,
    pub body: Option<Block>,
}

#[derive(Debug, Default)]
pub(crate) struct Class {
    pub name: Option<Phrase>,
    pub parents: Vec<Phrase>,
    pub properties: Vec<Phrase>,
    pub attributes: Vec<Member>,
    pub features: Vec<Member>,
    pub methods: Vec<Method>,
}

#[derive(Debug)]
pub(crate) struct Member {
    pub name: Phrase,
    pub default: Option<Phrase>,
}

#[derive(Debug)]
pub(crate) struct Method {
    /// The label and the formal arguments.
    pub head: Record,
    /// For each formal argument, what follows its `<=`.
    pub defaults: Vec<Option<Phrase>>,
    pub message: Option<Phrase>,
    pub body: Block,
}

#[derive(Debug, Default)]
pub(crate) struct Functor {
    pub name: Option<Phrase>,
    pub requires: Vec<Import>,
    pub prepare: Block,
    pub imports: Vec<Import>,
    pub define: Block,
    pub exports: Vec<Field>,
}

#[derive(Debug)]
pub(crate) struct Import {
    pub name: String,
    pub span: Span,
    /// Each with the variable that stands for it, if any.
    pub features: Vec<Member>,
    pub url: Option<String>,
}

impl Phrase {
    /// The phrase inside any parentheses.
    pub fn bare(&self) -> &Phrase {
        match &self.form {
            Form::Block(block) if block.declarations.is_empty() && block.body.len() == 1 => block.body[0].bare(),
            _ => self,
        }
    }

    /// The parts that are in pattern position if the phrase is.
    pub fn subterms(&self) -> Vec<&Phrase> {
        match &self.bare().form {
            Form::Record(record) => record.fields.iter().map(|field| &field.value).collect(),
            Form::List(items, tail) => items.iter().chain(tail.as_deref()).collect(),
            Form::Equation(sides) => sides.iter().collect(),
            _ => Vec::new(),
        }
    }

    /// The number of `$` in pattern position.
    pub fn markers(&self) -> usize {
        let own = matches!(self.bare().form, Form::Marker);
        usize::from(own) + self.subterms().into_iter().map(Phrase::markers).sum::<usize>()
    }

    /// Whether it is of a form that declares variables, if it stands before an `in`.
    pub fn declares(&self) -> bool {
        matches!(self.form, Form::Variable(_) | Form::Equation(_) | Form::Block(_) | Form::Broken(_))
            || self.defined().is_some()
    }

    /// What a definition defines, unless it is an expression.
    pub fn defined(&self) -> Option<&Phrase> {
        let name = match &self.form {
            Form::Procedure(procedure) => Some(&procedure.name),
            Form::Class(class) => class.name.as_ref(),
            Form::Functor(functor) => functor.name.as_ref(),
            _ => None,
        };
        name.filter(|name| !matches!(name.form, Form::Marker))
    }
}
