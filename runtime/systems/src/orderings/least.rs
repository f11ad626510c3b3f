//! Least solutions. The least tree above some nodes has their label, and at each feature the least tree above their
//! subtrees there. So it is an automaton whose states are sets of nodes.

use super::forest::Relation::Below;
use super::forest::View;
use super::nodes::{Node, Nodes};
use super::{Telling, dormant, refuse};
use rustc_hash::FxHashMap;
use situ_runtime::system::Teller;
use situ_runtime::{Feature, Machine, Outcome, Value};
use tiny_sort::stable::sort;

/// The memory that a state takes, roughly, besides its set of nodes.
const STATE_BYTES: usize = 256;

/// A label, and the number of the state at each feature.
type State = (Value, Vec<(Feature, usize)>);

/// The states that a node leads to, itself first, unless they take too much memory.
fn automaton(view: View, node: Node, mut memory: usize) -> Option<Vec<State>> {
    let mut sets = vec![view.set(node, Below).into_owned()];
    let mut numbers: FxHashMap<Nodes, usize> = [(sets[0].clone(), 0)].into_iter().collect();
    let mut states = Vec::new();
    while let Some(set) = sets.get(states.len()).cloned() {
        let known = sets.len();
        let mut features = Vec::from_iter(view.features_of(&set).map(|(feature, _)| feature));
        sort(&mut features);
        features.dedup();
        let fields = features.into_iter().map(|feature| {
            let next = view.union(view.subtrees_of(&set, feature), Below);
            let number = numbers.entry(next).or_insert_with_key(|next| {
                sets.push(next.clone());
                sets.len() - 1
            });
            (feature, *number)
        });
        states.push((view.labels_of(&set).next().unwrap_or(Value::UNIT), fields.collect()));
        memory = sets[known..].iter().try_fold(memory, |left, set| left.checked_sub(STATE_BYTES + 2 * set.bytes()))?;
    }
    Some(states)
}

/// A variable in the least solution so far, as a record that may be cyclic, with `unit` for no label.
pub fn least_tree(machine: &mut Machine, var: Value) -> Outcome<Value> {
    let var = machine.unless_failed(machine.resolve(var))?;
    if !var.is_var() {
        return Err(refuse(machine, var, Teller::Thread));
    }
    let (space, memory) = (machine.current_space(), machine.max_memory());
    machine.tell_with(space, Teller::Thread, |machine| dormant::awaken(&mut Telling::new(machine), var))?;
    let mut telling = Telling::new(machine);
    let Some(node) = telling.known_node(var) else { return Ok(Value::UNIT) };
    let states = automaton(telling.forest.borrow().view(telling.machine.position_of(space)), node, memory);
    let states = states.ok_or_else(|| machine.out_of_memory())?;
    let trees: Vec<Value> = states.iter().map(|_| machine.fresh()).collect();
    for (&tree, (label, fields)) in trees.iter().zip(states) {
        let record =
            machine.record(label, fields.into_iter().map(|(feature, state)| (feature, trees[state])).collect());
        machine.unify(tree, record)?;
    }
    Ok(trees[0])
}
