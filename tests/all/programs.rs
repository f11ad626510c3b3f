//! Runs every program in `tests/oz` and `examples`, and compares what it prints with the `.out` file beside it.
//!
//! A program may have comment lines `%% exit: STATUS`, `%% options: FLAGS` or `%% command: WORDS`, `%% arguments: WORDS`
//! and `%% stderr: TEXT`, which must occur there. Without the last, standard error must equal the `.err` file, or be empty.
//! One with `%% system: unix` or `windows` runs only there.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

fn fault(program: &Path) -> Option<String> {
    let source = fs::read_to_string(program).unwrap();
    let setting =
        |key: &str| source.lines().filter_map(|line| line.strip_prefix(&format!("%% {key}: "))).collect::<Vec<_>>();
    if setting("system").iter().any(|&system| system != std::env::consts::FAMILY) {
        return None;
    }
    let words = |key: &str| setting(key).into_iter().flat_map(str::split_whitespace);
    let mut command = Command::new(env!("CARGO_BIN_EXE_situ"));
    match (&setting("command")[..], &setting("options")[..]) {
        ([], []) => command.args(["run", "--timeout", "120"]),
        ([], _) => command.arg("run"),
        _ => command.args(words("command")),
    };
    command.args(words("options")).arg(program.file_name().unwrap()).args(words("arguments"));
    command.env("SITU_WINDOWS", "none").env_remove("SITU_MOZART");
    let output = command.current_dir(program.parent().unwrap()).stdin(Stdio::null()).output().unwrap();
    let (out, err) = (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    let expected = |extension: &str| fs::read_to_string(program.with_extension(extension));
    let is_right = output.status.code() == Some(setting("exit").first().map_or(0, |status| status.parse().unwrap()))
        && out == expected("out").unwrap()
        && setting("stderr").iter().all(|text| err.contains(text))
        && (!setting("stderr").is_empty() || err == expected("err").unwrap_or_default());
    (!is_right).then(|| format!("{} ({})\n{out}{err}", program.display(), output.status))
}

fn run_all(folder: &str) {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let is_program = |path: &PathBuf| path.extension().is_some_and(|extension| extension == "oz" || extension == "df");
    let programs: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).filter(is_program).collect();
    let faults: Vec<String> = programs.iter().filter_map(|program| fault(program)).collect();
    assert!(!programs.is_empty() && faults.is_empty(), "{}", faults.join("\n"));
}

macro_rules! folders {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            run_all(concat!("tests/oz/", stringify!($name)));
        }
    )*};
}

folders!(conformance finite language library limits messages papers spaces systems windows);

#[test]
fn examples() {
    run_all("examples");
}
