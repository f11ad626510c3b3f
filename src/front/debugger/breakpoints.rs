//! Where the user wants to halt: at lines, at variables that get bound, and at exceptions.

use super::client::{Answer, Request};
use super::launch;
use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::json;
use situ_runtime::debug::Birth;
use situ_stdlib::host::Content;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;

pub struct Breakpoint {
    pub id: u64,
    pub condition: Option<String>,
}

#[derive(Default)]
pub struct Breakpoints {
    /// Goes up with each change.
    pub version: u64,
    last_id: u64,
    lines: FxHashMap<PathBuf, Vec<(u32, Rc<Breakpoint>)>>,
    /// Each with its name.
    variables: Vec<(Birth, String, Rc<Breakpoint>)>,
    pub at_raised: bool,
    pub passes_uncaught: bool,
}

#[derive(Deserialize)]
struct Lines {
    source: Source,
    breakpoints: Option<Vec<Line>>,
}

#[derive(Deserialize)]
struct Source {
    path: PathBuf,
}

#[derive(Deserialize)]
struct Line {
    line: u32,
    condition: Option<String>,
}

#[derive(Deserialize)]
struct Variables {
    breakpoints: Vec<Variable>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Variable {
    data_id: String,
    condition: Option<String>,
}

#[derive(Deserialize)]
struct Exceptions {
    filters: Vec<String>,
}

fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}

/// The lines of a file that have a statement, if it has gone into some code.
fn statement_lines(content: &Content, path: &Path) -> Option<BTreeSet<u32>> {
    let Content::Unit(unit, _) = content else { return None };
    let is_wanted = Vec::from_iter(unit.files.iter().map(|file| canonical(file.as_ref()) == path));
    let places = unit.procedures.iter().flat_map(|procedure| {
        procedure.notes.iter().flat_map(|notes| &notes.statements).map(|label| procedure.places[label.0 as usize])
    });
    is_wanted.contains(&true).then(|| places.filter(|place| is_wanted[place.file as usize]).map(|it| it.line).collect())
}

/// What the editor keeps of a variable, to set a breakpoint on it.
pub fn data_id(Birth { step, rank }: Birth, name: &str) -> String {
    format!("{step}/{rank}/{name}")
}

fn from_data_id(id: &str) -> Option<(Birth, String)> {
    let mut parts = id.splitn(3, '/');
    Some((Birth { step: parts.next()?.parse().ok()?, rank: parts.next()?.parse().ok()? }, parts.next()?.into()))
}

impl Breakpoints {
    fn add(&mut self, condition: Option<String>) -> Rc<Breakpoint> {
        self.last_id += 1;
        Rc::new(Breakpoint { id: self.last_id, condition: condition.filter(|text| !text.trim().is_empty()) })
    }

    /// Each goes to the first statement from its line on. The editor counts lines from `first_line`.
    pub fn set_lines(&mut self, request: &Request, program: Option<&Content>, first_line: u32) -> Answer {
        let Lines { source, breakpoints } = request.arguments()?;
        let (path, wanted) = (canonical(&source.path), breakpoints.unwrap_or_default());
        let is_there = path.is_file();
        // A file that is made to be inserted may not compile alone. Any of its lines may then have a statement.
        let alone = || statement_lines(&launch::read(&path).ok()?, &path);
        let lines = program.and_then(|program| statement_lines(program, &path)).or_else(|| is_there.then(alone)?);
        let (mut set, mut answers) = (Vec::new(), Vec::new());
        for Line { line, condition } in wanted {
            let (line, breakpoint) = (line.saturating_add(1 - first_line), self.add(condition));
            let found = lines.as_ref().map_or(is_there.then_some(line), |lines| lines.range(line..).next().copied());
            let reason = if is_there { "there is no statement from here on" } else { "there is no such file" };
            answers.push(match found {
                Some(line) => {
                    json!({ "id": breakpoint.id, "verified": true, "line": line.saturating_sub(1 - first_line) })
                }
                None => json!({ "id": breakpoint.id, "verified": false, "message": reason }),
            });
            set.extend(found.map(|line| (line, breakpoint)));
        }
        self.lines.insert(path, set);
        self.version += 1;
        Ok(json!({ "breakpoints": answers }))
    }

    pub fn set_variables(&mut self, request: &Request) -> Answer {
        let (Variables { breakpoints }, mut answers) = (request.arguments()?, Vec::new());
        self.variables.clear();
        for Variable { data_id, condition } in breakpoints {
            let (variable, breakpoint) = (from_data_id(&data_id), self.add(condition));
            answers.push(json!({ "id": breakpoint.id, "verified": variable.is_some() }));
            self.variables.extend(variable.map(|(birth, name)| (birth, name, breakpoint)));
        }
        self.version += 1;
        Ok(json!({ "breakpoints": answers }))
    }

    pub fn set_exceptions(&mut self, request: &Request) -> Answer {
        let Exceptions { filters } = request.arguments()?;
        let has = |name: &str| filters.iter().any(|filter| filter == name);
        (self.at_raised, self.passes_uncaught) = (has("raised"), !has("uncaught"));
        Ok(json!({}))
    }

    pub fn at_line(&self, file: &str, line: u32) -> Vec<Rc<Breakpoint>> {
        // Asking the system for a path takes longer than this.
        if !self.lines.values().flatten().any(|&(other, _)| other == line) {
            return Vec::new();
        }
        let in_file = self.lines.get(&canonical(file.as_ref())).into_iter().flatten();
        in_file.filter(|&&(other, _)| other == line).map(|(_, breakpoint)| breakpoint.clone()).collect()
    }

    pub fn births(&self) -> Vec<Birth> {
        self.variables.iter().map(|&(birth, ..)| birth).collect()
    }

    /// With the name that the variable had where it was set.
    pub fn at_variable(&self, birth: Birth) -> Option<(&str, &Breakpoint)> {
        self.variables.iter().find(|(other, ..)| *other == birth).map(|(_, name, breakpoint)| (&**name, &**breakpoint))
    }
}
