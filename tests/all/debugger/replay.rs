//! Going back in time.

use super::editor::Editor;
use serde_json::json;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

#[test]
fn a_reverse_continue_finds_who_has_bound_a_variable() {
    let mut editor = Editor::debug_in_simulated_time(
        "declare X Alias R = r(_ 1) Plain
         proc {Set V} {System.gcDo}
            V = 42
         end
         thread {Delay 2} {Set Alias} end
         thread Alias = X end
         thread R.1 = field end
         cond X = 42 then skip end
         local Own = X + 1 in {System.gcDo}
            {Show Own#R} % halt
         end",
    );
    assert_eq!(editor.wait(), "breakpoint 10");
    assert!(editor.ask("dataBreakpointInfo", json!({ "name": "R.2" }))["dataId"].is_null());
    for (name, line) in [("Own", 9), ("R.1", 7)] {
        editor.watch(name);
        assert_eq!(
            [editor.go("reverseContinue"), editor.go("continue")],
            [&format!("data breakpoint {line}"), "breakpoint 10"]
        );
    }
    let locals = editor.scope("Locals")["variablesReference"].take();
    let id = editor.ask("dataBreakpointInfo", json!({ "name": "X", "variablesReference": locals }))["dataId"].take();
    editor.ask("setDataBreakpoints", json!({ "breakpoints": [{ "dataId": id }] }));
    assert_eq!([editor.go("reverseContinue"), editor.evaluate("V")], ["data breakpoint 3", "42"]);
    // The guard has bound it too, for itself.
    assert_eq!(
        [editor.go("reverseContinue"), editor.shows("As the top level sees them")],
        ["data breakpoint 8", "X=_"]
    );
    assert_eq!([editor.go("reverseContinue"), editor.go("continue")], ["entry 1", "data breakpoint 8"]);
}

#[test]
fn a_breakpoint_that_is_set_in_the_past_holds_in_the_future() {
    let mut editor = Editor::debug("declare X\n{Show 1}\n{Show 2} % halt\nthread\nX = 1 end");
    assert_eq!([editor.wait(), editor.go("stepBack")], ["breakpoint 3", "step 2"]);
    editor.watch("X");
    assert_eq!(editor.lines("continue", 2), [3, 5]);
    assert_eq!([editor.go("continue"), editor.output.clone()], ["exited 0", "1\n2\n"]);
}

#[test]
#[cfg(unix)]
fn input_time_and_chance_are_recorded_and_nothing_is_done_twice() {
    let mut editor = Editor::debug(
        "declare {OS.srand 0}
         Log = {New Open.file init(name:log flags:[write create append])}
         Pipe = {New Open.pipe init(cmd:sh args:['-c' 'echo $$; echo once >> runs; cat'])}
         Text Name = {NewName} Order Port = {NewPort Order}
         thread {Log write(vs:Text)} {Send Port written} end
         for I in 1..3 do thread {Delay {OS.rand} mod 20} {Send Port I} end end
         Text = {Pipe read(list:$)}  {Pickle.save Name saved}
         Seen = seen({OS.rand} {Property.get time} {OS.time} {OS.tmpnam} Text {List.take Order 4} {Pickle.load saved} == Name
                     try {OS.stat none} catch E then E.1 end try {OS.stat f(1)} catch E then E.1.1 end)
         {OS.unlink saved} {Show Seen}
         {Show next} % halt
         {Log write(vs:last)} {Pipe write(vs:echo)} {System.showInfo {Pipe read(list:$)}} {Pipe close}",
    );
    assert_eq!(editor.wait(), "breakpoint 11");
    let expression = "{VirtualString.toAtom {Value.toVirtualString Seen 99 99}}";
    let parts = (1..=9).map(|field| expression.replace("Seen", &format!("Seen.{field}")));
    let seen = |editor: &mut Editor| Vec::from_iter(parts.clone().map(|part| editor.evaluate(&part)));
    let (before, printed) = (seen(&mut editor), editor.output.clone());
    assert_eq!(
        [editor.go("reverseContinue"), editor.go("continue"), editor.go("stepBack")],
        ["entry 1", "breakpoint 11", "step 10"]
    );
    assert_eq!((seen(&mut editor), &before[6][..]), (before.clone(), "'true'"));
    assert_eq!([editor.go("continue"), editor.go("continue")], ["breakpoint 11", "exited 0"]);
    assert_eq!(editor.output, printed + "next\necho\n");
    let [log, runs] = ["log", "runs"].map(|name| std::fs::read_to_string(editor.path(name)).unwrap());
    assert_eq!((log.lines().count(), &*runs, editor.path("saved").exists()), (2, "once\n", false), "{log}");
    assert_eq!(editor.remarks, "");
}

#[test]
fn the_clock_stands_still_while_the_program_is_halted() {
    let mut editor =
        Editor::debug("declare Soon = {Alarm 1500}\nskip % halt\n{Delay 1} {Show {IsDet Soon}} {Application.exit 0}");
    assert_eq!(editor.wait(), "breakpoint 2");
    std::thread::sleep(std::time::Duration::from_millis(1600));
    assert_eq!([editor.go("continue"), editor.output.clone()], ["exited 0", "false\n"]);
}

#[test]
fn a_run_on_several_cores_says_that_it_cannot_go_back() {
    let mut editor = Editor::debug("skip\n{Show {VM.map [1 2] fun {$ X} X + 1 end}}\nskip % halt");
    assert_eq!(editor.wait(), "breakpoint 3");
    assert!(editor.try_ask("stepBack", json!({})).unwrap_err().contains("works with other cores"));
    assert_eq!([editor.go("continue"), editor.output.clone()], ["exited 0", "[2 3]\n"]);
}

fn programs(folder: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let mut paths = Vec::from_iter(entries.map(|entry| entry.unwrap().path()));
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "oz"));
    paths.sort();
    paths
}

