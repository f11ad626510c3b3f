//! One worker of a parallel search.

use super::super::{pickle, search};
use super::{Goal, Pool, Program};
use crate::{Host, Loaded, lookup, report};
use crossbeam_channel::Sender;
use situ_bytecode::UnitKind;
use situ_lang::Diagnostic;
use situ_runtime::search::{Engine, Found, Step};
use situ_runtime::{Argument, Handle, Machine, Options, Outcome, Pause, SpaceId, Status, Stop, ThreadState, Value};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

/// The work between two looks at the pool.
const STRIDE: u64 = 20_000;
/// How many pieces the tree is cut into for each shard.
const PIECES_PER_SHARD: usize = 128;

/// Why a worker does not go on.
enum Halt {
    /// The search is over.
    Over,
    Error(String),
}

type Work<T> = Result<T, Halt>;

fn error(message: impl Into<String>) -> Halt {
    Halt::Error(Diagnostic::error(message).to_string())
}

struct Worker<'a> {
    pool: &'a Pool,
    machine: Machine,
}

/// What a worker searches.
struct Problem {
    root: Handle,
    order: Handle,
    engine: Handle,
    /// A variable that is never bound.
    never: Handle,
    /// How many bounds the engine has.
    bounds: usize,
}

pub(super) fn work(pool: &Pool, number: usize, solutions: &Sender<Vec<u8>>) -> Result<(), String> {
    let (max_memory, interrupt) = (pool.job.max_memory, pool.interrupts[number].clone());
    let mut machine =
        Machine::new(Options { max_memory, native: pool.job.native, interrupt, ..Options::default() }, lookup);
    let host = machine.extension::<Host>();
    (host.sandbox, host.arguments) = (false, pool.job.arguments.clone());
    let mut worker = Worker { pool, machine };
    let outcome = worker.work(number, solutions);
    worker.machine.extension::<Host>().flush();
    if let Err(Halt::Error(message)) = outcome { Err(message) } else { Ok(()) }
}

