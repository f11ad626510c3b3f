//! The engine that `Search` is made of.

use super::space::Unary;
use crate::host::{Host, report};
use situ_lang::Severity;
use situ_runtime::search::{Engine, Found, Statistics};
use situ_runtime::{Builtin, Machine, Outcome, SpaceId, Value, builtins};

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
            warn_if_stuck(machine, space);
            space.into()
        }
        Found::Exhausted => Value::NIL,
        Found::Cut => machine.atom("cut"),
        Found::Stopped => machine.atom("stopped"),
        Found::Paused => machine.atom("paused"),
    })
}

/// How many solutions with waiting threads are looked into, and whether one has been warned of.
#[derive(Default)]
struct Inquiry(usize, bool);

const MAX_INQUIRIES: usize = 16;

/// A script that waits has succeeded as far as search can tell, though the rest of it has never run.
pub(super) fn warn_if_stuck(machine: &mut Machine, solution: SpaceId) {
    let threads = machine.threads_in(solution).to_vec();
    if threads.is_empty() || matches!(machine.extension(), Inquiry(MAX_INQUIRIES.., _) | Inquiry(_, true)) {
        return;
    }
    machine.extension::<Inquiry>().0 += 1;
    let warning = machine.within(solution, |machine| {
        let thread = threads.into_iter().find(|&thread| report::is_stuck(machine, thread))?;
        report::blocked(machine, thread)
    });
    if let Some(mut diagnostic) = warning {
        diagnostic.severity = Severity::Warning;
        diagnostic.notes.push("search takes its space for a solution all the same".into());
        machine.extension::<Host>().say(&diagnostic);
        machine.extension::<Inquiry>().1 = true;
    }
}
