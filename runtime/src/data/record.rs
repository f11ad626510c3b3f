//! Atoms, records and lists. A record has one representation: a literal, a list cell, or a header and fields.

use crate::symbols::{Arity, Symbols};
use crate::value::{CONS, Kind, RECORD};
use crate::{Feature, Machine, Outcome, Value};
use smallvec::SmallVec;

impl Machine {
    /// Makes an atom.
    pub fn atom(&mut self, text: &str) -> Value {
        self.intern(|symbols| symbols.atom(text))
    }

    /// Makes a symbol. A new one brings the next collection nearer.
    #[inline]
    fn intern<T>(&mut self, make: impl FnOnce(&mut Symbols) -> T) -> T {
        let (before, symbol) = (self.symbols.bytes, make(&mut self.symbols));
        self.pacing.borrow(self.symbols.bytes - before);
        symbol
    }

    /// The text of a value, if it is an atom.
    pub fn as_atom(&self, value: Value) -> Option<&str> {
        value.is(Kind::Atom).then(|| self.symbols.text(value))
    }

    /// An atom as a feature.
    pub fn feature(&mut self, text: &str) -> Feature {
        Feature(self.atom(text))
    }

    /// The feature that a value is, if it is an integer or a literal.
    #[inline]
    pub fn as_feature(&mut self, value: Value) -> Option<Feature> {
        Feature::of(value).or_else(|| {
            let integer = self.as_integer(value)?.into_owned();
            Some(self.intern(|symbols| symbols.big_feature(&integer)))
        })
    }

    /// The value that a feature is.
    #[inline]
    pub fn feature_value(&mut self, feature: Feature) -> Value {
        if !feature.0.is(Kind::BigFeature) {
            return feature.0;
        }
        self.symbols.integer(feature).map_or(feature.0, |integer| self.big(integer))
    }

    /// Sorts by feature, in the order of an arity. Equal features keep their order.
    pub fn sort_entries<T>(&self, entries: &mut [(Feature, T)]) {
        entries.sort_by(|left, right| self.symbols.compare(left.0, right.0));
    }

    /// Makes a list cell.
    #[inline]
    pub fn cons(&mut self, head: Value, tail: Value) -> Value {
        self.heap.pair(CONS, head, tail)
    }

    /// Makes a list.
    pub fn list(&mut self, items: impl IntoIterator<Item = Value>) -> Value {
        self.list_with_tail(items, Value::NIL)
    }

    /// Makes the items the front of a list.
    pub fn list_with_tail(&mut self, items: impl IntoIterator<Item = Value>, tail: Value) -> Value {
        let first = self.heap.top();
        for item in items {
            self.heap.pair(CONS, item, Value::pointer(CONS, self.heap.top() + 2));
        }
        if self.heap.top() == first {
            return tail;
        }
        self.heap.overwrite(self.heap.top() - 1, tail);
        Value::pointer(CONS, first)
    }

    /// The items of a whole list.
    pub fn items(&mut self, list: Value) -> Outcome<Vec<Value>> {
        let (mut items, mut rest) = (Vec::new(), self.determined(list)?);
        // A list with more cells than the heap has room for is cyclic.
        while rest.is_cons() && items.len() <= self.heap.top() / 2 {
            items.push(self.heap[rest.index()]);
            rest = self.determined(self.heap[rest.index() + 1])?;
        }
        if rest != Value::NIL {
            return Err(self.expected("List", self.resolve(list)));
        }
        self.reserve_words(items.len(), 0)?;
        self.spend(size_of_val(&items[..])).map(|()| items)
    }

    fn assemble(&mut self, label: Value, arity: Arity, fields: &[Value]) -> Value {
        match *fields {
            [] => label,
            [head, tail] if label == Value::BAR && arity == Arity::Tuple(2) => self.cons(head, tail),
            _ => self.heap.object(self.symbols.header(label, arity), fields.iter().copied()),
        }
    }

    /// Makes a tuple. The label is a literal.
    pub fn tuple(&mut self, label: Value, fields: &[Value]) -> Value {
        self.assemble(label, Arity::Tuple(fields.len()), fields)
    }

    /// Makes a tuple whose label is an atom.
    pub fn tagged(&mut self, label: &str, fields: &[Value]) -> Value {
        let label = self.atom(label);
        self.tuple(label, fields)
    }

    /// Makes a record. The label is a literal. Of two fields at one feature, the later counts.
    pub fn record(&mut self, label: Value, mut entries: Vec<(Feature, Value)>) -> Value {
        self.sort_entries(&mut entries);
        entries.dedup_by(|later, earlier| {
            later.0 == earlier.0 && {
                earlier.1 = later.1;
                true
            }
        });
        let (features, fields): (Vec<Feature>, Vec<Value>) = entries.into_iter().unzip();
        self.assemble(label, Arity::of(features), &fields)
    }

    /// Makes a record whose label and features are atoms.
    pub fn labelled(&mut self, label: &str, fields: &[(&str, Value)]) -> Value {
        let entries = fields.iter().map(|&(feature, field)| (self.feature(feature), field)).collect();
        let label = self.atom(label);
        self.record(label, entries)
    }

