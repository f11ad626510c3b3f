//! What a page posts, as lines of a path and a body. None of it may make a program raise.
#![no_main]

use situ::front::audience::{Audience, Phase};
use situ::front::course::Course;
use situ::front::driver::{Driver, Ending, Unseen};
use situ::front::{Drive, Host, Next, Options};
use std::io;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let options = Options { max_memory: 64 << 20, native: situ::NativeCode::Never, ..Options::default() };
    let host = Host { output: Box::new(io::sink()), ..Host::default() };
    let (mut driver, mut audience) = (Driver::new(options, host, Unseen { shows_windows: true }), Audience::default());
    driver.open_gallery();
    let course = Course::of_text(&mut driver, "page.oz", include_str!("page.oz"), &Default::default());
    assert_eq!(course.and_then(|course| course.run(&mut driver)), Ok(Ending::Finished));
    for line in bytes.split(|&byte| byte == b'\n') {
        let (path, body) = line.split_at(line.iter().position(|&byte| byte == b' ').unwrap_or(0));
        audience.ask(&mut driver.machine, &String::from_utf8_lossy(path), body, Phase::Idle, Box::new(drop));
        let is_idle = (0..50).any(|_| driver.turn().expect("nothing ends it") != Next::Turn);
        assert!(is_idle && driver.worst == Ending::Finished);
        audience.attend(&mut driver.machine, Phase::Idle);
    }
});
