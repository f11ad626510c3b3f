//! Searching by undoing, for as long as one thread's choices and data are all that changes.
//!
//! An *excursion* runs that thread by itself, in a space that nobody else can see. At a choice it keeps the thread's
//! frames, the length of its trail and the top of the heap, and at a failure it goes back to those. To all others, the
//! thread is still waiting at its first choice.
//!
//! Nothing that a trail cannot undo is ever done in an excursion: no other thread is woken, no constraint is posted, no
//! builtin with a lasting effect is called. The alternative that would need to is undone, and taken again in a clone.
//! A solution is a clone too.

use super::choice_points::ChoicePoints;
use super::{Statistics, Surfaced};
use crate::heap::{Heap, Relocation, Trail};
use crate::vm::{Code, Cursor, Exit, PieceId, Pieces};
use crate::{Machine, Outcome, SpaceId, Stop, ThreadId, Value};
use std::cell::RefCell;
use std::mem::{replace, swap, take};
use std::rc::{Rc, Weak};

/// The most notes that one alternative may put on the trail, which keeps alive all that it notes.
const MAX_NOTES: usize = 1 << 16;

pub(crate) struct Excursion {
    space: SpaceId,
    thread: ThreadId,
    /// Its thread's stack. Between two runs, only its length matters.
    stack: Vec<Value>,
    trail: Trail,
    choices: ChoicePoints,
    /// The frames of an alternative that was preempted.
    unfinished: Option<PieceId>,
    /// Whether its current node is a solution.
    is_solved: bool,
}

/// What one run of an excursion is to do, and where it counts what it has done.
pub(super) struct Errand<'a> {
    /// Whether each alternative needs a space.
    pub wants_any: bool,
    /// The choices above the excursion.
    pub base: usize,
    pub max_depth: usize,
    pub is_cut: &'a mut bool,
    pub statistics: &'a mut Statistics,
}

/// A machine's excursions. Their engines own them.
#[derive(Default)]
pub(crate) struct Excursions {
    all: Vec<Weak<RefCell<Excursion>>>,
    /// The choices of the one that is running, which lends them.
    pub(super) running: ChoicePoints,
    /// Whether the running one has left out something that it should have done.
    is_spoilt: bool,
}

impl Excursions {
    /// Those that are not over.
    pub fn current(&mut self) -> Vec<Rc<RefCell<Excursion>>> {
        self.all.retain(|excursion| excursion.strong_count() > 0);
        self.all.iter().filter_map(Weak::upgrade).collect()
    }
}

impl Machine {
    /// Tells whether an excursion is running, which then must not go on. The caller leaves out what could not be
    /// undone.
    #[inline(always)]
    pub(crate) fn spoils_excursion(&mut self) -> bool {
        self.heap.is_trailing() && {
            self.excursions.is_spoilt = true;
            true
        }
    }

    /// Takes the choice that an excursion's thread is about to offer, if it can without moving a frame. Otherwise, or
    /// if it is about to do anything else, it stops the thread.
    #[inline]
    pub(crate) fn choose_in_place(&mut self) -> Outcome<()> {
        let is_simple =
            !self.excursions.is_spoilt && self.excursions.running.has_room() && !Pieces::would_split(self.cursor);
        let (count, register) = self.choice_ahead().filter(|_| is_simple).ok_or(Stop::Wait)?;
        let (choices, running) = self.choice_points();
        choices.choose(running, register, count);
        Ok(())
    }

    /// Whether a space is one that an excursion runs in.
    pub(crate) fn is_on_excursion(&mut self, space: SpaceId) -> bool {
        self.excursions.current().iter().any(|excursion| excursion.borrow().space == space)
    }
}

impl Excursion {
    /// Starts from a space that has a [lone choice](Machine::lone_choice) of so many alternatives.
    pub(super) fn start(machine: &mut Machine, space: SpaceId, count: u32) -> Option<Rc<RefCell<Excursion>>> {
        let (_, thread) = machine.lone_choice(space)?;
        let (stack, cursor) = machine.scheduler[thread].frames();
        let mut stack = stack.to_vec();
        let choices = ChoicePoints::new(&mut machine.code, &mut stack, cursor, count);
        let excursion =
            Excursion { space, thread, stack, trail: Trail::default(), choices, unfinished: None, is_solved: false };
        machine.count_bytes(excursion.bytes());
        let excursion = Rc::new(RefCell::new(excursion));
        machine.excursions.all.push(Rc::downgrade(&excursion));
        Some(excursion)
    }

    pub fn space(&self) -> SpaceId {
        self.space
    }

    pub(super) fn path(&self) -> &[u32] {
        &self.choices.path
    }

    pub(super) fn is_solved(&self) -> bool {
        self.is_solved
    }

    pub fn bytes(&self) -> usize {
        size_of::<Excursion>() + size_of_val(&self.stack[..]) + self.choices.bytes() + self.trail.bytes()
    }

    /// Gives away the highest alternative that is left, by its path.
    pub(super) fn donate(&mut self) -> Option<Vec<u32>> {
        self.choices.donate()
    }

