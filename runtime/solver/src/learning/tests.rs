//! Random constraints of every kind, beside the ordinary propagators. A learner must find the same solutions and the same
//! optimum, and each reason and each learned clause must hold in every solution. `SITU_PROGRAMS` sets how many are tried.

use super::literal::{Lit, View};
use super::trail::{Conflict, Reason};
use super::{Learner, Objective};
use crate::*;
use fastrand::Rng;
use std::rc::Rc;

const VARIABLES: usize = 5;
const MAX: i64 = 4;

fn polynomial(rng: &mut Rng, count: usize, degree: usize) -> Polynomial {
    let product = |rng: &mut Rng, place: usize| (0..rng.usize(1..=degree)).map(|more| (place + more) % count).collect();
    let mut terms: Polynomial =
        (0..count).map(|place| ([-3, -1, -1, 1, 1, 2][rng.usize(..6)].into(), product(rng, place))).collect();
    terms.push((rng.i32(-5..5).into(), Default::default()));
    terms
}

fn comparison(rng: &mut Rng, count: usize) -> Constraint {
    use Relation::*;
    let relation = [Equal, Different, Less, AtMost, Greater, AtLeast][rng.usize(..6)];
    let count = rng.usize(1..=count);
    match rng.u32(..6) {
        0 => Constraint::Within(0, Ranges::of([rng.i64(0..=MAX), rng.i64(0..=MAX), rng.i64(0..=MAX)])),
        1 => Constraint::absolute(&polynomial(rng, count, 1), relation, &vec![(1.into(), [0].into_iter().collect())]),
        2 => Constraint::Compare(polynomial(rng, count, 3), relation),
        _ => Constraint::Compare(polynomial(rng, count, 1), relation),
    }
}

/// A constraint, and how many variables it takes.
fn constraint(rng: &mut Rng) -> (Constraint, usize) {
    let tasks = |rng: &mut Rng| Vec::from_iter((0..5).map(|_| Task { duration: rng.i64(0..4), usage: rng.i64(0..4) }));
    let function = |function: Function| Constraint::Function(function, Strength::Bounds);
    let numbers =
        |rng: &mut Rng, count: usize, min: i64, max: i64| Vec::from_iter((0..count).map(|_| rng.i64(min..=max)));
    match rng.u32(..24) {
        0..4 => (comparison(rng, 4), 4),
        4..6 => (Constraint::Reified(Box::new(comparison(rng, 3)), 3), 4),
        6 => (Constraint::Any { clauses: vec![comparison(rng, 3), comparison(rng, 3)], is_constructive: false }, 3),
        7 => (Constraint::SumIsZero(polynomial(rng, 4, 1)), 4),
        8 => (function([Function::Times, Function::Min, Function::Max][rng.usize(..3)]), 3),
        9 => (function([Function::Quotient, Function::Remainder][rng.usize(..2)](rng.i64(1..4))), 2),
        10 => (function(Function::Power(rng.u32(..4))), 2),
        11 => (Constraint::Boolean(rng.u8(..)), 3),
        12 => (Constraint::Distinct(numbers(rng, 4, -1, 1)), 4),
        13 => (Constraint::DistinctBy(Strength::Value), rng.usize(3..=5)),
        14 => (Constraint::Count([Relation::Equal, Relation::AtMost, Relation::AtLeast][rng.usize(..3)], 2), 5),
        15 => (Constraint::Cardinalities(vec![3, 1]), 5),
        16 => (Constraint::Element, 5),
        17 => (Constraint::Table((0..20).map(|_| numbers(rng, 3, 0, MAX + 1)).collect()), 3),
        18 => (Constraint::Circuit, 4),
        19 => (Constraint::AnyPrecedence(vec![(0, rng.i64(-1..4), 1), (1, 2, 2), (2, rng.i64(0..4), 0)]), 3),
        20 => (Constraint::Apart(rng.i64(-1..4), rng.i64(0..3)), rng.usize(2..=3)),
        21 => (Constraint::Serialized(numbers(rng, 4, 0, 2), Strength::Value), 4),
        22 if rng.bool() => (Constraint::CumulativeUp(tasks(rng), 2), 5),
        _ => (Constraint::Cumulative(tasks(rng), rng.i64(3..6), Strength::Value), 5),
    }
}

