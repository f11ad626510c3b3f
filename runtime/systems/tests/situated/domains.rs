//! Finite domains without propagators. The model keeps the classes of equal variables, each with its set of values.

use crate::harness::{Constraint, Verdict, check};
use crate::records::named;
use proptest::prelude::*;
use situ_runtime::{Machine, Outcome, Value};
use situ_systems::domains::{self as fd, Domain, Ranges, tell_domain};
use std::collections::BTreeMap;

/// The values of a variable that has no domain, as bits: more than any domain has.
const ANY: u8 = u8::MAX;

#[derive(Clone, Copy, Debug)]
enum Fd {
    Equal(usize, usize),
    Within(usize, u8),
}

/// The class and the values of each variable.
fn solve(constraints: &[Fd], variables: &[usize]) -> BTreeMap<usize, (usize, u8)> {
    let mut classes = BTreeMap::from_iter(variables.iter().map(|&x| (x, (x, ANY))));
    for &constraint in constraints {
        let (left, right) = match constraint {
            Fd::Equal(x, y) => (classes[&x], classes[&y]),
            Fd::Within(x, values) => (classes[&x], (classes[&x].0, values)),
        };
        classes
            .values_mut()
            .filter(|(class, _)| [left.0, right.0].contains(class))
            .for_each(|it| *it = (left.0, left.1 & right.1));
    }
    classes
}

impl Constraint for Fd {
    fn rename(&mut self, rename: &mut dyn FnMut(usize) -> usize) {
        match self {
            Fd::Equal(x, y) => (*x, *y) = (rename(*x), rename(*y)),
            Fd::Within(x, _) => *x = rename(*x),
        }
    }

    fn tell(&self, machine: &mut Machine, variable: &dyn Fn(&Machine, usize) -> Value) -> Outcome<()> {
        match *self {
            Fd::Equal(x, y) => machine.unify(variable(machine, x), variable(machine, y)),
            Fd::Within(x, bits) => tell_domain(machine, &[variable(machine, x)], domain(bits)),
        }
    }

    fn judge(context: &[Fd], own: &[Fd], locals: &[usize]) -> Verdict {
        let variables = Vec::from_iter(named(context.iter().chain(own)));
        let (above, here) = (solve(context, &variables), solve(&[context, own].concat(), &variables));
        let globals = Vec::from_iter(variables.iter().filter(|x| !locals.contains(x)));
        let is_known =
            |x: &usize, y: &usize| here[x].0 != here[y].0 || above[x].0 == above[y].0 || above[x].1.count_ones() == 1;
        match () {
            () if here.values().any(|&(_, values)| values == 0) => Verdict::Disentailed,
            () if globals.iter().all(|x| here[x].1 == above[x].1 && globals.iter().all(|y| is_known(x, y))) => {
                Verdict::Entailed
            }
            () => Verdict::Undetermined,
        }
    }

    fn observe(machine: &mut Machine, told: &[Fd], variable: &dyn Fn(&Machine, usize) -> Value) {
        for (x, (_, bits)) in solve(told, &Vec::from_iter(named(told.iter()))) {
            assert_eq!(
                fd::domain(machine, machine.resolve(variable(machine, x))),
                (bits != ANY).then(|| domain(bits)),
                "{x} in {told:?}"
            );
        }
    }
}

fn domain(bits: u8) -> Domain {
    Domain::Integers(Ranges::of((0..8).filter(|bit| bits >> bit & 1 == 1)))
}

#[test]
fn domains_agree_with_the_model() {
    let var = || 0..1000usize;
    let within = (var(), 1..32u8, 0..32u8).prop_map(|(x, some, more)| Fd::Within(x, some | more));
    check(400, 50, prop_oneof![3 => within, 1 => (var(), var()).prop_map(|(x, y)| Fd::Equal(x, y))]);
}
