//! Ordering constraints over feature trees: the system FT≤ of Müller, Niehren and Podelski.
//!
//! A space that tells one has a *graph*. It seats the variables of the space's own constraints, and every variable that
//! the constraints above connect with those. A tell above is passed to the graphs that seat its variables, and to no
//! others. A seat constrains nothing by itself: one is made to count for as long as the graph is not entailed.
//!
//! A variable with a seat is never bound. An equation orders its sides both ways.

mod closure;
mod entailment;
mod least;
mod nodes;

use crate::records::LAST_FEATURE;
use crate::space::SpaceId;
use crate::store::{Aspect, ConstraintSystem, Fact, Goal, Teller};
use crate::{Feature, Machine, Outcome, PrintLimits, Stop, Value};
use closure::{Closure, Conflict, Vertex};
use nodes::Node;

/// An ordering constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constraint<V> {
    /// The first carries no more information than the second.
    Leq(V, V),
    /// Some tree is above both.
    Compatible(V, V),
    /// Its root has a label, which is a literal.
    Label(V, Value),
    /// The subtree of the first at a feature is the second.
    Feature(V, Feature, V),
    /// It is a finite tree.
    Finite(V),
}

impl<V: Copy> Constraint<V> {
    /// The same constraint on other variables.
    pub fn map<W>(self, mut rename: impl FnMut(V) -> W) -> Constraint<W> {
        match self {
            Constraint::Leq(x, y) => Constraint::Leq(rename(x), rename(y)),
            Constraint::Compatible(x, y) => Constraint::Compatible(rename(x), rename(y)),
            Constraint::Label(x, label) => Constraint::Label(rename(x), label),
            Constraint::Feature(x, feature, y) => Constraint::Feature(rename(x), feature, rename(y)),
            Constraint::Finite(x) => Constraint::Finite(rename(x)),
        }
    }

    fn subject(self) -> V {
        let (Self::Leq(x, _) | Self::Compatible(x, _) | Self::Label(x, _) | Self::Feature(x, ..) | Self::Finite(x)) =
            self;
        x
    }

    fn variables(self) -> impl Iterator<Item = V> {
        let object = match self {
            Self::Leq(_, y) | Self::Compatible(_, y) | Self::Feature(.., y) => Some(y),
            Self::Label(..) | Self::Finite(_) => None,
        };
        [self.subject()].into_iter().chain(object)
    }

    fn symbol_mut(&mut self) -> Option<&mut Value> {
        if let Self::Label(_, symbol) | Self::Feature(_, Feature(symbol), _) = self { Some(symbol) } else { None }
    }
}

/// Who told a constraint.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    Own,
    Above,
}

impl Constraint<Value> {
    /// The constraint as a fact of its first variable.
    fn fact(self, machine: &mut Machine, origin: Origin) -> Fact {
        let (number, symbol, object) = match self {
            Self::Leq(_, y) => (0, Value::UNIT, y),
            Self::Compatible(_, y) => (1, Value::UNIT, y),
            Self::Label(x, label) => (2, label, x),
            Self::Feature(_, feature, y) => (3, feature.0, y),
            Self::Finite(x) => (4, Value::UNIT, x),
        };
        let value =
            machine.tuple(Value::HASH, &[Value::small(number), symbol, object, Value::bool(origin == Origin::Own)]);
        Fact { var: self.subject(), aspect: Aspect::Order, value }
    }

    fn goal(self, machine: &mut Machine) -> Goal {
        Goal::Fact(self.fact(machine, Origin::Own))
    }

    fn of(machine: &Machine, Fact { var: x, value, .. }: Fact) -> (Self, Origin) {
        let [number, symbol, y, is_own] = std::array::from_fn(|index| machine.fields(value)[index]);
        let constraint = match number.as_small() {
            Some(0) => Self::Leq(x, y),
            Some(1) => Self::Compatible(x, y),
            Some(2) => Self::Label(x, symbol),
            Some(3) => Self::Feature(x, Feature(symbol), y),
            _ => Self::Finite(x),
        };
        (constraint, if is_own == Value::TRUE { Origin::Own } else { Origin::Above })
    }
}

/// The ordering constraints that concern one space.
#[derive(Clone, Default)]
pub(crate) struct Graph {
    /// The variable of each node.
    vars: Vec<Value>,
    /// For each node, the constraints that mention it, from which the graphs below are made.
    mentions: Vec<Vec<Constraint<Node>>>,
    own: Vec<Constraint<Node>>,
    /// The closure of what the spaces above have told.
    context: Closure,
    /// The closure of everything.
    whole: Closure,
    /// The nodes whose homes are above.
    globals: Vec<Node>,
    /// The one of them whose home is highest.
    highest: Option<Node>,
    /// The memory that it takes, roughly.
    pub bytes: usize,
}

