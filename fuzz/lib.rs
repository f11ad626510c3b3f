//! What the fuzz targets share. Each reads its input as Situ would, and briefly runs what is accepted.

#[path = "../stdlib/tests/robust/reader.rs"]
pub mod reader;
#[path = "../stdlib/tests/robust/sandbox.rs"]
pub mod sandbox;

use sandbox::Sandbox;
use situ_runtime::{NativeCode, Options, PrintLimits};
use situ_stdlib::host::report;
use std::time::Duration;

pub const WORK: u64 = 3000;

/// Gives some work a small machine that collects often, and then asks for all the messages that a command might.
pub fn in_sandbox(work: impl FnOnce(&mut Sandbox)) {
    in_sandbox_with(NativeCode::Never, work);
}

/// The same, with or without native code.
pub fn in_sandbox_with(native: NativeCode, work: impl FnOnce(&mut Sandbox)) {
    let options = Options { max_memory: 16 << 20, collect_every: Some(100), native, ..Options::default() };
    Sandbox::new(options).within(Duration::from_millis(200), |sandbox| {
        work(sandbox);
        report::stopped(&mut sandbox.machine, "").to_string();
        situ_stdlib::host::flush_browser(&mut sandbox.machine, PrintLimits { length: Some(1000), ..report::GLIMPSE });
    });
}

/// Mends the checksum of a stored file, so that a change gets as far as the decoder and the verifier.
pub fn resealed(bytes: &[u8]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    if let Some((head, body)) = bytes.split_at_mut_checked(16) {
        head[12..].copy_from_slice(&crc32fast::hash(body).to_le_bytes());
    }
    bytes
}
