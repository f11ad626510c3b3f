//! Running a `.df` file: all its facts and rules, and then its queries in order.

use crate::driver::{Ending, exhaustion};
use situ_lang::Diagnostic;
use situ_lang::frames::{Expected, parse};
use situ_runtime::frames::{Answers, Base, Refusal};
use situ_stdlib::{Host, LoadError};
use std::fs::File;
use std::path::Path;

/// Whether a file is to be read as DF.
pub fn is_knowledge_base(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("df"))
}

/// The text and the program of a `.df` file, or what is wrong with it.
pub fn read_knowledge_base(path: &Path) -> Result<(String, situ_bytecode::frames::Program), Vec<Diagnostic>> {
    let name = path.to_string_lossy();
    let text = File::open(path)
        .and_then(situ_lang::read_source)
        .map_err(|error| LoadError::Unreadable(error).diagnostics(&name))?;
    parse(&name, &text, Expected::File, &[]).map(|program| (text, program))
}

pub(crate) fn run(path: &Path, memory: usize, host: &mut Host) -> Result<(), (Ending, Vec<Diagnostic>)> {
    let (text, program) = read_knowledge_base(path).map_err(|diagnostics| (Ending::Refused, diagnostics))?;
    let exhausted = || (Ending::Exhausted, vec![Diagnostic::error(exhaustion(situ_runtime::Limit::Memory))]);
    let mut base = Base::new(memory);
    base.tell(&program).map_err(|refusal| {
        let Refusal::Inconsistent { culprit, place } = refusal else { return exhausted() };
        let diagnostic = Diagnostic {
            origin: Some((path.to_string_lossy().into(), place)),
            excerpt: text.lines().nth(place.line as usize - 1).map(String::from),
            label: "it is consistent up to this clause".into(),
            ..Diagnostic::error(format!("the base is inconsistent: {}", base.explain(culprit)))
        };
        (Ending::Raised, vec![diagnostic])
    })?;
    for answers in base.query(&program) {
        let Answers { variables, rows } = answers.map_err(|_| exhausted())?;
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
