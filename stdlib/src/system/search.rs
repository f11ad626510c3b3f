//! The engine that `Search` is made of.

use super::space::Unary;
use situ_runtime::search::{Engine, Found};
use situ_runtime::{Builtin, Machine, Outcome, SpaceId, Value, builtins};

pub(super) const BUILTINS: &[Builtin] = builtins! {
    "Native.startSearch" => |machine: &mut Machine, root: SpaceId, distance: i64, depth: i64| Engine::start(machine, root, distance, depth),
    "Native.boundSearch" => |machine: &mut Machine, engine: Engine, Unary(bound): Unary| engine.bound(machine, bound),
    "Native.nextSolution" => next,
};

/// `{Native.nextSolution Engine Stop ?Found}`: a space, `nil`, `cut` or `stopped`.
fn next(machine: &mut Machine, engine: Engine, stop: Value) -> Outcome<Value> {
    Ok(match engine.next(machine, stop)? {
        Found::Solution(space) => space.into(),
        Found::Exhausted => Value::NIL,
        Found::Cut => machine.atom("cut"),
        Found::Stopped => machine.atom("stopped"),
    })
}
