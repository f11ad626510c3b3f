//! Every builtin on wrong, unbound, cyclic and huge arguments, at the top level and in spaces.
//!
//! Each starts from a call that gives a value: its example in `examples.oz`, or else the first plain arguments of the
//! right types. A few of those are then swapped for others from `hostile.oz`, so the rest still get past their checks.
//! `SITU_ATTEMPTS` sets how often.

use crate::sandbox::Sandbox;
use crate::setting;
use fastrand::Rng;
use situ_runtime::{Builtin, Handle, Options, Pause, Value};
use situ_stdlib::host::Host;
use situ_stdlib::{Names, builtins, lookup};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::time::Duration;

/// Those that always raise or exit.
const FRUITLESS: &str =
    "Native.noElse Native.wrongMessage Exception.raise Exception.raiseError ForeignPointer.toInt Application.exit";
/// All that is about the world, and may give a value in the sandbox.
const HARMLESS: &str = "OS.acceptSelect OS.close OS.deSelect OS.fileDesc OS.gmTime OS.localTime OS.rand OS.randLimits \
    OS.readSelect OS.srand OS.time OS.writeSelect Native.write";

/// The pick that stands for the argument of a builtin's example.
const EXAMPLE: i64 = 0;

struct Bench<'a> {
    code: &'a [u8],
    is_sandboxed: bool,
    sandbox: Sandbox,
    attempt: Handle,
    /// The builtins that have an example, each with whether that needs the world outside the sandbox.
    examples: Vec<(String, bool)>,
    /// How many kinds of argument there are, and how many of the first are plain.
    kinds: i64,
    plain: i64,
}

impl Bench<'_> {
    fn new(code: &[u8], is_sandboxed: bool) -> Bench<'_> {
        let mut sandbox = Sandbox::new(Options { max_memory: 24 << 20, ..Options::default() });
        let machine = &mut sandbox.machine;
        machine.extension::<Host>().sandbox = is_sandboxed;
        let exports = machine.load_library(Rc::new(situ_bytecode::file::decode(code).unwrap())).unwrap();
        let [attempt, examples, kinds, plain] =
            [0, 1, 2, 3].map(|index| machine.resolve(machine.fields(exports)[index]));
        let examples = situ_runtime::Argument::take(machine, examples).unwrap();
        let [kinds, plain] = [kinds, plain].map(|count| count.as_small().unwrap());
        Bench { code, is_sandboxed, attempt: machine.hold(attempt), examples, kinds, plain, sandbox }
    }

    /// The outcome as `Attempt` gives it, or none if it waits or meets a limit.
    fn attempt(&mut self, name: &str, picks: &[i64], later: i64, place: i64) -> Option<i64> {
        let machine = &mut self.sandbox.machine;
        let (builtin, outcome) = (lookup(machine, name), machine.fresh());
        let list = machine.list(picks.iter().map(|&pick| Value::small(pick)));
        let arguments = [machine.atom(name), builtin, list, Value::small(later), Value::small(place), outcome];
        let (attempt, outcome) = (machine.held(&self.attempt), machine.hold(outcome));
        // A call that is known to end gets all the time that it needs.
        let time = Duration::from_millis(if later == EXAMPLE { 60_000 } else { 100 });
        let call =
            || self.sandbox.within(time, |sandbox| sandbox.call_until(attempt, &arguments, &outcome, later == EXAMPLE));
        let pause = catch_unwind(AssertUnwindSafe(call))
            .unwrap_or_else(|_| panic!("{name} has panicked on {picks:?}, then {later}, in place {place}"));
        let outcome = self.sandbox.machine.release(outcome);
        if matches!(pause, Pause::Idle) {
            return self.sandbox.machine.resolve(outcome).as_small();
        }
        *self = Bench::new(self.code, self.is_sandboxed);
        None
    }

    /// Plain arguments, as far as they fit, and whether they give a value.
    fn fit(&mut self, builtin: &Builtin) -> (Vec<i64>, bool) {
        let mut picks = vec![1; builtin.signature.0 as usize];
        loop {
            match self.attempt(builtin.name, &picks, EXAMPLE, 0) {
                Some(position @ 1..) if picks.get(position as usize - 1).is_some_and(|&pick| pick < self.plain) => {
                    picks[position as usize - 1] += 1
                }
                outcome => return (picks, outcome == Some(0)),
            }
        }
    }

    /// Tells whether any of the calls has given a value.
    fn vary(&mut self, name: &str, start: &[i64], random: &mut Rng) -> bool {
        let attempts = if start.is_empty() { 4 } else { setting("SITU_ATTEMPTS", 24) };
        let attempt = |_| {
            let (mut picks, changed) = (start.to_vec(), random.usize(..start.len().max(1)));
            for (index, pick) in picks.iter_mut().enumerate() {
                if index == changed || random.usize(..6) == 0 {
                    *pick = if index > 0 && random.usize(..12) == 0 { -1 } else { random.i64(1..=self.kinds) };
                }
            }
            self.attempt(name, &picks, random.i64(1..=self.kinds), random.i64(-1..3).max(0)) == Some(0)
        };
        (0..attempts).map(attempt).fold(false, |any, this| any | this)
    }
}

