//! Whether a closure entails a guard, whose local variables are existential.
//!
//! Each local variable gets a witness, and then every constraint must be *supported*, as in section 5 of the paper. So
//! no verdict is ever wrong. A witness is a *place*, which is a global variable or a path below one; or else, for a
//! variable that no global one informs, its least solution.

use super::Constraint;
use super::closure::Closure;
use super::nodes::{Node, Nodes};
use rustc_hash::{FxHashMap, FxHashSet};
use situ_runtime::Feature;

/// The steps after which comparing a cyclic pattern with a least solution is given up. It can take exponentially many.
const PATIENCE: usize = 1 << 16;

/// A subtree of a global variable, by the nodes that are known to be below and above it.
struct Place {
    below: Nodes,
    above: Nodes,
}

struct Judge<'a> {
    context: &'a Closure,
    /// For each node, the constraints of the guard that mention it.
    mentions: FxHashMap<Node, Vec<Constraint<Node>>>,
    places: Vec<Place>,
    steps: FxHashMap<(usize, Feature), usize>,
    witnesses: FxHashMap<Node, usize>,
}

/// `whole` is the closure of the context and the guard together.
pub(super) fn entails(context: &Closure, whole: &Closure, guard: &[Constraint<Node>], globals: &[Node]) -> bool {
    let mut judge = Judge {
        context,
        mentions: FxHashMap::default(),
        places: Vec::new(),
        steps: FxHashMap::default(),
        witnesses: FxHashMap::default(),
    };
    for &constraint in guard {
        constraint.variables().for_each(|node| judge.mentions.entry(node).or_default().push(constraint));
    }
    let globals: Vec<Node> = globals.iter().copied().filter(|node| judge.mentions.contains_key(node)).collect();
    for &node in &globals {
        judge.witnesses.insert(node, judge.places.len());
        judge.places.push(Place { below: context[node].below.clone(), above: context[node].above.clone() });
    }
    judge.find_witnesses(whole, globals);
    guard.iter().all(|&constraint| judge.supports(constraint))
}

impl Judge<'_> {
    fn step(&mut self, place: usize, feature: Feature) -> usize {
        *self.steps.entry((place, feature)).or_insert_with(|| {
            let below = self.context.step(&self.places[place].below, feature, |vertex| &vertex.below);
            let above = self.context.step(&self.places[place].above, feature, |vertex| &vertex.above);
            self.places.push(Place { below, above });
            self.places.len() - 1
        })
    }

    /// Gives a place to the subtrees of those that have one, and to their equals. As a last resort, a variable above one
    /// is taken to be that one.
    fn find_witnesses(&mut self, whole: &Closure, mut placed: Vec<Node>) {
        let mut guesses = Vec::new();
        while let Some(node) = placed.pop() {
            let place = self.witnesses[&node];
            for constraint in self.mentions[&node].clone() {
                match constraint {
                    Constraint::Feature(x, feature, y) if x == node && !self.witnesses.contains_key(&y) => {
                        let subtree = self.step(place, feature);
                        placed.extend(self.settle(y, subtree));
                    }
                    Constraint::Leq(x, y) if x == node && whole.are_equal(x, y) => placed.extend(self.settle(y, place)),
                    Constraint::Leq(x, y) if x == node => guesses.push((y, place)),
                    _ => {}
                }
            }
            while placed.is_empty()
                && let Some((node, place)) = guesses.pop()
            {
                placed.extend(self.settle(node, place));
            }
        }
    }

    /// Returns the node if it had no witness before.
    fn settle(&mut self, node: Node, place: usize) -> Option<Node> {
        let is_new = !self.witnesses.contains_key(&node);
        self.witnesses.entry(node).or_insert(place);
        is_new.then_some(node)
    }

    fn is_below(&self, lower: usize, upper: usize) -> bool {
        lower == upper || self.places[lower].above.meets(&self.places[upper].below)
    }

    fn supports(&mut self, constraint: Constraint<Node>) -> bool {
        let context = self.context;
        match constraint.map(|node| self.witnesses.get(&node).copied().ok_or(node)) {
            Constraint::Leq(Ok(x), Ok(y)) => self.is_below(x, y),
            Constraint::Compatible(Ok(x), Ok(y)) => {
                x == y
                    || self.places[x].above.iter().any(|upper| context[upper].compatible.meets(&self.places[y].above))
            }
            Constraint::Label(Ok(x), label) => context.label_of(&self.places[x].below) == Some(label),
            Constraint::Feature(Ok(x), feature, Ok(y)) => {
                let subtree = self.step(x, feature);
                !self.places[subtree].below.is_empty() && self.is_below(subtree, y) && self.is_below(y, subtree)
            }
            Constraint::Finite(Ok(x)) => {
                context.finite_nodes().is_some_and(|finite| self.places[x].above.meets(&finite))
            }
            Constraint::Leq(Err(pattern), Ok(place))
            | Constraint::Compatible(Err(pattern), Ok(place))
            | Constraint::Compatible(Ok(place), Err(pattern)) => self.subsumes(pattern, place),
            // The guard has a solution, so the least one satisfies what it says of patterns alone.
            others => others.variables().all(|witness| witness.is_err()),
        }
    }

    /// Whether the least solution of a pattern is below that of a place.
    fn subsumes(&self, pattern: Node, place: usize) -> bool {
        let (mut pending, mut seen) = (vec![(pattern, self.places[place].below.clone())], FxHashSet::default());
        while let Some((node, lower)) = pending.pop() {
            if lower.is_empty() || seen.len() > PATIENCE {
                return false;
            }
            if !seen.insert((node, lower.clone())) {
                continue;
            }
            for &constraint in &self.mentions[&node] {
                match constraint {
                    Constraint::Label(_, label) if self.context.label_of(&lower) != Some(label) => return false,
                    Constraint::Leq(x, y) if y == node => pending.push((x, lower.clone())),
                    Constraint::Feature(x, feature, y) if x == node => {
                        pending.push((y, self.context.step(&lower, feature, |vertex| &vertex.below)))
                    }
                    _ => {}
                }
            }
        }
        true
    }
}
