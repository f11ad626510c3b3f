//! Searching by undoing, for as long as one thread's choices and data are all that changes.
//!
//! An *excursion* runs that thread by itself, in a space that nobody else can see. At a choice it keeps the thread's
//! frames, the length of its trail and the top of the heap, and at a failure it goes back to those. To all others, the
//! thread is still waiting at its first choice.
//!
//! Nothing that a trail cannot undo is ever done in an excursion: no other thread is woken, no constraint is posted, no
//! builtin with a lasting effect is called. The alternative that would need to is undone, and taken again in a clone.
//! A solution is a clone too.

use super::{Statistics, Surfaced};
use crate::heap::{Heap, Relocation, Trail};
use crate::vm::{Code, Cursor, Exit, PieceId, Pieces};
use crate::{Machine, SpaceId, Stop, ThreadId, Value};
use situ_bytecode::Reg;
use std::cell::RefCell;
use std::mem::{replace, swap, take};
use std::rc::{Rc, Weak};

/// The most notes that one alternative may put on the trail, which keeps alive all that it notes.
const MAX_NOTES: usize = 1 << 16;

/// A choice on the path to the current node. The innermost stays while its last alternative runs, to take that again.
#[derive(Clone, Copy)]
struct ChoicePoint {
    frames: PieceId,
    /// The register for the decision. At the first choice, it is any that holds the space's own decision.
    register: Option<Reg>,
    last: u32,
    /// Its index in the path.
    depth: usize,
    trail: usize,
    top: usize,
}

pub(crate) struct Excursion {
    space: SpaceId,
    thread: ThreadId,
    /// Its thread's stack. Between two runs, only its length matters.
    stack: Vec<Value>,
    pieces: Pieces,
    trail: Trail,
    choices: Vec<ChoicePoint>,
    /// The alternatives that lead to the current node. The last is 0 until one is taken.
    path: Vec<u32>,
    /// The frames of an alternative that was preempted.
    unfinished: Option<PieceId>,
    /// The top of the heap when this run began. Others may have made what lies below, so that is never cut off.
    floor: usize,
    /// How many choices are from earlier runs, so that their tops mean nothing.
    earlier: usize,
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
    /// Tells whether an excursion is running, which then must not go on. The caller leaves out what could not be undone.
    #[inline(always)]
    pub(crate) fn spoils_excursion(&mut self) -> bool {
        self.heap.is_trailing() && {
            self.excursions.is_spoilt = true;
            true
        }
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
        let (stack, mut cursor) = machine.scheduler[thread].frames();
        let (mut stack, mut pieces) = (stack.to_vec(), Pieces::default());
        let frames = pieces.keep(&mut machine.code, &mut stack, &mut cursor);
        let excursion = Excursion {
            space,
            thread,
            stack,
            pieces,
            trail: Trail::default(),
            choices: vec![ChoicePoint { frames, register: None, last: count, depth: 0, trail: 0, top: 0 }],
            path: vec![0],
            unfinished: None,
            floor: 0,
            earlier: 0,
            is_solved: false,
        };
        machine.count_bytes(excursion.bytes());
        let excursion = Rc::new(RefCell::new(excursion));
        machine.excursions.all.push(Rc::downgrade(&excursion));
        Some(excursion)
    }

    pub fn space(&self) -> SpaceId {
        self.space
    }

    pub(super) fn path(&self) -> &[u32] {
        &self.path
    }

    pub(super) fn is_solved(&self) -> bool {
        self.is_solved
    }

    pub fn bytes(&self) -> usize {
        let lists = size_of_val(&self.stack[..]) + size_of_val(&self.choices[..]) + size_of_val(&self.path[..]);
        size_of::<Excursion>() + lists + self.pieces.bytes() + self.trail.bytes()
    }

    /// Gives away the highest alternative that is left, by its path.
    pub(super) fn donate(&mut self) -> Option<Vec<u32>> {
        let choice = self.choices.iter_mut().find(|choice| self.path[choice.depth].max(1) < choice.last)?;
        choice.last -= 1;
        Some([&self.path[..choice.depth], &[choice.last + 1]].concat())
    }

