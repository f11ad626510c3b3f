//! `Schedule`: the propagators, and the variables for ordering tasks in pairs.

use super::*;
use crate::arguments::Record;
use situ_runtime::{Builtin, Feature, builtins};
use situ_systems::domains::{Ordering, Strength, Task};

macro_rules! serialized {
    ($strength:ident) => {
        |machine: &mut Machine, resources: Resources, starts: Record, durations: Record| {
            serialized(machine, resources, starts, durations, Strength::$strength)
        }
    };
}

macro_rules! cumulative {
    ($constraint:expr) => {
        |machine: &mut Machine,
         resources: Resources,
         starts: Record,
         durations: Record,
         usages: Record,
         capacities: Vector<Element>| {
            cumulative(machine, resources, [starts, durations, usages], capacities, $constraint)
        }
    };
}

pub(in crate::system) const BUILTINS: &[Builtin] = builtins! {
    // `{Schedule.serializedDisj Tasks Start Duration}`: no two tasks of a resource overlap, with propagation on pairs.
    "Schedule.serializedDisj" => serialized!(Value),
    // `{Schedule.serialized Tasks Start Duration}`: no two tasks of a resource overlap, with edge finding.
    "Schedule.serialized" => serialized!(Bounds),
    // `{Schedule.taskIntervals Tasks Start Duration}`: no two tasks of a resource overlap, by task intervals.
    "Schedule.taskIntervals" => serialized!(Domain),
    // `{Schedule.cumulative Tasks Start Duration Use Capacities}`: no resource is ever used beyond its capacity.
    "Schedule.cumulative" => cumulative!(|tasks, capacity| Constraint::Cumulative(tasks, capacity, Strength::Value)),
    // `{Schedule.cumulativeEF Tasks Start Duration Use Capacities}`: like `cumulative`, with edge finding.
    "Schedule.cumulativeEF" => cumulative!(|tasks, capacity| Constraint::Cumulative(tasks, capacity, Strength::Bounds)),
    // `{Schedule.cumulativeTI Tasks Start Duration Use Capacities}`: like `cumulative`, by the energy in task intervals.
    "Schedule.cumulativeTI" => cumulative!(|tasks, capacity| Constraint::Cumulative(tasks, capacity, Strength::Domain)),
    // `{Schedule.cumulativeUp Tasks Start Duration Use Capacities}`: a resource in use is used at least to its capacity.
    "Schedule.cumulativeUp" => cumulative!(Constraint::CumulativeUp),
    // `{Schedule.disjoint X D Y E}`: the tasks that start at `X` and `Y` and last `D` and `E` do not overlap.
    "Schedule.disjoint" => |machine: &mut Machine, Int(x): Int, first: i64, Int(y): Int, second: i64| {
        fd::impose(machine, Constraint::AnyPrecedence(vec![(0, first, 1), (1, second, 0)]), &[x, y])
    },
    "Native.orderTasks" => order_tasks,
};

/// For each resource, the names of its tasks.
type Resources = Vector<Vector<Feature>>;

/// For each resource, the fields that a record has for its tasks.
fn gather<T: Argument>(
    machine: &mut Machine,
    Vector(resources): &Resources,
    Record(record): Record,
) -> Outcome<Vec<Vec<T>>> {
    let mut field = |&task: &Feature| {
        let task = machine.feature_value(task);
        machine.dot(record, task).and_then(|field| T::take(machine, field))
    };
    resources.iter().map(|Vector(tasks)| tasks.iter().map(&mut field).collect()).collect()
}

fn serialized(
    machine: &mut Machine,
    resources: Resources,
    starts: Record,
    durations: Record,
    strength: Strength,
) -> Outcome<()> {
    let (starts, durations) =
        (gather::<Int>(machine, &resources, starts)?, gather::<Element>(machine, &resources, durations)?);
    starts.into_iter().zip(durations).try_for_each(|(starts, durations)| {
        impose(
            machine,
            Constraint::Serialized(durations.iter().map(|duration| duration.0).collect(), strength),
            &[],
            Vector(starts),
        )
    })
}

fn cumulative(
    machine: &mut Machine,
    resources: Resources,
    [starts, durations, usages]: [Record; 3],
    Vector(capacities): Vector<Element>,
    constraint: fn(Vec<Task>, i64) -> Constraint,
) -> Outcome<()> {
    check_lengths(machine, "Schedule.cumulative", &[resources.0.len(), capacities.len()])?;
    let starts = gather::<Int>(machine, &resources, starts)?;
    let (durations, usages) =
        (gather::<Element>(machine, &resources, durations)?, gather::<Element>(machine, &resources, usages)?);
    starts.into_iter().enumerate().try_for_each(|(resource, starts)| {
        let tasks = durations[resource]
            .iter()
            .zip(&usages[resource])
            .map(|(&Element(duration), &Element(usage))| Task { duration, usage });
        impose(machine, constraint(tasks.collect(), capacities[resource].0), &[], Vector(starts))
    })
}

/// `{Native.orderTasks Resources Starts Durations IsForProof ?Done}`
fn order_tasks(
    machine: &mut Machine,
    resources: Resources,
    starts: Record,
    durations: Record,
    is_for_proof: bool,
) -> Outcome<Value> {
    let (starts, durations) =
        (gather::<Int>(machine, &resources, starts)?, gather::<Element>(machine, &resources, durations)?);
    let mut vars = Vec::new();
    for (starts, durations) in starts.iter().zip(&durations) {
        machine.reserve_bytes(starts.len().pow(2).saturating_mul(256))?;
        vars.extend(starts.iter().map(|start| start.0));
        for (a, b) in (0..starts.len()).flat_map(|b| (0..b).map(move |a| (a, b))) {
            let order = machine.fresh();
            let pair = [starts[a].0, starts[b].0, output(machine, order, booleans())?];
            fd::impose(machine, Constraint::Apart(durations[a].0, durations[b].0), &pair)?;
            vars.push(pair[2]);
        }
    }
    let durations = durations.iter().map(|tasks| tasks.iter().map(|duration| duration.0).collect()).collect();
    let brancher = Ordering { durations, is_for_proof };
    fd::distribute(machine, Rc::new(brancher), &vars)
}
