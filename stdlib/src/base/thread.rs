//! `Thread` and `Time`.

use crate::arguments::{Atom, choose};
use situ_runtime::{Argument, Builtin, Machine, Outcome, Priority, SpaceId, ThreadId, ThreadState, Value, builtins};
use std::time::Duration;

pub(super) const BUILTINS: &[Builtin] = builtins! {
    "Native.spawn" => |machine: &mut Machine, body: Value| _ = machine.spawn(body, &[]),
    // `{Thread.this ?Thread}`: the running thread.
    "Thread.this" => |machine: &mut Machine| machine.expose_thread(machine.current_thread()),
    // `{Thread.state Thread ?State}`: `runnable`, `blocked` or `terminated`.
    "Thread.state" => state,
    // `{Thread.suspend Thread}`: keeps a thread from running until `resume`.
    "Thread.suspend" => |machine: &mut Machine, Live(thread): Live| machine.set_held(thread, true),
    // `{Thread.resume Thread}`: lets a suspended thread run again.
    "Thread.resume" => |machine: &mut Machine, Live(thread): Live| machine.set_held(thread, false),
    // `{Thread.isSuspended Thread ?Bool}`: whether `suspend` is holding a thread.
    "Thread.isSuspended" => |machine: &mut Machine, Live(thread): Live| machine.is_held(thread),
    // `{Thread.preempt Thread}`: ends a thread's turn.
    "Thread.preempt" => preempt,
    // `{Thread.injectException Thread Exception}`: makes a thread raise an exception where it is.
    "Thread.injectException" => Machine::inject_exception,
    // `{Thread.terminate Thread}`: makes a thread raise the exception that ends it quietly.
    "Thread.terminate" => terminate,
    // `{Thread.getPriority Thread ?Priority}`: `low`, `medium` or `high`.
    "Thread.getPriority" => |machine: &mut Machine, Live(thread): Live| priority(machine, thread),
    // `{Thread.getThisPriority ?Priority}`: the priority of the running thread.
    "Thread.getThisPriority" => |machine: &mut Machine| priority(machine, machine.current_thread()),
    // `{Thread.setPriority Thread Priority}`: changes a priority; each level gets ten turns for one of the next below.
    "Thread.setPriority" => |machine: &mut Machine, Live(thread): Live, name: Atom| set_priority(machine, thread, name),
    // `{Thread.setThisPriority Priority}`: changes the priority of the running thread.
    "Thread.setThisPriority" => |machine: &mut Machine, name: Atom| set_priority(machine, machine.current_thread(), name),
    "Time.alarm" => alarm,
    // `{Time.time ?Seconds}`: the seconds since this year began.
    "Time.time" => seconds_this_year,
    "Native.cancelAlarm" => |machine: &mut Machine, alarm: Value| machine.cancel_alarm(machine.resolve(alarm)),
};

const PRIORITIES: [(&str, Priority); 3] =
    [("low", Priority::Low), ("medium", Priority::Medium), ("high", Priority::High)];

/// A thread that has not ended.
struct Live(ThreadId);

impl Argument for Live {
    fn take(machine: &mut Machine, value: Value) -> Outcome<Live> {
        let thread = ThreadId::take(machine, value)?;
        if machine.thread_state(thread) == ThreadState::Ended {
            Err(machine.kernel_error("deadThread", &[value]))
        } else {
            Ok(Live(thread))
        }
    }
}

fn state(machine: &mut Machine, thread: ThreadId) -> &'static str {
    match machine.thread_state(thread) {
        ThreadState::Runnable => "runnable",
        ThreadState::Waiting => "blocked",
        ThreadState::Ended => "terminated",
    }
}

fn preempt(machine: &mut Machine, Live(thread): Live) {
    if thread == machine.current_thread() {
        machine.yield_now();
    }
}

fn terminate(machine: &mut Machine, Live(thread): Live) -> Outcome<()> {
    let exception = machine.termination();
    machine.inject_exception(thread, exception)
}

fn priority(machine: &Machine, thread: ThreadId) -> &'static str {
    PRIORITIES[machine.priority(thread) as usize].0
}

fn set_priority(machine: &mut Machine, thread: ThreadId, name: Atom) -> Outcome<()> {
    choose(machine, &name, &PRIORITIES, "low, medium or high").map(|priority| machine.set_priority(thread, priority))
}

/// `{Time.alarm Milliseconds ?Signal}`: returns at once, and binds `Signal` to `unit` later.
fn alarm(machine: &mut Machine, milliseconds: i64) -> Outcome<Value> {
    match u64::try_from(milliseconds) {
        _ if machine.current_space() != SpaceId::ROOT => Err(machine.global_state("io")),
        Ok(milliseconds @ 1..) => Ok(machine.alarm(Duration::from_millis(milliseconds))),
        _ => Ok(Value::UNIT),
    }
}

fn seconds_this_year(_: &mut Machine) -> i64 {
    let now = jiff::Zoned::now();
    let hours = 24 * (i64::from(now.day_of_year()) - 1) + i64::from(now.hour());
    60 * (60 * hours + i64::from(now.minute())) + i64::from(now.second())
}
