//! `FD`: the symbolic, the 0/1 and the nestable propagators.

use super::*;
use situ_runtime::{Builtin, builtins};
use situ_systems::domains::{Function, Polynomial, Relation, Strength};

macro_rules! ternary {
    ($constraint:expr, $domain:expr) => {
        |machine: &mut Machine, x: Value, y: Value, z: Value| nest(machine, $constraint, &[x, y, z], $domain)
    };
}

macro_rules! dividing {
    ($function:ident, $strength:ident) => {
        |machine: &mut Machine, x: Value, divisor: usize, z: Value| match divisor.min(SUP as usize + 1) as i64 {
            0 => Err(machine.plain_failure()),
            divisor => nest(
                machine,
                Constraint::Function(Function::$function(divisor), Strength::$strength),
                &[x, z],
                integers(),
            ),
        }
    };
}

macro_rules! counting {
    ($relation:ident) => {
        |machine: &mut Machine, Int(total): Int, xs: Vector<Int>, value: i64| {
            impose(machine, Constraint::Count(Relation::$relation, value), &[total], xs)
        }
    };
}

pub(in crate::system) const BUILTINS: &[Builtin] = builtins! {
    // `{FD.distinct Xs}`: all differ; a value goes once a variable has it.
    "FD.distinct" => |machine: &mut Machine, xs: Vector<Int>| impose(machine, Constraint::DistinctBy(Strength::Value), &[], xs),
    // `{FD.distinctB Xs}`: all differ, with propagation on bounds.
    "FD.distinctB" => |machine: &mut Machine, xs: Vector<Int>| impose(machine, Constraint::DistinctBy(Strength::Bounds), &[], xs),
    // `{FD.distinctD Xs}`: all differ, with propagation on whole domains.
    "FD.distinctD" => |machine: &mut Machine, xs: Vector<Int>| {
        machine.reserve_bytes(xs.0.len().pow(2) / 8)?;
        impose(machine, Constraint::DistinctBy(Strength::Domain), &[], xs)
    },
    "FD.distinctOffset" => distinct_offset,
    "FD.distinct2" => distinct2,
    // `{FD.atMost N Xs Value}`: at most `N` of the variables have a value.
    "FD.atMost" => counting!(AtLeast),
    // `{FD.atLeast N Xs Value}`: at least `N` of the variables have a value.
    "FD.atLeast" => counting!(AtMost),
    // `{FD.exactly N Xs Value}`: just `N` of the variables have a value.
    "FD.exactly" => counting!(Equal),
    "FD.cardinality" => cardinality,
    "FD.element" => element,
    "FD.table" => table,
    // `{FD.circuit Xs}`: each variable is the place of its successor, in one cycle through all places.
    "FD.circuit" => |machine: &mut Machine, xs: Vector<Int>| impose(machine, Constraint::Circuit, &[], xs),
    // `{FD.conj X Y ?Z}`: `Z` is `X` and `Y`, on 0 and 1.
    "FD.conj" => ternary!(connective(|x, y| x && y), booleans()),
    // `{FD.disj X Y ?Z}`: `Z` is `X` or `Y`, on 0 and 1.
    "FD.disj" => ternary!(connective(|x, y| x || y), booleans()),
    // `{FD.exor X Y ?Z}`: `Z` is 1 if `X` and `Y` differ, on 0 and 1.
    "FD.exor" => ternary!(connective(|x, y| x != y), booleans()),
    // `{FD.impl X Y ?Z}`: `Z` is 1 if `X` implies `Y`, on 0 and 1.
    "FD.impl" => ternary!(connective(|x, y| !x || y), booleans()),
    // `{FD.equi X Y ?Z}`: `Z` is 1 if `X` and `Y` agree, on 0 and 1.
    "FD.equi" => ternary!(connective(|x, y| x == y), booleans()),
    // `{FD.nega X ?Y}`: `Y` is `1 - X`.
    "FD.nega" => |machine: &mut Machine, x: Value, y: Value| nest(machine, Constraint::Boolean(0b0110), &[x, y], booleans()),
    // `{FD.plus X Y ?Z}`: `X + Y =: Z`.
    "FD.plus" => ternary!(Constraint::Compare(signed([1, 1, -1]), Relation::Equal), integers()),
    // `{FD.minus X Y ?Z}`: `X - Y =: Z`.
    "FD.minus" => ternary!(Constraint::Compare(signed([1, -1, -1]), Relation::Equal), integers()),
    // `{FD.plusD X Y ?Z}`: `X + Y =: Z`, with propagation on domains.
    "FD.plusD" => ternary!(Constraint::SumIsZero(signed([1, 1, -1])), integers()),
    // `{FD.minusD X Y ?Z}`: `X - Y =: Z`, with propagation on domains.
    "FD.minusD" => ternary!(Constraint::SumIsZero(signed([1, -1, -1])), integers()),
    // `{FD.times X Y ?Z}`: `X * Y =: Z`.
    "FD.times" => ternary!(Constraint::Function(Function::Times, Strength::Bounds), integers()),
    // `{FD.timesD X Y ?Z}`: `X * Y =: Z`, with propagation on domains.
    "FD.timesD" => ternary!(Constraint::Function(Function::Times, Strength::Domain), integers()),
    // `{FD.min X Y ?Z}`: `Z` is the lesser.
    "FD.min" => ternary!(Constraint::Function(Function::Min, Strength::Bounds), integers()),
    // `{FD.max X Y ?Z}`: `Z` is the greater.
    "FD.max" => ternary!(Constraint::Function(Function::Max, Strength::Bounds), integers()),
    // `{FD.power X Exponent ?Z}`: `Z` is a power of `X`.
    "FD.power" => |machine: &mut Machine, x: Value, exponent: usize, z: Value| {
        nest(machine, Constraint::Function(Function::Power(exponent.min(64) as u32), Strength::Bounds), &[x, z], integers())
    },
    // `{FD.divI X Divisor ?Z}`: `Z` is `X div Divisor`, with propagation on bounds.
    "FD.divI" => dividing!(Quotient, Bounds),
    // `{FD.divD X Divisor ?Z}`: `Z` is `X div Divisor`, with propagation on domains.
    "FD.divD" => dividing!(Quotient, Domain),
    // `{FD.modI X Divisor ?Z}`: `Z` is `X mod Divisor`, with propagation on bounds.
    "FD.modI" => dividing!(Remainder, Bounds),
    // `{FD.modD X Divisor ?Z}`: `Z` is `X mod Divisor`, with propagation on domains.
    "FD.modD" => dividing!(Remainder, Domain),
    // `{FD.disjoint X D Y E}`: the tasks that start at `X` and `Y` and last `D` and `E` do not overlap.
    "FD.disjoint" => |machine: &mut Machine, Int(x): Int, first: i64, Int(y): Int, second: i64| fd::impose(machine, Constraint::Apart(first, second), &[x, y]),
    // `{FD.disjointC X D Y E ?Order}`: like `disjoint`, with 0 if `X` is first and 1 if `Y` is.
    "FD.disjointC" => |machine: &mut Machine, Int(x): Int, first: i64, Int(y): Int, second: i64, order: Value| {
        output(machine, order, booleans()).and_then(|order| fd::impose(machine, Constraint::Apart(first, second), &[x, y, order]))
    },
    "FD.tasksOverlap" => tasks_overlap,
};

