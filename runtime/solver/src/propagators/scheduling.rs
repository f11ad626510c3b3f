//! Tasks that must not overlap.

use super::linear::Precedence;
use super::*;
use crate::{Strength, Task};

pub(super) fn any_of(solver: &mut Solver, clauses: &[Precedence]) -> Narrowed<Verdict> {
    let (mut open, mut last) = (0, None);
    for &clause in clauses {
        match clause.truth(solver) {
            Some(true) => return Ok(Verdict::Entailed),
            Some(false) => {}
            None => (open, last) = (open + 1, Some(clause)),
        }
    }
    if open > 1 { Ok(Verdict::Fixpoint) } else { last.ok_or(Failed)?.propagate(solver) }
}

pub(crate) fn any_precedence(solver: &mut Solver, vars: &[Var], clauses: &[(usize, i64, usize)]) -> Narrowed {
    let clauses: Vec<Precedence> =
        clauses.iter().map(|&(x, distance, y)| Precedence(vars[x], distance, vars[y])).collect();
    solver.add(vars.iter().copied(), Event::Bounds, Cost::Constant, move |solver: &mut Solver| any_of(solver, &clauses))
}

/// Two tasks, in one order or the other. If there is a variable for that, it is 0 for the first.
struct Apart([Precedence; 2], Option<Var>);

impl Propagator for Apart {
    fn propagate(&self, solver: &mut Solver) -> Narrowed<Verdict> {
        let Apart(clauses, order) = *self;
        match order {
            Some(order) => {
                let [first, second] = clauses.map(|clause| clause.truth(solver) != Some(false));
                solver.between(order, (!first).into(), second.into())?;
                if let Some(which) = solver.value(order) {
                    return clauses[which as usize].propagate(solver);
                }
            }
            None if any_of(solver, &clauses)? == Verdict::Entailed => return Ok(Verdict::Entailed),
            None => {}
        }
        for (Precedence(x, own, y), Precedence(_, other, _)) in [(clauses[0], clauses[1]), (clauses[1], clauses[0])] {
            let (low, high) = (solver.max(y) - own + 1, solver.min(y) + other - 1);
            if low <= high {
                solver.intersect(x, &Ranges::between(low, high).complement())?;
            }
        }
        Ok(Verdict::Pending)
    }

    fn precedences(&self, solver: &Solver, arcs: &mut Vec<Arc>) -> Narrowed {
        let order = self.1.and_then(|order| solver.value(order));
        order.map_or(Ok(()), |which| self.0[which as usize].precedences(solver, arcs))
    }
}

pub(crate) fn apart(solver: &mut Solver, vars: &[Var], first: i64, second: i64) -> Narrowed {
    let (clauses, order) =
        ([Precedence(vars[0], first, vars[1]), Precedence(vars[1], second, vars[0])], vars.get(2).copied());
    order.map_or(Ok(()), |order| solver.at_most(order, 1))?;
    solver.add(vars.iter().copied(), Event::Bounds, Cost::Constant, Apart(clauses, order))
}

/// A task between its earliest start and its latest end. Time may be running backwards.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub start: Var,
    pub earliest: i64,
    pub latest: i64,
    pub task: Task,
}

/// Runs a rule that raises earliest starts, and then the same rule backwards in time.
pub(super) fn both_ways(
    solver: &mut Solver,
    vars: &[Var],
    tasks: &[Task],
    rule: impl Fn(&[Window], &mut [i64], &Interrupt) -> Narrowed,
) -> Narrowed {
    for is_backwards in [false, true] {
        let window = |(&start, &task): (&Var, &Task)| {
            let (earliest, latest) = (solver.min(start), solver.max(start) + task.duration);
            if is_backwards {
                Window { start, earliest: -latest, latest: -earliest, task }
            } else {
                Window { start, earliest, latest, task }
            }
        };
        let mut windows: Vec<Window> =
            vars.iter().zip(tasks).filter(|(_, task)| task.duration > 0 && task.usage > 0).map(window).collect();
        windows.sort_unstable_by_key(|window| window.earliest);
        let mut starts: Vec<i64> = windows.iter().map(|window| window.earliest).collect();
        rule(&windows, &mut starts, solver.interrupt())?;
        for (Window { start, task, .. }, earliest) in windows.into_iter().zip(starts) {
            if is_backwards {
                solver.at_most(start, -earliest - task.duration)
            } else {
                solver.at_least(start, earliest)
            }?;
        }
    }
    Ok(())
}

