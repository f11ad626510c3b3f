//! `--seed` and `situ races`. Each program in `races` has a classic bug, which any argument mends.

use std::process::{Command, Output};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn situ(words: &str) -> (Option<i32>, String) {
    let command = Command::new(env!("CARGO_BIN_EXE_situ")).current_dir(ROOT).args(words.split_whitespace()).output();
    let Output { status, stdout, .. } = command.unwrap();
    (status.code(), String::from_utf8(stdout).unwrap())
}

#[test]
fn each_bug_is_found_and_is_gone_once_it_is_mended() {
    let files = std::fs::read_dir(format!("{ROOT}/tests/races")).unwrap();
    let names = Vec::from_iter(files.map(|file| file.unwrap().file_name().into_string().unwrap()));
    assert!(names.len() >= 10);
    for name in names {
        let timeout = if name == "spin.oz" { 0.25 } else { 60.0 };
        let (status, report) = situ(&format!("races --runs 150 --timeout {timeout} tests/races/{name}"));
        assert!(status == Some(1) && report.contains("Outcome 2,"), "{name}: {report}");
        let (status, report) = situ(&format!("races --runs 150 --timeout 60 tests/races/{name} mended"));
        assert!(status == Some(0) && report.starts_with("1 outcome in 150 runs."), "{name}: {report}");
    }
}

#[test]
fn the_report_names_the_two_lines_and_a_seed_that_repeats_the_run() {
    let (_, report) = situ("races --runs 150 --timeout 60 tests/races/lost-update.oz");
    let (usual, odd) = report.split_once("Outcome 2,").unwrap();
    let places = [
        "reads\n    tests/races/lost-update.oz:9:",
        "% first",
        "writes\n    tests/races/lost-update.oz:11:",
        "% second",
    ];
    assert!(places.map(|text| odd.find(text).expect(&report)).is_sorted(), "{report}");
    let folder = tempfile::TempDir::new().unwrap();
    for (part, printed) in [(usual, "2\n"), (odd, "1\n")] {
        let command = part.split_once("    situ ").unwrap().1.lines().next().unwrap();
        let traced = command.replace("run", &format!("run --trace {}", folder.path().join("log").display()));
        assert_eq!([situ(command).1, situ(&traced).1], [printed; 2], "{report}");
    }
}

#[test]
fn a_declarative_program_has_one_outcome() {
    let folder = tempfile::TempDir::new().unwrap();
    let lazy = folder.path().join("lazy.oz");
    std::fs::write(&lazy, "declare fun lazy {From N} {Abs N}|{From N + 1} end in {Show {List.take {From 1} 3}}")
        .unwrap();
    for name in ["examples/streams.oz", "examples/grammar.oz", lazy.to_str().unwrap()] {
        let (status, report) = situ(&format!("races --runs 10 --timeout 120 {name}"));
        assert!(status == Some(0) && report.starts_with("1 outcome"), "{name}: {report}");
    }
}

#[test]
fn a_host_s_seed_picks_the_schedule_and_simulates_the_clock() {
    let order = |seed: u64| {
        let mut oz = situ::Machine::builder().seed(seed).capture_output().build();
        oz.exec("for I in 1..4 do thread {Delay 3600000} {System.print I} end end").and_then(|()| oz.run()).unwrap();
        oz.take_output()
    };
    let orders = Vec::from_iter((0..12).map(order));
    assert_eq!(orders, Vec::from_iter((0..12).map(order)));
    assert!(orders.iter().all(|it| it.len() == 4) && orders.iter().any(|it| *it != orders[0]), "{orders:?}");
}
