//! Variables that all differ, at three strengths, and circuits.

use super::*;
use crate::Strength;
use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

/// Remembers how many terms are open, and then those terms: each a variable and, in the upper half, its place.
struct ByValue {
    offsets: Vec<i64>,
    memory: usize,
}

impl Propagator for ByValue {
    fn propagate(&self, solver: &mut Solver) -> Narrowed<Verdict> {
        let first = self.memory + 1;
        let (mut end, mut next) = (first + solver.state.words[self.memory] as usize, first);
        while next < end && !solver.interrupt().is_raised() {
            let term = solver.state.words[next];
            let Some(value) = solver.value(Var(term as u32)) else {
                next += 1;
                continue;
            };
            end -= 1;
            solver.state.words[next] = solver.state.words[end];
            let taken = value + self.offsets[(term >> 32) as usize];
            for index in first..end {
                let other = solver.state.words[index];
                solver.remove(Var(other as u32), taken - self.offsets[(other >> 32) as usize])?;
                // One that has been passed over may just have been assigned.
                if index < next && solver.is_assigned(Var(other as u32)) {
                    next = index;
                }
            }
        }
        solver.state.words[self.memory] = (end - first) as u64;
        Ok(if end - first <= 1 { Verdict::Entailed } else { Verdict::Fixpoint })
    }
}

fn has_no_twins(vars: &[Var], offsets: &[i64]) -> Narrowed {
    let mut seen = FxHashSet::default();
    require(vars.iter().zip(offsets).all(|term| seen.insert(term)))
}

pub(crate) fn post(solver: &mut Solver, vars: &[Var], offsets: &[i64]) -> Narrowed {
    has_no_twins(vars, offsets)?;
    let terms = (0..).zip(vars).map(|(place, x): (u64, _)| place << 32 | u64::from(x.0));
    let memory = solver.remember([vars.len() as u64].into_iter().chain(terms));
    solver.add(vars.iter().copied(), Event::Assigned, Cost::Linear, ByValue { offsets: offsets.to_vec(), memory })
}

pub(crate) fn post_by(solver: &mut Solver, vars: &[Var], strength: Strength) -> Narrowed {
    let (own, offsets) = (vars.to_vec(), vec![0; vars.len()]);
    has_no_twins(vars, &offsets)?;
    match strength {
        Strength::Value => post(solver, vars, &offsets),
        Strength::Bounds => add_filter(solver, vars, Event::Bounds, Cost::High, move |solver| by_bounds(solver, &own)),
        Strength::Domain => {
            post(solver, vars, &offsets)?;
            add_filter(solver, vars, Event::Domain, Cost::High, move |solver| by_domain(solver, &own))
        }
    }
}

/// A Hall interval has as many variables inside it as it has values, so no other's bound can be in it.
fn by_bounds(solver: &mut Solver, vars: &[Var]) -> Narrowed {
    let mut intervals: Vec<(i64, i64, Var)> = vars.iter().map(|&x| (solver.max(x), solver.min(x), x)).collect();
    intervals.sort_unstable();
    let mut starts: Vec<i64> = intervals.iter().map(|&(_, min, _)| min).collect();
    starts.sort_unstable();
    starts.dedup();
    for start in starts {
        heed(solver.interrupt())?;
        let (mut inside, mut hall) = (0, None);
        for &(max, min, x) in &intervals {
            if min >= start {
                hall.filter(|&end| max > end).map_or(Ok(()), |end| solver.at_least(x, end + 1))?;
                inside += 1;
                require(inside <= max - start + 1)?;
                hall = if inside == max - start + 1 { Some(max) } else { hall };
            }
        }
        for &(max, min, x) in &intervals {
            if min < start && hall.is_some_and(|end| (start..=end).contains(&max)) {
                solver.at_most(x, start - 1)?;
            }
        }
    }
    Ok(())
}

