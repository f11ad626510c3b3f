//! Random programs print the same with and without optimisation, forced collection and native code.
//! `SITU_PROGRAMS` sets how many are tried.

use crate::sandbox::{Sandbox, compile};
use crate::{generator, setting};
use fastrand::Rng;
use situ_bytecode::{Unit, Verified};
use situ_runtime::{NativeCode, Options, Pause};
use std::time::Duration;

fn output(source: &str, in_compiler: bool, options: Options) -> String {
    let compiled = compile(source, in_compiler);
    let errors = compiled.diagnostics.iter().filter(|diagnostic| diagnostic.severity == situ_lang::Severity::Error);
    let unit =
        compiled.unit.unwrap_or_else(|| panic!("{}\n{source}", errors.map(ToString::to_string).collect::<String>()));
    let mut sandbox = Sandbox::new(options);
    let pause = sandbox.run(unit, 10_000_000);
    assert!(matches!(pause, Pause::Idle) && sandbox.messages.is_empty(), "{pause:?} {:?}\n{source}", sandbox.messages);
    sandbox.take_output()
}

fn interpreted(optimise: bool, collect_every: Option<u32>) -> Options {
    Options { optimise, collect_every, native: NativeCode::Never, ..Options::default() }
}

#[test]
fn optimisation_and_collection_change_no_output() {
    for seed in (setting("SITU_SEED", 0)..).take(setting("SITU_PROGRAMS", 150) as usize) {
        let source = generator::program(seed, 1);
        let plain = output(&source, false, interpreted(false, None));
        assert!(plain.lines().count() >= 3, "seed {seed} is blocked:\n{source}");
        for (in_compiler, in_machine, collect_every) in
            [(true, true, None), (true, true, Some(1)), (true, false, Some(2)), (false, true, Some(1))]
        {
            let printed = output(&source, in_compiler, interpreted(in_machine, collect_every));
            assert_eq!(printed, plain, "seed {seed}, {in_compiler}, {in_machine}, {collect_every:?}:\n{source}");
        }
    }
}

#[test]
fn native_code_changes_no_output() {
    for seed in (setting("SITU_SEED", 0)..).take(setting("SITU_PROGRAMS", 30) as usize) {
        let source = generator::program(seed, 30);
        let plain = output(&source, true, interpreted(true, None));
        let collect_every = (seed % 2 == 1).then_some(1 + seed as u32 % 40);
        let native = output(&source, true, Options { native: NativeCode::Always, collect_every, ..Options::default() });
        assert_eq!(native, plain, "seed {seed}:\n{source}");
    }
}

/// Gives an instruction another operand, or puts another in its place.
fn mutate(unit: &mut Unit, rng: &mut Rng) {
    let code = &mut rng.choice(unit.procedures.iter_mut()).unwrap().code;
    let (at, other) = (rng.usize(..code.len()), rng.usize(..code.len()));
    let mut fields = serde_json::to_value(code[at]).unwrap();
    let operands = fields.as_object_mut().and_then(|variant| variant.values_mut().next()?.as_object_mut());
    if let Some(operand) = operands.and_then(|operands| rng.choice(operands.values_mut())) {
        *operand = operand.as_i64().map_or(rng.bool().into(), |number| (number + rng.i64(-3..=3)).into());
    }
    code[at] = serde_json::from_value(fields).ok().filter(|_| rng.u32(..4) > 0).unwrap_or(code[other]);
}

#[test]
fn whatever_is_verified_is_safe_as_native_code() {
    let mut compiled = 0;
    for seed in (setting("SITU_SEED", 0)..).take(setting("SITU_PROGRAMS", 30) as usize) {
        let (mut unit, mut rng) = (compile(&generator::program(seed, 30), true).unit.unwrap(), Rng::with_seed(seed));
        for _ in 0..2 * unit.procedures.len() {
            let mut mutant = Unit::clone(&unit);
            mutate(&mut mutant, &mut rng);
            unit = Verified::new(mutant).unwrap_or(unit);
        }
        let options =
            Options { native: NativeCode::Always, max_memory: 64 << 20, collect_every: Some(50), ..Options::default() };
        let mut sandbox = Sandbox::new(options);
        sandbox.within(Duration::from_secs(20), |sandbox| sandbox.run(unit, 50_000));
        compiled += sandbox.machine.native_procedures();
    }
    assert!(compiled > 0, "nothing was compiled");
}
