//! Declarations, and what each name means where it stands.

use super::{Lowerer, Role, build};
use crate::diagnostic::{Severity, closest};
use crate::kernel::{Expr, Node, VarId};
use crate::source::Span;
use crate::syntax::{Block, Form, Phrase};
use rustc_hash::{FxHashMap, FxHashSet};
use situ_bytecode::Constant;

pub(super) struct Scope<'a> {
    globals: FxHashMap<&'static str, &'static str>,
    /// Each name's variable, and where the name was declared.
    visible: FxHashMap<&'a str, (VarId, Span)>,
    /// Each declaration that is in force, with the one that it hides.
    trail: Vec<(&'a str, Option<(VarId, Span)>)>,
}

impl<'a> Scope<'a> {
    pub fn new(globals: Vec<(&'static str, &'static str)>) -> Self {
        Scope { globals: globals.into_iter().collect(), visible: FxHashMap::default(), trail: Vec::new() }
    }

    /// The variable of a name that the program has declared.
    pub fn variable(&self, name: &str) -> Option<VarId> {
        self.visible.get(name).map(|&(variable, _)| variable)
    }

    /// The path in the library of what a name means, unless the program has declared it.
    pub fn global(&self, name: &str) -> Option<&'static str> {
        self.globals.get(name).copied().filter(|_| !self.visible.contains_key(name))
    }
}

/// The variables that a phrase in pattern position declares.
fn pattern_variables<'a>(phrase: &'a Phrase, found: &mut Vec<(&'a str, Span)>) {
    match &phrase.bare().form {
        Form::Variable(name) => found.push((name, phrase.span)),
        Form::Broken(names) => found.extend(names.iter().map(|name| (name.as_str(), phrase.span))),
        _ => phrase.subterms().into_iter().for_each(|part| pattern_variables(part, found)),
    }
}

/// The variables that phrases before an `in` declare.
fn declared_variables(phrases: &[Phrase]) -> Vec<(&str, Span)> {
    let mut found = Vec::new();
    for phrase in phrases {
        match &phrase.form {
            Form::Variable(_) | Form::Broken(_) => pattern_variables(phrase, &mut found),
            Form::Equation(sides) => pattern_variables(&sides[0], &mut found),
            Form::Block(block) => {
                let hidden: FxHashSet<&str> =
                    declared_variables(&block.declarations).iter().map(|(name, _)| *name).collect();
                found.extend(declared_variables(&block.body).into_iter().filter(|(name, _)| !hidden.contains(name)));
            }
            _ => phrase.defined().into_iter().for_each(|name| pattern_variables(name, &mut found)),
        }
    }
    found
}

impl<'a> Lowerer<'a> {
    /// What is declared inside ends with it.
    pub(super) fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.scope.trail.len();
        let result = lower(self);
        for (name, hidden) in self.scope.trail.drain(mark..).rev() {
            match hidden {
                Some(variable) => self.scope.visible.insert(name, variable),
                None => self.scope.visible.remove(name),
            };
        }
        result
    }

    pub(super) fn declare(&mut self, name: &'a str, span: Span) -> VarId {
        let variable = self.temporary(span);
        self.alias(name, variable, span);
        variable
    }

    /// Makes a name mean a variable that exists.
    pub(super) fn alias(&mut self, name: &'a str, variable: VarId, span: Span) {
        let known = &mut self.variables[variable.0];
        if known.name.is_empty() {
            (known.name, known.span) = (name.into(), span);
        }
        self.scope.trail.push((name, self.scope.visible.insert(name, (variable, span))));
        self.report.note(|notes| notes.mentions.push((span, span)));
    }

    /// Declares each name once.
    pub(super) fn declare_all(&mut self, mut names: Vec<(&'a str, Span)>) -> Vec<VarId> {
        let mut seen = FxHashSet::default();
        names.retain(|(name, _)| seen.insert(*name));
        names.into_iter().map(|(name, span)| self.declare(name, span)).collect()
    }

    /// Declares the variables of the phrases before an `in`. Returns them, and those phrases that are statements.
    pub(super) fn declarations(&mut self, phrases: &'a [Phrase]) -> (Vec<VarId>, Vec<Expr>) {
        let variables = self.declare_all(declared_variables(phrases));
        self.note_signatures(phrases);
        let statements =
            phrases.iter().filter(|phrase| !matches!(phrase.bare().form, Form::Variable(_) | Form::Wildcard));
        (variables, statements.map(|phrase| self.part_of_block(phrase, Role::Statement)).collect())
    }

    pub(super) fn block(&mut self, block: &'a Block, role: Role) -> Expr {
        self.scoped(|lowerer| {
            let (variables, mut body) = lowerer.open_block(block, role);
            if variables.is_empty() && body.len() == 1 {
                body.remove(0)
            } else {
                Node::Let(variables, body).at(block.span)
            }
        })
    }

    /// The variables and the parts of a block, whose declarations stay in force.
    pub(super) fn open_block(&mut self, block: &'a Block, role: Role) -> (Vec<VarId>, Vec<Expr>) {
        let (variables, mut body) = self.declarations(&block.declarations);
        for (index, phrase) in block.body.iter().enumerate() {
            body.push(self.part_of_block(phrase, if index + 1 == block.body.len() { role } else { Role::Statement }));
        }
        (variables, body)
    }

    /// A block as a statement: its own, or one that gives its value to `result`.
    pub(super) fn block_into(&mut self, block: &'a Block, result: Option<VarId>) -> Expr {
        let Some(result) = result else { return self.block(block, Role::Statement) };
        let value = self.block(block, Role::Expression);
        self.equate(result, value)
    }

    pub(super) fn resolve(&mut self, name: &str, span: Span) -> Expr {
        self.resolve_or_hint(name, span, "")
    }

    /// `hint` is for a name that is not declared, and like none that is.
    pub(super) fn resolve_or_hint(&mut self, name: &str, span: Span, hint: &str) -> Expr {
        if let Some(&(variable, declared)) = self.scope.visible.get(name) {
            self.report.note(|notes| notes.mentions.push((span, declared)));
            return self.var(variable, span);
        }
        if let Some(path) = self.scope.global(name) {
            return self.constant(Constant::Global(path.into()), span);
        }
        let known = self.scope.visible.keys().chain(self.scope.globals.keys()).copied();
        let is_module = self.environment.members(name).is_some();
        let hint = match (!self.report.is_full()).then(|| closest(name, known)).flatten() {
            _ if is_module => format!("a functor needs `import {name}`"),
            Some(similar) => format!("did you mean `{similar}`?"),
            None => hint.into(),
        };
        self.report.add(Severity::Error, span, format!("the variable `{name}` is not declared"), hint);
        build::sequence(Vec::new(), span)
    }
}
