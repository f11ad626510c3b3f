//! One worker of a parallel search.

use super::super::{pickle, search};
use super::{Failure, Goal, Pool, Program};
use crate::host::{Drive, Host, Loaded, Mishap, Next, report};
use crate::lookup;
use crossbeam_channel::Sender;
use situ_bytecode::UnitKind;
use situ_lang::Diagnostic;
use situ_runtime::search::{Engine, Found, Step};
use situ_runtime::{Argument, Handle, Machine, Options, Outcome, SpaceId, Stop, ThreadState, Value};
use std::rc::Rc;

/// The work between two looks at the pool.
const STRIDE: u64 = 20_000;

/// Why a worker does not go on.
pub(super) enum Halt {
    /// The search is over.
    Over,
    Error(Failure),
}

pub(super) type Work<T> = Result<T, Halt>;

pub(super) fn error(message: impl Into<String>) -> Halt {
    Halt::Error(Diagnostic::error(message).to_string().into())
}

pub(super) struct Worker<'a> {
    pub(super) pool: &'a Pool,
    pub(super) machine: Machine,
}

/// What a worker searches.
pub(super) struct Problem {
    pub(super) root: Handle,
    pub(super) order: Handle,
    engine: Handle,
    /// A variable that is never bound.
    never: Handle,
    /// How many bounds the engine has.
    pub(super) bounds: usize,
}

pub(super) fn work(pool: &Pool, number: usize, solutions: &Sender<Vec<u8>>) -> Result<(), Failure> {
    let (max_memory, interrupt) = (pool.job.max_memory, pool.interrupts[number].clone());
    let mut machine =
        Machine::new(Options { max_memory, native: pool.job.native, interrupt, ..Options::default() }, lookup);
    let host = machine.extension::<Host>();
    (host.sandbox, host.arguments) = (pool.job.sandbox, pool.job.arguments.clone());
    if let Program::File(path) = &pool.job.program {
        host.program = path.to_string_lossy().into();
    }
    let mut worker = Worker { pool, machine };
    let outcome = worker.work(number, solutions);
    worker.machine.extension::<Host>().flush();
    if let Err(Halt::Error(failure)) = outcome { Err(failure) } else { Ok(()) }
}

impl Drive for Worker<'_> {
    type End = Halt;

    fn machine(&mut self) -> &mut Machine {
        &mut self.machine
    }

    fn stride(&self) -> u64 {
        STRIDE
    }

    fn deal_with(&mut self, mishap: Mishap) -> Work<()> {
        Err(match mishap {
            _ if self.pool.is_over() => Halt::Over,
            Mishap::Interrupted => Halt::Over,
            Mishap::Uncaught(uncaught) => {
                Halt::Error(report::uncaught(&mut self.machine, &uncaught).to_string().into())
            }
            Mishap::OutOfMemory => {
                let message = report::stopped(&mut self.machine, "a worker has reached its memory limit").to_string();
                Halt::Error(Failure { message, is_out_of_memory: true })
            }
            Mishap::Exit(status) => {
                error(format!("the program has exited with status {status} before the search was over"))
            }
        })
    }

    fn attend(&mut self, _: bool) -> Work<bool> {
        if self.pool.is_over() { Err(Halt::Over) } else { Ok(false) }
    }
}

