//! The constraints that a space below the top level has told, and which of them the spaces above do not entail yet.
//!
//! Constraints that share local variables form a *group*, which is entailed or not as a whole. A group that is not has a
//! [`Proof`] that has stopped, and *blocks* its global variables: their seats count against the space.

use super::Constraint;
use super::entailment::{Proof, Views};
use super::forest::{Forest, View};
use super::news::News;
use super::nodes::Node;
use rustc_hash::{FxHashMap, FxHashSet};
use situ_runtime::system::Position;
use std::collections::BTreeMap;
use tiny_sort::stable::sort;

/// Constraints are numbered in the order of their telling.
type Number = u64;

struct Blocked {
    proof: Proof,
    globals: Vec<Node>,
}

#[derive(Default)]
pub(super) struct Guard {
    told: BTreeMap<Number, Constraint<Node>>,
    distinct: FxHashSet<Constraint<Node>>,
    made: Number,
    /// For each node, the constraints that mention it. Some may have been taken back.
    mentions: FxHashMap<Node, Vec<Number>>,
    /// The constraints whose groups are new or have changed.
    unjudged: Vec<Number>,
    /// The groups that are not entailed, each by one of its constraints; and those of them that have had news.
    blocked: FxHashMap<Number, Blocked>,
    stirred: Vec<Number>,
    waiting: FxHashMap<News, Vec<Number>>,
    /// For each global node, how many groups block it.
    blockers: FxHashMap<Node, u32>,
}

/// What judging asks of the store.
#[derive(Default)]
pub(super) struct Judgement {
    pub watch: Vec<News>,
    /// The nodes that may have become blocked or free.
    pub changed: Vec<Node>,
}

impl Guard {
    pub fn mentions(&self, node: Node) -> bool {
        self.mentions.contains_key(&node)
    }

    pub fn mentioned(&self) -> impl Iterator<Item = Node> {
        self.mentions.keys().copied()
    }

    pub fn constraints(&self) -> impl Iterator<Item = Constraint<Node>> {
        self.told.values().copied()
    }

    pub fn constraints_on(&self, node: Node) -> impl Iterator<Item = (Number, Constraint<Node>)> {
        self.mentions.get(&node).into_iter().flatten().filter_map(|number| Some((*number, *self.told.get(number)?)))
    }

    pub fn blocks(&self, node: Node) -> bool {
        self.blockers.get(&node).is_some_and(|&count| count > 0)
    }

    pub fn add(&mut self, constraint: Constraint<Node>) {
        if self.distinct.insert(constraint) {
            self.made += 1;
            self.told.insert(self.made, constraint);
            constraint.variables().for_each(|node| self.mentions.entry(node).or_default().push(self.made));
            self.unjudged.push(self.made);
        }
    }

    /// Takes back the constraints on a node, which are about to be told of what its variable has become.
    pub fn take_back(&mut self, node: Node, changed: &mut Vec<Node>) -> Vec<Constraint<Node>> {
        let mut taken = BTreeMap::new();
        taken.extend(self.constraints_on(node));
        for (number, constraint) in &taken {
            self.told.remove(number);
            self.distinct.remove(constraint);
            self.unblock(*number, changed);
        }
        self.mentions.entry(node).or_default().clear();
        taken.into_values().collect()
    }

    /// Forgets the local nodes that are about to be freed, with their constraints. Those mention no other nodes.
    pub fn forget(&mut self, nodes: &[Node]) {
        for number in nodes.iter().filter_map(|node| self.mentions.remove(node)).flatten() {
            self.told.remove(&number).map(|constraint| self.distinct.remove(&constraint));
        }
    }

    /// Passes a rise in a node's reach on to the local nodes that are connected with it, and lists those.
    pub fn spread_reach(&self, from: Node, forest: &mut Forest, at: &Position, risen: &mut Vec<Node>) {
        let (reach, mut pending) = (forest[from].reach, vec![from]);
        while let Some(node) = pending.pop() {
            for other in self.constraints_on(node).flat_map(|(_, constraint)| constraint.variables()) {
                if forest[other].home == *at && forest[other].reach > reach {
                    forest[other].reach = reach;
                    pending.push(other);
                    risen.push(other);
                }
            }
        }
    }

