//! Constants and questions, and a base that stands outside any store.

use super::join::Join;
use super::layer::{Layer, View};
use super::rules::Clause;
use super::{Id, Refusal, update};
use rustc_hash::FxHashMap;
use situ_bytecode::frames::{self, Constant, Program};
use situ_runtime::Allowance;
use std::rc::Rc;
use tiny_sort::stable::{sort, sort_by};

/// The constants that bases are made of, numbered. The first is `top`.
pub(super) struct Constants {
    constants: Vec<Constant>,
    ids: FxHashMap<Constant, Id>,
    /// The memory that they take, roughly.
    pub bytes: usize,
}

impl Default for Constants {
    fn default() -> Constants {
        let mut constants = Constants { constants: Vec::new(), ids: FxHashMap::default(), bytes: 0 };
        constants.number(&[Constant::Name("top".into())]);
        constants
    }
}

fn constant_bytes(constant: &Constant) -> usize {
    2 * size_of::<Constant>()
        + match constant {
            Constant::Name(name) => name.len(),
            Constant::Int(integer) => size_of_val(integer.as_sign_words().1),
            Constant::Float(_) => 0,
        }
}

impl Constants {
    pub fn number(&mut self, constants: &[Constant]) -> Vec<Id> {
        let number = |constant: &Constant| {
            *self.ids.entry(constant.clone()).or_insert_with(|| {
                self.constants.push(constant.clone());
                self.bytes += 2 * constant_bytes(constant);
                self.constants.len() as Id - 1
            })
        };
        constants.iter().map(number).collect()
    }

    pub fn explain(&self, culprit: Id) -> String {
        format!("`top` would be below or equal to `{}`", self.constants[culprit as usize])
    }

    /// The answers to a query, whose `compiled` form has these constants.
    pub fn answers(
        &self,
        view: View,
        query: &frames::Clause,
        compiled: &Clause,
        allowance: &Allowance,
    ) -> Result<Answers, Refusal> {
        let (wanted, variables): (Vec<u32>, Vec<String>) =
            (0..).zip(query.variables.clone()).filter(|(_, name)| name != "_").unzip();
        let found = Join::new(view, compiled, &wanted, allowance).all(&compiled.body)?;
        let mut solutions: Vec<&[Id]> = found.chunks(wanted.len() + 1).map(|row| &row[..wanted.len()]).collect();
        sort(&mut solutions);
        solutions.dedup();
        let mut rows: Vec<Vec<Id>> = Vec::new();
        for solution in solutions.into_iter().filter(|solution| solution.iter().all(|&id| view.has_mentioned(id))) {
            let count = solution.iter().fold(1usize, |count, &id| count.saturating_mul(view.class_size(id)));
            if rows.len().saturating_add(count).saturating_mul(64 * (1 + wanted.len())) > allowance.memory {
                return Err(Refusal::Memory);
            }
            let extend = |starts: Vec<Vec<Id>>, &id: &Id| {
                starts
                    .iter()
                    .flat_map(|start| view.class(id).into_iter().map(move |member| [start, &[member][..]].concat()))
                    .collect()
            };
            rows.extend(solution.iter().fold(vec![Vec::new()], extend));
        }
        let constant = |id: &Id| &self.constants[*id as usize];
        if rows.iter().flatten().map(|id| constant_bytes(constant(id))).sum::<usize>() > allowance.memory {
            return Err(Refusal::Memory);
        }
        sort_by(&mut rows, |left, right| left.iter().map(constant).cmp(right.iter().map(constant)));
        Ok(Answers { variables, rows: rows.iter().map(|row| row.iter().map(constant).cloned().collect()).collect() })
    }
}

/// The facts and rules of a program, whose constants have these numbers.
pub(super) fn clauses(program: &Program, ids: &[Id]) -> Vec<Rc<Clause>> {
    program.clauses.iter().map(|clause| Rc::new(Clause::new(clause, ids))).collect()
}

/// The answers to a query.
#[derive(Debug, PartialEq, Eq)]
pub struct Answers {
    /// The variables that it reports, in order of first occurrence.
    pub variables: Vec<String>,
    /// Their constants in each answer. The rows are sorted and distinct.
    pub rows: Vec<Vec<Constant>>,
}

/// A knowledge base on its own.
pub struct Base {
    constants: Constants,
    layer: Layer,
    allowance: Allowance,
}

impl Base {
    /// An empty base.
    pub fn new(allowance: Allowance) -> Base {
        Base { constants: Constants::default(), layer: Layer::default(), allowance }
    }

    /// Adds the facts and rules of a program, or else none of them.
    pub fn tell(&mut self, program: &Program) -> Result<(), Refusal> {
        update::add(
            &[],
            &mut self.layer,
            &clauses(program, &self.constants.number(&program.constants)),
            &self.allowance,
            None,
        )
    }

    /// Answers each query of a program.
    pub fn query(&mut self, program: &Program) -> impl Iterator<Item = Result<Answers, Refusal>> {
        let ids = self.constants.number(&program.constants);
        let Base { constants, layer, allowance } = &*self;
        program.queries.iter().map(move |query| {
            constants.answers(View { above: &[], own: layer, reads: None }, query, &Clause::new(query, &ids), allowance)
        })
    }

    /// Why the `culprit` of a [`Refusal`] makes the base inconsistent.
    pub fn explain(&self, culprit: u32) -> String {
        self.constants.explain(culprit)
    }
}
