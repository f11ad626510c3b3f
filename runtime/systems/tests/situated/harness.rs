//! Builds a random tree of spaces, tells, clones and merges at random nodes, and after each step compares the verdict of
//! every node with what a model makes of the constraints on its path.

use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};
use situ_runtime::{Handle, Kind, Machine, Outcome, SpaceId, Status, Value};
use std::collections::HashMap;
use std::fmt::Debug;

/// The variables that each space starts with.
const LOCALS: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Disentailed,
    Entailed,
    Undetermined,
    /// Consistent, and the system may or may not see that it is entailed.
    AtBestEntailed,
}

/// A constraint on variables that are numbered.
pub trait Constraint: Clone + Debug {
    fn rename(&mut self, rename: &mut dyn FnMut(usize) -> usize);
    fn tell(&self, machine: &mut Machine, variable: &dyn Fn(&Machine, usize) -> Value) -> Outcome<()>;
    /// The model's verdict on `own`, in which the variables `locals` are existential, given a consistent `context`.
    fn judge(context: &[Self], own: &[Self], locals: &[usize]) -> Verdict;
    /// Checks what else can be seen from a space, which has been `told` this and is consistent.
    fn observe(_: &mut Machine, _told: &[Self], _variable: &dyn Fn(&Machine, usize) -> Value) {}
}

#[derive(Clone, Debug)]
enum Step<C> {
    Grow(usize),
    Tell(usize, C),
    Clone(usize),
    Merge(usize, usize),
    Collect,
}

#[derive(Clone)]
struct Node<C> {
    parent: usize,
    locals: Vec<usize>,
    told: Vec<C>,
    is_active: bool,
}

struct World<C> {
    machine: Machine,
    nodes: Vec<Node<C>>,
    spaces: Vec<Handle>,
    variables: Vec<Handle>,
}

impl<C: Constraint> World<C> {
    fn space(&self, node: usize) -> SpaceId {
        self.machine.held(&self.spaces[node]).as_space().unwrap()
    }

    /// From a node up to the root.
    fn path(&self, node: usize) -> Vec<usize> {
        std::iter::successors(Some(node), |&node| (node != 0).then(|| self.nodes[node].parent)).collect()
    }

    fn active(&self) -> Vec<usize> {
        (0..self.nodes.len()).filter(|&node| self.nodes[node].is_active).collect()
    }

    fn below(&self, top: usize) -> Vec<usize> {
        self.active().into_iter().filter(|&node| self.path(node).contains(&top)).collect()
    }

    fn children(&self, parent: usize) -> Vec<usize> {
        self.active().into_iter().filter(|&node| node != 0 && self.nodes[node].parent == parent).collect()
    }

    fn add(&mut self, parent: usize, space: SpaceId, variables: Vec<Value>) -> usize {
        let first = self.variables.len();
        self.variables.extend(variables.into_iter().map(|variable| self.machine.hold(variable)));
        self.nodes.push(Node {
            parent,
            locals: (first..self.variables.len()).collect(),
            told: vec![],
            is_active: true,
        });
        self.spaces.push(self.machine.hold(space.into()));
        self.nodes.len() - 1
    }

    fn grow(&mut self, parent: usize) {
        let space = if self.nodes.is_empty() {
            SpaceId::ROOT
        } else {
            self.machine.within(self.space(parent), Machine::new_space)
        };
        if space != SpaceId::ROOT {
            self.machine.within(space, |machine| {
                let cell = machine.entity(Kind::Cell, &[Value::NIL]);
                machine.unify(machine.root_variable(space), cell).unwrap();
            });
        }
        let variables = (0..LOCALS).map(|_| self.machine.fresh_in(space)).collect();
        self.add(parent, space, variables);
    }

    /// A failed tell leaves the top level with part of it, so there the model is asked first.
    fn would_fail_root(&self, node: usize, more: &[C]) -> bool {
        node == 0 && C::judge(&self.nodes[0].told, more, &[]) == Verdict::Disentailed
    }

