//! Tasks. Two that cannot overlap get a literal for which is first, and those are what search mostly decides.

use super::{Encoded, Encoding};
use crate::Task;
use crate::learning::activity::Role;
use crate::learning::literal::{LIMIT, View};
use crate::learning::rules::{Job, Overload, Rule, TimeTable};

/// The most tasks of a resource that are ordered pair by pair.
const MAX_PAIRED: usize = 200;

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|second| (0..second).map(move |first| (first, second)))
}

/// A distance that says the same, and that nothing overflows with.
fn near(distance: i64) -> i64 {
    distance.clamp(-LIMIT, LIMIT)
}

impl Encoding {
    pub(super) fn any_precedence(&mut self, views: &[View], clauses: &[(usize, i64, usize)]) -> Encoded {
        if let &[(0, first, 1), (1, second, 0)] = clauses {
            return self.apart(&views[..2], [first, second]);
        }
        let mut chosen = Vec::new();
        for &(from, distance, to) in clauses {
            let (holds, distance) = (self.engine.boolean(), near(distance));
            self.engine.add_precedence(holds, views[from], distance, views[to]);
            self.engine.add_precedence(!holds, views[to], 1 - distance, views[from]);
            chosen.push(holds);
        }
        self.engine.add_clause(chosen);
        Ok(())
    }

    pub(super) fn apart(&mut self, views: &[View], durations: [i64; 2]) -> Encoded {
        let ([first, second], x, y) = (durations.map(near), views[0], views[1]);
        let known = self.orders.get(&(x, first, y)).copied().zip(self.orders.get(&(y, second, x)).copied());
        let known = known.filter(|&(before, after)| before == !after).map(|(before, _)| before);
        let is_first = match (views.get(2), known) {
            (Some(order), _) => order.at_most(0),
            (None, Some(_)) => return Ok(()),
            (None, None) => self.engine.boolean(),
        };
        // Unless both orders can hold at once, two literals for one order are the same.
        if let Some(known) = known.filter(|_| first + second > 0) {
            self.engine.add_clause([known, !is_first]);
            self.engine.add_clause([!known, is_first]);
            return Ok(());
        }
        for (holds, from, distance, to) in [(is_first, x, first, y), (!is_first, y, second, x)] {
            self.engine.add_precedence(holds, from, distance, to);
            self.orders.insert((from, distance, to), holds);
        }
        Ok(())
    }

    pub(super) fn serialized(&mut self, views: &[View], durations: &[i64]) -> Encoded {
        let tasks: Vec<Task> = durations.iter().map(|&duration| Task { duration, usage: 1 }).collect();
        if views.len() > MAX_PAIRED || self.reserve(2 * views.len().pow(2)).is_err() {
            // This lets a task of no duration lie within another.
            return self.cumulative(views, &tasks, 1);
        }
        pairs(views.len()).try_for_each(|(a, b)| self.apart(&[views[a], views[b]], [durations[a], durations[b]]))?;
        self.starts.extend(views);
        for &view in views {
            if self.engine.activity.role(view) == Role::Number {
                self.engine.activity.set_role(view, Role::Dependent);
            }
        }
        let jobs =
            views.iter().zip(tasks).filter(|(_, task)| task.duration > 0).map(|(&view, task)| Job::new(view, task));
        self.add_resource(Rule::Overload(Box::new(Overload::new(jobs.collect(), 1))), views);
        Ok(())
    }

    pub(super) fn cumulative(&mut self, views: &[View], tasks: &[Task], capacity: i64) -> Encoded {
        let real = views.iter().zip(tasks).filter(|(_, task)| task.duration > 0 && task.usage > 0);
        let (views, tasks): (Vec<View>, Vec<Task>) = real.unzip();
        self.engine.is_refuted |= tasks.iter().any(|task| task.usage > capacity);
        if self.engine.is_refuted || tasks.is_empty() {
            return Ok(());
        }
        if views.len() <= MAX_PAIRED && self.reserve(2 * views.len().pow(2)).is_ok() {
            let mut rivals = pairs(views.len()).filter(|&(a, b)| tasks[a].usage + tasks[b].usage > capacity);
            rivals.try_for_each(|(a, b)| self.apart(&[views[a], views[b]], [tasks[a].duration, tasks[b].duration]))?;
        }
        self.starts.extend(&views);
        views.iter().for_each(|&view| self.engine.activity.set_role(view, Role::Start));
        let jobs: Vec<Job> = views.iter().zip(tasks).map(|(&view, task)| Job::new(view, task)).collect();
        for jobs in [jobs.clone(), jobs.iter().map(|job| job.mirrored()).collect()] {
            self.add_resource(Rule::TimeTable(Box::new(TimeTable::new(jobs, capacity))), &views);
        }
        self.add_resource(Rule::Overload(Box::new(Overload::new(jobs, capacity))), &views);
        Ok(())
    }

    /// Values that all differ are tasks of one step. Clauses alone would take exponential time to count them.
    pub(super) fn count_pigeons(&mut self, views: &[View], offsets: &[i64]) {
        if (3..=MAX_PAIRED).contains(&views.len()) && offsets.iter().all(|&offset| offset == 0) {
            let jobs = views.iter().map(|&view| Job::new(view, Task { duration: 1, usage: 1 }));
            self.add_resource(Rule::Overload(Box::new(Overload::new(jobs.collect(), 1))), views);
        }
    }

    fn add_resource(&mut self, rule: Rule, starts: &[View]) {
        self.engine.add_rule(rule, starts.iter().flat_map(|&view| [view, -view]));
    }
}
