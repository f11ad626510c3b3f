//! One machine's way through the program: the live one, or one that repeats its past.
//!
//! A replay never overtakes the live machine. When it gets to the moment at which that waits, it is dropped, and the live
//! one goes on towards the same goal. So files, processes and windows only ever belong to one machine.

use super::breakpoints::Breakpoint;
use super::evaluate::Expression;
use super::goal::{Goal, Halt};
use super::halt::{self, Halted};
use super::history::History;
use super::launch::Program;
use super::session::Session;
use crate::front::driver::{Ending, OUT_OF_MEMORY, Stage};
use rustc_hash::FxHashMap;
use serde_json::json;
use situ_runtime::debug::{Activation, Debugger, Moment, Point};
use situ_runtime::{Machine, ThreadId};
use situ_stdlib::host::{Host, report};
use std::cell::RefCell;
use std::ops::ControlFlow;
use std::rc::Rc;

type Shared = Rc<RefCell<Session>>;

struct Run {
    session: Shared,
    program: Rc<Program>,
    /// For a replay, where the live machine waits.
    present: Option<Moment>,
    history: History,
    /// The version of the breakpoints that the machine and these tables have.
    version: Option<u64>,
    by_site: FxHashMap<u32, Rc<[Rc<Breakpoint>]>>,
    /// By site and breakpoint.
    conditions: FxHashMap<(u32, u64), Result<Expression, String>>,
    /// The thread that is being stepped, by its number, unless it has ended.
    stepped: Option<(u64, Option<ThreadId>)>,
    /// Why the program cannot go on, and in which thread.
    ending: Option<(Halt, Option<ThreadId>)>,
}

/// Runs the program itself, to its end.
pub fn live<S: Stage>(session: &Shared, program: &Rc<Program>, stage: S) -> Ending {
    let (run, debugger) = Run::start(session, program, None);
    let mut driver = program.recorder(&session.borrow().client, debugger, stage);
    let ending = program.run(&mut driver);
    let ending = driver.finish(ending);
    run.borrow_mut().ending = match (ending, driver.stuck) {
        (Ending::Blocked, Some(thread)) => report::blocked(&mut driver.machine, thread)
            .map(|report| (Halt::exception("Deadlock", format!("deadlock: {}", report.message)), Some(thread))),
        (Ending::Exhausted, _) => Some((Halt::exception("Out of memory", OUT_OF_MEMORY.into()), None)),
        _ => None,
    };
    if run.borrow().ending.is_some() {
        driver.machine.rest();
    }
    ending
}

/// Replays as often as it takes, until the goal lies at or beyond the present.
fn travel(session: &Shared, program: &Rc<Program>, present: Moment) {
    while std::mem::take(&mut session.borrow_mut().turns_back) {
        program.run(&mut program.player(Run::start(session, program, Some(present)).1));
        let session = &mut *session.borrow_mut();
        if let Some(flaw) = program.tape.flaw() {
            session.client.remark(&format!("The run cannot be repeated, because {flaw}. It is back in the present."));
            (session.goal, session.turns_back) = (Goal::Now(Halt::because("pause")), false);
        } else if let (Goal::Survey(_, last), false) = (&mut session.goal, session.turns_back) {
            (session.goal, session.turns_back) = (Goal::back_to(last.take()), true);
        }
        session.turns_back &= !session.is_over;
    }
}

impl Run {
    fn start(session: &Shared, program: &Rc<Program>, present: Option<Moment>) -> (Rc<RefCell<Run>>, Debugger) {
        let run = Rc::new(RefCell::new(Run {
            session: session.clone(),
            program: program.clone(),
            present,
            history: History::default(),
            version: None,
            by_site: FxHashMap::default(),
            conditions: FxHashMap::default(),
            stepped: None,
            ending: None,
        }));
        (run.clone(), Rc::new(move |machine, point| run.borrow_mut().visit(machine, point)))
    }

    fn visit(&mut self, machine: &mut Machine, point: Point) -> ControlFlow<()> {
        match point {
            Point::Statement => self.history.note(machine),
            Point::Rest => self.serve_in_passing(machine),
            _ => {}
        }
        while let Some(halt) = self.judge(machine, point)? {
            machine.out_of_time(|machine| self.halt(machine, point, &halt));
            if self.present.is_some() || !self.session.borrow().turns_back {
                break;
            }
            // Afterwards there is another goal, which may be right here.
            machine.out_of_time(|machine| travel(&self.session, &self.program, machine.moment()));
            self.take_in_breakpoints(machine);
        }
        let session = self.session.borrow();
        machine.report_steps_from(session.goal.close_from().min(self.present.unwrap_or(Moment::NEVER)));
        if session.is_over || session.turns_back {
            return ControlFlow::Break(());
        }
        drop(session);
        self.take_in_breakpoints(machine);
        ControlFlow::Continue(())
    }

    fn serve_in_passing(&mut self, machine: &mut Machine) {
        let session = &mut *self.session.borrow_mut();
        // What comes after a `pause` is meant for the halt.
        while !matches!(session.goal, Goal::Now(_))
            && let Ok(request) = session.client.requests.try_recv()
        {
            match &*request.command {
                "threads" => session.client.respond(&request, Ok(halt::threads(machine, None))),
                _ => session.serve(&request),
            }
        }
    }

    fn take_in_breakpoints(&mut self, machine: &mut Machine) {
        let breakpoints = &self.session.borrow().breakpoints;
        if self.version.replace(breakpoints.version) != self.version {
            self.by_site.clear();
            self.conditions.drain().filter_map(|(_, condition)| condition.ok()).for_each(|it| it.release(machine));
            machine.watch_variables(&breakpoints.births());
        }
    }