impl Graph {
    pub fn trace(&mut self, visit: &mut impl FnMut(&mut Value)) {
        let constraints = self.mentions.iter_mut().flatten().chain(&mut self.own);
        self.vars.iter_mut().chain(constraints.filter_map(Constraint::symbol_mut)).for_each(&mut *visit);
        self.context.trace(visit);
        self.whole.trace(visit);
    }

    /// Returns the bytes that it takes, roughly.
    fn add(&mut self, constraint: Constraint<Node>, origin: Origin, max_bytes: usize) -> Result<usize, Conflict> {
        let pairs = self.whole.add(constraint, max_bytes)?;
        match origin {
            Origin::Own => self.own.push(constraint),
            Origin::Above => _ = self.context.add(constraint, max_bytes)?,
        }
        constraint.variables().for_each(|node| self.mentions[node as usize].push(constraint));
        Ok(pairs / 4 + 3 * size_of_val(&constraint))
    }
}

fn node_of(seat: Value) -> Node {
    seat.as_small().unwrap_or_default() as Node
}

pub(crate) struct Orderings;

impl ConstraintSystem for Orderings {
    fn tell(&self, machine: &mut Machine, space: SpaceId, fact: Fact, teller: Teller) -> Outcome<()> {
        let (constraint, origin) = Constraint::of(machine, fact);
        let constraint = constraint.map(|var| machine.resolve_in(space, var));
        for var in constraint.variables() {
            let is_other_kind = var.is_var() && machine.facts_in(space, var).any(|(aspect, _)| aspect != Aspect::Order);
            if !var.is_var() || is_other_kind || machine.is_future(var) {
                return Err(machine.refuse_tree(var, teller));
            }
        }
        let nodes = machine.seat_all(space, constraint)?;
        let graph = machine.graph(space);
        let is_known = if origin == Origin::Own { graph.whole.has(nodes) } else { graph.context.has(nodes) };
        if !is_known {
            machine.add_to_graph(space, nodes, origin)?;
        }
        machine.judge_graph(space);
        if !is_known && origin == Origin::Own {
            machine.pass_down(space, constraint);
        }
        Ok(())
    }

    fn check(&self, _: &mut Machine, _: Fact) -> bool {
        false
    }

    fn describe(&self, machine: &mut Machine, _: Fact) -> Value {
        machine.atom("order")
    }

    fn equate(
        &self,
        machine: &mut Machine,
        _: SpaceId,
        var: Value,
        value: Value,
        teller: Teller,
    ) -> Option<Outcome<()>> {
        if !value.is_var() {
            return Some(Err(machine.refuse_tree(value, teller)));
        }
        for constraint in [Constraint::Leq(var, value), Constraint::Leq(value, var)] {
            let goal = constraint.goal(machine);
            machine.pursue(goal);
        }
        Some(Ok(()))
    }

    fn is_for_solver(&self, fact: Fact) -> bool {
        fact.value.as_small().is_some()
    }

    /// A space above has bound the variable, or this space has moved. Its constraints are told anew.
    fn tell_solver(&self, machine: &mut Machine, space: SpaceId, seat: Fact, _: Teller) -> Outcome<()> {
        let graph = machine.spaces[space].solvers.orderings.as_ref();
        let Some(&var) = graph.and_then(|graph| graph.vars.get(node_of(seat.value) as usize)) else { return Ok(()) };
        let var = machine.resolve_in(space, var);
        if !var.is_var() || machine.source_of(space, var, Aspect::Order) != Some((space, seat.value)) {
            machine.dissolve_graph(space).into_iter().rev().for_each(|goal| machine.pursue(goal));
        }
        Ok(())
    }
}

impl Machine {
    /// Tells an ordering constraint.
    pub fn tell_order(&mut self, constraint: Constraint<Value>) -> Outcome<()> {
        if let Some(value) = constraint.variables().map(|var| self.resolve(var)).find(|value| !value.is_var()) {
            return Err(self.refuse_tree(value, Teller::Thread));
        }
        let goal = constraint.goal(self);
        self.tell(self.space, goal, Teller::Thread)
    }

    fn refuse_tree(&mut self, value: Value, teller: Teller) -> Stop {
        match self.unless_failed(value) {
            _ if teller != Teller::Thread => self.plain_failure(),
            Err(raise) => raise,
            Ok(_) if self.is_future(value) => self.wait_for(value, Aspect::Value),
            Ok(_) => self.not_a_tree(value),
        }
    }

    fn not_a_tree(&mut self, value: Value) -> Stop {
        self.error("ft", "value", &[value])
    }

    fn graph(&mut self, space: SpaceId) -> &mut Graph {
        self.spaces[space].solvers.orderings.get_or_insert_default()
    }

    fn grow_graph(&mut self, space: SpaceId, bytes: usize) {
        self.graph(space).bytes += bytes;
        self.count_bytes(bytes);
    }

