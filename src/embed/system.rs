//! A host's own constraint system. The host says what its facts mean, and the store situates them.

use super::domains::Panics;
use super::functions::Wrapping;
use super::store::Fault;
use super::{Core, Error, ErrorKind, Extent, Ground, Machine, Result, Store, Value, Word, to_oz};
use situ_runtime::system::{self, Constant, Fact, Numbers, SystemId, Teller};
use situ_runtime::{Aspect, Content, Outcome, SpaceId};
use std::fmt::Display;
use std::rc::Rc;

/// The most numbers of an extent that are tried one by one against a fact.
const MAX_TRIED: usize = 1 << 12;
/// The most systems that a host can add.
const MAX_SYSTEMS: usize = 1 << 12;

/// A constraint system whose constraints, its *facts*, each speak of one variable.
///
/// A fact can then be told in any space. It counts against a guard until the spaces above entail it, is revisited when
/// they tell more, meets domains, sorts and records on the same variable, and is cloned, merged and traced.
/// [`Machine::relation`] adds constraints between variables. `examples/intervals.rs` has a whole system.
///
/// A panic in one of these methods fails the tell, and becomes an error of the operation that is running the machine.
pub trait ConstraintSystem: 'static {
    /// What is known of one variable. It is printed after the variable's `_`.
    type Fact: Clone + PartialEq + Display + 'static;

    /// What a trace calls these facts, and waiting for them.
    const NAME: &'static str;

    /// The fact that says what two say together, unless they contradict each other.
    fn meet(&self, left: &Self::Fact, right: &Self::Fact) -> Option<Self::Fact>;

    /// Whether a fact holds of a value.
    fn admits(&self, fact: &Self::Fact, value: Ground<'_>) -> bool;

    /// A set that has all the values which a fact admits. If that is one number, the variable is bound to it.
    fn extent(&self, fact: &Self::Fact) -> Extent;

    /// Whether a fact admits all of its [extent](ConstraintSystem::extent), so that another system can entail it.
    fn is_exact(&self, _fact: &Self::Fact) -> bool {
        false
    }
}

/// A constraint system that has been [added](Machine::add_system) to a machine.
pub struct System<S>(Rc<Hosted<S>>);

impl<S> Clone for System<S> {
    fn clone(&self) -> System<S> {
        System(self.0.clone())
    }
}

struct Hosted<S> {
    system: S,
    id: SystemId,
    panics: Panics,
}

struct Stored<F>(F);

impl<F: 'static> Content for Stored<F> {
    fn name(&self) -> &'static str {
        "Fact"
    }

    fn bytes(&self) -> usize {
        size_of::<F>()
    }
}

impl<S: ConstraintSystem> Hosted<S> {
    fn fact(&self, core: &Core, word: Word) -> Option<Rc<Stored<S::Fact>>> {
        core.as_foreign(word)
    }

    fn known(&self, core: &Core, space: SpaceId, var: Word) -> Option<Rc<Stored<S::Fact>>> {
        self.fact(core, core.fact_in(space, var, Aspect::Own(self.id))?)
    }

    fn admits(&self, fact: &S::Fact, value: Option<Ground>) -> bool {
        value.is_some_and(|value| self.panics.guard(|| self.system.admits(fact, value)) == Some(true))
    }

    /// The part of an extent that a fact admits, if the extent is a few numbers.
    fn sift(&self, fact: &S::Fact, extent: &system::Extent) -> Option<system::Extent> {
        let is_listed = extent.integers != Numbers::All && extent.floats != Numbers::All;
        let mut numbers: Vec<Constant> = extent.numbers().take(MAX_TRIED + 1).collect();
        let has_few = is_listed && extent.labels == system::Labels::None && numbers.len() <= MAX_TRIED;
        numbers.retain(|number| has_few && self.admits(fact, Ground::of_constant(number)));
        has_few.then(|| system::Extent::of_numbers(&numbers))
    }

    /// Confines a variable to what a fact allows. Tells whether the extent then says all that the fact does.
    fn confine(&self, core: &mut Core, space: SpaceId, told: Fact, fact: &S::Fact, teller: Teller) -> Outcome<bool> {
        let said = self.panics.guard(|| (self.system.extent(fact).0, self.system.is_exact(fact)));
        let (mut extent, is_exact) = said.ok_or_else(|| core.refute(told))?;
        extent = core.extent_in(space, told.var).map_or(extent.clone(), |known| known.meet(core, &extent));
        let is_one_label = core.within(space, |core| core.known_label(told.var)).map(|it| Ground::of_value(core, it));
        let is_refused = is_one_label.is_some_and(|label| !self.admits(fact, label));
        let (is_decided, sifted) = (is_one_label.is_some(), self.sift(fact, &extent));
        let (is_implied, extent) = (is_exact || is_decided || sifted.is_some(), sifted.unwrap_or(extent));
        if is_refused || extent.is_empty() {
            return Err(core.refute(told));
        }
        let extent = core.extent_fact(Rc::new(extent));
        core.confine(space, told.var, extent, teller).map(|()| is_implied)
    }
}

