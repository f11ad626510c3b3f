//! The closure of a set of ordering constraints under the rules F1 to F6, kept up one constraint at a time.
//!
//! The order is kept transitive, and compatibility symmetric and closed downwards (F1, F3). Each pair enters either
//! relation once, and is then decomposed (F2, F4) and checked for a clash (F5). A pair that is no news costs one test,
//! and one that is costs a pass over the nodes, which makes the whole cubic.
//!
//! A space adds only what it does not see yet. When the spaces above have added more, it *revises*: it applies the rules
//! again at just the nodes where their news meets its own additions.

use super::Constraint;
use super::forest::Relation::{self, Above, Below, Compatible};
use super::forest::{FEW, Forest, Vertex, View};
use super::news::{BELOW, COMPATIBLE, Changes, News, Topic, pairs};
use super::nodes::{Node, Nodes};
use rustc_hash::FxHashMap;
use situ_runtime::system::Position;
use situ_runtime::{Feature, Value};

/// What a new pair is taken to need while it is added and announced.
const PAIR_BYTES: usize = 8;

/// Why a constraint cannot be added.
#[derive(Clone, Copy, Debug)]
pub(super) enum Conflict {
    Labels(Value, Value),
    Infinite,
    /// Its consequences are too many for the memory.
    TooLarge,
}

/// One addition to what a space sees. It is made whole, or not at all.
pub(super) struct Update<'a> {
    forest: &'a mut Forest,
    at: &'a Position,
    /// Where the nodes from above that get their first vertex of this space are listed.
    entered: &'a mut Vec<Node>,
    max_bytes: usize,
    /// The pairs that have yet to be related.
    pending: Vec<Constraint<Node>>,
    /// The nodes that must be finite, each with whether a new cycle could pass through it.
    suspects: Vec<(Node, bool)>,
    changes: Changes,
}

impl<'a> Update<'a> {
    pub fn new(forest: &'a mut Forest, at: &'a Position, entered: &'a mut Vec<Node>, max_bytes: usize) -> Update<'a> {
        Update {
            forest,
            at,
            entered,
            max_bytes,
            pending: Vec::new(),
            suspects: Vec::new(),
            changes: Changes::default(),
        }
    }

    #[inline]
    fn view(&self) -> View<'_> {
        self.forest.view(self.at)
    }

    /// The space's own vertex of a node.
    #[inline(always)]
    fn own(&mut self, node: Node) -> &mut Vertex {
        if self.forest[node].depth == self.at.depth() { &mut self.forest[node].at_home } else { self.addition(node) }
    }

    /// What the space adds to a node whose home is above it.
    #[cold]
    fn addition(&mut self, node: Node) -> &mut Vertex {
        self.forest[node].below.entry(self.at, || {
            self.entered.push(node);
            Box::default()
        })
    }

    /// Adds a constraint and its consequences.
    pub fn add(mut self, constraint: Constraint<Node>) -> Result<Changes, Conflict> {
        let begun = self.start(constraint);
        self.finish(begun)
    }

    /// Adds what follows from the space's own additions and some news from above.
    pub fn revise(mut self, news: &[News]) -> Result<Changes, Conflict> {
        let begun = self.mend_relations(news).and_then(|()| news.iter().try_for_each(|&news| self.rejoin(news)));
        self.finish(begun)
    }

    fn finish(mut self, begun: Result<(), Conflict>) -> Result<Changes, Conflict> {
        match begun.and_then(|()| self.saturate()).and_then(|()| self.keep_finite()) {
            Ok(()) => Ok(self.changes),
            Err(conflict) => {
                self.undo();
                Err(conflict)
            }
        }
    }

    fn undo(&mut self) {
        let changes = std::mem::take(&mut self.changes);
        for (rows, forth, back) in [(changes.ordered, Above, Below), (changes.reconciled, Compatible, Compatible)] {
            for (x, y) in pairs(&rows) {
                self.own(x).set_mut(forth).remove(y);
                self.own(y).set_mut(back).remove(x);
            }
        }
        changes.labelled.into_iter().for_each(|x| self.own(x).label = None);
        changes.featured.into_iter().for_each(|(x, _)| self.own(x).pop_feature());
    }

    fn start(&mut self, constraint: Constraint<Node>) -> Result<(), Conflict> {
        match constraint {
            Constraint::Leq(..) | Constraint::Compatible(..) => self.pending.push(constraint),
            Constraint::Finite(x) if self.view().is_finite(x) => {}
            Constraint::Finite(x) => {
                self.forest.has_finite = true;
                self.suspects.push((x, false));
            }
            Constraint::Label(x, label) if self.view().label(x) == Some(label) => {}
            Constraint::Label(x, label) => {
                self.check_label(x, label)?;
                self.own(x).label = Some(label);
                self.forest.labelled.insert(x);
                self.changes.labelled.push(x);
            }
            Constraint::Feature(x, feature, subtree) => {
                self.join_feature(x, feature, subtree);
                if self.view().subtree(x, feature).is_none() {
                    self.own(x).push_feature(feature, subtree);
                    self.forest.branching.insert(x);
                    self.forest.subtrees.insert(subtree);
                    self.changes.featured.push((x, feature));
                }
            }
        }
        Ok(())
    }

