//! Frames with typed methods: Ciortuz's constraint system DF, with rules.
//!
//! A knowledge base is a hidden variable, and what a space knows of it is a *layer* over those of the spaces above. So a
//! space supposes facts without copying the base. When the base above grows, the store tells the space's clauses again;
//! if they then hold already, the space keeps no layer, and is entailed.

mod base;
mod join;
mod layer;
mod rules;
mod table;
mod update;

pub use base::{Answers, Base};

use base::Constants;
use layer::{Layer, Mark, View};
use rules::Clause;
use rustc_hash::FxHashSet;
use situ_bytecode::Place;
use situ_bytecode::frames::{Program, Term};
use situ_runtime::system::{ConstraintSystem, Fact, Teller};
use situ_runtime::{Argument, Aspect, Kind, Machine, Outcome, SpaceId, Stop, Value};
use std::rc::Rc;

/// The number of a constant.
type Id = u32;

const TOP: Id = 0;

/// Why clauses were not added, or a query was not answered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// `top` would be below or equal to another constant.
    Inconsistent {
        /// The number of that constant.
        culprit: u32,
        /// The first clause that cannot be added to those before it.
        place: Place,
    },
    /// It would take more memory than is allowed.
    Memory,
    /// It was interrupted.
    Interrupted,
}

impl View<'_> {
    fn has_rule(self, rule: &Clause) -> bool {
        self.layers().flat_map(|layer| &layer.rules).any(|known| known.is_same(rule))
    }

    fn entails(self, clause: &Clause) -> bool {
        let holds = |fact| {
            let mut row = update::instance(fact, |_| TOP);
            row.iter_mut().for_each(|id| *id = self.find(*id));
            self.implies(fact.relation, &row)
        };
        if clause.body.is_empty() { clause.head.iter().all(holds) } else { self.has_rule(clause) }
    }
}

/// The topics of the rows that a layer has gained, unless constants have become equal, which bears on all.
fn topics_since(layer: &Layer, mark: &Mark) -> Option<FxHashSet<u32>> {
    let mut topics = FxHashSet::default();
    for (number, (relation, table)) in layer.tables.iter().enumerate() {
        for row in (mark.rows(number)..table.len()).map(|row| table.row(row)) {
            topics.extend(
                [None, relation.topic_column().map(|column| row[column])].map(|subject| relation.topic(subject)),
            );
        }
    }
    (layer.losers.len() == mark.losers).then_some(topics)
}

/// What every waiter waits for too: that constants have become equal.
const MERGED: u64 = u64::MAX;

#[derive(Default)]
struct Frames;

impl ConstraintSystem for Frames {
    fn name(&self) -> &'static str {
        "fact"
    }

    fn tell(&self, machine: &mut Machine, space: SpaceId, fact: Fact, teller: Teller) -> Outcome<()> {
        let (Fact { var, aspect, value }, system) = (fact, machine.system_id::<Frames>());
        let (mut layers, told) = (layers(machine, space, var), layer_of(machine, value).told.clone());
        let clauses: Vec<Rc<Clause>> = told.iter().flat_map(|clauses| clauses.iter().cloned()).collect();
        let own = match machine.source_of(space, var, aspect) {
            Some((source, own)) if source == space => {
                layers.pop();
                own
            }
            _ if clauses.iter().all(|clause| View { above: &layers, own: &Layer::default() }.entails(clause)) => {
                return Ok(());
            }
            _ => machine.foreign(Rc::new(Layer::default())),
        };
        let (is_home, allowance) = (layers.is_empty(), machine.allowance());
        let outcome = machine.change_foreign(own, |_, layer: &mut Layer| {
            let mark = layer.mark();
            update::add(&layers, layer, &clauses, &allowance)?;
            let has_grown = layer.mark() != mark;
            layer.told.extend(told.into_iter().filter(|_| has_grown && !is_home));
            Ok(has_grown.then(|| topics_since(layer, &mark)))
        });
        if outcome == Err(Refusal::Interrupted) && teller == Teller::Store {
            machine.tell_later(space, system, var, value);
            return Ok(());
        }
        let Some(topics) = outcome.map_err(|refusal| refuse_frames(machine, refusal))? else { return Ok(()) };
        machine.narrow(space, Fact { var, aspect, value: own });
        let mut topics: Vec<u64> = topics.map_or(vec![MERGED], |topics| topics.into_iter().map(u64::from).collect());
        topics.sort_unstable();
        topics.into_iter().for_each(|topic| machine.wake_below(space, var, Aspect::Topic(system, topic)));
        Ok(())
    }
}

