//! The nodes of a machine, and what each space has found out about each.
//!
//! A node stands for a variable. Its home has a *vertex* for it, and so has each space below that has added something
//! to what it sees. Such a vertex holds only that addition, and a space reads the union of those on its path.

use super::Constraint;
use super::nodes::{Node, Nodes};
use rustc_hash::FxHashMap;
use situ_runtime::system::{ByPosition, Position};
use situ_runtime::{Feature, SpaceId, Value};
use smallvec::SmallVec;
use std::borrow::Cow;

/// The most features that are searched one by one.
pub(super) const FEW: usize = 8;

/// The nodes that are above one, below it, or compatible with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Relation {
    Above,
    Below,
    Compatible,
}

#[derive(Default)]
pub(super) struct Vertex {
    related: [Nodes; 3],
    pub label: Option<Value>,
    features: SmallVec<[(Feature, Node); 1]>,
    #[allow(clippy::box_collection, reason = "very few vertices have one")]
    index: Option<Box<FxHashMap<Feature, Node>>>,
    pub is_finite: bool,
}

impl Vertex {
    #[inline]
    pub fn set(&self, relation: Relation) -> &Nodes {
        &self.related[relation as usize]
    }

    #[inline]
    pub fn set_mut(&mut self, relation: Relation) -> &mut Nodes {
        &mut self.related[relation as usize]
    }

    pub fn has_pairs(&self) -> bool {
        !self.related.iter().all(Nodes::is_empty)
    }

    #[inline]
    pub fn features(&self) -> &[(Feature, Node)] {
        &self.features
    }

    #[inline]
    pub fn subtree(&self, feature: Feature) -> Option<Node> {
        match &self.index {
            Some(index) => index.get(&feature).copied(),
            None => self.features.iter().find(|&&(other, _)| other == feature).map(|&(_, subtree)| subtree),
        }
    }

    pub fn push_feature(&mut self, feature: Feature, subtree: Node) {
        self.features.push((feature, subtree));
        match &mut self.index {
            Some(index) => _ = index.insert(feature, subtree),
            None if self.features.len() > FEW => self.index = Some(Box::new(self.features.iter().copied().collect())),
            None => {}
        }
    }

    pub fn pop_feature(&mut self) {
        if let Some(((feature, _), index)) = self.features.pop().zip(self.index.as_mut()) {
            index.remove(&feature);
        }
    }

    /// The nodes that it mentions.
    pub fn neighbours(&self) -> impl Iterator<Item = Node> {
        self.related.iter().flat_map(Nodes::iter).chain(self.features.iter().map(|&(_, subtree)| subtree))
    }

    /// Its label and its features, which the collector must see.
    pub fn symbols(&self) -> impl Iterator<Item = Value> {
        self.label.into_iter().chain(self.features.iter().map(|(feature, _)| feature.word()))
    }

    pub fn bytes(&self) -> usize {
        self.related.iter().map(Nodes::bytes).sum::<usize>() + 48 * self.features.len().saturating_sub(1)
    }
}

#[derive(Default)]
pub(super) struct Tree {
    pub var: Value,
    pub home: Position,
    /// That of its home, which tells whether that is a given space on the same path.
    pub depth: u32,
    /// The highest level from which a tell can bear on it, through the constraints of its home and the spaces above.
    pub reach: u32,
    /// Whether the collection that is under way has found it in use, and whether it has gone on from there.
    pub is_live: bool,
    pub is_walked: bool,
    pub at_home: Vertex,
    pub below: ByPosition<Box<Vertex>>,
}

#[derive(Default)]
pub(super) struct Forest {
    trees: Vec<Tree>,
    free: Vec<Node>,
    /// The spaces that have a [layer](super::layer).
    pub layers: ByPosition<SpaceId>,
    /// The nodes that in some space may have a feature, have a label, be a subtree, and be watched.
    pub branching: Nodes,
    pub labelled: Nodes,
    pub subtrees: Nodes,
    pub watched: Nodes,
    /// Whether any node has been told to be finite.
    pub has_finite: bool,
}

impl std::ops::Index<Node> for Forest {
    type Output = Tree;

    #[inline]
    fn index(&self, node: Node) -> &Tree {
        &self.trees[node as usize]
    }
}

impl std::ops::IndexMut<Node> for Forest {
    #[inline]
    fn index_mut(&mut self, node: Node) -> &mut Tree {
        &mut self.trees[node as usize]
    }
}

impl Forest {
    pub fn plant(&mut self, var: Value, home: &Position) -> Node {
        let node = self.free.pop().unwrap_or_else(|| {
            self.trees.push(Tree::default());
            self.trees.len() as Node - 1
        });
        let at_home = Vertex { related: [(); 3].map(|()| Nodes::of(node)), ..Vertex::default() };
        self[node] =
            Tree { var, home: home.clone(), depth: home.depth(), reach: home.depth(), at_home, ..Tree::default() };
        node
    }

