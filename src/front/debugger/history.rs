//! Where a step back would lead each thread: to its last statement in the same call, or else in one that called it.

use rustc_hash::FxHashMap;
use situ_runtime::debug::Moment;
use situ_runtime::{Machine, ThreadId};

#[derive(Default)]
pub struct History {
    threads: FxHashMap<ThreadId, Trail>,
    /// The last statement of any thread.
    last: Option<Moment>,
}

#[derive(Default)]
struct Trail {
    /// The thread's number. Another may get its id.
    number: Option<u64>,
    /// The last statement at each depth, outermost first.
    statements: Vec<(u32, Moment)>,
    /// Where a step back from the last of them leads.
    before: Option<Moment>,
}

impl History {
    /// The running thread starts a statement.
    pub fn note(&mut self, machine: &Machine) {
        let (call, now) = (machine.running_activation(), machine.moment());
        let (trail, number) = (self.threads.entry(call.thread).or_default(), machine.thread_number(call.thread));
        if trail.number != number {
            *trail = Trail { number, ..Trail::default() };
        }
        while trail.statements.pop_if(|(depth, _)| *depth > call.depth()).is_some() {}
        trail.before = trail.statements.last().map(|&(_, moment)| moment).or(self.last);
        trail.statements.pop_if(|(depth, _)| *depth == call.depth());
        trail.statements.push((call.depth(), now));
        self.last = Some(now);
    }

    pub fn previous(&self, machine: &Machine, thread: Option<ThreadId>) -> Option<Moment> {
        let own = thread.and_then(|thread| {
            let trail = self.threads.get(&thread).filter(|trail| trail.number == machine.thread_number(thread))?;
            let deepest = machine.activations(thread).next()?.depth();
            let &(_, moment) = trail.statements.iter().rfind(|&&(depth, _)| depth <= deepest)?;
            Some(if moment == machine.moment() { trail.before } else { Some(moment) })
        });
        own.unwrap_or(self.last)
    }
}