    /// Makes a record with the label and arity of another, and as many new fields.
    pub fn with_fields(&mut self, record: Value, fields: &[Value]) -> Value {
        match record.tag() {
            RECORD => self.heap.object(self.heap[record.index()], fields.iter().copied()),
            _ => self.tuple(self.label(record), fields),
        }
    }

    /// Makes a record with one field added or replaced.
    #[inline]
    pub fn adjoin_at(&mut self, record: Value, feature: Feature, field: Value) -> Value {
        // With this label, the result may be a list cell.
        if self.label(record) == Value::BAR {
            return self.record(Value::BAR, [self.entries(record), vec![(feature, field)]].concat());
        }
        let (copy, index) = (Value::pointer(RECORD, self.heap.top()), self.copy_with_feature(record, feature));
        self.heap.overwrite(index, field);
        copy
    }

    /// Appends a copy of a literal or a record with a header, which has a field at a feature. Gives that field's heap
    /// index.
    #[inline]
    pub(crate) fn copy_with_feature(&mut self, record: Value, feature: Feature) -> usize {
        let (shape, width) =
            if record.is_literal() { (record, 0) } else { (self.heap[record.index()], self.fields(record).len()) };
        let (header, index) = self.symbols.extended(shape, feature);
        let (field, after) = (self.heap.top() + 1 + index, index + usize::from(header == shape));
        self.heap.push(header);
        self.heap.duplicate(record.index() + 1, index);
        self.heap.push(Value::default());
        self.heap.duplicate(record.index() + 1 + after, width - after);
        field
    }

    /// Makes a record with the label and the fields of one, and the other fields of an `old` one.
    pub fn adjoin(&mut self, old: Value, new: Value) -> Value {
        if old.tag() != RECORD || new.tag() != RECORD || self.label(new) == Value::BAR {
            return self.record(self.label(new), [self.entries(old), self.entries(new)].concat());
        }
        let (union, record) = (self.symbols.united(self.heap[old.index()], self.heap[new.index()]), self.heap.top());
        self.heap.push(union.header);
        for &(is_new, index) in &union.sources {
            self.heap.push(self.heap[if is_new { new } else { old }.index() + 1 + index]);
        }
        Value::pointer(RECORD, record)
    }

    /// Makes a record with the arity and fields of another.
    pub fn relabel(&mut self, label: Value, record: Value) -> Value {
        let fields = self.fields(record).to_vec();
        self.assemble(label, self.arity(record), &fields)
    }

    /// The label of a record.
    #[inline]
    pub fn label(&self, record: Value) -> Value {
        match record.tag() {
            CONS => Value::BAR,
            RECORD => self.symbols.shape(self.heap[record.index()]).label,
            _ => record,
        }
    }

    /// Whether a value is a record whose label is this atom.
    pub fn has_label(&self, value: Value, label: &str) -> bool {
        self.as_atom(self.label(value)) == Some(label)
    }

    pub(crate) fn arity(&self, record: Value) -> Arity {
        match record.tag() {
            RECORD => self.symbols.shape(self.heap[record.index()]).arity.clone(),
            _ => Arity::Tuple(self.fields(record).len()),
        }
    }

    /// Whether two records have the same features.
    pub fn same_arity(&self, left: Value, right: Value) -> bool {
        self.arity(left) == self.arity(right)
    }

    /// The features of a record, as a list.
    pub fn arity_list(&mut self, record: Value) -> Value {
        let arity = self.arity(record);
        let features: SmallVec<[Value; 16]> =
            (0..arity.width()).map(|index| self.feature_value(arity.feature(index))).collect();
        self.list(features)
    }

    /// Whether a value is a tuple.
    pub fn is_tuple(&self, value: Value) -> bool {
        value.is_record() && matches!(self.arity(value), Arity::Tuple(_))
    }

    /// The two fields of a value, if it is `A#B`.
    pub fn as_pair(&self, value: Value) -> Option<(Value, Value)> {
        match *self.fields(value) {
            [first, second] if self.label(value) == Value::HASH && self.is_tuple(value) => Some((first, second)),
            _ => None,
        }
    }

    /// The fields of a record, in the order of its arity; none for any other value.
    #[inline]
    pub fn fields(&self, record: Value) -> &[Value] {
        self.heap.fields(record)
    }

    /// The features and fields of a record, in order.
    pub fn entries(&self, record: Value) -> Vec<(Feature, Value)> {
        let arity = self.arity(record);
        self.fields(record).iter().enumerate().map(|(index, &field)| (arity.feature(index), field)).collect()
    }

    /// Which of a record's fields is at a feature.
    #[inline]
    pub fn field_index(&self, record: Value, feature: Feature) -> Option<usize> {
        match record.tag() {
            CONS => (0..2).find(|&index| feature == Feature::position(index + 1)),
            RECORD => self.symbols.shape(self.heap[record.index()]).index_of(feature),
            _ => None,
        }
    }

    /// The field of a record at a feature.
    #[inline]
    pub fn field(&self, record: Value, feature: Feature) -> Option<Value> {
        self.field_index(record, feature).map(|index| self.fields(record)[index])
    }
}
