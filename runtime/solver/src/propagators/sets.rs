//! Constraints on finite sets. Union and difference are intersection, seen through complements.

use super::*;
use crate::sets::UNIVERSE;
use crate::{Bounds, SUP};
use std::rc::Rc;

/// A set variable, or with the flag its complement.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct View(pub Var, pub bool);

impl View {
    fn bounds(self, solver: &Solver) -> Rc<Bounds> {
        if self.1 { Rc::new(solver.bounds(self.0).complement()) } else { solver.bounds(self.0) }
    }

    fn confine(self, solver: &mut Solver, bounds: Bounds) -> Narrowed {
        solver.confine(self.0, &if self.1 { bounds.complement() } else { bounds })
    }
}

pub(crate) fn intersection(solver: &mut Solver, [x, y, z]: [View; 3]) -> Narrowed {
    solver.add([x.0, y.0, z.0], Event::Domain, Cost::Linear, move |solver: &mut Solver| {
        let (a, b) = (x.bounds(solver), y.bounds(solver));
        let (lower, upper, either) =
            (a.lower.intersection(&b.lower), a.upper.intersection(&b.upper), a.upper.union(&b.upper).size());
        let is_decided = lower == upper;
        // How many elements one is sure to have outside the other, and how many it can have there.
        let outside = |one: &Bounds, other: &Bounds| {
            (one.lower.size() - one.lower.common(&other.upper), one.upper.size() - one.upper.common(&other.lower))
        };
        let (a_outside, b_outside) = (outside(&a, &b), outside(&b, &a));
        let fewest = (a.fewest + b.fewest - either).max(a.fewest - a_outside.1).max(b.fewest - b_outside.1);
        z.confine(solver, Bounds { lower, upper, fewest, most: (a.most - a_outside.0).min(b.most - b_outside.0) })?;
        let c = z.bounds(solver);
        for (one, (sure, possible), other) in [(x, a_outside, &b), (y, b_outside, &a)] {
            let (upper, most) =
                (other.lower.without(&c.upper).complement(), (c.most + possible).min(c.most + either - other.fewest));
            one.confine(solver, Bounds { lower: c.lower.clone(), upper, fewest: c.fewest + sure, most })?;
        }
        match [(x, a_outside.1), (y, b_outside.1)]
            .into_iter()
            .find(|&(one, possible)| (possible == 0 || x == y) && one.1 == z.1)
        {
            _ if is_decided => Ok(Verdict::Entailed),
            Some((one, _)) => equal(solver, one.0, z.0),
            None => Ok(Verdict::Pending),
        }
    })
}

pub(crate) fn subset(solver: &mut Solver, x: View, y: View) -> Narrowed {
    solver.add([x.0, y.0], Event::Domain, Cost::Constant, move |solver: &mut Solver| {
        let (a, b) = (x.bounds(solver), y.bounds(solver));
        x.confine(
            solver,
            Bounds { upper: b.upper.clone(), most: b.most - b.lower.without(&a.upper).size(), ..Bounds::default() },
        )?;
        y.confine(
            solver,
            Bounds { lower: a.lower.clone(), fewest: a.fewest + b.lower.without(&a.upper).size(), ..Bounds::default() },
        )?;
        Verdict::entailed_if(x == y || a.upper.is_subset(&b.lower))
    })
}

pub(crate) fn complement(solver: &mut Solver, x: Var, y: Var) -> Narrowed {
    require(x != y)?;
    add_filter(solver, &[x, y], Event::Domain, Cost::Constant, move |solver| {
        solver.confine(y, &solver.bounds(x).complement())?;
        solver.confine(x, &solver.bounds(y).complement())
    })
}

/// An intersection or a union of any number of sets. One operand can decide it, however little is known of the others.
pub(crate) fn whole_fold(solver: &mut Solver, result: Var, vars: &[Var], is_union: bool) -> Narrowed {
    fold(solver, result, vars, is_union)?;
    let own = vars.to_vec();
    solver.add(vars.iter().copied().chain([result]), Event::Domain, Cost::High, move |solver: &mut Solver| {
        let common = |part: fn(&Bounds) -> &Ranges| {
            own.iter().fold(Ranges::all(), |common, &x| common.intersection(part(&View(x, is_union).bounds(solver))))
        };
        let is_solved = solver.is_assigned(result) && {
            let set = &View(result, is_union).bounds(solver).lower;
            common(|bounds| &bounds.lower) == *set && common(|bounds| &bounds.upper) == *set
        };
        Ok(if is_solved { Verdict::Solved } else { Verdict::Fixpoint })
    })
}