    fn check_label(&self, x: Node, label: Value) -> Result<(), Conflict> {
        let compatible = self.view().set(x, Compatible);
        let clash = self.view().labels_of(&compatible).find(|&other| other != label);
        clash.map_or(Ok(()), |other| Err(Conflict::Labels(other, label)))
    }

    /// Relates a subtree with those that the relatives of its node have at the same feature.
    fn join_feature(&mut self, x: Node, feature: Feature, subtree: Node) {
        let view = self.forest.view(self.at);
        for y in view.set(x, Compatible).among(&view.forest.branching) {
            for other in view.vertices(y).filter_map(|vertex| vertex.subtree(feature)) {
                self.pending.push(Constraint::Compatible(subtree, other));
                self.pending.extend(view.relates(x, Above, y).then_some(Constraint::Leq(subtree, other)));
                self.pending.extend(view.relates(x, Below, y).then_some(Constraint::Leq(other, subtree)));
            }
        }
    }

    fn saturate(&mut self) -> Result<(), Conflict> {
        while let Some(pair) = self.pending.pop() {
            let view = self.view();
            match pair {
                _ if view.has_pair(pair) => {}
                // What is below a node has all its relatives, so only what is new to that node can be new to those.
                Constraint::Leq(x, y) => {
                    let [upper, compatible] = [Above, Compatible].map(|it| view.unrelated(x, it, &view.set(y, it)));
                    for x in view.unrelated(y, Below, &view.set(x, Below)).iter() {
                        self.order(x, &upper);
                        self.reconcile(x, &compatible)?;
                    }
                }
                Constraint::Compatible(x, y) => {
                    let lower = view.unrelated(x, Compatible, &view.set(y, Below));
                    for x in view.unrelated(y, Compatible, &view.set(x, Below)).iter() {
                        self.reconcile(x, &lower)?;
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Relates a node with those of some others that it is not related with yet, and returns those.
    #[inline(always)]
    fn relate(&mut self, x: Node, others: &Nodes, forth: Relation, back: Relation) -> Option<Nodes> {
        let new =
            Some(others).filter(|others| !others.is_empty()).map(|others| self.view().unrelated(x, forth, others));
        let (new, depth) = (new.filter(|new| !new.is_empty())?, self.at.depth());
        self.own(x).set_mut(forth).add_all(&new);
        new.each(
            #[inline(always)]
            |y| match &mut self.forest[y] {
                tree if tree.depth == depth => tree.at_home.set_mut(back).insert(x),
                _ => self.addition(y).set_mut(back).insert(x),
            },
        );
        self.changes.pairs += new.len();
        Some(new)
    }

    /// Puts a node below some others.
    fn order(&mut self, x: Node, others: &Nodes) {
        if let Some(new) = self.relate(x, others, Above, Below) {
            self.decompose(x, &new, Constraint::Leq);
            self.changes.ordered.push((x, new));
        }
    }

    /// Makes a node compatible with some others.
    fn reconcile(&mut self, x: Node, others: &Nodes) -> Result<(), Conflict> {
        if let Some(new) = self.relate(x, others, Compatible, Compatible) {
            let view = self.view();
            let clash = view.label(x).and_then(|left| Some((left, view.labels_of(&new).find(|&right| right != left)?)));
            self.decompose(x, &new, Constraint::Compatible);
            self.changes.reconciled.push((x, new));
            clash.map_or(Ok(()), |(left, right)| Err(Conflict::Labels(left, right)))?;
        }
        let bytes = size_of_val(&self.pending[..]) + PAIR_BYTES * self.changes.pairs;
        if bytes > self.max_bytes { Err(Conflict::TooLarge) } else { Ok(()) }
    }

    #[inline]
    fn decompose(&mut self, x: Node, others: &Nodes, relate: impl Fn(Node, Node) -> Constraint<Node>) {
        let view = self.forest.view(self.at);
        if !view.forest.branching.contains(x) {
            return;
        }
        let branching = others.intersection(&view.forest.branching);
        let mut note = |pair: Constraint<Node>| {
            if !view.has_pair(pair) {
                self.pending.push(pair);
            }
        };
        for vertex in view.vertices(x) {
            if vertex.features().len() <= FEW {
                for &(feature, left) in vertex.features() {
                    branching
                        .each(|y| view.subtree(y, feature).into_iter().for_each(|right| note(relate(left, right))));
                }
                continue;
            }
            for other in branching.iter().flat_map(|y| view.vertices(y)) {
                let fewer = if vertex.features().len() <= other.features().len() { vertex } else { other };
                let common = fewer.features().iter().filter_map(|&(it, _)| vertex.subtree(it).zip(other.subtree(it)));
                common.for_each(|(left, right)| note(relate(left, right)));
            }
        }
    }

    /// The order above is transitive, and so was the space's own before the news. A path that is missing therefore turns
    /// from one to the other only at nodes with news, and it is enough to pivot on each of those once, as Warshall does.
    fn mend_relations(&mut self, news: &[News]) -> Result<(), Conflict> {
        let has_pairs = |&&(node, _): &&News| self.view().addition(node).is_some_and(Vertex::has_pairs);
        let pivots: Vec<News> =
            news.iter().filter(has_pairs).filter(|it| matches!(it.1, Topic::Related(_))).copied().collect();
        for &(node, _) in pivots.iter().filter(|&&(_, topic)| topic != COMPATIBLE) {
            let [lower, upper] = [Below, Above].map(|relation| self.view().set(node, relation).into_owned());
            lower.iter().for_each(|x| self.order(x, &upper));
        }
        let grown = pivots.iter().filter(|(_, topic)| [BELOW, COMPATIBLE].contains(topic)).map(|&(node, _)| node);
        for node in grown.chain(pairs(&self.changes.ordered).map(|(_, upper)| upper)).collect::<Nodes>().iter() {
            let view = self.view();
            let (lower, others) =
                (view.set(node, Below).into_owned(), view.union(view.set(node, Compatible).iter(), Below));
            lower.iter().try_for_each(|x| self.reconcile(x, &others))?;
        }
        Ok(())
    }

    /// Has the label and the features of a node meet its relatives again.
    fn rejoin(&mut self, (node, topic): News) -> Result<(), Conflict> {
        let (view, mut features) = (self.view(), Vec::new());
        let (own, is_finite) = (view.addition(node), view.is_finite(node));
        match topic {
            Topic::Related(_) => {
                own.and_then(|own| own.label).map_or(Ok(()), |label| self.check_label(node, label))?;
                features.extend(own.into_iter().flat_map(Vertex::features));
            }
            Topic::Label => view.label(node).map_or(Ok(()), |label| self.check_label(node, label))?,
            Topic::Feature(it) => {
                features.extend(view.vertices(node).filter_map(|vertex| Some((it, vertex.subtree(it)?))))
            }
            Topic::Reach => return Ok(()),
            Topic::Finite | Topic::AnyFeature => {}
        }
        features.into_iter().for_each(|(feature, subtree)| self.join_feature(node, feature, subtree));
        self.suspects.extend(is_finite.then_some((node, true)));
        Ok(())
    }

    /// Makes finite the lower bounds and subtrees of finite nodes, unless one of these is below its own subtree (F6).
    fn keep_finite(&mut self) -> Result<(), Conflict> {
        if !self.forest.has_finite {
            return Ok(());
        }
        let view = self.forest.view(self.at);
        let subtrees = self.changes.featured.iter().filter_map(|&(x, feature)| Some((view.subtree(x, feature)?, x)));
        for (part, whole) in pairs(&self.changes.ordered).chain(subtrees).filter(|&(_, it)| view.is_finite(it)) {
            // A cycle must get into the whole as a subtree. The spaces above may yet make one of a node of theirs.
            self.suspects.push((part, !view.is_local(whole) || view.set(whole, Above).meets(&view.forest.subtrees)));
        }
        let is_thorough = self.suspects.iter().any(|&(_, may_close_cycle)| may_close_cycle);
        let (mut is_open, mut reached) = (FxHashMap::default(), Nodes::default());
        let mut walk: Vec<(Node, bool)> = self.suspects.iter().map(|&(node, _)| (node, true)).collect();
        while let Some((node, is_entering)) = walk.pop() {
            match is_open.get(&node) {
                Some(true) if is_entering => return Err(Conflict::Infinite),
                Some(true) => _ = is_open.insert(node, false),
                None if is_thorough || !view.is_finite(node) => {
                    let lower = view.set(node, Below);
                    is_open.insert(node, true);
                    reached.add_all(&lower);
                    walk.push((node, false));
                    walk.extend(view.features_of(&lower).map(|(_, subtree)| (subtree, true)));
                }
                _ => {}
            }
        }
        for node in reached.iter() {
            if !self.view().is_finite(node) {
                self.own(node).is_finite = true;
                self.changes.finite.push(node);
            } else if !self.view().is_local(node) {
                self.changes.searched.push(node);
            }
        }
        Ok(())
    }
}