    fn add_to_graph(&mut self, space: SpaceId, constraint: Constraint<Node>, origin: Origin) -> Outcome<()> {
        let max_bytes = self.max_memory();
        match self.graph(space).add(constraint, origin, max_bytes) {
            Ok(bytes) => self.grow_graph(space, bytes),
            Err(Conflict::TooLarge) => return Err(self.out_of_memory()),
            Err(Conflict::Infinite) => return Err(self.fail_because("a finite tree would have to be infinite")),
            Err(Conflict::Labels(left, right)) => {
                let [left, right] =
                    [left, right].map(|label| self.show(label, PrintLimits::default()).unwrap_or_default());
                return Err(self.fail_because(&format!("one node of a tree would have the labels {left} and {right}")));
            }
        }
        Ok(())
    }

    /// Seats the variables of a constraint in a space's graph, with all that the spaces above have told of them.
    fn seat_all(&mut self, space: SpaceId, constraint: Constraint<Value>) -> Outcome<Constraint<Node>> {
        let mut inherited = Vec::new();
        let nodes = constraint.map(|var| self.seat(space, var, &mut inherited));
        while let Some(constraint) = inherited.pop() {
            let constraint = constraint.map(|var| self.resolve_in(space, var));
            if constraint.variables().any(|var| !var.is_var()) {
                return Err(self.plain_failure());
            }
            let nodes = constraint.map(|var| self.seat(space, var, &mut inherited));
            if !self.graph(space).context.has(nodes) {
                self.add_to_graph(space, nodes, Origin::Above)?;
            }
        }
        Ok(nodes)
    }

    fn seat(&mut self, space: SpaceId, var: Value, inherited: &mut Vec<Constraint<Value>>) -> Node {
        match self.source_of(space, var, Aspect::Order) {
            Some((source, seat)) if source == space => return node_of(seat),
            Some((source, seat)) => {
                let Graph { vars, mentions, .. } = self.graph(source);
                inherited
                    .extend(mentions[node_of(seat) as usize].iter().map(|told| told.map(|node| vars[node as usize])));
            }
            None => {
                // It has become a tree, so what the spaces below have told of it means something else, or clashes.
                self.displace(space, var, Aspect::Value..=Aspect::Value);
                self.displace(space, var, Aspect::Domain..=LAST_FEATURE);
            }
        }
        let (is_global, highest) = (self.home_of(var) != space, self.highest_variable(space));
        let is_highest = is_global && highest.is_none_or(|highest| self.level_of(var) < self.level_of(highest));
        if let Some(highest) = highest.filter(|_| is_highest) {
            self.set_constraining(space, highest, Aspect::Order, false);
        }
        let graph = self.graph(space);
        let node = graph.vars.len() as Node;
        graph.vars.push(var);
        graph.mentions.push(Vec::new());
        graph.context.add_node();
        graph.whole.add_node();
        graph.globals.extend(is_global.then_some(node));
        graph.highest = if is_highest { Some(node) } else { graph.highest };
        self.grow_graph(space, 3 * size_of::<Vertex>());
        self.record_fact(space, Fact { var, aspect: Aspect::Order, value: Value::small(node.into()) });
        self.set_constraining(space, var, Aspect::Order, false);
        self.need(var);
        node
    }

    /// Makes the seat of the highest variable count, unless the spaces above entail the graph.
    fn judge_graph(&mut self, space: SpaceId) {
        let Some(var) = self.highest_variable(space) else { return };
        let Graph { own, context, whole, globals, .. } = self.graph(space);
        let constrains = !entailment::entails(context, whole, own, globals);
        self.set_constraining(space, var, Aspect::Order, constrains);
    }

    fn highest_variable(&mut self, space: SpaceId) -> Option<Value> {
        let graph = self.graph(space);
        let var = graph.vars[graph.highest? as usize];
        Some(self.heap.follow(var)).filter(|var| var.is_var())
    }

    fn pass_down(&mut self, space: SpaceId, constraint: Constraint<Value>) {
        let mut told = None;
        for var in constraint.variables() {
            for below in self.spaces_below(space, var, &[Aspect::Order..=Aspect::Order]) {
                let fact = *told.get_or_insert_with(|| constraint.fact(self, Origin::Above));
                self.pursue_below(below, fact);
            }
            self.trace_telling(Some((var, Aspect::Order)));
            self.wake_below(space, var, Aspect::Shape..=Aspect::Shape);
        }
    }

    /// Takes away a space's graph and its seats, and returns the space's own constraints.
    pub(crate) fn dissolve_graph(&mut self, space: SpaceId) -> Vec<Goal> {
        let Some(graph) = self.spaces[space].solvers.orderings.take() else { return Vec::new() };
        for &var in &graph.vars {
            let var = self.heap.follow(var);
            if var.is_var() {
                self.forget_fact(space, var, Aspect::Order);
            }
        }
        graph.own.iter().map(|told| told.map(|node| graph.vars[node as usize]).goal(self)).collect()
    }
}
