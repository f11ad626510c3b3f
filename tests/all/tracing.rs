//! `situ run --trace` and `situ trace`.

use assert_cmd::Command;
use serde_json::{Value, json};
use std::fs;
use tempfile::TempDir;

fn situ(folder: &TempDir, arguments: &str) -> (Option<i32>, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_situ"));
    let output = command.args(arguments.split(' ')).current_dir(folder).output().unwrap();
    (output.status.code(), String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap())
}

fn events(folder: &TempDir) -> Vec<Value> {
    fs::read_to_string(folder.path().join("log.jsonl"))
        .unwrap()
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

fn trace(source: &str, options: &str) -> (TempDir, Vec<Value>, String) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("p.oz"), source).unwrap();
    let (.., errors) = situ(&folder, &format!("run --trace log.jsonl{options} p.oz"));
    let events = events(&folder);
    (folder, events, errors)
}

fn of_kind<'a>(events: &'a [Value], kind: &str) -> Vec<&'a Value> {
    events.iter().filter(|event| event["event"] == kind).collect()
}

#[test]
fn a_thread_sleeps_through_500_other_features() {
    let source = "declare Big in\nthread {Show Big.wanted} end\ndeclare in for I in 1..500 do Big^I = I {Thread.preempt {Thread.this}} end\nBig^wanted = 1";
    let (_, events, _) = trace(source, "");
    assert_eq!((&events[0]["event"], &events[0]["format"]), (&json!("start"), &json!(1)));
    assert!(events[1..].windows(2).all(|pair| pair[0]["seq"].as_u64() < pair[1]["seq"].as_u64()));
    let ([suspend], [wake]) = (&of_kind(&events, "suspend")[..], &of_kind(&events, "wake")[..]) else {
        panic!("{events:?}")
    };
    assert_eq!(suspend["waits"], json!([{"var": wake["var"], "name": "Big", "for": "feature", "feature": "wanted"}]));
    assert_eq!([&suspend["at"], &wake["at"], &wake["cause"]], ["p.oz:2:14", "p.oz:4:1", "feature"]);
    assert_eq!(wake["thread"], suspend["thread"]);
    assert!(wake["by"].is_u64() && wake["by"] != wake["thread"]);
}

#[test]
fn each_kind_of_wait_has_its_cause() {
    let source = "declare Sig = {Psi.sorts s(a:[b c] b:[d])}  Base = {DF.new nil}  Key = {NewLock}  V L A S O N Go in
        thread {Wait V} end  thread _ = {Label L} end  thread _ = {Arity A} end  thread {WaitNeeded N} end
        thread _ = {DF.ask Base 'x[y]'} end  thread lock Key then {Wait Go} end end  thread lock Key then skip end end
        thread cond {Psi.tell Sig b S} then skip end end  thread cond {FT.label O a} then skip end end
        declare in {Delay 1} V = 1 {RecordC.tell a L} {RecordC.tellArity [x] A} {Value.makeNeeded N} {DF.tell Base 'x[y].'}
        Go = unit {Psi.tell Sig b S} {FT.label O a}";
    let (_, events, errors) = trace(source, "");
    let mut causes = Vec::from_iter(of_kind(&events, "wake").iter().map(|wake| wake["cause"].as_str().unwrap()));
    causes.sort();
    let expected =
        ["arity", "fact", "label", "lock", "need", "order", "sort", "space", "space", "timer", "value", "value"];
    assert_eq!(causes, expected, "{errors}");
}

#[test]
fn a_guard_is_revisited_and_its_thread_woken_by_the_teller() {
    let (_, events, _) = trace("declare X in\nthread cond X = f(1) then skip end end\ndeclare in\nX = f(1)", "");
    let bind = of_kind(&events, "bind")[0];
    assert_eq!(
        [&bind["name"], &bind["value"], &bind["home"], &bind["space"]],
        [&json!("X"), &json!("f(1)"), &json!(0), &json!(1)]
    );
    let wakes =
        Vec::from_iter(of_kind(&events, "wake").iter().map(|wake| json!([wake["space"], wake["cause"], wake["at"]])));
    assert_eq!(wakes, [json!([1, "value", "p.oz:4:1"]), json!([0, "space", "p.oz:4:1"])]);
    assert_eq!(
        Vec::from_iter(of_kind(&events, "space").iter().map(|event| &event["change"])),
        ["new", "entailed", "merged"]
    );
}

const DEADLOCK: &str = "declare X Y in\nthread Y = X + 1 end\nX = Y + 1";