    fn tell(&mut self, node: usize, mut constraint: C) {
        let visible: Vec<usize> =
            self.path(node).into_iter().flat_map(|node| self.nodes[node].locals.clone()).collect();
        constraint.rename(&mut |pick| visible[pick % visible.len()]);
        if self.would_fail_root(node, std::slice::from_ref(&constraint)) {
            return;
        }
        let (space, variables) = (self.space(node), &self.variables);
        if self
            .machine
            .within(space, |machine| constraint.tell(machine, &|machine, id| machine.held(&variables[id])))
            .is_err()
        {
            assert_ne!(node, 0, "the top level refuses {constraint:?}");
            self.machine.fail_space(space);
        }
        self.nodes[node].told.push(constraint);
    }

    fn cell_of(&self, space: SpaceId) -> Value {
        self.machine.resolve(self.machine.root_variable(space))
    }

    /// Each root variable is a cell, through which the clone's variables and children are found.
    fn clone_node(&mut self, top: usize) {
        if top == 0 || self.machine.status(self.space(top)).is_none() {
            return;
        }
        for node in self.below(top) {
            let variables = self.nodes[node].locals.iter().map(|&id| self.machine.held(&self.variables[id]));
            let parts: Vec<Value> =
                variables.chain(self.children(node).into_iter().map(|child| self.space(child).into())).collect();
            let parts = self.machine.tuple(Value::HASH, &parts);
            self.machine.set_slot(self.cell_of(self.space(node)), 0, parts);
        }
        let (parent, original) = (self.nodes[top].parent, self.space(top));
        let copy = self.machine.within(self.space(parent), |machine| machine.clone_space(original)).unwrap();
        self.mirror(top, parent, copy, &mut HashMap::new());
    }

    fn mirror(&mut self, original: usize, parent: usize, space: SpaceId, renaming: &mut HashMap<usize, usize>) {
        let (Node { locals, mut told, .. }, children) = (self.nodes[original].clone(), self.children(original));
        let mut parts = self.machine.fields(self.machine.slot(self.cell_of(space), 0)).to_vec();
        let spaces = parts.split_off(locals.len());
        let node = self.add(parent, space, parts);
        renaming.extend(locals.into_iter().zip(self.nodes[node].locals.clone()));
        told.iter_mut().for_each(|constraint| constraint.rename(&mut |id| *renaming.get(&id).unwrap_or(&id)));
        self.nodes[node].told = told;
        for (child, space) in children.into_iter().zip(spaces) {
            self.mirror(child, node, space.as_space().unwrap(), renaming);
        }
    }

    fn merge(&mut self, node: usize, pick: usize) {
        let inside = self.below(node);
        let owners: Vec<usize> =
            self.below(self.nodes[node].parent).into_iter().filter(|other| !inside.contains(other)).collect();
        let Some(&owner) = owners.get(pick % owners.len().max(1)) else { return };
        if self.would_fail_root(owner, &self.nodes[node].told) {
            return;
        }
        let (space, target) = (self.space(node), self.space(owner));
        if self.machine.within(target, |machine| machine.merge(space)).is_err() {
            self.machine.fail_space(target);
        }
        self.children(node).into_iter().for_each(|child| self.nodes[child].parent = owner);
        let Node { locals, told, .. } = self.nodes[node].clone();
        self.nodes[node].is_active = false;
        self.nodes[owner].locals.extend(locals);
        self.nodes[owner].told.extend(told);
    }

    fn verdict(&self, node: usize) -> Verdict {
        let context: Vec<C> =
            self.path(node)[1..].iter().rev().flat_map(|&above| self.nodes[above].told.clone()).collect();
        C::judge(&context, &self.nodes[node].told, &self.nodes[node].locals)
    }

