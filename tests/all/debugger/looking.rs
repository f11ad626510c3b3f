//! Variables, spaces and expressions.

use super::editor::Editor;
use serde_json::json;

#[test]
fn variables_have_their_source_names_for_all_of_their_scope() {
    let mut editor = Editor::debug(
        "declare Unused = 7 Used = 8 Pi = 3.14159265
         fun {F N Pair}
            Done = N + 1  Later
         in
            case Pair of A#B andthen A > 5 then B
            [] N#C then {System.gcDo}
               Later = Used + C % halt
            end
         end
         _ = {F 1 2#3}",
    );
    assert_eq!(editor.wait(), "breakpoint 7");
    assert_eq!(editor.shows("Locals"), "Pair=2#3 Done=2 Later=_ N=2 C=3 F=<P/3 F> Used=8");
    assert_eq!(editor.shows("Globals"), "Pi=3.14159265 Unused=7");
    assert_eq!(editor.evaluate("Unused * Done + {Length {List.number 1 C 1}}"), "17");
}

#[test]
fn values_unfold_a_level_and_a_page_at_a_time() {
    let mut editor = Editor::debug(
        "declare class K attr a:1 feat f:2 meth m
            skip % halt
         end end
         Cycle = r(Cycle x:{NewCell \"text\"})  Long = {List.number 1 250 1}  Open = 1|_
         Items = {NewArray ~1 200 a}  Table = {NewDictionary}  Table.k := v
         {New K m _}",
    );
    assert_eq!(editor.wait(), "breakpoint 2");
    let mut value = |text: &str| editor.ask("evaluate", json!({ "expression": text }));
    let [cycle, mut long, open, mut items, table, object] =
        ["Cycle", "Long", "Open", "Items", "Table", "self"].map(&mut value);
    assert_eq!([open, table, object].map(|it| editor.unfold(&it)), ["1=1 tail=_", "k=v", "@a=1 f=2"]);
    let [inner, cell] = <[_; 2]>::try_from(editor.parts(&cycle)).unwrap();
    assert_eq!((&cell["value"], editor.parts(&inner).len()), (&json!("<Cell \"text\">"), 2));
    for _ in 0..2 {
        (long, items) = (editor.parts(&long).remove(100), editor.parts(&items).remove(100));
    }
    assert!(editor.unfold(&long).starts_with("201=201 ") && editor.parts(&long).len() == 50);
    assert_eq!([editor.unfold(&items), editor.evaluate("@a + self.f")], ["199=a 200=a", "3"]);
}

#[test]
fn looking_changes_nothing() {
    let mut editor = Editor::debug(
        "declare fun lazy {Loud} {Show forced} 1 end
         Lazy = {Loud}  Free  C = {NewCell 0}  Stream P = {NewPort Stream}  D = {FD.int 1#9}
         proc {Spin} {Spin} end
         thread {Wait Free} {Show woken} end
         {Delay 1}
         skip % halt
         {Delay 1} {Show [Lazy Free @C Stream D {IsNeeded Lazy} {Property.get 'threads.created'}]}",
    );
    assert_eq!(editor.wait(), "breakpoint 6");
    assert!(editor.shows("Locals").contains("Lazy=_ (lazy, not needed yet)"));
    for (expression, answer) in [
        ("Lazy + 1", "wait for `Lazy`, which is lazy"),
        ("{Value.makeNeeded Lazy} 1", "1"),
        ("Lazy = 5 Lazy + 1", "6"),
        ("Free + 1", "wait for `Free`, which is unbound"),
        ("Free = 3 Free + 1", "4"),
        ("D = 3 D + 1", "4"),
        ("D = 10", "fail"),
        ("C := 1 @C", "space"),
        ("local Own = {NewCell 1} in Own := 2 @Own + @C end", "2"),
        ("{Send P 1} 1", "`Port.send`, which might change the run"),
        ("{Show 1} 1", "`System.show`"),
        ("thread 1 end", "might change the run"),
        ("try 1 div 0 catch _ then caught end", "caught"),
        ("{Spin} 1", "too much time"),
    ] {
        let given = editor.evaluate(expression);
        assert!(given.contains(answer), "{expression}: {given}");
    }
    assert_eq!(editor.go("continue"), "exited 0");
    let mut plain = assert_cmd::Command::new(env!("CARGO_BIN_EXE_situ"));
    plain.arg("run").arg(editor.path("main.oz")).assert().stdout(editor.output.clone());
    assert!(editor.output.starts_with("[_ _ 0 _") && editor.output.contains("false"), "{}", editor.output);
}

#[test]
fn a_guard_sees_its_own_bindings_beside_those_above() {
    let mut editor = Editor::debug_in_simulated_time(
        "declare X Y
         thread {Delay 1} X = 1 Y = 2 end
         cond Z in % halt
            X = 1  Z = own
            cond Y = 2
               {Wait X} {Wait Z}
            then skip end
         then {Show yes} end",
    );
    assert_eq!(editor.wait(), "breakpoint 3");
    editor.set_breakpoints(&editor.path("main.oz"), json!([{ "line": 6 }]));
    assert_eq!(editor.go("continue"), "breakpoint 6");
    let scopes = ["Locals", "As the space above sees them", "As the top level sees them"];
    assert_eq!(scopes.map(|name| editor.shows(name)), ["Y=2 X=1 Z=own", "Y=_ X=1 Z=own", "Y=_ X=_"]);
    assert_eq!(editor.evaluate("X + Y"), "3");
    assert!(editor.threads().last().unwrap().ends_with(", in a space"));
    assert_eq!([editor.go("continue"), editor.output.clone()], ["exited 0", "yes\n"]);
}

#[test]
fn a_deep_stack_comes_in_parts() {
    let mut editor =
        Editor::debug("declare fun {F N} if N > 0 then 1 + {F N - 1} else\n0 % halt\nend end {Show {F 100000}}");
    assert_eq!(editor.wait(), "breakpoint 2");
    let part =
        editor.ask("stackTrace", json!({ "threadId": editor.stop["threadId"], "startFrame": 70000, "levels": 1 }));
    assert_eq!(part["totalFrames"], 100_002);
    let answer = editor.ask("evaluate", json!({ "expression": "N", "frameId": part["stackFrames"][0]["id"] }));
    assert_eq!(answer["result"], "70000");
}

#[test]
fn what_only_the_debugger_keeps_is_given_up_when_it_grows() {
    let mut editor = Editor::debug(
        "local
            fun lazy {From N} {MakeTuple t 1000}|{From N + 1} end
            Stream = {From 1}
         in
            _ = {List.drop Stream 10000}
            {Show {Property.get 'gc.size'} < 50000000}
            skip % halt
         end",
    );
    assert_eq!([editor.wait(), editor.output.clone()], ["breakpoint 7", "true\n"]);
    assert!(editor.shows("Locals").contains("Stream=(no longer in use)"));
}
