//! Clauses as Datalog, and the order in which their conditions are joined.
//!
//! Only what was told or derived directly is stored. Derivation is read off its edges, and a condition on a type becomes
//! one on a stored type and some on derivation (axiom T). Well-typing (axiom WT) is a rule like any other.

use super::{Id, TOP};
use situ_bytecode::Place;
use situ_bytecode::frames::{self, Arrow, Atom, Term};
use smallvec::{SmallVec, smallvec};
use std::cell::OnceCell;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Relation {
    /// The constants that have been mentioned.
    Domain,
    /// The steps of derivation.
    Edge,
    /// Their reflexive and transitive closure, with `top` above all. It is not stored.
    Isa,
    /// A kind of method, and the width of its rows.
    Method(Arrow, u32),
}

/// An atom whose constants are numbered as in the base.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Literal {
    pub relation: Relation,
    pub terms: SmallVec<[Term; 3]>,
}

fn pair(relation: Relation, lower: Term, upper: Term) -> Literal {
    Literal { relation, terms: smallvec![lower, upper] }
}

/// An equation is derivation both ways (axiom AS).
fn literals(atoms: &[Atom], derivation: Relation, ids: &[Id]) -> Vec<Literal> {
    let term =
        |term: &Term| if let Term::Constant(number) = *term { Term::Constant(ids[number as usize]) } else { *term };
    let mut literals = Vec::with_capacity(atoms.len());
    for atom in atoms {
        match atom {
            Atom::Isa(a, b) => literals.push(pair(derivation, term(a), term(b))),
            Atom::Equal(a, b) => {
                literals.extend([pair(derivation, term(a), term(b)), pair(derivation, term(b), term(a))])
            }
            Atom::Method(arrow, terms) => literals.push(Literal {
                relation: Relation::Method(*arrow, terms.len() as u32),
                terms: terms.iter().map(term).collect(),
            }),
        }
    }
    literals
}

pub(super) struct Clause {
    pub head: Vec<Literal>,
    pub body: Vec<Literal>,
    /// How many variables there are. The last two are for the ends of a new edge.
    pub variables: u32,
    pub place: Place,
    variants: OnceCell<Vec<Variant>>,
}

/// One way in which a new row can give a body a new solution: a literal for that row, and a plan for the rest.
pub(super) struct Variant {
    pub seed: Literal,
    pub rest: Vec<Literal>,
    /// If the row is an edge, the two sides of the condition whose path it lies on.
    pub ends: Option<[Term; 2]>,
}

impl Clause {
    /// `ids` has the base's number for each constant of the clause's program.
    pub fn new(clause: &frames::Clause, ids: &[Id]) -> Clause {
        let (mut variables, mut body) = (clause.variables.len() as u32, Vec::new());
        for mut literal in literals(&clause.body, Relation::Isa, ids) {
            if let Relation::Method(Arrow::Type | Arrow::Types, width) = literal.relation {
                for (column, term) in (0..).zip(&mut literal.terms).filter(|&(column, _)| column != 1) {
                    let (asked, stored) = (std::mem::replace(term, Term::Variable(variables)), *term);
                    let (lower, upper) = if column == width - 1 { (stored, asked) } else { (asked, stored) };
                    body.push(pair(Relation::Isa, lower, upper));
                    variables += 1;
                }
            }
            body.push(literal);
        }
        Clause::planned(literals(&clause.head, Relation::Edge, ids), body, variables, clause.place)
    }

    /// The rule that the values of a kind of method are of its types.
    pub fn well_typing(types: Arrow, width: u32) -> Clause {
        let values = if types == Arrow::Type { Arrow::Value } else { Arrow::Values };
        let value = |column: u32| Term::Variable(column);
        let typed = |column: u32| Term::Variable(if column == 1 { 1 } else { width + column });
        let mut body = vec![
            Literal { relation: Relation::Method(values, width), terms: (0..width).map(value).collect() },
            Literal { relation: Relation::Method(types, width), terms: (0..width).map(typed).collect() },
        ];
        body.extend(
            [0].into_iter().chain(2..width - 1).map(|column| pair(Relation::Isa, value(column), typed(column))),
        );
        Clause::planned(
            vec![pair(Relation::Edge, value(width - 1), typed(width - 1))],
            body,
            2 * width,
            Place::default(),
        )
    }

