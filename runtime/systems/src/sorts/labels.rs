//! The labels of a sort, as a bit set. A greatest lower bound is then an intersection, lattice or not.

use super::hierarchy::Universe;
use fixedbitset::FixedBitSet;
use situ_runtime::system::{Constant, Extent, LabelSet};
use std::any::Any;
use std::rc::Rc;

/// Some labels of a universe.
pub(super) struct SortLabels {
    pub universe: Rc<Universe>,
    pub members: FixedBitSet,
}

impl SortLabels {
    fn names(&self) -> impl Iterator<Item = &str> {
        self.members.ones().map(|number| self.universe.label(number))
    }

    /// Those that have none of the others above them.
    pub fn greatest(&self) -> impl Iterator<Item = &str> {
        let is_greatest = |&number: &usize| !self.universe.parents[number].iter().any(|&parent| self.members[parent]);
        self.members.ones().filter(is_greatest).map(|number| self.universe.label(number))
    }
}

impl LabelSet for SortLabels {
    fn contains(&self, label: &str) -> bool {
        self.universe.numbers.get(label).is_some_and(|&number| self.members.contains(number))
    }

    fn only(&self) -> Option<&str> {
        let mut names = self.names();
        names.next().filter(|_| names.next().is_none())
    }

    fn meet(self: Rc<Self>, other: &Rc<dyn LabelSet>) -> Option<Rc<dyn LabelSet>> {
        let kin = (&**other as &dyn Any).downcast_ref::<SortLabels>();
        let mut members;
        if let Some(kin) = kin.filter(|kin| Rc::ptr_eq(&self.universe, &kin.universe)) {
            if self.members.is_subset(&kin.members) {
                return Some(self);
            } else if kin.members.is_subset(&self.members) {
                return Some(other.clone());
            }
            members = self.members.clone();
            members.intersect_with(&kin.members);
        } else {
            members = self.members.clone();
            let lost = self.members.ones().filter(|&number| !other.contains(self.universe.label(number)));
            lost.for_each(|number| members.remove(number));
            if members == self.members {
                return Some(self);
            }
        }
        (!members.is_clear()).then(|| Rc::new(SortLabels { universe: self.universe.clone(), members }) as _)
    }

    fn summarise(&self, extent: &Extent) -> Vec<Constant> {
        self.universe.greatest(extent)
    }

    fn bytes(&self) -> usize {
        self.members.len() / 8
    }
}
