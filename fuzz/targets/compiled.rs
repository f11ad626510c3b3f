//! A compiled file. Whatever the verifier passes must be safe to run.
#![no_main]

use situ_fuzz::{WORK, in_sandbox, resealed};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(unit) = situ_bytecode::file::decode(&resealed(bytes)) {
        in_sandbox(|sandbox| _ = sandbox.run(unit, WORK));
    }
});
