//! One space's part of the forest: the nodes whose home it is, its vertices for nodes from above, and its [`Guard`].

use super::Constraint;
use super::forest::{Forest, Tree, Vertex};
use super::guard::Guard;
use super::nodes::Node;
use situ_runtime::system::{Position, Solver};
use situ_runtime::{SpaceId, Value};
use std::cell::RefCell;
use std::rc::Rc;

pub(super) type SharedForest = Rc<RefCell<Forest>>;

pub(super) struct Layer {
    forest: SharedForest,
    pub at: Position,
    pub nodes: Vec<Node>,
    pub entered: Vec<Node>,
    /// Empty at the top level, which is never judged, merged or cloned.
    pub guard: Guard,
}

/// A layer without its nodes, on the way to another place in the tree of spaces.
#[derive(Clone, Default)]
pub(super) struct Packed {
    /// The variables that it had seats for.
    pub seated: Vec<Value>,
    /// Its groups of constraints, each with whether it was entailed.
    pub groups: Vec<(bool, Vec<Constraint<Value>>)>,
}

impl Solver for Packed {
    fn duplicate(&self) -> Box<dyn Solver> {
        Box::new(self.clone())
    }

    fn trace(&mut self, visit: &mut dyn FnMut(&mut Value)) {
        self.seated.iter_mut().for_each(&mut *visit);
        self.groups.iter_mut().flat_map(|(_, group)| group).for_each(|constraint| constraint.trace(visit));
    }

    fn bytes(&self) -> usize {
        self.groups.iter().map(|(_, group)| size_of_val(&group[..])).sum()
    }
}

impl Layer {
    pub fn new(forest: &SharedForest, space: SpaceId, at: &Position) -> Layer {
        forest.borrow_mut().layers.entry(at, || space);
        Layer {
            forest: forest.clone(),
            at: at.clone(),
            nodes: Vec::new(),
            entered: Vec::new(),
            guard: Guard::default(),
        }
    }

    pub fn pack(&self) -> Packed {
        let forest = self.forest.borrow();
        let globals = self.guard.mentioned().filter(|&node| forest[node].home != self.at);
        let of_variables =
            |group: Vec<Constraint<Node>>| group.into_iter().map(|it| it.map(|node| forest[node].var)).collect();
        let groups = self.guard.groups(forest.view(&self.at)).into_iter();
        Packed {
            seated: self.nodes.iter().copied().chain(globals).map(|node| forest[node].var).collect(),
            groups: groups.map(|(is_entailed, group)| (is_entailed, of_variables(group))).collect(),
        }
    }

    /// Keeps some nodes, and all that those of this space lead to.
    fn keep(&self, mut pending: Vec<Node>, visit: &mut dyn FnMut(&mut Value)) {
        let forest = &mut *self.forest.borrow_mut();
        while let Some(node) = pending.pop() {
            let tree = &mut forest[node];
            if !std::mem::replace(&mut tree.is_live, true) {
                visit(&mut tree.var);
            }
            if tree.home == self.at && !std::mem::replace(&mut tree.is_walked, true) {
                forest[node].at_home.symbols().for_each(|mut symbol| visit(&mut symbol));
                let told = self.guard.constraints_on(node).flat_map(|(_, constraint)| constraint.variables());
                pending.extend(forest[node].at_home.neighbours().chain(told).filter(|&other| !forest[other].is_walked));
            }
        }
    }
}

impl Drop for Layer {
    fn drop(&mut self) {
        let forest = &mut *self.forest.borrow_mut();
        self.entered.iter().for_each(|&node| _ = forest[node].below.remove(&self.at));
        forest.fell(&self.nodes);
        forest.layers.remove(&self.at);
    }
}

impl Solver for Layer {
    fn duplicate(&self) -> Box<dyn Solver> {
        Box::new(self.pack())
    }

    fn trace(&mut self, visit: &mut dyn FnMut(&mut Value)) {
        let forest = &mut *self.forest.borrow_mut();
        self.nodes.iter().for_each(|&node| visit(&mut forest[node].var));
    }

    /// All that it has to do with the spaces above.
    fn trace_roots(&mut self, _: bool, visit: &mut dyn FnMut(&mut Value)) {
        let (forest, mut roots) = (self.forest.borrow(), self.entered.clone());
        for vertex in self.entered.iter().filter_map(|&node| forest.view(&self.at).addition(node)) {
            vertex.symbols().for_each(|mut symbol| visit(&mut symbol));
            roots.extend(vertex.neighbours());
        }
        for global in self.guard.mentioned().filter(|&node| forest[node].home != self.at) {
            roots.extend(self.guard.constraints_on(global).flat_map(|(_, told)| told.variables()).chain([global]));
        }
        self.guard.constraints().filter_map(Constraint::symbol).for_each(|mut symbol| visit(&mut symbol));
        drop(forest);
        self.keep(roots, visit);
    }

    fn reach(&mut self, seat: u32, visit: &mut dyn FnMut(&mut Value)) {
        self.keep(vec![seat], visit);
    }

    fn sweep(&mut self, _: bool, _: &dyn Fn(Value) -> bool) {
        let forest = &mut *self.forest.borrow_mut();
        let dead: Vec<Node> = self.nodes.extract_if(.., |&mut node| !forest[node].is_live).collect();
        self.nodes.iter().for_each(|&node| (forest[node].is_live, forest[node].is_walked) = (false, false));
        self.guard.forget(&dead);
        forest.fell(&dead);
    }

    fn bytes(&self) -> usize {
        let forest = self.forest.borrow();
        let own = self.nodes.iter().map(|&node| size_of::<Tree>() + forest[node].at_home.bytes());
        let added = self.entered.iter().filter_map(|&node| forest.view(&self.at).addition(node));
        let vertices = own.chain(added.map(|vertex| size_of::<Vertex>() + 64 + vertex.bytes()));
        size_of::<Layer>() + vertices.sum::<usize>() + self.guard.bytes()
    }
}
