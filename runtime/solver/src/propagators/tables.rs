//! Looking up: the element at an index, and the rows of a table. Both remove every value without support.

use super::*;
use std::rc::Rc;

pub(crate) fn element(solver: &mut Solver, index: Var, items: &[Var], result: Var) -> Narrowed {
    solver.between(index, 1, items.len() as i64)?;
    let own = items.to_vec();
    solver.add(items.iter().copied().chain([index, result]), Event::Domain, Cost::Linear, move |solver: &mut Solver| {
        if let Some(place) = solver.value(index) {
            return equal(solver, own[place as usize - 1], result);
        }
        let (results, mut places, mut reachable, mut is_constant) =
            (solver.values(result), Vec::new(), Vec::new(), true);
        for place in solver.values(index).values() {
            let (item, known) = (own[place as usize - 1], reachable.len());
            match solver.value(item) {
                Some(value) => reachable.extend(solver.contains(result, value).then_some((value as i32, value as i32))),
                None => reachable.extend(solver.values(item).intersection(&results).ranges()),
            }
            places.extend((reachable.len() > known).then_some(place));
            is_constant &= reachable.len() == known || solver.is_assigned(item);
        }
        let reachable = Ranges::from_iter(reachable);
        solver.intersect(index, &Ranges::of(places))?;
        solver.intersect(result, &reachable)?;
        Verdict::entailed_if(is_constant && reachable.size() == 1)
    })
}

/// Remembers a bit for each row that is still possible.
pub(crate) fn table(solver: &mut Solver, vars: &[Var], rows: &Rc<[Vec<i64>]>) -> Narrowed {
    let mut columns = rustc_hash::FxHashMap::default();
    let firsts: Vec<usize> = (0..).zip(vars).map(|(column, x)| *columns.entry(x).or_insert(column)).collect();
    let is_coherent = |row: &Vec<i64>| row.iter().zip(&firsts).all(|(&value, &first)| value == row[first]);
    let memory = solver.remember(
        rows.chunks(64).map(|rows| rows.iter().rev().fold(0, |bits, row| bits << 1 | u64::from(is_coherent(row)))),
    );
    let (own, rows) = (vars.to_vec(), rows.clone());
    solver.add(vars.iter().copied(), Event::Domain, Cost::High, move |solver: &mut Solver| {
        let mut possible = Vec::new();
        for (index, rows) in (memory..).zip(rows.chunks(64)) {
            let mut rest = solver.state.words[index];
            while rest != 0 {
                let bit = rest.trailing_zeros();
                rest &= rest - 1;
                if own.iter().zip(&rows[bit as usize]).all(|(&x, &value)| solver.contains(x, value)) {
                    possible.push(&rows[bit as usize]);
                } else {
                    solver.state.words[index] &= !(1 << bit);
                }
            }
        }
        require(!possible.is_empty())?;
        for (column, &x) in own.iter().enumerate() {
            if !solver.is_assigned(x) {
                solver.intersect(x, &Ranges::of(possible.iter().map(|row| row[column])))?;
            }
        }
        Ok(if own.iter().filter(|&&x| !solver.is_assigned(x)).count() <= 1 {
            Verdict::Entailed
        } else {
            Verdict::Fixpoint
        })
    })
}
