//! Two URLs, on a line each. Any text is one.
#![no_main]

use situ_fuzz::reader::Reader;
use std::cell::RefCell;

thread_local!(static READER: RefCell<Reader> = const { RefCell::new(Reader::new("url")) });

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| assert_eq!(READER.with_borrow_mut(|reader| reader.fault(bytes)), None));
