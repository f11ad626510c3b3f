//! The constraints on finite domains and sets. Each is posted on a list of variables, and says what their places mean.

use super::propagators::{
    arithmetic, counting, cumulative, disjunction, distinct, logic, polynomial, scheduling, sets, tables,
};
use super::solver::{Cost, Event, Verdict};
use super::{Narrowed, Ranges, Solver, Var};
use dashu_int::IBig;
use smallvec::SmallVec;
use std::rc::Rc;

/// How a polynomial compares with 0.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal,
    Different,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Relation {
    fn negation(self) -> Relation {
        use Relation::*;
        [Different, Equal, AtLeast, Greater, AtMost, Less][self as usize]
    }
}

/// A sum of coefficients, each times the variables at some places.
pub type Polynomial = Vec<(IBig, SmallVec<[usize; 2]>)>;

/// How much a propagator removes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strength {
    /// What follows from variables that are assigned, or from pairs of tasks.
    Value,
    /// Bounds without support.
    Bounds,
    /// All values without support.
    Domain,
}

/// What the last variable is of those before it.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug)]
pub enum Function {
    Times,
    Power(u32),
    /// The divisor is positive.
    Quotient(i64),
    /// The divisor is positive.
    Remainder(i64),
    Min,
    Max,
}

/// A task's duration, and how much of its resource it uses. Neither is negative.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug)]
pub struct Task {
    pub duration: i64,
    pub usage: i64,
}

/// A host's own propagator.
pub trait Filter {
    /// Narrows some variables, and tells whether the constraint now holds whatever values are left.
    fn filter(&self, solver: &mut Solver, vars: &[Var]) -> Narrowed<bool>;
}

/// A constraint. Where a description names variables, they are in that order.
#[allow(missing_docs)]
#[derive(Clone)]
pub enum Constraint {
    Compare(Polynomial, Relation),
    /// A linear polynomial is 0, with domain propagation.
    SumIsZero(Polynomial),
    /// The variable at a place is among some values.
    Within(usize, Ranges),
    All(Vec<Constraint>),
    /// If it is constructive, what all clauses remove is removed.
    Any {
        clauses: Vec<Constraint>,
        is_constructive: bool,
    },
    /// The variable at a place is 1 if a constraint holds, and otherwise 0. That constraint must have a negation.
    Reified(Box<Constraint>, usize),
    Function(Function, Strength),
    /// Up to three 0/1 variables. A bit of the truth table is set if they may be the bits of its number, lowest first.
    Boolean(u8),
    /// They differ when each has its offset added.
    Distinct(Vec<i64>),
    DistinctBy(Strength),
    /// `N Xs…`: N compares so with the number of the others that have a value.
    Count(Relation, i64),
    /// `Ns… Xs…`: for each of some distinct values, how many have it. They have no other.
    Cardinalities(Vec<i64>),
    /// `I Y Xs…`: Y is the Ith of the others, from 1.
    Element,
    /// They are one of some rows.
    Table(Rc<[Vec<i64>]>),
    /// Each is the place, from 1, of its successor in one cycle through all.
    Circuit,
    /// For at least one `(a, distance, b)`, the variable at `a` plus the distance is at most that at `b`.
    AnyPrecedence(Vec<(usize, i64, usize)>),
    /// `X Y`: two tasks of these durations do not overlap. With `X Y B`, B is 0 if the first is first, and otherwise 1.
    Apart(i64, i64),
    /// They are the starts of tasks with these durations, of which no two overlap.
    Serialized(Vec<i64>, Strength),
    /// They are the starts of tasks that never use more than a capacity.
    Cumulative(Vec<Task>, i64, Strength),
    /// They are the starts of tasks that use at least so much whenever one of them runs.
    CumulativeUp(Vec<Task>, i64),

    /// `S T U`: U is the intersection of S and T, where each that has a flag stands for its complement.
    Intersection([bool; 3]),
    /// `S T`: S is a subset of T, or with the flag of its complement.
    Subset(bool),
    /// `S T`
    Complement,
    /// `U Ss…`: U is the intersection of the others, or with the flag their union.
    Fold(bool),
    Disjoint,
    /// `U Ss…`
    Partition,
    /// `S N`
    Cardinality,
    /// `X S B`: B is 1 if X is in S, and otherwise 0.
    Member,
    /// `S T B`: B is 1 if they are equal, and otherwise 0.
    SameSet,
    /// `S Xs…`: the others are its least elements, or with the flag its greatest, in ascending order.
    Extremes(bool),
    Convex,
    /// All elements of each are below those of all later ones.
    Sequence,

    Custom(Rc<dyn Filter>),
}

