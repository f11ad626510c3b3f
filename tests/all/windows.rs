//! What only Windows has.

use crate::folder::Folder;
use std::process::Command;

const PART: &[u8] = b"functor export Answer define \\insert '..\\shared\\answer'\nend";

fn project() -> Folder {
    let folder = Folder::with(&[]);
    ["my lib", "shared"].into_iter().for_each(|name| std::fs::create_dir(folder.0.path().join(name)).unwrap());
    folder.write("my lib/Part.oz", PART);
    folder.write("shared/answer.oz", b"Answer = {NewName}");
    folder
}

#[test]
fn each_spelling_of_a_path_is_the_same_module() {
    let folder = project();
    let whole = folder.0.path().join(r"my lib\Part.ozf").display().to_string();
    let url = format!("file:///{}", whole.replace('\\', "/"));
    let spellings = ["my lib/Part.ozf", r"my lib\Part.ozf", &whole, &url].map(|path| path.replace('\\', r"\\"));
    let [a, b, c, d] = &spellings;
    let main = format!(
        "functor import System A at '{a}' B at '{b}' C at '{c}' D at '{d}'
         define {{System.show [A.answer == B.answer  C.answer == D.answer  {{IsName C.answer}}]}} end"
    );
    folder.write("Main.oz", main.as_bytes());
    folder.prints(r"run .\Main.oz", "", "[true true true]\n");
    folder.prints("run -", &format!("{{Show {{IsName {{Module.link ['{c}']}}.1.answer}}}}"), "true\n");
}

#[test]
fn the_shims_build_and_run_a_command() {
    let main = b"functor import Application System define {System.showInfo {Application.getArgs plain}.1} {Application.exit 7} end";
    let folder = Folder::with(&[("Main.oz", main)]);
    folder.prints("install-shims bin", "", "");
    let run = |script: &str, arguments: &[&str]| {
        let output =
            Command::new(folder.0.path().join(script)).args(arguments).current_dir(&folder.0).output().unwrap();
        (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
    };
    for mode in ["-c", "-x"] {
        assert_eq!(run(r"bin\ozc.cmd", &[mode, "Main.oz"]), (0, String::new()));
    }
    assert_eq!(run(r"bin\ozengine.cmd", &["Main.ozf", "a b"]), (7, "a b\n".into()));
    assert_eq!(run("Main.cmd", &["c"]), (7, "c\n".into()));
}

#[test]
fn standard_input_may_be_a_pipe() {
    let source = "thread {System.showInfo {{New Open.file init(name:stdin)} read(list:$ size:all)}} end";
    Folder::with(&[("echo.oz", source.as_bytes())]).prints("run echo.oz", "größe", "größe\n");
}
