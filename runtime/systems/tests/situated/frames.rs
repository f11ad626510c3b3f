//! DF. The model applies the axioms of the paper's Figure 5 and every rule to all constants, until nothing changes. It
//! stores everything that holds, inherited types too.

use crate::harness::{Constraint, Verdict, check};
use proptest::prelude::*;
use situ_bytecode::frames::{Arrow, Atom, Clause, Constant, Program, Term};
use situ_runtime::{Argument, Handle, Machine, Outcome, SpaceId, Value};
use situ_systems::frames::{Base, SituatedBase};
use std::collections::BTreeSet;

/// In the order of answers.
const NAMES: [&str; 6] = ["a", "b", "c", "d", "m", "top"];
const TOP: u32 = 5;
/// Constants that no base has, for the variables of a rule whose body is supposed.
const FROZEN: [u32; 3] = [6, 7, 8];
const ARROWS: [Arrow; 5] = [Arrow::Holds, Arrow::Value, Arrow::Values, Arrow::Type, Arrow::Types];
const ISA: usize = 5;
const EQUAL: usize = 6;

/// The number of an arrow, or one of the two above, and the terms.
type Pattern = (usize, Vec<Term>);
type Fact = (usize, Vec<u32>);

#[derive(Clone, Debug, PartialEq)]
struct Rule {
    head: Pattern,
    body: Vec<Pattern>,
}

fn atom((kind, terms): &Pattern) -> Atom {
    match *kind {
        ISA => Atom::Isa(terms[0], terms[1]),
        EQUAL => Atom::Equal(terms[0], terms[1]),
        _ => Atom::Method(ARROWS[*kind], terms.clone()),
    }
}

fn program(rules: &[Rule], query: &[Pattern]) -> Program {
    let variables = |count: usize| (0..count).map(|number| format!("V{number}")).collect();
    let clause = |head: Vec<Atom>, body: &[Pattern]| Clause {
        head,
        body: body.iter().map(atom).collect(),
        variables: variables(variable_count(body)),
        ..Clause::default()
    };
    Program {
        constants: NAMES.map(|name| Constant::Name(name.into())).to_vec(),
        clauses: rules.iter().map(|rule| clause(vec![atom(&rule.head)], &rule.body)).collect(),
        queries: vec![clause(Vec::new(), query)],
    }
}

fn variable_count(body: &[Pattern]) -> usize {
    let terms = body.iter().flat_map(|(_, terms)| terms);
    terms
        .filter_map(|&term| if let Term::Variable(number) = term { Some(number as usize + 1) } else { None })
        .max()
        .unwrap_or(0)
}

struct Model {
    domain: BTreeSet<u32>,
    facts: BTreeSet<Fact>,
}

fn instance((kind, terms): &Pattern, values: &[u32]) -> Fact {
    let value = |term: &Term| match *term {
        Term::Constant(id) => id,
        Term::Variable(number) => values[number as usize],
    };
    (*kind, terms.iter().map(value).collect())
}

impl Model {
    /// The least model, unless it is inconsistent.
    fn of(rules: &[Rule]) -> Option<Model> {
        let terms = rules.iter().flat_map(|rule| rule.body.iter().chain([&rule.head])).flat_map(|(_, terms)| terms);
        let domain: BTreeSet<u32> = terms
            .filter_map(|&term| if let Term::Constant(id) = term { Some(id) } else { None })
            .chain([TOP])
            .collect();
        let facts = domain.iter().flat_map(|&x| [(ISA, vec![x, x]), (ISA, vec![x, TOP])]).collect();
        let mut model = Model { domain, facts };
        loop {
            let by_rules = rules
                .iter()
                .flat_map(|rule| model.solutions(&rule.body).into_iter().map(|values| instance(&rule.head, &values)));
            let derived: Vec<Fact> =
                by_rules.chain(model.facts.iter().flat_map(|fact| model.consequences(fact))).collect();
            let known = model.facts.len();
            model.facts.extend(derived);
            if model.domain.iter().any(|&x| x != TOP && model.isa(TOP, x)) {
                return None;
            }
            if model.facts.len() == known {
                return Some(model);
            }
        }
    }

    fn isa(&self, lower: u32, upper: u32) -> bool {
        self.facts.contains(&(ISA, vec![lower, upper]))
    }

