//! A trace log, in each of its views.
#![no_main]
#![allow(dead_code, reason = "these modules belong to the command")]

#[path = "../../src/cli/trace/html.rs"]
mod html;
#[path = "../../src/cli/trace/log.rs"]
mod log;
#[path = "../../src/cli/page/mod.rs"]
mod page;
#[path = "../../src/cli/trace/perfetto.rs"]
mod perfetto;
#[path = "../../src/cli/trace/summary.rs"]
mod summary;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(log) = log::Log::parse("test.jsonl", bytes) {
        summary::render(&log);
        assert_eq!(html::render(&log).matches("</script>").count(), 2);
        serde_json::from_str::<serde_json::Value>(&perfetto::render(&log)).expect("the view is JSON");
    }
});
