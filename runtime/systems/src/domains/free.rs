//! Between a stable space, its *anchor*, and a [`Learner`] that searches in its solver.
//!
//! At first a candidate gives values to all variables that have constraints, whatever the script would distribute. That
//! finds solutions soonest, but the script may refuse one after another for reasons that the learner cannot see. So when
//! its patience is used up, or has been 0 from the start, it keeps to the variables that the script is about to assign.

use super::{Domains, Failed, Seats, Telling, Var, seat_seen_from};
use situ_runtime::search::Statistics;
use situ_runtime::system::Teller;
use situ_runtime::{Content, Machine, SpaceId, Value};
use situ_solver::{Effort, Learner, Surfaced};
use std::ops::Range;

/// Its encoding and its clauses each take at most one part in so many of the memory that is left.
const MEMORY_SHARE: usize = 6;
/// The calls that a pause counts for.
const FUEL: u64 = 20_000;

/// Why a free search has stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Proposal {
    /// It has a candidate of so many values.
    Candidate(usize),
    /// The anchor has no other solution.
    Exhausted,
    /// It has worked for a while.
    Paused,
    /// The rest is best left to the script's own choice.
    Resigned,
}

/// A search in progress.
#[derive(Clone)]
pub struct FreeSearch {
    learner: Learner,
    /// The integer variables that the anchor's distribution will assign.
    distributed: Vec<Var>,
    /// How many candidates in a row may lead to no solution, and how many more may now, unless it keeps to those variables.
    patience: u32,
    left: Option<u32>,
}

impl Content for FreeSearch {
    fn name(&self) -> &'static str {
        "Search"
    }

    fn bytes(&self) -> usize {
        self.learner.bytes()
    }

    fn is_mutable(&self) -> bool {
        true
    }
}

/// Whether a resolved value is a variable of a space's own solver.
pub fn is_seated_in(machine: &Machine, space: SpaceId, value: Value) -> bool {
    value.is_var() && seat_seen_from(machine, space, value).is_some()
}

impl FreeSearch {
    /// Starts from a stable space, if it has anything to search. Gives the sites of the constraints that it cannot explain.
    pub fn start(machine: &mut Machine, anchor: SpaceId, seed: u64, patience: u32) -> Option<(FreeSearch, Vec<u32>)> {
        let is_distributing = machine.distributor(anchor) == Some(machine.system_id::<Domains>());
        let Seats { solver, distributors, .. } = machine.solver(anchor)?;
        let strategy = distributors.front().filter(|_| is_distributing).and_then(|it| it.brancher.standard());
        let distributor = strategy.and(distributors.front());
        let mut distributed: Vec<Var> = distributor.iter().flat_map(|it| it.vars.iter().copied()).collect();
        distributed.retain(|&x| !solver.is_assigned(x) && solver.set_bounds(x).is_none());
        if distributed.is_empty() && (patience == 0 || solver.is_entailed()) {
            return None;
        }
        machine.solver_mut::<Seats>(anchor)?.solver.pin();
        let room = machine.max_memory().saturating_sub(machine.memory_used()) / MEMORY_SHARE;
        let mut learner = Learner::new(seed, room);
        if let Some(strategy) = strategy {
            learner.advise(&machine.solver::<Seats>(anchor)?.solver, &distributed, strategy);
        }
        let mut search = FreeSearch { learner, distributed, patience, left: Some(patience) };
        let (sites, seats) = (search.absorb(machine, anchor), machine.solver::<Seats>(anchor)?);
        let is_watched = |x: Var| seats.occupant(x).is_some_and(|var| !machine.is_unwatched(var));
        if !search.learner.cover_all(is_watched) {
            search.left = Some(0);
        }
        Some((search, sites))
    }

    /// The solver of the anchor or of a clone. Compiled code could pass any other space.
    fn seats<'a>(&self, machine: &'a mut Machine, space: SpaceId) -> Option<&'a mut Seats> {
        machine.solver_mut::<Seats>(space).filter(|seats| self.learner.fits(&seats.solver))
    }

    fn absorb(&mut self, machine: &mut Machine, anchor: SpaceId) -> Vec<u32> {
        let Some(seats) = self.seats(machine, anchor) else { return Vec::new() };
        self.learner.absorb(&seats.solver, seats.objective.take()).iter().map(|origin| origin.site).collect()
    }

    /// Takes in the bound that the anchor has been given. `solved` is a clone of it with the solution that has led to that.
    pub fn tighten(&mut self, machine: &mut Machine, anchor: SpaceId, solved: SpaceId) -> Vec<u32> {
        self.learner.follow(self.seats(machine, solved).map(|seats| &seats.solver));
        self.left = self.left.map(|_| self.patience);
        self.absorb(machine, anchor)
    }

    /// Searches on. A candidate must be [excluded](FreeSearch::exclude) before the next.
    pub fn next(&mut self, machine: &mut Machine, anchor: SpaceId, statistics: &mut Statistics) -> Proposal {
        if self.left.take_if(|left| *left == 0).is_some() {
            match self.seats(machine, anchor) {
                Some(seats) if !self.distributed.is_empty() => self.learner.walk(&seats.solver, &self.distributed),
                _ => return Proposal::Resigned,
            }
        }
        let mut effort = Effort::default();
        let surfaced = self.learner.next(&mut effort);
        statistics.nodes += effort.nodes;
        statistics.failures += effort.failures;
        statistics.depth = statistics.depth.max(effort.depth);
        machine.count_work(if surfaced == Surfaced::Paused { FUEL } else { effort.nodes });
        match surfaced {
            Surfaced::Node => Proposal::Candidate(self.learner.candidate().len()),
            Surfaced::Exhausted => Proposal::Exhausted,
            Surfaced::Paused => Proposal::Paused,
        }
    }

    /// Tells some of the candidate's values in a stable clone of the anchor.
    pub fn tell(&self, machine: &mut Machine, clone: SpaceId, places: Range<usize>) {
        let told = machine.tell_with(clone, Teller::Store, |machine| {
            let mut values = self.learner.candidate().take(places.end).skip(places.start);
            let seats = self.seats(machine, clone).ok_or(Failed);
            match seats.and_then(|seats| values.try_for_each(|(x, value)| seats.solver.assign(x, value))) {
                Ok(()) => Telling::new(machine, clone, Teller::Store).propagate(),
                Err(Failed) => Err(machine.plain_failure()),
            }
        });
        if told.is_err() {
            machine.fail_space(clone);
        }
    }

    /// All that agrees with the candidate in so many of its first values has been explored.
    pub fn exclude(&mut self, count: usize) {
        self.left = self.left.map(|left| left.saturating_sub(1));
        self.learner.exclude(count);
    }

    /// If the bounds are on one variable: its value in the best solution, and the best that it could still be.
    pub fn standing(&self) -> Option<(i64, i64)> {
        self.learner.standing()
    }
}
