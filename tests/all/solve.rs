//! `situ solve`: workers, shards, and searches that end early.

use std::collections::BTreeSet;
use std::process::{Command, Output};
use tempfile::TempDir;

const QUEENS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/oz/solve-queens.oz");

fn solve(options: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_situ"));
    command.arg("solve").args(options.split(' '));
    command
}

fn lines(output: &Output) -> Vec<String> {
    String::from_utf8_lossy(&output.stdout).lines().map(String::from).collect()
}

fn queens(options: &str) -> Vec<String> {
    let output = solve(options).args([QUEENS, "8"]).output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    lines(&output)
}

fn sorted(mut lines: Vec<String>) -> Vec<String> {
    lines.sort();
    lines
}

fn functor(folder: &TempDir, definitions: &str) -> std::path::PathBuf {
    let path = folder.path().join("problem.oz");
    std::fs::write(&path, format!("functor import FD System export Script Order define\n{definitions}\nend")).unwrap();
    path
}

#[test]
fn any_number_of_workers_finds_each_solution_once() {
    let all = queens("--all --workers 1");
    assert_eq!((all.len(), BTreeSet::from_iter(&all).len()), (92, 92));
    assert_eq!(queens("--one --workers 1"), ["queens(1 5 8 6 3 7 2 4)"]);
    assert_eq!(queens("--json --workers 1"), ["[1,5,8,6,3,7,2,4]"]);
    assert_eq!(sorted(queens("--all --workers 5")), sorted(all));
}

#[test]
fn shards_are_fixed_and_share_out_all_solutions() {
    let shard = |number: u32, workers: u32| sorted(queens(&format!("--all --workers {workers} --shard {number}/3")));
    let shards = [1, 2, 3].map(|number| shard(number, 2));
    assert!(shards.iter().all(|shard| shard.len() > 15), "{shards:?}");
    assert_eq!(shard(2, 1), shards[1]);
    assert_eq!(sorted(shards.concat()), sorted(queens("--all")));
    assert_eq!(solve("--shard 4/3").arg(QUEENS).output().unwrap().status.code(), Some(2));
}

#[test]
fn workers_share_their_bound() {
    let output = solve("--best --json --workers 4 examples/job-shop.oz").output().unwrap();
    assert_eq!(serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap()["finish"], 55);
}

#[test]
fn a_worker_that_dies_is_an_error() {
    let folder = TempDir::new().unwrap();
    let dying = "proc {Script X} X :: 1#9 {FD.distribute naive [X]} end\nproc {Order Old New} New >: Old end";
    for (options, from, to, reason) in [
        ("--all", "[X]}", "[X]} if X == 5 then raise unlucky end end", "problem.oz:2:"),
        ("--best", "X :: 1#9 {FD.distribute naive [X]}", "X = f(_)", "must be wholly determined"),
    ] {
        let output = solve(options).arg(functor(&folder, &dying.replace(from, to))).output().unwrap();
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(1) && errors.contains(reason) && errors.contains("incomplete"),
            "{errors}"
        );
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_keeps_the_best_solution_so_far() {
    use std::io::{BufRead, BufReader};
    use std::process::Stdio;

    let folder = TempDir::new().unwrap();
    // To beat the first solution, twenty pigeons need a hole each out of nineteen.
    let source = "proc {Script X}
                     X :: 1#2 {FD.distribute naive [X]}
                     if X == 2 then Pigeons = {FD.list 20 1#19} in
                        {System.showError proving} {FD.distinct Pigeons} {FD.distribute naive Pigeons}
                     end
                  end
                  proc {Order Old New} New >: Old end";
    let mut command = solve("--best --workers 1");
    let mut child =
        command.arg(functor(&folder, source)).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut errors = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert_eq!(errors.next().unwrap(), "proving");
    assert!(Command::new("kill").args(["-INT", &child.id().to_string()]).status().unwrap().success());
    assert!(errors.any(|line| line.contains("incomplete")));
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), lines(&output)), (Some(130), vec!["1".into()]));
}

#[test]
fn free_search_has_the_same_solutions_with_any_workers_and_shards() {
    let all = sorted(queens("--all --workers 1"));
    for options in ["--workers 1", "--workers 3"] {
        assert_eq!(sorted(queens(&format!("--free --all {options}"))), all);
        assert!(matches!(&queens(&format!("--free {options}"))[..], [one] if all.contains(one)));
    }
    assert_eq!(sorted([1, 2].map(|number| queens(&format!("--free --all --shard {number}/2"))).concat()), all);
    assert_eq!(queens("--free --all --workers 1"), queens("--free --all --workers 1"));
    for workers in [1, 5] {
        let output = solve(&format!("--free --best --json --workers {workers} examples/job-shop.oz")).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
        assert_eq!(serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap()["finish"], 55);
    }
}

#[test]
fn free_search_names_each_line_that_it_cannot_learn_from_once() {
    let folder = TempDir::new().unwrap();
    let source = "proc {Script X} Y = {FD.int 0#9} in X :: 0#9
                     {Pow 10 30} * X + X =: {Pow 10 30} * Y + Y
                     thread X mod 2 = 0 end
                     {FD.distribute ff [X Y]}
                     choice X <: 7 [] fail end
                  end
                  proc {Order Old New} New >: Old end";
    let output = solve("--free --best --workers 3").arg(functor(&folder, source)).output().unwrap();
    assert_eq!((output.status.code(), lines(&output)), (Some(0), vec!["6".into()]));
    let errors = String::from_utf8_lossy(&output.stderr);
    for (what, line) in [("this constraint", 3), ("a thread", 4), ("this choice", 6)] {
        let warnings =
            Vec::from_iter(errors.split("warning: ").filter(|it| it.contains(&format!("learn from {what}"))));
        assert!(matches!(warnings[..], [only] if only.contains(&format!("problem.oz:{line}:"))), "{errors}");
    }
}

#[test]
fn the_limits_keep_the_best_solution_so_far() {
    let folder = TempDir::new().unwrap();
    let source = "proc {Script X} X :: 1#2 {FD.distribute naive [X]} if X == 2 then ENDLESS end end
                  proc {Order Old New} New >: Old end";
    for free in ["--best", "--best --free"] {
        for (limit, endless, reason) in [
            ("--timeout 2", "for while:true do skip end", "time limit"),
            ("--max-memory 40M", "_ = {List.number 1 1000000000 1}", "memory limit"),
        ] {
            let problem = functor(&folder, &source.replace("ENDLESS", endless));
            let output = solve(&format!("{free} --workers 1 {limit}")).arg(problem).output().unwrap();
            assert_eq!((output.status.code(), lines(&output)), (Some(4), vec!["1".into()]), "{output:?}");
            assert!(String::from_utf8_lossy(&output.stderr).contains(reason), "{output:?}");
        }
    }
}

#[test]
fn the_sandbox_holds_in_every_worker() {
    let folder = TempDir::new().unwrap();
    let problem = folder.path().join("problem.oz");
    std::fs::write(
        &problem,
        "functor import OS export Script define _ = {OS.getEnv 'PATH'} proc {Script X} X = 1 end end",
    )
    .unwrap();
    assert_eq!(lines(&solve("--one").arg(&problem).output().unwrap()), ["1"]);
    let output = solve("--sandbox --workers 2").arg(&problem).output().unwrap();
    assert!(
        output.status.code() == Some(1) && String::from_utf8_lossy(&output.stderr).contains("sandbox"),
        "{output:?}"
    );
}