    fn swap_with(&mut self, machine: &mut Machine) {
        swap(&mut machine.stack, &mut self.stack);
        swap(machine.heap.trail(), &mut self.trail);
        swap(&mut machine.excursions.running, &mut self.choices);
    }

    /// Searches on for one tick at most, in the running thread's time.
    pub(super) fn next(&mut self, machine: &mut Machine, mut errand: Errand) -> Surfaced {
        let (bytes, tick) = (self.bytes(), machine.tick());
        let outer =
            (replace(&mut machine.thread, self.thread), replace(&mut machine.space, self.space), machine.cursor);
        let fuel = replace(&mut machine.fuel, tick);
        let decision = machine.scheduler[self.thread].waits()[0].var;
        self.choices.begin(&mut machine.heap, decision, errand.max_depth - errand.base);
        self.is_solved = false;
        self.swap_with(machine);

        let surfaced = self.search(machine, &mut errand);

        self.swap_with(machine);
        machine.heap.set_fence(0);
        errand.statistics.nodes += self.choices.made;
        errand.statistics.depth = errand.statistics.depth.max(errand.base + self.choices.deepest);
        (machine.thread, machine.space, machine.cursor) = outer;
        machine.fuel = fuel.saturating_sub(tick - machine.fuel);
        machine.count_bytes(self.bytes().saturating_sub(bytes));
        surfaced
    }

    fn search(&mut self, machine: &mut Machine, errand: &mut Errand) -> Surfaced {
        let resume = |frames| machine.cursor = machine.excursions.running.pieces.restore(frames, &mut machine.stack);
        let mut is_under_way = self.unfinished.take().map(resume).is_some();
        loop {
            if !replace(&mut is_under_way, true) {
                let (choices, running) = machine.choice_points();
                if !choices.backtrack(running) {
                    return Surfaced::Exhausted;
                }
                if errand.wants_any {
                    return Surfaced::Node;
                }
            }
            match machine.dispatch() {
                _ if take(&mut machine.excursions.is_spoilt) => break,
                Exit::Stop(Stop::Fail) if !machine.excursions.running.pieces.catches() && !machine.has_handler() => {
                    errand.statistics.nodes += 1;
                    errand.statistics.failures += 1;
                    is_under_way = false;
                }
                Exit::Stop(Stop::Wait) => {
                    let Some((count, register)) = machine.choice_ahead() else { break };
                    let (choices, running) = machine.choice_points();
                    if count == 1 || choices.has_room() {
                        choices.choose(running, register, count);
                    } else {
                        errand.statistics.nodes += 1;
                        (*errand.is_cut, is_under_way) = (true, false);
                    }
                }
                Exit::Stop(stop @ (Stop::Fail | Stop::Raise(_) | Stop::Type(_))) => {
                    machine.excursions.running.pieces.join(&mut machine.code, &mut machine.stack, &mut machine.cursor);
                    if !machine.has_handler() {
                        break;
                    }
                    machine.unwind(stop);
                }
                Exit::End => match machine.excursions.running.pieces.underflow(&mut machine.stack) {
                    Some(cursor) => machine.cursor = cursor,
                    None => {
                        self.is_solved = true;
                        return Surfaced::Node;
                    }
                },
                Exit::Tick if machine.cursor.pc == 0 => {}
                Exit::Tick
                    if machine.heap.trail().len() - machine.excursions.running.innermost().trail <= MAX_NOTES =>
                {
                    let (choices, running) = machine.choice_points();
                    self.unfinished = Some(choices.put_aside(running));
                    return Surfaced::Paused;
                }
                Exit::Tick | Exit::Died | Exit::Stop(Stop::Pause | Stop::Call(_)) => break,
            }
        }
        machine.waits.clear();
        (machine.raising.again, machine.pause) = (false, None);
        let (choices, running) = machine.choice_points();
        choices.retake(running);
        Surfaced::Node
    }

    /// Makes a space of the node that it has just surfaced at. Committing that to any alternative sets it going.
    pub(super) fn clone_node(&mut self, machine: &mut Machine) -> SpaceId {
        let frames = if self.is_solved {
            (Vec::new(), Cursor::default())
        } else {
            let pieces = &self.choices.pieces;
            pieces.joined(&mut machine.code, &self.stack, pieces.cursor(self.choices.innermost().frames))
        };
        let own = machine.replace_frames(self.thread, frames);
        let node = machine.clone_apart(self.space);
        machine.replace_frames(self.thread, own);
        node
    }

    /// Readies it for a collection, until it is [put back](Excursion::put_back).
    pub fn lift(&mut self, heap: &mut Heap, code: &mut Code) {
        self.trail.lift(heap);
        self.choices.pieces.clear_dead(code);
    }

    pub fn words_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.trail.words_mut().chain(self.choices.pieces.words_mut())
    }

    /// Follows a collection that has kept its space.
    pub fn put_back(&mut self, heap: &mut Heap, relocation: &Relocation) {
        self.trail.relocate(relocation, self.choices.points.iter_mut().map(|choice| &mut choice.trail));
        self.words_mut().for_each(|word| relocation.apply(word));
        self.trail.lower(heap);
    }
}
