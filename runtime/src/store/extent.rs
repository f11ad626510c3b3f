//! Extents: the one language in which all constraint systems say what a variable may still be.

use super::SystemId;
use crate::{Content, Machine, Value, format_float};
use dashu_int::IBig;
use std::any::Any;
use std::rc::Rc;
use tiny_sort::stable::sort;

/// The longest run of integers that is printed one by one.
const SPELT_OUT: u8 = 16;

/// A set of values: some integers, some floats, the records with some labels, and perhaps the values of one system's own
/// kind. The default is empty.
#[allow(missing_docs)]
#[derive(Clone, Default, PartialEq)]
pub struct Extent {
    pub integers: Numbers<IBig>,
    /// By their bits, each as a range of its own.
    pub floats: Numbers<u64>,
    pub labels: Labels,
    pub kind: Option<SystemId>,
}

/// A set of numbers of one type.
#[allow(missing_docs)]
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Numbers<T> {
    #[default]
    None,
    /// Inclusive ranges, in order. There is one at least, and no two could be joined.
    Among(Rc<[(T, T)]>),
    All,
}

/// A set of labels.
#[allow(missing_docs)]
#[derive(Clone, Default)]
pub enum Labels {
    #[default]
    None,
    /// A literal. An extent that has this has nothing else, and is good only until the machine next runs.
    Only(Value),
    Among(Rc<dyn LabelSet>),
    All,
}

/// Some atoms, one at least, in the form that suits the system which has made the set.
pub trait LabelSet: Any {
    /// Whether it has an atom.
    fn contains(&self, label: &str) -> bool;

    /// Its atom, if it has just one.
    fn only(&self) -> Option<&str>;

    /// The atoms of both, unless there are none. It is this very set if that loses nothing.
    fn meet(self: Rc<Self>, other: &Rc<dyn LabelSet>) -> Option<Rc<dyn LabelSet>>;

    /// The numbers and atoms that stand for all of an extent with these labels, in print.
    fn summarise(&self, extent: &Extent) -> Vec<Constant>;

    /// The memory that it takes.
    fn bytes(&self) -> usize;
}

/// A number or an atom, outside the heap.
pub use situ_bytecode::frames::Constant;

