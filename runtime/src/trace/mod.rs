//! Why each thread slept and woke, as `tracing` events with the target `situ`.
//!
//! A machine traces if a subscriber wants those events when it is made. If not, each hook costs one test. Threads,
//! spaces and variables get numbers that are never used again. While tracing, every waiter is listed in an annex, so no
//! thread is woken from the inner loop, where the teller's place is not at hand.

mod event;
mod spaces;

pub use event::Reason;

use crate::heap::{Relocation, WeakMap};
use crate::store::{Aspect, Fact, Wait};
use crate::{Instant, Machine, SpaceId, ThreadId, Value};
use event::{Event, WaitFor};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// A thread at a place, which is `FILE:LINE:COLUMN`.
#[derive(Clone, Default)]
struct Actor {
    thread: Option<u64>,
    at: Option<Rc<str>>,
}

#[derive(Clone, Default)]
struct TracedThread {
    number: u64,
    /// Where it was spawned. That is its place while it runs library code alone.
    origin: Option<Rc<str>>,
    /// One for each of its waits, once it has been seen to suspend.
    waits: Vec<WaitFor>,
}

#[derive(Clone)]
struct TracedVariable {
    number: u64,
    name: Option<Rc<str>>,
    /// What it stands for, if it is a signal of the machine's.
    role: Option<Reason>,
}

pub(crate) struct Tracer {
    began: Instant,
    events: u64,
    /// By slot.
    threads: Vec<TracedThread>,
    threads_seen: u64,
    spaces: spaces::TracedSpaces,
    variables: WeakMap<TracedVariable>,
    variables_seen: u64,
    /// By address; none for library code.
    places: FxHashMap<u32, Option<Rc<str>>>,
    /// The variable that is being told, and what of it.
    telling: Option<(Value, Reason)>,
    /// Who is behind what the store does between two threads.
    behind: Actor,
}

impl Tracer {
    pub fn if_wanted() -> Option<Box<Tracer>> {
        tracing::event_enabled!(target: "situ", tracing::Level::TRACE).then(|| {
            Box::new(Tracer {
                began: Instant::now(),
                events: 0,
                threads: Vec::new(),
                threads_seen: 0,
                spaces: Default::default(),
                variables: WeakMap::new(),
                variables_seen: 0,
                places: FxHashMap::default(),
                telling: None,
                behind: Actor::default(),
            })
        })
    }

    fn thread(&mut self, id: ThreadId) -> &mut TracedThread {
        let slot = id.0 as usize;
        self.threads.resize(self.threads.len().max(slot + 1), TracedThread::default());
        &mut self.threads[slot]
    }

    fn variable(&mut self, var: Value) -> &mut TracedVariable {
        self.variables.get_or_insert_with(var, || {
            self.variables_seen += 1;
            TracedVariable { number: self.variables_seen, name: None, role: None }
        })
    }

    /// Follows a collection of the heap.
    pub fn relocate(&mut self, relocation: &Relocation) {
        self.variables.relocate(relocation);
        self.telling = None;
    }
}

impl Machine {
    /// Whether the machine emits trace events.
    #[inline]
    pub fn is_tracing(&self) -> bool {
        self.tracer.is_some()
    }

    /// Runs a hook, if the machine is tracing.
    #[inline(always)]
    pub(crate) fn trace(&mut self, hook: impl FnOnce(&mut Machine, &mut Tracer)) {
        if self.is_tracing() {
            self.run_hook(hook);
        }
    }

    #[cold]
    #[inline(never)]
    fn run_hook(&mut self, hook: impl FnOnce(&mut Machine, &mut Tracer)) {
        let mut tracer = self.tracer.take();
        tracer.iter_mut().zip([hook]).for_each(|(tracer, hook)| hook(self, tracer));
        self.tracer = tracer;
    }

    /// Says what a wait on a value is really for, if it is an unbound variable.
    #[inline]
    pub fn trace_role(&mut self, signal: Value, role: Reason) {
        self.trace(|machine, tracer| {
            let signal = machine.resolve(signal);
            if signal.is_var() {
                tracer.variable(signal).role = Some(role);
            }
        });
    }

    /// Says what the wake-ups that follow are caused by, until the next call.
    #[inline]
    pub fn trace_telling(&mut self, var: Value, aspect: Aspect) {
        self.trace(|machine, tracer| tracer.telling = Some((var, Reason::of_aspect(machine, aspect))));
    }

    #[inline]
    pub(crate) fn trace_telling_fact(&mut self, fact: Fact) {
        self.trace(|machine, tracer| tracer.telling = Some((fact.var, Reason::of_fact(machine, fact))));
    }

    /// Says that news of a variable is brought to a space.
    #[inline]
    pub fn trace_revisit(&mut self, space: SpaceId, var: Value) {
        self.trace(|machine, tracer| tracer.revisited(machine, space, var, None));
    }
}

