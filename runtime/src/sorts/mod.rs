//! Order-sorted terms, after Aït-Kaci and Podelski's *Functions as Passive Constraints in LIFE*.
//!
//! A sort confines a variable's label, or the variable itself if it is a number. So a psi-term is an open record whose
//! label has a domain, and its features, sharing and cycles are those of open records. A space keeps a sort only while
//! it has several members, and drops the numbers from it once the variable has a feature or an arity.

mod hierarchy;

pub use hierarchy::{Member, Signature, Sort, TOP};

use crate::records::LAST_FEATURE;
use crate::space::SpaceId;
use crate::store::{Aspect, Bearing, ConstraintSystem, Fact, Goal, Teller};
use crate::{Machine, Outcome, Value, format_float};
use std::rc::Rc;

pub(crate) struct Sorts;

impl ConstraintSystem for Sorts {
    fn tell(&self, machine: &mut Machine, space: SpaceId, fact: Fact, _: Teller) -> Outcome<()> {
        let var = fact.var;
        if machine.fact_in(space, var, Aspect::Order).is_some() {
            return Err(machine.refute(fact));
        }
        if let Some(label) = machine.fact_in(space, var, Aspect::Label) {
            return if machine.sort_admits(fact.value, label) { Ok(()) } else { Err(machine.refute(fact)) };
        }
        let (known, told) = (machine.sort_in(space, var), machine.sort(fact.value));
        let mut sort = known.as_ref().map_or_else(|| told.clone(), |known| known.meet(&told));
        if sort.has_numbers() && machine.facts_in(space, var).any(|(aspect, _)| aspect >= Aspect::Arity) {
            sort = sort.without_numbers();
        }
        match sort.only_member().and_then(|member| machine.member_value(member)) {
            Some(label) if label.is_literal() => {
                machine.pursue(Goal::Fact(Fact { var, aspect: Aspect::Label, value: label }))
            }
            Some(number) => machine.pursue(Goal::Equal(var, number)),
            None if sort.is_empty() => return Err(machine.refute(fact)),
            None if known.is_some_and(|known| Rc::ptr_eq(&known, &sort)) => {}
            None => {
                let value = if Rc::ptr_eq(&sort, &told) { fact.value } else { machine.foreign(sort) };
                let own = Aspect::Sort..=Aspect::Sort;
                let bearing = Bearing { replaces: own.clone(), concerns: Aspect::Label..=LAST_FEATURE, decides: own };
                machine.narrow(space, Fact { value, ..fact }, bearing);
            }
        }
        Ok(())
    }

    fn check(&self, machine: &mut Machine, fact: Fact) -> bool {
        machine.sort_admits(fact.value, fact.var)
    }

    fn describe(&self, machine: &mut Machine, fact: Fact) -> Value {
        let greatest = machine.sort(fact.value).greatest();
        let members: Vec<Value> = greatest.iter().filter_map(|member| machine.member_value(member)).collect();
        machine.tagged("sort", &members)
    }
}

impl Machine {
    /// Tells that a value is of a sort.
    pub fn tell_sort(&mut self, value: Value, sort: Rc<Sort>) -> Outcome<()> {
        let sort = self.foreign(sort);
        self.tell_fact(value, Aspect::Sort, sort)
    }

    /// The greatest sorts that a value may still have, unless any will do.
    pub fn reflect_sort(&self, signature: &Signature, value: Value) -> Option<Vec<Member>> {
        let value = self.resolve(value);
        match if value.is_var() { self.fact(value, Aspect::Label) } else { Some(value) } {
            Some(known) => self.as_member(known).map(|member| vec![member]),
            None => self.sort_in(self.space, value).map(|sort| signature.greatest(&sort)),
        }
    }

    /// The member that a determined value is of: its label if that is an atom, or the number itself.
    pub fn as_member(&self, value: Value) -> Option<Member> {
        let label = self.as_atom(self.label(value)).map(|label| Member::Label(label.into()));
        let integer = || self.as_integer(value).map(|integer| Member::Int(integer.into_owned()));
        label.or_else(integer).or_else(|| self.as_float(value).map(Member::float))
    }

    /// The atom or the number that a member is, unless it stands for many.
    pub fn member_value(&mut self, member: &Member) -> Option<Value> {
        match member {
            Member::Int(integer) => Some(self.big(integer.clone())),
            Member::Float(bits) => Some(self.float(f64::from_bits(*bits))),
            Member::Label(label) => Some(self.atom(label)),
            Member::OtherInts | Member::OtherFloats => None,
        }
    }

    fn sort(&self, fact: Value) -> Rc<Sort> {
        self.as_foreign(fact).expect("a fact on the sort is a sort")
    }

    fn sort_in(&self, space: SpaceId, var: Value) -> Option<Rc<Sort>> {
        self.fact_in(space, var, Aspect::Sort).map(|sort| self.sort(sort))
    }

    /// Whether an unbound variable has a sort of labels alone.
    pub(crate) fn is_sorted_record(&self, var: Value) -> bool {
        self.sort_in(self.space, var).is_some_and(|sort| !sort.has_numbers())
    }

    /// Whether a determined value is of a sort.
    pub(crate) fn sort_admits(&self, sort: Value, value: Value) -> bool {
        self.as_member(value).is_some_and(|member| self.sort(sort).contains(&member))
    }

    /// Whether a fact of open records agrees with its variable's sort, which it may narrow.
    pub(crate) fn reconcile_sort(&mut self, space: SpaceId, Fact { var, aspect, value }: Fact) -> bool {
        let Some(sort) = self.fact_in(space, var, Aspect::Sort) else { return true };
        if aspect != Aspect::Label && self.sort(sort).has_numbers() {
            self.pursue(Goal::Fact(Fact { var, aspect: Aspect::Sort, value: sort }));
        }
        aspect != Aspect::Label || self.sort_admits(sort, value)
    }

    /// The greatest members of a sort, in print.
    pub(crate) fn show_sort(&self, sort: Value) -> String {
        let words = self.sort(sort).greatest().into_iter().filter_map(|member| match member {
            Member::Int(integer) => Some(integer.to_string().replace('-', "~")),
            Member::Float(bits) => Some(format_float(f64::from_bits(bits), 5, '~')),
            Member::Label(label) => Some(situ_bytecode::lexicon::quote_atom(&label)),
            Member::OtherInts | Member::OtherFloats => None,
        });
        words.collect::<Vec<String>>().join(" ")
    }
}
