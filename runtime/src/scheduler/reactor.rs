//! Timers and readiness for input and output. Each is a future that gets bound to `unit`, so a thread waits for the
//! outside world as it waits for anything else.

use crate::platform::{Instant, Pollable, ready, sleep};
use crate::space::SpaceId;
use crate::{Machine, Reason, ThreadId, Value};
use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::Duration;
use tiny_sort::stable::sort_by_key;

/// The longest sleep in one go.
const LONG: Duration = Duration::from_secs(86_400);

/// The work that takes a millisecond on a simulated clock.
const WORK_PER_MILLISECOND: u64 = 50_000;

/// A clock that goes by work, in whole milliseconds, and skips the time in which nothing can run.
#[derive(Clone, Copy)]
struct Simulated {
    /// What it would read with no work done.
    base: Instant,
    was_idle: bool,
}

/// What a descriptor should be ready for.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interest {
    Read,
    Write,
}

/// A timer or a watch, by the order in which they were set up.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Signal(u64);

struct Watch {
    number: Signal,
    descriptor: Rc<Pollable>,
    interest: Interest,
    signal: Value,
}

pub(super) struct Reactor {
    /// In a replay, all signals are here, and are due when the reactor was made.
    timers: BTreeMap<(Instant, Signal), Value>,
    watches: Vec<Watch>,
    made: Instant,
    signals_made: u64,
    simulated: Option<Simulated>,
    /// For a debugger: how long the clock has stood still, whether a descriptor is ready, and what the tape has yet to get.
    held: Duration,
    has_ready: bool,
    signalled: Vec<Signal>,
}

impl Default for Reactor {
    fn default() -> Reactor {
        Reactor::new(false)
    }
}

impl Reactor {
    pub fn new(is_simulated: bool) -> Reactor {
        let made = Instant::now();
        Reactor {
            timers: BTreeMap::new(),
            watches: Vec::new(),
            made,
            signals_made: 0,
            simulated: is_simulated.then_some(Simulated { base: made, was_idle: false }),
            held: Duration::ZERO,
            has_ready: false,
            signalled: Vec::new(),
        }
    }

    fn next_number(&mut self) -> Signal {
        self.signals_made += 1;
        Signal(self.signals_made)
    }

    pub fn note_pause(&mut self, is_idle: bool) {
        self.simulated.iter_mut().for_each(|clock| clock.was_idle = is_idle);
    }

    pub fn bytes(&self) -> usize {
        64 * (self.timers.len() + self.watches.len())
    }

    pub fn signals_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.timers.values_mut().chain(self.watches.iter_mut().map(|watch| &mut watch.signal))
    }
}

impl Machine {
    /// The time, which under a seed is simulated.
    pub fn now(&self) -> Instant {
        let worked = Duration::from_millis(self.work() / WORK_PER_MILLISECOND);
        let Reactor { simulated, held, .. } = self.scheduler.reactor;
        simulated.map_or_else(|| Instant::now() - held, |clock| clock.base + worked)
    }

    /// Does something for which the machine's clock stands still.
    pub fn out_of_time<T>(&mut self, act: impl FnOnce(&mut Machine) -> T) -> T {
        let (started, result) = (Instant::now(), act(self));
        self.scheduler.reactor.held += started.elapsed();
        result
    }

    /// How long it will really be until the next timer is due.
    fn time_to_timer(&self) -> Option<Duration> {
        let ((due, _), _) = self.scheduler.reactor.timers.first_key_value()?;
        Some(if self.seed().is_some() { Duration::ZERO } else { due.saturating_duration_since(self.now()) })
    }

    /// A future that is bound after a delay.
    pub fn alarm(&mut self, delay: Duration) -> Value {
        let signal = self.future_in(SpaceId::ROOT);
        self.trace_role(signal, Reason::Timer);
        let (now, number) = (self.now(), self.scheduler.reactor.next_number());
        let due = now.checked_add(delay.min(36_500 * LONG)).unwrap_or(now);
        let due = if self.is_replaying() { self.scheduler.reactor.made } else { due };
        self.scheduler.reactor.timers.insert((due, number), signal);
        signal
    }

    /// Takes back an alarm that has not gone off, so that the program does not wait for it before it ends.
    pub fn cancel_alarm(&mut self, signal: Value) {
        self.scheduler.reactor.timers.retain(|_, other| *other != signal);
    }

    /// `unit` if a descriptor is ready, and otherwise a future that is bound when it is.
    pub fn when_ready(&mut self, descriptor: &Rc<Pollable>, interest: Interest) -> Value {
        if ready([(&**descriptor, interest)].into_iter(), Duration::ZERO)[0] {
            return Value::UNIT;
        }
        let signal = self.future_in(SpaceId::ROOT);
        self.trace_role(signal, Reason::Io);
        let number = self.scheduler.reactor.next_number();
        self.scheduler.reactor.watches.push(Watch { number, descriptor: descriptor.clone(), interest, signal });
        signal
    }

    /// Wakes those who wait for a descriptor, because it is being closed.
    pub fn unwatch(&mut self, descriptor: &Rc<Pollable>) {
        let watches = self.scheduler.reactor.watches.extract_if(.., |watch| Rc::ptr_eq(&watch.descriptor, descriptor));
        for watch in watches.collect::<Vec<_>>() {
            self.signal(watch.number, watch.signal);
        }
    }

