//! What free search is made of, and its warnings about what it cannot learn from.

use super::search::warn_if_stuck;
use crate::host::{Host, report};
use parking_lot::Mutex;
use rustc_hash::FxHashSet;
use situ_lang::{Diagnostic, Severity};
use situ_runtime::search::Statistics;
use situ_runtime::{Argument, Builtin, Frame, Machine, Outcome, SpaceId, Status, ThreadId, Value, builtins};
use situ_systems::domains::{FreeSearch, Proposal, is_seated_in};
use std::rc::Rc;
use std::sync::Arc;

/// The most places that are warned of, and the most threads of a space that are looked into.
const MAX_WARNINGS: usize = 8;
const MAX_THREADS: usize = 64;

pub(super) const BUILTINS: &[Builtin] = builtins! {
    "Native.startLearning" => start,
    "Native.nextCandidate" => next,
    "Native.tellCandidate" => tell,
    "Native.excludeCandidate" => exclude,
    "Native.absorbBound" => absorb,
    "Native.noteChoice" => note_choice,
    "Native.noteRefusal" => note_refusal,
    "Native.noteSolution" => note_solution,
};

/// What the free searches of a machine have done.
#[derive(Default)]
pub(super) struct Progress {
    pub statistics: Statistics,
    /// The cost of the best solution, and the best that is still possible.
    pub standing: Option<(i64, i64)>,
    pub warned: Warned,
}

/// The files and lines that have been warned of. The workers of a search share them.
pub(super) type Warned = Arc<Mutex<FxHashSet<Option<(String, u32)>>>>;

#[derive(Clone, Copy)]
struct Learner(Value);

impl Argument for Learner {
    fn take(machine: &mut Machine, value: Value) -> Outcome<Learner> {
        let value = machine.determined(value)?;
        machine
            .as_foreign::<FreeSearch>(value)
            .map(|_| Learner(value))
            .ok_or_else(|| machine.expected("Free search", value))
    }
}

impl Learner {
    fn with<T>(self, machine: &mut Machine, action: impl FnOnce(&mut Machine, &mut FreeSearch) -> T) -> T {
        machine.change_foreign(self.0, action)
    }
}

/// A stable space that has neither failed nor been merged.
struct Live(SpaceId);

impl Argument for Live {
    fn take(machine: &mut Machine, value: Value) -> Outcome<Live> {
        let space = SpaceId::take(machine, value)?;
        match machine.await_status(space)? {
            Status::Failed | Status::Merged => Err(machine.expected("Space that has not failed", space.into())),
            _ => Ok(Live(space)),
        }
    }
}

/// `{Native.startLearning Anchor Seed Patience ?Learner}`, or `nil` if there is nothing to learn about.
fn start(machine: &mut Machine, Live(anchor): Live, seed: usize, patience: usize) -> Value {
    let patience = patience.try_into().unwrap_or(u32::MAX);
    let Some((search, sites)) = FreeSearch::start(machine, anchor, seed as u64, patience) else { return Value::NIL };
    warn_of_constraints(machine, sites);
    for thread in Vec::from_iter(machine.threads_in(anchor).iter().copied().take(MAX_THREADS)) {
        if machine.awaited_variables(thread).into_iter().any(|var| is_seated_in(machine, anchor, var)) {
            warn_of_thread(machine, thread, "a thread that waits for its variables");
        }
    }
    machine.foreign(Rc::new(search))
}

/// `{Native.nextCandidate Learner Anchor ?Found}`: the number of its values, `exhausted`, `paused` or `resigned`.
fn next(machine: &mut Machine, learner: Learner, Live(anchor): Live) -> Value {
    let mut statistics = machine.extension::<Progress>().statistics;
    let (proposal, standing) =
        learner.with(machine, |machine, search| (search.next(machine, anchor, &mut statistics), search.standing()));
    let progress = machine.extension::<Progress>();
    (progress.statistics, progress.standing) = (statistics, standing.or(progress.standing));
    match proposal {
        Proposal::Candidate(count) => Value::small(count as i64),
        Proposal::Exhausted => machine.atom("exhausted"),
        Proposal::Paused => machine.atom("paused"),
        Proposal::Resigned => machine.atom("resigned"),
    }
}

