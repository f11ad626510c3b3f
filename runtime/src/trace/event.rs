//! The fields of trace events.

use super::Tracer;
use crate::store::{Confined, Fact};
use crate::{Aspect, Machine, PrintLimits, Value};
use serde::Serialize;
use std::rc::Rc;

/// What a thread waits for, or what has woken it.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    Value,
    Label,
    Feature,
    Arity,
    Sort,
    /// A constraint system, by its name.
    System(&'static str),
    Need,
    Space,
    Timer,
    Io,
    Lock,
}

impl Reason {
    pub(super) fn name(self) -> &'static str {
        match self {
            Reason::Value => "value",
            Reason::Label => "label",
            Reason::Feature => "feature",
            Reason::Arity => "arity",
            Reason::Sort => "sort",
            Reason::System(name) => name,
            Reason::Need => "need",
            Reason::Space => "space",
            Reason::Timer => "timer",
            Reason::Io => "io",
            Reason::Lock => "lock",
        }
    }

    /// Whether it is what a signal stands for, and no aspect of a variable.
    pub(super) fn is_role(self) -> bool {
        matches!(self, Reason::Space | Reason::Timer | Reason::Io | Reason::Lock)
    }
}

impl Serialize for Reason {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl Reason {
    pub(crate) fn of_aspect(machine: &Machine, aspect: Aspect) -> Reason {
        match aspect {
            Aspect::Value | Aspect::Identity | Aspect::Shape => Reason::Value,
            Aspect::Need => Reason::Need,
            Aspect::Label => Reason::Label,
            Aspect::Extent => Reason::Sort,
            Aspect::Arity => Reason::Arity,
            Aspect::Feature(_) => Reason::Feature,
            Aspect::Narrower(id) | Aspect::Topic(id, _) | Aspect::Own(id) => Reason::System(machine.system_name(id)),
        }
    }

    pub(super) fn of_fact(machine: &Machine, fact: Fact) -> Reason {
        match (fact.aspect, Confined::of(fact.value)) {
            (Aspect::Extent, Confined::Label(_)) => Reason::Label,
            (Aspect::Extent, confined) => {
                Reason::of_aspect(machine, confined.owner().map_or(Aspect::Extent, Aspect::Own))
            }
            (aspect, _) => Reason::of_aspect(machine, aspect),
        }
    }
}

#[derive(Clone, PartialEq, Serialize)]
pub(super) struct WaitFor {
    pub var: u64,
    pub name: Option<Rc<str>>,
    #[serde(rename = "for")]
    pub reason: Reason,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub feature: Option<serde_json::Value>,
}

/// The start of a value in print.
pub(super) fn glimpse(machine: &mut Machine, value: Value) -> String {
    machine.show(value, PrintLimits { depth: Some(3), width: Some(8), ..PrintLimits::default() }).unwrap_or_default()
}

pub(super) fn feature(machine: &mut Machine, feature: Value) -> serde_json::Value {
    let known = feature.as_small().map(Into::into).or_else(|| machine.as_atom(feature).map(Into::into));
    known.unwrap_or_else(|| glimpse(machine, feature).into())
}

/// `docs/tracing.md` says which event has which. `waits` and `holds` are JSON.
#[derive(Default)]
pub(super) struct Event {
    pub event: &'static str,
    pub space: u64,
    pub thread: Option<u64>,
    pub at: Option<Rc<str>>,
    pub parent: Option<u64>,
    pub how: Option<&'static str>,
    pub waits: Option<String>,
    pub holds: Option<String>,
    pub var: Option<u64>,
    pub name: Option<Rc<str>>,
    pub cause: Option<Reason>,
    pub by: Option<u64>,
    pub home: Option<u64>,
    pub aspect: Option<String>,
    pub value: Option<String>,
    pub change: Option<&'static str>,
    pub original: Option<u64>,
    pub first: Option<u32>,
    pub last: Option<u32>,
    pub alternatives: Option<u32>,
}

impl Tracer {
    pub(super) fn emit(&mut self, event: Event) {
        self.events += 1;
        tracing::trace!(
            target: "situ",
            event = event.event,
            seq = self.events,
            time = self.began.elapsed().as_micros() as u64,
            space = event.space,
            thread = event.thread,
            at = event.at.as_deref(),
            change = event.change,
            parent = event.parent,
            how = event.how,
            waits = event.waits.as_deref(),
            holds = event.holds.as_deref(),
            var = event.var,
            name = event.name.as_deref(),
            cause = event.cause.map(Reason::name),
            by = event.by,
            home = event.home,
            aspect = event.aspect.as_deref(),
            value = event.value.as_deref(),
            original = event.original,
            first = event.first,
            last = event.last,
            alternatives = event.alternatives,
        );
    }
}