/// A balanced tree of binary intersections or unions.
fn fold(solver: &mut Solver, result: Var, vars: &[Var], is_union: bool) -> Narrowed {
    let view = |x: Var| View(x, is_union);
    let [left, right] = match *vars {
        [] => return view(result).confine(solver, Bounds::exactly(Ranges::all())),
        [only] => [only; 2],
        _ => {
            let (left, right) = vars.split_at(vars.len() / 2);
            let mut part = |half: &[Var]| match *half {
                [only] => Ok(only),
                _ => Ok(solver.set()).and_then(|part| fold(solver, part, half, is_union).map(|()| part)),
            };
            [part(left)?, part(right)?]
        }
    };
    intersection(solver, [left, right, result].map(view))
}

pub(crate) fn disjoint(solver: &mut Solver, vars: &[Var]) -> Narrowed {
    let mut own = vars.to_vec();
    own.sort_unstable();
    for twins in own.windows(2).filter(|pair| pair[0] == pair[1]) {
        solver.exclude(twins[0], &Ranges::all())?;
    }
    solver.add(vars.iter().copied(), Event::Domain, Cost::Linear, move |solver: &mut Solver| {
        let bounds: Vec<Rc<Bounds>> = own.iter().map(|&x| solver.bounds(x)).collect();
        let union = |part: fn(&Bounds) -> &Ranges| {
            Ranges::from_iter(bounds.iter().flat_map(|bounds| part(bounds).ranges()).copied())
        };
        let total = |size: fn(&Bounds) -> i32| bounds.iter().map(|bounds| i64::from(size(bounds))).sum::<i64>();
        let (taken, room) = (union(|bounds| &bounds.lower), i64::from(union(|bounds| &bounds.upper).size()));
        let spare = room - total(|bounds| bounds.fewest);
        require(total(|bounds| bounds.lower.size()) == i64::from(taken.size()) && spare >= 0)?;
        for (&x, known) in own.iter().zip(&bounds) {
            let (upper, most) = (taken.without(&known.lower).complement(), known.fewest + spare as i32);
            solver.confine(x, &Bounds { upper, most, ..Bounds::default() })?;
        }
        Verdict::entailed_if(total(|bounds| bounds.upper.size()) == room)
    })
}

pub(crate) fn partition(solver: &mut Solver, whole: Var, parts: &[Var]) -> Narrowed {
    disjoint(solver, parts)?;
    fold(solver, whole, parts, true)?;
    let mut counts = Vec::new();
    for &set in parts.iter().chain([&whole]) {
        counts.push(solver.add_variable(crate::integers::Interval::new(0, UNIVERSE)));
        cardinality(solver, set, counts[counts.len() - 1])?;
    }
    let total = counts.pop();
    counting::sum(solver, &counts, total, 0)
}

pub(crate) fn cardinality(solver: &mut Solver, set: Var, count: Var) -> Narrowed {
    solver.add([set, count], Event::Bounds, Cost::Constant, move |solver: &mut Solver| {
        solver.between(count, solver.bounds(set).fewest.into(), solver.bounds(set).most.into())?;
        solver.confine(
            set,
            &Bounds { fewest: solver.min(count) as i32, most: solver.max(count) as i32, ..Bounds::default() },
        )?;
        Verdict::entailed_if(solver.is_assigned(count))
    })
}

pub(crate) fn member(solver: &mut Solver, x: Var, set: Var, truth: Var) -> Narrowed {
    solver.at_most(truth, 1)?;
    if let (Some(value), Some(truth)) = (solver.value(x), solver.value(truth)) {
        return View(set, truth == 0).confine(solver, Bounds { lower: Ranges::of([value]), ..Bounds::default() });
    }
    solver.add([x, set, truth], Event::Domain, Cost::Constant, move |solver: &mut Solver| {
        let (values, bounds) = (solver.values(x), solver.bounds(set));
        solver.between(truth, values.is_subset(&bounds.lower).into(), values.meets(&bounds.upper).into())?;
        let Some(view) = solver.value(truth).map(|truth| View(set, truth == 0)) else { return Ok(Verdict::Fixpoint) };
        solver.intersect(x, &view.bounds(solver).upper)?;
        view.confine(solver, Bounds { lower: Ranges::of(solver.value(x)), fewest: 1, ..Bounds::default() })?;
        Verdict::entailed_if(solver.values(x).is_subset(&view.bounds(solver).lower))
    })
}

pub(crate) fn same(solver: &mut Solver, x: Var, y: Var, truth: Var) -> Narrowed {
    solver.add([x, y, truth], Event::Domain, Cost::Linear, move |solver: &mut Solver| {
        let can_be_equal = solver.bounds(x).meet(&solver.bounds(y)).is_some();
        let are_equal = x == y || (can_be_equal && are_assigned(solver, &[x, y]));
        solver.between(truth, are_equal.into(), can_be_equal.into())?;
        match solver.value(truth) {
            Some(1) => equal(solver, x, y),
            Some(_) if can_be_equal => {
                differ(solver, x, y).and_then(|()| differ(solver, y, x)).map(|()| Verdict::Pending)
            }
            _ => Verdict::entailed_if(!can_be_equal),
        }
    })
}

