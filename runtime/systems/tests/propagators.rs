//! Every constraint on finite domains and sets against its plain definition, on all small assignments.
//!
//! A case is a constraint, the kinds of its variables, and a predicate. The harness posts it before and after the values,
//! with shared variables, reified if it can be, inside a guard, across a merge, and under search.

use situ_runtime::search::{Engine, Found};
use situ_runtime::{Argument, Machine, Outcome, SpaceId, Status, Value};
use situ_systems::domains::*;
use std::collections::BTreeSet;
use std::rc::Rc;

/// A set is the bits of a number. One element is far from the others, so that the bounds have holes.
const ELEMENTS: [i32; 3] = [0, 1, 3];

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// From 0 to this.
    Int(i64),
    Set,
}
use Kind::{Int, Set};

impl Kind {
    fn values(self) -> std::ops::RangeInclusive<i64> {
        0..=if let Int(max) = self { max } else { 7 }
    }

    fn domain(self) -> Domain {
        match self {
            Int(max) => Domain::Integers(Ranges::between(0, max)),
            Set => Domain::Sets(Rc::new(Bounds { upper: Ranges::of(ELEMENTS), ..Bounds::default() })),
        }
    }

    fn value(self, machine: &mut Machine, number: i64) -> Value {
        if self == Set { make_set(machine, Ranges::of(elements(number))) } else { Value::small(number) }
    }
}

fn elements(bits: i64) -> Vec<i64> {
    (0..3).filter(|bit| bits >> bit & 1 == 1).map(|bit| ELEMENTS[bit].into()).collect()
}

type Way<'a> = &'a dyn Fn(&mut Machine, &[Value]) -> Outcome<()>;
type Comparison = fn(i128, i128) -> bool;

struct Case<'a> {
    constraint: Constraint,
    /// The variables, and which is at each place of the constraint.
    kinds: Vec<Kind>,
    places: Vec<usize>,
    holds: &'a dyn Fn(&[i64]) -> bool,
    /// Whether it must remove all values without support.
    is_domain_consistent: bool,
}