    /// Searches on for one tick at most, in the running thread's time.
    pub(super) fn next(&mut self, machine: &mut Machine, errand: Errand) -> Surfaced {
        let (bytes, tick) = (self.bytes(), machine.tick());
        let outer =
            (replace(&mut machine.thread, self.thread), replace(&mut machine.space, self.space), machine.cursor);
        let fuel = replace(&mut machine.fuel, tick);
        swap(&mut machine.stack, &mut self.stack);
        swap(machine.heap.trail(), &mut self.trail);
        (self.floor, self.earlier, self.is_solved) = (machine.heap.top(), self.choices.len(), false);
        machine.heap.set_fence(self.floor);

        let surfaced = self.search(machine, errand);

        machine.heap.set_fence(0);
        swap(machine.heap.trail(), &mut self.trail);
        swap(&mut machine.stack, &mut self.stack);
        (machine.thread, machine.space, machine.cursor) = outer;
        machine.fuel = fuel.saturating_sub(tick - machine.fuel);
        machine.count_bytes(self.bytes().saturating_sub(bytes));
        surfaced
    }

    fn search(&mut self, machine: &mut Machine, errand: Errand) -> Surfaced {
        let mut is_under_way = self.unfinished.take().inspect(|&frames| self.restore(machine, frames)).is_some();
        loop {
            if !replace(&mut is_under_way, true) {
                if !self.backtrack(machine) {
                    return Surfaced::Exhausted;
                }
                if errand.wants_any {
                    return Surfaced::Node;
                }
            }
            let exit = machine.dispatch();
            match exit {
                _ if take(&mut machine.excursions.is_spoilt) => break,
                Exit::Stop(Stop::Wait) => match machine.choice_ahead() {
                    None => break,
                    Some((1, register)) => decide(machine, register, 1),
                    Some((count, register)) => {
                        errand.statistics.nodes += 1;
                        let depth = errand.base + self.path.len();
                        is_under_way = depth < errand.max_depth;
                        *errand.is_cut |= !is_under_way;
                        if is_under_way {
                            errand.statistics.depth = errand.statistics.depth.max(depth + 1);
                            self.choose(machine, register, count);
                        }
                    }
                },
                Exit::Stop(Stop::Fail) if !self.pieces.catches() && !machine.has_handler() => {
                    errand.statistics.nodes += 1;
                    errand.statistics.failures += 1;
                    is_under_way = false;
                }
                Exit::Stop(stop @ (Stop::Fail | Stop::Raise(_) | Stop::Type(_))) => {
                    self.pieces.join(&mut machine.code, &mut machine.stack, &mut machine.cursor);
                    if !machine.has_handler() {
                        break;
                    }
                    machine.unwind(stop);
                }
                Exit::End => match self.pieces.underflow(&mut machine.stack) {
                    Some(cursor) => machine.cursor = cursor,
                    None => {
                        self.is_solved = true;
                        return Surfaced::Node;
                    }
                },
                Exit::Tick if machine.heap.trail().len() - self.innermost().trail <= MAX_NOTES => {
                    if machine.cursor.pc != 0 {
                        self.pieces.drop_after(Some(self.innermost().frames));
                        self.unfinished =
                            Some(self.pieces.keep(&mut machine.code, &mut machine.stack, &mut machine.cursor));
                        return Surfaced::Paused;
                    }
                }
                Exit::Tick | Exit::Died | Exit::Stop(Stop::Pause | Stop::Call(_)) => break,
            }
        }
        machine.waits.clear();
        (machine.raising.again, machine.pause) = (false, None);
        self.retake(machine);
        Surfaced::Node
    }

    #[inline]
    fn innermost(&self) -> ChoicePoint {
        *self.choices.last().expect("each alternative belongs to a choice")
    }

    /// Where the fence is while a choice is the innermost of so many.
    #[inline]
    fn fence(&self, choices: usize) -> usize {
        match choices {
            0 => 0,
            _ if choices <= self.earlier => self.floor,
            _ => self.choices[choices - 1].top,
        }
    }

