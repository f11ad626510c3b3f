//! The entries of a session: scripts that see the variables of earlier ones, and may end in an expression.

use super::phrases::comparison;
use super::{Lowerer, Role, build};
use crate::diagnostic::Report;
use crate::kernel::{Expr, Node, Program};
use crate::source::Span;
use crate::syntax::{Arm, Block, Form, LoopItem, Phrase, Section};
use crate::{Environment, Last, SELF};
use situ_bytecode::UnitKind;

pub(crate) fn lower_entry<'a>(
    sections: &'a [Section],
    environment: &'a dyn Environment,
    known: &'a [String],
    last: Last,
    report: &'a mut Report,
) -> (Program, Vec<String>) {
    let (mut lowerer, span) = (Lowerer::new(UnitKind::Script, environment, report), Span::default());
    let parameters: Vec<_> = known.iter().map(|name| lowerer.declare(name, span)).collect();
    lowerer.object = known.iter().position(|name| name == SELF).map(|index| parameters[index]);
    let (result, mut variables, mut procedures) = (lowerer.temporary(span), Vec::new(), Vec::new());
    for (number, Section { block, .. }) in (1..).zip(sections) {
        let (mut declarations, mut statements, mut ending) = (&block.declarations[..], &block.body[..], None);
        if number == sections.len() {
            ending = statements.split_off_last();
            // One who types `declare X = 2  X * X` means the `in`.
            if ending.is_none() && last == Last::Either && declarations.last().is_some_and(|phrase| !phrase.declares())
            {
                ending = declarations.split_off_last();
            }
        }
        let (declared, mut body) = lowerer.declarations(declarations);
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

/// Whether a phrase makes sense only as an expression.
fn is_expression(phrase: &Phrase) -> bool {
    let ends_in_one = |block: &Block| block.body.last().is_some_and(is_expression);
    match &phrase.form {
        Form::Skip | Form::Fail | Form::Equation(_) | Form::Raise(_) | Form::Not(_) | Form::Broken(_) => false,
        Form::Apply(_, arguments) => arguments.iter().any(|argument| argument.markers() > 0),
        Form::Binary(operator, _) => comparison(operator).is_some(),
        Form::Procedure(_) | Form::Class(_) | Form::Functor(_) => phrase.defined().is_none(),
        Form::Block(block) | Form::Thread(block) | Form::Lock(_, block) => ends_in_one(block),
        Form::Try(parts) => ends_in_one(&parts.body) || parts.catches.iter().any(|clause| ends_in_one(&clause.body)),
        Form::Choice(blocks) => blocks.iter().any(ends_in_one),
        Form::Combinator(_, clauses, otherwise) => {
            clauses.iter().filter_map(|clause| clause.body.as_ref()).chain(otherwise.as_deref()).any(ends_in_one)
        }
        Form::Conditional(arms, otherwise) => {
            otherwise.as_deref().is_some_and(ends_in_one)
                || arms.iter().any(|arm| match arm {
                    Arm::If(_, body) => ends_in_one(body),
                    Arm::Case(_, clauses) => clauses.iter().any(|clause| ends_in_one(&clause.body)),
                })
        }
        Form::For(items, _) => items.iter().any(|item| {
            matches!(item, LoopItem::Feature(name, ..) if !["break", "continue", "while", "until"].contains(&name.as_str()))
        }),
        _ => true,
    }
}

impl<'a> Lowerer<'a> {
    /// `[Value]`, or `nil` after a statement, once the phrase has run.
    fn ending(&mut self, phrase: &'a Phrase, last: Last) -> Expr {
        let span = phrase.span;
        match &phrase.form {
            _ if last == Last::Expression || (last == Last::Either && is_expression(phrase)) => {
                let (variable, value) = (self.temporary(span), self.expression(phrase));
                let item = self.var(variable, span);
                Node::Let(vec![variable], vec![build::define(variable, value), self.list(vec![item], span)]).at(span)
            }
            Form::Apply(callee, arguments) if last == Last::Either => {
                let (callee, arguments) = (self.expression(callee), self.expressions(arguments));
                let arguments = self.list(arguments, span);
                let (variable, call) = (self.temporary(span), self.invoke("Syntax.enter", [callee, arguments], span));
                // As a tail call, it would leave a message with no place in the entry.
                Node::Let(vec![variable], vec![build::framed(build::define(variable, call)), self.var(variable, span)])
                    .at(span)
            }
            Form::Block(block) if last == Last::Either => self.scoped(|lowerer| {
                let (variables, mut body) = lowerer.declarations(&block.declarations);
                for (number, part) in (1..).zip(&block.body) {
                    body.push(if number == block.body.len() {
                        lowerer.ending(part, last)
                    } else {
                        lowerer.statement(part)
                    });
                }
                Node::Let(variables, body).at(span)
            }),
            _ => build::sequence(vec![self.statement(phrase), self.list(Vec::new(), span)], span),
        }
    }
}
