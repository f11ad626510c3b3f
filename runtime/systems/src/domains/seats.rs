//! A space's solver, with the variable in each of its seats.

use super::{Solver, Var, values};
use rustc_hash::FxHashMap;
use situ_runtime::system::{self, Extent, Seat, SystemId};
use situ_runtime::{Interrupt, Value};
use situ_solver::{Distributor, News};
use std::collections::VecDeque;

#[derive(Clone)]
pub(super) struct Seats {
    pub system: SystemId,
    pub solver: Solver,
    /// The unbound variable in each seat, or else `unit`.
    occupants: Vec<Value>,
    /// One for each of the space's choices that is a distribution, oldest first.
    pub distributors: VecDeque<Distributor>,
    /// Whether a variable from above has ever had a seat.
    pub has_globals: bool,
    /// While propagation is cut short, the variable that other tellers wait on. The store hears no news until it is done.
    pub backlog: Option<Value>,
    /// For each variable from above, where to start looking for a propagator on it.
    hints: FxHashMap<Var, usize>,
}

impl Seats {
    pub fn new(system: SystemId, interrupt: &Interrupt) -> Seats {
        let mut solver = Solver::new(&situ_solver::Interrupt(interrupt.flag()));
        solver.news = Some(News::default());
        Seats {
            system,
            solver,
            occupants: Vec::new(),
            distributors: VecDeque::new(),
            has_globals: false,
            backlog: None,
            hints: FxHashMap::default(),
        }
    }

    pub fn news(&mut self) -> &mut News {
        self.solver.news.get_or_insert_default()
    }

    pub fn seat(&self, x: Var) -> Seat {
        Seat { system: self.system, number: x.number() as u32 }
    }

    pub fn occupant(&self, x: Var) -> Option<Value> {
        self.occupants.get(x.number()).copied().filter(|occupant| occupant.is_var())
    }

    pub fn occupied(&self) -> impl Iterator<Item = (Var, Value)> {
        (0..).map(Var::numbered).zip(self.occupants.iter().copied()).filter(|(_, var)| var.is_var())
    }

    pub fn is_constrained(&mut self, x: Var) -> bool {
        self.solver.is_constrained(x, self.hints.entry(x).or_default())
    }

    pub fn occupy(&mut self, x: Var, var: Value) {
        self.occupants.resize(self.occupants.len().max(x.number() + 1), Value::UNIT);
        self.occupants[x.number()] = var;
        self.news().seated.grow_and_insert(x.number());
    }

    pub fn vacate(&mut self, x: Var) -> Value {
        self.news().seated.set(x.number(), false);
        std::mem::replace(&mut self.occupants[x.number()], Value::UNIT)
    }
}

impl system::Solver for Seats {
    fn duplicate(&self) -> Box<dyn system::Solver> {
        Box::new(self.clone())
    }

    fn trace(&mut self, visit: &mut dyn FnMut(&mut Value)) {
        self.occupants.iter_mut().chain(&mut self.backlog).filter(|occupant| occupant.is_var()).for_each(visit);
    }

    fn bytes(&self) -> usize {
        size_of::<Seats>() + size_of_val(&self.occupants[..]) + self.solver.state.bytes() + self.solver.share_of_model()
    }

    fn extent(&self, seat: u32) -> Extent {
        let x = Var::numbered(seat as usize);
        match self.solver.set_bounds(x) {
            Some(_) => Extent::of_kind(self.system),
            None => values::extent_of(&self.solver.values(x)),
        }
    }

    fn is_active(&self) -> bool {
        !self.solver.is_entailed()
    }

    fn can_branch(&self) -> bool {
        self.distributors.front().is_some_and(|distributor| distributor.choose(&self.solver).is_some())
    }

    fn end_distribution(&mut self) {
        self.distributors.pop_front();
    }
}
