//! Least solutions. The least tree above some nodes has their label, and at each feature the least tree above their
//! subtrees there. So it is an automaton whose states are sets of nodes.

use super::closure::Closure;
use super::nodes::{Node, Nodes};
use super::{graph, not_a_tree};
use rustc_hash::FxHashMap;
use situ_runtime::{Feature, Machine, Outcome, Value};
use std::collections::BTreeSet;

/// The memory that a state takes, roughly, besides its set of nodes.
const STATE_BYTES: usize = 256;

/// A label, and the number of the state at each feature.
type State = (Value, Vec<(Feature, usize)>);

/// The states that a node leads to, itself first, unless they are too many.
fn automaton(closure: &Closure, node: Node, most: usize) -> Option<Vec<State>> {
    let mut sets = vec![closure[node].below.clone()];
    let mut numbers: FxHashMap<Nodes, usize> = [(sets[0].clone(), 0)].into_iter().collect();
    let mut states = Vec::new();
    while let Some(set) = sets.get(states.len()).cloned() {
        let features: BTreeSet<Feature> = closure.features_of(&set).map(|(feature, _)| feature).collect();
        let fields = features.into_iter().map(|feature| {
            let next = closure.step(&set, feature, |vertex| &vertex.below);
            let number = numbers.entry(next).or_insert_with_key(|next| {
                sets.push(next.clone());
                sets.len() - 1
            });
            (feature, *number)
        });
        states.push((closure.label_of(&set).unwrap_or(Value::UNIT), fields.collect()));
        if sets.len() > most {
            return None;
        }
    }
    Some(states)
}

/// A variable in the least solution so far, as a record that may be cyclic, with `unit` for no label.
pub fn least_tree(machine: &mut Machine, var: Value) -> Outcome<Value> {
    let var = machine.unless_failed(machine.resolve(var))?;
    if !var.is_var() {
        return Err(not_a_tree(machine, var));
    }
    let aspect = super::own(machine);
    let Some((space, seat)) = machine.source_of(machine.current_space(), var, aspect) else { return Ok(Value::UNIT) };
    let memory = machine.max_memory();
    let graph = graph(machine, space);
    let Some(states) = automaton(&graph.whole, super::node_of(seat), memory / (STATE_BYTES + graph.vars.len() / 4))
    else {
        return machine.reserve_bytes(usize::MAX).map(|()| Value::UNIT);
    };
    let trees: Vec<Value> = states.iter().map(|_| machine.fresh()).collect();
    for (&tree, (label, fields)) in trees.iter().zip(states) {
        let record =
            machine.record(label, fields.into_iter().map(|(feature, state)| (feature, trees[state])).collect());
        machine.unify(tree, record)?;
    }
    Ok(trees[0])
}
