//! Collected tables: threads, spaces, annexes and natives.
//!
//! A table has the heap's two generations. Borrowing an item mutably is its write barrier, so a minor collection looks
//! only at the *touched* items: those made or changed since the last one. A released item keeps its buffers for the
//! next user of its slot.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

/// The typed index of a table.
pub(crate) trait Id: Copy {
    fn new(index: u32) -> Self;
    fn index(self) -> usize;
}

macro_rules! table_id {
    ($(#[$doc:meta])* $visibility:vis $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility struct $name(pub(crate) u32);

        impl $crate::heap::Id for $name {
            #[inline]
            fn new(index: u32) -> Self {
                $name(index)
            }

            #[inline]
            fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use table_id;

/// An item that can be emptied for its slot's next user.
pub(crate) trait Recycle: Default {
    fn recycle(&mut self) {
        *self = Self::default();
    }
}

const LIVE: u8 = 1;
const OLD: u8 = 2;
const TOUCHED: u8 = 4;
const MARKED: u8 = 8;

#[derive(Default)]
struct Slot<T> {
    item: T,
    flags: u8,
}

#[derive(Default)]
pub(crate) struct Table<I, T> {
    slots: Vec<Slot<T>>,
    free: Vec<u32>,
    touched: Vec<u32>,
    id: PhantomData<I>,
}

impl<I: Id, T> Index<I> for Table<I, T> {
    type Output = T;

    #[inline]
    fn index(&self, id: I) -> &T {
        &self.slots[id.index()].item
    }
}

impl<I: Id, T> IndexMut<I> for Table<I, T> {
    #[inline]
    fn index_mut(&mut self, id: I) -> &mut T {
        let slot = &mut self.slots[id.index()];
        if slot.flags & TOUCHED == 0 {
            slot.flags |= TOUCHED;
            self.touched.push(id.index() as u32);
        }
        &mut slot.item
    }
}

impl<I: Id, T: Recycle> Table<I, T> {
    /// Takes a slot, whose item is empty.
    #[inline]
    pub fn allocate(&mut self) -> (I, &mut T) {
        let index = self.free.pop().unwrap_or_else(|| {
            self.slots.push(Slot::default());
            self.slots.len() as u32 - 1
        });
        self.slots[index as usize].flags |= LIVE;
        (I::new(index), &mut self[I::new(index)])
    }

    /// Frees a slot at once, without waiting for the collector.
    #[inline]
    pub fn release(&mut self, id: I) {
        let slot = &mut self.slots[id.index()];
        slot.flags &= TOUCHED;
        slot.item.recycle();
        self.free.push(id.index() as u32);
    }

    pub fn ids(&self) -> impl Iterator<Item = I> {
        (0..).zip(&self.slots).filter(|(_, slot)| slot.flags & LIVE != 0).map(|(index, _)| I::new(index))
    }

    /// The memory of the slots that are in use, with what the collector needs to list each.
    pub fn bytes(&self) -> usize {
        (self.slots.len() - self.free.len()) * (size_of::<Slot<T>>() + 16)
    }

    /// Makes every item young and touched, so that the next collection judges them all.
    pub(super) fn rejuvenate(&mut self) {
        self.touched.clear();
        for (slot, index) in self.slots.iter_mut().zip(0..) {
            slot.flags &= LIVE;
            if slot.flags == LIVE {
                slot.flags |= TOUCHED;
                self.touched.push(index);
            }
        }
    }

    /// Marks and lists the touched items that stay whatever refers to them: the old ones, and the `pinned`.
    pub(super) fn roots(&mut self, pinned: impl Fn(&T) -> bool) -> Vec<I> {
        let mut roots = Vec::new();
        for &index in &self.touched {
            let slot = &mut self.slots[index as usize];
            if slot.flags & LIVE != 0 && (slot.flags & OLD != 0 || pinned(&slot.item)) {
                slot.flags |= MARKED;
                roots.push(I::new(index));
            }
        }
        roots
    }

    /// Marks an item. Tells whether it has yet to be traced.
    pub(super) fn mark(&mut self, id: I) -> bool {
        let is_new = !self.survives(id) && self.slots[id.index()].flags & LIVE != 0;
        if is_new {
            self.slots[id.index()].flags |= MARKED;
        }
        is_new
    }

    pub fn survives(&self, id: I) -> bool {
        self.slots[id.index()].flags & (OLD | MARKED) != 0
    }

    /// The items that marking did not reach.
    pub(super) fn condemned(&self) -> impl Iterator<Item = I> {
        self.touched
            .iter()
            .filter(|&&index| self.slots[index as usize].flags & !TOUCHED == LIVE)
            .map(|&index| I::new(index))
    }

    /// Releases what was not marked, and makes the rest old, after showing each touched one to `relocate`.
    pub(super) fn sweep(&mut self, mut relocate: impl FnMut(&mut T)) {
        for index in self.touched.drain(..) {
            let slot = &mut self.slots[index as usize];
            if slot.flags & (OLD | MARKED) != 0 {
                slot.flags = LIVE | OLD;
                relocate(&mut slot.item);
            } else if std::mem::take(&mut slot.flags) & LIVE != 0 {
                slot.item.recycle();
                self.free.push(index);
            }
        }
    }
}
