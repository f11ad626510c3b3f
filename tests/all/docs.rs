//! Runs the examples in the README and the docs, with the binary that `SITU` names or else the one just built.
//!
//! | a block marked | is |
//! |---|---|
//! | `oz`, `df` | a program, in which the comment on a line that shows or asks is what that prints |
//! | `oz NAME` | a file for the commands that follow |
//! | `console` | commands after `$ `, and what they print |
//! | `repl` | entries after `oz> `, and what they print |

use assert_cmd::Command;
use std::path::{Path, PathBuf};
use std::{env, fs};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir(Path::new(ROOT).join("docs")).unwrap().map(|entry| entry.unwrap().path());
    docs.filter(|path| path.extension().unwrap() == "md")
        .chain(["README.md", "CONTRIBUTING.md"].map(|name| Path::new(ROOT).join(name)))
        .collect()
}

fn shell(folder: &Path, script: &str, input: &str) -> String {
    let binary = PathBuf::from(env::var("SITU").unwrap_or(env!("CARGO_BIN_EXE_situ").into()));
    let path = format!("{}:{}", binary.parent().unwrap().display(), env::var("PATH").unwrap());
    let output =
        Command::new("sh").args(["-c", script]).env("PATH", path).current_dir(folder).write_stdin(input).output();
    String::from_utf8(output.unwrap().stdout).unwrap()
}

/// The lines that start with one of some prompts, without it, and the other lines.
fn split(block: &str, prompts: &[&str]) -> (String, String) {
    let (mut typed, mut printed) = (String::new(), String::new());
    for line in block.split_inclusive('\n') {
        match prompts.iter().find_map(|prompt| line.strip_prefix(prompt)) {
            Some(rest) => typed += rest,
            None if line == "\n" => typed += line,
            None => printed += line,
        }
    }
    (typed, printed)
}

fn comments(block: &str) -> String {
    let prints = |code: &str| ["{Show", "{Browse", "?-"].iter().any(|word| code.contains(word));
    let comments = block.lines().filter_map(|line| line.split_once("  % ")).filter(|(code, _)| prints(code));
    comments.map(|(_, comment)| format!("{comment}\n")).collect()
}

#[test]
fn each_example_prints_what_it_says() {
    let mut count = 0;
    for page in pages() {
        let (text, folder) = (fs::read_to_string(&page).unwrap(), tempfile::tempdir().unwrap());
        for (mark, block) in text.split("\n```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap()) {
            let (block, folder) = (&format!("{block}\n"), folder.path());
            let (actual, expected) = match mark {
                "oz" | "df" => {
                    (shell(folder, &format!("cat > p.{mark}; situ run p.{mark} 2>&1"), block), comments(block))
                }
                "console" => {
                    let (commands, printed) = split(block, &["$ "]);
                    // An empty line counts as typed.
                    (shell(folder, &format!("exec 2>&1\n{commands}"), "").replace("\n\n", "\n"), printed)
                }
                "repl" => {
                    let (entries, printed) = split(block, &["oz> ", "    "]);
                    (shell(folder, "situ repl", &entries), printed)
                }
                _ => {
                    mark.strip_prefix("oz ").into_iter().for_each(|name| fs::write(folder.join(name), block).unwrap());
                    continue;
                }
            };
            assert_eq!(actual.trim_end(), expected.trim_end(), "in {}:\n{block}", page.display());
            count += 1;
        }
    }
    assert!(count > 10);
}

#[test]
fn each_link_leads_somewhere() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        for target in text
            .split("](")
            .skip(1)
            .map(|rest| rest.split(')').next().unwrap())
            .filter(|target| !target.contains("://"))
        {
            let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
            let path = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let is_heading = |line: &str| {
                let words = line.trim_start_matches(['#', ' ']).to_lowercase();
                line.starts_with('#') && words.replace(' ', "-").replace(['.', ',', '`', '\''], "") == anchor
            };
            assert!(
                path.exists() && (anchor.is_empty() || fs::read_to_string(&path).unwrap().lines().any(is_heading)),
                "{target} in {}",
                page.display()
            );
        }
    }
}

#[test]
fn the_library_page_is_made_from_the_source() {
    let (path, page) = (Path::new(ROOT).join("docs/library.md"), situ_stdlib::reference::page());
    if env::var_os("SITU_UPDATE_DOCS").is_some() {
        fs::write(&path, &page).unwrap();
    }
    assert!(fs::read_to_string(path).unwrap() == page, "run `SITU_UPDATE_DOCS=1 cargo test --test all docs`");
}
