//! Ordering constraints. The model repeats the paper's rules F1 to F6 until nothing changes, and decides entailment by
//! syntactic support (section 5) and by the paths of the least solution.

use crate::harness::{Constraint, Verdict, check};
use crate::records::{LABELS, named};
use proptest::prelude::*;
use situ_runtime::{Feature, Machine, Outcome, Value};
use situ_systems::orderings::{Constraint as Told, least_tree, tell_order};
use std::collections::BTreeSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Ft {
    Equal(usize, usize),
    Leq(usize, usize),
    Compatible(usize, usize),
    Label(usize, usize),
    Feature(usize, usize, usize),
    Finite(usize),
}
use Ft::{Compatible, Equal, Finite, Label, Leq};

struct Closure {
    facts: BTreeSet<Ft>,
    variables: BTreeSet<usize>,
}

impl Closure {
    fn of(constraints: &[Ft], variables: &BTreeSet<usize>) -> Closure {
        let told = constraints
            .iter()
            .flat_map(|&told| if let Equal(x, y) = told { [Leq(x, y), Leq(y, x)] } else { [told; 2] });
        let mut facts: BTreeSet<Ft> =
            told.chain(variables.iter().flat_map(|&x| [Leq(x, x), Compatible(x, x)])).collect();
        loop {
            let mut derived = Vec::new();
            for (&left, &right) in facts.iter().flat_map(|left| facts.iter().map(move |right| (left, right))) {
                match (left, right) {
                    (Leq(x, y), Leq(u, z)) if y == u => derived.push(Leq(x, z)),
                    (Leq(x, y), Compatible(u, z)) if y == u => derived.extend([Compatible(x, z), Compatible(z, x)]),
                    (Ft::Feature(x, f, u), Ft::Feature(y, g, v)) if f == g => {
                        derived.extend(facts.contains(&Leq(x, y)).then_some(Leq(u, v)));
                        derived.extend(facts.contains(&Compatible(x, y)).then_some(Compatible(u, v)));
                    }
                    (Finite(x), Leq(y, u) | Ft::Feature(u, _, y)) if x == u => derived.push(Finite(y)),
                    _ => {}
                }
            }
            let known = facts.len();
            facts.extend(derived);
            if facts.len() == known {
                return Closure { facts, variables: variables.clone() };
            }
        }
    }

    fn has(&self, fact: Ft) -> bool {
        self.facts.contains(&fact)
    }

    fn below(&self, x: usize) -> BTreeSet<usize> {
        self.variables.iter().copied().filter(|&y| self.has(Leq(y, x))).collect()
    }

    /// The variables that inform a subtree of the least solution, given those that inform its parent.
    fn step(&self, lower: &BTreeSet<usize>, feature: usize) -> BTreeSet<usize> {
        let subtrees = self.variables.iter().filter(|&&y| lower.iter().any(|&x| self.has(Ft::Feature(x, feature, y))));
        subtrees.flat_map(|&y| self.below(y)).collect()
    }

    fn label(&self, lower: &BTreeSet<usize>) -> Option<usize> {
        (0..LABELS.len()).find(|&label| lower.iter().any(|&x| self.has(Label(x, label))))
    }

    fn is_consistent(&self) -> bool {
        self.facts.iter().all(|&fact| match fact {
            Compatible(x, y) => (0..2).all(|label| !self.has(Label(x, label)) || !self.has(Label(y, 1 - label))),
            Finite(x) => {
                let deeper = |lower: BTreeSet<usize>, _| &self.step(&lower, 1) | &self.step(&lower, 2);
                self.variables.iter().fold(self.below(x), deeper).is_empty()
            }
            _ => true,
        })
    }

    fn supports(&self, constraint: Ft) -> bool {
        let pairs = || self.variables.iter().flat_map(|&u| self.variables.iter().map(move |&v| (u, v)));
        match constraint {
            Equal(x, y) => self.has(Leq(x, y)) && self.has(Leq(y, x)),
            Label(x, label) => self.label(&self.below(x)) == Some(label),
            Ft::Feature(x, f, y) => {
                pairs().any(|(u, v)| self.has(Ft::Feature(u, f, v)) && self.has(Leq(u, x)) && self.has(Leq(y, v)))
                    && pairs()
                        .any(|(u, v)| self.has(Ft::Feature(u, f, v)) && self.has(Leq(x, u)) && self.has(Leq(v, y)))
            }
            _ => self.has(constraint),
        }
    }

    /// The labels along every path of a least solution, to a depth.
    fn least(&self, lower: &BTreeSet<usize>, depth: usize) -> String {
        let label = self.label(lower).map_or("unit", |label| LABELS[label]);
        let subtrees = [1, 2].map(|feature| (feature, self.step(lower, feature)));
        let fields = subtrees.iter().filter(|(_, lower)| depth > 0 && !lower.is_empty());
        format!(
            "{label}({})",
            String::from_iter(fields.map(|(at, lower)| format!("{at}:{}", self.least(lower, depth - 1))))
        )
    }
}

