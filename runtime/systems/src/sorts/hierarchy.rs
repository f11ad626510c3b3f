//! Sort hierarchies: what is below what, and the extent that each sort stands for.

use super::labels::SortLabels;
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use situ_runtime::Content;
use situ_runtime::system::{Constant, Extent, LabelSet, Labels, Numbers};
use std::any::Any;
use std::cell::OnceCell;
use std::rc::Rc;
use tiny_sort::stable::sort;

/// The sort that constrains nothing.
pub const TOP: &str = "top";
/// The sorts that all integers and all floats are below. They are the first two of every hierarchy.
const TYPES: [&str; 2] = ["int", "float"];
/// The most numbers that are listed as sorts. More are known by their type.
const MAX_LISTED: usize = 1 << 16;

/// The labels of a hierarchy, numbered, and what is directly above each label and each number that it names.
#[derive(Default)]
pub(super) struct Universe {
    labels: Vec<Rc<str>>,
    pub numbers: FxHashMap<Rc<str>, usize>,
    pub parents: Vec<Vec<usize>>,
    /// For each label, the numbers directly below it.
    constants: Vec<Vec<Constant>>,
    constant_parents: FxHashMap<Constant, Vec<usize>>,
}

impl Universe {
    pub fn label(&self, number: usize) -> &str {
        &self.labels[number]
    }

    fn add(&mut self, label: &str) -> usize {
        self.numbers.get(label).copied().unwrap_or_else(|| {
            self.labels.push(label.into());
            self.parents.push(Vec::new());
            self.constants.push(Vec::new());
            self.numbers.insert(self.labels[self.labels.len() - 1].clone(), self.labels.len() - 1);
            self.labels.len() - 1
        })
    }

    fn place(&mut self, member: &Constant, parent: Option<usize>) {
        if let Constant::Name(label) = member {
            let number = self.add(label);
            self.parents[number].extend(parent);
        } else if let Some(parent) = parent {
            self.constants[parent].push(member.clone());
            self.constant_parents.entry(member.clone()).or_default().push(parent);
        }
    }

    /// A cycle, given for each sort how many of its children are on or above one.
    fn cycle(&self, unfinished: &[usize]) -> Vec<Constant> {
        let mut child = FxHashMap::default();
        for (sort, parents) in self.parents.iter().enumerate().filter(|&(sort, _)| unfinished[sort] > 0) {
            child.extend(parents.iter().map(|&parent| (parent, sort)));
        }
        let down = |&sort: &usize| child.get(&sort).copied();
        let first = std::iter::successors(unfinished.iter().position(|&count| count > 0), down).nth(child.len());
        let rest = std::iter::successors(first.as_ref().and_then(down), down).take_while(|&sort| Some(sort) != first);
        first.into_iter().chain(rest).chain(first).map(|sort| name(self.label(sort))).collect()
    }

    /// The members of an extent that have none above them here: integers, then floats, then labels, each in order.
    pub fn greatest(&self, extent: &Extent) -> Vec<Constant> {
        let set = if let Labels::Among(set) = &extent.labels { Some(&**set) } else { None };
        let has_any = |sorts: &[usize]| set.is_some_and(|set| sorts.iter().any(|&sort| set.contains(self.label(sort))));
        let mut numbers: Vec<Constant> = extent.numbers().take(MAX_LISTED + 1).collect();
        let is_whole = [extent.integers == Numbers::All || numbers.len() > MAX_LISTED, extent.floats == Numbers::All];
        numbers.retain(|number| {
            let kind = usize::from(matches!(number, Constant::Float(_)));
            !(is_whole[kind] || has_any(&[kind]) || self.constant_parents.get(number).is_some_and(|it| has_any(it)))
        });
        let own = set.and_then(|set| (set as &dyn Any).downcast_ref::<SortLabels>());
        let mut labels: Vec<&str> = own.into_iter().flat_map(SortLabels::greatest).collect();
        labels.extend(TYPES.into_iter().zip(is_whole).filter_map(|(name, is_whole)| is_whole.then_some(name)));
        labels.retain(|&label| !self.numbers.get(label).is_some_and(|&number| has_any(&self.parents[number])));
        sort(&mut labels);
        labels.dedup();
        numbers.into_iter().chain(labels.into_iter().map(name)).collect()
    }
}

