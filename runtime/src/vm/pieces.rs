//! Stacks that are kept in pieces, so that many copies can share their outer frames.
//!
//! The thread runs on its innermost frames alone. The outermost of those returns to address 0, and the piece below then
//! takes their place. So a copy costs a few frames, however deep the stack is.

use super::code::{BOTTOM, Code, Cursor, label_at, link};
use crate::Value;
use situ_bytecode::Reg;
use smallvec::SmallVec;

/// The words below its innermost frame from which a stack is split, and about the size of the pieces.
const SPLIT: u32 = 48;
const LINK: usize = Reg::LINK.0 as usize;

/// Names a piece, and so the stack that it is the top of. A piece lies on an older one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PieceId(u32);

/// Some frames, as a stack of their own.
#[derive(Clone, Copy)]
struct Piece {
    /// Where its words end. They start where those of the one before it end.
    end: usize,
    cursor: Cursor,
    below: Option<PieceId>,
    /// If it is at a call, where the callee's frame starts.
    window: u32,
    /// Whether it is at a call, and it or a piece below it has a handler for exceptions.
    catches: bool,
}

#[derive(Default)]
pub(crate) struct Pieces {
    words: Vec<Value>,
    pieces: Vec<Piece>,
    /// What the running frames lie on.
    below: Option<PieceId>,
}

impl Pieces {
    pub fn bytes(&self) -> usize {
        size_of_val(&self.words[..]) + size_of_val(&self.pieces[..])
    }

    #[inline]
    fn get(&self, PieceId(id): PieceId) -> (Piece, &[Value]) {
        let start = id.checked_sub(1).map_or(0, |before| self.pieces[before as usize].end);
        let piece = self.pieces[id as usize];
        (piece, &self.words[start..piece.end])
    }

    #[inline]
    fn push(&mut self, cursor: Cursor, window: u32, catches: bool) -> PieceId {
        self.pieces.push(Piece { end: self.words.len(), cursor, below: self.below, window, catches });
        PieceId(self.pieces.len() as u32 - 1)
    }

    /// Whether keeping a stack would move its innermost frame.
    #[inline]
    pub fn would_split(cursor: Cursor) -> bool {
        cursor.base > SPLIT
    }

    /// Keeps a copy of the running stack, which may lose its outer frames to pieces.
    #[inline]
    pub fn keep(&mut self, code: &mut Code, stack: &mut [Value], cursor: &mut Cursor) -> PieceId {
        if Pieces::would_split(*cursor) {
            self.split(code, stack, cursor);
        }
        self.words.extend_from_slice(&stack[..code.extent(*cursor)]);
        self.push(*cursor, 0, false)
    }

    /// Makes pieces of all frames but the innermost.
    fn split(&mut self, code: &mut Code, stack: &mut [Value], top: &mut Cursor) {
        // The innermost frame of each piece, where its callee's starts, and whether the piece has a handler.
        let mut cuts = SmallVec::<[(Cursor, u32, bool); 4]>::new();
        let mut callee = *top;
        while let Some(frame) = callee.caller(stack) {
            let catches = code.catches[frame.pc as usize];
            match cuts.last_mut() {
                Some((_, end, others)) if *end - frame.base <= SPLIT => *others |= catches,
                _ => cuts.push((frame, callee.base, catches)),
            }
            callee = frame;
        }
        let mut start = 0;
        for (frame, end, catches) in cuts.into_iter().rev() {
            let (first, cursor) = (self.words.len(), Cursor { base: frame.base - start, ..frame });
            self.words.extend_from_slice(&stack[start as usize..end as usize]);
            self.words.resize(first + code.extent(cursor), Value::default());
            self.words[first + LINK] = BOTTOM;
            self.below = Some(self.push(cursor, end - start, catches || self.catches()));
            start = end;
        }
        stack.copy_within(top.base as usize..code.extent(*top), 0);
        (stack[LINK], top.base) = (BOTTOM, 0);
    }

    /// Makes a copy the running stack again. That has not become shorter since.
    #[inline]
    pub fn restore(&mut self, id: PieceId, stack: &mut [Value]) -> Cursor {
        let (piece, words) = self.get(id);
        stack[..words.len()].copy_from_slice(words);
        self.below = piece.below;
        piece.cursor
    }

    /// Where a copy is.
    pub fn cursor(&self, id: PieceId) -> Cursor {
        self.get(id).0.cursor
    }

    /// Goes on in the piece below, if there is one, when the outermost running frame has returned.
    #[inline]
    pub fn underflow(&mut self, stack: &mut [Value]) -> Option<Cursor> {
        let (id, result) = (self.below?, stack[0]);
        let call = self.restore(id, stack);
        stack[self.get(id).0.window as usize] = result;
        Some(Cursor { pc: call.pc + 1, ..call })
    }

    /// Drops the pieces that are younger than a copy and than those that the running frames lie on.
    #[inline]
    pub fn drop_after(&mut self, kept: Option<PieceId>) {
        self.pieces.truncate(kept.max(self.below).map_or(0, |PieceId(id)| id as usize + 1));
        self.words.truncate(self.pieces.last().map_or(0, |piece| piece.end));
    }

    /// Whether a frame below the running ones has a handler for exceptions.
    #[inline]
    pub fn catches(&self) -> bool {
        self.below.is_some_and(|id| self.get(id).0.catches)
    }

    /// The whole stack, with room for each of its frames.
    pub fn joined(&self, code: &mut Code, stack: &[Value], top: Cursor) -> (Vec<Value>, Cursor) {
        let below: Vec<PieceId> = std::iter::successors(self.below, |&id| self.get(id).0.below).collect();
        let (mut whole, mut back) = (Vec::new(), BOTTOM);
        let mut append = |words: &[Value], back: Value| {
            whole.extend([words[0], back].iter().chain(&words[LINK + 1..]));
            (whole.len() - words.len()) as u32
        };
        for (Piece { cursor, window, .. }, words) in below.into_iter().rev().map(|id| self.get(id)) {
            append(&words[..window as usize], back);
            back = link(label_at(cursor.pc + 1), window - cursor.base);
        }
        let top = Cursor { base: append(&stack[..code.extent(top)], back) + top.base, ..top };
        let frames = std::iter::successors(Some(top), |frame| frame.caller(&whole));
        let room = frames.map(|frame| code.extent(frame)).max().unwrap_or(0);
        whole.resize(room, Value::default());
        (whole, top)
    }

    /// Makes the whole stack the running one.
    pub fn join(&mut self, code: &mut Code, stack: &mut Vec<Value>, top: &mut Cursor) {
        if self.below.is_some() {
            let (whole, cursor) = self.joined(code, stack, *top);
            stack.resize(stack.len().max(whole.len()), Value::default());
            stack[..whole.len()].copy_from_slice(&whole);
            (*top, self.below) = (cursor, None);
        }
    }

    /// Forgets what its frames no longer need, so that all its words can be traced.
    pub fn clear_dead(&mut self, code: &mut Code) {
        let mut start = 0;
        for piece in &self.pieces {
            code.clear_dead(&mut self.words[start..piece.end], piece.cursor);
            start = piece.end;
        }
    }

    pub fn words_mut(&mut self) -> &mut [Value] {
        &mut self.words
    }
}
