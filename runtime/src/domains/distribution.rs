//! Distribution as a choice of a space. It offers two alternatives again and again, until its brancher is done.

use super::{Brancher, Distributor, Narrowed, Solver, State, Var};
use crate::space::SpaceId;
use crate::store::Teller;
use crate::{Machine, Outcome, Value};
use std::rc::Rc;

impl Machine {
    /// Starts to distribute values that have domains. Returns a future that becomes 1 when that is done, or 0 if it must
    /// be started again, because the space has been merged.
    pub fn distribute(&mut self, brancher: Rc<dyn Brancher>, values: &[Value]) -> Outcome<Value> {
        let space = self.space;
        let vars: Narrowed<Rc<[Var]>> = values.iter().map(|&value| self.operand(space, value)).collect();
        let distributor = Distributor { brancher, vars: vars.map_err(|_| self.plain_failure())? };
        if space == SpaceId::ROOT {
            let is_done = distributor.choose(self.solver(space)).is_none();
            return Ok(if is_done { Value::small(1) } else { self.future_in(space) });
        }
        self.seats(space).distributors.push_back(distributor);
        Ok(self.offer_distribution())
    }

    /// Whether the oldest distribution of a space has a choice to make.
    pub(crate) fn can_branch(&self, space: SpaceId) -> bool {
        let seats = self.spaces[space].solvers.domains.as_ref();
        seats.and_then(|seats| seats.distributors.front()?.choose(&seats.solver)).is_some()
    }

    /// Takes an alternative of that choice.
    pub(crate) fn branch_on_domain(&mut self, space: SpaceId, alternative: u32) {
        let seats = self.seats(space);
        let branching = seats.distributors.front().and_then(|distributor| distributor.choose(&seats.solver));
        let narrowed = branching.map_or(Ok(()), |branching| branching.commit(self.solver(space), alternative));
        self.propagate_or_fail(space, narrowed);
    }

    fn propagate_or_fail(&mut self, space: SpaceId, narrowed: Narrowed) {
        let outcome = narrowed.map_err(|_| self.plain_failure()).and_then(|()| self.propagate(space, Teller::Store));
        if self.conclude(space, outcome, Teller::Store).is_err() {
            self.fail_space(space);
        }
    }

    /// A copy of a stable space's solver, with its distributor, if nothing else can happen until that is done.
    pub(crate) fn detach_solver(&self, space: SpaceId) -> Option<(Solver, Distributor)> {
        let seats = self.spaces[space].solvers.domains.as_ref()?;
        let is_alone = self.is_distributing(space)
            && !(seats.has_globals || self.is_tracing())
            && seats.occupants.iter().all(|&var| !var.is_var() || self.is_unwatched(var));
        seats
            .distributors
            .front()
            .filter(|_| is_alone)
            .map(|distributor| (seats.solver.detached(), distributor.clone()))
    }

    /// Gives a clone of that space a state that the copy has reached.
    pub(crate) fn attach_state(&mut self, space: SpaceId, state: &State) {
        let seats = self.seats(space);
        seats.solver.state.clone_from(state);
        let assigned = (0..seats.occupants.len()).map(Var::numbered).filter(|&x| seats.solver.is_assigned(x)).collect();
        seats.news().changed = assigned;
        self.propagate_or_fail(space, Ok(()));
    }

    /// Twice the binary logarithm of the number of assignments that a space's domains allow, roughly.
    pub fn search_size(&self, space: SpaceId) -> u64 {
        let Some(seats) = &self.spaces[space].solvers.domains else { return 0 };
        let open = (0..).map(Var::numbered).zip(&seats.occupants).filter(|(_, var)| var.is_var());
        let bits = |x: Var| {
            seats
                .solver
                .set_bounds(x)
                .map_or(seats.solver.size(x).pow(2).ilog2(), |bounds| 2 * bounds.unknown().size() as u32)
        };
        open.map(|(x, _)| u64::from(bits(x))).sum()
    }
}
