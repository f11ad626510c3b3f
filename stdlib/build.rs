//! Makes what the library embeds: the modules in `oz/`, compiled, and the reference, from the comments in the source.

#[path = "src/catalogue/names.rs"]
#[allow(dead_code, reason = "the library uses the rest")]
mod names;

use situ_bytecode::{Constant, Instruction, Literal, Unit, UnitKind, file::COMPILED};
use situ_lang::{Environment, Options};
use std::path::{Path, PathBuf};
use std::{env, error::Error, fmt::Write, fs, io};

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

/// The files with an extension in and below a folder, sorted.
fn files(folder: &Path, extension: &str) -> io::Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder)? {
        match entry?.path() {
            path if path.is_dir() => found.extend(files(&path, extension)?),
            path => found.extend(path.extension().is_some_and(|own| own == extension).then_some(path)),
        }
    }
    found.sort();
    Ok(found)
}

/// The path, the signature and the text of a comment that describes a member of a public module.
fn description(line: &str) -> Option<(String, &str, &str)> {
    let comment = ["//!", "///", "//", "%%"].iter().find_map(|mark| line.trim_start().strip_prefix(mark))?;
    let (signature, text) = comment.strip_prefix(" `")?.split_once("`: ")?;
    let path = signature.strip_prefix('{').map_or(Some(signature), |call| call.split([' ', '}']).next())?;
    let module = path.split_once('.')?.0;
    (names::BASE.contains(&module) || names::SYSTEM.contains(&module))
        .then(|| (path.replace('\'', ""), signature, text))
}

fn reference() -> io::Result<String> {
    let mut entries = Vec::new();
    for path in [files("src".as_ref(), "rs")?, files("oz".as_ref(), "oz")?].concat() {
        for line in fs::read_to_string(path)?.lines() {
            // `(Weak)Dictionary` stands for both modules.
            let mut readings = vec![line.replace("(Weak)", "Weak"), line.replace("(Weak)", "")];
            readings.dedup();
            for (path, signature, text) in readings.iter().filter_map(|line| description(line)) {
                let entry = format!("Entry {{ path: {path:?}, signature: {signature:?}, text: {text:?} }},\n");
                entries.push((path, entry));
            }
        }
    }
    entries.sort();
    Ok(format!("&[{}]", String::from_iter(entries.into_iter().map(|(_, entry)| entry))))
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=oz\ncargo::rerun-if-changed=src");
    let out = PathBuf::from(env::var("OUT_DIR")?);
    fs::write(out.join("reference.rs"), reference()?)?;
    let (mut table, mut faulty) = (String::from("&[\n"), Vec::new());
    for path in files("oz".as_ref(), "oz")? {
        let name = path.file_stem().and_then(|stem| stem.to_str()).ok_or("a module's name is not text")?;
        let options = Options { library: true, ..Options::default() };
        let compiled = situ_lang::compile(&format!("{name}.oz"), fs::read_to_string(&path)?, &Names, &options);
        compiled.diagnostics.iter().for_each(|diagnostic| eprintln!("{diagnostic}\n"));
        let Some(unit) = compiled.unit.filter(|_| compiled.diagnostics.is_empty()) else {
            faulty.push(name.to_owned());
            continue;
        };
        let (file, exports) =
            (out.join(format!("{name}.ozf")), exports(&unit).ok_or(format!("{name} exports nothing"))?);
        fs::write(&file, COMPILED.seal(&*unit))?;
        writeln!(table, "Embedded {{ name: {name:?}, exports: &{exports:?}, code: include_bytes!({file:?}) }},")?;
    }
    if !faulty.is_empty() {
        return Err(format!("these modules have errors: {}", faulty.join(", ")).into());
    }
    Ok(fs::write(out.join("embedded.rs"), table + "]")?)
}
