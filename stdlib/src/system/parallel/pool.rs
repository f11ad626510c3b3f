//! What the workers of one search share.

use super::super::free::Warned;
use super::{Goal, Job, worker};
use crossbeam_channel::{Receiver, Sender};
use crossbeam_deque::Injector;
use parking_lot::{Condvar, Mutex, MutexGuard};
use situ_runtime::search::{Statistics, Step};
use situ_runtime::{Instant, Interrupt};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

/// The solutions that may be waiting for their reader.
const BACKLOG: usize = 4096;

#[derive(Default)]
struct Shared {
    /// The workers that have no path. The first is not among them until it has cut the tree.
    idle: usize,
    /// The pickles of the solutions so far, in a search for the best.
    bounds: Vec<Arc<[u8]>>,
    statistics: Vec<Statistics>,
    /// When the latest of those was found, and its cost with the best that is still possible.
    improved: Option<Instant>,
    standing: Option<(i64, i64)>,
    is_complete: bool,
    error: Option<Failure>,
}

/// Why a worker has died.
#[derive(Clone, Debug)]
pub struct Failure {
    /// The whole message.
    pub message: String,
    /// Whether it has reached its limit on memory.
    pub is_out_of_memory: bool,
}

impl From<String> for Failure {
    fn from(message: String) -> Failure {
        Failure { message, is_out_of_memory: false }
    }
}

/// What all workers have done so far.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    /// Their nodes and solutions.
    pub statistics: Statistics,
    /// In a search for the best, when the latest solution was found.
    pub improved: Option<Instant>,
    /// If a free search has found its bounds to be on one variable: the best solution's cost, and the best that is possible.
    pub standing: Option<(i64, i64)>,
}

/// A search that is under way.
pub struct Pool {
    pub(super) job: Job,
    /// One for each worker, so that the end of the search does not wait for a long propagation.
    pub(super) interrupts: Vec<Interrupt>,
    pub(super) warned: Warned,
    /// The pieces of the tree that wait for a worker.
    paths: Injector<Vec<Step>>,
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
            self.0.fail(String::from("error: a worker has panicked").into());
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
            warned: Warned::default(),
            paths: Injector::new(),
            shared,
            has_changed,
            is_hungry: false.into(),
            is_over: false.into(),
            bound_count: 0.into(),
        });
        // A machine cannot move between threads, so each thread is one worker. The watchman has reported a panic already.
        let threads =
            rayon::ThreadPoolBuilder::new().num_threads(pool.job.workers).stack_size(8 << 20).panic_handler(drop);
        let own = pool.clone();
        let work = move |thread: rayon::BroadcastContext| {
            let watchman = Watchman(&own);
            worker::work(watchman.0, thread.index(), &sender).unwrap_or_else(|error| own.fail(error));
        };
        match threads.build() {
            Ok(threads) => threads.spawn_broadcast(work),
            Err(error) => pool.fail(format!("error: cannot start a worker: {error}").into()),
        }
        (pool, solutions)
    }

    /// Makes the workers end soon.
    pub fn stop(&self) {
        self.end(&self.shared.lock());
    }

    fn end(&self, _: &MutexGuard<'_, Shared>) {
        self.is_over.store(true, Relaxed);
        self.interrupts.iter().for_each(Interrupt::raise);
        self.has_changed.notify_all();
    }

    fn fail(&self, error: Failure) {
        let mut shared = self.shared.lock();
        shared.error.get_or_insert(error);
        self.end(&shared);
    }

    /// Once the workers have ended: whether they have found all that was wanted, or why one has died.
    pub fn outcome(&self) -> Result<bool, Failure> {
        let shared = self.shared.lock();
        shared.error.clone().map_or(Ok(shared.is_complete), Err)
    }

    /// What all workers have done so far.
    pub fn progress(&self) -> Progress {
        let shared = self.shared.lock();
        let statistics = shared.statistics.iter().fold(Statistics::default(), |all, one| Statistics {
            nodes: all.nodes + one.nodes,
            failures: all.failures + one.failures,
            solutions: all.solutions + one.solutions,
            depth: all.depth.max(one.depth),
        });
        Progress { statistics, improved: shared.improved, standing: shared.standing }
    }

    /// Takes a worker's cost and bound, if it knows of all solutions. A bound that is nearer to the cost stays.
    pub(super) fn record_standing(&self, (cost, bound): (i64, i64), known: usize) {
        let mut shared = self.shared.lock();
        let is_nearer = |other: &i64| (cost.min(bound)..=cost.max(bound)).contains(other);
        if shared.bounds.len() == known {
            shared.standing = Some((cost, shared.standing.map(|(_, other)| other).filter(is_nearer).unwrap_or(bound)));
        }
    }

    /// Ends a search that one worker has been all through.
    pub(super) fn finish(&self) {
        let mut shared = self.shared.lock();
        shared.is_complete = true;
        shared.standing = shared.standing.map(|(cost, _)| (cost, cost));
        self.end(&shared);
    }

    pub(super) fn record(&self, worker: usize, statistics: Statistics) {
        self.shared.lock().statistics[worker] = statistics;
    }

    pub(super) fn is_over(&self) -> bool {
        self.is_over.load(Relaxed)
    }

    pub(super) fn is_hungry(&self) -> bool {
        self.is_hungry.load(Relaxed)
    }

    pub(super) fn give(&self, paths: impl IntoIterator<Item = Vec<Step>>) {
        paths.into_iter().for_each(|path| self.paths.push(path));
        let shared = self.shared.lock();
        self.is_hungry.store(shared.idle > self.paths.len(), Relaxed);
        self.has_changed.notify_all();
    }

    /// Waits for a path, unless the search is over. It is complete when every worker waits.
    pub(super) fn take(&self) -> Option<Vec<Step>> {
        while !self.is_over() {
            if let Some(path) = self.paths.steal().success() {
                return Some(path);
            }
            // Only a worker that is not idle takes or gives a path, and one that gives then takes the lock.
            let mut shared = self.shared.lock();
            shared.idle += 1;
            while self.paths.is_empty() && !self.is_over() {
                if shared.idle == self.job.workers {
                    shared.is_complete = true;
                    self.end(&shared);
                    return None;
                }
                self.is_hungry.store(true, Relaxed);
                self.has_changed.wait(&mut shared);
            }
            shared.idle -= 1;
            self.is_hungry.store(shared.idle >= self.paths.len().max(1), Relaxed);
        }
        None
    }

    /// The bounds after the first `known`.
    pub(super) fn bounds_after(&self, known: usize) -> Vec<Arc<[u8]>> {
        if self.bound_count.load(Relaxed) > known { self.shared.lock().bounds[known..].to_vec() } else { Vec::new() }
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
        let mut shared = (self.job.goal != Goal::All).then(|| self.shared.lock());
        if let Some(shared) = &mut shared {
            if shared.bounds.len() > known || shared.is_complete {
                return false;
            }
            shared.improved = bound.is_some().then(Instant::now);
            shared.bounds.extend(bound.map(Arc::from));
            self.bound_count.store(shared.bounds.len(), Relaxed);
            if self.job.goal == Goal::One {
                shared.is_complete = true;
                self.end(shared);
            }
        }
        if sender.send(solution).is_err() {
            self.end(&shared.unwrap_or_else(|| self.shared.lock()));
        }
        true
    }
}
