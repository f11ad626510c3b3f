//! Two URLs, on a line each. Any text is one.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| assert_eq!(situ_fuzz::reader::fault("url", bytes), None));
