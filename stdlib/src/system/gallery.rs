//! What a live page shows in place of Mozart's Browser and Explorer: browsed values, and search trees.

use crate::arguments::Atom;
use situ_runtime::{Builtin, Handle, Machine, Outcome, PrintLimits, SpaceId, Value, builtins};
use std::collections::VecDeque;

pub(super) const BUILTINS: &[Builtin] = builtins! {
    "Native.newTree" => new_tree,
    "Native.addNode" => add_node,
};

/// The values and the trees that are kept. Older ones are dropped.
const MAX_VALUES: usize = 10_000;
const MAX_TREES: usize = 16;
/// The nodes that are kept of one tree. Later ones are only counted.
const MAX_NODES: usize = 100_000;
/// How much is kept of a value from inside a space.
const SNAPSHOT: PrintLimits =
    PrintLimits { depth: Some(10), width: Some(200), length: Some(2000), precision: 5, strings: false };

/// A machine's [extension](Machine::extension) of this type collects what is browsed and explored, once it is open.
#[derive(Default)]
pub struct Gallery {
    /// Whether a page shows it. If not, browsed values are printed.
    pub is_open: bool,
    /// The browsed values, each with its number, oldest first.
    pub values: VecDeque<(usize, Shown)>,
    /// The explored trees, oldest first.
    pub trees: VecDeque<Tree>,
    /// The last number given to a value or a tree.
    serial: usize,
}

/// A browsed value.
pub enum Shown {
    /// One of the top level, which may still grow.
    Live(Handle),
    /// One from inside a space, as it was there.
    Text(String),
}

/// A search tree, as far as it has been explored.
pub struct Tree {
    /// Its number.
    pub id: usize,
    /// Its first nodes, in the order of the search.
    pub nodes: Vec<Node>,
    /// How many choices, failures and solutions it has in all.
    pub counts: [usize; 3],
}

/// A space of a search tree.
pub struct Node {
    /// The index of the node above. The root has its own.
    pub parent: usize,
    /// `choice`, `failed` or `succeeded`.
    pub status: &'static str,
    /// Its root variable.
    pub root: String,
}

const STATUSES: [(&str, usize); 3] = [("choice", 0), ("failed", 1), ("succeeded", 2)];

pub(super) fn add(machine: &mut Machine, value: Value) -> Outcome<()> {
    let shown = if machine.current_space() == SpaceId::ROOT {
        Shown::Live(machine.hold(value))
    } else {
        Shown::Text(machine.show(value, SNAPSHOT)?)
    };
    let gallery = machine.extension::<Gallery>();
    gallery.serial += 1;
    gallery.values.push_back((gallery.serial, shown));
    keep_values(machine, MAX_VALUES);
    Ok(())
}

/// Drops all values but the latest.
pub fn keep_values(machine: &mut Machine, count: usize) {
    while machine.extension::<Gallery>().values.len() > count {
        if let Some((_, Shown::Live(handle))) = machine.extension::<Gallery>().values.pop_front() {
            machine.release(handle);
        }
    }
}

/// `{Native.newTree ?Tree}`: a number, or `false` if no page is open.
fn new_tree(machine: &mut Machine) -> Option<usize> {
    let gallery = Some(machine.extension::<Gallery>()).filter(|gallery| gallery.is_open)?;
    gallery.serial += 1;
    gallery.trees.drain(..gallery.trees.len().saturating_sub(MAX_TREES - 1));
    gallery.trees.push_back(Tree { id: gallery.serial, nodes: Vec::new(), counts: [0; 3] });
    Some(gallery.serial)
}

/// `{Native.addNode Tree Parent Status Space}`
fn add_node(machine: &mut Machine, id: usize, parent: usize, status: Atom, space: SpaceId) -> Outcome<()> {
    let kind = crate::arguments::choose(machine, &status, &STATUSES, "Status")?;
    let is_readable = machine.status(space).is_some_and(|_| status.0 != "failed");
    let root = if is_readable {
        machine.within(space, |machine| machine.show(machine.root_variable(space), SNAPSHOT))?
    } else {
        String::new()
    };
    if let Some(tree) = machine.extension::<Gallery>().trees.iter_mut().find(|tree| tree.id == id) {
        tree.counts[kind] += 1;
        tree.nodes.extend((tree.nodes.len() < MAX_NODES).then_some(Node { parent, status: STATUSES[kind].0, root }));
    }
    Ok(())
}
