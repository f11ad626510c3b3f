//! Random scripts have the same solutions and the same optimum by free search as by enumeration.
//! `SITU_PROGRAMS` sets how many are tried.

use crate::sandbox::{Sandbox, compile};
use crate::setting;
use fastrand::Rng;
use situ_runtime::{Options, Pause};

/// Each `V` is an integer variable, `B` a truth value, `S` a set, `N` a number, `R` a relation, and each `G` a goal.
const EXPLAINED: &[&str] = &[
    "V R V",
    "V + N R V + N",
    "V + 2*V R 3*V + N",
    "V*V R V + V + N",
    "B = (V + V R V + N)",
    "B = (V :: [N N])",
    "(V R V) + (V R N) + B >=: 2",
    "{FD.distinct [V V V]}",
    "{FD.distinctB [V V V]}",
    "{FD.distinctD [V V N]}",
    "{FD.distinctOffset [V V V] [0 1 ~1]}",
    "{FD.distinct2 [V V] [2 N] [V V] [1 2]}",
    "{FD.atMost V [V V V] N}",
    "{FD.atLeast V [V V V] N}",
    "{FD.exactly V [V V V] N}",
    "{FD.cardinality [V V] [1 3] [V _]}",
    "{FD.element V [N V N N] V}",
    "{FD.table [V V] [[N N] [N N] [N N] [N N] [N N]]}",
    "{FD.circuit [X0 X1 X2 X3]}",
    "{FD.impl B B B}",
    "{FD.exor B B B}",
    "{FD.sumD [V V] '=:' V}",
    "{FD.distance V V '>:' V}",
    "{FD.times V V V}",
    "{FD.min V V V}",
    "{FD.max V V V}",
    "{FD.power V 2 V}",
    "{FD.divI V 2 V}",
    "{FD.modD V 3 V}",
    "{FD.disjoint V N V 2}",
    "{FD.disjointC V 1 V N B}",
    "{FD.tasksOverlap V 2 V N B}",
    "{Schedule.serialized [[1 2 3]] V#V#V 1#N#2}",
    "{Schedule.taskIntervals [[1 2 3]] V#V#V 1#1#N}",
    "{Schedule.cumulativeTI [[1 2 3 4]] V#V#V#V 2#N#1#3 1#2#N#1 [4]}",
    "V = V",
];

const OTHERS: &[&str] = &[
    "{Schedule.cumulativeUp [[1 2]] V#V 2#2 1#N [2]}",
    "{Pow 10 30}*V + V R {Pow 10 30}*V + N",
    "{FS.include V S}",
    "{FS.card S V}",
    "{FS.reified.isIn V S B}",
    "thread if V + V == N then G end end",
    "thread V mod 2 = V mod 2 end",
    "thread cond V R V then G else G end end",
    "thread or V <: 2 [] V >: N V = 4 end end",
    "choice G [] G end",
    "choice V = N [] G G [] fail end",
    "{FD.distribute split [V V]}",
    "{FD.distribute generic(filter:fun {$ X} {Not {IsDet X}} end) [V]}",
];

const ORDERS: &[&str] = &[
    "New.cost <: Old.cost",
    "New.cost >: Old.cost",
    "New.cost :: 0#Old.cost - 1",
    "New.x.1 + 2*New.x.2 + New.cost <: Old.x.1 + 2*Old.x.2 + Old.cost",
    "(New.cost < Old.cost) = true",
];

/// The seed of a script that learns from long chains of short sums.
const DEEP_REASONS: u64 = 2582;

fn expand(rng: &mut Rng, template: &str, others: u32) -> String {
    let is_word = |letter: Option<char>| letter.is_some_and(char::is_alphanumeric);
    let mut fill = |at: usize, letter: char| match letter {
        _ if is_word(template[..at].chars().last()) || is_word(template[at + 1..].chars().next()) => letter.into(),
        'V' => format!("X{}", rng.u32(..4)),
        'B' => format!("B{}", rng.u32(..2)),
        'N' => rng.u32(..5).to_string(),
        'R' => ["=:", "\\=:", "<:", "=<:", ">=:", "\\=:"][rng.usize(..6)].into(),
        'G' => {
            let choices = if rng.u32(..10) < others { OTHERS } else { EXPLAINED };
            let chosen = choices[rng.usize(..choices.len())];
            expand(rng, chosen, others / 2)
        }
        _ => letter.into(),
    };
    template.char_indices().map(|(at, letter)| fill(at, letter)).collect()
}

fn program(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let [before, after] =
        ["G G G", ["skip", "G"][usize::from(seed % 4 == 3)]].map(|it| expand(&mut rng, it, seed as u32 % 3 * 3));
    let order = rng.usize(..ORDERS.len());
    let measure = if order == 3 { "Root.x.1 + 2*Root.x.2 + Root.cost" } else { "Root.cost" };
    format!(
        "declare
        proc {{Script Root}}
           X = X0#X1#X2#X3  X0 X1 X2 X3 B0 B1 Cost = {{FD.decl}}  S = {{FS.var.upperBound 1#2}}
        in
           Root = root(cost:Cost x:X b:B0#B1 s:S)
           X ::: 0#4  [B0 B1] ::: 0#1  X0 + 3*X1 + 12 + 2*B0 + 1 =: Cost + 2*X2 + X3
           {before}
           {{FD.distribute ff [X0 X1 X2 B0]}}
           {after}
           {{FD.distribute naive [X3 B1 Cost]}}
           {{FS.distribute naive [S]}}
        end
        proc {{Order Old New}} {} end
        fun {{Texts Roots}} {{Sort {{Map Roots fun {{$ It}} {{VirtualString.toAtom {{Value.toVirtualString It 9 9}}}} end}} Value.'<'}} end
        fun {{Costs Roots}} {{Map Roots fun {{$ Root}} {measure} end}} end
        All = {{Texts {{SearchAll Script}}}}
        {{Show {{Texts {{Search.free.all Script}}}} == All}}
        {{Show {{Costs {{Search.free.best Script Order}}}} == {{Costs {{SearchBest Script Order}}}}}}
        {{Show case {{Texts {{Search.free.one Script}}}} of [One] then {{Member One All}} [] nil then All == nil end}}
        {{Show All == nil}}",
        ORDERS[order]
    )
}

#[test]
fn free_search_finds_what_enumeration_finds() {
    let mut solvable = 0;
    for seed in (setting("SITU_SEED", 0)..).take(setting("SITU_PROGRAMS", 60) as usize).chain([DEEP_REASONS]) {
        let source = program(seed);
        let compiled = compile(&source, true);
        let unit = compiled.unit.unwrap_or_else(|| panic!("{}\n{source}", compiled.diagnostics[0]));
        let collect_every = Options::default().collect_every.map(|calls| 100 * calls);
        let mut sandbox = Sandbox::new(Options { collect_every, ..Options::default() });
        let (pause, output) = (sandbox.run(unit, 1_000_000_000), sandbox.take_output());
        assert!(
            matches!(pause, Pause::Idle) && sandbox.messages.is_empty() && output.starts_with("true\ntrue\ntrue\n"),
            "seed {seed}: {output} {:?}\n{source}",
            sandbox.messages
        );
        solvable += u32::from(output.ends_with("false\n"));
    }
    assert!(solvable > 0);
}