impl PartialEq for Labels {
    fn eq(&self, other: &Labels) -> bool {
        match (self, other) {
            (Labels::Only(left), Labels::Only(right)) => left == right,
            (Labels::Among(left), Labels::Among(right)) => Rc::ptr_eq(left, right),
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

impl Labels {
    fn contains(&self, machine: &Machine, label: Value) -> bool {
        match self {
            Labels::None => false,
            Labels::Only(only) => *only == label,
            Labels::Among(set) => machine.as_atom(label).is_some_and(|label| set.contains(label)),
            Labels::All => true,
        }
    }

    fn meet(&self, machine: &Machine, other: &Labels) -> Labels {
        match (self, other) {
            (Labels::All, kept) | (kept, Labels::All) => kept.clone(),
            (Labels::Among(left), Labels::Among(right)) => left.clone().meet(right).map_or(Labels::None, Labels::Among),
            (&Labels::Only(label), rest) | (rest, &Labels::Only(label)) if rest.contains(machine, label) => {
                Labels::Only(label)
            }
            _ => Labels::None,
        }
    }
}

impl Numbers<IBig> {
    /// The union of any ranges.
    pub fn integers(ranges: impl IntoIterator<Item = (IBig, IBig)>) -> Numbers<IBig> {
        let mut ranges: Vec<(IBig, IBig)> = ranges.into_iter().filter(|(low, high)| low <= high).collect();
        sort(&mut ranges);
        ranges.dedup_by(|next, kept| {
            let touches = next.0 <= &kept.1 + IBig::ONE;
            if touches && next.1 > kept.1 {
                std::mem::swap(&mut kept.1, &mut next.1);
            }
            touches
        });
        Numbers::of(ranges)
    }
}

impl Numbers<u64> {
    /// Some floats. The two zeros are equal, so they are one.
    pub fn floats(floats: impl IntoIterator<Item = f64>) -> Numbers<u64> {
        let mut points: Vec<(u64, u64)> = floats.into_iter().map(bits).map(|bits| (bits, bits)).collect();
        sort(&mut points);
        points.dedup();
        Numbers::of(points)
    }
}

fn bits(float: f64) -> u64 {
    (float + 0.0).to_bits()
}

impl<T: Ord + Clone> Numbers<T> {
    fn of(ranges: Vec<(T, T)>) -> Numbers<T> {
        if ranges.is_empty() { Numbers::None } else { Numbers::Among(ranges.into()) }
    }

    /// Its ranges, unless it has all numbers.
    pub fn ranges(&self) -> Option<&[(T, T)]> {
        match self {
            Numbers::None => Some(&[]),
            Numbers::Among(ranges) => Some(ranges),
            Numbers::All => None,
        }
    }

    /// Whether it has a number.
    pub fn contains(&self, number: &T) -> bool {
        self.ranges().is_none_or(|ranges| {
            ranges.get(ranges.partition_point(|(_, high)| high < number)).is_some_and(|(low, _)| low <= number)
        })
    }

    fn meet(&self, other: &Numbers<T>) -> Numbers<T> {
        let (Some(mut left), Some(mut right)) = (self.ranges(), other.ranges()) else {
            return if *self == Numbers::All { other.clone() } else { self.clone() };
        };
        let mut common = Vec::new();
        while let ([a, left_rest @ ..], [b, right_rest @ ..]) = (left, right) {
            let (low, high) = ((&a.0).max(&b.0), (&a.1).min(&b.1));
            common.extend((low <= high).then(|| (low.clone(), high.clone())));
            if a.1 < b.1 { left = left_rest } else { right = right_rest }
        }
        Numbers::of(common)
    }
}

impl Extent {
    /// All records.
    pub fn records() -> Extent {
        Extent { labels: Labels::All, ..Extent::default() }
    }

    /// Some numbers. Atoms among them are passed over.
    pub fn of_numbers<'a>(numbers: impl IntoIterator<Item = &'a Constant>) -> Extent {
        let (mut integers, mut floats) = (Vec::new(), Vec::new());
        for number in numbers {
            match number {
                Constant::Int(integer) => integers.push((integer.clone(), integer.clone())),
                Constant::Float(bits) => floats.push(f64::from_bits(*bits)),
                Constant::Name(_) => {}
            }
        }
        Extent { integers: Numbers::integers(integers), floats: Numbers::floats(floats), ..Extent::default() }
    }

    /// The values of a system's own kind.
    pub fn of_kind(system: SystemId) -> Extent {
        Extent { kind: Some(system), ..Extent::default() }
    }

    /// The values of both.
    pub fn meet(&self, machine: &Machine, other: &Extent) -> Extent {
        Extent {
            integers: self.integers.meet(&other.integers),
            floats: self.floats.meet(&other.floats),
            labels: self.labels.meet(machine, &other.labels),
            kind: self.kind.filter(|_| self.kind == other.kind),
        }
    }

    /// Whether it has a determined value.
    pub fn admits(&self, machine: &Machine, value: Value) -> bool {
        if value.is_record() {
            self.labels.contains(machine, machine.label(value))
        } else if let Some(float) = machine.as_float(value) {
            self.floats.contains(&bits(float))
        } else {
            machine.as_integer(value).is_some_and(|integer| self.integers.contains(&integer))
        }
    }

    /// Whether it has no value.
    pub fn is_empty(&self) -> bool {
        self.has_only_records() && self.labels == Labels::None
    }

    /// Whether all that it has are records.
    pub fn has_only_records(&self) -> bool {
        self.integers == Numbers::None && self.floats == Numbers::None && self.kind.is_none()
    }

    /// Whether all that it has are integers.
    pub fn has_only_integers(&self) -> bool {
        self.labels == Labels::None && self.floats == Numbers::None && self.kind.is_none()
    }

    /// Its one value, if that is a number.
    pub(super) fn only_number(&self) -> Option<Constant> {
        match (self.integers.ranges()?, self.floats.ranges()?, &self.labels, self.kind) {
            ([(low, high)], [], Labels::None, None) if low == high => Some(Constant::Int(low.clone())),
            ([], &[(bits, _)], Labels::None, None) => Some(Constant::Float(bits)),
            _ => None,
        }
    }

    /// Its integers and then its floats, in order. A type that it has all of is left out.
    pub fn numbers(&self) -> impl Iterator<Item = Constant> {
        let each = |(low, high): &(IBig, IBig)| {
            let high = high.clone();
            std::iter::successors(Some(low.clone()), move |last| (*last < high).then(|| last + IBig::ONE))
        };
        let mut floats: Vec<Constant> =
            self.floats.ranges().unwrap_or_default().iter().map(|&(bits, _)| Constant::Float(bits)).collect();
        sort(&mut floats);
        self.integers.ranges().unwrap_or_default().iter().flat_map(each).map(Constant::Int).chain(floats)
    }

    /// The numbers and atoms that stand for all of it.
    pub(super) fn summary(&self) -> Vec<Constant> {
        if let Labels::Among(labels) = &self.labels {
            return labels.summarise(self);
        }
        let whole = [("int", self.integers == Numbers::All), ("float", self.floats == Numbers::All)];
        let types = whole.into_iter().filter(|&(_, is_whole)| is_whole).map(|(name, _)| Constant::Name(name.into()));
        self.numbers().take(usize::from(u8::MAX)).chain(types).collect()
    }

    /// As it is printed after `_`.
    pub(super) fn show(&self) -> String {
        let integer = |integer: &IBig| integer.to_string().replace('-', "~");
        let ranges = self.integers.ranges().unwrap_or_default();
        let words: Vec<String> =
            if ranges.iter().any(|(low, high)| high - low > SPELT_OUT.into()) && self.has_only_integers() {
                let range = |(low, high): &(IBig, IBig)| format!("{}#{}", integer(low), integer(high));
                ranges.iter().map(|ends| if ends.0 == ends.1 { integer(&ends.0) } else { range(ends) }).collect()
            } else {
                let word = |constant: Constant| match constant {
                    Constant::Int(number) => integer(&number),
                    Constant::Float(bits) => format_float(f64::from_bits(bits), 5, '~'),
                    Constant::Name(label) => situ_bytecode::lexicon::quote_atom(&label),
                };
                self.summary().into_iter().map(word).collect()
            };
        format!("{{{}}}", words.join(" "))
    }
}

impl Content for Extent {
    fn name(&self) -> &'static str {
        "Extent"
    }

    fn bytes(&self) -> usize {
        let labels = if let Labels::Among(set) = &self.labels { set.bytes() / Rc::strong_count(set) } else { 0 };
        size_of::<Extent>() + labels + self.integers.ranges().map_or(0, size_of_val)
    }
}

impl Machine {
    /// The number or the atom that a constant is.
    pub fn constant_value(&mut self, constant: &Constant) -> Value {
        match constant {
            Constant::Int(integer) => self.big(integer.clone()),
            Constant::Float(bits) => self.float(f64::from_bits(*bits)),
            Constant::Name(name) => self.atom(name),
        }
    }

    /// The constant that a determined value is, if it is a number or an atom.
    pub fn as_constant(&self, value: Value) -> Option<Constant> {
        let name = self.as_atom(value).map(|name| Constant::Name(name.into()));
        let integer = || self.as_integer(value).map(|integer| Constant::Int(integer.into_owned()));
        name.or_else(integer).or_else(|| self.as_float(value).map(Constant::float))
    }
}