fn name(label: &str) -> Constant {
    Constant::Name(label.into())
}

/// A declared hierarchy.
pub struct Signature {
    universe: Rc<Universe>,
    /// For each label, those at and below it, and its extent once that has been wanted.
    sorts: Vec<(Rc<SortLabels>, OnceCell<Rc<Extent>>)>,
}

impl Content for Signature {
    fn name(&self) -> &'static str {
        "Signature"
    }

    fn bytes(&self) -> usize {
        Signature::bytes_for(self.sorts.len()) + 200 * self.universe.constant_parents.len()
    }
}

impl Signature {
    /// The memory that a hierarchy of so many labels takes.
    pub fn bytes_for(labels: usize) -> usize {
        labels.saturating_mul(labels / 8 + 200)
    }

    /// Makes a hierarchy from each sort with what is directly below it. The error is a cycle, from the top down.
    pub fn new(declaration: &[(Rc<str>, Vec<Constant>)]) -> Result<Signature, Vec<Constant>> {
        let (mut universe, top) = (Universe::default(), name(TOP));
        TYPES.into_iter().for_each(|label| _ = universe.add(label));
        for (sort, below) in declaration {
            if below.contains(&top) {
                return Err(vec![top.clone(), name(sort), top]);
            }
            let parent = (&**sort != TOP).then(|| universe.add(sort));
            below.iter().for_each(|member| universe.place(member, parent));
        }

        // From the leaves up, each sort is added to its parents once all its children have been added to it.
        let count = universe.labels.len();
        let (mut sets, mut unfinished) = (vec![FixedBitSet::with_capacity(count); count], vec![0; count]);
        universe.parents.iter().flatten().for_each(|&parent| unfinished[parent] += 1);
        let mut ready: Vec<usize> = (0..count).filter(|&sort| unfinished[sort] == 0).collect();
        while let Some(sort) = ready.pop() {
            let mut set = std::mem::take(&mut sets[sort]);
            set.insert(sort);
            for &parent in &universe.parents[sort] {
                sets[parent].union_with(&set);
                unfinished[parent] -= 1;
                ready.extend((unfinished[parent] == 0).then_some(parent));
            }
            sets[sort] = set;
        }
        if unfinished.iter().any(|&count| count > 0) {
            return Err(universe.cycle(&unfinished));
        }
        let universe = Rc::new(universe);
        let sort = |members| (Rc::new(SortLabels { universe: universe.clone(), members }), OnceCell::new());
        Ok(Signature { sorts: sets.into_iter().map(sort).collect(), universe })
    }

    /// The extent of a declared label, or of any number.
    pub fn sort(&self, member: &Constant) -> Option<Rc<Extent>> {
        let Constant::Name(label) = member else { return Some(Rc::new(Extent::of_numbers([member]))) };
        let (labels, extent) = &self.sorts[*self.universe.numbers.get(&**label)?];
        let make = || {
            let named = Extent::of_numbers(labels.members.ones().flat_map(|label| &self.universe.constants[label]));
            Rc::new(Extent {
                integers: if labels.members[0] { Numbers::All } else { named.integers },
                floats: if labels.members[1] { Numbers::All } else { named.floats },
                labels: Labels::Among(labels.clone() as Rc<dyn LabelSet>),
                kind: None,
            })
        };
        Some(extent.get_or_init(make).clone())
    }

    /// The greatest members of an extent, by this hierarchy's order as far as it names them.
    pub fn greatest(&self, extent: &Extent) -> Vec<Constant> {
        self.universe.greatest(extent)
    }
}
