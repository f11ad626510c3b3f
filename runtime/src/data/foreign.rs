//! Rust data as Oz values. It refers to nothing in the heap, so the collector and the cloner need not look inside.

use super::{Native, NativeId};
use crate::{Machine, Value};
use std::any::Any;
use std::rc::Rc;

/// Data that can be a value.
pub trait Content: Any {
    /// The name of its type, as Oz prints it.
    fn name(&self) -> &'static str;

    /// The memory that it takes.
    fn bytes(&self) -> usize;

    /// What `Show` prints.
    fn show(&self) -> String {
        format!("<{}>", self.name())
    }

    /// Whether other content is the same value.
    fn equals(&self, _: &dyn Any) -> bool {
        false
    }

    /// Its ranges, if it is a set of integers. No other content can be pickled.
    fn as_set(&self) -> Option<&[(i32, i32)]> {
        None
    }

    /// Whether its one owner [changes](Machine::change_foreign) it, so that a clone needs a value of its own.
    fn is_mutable(&self) -> bool {
        false
    }
}

/// Shared [`Content`].
#[derive(Clone)]
pub struct Foreign(pub(crate) Rc<dyn Content>);

impl Foreign {
    pub(super) fn name(&self) -> &'static str {
        self.0.name()
    }

    /// This owner's share of the memory.
    pub(super) fn bytes(&self) -> usize {
        self.0.bytes() / Rc::strong_count(&self.0)
    }
}

impl std::fmt::Debug for Foreign {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(self.name())
    }
}

impl PartialEq for Foreign {
    fn eq(&self, other: &Foreign) -> bool {
        Rc::ptr_eq(&self.0, &other.0) || self.0.equals(&*other.0)
    }
}

impl Eq for Foreign {}

impl Machine {
    /// Makes Rust data into a value.
    pub fn foreign(&mut self, content: Rc<impl Content>) -> Value {
        self.native(Native::Foreign(Foreign(content)))
    }

    /// The content of a value, if it is of this type.
    pub fn as_foreign<T: Content>(&self, value: Value) -> Option<Rc<T>> {
        let Native::Foreign(Foreign(content)) = self.as_native(value)? else { return None };
        (content.clone() as Rc<dyn Any>).downcast().ok()
    }

    /// Changes the content of a mutable value. Content that a clone shares is copied first.
    pub fn change_foreign<T: Content + Clone, R>(
        &mut self,
        value: Value,
        change: impl FnOnce(&mut Machine, &mut T) -> R,
    ) -> R {
        let mut content = self.as_foreign::<T>(value).expect("its owner knows its type");
        let (id, before) = (NativeId(value.payload() as u32), content.bytes());
        self.natives[id] = Native::default();
        let is_shared = Rc::strong_count(&content) > 1;
        let result = change(self, Rc::make_mut(&mut content));
        self.count_bytes(content.bytes().saturating_sub(if is_shared { 0 } else { before }));
        self.natives[id] = Native::Foreign(Foreign(content));
        result
    }
}
