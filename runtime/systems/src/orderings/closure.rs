//! The closure of a set of ordering constraints under the rules F1 to F6, kept up one constraint at a time.
//!
//! The order is kept transitive, and compatibility symmetric and closed downwards (F1, F3). Each pair enters either
//! relation once, and is then decomposed (F2, F4) and checked for a clash (F5). A pair that is no news costs one test,
//! and one that is costs a pass over the nodes, which makes the whole cubic.

use super::Constraint;
use super::nodes::{Node, Nodes};
use rustc_hash::FxHashMap;
use situ_runtime::{Feature, Value};

#[derive(Clone, Default)]
pub(super) struct Vertex {
    pub above: Nodes,
    pub below: Nodes,
    pub compatible: Nodes,
    pub label: Option<Value>,
    pub features: Vec<(Feature, Node)>,
}

/// Why a constraint cannot be added.
#[derive(Clone, Copy, Debug)]
pub(super) enum Conflict {
    Labels(Value, Value),
    Infinite,
    /// Its consequences are too many for the memory.
    TooLarge,
}

#[derive(Clone, Default)]
pub(super) struct Closure {
    vertices: Vec<Vertex>,
    /// The nodes that were told to be finite.
    finite: Vec<Node>,
    /// The nodes that have a feature.
    branching: Nodes,
}

/// One addition: the pairs that have yet to be related, and all that has been done, in case it must be undone.
#[derive(Default)]
struct Work {
    pending: Vec<Constraint<Node>>,
    ordered: Vec<(Node, Node)>,
    reconciled: Vec<(Node, Node)>,
    max_bytes: usize,
}

impl Work {
    fn bytes(&self) -> usize {
        size_of_val(&self.pending[..]) + size_of_val(&self.ordered[..]) + size_of_val(&self.reconciled[..])
    }
}

impl std::ops::Index<Node> for Closure {
    type Output = Vertex;

    fn index(&self, node: Node) -> &Vertex {
        &self.vertices[node as usize]
    }
}

impl Closure {
    pub fn add_node(&mut self) {
        let itself = Nodes::of(self.vertices.len() as Node);
        self.vertices.push(Vertex {
            above: itself.clone(),
            below: itself.clone(),
            compatible: itself,
            ..Vertex::default()
        });
    }

    pub fn trace(&mut self, visit: &mut dyn FnMut(&mut Value)) {
        for vertex in &mut self.vertices {
            vertex
                .features
                .iter_mut()
                .map(|(feature, _)| feature.word_mut())
                .chain(&mut vertex.label)
                .for_each(&mut *visit);
        }
    }

    fn at(&mut self, node: Node) -> &mut Vertex {
        &mut self.vertices[node as usize]
    }

    fn subtree(&self, node: Node, feature: Feature) -> Option<Node> {
        self[node].features.iter().find(|&&(other, _)| other == feature).map(|&(_, subtree)| subtree)
    }

    /// Whether a constraint is in the closure as it stands.
    pub fn has(&self, constraint: Constraint<Node>) -> bool {
        match constraint {
            Constraint::Leq(x, y) => self[x].above.contains(y),
            Constraint::Compatible(x, y) => self[x].compatible.contains(y),
            Constraint::Label(x, label) => self[x].label == Some(label),
            Constraint::Feature(x, feature, y) => {
                self.subtree(x, feature).is_some_and(|known| self.are_equal(known, y))
            }
            Constraint::Finite(x) => self.finite.contains(&x),
        }
    }

    pub fn are_equal(&self, x: Node, y: Node) -> bool {
        self[x].above.contains(y) && self[x].below.contains(y)
    }

    /// Adds a constraint and its consequences, or nothing if they conflict. Returns the number of new pairs.
    pub fn add(&mut self, constraint: Constraint<Node>, max_bytes: usize) -> Result<usize, Conflict> {
        let (x, mut work) = (constraint.subject(), Work { max_bytes, ..Work::default() });
        let before = (self[x].label, self[x].features.len(), self.finite.len());
        let outcome = self.start(constraint, &mut work).and_then(|()| self.saturate(&mut work));
        if outcome.is_err() {
            self.at(x).label = before.0;
            self.at(x).features.truncate(before.1);
            self.finite.truncate(before.2);
            for &(x, y) in &work.ordered {
                self.at(x).above.remove(y);
                self.at(y).below.remove(x);
            }
            for &(x, y) in &work.reconciled {
                self.at(x).compatible.remove(y);
                self.at(y).compatible.remove(x);
            }
        }
        outcome.map(|()| work.ordered.len() + work.reconciled.len())
    }

