//! An XML document. It is parsed, or refused with a place.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| assert_eq!(situ_fuzz::reader::fault("xml", bytes), None));
