//! Sets of registers. A long procedure has very many, and few of them are live at any one place.

use std::ops::Range;
use tiny_sort::stable::sort_by_key;

/// A bit set without its empty words. Each word comes with its index, and the lowest comes first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Registers(Vec<(u32, u64)>);

/// The words that a range has bits in, with those bits.
fn words(Range { start, end }: Range<u32>) -> impl Iterator<Item = (u32, u64)> {
    let from = |first: u32, index: u32| u64::MAX.unbounded_shl(first.saturating_sub(64 * index));
    (start / 64..end.div_ceil(64)).map(move |index| (index, from(start, index) & !from(end, index)))
}

impl Registers {
    fn position(&self, index: u32) -> Result<usize, usize> {
        self.0.binary_search_by_key(&index, |&(index, _)| index)
    }

    pub(crate) fn set(&mut self, range: Range<u32>, is_member: bool) {
        for (index, bits) in words(range).filter(|&(_, bits)| bits != 0) {
            match (self.position(index), is_member) {
                (Ok(at), true) => self.0[at].1 |= bits,
                (Ok(at), false) if self.0[at].1 & !bits == 0 => _ = self.0.remove(at),
                (Ok(at), false) => self.0[at].1 &= !bits,
                (Err(at), true) => self.0.insert(at, (index, bits)),
                (Err(_), false) => {}
            }
        }
    }

    pub(crate) fn add_all(&mut self, other: &Registers) {
        self.0.extend(&other.0);
        // Two sorted runs are merged in linear time.
        sort_by_key(&mut self.0, |&(index, _)| index);
        self.0.dedup_by(|later, earlier| {
            earlier.1 |= if later.0 == earlier.0 { later.1 } else { 0 };
            later.0 == earlier.0
        });
    }

    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }

    pub(crate) fn contains(&self, register: u32) -> bool {
        self.position(register / 64).is_ok_and(|at| self.0[at].1 >> (register % 64) & 1 == 1)
    }

    /// One more than the highest member, or 0.
    pub(crate) fn end(&self) -> u32 {
        self.0.last().map_or(0, |&(index, word)| 64 * index + 64 - word.leading_zeros())
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }

    /// The members, in ascending order.
    pub fn iter(&self) -> impl Iterator<Item = u32> {
        self.0.iter().flat_map(|&(index, word)| {
            (0..64 - word.leading_zeros()).filter(move |bit| word >> bit & 1 == 1).map(move |bit| 64 * index + bit)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_cross_words() {
        let (mut set, mut other) = (Registers::default(), Registers::default());
        set.set(60..200, true);
        set.set(63..130, false);
        other.set(199..201, true);
        other.set(1000..1001, true);
        other.set(64..65, true);
        set.add_all(&other);
        assert!(set.iter().eq([60..63, 64..65, 130..201, 1000..1001].into_iter().flatten()));
        assert_eq!((set.end(), set.contains(62), set.contains(63)), (1001, true, false));
        set.set(0..1001, false);
        assert_eq!(set, Registers::default());
    }
}
