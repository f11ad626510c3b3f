//! Tasks that share a resource with a capacity. Each strength adds a rule: time-tabling with pairs and a check of
//! energy, then edge finding, and then energetic reasoning.

use super::linear::Precedence;
use super::scheduling::{Window, any_of, both_ways};
use super::*;
use crate::{Strength, Task};
use tiny_sort::stable::sort_by_key;

/// The stretches of time between the ends of some spans, each with the usage of those that cover it.
fn profile(spans: impl Iterator<Item = (i64, i64, i64)>) -> Vec<(i64, i64, i64)> {
    let mut steps: Vec<(i64, i64)> =
        spans.filter(|(from, to, _)| from < to).flat_map(|(from, to, usage)| [(from, usage), (to, -usage)]).collect();
    steps.sort_unstable();
    let levels = steps.windows(2).scan(0, |level, pair| {
        *level += pair[0].1;
        Some((pair[0].0, pair[1].0, *level))
    });
    levels.filter(|(from, to, _)| from < to).collect()
}

/// No task runs where the parts that the others are sure to run in leave no room for it.
fn time_table(solver: &mut Solver, vars: &[Var], tasks: &[Task], capacity: i64) -> Narrowed {
    let parts: Vec<(i64, i64, i64)> =
        vars.iter().zip(tasks).map(|(&x, task)| (solver.max(x), solver.min(x) + task.duration, task.usage)).collect();
    let levels = profile(parts.iter().copied());
    for ((&x, task), part) in vars.iter().zip(tasks).zip(&parts).filter(|((_, task), _)| task.duration > 0) {
        heed(solver.interrupt())?;
        require(task.usage <= capacity)?;
        let is_full = |&&(from, to, level): &&(i64, i64, i64)| {
            level + if part.0 <= from && to <= part.1 { 0 } else { task.usage } > capacity
        };
        let forbidden: Ranges =
            levels.iter().filter(is_full).map(|&(from, to, _)| (from - task.duration + 1, to - 1)).collect();
        if !forbidden.is_empty() {
            solver.intersect(x, &forbidden.complement())?;
        }
    }
    Ok(())
}

/// Two tasks that together use more than the capacity do not overlap. The greatest usage is first.
fn separate_rivals(solver: &mut Solver, tasks: &[(Var, Task)], capacity: i64) -> Narrowed {
    for (index, &(x, own)) in tasks.iter().enumerate() {
        heed(solver.interrupt())?;
        for &(y, other) in tasks[index + 1..].iter().take_while(|(_, other)| own.usage + other.usage > capacity) {
            any_of(solver, &[Precedence(x, own.duration, y), Precedence(y, other.duration, x)])?;
        }
    }
    Ok(())
}

impl Window {
    /// How long its task runs between two times, if it starts as early as it can, and as late.
    fn overlaps(&self, from: i64, to: i64) -> [i64; 2] {
        let starts = [self.earliest, self.latest - self.task.duration];
        starts.map(|start| ((start + self.task.duration).min(to) - start.max(from)).max(0))
    }
}

/// From each earliest start, the energy that the tasks must spend never outgrows the capacity. What one must have spent
/// rises steadily from some time on, so one sweep over the changes of slope finds every overload.
fn check_energy(windows: &[Window], capacity: i64, interrupt: &Interrupt) -> Narrowed {
    let mut slopes = Vec::with_capacity(2 * windows.len());
    for from in windows.chunk_by(|a, b| a.earliest == b.earliest).map(|run| run[0].earliest) {
        heed(interrupt)?;
        slopes.clear();
        for window in windows.iter().filter(|window| window.earliest + window.task.duration > from) {
            let (start, length) = (from.max(window.latest - window.task.duration), window.overlaps(from, i64::MAX)[0]);
            slopes.extend([(start, window.task.usage), (start + length, -window.task.usage)]);
        }
        slopes.sort_unstable_by_key(|&(time, _)| time);
        slopes.iter().try_fold((from, capacity, 0i64), |(before, slope, slack), &(time, change)| {
            let slack = slack.saturating_add(slope.saturating_mul(time - before));
            require(slack >= 0).map(|()| (time, slope - change, slack))
        })?;
    }
    Ok(())
}