    /// Whether a timer or a descriptor may yet wake a thread.
    pub fn expects_events(&self) -> bool {
        !self.scheduler.reactor.timers.is_empty() || !self.scheduler.reactor.watches.is_empty() || self.has_tape_ahead()
    }

    /// How long the machine can be left alone without missing a timer or keeping input waiting, if not for ever.
    pub fn patience(&self) -> Option<Duration> {
        let timer = self.time_to_timer();
        timer.into_iter().chain((!self.scheduler.reactor.watches.is_empty()).then_some(Duration::from_millis(1))).min()
    }

    /// Whether a thread is waiting for a timer or a descriptor.
    pub fn is_sleeping(&self, thread: ThreadId) -> bool {
        let mut signals = self
            .scheduler
            .reactor
            .timers
            .values()
            .chain(self.scheduler.reactor.watches.iter().map(|watch| &watch.signal));
        signals
            .any(|&signal| self.scheduler.threads[thread].waits.iter().any(|wait| self.heap.follow(wait.var) == signal))
    }

    /// A run that follows an idle one, and has nothing to do either, skips a simulated clock to the next timer.
    pub(super) fn poll_events(&mut self) {
        if !self.expects_events() || self.is_replaying() {
            return;
        }
        self.await_events(Some(Instant::now()));
        let (now, is_idle, reactor) = (self.now(), self.thread_counts().0 == 0, &mut self.scheduler.reactor);
        if let (Some(clock), Some(((due, _), _))) = (&mut reactor.simulated, reactor.timers.first_key_value())
            && clock.was_idle
            && is_idle
            && !reactor.has_ready
        {
            clock.base += due.saturating_duration_since(now);
        }
    }

    /// Sleeps until a timer or a descriptor is due, or until a deadline.
    pub fn await_events(&mut self, deadline: Option<Instant>) {
        if self.is_replaying() {
            return;
        }
        let left = deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
        let ready = self.ready_watches(self.time_to_timer().into_iter().chain(left).fold(LONG, Duration::min));
        if self.is_debugged() {
            return self.scheduler.reactor.has_ready = ready.contains(&true);
        }
        self.fire_watches(ready);
        if self.seed().is_none() {
            self.fire_timers();
        }
    }

    fn ready_watches(&self, timeout: Duration) -> Vec<bool> {
        if self.scheduler.reactor.watches.is_empty() {
            sleep(timeout);
            return Vec::new();
        }
        ready(self.scheduler.reactor.watches.iter().map(|watch| (&*watch.descriptor, watch.interest)), timeout)
    }

    fn fire_watches(&mut self, ready: Vec<bool>) {
        let mut ready = ready.into_iter();
        for watch in Vec::from_iter(self.scheduler.reactor.watches.extract_if(.., |_| ready.next() == Some(true))) {
            self.signal(watch.number, watch.signal);
        }
    }

    pub(super) fn fire_timers(&mut self) {
        let Some(now) = (!self.scheduler.reactor.timers.is_empty()).then(|| self.now()) else { return };
        while let Some(timer) = self.scheduler.reactor.timers.first_entry().filter(|timer| timer.key().0 <= now) {
            let ((_, number), signal) = timer.remove_entry();
            self.signal(number, signal);
        }
    }

    fn signal(&mut self, number: Signal, future: Value) {
        self.scheduler.reactor.signalled.extend(self.debugging.as_ref().map(|_| number));
        self.bind_future(future, Value::UNIT);
    }
}

/// For a [tape](crate::debug::Tape).
impl Machine {
    pub(crate) fn signal_what_is_due(&mut self) {
        if std::mem::take(&mut self.scheduler.reactor.has_ready) {
            self.fire_watches(self.ready_watches(Duration::ZERO));
        }
        self.fire_timers();
    }

    pub(crate) fn take_signalled(&mut self) -> Vec<Signal> {
        std::mem::take(&mut self.scheduler.reactor.signalled)
    }

    /// The last signal that has been set up.
    pub(crate) fn signals_made(&self) -> Signal {
        Signal(self.scheduler.reactor.signals_made)
    }

    /// The futures of the signals after one, in order. None of them has been given.
    pub(crate) fn signals_since(&self, last: Signal) -> Vec<Value> {
        if last == self.signals_made() {
            return Vec::new();
        }
        let Reactor { timers, watches, .. } = &self.scheduler.reactor;
        let timers = timers.iter().map(|(&(_, number), &signal)| (number, signal));
        let signals = timers.chain(watches.iter().map(|watch| (watch.number, watch.signal)));
        let mut newer = Vec::from_iter(signals.filter(|&(number, _)| number > last));
        sort_by_key(&mut newer, |&(number, _)| number);
        newer.into_iter().map(|(_, signal)| signal).collect()
    }

    pub(crate) fn replay_signal(&mut self, number: Signal) {
        let reactor = &mut self.scheduler.reactor;
        reactor.timers.remove(&(reactor.made, number)).into_iter().for_each(|it| self.bind_future(it, Value::UNIT));
    }
}
