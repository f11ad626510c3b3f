//! Mozart's commands, for the Makefiles and editors that call them.

mod opi;
pub mod ozc;

use crate::manner::{Dialect, Manner};
use crate::refuse;
use crate::run::{Settings, run_file};
use situ_bytecode::file;
use situ_stdlib::COMMAND_HEADER;
use std::ffi::OsString;
use std::os::unix::fs::PermissionsExt;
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
    let path = url.strip_prefix("file://").or_else(|| url.strip_prefix("file:")).map_or(program[0].as_ref(), Path::new);
    run_file(path, Settings { arguments, browser, manner, ..Settings::default() })
}

/// A script of two lines that passes its arguments on to this binary, or to the one on the `PATH` if this has moved.
fn launcher(command: &str) -> String {
    let path =
        env::current_exe().ok().and_then(|path| path.to_str().filter(|path| !path.contains('\n')).map(String::from));
    let quoted = path.unwrap_or_default().replace('\'', r"'\''");
    format!(r#"{COMMAND_HEADER}situ='{quoted}'; [ -x "$situ" ] || situ=situ; exec "$situ" {command} "$@"{MARK}"#)
}

fn make_executable(path: &Path) -> io::Result<()> {
    let metadata = fs::metadata(path)?;
    let mode = metadata.permissions().mode();
    if metadata.is_file() {
        fs::set_permissions(path, fs::Permissions::from_mode(mode | (mode & 0o444) >> 2))
    } else {
        Ok(())
    }
}

pub fn install_shims(folder: &Path, dialect: Dialect) -> ExitCode {
    let shims = ["ozc", "ozengine"].map(|name| (name, folder.join(name)));
    let is_foreign = |path: &Path| {
        path.is_symlink() || (path.exists() && !fs::read(path).is_ok_and(|old| old.ends_with(MARK.as_bytes())))
    };
    if let Some((_, path)) = shims.iter().find(|(_, path)| is_foreign(path)) {
        return refuse(format!("{} exists and is not Situ's; move it away, or choose another folder", path.display()));
    }
    for (name, path) in &shims {
        let script = launcher(&format!("{name}{}", dialect.option()));
        let written = fs::create_dir_all(folder).and_then(|()| file::write_whole(path, script.as_bytes()));
        if let Err(error) = written.and_then(|()| make_executable(path)) {
            return refuse(format!("cannot write {}: {error}", path.display()));
        }
    }
    ExitCode::SUCCESS
}