    fn planned(head: Vec<Literal>, body: Vec<Literal>, variables: u32, place: Place) -> Clause {
        Clause { head, body: plan(body, &[]), variables: variables + 2, place, variants: OnceCell::new() }
    }

    pub fn is_same(&self, other: &Clause) -> bool {
        self.head == other.head && self.body == other.body
    }

    pub fn constants(&self) -> impl Iterator<Item = Id> {
        let terms = self.head.iter().chain(&self.body).flat_map(|literal| &literal.terms);
        terms.filter_map(|&term| if let Term::Constant(id) = term { Some(id) } else { None })
    }

    pub fn variants(&self) -> &[Variant] {
        self.variants.get_or_init(|| (0..self.body.len()).flat_map(|index| self.variants_at(index)).collect())
    }

    fn variants_at(&self, index: usize) -> Vec<Variant> {
        let mut others = self.body.clone();
        let literal = others.remove(index);
        let variant = |seed: Literal, more: &[Literal]| {
            let rest = plan([&others, more].concat(), &seed.terms);
            Variant { seed, rest, ends: None }
        };
        let (Relation::Isa, &[lower, upper]) = (literal.relation, &literal.terms[..]) else {
            return vec![variant(literal, &[])];
        };
        let [from, to] = [1, 2].map(|last| Term::Variable(self.variables - last));
        let around = [pair(Relation::Isa, to, upper), pair(Relation::Isa, lower, from)];
        let mut variants =
            vec![Variant { ends: Some([lower, upper]), ..variant(pair(Relation::Edge, from, to), &around) }];
        // A new constant is below itself and `top`. If a stored row must mention it too, that row is the news.
        let is_stored =
            |term: Term| others.iter().any(|other| other.relation != Relation::Isa && other.terms.contains(&term));
        let newcomer = if matches!(upper, Term::Constant(id) if id != TOP) { upper } else { lower };
        if !is_stored(lower) && !is_stored(newcomer) {
            variants.push(variant(Literal { relation: Relation::Domain, terms: smallvec![newcomer] }, &[literal]));
        }
        variants
    }
}

/// Orders conditions so that each is likely to have few solutions, given those before it and some terms that are known.
fn plan(mut literals: Vec<Literal>, known: &[Term]) -> Vec<Literal> {
    let (mut known, mut ordered): (rustc_hash::FxHashSet<Term>, _) = (known.iter().copied().collect(), Vec::new());
    loop {
        let cost = |literal: &Literal| {
            let is_known = |column: usize| {
                matches!(literal.terms[column], Term::Constant(_)) || known.contains(&literal.terms[column])
            };
            let mut columns = 0..literal.terms.len();
            match literal.relation {
                _ if columns.clone().all(is_known) => 0,
                Relation::Isa if is_known(0) => 2,
                Relation::Isa if is_known(1) => 3,
                Relation::Isa => 6,
                _ if columns.any(|column| column != 1 && is_known(column)) => 1,
                _ => 5 - u8::from(is_known(1)),
            }
        };
        // A condition that shares no variable with those before it has the same solutions every time.
        let is_apart = |literal: &Literal| {
            !literal.terms.iter().any(|term| matches!(term, Term::Variable(_)) && known.contains(term))
        };
        let Some(next) = (0..literals.len()).min_by_key(|&index| (cost(&literals[index]), is_apart(&literals[index])))
        else {
            return ordered;
        };
        known.extend(&literals[next].terms);
        ordered.push(literals.remove(next));
    }
}