/// A variable that must not be its own lower bound has more elements, and one that must not be its upper has fewer.
fn differ(solver: &mut Solver, x: Var, other: Var) -> Narrowed {
    if !solver.is_assigned(other) {
        return Ok(());
    }
    let (bounds, set) = (solver.bounds(x), solver.bounds(other));
    let fewest = if bounds.lower == set.lower { set.most + 1 } else { 0 };
    let most = if bounds.upper == set.lower { set.most - 1 } else { UNIVERSE };
    solver.confine(x, &Bounds { fewest, most, ..Bounds::default() })
}

/// The greatest elements are the least ones in a mirror.
pub(crate) fn extremes(solver: &mut Solver, set: Var, elements: &[Var], are_greatest: bool) -> Narrowed {
    let mut own = elements.to_vec();
    own[..if are_greatest { elements.len() } else { 0 }].reverse();
    let seen = move |values: Ranges| if are_greatest { values.mirrored() } else { values };
    solver.confine(set, &Bounds { fewest: elements.len() as i32, ..Bounds::default() })?;
    solver.add(elements.iter().copied().chain([set]), Event::Domain, Cost::Linear, move |solver: &mut Solver| {
        let (bounds, was_decided) = (solver.bounds(set), are_assigned(solver, &own));
        let (lower, upper) = (seen(bounds.lower.clone()), seen(bounds.upper.clone()));
        let mut domains: Vec<Ranges> = own.iter().map(|&x| seen(solver.values(x))).collect();
        // Each is above the one before, but not above a known element that is above all which that one can be.
        let (mut least, mut greatest) = (-1, -1);
        for domain in &mut domains {
            *domain = domain
                .intersection(&upper)
                .intersection(&Ranges::between(least + 1, lower.at_least(greatest + 1).unwrap_or(SUP)));
            (least, greatest) = domain.min().zip(domain.max()).ok_or(Failed)?;
        }
        // The other elements need room above the last.
        let mut limit = upper.values().rev().nth((bounds.fewest as usize - own.len()).min(1 << 10)).unwrap_or(SUP);
        for domain in domains.iter_mut().rev() {
            *domain = domain.intersection(&Ranges::between(0, limit));
            limit = domain.max().ok_or(Failed)? - 1;
        }
        let are_all = bounds.most as usize == own.len();
        let beyond = (least + 1, if are_all { -1 } else { SUP });
        let upper = domains.iter().flat_map(Ranges::ranges).copied().chain([beyond]).collect();
        let lower = Ranges::of(domains.iter().filter(|domain| domain.size() == 1).filter_map(Ranges::min));
        solver.confine(set, &Bounds { lower: seen(lower), upper: seen(upper), ..Bounds::default() })?;
        own.iter().zip(domains).try_for_each(|(&x, domain)| solver.intersect(x, &seen(domain)))?;
        Verdict::entailed_if(was_decided)
    })
}

pub(crate) fn convex(solver: &mut Solver, set: Var) -> Narrowed {
    add_filter(solver, &[set], Event::Domain, Cost::Constant, move |solver| {
        let bounds = solver.bounds(set);
        let Some((min, max)) = bounds.lower.min().zip(bounds.lower.max()) else { return Ok(()) };
        let &(low, high) = bounds.upper.ranges().iter().find(|range| range.1 >= min).ok_or(Failed)?;
        let upper = Ranges::between(low.max(max - bounds.most + 1), high.min(min + bounds.most - 1));
        solver.confine(set, &Bounds { lower: Ranges::between(min, max), upper, ..Bounds::default() })
    })
}

pub(crate) fn sequence(solver: &mut Solver, vars: &[Var]) -> Narrowed {
    let own = vars.to_vec();
    add_filter(solver, vars, Event::Domain, Cost::Linear, move |solver| {
        for is_mirrored in [false, true] {
            let seen = |values: &Ranges| if is_mirrored { values.mirrored() } else { values.clone() };
            let mut floor = 0;
            for index in 0..own.len() {
                let x = own[if is_mirrored { own.len() - 1 - index } else { index }];
                solver.exclude(x, &seen(&Ranges::between(0, floor - 1)))?;
                let bounds = solver.bounds(x);
                let least_max = (bounds.fewest as usize)
                    .checked_sub(1)
                    .and_then(|others| seen(&bounds.upper).values().nth(others.min(1 << 10)));
                floor = least_max.max(seen(&bounds.lower).max()).map_or(floor, |max| max + 1);
            }
        }
        Ok(())
    })
}
