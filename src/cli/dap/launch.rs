//! The program that is debugged. It is compiled once, so that editing it does not change its past.

use super::client::{self, Client};
use crate::console::{self, Driver, INTERRUPT};
use crate::live::Windows;
use crate::manner::{Dialect, Manner};
use serde::Deserialize;
use situ::front::course;
use situ::front::driver::Ending;
use situ_runtime::debug::{Debugger, Tape};
use situ_stdlib::host::{Content, Host};
use std::fs::File;
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Arguments {
    program: PathBuf,
    args: Option<Vec<String>>,
    cwd: Option<PathBuf>,
    input: Option<PathBuf>,
    seed: Option<u64>,
    mozart: Option<u8>,
    pub stop_on_entry: Option<bool>,
    pub no_debug: Option<bool>,
}

pub struct Program {
    /// Absolute, as the paths of all that it inserts and imports then are.
    path: String,
    arguments: Vec<String>,
    manner: Manner,
    pub content: Content,
    pub tape: Tape,
}

/// Compiles a file for the debugger, or gives the messages.
pub fn read(path: &Path) -> Result<Content, String> {
    situ_stdlib::host::read(path, &situ_lang::Options { debug: true, ..Default::default() }).map_err(|error| {
        Vec::from_iter(error.diagnostics(&path.to_string_lossy()).iter().map(ToString::to_string)).join("\n\n")
    })
}

impl Program {
    pub fn new(arguments: Arguments, mut manner: Manner) -> Result<Program, String> {
        let Arguments { program, args, cwd, input, seed, mozart, .. } = arguments;
        let cannot = |verb: &str, path: &Path, error: io::Error| format!("cannot {verb} {}: {error}", path.display());
        if let Some(cwd) = cwd.filter(|cwd| !cwd.as_os_str().is_empty()) {
            std::env::set_current_dir(&cwd).map_err(|error| cannot("enter", &cwd, error))?;
        }
        if let Some(input) = input {
            File::open(&input)
                .and_then(|file| client::give_input(&file))
                .map_err(|error| cannot("read", &input, error))?;
        }
        if let Some(version) = mozart {
            manner.dialect = Dialect::of(version).ok_or("`mozart` is 1 or 2")?;
        }
        manner.seed = seed.or(manner.seed);
        let path = std::path::absolute(&program).map_err(|error| cannot("read", &program, error))?;
        let (content, path) = (read(&path)?, path.to_string_lossy().into());
        Ok(Program { path, arguments: args.unwrap_or_default(), manner, content, tape: Tape::default() })
    }

    /// A driver for the run itself.
    pub fn recorder(&self, client: &Client, debugger: Debugger) -> Driver {
        let (output, errors) = (Box::new(BufWriter::new(client.output("stdout"))), Box::new(client.output("stderr")));
        let mut driver = self.driver(Host { output, errors, ..Host::default() });
        driver.machine.attach(debugger, self.tape.recorder());
        driver
    }

    /// One that repeats it, unheard and unseen.
    pub fn player(&self, debugger: Debugger) -> Driver {
        let mut driver =
            self.driver(Host { output: Box::new(io::sink()), errors: Box::new(io::sink()), ..Host::default() });
        driver.stage.windows = Windows::None;
        driver.machine.attach(debugger, self.tape.player());
        driver
    }

    fn driver(&self, host: Host) -> Driver {
        let (program, arguments) = (self.path.clone(), self.arguments.clone());
        console::driver(
            INTERRUPT.clone(),
            None,
            Host { program, arguments, sandbox: false, shares_input: true, ..host },
            self.manner,
        )
    }

    pub fn run(&self, driver: &mut Driver) -> Ending {
        let loaded = self.content.clone().load(&mut driver.machine);
        course::run(driver, loaded, &self.path)
    }
}
