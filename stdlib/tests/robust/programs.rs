//! Random programs print the same with and without optimisation, and with and without forced collection.
//! `SITU_PROGRAMS` sets how many are tried.

use crate::sandbox::{Sandbox, compile};
use crate::{generator, setting};
use situ_runtime::{Options, Pause};

fn output(source: &str, in_compiler: bool, in_machine: bool, collect_every: Option<u32>) -> String {
    let compiled = compile(source, in_compiler);
    let errors = compiled.diagnostics.iter().filter(|diagnostic| diagnostic.severity == situ_lang::Severity::Error);
    let unit =
        compiled.unit.unwrap_or_else(|| panic!("{}\n{source}", errors.map(ToString::to_string).collect::<String>()));
    let mut sandbox = Sandbox::new(Options { optimise: in_machine, collect_every, ..Options::default() });
    let pause = sandbox.run(unit, 10_000_000);
    assert!(matches!(pause, Pause::Idle) && sandbox.messages.is_empty(), "{pause:?} {:?}\n{source}", sandbox.messages);
    sandbox.take_output()
}

#[test]
fn optimisation_and_collection_change_no_output() {
    for seed in (setting("SITU_SEED", 0)..).take(setting("SITU_PROGRAMS", 150) as usize) {
        let source = generator::program(seed);
        let plain = output(&source, false, false, None);
        assert!(plain.lines().count() >= 3, "seed {seed} is blocked:\n{source}");
        for (in_compiler, in_machine, collect_every) in
            [(true, true, None), (true, true, Some(1)), (true, false, Some(2)), (false, true, Some(1))]
        {
            let printed = output(&source, in_compiler, in_machine, collect_every);
            assert_eq!(printed, plain, "seed {seed}, {in_compiler}, {in_machine}, {collect_every:?}:\n{source}");
        }
    }
}
