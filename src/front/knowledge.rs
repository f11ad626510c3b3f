//! Running a `.df` file: all its facts and rules, and then its queries in order.

use super::driver::{Driver, Ending, OUT_OF_MEMORY, OUT_OF_TIME, Stage, Step};
use situ_bytecode::Place;
use situ_lang::Diagnostic;
use situ_lang::frames::{Expected, parse};
use situ_stdlib::host::LoadError;
use situ_systems::frames::{Answers, Base, Refusal};
use std::fs::File;
use std::path::Path;

/// Whether a file is to be read as DF.
pub fn is_base(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("df"))
}

/// The text and the program of a `.df` file, or what is wrong with it.
pub fn read(path: &Path) -> Result<(String, situ_bytecode::frames::Program), Vec<Diagnostic>> {
    let name = path.to_string_lossy();
    let text = File::open(path)
        .and_then(situ_lang::read_source)
        .map_err(|error| LoadError::Unreadable(error).diagnostics(&name))?;
    parse(&name, &text, Expected::File, &[]).map(|program| (text, program))
}

pub fn run<S: Stage>(driver: &mut Driver<S>, path: &Path) -> Step<()> {
    let (text, program) = read(path).map_err(|diagnostics| {
        driver.say(diagnostics);
        Ending::Refused
    })?;
    let at = |place: Place, label: &str, message: &str| Diagnostic {
        origin: Some((path.to_string_lossy().into(), place)),
        excerpt: text.lines().nth(place.line as usize - 1).map(String::from),
        label: label.into(),
        ..Diagnostic::error(message)
    };
    let stopped = |driver: &mut Driver<S>, refusal: Refusal, query: Option<Place>| {
        let message = if refusal == Refusal::Memory { OUT_OF_MEMORY } else { OUT_OF_TIME };
        let in_rules = || Diagnostic::error(format!("{message}, while it applied the rules of {}", path.display()));
        driver.say([query.map_or_else(in_rules, |place| at(place, "it was here", message))]);
        Ending::Exhausted
    };
    let mut base = Base::new(driver.machine.allowance());
    base.tell(&program).map_err(|refusal| {
        let Refusal::Inconsistent { culprit, place } = refusal else { return stopped(driver, refusal, None) };
        let message = format!("the base is inconsistent: {}", base.explain(culprit));
        driver.say([at(place, "it is consistent up to this clause", &message)]);
        Ending::Raised
    })?;
    for (answers, query) in base.query(&program).zip(&program.queries) {
        let Answers { variables, rows } = answers.map_err(|refusal| stopped(driver, refusal, Some(query.place)))?;
        let host = driver.host();
        if rows.is_empty() || variables.is_empty() {
            host.print(if rows.is_empty() { b"no\n" } else { b"yes\n" });
        }
        for row in rows.iter().filter(|row| !row.is_empty()) {
            let parts: Vec<String> =
                variables.iter().zip(row).map(|(name, constant)| format!("{name} = {constant}")).collect();
            host.print((parts.join(", ") + "\n").as_bytes());
        }
    }
    Ok(())
}
