//! What `VM.map` is made of. Each thread of a pool has a machine, which takes one piece of the list after another.

use super::super::pickle;
use super::child::{Heritage, STRIDE};
use super::{Membership, STACK_BYTES, cannot_start, cores, expect_mail, with_inbox};
use crate::arguments::Bytes;
use crate::host::{Drive, Host, Mishap, report};
use crate::lookup;
use crossbeam_deque::Injector;
use parking_lot::Mutex;
use situ_runtime::{Argument, Builtin, Content, Interest, Interrupt, Machine, Native, Outcome, Value, builtins};
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

pub(in crate::system) const BUILTINS: &[Builtin] = builtins! {
    "Native.packCopy" => |machine: &mut Machine, value: Value| pickle::copy(machine, value).map(|it| machine.native(Native::Bytes(it.into()))),
    "Native.isMapping" => |machine: &mut Machine| cfg!(target_family = "wasm") || machine.extension::<Membership>().is_mapping,
    "Native.startMap" => start,
    "Native.finishMap" => finish,
};

/// Why a piece has no answer.
enum Trouble {
    OutOfMemory,
    Other(String),
}

struct Job {
    function: Vec<u8>,
    pieces: Injector<(usize, Vec<u8>)>,
    answers: Mutex<BTreeMap<usize, Result<Vec<u8>, Trouble>>>,
    interrupts: Vec<Interrupt>,
}

/// The workers stop when nobody can ask for their answers.
struct Running(Arc<Job>);

impl Content for Running {
    fn name(&self) -> &'static str {
        "Map"
    }

    fn bytes(&self) -> usize {
        size_of::<Job>() + self.0.function.len()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.0.interrupts.iter().for_each(Interrupt::raise);
    }
}

/// `{Native.startMap Function Pieces ?Job#Done}`, of what `packCopy` has made. It gives `false` while the cores
/// are taken by an earlier one, so that workers and their memory stay bounded.
fn start(machine: &mut Machine, Bytes(function): Bytes, pieces: Vec<Value>) -> Outcome<Option<(Value, Value)>> {
    let Membership { is_mapping, workers, .. } = machine.extension();
    if *is_mapping || Arc::strong_count(workers) > 1 {
        return Ok(None);
    }
    let at_work = workers.clone();
    let (workers, queue) = (cores().min(pieces.len()).max(1), Injector::new());
    for (index, piece) in pieces.into_iter().enumerate() {
        queue.push((index, Bytes::take(machine, piece)?.0.to_vec()));
    }
    let interrupts = (0..workers).map(|_| Interrupt::default()).collect();
    let job = Arc::new(Job { function: function.to_vec(), pieces: queue, answers: Mutex::default(), interrupts });
    let threads =
        rayon::ThreadPoolBuilder::new().num_threads(workers).stack_size(STACK_BYTES).panic_handler(drop).build();
    let threads = threads.map_err(|error| cannot_start(machine, &error.to_string()))?;
    let (ours, theirs) = crate::platform::socket_pair().map_err(|error| cannot_start(machine, &error.to_string()))?;
    let (heritage, (family, id), own) = (Heritage::of(machine), expect_mail(machine)?, job.clone());
    // These are dropped in order, when the last of them is done.
    let signs = (at_work, theirs);
    threads.spawn_broadcast(move |thread| {
        let (_kept, mut machine) =
            (&signs, heritage.clone().machine(own.interrupts[thread.index()].clone(), &family, id));
        machine.set_max_memory(machine.max_memory() / workers);
        machine.extension::<Membership>().is_mapping = true;
        own.work(&mut machine);
        machine.extension::<Host>().flush();
    });
    Ok(Some((machine.foreign(Rc::new(Running(job))), machine.when_ready(&Rc::new(ours), Interest::Read))))
}

impl Job {
    fn work(&self, machine: &mut Machine) {
        let next = || std::iter::repeat_with(|| self.pieces.steal()).find(|steal| !steal.is_retry())?.success();
        let function = pickle::decode(machine, &self.function).map(|(_, function)| machine.hold(function));
        while let Some((index, piece)) = next() {
            let decoded = function.as_ref().ok().zip(pickle::decode(machine, &piece).ok());
            let answer = decoded.ok_or(Trouble::OutOfMemory).and_then(|(function, (_, piece))| {
                let function = machine.held(function);
                answer(machine, function, piece)
            });
            let is_good = answer.as_ref().is_ok_and(|&(_, is_good)| is_good);
            self.answers.lock().insert(index, answer.map(|(bytes, _)| bytes));
            // All that are left come later in the list, so their answers would not count.
            while !is_good && next().is_some() {}
        }
    }
}

struct Mapper<'a>(&'a mut Machine);

impl Drive for Mapper<'_> {
    type End = Trouble;

    fn machine(&mut self) -> &mut Machine {
        self.0
    }

    fn stride(&self) -> u64 {
        STRIDE
    }

    fn deal_with(&mut self, mishap: Mishap) -> Result<(), Trouble> {
        Err(match mishap {
            Mishap::Uncaught(uncaught) => Trouble::Other(report::uncaught(self.0, &uncaught).to_string()),
            Mishap::OutOfMemory => Trouble::OutOfMemory,
            Mishap::Exit(_) | Mishap::Interrupted => Trouble::Other("it has exited".into()),
        })
    }
}

/// What `Mail.answer` gives, and whether the function has returned each time.
fn answer(machine: &mut Machine, function: Value, piece: Value) -> Result<(Vec<u8>, bool), Trouble> {
    let (procedure, result) = (lookup(machine, "Mail.answer"), machine.fresh());
    machine.spawn(procedure, &[function, piece, result]);
    let result = machine.hold(result);
    if !Mapper(machine).run_until(|Mapper(machine)| !machine.resolve(machine.held(&result)).is_var())? {
        return Err(Trouble::Other("the function waits for what nothing will bind".into()));
    }
    let result = machine.release(result);
    let (Bytes(bytes), is_good) = Argument::take(machine, result).map_err(|_| Trouble::OutOfMemory)?;
    Ok((bytes.to_vec(), is_good))
}

/// `{Native.finishMap Job ?Answers}`, in order, up to the first piece that has gone wrong.
fn finish(machine: &mut Machine, job: Value) -> Outcome<Vec<Value>> {
    let job = machine.determined(job)?;
    let running = machine.as_foreign::<Running>(job).ok_or_else(|| machine.expected("Map", job))?;
    // What the workers have printed comes before all that follows.
    expect_mail(machine).and_then(|_| with_inbox(machine, |machine, inbox| inbox.deliver(machine)))??;
    let answers = std::mem::take(&mut *running.0.answers.lock());
    let unpack = |answer: Result<Vec<u8>, Trouble>| match answer.map(|bytes| pickle::decode(machine, &bytes)) {
        Ok(Ok((_, value))) => Ok(value),
        Ok(Err(_)) | Err(Trouble::OutOfMemory) => Err(machine.out_of_memory()),
        Err(Trouble::Other(text)) => {
            let text = machine.string(&text);
            Ok(machine.tagged("stopped", &[text]))
        }
    };
    answers.into_values().map(unpack).collect()
}