/// A solver at its fixpoint, with its variables and a cost, which is the last.
fn problem(rng: &mut Rng) -> Narrowed<(Solver, Vec<Var>)> {
    let mut solver = Solver::default();
    let mut vars: Vec<Var> = (0..VARIABLES).map(|_| solver.integer()).collect();
    for &x in &vars {
        solver.at_most(x, MAX).and_then(|()| solver.remove(x, rng.i64(0..5 * MAX)))?;
    }
    for _ in 0..rng.usize(1..=3) {
        let ((constraint, count), mut places) = (constraint(rng), vars.clone());
        rng.shuffle(&mut places);
        for index in (0..count).filter(|_| rng.u32(..8) == 0).collect::<Vec<usize>>() {
            places[index] = if rng.bool() { places[0] } else { solver.constant(rng.i32(0..=MAX as i32)) };
        }
        solver.post(Rc::new(constraint), places[..count].to_vec())?;
    }
    vars.push(solver.integer());
    let mut cost = polynomial(rng, VARIABLES, 1);
    cost.extend([((-1).into(), [VARIABLES].into_iter().collect()), (100.into(), Default::default())]);
    solver.post(Rc::new(Constraint::Compare(cost, Relation::Equal)), vars.clone())?;
    solver.propagate(u64::MAX)?;
    solver.pin();
    Ok((solver, vars))
}

fn problems() -> impl Iterator<Item = (u64, Rng, Solver, Vec<Var>)> {
    let setting = |name: &str, default: u64| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    (setting("SITU_SEED", 0)..).take(5 * setting("SITU_PROGRAMS", 120) as usize).filter_map(|seed| {
        let mut rng = Rng::with_seed(seed);
        problem(&mut rng).ok().map(|(solver, vars)| (seed, rng, solver, vars))
    })
}

/// In order.
fn enumerate(solver: &Solver, vars: &[Var]) -> Vec<Vec<i64>> {
    let Some(&x) = vars.iter().find(|&&x| !solver.is_assigned(x)) else {
        return vec![vars.iter().map(|&x| solver.min(x)).collect()];
    };
    let below = |value: i32| {
        let mut solver = solver.detached();
        solver
            .assign(x, value.into())
            .and_then(|()| solver.propagate(u64::MAX))
            .map_or(vec![], |()| enumerate(&solver, vars))
    };
    solver.values(x).values().flat_map(below).collect()
}

fn start(seed: u64, solver: &Solver, vars: &[Var], objective: Option<Objective>) -> Learner {
    let mut learner = Learner::new(seed, 1 << 30);
    learner.advise(solver, vars, (Order::SmallestDomain, [Pick::Min, Pick::Max, Pick::Middle][seed as usize % 3]));
    learner.absorb(solver, objective);
    learner
}

fn next(learner: &mut Learner) -> Option<Vec<i64>> {
    let surfaced = std::iter::repeat_with(|| learner.next(&mut Effort::default())).find(|&it| it != Surfaced::Paused);
    (surfaced == Some(Surfaced::Node)).then(|| learner.candidate().map(|(_, value)| value).collect())
}

/// Each solution, with the values of all the encoding's variables in it.
fn walk(mut learner: Learner, solver: &Solver, vars: &[Var]) -> Vec<(Vec<i64>, Vec<i32>)> {
    let mut solutions = Vec::new();
    learner.walk(solver, vars);
    while let Some(values) = next(&mut learner) {
        solutions.push((values, learner.latest.clone()));
        learner.exclude(vars.len());
    }
    solutions.sort();
    solutions
}

