//! Ordering constraints over feature trees: the system FT≤ of Müller, Niehren and Podelski.
//!
//! Each variable has a node in the machine's [forest], and each space keeps there only what it adds to the closure that
//! it sees. It watches the [topics](news) from above that could combine with that, or that could entail its constraints,
//! and hears of no others.
//!
//! A variable that is a tree is never bound. An equation orders its sides both ways.

mod closure;
mod dormant;
mod entailment;
mod forest;
mod guard;
mod layer;
mod least;
mod news;
mod nodes;
mod telling;

pub use least::least_tree;

use situ_runtime::system::{ConstraintSystem, Goal, Teller};
use situ_runtime::{Feature, Machine, Outcome, SpaceId, Stop, Value};
use std::convert::Infallible;
use telling::Telling;

/// An ordering constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Constraint<V> {
    /// The first carries no more information than the second.
    Leq(V, V),
    /// Some tree is above both.
    Compatible(V, V),
    /// Its root has a label, which is a literal.
    Label(V, Value),
    /// The subtree of the first at a feature is the second.
    Feature(V, Feature, V),
    /// It is a finite tree.
    Finite(V),
}

impl<V: Copy> Constraint<V> {
    /// The same constraint on other variables.
    pub fn map<W>(self, mut rename: impl FnMut(V) -> W) -> Constraint<W> {
        let Ok(renamed) = self.try_map(|var| Ok::<W, Infallible>(rename(var)));
        renamed
    }

    fn try_map<W, E>(self, mut rename: impl FnMut(V) -> Result<W, E>) -> Result<Constraint<W>, E> {
        Ok(match self {
            Constraint::Leq(x, y) => Constraint::Leq(rename(x)?, rename(y)?),
            Constraint::Compatible(x, y) => Constraint::Compatible(rename(x)?, rename(y)?),
            Constraint::Label(x, label) => Constraint::Label(rename(x)?, label),
            Constraint::Feature(x, feature, y) => Constraint::Feature(rename(x)?, feature, rename(y)?),
            Constraint::Finite(x) => Constraint::Finite(rename(x)?),
        })
    }

    fn subject(self) -> V {
        let (Self::Leq(x, _) | Self::Compatible(x, _) | Self::Label(x, _) | Self::Feature(x, ..) | Self::Finite(x)) =
            self;
        x
    }

    fn variables(self) -> impl Iterator<Item = V> {
        let object = match self {
            Self::Leq(_, y) | Self::Compatible(_, y) | Self::Feature(.., y) => Some(y),
            Self::Label(..) | Self::Finite(_) => None,
        };
        [self.subject()].into_iter().chain(object)
    }

    /// Its label or its feature.
    fn symbol(self) -> Option<Value> {
        match self {
            Self::Label(_, label) => Some(label),
            Self::Feature(_, feature, _) => Some(feature.word()),
            _ => None,
        }
    }
}

impl Constraint<Value> {
    fn trace(&mut self, visit: &mut dyn FnMut(&mut Value)) {
        let mut replace = |mut word: Value| {
            visit(&mut word);
            word
        };
        *self = match self.map(&mut replace) {
            Self::Label(x, label) => Self::Label(x, replace(label)),
            Self::Feature(x, feature, y) => Self::Feature(x, Feature::from_word(replace(feature.word())), y),
            other => other,
        };
    }
}

#[derive(Default)]
struct Orderings;

impl ConstraintSystem for Orderings {
    fn name(&self) -> &'static str {
        "order"
    }

    fn show(&self, _: &Machine, _: Value) -> Option<String> {
        Some("<tree>".into())
    }

    fn equate(
        &self,
        machine: &mut Machine,
        _: SpaceId,
        var: Value,
        value: Value,
        teller: Teller,
    ) -> Option<Outcome<()>> {
        if !value.is_var() {
            return Some(Err(refuse(machine, value, teller)));
        }
        [Constraint::Leq(var, value), Constraint::Leq(value, var)].into_iter().for_each(|it| machine.pursue(it.goal()));
        Some(Ok(()))
    }

    fn reseat(&self, machine: &mut Machine, space: SpaceId, seat: u32, _: Teller) -> Outcome<()> {
        Telling::new(machine).reseat(space, seat);
        Ok(())
    }

    fn judge(&self, machine: &mut Machine, space: SpaceId) {
        Telling::new(machine).judge(space);
    }

    fn arrive(&self, machine: &mut Machine, copy: SpaceId) {
        dormant::arrive(&mut Telling::new(machine), copy);
    }

    fn dissolve(&self, machine: &mut Machine, space: SpaceId, is_uprooted: bool) -> Option<Goal> {
        dormant::dissolve(&mut Telling::new(machine), space, is_uprooted)
    }
}

/// Tells an ordering constraint.
pub fn tell_order(machine: &mut Machine, constraint: Constraint<Value>) -> Outcome<()> {
    let space = machine.current_space();
    machine.tell_with(space, Teller::Thread, |machine| Telling::new(machine).tell(space, constraint, Teller::Thread))
}

/// A thread that takes a value for a tree has made a mistake. To the store, it is a clash like any other.
fn refuse(machine: &mut Machine, value: Value, teller: Teller) -> Stop {
    if teller == Teller::Thread { machine.error("ft", "value", &[value]) } else { machine.plain_failure() }
}
