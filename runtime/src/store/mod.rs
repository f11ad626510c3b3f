//! The situated store: Podelski and Smolka's situated simplification, for any number of constraint systems.
//!
//! What a variable's home tells is written in place. What a space below tells is an *entry*, indexed on the variable by
//! the space's position. Nothing is installed when a thread enters a space: it reads the store *from* its space.
//! On any path from the root, each aspect of a variable has at most one entry, unless lower ones narrow it further. A
//! space with no entries constrains nothing above it.

mod annex;
mod aspect;
mod below;
mod confine;
mod equal;
mod extent;
mod facts;
mod ledger;
mod plain;
mod position;
mod postpone;
mod records;
mod system;
mod tell;
mod wait;

#[cfg(feature = "native")]
pub(crate) use annex::{ANNEX, ONE};
pub(crate) use annex::{Annex, AnnexId, FREE, FUTURE, NEEDED, Watchers};
pub use aspect::{Aspect, Fact};
pub(crate) use confine::Confined;
pub use extent::{Constant, Extent, LabelSet, Labels, Numbers};
pub(crate) use ledger::{Entry, Ledger};
#[cfg(feature = "native")]
pub(crate) use plain::Miss;
pub use position::{ByPosition, Position};
pub use system::{ConstraintSystem, Seat, Solver, SystemId};
pub use tell::{Goal, Teller};
pub use wait::Wait;

use crate::heap::Table;
use crate::space::SpaceId;
use crate::value::{Kind, VAR, Value};
use crate::{Machine, Outcome, Stop};
use confine::ANY_RECORD;
use ledger::EntryId;

/// What the store keeps for all spaces. The rest is in the variables themselves, and in each space's [`Ledger`].
#[derive(Default)]
pub(crate) struct Store {
    annexes: Table<AnnexId, Annex>,
    agenda: tell::Agenda,
    systems: system::Systems,
    /// How many lists of arrivals have been started.
    monitors: u64,
}

impl Store {
    /// For the collector.
    pub fn table(&mut self) -> &mut Table<AnnexId, Annex> {
        &mut self.annexes
    }

    pub fn bytes(&self) -> usize {
        self.annexes.bytes()
    }
}

impl Machine {
    /// A new variable of the current space.
    #[inline]
    pub fn fresh(&mut self) -> Value {
        self.heap.pair(VAR, FREE, self.space.into())
    }

    /// A new read-only variable, for [`bind_future`](Machine::bind_future) to bind.
    #[inline(always)]
    pub fn future_in(&mut self, home: SpaceId) -> Value {
        self.heap.pair(VAR, Value(FREE.0 | FUTURE), home.into())
    }

    /// A new variable of a space.
    pub fn fresh_in(&mut self, home: SpaceId) -> Value {
        self.heap.pair(VAR, FREE, home.into())
    }

    /// What a value is, as far as the current space knows: never a bound variable.
    #[inline(always)]
    pub fn resolve(&self, value: Value) -> Value {
        let value = self.heap.follow(value);
        if value.is_var() && self.annex(value).is_some() { self.resolve_in(self.space, value) } else { value }
    }

    /// What a value is, as far as a space knows.
    pub fn resolve_in(&self, space: SpaceId, mut value: Value) -> Value {
        loop {
            value = self.heap.follow(value);
            if !value.is_var() || space == SpaceId::ROOT {
                return value;
            }
            match self.fact_in(space, value, Aspect::Value) {
                Some(binding) => value = binding,
                None => return value,
            }
        }
    }

    /// Resolves a value that is needed: waits if it is unbound, and raises if it is a failed value.
    #[inline(always)]
    pub fn determined(&mut self, value: Value) -> Outcome<Value> {
        if value.is_var() { self.determined_var(value) } else { self.unless_failed(value) }
    }

    fn determined_var(&mut self, value: Value) -> Outcome<Value> {
        let value = self.resolve(value);
        if value.is_var() {
            return Err(self.wait_for(value, Aspect::Value));
        }
        self.unless_failed(value)
    }

    /// Raises the exception of a failed value, and passes any other resolved value on.
    #[inline]
    pub fn unless_failed(&self, value: Value) -> Outcome<Value> {
        if self.heap.holds(value, Kind::Failed) { Err(Stop::Raise(self.slot(value, 0))) } else { Ok(value) }
    }

    /// Whether a resolved value is a future.
    pub fn is_future(&self, value: Value) -> bool {
        value.is_var() && self.heap[value.index()].0 & FUTURE != 0
    }

    /// The home of a variable or an entity.
    #[inline]
    pub fn home_of(&mut self, value: Value) -> SpaceId {
        self.spaces.find(SpaceId(self.heap[value.index() + 1].payload() as u32))
    }
}
