//! Sort hierarchies. A sort is a bit set of its members, so a greatest lower bound is an intersection, lattice or not.

use crate::Content;
use dashu_int::IBig;
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Something that a sort may contain.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Member {
    /// An integer.
    Int(IBig),
    /// A float, by its bits.
    Float(u64),
    /// A sort, and the label of that name.
    Label(Rc<str>),
    /// All the integers that a hierarchy does not name.
    OtherInts,
    /// All the floats that a hierarchy does not name.
    OtherFloats,
}

impl Member {
    /// The member that a float is. The two zeros are equal, so they are one.
    pub fn float(float: f64) -> Member {
        Member::Float((float + 0.0).to_bits())
    }

    /// The member that stands for this one in a hierarchy that does not name it.
    fn others(&self) -> Option<Member> {
        match self {
            Member::Int(_) | Member::OtherInts => Some(Member::OtherInts),
            Member::Float(_) | Member::OtherFloats => Some(Member::OtherFloats),
            Member::Label(_) => None,
        }
    }

    /// Integers, then floats, then labels, each in their own order.
    fn order(&self, other: &Member) -> std::cmp::Ordering {
        let rank = |member: &Member| u8::from(!matches!(member, Member::Int(_))) + u8::from(member.others().is_none());
        match (self, other) {
            (Member::Int(left), Member::Int(right)) => left.cmp(right),
            (Member::Float(left), Member::Float(right)) => f64::from_bits(*left).total_cmp(&f64::from_bits(*right)),
            (Member::Label(left), Member::Label(right)) => left.cmp(right),
            _ => rank(self).cmp(&rank(other)),
        }
    }
}

/// The members that some sorts are made of, numbered, with the sorts directly above each.
#[derive(Default)]
struct Universe {
    members: Vec<Member>,
    numbers: FxHashMap<Member, usize>,
    parents: Vec<Vec<usize>>,
    labels: FixedBitSet,
}

impl Universe {
    fn add(&mut self, member: Member) -> usize {
        *self.numbers.entry(member).or_insert_with_key(|member| {
            if member.others().is_none() {
                self.labels.grow_and_insert(self.members.len());
            }
            self.members.push(member.clone());
            self.parents.push(Vec::new());
            self.members.len() - 1
        })
    }

    fn place(&mut self, member: Member, parent: &str) {
        let (member, parent) = (self.add(member), self.add(Member::Label(parent.into())));
        self.parents[member].push(parent);
    }

    /// A cycle, given for each sort how many of its children are on or above one.
    fn cycle(&self, unfinished: &[usize]) -> Vec<Member> {
        let mut child = FxHashMap::default();
        for (sort, parents) in self.parents.iter().enumerate().filter(|&(sort, _)| unfinished[sort] > 0) {
            child.extend(parents.iter().map(|&parent| (parent, sort)));
        }
        let down = |&sort: &usize| child.get(&sort).copied();
        let first = std::iter::successors(unfinished.iter().position(|&count| count > 0), down).nth(child.len());
        let rest = std::iter::successors(first.as_ref().and_then(down), down).take_while(|&sort| Some(sort) != first);
        first.into_iter().chain(rest).chain(first).map(|sort| self.members[sort].clone()).collect()
    }
}

/// A set of labels and numbers. With each label, it has all the labels below.
pub struct Sort {
    universe: Rc<Universe>,
    members: FixedBitSet,
}

impl Content for Sort {
    fn name(&self) -> &'static str {
        "Sort"
    }

    fn bytes(&self) -> usize {
        self.members.len() / 8
    }
}

impl Sort {
    /// The sort of just these members.
    fn of(members: impl IntoIterator<Item = Member>) -> Rc<Sort> {
        let mut universe = Universe::default();
        let members = members.into_iter().map(|member| universe.add(member)).collect();
        Rc::new(Sort { universe: Rc::new(universe), members })
    }

    fn iter(&self) -> impl Iterator<Item = &Member> {
        self.members.ones().map(|number| &self.universe.members[number])
    }

    /// Whether it has a member.
    pub fn contains(&self, member: &Member) -> bool {
        let numbers = &self.universe.numbers;
        numbers
            .get(member)
            .or_else(|| numbers.get(&member.others()?))
            .is_some_and(|&number| self.members.contains(number))
    }

    pub(super) fn is_empty(&self) -> bool {
        self.members.is_clear()
    }

