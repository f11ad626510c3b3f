//! Depth-first search over spaces, with recomputation, branch and bound, and a limit on depth.
//!
//! An engine knows only what `Space` offers. Its state is in the heap, so it is collected and cloned like any other
//! data, and a step that must wait for a space takes up where it left off.

use crate::value::Kind;
use crate::{Machine, Outcome, SpaceId, Status, Value};

/// The slots of an engine.
#[derive(Clone, Copy)]
enum Slot {
    /// The space that is being explored, or `unit` when the next must come from the stack.
    Node,
    /// A stable ancestor of the node, or `unit` if there is none to recompute it from.
    Anchor,
    /// The alternatives that lead from the anchor to the node, last first.
    Path,
    /// The length of that path.
    Distance,
    Depth,
    /// The innermost [`Open`] node, or `nil`.
    Stack,
    /// A procedure that holds a root variable to being better than the best solution so far, or `unit`.
    Bound,
    /// The longest path to recompute. Less than 1 is no limit.
    MaxDistance,
    /// The deepest choice to explore. Less than 0 is no limit.
    MaxDepth,
    /// Whether that limit has hidden anything.
    IsCut,
}

/// A node with the alternatives `next..=last` left: its anchor, path, distance and depth, the node outside it, the bound
/// that it was held to, `next` and `last`.
type Open = [Value; 8];

/// Why an engine has stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Found {
    /// It has found a solution, and can go on.
    Solution(SpaceId),
    /// There are no more.
    Exhausted,
    /// There are no more above the limit on depth.
    Cut,
    /// It was asked to, and can go on.
    Stopped,
}

/// A search in progress.
#[derive(Clone, Copy)]
pub struct Engine(Value);

impl crate::Argument for Engine {
    fn take(machine: &mut Machine, value: Value) -> Outcome<Engine> {
        let value = machine.determined(value)?;
        if !machine.is_entity(value, Kind::Search) {
            return Err(machine.expected("Search engine", value));
        }
        machine.check_local(value, "search").map(|()| Engine(value))
    }
}

fn number(value: Value) -> i64 {
    value.as_small().unwrap_or(0)
}

impl Engine {
    /// Makes an engine that will explore a space.
    pub fn start(machine: &mut Machine, root: SpaceId, max_distance: i64, max_depth: i64) -> Value {
        let (none, zero) = (Value::UNIT, Value::small(0));
        let limits = [max_distance, max_depth].map(Value::small);
        machine.entity(
            Kind::Search,
            &[root.into(), none, Value::NIL, zero, zero, Value::NIL, none, limits[0], limits[1], Value::FALSE],
        )
    }

    #[inline]
    fn get(self, machine: &Machine, slot: Slot) -> Value {
        machine.heap[self.0.index() + 2 + slot as usize]
    }

    #[inline]
    fn set(self, machine: &mut Machine, slot: Slot, value: Value) {
        if self.get(machine, slot) != value {
            machine.heap.set(self.0.index() + 2 + slot as usize, value);
        }
    }

    /// Has a procedure injected into every node that is taken up from now on.
    pub fn bound(self, machine: &mut Machine, procedure: Value) {
        self.set(machine, Slot::Bound, procedure);
    }

    /// Searches on, unless `stop` is determined.
    pub fn next(self, machine: &mut Machine, stop: Value) -> Outcome<Found> {
        while machine.resolve(stop).is_var() {
            let Some(node) = self.get(machine, Slot::Node).as_space() else {
                if self.get(machine, Slot::Stack) == Value::NIL {
                    return Ok(if self.get(machine, Slot::IsCut) == Value::TRUE {
                        Found::Cut
                    } else {
                        Found::Exhausted
                    });
                }
                self.backtrack(machine)?;
                continue;
            };
            let status = match machine.status(node) {
                Some(status) => status,
                None if machine.lend_turn() => continue,
                None => machine.await_status(node)?,
            };
            match status {
                Status::Alternatives(_) if self.get(machine, Slot::Depth) == self.get(machine, Slot::MaxDepth) => {
                    self.set(machine, Slot::IsCut, Value::TRUE);
                    self.set(machine, Slot::Node, Value::UNIT);
                }
                Status::Alternatives(count) => self.branch(machine, node, count)?,
                Status::Failed | Status::Merged => {
                    // Nothing but the engine has ever named a node that is not its first.
                    if status == Status::Failed && number(self.get(machine, Slot::Depth)) > 0 {
                        machine.discard_space(node);
                    }
                    self.set(machine, Slot::Node, Value::UNIT);
                }
                Status::Entailed | Status::Stuck => {
                    self.set(machine, Slot::Node, Value::UNIT);
                    return Ok(Found::Solution(node));
                }
            }
        }
        Ok(Found::Stopped)
    }

