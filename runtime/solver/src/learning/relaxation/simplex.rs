//! The dual simplex method on a dense tableau, for variables that all have two bounds.
//!
//! With such bounds any basis is dual feasible once each variable outside it is at the right end. So each solve starts
//! where the last has stopped, whatever the bounds are now. Nothing here needs to be exact.

const PIVOT_TOLERANCE: f64 = 1e-7;
const COST_TOLERANCE: f64 = 1e-9;
const TOLERANCE: f64 = 1e-6;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Status {
    Optimal,
    /// The basic variable of a line cannot be moved in a direction, 1 or -1, as far as it must.
    Infeasible(usize, f64),
    Unfinished,
}

#[derive(Clone, Copy)]
pub(super) struct Variable {
    pub min: f64,
    pub max: f64,
    pub value: f64,
}

/// Its variables are the columns, and then one for the value of each row.
#[derive(Clone)]
pub(super) struct Simplex {
    pub variables: Vec<Variable>,
    /// The variable of each line, which is the sum of that line's entries times the `others`.
    pub basis: Vec<usize>,
    pub others: Vec<usize>,
    lines: Vec<Vec<f64>>,
    /// The objective as such a sum.
    pub costs: Vec<f64>,
    /// The steps at which each entry of the leaving line would enter, with its index.
    candidates: Vec<(f64, usize)>,
    pub pivots: u64,
}

impl Simplex {
    /// It will minimise the first of so many columns.
    pub fn new(columns: usize) -> Simplex {
        Simplex {
            variables: vec![Variable { min: 0.0, max: 0.0, value: 0.0 }; columns],
            basis: Vec::new(),
            others: (0..columns).collect(),
            lines: Vec::new(),
            costs: (0..columns).map(|column| f64::from(column == 0)).collect(),
            candidates: Vec::new(),
            pivots: 0,
        }
    }

    pub fn entries(&self) -> usize {
        self.lines.len() * self.others.len()
    }

    /// Keeps the sum of a factor for each column between two bounds.
    pub fn add_row(&mut self, factors: &[f64], min: f64, max: f64) {
        let factor = |variable: usize| factors.get(variable).copied().unwrap_or(0.0);
        let mut line: Vec<f64> = self.others.iter().map(|&variable| factor(variable)).collect();
        for (&variable, known) in self.basis.iter().zip(&self.lines).filter(|(variable, _)| factor(**variable) != 0.0) {
            add_multiple(&mut line, factor(variable), known);
        }
        let value = factors.iter().zip(&self.variables).map(|(factor, variable)| factor * variable.value).sum();
        self.basis.push(self.variables.len());
        self.variables.push(Variable { min, max, value });
        self.lines.push(line);
    }

    /// Pivots until it is done, or until the effort reaches an end.
    pub fn solve(&mut self, effort: &mut u64, end: u64) -> Status {
        for place in 0..self.others.len() {
            let (Variable { min, max, value }, cost) = (self.variables[self.others[place]], self.costs[place]);
            let is_low = if cost.abs() > COST_TOLERANCE { cost > 0.0 } else { value - min <= max - value };
            self.shift(place, if is_low { min } else { max }, effort);
        }
        while *effort < end {
            *effort += 2 * self.others.len() as u64;
            let excess = |line: usize| {
                let Variable { min, max, value } = self.variables[self.basis[line]];
                (min - value).max(value - max) / (1.0 + (max - min).min(1e3))
            };
            let worst = (0..self.lines.len()).map(|line| (excess(line), line)).max_by(|a, b| a.0.total_cmp(&b.0));
            let Some((_, line)) = worst.filter(|&(excess, _)| excess > TOLERANCE) else { return Status::Optimal };
            let Variable { min, max, value } = self.variables[self.basis[line]];
            let goal = if value < min { min } else { max };
            let Some(place) = self.entering(line, goal - value, effort) else {
                return Status::Infeasible(line, (goal - value).signum());
            };
            let step = (goal - self.variables[self.basis[line]].value) / self.lines[line][place];
            self.shift(place, self.variables[self.others[place]].value + step, effort);
            self.variables[self.basis[line]].value = goal;
            self.pivot(line, place, effort);
        }
        Status::Unfinished
    }

