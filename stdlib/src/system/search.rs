//! The engine that `Search` is made of.

use super::space::Unary;
use crate::{Host, report};
use situ_lang::Severity;
use situ_runtime::search::{Engine, Found, Statistics};
use situ_runtime::{Builtin, Machine, Outcome, Reason, SpaceId, Value, builtins};
use situ_systems::domains::lacks_domain;

pub(super) const BUILTINS: &[Builtin] = builtins! {
    "Native.startSearch" => start,
    "Native.boundSearch" => |machine: &mut Machine, engine: Engine, Unary(bound): Unary| engine.bound(machine, bound),
    "Native.nextSolution" => next,
    "Native.searchStatistics" => |machine: &mut Machine, engine: Engine| {
        let counts = engine.statistics(machine);
        statistics(machine, counts)
    },
};

/// `{Native.startSearch Space Distance Depth ?Engine}`. A distance below 1 and a depth below 0 are no limit.
fn start(machine: &mut Machine, root: SpaceId, distance: i64, depth: i64) -> Value {
    let [distance, depth] = [distance - 1, depth].map(|limit| usize::try_from(limit).unwrap_or(usize::MAX));
    Engine::start(machine, root, distance.saturating_add(1), depth)
}

pub(super) fn statistics(machine: &mut Machine, Statistics { nodes, failures, solutions, depth }: Statistics) -> Value {
    let counts = [("nodes", nodes), ("failures", failures), ("solutions", solutions), ("depth", depth as u64)];
    let fields = counts.map(|(name, count)| (name, machine.big(count.into())));
    machine.labelled("statistics", &fields)
}

/// `{Native.nextSolution Engine Stop ?Found}`: a space, `nil`, `cut`, `stopped` or `paused`.
fn next(machine: &mut Machine, engine: Engine, stop: Value) -> Outcome<Value> {
    Ok(match engine.next(machine, stop)? {
        Found::Solution(space) => {
            warn_of_missing_domain(machine, space);
            space.into()
        }
        Found::Exhausted => Value::NIL,
        Found::Cut => machine.atom("cut"),
        Found::Stopped => machine.atom("stopped"),
        Found::Paused => machine.atom("paused"),
    })
}

/// Whether a machine has said that a script waits for a domain.
#[derive(Default)]
struct HasWarned(bool);

/// A script that waits for a domain has succeeded as far as search can tell, though the rest of it has never run.
pub(super) fn warn_of_missing_domain(machine: &mut Machine, solution: SpaceId) {
    for thread in machine.threads_in(solution).to_vec() {
        let is_undeclared = machine.within(solution, |machine| {
            machine.awaited_variables(thread).iter().any(|&var| lacks_domain(machine, var))
        });
        if is_undeclared
            && !machine.extension::<HasWarned>().0
            && machine.blocked(thread).is_some_and(|blocked| blocked.reason == Reason::System("domain"))
            && let Some(mut diagnostic) = report::blocked(machine, thread)
        {
            diagnostic.severity = Severity::Warning;
            diagnostic.notes.push("search takes its space for a solution all the same".into());
            machine.extension::<Host>().complain(format!("{diagnostic}\n\n").as_bytes());
            machine.extension::<HasWarned>().0 = true;
        }
    }
}