fn compiled() -> Vec<u8> {
    let source = include_str!("hostile.oz").replace("\\insert 'examples.oz'", include_str!("examples.oz"));
    let options = situ_lang::Options { library: true, ..Default::default() };
    let compiled = situ_lang::compile("hostile.oz", source, &Names, &options);
    situ_bytecode::file::COMPILED.seal(&*compiled.unit.unwrap_or_else(|| panic!("{}", compiled.diagnostics[0])))
}

#[test]
fn each_call_gives_a_value_waits_or_raises() {
    let code = compiled();
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let (mut refusing, mut escaping) = (Vec::new(), Vec::<&str>::new());
    for (seed, builtin @ Builtin { name, .. }) in (setting("SITU_SEED", 0)..).zip(builtins()) {
        let (mut bench, mut random) = (Bench::new(&code, true), Rng::with_seed(seed));
        let example = bench.examples.iter().find(|(other, _)| other == name).map(|&(_, is_worldly)| is_worldly);
        let is_guarded =
            (example == Some(true) || name.starts_with("OS.")) && !HARMLESS.split_whitespace().any(|it| it == *name);
        if is_guarded {
            let (picks, has_value) = bench.fit(builtin);
            escaping.extend((has_value | bench.vary(name, &picks, &mut random)).then_some(name));
        }
        if example == Some(true) {
            // No other test of this program names a file by a relative path.
            std::env::set_current_dir(tempfile::tempdir_in(&folder).unwrap().keep()).unwrap();
            bench = Bench::new(&code, false);
        }
        let (picks, has_value) = match vec![EXAMPLE; builtin.signature.0 as usize] {
            _ if example.is_none() => bench.fit(builtin),
            picks => (picks.clone(), bench.attempt(name, &picks, EXAMPLE, 0) == Some(0)),
        };
        refusing.extend((!has_value).then_some(*name));
        bench.vary(name, &picks, &mut random);
    }
    std::env::set_current_dir(env!("CARGO_MANIFEST_DIR")).unwrap();
    assert_eq!(refusing.join(" "), FRUITLESS, "these need an example");
    assert_eq!(escaping.join(" "), "", "these get out of the sandbox");
}

#[test]
fn each_value_is_copied_between_vms_or_refused() {
    let mut sandbox = Sandbox::new(Options::default());
    let machine = &mut sandbox.machine;
    let exports = machine.load_library(Rc::new(situ_bytecode::file::decode(&compiled()).unwrap())).unwrap();
    let (travel, report) = (machine.resolve(machine.fields(exports)[4]), machine.fresh());
    let held = machine.hold(report);
    sandbox.call_until(travel, &[report], &held, true);
    let report = sandbox.machine.held(&held);
    let report: Result<(usize, Vec<usize>), _> = situ_runtime::Argument::take(&mut sandbox.machine, report);
    assert!(matches!(&report, Ok((80.., changed)) if changed.is_empty()), "{report:?} {:?}", sandbox.messages);
}

#[test]
fn a_shared_expression_reaches_the_memory_limit() {
    let source = "functor export Post define
        fun {Square Times X} if Times == 0 then X else {Square Times - 1 product(X X)} end end
        proc {Post} {Propagate.impose '=:'({Square 50 value({FD.decl})} value(1))} end end";
    let options = situ_lang::Options { library: true, ..Default::default() };
    let unit = situ_lang::compile("shared.oz", source.into(), &Names, &options).unit.unwrap();
    let mut sandbox = Sandbox::new(Options { max_memory: 8 << 20, ..Options::default() });
    let exports = sandbox.machine.load_library(Rc::new(unit)).unwrap();
    let pause = sandbox.call(sandbox.machine.fields(exports)[0], &[], 1 << 20);
    assert!(matches!(pause, Pause::OutOfMemory), "{pause:?}");
}
