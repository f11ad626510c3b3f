//! The requests about a program that is halted. The numbers that they give out for frames and values hold until it goes on.

use super::breakpoints;
use super::client::{Answer, Request};
use super::evaluate::{self, Expression};
use super::goal::{Goal, Halt, Step, Stride};
use super::history::History;
use super::session::Session;
use super::values::{Container, Values};
use serde::Deserialize;
use serde_json::{Value as Json, json};
use situ_runtime::debug::{Activation, Point, Tape, Variable};
use situ_runtime::{Machine, SpaceId, ThreadId};
use situ_stdlib::host::report;
use std::path::Path;
use tiny_sort::stable::{sort_by, sort_by_key};

/// The most threads that are listed, and the most frames in one answer.
const MAX_THREADS: usize = 1000;
const MAX_FRAMES: usize = 1000;
/// The most spaces above a thread's that get a scope, besides the top level.
const MAX_SPACES: usize = 8;

pub struct Halted<'a> {
    machine: &'a mut Machine,
    point: Point,
    halt: &'a Halt,
    thread: Option<ThreadId>,
    frames: Vec<Activation>,
    values: Values,
}

/// Those of any of these requests.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Arguments {
    thread_id: Option<u64>,
    frame_id: Option<usize>,
    variables_reference: Option<usize>,
    start_frame: Option<usize>,
    levels: Option<usize>,
    #[serde(default, alias = "name")]
    expression: String,
}

/// The threads that are in a user's code, oldest first.
fn own_threads(machine: &Machine) -> Vec<ThreadId> {
    let mut threads = Vec::from_iter(machine.live_threads().filter(|&it| machine.activations(it).next().is_some()));
    sort_by_key(&mut threads, |&thread| machine.thread_number(thread));
    threads
}

/// The one that runs or has run last, or else the oldest.
pub fn foremost_thread(machine: &Machine) -> Option<ThreadId> {
    let last = machine.current_thread();
    let is_own = || machine.thread_number(last).is_some() && machine.activations(last).next().is_some();
    if machine.is_in(last) || is_own() { Some(last) } else { own_threads(machine).first().copied() }
}

pub fn threads(machine: &mut Machine, foremost: Option<ThreadId>) -> Json {
    let mut threads = own_threads(machine);
    threads.truncate(MAX_THREADS);
    threads.extend(foremost.filter(|thread| !threads.contains(thread)));
    let describe = |thread: ThreadId| {
        let number = machine.thread_number(thread).unwrap_or_default();
        let space = if machine.space_of(thread) == SpaceId::ROOT { "" } else { ", in a space" };
        let wait = report::wait_of(machine, thread).map(|what| format!(", waits {what}")).unwrap_or_default();
        json!({ "id": number, "name": format!("thread {number}{space}{wait}") })
    };
    json!({ "threads": Vec::from_iter(threads.into_iter().map(describe)) })
}

