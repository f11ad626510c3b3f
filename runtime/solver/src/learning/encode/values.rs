//! Literals for a variable's having a value, and holes in domains.

use super::{Encoded, Encoding, Linear, Unfit};
use crate::Ranges;
use crate::learning::activity::Role;
use crate::learning::literal::{Lit, View};
use std::rc::Rc;

/// The most values of a variable that each get a literal.
const MAX_VALUES: i32 = 1 << 11;

impl Encoding {
    /// The values that a view of one of the solver's variables, or of a sum or a product, may have.
    pub(super) fn domain(&self, view: View) -> Ranges {
        let bounds = Ranges::between(self.engine.trail.min(view), self.engine.trail.max(view));
        self.domains.get(&view).map_or_else(|| bounds.clone(), |domain| domain.intersection(&bounds))
    }

    /// Keeps a variable to the values that the solver has left.
    pub(super) fn narrow(&mut self, view: View, values: Ranges) {
        let known = self.domains.insert(view, values.clone());
        if known.as_ref() != Some(&values) {
            let lost = known.map_or_else(|| values.complement(), |known| known.without(&values));
            self.within(Lit::TRUE, view, &lost.complement());
            let spelt_out = self.spelt_out.get(&view).cloned().unwrap_or_default();
            let gone = spelt_out.iter().filter(|&&(value, _)| !values.contains(value as i32));
            gone.for_each(|&(_, lit)| self.engine.add_clause([!lit]));
        }
    }

    pub(super) fn within(&mut self, condition: Lit, view: View, values: &Ranges) {
        for &(low, high) in values.complement().ranges() {
            let (low, high) = (i64::from(low), i64::from(high));
            if low == high && condition != Lit::TRUE {
                let equal = self.equal(view, low);
                self.engine.add_clause([!condition, !equal]);
            } else {
                self.engine.add_clause([!condition, view.at_most(low - 1), view.at_least(high + 1)]);
            }
        }
    }

    /// Whether a view has a value. The literal's own view has at most two values.
    pub(super) fn equal(&mut self, view: View, value: i64) -> Lit {
        let (view, value) = (View::of(view.variable()), view.sign().saturating_mul(value));
        let (min, max) = (self.engine.trail.min(view), self.engine.trail.max(view));
        if value < min || value > max || self.domains.get(&view).is_some_and(|it| !it.contains(value as i32)) {
            return Lit::FALSE;
        }
        match self.equalities.get(&(view, value)) {
            Some(&lit) => lit,
            None if min == max => Lit::TRUE,
            None if min + 1 == max && value == min => view.at_most(min),
            None if min + 1 == max => view.at_least(max),
            None => {
                let lit = self.engine.variable(0, 1, Role::Value).at_least(1);
                self.equalities.insert((view, value), lit);
                self.engine.add_clause([!lit, view.at_least(value)]);
                self.engine.add_clause([!lit, view.at_most(value)]);
                self.engine.add_clause([lit, view.at_most(value - 1), view.at_least(value + 1)]);
                lit
            }
        }
    }

    /// A literal for each value of one of the solver's variables, in order. Just one of them holds.
    pub(super) fn spell_out(&mut self, view: View) -> Encoded<Rc<[(i64, Lit)]>> {
        if let Some(known) = self.spelt_out.get(&view) {
            return Ok(known.clone());
        }
        let domain = Some(self.domain(view)).filter(|domain| domain.size() <= MAX_VALUES).ok_or(Unfit)?;
        self.reserve(4 * domain.size() as usize)?;
        let values: Rc<[(i64, Lit)]> =
            domain.values().map(|value| (value.into(), self.equal(view, value.into()))).collect();
        self.exactly_one(&Vec::from_iter(values.iter().map(|&(_, lit)| lit)));
        self.spelt_out.insert(view, values.clone());
        Ok(values)
    }

    /// How many values a view has left now, as far as the encoding keeps track of them.
    pub fn size(&self, view: View, effort: &mut u64) -> i64 {
        let trail = &self.engine.trail;
        let Some(values) = self.spelt_out.get(&view) else { return trail.max(view) - trail.min(view) + 1 };
        *effort += 4 + values.len() as u64 / 2;
        values.iter().filter(|&&(_, lit)| !trail.holds(!lit)).count() as i64
    }

    pub(super) fn is_narrow(&self, view: View, most: i32) -> bool {
        self.domains.get(&View::of(view.variable())).is_some_and(|domain| domain.size() <= most)
    }

    /// The literals' views have at most two values each.
    pub(super) fn exactly_one(&mut self, literals: &[Lit]) {
        self.engine.add_group(literals);
        self.engine.add_clause(literals.iter().copied());
        self.add_row(Linear::count(literals.iter().copied()).plus_constant(-1), true);
    }
}
