//! Random searches find the same solutions, with the same effects and statistics, by undoing and by cloning.
//! `SITU_PROGRAMS` sets how many are tried.

use crate::sandbox::{Sandbox, compile};
use crate::setting;
use fastrand::Rng;
use situ_runtime::{NativeCode, Options, Pause};

const PRELUDE: &str = "
declare
proc {Pick X Xs} choice Xs = X|_ [] Xr in Xs = _|Xr {Pick X Xr} end end
fun {Bits N} if N == 0 then nil else Rest = {Bits N-1} in if N mod 40 == 0 then choice 0 [] 1 end|Rest else Rest end end end
fun {Deep N Do} if N == 0 then {Do} 0 else 1 + {Deep N-1 Do} end end
fun {Filled N} if N == 0 then nil else t(choice a [] b end {Filled N-1}) end end
proc {Churn C N} if N > 0 then C := [N] {Churn C N-1} end end
class Counter attr n:0 meth init skip end meth add(N) n := @n + N end meth get($) @n end end
Global
";

/// Each `V` is one of the script's variables, each `T` a term, and each `G` a goal.
const GOALS: &[&str] = &[
    "choice G [] G end",
    "choice G [] G [] G end",
    "choice G G [] G end",
    "choice V = T [] V = T [] skip end",
    "choice G end",
    "G G",
    "try G catch failure(...) then K := caught|@K end",
    "try G raise ball(T) end catch ball(B) then K := B|@K end",
    "_ = {Deep 60 proc {$} G end}",
    "if {Space.choose 2} == 1 then G end",
    "if {IsDet V} then G else G end",
];

const UNDOABLE: &[&str] = &[
    "V = T",
    "V = V",
    "local N M in V = f(N M) M = T K := N|@K end",
    "local N in f(N g(N)) = f(T T) V = f(N N) end",
    "{Pick V [T T T]}",
    "K := T|@K",
    "K := {Bits 90}|@K",
    "K := {Filled 2}|@K",
    "D.{Length @K} := T",
    "{Dictionary.remove D 1}",
    "A.2 := T",
    "{O add(3)}",
    "K := {Pow 7 30+{Length @K}}|1.0e100|@K",
    "local Before = @K in {Churn K 3000} K := Before end",
    "choice fail [] skip end",
    "skip",
];

const LASTING: &[&str] = &[
    "{Show @K}",
    "thread {Wait V} K := woken|@K end",
    "thread V = T end",
    "local Lazy = {ByNeedFuture fun {$} 1 end} in K := {IsDet Lazy}|@K choice skip [] {Wait Lazy} end end",
    "choice F <: 2 [] F >: 1 end",
    "{FD.distribute ff [F]}",
    "K := {IsName {NewName}}|@K",
    "dis V = a then skip [] V = b then skip end",
    "cond V = V then skip else skip end",
    "K := {Search.base.all fun {$} choice 1 [] 2 end end}|@K",
    "K := {IsDet Global}|{IsNeeded V}|@K",
    "{Value.makeNeeded V}",
];

const TERMS: &[&str] = &["a", "b", "1", "V", "V", "_", "f(T T)", "g(T)", "(a|T)"];

/// Fills in the holes of a template.
fn expand(rng: &mut Rng, template: &str, depth: u32, lasting: u32) -> String {
    let is_word = |letter: Option<char>| letter.is_some_and(char::is_alphanumeric);
    let mut fill = |at: usize, letter: char| {
        let choices = match letter {
            _ if is_word(template[..at].chars().last()) || is_word(template[at + 1..].chars().next()) => {
                return letter.into();
            }
            'V' => return format!("X{}", rng.u32(..4)),
            'T' if depth == 0 => &TERMS[..6],
            'T' => TERMS,
            'G' if depth > 0 && rng.u32(..3) > 0 => GOALS,
            'G' if rng.u32(..10) < lasting => LASTING,
            'G' => UNDOABLE,
            _ => return letter.into(),
        };
        let chosen = choices[rng.usize(..choices.len())];
        expand(rng, chosen, depth.saturating_sub(1), lasting)
    };
    template.char_indices().map(|(at, letter)| fill(at, letter)).collect()
}

fn program(seed: u64) -> String {
    let body = expand(&mut Rng::with_seed(seed), "choice G [] G end G G", 3, [0, 1, 4][seed as usize % 3]);
    let domain = if seed.is_multiple_of(2) { "F :: 0#3" } else { "F = 1" };
    format!(
        "{PRELUDE}
        proc {{Script Root}}
           X0 X1 X2 X3 F Score K = {{NewCell nil}} D = {{NewDictionary}} A = {{NewArray 1 2 0}} O = {{New Counter init}}
        in
           {domain} Root = Score#_
           {body}
           Score = {{Length @K}}
           Root.2 = [X0 X1 X2 X3 F @K {{Dictionary.entries D}} A.2 {{O get($)}}]
        end
        proc {{Some Engine Most}}
           case if Most > 0 then {{Engine next($)}} else nil end
           of [Found] then {{Show Found}} {{Some Engine Most-1}}
           else {{Show {{Engine statistics($)}}}}
           end
        end
        {{Property.put 'print.depth' 9}} {{Property.put 'print.width' 20}}
        {{Some {{New Search.object script(Script)}} 40}}
        {{Some {{New Search.object script(Script proc {{$ Old New}} (Old.1 < New.1) = true end)}} 2}}
        {{Show {{Search.one.bound Script 3 1 _}}}}
        {{Show done}}"
    )
}

/// The output, the messages, and how many spaces were cloned.
fn outcome(source: &str, options: Options) -> (String, Vec<String>, u64) {
    let compiled = compile(source, true);
    let unit = compiled.unit.unwrap_or_else(|| panic!("{}\n{source}", compiled.diagnostics[0]));
    let mut sandbox = Sandbox::new(Options { max_memory: 256 << 20, ..options });
    let pause = sandbox.run(unit, 1_000_000_000);
    assert!(matches!(pause, Pause::Idle), "{pause:?}\n{source}");
    (sandbox.take_output(), sandbox.messages, sandbox.machine.space_counts().cloned)
}

#[test]
fn undoing_finds_what_cloning_finds() {
    let mut clones = [0, 0];
    for seed in (setting("SITU_SEED", 0)..).take(setting("SITU_PROGRAMS", 24) as usize) {
        let source = program(seed);
        let (output, messages, cloned) = outcome(
            &source,
            Options { undo: false, collect_every: None, native: NativeCode::Never, ..Options::default() },
        );
        assert!(output.ends_with("done\n"), "seed {seed} is blocked:\n{source}");
        let native = if seed % 4 == 1 { NativeCode::Always } else { Options::default().native };
        for (undo, collect_every) in [(true, None), (true, Some(1 + seed as u32 % 50)), (false, None)] {
            let undone = outcome(&source, Options { undo, collect_every, native, ..Options::default() });
            assert_eq!(
                (&undone.0, &undone.1),
                (&output, &messages),
                "seed {seed}, {undo}, {collect_every:?}:\n{source}"
            );
            clones = [clones[0] + cloned, clones[1] + undone.2];
        }
    }
    assert_ne!(clones[0], clones[1], "nothing was undone");
}
