//! The command line: files, encodings, compiled code, and the limits on source.

mod folder;

use folder::Folder;
use std::fs;

const ECHO: &[u8] =
    b"functor import Application System define {ForAll {Application.getArgs plain} System.showInfo} end";

#[test]
fn everything_after_the_file_goes_to_the_program() {
    Folder::with(&[("echo.oz", ECHO)]).prints(
        "run --sandbox echo.oz --timeout -x --help b",
        "",
        "--timeout\n-x\n--help\nb\n",
    );
}

#[test]
fn a_program_can_come_from_standard_input_or_read_it() {
    let folder =
        Folder::with(&[("cat.oz", b"{System.printInfo {{New Open.file init(name:stdin)} read(list:$ size:all)}}")]);
    folder.prints("run -", "{Show 6*7}", "42\n");
    folder.prints("run cat.oz", "añ\nb", "añ\nb");
}

#[test]
fn a_compiled_file_runs_without_its_source_and_is_refused_if_damaged() {
    let folder = Folder::with(&[("echo.oz", ECHO)]);
    folder.prints("compile echo.oz -o other.ozf", "", "");
    folder.prints("run other.ozf hi", "", "hi\n");
    let mut bytes = folder.read("other.ozf");
    bytes[40] ^= 1;
    folder.write("other.ozf", &bytes);
    folder.refuses("run other.ozf", "", "cannot load other.ozf: it is damaged");
    folder.refuses("compile echo.oz -o echo.oz", "", "overwritten");
    assert_eq!(folder.read("echo.oz"), ECHO);
}

#[test]
fn an_import_is_compiled_if_its_file_is_missing_stale_or_foreign() {
    let module = |value: &str| format!("functor export X define X = {value} end").into_bytes();
    let folder = Folder::with(&[
        ("main.oz", b"functor import Lib System define {System.show Lib.x} end"),
        ("Lib.oz", &module("1")),
    ]);
    folder.prints("run main.oz", "", "1\n");
    folder.prints("compile Lib.oz", "", "");
    folder.write("Lib.oz", &module("2"));
    let compiled = fs::File::options().write(true).open(folder.0.path().join("Lib.ozf")).unwrap();
    compiled.set_modified(std::time::UNIX_EPOCH).unwrap();
    folder.prints("run main.oz", "", "2\n");
    folder.write("Lib.ozf", b"\x02\x02\x02 from Mozart");
    folder.prints("run main.oz", "", "2\n");
}

#[test]
fn check_reports_every_file_and_runs_none() {
    let folder = Folder::with(&[("good.oz", b"{Show 1}"), ("bad.oz", b"{Show X}")]);
    folder.prints("check good.oz", "", "");
    folder.refuses("check missing.oz good.oz bad.oz", "", "bad.oz:1:7");
    folder.refuses("run missing.oz", "", "cannot read missing.oz");
    folder.refuses("run --max-memory lots good.oz", "", "a size is");
}

#[test]
fn source_is_read_as_people_save_it() {
    let text = "#!/usr/bin/env situ\r\n{System.showInfo\u{a0}\"é€\"}";
    let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes(), &utf16, b"% old\r{System.showInfo \"\xe9\x80\"}"] {
        Folder::with(&[("a.oz", bytes)]).prints("run a.oz", "", "é€\n");
    }
}

#[test]
fn nesting_is_limited_but_chains_are_not() {
    let folder = Folder::with(&[]);
    for (open, close) in
        [("(", ")"), ("[", "].1"), ("{fun {$} ", " end}"), ("case 1 of X then ", " end"), ("try ", " finally skip end")]
    {
        let nested = |depth: usize| format!("{{Show {}1{}}}", open.repeat(depth), close.repeat(depth));
        folder.prints("run -", &nested(if open.starts_with('{') { 4990 } else { 9990 }), "1\n");
        folder.refuses("run -", &nested(10_001), "nested more than 10000 deep");
    }
    let (sum, list, tests) = ("X+".repeat(30_000), "X|".repeat(30_000), "elseif X == 0 then 0 ".repeat(30_000));
    let long = format!("declare X = 1 {{Show {sum}0#{{Length {list}nil}}#if false then 0 {tests} else 2 end}}");
    folder.prints("run -", &long, "30000#30000#2\n");
}

#[test]
fn ozc_takes_the_flags_of_makefiles() {
    let source =
        b"functor import System define\n\\ifdef A\n\\insert part\n\\endif\n\\ifdef B\n{System.show b}\n\\endif\nend";
    let folder = Folder::with(&[("m.oz", source), ("bad.oz", b"functor define Y = X end")]);
    fs::create_dir(folder.0.path().join("parts")).unwrap();
    folder.write("parts/part.oz", b"{System.show a}");
    folder.prints("ozc -c -g -q -z 9 -DA,B -U B -I parts m.oz", "", "");
    folder.prints("ozengine m.ozf", "", "a\n");
    folder.prints("ozc -e --define=B m.oz", "", "b\n");
    assert!(folder.situ("ozc -v -x -D B m.oz", "").2.contains("m.oz"));
    folder.prints("ozengine m", "", "b\n");
    folder.refuses("ozc -c bad.oz", "", "bad.oz:1:20");
    assert!(!folder.0.path().join("bad.ozf").exists());
}

#[test]
fn shims_replace_only_shims() {
    let folder = Folder::with(&[("ozengine", b"Mozart's own")]);
    folder.refuses("install-shims .", "", "ozengine exists and is not Situ's");
    assert!(folder.read("ozengine") == b"Mozart's own" && !folder.0.path().join("ozc").exists());
    (0..2).for_each(|_| folder.prints("install-shims bin", "", ""));
}

#[test]
fn a_shell_is_told_the_commands() {
    assert!(Folder::with(&[]).situ("completions bash", "").1.contains("install-shims"));
}