fn nest(machine: &mut Machine, constraint: Constraint, values: &[Value], domain: Domain) -> Outcome<()> {
    nested::<Int>(machine, values, domain).and_then(|values| fd::impose(machine, constraint, &values))
}

fn connective(apply: fn(bool, bool) -> bool) -> Constraint {
    Constraint::Boolean(
        (0..8).filter(|row| apply(row & 1 != 0, row & 2 != 0) == (row & 4 != 0)).map(|row| 1 << row).sum(),
    )
}

fn signed<const N: usize>(signs: [i32; N]) -> Polynomial {
    signs.into_iter().enumerate().map(|(place, sign)| (sign.into(), [place].into_iter().collect())).collect()
}

/// `{FD.distinctOffset Xs Offsets}`: all differ when each has its offset added.
fn distinct_offset(machine: &mut Machine, xs: Vector<Int>, Vector(offsets): Vector<i64>) -> Outcome<()> {
    check_lengths(machine, "FD.distinctOffset", &[xs.0.len(), offsets.len()])?;
    impose(machine, Constraint::Distinct(offsets), &[], xs)
}

/// `{FD.distinct2 Xs Widths Ys Heights}`: no two rectangles overlap.
fn distinct2(
    machine: &mut Machine,
    Vector(xs): Vector<Int>,
    Vector(widths): Vector<i64>,
    Vector(ys): Vector<Int>,
    Vector(heights): Vector<i64>,
) -> Outcome<()> {
    check_lengths(machine, "FD.distinct2", &[xs.len(), widths.len(), ys.len(), heights.len()])?;
    machine.reserve_bytes(xs.len().pow(2).saturating_mul(256))?;
    (0..xs.len()).flat_map(|a| (0..a).map(move |b| (a, b))).try_for_each(|(a, b)| {
        let clauses = vec![(0, widths[a], 1), (1, widths[b], 0), (2, heights[a], 3), (3, heights[b], 2)];
        fd::impose(machine, Constraint::AnyPrecedence(clauses), &[xs[a].0, xs[b].0, ys[a].0, ys[b].0])
    })
}

