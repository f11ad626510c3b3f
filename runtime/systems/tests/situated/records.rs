//! Rational trees and open records. The model is the complete decoration of *Situated Simplification*, section 5, with
//! a construction split into its label, its arity and its features.

use crate::harness::{Constraint, Verdict, check};
use proptest::prelude::*;
use situ_runtime::{Feature, Machine, Outcome, Value};
use std::collections::{BTreeMap, BTreeSet};

pub const LABELS: [&str; 4] = ["a", "b", "c", "d"];

#[derive(Clone, Debug)]
pub enum Basic {
    Equal(usize, usize),
    Label(usize, usize),
    Feature(usize, usize, usize),
    Arity(usize, BTreeSet<usize>),
    Record(usize, usize, BTreeMap<usize, usize>),
}

/// A variable of the constraints, or the field that an arity gives a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Var {
    Named(usize),
    Field(usize, usize),
}

/// All that follows from some constraints, by repeating the paper's rules until nothing changes.
#[derive(Default)]
pub struct Closure {
    classes: BTreeMap<Var, Var>,
    labels: Vec<(Var, usize)>,
    arities: Vec<(Var, BTreeSet<usize>)>,
    features: Vec<(Var, usize, Var)>,
}

impl Closure {
    pub fn of<'a>(constraints: impl Iterator<Item = &'a Basic>) -> Closure {
        let mut closure = Closure::default();
        for constraint in constraints {
            match constraint.clone() {
                Basic::Equal(x, y) => closure.join(Var::Named(x), Var::Named(y)),
                Basic::Label(x, label) => closure.labels.push((Var::Named(x), label)),
                Basic::Feature(x, feature, y) => closure.features.push((Var::Named(x), feature, Var::Named(y))),
                Basic::Arity(x, arity) => {
                    closure
                        .features
                        .extend(arity.iter().map(|&feature| (Var::Named(x), feature, Var::Field(x, feature))));
                    closure.arities.push((Var::Named(x), arity));
                }
                Basic::Record(x, label, fields) => {
                    closure.labels.push((Var::Named(x), label));
                    closure.arities.push((Var::Named(x), fields.keys().copied().collect()));
                    closure
                        .features
                        .extend(fields.into_iter().map(|(feature, y)| (Var::Named(x), feature, Var::Named(y))));
                }
            }
        }
        while let Some((u, v)) = closure.unequal_fields() {
            closure.join(u, v);
        }
        closure
    }

    fn unequal_fields(&self) -> Option<(Var, Var)> {
        let mut first = BTreeMap::new();
        let fields =
            self.features.iter().map(|&(x, feature, y)| (*first.entry((self.class(x), feature)).or_insert(y), y));
        fields.into_iter().find(|&(u, v)| self.class(u) != self.class(v))
    }

    pub fn class(&self, x: Var) -> Var {
        self.classes.get(&x).map_or(x, |&next| self.class(next))
    }

    fn join(&mut self, x: Var, y: Var) {
        if self.class(x) != self.class(y) {
            self.classes.insert(self.class(x), self.class(y));
        }
    }

    /// The labels, arities and features of a variable.
    pub fn shape(&self, x: Var) -> (BTreeSet<usize>, BTreeSet<&BTreeSet<usize>>, BTreeSet<usize>) {
        let is_x = |y: Var| self.class(y) == self.class(x);
        (
            self.labels.iter().filter(|(y, _)| is_x(*y)).map(|&(_, label)| label).collect(),
            self.arities.iter().filter(|(y, _)| is_x(*y)).map(|(_, arity)| arity).collect(),
            self.features.iter().filter(|(y, ..)| is_x(*y)).map(|&(_, feature, _)| feature).collect(),
        )
    }

    pub fn is_consistent(&self) -> bool {
        self.labels.iter().map(|(x, _)| x).chain(self.arities.iter().map(|(x, _)| x)).all(|&x| {
            let (labels, arities, features) = self.shape(x);
            labels.len() <= 1 && arities.iter().all(|&arity| *arity == features)
        })
    }

    /// The variables outside `locals`: those that are named, and the fields that this closure gives them.
    pub fn globals(&self, named: impl Iterator<Item = usize>, locals: &[usize]) -> BTreeSet<Var> {
        named.filter(|id| !locals.contains(id)).map(Var::Named).chain(self.features.iter().map(|&(.., y)| y)).collect()
    }
}

