//! The entries of a session: scripts that see the variables of earlier ones, and may end in an expression.

use super::{Lowerer, Role, build};
use crate::diagnostic::Report;
use crate::kernel::{Expr, Node, Program};
use crate::source::Span;
use crate::syntax::{Form, Phrase, Section};
use crate::{Environment, Last};
use situ_bytecode::UnitKind;

pub(crate) fn lower_entry<'a>(
    sections: &'a [Section],
    environment: &'a dyn Environment,
    known: &'a [String],
    last: Last,
    report: &'a mut Report,
) -> (Program, Vec<String>) {
    let (mut lowerer, span) = (Lowerer::new(UnitKind::Script, environment, report), Span::default());
    let parameters = known.iter().map(|name| lowerer.declare(name, span)).collect();
    let (result, mut variables, mut procedures) = (lowerer.temporary(span), Vec::new(), Vec::new());
    for (number, Section { block, .. }) in (1..).zip(sections) {
        let (declared, mut body) = lowerer.declarations(&block.declarations);
        let (ending, statements) = match block.body.split_last() {
            Some((ending, statements)) if number == sections.len() => (Some(ending), statements),
            _ => (None, &block.body[..]),
        };
        body.extend(statements.iter().map(|phrase| lowerer.statement(phrase)));
        if let Some(ending) = ending {
            let value = lowerer.ending(ending, last);
            body.push(lowerer.equate(result, value));
        }
        variables.extend(declared);
        procedures.push(build::thread_body(build::sequence(body, block.span)));
    }
    if last == Last::Expression && sections.last().is_none_or(|section| section.block.body.is_empty()) {
        lowerer.error(sections.last().map_or(span, |section| section.block.span), "this must end in an expression");
    }
    let names = variables.iter().map(|variable| lowerer.variables[variable.0].name.clone()).collect();
    let declared = variables.iter().map(|&variable| lowerer.var(variable, span)).collect();
    let parts = [lowerer.list(declared, span), lowerer.var(result, span)].into_iter().chain(procedures).collect();
    variables.push(result);
    let body = Node::Let(variables, vec![lowerer.list(parts, span)]).at(span);
    (lowerer.finish(build::closure(parameters, Role::Expression, body)), names)
}

impl<'a> Lowerer<'a> {
    /// `[Value]`, or `nil` after a statement.
    fn ending(&mut self, phrase: &'a Phrase, last: Last) -> Expr {
        match (last, &phrase.form) {
            (Last::Expression, _) => {
                let value = self.expression(phrase);
                self.list(vec![value], phrase.span)
            }
            (Last::StatementOrCall, Form::Apply(callee, arguments)) => {
                let callee = self.expression(callee);
                let arguments = arguments.iter().map(|argument| self.expression(argument)).collect();
                let arguments = self.list(arguments, phrase.span);
                self.invoke("Syntax.enter", [callee, arguments], phrase.span)
            }
            _ => build::sequence(vec![self.statement(phrase), self.list(Vec::new(), phrase.span)], phrase.span),
        }
    }
}