#[test]
fn a_walk_finds_each_solution_once() {
    for (seed, _, solver, vars) in problems() {
        let found = walk(start(seed, &solver, &vars, None), &solver, &vars);
        assert_eq!(
            Vec::from_iter(found.into_iter().map(|(values, _)| values)),
            enumerate(&solver, &vars),
            "seed {seed}"
        );
    }
}

#[test]
fn bounds_lead_to_the_optimum() {
    for (seed, _, mut solver, vars) in problems() {
        let (all, cost, mut best) = (enumerate(&solver, &vars), vars[VARIABLES], None);
        let mut learner = start(seed, &solver, &vars, None);
        learner.cover_all(|_| false);
        while next(&mut learner).is_some() {
            let mut solved = solver.detached();
            let told = learner.candidate().try_for_each(|(x, value)| solved.assign(x, value));
            assert_eq!(told.and_then(|()| solved.propagate(u64::MAX)), Ok(()), "seed {seed}");
            best = solved.value(cost);
            learner.exclude(usize::MAX);
            learner.follow(Some(&solved));
            // So that the learner has to make the proof, it is not propagated.
            if solver.at_most(cost, solved.min(cost) - 1).is_err() {
                break;
            }
            learner.absorb(&solver, Some(Objective::Minimise(cost)));
        }
        assert_eq!(best, all.iter().map(|values| values[VARIABLES]).min(), "seed {seed}");
    }
}

#[test]
fn each_explanation_implies_what_it_explains() {
    let mut counts = [0; 7];
    for (seed, mut rng, solver, vars) in problems() {
        let models = walk(start(seed, &solver, &vars, None), &solver, &vars);
        let check = |premises: &[Lit], lit: Lit| {
            let holds =
                |model: &[i32], lit: Lit| lit.view.sign() * i64::from(model[lit.view.variable()]) >= lit.bound.into();
            let refutes = |model: &[i32]| premises.iter().all(|&it| holds(model, it)) && !holds(model, lit);
            assert!(!models.iter().any(|(_, model)| refutes(model)), "seed {seed}: {premises:?} do not imply {lit:?}");
        };
        let mut learner = start(seed, &solver, &vars, Some(Objective::Minimise(vars[VARIABLES])));
        for _ in 0..40 {
            let (engine, mut premises) = (&mut learner.encoding.engine, Vec::new());
            let mut inferred = engine.propagate(u64::MAX);
            if let (Some(relaxation), Ok(())) = (&mut learner.relaxation, inferred) {
                inferred = relaxation.propagate(&mut engine.trail);
            }
            for (position, event) in engine.trail.events.iter().enumerate().filter(|(_, event)| event.level > 0) {
                let kind = match event.reason {
                    Reason::Given => continue,
                    Reason::Literal(_) => 0,
                    Reason::Pair(..) => 1,
                    Reason::Clause(_) => 2,
                    Reason::Precedence(..) => 3,
                    Reason::Sum(number, _) => 4 + usize::from(engine.trail.cited(number).is_transient),
                    Reason::Stored(..) => 6,
                };
                counts[kind] += 1;
                let lit = Lit { view: event.view, bound: rng.i32(event.old + 1..=event.new) };
                premises.clear();
                engine.explain(lit, event.reason, position, &mut premises);
                assert!(
                    premises.iter().all(|it| engine.trail.min_before(it.view, position) >= it.bound.into()),
                    "seed {seed}"
                );
                check(&premises, lit);
            }
            if let Err(conflict @ Conflict(..)) = inferred {
                premises.clear();
                if engine.trail.level() > 0 {
                    engine.explain_conflict(conflict, &mut premises);
                }
                assert!(premises.iter().all(|&lit| engine.trail.holds(lit)), "seed {seed}");
                check(&premises, Lit::FALSE);
                learner.analysis.learn(engine, conflict);
            } else if engine.is_at_fixpoint() {
                let open = Vec::from_iter(
                    (0..2 * engine.trail.variables() as u32).map(View).filter(|&it| !engine.trail.is_fixed(it)),
                );
                // Half of the decisions are on the cost, for the relaxation to have something to say.
                let cost = learner.objective.map(|(view, _)| -view).filter(|view| rng.bool() && open.contains(view));
                match cost.or_else(|| rng.choice(open)) {
                    Some(view) => {
                        engine.decide(view.at_least(rng.i64(engine.trail.min(view) + 1..=engine.trail.max(view))))
                    }
                    None => engine.backtrack(0),
                }
            }
            if engine.is_refuted {
                assert!(models.is_empty(), "seed {seed}");
                break;
            }
        }
    }
    assert!(counts.iter().all(|&count| count > 0), "a kind of reason has never come up: {counts:?}");
}

