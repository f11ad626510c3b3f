//! Open records: the constraint system CFT of Smolka and Treinen's *Records for Logic Programming*.
//!
//! A variable may be told a label, features and an arity, in any order. An arity brings all its features with it, and
//! once a space knows both label and arity, it binds the variable to an ordinary record.

use crate::space::SpaceId;
use crate::store::{Aspect, Bearing, ConstraintSystem, Fact, Goal, Teller};
use crate::{Feature, Machine, Outcome, Value};

pub(crate) const LAST_FEATURE: Aspect = Aspect::Feature(Feature(Value(u64::MAX)));

pub(crate) struct OpenRecords;

impl ConstraintSystem for OpenRecords {
    fn check(&self, machine: &mut Machine, Fact { var: record, aspect, value }: Fact) -> bool {
        record.is_record()
            && match aspect {
                Aspect::Feature(feature) => {
                    machine.field(record, feature).map(|field| machine.pursue(Goal::Equal(field, value))).is_some()
                }
                Aspect::Arity if machine.same_arity(record, value) => {
                    for index in 0..machine.fields(record).len() {
                        machine.pursue(Goal::Equal(machine.fields(record)[index], machine.fields(value)[index]));
                    }
                    true
                }
                _ => aspect == Aspect::Label && machine.label(record) == value,
            }
    }

    fn tell(&self, machine: &mut Machine, space: SpaceId, fact: Fact, _: Teller) -> Outcome<()> {
        if machine.has_seat(space, fact.var) || !machine.reconcile_sort(space, fact) || !combine(machine, space, fact) {
            return Err(machine.refute(fact));
        }
        match machine.fact_in(space, fact.var, fact.aspect) {
            Some(known) => machine.pursue(Goal::Equal(known, fact.value)),
            None => machine.narrow(space, fact, bearing(fact.aspect)),
        }
        Ok(())
    }

    fn describe(&self, machine: &mut Machine, fact: Fact) -> Value {
        let (what, detail) = match fact.aspect {
            Aspect::Feature(feature) => ("feature", machine.feature_value(feature)),
            Aspect::Arity => ("arity", machine.arity_list(fact.value)),
            _ => ("label", fact.value),
        };
        machine.tagged(what, &[detail])
    }
}

fn bearing(aspect: Aspect) -> Bearing {
    let (replaces, concerns, decides) = match aspect {
        Aspect::Label => (Aspect::Label..=Aspect::Sort, Aspect::Arity..=Aspect::Arity, aspect..=aspect),
        Aspect::Arity => (aspect..=aspect, Aspect::Label..=LAST_FEATURE, aspect..=LAST_FEATURE),
        _ => (aspect..=aspect, Aspect::Sort..=Aspect::Arity, aspect..=aspect),
    };
    Bearing { replaces, concerns, decides }
}

/// Whether a fact agrees with the arity, the label and the features that a space knows. Pursues what follows.
fn combine(machine: &mut Machine, space: SpaceId, Fact { var, aspect, value }: Fact) -> bool {
    let known = |wanted: Aspect| machine.fact_in(space, var, wanted).or((aspect == wanted).then_some(value));
    let Some(arity) = known(Aspect::Arity) else { return true };
    let allows =
        |aspect: Aspect| !matches!(aspect, Aspect::Feature(feature) if machine.field(arity, feature).is_none());
    if let Aspect::Feature(_) = aspect {
        return allows(aspect);
    }
    if !machine.facts_in(space, var).all(|(aspect, _)| allows(aspect)) {
        return false;
    }
    if let Some(label) = known(Aspect::Label) {
        let record = machine.relabel(label, arity);
        machine.pursue(Goal::Equal(var, record));
    } else {
        for (feature, value) in machine.entries(arity) {
            machine.pursue(Goal::Fact(Fact { var, aspect: Aspect::Feature(feature), value }));
        }
    }
    true
}

impl Machine {
    /// Tells that a value is a record with a label.
    pub fn tell_label(&mut self, record: Value, label: Value) -> Outcome<()> {
        self.tell_fact(record, Aspect::Label, label)
    }

    /// Tells that a value is a record with a field.
    pub fn tell_feature(&mut self, record: Value, feature: Feature, field: Value) -> Outcome<()> {
        self.tell_fact(record, Aspect::Feature(feature), field)
    }

    /// Tells that a value is a record with just these features.
    pub fn tell_arity(&mut self, record: Value, features: &[Feature]) -> Outcome<()> {
        let fields = features.iter().map(|&feature| (feature, self.fresh())).collect();
        let arity = self.record(Value::UNIT, fields);
        self.tell_fact(record, Aspect::Arity, arity)
    }

    pub(crate) fn tell_fact(&mut self, var: Value, aspect: Aspect, value: Value) -> Outcome<()> {
        self.tell(self.space, Goal::Fact(Fact { var, aspect, value }), Teller::Thread)
    }

    /// Whether an unbound variable is known to be a record.
    pub fn is_open_record(&self, var: Value) -> bool {
        self.kinded(var) == Some(crate::Kinded::Record) || self.is_sorted_record(var)
    }

    /// One aspect of an unbound variable, once it is known.
    pub fn await_fact(&mut self, var: Value, aspect: Aspect) -> Outcome<Value> {
        self.fact(var, aspect).ok_or_else(|| self.wait_for(var, aspect))
    }

    /// The field of an unbound variable, once it is known whether it has one.
    pub fn await_field(&mut self, var: Value, feature: Feature) -> Outcome<Option<Value>> {
        match self.fact(var, Aspect::Feature(feature)) {
            None if self.fact(var, Aspect::Arity).is_none() => Err(self.wait_for(var, Aspect::Feature(feature))),
            known => Ok(known),
        }
    }

    /// The fields that an unbound variable is known to have, in the order of an arity.
    pub fn known_fields(&self, var: Value) -> Vec<(Feature, Value)> {
        let facts = self.facts_in(self.space, var);
        let field = |(aspect, value)| if let Aspect::Feature(feature) = aspect { Some((feature, value)) } else { None };
        let mut fields: Vec<(Feature, Value)> = facts.filter_map(field).collect();
        fields.sort_by(|left, right| self.symbols.compare(left.0, right.0));
        fields
    }

    /// Whether what is known of an unbound variable rules out the records with a header.
    pub(crate) fn excludes_shape(&self, var: Value, header: Value) -> bool {
        let shape = self.symbols.shape(header);
        self.facts_in(self.space, var).any(|(aspect, value)| match aspect {
            Aspect::Feature(feature) => shape.index_of(feature).is_none(),
            Aspect::Arity => self.fields(value).len() != shape.arity.width(),
            Aspect::Label => value != shape.label,
            Aspect::Sort => !self.sort_admits(value, shape.label),
            _ => true,
        })
    }
}