    fn start(&mut self, constraint: Constraint<Node>, work: &mut Work) -> Result<(), Conflict> {
        match constraint {
            Constraint::Leq(..) | Constraint::Compatible(..) => work.pending.push(constraint),
            Constraint::Finite(x) => self.finite.push(x),
            Constraint::Label(x, label) => {
                if let Some(other) =
                    self[x].compatible.iter().filter_map(|y| self[y].label).find(|&other| other != label)
                {
                    return Err(Conflict::Labels(other, label));
                }
                self.at(x).label = Some(label);
            }
            Constraint::Feature(x, feature, subtree) => {
                for y in self[x].compatible.among(&self.branching) {
                    let Some(other) = self.subtree(y, feature) else { continue };
                    work.pending.push(Constraint::Compatible(subtree, other));
                    work.pending.extend(self[x].above.contains(y).then_some(Constraint::Leq(subtree, other)));
                    work.pending.extend(self[x].below.contains(y).then_some(Constraint::Leq(other, subtree)));
                }
                if self.subtree(x, feature).is_none() {
                    self.at(x).features.push((feature, subtree));
                    self.branching.insert(x);
                }
            }
        }
        Ok(())
    }

    fn saturate(&mut self, work: &mut Work) -> Result<(), Conflict> {
        while let Some(constraint) = work.pending.pop() {
            match constraint {
                _ if self.has(constraint) => {}
                Constraint::Leq(x, y) => self.order(x, y, work)?,
                Constraint::Compatible(x, y) => {
                    let lower = self[y].below.clone();
                    for x in self[x].below.without(&self[y].compatible).collect::<Vec<Node>>() {
                        self.reconcile(x, &lower, work)?;
                    }
                }
                _ => {}
            }
        }
        self.finite_nodes().map(drop).ok_or(Conflict::Infinite)
    }

    fn order(&mut self, x: Node, y: Node, work: &mut Work) -> Result<(), Conflict> {
        let (upper, mut compatible) = (self[y].above.clone(), self[y].compatible.clone());
        compatible.add_all(&self[x].below);
        for x in self[x].below.without(&self[y].below).collect::<Vec<Node>>() {
            let first = work.ordered.len();
            work.ordered.extend(upper.without(&self[x].above).map(|y| (x, y)));
            self.at(x).above.add_all(&upper);
            for &(x, y) in &work.ordered[first..] {
                self.at(y).below.insert(x);
                self.decompose(x, y, Constraint::Leq, &mut work.pending);
            }
            self.reconcile(x, &compatible, work)?;
        }
        Ok(())
    }

    /// Makes a node compatible with some others.
    fn reconcile(&mut self, x: Node, others: &Nodes, work: &mut Work) -> Result<(), Conflict> {
        let first = work.reconciled.len();
        work.reconciled.extend(others.without(&self[x].compatible).map(|y| (x, y)));
        self.at(x).compatible.add_all(others);
        for &(x, y) in &work.reconciled[first..] {
            self.at(y).compatible.insert(x);
            if let Some((left, right)) = self[x].label.zip(self[y].label).filter(|(left, right)| left != right) {
                return Err(Conflict::Labels(left, right));
            }
            self.decompose(x, y, Constraint::Compatible, &mut work.pending);
        }
        if work.bytes() > work.max_bytes { Err(Conflict::TooLarge) } else { Ok(()) }
    }

    fn decompose(
        &self,
        x: Node,
        y: Node,
        relate: fn(Node, Node) -> Constraint<Node>,
        pending: &mut Vec<Constraint<Node>>,
    ) {
        let pairs =
            self[x].features.iter().filter_map(|&(feature, left)| Some(relate(left, self.subtree(y, feature)?)));
        pending.extend(pairs.filter(|&pair| !self.has(pair)));
    }

    /// The features of the nodes in a set.
    pub fn features_of(&self, nodes: &Nodes) -> impl Iterator<Item = (Feature, Node)> {
        nodes.among(&self.branching).flat_map(|node| self[node].features.iter().copied())
    }

    /// The union of one relation over the subtrees that some nodes have at a feature.
    pub fn step(&self, nodes: &Nodes, feature: Feature, relation: fn(&Vertex) -> &Nodes) -> Nodes {
        let mut union = Nodes::default();
        for (_, subtree) in self.features_of(nodes).filter(|&(other, _)| other == feature) {
            union.add_all(relation(&self[subtree]));
        }
        union
    }

    pub fn label_of(&self, nodes: &Nodes) -> Option<Value> {
        nodes.iter().find_map(|node| self[node].label)
    }

    /// The finite nodes and all the subtrees of their lower bounds, unless one of these is below its own subtree (F6).
    pub fn finite_nodes(&self) -> Option<Nodes> {
        let (mut is_open, mut finite) = (FxHashMap::default(), Nodes::default());
        let mut walk: Vec<(Node, bool)> = self.finite.iter().map(|&node| (node, true)).collect();
        while let Some((node, is_entering)) = walk.pop() {
            match is_open.get(&node) {
                Some(true) if is_entering => return None,
                Some(true) => _ = is_open.insert(node, false),
                Some(false) => {}
                None => {
                    is_open.insert(node, true);
                    finite.insert(node);
                    walk.push((node, false));
                    walk.extend(self.features_of(&self[node].below).map(|(_, subtree)| (subtree, true)));
                }
            }
        }
        Some(finite)
    }
}
