//! Tasks that share a resource: time-tabling, with the explanations of Schutt, Feydy, Stuckey and Wallace, and a check
//! of energy.

use super::Thrift;
use crate::Task;
use crate::learning::literal::{Lit, View};
use crate::learning::trail::{Conflict, Inferred, Trail};
use tiny_sort::stable::sort_by_key;

/// A task that takes both time and room. It starts at its view plus the offset.
#[derive(Clone, Copy)]
pub(in crate::learning) struct Job {
    view: View,
    offset: i64,
    duration: i64,
    usage: i64,
}

impl Job {
    pub fn new(start: View, Task { duration, usage }: Task) -> Job {
        Job { view: start, offset: 0, duration, usage }
    }

    /// The same with time running backwards.
    pub fn mirrored(self) -> Job {
        Job { view: -self.view, offset: -self.offset - self.duration, ..self }
    }

    fn earliest(self, trail: &Trail) -> i64 {
        trail.min(self.view) + self.offset
    }

    fn latest(self, trail: &Trail) -> i64 {
        trail.max(self.view) + self.offset
    }

    fn starts_from(self, time: i64) -> Lit {
        self.view.at_least(time - self.offset)
    }

    fn starts_by(self, time: i64) -> Lit {
        self.view.at_most(time - self.offset)
    }
}

/// No task starts where the parts that the others are sure to run in leave no room for it.
#[derive(Clone)]
pub(in crate::learning) struct TimeTable {
    /// The greatest usage first.
    jobs: Vec<Job>,
    capacity: i64,
    /// For each job, from when until when it is sure to run.
    parts: Vec<(i64, i64)>,
    /// Each time at which the profile changes, with its level from then on.
    steps: Vec<(i64, i64)>,
}

impl TimeTable {
    pub fn new(mut jobs: Vec<Job>, capacity: i64) -> TimeTable {
        sort_by_key(&mut jobs, |job| -job.usage);
        TimeTable { jobs, capacity, parts: Vec::new(), steps: Vec::new() }
    }

    pub fn propagate(&mut self, trail: &mut Trail) -> Inferred {
        let peak = self.draw_profile(trail);
        trail.effort += 4 * (self.jobs.len() + self.steps.len()) as u64;
        if let Some(&(time, _)) = self.steps.iter().find(|&&(_, level)| level > self.capacity) {
            return Err(Conflict(Lit::FALSE, trail.store(self.crowd(time, time + 1, self.capacity))));
        }
        for (&job, &(own_from, own_to)) in self.jobs.iter().zip(&self.parts) {
            let (room, mut start) = (self.capacity - job.usage, own_to - job.duration);
            if peak <= room {
                break;
            }
            let first = self.steps.partition_point(|&(time, _)| time <= start).saturating_sub(1);
            for pair in self.steps[first..].windows(2).filter(|_| own_from > own_to - job.duration) {
                let [(from, level), (to, _)] = [pair[0], pair[1]];
                if from >= start + job.duration {
                    break;
                }
                while level > room && start < to && !(own_from <= from && to <= own_to) {
                    // One moment makes the most general reason, but a long stretch is passed at once.
                    let moment = to.min(start + job.duration) - 1;
                    let end = if to - moment > 4 * job.duration { to } else { moment + 1 };
                    let own = job.starts_from(moment + 1 - job.duration);
                    let reason = trail.store(self.crowd(moment, end, room).chain([own]));
                    trail.set(job.starts_from(end), reason)?;
                    start = end;
                }
            }
        }
        Ok(())
    }

    /// Gives the highest level.
    fn draw_profile(&mut self, trail: &Trail) -> i64 {
        self.parts.clear();
        self.steps.clear();
        for job in &self.jobs {
            let (from, to) = (job.latest(trail), job.earliest(trail) + job.duration);
            self.parts.push((from, to));
            if from < to {
                self.steps.extend([(from, job.usage), (to, -job.usage)]);
            }
        }
        self.steps.sort_unstable_by_key(|&(time, _)| time);
        self.steps.dedup_by(|next, kept| {
            kept.1 += if next.0 == kept.0 { next.1 } else { 0 };
            next.0 == kept.0
        });
        let mut level = 0;
        self.steps.iter_mut().fold(0, |peak, step| {
            level += step.1;
            step.1 = level;
            peak.max(level)
        })
    }

    /// That enough jobs run from one time until another to use more than some room.
    fn crowd(&self, from: i64, to: i64, mut room: i64) -> impl Iterator<Item = Lit> {
        let running = self.jobs.iter().zip(&self.parts).filter(move |(_, part)| part.0 <= from && to <= part.1);
        let needed = running.take_while(move |(job, _)| {
            room -= job.usage;
            room + job.usage >= 0
        });
        needed.flat_map(move |(job, _)| [job.starts_by(from), job.starts_from(to - job.duration)])
    }
}

/// The tasks that must lie within an interval need no more than it has.
#[derive(Clone)]
pub(in crate::learning) struct Overload {
    jobs: Vec<Job>,
    capacity: i64,
    thrift: Thrift,
}

impl Overload {
    pub fn new(jobs: Vec<Job>, capacity: i64) -> Overload {
        Overload { jobs, capacity, thrift: Thrift::default() }
    }

    pub fn propagate(&mut self, trail: &mut Trail) -> Inferred {
        if !self.thrift.is_due() {
            return Ok(());
        }
        trail.effort += self.jobs.len().pow(2) as u64;
        sort_by_key(&mut self.jobs, |job| job.latest(trail) + job.duration);
        let overload = self.jobs.iter().find_map(|first| self.overload_from(trail, first.earliest(trail)));
        self.thrift.record(overload.is_some());
        overload.map_or(Ok(()), |premises| Err(Conflict(Lit::FALSE, trail.store(premises))))
    }

    fn overload_from(&self, trail: &Trail, from: i64) -> Option<Vec<Lit>> {
        let (inside, mut energy) = (self.jobs.iter().filter(|job| job.earliest(trail) >= from), 0i64);
        let count = 1 + inside.clone().position(|job| {
            energy = energy.saturating_add(job.duration * job.usage);
            energy > self.capacity * (job.latest(trail) + job.duration - from)
        })?;
        // The interval is made as long as it can be.
        let to = from + (energy - 1) / self.capacity;
        Some(inside.take(count).flat_map(|job| [job.starts_from(from), job.starts_by(to - job.duration)]).collect())
    }
}
