//! The trail: what a search has overwritten, so that it can go back.
//!
//! Words from the *fence* on were made since the last choice, and going back cuts them off. So only those below it are
//! noted, and that takes one comparison. Each search has its own trail, and lends it to the heap while it runs.

use super::{Heap, Relocation};
use crate::Value;

/// The indexes that were overwritten, oldest first, each with the word that was there.
#[derive(Default)]
pub(crate) struct Trail(Vec<(usize, Value)>);

impl Trail {
    #[inline]
    pub(super) fn note(&mut self, index: usize, before: Value) {
        self.0.push((index, before));
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }

    /// Takes its changes out of the heap, and keeps them in place of the older words. The collector then sees no
    /// binding that may yet be undone, and so skips none.
    pub fn lift(&mut self, heap: &mut Heap) {
        self.0.iter_mut().rev().for_each(|(index, word)| std::mem::swap(word, &mut heap.words[*index]));
    }

    /// Puts back what was [lifted](Trail::lift).
    pub fn lower(&mut self, heap: &mut Heap) {
        self.0.iter_mut().for_each(|(index, word)| std::mem::swap(word, &mut heap.words[*index]));
    }

    pub fn words_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.0.iter_mut().map(|(_, word)| word)
    }

    /// Follows a collection, and forgets the words that have died in it. `marks` are lengths that it has had, in order.
    pub fn relocate<'a>(&mut self, relocation: &Relocation, marks: impl Iterator<Item = &'a mut usize>) {
        let (mut marks, mut kept) = (marks.peekable(), 0);
        for at in 0..self.0.len() {
            while let Some(mark) = marks.next_if(|mark| **mark == at) {
                *mark = kept;
            }
            let (index, word) = self.0[at];
            if let Some(index) = if index < relocation.from { Some(index) } else { relocation.survivor(index) } {
                self.0[kept] = (index, word);
                kept += 1;
            }
        }
        marks.for_each(|mark| *mark = kept);
        self.0.truncate(kept);
    }
}

impl Heap {
    /// Whether what is being done may be undone.
    #[inline(always)]
    pub fn is_trailing(&self) -> bool {
        self.fence > 0
    }

    #[inline(always)]
    #[cfg(feature = "native")]
    pub fn fence(&self) -> usize {
        self.fence
    }

    /// Moves the fence, which is above the old generation or else 0.
    #[inline]
    pub fn set_fence(&mut self, fence: usize) {
        self.fence = fence;
    }

    #[inline]
    pub fn trail(&mut self) -> &mut Trail {
        &mut self.trail
    }

    /// Goes back to when the trail had a length, and cuts off all from the fence on.
    #[inline]
    pub fn undo(&mut self, mark: usize) {
        while self.trail.0.len() > mark
            && let Some((index, word)) = self.trail.0.pop()
        {
            self.words[index] = word;
        }
        self.words.truncate(self.fence);
    }

    /// Forgets what the trail has noted since a mark, unless it lies below a lower fence.
    #[inline]
    pub fn tidy_trail(&mut self, mark: usize, fence: usize) {
        let (notes, mut kept) = (&mut self.trail.0, mark);
        for at in mark..notes.len() {
            notes[kept] = notes[at];
            kept += usize::from(notes[at].0 < fence);
        }
        notes.truncate(kept);
    }
}
