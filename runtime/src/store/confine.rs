//! What a variable may still be, which a space knows in one place: its fact on [`Aspect::Extent`].
//!
//! Every system confines a variable through this fact, so any two meet, in any order and at any level. The store keeps
//! the extent itself until a solver [seats](Machine::seat) the variable. From then on that solver keeps it, in that space
//! and below, and is handed what the other systems tell.

use super::aspect::{FIELDS, NARROWER, OWN};
use super::{Aspect, Extent, Fact, Goal, Labels, Seat, SystemId, Teller};
use crate::{Machine, Outcome, SpaceId, Value};
use std::rc::Rc;

/// The fact that a variable is some record.
pub(crate) const ANY_RECORD: Value = Value::ABSENT;

/// A fact on the extent. The common ones are immediate words.
#[derive(Clone, Copy)]
pub(crate) enum Confined {
    AnyRecord,
    Label(Value),
    Seated(Seat),
    Kind(SystemId),
    /// It is an [`Extent`], as foreign data.
    Other,
}

impl Confined {
    #[inline]
    pub fn of(fact: Value) -> Confined {
        match (Seat::of(fact), fact.as_small()) {
            (Some(seat), _) => Confined::Seated(seat),
            (_, Some(negative)) => Confined::Kind(SystemId(!negative as u16)),
            _ if fact == ANY_RECORD => Confined::AnyRecord,
            _ if fact.is_literal() => Confined::Label(fact),
            _ => Confined::Other,
        }
    }

    /// The system that decides what an equation on the variable means.
    pub fn owner(self) -> Option<SystemId> {
        if let Confined::Seated(Seat { system, .. }) | Confined::Kind(system) = self { Some(system) } else { None }
    }
}

impl SystemId {
    /// The fact on [`Aspect::Extent`] that a variable is of this system's own kind.
    pub fn kind(self) -> Value {
        Value::small(!i64::from(self.0))
    }
}

impl Machine {
    /// Tells that a value is within an extent.
    pub fn tell_extent(&mut self, value: Value, extent: Rc<Extent>) -> Outcome<()> {
        let extent = self.extent_fact(extent);
        self.tell_fact(value, Aspect::Extent, extent)
    }

    /// An extent as the value of a fact.
    pub fn extent_fact(&mut self, extent: Rc<Extent>) -> Value {
        self.immediate_extent(&extent).unwrap_or_else(|| self.foreign(extent))
    }

    fn immediate_extent(&mut self, extent: &Extent) -> Option<Value> {
        match (&extent.labels, extent.kind) {
            (_, Some(system)) => (*extent == Extent::of_kind(system)).then(|| system.kind()),
            _ if !extent.has_only_records() => None,
            (Labels::All, _) => Some(ANY_RECORD),
            (Labels::Only(label), _) => Some(*label),
            (Labels::Among(labels), _) => labels.only().map(|label| self.atom(label)),
            (Labels::None, _) => None,
        }
    }

    /// What an unbound variable may still be in a space, unless that is anything.
    pub fn extent_in(&self, space: SpaceId, var: Value) -> Option<Extent> {
        let (source, fact) = self.source_of(space, var, Aspect::Extent)?;
        Some(match Seat::of(fact) {
            Some(seat) => self.solver_of(source, seat.system)?.extent(seat.number),
            None => self.kept_extent(fact),
        })
    }

    /// The extent that a fact stands for, which is not a seat.
    pub(super) fn kept_extent(&self, fact: Value) -> Extent {
        match Confined::of(fact) {
            Confined::AnyRecord => Extent::records(),
            Confined::Label(label) => Extent { labels: Labels::Only(label), ..Extent::default() },
            Confined::Kind(system) => Extent::of_kind(system),
            _ => self.as_foreign::<Extent>(fact).map(|extent| (*extent).clone()).unwrap_or_default(),
        }
    }

    /// Whether a fact on the extent holds of a determined value.
    pub(super) fn extent_admits(&self, fact: Value, value: Value) -> bool {
        match Confined::of(fact) {
            Confined::AnyRecord => value.is_record(),
            Confined::Label(label) => value.is_record() && self.label(value) == label,
            _ => self.kept_extent(fact).admits(self, value),
        }
    }

