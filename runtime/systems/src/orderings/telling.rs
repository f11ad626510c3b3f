//! Between the forest and the store: giving variables their nodes, and bringing news to the spaces below.

use super::closure::{Conflict, Update};
use super::entailment::{Proof, Views};
use super::forest::{Relation, Tree};
use super::layer::{Layer, SharedForest};
use super::news::{Changes, News, Topic};
use super::nodes::Node;
use super::{Constraint, Orderings, dormant, refuse};
use situ_runtime::system::{Fact, Goal, Position, Seat, SystemId, Teller};
use situ_runtime::{Aspect, Machine, Outcome, PrintLimits, SpaceId, Stop, Value};
use std::collections::BTreeMap;
use tiny_sort::stable::sort;

/// The system at work in one machine.
pub(super) struct Telling<'a> {
    pub machine: &'a mut Machine,
    pub system: SystemId,
    pub forest: SharedForest,
    /// The spaces that have yet to hear news. Each is revised after all that are above it.
    unheard: BTreeMap<Position, (SpaceId, Vec<News>)>,
}

impl Telling<'_> {
    pub fn new(machine: &mut Machine) -> Telling<'_> {
        let (system, forest) = (machine.system_id::<Orderings>(), machine.extension::<SharedForest>().clone());
        Telling { machine, system, forest, unheard: BTreeMap::new() }
    }

    pub fn own(&self) -> Aspect {
        Aspect::Own(self.system)
    }

    fn layer(&mut self, space: SpaceId) -> &mut Layer {
        if self.machine.solver::<Layer>(space).is_none() {
            let layer = Box::new(Layer::new(&self.forest, space, self.machine.position_of(space)));
            self.machine.count_bytes(size_of::<Layer>());
            self.machine.replace_solver(space, self.system, Some(layer));
        }
        self.machine.solver_mut(space).expect("it has just been given one")
    }

    /// Tells a constraint of any values.
    pub fn tell(&mut self, space: SpaceId, constraint: Constraint<Value>, teller: Teller) -> Outcome<()> {
        let operand = |value: Value| match self.machine.operand(space, value, teller)? {
            var if var.is_var() => Ok(var),
            value => Err(refuse(self.machine, value, teller)),
        };
        let constraint = constraint.try_map(operand)?;
        for var in constraint.variables() {
            self.machine.trace_telling(var, self.own());
            self.machine.confine(space, var, self.system.kind(), teller)?;
            dormant::awaken(self, var)?;
        }
        self.add(space, constraint)
    }

    /// The node of an unbound variable that is not dormant, if it has one.
    pub fn known_node(&mut self, var: Value) -> Option<Node> {
        let home = self.machine.home_of(var);
        self.machine.fact_in(home, var, self.own()).and_then(Seat::of).map(|seat| seat.number)
    }

    /// A node belongs to the variable's home, whoever asks for it. It says nothing there, not even that it is a tree.
    fn node(&mut self, var: Value) -> Node {
        self.known_node(var).unwrap_or_else(|| {
            let home = self.machine.home_of(var);
            let node = self.forest.borrow_mut().plant(var, self.machine.position_of(home));
            self.layer(home).nodes.push(node);
            self.machine.count_bytes(size_of::<Tree>());
            self.seat(home, var, node);
            node
        })
    }

    fn seat(&mut self, space: SpaceId, var: Value, node: Node) {
        self.machine.record_fact(
            space,
            Fact { var, aspect: self.own(), value: Seat { system: self.system, number: node }.into() },
        );
    }

    /// The variable of a node, unless it has been bound. Such a node only keeps what its constraints have led to.
    fn variable(&self, space: SpaceId, node: Node) -> Option<Value> {
        Some(self.machine.resolve_in(space, self.forest.borrow()[node].var)).filter(|var| var.is_var())
    }

    /// Adds a constraint on variables that are trees in a space, and none of which is dormant.
    pub fn add(&mut self, space: SpaceId, constraint: Constraint<Value>) -> Outcome<()> {
        let nodes = constraint.map(|var| self.node(var));
        if space != SpaceId::ROOT && self.is_known_above(space, nodes) {
            return Ok(());
        }
        let changes = self.update(space, |update| update.add(nodes)).map_err(|conflict| self.explain(conflict))?;
        if space != SpaceId::ROOT {
            self.note(space, constraint, nodes);
        }
        self.publish(space, &changes);
        while let Some((_, (below, news))) = self.unheard.pop_first() {
            self.revise(below, news);
        }
        Ok(())
    }

    fn with_views<T>(machine: &Machine, forest: &SharedForest, space: SpaceId, look: impl FnOnce(Views) -> T) -> T {
        let (forest, parent) = (forest.borrow(), machine.parent_of(space));
        look(Views {
            context: forest.view(machine.position_of(parent)),
            whole: forest.view(machine.position_of(space)),
        })
    }

    fn is_known_above(&self, space: SpaceId, constraint: Constraint<Node>) -> bool {
        Self::with_views(self.machine, &self.forest, space, |views| {
            !constraint.variables().any(|node| views.whole.is_local(node))
                && Proof::new(&[constraint], views).advance(views)
        })
    }

    fn update(
        &mut self,
        space: SpaceId,
        change: impl FnOnce(Update) -> Result<Changes, Conflict>,
    ) -> Result<Changes, Conflict> {
        let (forest, max_bytes) = (self.forest.clone(), self.machine.max_memory());
        let Layer { at, entered, .. } = self.layer(space);
        let changes = change(Update::new(&mut forest.borrow_mut(), at, entered, max_bytes))?;
        self.machine.count_bytes(changes.pairs / 2 + 64);
        self.machine.count_work(changes.pairs as u64 / 16);
        Ok(changes)
    }

    fn explain(&mut self, conflict: Conflict) -> Stop {
        match conflict {
            Conflict::TooLarge => self.machine.out_of_memory(),
            Conflict::Infinite => self.machine.fail_because("a finite tree would have to be infinite"),
            Conflict::Labels(left, right) => {
                let [left, right] =
                    [left, right].map(|it| self.machine.show(it, PrintLimits::default()).unwrap_or_default());
                self.machine.fail_because(&format!("one node of a tree would have the labels {left} and {right}"))
            }
        }
    }

    /// Keeps a constraint in a space's guard, with a seat for each of its variables from above.
    fn note(&mut self, space: SpaceId, constraint: Constraint<Value>, nodes: Constraint<Node>) {
        for (var, node) in constraint.variables().zip(nodes.variables()) {
            let is_seated = self.machine.source_of(space, var, self.own()).is_some_and(|(source, _)| source == space);
            if !is_seated {
                self.seat(space, var, node);
                self.depend(space, node);
                if self.forest.borrow()[node].reach > 0 {
                    self.watch(space, (node, Topic::Reach));
                }
            }
        }
        self.layer(space).guard.add(nodes);
        self.machine.count_bytes(256);
        self.machine.judge_later(space);
        let reach = |node: Node| self.forest.borrow()[node].reach;
        let highest = nodes.variables().map(reach).min().unwrap_or_default();
        let is_local = |node: Node| self.forest.borrow()[node].home == *self.machine.position_of(space);
        if let Some(node) = nodes.variables().find(|&node| is_local(node) && reach(node) > highest) {
            self.forest.borrow_mut()[node].reach = highest;
            self.spread_reach(space, node);
        }
    }

    /// Makes the seat of a node from above count for as long as a group blocks it.
    fn depend(&mut self, space: SpaceId, node: Node) {
        let level = self.layer(space).guard.blocks(node).then(|| self.forest.borrow()[node].reach);
        if let Some(var) = self.variable(space, node).filter(|&var| self.known_node(var) == Some(node)) {
            self.machine.set_dependency(space, var, self.own(), level);
        }
    }

    fn watch(&mut self, space: SpaceId, (node, topic): News) {
        if let Some(var) = self.variable(space, node) {
            self.forest.borrow_mut().watched.insert(node);
            self.machine.watch(space, var, Aspect::Topic(self.system, topic.number()));
        }
    }

    /// Has a space watch what its changes call for, and announces them to the spaces below.
    fn publish(&mut self, space: SpaceId, changes: &Changes) {
        let (mut interests, mut news) = (Vec::new(), Vec::new());
        {
            let forest = self.forest.borrow();
            let view = forest.view(self.machine.position_of(space));
            if space != SpaceId::ROOT {
                changes.interests(view, |interest| interests.push(interest));
            }
            changes.news(view, |item, under| news.push((item, under)));
        }
        sort(&mut interests);
        interests.dedup();
        interests.into_iter().for_each(|interest| self.watch(space, interest));
        sort(&mut news);
        news.dedup();
        news.into_iter().for_each(|(item, under)| self.announce(space, item, under));
    }

    fn announce(&mut self, space: SpaceId, news: News, under: Topic) {
        let Some(var) = self.variable(space, news.0) else { return };
        for below in self.machine.watchers_below(space, var, Aspect::Topic(self.system, under.number())) {
            let (_, unheard) =
                self.unheard.entry(self.machine.position_of(below).clone()).or_insert((below, Vec::new()));
            if unheard.is_empty() {
                self.machine.trace_telling(var, Aspect::Own(self.system));
                self.machine.trace_revisit(below, var);
            }
            unheard.push(news);
        }
    }

    /// Passes a rise in a node's reach on to a space's own nodes, and announces it for those.
    fn spread_reach(&mut self, space: SpaceId, from: Node) {
        let (forest, mut risen) = (self.forest.clone(), Vec::new());
        let Layer { guard, at, .. } = self.layer(space);
        guard.spread_reach(from, &mut forest.borrow_mut(), at, &mut risen);
        risen.extend((forest.borrow()[from].home == *at).then_some(from));
        risen.retain(|&node| forest.borrow().watched.contains(node));
        risen.into_iter().for_each(|node| self.announce(space, (node, Topic::Reach), Topic::Reach));
    }

    /// Brings a space up to date with news from above.
    fn revise(&mut self, space: SpaceId, mut news: Vec<News>) {
        if self.machine.solver::<Layer>(space).is_none() {
            return;
        }
        sort(&mut news);
        news.dedup();
        let changes = match self.update(space, |update| update.revise(&news)) {
            Ok(changes) => changes,
            Err(conflict) => {
                let stop = self.explain(conflict);
                return self.machine.defer_below(space, Goal::task(move |_, _, _| Err(stop)));
            }
        };
        self.publish(space, &changes);
        self.machine.judge_later(space);
        for (node, topic) in news {
            self.layer(space).guard.hear((node, topic));
            match topic {
                Topic::Reach => {
                    self.depend(space, node);
                    self.spread_reach(space, node);
                }
                Topic::Label | Topic::Feature(_) => self.forward(space, node, topic),
                _ => {}
            }
        }
    }

    /// A label or a feature from above is news of the nodes that only this space knows to be compatible, too.
    fn forward(&mut self, space: SpaceId, node: Node, topic: Topic) {
        let near: Vec<Node> = {
            let forest = self.forest.borrow();
            let own = forest.view(self.machine.position_of(space)).addition(node);
            own.into_iter().flat_map(|own| own.set(Relation::Compatible).among(&forest.watched)).collect()
        };
        near.into_iter().for_each(|near| self.announce(space, (near, topic), topic));
    }

    /// Works out which of a space's constraints the spaces above entail by now.
    pub fn judge(&mut self, space: SpaceId) {
        let Some(layer) = self.machine.solver_mut::<Layer>(space) else { return };
        let (mut guard, depth) = (std::mem::take(&mut layer.guard), layer.at.depth());
        let judgement = Self::with_views(self.machine, &self.forest, space, |views| guard.judge(views, depth));
        self.layer(space).guard = guard;
        self.machine.count_bytes(256 * judgement.watch.len());
        judgement.watch.into_iter().for_each(|news| self.watch(space, news));
        judgement.changed.into_iter().for_each(|node| self.depend(space, node));
    }

    /// A space above has bound a variable that was a tree only down here. Its constraints are told of what it is now.
    pub fn reseat(&mut self, space: SpaceId, node: Node) {
        let Some(layer) = self.machine.solver_mut::<Layer>(space).filter(|layer| layer.guard.mentions(node)) else {
            return;
        };
        let mut changed = Vec::new();
        for constraint in layer.guard.take_back(node, &mut changed).into_iter().rev() {
            let constraint = constraint.map(|node| self.forest.borrow()[node].var);
            self.machine.pursue(constraint.goal());
        }
        changed.into_iter().for_each(|node| self.depend(space, node));
    }
}

impl Constraint<Value> {
    pub(super) fn goal(self) -> Goal {
        Goal::task(move |machine, space, teller| Telling::new(machine).tell(space, self, teller))
    }
}
