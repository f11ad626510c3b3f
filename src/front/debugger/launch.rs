//! The program that is debugged. It is compiled once, so that editing it does not change its past.

use super::client::Client;
use crate::front::course;
use crate::front::driver::{Driver, Ending, Stage, Unseen};
use serde::Deserialize;
use situ_runtime::Options;
use situ_runtime::debug::{Debugger, Tape};
use situ_stdlib::host::{Content, Host, Mozart};
use std::fs::File;
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};

/// How a program is run, unless its launch says otherwise.
#[derive(Clone)]
pub struct Setting {
    pub options: Options,
    pub mozart: Mozart,
    pub sandbox: bool,
    /// Makes a file the program's standard input.
    pub give_input: fn(&File) -> io::Result<()>,
}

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
    setting: Setting,
    shows_windows: bool,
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
    pub fn new(arguments: Arguments, mut setting: Setting, shows_windows: bool) -> Result<Program, String> {
        let Arguments { program, args, cwd, input, seed, mozart, .. } = arguments;
        let cannot = |verb: &str, path: &Path, error: io::Error| format!("cannot {verb} {}: {error}", path.display());
        if let Some(cwd) = cwd.filter(|cwd| !cwd.as_os_str().is_empty()) {
            std::env::set_current_dir(&cwd).map_err(|error| cannot("enter", &cwd, error))?;
        }
        if let Some(input) = input {
            File::open(&input)
                .and_then(|file| (setting.give_input)(&file))
                .map_err(|error| cannot("read", &input, error))?;
        }
        setting.mozart = match mozart {
            None => setting.mozart,
            Some(1) => Mozart::One,
            Some(2) => Mozart::Two,
            Some(_) => return Err("`mozart` is 1 or 2".into()),
        };
        setting.options.seed = seed.or(setting.options.seed);
        let path = std::path::absolute(&program).map_err(|error| cannot("read", &program, error))?;
        let (content, path) = (read(&path)?, path.to_string_lossy().into());
        Ok(Program {
            path,
            arguments: args.unwrap_or_default(),
            setting,
            shows_windows,
            content,
            tape: Tape::default(),
        })
    }

    /// A driver for the run itself.
    pub fn recorder<S: Stage>(&self, client: &Client, debugger: Debugger, stage: S) -> Driver<S> {
        let (output, errors) = (Box::new(BufWriter::new(client.output("stdout"))), Box::new(client.output("stderr")));
        let mut driver = self.driver(Host { output, errors, ..Host::default() }, stage);
        driver.machine.attach(debugger, self.tape.recorder());
        driver
    }

    /// One that repeats it, unheard and unseen.
    pub fn player(&self, debugger: Debugger) -> Driver<Unseen> {
        let host = Host { output: Box::new(io::sink()), errors: Box::new(io::sink()), ..Host::default() };
        let mut driver = self.driver(host, Unseen { shows_windows: self.shows_windows });
        driver.machine.attach(debugger, self.tape.player());
        driver
    }

    fn driver<S: Stage>(&self, host: Host, stage: S) -> Driver<S> {
        let Setting { options, mozart, sandbox, .. } = self.setting.clone();
        let (program, arguments) = (self.path.clone(), self.arguments.clone());
        Driver::new(options, Host { program, arguments, mozart, sandbox, shares_input: true, ..host }, stage)
    }

    pub fn run<S: Stage>(&self, driver: &mut Driver<S>) -> Ending {
        let loaded = self.content.clone().load(&mut driver.machine);
        course::run(driver, loaded, &self.path)
    }
}
