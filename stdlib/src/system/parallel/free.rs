//! A worker's part in a free search. The library's module `Free` does the searching.

use super::super::free::Progress;
use super::Goal;
use super::worker::{Problem, Work, Worker};
use crossbeam_channel::Sender;
use situ_runtime::search::Step;
use situ_runtime::{Handle, Value};

/// How many pieces a search for all solutions is cut into, for each worker but the first.
const PIECES_PER_WORKER: usize = 16;

impl Worker<'_> {
    pub(super) fn search_freely(
        &mut self,
        mut problem: Problem,
        number: usize,
        solutions: &Sender<Vec<u8>>,
    ) -> Work<()> {
        let (pool, wants_all) = (self.pool, self.pool.job.goal == Goal::All);
        self.machine.extension::<Progress>().warned = pool.warned.clone();
        let search = self.call("Free.start", &[Value::bool(wants_all), Value::small(number as i64)])?;
        let search = self.machine.hold(search);
        if !wants_all {
            for path in self.share(&problem, 1)? {
                self.explore_freely(&mut problem, &search, &path, number, solutions)?;
            }
            pool.finish();
            return Ok(());
        }
        if number == 0 {
            pool.give(self.share(&problem, 1 + PIECES_PER_WORKER * (pool.job.workers - 1))?);
        }
        std::iter::from_fn(|| pool.take())
            .try_for_each(|path| self.explore_freely(&mut problem, &search, &path, number, solutions))
    }

    fn explore_freely(
        &mut self,
        problem: &mut Problem,
        search: &Handle,
        path: &[Step],
        number: usize,
        solutions: &Sender<Vec<u8>>,
    ) -> Work<()> {
        let root = self.clone_of(&problem.root)?;
        let path = self.machine.list(path.iter().map(|step| Value::small(step.alternative.into())));
        self.call("Free.visit", &[self.machine.held(search), root.into(), path])?;
        loop {
            let bounds = self.pool.bounds_after(problem.bounds);
            problem.bounds += bounds.len();
            if let Some(bytes) = bounds.last() {
                let best = self.decode(bytes)?;
                self.call("Free.tighten", &[self.machine.held(search), self.machine.held(&problem.order), best])?;
            }
            let found = self.call("Free.next", &[self.machine.held(search)])?;
            let progress = self.machine.extension::<Progress>();
            self.pool.record(number, progress.statistics);
            progress
                .standing
                .take()
                .into_iter()
                .for_each(|standing| self.pool.record_standing(standing, problem.bounds));
            if found == Value::NIL {
                return Ok(());
            }
            let Some(solved) = found.as_space() else { continue };
            let kept = self.machine.hold(found);
            if !self.report(solved, problem.bounds, solutions)? {
                self.machine.extension::<Progress>().statistics.solutions -= 1;
                self.call("Free.reconsider", &[self.machine.held(search), self.machine.held(&kept)])?;
            }
            self.machine.release(kept);
        }
    }
}
