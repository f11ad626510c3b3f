//! What `Search.parallel` is made of. A collector thread gathers the solutions, and closes a socket when they end.

use super::super::{pickle, search};
use super::{Goal, Job, Pool, Program};
use crate::arguments::{Atom, Det, choose};
use crate::host;
use situ_runtime::{Argument, Builtin, Content, Interest, Kind, Machine, Outcome, Value, builtins};
use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;
use std::thread::JoinHandle;

/// The most threads that one search starts.
const MAX_WORKERS: usize = 256;

pub(in crate::system) const BUILTINS: &[Builtin] = builtins! {
    "Native.startParallel" => start,
    "Native.stopParallel" => |_: &mut Machine, Started(running): Started| running.pool.stop(),
    "Native.finishParallel" => finish,
};

type Pickles = Vec<Vec<u8>>;

struct Running {
    pool: Arc<Pool>,
    collector: Cell<Option<JoinHandle<Option<Pickles>>>>,
}

impl Content for Running {
    fn name(&self) -> &'static str {
        "Search"
    }

    fn bytes(&self) -> usize {
        size_of::<Pool>()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.pool.stop();
    }
}

struct Started(Rc<Running>);

impl Argument for Started {
    fn take(machine: &mut Machine, value: Value) -> Outcome<Started> {
        let value = machine.determined(value)?;
        machine.as_foreign(value).map(Started).ok_or_else(|| machine.expected("Parallel search", value))
    }
}

/// `{Native.startParallel Goal FunctorOrUrl Workers ?Search#Done}`. With 0 workers, it takes one for each core.
fn start(machine: &mut Machine, goal: Atom, Det(program): Det, workers: usize) -> Outcome<(Value, Value)> {
    host::allow(machine, "processes")?;
    let goal =
        choose(machine, &goal, &[("one", Goal::One), ("all", Goal::All), ("best", Goal::Best)], "one, all or best")?;
    let program = match machine.is_entity(program, Kind::Chunk) {
        true => Program::Pickle(pickle::encode(machine, program, 0)?),
        false => Program::File(host::path_of(&machine.text(program)?).into()),
    };
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let (workers, max_memory) = (if workers == 0 { cores() } else { workers.min(MAX_WORKERS) }, machine.max_memory());
    let (ours, theirs) = crate::platform::socket_pair().map_err(|error| worker_error(machine, &error.to_string()))?;
    let (arguments, encode) =
        (Vec::new(), |machine: &mut Machine, solution: Value| pickle::encode(machine, solution, 0));
    let (native, is_free, sandbox) = (machine.native_code(), false, false);
    let (pool, solutions) = Pool::start(Job {
        program,
        arguments,
        goal,
        is_free,
        sandbox,
        workers,
        shard: (0, 1),
        max_memory,
        native,
        encode,
    });
    let collect = move || {
        let (mut bytes, _open) = (0, theirs);
        let within_memory = |solution: Vec<u8>| {
            bytes += solution.len();
            (bytes <= max_memory).then_some(solution)
        };
        solutions.into_iter().map(within_memory).collect()
    };
    let collector = Cell::new(std::thread::Builder::new().spawn(collect).ok());
    Ok((machine.foreign(Rc::new(Running { pool, collector })), machine.when_ready(&Rc::new(ours), Interest::Read)))
}

fn worker_error(machine: &mut Machine, message: &str) -> situ_runtime::Stop {
    let message = machine.string(message);
    machine.error("search", "worker", &[message])
}

/// `{Native.finishParallel Search ?Solutions#Statistics}`
fn finish(machine: &mut Machine, Started(running): Started) -> Outcome<(Vec<Value>, Value)> {
    let pickles = running.collector.take().and_then(|collector| collector.join().ok()).flatten();
    running.pool.outcome().map_err(|failure| worker_error(machine, &failure.message))?;
    let pickles = pickles.ok_or_else(|| worker_error(machine, "there is no room for its solutions"))?;
    let decode = |bytes: &Vec<u8>| {
        pickle::decode(machine, bytes)
            .map(|(_, solution)| solution)
            .map_err(|fault| worker_error(machine, &fault.to_string()))
    };
    Ok((
        pickles.iter().map(decode).collect::<Outcome<_>>()?,
        search::statistics(machine, running.pool.progress().statistics),
    ))
}
