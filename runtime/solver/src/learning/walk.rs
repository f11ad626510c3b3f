//! Going through all assignments of some variables, each once, in the memory of one path.
//!
//! What is left to do is a stack of boxes: some variables have their latest values, and the next lies in a range.

use super::literal::{Lit, View};
use super::trail::Trail;

#[derive(Clone, Copy)]
struct Piece {
    depth: usize,
    min: i64,
    max: i64,
}

#[derive(Clone, Default)]
pub(super) struct Walk {
    scope: Vec<View>,
    /// Two for each variable, which say what the current piece is.
    pub assumptions: Vec<Lit>,
    pieces: Vec<Piece>,
}

impl Walk {
    pub fn new(scope: Vec<View>) -> Walk {
        Walk { scope, ..Walk::default() }
    }

    /// Cuts the current piece round the assignment that the trail has. Gives how many assumptions have stayed.
    pub fn split(&mut self, trail: &Trail) -> usize {
        let first = (self.assumptions.len() / 2).saturating_sub(1);
        for (depth, &view) in self.scope.iter().enumerate().skip(first) {
            let bound = |place: usize, view: View| {
                self.assumptions.get(place).map_or(trail.root_min(view), |lit| lit.bound.into())
            };
            let (min, max, value) = (bound(2 * depth, view), -bound(2 * depth + 1, -view), trail.min(view));
            let sides = [(value + 1, max), (min, value - 1)].into_iter().filter(|(min, max)| min <= max);
            self.pieces.extend(sides.map(|(min, max)| Piece { depth, min, max }));
            self.assumptions.truncate(2 * depth);
            self.assumptions.extend([view.at_least(value), view.at_most(value)]);
        }
        2 * first
    }

    /// Takes the next piece that differs within so many of the first variables. Gives how many assumptions have stayed.
    pub fn advance(&mut self, within: usize) -> Option<usize> {
        while self.pieces.pop_if(|piece| piece.depth >= within).is_some() {}
        let Piece { depth, min, max } = self.pieces.pop()?;
        self.assumptions.truncate(2 * depth);
        self.assumptions.extend([self.scope[depth].at_least(min), self.scope[depth].at_most(max)]);
        Some(2 * depth)
    }
}
