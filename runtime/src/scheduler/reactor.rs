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
}

impl Reactor {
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
    /// A future that is bound after a delay.
    pub fn alarm(&mut self, delay: Duration) -> Value {
        let signal = self.future_in(SpaceId::ROOT);
        self.trace_role(signal, Reason::Timer);
        self.scheduler.reactor.timers_set += 1;
        self.scheduler
            .reactor
            .timers
            .insert((Instant::now() + delay.min(36_500 * LONG), self.scheduler.reactor.timers_set), signal);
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
        let timer =
            self.scheduler.reactor.timers.keys().next().map(|(due, _)| due.saturating_duration_since(Instant::now()));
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

    pub(super) fn poll_events(&mut self) {
        if self.expects_events() {
            self.await_events(Some(Instant::now()));
        }
    }

    /// Sleeps until a timer or a descriptor is due, or until a deadline.
    pub fn await_events(&mut self, deadline: Option<Instant>) {
        let until = self.scheduler.reactor.timers.keys().next().map(|&(due, _)| due).into_iter().chain(deadline).min();
        let timeout = until.map_or(LONG, |until| until.saturating_duration_since(Instant::now()).min(LONG));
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
        let now = Instant::now();
        while let Some(timer) = self.scheduler.reactor.timers.first_entry().filter(|timer| timer.key().0 <= now) {
            signals.push(timer.remove());
        }
        signals.into_iter().for_each(|signal| self.bind_future(signal, Value::UNIT));
    }
}