impl Worker<'_> {
    fn work(&mut self, number: usize, solutions: &Sender<Vec<u8>>) -> Work<()> {
        let mut problem = self.load()?;
        if number == 0 {
            let pieces = self.share(&problem)?;
            self.pool.give(pieces);
        }
        while let Some(path) = self.pool.take() {
            let explored = self.explore(&mut problem, &path, solutions, number);
            self.record(&problem, number)?;
            explored?;
        }
        Ok(())
    }

    /// Runs the machine for a while. Tells whether it can go on.
    fn run(&mut self, work: u64) -> Work<bool> {
        match self.machine.run(work) {
            _ if self.pool.is_over() => Err(Halt::Over),
            Pause::Budget => Ok(true),
            Pause::Idle if self.machine.expects_events() => {
                self.machine.await_events(Some(std::time::Instant::now() + std::time::Duration::from_millis(50)));
                Ok(true)
            }
            Pause::Idle => Ok(false),
            Pause::Uncaught(uncaught) => Err(Halt::Error(report::uncaught(&mut self.machine, &uncaught).to_string())),
            Pause::Interrupted => Err(Halt::Over),
            Pause::OutOfMemory => Err(Halt::Error(
                report::stopped(&mut self.machine, "a worker has reached its memory limit").to_string(),
            )),
            Pause::Exit(status) => {
                Err(error(format!("the program has exited with status {status} before the search was over")))
            }
        }
    }

    /// Does something that may have to wait for the machine's threads. Values from before are stale afterwards.
    fn attempt<T>(&mut self, mut action: impl FnMut(&mut Machine) -> Outcome<T>) -> Work<T> {
        let mut can_run = true;
        loop {
            let stop = match action(&mut self.machine) {
                Ok(result) => return Ok(result),
                Err(stop) => stop,
            };
            if let Some(exception) = self.machine.exception_of(stop) {
                return Err(error(crate::describe_exception(&mut self.machine, exception)));
            }
            self.machine.forget_waits();
            let work = self.machine.work();
            if !std::mem::replace(&mut can_run, self.run(STRIDE)? || self.machine.work() > work) && stop == Stop::Wait {
                return Err(error("the search waits for a variable that nothing will bind"));
            }
        }
    }

    /// Calls a function of the library.
    fn call(&mut self, path: &str, arguments: &[Value]) -> Work<Value> {
        let (function, result) = (lookup(&mut self.machine, path), self.machine.fresh());
        let thread = self.machine.spawn(function, &[arguments, &[result]].concat());
        let handles = [self.machine.expose_thread(thread), result].map(|value| self.machine.hold(value));
        while self.machine.thread_state(thread) != ThreadState::Ended {
            if let Some(blocked) = (!self.run(STRIDE)?).then(|| report::blocked(&mut self.machine, thread)).flatten() {
                return Err(Halt::Error(blocked.to_string()));
            }
        }
        let [_, result] = handles.map(|handle| self.machine.release(handle));
        Ok(self.machine.resolve(result))
    }

    fn load(&mut self) -> Work<Problem> {
        let (functor, url) = match &self.pool.job.program {
            Program::Pickle(bytes) => {
                (pickle::decode(&mut self.machine, bytes).map_err(|fault| error(fault.to_string()))?.1, "".into())
            }
            Program::File(path) => match crate::load(&mut self.machine, path, &Default::default()) {
                Ok(Loaded::Value(functor)) => (functor, path.to_string_lossy()),
                Ok(Loaded::Unit(unit, _)) if unit.kind == UnitKind::Functor => {
                    (self.machine.link(Rc::new(unit)), path.to_string_lossy())
                }
                Ok(Loaded::Unit(..)) => return Err(error(format!("{} is not a functor", path.display()))),
                Err(fault) => return Err(Halt::Error(fault.diagnostics(&path.to_string_lossy())[0].to_string())),
            },
        };
        let arguments = [functor, self.machine.atom(&url), Value::bool(self.pool.job.goal == Goal::Best)];
        let pair = self.call("Linker.problem", &arguments)?;
        let machine = &mut self.machine;
        let (root, order) = machine.as_pair(pair).ok_or_else(|| error("the functor gives no problem"))?;
        let (engine, never) = (Engine::start(machine, SpaceId::ROOT, 1, usize::MAX), machine.fresh());
        let [root, order, engine, never] = [root, order, engine, never].map(|value| machine.hold(value));
        Ok(Problem { root, order, engine, never, bounds: 0 })
    }

    fn clone_of(&mut self, space: &Handle) -> Work<SpaceId> {
        self.attempt(|machine| SpaceId::take(machine, machine.held(space)).and_then(|space| machine.clone_space(space)))
    }

    fn engine(&mut self, problem: &Problem) -> Work<Engine> {
        self.attempt(|machine| Engine::take(machine, machine.held(&problem.engine)))
    }

    fn record(&mut self, problem: &Problem, number: usize) -> Work<()> {
        let engine = self.engine(problem)?;
        self.pool.record(number, engine.statistics(&mut self.machine));
        Ok(())
    }

    /// This shard's pieces. Every shard cuts the tree in the same way, the largest piece first, and deals them out in turn.
    fn share(&mut self, problem: &Problem) -> Work<Vec<Vec<Step>>> {
        let (shard, shards) = self.pool.job.shard;
        // A piece is its size and its path, and its space waits among `spaces` with the number of its alternatives.
        let (mut pieces, mut spaces, mut solved) = (BinaryHeap::new(), Vec::<Option<(Handle, u32)>>::new(), Vec::new());
        let mut pending =
            vec![(self.clone_of(&problem.root).map(|root| self.machine.hold(root.into()))?, Vec::<u32>::new())];
        for _ in 0..=if shards == 1 { 0 } else { 4 * PIECES_PER_SHARD * shards } {
            for (handle, path) in pending.drain(..) {
                let space = self.machine.held(&handle).as_space().unwrap_or_default();
                match self.attempt(|machine| machine.await_status(space))? {
                    Status::Alternatives(count) => {
                        pieces.push((
                            situ_systems::domains::search_size(&self.machine, space),
                            Reverse((path.len(), path)),
                            spaces.len(),
                        ));
                        spaces.push(Some((handle, count)));
                        continue;
                    }
                    Status::Entailed | Status::Stuck => solved.push(path),
                    Status::Failed | Status::Merged => {}
                }
                self.machine.release(handle);
            }
            let is_enough = shards == 1
                || pieces.len() + solved.len() >= PIECES_PER_SHARD * shards
                || spaces.len() >= 4 * PIECES_PER_SHARD * shards;
            let Some((_, Reverse((_, path)), index)) = (!is_enough).then(|| pieces.pop()).flatten() else { break };
            let Some((handle, count)) = spaces[index].take() else { break };
            for alternative in 1..=count {
                let child = self.clone_of(&handle)?;
                pending.push((self.machine.hold(child.into()), [&path[..], &[alternative]].concat()));
                self.attempt(|machine| machine.commit(child, alternative.into(), alternative.into()))?;
            }
            self.machine.release(handle);
        }
        spaces.into_iter().flatten().for_each(|(handle, _)| _ = self.machine.release(handle));
        let by_size = pieces.into_sorted_vec().into_iter().rev().map(|(_, Reverse((_, path)), _)| path);
        let mut own: Vec<Vec<u32>> = by_size.chain(solved).skip(shard).step_by(shards).collect();
        own.sort_unstable();
        Ok(own
            .into_iter()
            .map(|path| path.into_iter().map(|alternative| Step { alternative, bound: 0 }).collect())
            .collect())
    }

    fn catch_up(&mut self, problem: &mut Problem) -> Work<()> {
        for bytes in self.pool.bounds_after(problem.bounds) {
            let (_, best) = pickle::decode(&mut self.machine, &bytes).map_err(|fault| error(fault.to_string()))?;
            let bound = self.call("Linker.bound", &[self.machine.held(&problem.order), best])?;
            self.engine(problem)?.bound(&mut self.machine, bound);
            problem.bounds += 1;
        }
        Ok(())
    }

    fn explore(
        &mut self,
        problem: &mut Problem,
        path: &[Step],
        solutions: &Sender<Vec<u8>>,
        number: usize,
    ) -> Work<()> {
        self.catch_up(problem)?;
        let root = self.clone_of(&problem.root)?;
        self.engine(problem)?.resume_at(&mut self.machine, root, path);
        let mut can_run = true;
        for turn in 0u64.. {
            let (engine, never) = (self.engine(problem)?, self.machine.held(&problem.never));
            match engine.next(&mut self.machine, never) {
                Ok(Found::Solution(space)) => self.offer(problem, space, solutions)?,
                Ok(Found::Exhausted | Found::Cut) => break,
                Ok(Found::Paused | Found::Stopped) => {}
                Err(Stop::Wait) if can_run => _ = self.machine.forget_waits(),
                Err(stop) => self.attempt(|_| Err(stop))?,
            }
            can_run = self.run(STRIDE)? || !self.is_waiting(problem);
            if self.pool.is_hungry() {
                let engine = self.engine(problem)?;
                self.pool.give(engine.donate(&mut self.machine));
            }
            if turn % 64 == 0 {
                self.record(problem, number)?;
            }
            self.catch_up(problem)?;
        }
        Ok(())
    }

    fn is_waiting(&mut self, problem: &Problem) -> bool {
        let node = self.engine(problem).ok().and_then(|engine| engine.node(&self.machine));
        node.is_some_and(|node| self.machine.status(node).is_none())
    }

    fn encode(&mut self, solution: SpaceId, encode: fn(&mut Machine, Value) -> Outcome<Vec<u8>>) -> Work<Vec<u8>> {
        let encoded = self
            .attempt(|machine| machine.within(solution, |machine| encode(machine, machine.root_variable(solution))));
        encoded.map_err(|halt| match halt {
            Halt::Error(message) => Halt::Error(
                message
                    + "\n  = note: a solution leaves its worker, so it must be wholly determined, and without state",
            ),
            Halt::Over => Halt::Over,
        })
    }

    fn offer(&mut self, problem: &mut Problem, space: SpaceId, solutions: &Sender<Vec<u8>>) -> Work<()> {
        search::warn_if_stuck(&mut self.machine, space);
        let (job, kept) = (&self.pool.job, self.machine.hold(space.into()));
        let solution = self.encode(space, job.encode)?;
        let bound =
            (job.goal == Goal::Best).then(|| self.encode(space, |machine, root| pickle::encode(machine, root, 0)));
        let bound = bound.transpose()?;
        let engine = self.engine(problem)?;
        if engine.bound_of_node(&mut self.machine) < problem.bounds
            || !self.pool.report(solution, bound, problem.bounds, solutions)
        {
            self.catch_up(problem)?;
            self.engine(problem)?.reconsider(&mut self.machine, space);
        }
        self.machine.release(kept);
        Ok(())
    }
}
