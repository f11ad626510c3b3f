//! Search that hands out one solution at a time. But for [free search](super::free), it is made of the
//! public operations on spaces and nothing else.

use super::free::Free;
use super::{Error, ErrorKind, Machine, Result, Space, Status, Value};
use serde::de::DeserializeOwned;
use std::collections::BTreeMap;

/// The order in which a search tree is explored.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Strategy {
    /// First alternatives first.
    DepthFirst,
    /// Shallow nodes first. This finds every solution of an infinite tree.
    BreadthFirst,
    /// The paths that take the fewest alternatives other than the first, first.
    LimitedDiscrepancy,
    /// Depth first, and each solution is better than the last. `{Order Old New}` must constrain `New` to be so.
    BranchAndBound(Value),
    /// At most one solution, by an engine that chooses its own order and learns from failures, as `Search.free.one`.
    FreeOne,
    /// Each solution once, in any order, by that engine.
    FreeAll,
    /// Better and better solutions by that engine, with an order as for branch and bound.
    FreeBest(Value),
}

/// An alternative that has yet to be explored.
struct Branch {
    space: Space,
    alternative: u32,
    alternatives: u32,
    depth: i64,
    discrepancies: i64,
    /// How many solutions its space has been held to beating.
    bounds: usize,
}

/// A search in progress.
///
/// ```
/// use situ::{Machine, Search, Strategy};
///
/// let mut oz = Machine::new();
/// let script = oz.eval("fun {$} choice 1 [] 2 end end")?;
/// let mut search = Search::new(oz.store().script_space(&script)?, Strategy::DepthFirst);
/// let first = search.next(&mut oz)?.expect("there are two solutions");
/// let root = oz.merge(&first)?;
/// assert_eq!(oz.read::<i32>(&root)?, 1);
/// # Ok::<(), situ::Error>(())
/// ```
pub struct Search {
    strategy: Strategy,
    /// The node that is being explored, as the branch that has led to it.
    node: Option<Branch>,
    /// The first is next.
    open: BTreeMap<(i64, i64), Branch>,
    branchings: i64,
    best: Option<Value>,
    solutions: usize,
    /// If there is one, it has the space.
    free: Option<Free>,
}

impl Search {
    /// Starts at a space, which the search uses up.
    pub fn new(space: Space, strategy: Strategy) -> Search {
        let free = Free::new(&space, &strategy);
        let node = Some(Branch { space, alternative: 1, alternatives: 1, depth: 0, discrepancies: 0, bounds: 0 });
        Search { strategy, node, open: BTreeMap::new(), branchings: 0, best: None, solutions: 0, free }
    }

    /// The next space that has succeeded. After an error from a limit or an interruption, the search can go on.
    pub fn next(&mut self, machine: &mut Machine) -> Result<Option<Space>> {
        if let Some(free) = &mut self.free {
            return free.next(machine);
        }
        loop {
            let Some(status) = self.node.as_ref().map(|node| machine.ask(&node.space)).transpose()? else {
                let Some(((_, age), branch)) = self.open.pop_first() else { return Ok(None) };
                self.descend(machine, branch, age)?;
                continue;
            };
            match (status, self.node.take()) {
                (Status::Alternatives(alternatives), Some(node)) => {
                    self.branchings += 1;
                    let age = if matches!(self.strategy, Strategy::BreadthFirst) {
                        self.branchings
                    } else {
                        -self.branchings
                    };
                    self.postpone(Branch { alternative: 1, alternatives, depth: node.depth + 1, ..node }, age);
                }
                (Status::Entailed | Status::Stuck, Some(Branch { space, .. })) => {
                    if let Strategy::BranchAndBound(_) = self.strategy {
                        let copy = machine.clone_space(&space)?;
                        (self.best, self.solutions) = (Some(machine.merge(&copy)?), self.solutions + 1);
                    }
                    return Ok(Some(space));
                }
                (Status::Suspended, node) => {
                    self.node = node;
                    return Err(Error::new(ErrorKind::Blocked, "the search depends on a variable from outside it"));
                }
                _ => {}
            }
        }
    }

    fn postpone(&mut self, branch: Branch, age: i64) {
        let cost = match self.strategy {
            Strategy::BreadthFirst => branch.depth,
            Strategy::LimitedDiscrepancy => branch.discrepancies,
            _ => 0,
        };
        self.open.insert((cost, age), branch);
    }

    fn descend(&mut self, machine: &mut Machine, mut branch: Branch, age: i64) -> Result<()> {
        if branch.alternative < branch.alternatives {
            let (space, discrepancies) =
                (machine.clone_space(&branch.space)?, branch.discrepancies + i64::from(branch.alternative == 1));
            self.postpone(Branch { space, alternative: branch.alternative + 1, discrepancies, ..branch }, age);
        }
        machine.commit(&branch.space, branch.alternative)?;
        if let (Strategy::BranchAndBound(order), Some(best), true) =
            (&self.strategy, &self.best, branch.bounds < self.solutions)
        {
            let mut store = machine.inside(&branch.space)?;
            store.root().and_then(|root| store.spawn(order, (best, root))).map(drop).or_else(|error| {
                match error.kind() {
                    ErrorKind::Failure => Ok(()),
                    _ => Err(error),
                }
            })?;
            branch.bounds = self.solutions;
        }
        self.node = Some(branch);
        Ok(())
    }
}

impl Machine {
    /// The root variable in each solution of a space, converted. They are found as they are taken, up to the first error.
    pub fn solutions<T: DeserializeOwned>(
        &mut self,
        space: Space,
        strategy: Strategy,
    ) -> impl Iterator<Item = Result<T>> {
        let mut search = Some(Search::new(space, strategy));
        std::iter::from_fn(move || {
            let solution = search.as_mut()?.next(self).transpose()?.and_then(|solved| {
                let mut store = self.inside(&solved)?;
                store.root().and_then(|root| store.read(&root))
            });
            search.take_if(|_| solution.is_err());
            Some(solution)
        })
    }
}
