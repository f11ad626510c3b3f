//! Syntax tree to kernel language: resolves names, tells statements from expressions, and removes sugar.
//!
//! Sugar expands into calls of two modules that programs cannot name: `Native`, of builtins, and `Syntax`, of Oz.

mod advice;
mod build;
mod classes;
mod constraints;
mod control;
mod entries;
mod functors;
mod guards;
mod loops;
mod patterns;
mod phrases;
mod procedures;
mod records;
mod scope;

pub(crate) use entries::lower_entry;

use crate::diagnostic::Report;
use crate::kernel::{Constants, Expr, Function, Node, Program, VarId, Variable};
use crate::source::Span;
use crate::syntax::{Block, Form, Phrase, Section};
use crate::{Environment, Options};
use rustc_hash::FxHashMap;
use scope::Scope;
use situ_bytecode::UnitKind;

/// What a phrase stands as.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Statement,
    Expression,
}

struct Lowerer<'a> {
    kind: UnitKind,
    environment: &'a dyn Environment,
    report: &'a mut Report,
    scope: Scope<'a>,
    variables: Vec<Variable>,
    constants: Constants,
    signatures: FxHashMap<VarId, advice::Signature>,
    /// `self`, inside a method.
    object: Option<VarId>,
    /// What the next `$` stands for.
    marker: Option<VarId>,
    /// How many levels of comprehensions enclose the current phrase.
    levels: usize,
}

pub(crate) fn lower<'a>(
    sections: &'a [Section],
    environment: &'a dyn Environment,
    options: &Options,
    report: &'a mut Report,
) -> Program {
    let functor = match sections {
        [Section { block, .. }] if block.declarations.is_empty() && ends_in_functor(block) => Some(block),
        _ => None,
    };
    let kind = match functor {
        None => UnitKind::Script,
        Some(_) if options.library => UnitKind::Library,
        Some(_) => UnitKind::Functor,
    };
    let mut lowerer = Lowerer::new(kind, environment, report);
    let body = match functor.map(|block| (block, &block.body[..])) {
        Some((_, [Phrase { form: Form::Functor(functor), span }])) if options.library => lowerer.module(functor, *span),
        Some((block, _)) => lowerer.block(block, Role::Expression),
        None => lowerer.script(sections),
    };
    lowerer.finish(body)
}

fn ends_in_functor(block: &Block) -> bool {
    block.body.last().is_some_and(|last| match &last.form {
        Form::Functor(_) => last.defined().is_none(),
        Form::Block(block) => ends_in_functor(block),
        _ => false,
    })
}

impl<'a> Lowerer<'a> {
    fn new(kind: UnitKind, environment: &'a dyn Environment, report: &'a mut Report) -> Lowerer<'a> {
        let (scope, constants) = (Scope::new(environment.globals(kind)), Constants::default());
        Lowerer {
            kind,
            environment,
            report,
            scope,
            variables: Vec::new(),
            constants,
            signatures: FxHashMap::default(),
            object: None,
            marker: None,
            levels: 0,
        }
    }

    fn finish(self, body: Expr) -> Program {
        let main = Function { name: String::new(), parameters: Vec::new(), returns: true, sited: false, body };
        Program { kind: self.kind, variables: self.variables, constants: self.constants, main }
    }

    /// A list of one procedure for each section without errors.
    fn script(&mut self, sections: &'a [Section]) -> Expr {
        let (mut variables, mut procedures) = (Vec::new(), Vec::new());
        for Section { block, has_errors } in sections {
            let errors = self.report.errors;
            let (declared, mut body) = self.declarations(&block.declarations);
            body.extend(block.body.iter().map(|phrase| self.part_of_block(phrase, Role::Statement)));
            // Its variables stay in scope even if it has errors, so that one mistake is reported once.
            variables.extend(declared);
            if !has_errors && self.report.errors == errors {
                procedures.push(build::thread_body(Node::Let(Vec::new(), body).at(block.span)));
            }
        }
        let span = Span::default();
        Node::Let(variables, vec![self.list(procedures, span)]).at(span)
    }

    /// Reports an error, and gives something to go on with.
    fn error(&mut self, span: Span, message: impl Into<String>) -> Expr {
        self.report.error(span, message);
        Node::Fail.at(span)
    }
}
