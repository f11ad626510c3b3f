//! The events of spaces: their changes, their own bindings, and the revisits of those.

use super::event::{Event, Reason, glimpse};
use super::{Actor, TracedVariable, Tracer};
use crate::store::{Aspect, Confined, Fact, Seat};
use crate::{Machine, SpaceId, Status, Value};

#[derive(Clone, Default)]
struct TracedSpace {
    /// 0 for the root, and for a scratch space, which is not traced.
    number: u64,
    /// What it was last seen to be, unless something has happened in it since.
    status: Option<Status>,
    /// Who last changed it.
    behind: Actor,
}

/// By slot.
#[derive(Default)]
pub(super) struct TracedSpaces {
    spaces: Vec<TracedSpace>,
    seen: u64,
}

impl TracedSpaces {
    fn at(&mut self, id: SpaceId) -> &mut TracedSpace {
        let slot = id.0 as usize;
        self.spaces.resize(self.spaces.len().max(slot + 1), TracedSpace::default());
        &mut self.spaces[slot]
    }

    fn number(&self, id: SpaceId) -> u64 {
        self.spaces.get(id.0 as usize).map_or(0, |space| space.number)
    }

    pub fn touch(&mut self, id: SpaceId, actor: &Actor) {
        (self.at(id).status, self.at(id).behind) = (None, actor.clone());
    }
}

/// Whether a fact only says what kind a variable is of, which goes with the fact that has told it.
fn is_implicit(fact: Fact) -> bool {
    fact.aspect == Aspect::Extent && matches!(Confined::of(fact.value), Confined::AnyRecord | Confined::Kind(_))
}

/// The key of one of a space's bindings of a variable.
fn aspect_name(machine: &mut Machine, fact: Fact) -> String {
    let Aspect::Feature(feature) = fact.aspect else { return Reason::of_fact(machine, fact).name().into() };
    let feature = machine.feature_value(feature);
    format!("feature {}", glimpse(machine, feature))
}

impl Tracer {
    pub(super) fn event_in(&self, space: SpaceId) -> Event {
        Event { space: self.spaces.number(space), ..Event::default() }
    }

    fn change(&mut self, machine: &Machine, space: SpaceId, change: &'static str) -> Event {
        let (Actor { thread, at }, parent) =
            (self.actor(machine), Some(self.spaces.number(machine.spaces[space].parent())));
        Event { event: "space", change: Some(change), thread, at, parent, ..self.event_in(space) }
    }

    /// A slot has a new space, which is a scratch space unless it is then [made](Tracer::space_made).
    pub fn space_planted(&mut self, space: SpaceId) {
        *self.spaces.at(space) = TracedSpace::default();
    }

    pub fn space_made(&mut self, machine: &Machine, space: SpaceId, original: Option<SpaceId>) {
        self.spaces.seen += 1;
        self.spaces.at(space).number = self.spaces.seen;
        self.spaces.at(space).status = original.and_then(|original| self.spaces.at(original).status);
        let event = self.change(machine, space, if original.is_some() { "clone" } else { "new" });
        self.emit(Event { original: original.map(|original| self.spaces.number(original)), ..event });
    }

    pub fn space_committed(&mut self, machine: &Machine, space: SpaceId, first: u32, last: u32) {
        let (actor, event) = (self.actor(machine), self.change(machine, space, "commit"));
        self.spaces.touch(space, &actor);
        self.emit(Event { first: Some(first), last: Some(last), ..event });
    }

    pub fn space_reached(&mut self, machine: &Machine, space: SpaceId, status: Status) {
        let traced = self.spaces.at(space);
        if traced.number == 0 || traced.status.replace(status) == Some(status) {
            return;
        }
        if traced.behind.thread.is_some() {
            self.behind = traced.behind.clone();
        }
        let (change, alternatives) = match status {
            Status::Failed => ("failed", None),
            Status::Merged => ("merged", None),
            Status::Entailed => ("entailed", None),
            Status::Stuck => ("stable", None),
            Status::Alternatives(count) => ("stable", Some(count)),
        };
        let event = self.change(machine, space, change);
        let parent = if status == Status::Merged { Some(self.spaces.number(machine.space)) } else { event.parent };
        self.emit(Event { alternatives, parent, ..event });
    }

    /// A space has a new entry.
    pub fn bound(&mut self, machine: &mut Machine, space: SpaceId, fact: Fact) {
        // A seat is no news until its solver narrows it.
        let is_seat = fact.aspect == Aspect::Extent && Seat::of(fact.value).is_some();
        if !is_implicit(fact) && !is_seat {
            self.told(machine, space, fact);
        }
    }

    /// A space's solver has narrowed an extent.
    pub fn narrowed(&mut self, machine: &mut Machine, space: SpaceId, var: Value) {
        let Some(value) = machine.fact_in(space, var, Aspect::Extent) else { return };
        let fact = Fact { var, aspect: Aspect::Extent, value };
        self.telling = Some((var, Reason::of_fact(machine, fact)));
        if machine.home_of(var) != space {
            self.told(machine, space, fact);
        }
    }

    /// A space has told something of a variable whose home is above it.
    fn told(&mut self, machine: &mut Machine, space: SpaceId, fact: Fact) {
        let Fact { var, aspect, value } = fact;
        if self.spaces.number(space) == 0 {
            return;
        }
        let (Actor { thread, at }, TracedVariable { number, name, .. }) =
            (self.actor(machine), self.identify(machine, var, None));
        let value = machine.within(space, |machine| match aspect {
            _ if aspect.nests() && !value.is_literal() => Some(machine.show_variable(var)),
            Aspect::Value if value.is_var() => self.identify(machine, value, None).name.map(|name| name.to_string()),
            _ => Some(glimpse(machine, value)),
        });
        let (home, aspect) = (Some(self.spaces.number(machine.home_of(var))), Some(aspect_name(machine, fact)));
        self.emit(Event {
            event: "bind",
            thread,
            at,
            var: Some(number),
            name,
            home,
            aspect,
            value,
            ..self.event_in(space)
        });
    }

    /// A tell above has taken an entry from a space.
    pub fn displaced(&mut self, machine: &mut Machine, space: SpaceId, fact: Fact) {
        if !is_implicit(fact) {
            self.revisited(machine, space, fact.var, Some(fact));
        }
    }

    /// A tell above revisits a space, and takes away its entry on an aspect if there is one.
    pub fn revisited(&mut self, machine: &mut Machine, space: SpaceId, var: Value, taken: Option<Fact>) {
        let (actor, TracedVariable { number, name, .. }) = (self.actor(machine), self.identify(machine, var, None));
        let (cause, aspect) = (self.telling.map(|(_, cause)| cause), taken.map(|fact| aspect_name(machine, fact)));
        self.spaces.touch(space, &actor);
        let (Actor { thread: by, at }, cause) = (actor, cause.or(Some(Reason::Value)));
        self.emit(Event { event: "wake", at, var: Some(number), name, cause, by, aspect, ..self.event_in(space) });
    }
}