impl Constraint {
    /// The negation of a constraint that is made of comparisons and domains.
    pub fn negation(&self) -> Option<Constraint> {
        let negations =
            |parts: &[Constraint]| parts.iter().map(Constraint::negation).collect::<Option<Vec<Constraint>>>();
        Some(match self {
            Constraint::Compare(polynomial, relation) => Constraint::Compare(polynomial.clone(), relation.negation()),
            Constraint::Within(place, values) => Constraint::Within(*place, values.complement()),
            Constraint::All(parts) => Constraint::Any { clauses: negations(parts)?, is_constructive: true },
            Constraint::Any { clauses, .. } => Constraint::All(negations(clauses)?),
            _ => return None,
        })
    }

    /// The absolute value of one polynomial compares so with another, which is never negative.
    pub fn absolute(inner: &Polynomial, relation: Relation, other: &Polynomial) -> Constraint {
        let scaled = |polynomial: &Polynomial, sign: i32| {
            Vec::from_iter(polynomial.iter().map(|(factor, places)| (factor * sign, places.clone())))
        };
        let clauses = [1, -1]
            .map(|sign| Constraint::Compare([scaled(inner, sign), scaled(other, -1)].concat(), relation))
            .to_vec();
        match relation {
            Relation::Less | Relation::AtMost | Relation::Different => Constraint::All(clauses),
            Relation::Greater | Relation::AtLeast | Relation::Equal => {
                Constraint::Any { clauses, is_constructive: true }
            }
        }
    }

    pub(super) fn post(&self, solver: &mut Solver, vars: &[Var]) -> Narrowed {
        match self {
            Constraint::Compare(terms, relation) => polynomial::post(solver, vars, terms, *relation),
            Constraint::SumIsZero(terms) => polynomial::post_by_domain(solver, vars, terms),
            Constraint::Within(place, values) => solver.intersect(vars[*place], values),
            Constraint::All(parts) => parts.iter().try_for_each(|part| part.post(solver, vars)),
            Constraint::Any { clauses, is_constructive } => disjunction::post(solver, vars, clauses, *is_constructive),
            Constraint::Reified(constraint, place) => disjunction::reify(solver, vars, constraint, *place),
            Constraint::Function(function, strength) => arithmetic::post(solver, vars, *function, *strength),
            Constraint::Boolean(table) => logic::post(solver, vars, *table),
            Constraint::Distinct(offsets) => distinct::post(solver, vars, offsets),
            Constraint::DistinctBy(strength) => distinct::post_by(solver, vars, *strength),
            Constraint::Count(relation, value) => counting::count(solver, vars[0], *relation, &vars[1..], *value),
            Constraint::Cardinalities(values) => counting::cardinalities(solver, vars, values),
            Constraint::Element => tables::element(solver, vars[0], &vars[2..], vars[1]),
            Constraint::Table(rows) => tables::table(solver, vars, rows),
            Constraint::Circuit => distinct::circuit(solver, vars),
            Constraint::AnyPrecedence(clauses) => scheduling::any_precedence(solver, vars, clauses),
            Constraint::Apart(first, second) => scheduling::apart(solver, vars, *first, *second),
            Constraint::Serialized(durations, strength) => scheduling::serialized(solver, vars, durations, *strength),
            Constraint::Cumulative(tasks, capacity, strength) => {
                cumulative::cumulative(solver, vars, tasks, *capacity, *strength)
            }
            Constraint::CumulativeUp(tasks, least) => cumulative::cumulative_up(solver, vars, tasks, *least),
            Constraint::Intersection(flags) => {
                sets::intersection(solver, [0, 1, 2].map(|at| sets::View(vars[at], flags[at])))
            }
            Constraint::Subset(flag) => sets::subset(solver, sets::View(vars[0], false), sets::View(vars[1], *flag)),
            Constraint::Complement => sets::complement(solver, vars[0], vars[1]),
            Constraint::Fold(is_union) => sets::whole_fold(solver, vars[0], &vars[1..], *is_union),
            Constraint::Disjoint => sets::disjoint(solver, vars),
            Constraint::Partition => sets::partition(solver, vars[0], &vars[1..]),
            Constraint::Cardinality => sets::cardinality(solver, vars[0], vars[1]),
            Constraint::Member => sets::member(solver, vars[0], vars[1], vars[2]),
            Constraint::SameSet => sets::same(solver, vars[0], vars[1], vars[2]),
            Constraint::Extremes(are_greatest) => sets::extremes(solver, vars[0], &vars[1..], *are_greatest),
            Constraint::Convex => sets::convex(solver, vars[0]),
            Constraint::Sequence => sets::sequence(solver, vars),
            Constraint::Custom(filter) => {
                let (filter, own) = (filter.clone(), vars.to_vec());
                solver.add(vars.iter().copied(), Event::Domain, Cost::High, move |solver: &mut Solver| {
                    let was_decided = own.iter().all(|&x| solver.is_assigned(x));
                    Verdict::entailed_if(filter.filter(solver, &own)? || was_decided)
                })
            }
        }
    }
}