/// Pigeons that each need a hole, told by pairs, so that only search can refute it.
fn pigeons(count: i64) -> (Solver, Vec<Var>) {
    let mut solver = Solver::default();
    let vars: Vec<Var> = (0..count).map(|_| solver.integer()).collect();
    for (index, &x) in vars.iter().enumerate() {
        solver.between(x, 1, count - 1).unwrap();
        vars[..index].iter().for_each(|&y| solver.post(Rc::new(Constraint::Distinct(vec![0, 0])), vec![x, y]).unwrap());
    }
    (solver, vars)
}

#[test]
fn learned_clauses_stay_within_their_memory() {
    let ((solver, _), room) = (pigeons(9), 600_000);
    let (mut learner, mut effort) = (Learner::new(0, room), Effort::default());
    assert!(learner.absorb(&solver, None).is_empty());
    while learner.next(&mut effort) == Surfaced::Paused {
        assert!(learner.bytes() < 2 * room, "{} bytes", learner.bytes());
    }
    assert_eq!(learner.next(&mut effort), Surfaced::Exhausted);
    assert!(effort.failures > 5000, "{effort:?}");
}

#[test]
fn the_number_of_kept_clauses_stops_growing() {
    let (solver, _) = pigeons(9);
    let (mut learner, mut effort) = (Learner::new(0, 600_000), Effort::default());
    learner.kept_clauses = super::MAX_KEPT_CLAUSES - 1;
    assert!(learner.absorb(&solver, None).is_empty());
    while learner.next(&mut effort) == Surfaced::Paused {}
    assert_eq!(learner.kept_clauses, super::MAX_KEPT_CLAUSES);
}

#[test]
fn precedences_that_go_round_do_not_creep() {
    let mut solver = Solver::default();
    let vars: Vec<Var> = (0..3).map(|_| solver.integer()).collect();
    for pair in [[0, 1], [1, 2], [2, 0]] {
        let twice = Constraint::AnyPrecedence(vec![(0, 1, 1), (0, 2, 1)]);
        solver.post(Rc::new(twice), pair.map(|place| vars[place]).to_vec()).unwrap();
    }
    assert_eq!(start(0, &solver, &vars, None).next(&mut Effort::default()), Surfaced::Exhausted);
}

#[test]
fn an_objective_that_is_fixed_is_not_split() {
    let mut solver = Solver::default();
    let vars: Vec<Var> = (0..5).map(|_| solver.integer()).collect();
    vars.iter().for_each(|&x| solver.at_most(x, 1).unwrap());
    for factors in [[1, -1, 1, 0, -2], [1, 1, -1, -1, 0]] {
        let terms = (0..5).map(|place| (factors[place].into(), [place].into_iter().collect()));
        solver.post(Rc::new(Constraint::Compare(terms.collect(), Relation::Equal)), vars.clone()).unwrap();
    }
    let mut learner = start(0, &solver, &vars, Some(Objective::Minimise(vars[4])));
    assert!(learner.relaxation.is_some());
    solver.at_most(vars[4], 0).unwrap();
    learner.absorb(&solver, None);
    assert_eq!(learner.next(&mut Effort::default()), Surfaced::Node);
}