    /// Whether to halt here. A replay breaks off where it has no more to do.
    fn judge(&mut self, machine: &mut Machine, point: Point) -> ControlFlow<(), Option<Halt>> {
        let (shared, now) = (self.session.clone(), machine.moment());
        let session = &mut *shared.borrow_mut();
        let end = if let Goal::Survey(end, _) = session.goal { Some(end) } else { self.present };
        if session.is_over || end.is_some_and(|end| now >= end) {
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(match &session.goal {
            _ if session.just_runs => None,
            _ if self.ending.is_some() => self.ending.as_ref().map(|(halt, _)| halt.clone()),
            Goal::Now(halt) => Some(halt.clone()),
            Goal::Entry => (point == Point::Statement).then(|| Halt::because("entry")),
            Goal::Reach(moment, halt) => (now >= *moment).then(|| halt.clone()),
            Goal::Breakpoint | Goal::Step(_) | Goal::Survey(..) => {
                match (self.hit(session, machine, point), &mut session.goal) {
                    (Some(halt), Goal::Survey(_, last)) => last.replace((now, halt)).and(None),
                    (None, Goal::Step(step)) if matches!(point, Point::Statement | Point::Step) => step
                        .is_done(machine, self.thread_numbered(machine, step.thread), point)
                        .then(|| Halt::because("step")),
                    (hit, _) => hit,
                }
            }
        })
    }

    fn thread_numbered(&mut self, machine: &Machine, number: u64) -> Option<ThreadId> {
        let has_number = |thread: &ThreadId| machine.thread_number(*thread) == Some(number);
        self.stepped.take_if(|(known, _)| *known != number);
        self.stepped.get_or_insert_with(|| (number, machine.live_threads().find(has_number))).1.filter(has_number)
    }

    /// The breakpoint that holds here.
    fn hit(&mut self, session: &Session, machine: &mut Machine, point: Point) -> Option<Halt> {
        let (breakpoints, call) = (&session.breakpoints, machine.running_activation());
        match point {
            Point::Statement => {
                let here = self.by_site.entry(call.site()).or_insert_with(|| {
                    let frame = machine.frame_of(call);
                    breakpoints.at_line(&frame.file, frame.place.line).into()
                });
                let here = Some(here).filter(|here| !here.is_empty())?.clone();
                let breakpoint = here.iter().find(|breakpoint| self.holds(session, machine, breakpoint, Some(call)))?;
                Some(Halt { breakpoint: Some(breakpoint.id), ..Halt::because("breakpoint") })
            }
            Point::Bound(birth) => {
                let ((name, breakpoint), call) =
                    (breakpoints.at_variable(birth)?, machine.activations(call.thread).next());
                let words = format!("`{name}` has been bound");
                let halt = Halt {
                    reason: "data breakpoint",
                    words: Some((words.clone(), words)),
                    breakpoint: Some(breakpoint.id),
                };
                self.holds(session, machine, breakpoint, call).then_some(halt)
            }
            Point::Raised { exception, is_caught } => {
                // The library raises and catches for its own ends.
                let is_own = || machine.activations(call.thread).next().is_some_and(|own| own.site() == call.site());
                let halts = if is_caught {
                    breakpoints.at_raised && is_own()
                } else {
                    breakpoints.at_raised || !breakpoints.passes_uncaught
                };
                let title = if is_caught { "Exception" } else { "Uncaught exception" };
                halts.then(|| Halt::exception(title, situ_stdlib::host::describe_exception(machine, exception)))
            }
            Point::Step | Point::Rest => None,
        }
    }

    /// A condition that would wait does not hold yet. One that is wrong holds, so that the user hears of it.
    fn holds(
        &mut self,
        session: &Session,
        machine: &mut Machine,
        breakpoint: &Breakpoint,
        call: Option<Activation>,
    ) -> bool {
        let Some(text) = &breakpoint.condition else { return true };
        let key = (call.map_or(0, Activation::site), breakpoint.id);
        let condition = self.conditions.entry(key).or_insert_with(|| Expression::compile(machine, call, text));
        let truth = condition.as_ref().map_err(String::clone).and_then(|condition| condition.test(machine, call));
        truth.unwrap_or_else(|reason| {
            if !matches!(session.goal, Goal::Survey(..)) {
                session.client.remark(&format!("The condition `{text}` is wrong here: {reason}"));
            }
            true
        })
    }

    /// Answers requests until one says to go on.
    fn halt(&mut self, machine: &mut Machine, point: Point, halt: &Halt) {
        situ_stdlib::host::poll_browser(machine);
        machine.extension::<Host>().flush();
        let thread = self.ending.as_ref().and_then(|&(_, thread)| thread).or_else(|| halt::foremost_thread(machine));
        let mut event = json!({ "reason": halt.reason, "allThreadsStopped": true });
        thread
            .and_then(|thread| machine.thread_number(thread))
            .into_iter()
            .for_each(|it| event["threadId"] = it.into());
        halt.breakpoint.into_iter().for_each(|id| event["hitBreakpointIds"] = json!([id]));
        if let Some((title, text)) = &halt.words {
            (event["description"], event["text"]) = (json!(title), json!(text));
        }
        let session = &mut *self.session.borrow_mut();
        session.client.event("stopped", event);
        Halted::new(machine, point, halt, thread).serve(session, &self.history, &self.program.tape);
    }
}
