//! Bases in the store.
//!
//! A knowledge base is a hidden variable, and what a space knows of it is a *layer* over those of the spaces above. So a
//! space supposes facts without copying the base. It watches the [topics](super::topics) that it has looked up, and catches
//! up with just the rows that are told on those. Once its clauses all hold above, it keeps no layer, and is entailed.

use super::base::{self, Answers, Constants};
use super::layer::{Layer, News, View};
use super::rules::Clause;
use super::topics::{self, Reads, Shapes, Topic};
use super::{Id, Refusal, update};
use situ_bytecode::Place;
use situ_bytecode::frames::Program;
use situ_runtime::system::{ConstraintSystem, Fact, Goal, SystemId, Teller};
use situ_runtime::{Argument, Aspect, Kind, Machine, Outcome, SpaceId, Stop, Value};
use std::collections::BTreeMap;
use std::rc::Rc;
use tiny_sort::stable::sort;

#[derive(Default)]
struct Frames;

/// A fact is a layer, of which only the clauses that it was told count.
impl ConstraintSystem for Frames {
    fn name(&self) -> &'static str {
        "fact"
    }

    fn tell(&self, machine: &mut Machine, space: SpaceId, fact: Fact, teller: Teller) -> Outcome<()> {
        let clauses = layer_of(machine, fact.value).unproved().to_vec();
        match Situation::new(machine, space, fact.var).tell(&clauses) {
            Err(Refusal::Interrupted) if teller == Teller::Store => {
                let system = machine.system_id::<Frames>();
                machine.tell_later(space, system, fact.var, fact.value);
                Ok(())
            }
            outcome => outcome.map_err(|refusal| refuse(machine, refusal)),
        }
    }
}

/// A base as one space has it.
struct Situation<'a> {
    machine: &'a mut Machine,
    system: SystemId,
    space: SpaceId,
    var: Value,
    /// The layers of the spaces above, from the base's home down, and the space's own if it has one.
    above: Vec<Rc<Layer>>,
    own: Option<Value>,
}

