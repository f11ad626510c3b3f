//! Oz source. What has no errors must pass the verifier.
#![no_main]

use situ_fuzz::{WORK, in_sandbox, sandbox};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = situ_lang::decode(bytes);
    situ_lang::is_complete(&text);
    let compiled = sandbox::compile(&text, true);
    for diagnostic in &compiled.diagnostics {
        assert!(!diagnostic.message.contains("too large to compile"), "{diagnostic}");
        diagnostic.to_string();
    }
    if let Some(unit) = compiled.unit {
        in_sandbox(|sandbox| _ = sandbox.run(unit, WORK));
    }
});
