//! Adding clauses to a layer, and all that follows from them.
//!
//! Evaluation is semi-naive: a round joins only the rows that the last one added with the rest. Rules make no new
//! constants, so it ends.

use super::join::Join;
use super::layer::{Layer, Mark, Row, View};
use super::rules::{Clause, Literal, Relation};
use super::table::ANY;
use super::{Id, Refusal, TOP};
use rustc_hash::FxHashSet;
use situ_bytecode::Place;
use situ_bytecode::frames::{Arrow, Term};
use situ_runtime::{Allowance, Content};
use std::ops::ControlFlow;
use std::rc::Rc;

pub(super) struct Update<'a> {
    above: &'a [Rc<Layer>],
    own: &'a mut Layer,
    allowance: &'a Allowance,
    /// Rows that have yet to be inserted.
    pending: Vec<(Relation, Row)>,
}

/// Adds clauses to a layer, or else leaves it as it was.
pub(super) fn add(
    above: &[Rc<Layer>],
    own: &mut Layer,
    clauses: &[Rc<Clause>],
    allowance: &Allowance,
) -> Result<(), Refusal> {
    let mark = own.mark();
    let mut update = Update { above, own, allowance, pending: Vec::new() };
    let Err(mut refusal) = update.add(clauses) else { return Ok(()) };
    update.roll_back(&mark);
    if let Refusal::Inconsistent { .. } = refusal {
        // The clause to blame is the first that cannot be added to those before it.
        let blamed = clauses.chunks(1).find_map(|clause| Some((update.add(clause).err()?, clause[0].place)));
        if let Some((Refusal::Inconsistent { culprit, .. }, place)) = blamed {
            refusal = Refusal::Inconsistent { culprit, place };
        } else if let Some((other, _)) = blamed {
            refusal = other;
        }
        update.roll_back(&mark);
    }
    Err(refusal)
}

/// The row of a literal, given the constants of its variables.
pub(super) fn instance(literal: &Literal, value_of: impl Fn(u32) -> Id) -> Row {
    let cell = |term: &Term| match *term {
        Term::Constant(id) => id,
        Term::Variable(number) => value_of(number),
    };
    literal.terms.iter().map(cell).collect()
}

