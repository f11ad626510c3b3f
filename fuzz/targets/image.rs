//! An image file. What is read can be written, and read again.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| assert_eq!(situ_fuzz::reader::fault("image", bytes), None));
