//! Equivalence classes, by union-find over a hash map.

use rustc_hash::FxHashMap;
use std::hash::Hash;

#[derive(Default)]
pub(crate) struct Classes<T>(FxHashMap<T, T>);

impl<T: Copy + Eq + Hash> Classes<T> {
    /// Joins two classes. Tells whether they were apart.
    pub fn union(&mut self, left: T, right: T) -> bool {
        let (left, right) = (self.find(left), self.find(right));
        left != right && self.0.insert(left, right).is_none()
    }

    fn find(&mut self, mut member: T) -> T {
        while let Some(&parent) = self.0.get(&member) {
            let Some(&grandparent) = self.0.get(&parent) else { return parent };
            self.0.insert(member, grandparent);
            member = grandparent;
        }
        member
    }
}