/// A value for each variable, found by augmenting paths. No variable needs more values tried than there are variables.
fn matching(domains: &[Ranges], interrupt: &Interrupt) -> Option<Vec<i32>> {
    let (mut values, mut owners) = (vec![-1; domains.len()], FxHashMap::<i32, usize>::default());
    for start in 0..domains.len() {
        let (mut queue, mut displacer) = (vec![start], vec![None; domains.len()]);
        let (mut last, mut value) = (0..)
            .map_while(|next| {
                let &x = queue.get(next).filter(|_| !interrupt.is_raised())?;
                let mut candidates = domains[x].values();
                let free = candidates.find(|value| match owners.get(value) {
                    Some(&owner) => {
                        queue.extend(displacer[owner].is_none().then_some(owner));
                        displacer[owner].get_or_insert(x);
                        false
                    }
                    None => true,
                });
                Some(free.map(|value| (x, value)))
            })
            .flatten()
            .next()?;
        loop {
            owners.insert(value, last);
            value = std::mem::replace(&mut values[last], value);
            let Some(next) = displacer[last].filter(|_| last != start) else { break };
            last = next;
        }
    }
    Some(values)
}

/// Régin's condition: a variable can take another's value if that one can move on, to a free value or round to its own.
fn by_domain(solver: &mut Solver, vars: &[Var]) -> Narrowed {
    let vars: Vec<Var> = vars.iter().copied().filter(|&x| !solver.is_assigned(x)).collect();
    let (count, domains) = (vars.len(), Vec::from_iter(vars.iter().map(|&x| solver.values(x))));
    let values = matching(&domains, solver.interrupt()).ok_or(Failed)?;
    // The last node stands for all free values.
    let edges = |&x: &Var| {
        let mut reach = FixedBitSet::with_capacity(count + 1);
        reach.extend((0..count).filter(|&y| solver.contains(x, values[y].into())));
        reach.set(count, solver.size(x) > reach.count_ones(..) as i64);
        heed(solver.interrupt()).map(|()| reach)
    };
    let mut reaches: Vec<FixedBitSet> = vars.iter().map(edges).collect::<Narrowed<_>>()?;
    for via in 0..count {
        heed(solver.interrupt())?;
        let onward = reaches[via].clone();
        reaches.iter_mut().filter(|reach| reach[via]).for_each(|reach| reach.union_with(&onward));
    }
    for (reach, value) in reaches.iter().zip(values).filter(|(reach, _)| !reach[count]) {
        heed(solver.interrupt())?;
        (0..count).filter(|&x| !reach[x]).try_for_each(|x| solver.remove(vars[x], value.into()))?;
    }
    Ok(())
}

pub(crate) fn circuit(solver: &mut Solver, vars: &[Var]) -> Narrowed {
    let (own, count) = (vars.to_vec(), vars.len());
    vars.iter().try_for_each(|&x| solver.between(x, 1, count as i64))?;
    post_by(solver, vars, Strength::Value)?;
    add_filter(solver, vars, Event::Domain, Cost::High, move |solver| {
        let successors: Vec<Option<usize>> =
            own.iter().map(|&x| solver.value(x).map(|next| next as usize - 1)).collect();
        let mut is_first = vec![true; count];
        successors.iter().flatten().for_each(|&next| is_first[next] = false);
        // A path that leaves nodes out must not be closed.
        for first in (0..count).filter(|&node| is_first[node]) {
            let path = std::iter::successors(Some(first), |&node| successors[node]).take(count).enumerate();
            if let Some((_, last)) = path.last().filter(|&(steps, _)| steps + 1 < count) {
                solver.remove(own[last], first as i64 + 1)?;
            }
        }
        let leads = |from: usize, to: usize| solver.contains(own[from], to as i64 + 1);
        reaches_all(count, solver.interrupt(), leads)?;
        reaches_all(count, solver.interrupt(), |from, to| leads(to, from))
    })
}

fn reaches_all(count: usize, interrupt: &Interrupt, leads: impl Fn(usize, usize) -> bool) -> Narrowed {
    let (mut reached, mut others) = (Vec::from_iter((count > 0).then_some(0)), Vec::from_iter(1..count));
    while let Some(from) = reached.pop() {
        heed(interrupt)?;
        reached.extend(others.extract_if(.., |&mut to| leads(from, to)));
    }
    require(others.is_empty())
}
