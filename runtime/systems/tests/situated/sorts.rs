//! Order-sorted terms. The model is that of open records, with the set of labels and numbers that each class may have.

use crate::harness::{Constraint, Verdict, check};
use crate::records::{Basic, Closure, LABELS, Var, basic, named};
use proptest::prelude::*;
use situ_runtime::system::Constant;
use situ_runtime::{Machine, Outcome, Value};
use situ_systems::sorts::Signature;
use std::collections::BTreeSet;

/// Members from here on are the integers of the same value. The last two stand for all other labels and numbers.
const NUMBERS: usize = LABELS.len();
const OTHERS: [usize; 2] = [8, 9];
/// What is directly below each label. `a` and `b` have three greatest common subsorts.
const BELOW: [&[usize]; 4] = [&[2, 3, 4], &[2, 3, 4, 5], &[6], &[]];

#[derive(Clone, Debug)]
enum Psi {
    Basic(Basic),
    /// The sort of a member. That of a number binds the variable.
    Sort(usize, usize),
}

fn members(sort: usize) -> BTreeSet<usize> {
    BELOW.get(sort).into_iter().copied().flatten().flat_map(|&below| members(below)).chain([sort]).collect()
}

fn closure(constraints: &[&Psi]) -> Closure {
    Closure::of(constraints.iter().filter_map(|psi| if let Psi::Basic(basic) = psi { Some(basic) } else { None }))
}

fn allowed(closure: &Closure, constraints: &[&Psi], x: Var) -> BTreeSet<usize> {
    let (labels, arities, features) = closure.shape(x);
    let is_record = !(labels.is_empty() && arities.is_empty() && features.is_empty());
    let fits = |member: &usize| {
        let in_sort = |psi: &&Psi| match **psi {
            Psi::Sort(y, sort) if closure.class(Var::Named(y)) == closure.class(x) => members(sort).contains(member),
            _ => true,
        };
        let is_label = *member < NUMBERS || *member == OTHERS[0];
        constraints.iter().all(in_sort) && labels.iter().all(|label| label == member) && (is_label || !is_record)
    };
    (0..=OTHERS[1]).filter(fits).collect()
}

impl Constraint for Psi {
    fn rename(&mut self, rename: &mut dyn FnMut(usize) -> usize) {
        match self {
            Psi::Basic(basic) => basic.rename(rename),
            Psi::Sort(x, _) => *x = rename(*x),
        }
    }

    fn tell(&self, machine: &mut Machine, variable: &dyn Fn(&Machine, usize) -> Value) -> Outcome<()> {
        let (x, sort) = match self {
            Psi::Basic(basic) => return basic.tell(machine, variable),
            Psi::Sort(x, sort) => (*x, *sort),
        };
        let member =
            |id: usize| if id < NUMBERS { Constant::Name(LABELS[id].into()) } else { Constant::Int(id.into()) };
        let declare = || {
            let sorts = LABELS
                .iter()
                .zip(BELOW)
                .map(|(&label, below)| (label.into(), below.iter().copied().map(member).collect()));
            Signature::new(&sorts.collect::<Vec<_>>()).unwrap()
        };
        // One variable in three meets a second signature, which says the same.
        let signatures = machine.extension::<Option<[Signature; 2]>>().get_or_insert_with(|| [declare(), declare()]);
        let sort = signatures[usize::from(x % 3 == 0 && sort == 1)].sort(&member(sort)).unwrap();
        machine.tell_extent(variable(machine, x), sort)
    }

    fn judge(context: &[Psi], own: &[Psi], locals: &[usize]) -> Verdict {
        let (known, all): (Vec<&Psi>, Vec<&Psi>) = (context.iter().collect(), context.iter().chain(own).collect());
        let (above, here) = (closure(&known), closure(&all));
        if !here.is_consistent() || named(all.iter().copied()).any(|x| allowed(&here, &all, Var::Named(x)).is_empty()) {
            return Verdict::Disentailed;
        }
        let globals = above.globals(named(all.iter().copied()), locals);
        let is_determined = |x: Var| match Vec::from_iter(allowed(&above, &known, x))[..] {
            [only] => only >= NUMBERS || !above.shape(x).1.is_empty(),
            _ => false,
        };
        let is_news = |x: Var, y: Var| {
            here.class(x) == here.class(y)
                && above.class(x) != above.class(y)
                && !(is_determined(x) && is_determined(y))
        };
        let adds_nothing = globals.iter().all(|&x| {
            let ((_, arities, features), (_, known_arities, known_features)) = (here.shape(x), above.shape(x));
            allowed(&here, &all, x) == allowed(&above, &known, x)
                && (arities, features) == (known_arities, known_features)
                && globals.iter().all(|&y| !is_news(x, y))
        });
        if adds_nothing { Verdict::Entailed } else { Verdict::Undetermined }
    }
}

#[test]
fn sorts_agree_with_the_model() {
    let sort = prop_oneof![8 => 0..3usize, 1 => 3..8usize];
    let equal = (0..1000usize, 0..1000usize).prop_map(|(x, y)| Psi::Basic(Basic::Equal(x, y)));
    let sorted = (0..1000usize, sort).prop_map(|(x, sort)| Psi::Sort(x, sort));
    check(200, 50, prop_oneof![6 => sorted, 1 => equal, 4 => basic(4, 2).prop_map(Psi::Basic)]);
}