#[test]
fn a_cycle_is_shown_at_the_exit_and_in_the_summary() {
    let (folder, _, errors) = trace(DEADLOCK, "");
    let (_, summary, _) = situ(&folder, "trace summary log.jsonl");
    for text in [errors, summary.split_once("A cycle of 2 threads").unwrap().1.into()] {
        assert!(text.contains("p.oz:2:12 waits for `X`") && text.contains("p.oz:3:5 waits for `Y`"), "{text}");
    }
    let (folder, _, errors) = trace("declare X Y in\nthread Y = X + 1 end\n{Wait Y}", "");
    assert!(!errors.contains("each other") && !situ(&folder, "trace summary log.jsonl").1.contains("cycle"));
}

#[test]
fn the_summary_counts_wake_ups_in_vain() {
    let (folder, ..) = trace(
        "declare R in\nthread case R of f(a:_ b:_) then skip end end\ndeclare in R^a = 1\ndeclare in R = f(a:1 b:2)",
        "",
    );
    let (_, summary, _) = situ(&folder, "trace summary log.jsonl");
    assert!(
        summary.contains("waits for `R`, after a wake-up from p.oz:3:12\n\nStill blocked at the end: none"),
        "{summary}"
    );
}

#[test]
fn filters_keep_kinds_and_files() {
    let count = |options: &str| trace(DEADLOCK, options).1.len() - 1;
    assert_eq!(
        [" --trace-events suspend", " --trace-events suspend --trace-files p.oz", " --trace-files q.oz"].map(count),
        [2, 2, 0]
    );
}

#[test]
fn perfetto_has_an_arrow_for_each_wake_up() {
    let (folder, events, _) = trace("declare X in thread X = 1 end {Wait X}", "");
    let chrome: Value = serde_json::from_str(&situ(&folder, "trace perfetto log.jsonl").1).unwrap();
    let ends = ["s", "f"].map(|phase| {
        Vec::from_iter(
            chrome["traceEvents"]
                .as_array()
                .unwrap()
                .iter()
                .filter(|event| event["ph"] == phase)
                .map(|event| &event["tid"]),
        )
    });
    let wake = of_kind(&events, "wake")[0];
    assert_eq!(ends, [[&wake["by"]], [&wake["thread"]]]);
    assert!(chrome["traceEvents"].as_array().unwrap().iter().all(|event| event["tid"] != 0));
}

#[test]
fn a_cut_log_opens_and_another_file_does_not() {
    let (folder, ..) = trace(DEADLOCK, "");
    let log = fs::read(folder.path().join("log.jsonl")).unwrap();
    fs::write(folder.path().join("cut.jsonl"), &log[..log.len() - 9]).unwrap();
    let (status, summary, warning) = situ(&folder, "trace summary cut.jsonl");
    assert!(
        status == Some(0) && summary.contains("1 suspensions") && warning.contains("is cut off here"),
        "{summary}{warning}"
    );
    for arguments in ["trace html p.oz", "trace html log.jsonl -o log.jsonl", "run --trace p.oz p.oz"] {
        assert_eq!(situ(&folder, arguments).0, Some(2));
    }
    assert!(situ(&folder, "trace summary p.oz").2.contains("p.oz:1:1: this is no trace"));
}

#[test]
fn the_log_is_whole_at_a_limit_and_at_ctrl_c() {
    let source = "declare proc {Spin} X in thread X = 1 end {Wait X} {Spin} end in {Show started} {Spin}";
    assert!(trace(source, " --timeout 0.1").1.len() > 100);

    let (folder, ..) = trace(source, " --timeout 0.01");
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_situ"));
    command.args(["run", "--trace", "log.jsonl", "p.oz"]).current_dir(&folder).stderr(std::process::Stdio::null());
    let mut child = command.stdout(std::process::Stdio::piped()).spawn().unwrap();
    std::io::Read::read_exact(child.stdout.as_mut().unwrap(), &mut [0; 8]).unwrap();
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).assert().success();
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert!(events(&folder).len() > 100);
}

#[test]
fn a_first_domain_above_is_the_cause_of_its_revisits() {
    let (_, events, _) = trace("declare X in\nthread cond X :: 0#5 then skip end end\ndeclare in\nX :: 0#9", "");
    let causes = Vec::from_iter(of_kind(&events, "wake").iter().map(|wake| wake["cause"].as_str().unwrap()));
    assert_eq!(causes, ["domain"]);
}
