//! A relation: rows of constants in the order of their arrival, with an index for each way in which it has been read.

use super::Id;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::ops::ControlFlow;

/// In a pattern, any constant.
pub(super) const ANY: Id = Id::MAX;
const END: u32 = u32::MAX;

/// Chains the rows that hash alike in some columns, newest first.
#[derive(Clone)]
struct Index {
    /// Of the first 64 columns. Any others are compared, but not hashed.
    columns: u64,
    newest: FxHashMap<u32, u32>,
    older: Vec<u32>,
}

/// Which of the first 64 columns a pattern fixes, as bits.
pub(super) fn columns_of(pattern: &[Id]) -> u64 {
    pattern.iter().take(64).rev().fold(0, |columns, &id| columns << 1 | u64::from(id != ANY))
}

fn hash(columns: u64, row: &[Id]) -> u32 {
    let hashed = row.iter().take(64).enumerate().filter(|(column, _)| columns >> column & 1 == 1);
    (hashed.fold(0u64, |hash, (_, &id)| (hash.rotate_left(29) ^ u64::from(id)).wrapping_mul(0x9e37_79b9_7f4a_7c15))
        >> 32) as u32
}

#[derive(Clone)]
pub(super) struct Table {
    width: usize,
    cells: Vec<Id>,
    /// Each catches up with the rows when it is next used.
    indexes: RefCell<Vec<Index>>,
}

impl Table {
    pub fn new(width: usize) -> Table {
        Table { width, cells: Vec::new(), indexes: RefCell::default() }
    }

    pub fn len(&self) -> usize {
        self.cells.len() / self.width
    }

    pub fn bytes(&self) -> usize {
        4 * self.cells.len()
            + self.indexes.borrow().iter().map(|index| 4 * index.older.len() + 12 * index.newest.len()).sum::<usize>()
    }

    /// Its rows from one on.
    pub fn tail(&self, first: usize) -> Table {
        Table { cells: self.cells[first * self.width..].to_vec(), ..Table::new(self.width) }
    }

    pub fn row(&self, number: usize) -> &[Id] {
        &self.cells[number * self.width..][..self.width]
    }

    pub fn push(&mut self, row: &[Id]) {
        self.cells.extend_from_slice(row);
    }

    pub fn truncate(&mut self, rows: usize) {
        for index in self.indexes.borrow_mut().iter_mut() {
            for number in (rows..index.older.len()).rev() {
                index.newest.insert(hash(index.columns, self.row(number)), index.older[number]);
            }
            index.older.truncate(rows);
        }
        self.cells.truncate(rows * self.width);
    }

    /// The index on some columns, and the newest row that may match a pattern in them.
    fn look_up(&self, columns: u64, pattern: &[Id]) -> (usize, u32) {
        let mut indexes = self.indexes.borrow_mut();
        let number = indexes.iter().position(|index| index.columns == columns).unwrap_or_else(|| {
            indexes.push(Index { columns, newest: FxHashMap::default(), older: Vec::new() });
            indexes.len() - 1
        });
        let Index { newest, older, .. } = &mut indexes[number];
        while older.len() * self.width < self.cells.len() {
            older.push(newest.insert(hash(columns, self.row(older.len())), older.len() as u32).unwrap_or(END));
        }
        (number, newest.get(&hash(columns, pattern)).copied().unwrap_or(END))
    }

    /// Visits the rows that match a pattern.
    pub fn scan<B>(&self, pattern: &[Id], mut visit: impl FnMut(&[Id]) -> ControlFlow<B>) -> ControlFlow<B> {
        let columns = columns_of(pattern);
        if columns == 0 {
            return self.scan_among(0..self.len(), pattern, visit);
        }
        let (index, mut number) = self.look_up(columns, pattern);
        while number != END {
            if matches(pattern, self.row(number as usize)) {
                visit(self.row(number as usize))?;
            }
            number = self.indexes.borrow()[index].older[number as usize];
        }
        ControlFlow::Continue(())
    }

    pub fn scan_among<B>(
        &self,
        rows: impl Iterator<Item = usize>,
        pattern: &[Id],
        visit: impl FnMut(&[Id]) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        rows.map(|number| self.row(number)).filter(|row| matches(pattern, row)).try_for_each(visit)
    }
}

fn matches(pattern: &[Id], row: &[Id]) -> bool {
    pattern.iter().zip(row).all(|(&wanted, &id)| wanted == id || wanted == ANY)
}
