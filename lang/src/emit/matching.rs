//! Conditions and `case`.
//!
//! Consecutive clauses that next test the constructor of the same value share that test, so a match is a decision tree
//! wherever the order of the clauses allows it. No clause's body is written twice.

use super::{Context, Emitter};
use crate::kernel::{Arm, Clause, Comparison, Constructor, Expr, Node, Test, VarId};
use crate::source::Span;
use rustc_hash::FxHashMap;
use situ_bytecode::{Instruction, Label, Reg};
use tiny_sort::stable::sort_by_key;

/// How many tests clauses may share, which bounds the depth of recursion.
const MAX_SHARED: usize = 16;
/// From this many constructors on, a table is faster than tests in turn.
const MIN_TABLE: usize = 5;

/// What is left of a clause.
#[derive(Clone, Copy)]
struct Row<'e> {
    tests: &'e [Test],
    clause: &'e Clause,
}

/// What the clauses of one conditional have in common.
#[derive(Clone, Copy)]
struct Exit {
    context: Context,
    end: Label,
}

impl Emitter<'_> {
    pub(super) fn branch(&mut self, arms: &[Arm], otherwise: &Expr, context: Context) {
        let exit = Exit { context, end: self.frame.code.label() };
        // Subjects keep their registers to the end, where an error may name them.
        self.conditionally(|emitter| {
            for arm in arms {
                arm.subjects.iter().for_each(|(variable, subject)| emitter.introduce(*variable, subject));
                let rows: Vec<Row> = arm.clauses.iter().map(|clause| Row { tests: &clause.tests, clause }).collect();
                let next = emitter.frame.code.label();
                emitter.rows(&rows, 0, next, exit);
                emitter.frame.code.place(next);
            }
            emitter.expression(otherwise, context);
        });
        self.frame.code.place(exit.end);
    }

    fn introduce(&mut self, variable: VarId, value: &Expr) {
        let register = self.operand(value);
        self.bind(variable, register);
    }

    /// Tries rows in turn, and goes to `failure` if none matches. Control does not run off the end.
    fn rows(&mut self, mut rows: &[Row], shared: usize, failure: Label, exit: Exit) {
        while !rows.is_empty() {
            let subject = self.subject(rows[0]).filter(|_| self.optimises && shared < MAX_SHARED && rows.len() > 1);
            let count =
                rows.iter().take_while(|&&row| subject.is_some() && self.subject(row) == subject).count().max(1);
            let next = if count == rows.len() { failure } else { self.frame.code.label() };
            match subject {
                Some(subject) => self.decide(subject, &rows[..count], shared, next, exit),
                None => self.on_own_path(|emitter| emitter.row(rows[0], next, exit)),
            }
            rows = &rows[count..];
            if !rows.is_empty() {
                self.frame.code.place(next);
            }
        }
    }

    /// The register whose constructor a row tests next.
    fn subject(&self, row: Row) -> Option<Reg> {
        let Test::Is(variable, ..) = row.tests.first()? else { return None };
        self.frame.slots.get(variable).map(|slot| slot.register)
    }

    fn row(&mut self, row: Row, failure: Label, exit: Exit) {
        for test in row.tests {
            match test {
                Test::Is(variable, constructor, fields, span) => {
                    let subject = self.operand(&Node::Var(*variable).at(*span));
                    let first = self.take_apart(subject, *constructor, fields.len(), failure, *span);
                    self.bind_fields(fields, first);
                }
                Test::When(condition) => self.condition(condition, failure),
                Test::Let(variable, value) => self.introduce(*variable, value),
            }
        }
        let Clause { tests, body } = row.clause;
        self.note_fields(tests);
        self.expression(body, exit.context);
        self.join(exit.end, exit.context, body.span);
    }

    /// Tests one subject for the constructors that rows start with. They exclude each other, so their order is free.
    fn decide(&mut self, subject: Reg, rows: &[Row], shared: usize, failure: Label, exit: Exit) {
        let (mut groups, mut indices) = (Vec::new(), FxHashMap::default());
        for row in rows {
            let [Test::Is(_, constructor, fields, span), tests @ ..] = row.tests else { continue };
            let index = *indices.entry(*constructor).or_insert_with(|| {
                groups.push((*constructor, *span, self.frame.code.label(), Vec::new()));
                groups.len() - 1
            });
            groups[index].3.push((fields, Row { tests, ..*row }));
        }
        // A recursion meets many compound values for each literal.
        sort_by_key(&mut groups, |(constructor, ..)| matches!(constructor, Constructor::Literal(_)));
        if groups.len() >= MIN_TABLE {
            let table = groups.iter().filter_map(|&(constructor, _, label, _)| match constructor {
                Constructor::Record(key) | Constructor::Literal(key) => Some((key, label)),
                Constructor::Cons => None,
            });
            self.frame.code.tables.push(table.collect());
            self.push(
                Instruction::Switch { value: subject, table: self.frame.code.tables.len() as u32 - 1 },
                groups[0].1,
            );
        }
        for (index, (constructor, span, label, members)) in groups.iter().enumerate() {
            self.frame.code.place(*label);
            self.scope(|emitter| {
                let otherwise = groups.get(index + 1).map_or(failure, |next| next.2);
                let first = emitter.take_apart(subject, *constructor, members[0].0.len(), otherwise, *span);
                members.iter().for_each(|(fields, _)| emitter.bind_fields(fields, first));
                emitter.rows(&members.iter().map(|&(_, row)| row).collect::<Vec<_>>(), shared + 1, failure, exit);
            });
        }
    }

    /// Tests for a constructor, and returns the first register of its fields.
    fn take_apart(&mut self, value: Reg, constructor: Constructor, width: usize, otherwise: Label, span: Span) -> Reg {
        let first = self.reserve(width as u32);
        let instruction = match constructor {
            Constructor::Cons => Instruction::IfCons { value, first, otherwise },
            Constructor::Record(shape) => Instruction::IfRecord { value, shape, first, otherwise },
            Constructor::Literal(right) => Instruction::IfEqualConst { left: value, right, holds: true, otherwise },
        };
        self.push(instruction, span);
        first
    }

    fn bind_fields(&mut self, fields: &[VarId], first: Reg) {
        (0..).zip(fields).for_each(|(index, &field)| self.bind_field(field, first.plus(index)));
    }

    /// Goes on if a condition is true, and jumps if it is false.
    fn condition(&mut self, condition: &Expr, otherwise: Label) {
        self.conditionally(|emitter| match &condition.node {
            Node::Compare(comparison, operands) => emitter.compare(*comparison, operands, otherwise, condition.span),
            Node::AndThen(operands) => operands.iter().for_each(|operand| emitter.condition(operand, otherwise)),
            Node::OrElse(operands) => {
                let target = emitter.frame.code.label();
                for operand in &operands[..operands.len() - 1] {
                    let next = emitter.frame.code.label();
                    emitter.condition(operand, next);
                    emitter.push(Instruction::Jump { target }, operand.span);
                    emitter.frame.code.place(next);
                }
                emitter.condition(&operands[operands.len() - 1], otherwise);
                emitter.frame.code.place(target);
            }
            _ => {
                let value = emitter.operand(condition);
                emitter.push(Instruction::IfTrue { value, otherwise }, condition.span);
            }
        });
    }

    fn compare(&mut self, comparison: Comparison, [left, right]: &[Expr; 2], otherwise: Label, span: Span) {
        use {Comparison::*, Instruction::*};
        let (left, holds) = (self.operand(left), comparison == Equal);
        let instruction = match (comparison, self.short_int(right), self.constants.literal(right)) {
            (Equal | NotEqual, _, Some((right, _))) => IfEqualConst { left, right, holds, otherwise },
            (Less, Some(right), _) => IfLessInt { left, right, otherwise },
            (LessOrEqual, Some(right), _) => IfLessInt { left, right: right + 1, otherwise },
            (Greater, Some(right), _) => IfGreaterInt { left, right, otherwise },
            (GreaterOrEqual, Some(right), _) => IfGreaterInt { left, right: right - 1, otherwise },
            (Equal | NotEqual, ..) => IfEqual { left, right: self.operand(right), holds, otherwise },
            (Less, ..) => IfLess { left, right: self.operand(right), otherwise },
            (LessOrEqual, ..) => IfLessOrEqual { left, right: self.operand(right), otherwise },
            (Greater, ..) => IfLess { left: self.operand(right), right: left, otherwise },
            (GreaterOrEqual, ..) => IfLessOrEqual { left: self.operand(right), right: left, otherwise },
        };
        self.push(instruction, span);
    }

    /// A condition as a value. The last operand of `andthen` and `orelse` is in tail position.
    pub(super) fn truth(&mut self, expr: &Expr, context: Context) {
        let (end, otherwise, span) = (self.frame.code.label(), self.frame.code.label(), expr.span);
        self.conditionally(|emitter| {
            match &expr.node {
                Node::OrElse(operands) => {
                    for operand in &operands[..operands.len() - 1] {
                        let next = emitter.frame.code.label();
                        emitter.condition(operand, next);
                        emitter.boolean(true, context, span);
                        emitter.join(end, context, span);
                        emitter.frame.code.place(next);
                    }
                    return emitter.expression(&operands[operands.len() - 1], context);
                }
                Node::AndThen(operands) => {
                    operands[..operands.len() - 1].iter().for_each(|operand| emitter.condition(operand, otherwise));
                    emitter.expression(&operands[operands.len() - 1], context);
                }
                _ => {
                    emitter.condition(expr, otherwise);
                    emitter.boolean(true, context, span);
                }
            }
            emitter.join(end, context, span);
            emitter.frame.code.place(otherwise);
            emitter.boolean(false, context, span);
        });
        self.frame.code.place(end);
    }
}
