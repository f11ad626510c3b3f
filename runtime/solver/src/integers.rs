//! The domains of integer variables.
//!
//! A domain is its bounds and its size. At its first hole it gets a bit set, or a list of ranges if it is too wide for
//! that. Either may still have values beyond the bounds, so moving a bound does not change it. An operation that fails
//! changes nothing.

use super::solver::{Event, require};
use super::{Failed, Narrowed, Ranges, Solver, Var};
use std::rc::Rc;

/// The widest domain that gets a bit set.
const MAX_BITS: i32 = 4096;

#[derive(Clone, Copy, Debug)]
pub(super) enum Holes {
    None,
    /// The index that the word of the value 0 would have.
    Bits(i32),
    Sparse(u32),
    /// It is a set variable, with these bounds. Only its size means anything, which is 1 once it is assigned.
    Set(u32),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Interval {
    min: i32,
    max: i32,
    pub size: i32,
    pub holes: Holes,
}

impl Interval {
    pub fn new(min: i32, max: i32) -> Interval {
        Interval { min, max, size: max - min + 1, holes: Holes::None }
    }

    /// Where the words of its bit set are, as far as they matter.
    pub fn words(&self) -> std::ops::Range<usize> {
        let Holes::Bits(origin) = self.holes else { return 0..0 };
        (origin + (self.min >> 6)) as usize..(origin + (self.max >> 6)) as usize + 1
    }
}

impl Solver {
    /// A new variable that can have any value.
    pub fn integer(&mut self) -> Var {
        self.add_variable(Interval::new(0, super::SUP))
    }

    #[inline(always)]
    pub(super) fn interval(&self, x: Var) -> &Interval {
        &self.state.intervals[x.0 as usize]
    }

    /// The least value.
    #[inline(always)]
    pub fn min(&self, x: Var) -> i64 {
        self.interval(x).min.into()
    }

    /// The greatest value.
    #[inline(always)]
    pub fn max(&self, x: Var) -> i64 {
        self.interval(x).max.into()
    }

    /// The number of values.
    #[inline(always)]
    pub fn size(&self, x: Var) -> i64 {
        self.interval(x).size.into()
    }

    /// Whether an integer or a set variable has one value left.
    #[inline(always)]
    pub fn is_assigned(&self, x: Var) -> bool {
        self.interval(x).size == 1
    }

    /// The value, once there is only one.
    #[inline(always)]
    pub fn value(&self, x: Var) -> Option<i64> {
        self.is_assigned(x).then(|| self.min(x))
    }

    #[inline(always)]
    fn word(&self, origin: i32, value: i32) -> u64 {
        self.state.words[(origin + (value >> 6)) as usize]
    }

    /// Whether a value is left.
    #[inline(always)]
    pub fn contains(&self, x: Var, value: i64) -> bool {
        let &Interval { min, max, holes, .. } = self.interval(x);
        (min.into()..=max.into()).contains(&value)
            && match holes {
                Holes::Bits(origin) => self.word(origin, value as i32) >> (value & 63) & 1 == 1,
                Holes::Sparse(index) => self.state.sparse[index as usize].contains(value as i32),
                Holes::None | Holes::Set(_) => true,
            }
    }

    /// The values that are left.
    pub fn values(&self, x: Var) -> Ranges {
        let &Interval { min, max, size, holes } = self.interval(x);
        match holes {
            Holes::Sparse(index) => self.state.sparse[index as usize].intersection(&Ranges::between(min, max)),
            Holes::Bits(origin) if size <= max - min => {
                let run_from = |low: i32| (low, self.scan_up(origin, low, max, u64::MAX) - 1);
                let next =
                    |&(_, high): &(i32, i32)| (high < max).then(|| run_from(self.scan_up(origin, high + 1, max, 0)));
                std::iter::successors(Some(run_from(min)), next).collect()
            }
            _ => Ranges::between(min, max),
        }
    }

    /// The first value from `value` on whose bit differs from `skip`'s, or else `max + 1`.
    #[inline]
    fn scan_up(&self, origin: i32, mut value: i32, max: i32, skip: u64) -> i32 {
        while value <= max {
            match (self.word(origin, value) ^ skip) >> (value & 63) {
                0 => value = (value | 63) + 1,
                rest => return (value + rest.trailing_zeros() as i32).min(max + 1),
            }
        }
        max + 1
    }

    /// The last value up to `value` whose bit is set. There is one.
    #[inline]
    fn scan_down(&self, origin: i32, mut value: i32) -> i32 {
        loop {
            match self.word(origin, value) << (63 - (value & 63)) {
                0 => value = (value & !63) - 1,
                rest => return value - rest.leading_zeros() as i32,
            }
        }
    }

    /// The number of bits that are set from `low` to `high`.
    #[inline]
    fn count(&self, origin: i32, mut low: i32, high: i32) -> i32 {
        let mut count = 0;
        while low | 63 < high {
            count += (self.word(origin, low) >> (low & 63)).count_ones();
            low = (low | 63) + 1;
        }
        (count + (self.word(origin, low) >> (low & 63) << (63 - (high - low))).count_ones()) as i32
    }

