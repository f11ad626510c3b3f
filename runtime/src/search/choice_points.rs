//! What an [excursion](super::excursion) keeps at each choice, and going back to it.

use crate::heap::Heap;
use crate::vm::{Code, Cursor, PieceId, Pieces};
use crate::{Machine, Value};
use situ_bytecode::Reg;

/// A choice on the path to the current node. The innermost stays while its last alternative runs, to take that again.
#[derive(Clone, Copy)]
pub(super) struct ChoicePoint {
    pub frames: PieceId,
    /// The register for the decision. At the first choice, it is any that holds the space's own decision.
    register: Option<Reg>,
    last: u32,
    /// Its index in the path.
    depth: usize,
    pub trail: usize,
    top: usize,
}

#[derive(Default)]
pub(super) struct ChoicePoints {
    pub pieces: Pieces,
    pub points: Vec<ChoicePoint>,
    /// The alternatives that lead to the current node. The last is 0 until one is taken.
    pub path: Vec<u32>,
    /// The decision that the thread has waited for at the first choice.
    decision: Value,
    /// The top of the heap when this run began. Others may have made what lies below, so that is never cut off.
    floor: usize,
    /// How many choices are from earlier runs, so that their tops mean nothing.
    earlier: usize,
    /// How long the path may get.
    room: usize,
    /// How many choices this run has made, and the longest path.
    pub made: u64,
    pub deepest: usize,
}

/// The parts of a machine that a choice is about.
pub(super) struct Running<'a> {
    pub heap: &'a mut Heap,
    pub code: &'a mut Code,
    pub stack: &'a mut Vec<Value>,
    pub cursor: &'a mut Cursor,
}

impl Machine {
    /// The choices of the running excursion.
    #[inline(always)]
    pub(super) fn choice_points(&mut self) -> (&mut ChoicePoints, Running<'_>) {
        let Machine { excursions, heap, code, stack, cursor, .. } = self;
        (&mut excursions.running, Running { heap, code, stack, cursor })
    }
}

impl ChoicePoints {
    /// One choice of so many alternatives, at which a thread waits.
    pub fn new(code: &mut Code, stack: &mut [Value], mut cursor: Cursor, count: u32) -> ChoicePoints {
        let mut pieces = Pieces::default();
        let frames = pieces.keep(code, stack, &mut cursor);
        let first = ChoicePoint { frames, register: None, last: count, depth: 0, trail: 0, top: 0 };
        ChoicePoints { pieces, points: vec![first], path: vec![0], ..ChoicePoints::default() }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.points[..]) + size_of_val(&self.path[..]) + self.pieces.bytes()
    }

    /// Starts a run, in which the path may get so long.
    pub fn begin(&mut self, heap: &mut Heap, decision: Value, room: usize) {
        (self.floor, self.earlier, self.decision, self.room) = (heap.top(), self.points.len(), decision, room);
        (self.made, self.deepest) = (0, 0);
        heap.set_fence(self.floor);
    }

    /// Gives away the highest alternative that is left, by its path.
    pub fn donate(&mut self) -> Option<Vec<u32>> {
        let choice = self.points.iter_mut().find(|choice| self.path[choice.depth].max(1) < choice.last)?;
        choice.last -= 1;
        Some([&self.path[..choice.depth], &[choice.last + 1]].concat())
    }

    #[inline]
    pub fn innermost(&self) -> &ChoicePoint {
        self.points.last().expect("each alternative belongs to a choice")
    }

    #[inline]
    pub fn has_room(&self) -> bool {
        self.path.len() < self.room
    }

    #[inline]
    fn fence(&self) -> usize {
        self.points.last().map_or(0, |choice| if self.points.len() <= self.earlier { self.floor } else { choice.top })
    }

    /// Keeps the choice that the thread is about to offer, and takes its first alternative. A lone one is simply taken.
    #[inline]
    pub fn choose(&mut self, Running { heap, code, stack, cursor }: Running, register: Reg, count: u32) {
        stack[(cursor.base + register.0) as usize] = Value::small(1);
        cursor.pc += 1;
        if count == 1 {
            return;
        }
        if let Some(outer) = self.points.pop_if(|outer| self.path[outer.depth] >= outer.last) {
            self.earlier = self.earlier.min(self.points.len());
            heap.tidy_trail(outer.trail, self.fence());
        }
        self.pieces.drop_after(self.points.last().map(|choice| choice.frames));
        let frames = self.pieces.keep(code, stack, cursor);
        let (depth, trail, top) = (self.path.len(), heap.trail().len(), heap.top());
        self.points.push(ChoicePoint { frames, register: Some(register), last: count, depth, trail, top });
        self.path.push(1);
        (self.made, self.deepest) = (self.made + 1, self.deepest.max(depth + 1));
        heap.set_fence(top);
    }

    /// Takes the next alternative of the innermost choice that has one. Tells whether there is any.
    #[inline]
    pub fn backtrack(&mut self, running: Running) -> bool {
        while let Some(&ChoicePoint { depth, last, .. }) = self.points.last() {
            if self.path[depth] < last {
                self.path.truncate(depth + 1);
                self.path[depth] += 1;
                self.earlier = self.earlier.min(self.points.len());
                self.retake(running);
                return true;
            }
            self.points.pop();
        }
        false
    }

    /// Goes back to the start of the current alternative.
    #[inline(always)]
    pub fn retake(&mut self, Running { heap, code, stack, cursor }: Running) {
        let ChoicePoint { frames, register, depth, trail, .. } = *self.innermost();
        heap.set_fence(self.fence());
        heap.undo(trail);
        *cursor = self.pieces.restore(frames, stack);
        let (alternative, base) = (Value::small(self.path[depth].into()), cursor.base as usize);
        match register {
            Some(register) => stack[base + register.0 as usize] = alternative,
            None => {
                let frame = stack[base..code.extent(*cursor)].iter_mut();
                frame.filter(|word| **word == self.decision).for_each(|word| *word = alternative);
            }
        }
    }

    /// Keeps the frames of an alternative that is preempted.
    pub fn put_aside(&mut self, Running { code, stack, cursor, .. }: Running) -> PieceId {
        self.pieces.drop_after(Some(self.innermost().frames));
        self.pieces.keep(code, stack, cursor)
    }
}
