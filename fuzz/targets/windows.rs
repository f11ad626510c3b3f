//! The choices of descriptions for QTk, of calls of the widgets' methods, and of events.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| assert_eq!(situ_fuzz::reader::fault("windows", bytes), None));
