//! `Psi`: order-sorted terms.

use crate::arguments::{Det, Record};
use situ_runtime::system::{Constant, Extent};
use situ_runtime::{Argument, Builtin, Machine, Outcome, Value, builtins};
use situ_systems::sorts::{self, Signature, TOP};
use std::rc::Rc;

pub(super) const BUILTINS: &[Builtin] = builtins! {
    "Psi.sorts" => sorts,
    "Psi.tell" => tell,
    "Psi.term" => term,
    "Psi.glb" => glb,
    "Psi.reflect" => reflect,
};

struct Declared(Rc<Signature>);

impl Argument for Declared {
    fn take(machine: &mut Machine, value: Value) -> Outcome<Declared> {
        let value = machine.determined(value)?;
        machine.as_foreign(value).map(Declared).ok_or_else(|| machine.expected("Signature", value))
    }
}

/// An atom or a number.
struct Named(Constant);

impl Argument for Named {
    fn take(machine: &mut Machine, value: Value) -> Outcome<Named> {
        let value = machine.determined(value)?;
        let member = machine.as_constant(value);
        member.map(Named).ok_or_else(|| machine.expected("Sort (an atom or a number)", value))
    }
}

impl Declared {
    /// A sort, or none for `top`.
    fn sort(&self, machine: &mut Machine, Named(member): &Named) -> Outcome<Option<Rc<Extent>>> {
        if matches!(member, Constant::Name(label) if &**label == TOP) {
            return Ok(None);
        }
        self.0.sort(member).map(Some).ok_or_else(|| {
            let name = machine.constant_value(member);
            machine.error("psi", "undeclared", &[name])
        })
    }
}

fn list(machine: &mut Machine, members: Option<Vec<Constant>>) -> Vec<Value> {
    let members = members.unwrap_or_else(|| vec![Constant::Name(TOP.into())]);
    members.iter().map(|member| machine.constant_value(member)).collect()
}

/// `{Psi.sorts Declaration ?Signature}`: a hierarchy, from a record that lists what is directly below each sort.
fn sorts(machine: &mut Machine, Record(declaration): Record) -> Outcome<Value> {
    let mut sorts: Vec<(Rc<str>, Vec<Constant>)> = Vec::new();
    for (sort, below) in machine.entries(declaration) {
        let sort = machine.feature_value(sort);
        let name = machine.as_atom(sort).map(Rc::from).ok_or_else(|| machine.expected("Sort (an atom)", sort))?;
        sorts.push((name, Vec::<Named>::take(machine, below)?.into_iter().map(|Named(member)| member).collect()));
    }
    let distinct: rustc_hash::FxHashSet<&Constant> =
        sorts.iter().flat_map(|(_, below)| below).filter(|member| matches!(member, Constant::Name(_))).collect();
    machine.reserve_bytes(Signature::bytes_for(distinct.len().max(sorts.len())))?;
    match Signature::new(&sorts) {
        Ok(signature) => Ok(machine.foreign(Rc::new(signature))),
        Err(cycle) => {
            let cycle = list(machine, Some(cycle));
            let cycle = machine.list(cycle);
            Err(machine.error("psi", "cycle", &[cycle]))
        }
    }
}

/// `{Psi.tell Signature Sort X}`: a value is of a sort.
fn tell(machine: &mut Machine, signature: Declared, sort: Named, value: Value) -> Outcome<()> {
    signature.sort(machine, &sort)?.map_or(Ok(()), |sort| machine.tell_extent(value, sort))
}

/// `{Psi.term Signature Description ?X}`: a value with a record's label as its sort, and that record's fields.
fn term(machine: &mut Machine, signature: Declared, Det(description): Det) -> Outcome<Value> {
    let (sort, term) = (Named::take(machine, machine.label(description))?, machine.fresh());
    tell(machine, signature, sort, term)?;
    machine
        .entries(description)
        .into_iter()
        .try_for_each(|(feature, field)| machine.tell_feature(term, feature, field))?;
    Ok(term)
}

/// `{Psi.glb Signature A B ?Sorts}`: the greatest sorts that are below two.
fn glb(machine: &mut Machine, signature: Declared, left: Named, right: Named) -> Outcome<Vec<Value>> {
    let sorts = [signature.sort(machine, &left)?, signature.sort(machine, &right)?];
    let meet = sorts.into_iter().flatten().reduce(|left, right| Rc::new(left.meet(machine, &right)));
    Ok(list(machine, meet.map(|sort| signature.0.greatest(&sort))))
}

/// `{Psi.reflect Signature X ?Sorts}`: the greatest sorts that a value may now have.
fn reflect(machine: &mut Machine, Declared(signature): Declared, value: Value) -> Vec<Value> {
    list(machine, sorts::reflect(machine, &signature, value))
}
