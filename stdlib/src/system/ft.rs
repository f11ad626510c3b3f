//! `FT`: ordering constraints over feature trees.

use crate::arguments::{Literal, Record};
use situ_runtime::{Builtin, Feature, Machine, Outcome, Value, builtins};
use situ_systems::orderings::{Constraint, least_tree, tell_order};

pub(super) const BUILTINS: &[Builtin] = builtins! {
    // `{FT.leq X Y}`: `X` carries no more information than `Y`.
    "FT.leq" => |machine: &mut Machine, x: Value, y: Value| tell_order(machine, Constraint::Leq(x, y)),
    // `{FT.compatible X Y}`: some tree is above both.
    "FT.compatible" => |machine: &mut Machine, x: Value, y: Value| tell_order(machine, Constraint::Compatible(x, y)),
    // `{FT.label X Label}`: the root of a tree has a label.
    "FT.label" => |machine: &mut Machine, x: Value, Literal(label): Literal| tell_order(machine, Constraint::Label(x, label)),
    // `{FT.feature X Feature ?Y}`: `Y` is the subtree of `X` at a feature.
    "FT.feature" => |machine: &mut Machine, x: Value, feature: Feature, y: Value| tell_order(machine, Constraint::Feature(x, feature, y)),
    // `{FT.finite X}`: a tree is finite.
    "FT.finite" => |machine: &mut Machine, x: Value| tell_order(machine, Constraint::Finite(x)),
    "FT.term" => term,
    // `{FT.least X ?Record}`: a tree in the least solution so far.
    "FT.least" => least_tree,
};

/// `{FT.term Description ?X}`: a tree with the label and the fields of a record.
fn term(machine: &mut Machine, Record(description): Record) -> Outcome<Value> {
    let (tree, label) = (machine.fresh(), machine.label(description));
    tell_order(
        machine,
        if label == Value::UNIT { Constraint::Leq(tree, tree) } else { Constraint::Label(tree, label) },
    )?;
    for (feature, subtree) in machine.entries(description) {
        tell_order(machine, Constraint::Feature(tree, feature, subtree))?;
    }
    Ok(tree)
}
