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

pub use least::least_tree;
use situ_runtime::system::{ConstraintSystem, Fact, Goal, Seat, Solver, Teller};
use situ_runtime::{Aspect, Feature, Machine, Outcome, PrintLimits, SpaceId, Stop, Value};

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
        match self {
            Self::Label(_, label) => Some(label),
            Self::Feature(_, feature, _) => Some(feature.word_mut()),
            _ => None,
        }
    }
}

/// Who told a constraint.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    Own,
    Above,
}

impl Constraint<Value> {
    fn goal(self, origin: Origin) -> Goal {
        Goal::task(move |machine, space, teller| tell_in(machine, space, self, origin, teller))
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

impl Solver for Graph {
    fn duplicate(&self) -> Box<dyn Solver> {
        Box::new(self.clone())
    }

    fn bytes(&self) -> usize {
        self.bytes
    }

    fn trace(&mut self, visit: &mut dyn FnMut(&mut Value)) {
        let constraints = self.mentions.iter_mut().flatten().chain(&mut self.own);
        self.vars.iter_mut().chain(constraints.filter_map(Constraint::symbol_mut)).for_each(&mut *visit);
        self.context.trace(visit);
        self.whole.trace(visit);
    }
}

impl Graph {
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
    Seat::of(seat).map_or(0, |seat| seat.number)
}

#[derive(Default)]
struct Orderings;

fn own(machine: &mut Machine) -> Aspect {
    Aspect::Own(machine.system_id::<Orderings>())
}

fn tell_in(
    machine: &mut Machine,
    space: SpaceId,
    constraint: Constraint<Value>,
    origin: Origin,
    teller: Teller,
) -> Outcome<()> {
    let (constraint, kind) =
        (constraint.map(|var| machine.resolve_in(space, var)), machine.system_id::<Orderings>().kind());
    for var in constraint.variables() {
        if !var.is_var() || machine.is_future(var) {
            return Err(refuse_tree(machine, var, teller));
        }
        machine.confine(space, var, kind, teller)?;
    }
    let nodes = seat_all(machine, space, constraint)?;
    let graph = graph(machine, space);
    let is_known = if origin == Origin::Own { graph.whole.has(nodes) } else { graph.context.has(nodes) };
    if !is_known {
        add_to_graph(machine, space, nodes, origin)?;
    }
    judge_graph(machine, space);
    if !is_known && origin == Origin::Own {
        pass_down(machine, space, constraint);
    }
    Ok(())
}

impl ConstraintSystem for Orderings {
    fn name(&self) -> &'static str {
        "order"
    }

    fn show(&self, _: &Machine, _: Value) -> Option<String> {
        Some("<tree>".into())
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
            return Some(Err(refuse_tree(machine, value, teller)));
        }
        for constraint in [Constraint::Leq(var, value), Constraint::Leq(value, var)] {
            machine.pursue(constraint.goal(Origin::Own));
        }
        Some(Ok(()))
    }

    /// A space above has bound the variable, or this space has moved. Its constraints are told anew.
    fn reseat(&self, machine: &mut Machine, space: SpaceId, seat: u32, _: Teller) -> Outcome<()> {
        let Some(&var) = machine.solver::<Graph>(space).and_then(|graph| graph.vars.get(seat as usize)) else {
            return Ok(());
        };
        let (var, aspect) = (machine.resolve_in(space, var), own(machine));
        if !var.is_var()
            || machine.source_of(space, var, aspect).map(|(source, it)| (source, node_of(it))) != Some((space, seat))
        {
            dissolve_graph(machine, space).into_iter().rev().for_each(|goal| machine.pursue(goal));
        }
        Ok(())
    }

    fn dissolve(&self, machine: &mut Machine, space: SpaceId) -> Vec<Goal> {
        dissolve_graph(machine, space)
    }
}

/// Tells an ordering constraint.
pub fn tell_order(machine: &mut Machine, constraint: Constraint<Value>) -> Outcome<()> {
    let space = machine.current_space();
    machine.tell_with(space, Teller::Thread, |machine| tell_in(machine, space, constraint, Origin::Own, Teller::Thread))
}

fn refuse_tree(machine: &mut Machine, value: Value, teller: Teller) -> Stop {
    match machine.unless_failed(value) {
        _ if teller != Teller::Thread => machine.plain_failure(),
        Err(raise) => raise,
        Ok(_) if machine.is_future(value) => machine.wait_for(value, Aspect::Value),
        Ok(_) => not_a_tree(machine, value),
    }
}

fn not_a_tree(machine: &mut Machine, value: Value) -> Stop {
    machine.error("ft", "value", &[value])
}

fn graph(machine: &mut Machine, space: SpaceId) -> &mut Graph {
    if machine.solver::<Graph>(space).is_none() {
        let system = machine.system_id::<Orderings>();
        machine.replace_solver(space, system, Some(Box::<Graph>::default()));
    }
    machine.solver_mut(space).expect("it has just been given one")
}

fn grow_graph(machine: &mut Machine, space: SpaceId, bytes: usize) {
    graph(machine, space).bytes += bytes;
    machine.count_bytes(bytes);
}