    /// Moves a variable that is outside the basis.
    #[inline]
    fn shift(&mut self, place: usize, value: f64, effort: &mut u64) {
        let step = value - std::mem::replace(&mut self.variables[self.others[place]].value, value);
        if step != 0.0 {
            *effort += self.lines.len() as u64;
            self.basis
                .iter()
                .zip(&self.lines)
                .for_each(|(&basic, line)| self.variables[basic].value += step * line[place]);
        }
    }

    /// The variable that moves a line's by a distance at the least cost. Cheaper ones that do not suffice go to their other ends.
    fn entering(&mut self, line: usize, distance: f64, effort: &mut u64) -> Option<usize> {
        let (entries, mut candidates) = (&self.lines[line], std::mem::take(&mut self.candidates));
        candidates.clear();
        for (place, &entry) in entries.iter().enumerate().filter(|(_, entry)| entry.abs() > PIVOT_TOLERANCE) {
            let Variable { min, max, value } = self.variables[self.others[place]];
            if min < max && (value == min) == (entry * distance > 0.0) {
                // The tolerance makes the larger entry win a tie.
                candidates.push(((self.costs[place].abs() + COST_TOLERANCE) / entry.abs(), place));
            }
        }
        let (mut left, mut passed) = (distance.abs(), 0);
        let entering = loop {
            let rest = &mut candidates[passed..];
            *effort += rest.len() as u64;
            let Some(least) = (0..rest.len()).min_by(|&a, &b| rest[a].0.total_cmp(&rest[b].0)) else { break None };
            rest.swap(0, least);
            let Variable { min, max, .. } = self.variables[self.others[rest[0].1]];
            left -= entries[rest[0].1].abs() * (max - min);
            if left <= TOLERANCE {
                break Some(rest[0].1);
            }
            passed += 1;
        };
        for &(_, place) in candidates[..passed].iter().filter(|_| entering.is_some()) {
            let Variable { min, max, value } = self.variables[self.others[place]];
            self.shift(place, if value == min { max } else { min }, effort);
        }
        self.candidates = candidates;
        entering
    }

    fn pivot(&mut self, line: usize, place: usize, effort: &mut u64) {
        let mut solved = std::mem::take(&mut self.lines[line]);
        let inverse = 1.0 / std::mem::replace(&mut solved[place], -1.0);
        solved.iter_mut().for_each(|entry| *entry *= -inverse);
        for other in self.lines.iter_mut().chain([&mut self.costs]).filter(|other| !other.is_empty()) {
            let factor = std::mem::take(&mut other[place]);
            if factor.abs() > 1e-11 {
                add_multiple(other, factor, &solved);
                *effort += 1 + solved.len() as u64 / 6;
            }
        }
        self.lines[line] = solved;
        std::mem::swap(&mut self.basis[line], &mut self.others[place]);
        self.pivots += 1;
    }

    /// Rows with factors, whose sum bounds the objective or shows that there is no solution.
    pub fn proof(&self, status: Status) -> impl Iterator<Item = (usize, f64)> {
        let (entries, sign, own) = match status {
            Status::Infeasible(line, direction) => (&self.lines[line], direction, Some((self.basis[line], -direction))),
            Status::Optimal | Status::Unfinished => (&self.costs, -1.0, None),
        };
        let factors = self.others.iter().zip(entries).map(move |(&variable, entry)| (variable, sign * entry));
        factors.chain(own).filter_map(|(variable, factor)| Some((variable.checked_sub(self.others.len())?, factor)))
    }
}

fn add_multiple(sums: &mut [f64], factor: f64, entries: &[f64]) {
    sums.iter_mut().zip(entries).for_each(|(sum, entry)| *sum += factor * entry);
}
