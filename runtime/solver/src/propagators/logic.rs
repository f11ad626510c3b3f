//! Connectives of 0/1 variables, by their truth tables.

use super::*;

/// For each of three places, the rows of a truth table in which it is 1.
const ONES: [u8; 3] = [0b1010_1010, 0b1100_1100, 0b1111_0000];

pub(crate) fn post(solver: &mut Solver, vars: &[Var], table: u8) -> Narrowed {
    vars.iter().try_for_each(|&x| solver.at_most(x, 1))?;
    let own = vars.to_vec();
    let pairs = move |count: usize| [(0, 1), (0, 2), (1, 2)].into_iter().filter(move |&(_, second)| second < count);
    let differ = |(first, second): (usize, usize)| ONES[first] ^ ONES[second];
    let shared = pairs(own.len()).filter(|&(first, second)| own[first] == own[second]);
    let coherent = shared.fold(u8::MAX >> (8 - (1 << own.len())), |rows, pair| rows & !differ(pair));
    let possible = move |solver: &Solver, own: &[Var]| {
        let rows =
            |(&x, ones): (&Var, u8)| solver.value(x).map_or(u8::MAX, |value| if value == 1 { ones } else { !ones });
        own.iter().zip(ONES).map(rows).fold(coherent, |all, rows| all & rows)
    };
    solver.add(vars.iter().copied(), Event::Assigned, Cost::Constant, move |solver: &mut Solver| {
        let left = possible(solver, &own) & table;
        for (&x, ones) in own.iter().zip(ONES) {
            solver.between(x, (left & !ones == 0).into(), (left & ones != 0).into())?;
        }
        let possible = possible(solver, &own);
        Ok(match pairs(own.len()).find(|&pair| left == possible & !differ(pair)) {
            _ if left == possible => Verdict::Entailed,
            Some((first, second)) => Verdict::Equal(own[first], own[second]),
            None => Verdict::Fixpoint,
        })
    })
}