    fn consequences(&self, (kind, row): &Fact) -> Vec<Fact> {
        let (last, mut derived) = (row.len() - 1, Vec::new());
        for (column, &other) in (0..row.len()).flat_map(|column| self.domain.iter().map(move |other| (column, other))) {
            let with = |kind: usize| (kind, [&row[..column], &[other], &row[column + 1..]].concat());
            let (is_below, is_above) = (self.isa(other, row[column]), self.isa(row[column], other));
            let follows = match *kind {
                ISA => column == 1 && is_above,
                3 | 4 if column == last => is_above,
                3 | 4 if column != 1 => is_below,
                _ => false,
            };
            derived.extend((follows || (is_below && is_above)).then(|| with(*kind)));
            if column == last && [1, 2].contains(kind) {
                derived.extend(self.facts.contains(&with(kind + 2)).then(|| (ISA, vec![row[last], other])));
                derived.extend((*kind == 1 && self.facts.contains(&with(1))).then(|| (EQUAL, vec![row[last], other])));
            }
        }
        derived.extend((*kind == ISA && self.isa(row[1], row[0])).then(|| (EQUAL, row.clone())));
        derived
            .extend((*kind == EQUAL).then(|| [(ISA, row.clone()), (ISA, vec![row[1], row[0]])]).into_iter().flatten());
        derived
    }

    fn solutions(&self, body: &[Pattern]) -> Vec<Vec<u32>> {
        let extend = |starts: Vec<Vec<u32>>, _| {
            starts.iter().flat_map(|start| self.domain.iter().map(move |&id| [start, &[id][..]].concat())).collect()
        };
        let mut all = (0..variable_count(body)).fold(vec![Vec::new()], extend);
        all.retain(|values| body.iter().all(|pattern| self.facts.contains(&instance(pattern, values))));
        all
    }

    fn answers(&self, query: &[Pattern]) -> Vec<Vec<Constant>> {
        let row = |values: Vec<u32>| values.into_iter().map(|id| Constant::Name(NAMES[id as usize].into())).collect();
        self.solutions(query).into_iter().map(row).collect()
    }
}

/// Each relation whole.
fn queries() -> impl Iterator<Item = [Pattern; 1]> {
    let widths = [(0, 2), (1, 3), (1, 4), (2, 3), (3, 3), (3, 4), (4, 3), (ISA, 2), (EQUAL, 2)];
    widths.into_iter().map(|(kind, width)| [(kind, (0..width).map(Term::Variable).collect())])
}

/// A layer that is entailed is not kept, nor are the constants that only it mentions. So the shared base has all.
fn mentions() -> Vec<Rule> {
    (0..TOP).map(|id| Rule { head: (ISA, vec![Term::Constant(id); 2]), body: Vec::new() }).collect()
}

/// Rules that never fire, as nothing has methods of their widths. With so many, rows look up the rules that they fire.
fn idle_rules() -> Vec<Rule> {
    let method = |width: usize| (0, vec![Term::Constant(TOP); width]);
    (5..25).map(|width| Rule { head: method(width + 1), body: vec![method(width)] }).collect()
}

fn shared_base(machine: &mut Machine) -> SituatedBase {
    let handle = machine.extension::<Option<Handle>>().take().unwrap_or_else(|| {
        let base = machine.within(SpaceId::ROOT, |machine| {
            SituatedBase::make(machine, &program(&[mentions(), idle_rules()].concat(), &[]))
        });
        machine.hold(base.unwrap())
    });
    let base = machine.held(&handle);
    *machine.extension() = Some(handle);
    SituatedBase::take(machine, base).unwrap()
}

impl Constraint for Rule {
    fn rename(&mut self, _: &mut dyn FnMut(usize) -> usize) {}

    fn tell(&self, machine: &mut Machine, _: &dyn Fn(&Machine, usize) -> Value) -> Outcome<()> {
        shared_base(machine).tell(machine, &program(std::slice::from_ref(self), &[]))
    }

