//! Launching, breakpoints and steps.

use super::editor::Editor;
use serde_json::json;

const CALLS: &str = "declare
fun {Double X}
   Y = X + X
in
   Y
end
proc {Last N}
   {Show N}
   {Show {Double N}}
end
proc {Main}
   A = {Double 1}
in
   for I in 1..2 do
      {Show I}
   end
   {Last A}
end
{Main}
{Show done}
";

fn at_entry(source: &str) -> Editor {
    let mut editor = Editor::new().with("main.oz", source).launch(json!({ "stopOnEntry": true }));
    assert!(editor.wait().starts_with("entry"));
    editor
}

#[test]
fn steps_go_in_over_out_and_back() {
    let mut editor = at_entry(CALLS);
    assert_eq!(editor.lines("stepIn", 3), [12, 3, 5]);
    assert_eq!(
        Vec::from_iter(editor.frames().iter().map(|frame| frame["name"].clone())),
        ["Double", "Main", "(block)"]
    );
    assert_eq!(editor.lines("stepOut", 1), [12]);
    assert_eq!(editor.lines("next", 4), [14, 15, 15, 17]);
    assert_eq!(editor.lines("stepBack", 5), [15, 15, 14, 12, 19]);
    assert_eq!(editor.go("stepBack"), "entry 19");
    assert_eq!(editor.lines("stepIn", 1), [12]);
    // The last step is over a call in tail position.
    assert_eq!(editor.lines("next", 5), [14, 15, 15, 17, 20]);
    assert_eq!(editor.go("next"), "exited 0");
    assert_eq!(editor.output, "1\n2\n2\n4\ndone\n");
}

#[test]
fn a_step_goes_into_the_blocks_of_its_own_statement() {
    let mut editor = at_entry(
        "declare L = {NewLock} X = 1
         proc {Other} lock L then
            skip end end
         lock L then
            {Other}
         end
         cond X = 1 then
            {Show one}
         end
         {Show done}",
    );
    assert_eq!(editor.lines("next", 5), [4, 5, 7, 8, 10]);
}

#[test]
fn a_breakpoint_moves_to_a_statement_and_may_have_a_condition() {
    let mut editor = Editor::new().with("main.oz", CALLS);
    let wanted = json!([{ "line": 2, "condition": "X > 1" }, { "line": 15, "condition": "I == 2" }, { "line": 21 }]);
    let set = editor.set_breakpoints(&editor.path("main.oz"), wanted);
    assert_eq!((&set[0]["line"], &set[1]["verified"], &set[2]["verified"]), (&json!(3), &json!(true), &json!(false)));
    let mut editor = editor.launch(json!({}));
    assert_eq!([editor.wait(), editor.output.clone()], ["breakpoint 15", "1\n"]);
    assert_eq!(editor.stop["hitBreakpointIds"][0], set[1]["id"]);
    assert_eq!([editor.go("continue"), editor.evaluate("X")], ["breakpoint 3", "2"]);
    assert_eq!([editor.go("reverseContinue"), editor.go("reverseContinue")], ["breakpoint 15", "entry 19"]);
}

#[test]
fn a_condition_that_would_wait_does_not_hold_and_a_wrong_one_is_reported() {
    let mut editor =
        Editor::debug("declare X\n{Show a} % halt if X > 0\n{Show b} % halt if Nobody\n{Show c} % halt if 1");
    assert_eq!([editor.wait(), editor.go("continue")], ["breakpoint 3", "breakpoint 4"]);
    assert!(editor.remarks.contains("`Nobody` is not declared") && editor.remarks.contains("it is 1, and neither"));
}

#[test]
fn imported_and_inserted_files_have_breakpoints_too() {
    let editor = Editor::new()
        .with("Part.oz", "functor export F define\n\\insert 'more.oz'\nend")
        .with("more.oz", "fun {F X}\nX + 1 % halt\nend")
        .with(
            "main.oz",
            "functor import Part System Application define\n{System.show {Part.f 1}#{Application.getArgs plain}} end",
        );
    let compile = ["compile", "Part.oz", "-o", "Part.ozf"];
    assert_cmd::Command::new(env!("CARGO_BIN_EXE_situ")).current_dir(&editor.folder).args(compile).assert().success();
    let mut editor = editor.launch(json!({ "args": ["a"] }));
    assert_eq!(editor.wait(), "breakpoint 2");
    assert_eq!(editor.frames()[0]["source"]["name"], "more.oz");
    std::fs::write(editor.path("more.oz"), "edited since").unwrap();
    assert_eq!(
        [editor.go("stepBack"), editor.go("continue"), editor.go("continue")],
        ["step 2", "breakpoint 2", "exited 0"]
    );
    assert_eq!(editor.output, "2#[[97]]\n");
}

