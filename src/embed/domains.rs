//! A host's own propagators and branchers, on finite domain variables.

use super::functions::panic_message;
use super::store::Fault;
use super::{Core, Error, Result, Store, Value, Word, to_oz};
use situ_systems::domains::{self as fd, lacks_domain, wait_for_domain};
use situ_systems::domains::{Brancher, Branching, Constraint, Domain, Failed, Filter, Narrowed, Solver, Split, Var};
use std::cell::Cell;
use std::ops::RangeInclusive;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

/// A domain would be left empty, so the space fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Wipeout;

/// The first of two alternatives, for the variable at an index. The second is its negation.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Branch {
    Equal(usize, i64),
    AtMost(usize, i64),
    Above(usize, i64),
}

/// The domains of some variables, by their indexes.
#[derive(Clone, Copy)]
pub struct Domains<'a> {
    solver: &'a Solver,
    vars: &'a [Var],
}

impl Domains<'_> {
    /// The indexes of the variables that have more than one value left.
    pub fn open(self) -> impl Iterator<Item = usize> {
        (0..self.vars.len()).filter(move |&index| self.value(index).is_none())
    }

    /// The least value.
    pub fn min(self, index: usize) -> i64 {
        self.solver.min(self.vars[index])
    }

    /// The greatest value.
    pub fn max(self, index: usize) -> i64 {
        self.solver.max(self.vars[index])
    }

    /// The number of values.
    pub fn size(self, index: usize) -> i64 {
        self.solver.size(self.vars[index])
    }

    /// The value, once there is only one.
    pub fn value(self, index: usize) -> Option<i64> {
        self.solver.value(self.vars[index])
    }

    /// Whether a value is left.
    pub fn contains(self, index: usize, value: i64) -> bool {
        self.solver.contains(self.vars[index], value)
    }

    /// The values that are left, in order.
    pub fn ranges(self, index: usize) -> Vec<RangeInclusive<i64>> {
        self.solver.values(self.vars[index]).ranges().iter().map(|&(low, high)| low.into()..=high.into()).collect()
    }
}

/// What a propagator may do to its variables.
pub struct Propagation<'a> {
    solver: &'a mut Solver,
    vars: &'a [Var],
}

impl Propagation<'_> {
    /// The domains as they are now.
    pub fn domains(&self) -> Domains<'_> {
        Domains { solver: self.solver, vars: self.vars }
    }

    /// Removes the values outside a range.
    pub fn keep(&mut self, index: usize, range: RangeInclusive<i64>) -> Result<(), Wipeout> {
        self.solver.between(self.vars[index], *range.start(), *range.end()).map_err(|Failed| Wipeout)
    }

    /// Removes one value.
    pub fn remove(&mut self, index: usize, value: i64) -> Result<(), Wipeout> {
        self.solver.remove(self.vars[index], value).map_err(|Failed| Wipeout)
    }
}

/// The message of a panic inside the solver. The solver takes it for a failure, which the host must not.
#[derive(Clone, Default)]
pub(super) struct Panics(Rc<Cell<Option<String>>>);

impl Panics {
    pub fn take(core: &mut Core) -> Option<Error> {
        let message = core.extension::<Panics>().0.take()?;
        Some(Error::host(format!("a propagator, a brancher or a constraint system has panicked: {message}")))
    }

    /// Whether both belong to one machine.
    pub fn is_shared_with(&self, other: &Panics) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }

    pub fn guard<T>(&self, action: impl FnOnce() -> T) -> Option<T> {
        catch_unwind(AssertUnwindSafe(action)).map_err(|panic| self.0.set(Some(panic_message(&*panic)))).ok()
    }
}

struct Guarded<F>(F, Panics);

impl<F: Fn(&mut Propagation<'_>) -> Result<bool, Wipeout>> Filter for Guarded<F> {
    fn filter(&self, solver: &mut Solver, vars: &[Var]) -> Narrowed<bool> {
        self.1.guard(|| self.0(&mut Propagation { solver, vars })).and_then(Result::ok).ok_or(Failed)
    }
}

impl<F: Fn(Domains<'_>) -> Option<Branch>> Brancher for Guarded<F> {
    fn choose(&self, solver: &Solver, vars: &[Var]) -> Option<Branching> {
        self.1.guard(|| {
            Some(match self.0(Domains { solver, vars })? {
                Branch::Equal(index, value) => Branching(vars[index], Split::Equal(value)),
                Branch::AtMost(index, value) => Branching(vars[index], Split::AtMost(value)),
                Branch::Above(index, value) => Branching(vars[index], Split::Above(value)),
            })
        })?
    }
}

fn integers(core: &mut Core, values: &[Value]) -> Result<Vec<Word>, Fault> {
    let integer = |value: &Value| {
        let word = to_oz::convert(core, value).map(|word| core.resolve(word))?;
        match fd::domain(core, word) {
            Some(Domain::Integers(_)) => Ok(word),
            _ if lacks_domain(core, word) => Err(wait_for_domain(core, word).into()),
            _ => Err(core.expected("Finite domain integer", word).into()),
        }
    };
    values.iter().map(integer).collect()
}

impl Store<'_> {
    /// Imposes a propagator on values that have finite domains. It runs now, and whenever one of them is narrowed.
    ///
    /// It gives true once its constraint holds whatever values are left, and must decide it when all are assigned. Clones
    /// of the space share it, so it keeps no state of its own.
    ///
    /// ```
    /// let mut oz = situ::Machine::new();
    /// let mut store = oz.store();
    /// let x = store.variable()?;
    /// store.tell_domain(&x, 1..=6)?;
    /// store.tell_propagator(&[x.clone()], |even| [1, 3, 5].iter().try_for_each(|&odd| even.remove(0, odd)).map(|()| true))?;
    /// assert_eq!(store.show(&x)?, "_{2 4 6}");
    /// # Ok::<(), situ::Error>(())
    /// ```
    pub fn tell_propagator(
        &mut self,
        values: &[Value],
        propagator: impl Fn(&mut Propagation<'_>) -> Result<bool, Wipeout> + 'static,
    ) -> Result<()> {
        self.act(|core| {
            let (operands, panics) = (integers(core, values)?, core.extension::<Panics>().clone());
            Ok(fd::impose(core, Constraint::Custom(Rc::new(Guarded(propagator, panics))), &operands)?)
        })
    }

    /// Has this space offer two alternatives whenever it is stable, until a brancher gives `None` or the space is merged.
    ///
    /// The choice must depend on the domains alone, because search asks again when it recomputes.
    pub fn distribute(
        &mut self,
        values: &[Value],
        brancher: impl Fn(Domains<'_>) -> Option<Branch> + 'static,
    ) -> Result<()> {
        self.act(|core| {
            let (operands, panics) = (integers(core, values)?, core.extension::<Panics>().clone());
            Ok(fd::distribute(core, Rc::new(Guarded(brancher, panics)), &operands).map(drop)?)
        })
    }
}