    /// Keeps the choice that the thread is about to offer, and takes its first alternative.
    #[inline]
    fn choose(&mut self, machine: &mut Machine, register: Reg, count: u32) {
        let outer = self.innermost();
        if self.path[outer.depth] >= outer.last {
            self.choices.pop();
            self.earlier = self.earlier.min(self.choices.len());
            machine.heap.tidy_trail(outer.trail, self.fence(self.choices.len()));
        }
        self.pieces.drop_after(self.choices.last().map(|choice| choice.frames));
        decide(machine, register, 1);
        let frames = self.pieces.keep(&mut machine.code, &mut machine.stack, &mut machine.cursor);
        let (depth, trail, top) = (self.path.len(), machine.heap.trail().len(), machine.heap.top());
        self.choices.push(ChoicePoint { frames, register: Some(register), last: count, depth, trail, top });
        self.path.push(1);
        machine.heap.set_fence(top);
    }

    /// Takes the next alternative of the innermost choice that has one. Tells whether there is any.
    #[inline]
    fn backtrack(&mut self, machine: &mut Machine) -> bool {
        while let Some(choice) = self.choices.last() {
            if self.path[choice.depth] < choice.last {
                self.path.truncate(choice.depth + 1);
                self.path[choice.depth] += 1;
                self.earlier = self.earlier.min(self.choices.len());
                self.retake(machine);
                return true;
            }
            self.choices.pop();
        }
        false
    }

    /// Goes back to the start of the current alternative.
    #[inline]
    fn retake(&mut self, machine: &mut Machine) {
        let ChoicePoint { frames, register, depth, trail, .. } = self.innermost();
        machine.heap.set_fence(self.fence(self.choices.len()));
        machine.heap.undo(trail);
        self.restore(machine, frames);
        let alternative = Value::small(self.path[depth].into());
        match register {
            Some(register) => machine.stack[(machine.cursor.base + register.0) as usize] = alternative,
            None => self.replace_decision(machine, alternative),
        }
    }

    fn replace_decision(&self, machine: &mut Machine, alternative: Value) {
        let decision = machine.scheduler[self.thread].waits()[0].var;
        let frame = machine.cursor.base as usize..machine.code.extent(machine.cursor);
        machine.stack[frame].iter_mut().filter(|word| **word == decision).for_each(|word| *word = alternative);
    }

    #[inline]
    fn restore(&mut self, machine: &mut Machine, frames: PieceId) {
        machine.cursor = self.pieces.restore(frames, &mut machine.stack);
        self.pieces.drop_after(Some(self.innermost().frames));
    }

    /// Makes a space of the node that it has just surfaced at. Committing that to any alternative sets it going.
    pub(super) fn clone_node(&mut self, machine: &mut Machine) -> SpaceId {
        let frames = if self.is_solved {
            (Vec::new(), Cursor::default())
        } else {
            self.pieces.joined(&mut machine.code, &self.stack, self.pieces.cursor(self.innermost().frames))
        };
        let own = machine.replace_frames(self.thread, frames);
        let node = machine.clone_apart(self.space);
        machine.replace_frames(self.thread, own);
        node
    }

    /// Readies it for a collection, until it is [put back](Excursion::put_back).
    pub fn lift(&mut self, heap: &mut Heap, code: &mut Code) {
        self.trail.lift(heap);
        self.pieces.clear_dead(code);
    }

    pub fn words_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.trail.words_mut().chain(self.pieces.words_mut())
    }

    /// Follows a collection that has kept its space.
    pub fn put_back(&mut self, heap: &mut Heap, relocation: &Relocation) {
        self.trail.relocate(relocation, self.choices.iter_mut().map(|choice| &mut choice.trail));
        self.words_mut().for_each(|word| relocation.apply(word));
        self.trail.lower(heap);
    }
}

/// Finishes the call that offers a choice.
#[inline]
fn decide(machine: &mut Machine, register: Reg, alternative: i64) {
    machine.stack[(machine.cursor.base + register.0) as usize] = Value::small(alternative);
    machine.cursor.pc += 1;
}
