//! Compiles the modules in `oz/`, and lists them with their exports for the library to embed.

#[path = "src/names.rs"]
#[allow(dead_code, reason = "the library uses the rest")]
mod names;

use situ_bytecode::{Constant, Instruction, Literal, Unit, UnitKind, file::COMPILED};
use situ_lang::{Environment, Options};
use std::{env, error::Error, fmt::Write, fs, path::PathBuf};

struct Names;

impl Environment for Names {
    fn globals(&self, kind: UnitKind) -> Vec<(&'static str, &'static str)> {
        names::globals(kind)
    }

    fn members(&self, _: &str) -> Option<Vec<&'static str>> {
        None
    }
}

/// The features of the last record that a unit's main function makes.
fn exports(unit: &Unit) -> Option<Vec<&str>> {
    let shape = unit.procedures.last()?.code.iter().rev().find_map(|instruction| match instruction {
        Instruction::Record { shape, .. } => Some(shape.0 as usize),
        _ => None,
    })?;
    let Constant::Shape { features, .. } = &unit.constants[shape] else { return None };
    features.iter().map(|feature| if let Literal::Atom(name) = feature { Some(name.as_str()) } else { None }).collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=oz");
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let mut paths = fs::read_dir("oz")?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>, std::io::Error>>()?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "oz"));
    paths.sort();
    let mut table = String::from("&[\n");
    for path in paths {
        let name = path.file_stem().and_then(|stem| stem.to_str()).ok_or("a module's name is not text")?;
        let options = Options { library: true, ..Options::default() };
        let compiled = situ_lang::compile(&format!("{name}.oz"), fs::read_to_string(&path)?, &Names, options);
        compiled.diagnostics.iter().for_each(|diagnostic| eprintln!("{diagnostic}\n"));
        let unit = compiled.unit.filter(|_| compiled.diagnostics.is_empty()).ok_or(format!("{name} has errors"))?;
        let (file, exports) =
            (out.join(format!("{name}.ozf")), exports(&unit).ok_or(format!("{name} exports nothing"))?);
        fs::write(&file, COMPILED.seal(&*unit))?;
        writeln!(table, "Embedded {{ name: {name:?}, exports: &{exports:?}, code: include_bytes!({file:?}) }},")?;
    }
    Ok(fs::write(out.join("embedded.rs"), table + "]")?)
}