impl Tracer {
    /// A thread at the innermost call in the user's own code. It is running if there is no `id`.
    fn locate(&mut self, machine: &Machine, id: Option<ThreadId>) -> Actor {
        let mut place = |pc: u32| {
            let describe =
                || Some(machine.frame_at(pc)).filter(|frame| !frame.in_library).map(|frame| frame.origin().into());
            self.places.entry(pc).or_insert_with(describe).clone()
        };
        let at = machine.stack_view(id).cursors().find_map(|cursor| place(cursor.pc));
        let thread = self.thread(id.unwrap_or(machine.thread));
        Actor { thread: Some(thread.number), at: at.or_else(|| thread.origin.clone()) }
    }

    /// Who is doing what is being done.
    fn actor(&mut self, machine: &Machine) -> Actor {
        if machine.is_running() { self.locate(machine, None) } else { self.behind.clone() }
    }

    /// The number of a variable, and its name as a thread has it, or else as it was last seen.
    fn identify(&mut self, machine: &mut Machine, var: Value, thread: Option<ThreadId>) -> TracedVariable {
        let name = (thread.is_some() || machine.is_running()).then(|| machine.name_of(thread, var)).flatten();
        let traced = self.variable(var);
        traced.name = name.map(|(name, _)| name.into()).or(traced.name.take());
        traced.clone()
    }

    /// Nobody is behind what comes from outside: a timer, input, or the host.
    pub fn forget_actor(&mut self) {
        self.behind = Actor::default();
    }

    pub fn spawned(&mut self, machine: &Machine, id: ThreadId) {
        let Actor { thread: parent, at } = self.actor(machine);
        self.threads_seen += 1;
        let number = self.threads_seen;
        *self.thread(id) = TracedThread { number, origin: at, waits: Vec::new() };
        let at = self.thread(id).origin.clone().or_else(|| self.locate(machine, Some(id)).at);
        self.thread(id).origin = at.clone();
        self.emit(Event {
            event: "spawn",
            thread: Some(number),
            at,
            parent,
            ..self.event_in(machine.scheduler[id].space())
        });
    }

    /// A thread's turn is over, so it is behind what settling the spaces brings about.
    pub fn ran(&mut self, machine: &Machine, id: ThreadId) {
        self.behind = self.locate(machine, Some(id));
        self.spaces.touch(machine.scheduler[id].space(), &self.behind);
    }

    pub fn ended(&mut self, machine: &Machine, id: ThreadId, how: &'static str) {
        let Actor { thread, at } = self.locate(machine, Some(id));
        self.emit(Event { event: "end", thread, at, how: Some(how), ..self.event_in(machine.scheduler[id].space()) });
    }

    pub fn suspended(&mut self, machine: &mut Machine, id: ThreadId) {
        let mut waits = Vec::new();
        for Wait { var, aspect } in machine.scheduler[id].waits().to_vec() {
            let TracedVariable { number, name, role } = self.identify(machine, machine.heap.follow(var), Some(id));
            let feature =
                if let Aspect::Feature(feature) = aspect { Some(machine.feature_value(feature)) } else { None };
            let feature = feature.map(|feature| event::feature(machine, feature));
            waits.push(WaitFor {
                var: number,
                name,
                reason: role.unwrap_or(Reason::of_aspect(machine, aspect)),
                feature,
            });
        }
        let holds: Vec<u64> = machine.held_variables(id).into_iter().map(|var| self.variable(var).number).collect();
        let (Actor { thread, at }, mut distinct) = (self.locate(machine, Some(id)), waits.clone());
        distinct.dedup();
        let (waits_text, holds) = (serde_json::to_string(&distinct).ok(), serde_json::to_string(&holds).ok());
        self.emit(Event {
            event: "suspend",
            thread,
            at,
            waits: waits_text,
            holds,
            ..self.event_in(machine.scheduler[id].space())
        });
        self.thread(id).waits = waits;
    }

    /// A thread that has never been seen to suspend is only starting.
    pub fn woke(&mut self, machine: &Machine, id: ThreadId) {
        let (waits, traced) = (machine.scheduler[id].waits(), std::mem::take(&mut self.thread(id).waits));
        let is_told = |wait: &Wait| {
            self.telling.is_some_and(|(var, _)| machine.heap.follow(wait.var) == machine.heap.follow(var))
        };
        let told = waits.iter().position(is_told);
        let Some(WaitFor { var, name, reason, .. }) = traced.into_iter().nth(told.unwrap_or(0)) else { return };
        let cause = match self.telling.filter(|_| told.is_some()) {
            _ if reason.is_role() => reason,
            Some((_, cause)) => cause,
            None => Reason::Value,
        };
        let (Actor { thread: by, at }, thread) = (self.actor(machine), Some(self.thread(id).number));
        let space = self.event_in(machine.scheduler[id].space());
        self.emit(Event { event: "wake", thread, at, var: Some(var), name, cause: Some(cause), by, ..space });
    }
}