impl Case<'_> {
    fn declare(&self, machine: &mut Machine) -> Vec<Value> {
        let vars = Vec::from_iter(self.kinds.iter().map(|_| machine.fresh()));
        vars.iter().zip(&self.kinds).for_each(|(&var, kind)| tell_domain(machine, &[var], kind.domain()).unwrap());
        vars
    }

    fn post(&self, machine: &mut Machine, vars: &[Value]) -> Outcome<()> {
        impose(machine, self.constraint.clone(), &Vec::from_iter(self.places.iter().map(|&var| vars[var])))
    }

    /// Posts on a variable for each place, and only then unifies those that are shared.
    fn post_then_share(&self, machine: &mut Machine, vars: &[Value]) -> Outcome<()> {
        let own = Vec::from_iter(self.places.iter().map(|&var| self.declare(machine)[var]));
        impose(machine, self.constraint.clone(), &own)?;
        own.iter().zip(&self.places).try_for_each(|(&own, &var)| machine.unify(own, vars[var]))
    }

    fn assign(&self, machine: &mut Machine, vars: &[Value], values: &[i64], order: usize) -> Outcome<()> {
        (0..vars.len()).map(|step| (step + order) % vars.len()).try_for_each(|var| {
            let value = self.kinds[var].value(machine, values[var]);
            machine.unify(vars[var], value)
        })
    }

    fn assignments(&self) -> Vec<Vec<i64>> {
        let extend = |starts: Vec<Vec<i64>>, kind: &Kind| {
            starts.iter().flat_map(|start| kind.values().map(move |value| [start, &[value][..]].concat())).collect()
        };
        self.kinds.iter().fold(vec![vec![]], extend)
    }

    fn is_solution(&self, values: &[i64]) -> bool {
        (self.holds)(&Vec::from_iter(self.places.iter().map(|&var| values[var])))
    }

    fn check(&self) {
        let (machine, assignments) = (&mut Machine::new(Default::default(), |_, _| Value::UNIT), self.assignments());
        for (order, values) in assignments.iter().enumerate() {
            let expected = Some(if self.is_solution(values) { Status::Entailed } else { Status::Failed });
            let assign = |machine: &mut Machine, vars: &[Value]| self.assign(machine, vars, values, order);
            let ways: [(&str, Way); 4] = [
                ("before", &|machine, vars| self.post(machine, vars).and_then(|()| assign(machine, vars))),
                ("after", &|machine, vars| assign(machine, vars).and_then(|()| self.post(machine, vars))),
                ("shared", &|machine, vars| self.post_then_share(machine, vars).and_then(|()| assign(machine, vars))),
                ("merged", &|machine, vars| {
                    let guard = within_new_space(machine, |machine| self.post(machine, vars));
                    machine.merge(guard).and_then(|_| assign(machine, vars))
                }),
            ];
            for (way, run) in ways {
                let space = within_new_space(machine, |machine| {
                    let vars = self.declare(machine);
                    run(machine, &vars)
                });
                assert_eq!(machine.status(space), expected, "{way}: {values:?} at {:?}", self.places);
            }
            within_new_space(machine, |machine| {
                let vars = self.declare(machine);
                let guard = within_new_space(machine, |machine| self.post(machine, &vars));
                assign(machine, &vars).unwrap();
                assert_eq!(machine.status(guard), expected, "in a guard: {values:?} at {:?}", self.places);
                Ok(())
            });
            machine.run(0);
        }
        for pick in [Pick::Min, Pick::Middle, Pick::UpperHalf] {
            self.search(machine, pick, &assignments);
        }
        if self.is_domain_consistent {
            assignments.iter().for_each(|holes| self.check_supports(machine, holes, &assignments));
        }
    }

    fn search(&self, machine: &mut Machine, pick: Pick, assignments: &[Vec<i64>]) {
        let root = within_new_space(machine, |machine| {
            let vars = self.declare(machine);
            let tuple = machine.tuple(Value::HASH, &vars);
            machine.unify(machine.root_variable(machine.current_space()), tuple)?;
            self.post(machine, &vars)?;
            distribute(machine, Rc::new((Order::SmallestDomain, pick)), &vars).map(drop)
        });
        let (engine, never, mut found) = (Engine::start(machine, root, 1, usize::MAX), machine.fresh(), Vec::new());
        let engine = Engine::take(machine, engine).unwrap();
        loop {
            match engine.next(machine, never).unwrap() {
                Found::Solution(space) => {
                    let number = |&var: &Value| match as_set(machine, machine.resolve(var)) {
                        Some(set) => (0..3).map(|bit| i64::from(set.contains(ELEMENTS[bit])) << bit).sum(),
                        None => machine.resolve(var).as_small().unwrap(),
                    };
                    found.push(Vec::from_iter(
                        machine.fields(machine.resolve(machine.root_variable(space))).iter().map(number),
                    ));
                }
                Found::Paused => {}
                _ => break,
            }
        }
        found.sort();
        assert_eq!(
            found,
            Vec::from_iter(assignments.iter().filter(|values| self.is_solution(values)).cloned()),
            "searched at {:?}",
            self.places
        );
    }

    /// With one value taken from each variable, just the values of the solutions that avoid those are left.
    fn check_supports(&self, machine: &mut Machine, holes: &[i64], assignments: &[Vec<i64>]) {
        let avoids = |values: &&Vec<i64>| values.iter().zip(holes).all(|(value, hole)| value != hole);
        let solutions = Vec::from_iter(assignments.iter().filter(avoids).filter(|values| self.is_solution(values)));
        let space = within_new_space(machine, |machine| {
            let vars = self.declare(machine);
            self.post(machine, &vars)?;
            vars.iter().zip(holes).try_for_each(|(&var, &hole)| {
                tell_domain(machine, &[var], Domain::Integers(Ranges::of([hole]).complement()))
            })?;
            for (index, &var) in vars.iter().enumerate() {
                let supported = Domain::Integers(Ranges::of(solutions.iter().map(|values| values[index])));
                assert_eq!(
                    domain(machine, machine.resolve(var)),
                    Some(supported),
                    "variable {index} without {holes:?}"
                );
            }
            Ok(())
        });
        assert_eq!(machine.status(space) == Some(Status::Failed), solutions.is_empty());
    }
}

fn within_new_space(machine: &mut Machine, tell: impl FnOnce(&mut Machine) -> Outcome<()>) -> SpaceId {
    let space = machine.new_space();
    if machine.within(space, tell).is_err() {
        machine.fail_space(space);
    }
    space
}

