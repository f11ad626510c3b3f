//! Timers and readiness for input and output. Each is a future that gets bound to `unit`, so a thread waits for the
//! outside world as it waits for anything else.

use crate::space::SpaceId;
use crate::{Machine, Reason, ThreadId, Value};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use std::collections::BTreeMap;
use std::os::fd::OwnedFd;
use std::rc::Rc;
use std::time::{Duration, Instant};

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

struct Watch {
    descriptor: Rc<OwnedFd>,
    interest: Interest,
    signal: Value,
}

#[derive(Default)]
pub(super) struct Reactor {
    timers: BTreeMap<(Instant, u64), Value>,
    timers_set: u64,
    watches: Vec<Watch>,
    simulated: Option<Simulated>,
}

impl Reactor {
    pub fn new(is_simulated: bool) -> Reactor {
        Reactor {
            simulated: is_simulated.then(|| Simulated { base: Instant::now(), was_idle: false }),
            ..Reactor::default()
        }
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

/// Which descriptors are ready, after waiting for at most `timeout`. An error counts as ready: the next use reports it.
fn ready<'a>(watches: impl Iterator<Item = (&'a OwnedFd, Interest)>, timeout: Duration) -> Vec<bool> {
    let flags = |interest: Interest| if interest == Interest::Read { PollFlags::IN } else { PollFlags::OUT };
    let mut descriptors: Vec<PollFd> =
        watches.map(|(descriptor, interest)| PollFd::new(descriptor, flags(interest))).collect();
    let timeout = Timespec { tv_sec: timeout.as_secs() as i64, tv_nsec: timeout.subsec_nanos().into() };
    let broken = poll(&mut descriptors, Some(&timeout)).is_err_and(|error| error != rustix::io::Errno::INTR);
    descriptors.iter().map(|descriptor| broken || !descriptor.revents().is_empty()).collect()
}

impl Machine {
    /// The time, which under a seed is simulated.
    pub fn now(&self) -> Instant {
        let worked = Duration::from_millis(self.work() / WORK_PER_MILLISECOND);
        self.scheduler.reactor.simulated.map_or_else(Instant::now, |clock| clock.base + worked)
    }

    /// How long it will really be until the next timer is due.
    fn time_to_timer(&self) -> Option<Duration> {
        let ((due, _), _) = self.scheduler.reactor.timers.first_key_value()?;
        Some(if self.seed().is_some() { Duration::ZERO } else { due.saturating_duration_since(Instant::now()) })
    }

    /// A future that is bound after a delay.
    pub fn alarm(&mut self, delay: Duration) -> Value {
        let signal = self.future_in(SpaceId::ROOT);
        self.trace_role(signal, Reason::Timer);
        self.scheduler.reactor.timers_set += 1;
        let now = self.now();
        let due = now.checked_add(delay.min(36_500 * LONG)).unwrap_or(now);
        self.scheduler.reactor.timers.insert((due, self.scheduler.reactor.timers_set), signal);
        signal
    }

    /// Takes back an alarm that has not gone off, so that the program does not wait for it before it ends.
    pub fn cancel_alarm(&mut self, signal: Value) {
        self.scheduler.reactor.timers.retain(|_, other| *other != signal);
    }

    /// `unit` if a descriptor is ready, and otherwise a future that is bound when it is.
    pub fn when_ready(&mut self, descriptor: &Rc<OwnedFd>, interest: Interest) -> Value {
        if ready([(&**descriptor, interest)].into_iter(), Duration::ZERO)[0] {
            return Value::UNIT;
        }
        let signal = self.future_in(SpaceId::ROOT);
        self.trace_role(signal, Reason::Io);
        self.scheduler.reactor.watches.push(Watch { descriptor: descriptor.clone(), interest, signal });
        signal
    }

    /// Wakes those who wait for a descriptor, because it is being closed.
    pub fn unwatch(&mut self, descriptor: &Rc<OwnedFd>) {
        let watches = self.scheduler.reactor.watches.extract_if(.., |watch| Rc::ptr_eq(&watch.descriptor, descriptor));
        for watch in watches.collect::<Vec<_>>() {
            self.bind_future(watch.signal, Value::UNIT);
        }
    }

    /// Whether a timer or a descriptor may yet wake a thread.
    pub fn expects_events(&self) -> bool {
        !self.scheduler.reactor.timers.is_empty() || !self.scheduler.reactor.watches.is_empty()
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
        if !self.expects_events() {
            return;
        }
        self.await_events(Some(Instant::now()));
        let (now, is_idle, reactor) = (self.now(), self.thread_counts().0 == 0, &mut self.scheduler.reactor);
        if let (Some(clock), Some(((due, _), _))) = (&mut reactor.simulated, reactor.timers.first_key_value())
            && clock.was_idle
            && is_idle
        {
            clock.base += due.saturating_duration_since(now);
        }
    }

    /// Sleeps until a timer or a descriptor is due, or until a deadline.
    pub fn await_events(&mut self, deadline: Option<Instant>) {
        let left = deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
        let timeout = self.time_to_timer().into_iter().chain(left).fold(LONG, Duration::min);
        let mut signals = Vec::new();
        if self.scheduler.reactor.watches.is_empty() {
            std::thread::sleep(timeout);
        } else {
            let watches = self.scheduler.reactor.watches.iter().map(|watch| (&*watch.descriptor, watch.interest));
            let mut ready = ready(watches, timeout).into_iter();
            signals.extend(
                self.scheduler.reactor.watches.extract_if(.., |_| ready.next() == Some(true)).map(|watch| watch.signal),
            );
        }
        signals.into_iter().for_each(|signal| self.bind_future(signal, Value::UNIT));
        if self.seed().is_none() {
            self.fire_timers();
        }
    }

    pub(super) fn fire_timers(&mut self) {
        let now = self.now();
        while let Some(timer) = self.scheduler.reactor.timers.first_entry().filter(|timer| timer.key().0 <= now) {
            let signal = timer.remove();
            self.bind_future(signal, Value::UNIT);
        }
    }
}