    /// Tells a fact on the extent of a variable that is unbound in a space, as part of a tell that is under way.
    pub fn confine(&mut self, space: SpaceId, var: Value, told: Value, teller: Teller) -> Outcome<()> {
        let (fact, known) =
            (Fact { var, aspect: Aspect::Extent, value: told }, self.fact_in(space, var, Aspect::Extent));
        let value = match (known.map(Confined::of), Confined::of(told)) {
            (_, Confined::Label(_)) if known == Some(told) => {
                // It may have come down from above, to a space that knows the arity.
                self.close_record(space, var);
                return Ok(());
            }
            _ if known == Some(told) => return Ok(()),
            (Some(Confined::Label(_)), Confined::AnyRecord) => return Ok(()),
            (Some(Confined::Seated(seat)), _) => {
                return self.system(seat.system).confine(self, space, fact, &self.kept_extent(told), teller);
            }
            (None, Confined::AnyRecord | Confined::Label(_) | Confined::Kind(_)) => told,
            (Some(Confined::AnyRecord), Confined::Label(_)) => told,
            _ => {
                let (known, whole) = (known.map(|known| self.kept_extent(known)), self.kept_extent(told));
                let met = known.as_ref().map_or_else(|| whole.clone(), |known| known.meet(self, &whole));
                if met.is_empty() {
                    return Err(self.refute(fact));
                } else if let Some(number) = met.only_number() {
                    let number = self.constant_value(&number);
                    self.pursue(Goal::Equal(var, number));
                    return Ok(());
                } else if known.is_some_and(|known| known == met) {
                    return Ok(());
                }
                self.immediate_extent(&met)
                    .unwrap_or_else(|| if met == whole { told } else { self.foreign(Rc::new(met)) })
            }
        };
        self.record_extent(space, Fact { value, ..fact });
        Ok(())
    }

    fn record_extent(&mut self, space: SpaceId, fact: Fact) {
        let (var, is_label) = (fact.var, matches!(Confined::of(fact.value), Confined::Label(_)));
        if fact.value != ANY_RECORD {
            self.trace_telling_fact(fact);
        }
        if let Confined::Kind(_) = Confined::of(fact.value) {
            // Its system now decides what an equation on it means.
            self.displace(space, var, Aspect::Value.alone());
        }
        self.displace(space, var, Aspect::Extent.alone());
        self.pass_down(space, fact, &[Aspect::Value.alone(), Aspect::Arity.alone()]);
        self.record_fact(space, fact);
        if is_label {
            self.wake_among(space, var, Aspect::Label.alone());
            self.close_record(space, var);
        }
        self.after_narrowing(space, var);
    }

    /// Has a solver keep the extent of a variable in a space, starting from [what it was](Machine::extent_in).
    /// The seat counts against the space's entailment until the solver [says otherwise](Machine::set_dependency).
    pub fn seat(&mut self, space: SpaceId, var: Value, seat: Seat) {
        let fact = Fact { var, aspect: Aspect::Extent, value: seat.into() };
        if self.fact_in(space, var, Aspect::Extent).and_then(Seat::of).is_none() {
            self.trace_telling_fact(fact);
            self.displace(space, var, Aspect::Extent.alone());
        }
        self.record_fact(space, fact);
        self.need(var);
    }

    /// Says that a solver has narrowed an extent that it keeps. `news` must tell the same in a space below.
    pub fn report_narrowing(&mut self, space: SpaceId, var: Value, news: impl Fn() -> Goal) {
        self.trace(|machine, tracer| tracer.narrowed(machine, space, var));
        for below in self.spaces_below(space, var, &[Aspect::Value.alone(), Aspect::Extent.alone()]) {
            self.pursue_below(below, var, news());
        }
        self.after_narrowing(space, var);
    }

    /// The facts that refine an extent meet it again, here and below, and those who wait for a narrower one wake.
    fn after_narrowing(&mut self, space: SpaceId, var: Value) {
        for system in self.refining_systems(var) {
            let aspect = Aspect::Own(system);
            for below in self.spaces_below(space, var, &[aspect.alone()]) {
                let value = self.fact_in(below, var, aspect).unwrap_or_default();
                self.pursue_below(below, var, Goal::Fact(Fact { var, aspect, value }));
            }
            if let Some(value) = self.fact_in(space, var, aspect) {
                self.pursue(Goal::Fact(Fact { var, aspect, value }));
            }
        }
        self.wake_among(space, var, NARROWER);
        self.need(var);
    }

