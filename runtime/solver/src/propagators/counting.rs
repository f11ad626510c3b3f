//! How many variables have a value.

use super::linear::Linear;
use super::polynomial::Test;
use super::*;
use crate::Relation;

/// Remembers how many are known to have the value, and then a bit for each variable that is not yet decided.
struct Count {
    total: Var,
    relation: Relation,
    vars: Vec<Var>,
    value: i64,
    memory: usize,
}

impl Count {
    /// Shows each open variable to `keep`, and closes it unless that gives true.
    #[inline]
    fn sift(&self, solver: &mut Solver, mut keep: impl FnMut(&mut Solver, Var) -> Narrowed<bool>) -> Narrowed {
        for (index, vars) in (self.memory + 1..).zip(self.vars.chunks(64)) {
            let (mut rest, mut kept) = (solver.state.words[index], 0);
            while rest != 0 {
                let bit = rest.trailing_zeros();
                rest &= rest - 1;
                kept |= u64::from(keep(solver, vars[bit as usize])?) << bit;
            }
            solver.state.words[index] = kept;
        }
        Ok(())
    }
}

impl Propagator for Count {
    fn propagate(&self, solver: &mut Solver) -> Narrowed<Verdict> {
        let (mut least, mut open) = (solver.state.words[self.memory] as i64, 0);
        self.sift(solver, |solver, x| {
            let (is_possible, is_assigned) = (solver.contains(x, self.value), solver.is_assigned(x));
            least += i64::from(is_possible & is_assigned);
            open += i64::from(is_possible & !is_assigned);
            Ok(is_possible & !is_assigned)
        })?;
        solver.state.words[self.memory] = least as u64;
        let (is_cap, is_floor) = (self.relation != Relation::AtMost, self.relation != Relation::AtLeast);
        solver.between(self.total, if is_cap { least } else { 0 }, if is_floor { least + open } else { i64::MAX })?;
        let (min, max) = (solver.min(self.total), solver.max(self.total));
        if is_cap && max == least {
            self.sift(solver, |solver, x| solver.remove(x, self.value).map(|()| false))?;
        } else if is_floor && min == least + open {
            self.sift(solver, |solver, x| solver.assign(x, self.value).map(|()| false))?;
        } else if (is_cap && min < least + open) || (is_floor && max > least) {
            return Ok(Verdict::Pending);
        }
        Ok(Verdict::Entailed)
    }
}

/// The relation is `Equal`, `AtMost` or `AtLeast`.
pub(crate) fn count(solver: &mut Solver, total: Var, relation: Relation, vars: &[Var], value: i64) -> Narrowed {
    let memory = solver.remember([0].into_iter().chain(vars.chunks(64).map(|chunk| u64::MAX >> (64 - chunk.len()))));
    let watched: Vec<Var> =
        vars.iter().copied().filter(|&x| x != total && solver.contains(x, value)).chain([total]).collect();
    solver.add(watched, Event::Domain, Cost::Linear, Count { total, relation, vars: vars.to_vec(), value, memory })
}

pub(crate) fn cardinalities(solver: &mut Solver, vars: &[Var], values: &[i64]) -> Narrowed {
    let ((totals, vars), allowed) = (vars.split_at(values.len()), Ranges::of(values.iter().copied()));
    vars.iter().try_for_each(|&x| solver.intersect(x, &allowed))?;
    totals.iter().zip(values).try_for_each(|(&total, &value)| count(solver, total, Relation::Equal, vars, value))?;
    sum(solver, totals, None, vars.len() as i64)
}

/// Posts that some variables, less one more if there is one, add up to a number.
pub(super) fn sum(solver: &mut Solver, vars: &[Var], less: Option<Var>, bound: i64) -> Narrowed {
    let mut factors = std::collections::BTreeMap::<Var, i64>::new();
    vars.iter()
        .map(|&x| (x, 1))
        .chain(less.map(|x| (x, -1)))
        .for_each(|(x, factor)| *factors.entry(x).or_default() += factor);
    let terms = factors.into_iter().filter(|&(_, factor)| factor != 0).map(|(x, factor)| (factor, x)).collect();
    Linear { terms, test: Test::Equal, bound }.post(solver)
}