impl<'a> Halted<'a> {
    pub fn new(machine: &'a mut Machine, point: Point, halt: &'a Halt, thread: Option<ThreadId>) -> Halted<'a> {
        Halted { machine, point, halt, thread, frames: Vec::new(), values: Values::default() }
    }

    /// Until the session has a new goal, or is over.
    pub fn serve(&mut self, session: &mut Session, history: &History, tape: &Tape) {
        while !session.is_over
            && let Some(request) = session.await_request()
        {
            self.machine.begin_operation();
            if let Some(goal) = self.goal(&request, history, tape) {
                session.client.respond(
                    &request,
                    goal.as_ref().map(|_| json!({ "allThreadsContinued": true })).map_err(String::clone),
                );
                if let Ok(goal) = goal {
                    (session.goal, session.turns_back) = goal;
                    return;
                }
            } else if let Some(answer) = self.answer(&request, session.origin) {
                session.client.respond(&request, answer);
            } else {
                session.serve(&request);
            }
        }
    }

    /// For a request to move: where to, and whether that is back.
    fn goal(&self, request: &Request, history: &History, tape: &Tape) -> Option<Result<(Goal, bool), String>> {
        let thread = || request.arguments().map(|arguments| self.thread(&arguments).ok().or(self.thread));
        let step = |stride| {
            let from = thread()?.and_then(|thread| self.machine.activations(thread).next());
            Ok((from.map_or(Goal::Entry, |from| Goal::Step(Step::new(self.machine, from, stride))), false))
        };
        let back = |goal| match tape.flaw() {
            Some(flaw) => Err(format!("the run cannot be repeated, because {flaw}")),
            None => Ok((goal, true)),
        };
        Some(match &*request.command {
            "continue" => Ok((Goal::Breakpoint, false)),
            "next" => step(Stride::Over),
            "stepIn" => step(Stride::In),
            "stepOut" => step(Stride::Out),
            "stepBack" => thread().and_then(|thread| {
                back(Goal::back_to(
                    history.previous(self.machine, thread).map(|moment| (moment, Halt::because("step"))),
                ))
            }),
            "reverseContinue" => back(Goal::Survey(self.machine.moment(), None)),
            _ => return None,
        })
    }

    fn answer(&mut self, request: &Request, origin: (u32, u32)) -> Option<Answer> {
        let answer = match &*request.command {
            "threads" => return Some(Ok(threads(self.machine, self.thread))),
            "pause" => return Some(Ok(json!({}))),
            "stackTrace" => {
                return Some(request.arguments().and_then(|arguments| self.stack_trace(&arguments, origin)));
            }
            "scopes" => Halted::scopes,
            "variables" => Halted::variables,
            "evaluate" => Halted::evaluate,
            "dataBreakpointInfo" => Halted::data_breakpoint_info,
            "exceptionInfo" => Halted::exception_info,
            _ => return None,
        };
        Some(request.arguments().and_then(|arguments| answer(self, &arguments)))
    }

    fn thread(&self, arguments: &Arguments) -> Result<ThreadId, String> {
        let number = arguments.thread_id.ok_or("`threadId` is missing")?;
        let mut threads = self.thread.into_iter().chain(self.machine.live_threads());
        threads.find(|&it| self.machine.thread_number(it) == Some(number)).ok_or(format!("there is no thread {number}"))
    }

    /// The one that is asked for, or else the innermost of the foremost thread.
    fn frame(&self, arguments: &Arguments) -> Result<Option<Activation>, String> {
        let Some(id) = arguments.frame_id else {
            return Ok(self.thread.and_then(|it| self.machine.activations(it).next()));
        };
        self.frames.get(id.wrapping_sub(1)).map(|&call| Some(call)).ok_or(format!("there is no frame {id}"))
    }

    fn stack_trace(&mut self, arguments: &Arguments, (first_line, first_column): (u32, u32)) -> Answer {
        let (thread, mut frames) = (self.thread(arguments)?, Vec::new());
        let levels = arguments.levels.filter(|&levels| levels > 0).unwrap_or(MAX_FRAMES).min(MAX_FRAMES);
        for call in self.machine.activations(thread).skip(arguments.start_frame.unwrap_or(0)).take(levels) {
            self.frames.push(call);
            let (frame, unnamed) =
                (self.machine.frame_of(call), if self.machine.is_block(call) { "(block)" } else { "$" });
            frames.push(json!({
                "id": self.frames.len(),
                "name": if frame.procedure.is_empty() { unnamed } else { &frame.procedure },
                "source": { "name": Path::new(&frame.file).file_name().map(|name| name.to_string_lossy()), "path": frame.file },
                "line": frame.place.line.saturating_sub(1) + first_line,
                "column": frame.place.column.saturating_sub(1) + first_column,
            }));
        }
        Ok(json!({ "stackFrames": frames, "totalFrames": self.machine.activations(thread).count() }))
    }

    fn scopes(&mut self, arguments: &Arguments) -> Answer {
        let Some(call) = self.frame(arguments)? else { return Ok(json!({ "scopes": [] })) };
        let (space, machine) = (self.machine.space_of(call.thread), &mut *self.machine);
        let own = machine.variables_of(call);
        let mut outer = evaluate::outer_variables(machine, call, &own);
        outer.retain(|variable| variable.value.is_some());
        sort_by(&mut outer, |left, right| left.name.cmp(&right.name));
        let mut scopes = vec![("Locals".to_string(), own.clone(), space)];

        let parent = |&space: &SpaceId| (space != SpaceId::ROOT).then(|| machine.parent_of(space));
        let above = Vec::from_iter(std::iter::successors(parent(&space), parent));
        for (levels, &above) in (1..).zip(&above).filter(|&(levels, &it)| levels <= MAX_SPACES || it == SpaceId::ROOT) {
            let is_known_there = |variable: &&Variable| {
                let home = variable.value.filter(|value| value.is_var()).map(|var| machine.home_of(var));
                home.is_none_or(|home| machine.is_visible_from(home, above))
            };
            let name = match levels {
                _ if above == SpaceId::ROOT => "As the top level sees them".into(),
                1 => "As the space above sees them".into(),
                _ => format!("As the space {levels} above sees them"),
            };
            scopes.push((name, own.iter().filter(is_known_there).cloned().collect(), above));
        }
        scopes.extend((!outer.is_empty()).then(|| ("Globals".into(), outer, space)));
        if let (Point::Raised { exception, .. }, true) = (self.point, machine.is_in(call.thread)) {
            scopes.push((
                "Exception".into(),
                vec![Variable { name: "exception".into(), value: Some(exception) }],
                space,
            ));
        }
        let scope = |(name, variables, space)| json!({ "name": name, "variablesReference": self.values.add(Container::Scope(variables), space), "expensive": false });
        Ok(json!({ "scopes": Vec::from_iter(scopes.into_iter().map(scope)) }))
    }

    fn variables(&mut self, arguments: &Arguments) -> Answer {
        let variables = self.values.unfold(self.machine, arguments.variables_reference.unwrap_or(0))?;
        Ok(json!({ "variables": variables }))
    }

    /// With the space from which to look at it.
    fn value_of(&mut self, arguments: &Arguments) -> Result<(situ_runtime::Value, SpaceId), String> {
        let call = self.frame(arguments)?;
        let expression = Expression::compile(self.machine, call, &arguments.expression)?;
        let value = expression.evaluate(self.machine, call);
        expression.release(self.machine);
        Ok((value?, evaluate::space_of(self.machine, call)))
    }

    fn evaluate(&mut self, arguments: &Arguments) -> Answer {
        let (value, space) = self.value_of(arguments)?;
        let mut shown = self.values.describe(self.machine, value, space);
        shown["result"] = shown["value"].clone();
        Ok(shown)
    }

    fn data_breakpoint_info(&mut self, arguments: &Arguments) -> Answer {
        let name = &arguments.expression;
        let value = match arguments.variables_reference.filter(|&reference| reference > 0) {
            Some(reference) => self.values.part(self.machine, reference, name)?,
            None => self.value_of(arguments).ok().map(|(value, _)| value),
        };
        Ok(match (value, value.and_then(|value| self.machine.birth_of(value))) {
            (_, Some(birth)) => json!({
                "dataId": breakpoints::data_id(birth, name),
                "description": format!("{name} is bound"),
                "accessTypes": ["write"],
            }),
            (Some(_), None) => {
                json!({ "dataId": null, "description": format!("{name} is not known to have been unbound") })
            }
            (None, _) => json!({ "dataId": null, "description": format!("{name} is not to be seen here") }),
        })
    }

    fn exception_info(&mut self, _: &Arguments) -> Answer {
        let (title, text) =
            self.halt.words.as_ref().filter(|_| self.halt.reason == "exception").ok_or("there is no exception")?;
        let mode = if matches!(self.point, Point::Raised { is_caught: true, .. }) { "always" } else { "unhandled" };
        Ok(json!({ "exceptionId": title, "description": text, "breakMode": mode }))
    }
}