    /// Takes the first alternative of a node, and leaves the others on the stack.
    fn branch(self, machine: &mut Machine, node: SpaceId, count: u32) -> Outcome<()> {
        let [mut anchor, mut path, mut distance, depth, outer, bound, max_distance] =
            [Slot::Anchor, Slot::Path, Slot::Distance, Slot::Depth, Slot::Stack, Slot::Bound, Slot::MaxDistance]
                .map(|slot| self.get(machine, slot));
        if anchor == Value::UNIT || (1..=number(distance)).contains(&number(max_distance)) {
            (anchor, path, distance) = (machine.clone_space(node)?.into(), Value::NIL, Value::small(0));
        }
        let open: Open = [anchor, path, distance, depth, outer, bound, Value::small(2), Value::small(count.into())];
        let stack = machine.heap.object(Value::header(Kind::Slots, open.len(), 0), open);
        self.set(machine, Slot::Stack, stack);
        self.descend(machine, node, anchor, open, 1)
    }

    /// Commits a space that is at an open node to one of its alternatives.
    fn descend(
        self,
        machine: &mut Machine,
        node: SpaceId,
        anchor: Value,
        [_, path, distance, depth, ..]: Open,
        alternative: i64,
    ) -> Outcome<()> {
        self.set(machine, Slot::Node, node.into());
        self.set(machine, Slot::Depth, Value::small(number(depth) + 1));
        if self.get(machine, Slot::MaxDistance) == Value::small(1) {
            return machine.commit(node, alternative, alternative);
        }
        let path = machine.cons(Value::small(alternative), path);
        self.set(machine, Slot::Anchor, anchor);
        self.set(machine, Slot::Path, path);
        self.set(machine, Slot::Distance, Value::small(number(distance) + 1));
        machine.commit(node, alternative, alternative)
    }

    /// Takes up the next alternative of the innermost open node, or one step of recomputing that node.
    fn backtrack(self, machine: &mut Machine) -> Outcome<()> {
        let first = self.get(machine, Slot::Stack).index() + 1;
        let open: Open = std::array::from_fn(|slot| machine.heap[first + slot]);
        let [anchor, path, _, _, outer, bound, next, last] = open;
        let Some(source) = anchor.as_space() else { return Err(machine.expected("Space", anchor)) };
        if path != Value::NIL {
            return self.recompute(machine, first, source, path);
        }
        if machine.await_status(source)? == Status::Failed {
            self.set(machine, Slot::Stack, outer);
            return Ok(());
        }
        let node = if next == last { source } else { machine.clone_space(source)? };
        if next == last {
            self.set(machine, Slot::Stack, outer);
        } else {
            machine.heap.set(first + 6, Value::small(number(next) + 1));
        }
        let is_behind = bound != self.get(machine, Slot::Bound);
        self.descend(machine, node, if next == last || is_behind { Value::UNIT } else { anchor }, open, number(next))?;
        if is_behind { machine.inject(node, self.get(machine, Slot::Bound)) } else { Ok(()) }
    }

    /// Gives the open node at a heap index an anchor of its own, one commit nearer to it.
    ///
    /// A path that starts with `unit` is being replayed: its anchor is the node's own, and the rest is first first.
    fn recompute(self, machine: &mut Machine, open: usize, anchor: SpaceId, path: Value) -> Outcome<()> {
        let rest = match *machine.fields(path) {
            [Value::UNIT, pending] => {
                let &[alternative, rest] = machine.fields(pending) else { return Err(machine.expected("Path", path)) };
                machine.commit(anchor, number(alternative), number(alternative))?;
                rest
            }
            _ => {
                let own = machine.clone_space(anchor)?;
                machine.heap.set(open, own.into());
                machine.heap.set(open + 2, Value::small(0));
                let alternatives = machine.items(path)?;
                machine.list(alternatives.into_iter().rev())
            }
        };
        let path = if rest == Value::NIL { rest } else { machine.cons(Value::UNIT, rest) };
        machine.heap.set(open + 1, path);
        Ok(())
    }
}
