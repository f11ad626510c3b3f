//! Entities: values with an identity and a home. Each is a header, its home, and slots whose use depends on its kind.

use crate::value::{Kind, OBJECT};
use crate::{Machine, Outcome, SpaceId, Value};

/// The slots of an object. Its methods, attributes and features are records.
#[allow(missing_docs)]
#[derive(Clone, Copy)]
pub enum ObjectSlot {
    Methods,
    /// The features.
    Features,
    /// The only record that is ever changed. It never leaves its object.
    Attributes,
    Class,
    /// A lock, or `unit`.
    Lock,
}

/// The slots of a class. The first three correspond to an object's; a field without a default is [`Value::ABSENT`].
#[allow(missing_docs)]
#[derive(Clone, Copy)]
pub enum ClassSlot {
    Methods,
    Features,
    Attributes,
    /// An atom.
    Name,
    /// A record with the features `final`, `locking` and `sited`, as far as it has these properties.
    Properties,
    /// For each of the first three slots, a record that gives the lineage of the class that defined each member.
    Origins,
    /// A list: its own token, a name, and then those of all its ancestors.
    Lineage,
}

impl Machine {
    /// Makes an entity of the current space.
    ///
    /// # Panics
    /// If the kind is not that of an entity, is that of a closure, or needs more slots.
    #[inline]
    pub fn entity(&mut self, kind: Kind, slots: &[Value]) -> Value {
        self.entity_in(self.space, kind, slots)
    }

    #[inline]
    pub(crate) fn entity_in(&mut self, home: SpaceId, kind: Kind, slots: &[Value]) -> Value {
        let needed = match kind {
            Kind::Object => ObjectSlot::Lock as usize + 1,
            Kind::Class => ClassSlot::Lineage as usize + 1,
            _ => 1,
        };
        assert!(kind > Kind::Closure && slots.len() >= needed);
        self.heap
            .object(Value::header(kind, 1 + slots.len(), 0), [home.into()].into_iter().chain(slots.iter().copied()))
    }

    /// The kind of a value that is an object in the heap, other than a record.
    #[inline]
    pub fn object_kind(&self, value: Value) -> Option<Kind> {
        if value.tag() == OBJECT { self.heap[value.index()].kind() } else { None }
    }

    /// Whether a value is an entity of a kind.
    #[inline]
    pub fn is_entity(&self, value: Value, kind: Kind) -> bool {
        self.heap.holds(value, kind)
    }

    /// The slots of an entity, or what a closure has captured.
    #[inline]
    pub fn slots(&self, entity: Value) -> &[Value] {
        self.heap.span(entity.index() + 2, self.heap[entity.index()].size() - 1)
    }

    /// One slot of an entity.
    #[inline]
    pub fn slot(&self, entity: Value, index: usize) -> Value {
        self.slots(entity)[index]
    }

    /// Overwrites a slot of an entity, after [`check_local`](Machine::check_local).
    #[inline]
    pub fn set_slot(&mut self, entity: Value, index: usize, value: Value) {
        assert!(index < self.slots(entity).len());
        self.heap.set(entity.index() + 2 + index, value);
    }

    /// Checks that the current space may change an entity, which `what` describes.
    #[inline]
    pub fn check_local(&mut self, entity: Value, what: &str) -> Outcome<()> {
        if self.heap[entity.index() + 1] == self.space.into() { Ok(()) } else { self.check_merged(entity, what) }
    }

    fn check_merged(&mut self, entity: Value, what: &str) -> Outcome<()> {
        if self.home_of(entity) != self.space {
            return Err(self.global_state(what));
        }
        self.heap.set(entity.index() + 1, self.space.into());
        Ok(())
    }

    /// Makes a port and its stream.
    pub fn new_port(&mut self) -> (Value, Value) {
        let stream = self.future_in(self.space);
        (self.entity(Kind::Port, &[stream]), stream)
    }

    /// Appends to a port's stream, in the port's home. The message must mean the same there.
    #[inline]
    pub fn send(&mut self, port: Value, message: Value) {
        let home = self.home_of(port);
        let (end, rest) = (self.slot(port, 0), self.future_in(home));
        let cell = self.cons(message, rest);
        self.set_slot(port, 0, rest);
        self.bind_future(end, cell);
    }

    /// Makes a failed value.
    pub fn failed(&mut self, exception: Value) -> Value {
        self.entity(Kind::Failed, &[exception])
    }
}