    #[inline(always)]
    fn update(&mut self, x: Var, min: i32, max: i32, size: i32) {
        let interval = &mut self.state.intervals[x.0 as usize];
        let has_moved = (interval.min, interval.max) != (min, max);
        (interval.min, interval.max, interval.size) = (min, max, size);
        self.notify(
            x,
            if size == 1 {
                Event::Assigned
            } else if has_moved {
                Event::Bounds
            } else {
                Event::Domain
            },
        );
    }

    /// Removes the values below one.
    #[inline(always)]
    pub fn at_least(&mut self, x: Var, low: i64) -> Narrowed {
        if low > self.min(x) { self.raise_min(x, low) } else { Ok(()) }
    }

    fn raise_min(&mut self, x: Var, low: i64) -> Narrowed {
        let Interval { min, max, size, holes } = *self.interval(x);
        require(low <= max.into())?;
        let low = low as i32;
        match holes {
            Holes::Bits(origin) => {
                self.update(x, self.scan_up(origin, low, max, 0), max, size - self.count(origin, min, low - 1))
            }
            Holes::Sparse(_) => return self.intersect(x, &Ranges::between(low, max)),
            Holes::None | Holes::Set(_) => self.update(x, low, max, max - low + 1),
        }
        Ok(())
    }

    /// Removes the values above one.
    #[inline(always)]
    pub fn at_most(&mut self, x: Var, high: i64) -> Narrowed {
        if high < self.max(x) { self.lower_max(x, high) } else { Ok(()) }
    }

    fn lower_max(&mut self, x: Var, high: i64) -> Narrowed {
        let Interval { min, max, size, holes } = *self.interval(x);
        require(high >= min.into())?;
        let high = high as i32;
        match holes {
            Holes::Bits(origin) => {
                self.update(x, min, self.scan_down(origin, high), size - self.count(origin, high + 1, max))
            }
            Holes::Sparse(_) => return self.intersect(x, &Ranges::between(min, high)),
            Holes::None | Holes::Set(_) => self.update(x, min, high, high - min + 1),
        }
        Ok(())
    }

    /// Removes the values outside two bounds.
    #[inline(always)]
    pub fn between(&mut self, x: Var, low: i64, high: i64) -> Narrowed {
        self.at_least(x, low)?;
        self.at_most(x, high)
    }

    /// Removes all values but one.
    pub fn assign(&mut self, x: Var, value: i64) -> Narrowed {
        require(self.contains(x, value))?;
        if !self.is_assigned(x) {
            self.update(x, value as i32, value as i32, 1);
        }
        Ok(())
    }

    /// Removes one value.
    #[inline(always)]
    pub fn remove(&mut self, x: Var, value: i64) -> Narrowed {
        if self.contains(x, value) { self.take_out(x, value as i32) } else { Ok(()) }
    }

    fn take_out(&mut self, x: Var, value: i32) -> Narrowed {
        let Interval { min, max, size, holes } = *self.interval(x);
        match holes {
            _ if size == 1 => return Err(Failed),
            Holes::Bits(origin) => {
                self.state.words[(origin + (value >> 6)) as usize] &= !(1 << (value & 63));
                let min = if value == min { self.scan_up(origin, min, max, 0) } else { min };
                self.update(x, min, if value == max { self.scan_down(origin, max) } else { max }, size - 1);
            }
            Holes::None if value == min => self.update(x, min + 1, max, size - 1),
            Holes::None if value == max => self.update(x, min, max - 1, size - 1),
            Holes::None if max - min < MAX_BITS => {
                self.give_bits(x, min, max, u64::MAX);
                return self.take_out(x, value);
            }
            _ => return self.intersect(x, &Ranges::of([value]).complement()),
        }
        Ok(())
    }

    fn give_bits(&mut self, x: Var, min: i32, max: i32, filling: u64) -> i32 {
        let origin = self.remember((min >> 6..=max >> 6).map(|_| filling)) as i32 - (min >> 6);
        self.state.intervals[x.0 as usize].holes = Holes::Bits(origin);
        origin
    }

    /// Removes the values that are not among some.
    pub fn intersect(&mut self, x: Var, allowed: &Ranges) -> Narrowed {
        let left = self.values(x).intersection(allowed);
        let ((min, max), size) = (left.min().zip(left.max()).ok_or(Failed)?, left.size());
        if size == self.interval(x).size {
            return Ok(());
        }
        match self.interval(x).holes {
            Holes::None if size > max - min => {}
            Holes::Bits(origin) => self.write_bits(origin, min, max, &left),
            _ if max - min < MAX_BITS => {
                let origin = self.give_bits(x, min, max, 0);
                self.write_bits(origin, min, max, &left);
            }
            Holes::Sparse(index) => self.state.sparse[index as usize] = Rc::new(left),
            _ => {
                self.state.intervals[x.0 as usize].holes = Holes::Sparse(self.state.sparse.len() as u32);
                self.state.sparse.push(Rc::new(left));
            }
        }
        self.update(x, min, max, size);
        Ok(())
    }

    fn write_bits(&mut self, origin: i32, min: i32, max: i32, values: &Ranges) {
        let words = &mut self.state.words;
        words[(origin + (min >> 6)) as usize..=(origin + (max >> 6)) as usize].fill(0);
        for &(low, high) in values.ranges() {
            for word in low >> 6..=high >> 6 {
                let (first, last) = (low.max(word << 6) & 63, high.min(word << 6 | 63) & 63);
                words[(origin + word) as usize] |= u64::MAX << first & u64::MAX >> (63 - last);
            }
        }
    }
}
