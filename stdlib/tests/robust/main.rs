//! Seeded searches for a program that breaks the machine. `SITU_SEED` starts them elsewhere.

mod builtins;
mod catalogue;
mod free;
mod generator;
mod programs;
mod reader;
mod readers;
mod sandbox;
mod searches;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap())
}
