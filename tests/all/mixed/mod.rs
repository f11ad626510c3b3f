//! Random guards and contexts in which several constraint systems meet on the same variables. Each is staged in several
//! ways, whose verdicts must agree with each other and with the model.

mod model;
mod staging;

use fastrand::Rng;
use model::Constraint;
use staging::{STAGINGS, Stage};
use std::collections::BTreeMap;

const FAMILIES: usize = 6;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap())
}

/// The model's verdict, and whether the store must reach it. Propagators and tests are decided once their variables are,
/// so half of the scenarios that have them also get values for the global ones.
fn scenario(rng: &mut Rng, family: usize) -> (Vec<Constraint>, Vec<Constraint>, &'static str, bool) {
    loop {
        let mut context = Vec::from_iter((0..rng.usize(1..5)).map(|_| Constraint::random(rng, family, model::LOCAL)));
        let guard = Vec::from_iter((0..rng.usize(1..4)).map(|_| Constraint::random(rng, family, model::LOCAL + 1)));
        let (mut solutions, mut is_exact) =
            (model::solutions(&context), !context.iter().chain(&guard).any(|it| it.waits()));
        if solutions.is_empty() {
            continue;
        }
        let values = solutions[rng.usize(..solutions.len())];
        if !is_exact && rng.bool() && values.iter().all(|value| value.text().is_some()) {
            context.extend((0..model::LOCAL).map(|x| Constraint::Is(x, values[x])));
            (solutions, is_exact) = (vec![values], !guard.iter().any(|it| it.waits_for_local()));
        }
        let verdict = model::verdict(&solutions, &guard);
        return (context, guard, verdict, is_exact);
    }
}

#[test]
fn verdicts_agree_with_each_other_and_with_the_model() {
    let (count, first) = (setting("SITU_SCENARIOS", 300), setting("SITU_SEED", 1995) << 32);
    let (mut seen, mut faults) = (BTreeMap::<_, u64>::new(), Vec::new());
    for seed in first..first + count {
        let rng = &mut Rng::with_seed(seed);
        let (context, guard, expected, is_exact) = scenario(rng, seed as usize % FAMILIES);
        let mut oz = situ::Machine::builder().capture_output().build();
        oz.exec(&staging::prelude()).unwrap();
        let mut stage = Stage { rng, may_split: is_exact || !context.iter().any(|it| it.waits()), context, guard };
        let sources = Vec::from_iter((0..STAGINGS).map(|staging| stage.expression(staging)));
        let run = |source: &String| {
            oz.eval(source).and_then(|verdict| oz.read(&verdict)).unwrap_or_else(|error| error.to_string())
        };
        let verdicts: Vec<String> = sources.iter().map(run).collect();
        let is_right =
            |verdict: &String| *verdict == verdicts[0] && (verdict == expected || (!is_exact && verdict == "open"));
        if let Some(wrong) = verdicts.iter().position(|verdict| !is_right(verdict)) {
            faults.push(format!(
                "{:?} in {:?} is {expected}, not {verdicts:?}:\n{}",
                stage.guard, stage.context, sources[wrong]
            ));
        }
        *seen.entry((expected, is_exact)).or_default() += 1;
    }
    assert!(faults.is_empty(), "{} of {count} disagree:\n{}", faults.len(), faults[..faults.len().min(5)].join("\n\n"));
    assert!(["entailed", "failed", "open"].iter().all(|&it| seen[&(it, true)] > count / 10), "{seen:?}");
}