    fn compare(&mut self, seen: &mut Vec<Verdict>) {
        let mut nodes = self.active().split_off(1);
        nodes.sort_by_key(|&node| self.path(node).len());
        for &node in &nodes {
            let expected =
                if self.nodes[self.nodes[node].parent].is_active { self.verdict(node) } else { Verdict::Disentailed };
            let actual = match self.machine.status(self.space(node)) {
                Some(Status::Failed) => Verdict::Disentailed,
                _ if self.machine.is_entailed(self.space(node)) => Verdict::Entailed,
                _ => Verdict::Undetermined,
            };
            let is_allowed = expected == Verdict::AtBestEntailed && actual != Verdict::Disentailed;
            let path = || {
                self.path(node)
                    .into_iter()
                    .map(|node| (node, &self.nodes[node].locals, &self.nodes[node].told))
                    .collect::<Vec<_>>()
            };
            assert!(actual == expected || is_allowed, "{actual:?}, but should be {expected:?}: {:?}", path());
            self.nodes[node].is_active = actual != Verdict::Disentailed;
            seen.extend((!self.nodes[node].told.is_empty()).then_some(actual));
        }
        for node in self.active() {
            let told: Vec<C> = self.path(node).iter().rev().flat_map(|&above| self.nodes[above].told.clone()).collect();
            let (space, variables) = (self.space(node), &self.variables);
            self.machine
                .within(space, |machine| C::observe(machine, &told, &|machine, id| machine.held(&variables[id])));
        }
        for node in self.active().split_off(1) {
            let spaces = Vec::from_iter(self.below(node).into_iter().map(|node| self.space(node)));
            let (own, all) =
                (self.machine.is_entailed(self.space(node)), spaces.into_iter().all(|it| self.machine.is_entailed(it)));
            let is_stable = self.machine.status(self.space(node)).is_some();
            assert!(if is_stable { own } else { !all }, "the stability of node {node} is wrong");
        }
    }
}

pub fn check<C: Constraint>(cases: u32, length: usize, constraint: impl Strategy<Value = C>) {
    let pick = || 0..1000usize;
    let step = prop_oneof![
        3 => pick().prop_map(Step::Grow),
        14 => (pick(), constraint).prop_map(|(node, constraint)| Step::Tell(node, constraint)),
        2 => pick().prop_map(Step::Clone),
        1 => (pick(), pick()).prop_map(|(node, owner)| Step::Merge(node, owner)),
        1 => Just(Step::Collect),
    ];
    let cases = std::env::var("PROPTEST_CASES").ok().and_then(|cases| cases.parse().ok()).unwrap_or(cases);
    let config = ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(std::env::var("SITU_SEED").map_or(1997, |seed| seed.parse().unwrap())),
        failure_persistence: None,
        max_shrink_iters: 200,
        ..Default::default()
    };
    let seen = std::cell::RefCell::new(Vec::new());
    let outcome = TestRunner::new(config).run(&prop::collection::vec(step, 0..length), |steps| {
        let machine = Machine::new(Default::default(), |_, _| Value::UNIT);
        let mut world = World { machine, nodes: vec![], spaces: vec![], variables: vec![] };
        [0, 0, 1].into_iter().for_each(|parent| world.grow(parent));
        for step in steps {
            let active = world.active();
            let at = |pick: usize| active[pick % active.len()];
            match step {
                Step::Grow(parent) => world.grow(at(parent)),
                Step::Tell(node, constraint) => world.tell(at(node), constraint),
                Step::Clone(node) => world.clone_node(at(node)),
                Step::Merge(node, owner) => world.merge(at(node), owner),
                Step::Collect => world.machine.request_collection(),
            }
            world.machine.run(1000);
            world.compare(&mut seen.borrow_mut());
        }
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure:?}"));
    for verdict in [Verdict::Disentailed, Verdict::Entailed, Verdict::Undetermined] {
        assert!(
            seen.borrow().iter().filter(|&&other| other == verdict).count() > cases as usize / 10,
            "few nodes were {verdict:?}"
        );
    }
}
