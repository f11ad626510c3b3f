//! The REPL on a pipe. `interactive/test_repl.py` has it on a terminal.

use crate::folder::Folder;

fn repl(input: &str) -> (i32, String, String) {
    Folder::with(&[("counter.oz", b"functor export Next define fun {Next N} N + 1 end end")]).situ("repl", input)
}

#[track_caller]
fn prints(input: &str, expected: &str) {
    assert_eq!(repl(input), (0, expected.into(), String::new()));
}

#[test]
fn expressions_and_calls_print_their_values() {
    prints("1 + 2\n{Map [1 2] fun {$ X}\nX * X end}\n{Show a}\nif true then b else c end\n", "3\n[1 4]\na\nb\n");
    prints("local X = 2 in {Max X 1} end\nfor X in 1..3 sum:S do {S X} end\n1 +\n2", "2\n6\n3\n");
    prints("[X suchthat X in 1..4 if X > 2]\n/* open\n*/ nil\n", "[3 4]\nnil\n");
}

#[test]
fn a_declare_may_be_laid_out_as_in_the_textbook() {
    prints("declare\nX = 2\nfun {F Y}\n\nX * Y end\n{Browse {F 4}}\nX\n", "8\n2\n");
    prints("declare\nA B\nin\nA = 1\nB = A + 1\nB\ndeclare C\nin C = 3\nC\ndeclare C = 4 C * C\n", "2\n3\n16\n");
}

#[test]
fn an_error_loses_nothing() {
    let (status, out, err) = repl("declare X = 1\ndeclare X = Missing\n{Show 1 div 0}\n)\n:nothing\nX\n");
    assert_eq!((status, out.as_str()), (0, "1\n"));
    for part in ["<entry 2>:1:13", "division by zero", "<entry 3>:1:7", "found `)`", "no command `:nothing`"] {
        assert!(err.contains(part), "{part} {err}");
    }
}

#[test]
fn an_entry_that_waits_prints_its_value_later() {
    let (_, out, err) = repl("declare X\nX + 1\n:threads\n{Show first}\nX = 1\n");
    let line = "a thread at <entry 2>:1:1 waits for `X`\n";
    assert_eq!((out, err), (format!("{line}1 waiting, 0 running\nfirst\n2\n"), line.into()));
}

#[test]
fn the_end_of_the_pipe_waits_for_threads_but_not_for_ever() {
    prints("thread {Delay 50} {Show late} end\n", "late\n");
    prints("thread for _ in 1;1 do skip end end\n5\n", "5\n");
    assert_eq!(repl("{Application.exit 7}\n1\n"), (7, String::new(), String::new()));
}

#[test]
fn memory_that_runs_out_ends_only_its_thread() {
    let input = "declare fun {Deep N} 1 + {Deep N} end\n{Deep 0}\n2\n";
    let (status, out, err) = Folder::with(&[]).situ("repl --max-memory 16M", input);
    assert!(status == 0 && out == "2\n" && err.contains("memory limit"), "{out} {err}");
}

#[test]
fn commands_load_and_describe() {
    let (_, out, err) = repl(":load counter.oz\n{Counter.next 1}\n:help Map\n:load missing.oz\n:quit\n3\n");
    assert_eq!(out, "2\n{List.map Xs F ?Ys}: the result of a function for each item.\n");
    assert!(err.contains("cannot read missing.oz"), "{err}");
}
