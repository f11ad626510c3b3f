//! Source text and compiled code, where nothing is run.

pub use situ_bytecode::Verified as Code;
pub use situ_bytecode::file::write_whole;
pub use situ_bytecode::lexicon::quote_atom;
pub use situ_lang::{Compilation, Last, Options, decode, is_complete, is_functor};
pub use situ_stdlib::host::{COMMAND_HEADER, path_of};

use super::knowledge;
use situ_bytecode::{UnitKind, file};
use situ_lang::Diagnostic;
use situ_runtime::Machine;
use situ_stdlib::Names;
use situ_stdlib::host::{self, Loaded};
use std::fmt::Write;
use std::fs::File;
use std::io;
use std::path::Path;

/// The text of a file, or of standard input for `-`, or else the message.
pub fn read(path: &Path) -> Result<String, String> {
    let text = if path == Path::new("-") {
        situ_lang::read_source(io::stdin())
    } else {
        File::open(path).and_then(situ_lang::read_source)
    };
    text.map_err(|error| format!("cannot read {}: {error}", path.display()))
}

pub fn compile(name: &str, text: String, options: &Options) -> Compilation {
    situ_lang::compile(name, text, &Names, options)
}

/// The code of a file, unless it is a pickle or a knowledge base, with its warnings. Or else its errors.
pub fn check(path: &Path, options: &Options) -> Result<(Option<Code>, Vec<Diagnostic>), Vec<Diagnostic>> {
    if knowledge::is_base(path) {
        return knowledge::read(path).map(|_| (None, Vec::new()));
    }
    match host::load(&mut Machine::new(Default::default(), situ_stdlib::lookup), path, options) {
        Ok(Loaded::Unit(code, warnings)) => Ok((Some(code), warnings)),
        Ok(Loaded::Value(_)) => Ok((None, Vec::new())),
        Err(error) => Err(error.diagnostics(&path.to_string_lossy())),
    }
}

pub fn makes_functor(code: &Code) -> bool {
    code.kind == UnitKind::Functor
}

/// The bytes of a compiled file.
pub fn seal(code: &Code) -> Vec<u8> {
    file::COMPILED.seal(&**code)
}

/// The constants and the instructions, for a person to read.
pub fn listing(code: &Code) -> String {
    let mut text = String::new();
    for (number, constant) in code.constants.iter().enumerate() {
        _ = writeln!(text, "constant {number}: {constant:?}");
    }
    for (number, procedure) in code.procedures.iter().enumerate() {
        _ = writeln!(text, "\nprocedure {number} {}", procedure.name);
        for (label, instruction) in procedure.code.iter().enumerate() {
            _ = writeln!(text, "{label:5}  {instruction:?}");
        }
    }
    text
}
