//! Open records: the constraint system CFT of Smolka and Treinen's *Records for Logic Programming*.
//!
//! A variable may be told a label, features and an arity, in any order. Each confines its extent to records. An arity brings all its features with it, and
//! once a space knows both label and arity, it binds the variable to an ordinary record.

use super::aspect::{FIELDS, LAST_FEATURE};
use super::{ANY_RECORD, Aspect, Fact, Goal, Teller};
use crate::space::SpaceId;
use crate::{Feature, Machine, Outcome, Value};
use tiny_sort::stable::sort_by;

impl Machine {
    /// Whether an arity or a feature can hold of a determined value. The equations between fields are pursued.
    pub(super) fn record_admits(&mut self, Fact { var: record, aspect, value }: Fact) -> bool {
        match aspect {
            _ if !record.is_record() => false,
            Aspect::Feature(feature) => {
                self.field(record, feature).map(|field| self.pursue(Goal::Equal(field, value))).is_some()
            }
            Aspect::Arity if self.same_arity(record, value) => {
                for index in 0..self.fields(record).len() {
                    self.pursue(Goal::Equal(self.fields(record)[index], self.fields(value)[index]));
                }
                true
            }
            _ => false,
        }
    }

    /// Tells an arity or a feature of an unbound variable. One that comes down from above is known already, and must
    /// still meet what this space has told.
    pub(super) fn tell_of_record(&mut self, space: SpaceId, fact: Fact, teller: Teller) -> Outcome<()> {
        let Fact { var, aspect, value } = fact;
        if !self.fits_arity(space, fact) || self.confine(space, var, ANY_RECORD, teller).is_err() {
            return Err(self.refute(fact));
        }
        match self.fact_in(space, var, aspect) {
            Some(known) => self.pursue(Goal::Equal(known, value)),
            None => self.add_to_record(space, fact),
        }
        if aspect == Aspect::Arity && !self.close_record(space, var) {
            for (feature, value) in self.entries(value) {
                self.pursue(Goal::Fact(Fact { var, aspect: Aspect::Feature(feature), value }));
            }
        }
        Ok(())
    }

    fn add_to_record(&mut self, space: SpaceId, fact @ Fact { var, aspect, .. }: Fact) {
        self.trace_telling_fact(fact);
        self.displace(space, var, aspect.alone());
        let (concerns, decides) = match aspect {
            Aspect::Arity => (Aspect::Extent..=LAST_FEATURE, FIELDS),
            _ => (Aspect::Arity.alone(), aspect.alone()),
        };
        self.pass_down(space, fact, &[Aspect::Value.alone(), concerns]);
        self.record_fact(space, fact);
        self.note_arrival(var, aspect);
        self.wake_among(space, var, decides);
        self.wake_among(space, var, Aspect::Shape.alone());
    }

    /// Whether a new feature is in the arity that a space knows, or a new arity has the features that it knows.
    fn fits_arity(&self, space: SpaceId, Fact { var, aspect, value }: Fact) -> bool {
        let allows = |arity: Value, aspect: Aspect| !matches!(aspect, Aspect::Feature(feature) if self.field(arity, feature).is_none());
        match aspect {
            Aspect::Arity => self.facts_among(space, var, FIELDS).all(|(aspect, _)| allows(value, aspect)),
            _ => self.fact_in(space, var, Aspect::Arity).is_none_or(|arity| allows(arity, aspect)),
        }
    }

    /// Has a variable bound if a space knows both its label and its arity, and tells whether it does.
    pub(super) fn close_record(&mut self, space: SpaceId, var: Value) -> bool {
        let Some((label, arity)) = self.label_in(space, var).zip(self.fact_in(space, var, Aspect::Arity)) else {
            return false;
        };
        let record = self.relabel(label, arity);
        self.pursue(Goal::Equal(var, record));
        true
    }

    /// Tells that a value is a record with a label.
    pub fn tell_label(&mut self, record: Value, label: Value) -> Outcome<()> {
        self.tell_fact(record, Aspect::Extent, label)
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

    /// Whether an unbound variable is known to be a record.
    pub fn is_open_record(&self, var: Value) -> bool {
        self.extent_in(self.space, var).is_some_and(|extent| extent.has_only_records())
    }

    /// The label of an unbound variable, once it is known.
    pub fn await_label(&mut self, var: Value) -> Outcome<Value> {
        self.known_label(var).ok_or_else(|| self.wait_for(var, Aspect::Label))
    }

    /// A record with the arity of an unbound variable, once that is known.
    pub fn await_arity(&mut self, var: Value) -> Outcome<Value> {
        self.fact(var, Aspect::Arity).ok_or_else(|| self.wait_for(var, Aspect::Arity))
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
        let facts = self.facts_among(self.space, var, FIELDS);
        let field = |(aspect, value)| if let Aspect::Feature(feature) = aspect { Some((feature, value)) } else { None };
        let mut fields: Vec<(Feature, Value)> = facts.filter_map(field).collect();
        sort_by(&mut fields, |left, right| self.symbols.compare(left.0, right.0));
        fields
    }

    /// The features of an unbound variable that are news since a `cursor`, in the order of an arity, and the next cursor.
    /// With a cursor that it has not given out, such as 0, that is all of them.
    pub fn features_since(&mut self, var: Value, cursor: u64) -> (Vec<Feature>, u64) {
        let (annex, next) = (self.ensure_annex(var), (self.store.monitors + 1) << 28);
        let (first, arrivals) = &**self.store.annexes[annex].arrivals.get_or_insert_with(|| {
            self.store.monitors += 1;
            Box::new((next, Vec::new()))
        });
        let news =
            cursor.checked_sub(*first).and_then(|seen| Some(arrivals.get(usize::try_from(seen).ok()?..)?.to_vec()));
        let next = first + arrivals.len() as u64;
        let mut features =
            news.unwrap_or_else(|| self.known_fields(var).into_iter().map(|(feature, _)| feature).collect());
        features.retain(|&feature| self.fact(var, Aspect::Feature(feature)).is_some());
        sort_by(&mut features, |&left, &right| self.symbols.compare(left, right));
        (features, next)
    }

    /// Guards may tell the same features again and again. A list that has outgrown the record is dropped, which only
    /// makes its readers start afresh.
    fn note_arrival(&mut self, var: Value, aspect: Aspect) {
        let (Some(annex), Aspect::Feature(feature)) = (self.annex(var), aspect) else { return };
        let annex = &mut self.store.annexes[annex];
        let most = 2 * annex.width();
        annex.arrivals.take_if(|arrivals| {
            arrivals.1.push(feature);
            arrivals.1.len() > most
        });
    }

    /// Whether what is known of an unbound variable rules out the records with a header.
    pub(crate) fn excludes_shape(&self, var: Value, header: Value) -> bool {
        let shape = self.symbols.shape(header);
        let excludes = |(aspect, value)| match aspect {
            Aspect::Feature(feature) => shape.index_of(feature).is_none(),
            _ => self.fields(value).len() != shape.arity.width(),
        };
        self.extent_in(self.space, var).is_some_and(|extent| !extent.admits(self, shape.label))
            || self.facts_among(self.space, var, FIELDS).any(excludes)
    }
}
