//! Situ for a worker in a browser. A program runs in the sandbox, a turn at a time, so the worker can hear the page in between.

mod outbox;

use outbox::{Capped, Outbox};
use serde_json::json;
use situ::Mozart;
use situ::front::audience::{Audience, Phase};
use situ::front::course::Course;
use situ::front::driver::{Driver, Ending, STRIDE, Stage, Step};
use situ::front::source::{self, Options};
use situ::front::trace::{Filter, Log, Recorder, html};
use situ::front::{Diagnostic, Host, Machine, Next, Severity, pages};
use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;
use wasm_bindgen::prelude::*;

/// What messages call the program.
const NAME: &str = "program.oz";
/// The longest that a worker goes without a turn, for the sake of the page's questions that wait.
const MAX_PATIENCE: Duration = Duration::from_millis(500);

fn options() -> Options {
    Options { sandbox: true, ..Options::default() }
}

/// The errors and warnings of a text, as JSON.
#[wasm_bindgen]
pub fn check(source: &str) -> String {
    let describe = |Diagnostic { severity, message, origin, label, notes, .. }: Diagnostic| {
        let place = origin.map(|(_, place)| place).unwrap_or_default();
        let lines = Vec::from_iter([message, label].into_iter().chain(notes).filter(|line| !line.is_empty()));
        let severity = if severity == Severity::Error { "error" } else { "warning" };
        json!({ "line": place.line, "column": place.column, "length": place.length, "severity": severity, "message": lines.join("\n") })
    };
    json!(Vec::from_iter(source::compile(NAME, source.into(), &options()).diagnostics.into_iter().map(describe)))
        .to_string()
}

/// The live page, after some elements.
#[wasm_bindgen(js_name = livePage)]
pub fn live_page(head: &str) -> String {
    pages::live(head)
}

struct Frame {
    audience: Audience,
    is_tracing: bool,
}

impl Stage for Frame {
    fn stride(&self) -> u64 {
        if self.is_tracing { STRIDE / 20 } else { STRIDE }
    }

    fn shows_windows(&self) -> bool {
        true
    }

    fn has_page(&self) -> bool {
        true
    }

    fn attend(&mut self, machine: &mut Machine, _: Duration, phase: Phase) -> Step<bool> {
        Ok(self.audience.attend(machine, phase))
    }
}

/// What the page has been answered: the number of its question, and nothing if that is refused.
#[wasm_bindgen(getter_with_clone)]
pub struct Answer {
    pub question: u32,
    pub body: Option<Vec<u8>>,
}

/// One run. A worker has just one, as a trace is the whole module's.
#[wasm_bindgen]
pub struct Run {
    driver: Driver<Frame>,
    /// Or how it has ended.
    course: Result<Course, Ending>,
    outbox: Outbox,
    answers: Rc<RefCell<Vec<Answer>>>,
    log: Capped,
}

#[wasm_bindgen]
impl Run {
    /// `mozart` is 1, 2, or 0 for either.
    #[wasm_bindgen(constructor)]
    pub fn new(source: &str, mozart: u8, is_tracing: bool) -> Result<Run, JsError> {
        let (outbox, log) = (Outbox::default(), Capped::default());
        if is_tracing {
            Recorder::start(Box::new(log.clone()), Filter::default(), NAME.as_ref(), Some(source))
                .map_err(|it| JsError::new(&it))?;
        }
        let host = Host {
            program: NAME.into(),
            mozart: [Mozart::Either, Mozart::One, Mozart::Two].get(usize::from(mozart)).copied().unwrap_or_default(),
            output: Box::new(outbox.stream("output")),
            errors: Box::new(outbox.stream("errors")),
            ..Host::default()
        };
        let mut driver = Driver::new(Default::default(), host, Frame { audience: Audience::default(), is_tracing });
        driver.open_gallery();
        let course = Course::of_text(&mut driver, NAME, source, &options());
        Ok(Run { driver, course, outbox, answers: Rc::default(), log })
    }

    /// Runs for a short while, and gives the milliseconds after which it should again, unless a question comes first.
    pub fn turn(&mut self) -> f64 {
        let Run { driver, course: Ok(course), .. } = self else {
            self.driver.stage.audience.attend(&mut self.driver.machine, Phase::Ended);
            return 1000.0 * MAX_PATIENCE.as_secs_f64();
        };
        let ending = match course.turn(driver) {
            Ok(Next::Turn) => return 0.0,
            Ok(Next::Sleep) => {
                return 1000.0 * driver.machine.patience().unwrap_or(MAX_PATIENCE).min(MAX_PATIENCE).as_secs_f64();
            }
            Ok(Next::Done) => course.ending(driver),
            Err(ending) => ending,
        };
        self.course = Err(self.driver.finish(ending));
        0.0
    }

    /// Has the next turn end the program, and say where it was.
    pub fn stop(&self) {
        self.driver.machine.interrupt().raise();
    }

    /// As `situ run` would exit, once it has ended.
    pub fn status(&self) -> Option<i32> {
        self.course.as_ref().err().map(|ending| ending.status())
    }

    /// What has been printed since the last call, as JSON.
    pub fn printed(&self) -> String {
        self.outbox.take().to_string()
    }

    /// Takes a question that the live page has posted to a path.
    pub fn ask(&mut self, question: u32, path: &str, body: &str) {
        let (answers, phase) = (self.answers.clone(), if self.course.is_ok() { Phase::Busy } else { Phase::Ended });
        let reply = Box::new(move |body| answers.borrow_mut().push(Answer { question, body }));
        self.driver.stage.audience.ask(&mut self.driver.machine, path, body.as_bytes(), phase, reply);
    }

    /// Those since the last call.
    pub fn answers(&self) -> Vec<Answer> {
        self.answers.take()
    }

    /// The page of the trace so far, if there is one.
    #[wasm_bindgen(js_name = tracePage)]
    pub fn trace_page(&self) -> Option<String> {
        self.log.read(|bytes| Log::parse("the trace", bytes).ok().map(|log| html::render(&log)))
    }
}
