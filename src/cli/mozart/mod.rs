//! Mozart's commands, for the Makefiles and editors that call them.

mod opi;
pub mod ozc;

use crate::manner::{Dialect, Manner};
use crate::platform::make_executable;
use crate::refuse;
use crate::run::{Settings, run_file};
use situ::front::source::{COMMAND_HEADER, path_of, write_whole};
use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;
use std::{env, fs, io};

/// How the line that calls Situ ends, by which a shim is known from another file of its name.
const MARK: &str = " # written by Situ\n";

#[derive(clap::Args)]
pub struct EngineArguments {
    #[command(flatten)]
    manner: Manner,
    /// A compiled functor, or x-oz://system/OPI.ozf to serve an editor, and then the program's own arguments
    #[arg(required = true, trailing_var_arg = true, value_names = ["URL", "ARGS"], num_args = 1..)]
    program: Vec<OsString>,
}

pub fn engine(EngineArguments { manner, program }: EngineArguments) -> ExitCode {
    let (url, browser) = (program[0].to_string_lossy(), env::var_os("SITU_BROWSER").is_some());
    if url.trim_end_matches(".ozf") == "x-oz://system/OPI" {
        return opi::main(browser, manner);
    }
    let arguments = program[1..].iter().map(|argument| argument.to_string_lossy().into()).collect();
    let path = if url.starts_with("file:") { path_of(&url) } else { program[0].as_ref() };
    run_file(path, Settings { arguments, browser, manner, ..Settings::default() })
}

/// A script of two lines that passes its arguments on to this binary, or to the one on the `PATH` if this has moved.
fn launcher(command: &str) -> String {
    let path =
        env::current_exe().ok().and_then(|path| path.to_str().filter(|path| !path.contains('\n')).map(String::from));
    let quoted = path.unwrap_or_default().replace('\'', r"'\''");
    format!(r#"{COMMAND_HEADER}situ='{quoted}'; [ -x "$situ" ] || situ=situ; exec "$situ" {command} "$@"{MARK}"#)
}

/// The same for Windows' own shell.
fn batch_launcher(command: &str) -> String {
    let path = env::current_exe().ok().and_then(|path| path.to_str().map(|path| path.replace('%', "%%")));
    // The shell reads a file in the console's code page, so any other name is left to the `PATH`.
    let path = path.filter(|path| path.is_ascii()).unwrap_or("situ".into());
    let choice = format!("@setlocal\r\n@set \"situ={path}\"\r\n@if not exist \"%situ%\" set situ=situ");
    format!("{choice}\r\n@\"%situ%\" {command} %*\r\n@exit /b %errorlevel%\r\n@rem{MARK}")
}

/// Lets a file that starts with a [`launcher`] be run by its name.
fn make_command(path: &Path, dialect: Dialect) -> io::Result<()> {
    if cfg!(windows) && path.is_file() && path.extension().is_none() {
        let launcher = batch_launcher(&format!(r#"ozengine{} "%~dpn0""#, dialect.option()));
        write_whole(&path.with_extension("cmd"), launcher.as_bytes())?;
    }
    make_executable(path)
}

/// On Windows, the scripts for `sh` serve a `make` that uses one.
pub fn install_shims(folder: &Path, dialect: Dialect) -> ExitCode {
    let mut shims = Vec::new();
    for name in ["ozc", "ozengine"] {
        let (path, command) = (folder.join(name), format!("{name}{}", dialect.option()));
        shims.extend(cfg!(windows).then(|| (path.with_extension("cmd"), batch_launcher(&command))));
        shims.push((path, launcher(&command)));
    }
    let is_foreign = |path: &Path| {
        path.is_symlink() || (path.exists() && !fs::read(path).is_ok_and(|old| old.ends_with(MARK.as_bytes())))
    };
    if let Some((path, _)) = shims.iter().find(|(path, _)| is_foreign(path)) {
        return refuse(format!("{} exists and is not Situ's; move it away, or choose another folder", path.display()));
    }
    for (path, script) in &shims {
        let written = fs::create_dir_all(folder).and_then(|()| write_whole(path, script.as_bytes()));
        if let Err(error) = written.and_then(|()| make_executable(path)) {
            return refuse(format!("cannot write {}: {error}", path.display()));
        }
    }
    ExitCode::SUCCESS
}