/// All that can be seen of the threads.
fn survey(editor: &mut Editor) -> Vec<String> {
    let mut seen = editor.threads();
    for frame in editor.frames().iter().take(3) {
        seen.push(frame["line"].to_string());
        seen.extend(editor.scopes(frame).iter().map(|scope| editor.unfold(scope)));
    }
    seen
}

/// How many steps can be taken before a program ends or halts by itself, up to a number.
fn count_steps(arguments: &serde_json::Value, most: usize) -> usize {
    let mut editor = Editor::new().launch(arguments.clone());
    editor.wait();
    (0..most).take_while(|_| editor.go("stepIn").starts_with("step")).count()
}

/// Steps through a program and looks at everything, does the same in a replay, and lets it end.
fn step_twice(path: &Path, seed: Option<u64>, most: usize) {
    let arguments = json!({ "program": path, "cwd": path.parent(), "seed": seed, "stopOnEntry": true });
    let (steps, mut editor) = (count_steps(&arguments, most), Editor::new().launch(arguments));
    let walk = |editor: &mut Editor| {
        Vec::from_iter(
            (0..steps).map(|_| (editor.evaluate("{IsDet {NewCell a}}"), editor.go("stepIn"), survey(editor))),
        )
    };
    editor.wait();
    let first = walk(&mut editor);
    assert!(editor.go("reverseContinue").starts_with("entry"));
    for (once, again) in first.iter().zip(walk(&mut editor)) {
        assert_eq!(*once, again, "{} with {seed:?}", path.display());
    }
    while !editor.go("continue").starts_with("exited") {}
    let mut plain = Command::new(env!("CARGO_BIN_EXE_situ"));
    plain.current_dir(path.parent().unwrap()).args(["run", "--windows", "none"]).stdin(Stdio::null());
    let plain = plain.args(seed.map(|seed| format!("--seed={seed}"))).arg(path).output().unwrap();
    assert_eq!(editor.output, String::from_utf8_lossy(&plain.stdout), "{} with {seed:?}", path.display());
}

#[test]
fn a_seed_picks_the_same_schedule_as_without_the_debugger() {
    let ending = programs("tests/races").into_iter().filter(|path| !path.ends_with("spin.oz"));
    ending.for_each(|path| (1..=3).for_each(|seed| step_twice(&path, Some(seed), 12)));
}

#[test]
fn programs_with_guards_and_constraints_repeat() {
    programs("tests/oz/papers").iter().for_each(|path| step_twice(path, None, 25));
}

#[test]
fn every_variable_of_every_program_can_be_kept() {
    let folders =
        ["examples", "tests/oz/language", "tests/oz/library", "tests/oz/spaces", "stdlib/oz", "stdlib/oz/qtk"];
    let options = situ_lang::Options { debug: true, ..Default::default() };
    let mut count = 0;
    for path in folders.into_iter().flat_map(programs) {
        let Ok(situ_stdlib::host::Content::Unit(unit, _)) = situ_stdlib::host::read(&path, &options) else {
            assert!(situ_stdlib::host::read(&path, &Default::default()).is_err(), "{}", path.display());
            continue;
        };
        for procedure in &unit.procedures {
            let liveness = situ_bytecode::Liveness::keeping_variables(&unit, procedure);
            assert!(liveness.is_some(), "{}: {}", path.display(), procedure.name);
            count += 1;
        }
    }
    assert!(count > 500, "{count}");
}

#[test]
fn the_lost_update_is_seen_as_the_manual_says() {
    let (_, page) = include_str!("../../../docs/races.md").split_once("```oz count.oz\n").unwrap();
    let mut editor = Editor::new().with("main.oz", page.split_once("```").unwrap().0);
    editor.set_breakpoints(&editor.path("main.oz"), json!([{ "line": 5 }]));
    let mut editor = editor.launch(json!({ "seed": 1 }));
    assert_eq!((editor.wait(), editor.stop["threadId"].clone()), ("breakpoint 5".into(), json!(4)));
    assert_eq!([editor.go("continue"), editor.evaluate("Old#@Count")], ["breakpoint 5", "0#1"]);
    assert_eq!(editor.stop["threadId"], 3);
    assert_eq!([editor.go("stepBack"), editor.evaluate("Old#@Count")], ["step 3", "_#0"]);
}
