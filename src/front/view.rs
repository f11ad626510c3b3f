//! What the live page shows: a row for each value and for each part that is unfolded, and one search tree.
//!
//! The page keeps all of its own state, and sends it with each request. Nothing here waits or makes a variable needed.

use serde_json::{Value as Json, json};
use situ_runtime::{Machine, PrintLimits, Value};
use situ_stdlib::gallery::{self, Gallery, Shown};
use std::collections::HashMap;

/// The rows of one view, and their depth.
const MAX_ROWS: usize = 5_000;
const MAX_DEPTH: usize = 100;
/// The nodes of a tree that one answer carries.
const NODES_AT_ONCE: usize = 20_000;

/// What the page asks for.
#[derive(Default, serde::Deserialize)]
#[serde(default)]
pub struct Wish {
    /// How many of the latest values.
    count: usize,
    /// Whether to drop all values first.
    clear: bool,
    /// Whether to show strings as text.
    strings: bool,
    /// The key of each unfolded row, with how many of its parts to show.
    unfolded: HashMap<String, usize>,
    /// A tree, and how many of its nodes the page has.
    tree: (usize, usize),
    /// The chosen node of that tree.
    node: Option<usize>,
}

pub fn view(machine: &mut Machine, wish: &Wish, has_ended: bool) -> Json {
    if wish.clear {
        gallery::keep_values(machine, 0);
    }
    let gallery = std::mem::take(machine.extension::<Gallery>());
    let earlier = gallery.values.len().saturating_sub(wish.count);
    let mut rows = Rows { machine, wish, rows: Vec::new(), above: Vec::new() };
    for (id, shown) in gallery.values.iter().skip(earlier) {
        match shown {
            Shown::Live(handle) => rows.add(id.to_string(), String::new(), rows.machine.held(handle)),
            Shown::Text(text) => rows.rows.push(json!({ "key": id.to_string(), "depth": 0, "text": text })),
        }
    }
    let trees: Vec<Json> = gallery
        .trees
        .iter()
        .map(|tree| json!({ "id": tree.id, "counts": tree.counts, "kept": tree.nodes.len() }))
        .collect();
    let nodes = gallery.trees.iter().find(|tree| tree.id == wish.tree.0).map_or(&[][..], |tree| &tree.nodes);
    let new: Vec<Json> =
        nodes.iter().skip(wish.tree.1).take(NODES_AT_ONCE).map(|node| json!([node.parent, node.status])).collect();
    let root = wish.node.and_then(|node| nodes.get(node)).map(|node| &node.root);
    let view = json!({ "rows": rows.rows, "earlier": earlier, "trees": trees, "nodes": new, "root": root, "hasEnded": has_ended });
    *machine.extension() = gallery;
    view
}

struct Rows<'a> {
    machine: &'a mut Machine,
    wish: &'a Wish,
    rows: Vec<Json>,
    /// The values that the next row is inside.
    above: Vec<Value>,
}

impl Rows<'_> {
    fn add(&mut self, key: String, feature: String, value: Value) {
        let (value, depth) = (self.machine.resolve(value), self.above.len());
        let is_cycle = self.above.contains(&value);
        let can_unfold = !is_cycle && depth < MAX_DEPTH && !self.parts(value, 1).is_empty();
        let text = self.preview(value);
        self.rows.push(json!({ "key": key, "depth": depth, "feature": feature, "text": text, "canUnfold": can_unfold, "isCycle": is_cycle }));
        let Some(count) = self.wish.unfolded.get(&key).filter(|_| can_unfold) else { return };
        let count = MAX_ROWS.saturating_sub(self.rows.len()).min(*count);
        self.above.push(value);
        for (index, (feature, part)) in self.parts(value, count + 1).into_iter().enumerate() {
            if index < count {
                self.add(format!("{key} {feature}"), feature, part);
            } else {
                self.rows.push(json!({ "key": key, "depth": depth + 1, "isMore": true }));
            }
        }
        self.above.pop();
    }

    fn preview(&mut self, value: Value) -> String {
        let limits = PrintLimits {
            depth: Some(8),
            width: Some(100),
            length: Some(400),
            strings: self.wish.strings,
            ..*self.machine.extension()
        };
        self.machine.show(value, limits).unwrap_or_default()
    }

    /// The first fields of a record, or the first items of a list and then its tail, if that is not `nil`.
    fn parts(&mut self, value: Value, count: usize) -> Vec<(String, Value)> {
        if !value.is_cons() {
            let fields = self.machine.printed_fields(value).into_iter().take(count);
            return Vec::from_iter(fields.map(|(feature, field)| {
                let feature = self.machine.feature_value(feature);
                (self.preview(feature), field)
            }));
        }
        let (mut parts, mut rest) = (Vec::new(), value);
        while rest.is_cons() && parts.len() < count && (parts.is_empty() || rest != value) {
            parts.push(((parts.len() + 1).to_string(), self.machine.fields(rest)[0]));
            rest = self.machine.resolve(self.machine.fields(rest)[1]);
        }
        parts.extend((rest != Value::NIL && parts.len() < count).then(|| ("tail".into(), rest)));
        parts
    }
}
