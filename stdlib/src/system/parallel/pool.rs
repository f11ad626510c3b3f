//! What the workers of one search share.

use super::{Goal, Job, worker};
use crossbeam_channel::{Receiver, Sender};
use situ_runtime::Interrupt;
use situ_runtime::search::{Statistics, Step};
use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

/// The solutions that may be waiting for their reader.
const BACKLOG: usize = 4096;

#[derive(Default)]
struct Shared {
    paths: VecDeque<Vec<Step>>,
    /// The workers that have no path. The first is not among them until it has cut the tree.
    idle: usize,
    /// The pickles of the solutions so far, in a search for the best.
    bounds: Vec<Arc<[u8]>>,
    statistics: Vec<Statistics>,
    is_complete: bool,
    error: Option<String>,
}

/// A search that is under way.
pub struct Pool {
    pub(super) job: Job,
    /// One for each worker, so that the end of the search does not wait for a long propagation.
    pub(super) interrupts: Vec<Interrupt>,
    shared: Mutex<Shared>,
    has_changed: Condvar,
    /// These repeat what is behind the lock, for workers to look at often.
    is_hungry: AtomicBool,
    is_over: AtomicBool,
    bound_count: AtomicUsize,
}

/// Ends the search with an error if its worker panics.
struct Watchman<'a>(&'a Pool);

impl Drop for Watchman<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.fail("error: a worker has panicked".into());
        }
    }
}

impl Pool {
    /// Starts the workers. The channel gives their solutions, and closes when all have ended.
    pub fn start(job: Job) -> (Arc<Pool>, Receiver<Vec<u8>>) {
        let shared = Mutex::new(Shared { statistics: vec![Statistics::default(); job.workers], ..Shared::default() });
        let (has_changed, (sender, solutions)) = (
            Condvar::new(),
            if job.goal == Goal::All { crossbeam_channel::bounded(BACKLOG) } else { crossbeam_channel::unbounded() },
        );
        let pool = Arc::new(Pool {
            interrupts: (0..job.workers).map(|_| Interrupt::default()).collect(),
            job,
            shared,
            has_changed,
            is_hungry: false.into(),
            is_over: false.into(),
            bound_count: 0.into(),
        });
        for number in 0..pool.job.workers {
            let (own, sender) = (pool.clone(), sender.clone());
            let work = move || {
                let watchman = Watchman(&own);
                worker::work(watchman.0, number, &sender).unwrap_or_else(|error| own.fail(error));
            };
            if let Err(error) = std::thread::Builder::new().stack_size(8 << 20).spawn(work) {
                pool.fail(format!("error: cannot start a worker: {error}"));
            }
        }
        (pool, solutions)
    }

    fn lock(&self) -> MutexGuard<'_, Shared> {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Makes the workers end soon.
    pub fn stop(&self) {
        self.end(&self.lock());
    }

    fn end(&self, _: &MutexGuard<'_, Shared>) {
        self.is_over.store(true, Relaxed);
        self.interrupts.iter().for_each(Interrupt::raise);
        self.has_changed.notify_all();
    }

    fn fail(&self, error: String) {
        let mut shared = self.lock();
        shared.error.get_or_insert(error);
        self.end(&shared);
    }

    /// Once the workers have ended: whether they have found all that was wanted, or the message of one that has died.
    pub fn outcome(&self) -> Result<bool, String> {
        let shared = self.lock();
        shared.error.clone().map_or(Ok(shared.is_complete), Err)
    }

    /// What all workers have done so far.
    pub fn statistics(&self) -> Statistics {
        self.lock().statistics.iter().fold(Statistics::default(), |all, one| Statistics {
            nodes: all.nodes + one.nodes,
            failures: all.failures + one.failures,
            solutions: all.solutions + one.solutions,
            depth: all.depth.max(one.depth),
        })
    }

    pub(super) fn record(&self, worker: usize, statistics: Statistics) {
        self.lock().statistics[worker] = statistics;
    }

    pub(super) fn is_over(&self) -> bool {
        self.is_over.load(Relaxed)
    }

    pub(super) fn is_hungry(&self) -> bool {
        self.is_hungry.load(Relaxed)
    }

    pub(super) fn give(&self, paths: impl IntoIterator<Item = Vec<Step>>) {
        let mut shared = self.lock();
        shared.paths.extend(paths);
        self.is_hungry.store(shared.idle > shared.paths.len(), Relaxed);
        self.has_changed.notify_all();
    }

    /// Waits for a path, unless the search is over. It is complete when every worker waits.
    pub(super) fn take(&self) -> Option<Vec<Step>> {
        let mut shared = self.lock();
        shared.idle += 1;
        while !self.is_over() {
            if let Some(path) = shared.paths.pop_front() {
                shared.idle -= 1;
                self.is_hungry.store(shared.idle > shared.paths.len(), Relaxed);
                return Some(path);
            }
            if shared.idle == self.job.workers {
                shared.is_complete = true;
                self.end(&shared);
                break;
            }
            self.is_hungry.store(true, Relaxed);
            shared = self.has_changed.wait(shared).unwrap_or_else(PoisonError::into_inner);
        }
        None
    }

    /// The bounds after the first `known`.
    pub(super) fn bounds_after(&self, known: usize) -> Vec<Arc<[u8]>> {
        if self.bound_count.load(Relaxed) > known { self.lock().bounds[known..].to_vec() } else { Vec::new() }
    }

    /// Reports a solution, with its pickle if it is to be a bound. Refuses it if there are bounds that it has not met.
    pub(super) fn report(
        &self,
        solution: Vec<u8>,
        bound: Option<Vec<u8>>,
        known: usize,
        sender: &Sender<Vec<u8>>,
    ) -> bool {
        // Only the order of all solutions does not matter, so only they are sent without the lock.
        let mut shared = (self.job.goal != Goal::All).then(|| self.lock());
        if let Some(shared) = &mut shared {
            if shared.bounds.len() > known || shared.is_complete {
                return false;
            }
            shared.bounds.extend(bound.map(Arc::from));
            self.bound_count.store(shared.bounds.len(), Relaxed);
            if self.job.goal == Goal::One {
                shared.is_complete = true;
                self.end(shared);
            }
        }
        if sender.send(solution).is_err() {
            self.end(&shared.unwrap_or_else(|| self.lock()));
        }
        true
    }
}