/// Energetic reasoning, over each interval from one task's earliest start to another's latest end: a task starts so late
/// that it spends no more there than the others leave.
fn reason_by_energy(windows: &[Window], starts: &mut [i64], capacity: i64, interrupt: &Interrupt) -> Narrowed {
    for from in windows.chunk_by(|a, b| a.earliest == b.earliest).map(|run| run[0].earliest) {
        for to in windows.iter().map(|window| window.latest).filter(|&to| to > from) {
            heed(interrupt)?;
            let spend = |window: &Window| window.overlaps(from, to).map(|time| time * window.task.usage);
            let slack = windows.iter().map(spend).try_fold(capacity * (to - from), |slack, [early, late]| {
                Some(slack - early.min(late)).filter(|&slack| slack >= 0).ok_or(Failed)
            })?;
            for (start, window) in starts.iter_mut().zip(windows) {
                let [early, late] = spend(window);
                if early > slack + late {
                    *start = (*start).max(to - (slack + late) / window.task.usage);
                }
            }
        }
    }
    Ok(())
}

/// Edge finding by energy, over each interval from one task's earliest start to another's latest end.
fn find_cumulative_edges(windows: &[Window], starts: &mut [i64], capacity: i64, interrupt: &Interrupt) -> Narrowed {
    let energy = |task: Task| i128::from(task.duration) * i128::from(task.usage);
    for deadline in windows.iter().map(|window| window.latest) {
        let mut inside = 0;
        for first in windows.iter().rev().filter(|window| window.latest <= deadline) {
            heed(interrupt)?;
            inside += energy(first.task);
            let slack = i128::from(capacity) * i128::from(deadline - first.earliest) - inside;
            require(slack >= 0)?;
            for (start, other) in starts.iter_mut().zip(windows).filter(|(_, other)| other.latest > deadline) {
                let overlap = (other.earliest + other.task.duration).min(deadline) - other.earliest.max(first.earliest);
                if energy(Task { duration: overlap, ..other.task }) > slack {
                    *start = (*start).max(deadline - (slack / i128::from(other.task.usage)) as i64);
                }
            }
        }
    }
    Ok(())
}

pub(crate) fn cumulative(
    solver: &mut Solver,
    vars: &[Var],
    tasks: &[Task],
    capacity: i64,
    strength: Strength,
) -> Narrowed {
    let (own, tasks) = (vars.to_vec(), tasks.to_vec());
    let mut by_usage: Vec<(Var, Task)> =
        vars.iter().copied().zip(tasks.clone()).filter(|it| it.1.duration > 0).collect();
    sort_by_key(&mut by_usage, |(_, task)| -task.usage);
    add_filter(solver, vars, Event::Bounds, Cost::High, move |solver| {
        time_table(solver, &own, &tasks, capacity)?;
        separate_rivals(solver, &by_usage, capacity)?;
        both_ways(solver, &own, &tasks, |windows, starts, interrupt| {
            check_energy(windows, capacity, interrupt)?;
            if strength != Strength::Value {
                find_cumulative_edges(windows, starts, capacity, interrupt)?;
            }
            if strength == Strength::Domain { reason_by_energy(windows, starts, capacity, interrupt) } else { Ok(()) }
        })
    })
}

pub(crate) fn cumulative_up(solver: &mut Solver, vars: &[Var], tasks: &[Task], least: i64) -> Narrowed {
    let (own, tasks) = (vars.to_vec(), tasks.to_vec());
    add_filter(solver, vars, Event::Bounds, Cost::High, move |solver| {
        let levels = profile(
            own.iter().zip(&tasks).map(|(&x, task)| (solver.min(x), solver.max(x) + task.duration, task.usage)),
        );
        own.iter().zip(&tasks).filter(|(_, task)| task.duration > 0).try_for_each(|(&x, task)| {
            heed(solver.interrupt())?;
            let starved = levels
                .iter()
                .filter(|&&(.., level)| level < least)
                .map(|&(from, to, _)| (from - task.duration + 1, to - 1));
            solver.intersect(x, &starved.collect::<Ranges>().complement())
        })
    })
}