fn check_with(is_domain_consistent: bool, constraint: Constraint, kinds: &[Kind], holds: &dyn Fn(&[i64]) -> bool) {
    let (count, all) = (kinds.len(), Vec::from_iter(0..kinds.len()));
    Case { constraint: constraint.clone(), kinds: kinds.to_vec(), places: all.clone(), holds, is_domain_consistent }
        .check();
    for (first, second) in (0..count).flat_map(|second| (0..second).map(move |first| (first, second))) {
        if (kinds[first] == Set) == (kinds[second] == Set) {
            let places = all
                .iter()
                .map(|&place| if place == second { first } else { place - usize::from(place > second) })
                .collect();
            let kinds = [&kinds[..second], &kinds[second + 1..]].concat();
            Case { constraint: constraint.clone(), kinds, places, holds, is_domain_consistent: false }.check();
        }
    }
    if constraint.negation().is_some() {
        let reified = Constraint::Reified(Box::new(constraint), count);
        check_with(false, reified, &[kinds, &[Int(1)]].concat(), &|values| {
            i64::from(holds(&values[..count])) == values[count]
        });
    }
}

fn check(constraint: Constraint, kinds: &[Kind], holds: impl Fn(&[i64]) -> bool) {
    check_with(false, constraint, kinds, &holds);
}

fn check_domain_consistent(constraint: Constraint, kinds: &[Kind], holds: impl Fn(&[i64]) -> bool) {
    check_with(true, constraint, kinds, &holds);
}

const RELATIONS: [(Relation, Comparison); 6] = [
    (Relation::Equal, |a, b| a == b),
    (Relation::Different, |a, b| a != b),
    (Relation::Less, |a, b| a < b),
    (Relation::AtMost, |a, b| a <= b),
    (Relation::Greater, |a, b| a > b),
    (Relation::AtLeast, |a, b| a >= b),
];

