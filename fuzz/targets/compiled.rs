//! A compiled file. Whatever the verifier passes must be safe to run, in the interpreter and as native code.
#![no_main]

use situ_fuzz::{WORK, in_sandbox_with, resealed};
use situ_runtime::NativeCode;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for native in [NativeCode::Never, NativeCode::Always] {
        if let Ok(unit) = situ_bytecode::file::decode(&resealed(bytes)) {
            in_sandbox_with(native, |sandbox| _ = sandbox.run(unit, WORK));
        }
    }
});