    pub(super) fn has_numbers(&self) -> bool {
        !self.members.is_subset(&self.universe.labels)
    }

    pub(super) fn only_member(&self) -> Option<&Member> {
        let mut members = self.iter();
        members.next().filter(|_| members.next().is_none())
    }

    fn restricted(self: &Rc<Sort>, allowed: &FixedBitSet) -> Rc<Sort> {
        if self.members.is_subset(allowed) {
            return self.clone();
        }
        let mut members = self.members.clone();
        members.intersect_with(allowed);
        Rc::new(Sort { universe: self.universe.clone(), members })
    }

    pub(super) fn without_numbers(self: &Rc<Sort>) -> Rc<Sort> {
        self.restricted(&self.universe.labels)
    }

    /// The intersection. It is this very sort if that loses nothing.
    pub fn meet(self: &Rc<Sort>, other: &Rc<Sort>) -> Rc<Sort> {
        if Rc::ptr_eq(&self.universe, &other.universe) {
            let is_below = other.members.is_subset(&self.members) && other.members != self.members;
            return if is_below { other.clone() } else { self.restricted(&other.members) };
        }
        if self.iter().all(|member| other.contains(member)) {
            return self.clone();
        }
        Sort::of(
            self.iter().chain(other.iter()).filter(|member| self.contains(member) && other.contains(member)).cloned(),
        )
    }

    /// The members that have none above them, in order.
    pub fn greatest(&self) -> Vec<Member> {
        let is_greatest = |&number: &usize| !self.universe.parents[number].iter().any(|&parent| self.members[parent]);
        let mut members: Vec<Member> =
            self.members.ones().filter(is_greatest).map(|number| self.universe.members[number].clone()).collect();
        members.sort_by(Member::order);
        members
    }
}

/// A declared hierarchy.
pub struct Signature {
    universe: Rc<Universe>,
    sorts: Vec<Rc<Sort>>,
}

impl Content for Signature {
    fn name(&self) -> &'static str {
        "Signature"
    }

    fn bytes(&self) -> usize {
        Signature::bytes_for(self.sorts.len())
    }
}

/// The sort that constrains nothing.
pub const TOP: &str = "top";

impl Signature {
    /// The memory that a hierarchy of so many members takes.
    pub fn bytes_for(members: usize) -> usize {
        members.saturating_mul(members / 8 + 200)
    }

    /// Makes a hierarchy from each sort with what is directly below it. The error is a cycle, from the top down.
    pub fn new(declaration: &[(Rc<str>, Vec<Member>)]) -> Result<Signature, Vec<Member>> {
        let (mut universe, top) = (Universe::default(), Member::Label(TOP.into()));
        for (sort, below) in declaration {
            if below.contains(&top) {
                return Err(vec![top.clone(), Member::Label(sort.clone()), top]);
            }
            if &**sort == TOP {
                below.iter().for_each(|member| _ = universe.add(member.clone()));
            } else {
                universe.add(Member::Label(sort.clone()));
                below.iter().for_each(|member| universe.place(member.clone(), sort));
            }
        }
        for member in universe.members.clone().into_iter().chain([Member::OtherInts, Member::OtherFloats]) {
            if let Some(others) = member.others() {
                universe.place(member, if others == Member::OtherInts { "int" } else { "float" });
            }
        }

        // From the leaves up, each sort is added to its parents once all its children have been added to it.
        let count = universe.members.len();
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
        let sorts = sets.into_iter().map(|members| Rc::new(Sort { universe: universe.clone(), members })).collect();
        Ok(Signature { universe, sorts })
    }

    /// The sort of a declared label, or of any number.
    pub fn sort(&self, member: &Member) -> Option<Rc<Sort>> {
        let declared = self.universe.numbers.get(member).map(|&number| self.sorts[number].clone());
        declared.or_else(|| member.others().map(|_| Sort::of([member.clone()])))
    }

    /// The greatest members of a sort, by this hierarchy's order as far as it names them.
    pub fn greatest(&self, sort: &Sort) -> Vec<Member> {
        let Universe { members, numbers, parents, .. } = &*self.universe;
        let has_parent = |&number: &usize| parents[number].iter().any(|&parent| sort.contains(&members[parent]));
        let mut greatest = sort.greatest();
        greatest.retain(|member| !numbers.get(member).is_some_and(has_parent));
        greatest
    }
}