/// A task that cannot end before all of a set have, on a unary resource, starts after they all can have ended.
fn find_edges(windows: &[Window], starts: &mut [i64], interrupt: &Interrupt) -> Narrowed {
    let mut completions = vec![i64::MIN; windows.len()];
    for deadline in windows.iter().map(|window| window.latest) {
        heed(interrupt)?;
        let (mut work, mut completion) = (0, i64::MIN);
        for (window, slot) in windows.iter().zip(&mut completions).rev() {
            if window.latest <= deadline {
                work += window.task.duration;
                completion = completion.max(window.earliest + work);
            }
            *slot = completion;
        }
        require(completion <= deadline)?;
        let mut earlier = i64::MIN;
        for (index, &Window { earliest, latest, task, .. }) in windows.iter().enumerate() {
            if latest <= deadline {
                earlier = earlier.max(earliest + work);
                work -= task.duration;
            } else if earlier + task.duration > deadline {
                starts[index] = starts[index].max(completion);
            } else if earliest + work + task.duration > deadline {
                starts[index] = starts[index].max(completions[index]);
            }
        }
    }
    Ok(())
}

/// A task starts after all those that it cannot come before can have ended.
fn follow_predecessors(windows: &[Window], starts: &mut [i64], interrupt: &Interrupt) -> Narrowed {
    for (index, own) in windows.iter().enumerate() {
        heed(interrupt)?;
        let is_before = |&(other, window): &(usize, &Window)| {
            other != index && own.earliest + own.task.duration > window.latest - window.task.duration
        };
        let before = windows.iter().enumerate().filter(is_before);
        let end = before.fold(i64::MIN, |end, (_, window)| end.max(window.earliest) + window.task.duration);
        starts[index] = starts[index].max(end);
    }
    Ok(())
}

/// A task that cannot come before all the tasks of an interval starts after one of them can have ended.
fn find_not_first(windows: &[Window], starts: &mut [i64], interrupt: &Interrupt) -> Narrowed {
    let mut by_deadline: Vec<(usize, &Window)> = windows.iter().enumerate().collect();
    by_deadline.sort_unstable_by_key(|(_, window)| window.latest);
    for (index, own) in windows.iter().enumerate() {
        heed(interrupt)?;
        let (mut work, mut first_end) = (own.earliest + own.task.duration, i64::MAX);
        let others = by_deadline
            .iter()
            .filter(|&&(other, window)| other != index && window.earliest + window.task.duration > own.earliest);
        for (_, other) in others {
            (work, first_end) = (work + other.task.duration, first_end.min(other.earliest + other.task.duration));
            if work > other.latest {
                starts[index] = starts[index].max(first_end);
                break;
            }
        }
    }
    Ok(())
}

pub(crate) fn serialized(solver: &mut Solver, vars: &[Var], durations: &[i64], strength: Strength) -> Narrowed {
    let (own, tasks) = (vars.to_vec(), Vec::from_iter(durations.iter().map(|&duration| Task { duration, usage: 1 })));
    solver.add(vars.iter().copied(), Event::Bounds, Cost::High, move |solver: &mut Solver| {
        let mut is_entailed = true;
        let precedence = |first: usize, second: usize| Precedence(own[first], tasks[first].duration, own[second]);
        for a in 0..own.len() {
            heed(solver.interrupt())?;
            for b in 0..a {
                is_entailed &= any_of(solver, &[precedence(a, b), precedence(b, a)])? == Verdict::Entailed;
            }
        }
        if strength != Strength::Value && !is_entailed {
            both_ways(solver, &own, &tasks, |windows, starts, interrupt| {
                find_edges(windows, starts, interrupt)?;
                follow_predecessors(windows, starts, interrupt)?;
                if strength == Strength::Domain { find_not_first(windows, starts, interrupt) } else { Ok(()) }
            })?;
        }
        Verdict::entailed_if(is_entailed)
    })
}
