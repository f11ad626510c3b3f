//! Disjunction and reification. Each clause is a small solver of its own, which is tried on the current domains.

use super::*;
use crate::Constraint;
use std::rc::Rc;

/// The effort after which a clause that creeps is taken as it stands.
const PATIENCE: u64 = 1 << 20;

struct Disjunction {
    /// Distinct. In each clause, the variable with an index stands for the one at that index here.
    vars: Vec<Var>,
    clauses: Vec<Solver>,
    is_constructive: bool,
}

fn local(index: usize) -> Var {
    Var(index as u32)
}

/// Gives a clause's solver the domains of the variables that it stands for.
fn load(clause: &mut Solver, solver: &Solver, vars: &[Var]) -> Narrowed {
    vars.iter().enumerate().try_for_each(|(index, &x)| match (solver.min(x), solver.max(x)) {
        (min, max) if solver.size(x) > max - min => clause.between(local(index), min, max),
        _ => clause.intersect(local(index), &solver.values(x)),
    })
}

pub(crate) fn post(solver: &mut Solver, places: &[Var], clauses: &[Constraint], is_constructive: bool) -> Narrowed {
    if let [only] = clauses {
        return only.post(solver, places);
    }
    let mut vars = places.to_vec();
    vars.sort_unstable();
    vars.dedup();
    let places: Vec<Var> = places.iter().map(|x| local(vars.binary_search(x).unwrap_or_default())).collect();
    let build = |constraint: &Constraint| {
        let mut clause = Solver::new(solver.interrupt());
        vars.iter().for_each(|_| _ = clause.integer());
        load(&mut clause, solver, &vars)?;
        clause.post(Rc::new(constraint.clone()), places.clone())?;
        clause.propagate(PATIENCE).map(|()| clause)
    };
    let clauses = clauses.iter().flat_map(build).collect();
    solver.add(vars.clone(), Event::Domain, Cost::High, Disjunction { vars, clauses, is_constructive })
}

impl Propagator for Disjunction {
    fn propagate(&self, solver: &mut Solver) -> Narrowed<Verdict> {
        let try_out = |clause: &Solver| {
            let mut trial = clause.detached();
            load(&mut trial, solver, &self.vars).and_then(|()| trial.propagate(PATIENCE)).map(|()| trial)
        };
        let trials: Vec<Solver> = self.clauses.iter().flat_map(try_out).collect();
        solver.effort += trials.iter().map(|trial| trial.effort).sum::<u64>();
        require(!trials.is_empty())?;
        let keeps =
            |solver: &Solver, trial: &Solver, index: usize| trial.size(local(index)) == solver.size(self.vars[index]);
        for (index, &x) in self.vars.iter().enumerate().filter(|_| self.is_constructive || trials.len() == 1) {
            if !trials.iter().any(|trial| keeps(solver, trial, index)) {
                solver.intersect(
                    x,
                    &trials.iter().fold(Ranges::default(), |union, trial| union.union(&trial.values(local(index)))),
                )?;
            }
        }
        let is_entailed =
            |trial: &Solver| trial.is_entailed() && (0..self.vars.len()).all(|index| keeps(solver, trial, index));
        Ok(match &trials[..] {
            _ if trials.iter().any(is_entailed) => Verdict::Entailed,
            [only] if !only.is_at_fixpoint() => Verdict::Pending,
            _ => Verdict::Fixpoint,
        })
    }
}

pub(crate) fn reify(solver: &mut Solver, vars: &[Var], constraint: &Constraint, place: usize) -> Narrowed {
    let (truth, negation) = (vars[place], constraint.negation().ok_or(Failed)?);
    solver.at_most(truth, 1)?;
    match (solver.value(truth), constraint) {
        (Some(0), _) => return negation.post(solver, vars),
        (Some(_), _) => return constraint.post(solver, vars),
        (None, Constraint::Within(place, values)) => return reify_domain(solver, vars[*place], values.clone(), truth),
        (None, Constraint::Compare(terms, relation)) => {
            if let Some(posted) = polynomial::reify(solver, vars, terms, *relation, truth) {
                return posted;
            }
        }
        _ => {}
    }
    let clauses = [(0, negation), (1, constraint.clone())]
        .map(|(value, it)| Constraint::All(vec![Constraint::Within(place, Ranges::of([value])), it]));
    post(solver, vars, &clauses, false)
}

fn reify_domain(solver: &mut Solver, x: Var, values: Ranges, truth: Var) -> Narrowed {
    solver.add([x, truth], Event::Domain, Cost::Constant, move |solver: &mut Solver| {
        match (solver.value(truth), i64::from(solver.values(x).common(&values))) {
            (Some(0), _) => solver.intersect(x, &values.complement()),
            (Some(_), _) => solver.intersect(x, &values),
            (None, common) if common == 0 || common == solver.size(x) => solver.assign(truth, (common > 0).into()),
            (None, _) => return Ok(Verdict::Fixpoint),
        }
        .map(|()| Verdict::Entailed)
    })
}
