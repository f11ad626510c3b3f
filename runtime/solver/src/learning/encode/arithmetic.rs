//! Polynomials and functions, by a variable for each product.

use super::{Encoded, Encoding, Linear, Unfit};
use crate::learning::activity::Role;
use crate::learning::literal::{LIMIT, Lit, View};
use crate::learning::rules::{Least, Product, Rule};
use crate::{Function, Polynomial, Relation};

impl Encoding {
    pub(super) fn linearise(&mut self, polynomial: &Polynomial, views: &[View]) -> Encoded<Linear> {
        let mut linear = Linear::default();
        for (factor, places) in polynomial {
            let (mut factor, mut product) = (i64::try_from(factor).map_err(|_| Unfit)?, None);
            for view in places.iter().map(|&place| views[place]) {
                match product {
                    _ if self.engine.trail.is_fixed(view) => {
                        factor = factor.checked_mul(self.engine.trail.min(view)).ok_or(Unfit)?
                    }
                    None => product = Some(view),
                    Some(before) => product = Some(self.product(before, view)?),
                }
            }
            match product {
                Some(view) => linear.terms.push((factor, view)),
                None => linear.constant = linear.constant.checked_add(factor).ok_or(Unfit)?,
            }
        }
        Ok(linear)
    }

    fn product(&mut self, x: View, y: View) -> Encoded<View> {
        let (key, trail) = ((x.min(y), x.max(y)), &self.engine.trail);
        if let Some(&known) = self.products.get(&key) {
            return Ok(known);
        }
        let max = Some(trail.max(x) * trail.max(y)).filter(|&max| max <= LIMIT).ok_or(Unfit)?;
        let z = self.engine.variable(0, max, Role::Dependent);
        self.products.insert(key, z);
        self.multiply(x, y, z);
        Ok(z)
    }

    fn multiply(&mut self, x: View, y: View, z: View) {
        self.engine.add_rule(Rule::Product(Product(x, y, z)), [x, y, z, -x, -y, -z]);
    }

    pub(super) fn function(&mut self, function: Function, views: &[View]) -> Encoded {
        let (x, y, z) = (views[0], views[views.len() - 2], views[views.len() - 1]);
        let less_z = Linear::default().plus(-1, z);
        match function {
            Function::Times => self.multiply(x, y, z),
            Function::Power(0) => self.compare(Lit::TRUE, less_z.plus_constant(1), Relation::Equal)?,
            Function::Power(1) => self.compare(Lit::TRUE, less_z.plus(1, x), Relation::Equal)?,
            Function::Power(exponent) => {
                let lower = (2..exponent).try_fold(x, |power, _| self.product(power, x))?;
                self.multiply(lower, x, z);
            }
            Function::Quotient(divisor) | Function::Remainder(divisor) => {
                let is_quotient = matches!(function, Function::Quotient(_));
                let max = if is_quotient { divisor - 1 } else { self.engine.trail.max(x) / divisor };
                let other = self.engine.variable(0, max, Role::Number);
                let (quotient, remainder) = if is_quotient { (z, other) } else { (other, z) };
                self.engine.add_clause([remainder.at_most(divisor - 1)]);
                let linear = Linear::default().plus(divisor, quotient).plus(1, remainder).plus(-1, x);
                self.compare(Lit::TRUE, linear, Relation::Equal)?;
            }
            Function::Min => self.minimum(x, y, z),
            Function::Max => self.minimum(-x, -y, -z),
        }
        Ok(())
    }

    fn minimum(&mut self, x: View, y: View, z: View) {
        let is_first = self.engine.boolean();
        for (chosen, view) in [(is_first, x), (!is_first, y)] {
            self.engine.add_precedence(Lit::TRUE, z, 0, view);
            self.engine.add_precedence(chosen, view, 0, z);
        }
        self.least([(is_first, x), (!is_first, y)].into(), z);
    }

    pub(super) fn least(&mut self, options: Box<[(Lit, View)]>, result: View) {
        let views: Vec<View> = options.iter().flat_map(|&(lit, view)| [-lit.view, view]).collect();
        self.engine.add_rule(Rule::Least(Least { options, result }), views);
    }
}