impl Worker<'_> {
    fn work(&mut self, number: usize, solutions: &Sender<Vec<u8>>) -> Work<()> {
        let mut problem = self.load()?;
        if self.pool.job.is_free {
            return self.search_freely(problem, number, solutions);
        }
        if number == 0 {
            let pieces = self.share(&problem, 1)?;
            self.pool.give(pieces);
        }
        while let Some(path) = self.pool.take() {
            let explored = self.explore(&mut problem, &path, solutions, number);
            self.record(&problem, number)?;
            explored?;
        }
        Ok(())
    }

    /// Takes a turn, and sleeps if that is all there is to do. Tells whether the machine can go on.
    fn run(&mut self) -> Work<bool> {
        match self.turn()? {
            Next::Sleep => self.sleep().map(|()| true),
            next => Ok(next == Next::Turn),
        }
    }

    /// Does something that may have to wait for the machine's threads. Values from before are stale afterwards.
    pub(super) fn attempt<T>(&mut self, mut action: impl FnMut(&mut Machine) -> Outcome<T>) -> Work<T> {
        let mut can_run = true;
        loop {
            let stop = match action(&mut self.machine) {
                Ok(result) => return Ok(result),
                Err(stop) => stop,
            };
            if let Some(exception) = self.machine.exception_of(stop) {
                return Err(error(crate::host::describe_exception(&mut self.machine, exception)));
            }
            self.machine.forget_waits();
            let work = self.machine.work();
            if !std::mem::replace(&mut can_run, self.run()? || self.machine.work() > work) && stop == Stop::Wait {
                return Err(error("the search waits for a variable that nothing will bind"));
            }
        }
    }

    /// Calls a function of the library.
    pub(super) fn call(&mut self, path: &str, arguments: &[Value]) -> Work<Value> {
        let (function, result) = (lookup(&mut self.machine, path), self.machine.fresh());
        let thread = self.machine.spawn(function, &[arguments, &[result]].concat());
        let handles = [self.machine.expose_thread(thread), result].map(|value| self.machine.hold(value));
        while self.machine.thread_state(thread) != ThreadState::Ended {
            if let Some(blocked) = (!self.run()?).then(|| report::blocked(&mut self.machine, thread)).flatten() {
                return Err(Halt::Error(blocked.to_string().into()));
            }
        }
        let [_, result] = handles.map(|handle| self.machine.release(handle));
        Ok(self.machine.resolve(result))
    }

    fn load(&mut self) -> Work<Problem> {
        let options = situ_lang::Options { sandbox: self.pool.job.sandbox, ..Default::default() };
        let (functor, url) = match &self.pool.job.program {
            Program::Pickle(bytes) => (self.decode(bytes)?, "".into()),
            Program::File(path) => match crate::host::load(&mut self.machine, path, &options) {
                Ok(Loaded::Value(functor)) => (functor, path.to_string_lossy()),
                Ok(Loaded::Unit(unit, _)) if unit.kind == UnitKind::Functor => {
                    (self.machine.link(Rc::new(unit)), path.to_string_lossy())
                }
                Ok(Loaded::Unit(..)) => return Err(error(format!("{} is not a functor", path.display()))),
                Err(fault) => {
                    return Err(Halt::Error(fault.diagnostics(&path.to_string_lossy())[0].to_string().into()));
                }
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

    pub(super) fn clone_of(&mut self, space: &Handle) -> Work<SpaceId> {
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

    fn catch_up(&mut self, problem: &mut Problem) -> Work<()> {
        for bytes in self.pool.bounds_after(problem.bounds) {
            let best = self.decode(&bytes)?;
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
            can_run = self.run()? || !self.is_waiting(problem);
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
            Halt::Error(mut failure) => {
                failure.message +=
                    "\n  = note: a solution leaves its worker, so it must be wholly determined, and without state";
                Halt::Error(failure)
            }
            Halt::Over => Halt::Over,
        })
    }

    pub(super) fn decode(&mut self, bytes: &[u8]) -> Work<Value> {
        Ok(pickle::decode(&mut self.machine, bytes).map_err(|fault| error(fault.to_string()))?.1)
    }

    /// Tells whether the pool has taken a solution that meets so many of its bounds. The caller holds the space.
    pub(super) fn report(&mut self, space: SpaceId, known: usize, solutions: &Sender<Vec<u8>>) -> Work<bool> {
        let job = &self.pool.job;
        let solution = self.encode(space, job.encode)?;
        let bound =
            (job.goal == Goal::Best).then(|| self.encode(space, |machine, root| pickle::encode(machine, root, 0)));
        Ok(self.pool.report(solution, bound.transpose()?, known, solutions))
    }

    fn offer(&mut self, problem: &mut Problem, space: SpaceId, solutions: &Sender<Vec<u8>>) -> Work<()> {
        search::warn_if_stuck(&mut self.machine, space);
        let (kept, engine) = (self.machine.hold(space.into()), self.engine(problem)?);
        if engine.bound_of_node(&mut self.machine) < problem.bounds || !self.report(space, problem.bounds, solutions)? {
            self.catch_up(problem)?;
            self.engine(problem)?.reconsider(&mut self.machine, space);
        }
        self.machine.release(kept);
        Ok(())
    }
}
