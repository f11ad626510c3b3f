//! From a solver's constraints to a learner's clauses, precedences and rules.
//!
//! The encoding never forbids a solution. It allows more only where it says so, and the space then has the last word.

mod arithmetic;
mod linear;
mod schedules;
mod symbolic;
mod values;

pub(super) use linear::{Linear, Row};

use super::activity::Role;
use super::engine::Engine;
use super::literal::{Lit, View};
use super::rules::{Circuit, Opaque, Rule};
use crate::{Constraint, Origin, Ranges, Solver, Var};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// A constraint is of a kind that cannot be explained, or its numbers or its encoding would be too large.
pub(super) struct Unfit;

type Encoded<T = ()> = Result<T, Unfit>;

#[derive(Clone)]
pub(super) struct Encoding {
    pub engine: Engine,
    /// The solver's variables that have a view, oldest first.
    pub vars: Vec<(Var, View)>,
    views: FxHashMap<Var, View>,
    /// Their numbers are all below this.
    pub span: usize,
    /// The values of each of those, as far as the solver knows.
    domains: FxHashMap<View, Ranges>,
    equalities: FxHashMap<(View, i64), Lit>,
    /// The views that have a literal for each of their values.
    spelt_out: FxHashMap<View, Rc<[(i64, Lit)]>>,
    products: FxHashMap<(View, View), View>,
    totals: FxHashMap<Vec<(i64, View)>, View>,
    /// Whether one task is over when another starts.
    pub orders: FxHashMap<(View, i64, View), Lit>,
    /// The starts of the tasks of all resources.
    pub starts: Vec<View>,
    /// What holds of the variables as real numbers, too.
    pub rows: Vec<Row>,
    pub circuits: Vec<Circuit>,
    /// How many of the solver's propagators it has seen the constraints of.
    seen: usize,
    max_bytes: usize,
}

impl Encoding {
    pub fn new(max_bytes: usize) -> Encoding {
        Encoding {
            engine: Engine::new(),
            vars: Vec::new(),
            views: FxHashMap::default(),
            span: 0,
            domains: FxHashMap::default(),
            equalities: FxHashMap::default(),
            spelt_out: FxHashMap::default(),
            products: FxHashMap::default(),
            totals: FxHashMap::default(),
            orders: FxHashMap::default(),
            starts: Vec::new(),
            rows: Vec::new(),
            circuits: Vec::new(),
            seen: 0,
            max_bytes,
        }
    }

    pub fn bytes(&self) -> usize {
        self.engine.bytes() + 128 * (self.vars.len() + self.equalities.len() + self.orders.len() + self.rows.len())
    }

    /// Refuses to go on if so many more literals, clauses or precedences would not fit.
    fn reserve(&self, items: usize) -> Encoded {
        (self.bytes().saturating_add(items.saturating_mul(256)) <= self.max_bytes).then_some(()).ok_or(Unfit)
    }

    /// The view of one of the solver's integer variables.
    pub fn view(&mut self, solver: &Solver, x: Var) -> View {
        if let Some(&view) = self.views.get(&x) {
            return view;
        }
        let view = self.engine.variable(solver.min(x), solver.max(x), Role::Number);
        self.views.insert(x, view);
        self.vars.push((x, view));
        self.span = self.span.max(x.number() + 1);
        self.narrow(view, solver.values(x));
        view
    }

    /// Takes in what a solver has come to know since the last time. Gives the constraints that it cannot explain.
    pub fn absorb(&mut self, solver: &Solver) -> Vec<Rc<Origin>> {
        for index in 0..self.vars.len() {
            let (x, view) = self.vars[index];
            self.narrow(view, solver.values(x));
        }
        let origins = self.fresh_constraints(solver).cloned().collect::<Vec<Rc<Origin>>>();
        self.seen = solver.propagator_count();
        let (mut on_sets, mut unfit): (Vec<Rc<Origin>>, _) = (Vec::new(), Vec::new());
        for origin in origins {
            if origin.vars.iter().any(|&x| solver.set_bounds(x).is_some()) {
                on_sets.push(origin);
                continue;
            }
            let views: Vec<View> = origin.vars.iter().map(|&x| self.view(solver, x)).collect();
            if self.reserve(views.len()).and_then(|()| self.encode(&origin.constraint, &views)).is_err() {
                self.hide(solver, std::slice::from_ref(&origin));
                unfit.push(origin);
            }
        }
        if !on_sets.is_empty() {
            self.hide(solver, &on_sets);
        }
        unfit.into_iter().chain(on_sets).collect()
    }

