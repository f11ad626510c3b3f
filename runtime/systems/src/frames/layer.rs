//! What one space knows of a base beyond the spaces above it, and the view of all those layers together.
//!
//! A layer only grows. Where two constants have become equal, one of them stands for both: the rows that mention the
//! other are told again with it, and are passed over from then on.

use super::rules::{Clause, Relation};
use super::table::{ANY, Table};
use super::topics::Reads;
use super::triggers::Triggers;
use super::{Id, TOP};
use rustc_hash::{FxHashMap, FxHashSet};
use situ_bytecode::frames::Arrow;
use situ_runtime::Content;
use smallvec::{SmallVec, smallvec};
use std::ops::ControlFlow;
use std::rc::Rc;

/// Up to this many, constants are remembered in a list and not in a set.
const FEW: usize = 16;

pub(super) type Row = SmallVec<[Id; 6]>;

#[derive(Clone, Default)]
pub(super) struct Layer {
    pub tables: Vec<(Relation, Table)>,
    pub rules: Vec<Rc<Clause>>,
    pub triggers: Triggers,
    /// The constants that have given way to an equal one, in order.
    pub losers: Vec<Id>,
    winners: FxHashMap<Id, Id>,
    /// For a constant, those that gave way to it, each with the size of its class then.
    absorbed: FxHashMap<Id, Vec<(Id, usize)>>,
    /// What was told in this space, and how much of that is known to hold above. The base's home keeps none.
    pub told: Vec<Rc<Clause>>,
    pub proved: usize,
}

/// What a layer has gained.
#[derive(Default)]
pub(super) struct News {
    pub tables: Vec<(Relation, Table)>,
    pub rules: Vec<Rc<Clause>>,
    pub losers: Vec<Id>,
}

impl News {
    pub fn len(&self) -> usize {
        self.tables.iter().map(|(_, table)| table.len()).sum::<usize>() + self.rules.len() + self.losers.len()
    }

    pub fn rows(&self) -> impl Iterator<Item = (Relation, &[Id])> {
        self.tables.iter().flat_map(|(relation, table)| (0..table.len()).map(|number| (*relation, table.row(number))))
    }

    pub fn push(&mut self, relation: Relation, row: &[Id]) {
        push_row(&mut self.tables, relation, row);
    }
}

fn push_row(tables: &mut Vec<(Relation, Table)>, relation: Relation, row: &[Id]) {
    let number = tables.iter().position(|&(other, _)| other == relation).unwrap_or_else(|| {
        tables.push((relation, Table::new(row.len())));
        tables.len() - 1
    });
    tables[number].1.push(row);
}

impl Content for Layer {
    fn name(&self) -> &'static str {
        "Frames"
    }

    fn bytes(&self) -> usize {
        self.tables.iter().map(|(_, table)| table.bytes()).sum::<usize>()
            + 512 * self.rules.len()
            + 64 * (self.losers.len() + self.triggers.len())
            + 256 * self.told.len()
    }

    fn is_mutable(&self) -> bool {
        true
    }
}

/// How far a layer had grown at some time.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Mark {
    rows: Vec<usize>,
    rules: usize,
    triggers: usize,
    losers: usize,
}

impl Mark {
    fn rows(&self, table: usize) -> usize {
        self.rows.get(table).copied().unwrap_or(0)
    }
}

impl Layer {
    fn table_number(&self, relation: Relation) -> Option<usize> {
        self.tables.iter().position(|&(other, _)| other == relation)
    }

    pub fn push(&mut self, relation: Relation, row: &[Id]) {
        push_row(&mut self.tables, relation, row);
    }

    pub fn absorb(&mut self, winner: Id, loser: Id, size: usize) {
        self.losers.push(loser);
        self.winners.insert(loser, winner);
        self.absorbed.entry(winner).or_default().push((loser, size));
    }

    pub fn mark(&self) -> Mark {
        Mark {
            rows: self.tables.iter().map(|(_, table)| table.len()).collect(),
            rules: self.rules.len(),
            triggers: self.triggers.len(),
            losers: self.losers.len(),
        }
    }

    pub fn since(&self, mark: &Mark) -> News {
        let tails = self
            .tables
            .iter()
            .enumerate()
            .map(|(number, (relation, table))| (*relation, table.tail(mark.rows(number))));
        let tables = tails.filter(|(_, table)| table.len() > 0).collect();
        News { tables, rules: self.rules[mark.rules..].to_vec(), losers: self.losers[mark.losers..].to_vec() }
    }

    pub fn unproved(&self) -> &[Rc<Clause>] {
        &self.told[self.proved..]
    }

    pub fn roll_back(&mut self, mark: &Mark) {
        self.tables.truncate(mark.rows.len());
        self.tables.iter_mut().zip(&mark.rows).for_each(|((_, table), &rows)| table.truncate(rows));
        self.rules.truncate(mark.rules);
        self.triggers.truncate(mark.triggers);
        for loser in self.losers.drain(mark.losers..) {
            let absorbed = self.winners.remove(&loser).and_then(|winner| self.absorbed.get_mut(&winner));
            absorbed.and_then(Vec::pop);
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub above: &'a [Rc<Layer>],
    pub own: &'a Layer,
    /// Where to note what is looked up.
    pub reads: Option<&'a Reads>,
}

impl<'a> View<'a> {
    pub fn layers(self) -> impl Iterator<Item = &'a Layer> {
        self.above.iter().map(|layer| &**layer).chain([self.own])
    }

    pub fn tables(self, relation: Relation) -> impl Iterator<Item = &'a Table> {
        self.layers().filter_map(move |layer| Some(&layer.tables[layer.table_number(relation)?].1))
    }

