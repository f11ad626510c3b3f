//! Distribution as a choice of a space. It offers two alternatives again and again, until its brancher is done.

use super::{Brancher, Failed, Narrowed, Seats, Telling, Var};
use situ_runtime::search::{self, Statistics, Surfaced};
use situ_runtime::system::Teller;
use situ_runtime::{Machine, Outcome, SpaceId, Value};
use situ_solver::{Distributor, Effort};
use std::rc::Rc;

/// Starts to distribute values that have domains. Returns a future that becomes 1 when that is done, or 0 if it must be
/// started again, because the space has been merged.
pub fn distribute(machine: &mut Machine, brancher: Rc<dyn Brancher>, values: &[Value]) -> Outcome<Value> {
    let (space, mut vars) = (machine.current_space(), Narrowed::<Rc<[Var]>>::Err(Failed));
    machine.tell_with(space, Teller::Thread, |machine| {
        let mut telling = Telling::new(machine, space, Teller::Thread);
        telling.await_turn()?;
        vars = values.iter().map(|&value| telling.operand(value)).collect();
        telling.propagate()
    })?;
    let distributor = Distributor { brancher, vars: vars.map_err(|Failed| machine.plain_failure())? };
    let mut telling = Telling::new(machine, space, Teller::Thread);
    let seats = telling.seats();
    if space == SpaceId::ROOT {
        let is_done = distributor.choose(&seats.solver).is_none();
        return Ok(if is_done { Value::small(1) } else { machine.future_in(space) });
    }
    seats.distributors.push_back(distributor);
    let system = seats.system;
    Ok(machine.offer_distribution(system))
}

/// Takes an alternative of a space's oldest distribution.
pub(super) fn branch(machine: &mut Machine, space: SpaceId, alternative: u32) -> Outcome<()> {
    let mut telling = Telling::new(machine, space, Teller::Store);
    let seats = telling.seats();
    let branching = seats.distributors.front().and_then(|distributor| distributor.choose(&seats.solver));
    match branching.map_or(Ok(()), |branching| branching.commit(&mut seats.solver, alternative)) {
        Ok(()) => telling.propagate(),
        Err(Failed) => Err(machine.plain_failure()),
    }
}

/// A dive from a stable space, unless somebody would notice that its variables are narrowed.
pub(super) fn dive(machine: &Machine, space: SpaceId) -> Option<Box<dyn search::Dive>> {
    let seats = machine.solver::<Seats>(space)?;
    let is_alone = !seats.has_globals && seats.occupied().all(|(_, var)| machine.is_unwatched(var));
    let distributor = seats.distributors.front().filter(|_| is_alone)?;
    Some(Box::new(Dive(situ_solver::Dive::new(seats.solver.detached(), distributor.clone()))))
}

#[derive(Clone)]
struct Dive(situ_solver::Dive);

impl search::Dive for Dive {
    fn next(&mut self, wants_any: bool, base: usize, statistics: &mut Statistics) -> Surfaced {
        let mut effort = Effort::default();
        let surfaced = self.0.next(wants_any, &mut effort);
        statistics.nodes += effort.nodes;
        statistics.failures += effort.failures;
        statistics.depth = statistics.depth.max(base + effort.depth);
        match surfaced {
            situ_solver::Surfaced::Node => Surfaced::Node,
            situ_solver::Surfaced::Exhausted => Surfaced::Exhausted,
            situ_solver::Surfaced::Paused => Surfaced::Paused,
        }
    }

    fn attach(&self, machine: &mut Machine, clone: SpaceId) -> Outcome<()> {
        let mut telling = Telling::new(machine, clone, Teller::Store);
        let seats = telling.seats();
        seats.solver.state.clone_from(self.0.state());
        seats.news().changed = seats.occupied().map(|(x, _)| x).filter(|&x| seats.solver.is_assigned(x)).collect();
        telling.propagate()
    }

    fn path(&self) -> Vec<u32> {
        self.0.path().collect()
    }

    fn depth(&self) -> usize {
        self.0.path().len()
    }

    fn donate(&mut self) -> Option<Vec<u32>> {
        self.0.donate()
    }

    fn bytes(&self) -> usize {
        self.0.bytes()
    }

    fn duplicate(&self) -> Box<dyn search::Dive> {
        Box::new(self.clone())
    }
}

/// Twice the binary logarithm of the number of assignments that a space's domains allow, roughly.
pub fn search_size(machine: &Machine, space: SpaceId) -> u64 {
    let Some(seats @ Seats { solver, .. }) = machine.solver::<Seats>(space) else { return 0 };
    let bits = |x: Var| {
        solver.set_bounds(x).map_or(solver.size(x).pow(2).ilog2(), |bounds| 2 * bounds.unknown().size() as u32)
    };
    seats.occupied().map(|(x, _)| u64::from(bits(x))).sum()
}
