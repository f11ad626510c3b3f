//! Moving constraints to another place in the tree of spaces, by a merge or a clone.
//!
//! A group that is entailed says nothing of any variable but its own local ones. So it is not told again until one of
//! those is used. Meanwhile it is *dormant*: a list in the heap that only they lead to, and that goes when they do.

use super::Constraint;
use super::layer::{Layer, Packed};
use super::telling::Telling;
use situ_runtime::system::{Fact, Goal, Teller};
use situ_runtime::{Feature, Machine, Outcome, SpaceId, Value};

/// Takes away the layers that a merge leaves without footing, and returns the goal that rebuilds the merged space's own.
pub(super) fn dissolve(telling: &mut Telling, merged: SpaceId, is_uprooted: bool) -> Option<Goal> {
    if !is_uprooted && telling.machine.solver::<Layer>(merged).is_none() {
        return None;
    }
    let spaces: Vec<SpaceId> =
        telling.forest.borrow().layers.below(telling.machine.position_of(merged)).map(|(_, &space)| space).collect();
    spaces.iter().for_each(|&space| telling.judge(space));
    let packed: Vec<_> =
        spaces.iter().filter_map(|&it| Some((it, telling.machine.solver::<Layer>(it)?.pack()))).collect();
    let mut own = None;
    for (space, packed) in packed {
        telling.machine.replace_solver::<Layer>(space, telling.system, None);
        let goal = unpack(telling, space, packed);
        if space == merged { own = Some(goal) } else { telling.machine.defer_below(space, goal) }
    }
    own
}

/// Gives the copy of a space its own nodes.
pub(super) fn arrive(telling: &mut Telling, copy: SpaceId) {
    if let Some(packed) = telling.machine.replace_solver::<Packed>(copy, telling.system, None) {
        let goal = unpack(telling, copy, *packed);
        telling.machine.defer_below(copy, goal);
    }
}

/// Takes away the seats that a space has had, and returns the goal that tells its constraints again.
fn unpack(telling: &mut Telling, space: SpaceId, Packed { seated, groups }: Packed) -> Goal {
    let mut locals = rustc_hash::FxHashSet::default();
    for var in seated {
        let var = telling.machine.resolve_in(SpaceId::ROOT, var);
        if var.is_var() && telling.machine.fact_in(space, var, telling.own()).is_some_and(|fact| !fact.is_cons()) {
            locals.extend((telling.machine.home_of(var) == space).then_some(var));
            telling.machine.forget_fact(space, var, telling.own());
        }
    }
    Goal::task(move |machine, space, teller| {
        let (mut telling, mut outcome) = (Telling::new(machine), Ok(()));
        for (is_entailed, group) in groups {
            let sleepers: Vec<Value> =
                group.iter().flat_map(|it| it.variables()).filter(|var| locals.contains(var)).collect();
            // A space below may have been rebuilt first, and have used one.
            if is_entailed && sleepers.iter().all(|&var| telling.known_node(var).is_none()) {
                put_to_sleep(&mut telling, space, &sleepers, &group);
            } else {
                outcome = group.into_iter().fold(outcome, |so_far, told| so_far.and(telling.tell(space, told, teller)));
            }
        }
        outcome
    })
}

fn put_to_sleep(telling: &mut Telling, home: SpaceId, sleepers: &[Value], group: &[Constraint<Value>]) {
    if !sleepers.is_empty() {
        let items: Vec<Value> = group.iter().map(|&constraint| encode(telling.machine, constraint)).collect();
        let (aspect, value) = (telling.own(), telling.machine.list(items));
        sleepers.iter().for_each(|&var| telling.machine.record_fact(home, Fact { var, aspect, value }));
    }
}

/// Tells the group of a variable if it is dormant, in its home, with all other dormant groups that it mentions.
pub(super) fn awaken(telling: &mut Telling, var: Value) -> Outcome<()> {
    let dormant = |telling: &mut Telling, var: Value| {
        let home = telling.machine.home_of(var);
        telling.machine.fact_in(home, var, telling.own()).filter(|fact| fact.is_cons()).map(|group| (home, group))
    };
    let Some(first) = dormant(telling, var) else { return Ok(()) };
    let (mut groups, mut constraints) = (vec![first], Vec::new());
    while let Some((home, group)) = groups.pop() {
        for item in telling.machine.items(group)? {
            let constraint = decode(telling.machine, item).map(|var| telling.machine.resolve_in(home, var));
            for var in constraint.variables().filter(|var| var.is_var()) {
                if let Some((other_home, other)) = dormant(telling, var) {
                    telling.machine.forget_fact(other_home, var, telling.own());
                    groups.extend(
                        (other != group && !groups.contains(&(other_home, other))).then_some((other_home, other)),
                    );
                }
            }
            constraints.push((home, constraint));
        }
    }
    constraints.retain(|(_, constraint)| {
        constraint.variables().all(|var| var.is_var() && !telling.machine.is_opaque(var, Teller::Store))
    });
    constraints.into_iter().try_for_each(|(home, constraint)| telling.add(home, constraint))
}

fn encode(machine: &mut Machine, constraint: Constraint<Value>) -> Value {
    let number = match constraint {
        Constraint::Leq(..) => 0,
        Constraint::Compatible(..) => 1,
        Constraint::Label(..) => 2,
        Constraint::Feature(..) => 3,
        Constraint::Finite(_) => 4,
    };
    let (symbol, object) = (constraint.symbol().unwrap_or_default(), constraint.variables().last().unwrap_or_default());
    machine.tuple(Value::HASH, &[Value::small(number), constraint.subject(), symbol, object])
}

fn decode(machine: &Machine, item: Value) -> Constraint<Value> {
    let [number, x, symbol, y] = std::array::from_fn(|index| machine.fields(item)[index]);
    match number.as_small() {
        Some(0) => Constraint::Leq(x, y),
        Some(1) => Constraint::Compatible(x, y),
        Some(2) => Constraint::Label(x, symbol),
        Some(3) => Constraint::Feature(x, Feature::from_word(symbol), y),
        _ => Constraint::Finite(x),
    }
}
