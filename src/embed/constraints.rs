//! The tells of the constraint systems. Each is the Oz procedure that its description names.

use super::{Atom, Result, Store, Value, to_oz};
use serde::Serialize;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

impl Store<'_> {
    fn tell(&mut self, path: &str, arguments: impl super::Arguments) -> Result<()> {
        self.call(path, arguments).map(drop)
    }

    fn feature(&mut self, feature: &(impl Serialize + ?Sized)) -> Result<Value> {
        self.make(|core| Ok(to_oz::feature(core, feature).map(|feature| core.feature_value(feature))?))
    }

    /// `RecordC.tell`: a value is a record with this label.
    pub fn tell_label(&mut self, record: &Value, label: &str) -> Result<()> {
        self.tell("RecordC.tell", (Atom(label), record))
    }

    /// `^`: a value is a record with a field, which is returned.
    pub fn tell_feature(&mut self, record: &Value, feature: &(impl Serialize + ?Sized)) -> Result<Value> {
        let (feature, field) = (self.feature(feature)?, self.variable()?);
        self.tell("RecordC.^", (record, feature, &field)).map(|()| field)
    }

    /// `RecordC.tellArity`: a value is a record with just these features.
    pub fn tell_arity(&mut self, record: &Value, features: &[impl Serialize]) -> Result<()> {
        let features = features.iter().map(|feature| self.feature(feature)).collect::<Result<Vec<Value>>>()?;
        self.tell("RecordC.tellArity", (features, record))
    }

    /// `Psi.sorts`: a hierarchy, from each sort with those directly below it.
    pub fn signature(&mut self, sorts: &[(&str, &[&str])]) -> Result<Value> {
        let mut declaration = BTreeMap::<&str, Vec<Atom<&str>>>::new();
        sorts
            .iter()
            .for_each(|&(sort, below)| declaration.entry(sort).or_default().extend(below.iter().copied().map(Atom)));
        self.call("Psi.sorts", (declaration,))
    }

    /// `Psi.tell`: a value is of a sort.
    pub fn tell_sort(&mut self, signature: &Value, sort: &str, value: &Value) -> Result<()> {
        self.tell("Psi.tell", (signature, Atom(sort), value))
    }

    /// `FT.term`: a feature tree with some subtrees, and perhaps a label.
    pub fn tree(&mut self, label: Option<&str>, subtrees: &[(&str, &Value)]) -> Result<Value> {
        let tree = self.call("FT.term", ((),))?;
        label.into_iter().try_for_each(|label| self.tell("FT.label", (&tree, Atom(label))))?;
        subtrees.iter().try_for_each(|&(feature, subtree)| self.tell("FT.feature", (&tree, Atom(feature), subtree)))?;
        Ok(tree)
    }

    /// `FT.leq`: one feature tree carries no more information than another.
    pub fn tell_below(&mut self, lower: &Value, upper: &Value) -> Result<()> {
        self.tell("FT.leq", (lower, upper))
    }

    /// `FD.int`: a value is an integer within a range.
    pub fn tell_domain(&mut self, value: &Value, range: RangeInclusive<u32>) -> Result<()> {
        self.tell("FD.int", (range.into_inner(), value))
    }

    /// `FD.sumC`: a sum of products compares so with a number. The relation is written as in Oz, such as `=<:`.
    pub fn tell_sum(&mut self, terms: &[(i64, &Value)], relation: &str, number: i64) -> Result<()> {
        let (factors, values): (Vec<i64>, Vec<&Value>) = terms.iter().copied().unzip();
        self.tell("FD.sumC", (factors, values, Atom(relation), number))
    }

    /// `FD.distinct`: some integers all differ.
    pub fn tell_distinct(&mut self, values: &[Value]) -> Result<()> {
        self.tell("FD.distinct", (values,))
    }

    /// `FS.var.bounds`: a value is a set that has all of `lower`, and nothing outside `upper`.
    pub fn tell_set_bounds(&mut self, set: &Value, lower: &[u32], upper: &[u32]) -> Result<()> {
        self.tell("Native.setBounds", (lower, upper, set))
    }

    /// `DF.new`: a knowledge base with some facts and rules.
    pub fn knowledge_base(&mut self, text: &str) -> Result<Value> {
        self.call("DF.new", (text,))
    }

    /// `DF.tell`: more facts and rules.
    pub fn tell_facts(&mut self, base: &Value, text: &str) -> Result<()> {
        self.tell("DF.tell", (base, text))
    }

    /// `DF.query`: the answers so far, each with the text of every variable's constant.
    pub fn query(&mut self, base: &Value, goal: &str) -> Result<Vec<BTreeMap<String, String>>> {
        let answers = self.call("DF.query", (base, goal))?;
        self.read(&answers)
    }
}
