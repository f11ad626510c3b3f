//! The options that every command which runs programs has.

use crate::live::Windows;
use situ_runtime::NativeCode;
use situ_stdlib::host::Mozart;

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
    /// For one of many runs that nobody watches.
    pub fn seeded(dialect: Dialect, seed: u64) -> Manner {
        Manner { dialect, seed: Some(seed), ..Manner::default() }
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
    /// That of Mozart 1 or 2.
    pub fn of(version: u8) -> Option<Dialect> {
        (1..=2).contains(&version).then_some(Dialect { mozart: Some(version) })
    }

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