/// `{FD.cardinality Xs Values Counts}`: each of `Values` occurs as often as `Counts` says, and no other does.
fn cardinality(
    machine: &mut Machine,
    xs: Vector<Int>,
    Vector(values): Vector<Element>,
    Vector(counts): Vector<Value>,
) -> Outcome<()> {
    let values: Vec<i64> = values.into_iter().map(|Element(value)| value).collect();
    check_lengths(machine, "FD.cardinality", &[values.len(), counts.len()])?;
    if Ranges::of(values.iter().copied()).size() as usize != values.len() {
        let values = machine.list(values.into_iter().map(Value::small));
        return Err(machine.expected("Vector of distinct integers", values));
    }
    tell_domain(machine, &counts, integers())?;
    impose(machine, Constraint::Cardinalities(values), &counts, xs)
}

/// `{FD.element I Xs ?Y}`: `Y` is the item of `Xs` at the position `I`.
fn element(machine: &mut Machine, index: Value, items: Vector<Int>, result: Value) -> Outcome<()> {
    nested::<Int>(machine, &[index, result], integers())
        .and_then(|first| impose(machine, Constraint::Element, &first, items))
}

/// `{FD.table Xs Rows}`: the variables are one of some rows of integers.
/// A free variable gets its domain from the rows.
fn table(machine: &mut Machine, Vector(vars): Vector<Value>, Vector(rows): Vector<Vector<i64>>) -> Outcome<()> {
    let rows: Rc<[Vec<i64>]> = rows.into_iter().map(|Vector(row)| row).collect();
    check_lengths(machine, "FD.table", &Vec::from_iter(rows.iter().map(Vec::len).chain([vars.len()])))?;
    tell_domain(machine, &vars, integers())?;
    fd::impose(machine, Constraint::Table(rows), &vars)
}

/// `{FD.tasksOverlap X D Y E ?Truth}`: 1 if the tasks that start at `X` and `Y` and last `D` and `E` overlap.
fn tasks_overlap(
    machine: &mut Machine,
    Int(x): Int,
    first: i64,
    Int(y): Int,
    second: i64,
    truth: Value,
) -> Outcome<()> {
    let [x_ends, y_ends] = [([1, -1], first), ([-1, 1], second)]
        .map(|(signs, duration)| [signed(signs), vec![(duration.into(), Default::default())]].concat());
    let is = |truth: i32| Constraint::Within(2, Ranges::of([truth]));
    let clauses = vec![
        Constraint::All(vec![
            Constraint::Compare(x_ends.clone(), Relation::Greater),
            Constraint::Compare(y_ends.clone(), Relation::Greater),
            is(1),
        ]),
        Constraint::All(vec![Constraint::Compare(x_ends, Relation::AtMost), is(0)]),
        Constraint::All(vec![Constraint::Compare(y_ends, Relation::AtMost), is(0)]),
    ];
    let truth = output(machine, truth, booleans())?;
    fd::impose(machine, Constraint::Any { clauses, is_constructive: true }, &[x, y, truth])
}