impl Situation<'_> {
    fn new(machine: &mut Machine, space: SpaceId, var: Value) -> Situation<'_> {
        let (system, home) = (machine.system_id::<Frames>(), machine.home_of(var));
        let (mut above, mut own, mut next) = (Vec::new(), None, Some(space));
        while let Some((source, layer)) = next.and_then(|next| machine.source_of(next, var, Aspect::Own(system))) {
            if source == space {
                own = Some(layer)
            } else {
                above.push(layer_of(machine, layer))
            }
            next = (source != home).then(|| machine.parent_of(source));
        }
        above.reverse();
        Situation { machine, system, space, var, above, own }
    }

    fn tell(&mut self, clauses: &[Rc<Clause>]) -> Result<(), Refusal> {
        let (is_home, allowance) = (self.above.is_empty(), self.machine.allowance());
        if self.own.is_none() && clauses.iter().all(|clause| update::follows(&self.above, clause, &allowance, None)) {
            return Ok(());
        }
        let reads = (!is_home).then(|| Reads::new(clauses.len()));
        self.change(reads, |above, layer, reads| {
            update::add(above, layer, clauses, &allowance, reads)?;
            layer.told.extend(clauses.iter().filter(|_| !is_home).cloned());
            Ok(())
        })
    }

    /// Takes in rows and rules that a space above has gained. If constants have become equal there, it starts afresh.
    fn catch_up(&mut self, news: &News) -> Result<(), Refusal> {
        let Some(own) = self.own else { return Ok(()) };
        let allowance = self.machine.allowance();
        let outcome = news.losers.is_empty().then(|| {
            self.change(Some(Reads::new(news.len())), |above, layer, reads| {
                update::catch_up(above, layer, news, &allowance, reads)
            })
        });
        if let None | Some(Err(Refusal::Interrupted)) = outcome {
            self.drop_layer();
            self.machine.pursue(Goal::Fact(Fact { var: self.var, aspect: Aspect::Own(self.system), value: own }));
            return Ok(());
        }
        outcome.unwrap_or(Ok(()))
    }

    /// The layers below, which were built on it, are told again.
    fn drop_layer(&mut self) {
        self.machine.displace(self.space, self.var, Aspect::Own(self.system)..=Aspect::Own(self.system));
    }

    /// Changes the space's own layer, and passes on what that has gained. Below the home, what it `reads` is watched.
    fn change(
        &mut self,
        reads: Option<Reads>,
        change: impl FnOnce(&[Rc<Layer>], &mut Layer, Option<&Reads>) -> Result<(), Refusal>,
    ) -> Result<(), Refusal> {
        let (own, allowance) =
            (self.own.unwrap_or_else(|| self.machine.foreign(Rc::<Layer>::default())), self.machine.allowance());
        let (news, is_entailed, has_losers) = self.machine.change_foreign(own, |_, layer: &mut Layer| {
            let mark = layer.mark();
            change(&self.above, layer, reads.as_ref())?;
            while layer
                .unproved()
                .first()
                .is_some_and(|it| update::follows(&self.above, it, &allowance, reads.as_ref()))
            {
                layer.proved += 1;
            }
            Ok((layer.since(&mark), layer.unproved().is_empty(), !layer.losers.is_empty()))
        })?;
        let Some(reads) = reads else {
            self.announce(&news);
            return Ok(());
        };
        if is_entailed {
            self.drop_layer();
            return Ok(());
        }
        if self.own.is_none() {
            self.machine.record_fact(self.space, Fact { var: self.var, aspect: Aspect::Own(self.system), value: own });
        }
        // Any row from above may mention a constant that has given way here.
        let everything = [topics::ROWS, topics::MERGED].into_iter().filter(|_| has_losers);
        for topic in reads.finish(self.machine.extension()).into_iter().chain([topics::RULES]).chain(everything) {
            self.machine.watch(self.space, self.var, Aspect::Topic(self.system, topic));
        }
        self.announce(&news);
        Ok(())
    }

    /// Wakes those who wait for some news, and brings each layer below its part of it.
    fn announce(&mut self, news: &News) {
        let shapes = std::mem::take(self.machine.extension::<Shapes>());
        let mut parts = BTreeMap::new();
        let mut tell = |topics: &mut dyn Iterator<Item = Topic>, add: &dyn Fn(&mut News)| {
            let mut hearers = Vec::new();
            for aspect in topics.map(|topic| Aspect::Topic(self.system, topic)) {
                self.machine.wake_below(self.space, self.var, aspect);
                hearers.extend(self.machine.watchers_below(self.space, self.var, aspect));
            }
            sort(&mut hearers);
            hearers.dedup();
            for below in hearers {
                add(&mut parts.entry(self.machine.position_of(below).clone()).or_insert((below, News::default())).1);
            }
        };
        for (relation, row) in news.rows().filter(|_| !shapes.is_empty()) {
            tell(&mut shapes.topics(relation, row).chain([topics::ROWS]), &|part| part.push(relation, row));
        }
        for &loser in &news.losers {
            tell(&mut [topics::lost(loser), topics::MERGED].into_iter(), &|part| part.losers.push(loser));
        }
        if !news.rules.is_empty() {
            tell(&mut [topics::RULES].into_iter(), &|part| part.rules.clone_from(&news.rules));
        }
        *self.machine.extension() = shapes;
        let var = self.var;
        for (below, part) in parts.into_values() {
            let catch_up = move |machine: &mut Machine, space: SpaceId, _| {
                Situation::new(machine, space, var).catch_up(&part).map_err(|refusal| refuse(machine, refusal))
            };
            self.machine.pursue_below(below, var, Goal::task(catch_up));
        }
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
        let (var, value) = (machine.fresh(), machine.foreign(Rc::<Layer>::default()));
        let aspect = Aspect::Own(machine.system_id::<Frames>());
        machine.record_fact(machine.current_space(), Fact { var, aspect, value });
        SituatedBase(var).tell(machine, program)?;
        Ok(machine.entity(Kind::KnowledgeBase, &[var]))
    }

    /// Tells the facts and rules of a program. If that fails, the base stays as it was.
    pub fn tell(self, machine: &mut Machine, program: &Program) -> Outcome<()> {
        let (space, clauses) = (machine.current_space(), base::clauses(program, &number_constants(machine, program)));
        machine.tell_with(space, Teller::Thread, |machine| {
            Situation::new(machine, space, self.0).tell(&clauses).map_err(|refusal| refuse(machine, refusal))
        })
    }

    /// The answers so far to a program's first query. If `is_patient`, it waits until there is one.
    pub fn query(self, machine: &mut Machine, program: &Program, is_patient: bool) -> Outcome<Answers> {
        let Situation { mut above, own, system, .. } = Situation::new(machine, machine.current_space(), self.0);
        above.extend(own.map(|own| layer_of(machine, own)));
        let (query, allowance) = (program.queries.first().cloned().unwrap_or_default(), machine.allowance());
        let compiled = Clause::new(&query, &number_constants(machine, program));
        let reads = Reads::new(compiled.body.len());
        let view = View { above: &above, own: &Layer::default(), reads: is_patient.then_some(&reads) };
        let answers = machine.extension::<Constants>().answers(view, &query, &compiled, &allowance);
        let answers = answers.map_err(|refusal| refuse(machine, refusal))?;
        if !is_patient || !answers.rows.is_empty() {
            return Ok(answers);
        }
        let topics = reads.finish(machine.extension());
        topics.into_iter().for_each(|topic| _ = machine.wait_for(self.0, Aspect::Topic(system, topic)));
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

fn refuse(machine: &mut Machine, refusal: Refusal) -> Stop {
    let Refusal::Inconsistent { culprit, place: Place { line, column, .. } } = refusal else {
        return if refusal == Refusal::Memory { machine.out_of_memory() } else { Stop::Pause };
    };
    let cause = machine.extension::<Constants>().explain(culprit);
    machine.fail_because(&format!("the DF clause at line {line}, column {column} makes the base inconsistent: {cause}"))
}
