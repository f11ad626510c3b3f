//! Adding clauses to a layer, and all that follows from them.
//!
//! Evaluation is semi-naive: a round joins only the rows that the last one added with the rest. Rules make no new
//! constants, so it ends.

use super::join::Join;
use super::layer::{Layer, Mark, News, Row, View};
use super::rules::{Clause, Literal, Relation, Variant};
use super::table::ANY;
use super::topics::Reads;
use super::triggers::Trigger;
use super::{Id, Refusal, TOP};
use rustc_hash::FxHashMap;
use situ_bytecode::Place;
use situ_bytecode::frames::{Arrow, Term};
use situ_runtime::{Allowance, Content};
use std::ops::ControlFlow;
use std::rc::Rc;
use tiny_sort::stable::sort;

/// Up to so many rules are all tried on the new rows. With more, the rows look up their triggers.
const FEW_RULES: usize = 16;

struct Update<'a> {
    above: &'a [Rc<Layer>],
    own: &'a mut Layer,
    allowance: &'a Allowance,
    reads: Option<&'a Reads>,
    /// Rows that have yet to be inserted.
    pending: Vec<(Relation, Row)>,
}

/// Adds clauses to a layer, or else leaves it as it was.
pub(super) fn add(
    above: &[Rc<Layer>],
    own: &mut Layer,
    clauses: &[Rc<Clause>],
    allowance: &Allowance,
    reads: Option<&Reads>,
) -> Result<(), Refusal> {
    let mark = own.mark();
    let mut update = Update { above, own, allowance, reads, pending: Vec::new() };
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

/// Adds to a layer what follows from it and from rows and rules that the layers above have gained.
pub(super) fn catch_up(
    above: &[Rc<Layer>],
    own: &mut Layer,
    news: &News,
    allowance: &Allowance,
    reads: Option<&Reads>,
) -> Result<(), Refusal> {
    let (mark, mut update) = (own.mark(), Update { above, own, allowance, reads, pending: Vec::new() });
    news.rows().try_for_each(|(relation, row)| update.meet(relation, row))?;
    // Above, a rule is listed under constants that may have given way here.
    for rule in &news.rules {
        if rule.constants().any(|id| update.view().find(id) != id) {
            update.list_triggers(rule);
        }
    }
    update.round(news)?;
    update.saturate(mark)
}

/// Whether some layers imply a clause. They imply a rule if they derive its head from its body, said of new constants.
/// No new constant can be `top`, so a variable that the body leaves no other value is given that one.
pub(super) fn follows(above: &[Rc<Layer>], clause: &Clause, allowance: &Allowance, reads: Option<&Reads>) -> bool {
    let mut tops = Vec::new();
    loop {
        match follows_with(
            &tops,
            clause,
            Update { above, own: &mut Layer::default(), allowance, reads, pending: Vec::new() },
        ) {
            Err(Refusal::Inconsistent { culprit, .. }) if culprit >= ANY - clause.variables => tops.push(culprit),
            outcome => return outcome.unwrap_or_else(|refusal| matches!(refusal, Refusal::Inconsistent { .. })),
        }
    }
}

/// Whether a clause's head follows from its body, when some of the new constants give way to `top`.
fn follows_with(tops: &[Id], clause: &Clause, mut update: Update) -> Result<bool, Refusal> {
    let frozen = |number: u32| Some(ANY - 1 - number).filter(|id| !tops.contains(id)).unwrap_or(TOP);
    let mark = update.own.mark();
    if !clause.body.is_empty() {
        if update.view().has_rule(clause) {
            return Ok(true);
        }
        for literal in &clause.body {
            let row = instance(literal, frozen);
            row.iter().for_each(|&id| update.mention(id));
            update.insert(if literal.relation == Relation::Isa { Relation::Edge } else { literal.relation }, row)?;
        }
        update.saturate(mark)?;
    }
    let view = update.view();
    Ok(clause.head.iter().all(|fact| {
        view.implies(fact.relation, &Row::from_iter(instance(fact, frozen).into_iter().map(|id| view.find(id))))
    }))
}

/// The row of a literal, given the constants of its variables.
fn instance(literal: &Literal, value_of: impl Fn(u32) -> Id) -> Row {
    let cell = |term: &Term| match *term {
        Term::Constant(id) => id,
        Term::Variable(number) => value_of(number),
    };
    literal.terms.iter().map(cell).collect()
}

/// The triggers that a round fires, in the order in which they were found, each with the numbers of its rows.
#[derive(Default)]
struct Firings {
    list: Vec<(Trigger, Vec<usize>)>,
    indexes: FxHashMap<(*const Clause, Option<usize>), usize>,
}

impl Firings {
    fn rows_of(&mut self, trigger: &Trigger) -> &mut Vec<usize> {
        let index = *self.indexes.entry((Rc::as_ptr(&trigger.0), trigger.1)).or_insert_with(|| {
            self.list.push((trigger.clone(), Vec::new()));
            self.list.len() - 1
        });
        &mut self.list[index].1
    }

    fn is_whole(&self, rule: &Rc<Clause>) -> bool {
        self.indexes.contains_key(&(Rc::as_ptr(rule), None))
    }
}

impl Update<'_> {
    fn view(&self) -> View<'_> {
        View { above: self.above, own: self.own, reads: self.reads }
    }

    fn roll_back(&mut self, mark: &Mark) {
        self.pending.clear();
        self.own.roll_back(mark);
    }

    fn add(&mut self, clauses: &[Rc<Clause>]) -> Result<(), Refusal> {
        let done = self.own.mark();
        for clause in clauses {
            clause.constants().for_each(|id| self.mention(id));
            if clause.body.is_empty() {
                clause.head.iter().try_for_each(|fact| self.insert(fact.relation, instance(fact, |_| ANY)))?;
            } else if !self.view().has_rule(clause) {
                self.add_rule(clause.clone());
            }
        }
        self.saturate(done)
    }

    fn mention(&mut self, id: Id) {
        if !self.view().has_mentioned(id) {
            self.own.push(Relation::Domain, &[id]);
        }
    }

    fn add_rule(&mut self, rule: Rc<Clause>) {
        self.list_triggers(&rule);
        self.own.rules.push(rule);
    }

    fn list_triggers(&mut self, rule: &Rc<Clause>) {
        let current = rule.constants().map(|id| (id, self.view().find(id))).collect();
        self.own.triggers.add(rule, &current);
    }

    /// Applies the axioms to a row from above and the layer's own.
    fn meet(&mut self, relation: Relation, row: &[Id]) -> Result<(), Refusal> {
        let (view, last) = (self.view(), row.len() - 1);
        let rival = match relation {
            Relation::Domain => None,
            _ if !view.is_current(row) => return self.insert(relation, row.into()),
            Relation::Edge => view.isa(row[1], row[0]).then_some(row[0]),
            Relation::Method(Arrow::Value, _) => {
                let differs = |known: &[Id]| {
                    if known == row { ControlFlow::Continue(()) } else { ControlFlow::Break(known[last]) }
                };
                view.scan(relation, &[&row[..last], &[ANY]].concat(), differs).break_value()
            }
            _ => None,
        };
        rival.map_or(Ok(()), |rival| self.merge(rival, row[last]))?;
        self.insert_pending()
    }

    /// Goes round until nothing follows from what has been added since a mark.
    fn saturate(&mut self, mut done: Mark) -> Result<(), Refusal> {
        loop {
            let news = self.own.since(&done);
            if news.len() == 0 {
                return Ok(());
            }
            done = self.own.mark();
            self.round(&news)?;
        }
    }

    /// Applies the rules to some news.
    fn round(&mut self, news: &News) -> Result<(), Refusal> {
        let view = self.view();
        let table =
            |relation: Relation| news.tables.iter().find(|(other, _)| *other == relation).map(|(_, table)| table);
        let rules = || view.layers().flat_map(|layer| &layer.rules);
        let renamed =
            news.losers.iter().flat_map(|&id| view.layers().flat_map(move |layer| layer.triggers.mentioning(id)));
        let (mut firings, mut renamings) = (Firings::default(), Firings::default());
        renamed.for_each(|rule| _ = renamings.rows_of(&(rule.clone(), None)));
        // One edge may be on many paths, so when most edges are new it is cheaper to start afresh.
        let is_reshaped = table(Relation::Edge).is_some_and(|edges| 2 * edges.len() > view.count(Relation::Edge));
        let reshaped = is_reshaped
            .then(rules)
            .into_iter()
            .flatten()
            .filter(|rule| rule.body.iter().any(|it| it.relation == Relation::Isa));
        for rule in news.rules.iter().chain(renamings.list.iter().map(|((rule, _), _)| rule)).chain(reshaped) {
            firings.rows_of(&(rule.clone(), None));
        }
        let has_few = view.layers().map(|layer| layer.rules.len()).sum::<usize>() <= FEW_RULES;
        if has_few {
            for rule in rules() {
                let variants = rule.variants().iter().enumerate().filter(|(_, it)| table(it.seed.relation).is_some());
                variants.for_each(|(number, _)| _ = firings.rows_of(&(rule.clone(), Some(number))));
            }
        } else {
            for (relation, table) in news.tables.iter().filter(|(it, _)| !(is_reshaped && *it == Relation::Edge)) {
                for (layer, row) in view.layers().flat_map(|layer| (0..table.len()).map(move |row| (layer, row))) {
                    layer
                        .triggers
                        .each_fired(view, *relation, table.row(row), |trigger| firings.rows_of(trigger).push(row));
                }
            }
        }
        renamings.list.iter().for_each(|((rule, _), _)| self.list_triggers(rule));
        for ((rule, variant), rows) in &firings.list {
            match variant.map(|number| &rule.variants()[number]) {
                _ if self.is_barren(rule) => {}
                None => self.fire(rule, |join| join.all(&rule.body))?,
                Some(_) if firings.is_whole(rule) => {}
                Some(Variant { seed, rest, .. }) => match table(seed.relation) {
                    Some(table) if has_few => self.fire(rule, |join| join.seeded(seed, table, 0..table.len(), rest))?,
                    Some(table) => self.fire(rule, |join| join.seeded(seed, table, rows.iter().copied(), rest))?,
                    None => {}
                },
            }
        }
        Ok(())
    }

    /// Whether a rule needs a relation that is empty. A guard looks all the same, to learn which rows it needs.
    fn is_barren(&self, rule: &Clause) -> bool {
        let is_empty =
            |literal: &Literal| literal.relation != Relation::Isa && self.view().count(literal.relation) == 0;
        self.reads.is_none() && rule.body.iter().any(is_empty)
    }

    fn fire(&mut self, rule: &Clause, solve: impl FnOnce(Join) -> Result<Vec<Id>, Refusal>) -> Result<(), Refusal> {
        let terms = rule.head.iter().flat_map(|literal| &literal.terms);
        let mut wanted: Vec<u32> =
            terms.filter_map(|&term| if let Term::Variable(number) = term { Some(number) } else { None }).collect();
        sort(&mut wanted);
        wanted.dedup();
        let column = |number: u32| wanted.binary_search(&number).unwrap_or_default();
        for solution in solve(Join::new(self.view(), rule, &wanted, self.allowance))?.chunks(wanted.len() + 1) {
            for literal in &rule.head {
                self.insert(literal.relation, instance(literal, |number| solution[column(number)]))?;
            }
        }
        if self.own.bytes() > self.allowance.memory { Err(Refusal::Memory) } else { Ok(()) }
    }

    fn insert(&mut self, relation: Relation, row: Row) -> Result<(), Refusal> {
        self.insert_one(relation, row)?;
        self.insert_pending()
    }

    fn insert_pending(&mut self) -> Result<(), Refusal> {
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
                self.add_rule(Rc::new(Clause::well_typing(arrow, width)));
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
        let view = View { above: self.above, own: self.own, reads: self.reads };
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
