//! Distribution: choosing a variable, and splitting its domain in two.

use super::{Narrowed, Ranges, Solver, Var};
use std::rc::Rc;

/// The first of two alternatives. The second is its negation.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug)]
pub enum Split {
    Equal(i64),
    AtMost(i64),
    Above(i64),
    /// A set has this element.
    Includes(i32),
}

/// A choice between two alternatives.
#[derive(Clone, Copy, Debug)]
pub struct Branching(pub Var, pub Split);

impl Branching {
    /// Tells the alternative 1 or 2.
    #[inline]
    pub fn commit(self, solver: &mut Solver, alternative: u32) -> Narrowed {
        let Branching(x, split) = self;
        match (split, alternative == 1) {
            (Split::Equal(value), true) => solver.assign(x, value),
            (Split::Equal(value), false) => solver.remove(x, value),
            (Split::AtMost(value), true) | (Split::Above(value), false) => solver.at_most(x, value),
            (Split::AtMost(value), false) | (Split::Above(value), true) => solver.at_least(x, value.saturating_add(1)),
            (Split::Includes(element), true) => solver.include(x, Ranges::of([element])),
            (Split::Includes(element), false) => solver.exclude(x, &Ranges::of([element])),
        }
    }
}

/// A way to distribute. Its choice must depend on the domains alone, as search asks again when it recomputes.
pub trait Brancher {
    /// The next choice among some variables, unless their distribution is over.
    fn choose(&self, solver: &Solver, vars: &[Var]) -> Option<Branching>;

    /// Its strategy, if that is a standard one. Those go on until all their variables are assigned.
    fn standard(&self) -> Option<(Order, Pick)> {
        None
    }
}

/// Which of the variables that are not assigned comes first. Of equals, the leftmost.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug)]
pub enum Order {
    Leftmost,
    SmallestDomain,
    LeastMin,
    GreatestMax,
    /// The most propagators, and then the smallest domain.
    MostConstrained,
}

/// What the first alternative says of an integer variable. A set variable gets its least unknown element.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug)]
pub enum Pick {
    Min,
    Max,
    Middle,
    LowerHalf,
    UpperHalf,
}

impl Brancher for (Order, Pick) {
    fn choose(&self, solver: &Solver, vars: &[Var]) -> Option<Branching> {
        let mut open = vars.iter().copied().filter(|&x| !solver.is_assigned(x));
        let x = match self.0 {
            Order::Leftmost => open.next(),
            Order::SmallestDomain => open.min_by_key(|&x| solver.size(x)),
            Order::LeastMin => open.min_by_key(|&x| solver.min(x)),
            Order::GreatestMax => open.min_by_key(|&x| -solver.max(x)),
            Order::MostConstrained => open.min_by_key(|&x| (std::cmp::Reverse(solver.degree(x)), solver.size(x))),
        }?;
        let middle = || solver.values(x).middle().map(i64::from);
        let split = match (solver.set_bounds(x), self.1) {
            (Some(bounds), _) => Split::Includes(bounds.unknown().min()?),
            (_, Pick::Min) => Split::Equal(solver.min(x)),
            (_, Pick::Max) => Split::Equal(solver.max(x)),
            (_, Pick::Middle) => Split::Equal(middle()?),
            (_, Pick::LowerHalf) => Split::AtMost(middle()?),
            (_, Pick::UpperHalf) => Split::Above(middle()?),
        };
        Some(Branching(x, split))
    }

    fn standard(&self) -> Option<(Order, Pick)> {
        Some(*self)
    }
}

/// A brancher with its variables.
#[derive(Clone)]
pub struct Distributor {
    /// What chooses.
    pub brancher: Rc<dyn Brancher>,
    /// What it chooses among.
    pub vars: Rc<[Var]>,
}

impl Distributor {
    /// The next choice, unless the distribution is over.
    #[inline]
    pub fn choose(&self, solver: &Solver) -> Option<Branching> {
        self.brancher.choose(solver, &self.vars)
    }
}
