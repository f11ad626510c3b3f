//! Distribution that orders the tasks of unary resources, pair by pair.

use crate::{Brancher, Branching, Solver, Split, Var};
use tiny_sort::stable::sort_by_key;

/// For each resource, its variables are its tasks' starts, and then for each task and each one before it in that list,
/// whether the later of the list comes first.
pub struct Ordering {
    /// By resource and task.
    pub durations: Vec<Vec<i64>>,
    /// Whether it looks for pairs that fail soon both ways, and not just for the one with the least slack.
    pub is_for_proof: bool,
}

#[derive(Clone, Copy)]
struct Resource<'a> {
    solver: &'a Solver,
    durations: &'a [i64],
    starts: &'a [Var],
    orders: &'a [Var],
}

type Pair = (usize, usize);

fn pairs(tasks: &[usize]) -> impl Iterator<Item = Pair> {
    (0..tasks.len()).flat_map(move |b| (0..b).map(move |a| (tasks[a].min(tasks[b]), tasks[a].max(tasks[b]))))
}

impl Resource<'_> {
    fn earliest(self, task: usize) -> i64 {
        self.solver.min(self.starts[task])
    }

    fn latest(self, task: usize) -> i64 {
        self.solver.max(self.starts[task]) + self.durations[task]
    }

    fn order(self, (a, b): Pair) -> Var {
        self.orders[b * (b - 1) / 2 + a]
    }

    fn precedes(self, one: usize, other: usize) -> bool {
        self.solver.value(self.order((one.min(other), one.max(other)))) == Some((one > other).into())
    }

    /// The time to spare if the first of a pair comes first, and if the second does.
    fn slacks(self, (a, b): Pair) -> [i64; 2] {
        [(a, b), (b, a)].map(|(x, y)| self.latest(y) - self.earliest(x) - self.durations[a] - self.durations[b])
    }

    /// How much the windows of a pair shrink in the one order, times how much in the other.
    fn impact(self, (a, b): Pair) -> i64 {
        let shrinkage = |x: usize, y: usize| {
            let delay = self.earliest(x) + self.durations[x] - self.earliest(y);
            1 + delay.max(0) + (self.latest(x) - (self.latest(y) - self.durations[y])).max(0)
        };
        shrinkage(a, b) * shrinkage(b, a)
    }

    /// The order that leaves more time is the first alternative.
    fn branching(self, pair: Pair) -> Branching {
        let [kept, swapped] = self.slacks(pair);
        Branching(self.order(pair), Split::Equal((kept < swapped).into()))
    }

    /// The tasks that may be the first of some, and those that may be the last.
    fn ends(self, tasks: &[usize], work: i64) -> [Vec<usize>; 2] {
        let others = |task: usize| tasks.iter().copied().filter(move |&other| other != task);
        let is_first = |&task: &usize| {
            others(task).any(|it| self.earliest(task) + work <= self.latest(it))
                && !others(task).any(|it| self.precedes(it, task))
        };
        let is_last = |&task: &usize| {
            others(task).any(|it| self.earliest(it) + work <= self.latest(task))
                && !others(task).any(|it| self.precedes(task, it))
        };
        [tasks.iter().copied().filter(is_first).collect(), tasks.iter().copied().filter(is_last).collect()]
    }

    /// After Caseau and Laburthe: of all task intervals, the one with the least slack and the fewest tasks that contend
    /// for one of its ends. Gives those tasks, and a measure that is the less, the tighter they and the resource are.
    fn critical(self) -> Option<(f64, Vec<usize>)> {
        let mut by_end = Vec::from_iter(0..self.starts.len());
        sort_by_key(&mut by_end, |&task| self.latest(task));
        let (mut best, mut inside) = (None::<(i64, i64, Vec<usize>)>, Vec::new());
        for first in 0..by_end.len() {
            let (from, mut work) = (self.earliest(first), 0);
            inside.clear();
            for &task in by_end.iter().filter(|&&task| self.earliest(task) >= from) {
                inside.push(task);
                work += self.durations[task];
                let (to, slack) = (self.latest(task), 1 + self.latest(task) - from - work);
                if inside.len() < 2 || to < self.latest(first) || best.as_ref().is_some_and(|it| 2 * slack >= it.0) {
                    continue;
                }
                let rivals = self.ends(&inside, work).into_iter().filter(|it| it.len() > 1).min_by_key(Vec::len);
                if let Some(rivals) =
                    rivals.filter(|it| best.as_ref().is_none_or(|best| slack * (it.len() as i64) < best.0))
                {
                    best = Some((slack * rivals.len() as i64, slack, rivals));
                }
            }
        }
        let (_, slack, rivals) = best?;
        let from = by_end.iter().map(|&task| self.earliest(task)).min()?;
        let whole = 1 + self.latest(*by_end.last()?) - from - self.durations.iter().sum::<i64>();
        let duration = rivals.iter().map(|&task| self.durations[task] as f64).sum::<f64>() / rivals.len() as f64;
        Some((slack as f64 / duration.max(1.0) * (whole.max(1) as f64).sqrt(), rivals))
    }
}

impl Brancher for Ordering {
    fn choose(&self, solver: &Solver, vars: &[Var]) -> Option<Branching> {
        let resources = self.durations.iter().scan(vars, |rest, durations| {
            let count = durations.len();
            let (starts, orders) = (rest.split_off(..count)?, rest.split_off(..count * count.saturating_sub(1) / 2)?);
            Some(Resource { solver, durations, starts, orders })
        });
        let critical = resources.clone().filter(|_| self.is_for_proof).filter_map(|it| Some((it.critical()?, it)));
        if let Some(((_, rivals), resource)) = critical.min_by(|(a, _), (b, _)| a.0.total_cmp(&b.0)) {
            return pairs(&rivals).min_by_key(|&pair| -resource.impact(pair)).map(|pair| resource.branching(pair));
        }
        let open = resources.flat_map(|resource| {
            let pairs = (0..resource.starts.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
            pairs.filter(move |&pair| !solver.is_assigned(resource.order(pair))).map(move |pair| (resource, pair))
        });
        let tightness = |&(resource, pair): &(Resource, Pair)| {
            let [a, b] = resource.slacks(pair);
            ((a + 1) * (b + 1), a.max(b))
        };
        open.min_by_key(tightness).map(|(resource, pair)| resource.branching(pair))
    }
}
