//! A constraint system of the host's own: intervals of floats.
//!
//! It only says what its facts mean. Deep guards, cloning, merging, search, selective wake-ups and the trace are the
//! store's, and so is meeting the other systems on one variable.

use situ::{ConstraintSystem, Extent, Ground, Machine, Result, Store, System, Value};
use std::fmt;

/// The floats from one to another.
#[derive(Clone, Copy, PartialEq)]
struct Interval(f64, f64);

const ANY: Interval = Interval(f64::NEG_INFINITY, f64::INFINITY);

impl fmt::Display for Interval {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "[{:?} {:?}]", self.0, self.1)
    }
}

struct Intervals;

impl ConstraintSystem for Intervals {
    type Fact = Interval;
    const NAME: &'static str = "interval";

    fn meet(&self, left: &Interval, right: &Interval) -> Option<Interval> {
        Some(Interval(left.0.max(right.0), left.1.min(right.1))).filter(|met| met.0 <= met.1)
    }

    fn admits(&self, &Interval(low, high): &Interval, value: Ground<'_>) -> bool {
        matches!(value, Ground::Float(float) if (low..=high).contains(&float))
    }

    fn extent(&self, &Interval(low, high): &Interval) -> Extent {
        if low < high { Extent::floats() } else { Extent::floats_among((low == high).then_some(low)) }
    }

    fn is_exact(&self, interval: &Interval) -> bool {
        *interval == ANY
    }
}

/// What a value may still be. From now on, it is a float.
fn bounds(intervals: &System<Intervals>, store: &mut Store<'_>, value: &Value) -> Result<Interval> {
    intervals.tell(store, value, ANY)?;
    intervals.fact(store, value)?.map_or_else(|| store.read(value).map(|float| Interval(float, float)), Ok)
}

/// Gives Oz `{Within Low High X}`, `{Bounds X ?Low#High}` and `{AtMost X Y}`.
fn install(oz: &mut Machine) -> Result<()> {
    let system = oz.add_system(Intervals)?;

    let intervals = system.clone();
    let within = oz.procedure("Within", 3, move |store, arguments| {
        let interval = Interval(store.read(&arguments[0])?, store.read(&arguments[1])?);
        intervals.tell(store, &arguments[2], interval)
    })?;

    let intervals = system.clone();
    let reflect = oz.procedure("Bounds", 2, move |store, arguments| {
        let Interval(low, high) = bounds(&intervals, store, &arguments[0])?;
        store.unify(&arguments[1], &(low, high))
    })?;

    let intervals = system.clone();
    let at_most = oz.relation(&system, "AtMost", 2, move |store, arguments| {
        let (x, y) = (bounds(&intervals, store, &arguments[0])?, bounds(&intervals, store, &arguments[1])?);
        intervals.tell(store, &arguments[0], Interval(ANY.0, y.1))?;
        intervals.tell(store, &arguments[1], Interval(x.0, ANY.1))?;
        Ok(x.1 <= y.0)
    })?;

    [("Within", within), ("Bounds", reflect), ("AtMost", at_most)].iter().try_for_each(|(name, it)| oz.set(name, it))
}

const PROGRAM: &str = "
declare
proc {See X} {Wait X} {Show X} end

%% Deep guards wake when they are entailed or disentailed, and not before.
local Heat = {Within ~50.0 200.0}
   State = thread cond {Within 0.0 100.0 Heat} then liquid [] {Within 100.5 200.0 Heat} then steam else ice end end
in
   {Within 20.0 150.0 Heat} {Delay 1} {Show Heat#State}
   {Within 0.0 90.0 Heat} {See State}
end

%% A relation is entailed once the intervals are apart.
local X = {Within 0.0 5.0} Y = {Within 3.0 9.0} Order = thread cond {AtMost X Y} then ordered end end in
   {Within 6.0 7.0 Y} {See Order}
end

%% Intervals meet the other systems on one variable.
local Sizes = {Psi.sorts sorts(float:[stock] stock:[0.5 1.5 2.5])} X Y in
   {Psi.tell Sizes stock X} {Within 1.0 2.0 X} {Show X}
   {Show cond {Within 0.0 9.0 Y} Y :: 0#9 then both else neither end}
end

%% Search clones and merges them: the square root of 2, by halving.
proc {Root X}
   Low#High = {Bounds X}
   Middle = (Low + High) / 2.0
in
   (Low * Low =< 2.0 andthen High * High >= 2.0) = true
   if High - Low > 0.01 then choice {Within Low Middle X} [] {Within Middle High X} end {Root X} end
end
{Show {SearchAll proc {$ X} {Within 0.0 2.0 X} {Root X} end}}
";

fn main() -> Result<()> {
    let mut oz = Machine::new();
    install(&mut oz)?;
    oz.exec(PROGRAM)
}
