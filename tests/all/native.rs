//! Native code cannot be told from the interpreter: not by the schedule, a trace, a message or a limit.

#[path = "../../stdlib/tests/robust/generator.rs"]
mod generator;

use assert_cmd::Command;
use std::fs;

/// The status, both outputs, and the trace without its times.
fn observed(source: &str, native: &str, options: &str) -> (Option<i32>, String, String, Vec<serde_json::Value>) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("p.oz"), source).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_situ"));
    command.args(["run", "--native", native]).args(options.split_whitespace()).arg("p.oz");
    let output = command.env_remove("SITU_COLLECT_EVERY").current_dir(&folder).output().unwrap();
    let untimed = |line: &str| {
        let mut event: serde_json::Value = serde_json::from_str(line).unwrap();
        event.as_object_mut().unwrap().remove("time");
        event
    };
    let trace =
        fs::read_to_string(folder.path().join("log")).unwrap_or_default().lines().skip(1).map(untimed).collect();
    let [printed, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code(), printed, errors, trace)
}

/// The status and both outputs, which are the same under each policy.
fn agreed(source: &str, options: &str) -> (Option<i32>, String, String) {
    let plain = observed(source, "never", options);
    for native in ["auto", "always"] {
        assert_eq!(observed(source, native, options), plain, "--native {native}");
    }
    (plain.0, plain.1, plain.2)
}

#[test]
fn random_programs_have_the_same_trace() {
    let count = std::env::var("SITU_PROGRAMS").map_or(8, |count| count.parse().unwrap());
    for seed in 0..count {
        let source = generator::program(seed, 20);
        let [plain, native] = ["never", "always"].map(|native| observed(&source, native, "--trace log"));
        assert!(!plain.3.is_empty() && plain == native, "seed {seed}:\n{source}");
    }
}

#[test]
fn threads_are_preempted_at_the_same_points() {
    let source = "declare Count = {NewCell 0} Hash = {NewCell 0} Table = {NewDictionary} Items = {NewArray 0 9 0} Late
        fun {Fib N} if N < 2 then N else {Fib N-1} + {Fib N-2} end end
        class Adder attr sum:0.0 meth init skip end meth add(X) sum := @sum + {Sqrt X} end end
        fun {Race Id Work}
           thread
              for I in 1..60000 do Old = @Count in {Work I} Count := Old + 1 Hash := (@Hash * 31 + Id) mod 1000003 end
              unit
           end
        end
        Object = {New Adder init}
        Port = {NewPort thread {ForAll $ proc {$ _} Count := @Count + 2 end} end}
        Works = [proc {$ I} _ = {Fib I mod 6} end
                 proc {$ I} Table.(I mod 7) := {Dictionary.condGet Table I mod 7 0} + Items.(I mod 10) end
                 proc {$ I} {Object add({IntToFloat I})} {Late I} end
                 proc {$ I} {Send Port {Map [1 2 3] fun {$ X} X * {Pow I 4} end}} end]
        proc {Late I} try if I mod 3 == 0 then raise odd end end catch odd then skip end end
        {ForAll {List.mapInd Works Race} Wait}
        {Show @Count#@Hash}";
    let (status, printed, errors) = agreed(source, "");
    assert!(status == Some(0) && !printed.starts_with("360000#"), "no update was lost: {printed}{errors}");
}

#[test]
fn a_message_shows_the_frames_that_were_inlined() {
    let source = "declare
        fun {Ratio P} P.1 div P.2 end
        fun {Twice N} 2 * {Ratio 100#N} end
        fun {Down N Sum} {Down N-1 Sum + {Twice N}} end
        {Show {Down 900000 0}}";
    let (status, _, errors) = agreed(source, "");
    assert!(status == Some(1) && errors.contains("Ratio") && errors.contains("Twice"), "{errors}");
}

#[test]
fn a_blocked_thread_is_reported_by_its_variable() {
    let source = "declare
        fun {Sum Items Total} case Items of X|Rest then {Sum Rest Total + X} end end
        {Show {Sum {Append {List.number 1 900000 1} _} 0}}";
    assert!(agreed(source, "").2.contains("waits for `Items`"));
}

#[test]
fn numbers_outgrow_their_words_in_a_hot_loop() {
    let source = "declare
        fun {Grow N Int Float Pair}
           if N == 0 then Int#(Float > 1.0e60)#(Pair.1 < 1.0e~60)
           elseif N > 200 then {Grow N-1 Int Float * 1.0 pair(Pair.1 + 0.0)}
           else {Grow N-1 Int + Int Float * 2.5 pair(Pair.1 / 2.5)}
           end
        end
        {Show {Grow 900000 1 1.0 pair(1.0)} == {Pow 2 200}#true#true}";
    assert_eq!(agreed(source, "").1, "true\n");
}

#[test]
fn a_tail_call_keeps_its_arguments_when_the_shortcut_is_not_taken() {
    let source = "declare
        fun {Steps Items Scale Sum}
           case Items of nil then Sum
           [] X|Rest then {Steps Rest Scale Sum + (X*Scale + 1) * (X + 2) * (X + 3) - {Steps nil X X} * (X + 4)}
           end
        end
        fun {Turned Sum Scale Items} {Steps Items Scale Sum} end
        {Show {ForThread 1 400000 1 fun {$ Sum I} {Turned Sum 2 if I mod 3 == 0 then [1] else nil end} end 0}}";
    assert_eq!(agreed(source, "").1, "4133323\n");
}

#[test]
fn deep_recursion_needs_no_deep_native_stack() {
    let source = "declare fun {Depth N} if N == 0 then 0 else 1 + {Depth N-1} end end {Show {Depth 3000000}}";
    assert_eq!(agreed(source, "").1, "3000000\n");
}

#[test]
fn limits_hold() {
    for (source, options, message) in [
        ("declare proc {Spin N} {Spin N+1} end {Spin 0}", "--timeout 1", "time"),
        ("declare fun {Hoard Xs} {Hoard a|Xs} end {Show {Hoard nil}}", "--max-memory 30M", "memory"),
        ("declare fun {Sink N} 1 + {Sink N+1} end {Show {Sink 0}}", "--max-memory 30M", "memory"),
    ] {
        let [plain, native] = ["never", "always"].map(|native| observed(source, native, options));
        assert!(native.0 == plain.0 && native.0 != Some(0) && native.2.contains(message), "{}", native.2);
    }
}

#[test]
fn a_panic_of_the_host_passes_native_frames() {
    let mut oz = situ::Machine::builder().native(situ::NativeCode::Always).build();
    oz.register("Check", |number: i64| if number == 500 { panic!("host") } else { Ok(number) }).unwrap();
    let source = "local fun {Up N} if N > 999 then 0 else {Check N} + {Up N+1} end end in {Up 0} end";
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| oz.eval(source).map(drop)));
    assert!(!matches!(outcome, Ok(Ok(()))));
    assert!(oz.eval("{Check 1}").is_ok());
}
