//! Notes on variables, which do not keep them alive.

use super::mark::Relocation;
use crate::value::{VAR, Value};
use std::collections::BTreeMap;

/// A note goes when its variable is collected. They are in heap order, so a minor collection visits only the young ones.
pub(crate) struct WeakMap<T>(BTreeMap<usize, T>);

impl<T> WeakMap<T> {
    pub fn new() -> WeakMap<T> {
        WeakMap(BTreeMap::new())
    }

    pub fn get(&self, var: Value) -> Option<&T> {
        self.0.get(&var.index())
    }

    pub fn get_or_insert_with(&mut self, var: Value, note: impl FnOnce() -> T) -> &mut T {
        self.0.entry(var.index()).or_insert_with(note)
    }

    /// The last variable with a note.
    pub fn find(&self, wanted: &T) -> Option<Value>
    where
        T: PartialEq,
    {
        self.0.iter().rfind(|(_, note)| *note == wanted).map(|(&index, _)| Value::pointer(VAR, index))
    }

    pub fn relocate(&mut self, relocation: &Relocation) {
        let young = self.0.split_off(&relocation.from);
        self.0.extend(young.into_iter().filter_map(|(index, note)| Some((relocation.survivor(index)?, note))));
    }
}
