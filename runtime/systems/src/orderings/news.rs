//! Who must hear of what. A space watches the topics of nodes from above that could combine with its own additions, and
//! an update becomes news on just the topics that it has changed.

use super::forest::{Relation, View};
use super::nodes::{Node, Nodes};
use situ_runtime::Feature;
use std::hash::BuildHasher;

/// One way in which what is known of a node can grow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Topic {
    Related(Relation),
    /// It has gained a label, or a node that is compatible with it has.
    Label,
    /// Likewise for a feature.
    Feature(Feature),
    /// It has itself gained some feature. Only watched: the news names the feature.
    AnyFeature,
    Finite,
    /// Its [reach](super::forest::Tree::reach) has risen.
    Reach,
}

pub(super) const ABOVE: Topic = Topic::Related(Relation::Above);
pub(super) const BELOW: Topic = Topic::Related(Relation::Below);
pub(super) const COMPATIBLE: Topic = Topic::Related(Relation::Compatible);

impl Topic {
    /// Its number in the store. Two that share one only cause a needless revisit.
    pub fn number(self) -> u64 {
        rustc_hash::FxBuildHasher.hash_one(self)
    }
}

pub(super) type News = (Node, Topic);

/// What one update has added.
#[derive(Default)]
pub(super) struct Changes {
    /// Nodes, each with those that it is now below, or compatible with. And how many pairs that is.
    pub ordered: Vec<(Node, Nodes)>,
    pub reconciled: Vec<(Node, Nodes)>,
    pub pairs: usize,
    pub labelled: Vec<Node>,
    pub featured: Vec<(Node, Feature)>,
    pub finite: Vec<Node>,
    /// The finite nodes from above that a search for cycles has gone through.
    pub searched: Vec<Node>,
}

pub(super) fn pairs(rows: &[(Node, Nodes)]) -> impl Iterator<Item = (Node, Node)> {
    rows.iter().flat_map(|(x, others)| others.iter().map(move |y| (*x, y)))
}

impl Changes {
    /// Shows what the space that has made them must watch from now on.
    pub fn interests(&self, view: View, mut watch: impl FnMut(News)) {
        let mut watch = |node: Node, topics: &[Topic]| {
            if !view.is_local(node) {
                topics.iter().for_each(|&topic| watch((node, topic)));
            }
        };
        for (lower, upper) in pairs(&self.ordered) {
            watch(lower, &[BELOW, Topic::AnyFeature]);
            watch(upper, &[ABOVE, COMPATIBLE, Topic::AnyFeature, Topic::Finite]);
        }
        for node in pairs(&self.reconciled).flat_map(|(x, y)| [x, y]) {
            watch(node, &[BELOW, Topic::Label, Topic::AnyFeature]);
        }
        self.labelled.iter().for_each(|&node| watch(node, &[COMPATIBLE, Topic::Label]));
        for &(node, feature) in &self.featured {
            watch(node, &[ABOVE, BELOW, COMPATIBLE, Topic::Feature(feature), Topic::Finite]);
        }
        self.finite.iter().chain(&self.searched).for_each(|&node| watch(node, &[BELOW, Topic::AnyFeature]));
    }

    /// Shows the news for the spaces below, each with the topic that it is watched under.
    pub fn news(&self, view: View, mut announce: impl FnMut(News, Topic)) {
        let watched = &view.forest.watched;
        if watched.is_empty() {
            return;
        }
        let ordered = pairs(&self.ordered).flat_map(|(lower, upper)| [(lower, ABOVE), (upper, BELOW)]);
        let reconciled = pairs(&self.reconciled).flat_map(|(x, y)| [(x, COMPATIBLE), (y, COMPATIBLE)]);
        let simple = ordered.chain(reconciled).chain(self.finite.iter().map(|&node| (node, Topic::Finite)));
        simple.filter(|&(node, _)| watched.contains(node)).for_each(|news| announce(news, news.1));
        let labels = self.labelled.iter().map(|&node| (node, Topic::Label));
        for (node, topic) in labels.chain(self.featured.iter().map(|&(node, it)| (node, Topic::Feature(it)))) {
            view.set(node, Relation::Compatible).among(watched).for_each(|near| announce((near, topic), topic));
            if topic != Topic::Label && watched.contains(node) {
                announce((node, topic), Topic::AnyFeature);
            }
        }
    }
}