#[test]
fn an_uncaught_exception_halts_in_its_frame() {
    let source = "declare fun {F R}\nR.b + 1\nend\ntry raise mine end catch mine then skip end\n{Show {F r(a:1)}}";
    let mut editor = Editor::debug(source);
    assert_eq!([editor.wait(), editor.evaluate("R")], ["exception 2", "r(a:1)"]);
    assert!(editor.shows("Exception").starts_with("exception=error(kernel('.' r(a:1) b)"));
    assert_eq!(editor.ask("exceptionInfo", json!({}))["description"], editor.stop["text"]);
    editor.ask("setExceptionBreakpoints", json!({ "filters": ["raised"] }));
    assert_eq!([editor.go("reverseContinue"), editor.go("continue")], ["exception 4", "exception 2"]);
    assert_eq!(editor.go("continue"), "exited 1");
    assert_eq!(editor.remarks.matches("has no feature b").count(), 1, "{}", editor.remarks);

    let mut editor = Editor::new().with("main.oz", source);
    editor.ask("setExceptionBreakpoints", json!({ "filters": [] }));
    assert_eq!(editor.launch(json!({})).wait(), "exited 1");
}

#[test]
fn a_deadlock_halts_with_what_each_thread_waits_for() {
    let mut editor = Editor::debug(
        "declare X Y L = {NewLock}
         thread lock L then X = Y + 1 end end
         thread lock L then Y = 1 end end
         thread cond X = 1 then skip end end
         thread {Wait _} end
         {System.gcDo} {Delay 1} {System.gcDo}
         {Show X + 1}",
    );
    assert_eq!(editor.wait(), "exception 7");
    assert_eq!(editor.stop["description"], "Deadlock");
    let waits = ["`X`", "`Y`", "a lock", "a guard, which waits for `X`", "a variable"];
    assert_eq!(
        editor.threads(),
        Vec::from_iter((2..).zip(waits).map(|(number, it)| format!("thread {number}, waits for {it}")))
    );
    assert_eq!(
        [editor.go("stepBack"), editor.go("continue"), editor.go("continue")],
        ["step 7", "exception 7", "exited 3"]
    );
}

#[test]
fn a_busy_program_and_a_sleeping_one_can_be_paused_and_ended() {
    for source in ["declare proc {Spin N}\n{Spin N + 1} end {Show on} {Spin 0}", "{Show on}\n{Delay 1000000}"] {
        let mut editor = Editor::debug(source);
        while editor.threads().is_empty() || editor.output.is_empty() {}
        assert!(editor.try_ask("evaluate", json!({ "expression": "1" })).unwrap_err().contains("halted"));
        assert_eq!([editor.go("pause"), editor.go("stepBack")].map(|it| it[..4].to_string()), ["paus", "step"]);
        editor.ask("continue", json!({}));
        assert!(editor.go("terminate").starts_with("exited"));
    }
}

#[test]
fn the_memory_limit_halts_and_a_run_without_debugging_does_not() {
    let source = "skip % halt\n_ = {NewArray 1 100000000000 0}";
    let mut editor = Editor::debug(source);
    assert_eq!(
        [editor.wait(), editor.go("continue"), editor.go("continue")],
        ["breakpoint 1", "exception 2", "exited 4"]
    );
    assert_eq!(Editor::new().with("main.oz", source).launch(json!({ "noDebug": true })).wait(), "exited 4");
}

#[test]
fn the_standard_streams_are_the_program_s_own() {
    let source = "declare In = {New Open.file init(name:stdin)}
                  {System.showInfo {In read(list:$ size:all)}#'é'} _ = {OS.system 'echo child'}";
    let mut editor = Editor::debug(source);
    assert_eq!([editor.wait(), editor.output.replace('\r', "")], ["exited 0", "é\nchild\n"]);
    let mut editor = Editor::new().with("main.oz", source).with("in", "typed").launch(json!({ "input": "in" }));
    assert_eq!([editor.wait(), editor.output.replace('\r', "")], ["exited 0", "typedé\nchild\n"]);
}

#[test]
fn wrong_requests_are_refused_with_their_cause() {
    let mut editor = Editor::new().with("bad.oz", "{Show X}").with("main.oz", "skip % halt");
    for (arguments, cause) in [
        (json!({}), "missing field `program`"),
        (json!({ "program": editor.path("none.oz") }), "cannot read"),
        (json!({ "program": editor.path("bad.oz") }), "`X` is not declared"),
        (json!({ "program": "main.oz", "cwd": editor.path("none") }), "cannot enter"),
        (json!({ "program": "main.oz", "seed": -1 }), "invalid value"),
    ] {
        assert!(editor.try_ask("launch", arguments).unwrap_err().contains(cause), "{cause}");
    }
    let mut editor = editor.launch(json!({}));
    assert_eq!(editor.wait(), "breakpoint 1");
    [&b"{"[..], b"[]", b"\xff"].into_iter().for_each(|body| editor.send(body));
    for (command, arguments, cause) in [
        ("launch", json!({ "program": "main.oz" }), "already"),
        ("goto", json!({}), "no request `goto`"),
        ("stackTrace", json!({ "threadId": 99 }), "no thread 99"),
        ("stackTrace", json!({ "threadId": "a" }), "invalid type"),
        ("scopes", json!({ "frameId": 0 }), "no frame 0"),
        ("variables", json!({ "variablesReference": u64::MAX }), "no variables"),
        ("evaluate", json!({ "expression": "" }), "expression"),
        ("exceptionInfo", json!({}), "no exception"),
    ] {
        assert!(editor.try_ask(command, arguments).unwrap_err().contains(cause), "{command}");
    }
    assert_eq!(editor.remarks.lines().count(), 3, "{}", editor.remarks);
    assert_eq!(editor.go("continue"), "exited 0");
}
