//! What lasts through all the runs of a program, and the requests that need no machine.

use super::breakpoints::Breakpoints;
use super::client::{Answer, Client, Request};
use super::goal::{Goal, Halt};
use super::launch::{self, Program, Setting};
use serde::Deserialize;
use serde_json::{Value as Json, json};
use std::rc::Rc;

pub struct Session {
    pub client: Client,
    setting: Setting,
    shows_windows: bool,
    program: Option<Rc<Program>>,
    /// What the editor calls the first line, and the first column.
    pub origin: (u32, u32),
    pub breakpoints: Breakpoints,
    pub goal: Goal,
    /// Whether the goal lies behind the machine that is running.
    pub turns_back: bool,
    is_configured: bool,
    /// Whether the program is to halt nowhere.
    pub just_runs: bool,
    /// Whether the program is to end.
    pub is_over: bool,
    /// Whether the editor has gone too.
    is_alone: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Initialize {
    lines_start_at1: Option<bool>,
    columns_start_at1: Option<bool>,
}

fn capabilities() -> Json {
    json!({
        "supportsConfigurationDoneRequest": true,
        "supportsConditionalBreakpoints": true,
        "supportsDataBreakpoints": true,
        "supportsDelayedStackTraceLoading": true,
        "supportsEvaluateForHovers": true,
        "supportsExceptionInfoRequest": true,
        "supportsStepBack": true,
        "supportsTerminateRequest": true,
        "exceptionBreakpointFilters": [
            { "filter": "uncaught", "label": "Uncaught exceptions", "default": true },
            { "filter": "raised", "label": "All exceptions", "default": false },
        ],
    })
}

impl Session {
    pub fn new(client: Client, setting: Setting, shows_windows: bool) -> Session {
        Session {
            client,
            setting,
            shows_windows,
            program: None,
            origin: (1, 1),
            breakpoints: Breakpoints::default(),
            goal: Goal::Breakpoint,
            turns_back: false,
            is_configured: false,
            just_runs: false,
            is_over: false,
            is_alone: false,
        }
    }

    /// The next request, unless the editor has gone.
    pub fn await_request(&mut self) -> Option<Request> {
        let request = (!self.is_alone).then(|| self.client.requests.recv().ok()).flatten();
        if request.is_none() {
            self.hang_up();
        }
        request
    }

    fn hang_up(&mut self) {
        (self.is_over, self.is_alone) = (true, true);
        self.client.hang_up();
    }

    /// Nothing, if the editor gives up first.
    pub fn await_launch(&mut self) -> Option<Rc<Program>> {
        while !(self.is_over || (self.is_configured && self.program.is_some())) {
            let request = self.await_request()?;
            self.serve(&request);
        }
        self.program.clone().filter(|_| !self.is_over)
    }

    pub fn await_disconnect(&mut self) {
        self.is_over = true;
        while let Some(request) = self.await_request() {
            self.serve(&request);
        }
    }

    /// Answers as if no program were halted.
    pub fn serve(&mut self, request: &Request) {
        let answer = self.answer(request);
        let is_done = answer.is_ok();
        self.client.respond(request, answer);
        match &*request.command {
            "initialize" if is_done => self.client.event("initialized", json!({})),
            "disconnect" => self.hang_up(),
            _ => {}
        }
    }

    fn answer(&mut self, request: &Request) -> Answer {
        match &*request.command {
            "initialize" => {
                let Initialize { lines_start_at1: lines, columns_start_at1: columns } = request.arguments()?;
                self.origin = (lines.unwrap_or(true).into(), columns.unwrap_or(true).into());
                return Ok(capabilities());
            }
            "setBreakpoints" => {
                let content = self.program.as_ref().map(|program| &program.content);
                return self.breakpoints.set_lines(request, content, self.origin.0);
            }
            "setDataBreakpoints" => return self.breakpoints.set_variables(request),
            "setExceptionBreakpoints" => return self.breakpoints.set_exceptions(request),
            "threads" => return Ok(json!({ "threads": [] })),
            "launch" => self.launch(request.arguments()?)?,
            "configurationDone" => self.is_configured = true,
            "terminate" | "disconnect" => self.is_over = true,
            "pause" if self.just_runs => return Err("the program runs without debugging".into()),
            "pause" => self.goal = Goal::Now(Halt::because("pause")),
            "continue" | "next" | "stepIn" | "stepOut" | "stepBack" | "reverseContinue" | "stackTrace" | "scopes"
            | "variables" | "evaluate" | "dataBreakpointInfo" | "exceptionInfo" => {
                return Err(format!("`{}` needs a program that is halted", request.command));
            }
            other => return Err(format!("Situ has no request `{other}`")),
        }
        Ok(json!({}))
    }

    fn launch(&mut self, arguments: launch::Arguments) -> Result<(), String> {
        if self.program.is_some() {
            return Err("a program has been launched already".into());
        }
        let (stops_on_entry, just_runs) = (arguments.stop_on_entry == Some(true), arguments.no_debug == Some(true));
        self.program = Some(Rc::new(Program::new(arguments, self.setting.clone(), self.shows_windows)?));
        (self.goal, self.just_runs) = (if stops_on_entry { Goal::Entry } else { Goal::Breakpoint }, just_runs);
        Ok(())
    }
}