impl Constraint for Basic {
    fn rename(&mut self, rename: &mut dyn FnMut(usize) -> usize) {
        let variables = match self {
            Basic::Equal(x, y) | Basic::Feature(x, _, y) => vec![x, y],
            Basic::Label(x, _) | Basic::Arity(x, _) => vec![x],
            Basic::Record(x, _, fields) => fields.values_mut().chain([x]).collect(),
        };
        variables.into_iter().for_each(|id| *id = rename(*id));
    }

    fn tell(&self, machine: &mut Machine, variable: &dyn Fn(&Machine, usize) -> Value) -> Outcome<()> {
        let labels = LABELS.map(|label| machine.atom(label));
        match self {
            Basic::Equal(x, y) => machine.unify(variable(machine, *x), variable(machine, *y)),
            Basic::Label(x, label) => machine.tell_label(variable(machine, *x), labels[*label]),
            Basic::Feature(x, feature, y) => {
                machine.tell_feature(variable(machine, *x), Feature::position(*feature), variable(machine, *y))
            }
            Basic::Arity(x, arity) => machine
                .tell_arity(variable(machine, *x), &Vec::from_iter(arity.iter().map(|&at| Feature::position(at)))),
            Basic::Record(x, label, fields) => {
                let fields = fields.iter().map(|(&at, &y)| (Feature::position(at), variable(machine, y))).collect();
                let record = machine.record(labels[*label], fields);
                machine.unify(variable(machine, *x), record)
            }
        }
    }

    /// Theorem 1.
    fn judge(context: &[Basic], own: &[Basic], locals: &[usize]) -> Verdict {
        let (above, here) = (Closure::of(context.iter()), Closure::of(context.iter().chain(own)));
        if !here.is_consistent() {
            return Verdict::Disentailed;
        }
        let globals = above.globals(named(context.iter().chain(own)), locals);
        let is_determined = |x: Var| !above.shape(x).0.is_empty() && !above.shape(x).1.is_empty();
        let is_news = |x: Var, y: Var| {
            here.class(x) == here.class(y)
                && above.class(x) != above.class(y)
                && !(is_determined(x) && is_determined(y))
        };
        let adds_nothing =
            globals.iter().all(|&x| here.shape(x) == above.shape(x) && globals.iter().all(|&y| !is_news(x, y)));
        if adds_nothing { Verdict::Entailed } else { Verdict::Undetermined }
    }
}

/// The variables that occur in some constraints.
pub fn named<'a, C: Constraint + 'a>(constraints: impl Iterator<Item = &'a C>) -> impl Iterator<Item = usize> {
    let mut ids = Vec::new();
    for constraint in constraints {
        constraint.clone().rename(&mut |id| {
            ids.push(id);
            id
        });
    }
    ids.into_iter()
}

/// With few labels and features, variables often agree.
pub fn basic(labels: usize, features: usize) -> impl Strategy<Value = Basic> {
    let (var, feature) = (|| 0..1000usize, move || 1..=features);
    prop_oneof![
        3 => (var(), var()).prop_map(|(x, y)| Basic::Equal(x, y)),
        2 => (var(), 0..labels).prop_map(|(x, label)| Basic::Label(x, label)),
        3 => (var(), feature(), var()).prop_map(|(x, feature, y)| Basic::Feature(x, feature, y)),
        1 => (var(), prop::collection::btree_set(feature(), 0..=features)).prop_map(|(x, arity)| Basic::Arity(x, arity)),
        2 => (var(), 0..labels, prop::collection::btree_map(feature(), var(), 0..=features)).prop_map(|(x, label, fields)| Basic::Record(x, label, fields)),
    ]
}

#[test]
fn open_records_agree_with_the_model() {
    check(400, 50, basic(2, 2));
}

#[test]
fn cyclic_terms_agree_with_the_model() {
    let var = || 0..1000usize;
    let record = (var(), var(), var()).prop_map(|(x, y, z)| Basic::Record(x, 0, [(1, y), (2, z)].into()));
    check(
        400,
        50,
        prop_oneof![8 => record, 6 => (var(), var()).prop_map(|(x, y)| Basic::Equal(x, y)), 3 => basic(2, 2)],
    );
}