    pub fn hear(&mut self, news: News) {
        self.stirred.extend(self.waiting.remove(&news).into_iter().flatten());
    }

    /// The group of a constraint, in order. Each of its constraints is added to `seen`.
    fn group(&self, first: Number, view: View, seen: &mut FxHashSet<Number>) -> Vec<Number> {
        let (mut group, mut next, mut locals) = (vec![first], 0, FxHashSet::default());
        seen.insert(first);
        while let Some(constraint) = group.get(next).map(|number| self.told[number]) {
            for local in constraint.variables().filter(|&node| view.is_local(node) && locals.insert(node)) {
                group
                    .extend(self.constraints_on(local).map(|(number, _)| number).filter(|&number| seen.insert(number)));
            }
            next += 1;
        }
        sort(&mut group);
        group
    }

    /// All groups, each with whether it is entailed. It has just been judged.
    pub fn groups(&self, view: View) -> Vec<(bool, Vec<Constraint<Node>>)> {
        let (mut seen, mut groups) = (FxHashSet::default(), Vec::new());
        for &number in self.told.keys() {
            if !seen.contains(&number) {
                let group = self.group(number, view, &mut seen);
                let is_entailed = !group.iter().any(|number| self.blocked.contains_key(number));
                groups.push((is_entailed, group.iter().map(|number| self.told[number]).collect()));
            }
        }
        groups
    }

    pub fn judge(&mut self, views: Views, depth: u32) -> Judgement {
        let (mut judgement, mut seen) = (Judgement::default(), FxHashSet::default());
        sort(&mut self.stirred);
        self.stirred.dedup();
        for number in std::mem::take(&mut self.stirred) {
            match self.blocked.get_mut(&number).map(|blocked| blocked.proof.resume(views)) {
                Some(Some(true)) => self.unblock(number, &mut judgement.changed),
                Some(Some(false)) => self.wait(number, &mut judgement),
                Some(None) => self.unjudged.push(number),
                None => {}
            }
        }
        for number in std::mem::take(&mut self.unjudged) {
            let is_tied = |told: &Constraint<Node>| views.whole.forest[told.subject()].reach < depth;
            if !seen.contains(&number) && self.told.get(&number).is_some_and(is_tied) {
                let group = self.group(number, views.whole, &mut seen);
                self.prove(&group, views, &mut judgement);
            }
        }
        judgement
    }

    fn prove(&mut self, group: &[Number], views: Views, judgement: &mut Judgement) {
        group.iter().for_each(|&number| self.unblock(number, &mut judgement.changed));
        let constraints: Vec<Constraint<Node>> = group.iter().map(|number| self.told[number]).collect();
        let mut proof = Proof::new(&constraints, views);
        if !proof.advance(views) {
            let nodes = constraints.iter().flat_map(|constraint| constraint.variables());
            let globals: Vec<Node> = nodes.filter(|&node| !views.whole.is_local(node)).collect();
            globals.iter().for_each(|&node| *self.blockers.entry(node).or_default() += 1);
            judgement.changed.extend(&globals);
            self.blocked.insert(group[0], Blocked { proof, globals });
            self.wait(group[0], judgement);
        }
    }

    fn wait(&mut self, group: Number, judgement: &mut Judgement) {
        for news in self.blocked[&group].proof.awaits() {
            let waiting = self.waiting.entry(news).or_default();
            waiting.extend((waiting.last() != Some(&group)).then_some(group));
            judgement.watch.push(news);
        }
    }

    fn unblock(&mut self, group: Number, changed: &mut Vec<Node>) {
        for node in self.blocked.remove(&group).into_iter().flat_map(|blocked| blocked.globals) {
            self.blockers.entry(node).and_modify(|count| *count -= 1);
            changed.push(node);
        }
    }

    /// The memory that it takes, roughly.
    pub fn bytes(&self) -> usize {
        160 * self.told.len()
            + 80 * self.waiting.len()
            + self.blocked.values().map(|it| it.proof.bytes()).sum::<usize>()
    }
}