fn unfold(machine: &Machine, tree: Value, depth: usize) -> String {
    let tree = machine.resolve(tree);
    let fields = [1, 2]
        .into_iter()
        .filter_map(|at| Some((at, machine.field(tree, Feature::position(at)).filter(|_| depth > 0)?)));
    let fields = String::from_iter(fields.map(|(at, field)| format!("{at}:{}", unfold(machine, field, depth - 1))));
    format!("{}({fields})", machine.as_atom(machine.label(tree)).unwrap_or("unit"))
}

/// The variables that some constraints make trees. An equation alone makes none.
fn trees(constraints: &[Ft]) -> BTreeSet<usize> {
    let mut trees: BTreeSet<usize> = named(constraints.iter().filter(|told| !matches!(told, Equal(..)))).collect();
    for &told in constraints.iter().flat_map(|_| constraints) {
        if let Equal(x, y) = told
            && (trees.contains(&x) || trees.contains(&y))
        {
            trees.extend([x, y]);
        }
    }
    trees
}

/// Whether the local variables of a guard only spell out a pattern: each is the subtree of one other, and on no cycle.
fn is_pattern(own: &[Ft], locals: &[usize]) -> bool {
    let parents = |y: usize| {
        Vec::from_iter(
            own.iter().filter_map(|&told| if let Ft::Feature(x, _, z) = told { (z == y).then_some(x) } else { None }),
        )
    };
    let is_rooted = |x: usize| {
        let path = std::iter::successors(Some(x), |&y| if let [parent] = parents(y)[..] { Some(parent) } else { None });
        path.take(own.len() + 1).any(|y| !locals.contains(&y))
    };
    own.iter().all(|&told| match told {
        Label(x, _) => is_rooted(x),
        Ft::Feature(_, _, y) if locals.contains(&y) => is_rooted(y),
        _ => named([told].iter()).all(|x| !locals.contains(&x)),
    })
}

impl Constraint for Ft {
    fn rename(&mut self, rename: &mut dyn FnMut(usize) -> usize) {
        match self {
            Equal(x, y) | Leq(x, y) | Compatible(x, y) | Ft::Feature(x, _, y) => (*x, *y) = (rename(*x), rename(*y)),
            Label(x, _) | Finite(x) => *x = rename(*x),
        }
    }

    fn tell(&self, machine: &mut Machine, variable: &dyn Fn(&Machine, usize) -> Value) -> Outcome<()> {
        let told = match *self {
            Equal(x, y) => return machine.unify(variable(machine, x), variable(machine, y)),
            Leq(x, y) => Told::Leq(x, y),
            Compatible(x, y) => Told::Compatible(x, y),
            Label(x, label) => Told::Label(x, machine.atom(LABELS[label])),
            Ft::Feature(x, feature, y) => Told::Feature(x, Feature::position(feature), y),
            Finite(x) => Told::Finite(x),
        };
        tell_order(machine, told.map(|x| variable(machine, x)))
    }

    fn judge(context: &[Ft], own: &[Ft], locals: &[usize]) -> Verdict {
        let variables: BTreeSet<usize> = named(context.iter().chain(own)).collect();
        let (above, here) = (Closure::of(context, &variables), Closure::of(&[context, own].concat(), &variables));
        if !here.is_consistent() {
            return Verdict::Disentailed;
        }
        let is_global = |fact: &&Ft| named([**fact].iter()).all(|x| !locals.contains(&x));
        let keeps_least = |x: usize| above.least(&above.below(x), 6) == here.least(&here.below(x), 6);
        let (known, trees) = (trees(context), trees(&[context, own].concat()));
        let is_harmless = trees.iter().all(|x| locals.contains(x) || known.contains(x))
            && here.facts.iter().filter(is_global).all(|&fact| above.supports(fact))
            && variables.iter().all(|&x| locals.contains(&x) || keeps_least(x));
        match is_harmless {
            true if is_pattern(own, locals) => Verdict::Entailed,
            true => Verdict::AtBestEntailed,
            false => Verdict::Undetermined,
        }
    }

    fn observe(machine: &mut Machine, told: &[Ft], variable: &dyn Fn(&Machine, usize) -> Value) {
        let closure = Closure::of(told, &named(told.iter()).collect());
        for &x in &closure.variables {
            let tree = least_tree(machine, variable(machine, x)).unwrap();
            assert_eq!(unfold(machine, tree, 3), closure.least(&closure.below(x), 3), "{x} in {told:?}");
        }
    }
}

#[test]
fn orderings_agree_with_the_model() {
    let var = || 0..1000usize;
    let constraint = prop_oneof![
        2 => (var(), var()).prop_map(|(x, y)| Equal(x, y)),
        6 => (var(), var()).prop_map(|(x, y)| Leq(x, y)),
        2 => (var(), var()).prop_map(|(x, y)| Compatible(x, y)),
        4 => (var(), 0..2usize).prop_map(|(x, label)| Label(x, label)),
        5 => (var(), 1..3usize, var()).prop_map(|(x, feature, y)| Ft::Feature(x, feature, y)),
        1 => var().prop_map(Finite),
    ];
    check(100, 40, constraint);
}