    fn fresh_constraints<'a>(&self, solver: &'a Solver) -> impl Iterator<Item = &'a Rc<Origin>> + use<'a> {
        let seen = self.seen;
        solver.open_constraints().filter(move |origin| origin.first_propagator() >= seen)
    }

    /// Has some constraints run in a solver of their own. The sets in it stay open, so it may allow too much.
    fn hide(&mut self, solver: &Solver, origins: &[Rc<Origin>]) {
        let mut opaque = Opaque { solver: Solver::new(solver.interrupt()), ports: Vec::new() };
        let mut own = FxHashMap::<Var, Var>::default();
        for origin in origins {
            let mut seat = |x: Var| {
                let (domain, inner) = (solver.domain(x), &mut opaque.solver);
                let y = inner.variable_like(&domain);
                self.engine.is_refuted |= inner.restrict(y, &domain).is_err();
                opaque.ports.extend(solver.set_bounds(x).is_none().then(|| (y, self.view(solver, x))));
                y
            };
            let vars = origin.vars.iter().map(|&x| *own.entry(x).or_insert_with(|| seat(x))).collect();
            self.engine.is_refuted |= opaque.solver.post(origin.constraint.clone(), vars).is_err();
        }
        let views: Vec<View> = opaque.ports.iter().flat_map(|&(_, view)| [view, -view]).collect();
        self.engine.add_rule(Rule::Opaque(Box::new(opaque)), views);
    }

    fn encode(&mut self, constraint: &Constraint, views: &[View]) -> Encoded {
        match constraint {
            Constraint::Reified(inner, place) => {
                let truth = views[*place].at_least(1);
                self.imply(truth, inner, views)?;
                self.imply(!truth, &inner.negation().ok_or(Unfit)?, views)
            }
            Constraint::Function(function, _) => self.function(*function, views),
            Constraint::Boolean(table) => self.truth_table(*table, views),
            Constraint::Distinct(offsets) => self.distinct(views, offsets),
            Constraint::DistinctBy(_) => self.distinct(views, &vec![0; views.len()]),
            Constraint::Count(relation, value) => self.count(views[0], *relation, &views[1..], *value),
            Constraint::Cardinalities(values) => self.cardinalities(views, values),
            Constraint::Element => self.element(views[0], &views[2..], views[1]),
            Constraint::Table(rows) => self.table(views, rows),
            Constraint::Circuit => self.circuit(views),
            Constraint::AnyPrecedence(clauses) => self.any_precedence(views, clauses),
            Constraint::Apart(first, second) => self.apart(views, [*first, *second]),
            Constraint::Serialized(durations, _) => self.serialized(views, durations),
            Constraint::Cumulative(tasks, capacity, _) => self.cumulative(views, tasks, *capacity),
            _ => self.imply(Lit::TRUE, constraint, views),
        }
    }

    /// Under a condition, a constraint holds that is made of comparisons and domains.
    fn imply(&mut self, condition: Lit, constraint: &Constraint, views: &[View]) -> Encoded {
        match constraint {
            Constraint::Compare(polynomial, relation) => {
                self.linearise(polynomial, views).and_then(|linear| self.compare(condition, linear, *relation))
            }
            Constraint::SumIsZero(polynomial) => self
                .linearise(polynomial, views)
                .and_then(|linear| self.compare(condition, linear, crate::Relation::Equal)),
            Constraint::Within(place, values) => {
                self.within(condition, views[*place], values);
                Ok(())
            }
            Constraint::All(parts) => parts.iter().try_for_each(|part| self.imply(condition, part, views)),
            Constraint::Any { clauses, .. } => {
                let chosen: Vec<Lit> = clauses.iter().map(|_| self.engine.boolean()).collect();
                self.engine.add_clause(chosen.iter().copied().chain([!condition]));
                clauses.iter().zip(chosen).try_for_each(|(clause, chosen)| self.imply(chosen, clause, views))
            }
            _ => Err(Unfit),
        }
    }
}
