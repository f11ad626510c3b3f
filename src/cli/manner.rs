//! The options that every command which runs programs has.

use crate::live::Windows;
use situ::front::{Interrupt, Options};
use situ::{Mozart, NativeCode};

#[derive(clap::Args, Clone, Copy, Default)]
pub struct Manner {
    #[command(flatten)]
    pub dialect: Dialect,
    /// What to do when the program shows a window [default: open, and none in the sandbox]
    #[arg(long, env = "SITU_WINDOWS", value_name = "HOW", overrides_with = "windows")]
    windows: Option<Windows>,
    #[command(flatten)]
    pub native: Native,
    /// Run the threads in another of the orders that Oz allows, with timers on a simulated clock
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
}

#[derive(clap::Args, Clone, Copy, Default)]
pub struct Native {
    /// Which procedures to compile to machine code [default: auto, which is those that take the time]
    #[arg(
        long = "native",
        id = "native",
        env = "SITU_NATIVE",
        value_name = "auto|always|never",
        overrides_with = "native"
    )]
    code: Option<NativeCode>,
}

#[derive(clap::Args, Clone, Copy, Default)]
pub struct Dialect {
    /// Follow this Mozart where the two differ; with either, files hold bytes and not UTF-8
    #[arg(long, env = "SITU_MOZART", value_name = "1|2", overrides_with = "mozart")]
    #[arg(value_parser = clap::value_parser!(u8).range(1..=2))]
    mozart: Option<u8>,
}

impl Manner {
    pub fn options(self, interrupt: Interrupt, max_memory: Option<usize>) -> Options {
        let defaults = Options::default();
        let max_memory = max_memory.unwrap_or(defaults.max_memory);
        Options { max_memory, native: self.native.code(), seed: self.seed, interrupt, ..defaults }
    }

    pub fn windows(self, sandbox: bool) -> Windows {
        self.windows.unwrap_or(if sandbox { Windows::None } else { Windows::Open })
    }
}

impl Native {
    pub fn code(self) -> NativeCode {
        self.code.unwrap_or_default()
    }
}

impl Dialect {
    pub fn mozart(self) -> Mozart {
        match self.mozart {
            None => Mozart::Either,
            Some(1) => Mozart::One,
            Some(_) => Mozart::Two,
        }
    }

    /// The words that pass it on to another command.
    pub fn option(self) -> String {
        self.mozart.map_or(String::new(), |version| format!(" --mozart {version}"))
    }
}