/// A knowledge base in the store.
#[derive(Clone, Copy)]
pub struct SituatedBase(Value);

impl Argument for SituatedBase {
    fn take(machine: &mut Machine, value: Value) -> Outcome<SituatedBase> {
        let value = machine.determined(value)?;
        if machine.is_entity(value, Kind::KnowledgeBase) {
            Ok(SituatedBase(machine.slot(value, 0)))
        } else {
            Err(machine.expected("Knowledge base", value))
        }
    }
}

impl SituatedBase {
    /// Makes a base of the current space, with the facts and rules of a program.
    pub fn make(machine: &mut Machine, program: &Program) -> Outcome<Value> {
        let (var, value) = (machine.fresh(), machine.foreign(Rc::new(Layer::default())));
        let aspect = Aspect::Own(machine.system_id::<Frames>());
        machine.record_fact(machine.current_space(), Fact { var, aspect, value });
        SituatedBase(var).tell(machine, program)?;
        Ok(machine.entity(Kind::KnowledgeBase, &[var]))
    }

    /// Tells the facts and rules of a program. If that fails, the base stays as it was.
    pub fn tell(self, machine: &mut Machine, program: &Program) -> Outcome<()> {
        let mut layer = Layer::default();
        layer.told.push(base::clauses(program, &number_constants(machine, program)));
        let layer = machine.foreign(Rc::new(layer));
        let system = machine.system_id::<Frames>();
        machine.tell_fact(self.0, Aspect::Own(system), layer)
    }

    /// The answers so far to a program's first query. If `is_patient`, it waits until there is one.
    pub fn query(self, machine: &mut Machine, program: &Program, is_patient: bool) -> Outcome<Answers> {
        let (layers, allowance) = (layers(machine, machine.current_space(), self.0), machine.allowance());
        let (view, query) =
            (View { above: &layers, own: &Layer::default() }, program.queries.first().cloned().unwrap_or_default());
        let compiled = Clause::new(&query, &number_constants(machine, program));
        let answers = machine.extension::<Constants>().answers(view, &query, &compiled, &allowance);
        let answers = answers.map_err(|refusal| refuse_frames(machine, refusal))?;
        if !is_patient || !answers.rows.is_empty() {
            return Ok(answers);
        }
        let system = machine.system_id::<Frames>();
        machine.wait_for(self.0, Aspect::Topic(system, MERGED));
        for (seed, _) in compiled.variants() {
            let subject = seed.relation.topic_column().and_then(|column| match seed.terms[column] {
                Term::Constant(id) => Some(view.find(id)),
                Term::Variable(_) => None,
            });
            machine.wait_for(self.0, Aspect::Topic(system, seed.relation.topic(subject).into()));
        }
        Err(Stop::Wait)
    }
}

fn layer_of(machine: &Machine, fact: Value) -> Rc<Layer> {
    machine.as_foreign(fact).expect("a fact on frames is a layer")
}

/// The numbers of a program's constants. A machine keeps every constant that it has numbered.
fn number_constants(machine: &mut Machine, program: &Program) -> Vec<Id> {
    let constants = machine.extension::<Constants>();
    let (before, ids) = (constants.bytes, constants.number(&program.constants));
    let bytes = constants.bytes - before;
    machine.keep_bytes(bytes);
    ids
}

/// The layers of a base that a space sees, from its home down.
fn layers(machine: &mut Machine, mut space: SpaceId, var: Value) -> Vec<Rc<Layer>> {
    let (aspect, home, mut layers) = (Aspect::Own(machine.system_id::<Frames>()), machine.home_of(var), Vec::new());
    while let Some((source, layer)) = machine.source_of(space, var, aspect) {
        layers.push(layer_of(machine, layer));
        if source == home {
            break;
        }
        space = machine.parent_of(source);
    }
    layers.reverse();
    layers
}

fn refuse_frames(machine: &mut Machine, refusal: Refusal) -> Stop {
    let Refusal::Inconsistent { culprit, place: Place { line, column, .. } } = refusal else {
        return if refusal == Refusal::Memory { machine.out_of_memory() } else { Stop::Pause };
    };
    let cause = machine.extension::<Constants>().explain(culprit);
    machine.fail_because(&format!("the DF clause at line {line}, column {column} makes the base inconsistent: {cause}"))
}
