//! Which rules a new row can fire. Each way into a rule's body is listed under the constants that a row must have for it.

use super::layer::View;
use super::rules::{Clause, Relation};
use super::table::{ANY, columns_of};
use super::topics::{Shape, Shapes, Topic, lost, topic};
use super::{Id, TOP};
use rustc_hash::{FxBuildHasher, FxHashMap};
use situ_bytecode::frames::Term;
use smallvec::SmallVec;
use std::hash::BuildHasher;
use std::ops::ControlFlow;
use std::rc::Rc;

/// A rule, and the number of one of its [variants](Clause::variants), unless it is meant as a whole.
pub(super) type Trigger = (Rc<Clause>, Option<usize>);

/// An edge is news to a condition on derivation if it leads up to that condition's upper constant, or else down to its
/// lower one.
const UPPER: Shape = (Relation::Isa, 0b10);
const LOWER: Shape = (Relation::Isa, 0b01);

#[derive(Clone, Default)]
pub(super) struct Triggers {
    listed: FxHashMap<Topic, SmallVec<[Trigger; 1]>>,
    /// The topics in the order of listing, to take the latest back.
    log: Vec<Topic>,
    shapes: Shapes,
}

fn identity(rule: &Clause) -> Topic {
    FxBuildHasher.hash_one((&rule.head, &rule.body))
}

impl Triggers {
    pub fn len(&self) -> usize {
        self.log.len()
    }

    pub fn truncate(&mut self, len: usize) {
        self.log.drain(len..).for_each(|topic| _ = self.listed.get_mut(&topic).and_then(SmallVec::pop));
    }

    fn push(&mut self, topic: Topic, rule: &Rc<Clause>, variant: Option<usize>) {
        self.listed.entry(topic).or_default().push((rule.clone(), variant));
        self.log.push(topic);
    }

    /// Lists a rule, whose constants are now known as `current` has them.
    pub fn add(&mut self, rule: &Rc<Clause>, current: &FxHashMap<Id, Id>) {
        self.push(identity(rule), rule, None);
        current.values().for_each(|&id| self.push(lost(id), rule, None));
        let cell = |term: &Term| if let Term::Constant(id) = term { current[id] } else { ANY };
        for (number, variant) in rule.variants().iter().enumerate() {
            let (relation, pattern): (_, SmallVec<[Id; 4]>) = match variant.ends.map(|ends| ends.each_ref().map(cell)) {
                Some([_, upper]) if upper != ANY && upper != TOP => (Relation::Isa, [ANY, upper][..].into()),
                Some([lower, _]) if lower != ANY => (Relation::Isa, [lower, ANY][..].into()),
                _ => (variant.seed.relation, variant.seed.terms.iter().map(cell).collect()),
            };
            let shape = (relation, columns_of(&pattern));
            self.shapes.add(shape);
            self.push(topic(shape, &pattern), rule, Some(number));
        }
    }

    fn under(&self, topic: Topic) -> impl Iterator<Item = &Trigger> {
        self.listed.get(&topic).into_iter().flatten()
    }

    pub fn has_rule(&self, rule: &Clause) -> bool {
        self.under(identity(rule)).any(|(known, _)| known.is_same(rule))
    }

    /// The rules that mention a constant.
    pub fn mentioning(&self, id: Id) -> impl Iterator<Item = &Rc<Clause>> {
        self.under(lost(id)).map(|(rule, _)| rule)
    }

    /// Visits the triggers that a row may fire.
    pub fn each_fired(&self, view: View, relation: Relation, row: &[Id], mut visit: impl FnMut(&Trigger)) {
        let mut visit_all = |topic: Topic| {
            self.under(topic).for_each(&mut visit);
            ControlFlow::<()>::Continue(())
        };
        _ = self.shapes.topics(relation, row).try_for_each(&mut visit_all);
        if relation == Relation::Edge && self.shapes.has(UPPER) {
            _ = view.each_above(row[1], |upper| visit_all(topic(UPPER, &[ANY, upper])));
        }
        if relation == Relation::Edge && self.shapes.has(LOWER) {
            _ = view.each_below(row[0], |lower| visit_all(topic(LOWER, &[lower, ANY])));
        }
    }
}
