//! The constraints that speak of values and not of their order.

use super::{Encoded, Encoding, Linear, Unfit};
use crate::learning::literal::{Lit, View};
use crate::learning::rules::{Circuit, Rule};
use crate::{Ranges, Relation};
use std::collections::BTreeMap;
use std::rc::Rc;

/// The most variables with wide domains that are kept apart pair by pair.
const MAX_PAIRED: usize = 100;
/// The most values of an element's result that each get a clause.
const MAX_RESULTS: i32 = 256;

impl Encoding {
    /// A clause for each least assignment of some of the variables that the table forbids.
    pub(super) fn truth_table(&mut self, table: u8, views: &[View]) -> Encoded {
        let rows = 0..1u8 << views.len();
        let is_forbidden =
            |known: u8, bits: u8| rows.clone().all(|row| row & known != bits & known || table >> row & 1 == 0);
        for (known, bits) in rows.clone().flat_map(|known| rows.clone().map(move |bits| (known, bits))) {
            let places = (0..views.len()).filter(|place| known >> place & 1 == 1);
            let is_least = !places.clone().any(|place| is_forbidden(known & !(1 << place), bits));
            if bits & !known == 0 && is_forbidden(known, bits) && is_least {
                let differs = |place: usize| {
                    if bits >> place & 1 == 1 { views[place].at_most(0) } else { views[place].at_least(1) }
                };
                self.engine.add_clause(places.map(differs));
            }
        }
        Ok(())
    }

    pub(super) fn distinct(&mut self, views: &[View], offsets: &[i64]) -> Encoded {
        let mut holders = BTreeMap::<i64, Vec<Lit>>::new();
        for (&view, &offset) in views.iter().zip(offsets) {
            let Ok(values) = self.spell_out(view) else { return self.distinct_by_pairs(views, offsets) };
            for &(value, lit) in values.iter() {
                holders.entry(value.checked_add(offset).ok_or(Unfit)?).or_default().push(lit);
            }
        }
        let is_permutation = holders.len() <= views.len();
        self.engine.is_refuted |= holders.len() < views.len();
        if !is_permutation {
            self.count_pigeons(views, offsets);
        }
        for literals in holders.into_values() {
            if is_permutation {
                self.exactly_one(&literals);
            } else {
                self.engine.add_group(&literals);
                self.add_row(Linear::count(literals).plus_constant(-1), false);
            }
        }
        Ok(())
    }

    fn distinct_by_pairs(&mut self, views: &[View], offsets: &[i64]) -> Encoded {
        self.reserve(if views.len() <= MAX_PAIRED { views.len().pow(2) } else { usize::MAX })?;
        self.count_pigeons(views, offsets);
        (0..views.len()).flat_map(|a| (0..a).map(move |b| (a, b))).try_for_each(|(a, b)| {
            let constant = offsets[a].checked_sub(offsets[b]).ok_or(Unfit)?;
            self.compare(
                Lit::TRUE,
                Linear { terms: vec![(1, views[a]), (-1, views[b])], constant },
                Relation::Different,
            )
        })
    }

    pub(super) fn count(&mut self, total: View, relation: Relation, views: &[View], value: i64) -> Encoded {
        self.reserve(4 * views.len())?;
        let count = Linear::count(Vec::from_iter(views.iter().map(|&view| self.equal(view, value))));
        self.compare(Lit::TRUE, count.negated().plus(1, total), relation)
    }

    pub(super) fn cardinalities(&mut self, views: &[View], values: &[i64]) -> Encoded {
        let (totals, views) = views.split_at(values.len());
        for &view in views {
            self.within(Lit::TRUE, view, &Ranges::of(values.iter().copied()));
            self.spell_out(view)?;
        }
        totals.iter().zip(values).try_for_each(|(&total, &value)| self.count(total, Relation::Equal, views, value))?;
        let sum = Linear { terms: totals.iter().map(|&total| (1, total)).collect(), constant: -(views.len() as i64) };
        self.compare(Lit::TRUE, sum, Relation::Equal)
    }

    pub(super) fn element(&mut self, index: View, items: &[View], result: View) -> Encoded {
        let places = self.spell_out(index)?;
        self.reserve(4 * places.len())?;
        let item = |place: i64| usize::try_from(place - 1).ok().and_then(|place| items.get(place));
        let options: Vec<(Lit, View)> = places.iter().filter_map(|&(place, lit)| Some((lit, *item(place)?))).collect();
        let trail = &self.engine.trail;
        let constants: Option<Vec<(Lit, i64)>> =
            options.iter().map(|&(lit, item)| trail.is_fixed(item).then(|| (lit, trail.min(item)))).collect();
        if let Some(constants) = &constants {
            let value = constants.iter().fold(Linear::default(), |sum, &(lit, value)| sum.plus_truth(value, lit));
            self.add_row(value.plus(-1, result), true);
        }
        if let Some(constants) = constants.filter(|_| self.is_narrow(result, MAX_RESULTS)) {
            return self.column(result, constants.into_iter());
        }
        for &(chosen, item) in &options {
            self.engine.add_precedence(chosen, item, 0, result);
            self.engine.add_precedence(chosen, result, 0, item);
        }
        self.least(options.iter().map(|&(lit, item)| (lit, -item)).collect(), -result);
        self.least(options.into(), result);
        Ok(())
    }

    /// A variable has the value of each row that is chosen, and one that has its value is.
    fn column(&mut self, view: View, rows: impl Iterator<Item = (Lit, i64)>) -> Encoded {
        let values = self.spell_out(view)?;
        let mut supports: Vec<Vec<Lit>> = values.iter().map(|&(_, lit)| vec![!lit]).collect();
        for (chosen, value) in rows {
            let place = values.binary_search_by_key(&value, |&(value, _)| value).ok();
            self.engine.add_clause([!chosen, place.map_or(Lit::FALSE, |place| values[place].1)]);
            place.into_iter().for_each(|place| supports[place].push(chosen));
        }
        supports.into_iter().for_each(|clause| self.engine.add_clause(clause));
        Ok(())
    }

    pub(super) fn table(&mut self, views: &[View], rows: &[Vec<i64>]) -> Encoded {
        self.reserve(rows.len() * (1 + views.len() / 2))?;
        views.iter().try_for_each(|&view| self.spell_out(view).map(drop))?;
        let chosen: Vec<Lit> = rows.iter().map(|_| self.engine.boolean()).collect();
        let mut columns = views.iter().enumerate();
        columns.try_for_each(|(place, &view)| {
            self.column(view, chosen.iter().zip(rows).map(|(&it, row)| (it, row[place])))
        })
    }

    pub(super) fn circuit(&mut self, views: &[View]) -> Encoded {
        let nodes = 1..=views.len() as i64;
        self.reserve(views.len().pow(2) / 16)?;
        views.iter().try_for_each(|&view| self.spell_out(view).map(drop))?;
        self.distinct(views, &vec![0; views.len()])?;
        let arcs: Rc<[Vec<Lit>]> =
            views.iter().map(|&view| nodes.clone().map(|to| self.equal(view, to)).collect()).collect();
        (0..views.len()).filter(|_| views.len() > 1).for_each(|node| self.engine.add_clause([!arcs[node][node]]));
        let circuit = Circuit { successors: views.into(), arcs };
        self.circuits.push(circuit.clone());
        self.engine.add_rule(Rule::Circuit(circuit), views.iter().flat_map(|&view| [view, -view]));
        Ok(())
    }
}
