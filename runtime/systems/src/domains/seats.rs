//! A space's solver, with the variable in each of its seats.

use super::{Domain, Narrowed, Solver, Var, values};
use rustc_hash::FxHashMap;
use situ_runtime::footprint::{block, vector};
use situ_runtime::system::{self, Extent, Seat, SystemId};
use situ_runtime::{Interrupt, Value};
use situ_solver::{Distributor, News, Objective, Reached};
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
    /// In a solver that is pinned for a free search: what the latest tell has narrowed.
    pub objective: Option<Objective>,
    /// For each variable from above, where to start looking for a propagator on it.
    hints: FxHashMap<Var, usize>,
    /// What a collection has found in use so far.
    reached: Reached,
    /// Once seats are used again, their numbers no longer give their order. This has the order of those made since.
    ages: Option<(FxHashMap<Var, u64>, u64)>,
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
            objective: None,
            hints: FxHashMap::default(),
            reached: Reached::default(),
            ages: None,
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

    /// A vacant seat for a variable of the kind of a domain.
    pub fn add(&mut self, like: &Domain) -> Var {
        let x = self.solver.variable_like(like);
        if let Some((ages, made)) = &mut self.ages {
            *made += 1;
            ages.insert(x, *made);
        }
        x
    }

    /// Puts seats in the order in which they were made, each once.
    pub fn sort(&self, seats: &mut Vec<Var>) {
        match &self.ages {
            None => seats.sort_unstable(),
            Some((ages, _)) => seats.sort_unstable_by_key(|x| (ages.get(x).copied(), *x)),
        }
        seats.dedup();
    }

    /// Whether work is under way that holds seats by their numbers alone.
    fn is_busy(&self) -> bool {
        self.backlog.is_some() || !self.distributors.is_empty()
    }

    /// Tells the solver something of some variables, and notes what a free search would take for its objective.
    pub fn tell(&mut self, vars: &[Var], tell: impl FnOnce(&mut Solver) -> Narrowed) -> Narrowed {
        if !self.solver.is_pinned() {
            return tell(&mut self.solver);
        }
        let is_open = |&x: &Var| !self.solver.is_assigned(x) && self.solver.set_bounds(x).is_none();
        let mut open = vars.iter().copied().filter(is_open);
        let first = open.next().map(|x| (x, self.solver.max(x), open.all(|y| y == x)));
        tell(&mut self.solver)?;
        self.objective = first.map(|(x, max, is_alone)| match is_alone {
            true if self.solver.max(x) < max => Objective::Minimise(x),
            true => Objective::Maximise(x),
            false => Objective::Several,
        });
        Ok(())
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

    /// Below the top level, a constraint counts against entailment even if nobody can reach its variables.
    fn trace_roots(&mut self, is_top_level: bool, visit: &mut dyn FnMut(&mut Value)) {
        if self.is_busy() {
            self.trace(visit);
        } else if !is_top_level {
            let constrained = self.solver.open_constraints().flat_map(|origin| &origin.vars);
            constrained.filter_map(|&x| self.occupant(x)).for_each(|mut var| visit(&mut var));
        }
    }

    fn reach(&mut self, seat: u32, visit: &mut dyn FnMut(&mut Value)) {
        if !self.is_busy() {
            let visit = |x: Var| self.occupants.get_mut(x.number()).into_iter().for_each(&mut *visit);
            self.solver.reach(Var::numbered(seat as usize), &mut self.reached, visit);
        }
    }

    fn sweep(&mut self, is_top_level: bool, is_live: &dyn Fn(Value) -> bool) {
        if self.is_busy() {
            return;
        }
        let (kept, lost): (Vec<(Var, Value)>, _) = self.occupied().partition(|&(_, var)| is_live(var));
        lost.into_iter().for_each(|(x, _)| _ = self.vacate(x));
        let reached = std::mem::take(&mut self.reached);
        if is_top_level {
            self.solver.abandon_unreached(&reached);
        }
        if self.solver.compact(kept.iter().map(|&(x, _)| x)) {
            self.occupants.truncate(kept.last().map_or(0, |(x, _)| x.number() + 1));
            let occupants = &self.occupants;
            let is_occupied = |x: &Var| occupants.get(x.number()).is_some_and(|var| var.is_var());
            self.hints.retain(|x, _| is_occupied(x));
            self.ages.get_or_insert_default().0.retain(|x, _| is_occupied(x));
        }
    }

    fn bytes(&self) -> usize {
        let tables = block(20 * self.hints.capacity()) + self.ages.as_ref().map_or(0, |(ages, _)| 20 * ages.capacity());
        block(size_of::<Seats>()) + vector(&self.occupants) + tables + self.solver.bytes()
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