    pub fn count(self, relation: Relation) -> usize {
        self.tables(relation).map(Table::len).sum()
    }

    /// The constant that stands for all that are equal to this one. It goes down the layers and never back, since one that
    /// has yet to catch up may have made two constants equal the other way round.
    pub fn find(self, mut id: Id) -> Id {
        for layer in self.layers().filter(|layer| !layer.losers.is_empty()) {
            while let Some(&winner) = layer.winners.get(&id) {
                id = winner;
            }
        }
        self.reads.inspect(|reads| reads.constant(id));
        id
    }

    pub fn is_current(self, row: &[Id]) -> bool {
        self.layers().all(|layer| layer.losers.is_empty() || row.iter().all(|id| !layer.winners.contains_key(id)))
    }

    /// How many constants one stands for.
    pub fn class_size(self, id: Id) -> usize {
        let latest = self.layers().filter_map(|layer| layer.absorbed.get(&id)?.last()).last();
        latest.map_or(1, |&(_, size)| size)
    }

    /// The constants that one stands for.
    pub fn class(self, id: Id) -> Row {
        let mut members: Row = smallvec![id];
        for layer in [self.own].into_iter().chain(self.above.iter().rev().map(|layer| &**layer)) {
            let mut next = 0;
            while let Some(member) = members.get(next) {
                members.extend(layer.absorbed.get(member).into_iter().flatten().map(|&(loser, _)| loser));
                next += 1;
            }
        }
        members
    }

    /// Visits the stored rows that match a pattern.
    pub fn scan<B>(
        self,
        relation: Relation,
        pattern: &[Id],
        mut visit: impl FnMut(&[Id]) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let mut current = |row: &[Id]| if self.is_current(row) { visit(row) } else { ControlFlow::Continue(()) };
        self.tables(relation).try_for_each(|table| table.scan(pattern, &mut current))?;
        // Whoever has stopped early has found what it wanted, and no more rows can change that.
        self.reads.inspect(|reads| reads.pattern(relation, pattern));
        ControlFlow::Continue(())
    }

    pub fn has_rule(self, rule: &Clause) -> bool {
        self.layers().any(|layer| layer.triggers.has_rule(rule))
    }

    pub fn has(self, relation: Relation, pattern: &[Id]) -> bool {
        self.scan(relation, pattern, |_| ControlFlow::Break(())).is_break()
    }

    pub fn has_mentioned(self, id: Id) -> bool {
        let is_known = id == TOP
            || self.tables(Relation::Domain).any(|table| table.scan(&[id], |_| ControlFlow::Break(())).is_break());
        self.reads.filter(|_| !is_known).inspect(|reads| reads.pattern(Relation::Domain, &[id]));
        is_known
    }

    /// Visits a constant, and each that edges lead to from their column `from`.
    fn walk<B>(self, start: Id, from: usize, mut visit: impl FnMut(Id) -> ControlFlow<B>) -> ControlFlow<B> {
        let (mut reached, mut seen, mut next) = (SmallVec::<[Id; FEW]>::from_elem(start, 1), FxHashSet::default(), 0);
        while let Some(&id) = reached.get(next) {
            visit(id)?;
            next += 1;
            self.scan(Relation::Edge, &if from == 0 { [id, ANY] } else { [ANY, id] }, |edge| {
                let other = edge[1 - from];
                if !reached.iter().take(FEW).any(|&known| known == other) && (reached.len() < FEW || seen.insert(other))
                {
                    reached.push(other);
                }
                ControlFlow::<B>::Continue(())
            })?;
        }
        ControlFlow::Continue(())
    }

    pub fn each_above<B>(self, id: Id, mut visit: impl FnMut(Id) -> ControlFlow<B>) -> ControlFlow<B> {
        if id != TOP {
            self.walk(id, 0, &mut visit)?;
        }
        visit(TOP)
    }

    pub fn each_below<B>(self, id: Id, mut visit: impl FnMut(Id) -> ControlFlow<B>) -> ControlFlow<B> {
        if id != TOP {
            return self.walk(id, 1, visit);
        }
        self.scan(Relation::Domain, &[ANY], |row| visit(row[0]))?;
        visit(TOP)
    }

    pub fn isa(self, lower: Id, upper: Id) -> bool {
        let found = |id: Id| if id == upper { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        lower == upper
            || upper == TOP
            || (self.has(Relation::Edge, &[ANY, upper]) && self.walk(lower, 0, found).is_break())
    }

    /// Whether a row of a clause's head holds already.
    pub fn implies(self, relation: Relation, row: &[Id]) -> bool {
        match relation {
            Relation::Edge => self.isa(row[0], row[1]),
            Relation::Method(Arrow::Type | Arrow::Types, _) => {
                let (mut pattern, last): (Row, _) = (smallvec![ANY; row.len()], row.len() - 1);
                pattern[1] = row[1];
                let inherits = |stored: &[Id]| {
                    let fits = (0..last).all(|column| self.isa(row[column], stored[column]))
                        && self.isa(stored[last], row[last]);
                    if fits { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
                };
                self.scan(relation, &pattern, inherits).is_break()
            }
            _ => self.has(relation, row),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn layers_may_have_merged_two_constants_in_opposite_ways() {
        let [mut above, mut own] = [Layer::default(), Layer::default()];
        own.absorb(7, 8, 2);
        above.absorb(8, 7, 2);
        let view = View { above: &[Rc::new(above)], own: &own, reads: None };
        assert_eq!([view.find(7), view.find(8)], [7, 7]);
        assert_eq!(FxHashSet::from_iter(view.class(7)), FxHashSet::from_iter([7, 8]));
    }
}