impl Update<'_> {
    fn view(&self) -> View<'_> {
        View { above: self.above, own: self.own }
    }

    fn roll_back(&mut self, mark: &Mark) {
        self.pending.clear();
        self.own.roll_back(mark);
    }

    fn add(&mut self, clauses: &[Rc<Clause>]) -> Result<(), Refusal> {
        let mut done = self.own.mark();
        for clause in clauses {
            for id in clause.constants() {
                if !self.view().has_mentioned(id) {
                    self.own.push(Relation::Domain, &[id]);
                }
            }
            if clause.body.is_empty() {
                clause.head.iter().try_for_each(|fact| self.insert(fact.relation, instance(fact, |_| ANY)))?;
            } else if !self.view().has_rule(clause) {
                self.own.rules.push(clause.clone());
            }
        }
        loop {
            let now = self.own.mark();
            if now == done {
                return Ok(());
            }
            self.round(&done, &now)?;
            done = now;
        }
    }

    /// Applies every rule to what was added between two marks.
    fn round(&mut self, done: &Mark, now: &Mark) -> Result<(), Refusal> {
        let losers: FxHashSet<Id> = self.own.losers[done.losers..now.losers].iter().copied().collect();
        let inherited: usize = self.above.iter().map(|layer| layer.rules.len()).sum();
        let rules: Vec<Rc<Clause>> =
            self.view().layers().flat_map(|layer| &layer.rules).take(inherited + now.rules).cloned().collect();
        let news = |own: &Layer, relation: Relation| {
            own.table_number(relation)
                .map(|table| (table, done.rows(table)..now.rows(table)))
                .filter(|(_, rows)| !rows.is_empty())
        };
        // One edge may be on many paths, so when most edges are new it is cheaper to start afresh.
        let is_reshaped =
            news(self.own, Relation::Edge).is_some_and(|(_, rows)| 2 * rows.len() > self.view().count(Relation::Edge));
        for (number, rule) in rules.iter().enumerate() {
            let view = self.view();
            if rule.body.iter().any(|literal| literal.relation != Relation::Isa && view.count(literal.relation) == 0) {
                continue;
            }
            let has_lost =
                |id: Id| std::iter::successors(Some(id), |&id| view.winner(id)).any(|id| losers.contains(&id));
            if number >= inherited + done.rules
                || (!losers.is_empty() && rule.constants().any(has_lost))
                || (is_reshaped && rule.body.iter().any(|literal| literal.relation == Relation::Isa))
            {
                self.fire(rule, |join, _| join.all(&rule.body))?;
                continue;
            }
            for (seed, rest) in rule.variants() {
                if let Some((table, rows)) = news(self.own, seed.relation) {
                    self.fire(rule, |join, own| join.seeded(seed, &own.tables[table].1, rows, rest))?;
                }
            }
        }
        Ok(())
    }

    fn fire(
        &mut self,
        rule: &Clause,
        solve: impl FnOnce(Join, &Layer) -> Result<Vec<Id>, Refusal>,
    ) -> Result<(), Refusal> {
        let terms = rule.head.iter().flat_map(|literal| &literal.terms);
        let mut wanted: Vec<u32> =
            terms.filter_map(|&term| if let Term::Variable(number) = term { Some(number) } else { None }).collect();
        wanted.sort_unstable();
        wanted.dedup();
        let column = |number: u32| wanted.binary_search(&number).unwrap_or_default();
        for solution in solve(Join::new(self.view(), rule, &wanted, self.allowance), self.own)?.chunks(wanted.len() + 1)
        {
            for literal in &rule.head {
                self.insert(literal.relation, instance(literal, |number| solution[column(number)]))?;
            }
        }
        if self.own.bytes() > self.allowance.memory { Err(Refusal::Memory) } else { Ok(()) }
    }

    fn insert(&mut self, relation: Relation, row: Row) -> Result<(), Refusal> {
        self.insert_one(relation, row)?;
        while let Some((relation, row)) = self.pending.pop() {
            self.insert_one(relation, row)?;
        }
        Ok(())
    }

    fn insert_one(&mut self, relation: Relation, mut row: Row) -> Result<(), Refusal> {
        if self.allowance.interrupt.is_raised() {
            return Err(Refusal::Interrupted);
        }
        let view = self.view();
        row.iter_mut().for_each(|id| *id = view.find(*id));
        let last = row.len() - 1;
        match relation {
            Relation::Edge if view.isa(row[0], row[1]) => return Ok(()),
            Relation::Edge if view.isa(row[1], row[0]) => return self.merge(row[0], row[1]),
            Relation::Edge => {}
            Relation::Method(Arrow::Value, _) => {
                let value = std::mem::replace(&mut row[last], ANY);
                if let ControlFlow::Break(known) = view.scan(relation, &row, |known| ControlFlow::Break(known[last])) {
                    return if known == value { Ok(()) } else { self.merge(known, value) };
                }
                row[last] = value;
            }
            _ if view.has(relation, &row) => return Ok(()),
            Relation::Method(arrow @ (Arrow::Type | Arrow::Types), width) if view.count(relation) == 0 => {
                self.own.rules.push(Rc::new(Clause::well_typing(arrow, width)));
            }
            _ => {}
        }
        self.own.push(relation, &row);
        Ok(())
    }

    /// Makes two constants equal (axioms AS and F). The one that stands for fewer gives way.
    fn merge(&mut self, left: Id, right: Id) -> Result<(), Refusal> {
        if left == TOP || right == TOP {
            return Err(Refusal::Inconsistent {
                culprit: if left == TOP { right } else { left },
                place: Place::default(),
            });
        }
        let view = View { above: self.above, own: self.own };
        let sizes = [left, right].map(|id| view.class_size(id));
        let (winner, loser) = if sizes[0] < sizes[1] { (right, left) } else { (left, right) };
        let tables =
            view.layers().flat_map(|layer| &layer.tables).filter(|(relation, _)| *relation != Relation::Domain);
        for (relation, table) in tables {
            let width = table.row(0).len();
            for column in 0..width {
                let pattern: Row = (0..width).map(|other| if other == column { loser } else { ANY }).collect();
                _ = table.scan(&pattern, |row| {
                    self.pending.extend(view.is_current(row).then(|| (*relation, row.into())));
                    ControlFlow::<()>::Continue(())
                });
            }
        }
        self.own.absorb(winner, loser, sizes[0] + sizes[1]);
        Ok(())
    }
}
