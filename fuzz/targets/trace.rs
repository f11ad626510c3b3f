//! A trace log, in each of its views.
#![no_main]

use situ::front::trace::{Log, html, perfetto, summary};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(log) = Log::parse("test.jsonl", bytes) {
        summary::render(&log);
        assert_eq!(html::render(&log).matches("</script>").count(), 2);
        serde_json::from_str::<serde_json::Value>(&perfetto::render(&log)).expect("the view is JSON");
    }
});
