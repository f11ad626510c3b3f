//! A DF file: its facts, its rules and its queries.
#![no_main]

use situ_lang::frames::{Expected, parse};
use situ_systems::frames::{Base, Refusal};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = situ_lang::decode(bytes);
    _ = parse("goal", &text, Expected::Goal, &[]);
    match parse("test.df", &text, Expected::File, &[]) {
        Err(diagnostics) => diagnostics.iter().for_each(|diagnostic| _ = diagnostic.to_string()),
        Ok(program) => situ_fuzz::in_sandbox(|sandbox| {
            let mut base = Base::new(sandbox.machine.allowance());
            match base.tell(&program) {
                Ok(_) => base.query(&program).for_each(drop),
                Err(Refusal::Inconsistent { culprit, .. }) => _ = base.explain(culprit),
                Err(_) => {}
            }
        }),
    }
});