    /// Frees some nodes, which no other node mentions.
    pub fn fell(&mut self, nodes: &[Node]) {
        for &node in nodes.iter().rev() {
            self[node] = Tree::default();
            self.free.push(node);
            for set in [&mut self.branching, &mut self.labelled, &mut self.subtrees, &mut self.watched] {
                set.remove(node);
            }
        }
    }

    pub fn view<'a>(&'a self, at: &'a Position) -> View<'a> {
        View { forest: self, at }
    }
}

/// The forest as one space sees it.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub forest: &'a Forest,
    at: &'a Position,
}

impl<'a> View<'a> {
    #[inline]
    pub fn vertices(self, node: Node) -> impl Iterator<Item = &'a Vertex> {
        let tree = &self.forest[node];
        let below = (!tree.below.is_empty()).then(|| tree.below.path_to(self.at));
        [&tree.at_home].into_iter().chain(below.into_iter().flatten().map(|vertex| &**vertex))
    }

    /// The first answer of a node's vertices.
    #[inline(always)]
    fn ask<T>(self, node: Node, question: impl Fn(&'a Vertex) -> Option<T>) -> Option<T> {
        let tree = &self.forest[node];
        match question(&tree.at_home) {
            None if !tree.below.is_empty() => self.ask_below(tree, question),
            answer => answer,
        }
    }

    #[cold]
    fn ask_below<T>(self, tree: &'a Tree, question: impl Fn(&'a Vertex) -> Option<T>) -> Option<T> {
        tree.below.path_to(self.at).find_map(|vertex| question(vertex))
    }

    /// The vertex that this very space has for a node from above.
    pub fn addition(self, node: Node) -> Option<&'a Vertex> {
        self.forest[node].below.get(self.at).map(|vertex| &**vertex)
    }

    pub fn is_local(self, node: Node) -> bool {
        self.forest[node].home == *self.at
    }

    #[inline]
    pub fn set(self, node: Node, relation: Relation) -> Cow<'a, Nodes> {
        let tree = &self.forest[node];
        let mut union = Cow::Borrowed(tree.at_home.set(relation));
        if !tree.below.is_empty() {
            let more = tree.below.path_to(self.at).map(|vertex| vertex.set(relation)).filter(|set| !set.is_empty());
            more.for_each(|set| union.to_mut().add_all(set));
        }
        union
    }

    /// Those of some nodes that are not yet related to one.
    #[inline]
    pub fn unrelated(self, node: Node, relation: Relation, others: &Nodes) -> Nodes {
        let tree = &self.forest[node];
        let rest = others.without(tree.at_home.set(relation));
        if tree.below.is_empty() {
            rest
        } else {
            tree.below.path_to(self.at).fold(rest, |rest, it| rest.without(it.set(relation)))
        }
    }

    #[inline(always)]
    pub fn relates(self, node: Node, relation: Relation, other: Node) -> bool {
        self.ask(node, |vertex| vertex.set(relation).contains(other).then_some(())).is_some()
    }

    #[inline]
    pub fn label(self, node: Node) -> Option<Value> {
        self.ask(node, |vertex| vertex.label)
    }

    #[inline(always)]
    pub fn subtree(self, node: Node, feature: Feature) -> Option<Node> {
        self.ask(node, |vertex| vertex.subtree(feature))
    }

    pub fn is_finite(self, node: Node) -> bool {
        self.ask(node, |vertex| vertex.is_finite.then_some(())).is_some()
    }

    /// Whether an order or a compatibility is in the closure as it stands.
    #[inline(always)]
    pub fn has_pair(self, pair: Constraint<Node>) -> bool {
        match pair {
            Constraint::Leq(x, y) => self.relates(x, Relation::Above, y),
            Constraint::Compatible(x, y) => self.relates(x, Relation::Compatible, y),
            _ => false,
        }
    }

    /// The labels of the nodes in a set.
    pub fn labels_of(self, nodes: &'a Nodes) -> impl Iterator<Item = Value> {
        nodes.among(&self.forest.labelled).flat_map(move |node| self.vertices(node)).filter_map(|vertex| vertex.label)
    }

    /// The features of the nodes in a set.
    pub fn features_of(self, nodes: &'a Nodes) -> impl Iterator<Item = (Feature, Node)> {
        nodes
            .among(&self.forest.branching)
            .flat_map(move |node| self.vertices(node))
            .flat_map(Vertex::features)
            .copied()
    }

    /// The subtrees that the nodes in a set have at a feature.
    pub fn subtrees_of(self, nodes: &'a Nodes, feature: Feature) -> impl Iterator<Item = Node> {
        nodes.among(&self.forest.branching).filter_map(move |node| self.subtree(node, feature))
    }

    /// The union of one relation over some nodes.
    pub fn union(self, nodes: impl Iterator<Item = Node>, relation: Relation) -> Nodes {
        let mut union = Nodes::default();
        nodes.for_each(|node| union.add_all(&self.set(node, relation)));
        union
    }
}
