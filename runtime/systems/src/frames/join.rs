//! Finding the solutions of a clause's body, one condition after another.

use super::layer::{Row, View};
use super::rules::{Clause, Literal, Relation};
use super::table::{ANY, Table};
use super::{Id, Refusal, TOP};
use situ_bytecode::frames::Term;
use situ_runtime::Allowance;
use std::ops::ControlFlow;

/// The cells that are collected before the first search for duplicates among them.
const FIRST_SWEEP: usize = 1 << 22;

/// Collects, for each solution, the constants that some variables have in it.
pub(super) struct Join<'a> {
    view: View<'a>,
    values: Vec<Id>,
    wanted: &'a [u32],
    /// One row per solution. A row has a cell of padding, so that there is one even if no variable is wanted.
    found: Vec<Id>,
    next_sweep: usize,
    allowance: &'a Allowance,
}

/// Why a join stops early.
enum Halt {
    /// No variable is wanted, so one solution is as good as all.
    Enough,
    Refused(Refusal),
}

type Flow = ControlFlow<Halt>;

impl<'a> Join<'a> {
    pub fn new(view: View<'a>, clause: &Clause, wanted: &'a [u32], allowance: &'a Allowance) -> Join<'a> {
        Join {
            view,
            values: vec![ANY; clause.variables as usize],
            wanted,
            found: Vec::new(),
            next_sweep: FIRST_SWEEP,
            allowance,
        }
    }

    /// The solutions of some conditions, in rows of one cell more than is wanted. A row may occur twice.
    pub fn all(mut self, conditions: &[Literal]) -> Result<Vec<Id>, Refusal> {
        let flow = self.solve(conditions);
        self.finish(flow)
    }

    /// Likewise, for the solutions in which `seed` is one of some rows of a table.
    pub fn seeded(
        mut self,
        seed: &Literal,
        table: &Table,
        rows: impl Iterator<Item = usize>,
        rest: &[Literal],
    ) -> Result<Vec<Id>, Refusal> {
        let (view, pattern) = (self.view, self.pattern(seed));
        let flow = table.scan_among(rows, &pattern, |row| match view.is_current(row) {
            true => self.proceed(seed, &pattern, row, rest),
            false => Flow::Continue(()),
        });
        self.finish(flow)
    }

    fn finish(self, flow: Flow) -> Result<Vec<Id>, Refusal> {
        if let Flow::Break(Halt::Refused(refusal)) = flow { Err(refusal) } else { Ok(self.found) }
    }

    fn pattern(&self, literal: &Literal) -> Row {
        let cell = |term: &Term| match *term {
            Term::Constant(id) => self.view.find(id),
            Term::Variable(number) => self.values[number as usize],
        };
        literal.terms.iter().map(cell).collect()
    }

    fn solve(&mut self, conditions: &[Literal]) -> Flow {
        if self.allowance.interrupt.is_raised() {
            return Flow::Break(Halt::Refused(Refusal::Interrupted));
        }
        let [literal, rest @ ..] = conditions else { return self.emit() };
        let (view, pattern) = (self.view, self.pattern(literal));
        let mut proceed = |row: &[Id]| self.proceed(literal, &pattern, row, rest);
        match (literal.relation, &pattern[..]) {
            (Relation::Isa, &[ANY, ANY]) => {
                view.each_below(TOP, |lower| view.each_above(lower, |upper| proceed(&[lower, upper])))
            }
            (Relation::Isa, &[ANY, upper]) => view.each_below(upper, |lower| proceed(&[lower, upper])),
            (Relation::Isa, &[lower, ANY]) => view.each_above(lower, |upper| proceed(&[lower, upper])),
            (Relation::Isa, &[lower, upper]) if view.isa(lower, upper) => self.solve(rest),
            (Relation::Isa, _) => Flow::Continue(()),
            (relation, _) => view.scan(relation, &pattern, proceed),
        }
    }

    /// Solves the rest with a literal's open variables taken from a row, unless one that occurs twice differs there.
    fn proceed(&mut self, literal: &Literal, pattern: &[Id], row: &[Id], rest: &[Literal]) -> Flow {
        let open = || {
            let cells = literal.terms.iter().zip(pattern).zip(row);
            cells.filter_map(|((&term, &wanted), &id)| match term {
                Term::Variable(number) if wanted == ANY => Some((number as usize, id)),
                _ => None,
            })
        };
        let agrees = open().all(|(number, id)| [ANY, id].contains(&std::mem::replace(&mut self.values[number], id)));
        let flow = if agrees { self.solve(rest) } else { Flow::Continue(()) };
        open().for_each(|(number, _)| self.values[number] = ANY);
        flow
    }

    fn emit(&mut self) -> Flow {
        self.found.extend(self.wanted.iter().map(|&number| self.values[number as usize]).chain([TOP]));
        if self.found.len() > self.next_sweep {
            let mut rows: Vec<&[Id]> = self.found.chunks(self.wanted.len() + 1).collect();
            rows.sort_unstable();
            rows.dedup();
            self.found = rows.concat();
            self.next_sweep = self.next_sweep.max(2 * self.found.len());
            if 16 * self.found.len() > self.allowance.memory {
                return Flow::Break(Halt::Refused(Refusal::Memory));
            }
        }
        if self.wanted.is_empty() { Flow::Break(Halt::Enough) } else { Flow::Continue(()) }
    }
}
