//! Every builtin on wrong, unbound, cyclic and huge arguments, at the top level and in spaces.
//!
//! Arguments are drawn from `hostile.oz`. Each attempt varies those that have got furthest, so that the search gets past
//! the checks of types. `SITU_ATTEMPTS` sets how often each is tried.

use crate::sandbox::Sandbox;
use crate::setting;
use fastrand::Rng;
use situ_runtime::{Builtin, Handle, Options, Pause, Value};
use situ_stdlib::{Names, builtins, lookup};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::time::Duration;

/// All of `OS` that may give a value in the sandbox.
const HARMLESS: &str =
    "acceptSelect close deSelect fileDesc gmTime localTime rand randLimits readSelect srand time writeSelect";

struct Bench {
    sandbox: Sandbox,
    attempt: Handle,
    kinds: usize,
}

impl Bench {
    fn new(code: &[u8]) -> Bench {
        let mut sandbox = Sandbox::new(Options { max_memory: 24 << 20, ..Options::default() });
        let machine = &mut sandbox.machine;
        let exports = machine.load_library(Rc::new(situ_bytecode::file::decode(code).unwrap())).unwrap();
        let [attempt, kinds] = [0, 1].map(|index| machine.resolve(machine.fields(exports)[index]));
        Bench { attempt: machine.hold(attempt), kinds: kinds.as_small().unwrap() as usize, sandbox }
    }

    /// The outcome as `Attempt` gives it, or none if it waits. An error is a limit, after which the machine is no use.
    fn attempt(&mut self, name: &str, picks: &[i64], later: i64, place: i64) -> Result<Option<i64>, Pause> {
        let machine = &mut self.sandbox.machine;
        let (builtin, outcome) = (lookup(machine, name), machine.fresh());
        let picks = machine.list(picks.iter().map(|&pick| Value::small(pick)));
        let arguments = [builtin, picks, Value::small(later), Value::small(place), outcome];
        let (attempt, outcome) = (machine.held(&self.attempt), machine.hold(outcome));
        let pause =
            self.sandbox.within(Duration::from_millis(100), |sandbox| sandbox.call(attempt, &arguments, 1 << 20));
        let outcome = self.sandbox.machine.release(outcome);
        if matches!(pause, Pause::Idle) { Ok(self.sandbox.machine.resolve(outcome).as_small()) } else { Err(pause) }
    }
}

/// Tells whether any call gave a value, or else which one panicked.
fn try_out(builtin: &Builtin, code: &[u8], random: &mut Rng) -> Result<bool, String> {
    let mut bench = Bench::new(code);
    let kinds = bench.kinds;
    let draw = |random: &mut Rng| random.usize(..kinds) as i64 + 1;
    let count = builtin.signature.0 as usize;
    // The arguments that have got furthest: to a type error at a position, to another exception, or to a value.
    let (mut best, mut progress): (Vec<i64>, usize) = ((0..count).map(|_| draw(random)).collect(), 0);
    for _ in 0..if count == 0 { 6 } else { setting("SITU_ATTEMPTS", 40) } {
        let mut picks = best.clone();
        let changed = if (1..=count).contains(&progress) { progress - 1 } else { random.usize(..count.max(1)) };
        for index in 0..count {
            if index == changed || progress == 0 || random.usize(..8) == 0 {
                picks[index] = match random.usize(..16) {
                    0 if index > 0 => -1,
                    1..5 if index > 0 => picks[random.usize(..index)],
                    _ => draw(random),
                };
            }
        }
        let (later, place) = (draw(random), random.i64(-1..3).max(0));
        let outcome = catch_unwind(AssertUnwindSafe(|| bench.attempt(builtin.name, &picks, later, place)))
            .map_err(|_| format!("{} on {picks:?}, then {later}, in place {place}", builtin.name))?;
        let reached = match outcome {
            Ok(Some(0)) => count + 2,
            Ok(Some(-1)) => count + 1,
            Ok(Some(position @ 1..)) => position as usize,
            _ => 0,
        };
        if reached >= progress {
            (best, progress) = (picks, reached);
        }
        if outcome.is_err() {
            bench = Bench::new(code);
        }
    }
    Ok(progress == count + 2)
}

#[test]
fn each_call_gives_a_value_waits_or_raises() {
    let options = situ_lang::Options { library: true, ..Default::default() };
    let compiled = situ_lang::compile("hostile.oz", include_str!("hostile.oz").into(), &Names, &options);
    let unit = compiled.unit.unwrap_or_else(|| panic!("{}", compiled.diagnostics[0]));
    let code = situ_bytecode::file::COMPILED.seal(&*unit);
    let (mut panics, mut succeeded) = (Vec::new(), Vec::new());
    for (seed, builtin) in (setting("SITU_SEED", 0)..).zip(builtins()) {
        match try_out(builtin, &code, &mut Rng::with_seed(seed)) {
            Ok(has_succeeded) => succeeded.extend(has_succeeded.then_some(builtin.name)),
            Err(call) => panics.push(call),
        }
    }
    assert!(panics.is_empty(), "{}", panics.join("\n"));
    assert!(succeeded.len() > builtins().count() / 3, "only {} builtins ever gave a value", succeeded.len());
    let mut escapes = succeeded.iter().filter_map(|name| name.strip_prefix("OS."));
    assert_eq!(escapes.find(|name| !HARMLESS.split(' ').any(|harmless| harmless == *name)), None);
}