fn add_to_graph(machine: &mut Machine, space: SpaceId, constraint: Constraint<Node>, origin: Origin) -> Outcome<()> {
    let max_bytes = machine.max_memory();
    match graph(machine, space).add(constraint, origin, max_bytes) {
        Ok(bytes) => grow_graph(machine, space, bytes),
        Err(Conflict::TooLarge) => return Err(machine.out_of_memory()),
        Err(Conflict::Infinite) => return Err(machine.fail_because("a finite tree would have to be infinite")),
        Err(Conflict::Labels(left, right)) => {
            let [left, right] =
                [left, right].map(|label| machine.show(label, PrintLimits::default()).unwrap_or_default());
            return Err(machine.fail_because(&format!("one node of a tree would have the labels {left} and {right}")));
        }
    }
    Ok(())
}

/// Seats the variables of a constraint in a space's graph, with all that the spaces above have told of them.
fn seat_all(machine: &mut Machine, space: SpaceId, constraint: Constraint<Value>) -> Outcome<Constraint<Node>> {
    let mut inherited = Vec::new();
    let nodes = constraint.map(|var| seat(machine, space, var, &mut inherited));
    while let Some(constraint) = inherited.pop() {
        let constraint = constraint.map(|var| machine.resolve_in(space, var));
        if constraint.variables().any(|var| !var.is_var()) {
            return Err(machine.plain_failure());
        }
        let nodes = constraint.map(|var| seat(machine, space, var, &mut inherited));
        if !graph(machine, space).context.has(nodes) {
            add_to_graph(machine, space, nodes, Origin::Above)?;
        }
    }
    Ok(nodes)
}

fn seat(machine: &mut Machine, space: SpaceId, var: Value, inherited: &mut Vec<Constraint<Value>>) -> Node {
    let (system, aspect) = (machine.system_id::<Orderings>(), own(machine));
    match machine.source_of(space, var, aspect) {
        Some((source, seat)) if source == space => return node_of(seat),
        Some((source, seat)) => {
            let Graph { vars, mentions, .. } = graph(machine, source);
            inherited.extend(mentions[node_of(seat) as usize].iter().map(|told| told.map(|node| vars[node as usize])));
        }
        None => {}
    }
    let (is_global, highest) = (machine.home_of(var) != space, highest_variable(machine, space));
    let is_highest = is_global && highest.is_none_or(|highest| machine.level_of(var) < machine.level_of(highest));
    if let Some(highest) = highest.filter(|_| is_highest) {
        machine.set_dependency(space, highest, aspect, None);
    }
    let graph = graph(machine, space);
    let node = graph.vars.len() as Node;
    graph.vars.push(var);
    graph.mentions.push(Vec::new());
    graph.context.add_node();
    graph.whole.add_node();
    graph.globals.extend(is_global.then_some(node));
    graph.highest = if is_highest { Some(node) } else { graph.highest };
    grow_graph(machine, space, 3 * size_of::<Vertex>());
    machine.record_fact(space, Fact { var, aspect, value: Seat { system, number: node }.into() });
    machine.set_dependency(space, var, aspect, None);
    machine.need(var);
    node
}

/// Makes the seat of the highest variable count, unless the spaces above entail the graph.
fn judge_graph(machine: &mut Machine, space: SpaceId) {
    let Some(var) = highest_variable(machine, space) else { return };
    let Graph { own, context, whole, globals, .. } = graph(machine, space);
    let constrains = !entailment::entails(context, whole, own, globals);
    let (aspect, level) = (self::own(machine), constrains.then(|| machine.level_of(var)));
    machine.set_dependency(space, var, aspect, level);
}

fn highest_variable(machine: &mut Machine, space: SpaceId) -> Option<Value> {
    let graph = graph(machine, space);
    let var = graph.vars[graph.highest? as usize];
    Some(machine.resolve_in(SpaceId::ROOT, var)).filter(|var| var.is_var())
}

fn pass_down(machine: &mut Machine, space: SpaceId, constraint: Constraint<Value>) {
    let aspect = own(machine);
    for var in constraint.variables() {
        machine.wake_below(space, var, Aspect::Shape);
        machine.trace_telling(var, aspect);
        for below in machine.watchers_below(space, var, aspect) {
            machine.pursue_below(below, var, constraint.goal(Origin::Above));
        }
    }
}

/// Takes away a space's graph and its seats, and returns the space's own constraints.
fn dissolve_graph(machine: &mut Machine, space: SpaceId) -> Vec<Goal> {
    let system = machine.system_id::<Orderings>();
    let Some(graph) = machine.replace_solver::<Graph>(space, system, None) else { return Vec::new() };
    for &var in &graph.vars {
        let var = machine.resolve_in(SpaceId::ROOT, var);
        if var.is_var() {
            machine.forget_fact(space, var, Aspect::Own(system));
        }
    }
    graph.own.iter().map(|told| told.map(|node| graph.vars[node as usize]).goal(Origin::Own)).collect()
}