type Terms<'a> = &'a [(i128, &'a [usize])];

fn polynomial(terms: Terms, shift: usize) -> Polynomial {
    terms.iter().map(|&(factor, places)| (dashu_int::IBig::from(factor) << shift, places.into())).collect()
}

fn evaluate(terms: Terms, values: &[i64]) -> i128 {
    terms
        .iter()
        .map(|(factor, places)| places.iter().map(|&place| i128::from(values[place])).product::<i128>() * factor)
        .sum()
}

#[test]
fn comparisons() {
    let all: [Terms; 7] = [
        &[(1, &[0]), (-1, &[1])],
        &[(-1, &[0]), (1, &[1]), (1, &[])],
        &[(1, &[0]), (1, &[1]), (-1, &[2]), (-1, &[])],
        &[(2, &[0]), (-3, &[1]), (5, &[2]), (-4, &[])],
        &[(1, &[0, 0]), (-1, &[1])],
        &[(2, &[0, 1]), (-1, &[2, 2]), (-1, &[0]), (1, &[])],
        &[(1 << 100, &[0]), (-1 << 100, &[1]), (1, &[2]), (-1, &[])],
    ];
    for (terms, (relation, compare)) in all.into_iter().flat_map(|terms| RELATIONS.map(|relation| (terms, relation))) {
        // The factors are scaled past a word, and past two.
        for shift in if terms.len() == 4 { &[0, 70, 200][..] } else { &[0] } {
            let kinds = &[Int(3), Int(4), Int(2)][..terms.iter().flat_map(|term| term.1).max().unwrap() + 1];
            check(Constraint::Compare(polynomial(terms, *shift), relation), kinds, |values| {
                compare(evaluate(terms, values), 0)
            });
        }
    }
    for terms in &all[2..4] {
        check_domain_consistent(Constraint::SumIsZero(polynomial(terms, 0)), &[Int(4); 3], |values| {
            evaluate(terms, values) == 0
        });
    }
}

#[test]
fn absolute_values_and_domains() {
    let all: [Terms; 2] = [&[(1, &[0]), (-1, &[1])], &[(1, &[0, 1]), (-2, &[1])]];
    for (terms, (relation, compare)) in all.into_iter().flat_map(|terms| RELATIONS.map(|relation| (terms, relation))) {
        let constraint = Constraint::absolute(&polynomial(terms, 0), relation, &polynomial(&[(1, &[2])], 0));
        check(constraint, &[Int(3); 3], |values| compare(evaluate(terms, values).abs(), values[2].into()));
    }
    check_domain_consistent(Constraint::Within(0, Ranges::of([1, 3])), &[Int(4)], |values| [1, 3].contains(&values[0]));
}

#[test]
fn functions() {
    for (strength, is_exact) in [(Strength::Bounds, false), (Strength::Domain, true)] {
        let function = |function: Function| Constraint::Function(function, strength);
        check_with(is_exact, function(Function::Times), &[Int(3), Int(3), Int(6)], &|v| v[0] * v[1] == v[2]);
        check_with(is_exact, function(Function::Min), &[Int(3); 3], &|v| v[0].min(v[1]) == v[2]);
        check_with(is_exact, function(Function::Max), &[Int(3); 3], &|v| v[0].max(v[1]) == v[2]);
        for n in 1..=4 {
            check_with(is_exact, function(Function::Power(n as u32 - 1)), &[Int(3), Int(9)], &|v| {
                v[0].pow(n as u32 - 1) == v[1]
            });
            check_with(is_exact, function(Function::Quotient(n)), &[Int(9), Int(4)], &|v| v[0] / n == v[1]);
            check_with(is_exact, function(Function::Remainder(n)), &[Int(9), Int(4)], &|v| v[0] % n == v[1]);
        }
    }
}

#[test]
fn truth_tables() {
    for table in 0..=255u8 {
        check_domain_consistent(Constraint::Boolean(table), &[Int(1); 3], |v| {
            table >> (v[0] + 2 * v[1] + 4 * v[2]) & 1 == 1
        });
    }
}

fn differ(values: impl ExactSizeIterator<Item = i64>) -> bool {
    values.len() == BTreeSet::from_iter(values).len()
}

#[test]
fn distinct_values() {
    let kinds = [Int(2), Int(3), Int(2), Int(4)];
    for strength in [Strength::Value, Strength::Bounds, Strength::Domain] {
        check_with(strength == Strength::Domain, Constraint::DistinctBy(strength), &kinds, &|v| {
            differ(v.iter().copied())
        });
    }
    check(Constraint::Distinct(vec![0, -1, 1, 0]), &kinds, |v| differ([v[0], v[1] - 1, v[2] + 1, v[3]].into_iter()));
    check(Constraint::Circuit, &[Int(4); 4], |v| {
        let tour = Vec::from_iter(
            std::iter::successors(Some(1), |&node: &i64| v.get((node as usize).checked_sub(1)?).copied()).take(5),
        );
        tour.last() == Some(&1) && tour.len() == 5 && differ(tour[1..].iter().copied())
    });
}

#[test]
fn counts_and_tables() {
    let count = |values: &[i64], wanted: i64| values.iter().filter(|&&value| value == wanted).count() as i64;
    for (relation, compare) in [RELATIONS[0], RELATIONS[3], RELATIONS[5]] {
        check(Constraint::Count(relation, 1), &[Int(4), Int(2), Int(2), Int(2)], |v| {
            compare(v[0].into(), count(&v[1..], 1).into())
        });
    }
    check(Constraint::Cardinalities(vec![2, 0]), &[Int(3), Int(2), Int(2), Int(2), Int(2)], |v| {
        v[..2] == [2, 0].map(|value| count(&v[2..], value)) && count(&v[2..], 1) == 0
    });
    check_domain_consistent(Constraint::Element, &[Int(3), Int(3), Int(2), Int(3)], |v| {
        (1..=2).contains(&v[0]) && v[v[0] as usize + 1] == v[1]
    });
    let rows = [vec![0, 1, 2], vec![1, 1, 1], vec![2, 0, 2], vec![3, 3, 0], vec![0, 9, 0], vec![3, 1, 2]];
    check_domain_consistent(Constraint::Table(rows.to_vec().into()), &[Int(3); 3], |v| rows.contains(&v.to_vec()));
}

#[test]
fn schedules() {
    check(Constraint::AnyPrecedence(vec![(0, 2, 1), (1, 1, 2), (2, 0, 0)]), &[Int(3); 3], |v| {
        v[0] + 2 <= v[1] || v[1] < v[2] || v[2] <= v[0]
    });
    for (a, b) in [(3, 2), (0, 0), (-1, 4)] {
        check(Constraint::Apart(a, b), &[Int(5); 2], |v| v[0] + a <= v[1] || v[1] + b <= v[0]);
        check(Constraint::Apart(a, b), &[Int(4), Int(4), Int(2)], |v| {
            [(v[0] + a <= v[1], 0), (v[1] + b <= v[0], 1)].contains(&(true, v[2]))
        });
    }
    let tasks = [(2, 2), (1, 1), (3, 1), (2, 2)].map(|(duration, usage)| Task { duration, usage });
    let usage = |v: &[i64], time: i64| {
        tasks
            .iter()
            .zip(v)
            .filter(|(task, start)| (0..task.duration).contains(&(time - *start)))
            .map(|(task, _)| task.usage)
            .sum::<i64>()
    };
    for strength in [Strength::Value, Strength::Bounds, Strength::Domain] {
        check(
            Constraint::Serialized(tasks.map(|task| task.duration).to_vec(), strength),
            &[Int(6), Int(4), Int(5), Int(6)],
            |v| (0..4).all(|a| (0..a).all(|b| v[a] + tasks[a].duration <= v[b] || v[b] + tasks[b].duration <= v[a])),
        );
        check(Constraint::Cumulative(tasks.to_vec(), 3, strength), &[Int(3); 4], |v| {
            (0..9).all(|time| usage(v, time) <= 3)
        });
    }
    check(Constraint::CumulativeUp(tasks.to_vec(), 2), &[Int(3); 4], |v| (0..9).all(|time| usage(v, time) != 1));
}

#[test]
fn sets() {
    check(Constraint::Intersection([false; 3]), &[Set; 3], |v| v[0] & v[1] == v[2]);
    check(Constraint::Intersection([true; 3]), &[Set; 3], |v| v[0] | v[1] == v[2]);
    check(Constraint::Intersection([false, true, false]), &[Set; 3], |v| v[0] & !v[1] == v[2]);
    check(Constraint::Subset(false), &[Set; 2], |v| v[0] & !v[1] == 0);
    check(Constraint::Subset(true), &[Set; 2], |v| v[0] & v[1] == 0);
    check(Constraint::Complement, &[Set; 2], |_| false);
    check(Constraint::Fold(false), &[Set; 4], |v| v[0] == v[1] & v[2] & v[3]);
    check(Constraint::Fold(true), &[Set; 2], |v| v[0] == v[1]);
    check(Constraint::Disjoint, &[Set; 3], |v| v[0] + v[1] + v[2] == v[0] | v[1] | v[2]);
    check(Constraint::Partition, &[Set; 4], |v| v[0] == v[1] + v[2] + v[3] && v[0] == v[1] | v[2] | v[3]);
    check(Constraint::SameSet, &[Set, Set, Int(1)], |v| i64::from(v[0] == v[1]) == v[2]);
}

#[test]
fn sets_of_integers() {
    check(Constraint::Cardinality, &[Set, Int(4)], |v| i64::from(v[0].count_ones()) == v[1]);
    check(Constraint::Member, &[Int(4), Set, Int(1)], |v| i64::from(elements(v[1]).contains(&v[0])) == v[2]);
    for kinds in [&[Set, Int(4)][..], &[Set, Int(4), Int(4)]] {
        check(Constraint::Extremes(false), kinds, |v| elements(v[0]).starts_with(&v[1..]));
        check(Constraint::Extremes(true), kinds, |v| elements(v[0]).ends_with(&v[1..]));
    }
    check(Constraint::Convex, &[Set], |v| elements(v[0]).windows(2).all(|pair| pair[0] + 1 == pair[1]));
    check(Constraint::Sequence, &[Set; 3], |v| v.iter().flat_map(|&set| elements(set)).is_sorted_by(|a, b| a < b));
}

/// Domains of every width behave like plain sets, across the widths at which their representation changes.
#[test]
fn domains_agree_with_plain_sets() {
    let mut seed = 1u64;
    let mut random = |limit: i64| {
        seed = seed * 48271 % 2147483647;
        seed as i64 % limit
    };
    for width in [5, 63, 64, 65, 200, 4095, 4097, 6000].repeat(8) {
        let (mut solver, base) = (Solver::default(), random(1000));
        let (x, mut plain) = (solver.integer(), BTreeSet::from_iter(base..=base + width));
        solver.between(x, base, base + width).unwrap();
        for _ in 0..60 {
            let (value, edge, before) = (base + random(width + 1), random(width / 8 + 2), plain.clone());
            let (min, max) = (solver.min(x), solver.max(x));
            let (narrowed, keep): (_, Box<dyn Fn(i64) -> bool>) = match random(5) {
                0 => (solver.at_least(x, min + edge), Box::new(move |v| v >= min + edge)),
                1 => (solver.at_most(x, max - edge), Box::new(move |v| v <= max - edge)),
                2 => (
                    solver.intersect(x, &Ranges::between(value, value + edge).complement()),
                    Box::new(move |v| v < value || v > value + edge),
                ),
                3 => (solver.remove(x, min), Box::new(move |v| v != min)),
                _ => (solver.remove(x, value), Box::new(move |v| v != value)),
            };
            plain.retain(|&v| keep(v));
            assert_eq!(narrowed.is_err(), plain.is_empty());
            plain = if plain.is_empty() { before } else { plain };
            assert_eq!((solver.values(x), solver.size(x)), (Ranges::of(plain.iter().copied()), plain.len() as i64));
        }
    }
}