    fn judge(context: &[Rule], own: &[Rule], _: &[usize]) -> Verdict {
        if Model::of(&[&mentions(), context, own].concat()).is_none() {
            return Verdict::Disentailed;
        }
        let above = Model::of(&[&mentions(), context].concat()).unwrap();
        let holds = |rule: &Rule| {
            if rule.body.is_empty() {
                return above.facts.contains(&instance(&rule.head, &[]));
            }
            let holds_of = |tops: u32| {
                let values = [0, 1, 2].map(|number| if tops >> number & 1 == 1 { TOP } else { FROZEN[number] });
                let suppose = |pattern: &Pattern| {
                    let (kind, row) = instance(pattern, &values);
                    Rule { head: (kind, row.into_iter().map(Term::Constant).collect()), body: Vec::new() }
                };
                Model::of(&[&mentions(), context, &Vec::from_iter(rule.body.iter().map(suppose))].concat())
                    .is_none_or(|model| model.facts.contains(&instance(&rule.head, &values)))
            };
            context.contains(rule) || (0..1 << variable_count(&rule.body)).all(holds_of)
        };
        if own.iter().all(holds) { Verdict::Entailed } else { Verdict::Undetermined }
    }

    fn observe(machine: &mut Machine, told: &[Rule], _: &dyn Fn(&Machine, usize) -> Value) {
        let (model, base) = (Model::of(&[&mentions(), told].concat()).unwrap(), shared_base(machine));
        for query in queries().skip(told.len() % 3).step_by(3) {
            assert_eq!(
                base.query(machine, &program(&[], &query), false).unwrap().rows,
                model.answers(&query),
                "{query:?} in {told:?}"
            );
        }
    }
}

fn pattern(variables: u32) -> impl Strategy<Value = Pattern> {
    let term = move |constants: BoxedStrategy<u32>| {
        (constants, 0..4u32)
            .prop_map(move |(id, pick)| if pick < variables { Term::Variable(pick) } else { Term::Constant(id) })
    };
    let object = move || term(prop_oneof![24 => 0..4u32, 1 => Just(TOP)].boxed());
    let kind = prop_oneof![5 => 0..ISA, 3 => Just(ISA), 1 => Just(EQUAL)];
    let method = prop_oneof![3 => Just(Term::Constant(4)), 1 => term((3..5u32).boxed())];
    (kind, object(), method, prop::option::weighted(0.15, object()), object()).prop_map(
        |(kind, subject, method, argument, value)| {
            let terms = match kind {
                0 => vec![subject, method],
                ISA | EQUAL => vec![subject, value],
                _ => [subject, method].into_iter().chain(argument).chain([value]).collect(),
            };
            (kind, terms)
        },
    )
}

fn rule() -> impl Strategy<Value = Rule> {
    let fact = pattern(0).prop_map(|head| Rule { head, body: Vec::new() });
    let rule = (pattern(3), prop::collection::vec(pattern(3), 1..3)).prop_map(|(mut head, mut body)| {
        let mut seen = Vec::new();
        for term in body.iter_mut().flat_map(|(_, terms)| terms).filter(|term| matches!(term, Term::Variable(_))) {
            seen.extend((!seen.contains(term)).then_some(*term));
            *term = Term::Variable(seen.iter().position(|other| other == term).unwrap() as u32);
        }
        for term in &mut head.1 {
            if let Term::Variable(number) = *term
                && number as usize >= seen.len()
            {
                *term = Term::Constant(number);
            }
        }
        Rule { head, body }
    });
    prop_oneof![4 => fact, 1 => rule]
}

#[test]
fn frames_agree_with_the_model() {
    check(20, 30, rule());
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1995), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_base_grows_like_the_model_and_survives_refusals(batches in prop::collection::vec(prop::collection::vec(rule(), 1..3), 1..9)) {
        let (mut base, mut told) = (Base::new(situ_runtime::Allowance { memory: usize::MAX, interrupt: Default::default() }), Vec::new());
        for batch in batches {
            let is_consistent = Model::of(&[&told[..], &batch].concat()).is_some();
            prop_assert_eq!(base.tell(&program(&batch, &[])).is_ok(), is_consistent);
            told.extend(batch.into_iter().filter(|_| is_consistent));
            let model = Model::of(&told).unwrap();
            for query in queries() {
                prop_assert_eq!(base.query(&program(&[], &query)).next().unwrap().unwrap().rows, model.answers(&query), "{:?}", query);
            }
        }
    }
}