impl<S: ConstraintSystem> system::ConstraintSystem for System<S> {
    fn name(&self) -> &'static str {
        S::NAME
    }

    fn tell(&self, core: &mut Core, space: SpaceId, told: Fact, teller: Teller) -> Outcome<()> {
        let (hosted, known) = (&self.0, self.0.known(core, space, told.var));
        let meet = |new: Rc<Stored<S::Fact>>| {
            let Some(known) = &known else { return Some((new.0.clone(), true)) };
            hosted.system.meet(&known.0, &new.0).map(|met| (met.clone(), met != known.0))
        };
        let met = hosted.fact(core, told.value).and_then(|new| hosted.panics.guard(|| meet(new))?);
        let (fact, is_news) = met.ok_or_else(|| core.refute(told))?;
        let is_implied = hosted.confine(core, space, told, &fact, teller)?;
        // A solver that keeps the extent may have bound the variable by now.
        if core.resolve_in(space, told.var) != told.var {
            return Ok(());
        }
        if is_news {
            let value = core.foreign(Rc::new(Stored(fact)));
            core.trace_telling(told.var, told.aspect);
            core.narrow(space, Fact { value, ..told });
        }
        if is_implied {
            core.set_dependency(space, told.var, told.aspect, None);
        }
        Ok(())
    }

    fn admits(&self, core: &mut Core, Fact { var, value, .. }: Fact) -> bool {
        self.0.fact(core, value).is_some_and(|fact| self.0.admits(&fact.0, Ground::of_value(core, var)))
    }

    fn describe(&self, core: &mut Core, fact: Fact) -> Word {
        let text = self.0.fact(core, fact.value).and_then(|fact| self.0.panics.guard(|| fact.0.to_string()));
        let text = core.atom(&text.unwrap_or_default());
        core.tagged(S::NAME, &[text])
    }

    fn show(&self, core: &Core, var: Word) -> Option<String> {
        self.0.known(core, core.current_space(), var).and_then(|fact| self.0.panics.guard(|| fact.0.to_string()))
    }

    fn refines_extents(&self) -> bool {
        true
    }
}

/// How many systems a host has added.
#[derive(Default)]
struct Added(usize);

impl Machine {
    /// Adds a constraint system.
    pub fn add_system<S: ConstraintSystem>(&mut self, system: S) -> Result<System<S>> {
        let (panics, Added(count)) = (self.core.extension::<Panics>().clone(), self.core.extension());
        *count += 1;
        let mut added = None;
        if *count <= MAX_SYSTEMS {
            self.core.add_system(|id| added.insert(System(Rc::new(Hosted { system, id, panics }))).clone());
        }
        added.ok_or_else(|| Error::host(format!("a machine can be given {MAX_SYSTEMS} constraint systems at most")))
    }

    /// Makes a procedure that imposes a constraint between its arguments. `propagate` is run in a thread of the caller's
    /// space: at once, and again whenever an argument is bound or narrowed, until it gives true.
    ///
    /// It gives true once the constraint holds whatever values are left. Its own tells do not make it run again, so it
    /// narrows as far as it can. Clones of the space share it, so it keeps no state of its own.
    pub fn relation<S: ConstraintSystem>(
        &mut self,
        system: &System<S>,
        name: &str,
        arity: usize,
        propagate: impl Fn(&mut Store<'_>, &[Value]) -> Result<bool> + 'static,
    ) -> Result<Value> {
        let system = system.clone();
        self.store().act(|core| system.check(core))?;
        let body = move |store: &mut Store<'_>, arguments: &[Value]| {
            let open = |store: &mut Store<'_>| {
                store.act(|core| {
                    arguments.iter().map(|it| Ok(to_oz::convert(core, it).map(|it| core.resolve(it))?)).collect()
                })
            };
            loop {
                let before: Vec<Word> = open(store)?;
                if propagate(store, arguments)? {
                    return store.value(&());
                }
                // It has yet to see an argument that its own tells have bound.
                if open(store)? == before {
                    return store.act(|core| Err(wait_for_news(core, system.0.id, &before)));
                }
            }
        };
        self.wrap(name, arity, Wrapping::Thread, body)
    }
}

fn wait_for_news(core: &mut Core, system: SystemId, values: &[Word]) -> Fault {
    let mut stop = None;
    for &var in values.iter().filter(|value| value.is_var()) {
        stop = [Aspect::Narrower(system), Aspect::Identity].map(|aspect| core.wait_for(var, aspect)).into_iter().last();
    }
    stop.map_or_else(
        || Error::host("a relation must hold or fail once its arguments are determined").into(),
        Fault::from,
    )
}

impl<S: ConstraintSystem> System<S> {
    fn check(&self, core: &mut Core) -> Result<(), Fault> {
        let is_own = core.extension::<Panics>().is_shared_with(&self.0.panics);
        if is_own {
            Ok(())
        } else {
            Err(Error::new(ErrorKind::Handle, "this system belongs to another machine").into())
        }
    }

    /// Tells that a fact holds of a value.
    pub fn tell(&self, store: &mut Store<'_>, value: &Value, fact: S::Fact) -> Result<()> {
        store.act(|core| {
            self.check(core)?;
            let (word, fact) = (to_oz::convert(core, value)?, core.foreign(Rc::new(Stored(fact))));
            Ok(core.tell_fact(word, Aspect::Own(self.0.id), fact)?)
        })
    }

    /// All that this system has been told of a value, as far as a store's space knows. `None` if that is nothing, or if
    /// the value is determined.
    pub fn fact(&self, store: &mut Store<'_>, value: &Value) -> Result<Option<S::Fact>> {
        store.act(|core| {
            self.check(core)?;
            let word = to_oz::convert(core, value).map(|word| core.resolve(word))?;
            let known = word.is_var().then(|| self.0.known(core, core.current_space(), word)).flatten();
            Ok(known.map(|fact| fact.0.clone()))
        })
    }
}