    /// Adds a system's own fact, which says more than the space knew. Those of the spaces below are told again.
    pub fn narrow(&mut self, space: SpaceId, fact: Fact) {
        self.displace(space, fact.var, fact.aspect.alone());
        self.pass_down(space, fact, &[Aspect::Value.alone(), Aspect::Extent.alone()]);
        self.record_fact(space, fact);
        self.wake_among(space, fact.var, NARROWER);
        self.need(fact.var);
    }

    /// The label of an unbound variable, if the current space knows it.
    pub fn known_label(&self, var: Value) -> Option<Value> {
        self.label_in(self.space, var)
    }

    pub(super) fn label_in(&self, space: SpaceId, var: Value) -> Option<Value> {
        self.fact_in(space, var, Aspect::Extent).filter(|&fact| matches!(Confined::of(fact), Confined::Label(_)))
    }

    /// Whether the current space knows anything of an unbound variable.
    pub fn is_kinded(&self, var: Value) -> bool {
        self.is_confined(self.space, var)
    }

    #[inline]
    pub(super) fn is_confined(&self, space: SpaceId, var: Value) -> bool {
        let Some(annex) = self.annex(var).map(|annex| &self.store.annexes[annex]) else { return false };
        annex.extent.is_some()
            || (annex.width() > 0
                && (self.fact_in(space, var, Aspect::Extent).is_some()
                    || self.facts_among(space, var, OWN).next().is_some()))
    }

    /// Whether an unbound variable has a label, an arity or a feature, and so is printed as a record.
    pub fn has_structure(&self, var: Value) -> bool {
        match self.fact(var, Aspect::Extent).map(Confined::of) {
            Some(Confined::AnyRecord | Confined::Label(_)) => true,
            Some(Confined::Other) => self.facts_among(self.space, var, FIELDS).next().is_some(),
            _ => false,
        }
    }

    /// An unbound variable in print, without its label and fields.
    pub(crate) fn show_variable(&self, var: Value) -> String {
        let fact = self.fact(var, Aspect::Extent).map(|fact| (fact, Confined::of(fact)));
        let refined = self.facts_among(self.space, var, OWN).filter_map(|(aspect, _)| aspect.system());
        let owner = fact.and_then(|(_, confined)| confined.owner());
        let systems = owner.into_iter().chain(refined.filter(|&system| Some(system) != owner));
        let own = String::from_iter(systems.filter_map(|system| self.system(system).show(self, var)));
        let extent =
            fact.filter(|(_, confined)| matches!(confined, Confined::Other)).map(|(it, _)| self.kept_extent(it));
        // A system's own fact says that a variable is a number, but not which few are left.
        let says_more =
            |extent: &Extent| own.is_empty() || extent.labels != Labels::None || extent.numbers().next().is_some();
        format!("_{}{own}", extent.filter(says_more).map(|extent| extent.show()).unwrap_or_default())
    }

    /// What a fact says of its variable, for the exception of a failed tell.
    pub(crate) fn describe_fact(&mut self, fact: Fact) -> Value {
        let (what, details) = match (fact.aspect, Confined::of(fact.value)) {
            (Aspect::Feature(feature), _) => ("feature", vec![self.feature_value(feature)]),
            (Aspect::Arity, _) => ("arity", vec![self.arity_list(fact.value)]),
            (Aspect::Own(system), _) => return self.system(system).describe(self, fact),
            (_, Confined::Label(label)) => ("label", vec![label]),
            (_, Confined::AnyRecord) => ("record", Vec::new()),
            (_, Confined::Kind(system) | Confined::Seated(Seat { system, .. })) => {
                (self.system_name(system), Vec::new())
            }
            (_, Confined::Other) => {
                ("sort", self.kept_extent(fact.value).summary().iter().map(|it| self.constant_value(it)).collect())
            }
        };
        self.tagged(what, &details)
    }
}