/// `{Native.tellCandidate Learner Clone From To}` tells the values from one index, and before another.
fn tell(machine: &mut Machine, learner: Learner, Live(clone): Live, from: usize, to: usize) {
    learner.with(machine, |machine, search| search.tell(machine, clone, from..to));
}

/// `{Native.excludeCandidate Learner Count}`
fn exclude(machine: &mut Machine, learner: Learner, count: usize) {
    learner.with(machine, |_, search| search.exclude(count));
}

/// `{Native.absorbBound Learner Anchor Solved}`
fn absorb(machine: &mut Machine, learner: Learner, Live(anchor): Live, solved: SpaceId) -> Outcome<()> {
    machine.await_status(solved)?;
    let sites = learner.with(machine, |machine, search| search.tighten(machine, anchor, solved));
    warn_of_constraints(machine, sites);
    Ok(())
}

/// `{Native.noteChoice Space WantsAll}`: its alternatives are about to be tried one by one. Unless all solutions are
/// wanted, a candidate has mostly left one of the library's distributors nothing to choose.
fn note_choice(machine: &mut Machine, Live(space): Live, wants_all: bool) {
    machine.extension::<Progress>().statistics.nodes += 1;
    let stack = machine.chooser(space).and_then(|thread| machine.blocked(thread)).map_or(Vec::new(), |it| it.stack);
    let is_distributor = |frame: &Frame| frame.in_library && matches!(&*frame.file, "FD.oz" | "Schedule.oz");
    if !stack.is_empty() && (wants_all || !stack.iter().any(is_distributor)) {
        warn(machine, "this choice", &stack);
    }
}

/// `{Native.noteRefusal Anchor}`: a candidate has failed in a clone. If nothing else has been blamed, the script is.
fn note_refusal(machine: &mut Machine, Live(anchor): Live) {
    let progress = machine.extension::<Progress>();
    progress.statistics.failures += 1;
    let is_first = progress.warned.lock().is_empty();
    if let Some(thread) = is_first.then(|| machine.chooser(anchor)).flatten() {
        warn_of_thread(machine, thread, "what the script does after this, or tells to another constraint system");
    }
}

/// `{Native.noteSolution Space}`
fn note_solution(machine: &mut Machine, Live(space): Live) {
    machine.extension::<Progress>().statistics.solutions += 1;
    warn_if_stuck(machine, space);
}

fn warn_of_constraints(machine: &mut Machine, mut sites: Vec<u32>) {
    sites.dedup();
    for site in sites {
        let stack = Vec::from_iter(machine.frame_of_site(site));
        warn(
            machine,
            if stack.is_empty() { "a constraint that the host has posted" } else { "this constraint" },
            &stack,
        );
    }
}

fn warn_of_thread(machine: &mut Machine, thread: ThreadId, what: &str) {
    let stack = machine.blocked(thread).map(|blocked| blocked.stack).unwrap_or_default();
    warn(machine, what, &stack);
}

fn warn(machine: &mut Machine, what: &str, stack: &[Frame]) {
    let line = stack.iter().find(|frame| !frame.in_library).map(|frame| (frame.file.clone(), frame.place.line));
    let mut warned = machine.extension::<Progress>().warned.lock();
    if warned.len() >= MAX_WARNINGS || !warned.insert(line) {
        return;
    }
    drop(warned);
    let placed = report::placed(machine, format!("free search cannot learn from {what}"), stack);
    let notes = vec!["its answers are right all the same, but it may take much longer".into()];
    let diagnostic = Diagnostic { severity: Severity::Warning, notes, ..placed };
    machine.extension::<Host>().complain(format!("{diagnostic}\n\n").as_bytes());
}
