//! The command line: files, encodings, compiled code, and the limits on source.

use crate::folder::Folder;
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
fn ozc_takes_the_rest_of_its_manual() {
    let folder = Folder::with(&[
        ("twice.oz", b"local Two = 2 in fun {$ X} Two*X end end"),
        ("use.oz", b"{Show {{Pickle.load 'twice.ozf'} Base}}"),
        ("base.oz", b"declare Base = Lib.base"),
        ("Lib.oz", b"functor import System export Base define\n\\insert part\nend"),
        ("part.oz", b"Base = 21 {System.show loaded}"),
        ("cell.oz", b"{NewCell 1}"),
    ]);
    folder.prints("ozc --nowarnunused --gump --maxerrors=3 -p -c twice.oz", "", "");
    folder.prints("ozc -l Lib=Lib.ozf --include=base.oz use.oz", "", "loaded\n42\n");
    folder.prints("ozc -M Lib.oz", "", "Lib.ozf: Lib.oz part.oz\n");
    assert!(folder.situ("ozc -S -o - Lib.oz", "").1.contains("System"));
    folder.prints("ozc -x --execpath=/opt/engine Lib.oz", "", "");
    assert!(folder.read("Lib").starts_with(b"#!/bin/sh\nexec /opt/engine "));
    folder.prints("ozengine Lib", "", "loaded\n");
    let (status, _, message) = folder.situ("ozc -c cell.oz", "");
    assert!(status == 1 && message.contains("cannot be pickled") && !folder.0.path().join("cell.ozf").exists());
}

#[test]
fn ozc_finds_inserts_along_ozpath_and_writes_to_standard_output() {
    let (folder, parts) = (Folder::with(&[("m.oz", b"\\insert part")]), Folder::with(&[("part.oz", b"{Show 1}")]));
    let mut ozc = assert_cmd::Command::new(env!("CARGO_BIN_EXE_situ"));
    ozc.current_dir(&folder.0).env("OZPATH", format!("/nowhere:{}", parts.0.path().display()));
    folder.write("piped.ozf", &ozc.args(["ozc", "-c", "m.oz", "-o", "-"]).output().unwrap().stdout);
    folder.prints("ozengine piped.ozf", "", "1\n");
}

#[test]
fn what_mozart_has_compiled_is_refused_with_advice() {
    let folder =
        Folder::with(&[("Input.ozf", b"\x02\x02\x02\0"), ("main", b"#!/bin/sh\nexec ozengine $0\n\x02\x02\x02\0")]);
    folder.refuses("run Input.ozf", "", "ask its author for the source, Input.oz");
    folder.refuses("run main", "", "cannot read Mozart's compiled files");
}

#[test]
fn a_file_named_like_a_newer_system_module_is_still_imported() {
    let main = b"functor import System Type define {System.show {HasFeature Type own}} end";
    let folder = Folder::with(&[("main.oz", main)]);
    folder.prints("run main.oz", "", "false\n");
    folder.write("Type.oz", b"functor export Own define Own = 1 end");
    folder.prints("run main.oz", "", "true\n");
}

#[test]
fn the_choice_of_mozart_reaches_files_and_chance() {
    let folder =
        Folder::with(&[("w.oz", b"{{New Open.file init(name:f flags:[write])} write(vs:[233 0])} {Show {OS.rand}}")]);
    let run = |options: &str| {
        folder.write("f", b"older");
        let (_, number, warning) = folder.situ(&format!("run{options} w.oz"), "");
        (folder.read("f"), number == "1804289383\n", warning.contains("`binary`"))
    };
    assert_eq!(run(""), (b"\xc3\xa9\0er".into(), true, true));
    assert_eq!(run(" --mozart 1"), (b"\xe9\0der".into(), true, false));
    assert_eq!(run(" --mozart 2"), (b"\xe9\0".into(), false, false));
    folder.prints("install-shims --mozart 2 bin", "", "");
    assert!(String::from_utf8(folder.read("bin/ozengine")).unwrap().contains("ozengine --mozart 2"));
}

#[cfg(unix)]
#[test]
fn a_non_blocking_output_loses_nothing() {
    let folder = Folder::with(&[("many.oz", b"for I in 1..100000 do {Show 1000000+I} end")]);
    let (mut ours, theirs) = std::os::unix::net::UnixStream::pair().unwrap();
    theirs.set_nonblocking(true).unwrap();
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_situ"));
    let mut child = command
        .current_dir(&folder.0)
        .args(["run", "many.oz"])
        .stdout(std::os::fd::OwnedFd::from(theirs))
        .spawn()
        .unwrap();
    drop(command);
    // A reader that starts late lets the buffer fill.
    std::thread::sleep(std::time::Duration::from_millis(300));
    assert_eq!(std::io::copy(&mut ours, &mut std::io::sink()).unwrap(), 800_000);
    assert!(child.wait().unwrap().success());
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
