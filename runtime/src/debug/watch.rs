//! Which variable is which in two runs, and when one gets its value.

use crate::value::{Kind, VAR};
use crate::{Handle, Machine, Value};
use smallvec::SmallVec;

/// When a variable was made. That names it in every replay.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Birth {
    /// The step, counted from 1.
    pub step: u64,
    /// How many that step had made before it.
    pub rank: u32,
}

pub(super) struct Watch {
    birth: Birth,
    /// From its birth until its home has bound it.
    var: Option<Handle>,
    /// Whether the running thread's space, and not its home, had bound it before this step.
    was_bound_here: bool,
}

impl Machine {
    /// The birth of the variable that a value was found in, or has gone through. Most values never were in one.
    pub fn birth_of(&self, mut value: Value) -> Option<Birth> {
        let births = &self.debugging.as_ref()?.births;
        while value.is_var() {
            if let Some(&birth) = births.get(value) {
                return Some(birth);
            }
            value = self.heap[value.index()];
        }
        None
    }

    /// Says which variables to [report](super::Point::Bound), whether they have been made yet or not.
    pub fn watch_variables(&mut self, births: &[Birth]) {
        for Watch { var, .. } in std::mem::take(&mut self.debugging().watches) {
            var.map(|var| self.release(var));
        }
        for &birth in births {
            let var = self.debugging().births.find(&birth).filter(|&var| self.heap.follow(var).is_var());
            let var = var.map(|var| self.hold(var));
            self.debugging().watches.push(Watch { birth, var, was_bound_here: false });
        }
    }

    /// Notes the variables from an index of the heap on, which the last step has made and left unbound.
    pub(super) fn note_births(&mut self, from: usize) {
        let mut birth = Birth { step: self.debugging().steps, rank: 0 };
        for index in from..self.heap.top() {
            if self.heap[index].is(Kind::Unbound) {
                let var = Value::pointer(VAR, index);
                self.debugging().births.get_or_insert_with(var, || birth);
                if let Some(watch) = self.debugging().watches.iter().position(|watch| watch.birth == birth) {
                    self.debugging().watches[watch].var = Some(self.hold(var));
                }
                birth.rank += 1;
            }
        }
    }

    pub(super) fn look_at_watched(&mut self) {
        if self.debugging().watches.is_empty() {
            return;
        }
        let mut watches = std::mem::take(&mut self.debugging().watches);
        for watch in &mut watches {
            let var = watch.var.as_ref().map(|var| self.heap.follow(self.held(var)));
            watch.was_bound_here = var.is_some_and(|var| var.is_var() && !self.resolve(var).is_var());
        }
        self.debugging().watches = watches;
    }

    /// Those that have got a value since they were [looked at](Machine::look_at_watched), or between two steps.
    pub(super) fn newly_bound(&mut self) -> SmallVec<[Birth; 1]> {
        if self.debugging().watches.is_empty() {
            return SmallVec::new();
        }
        let (mut watches, mut bound) = (std::mem::take(&mut self.debugging().watches), SmallVec::new());
        for watch in &mut watches {
            let Some(var) = watch.var.as_ref().map(|var| self.heap.follow(self.held(var))) else { continue };
            bound.extend((!watch.was_bound_here && !self.resolve(var).is_var()).then_some(watch.birth));
            watch.var.take_if(|_| !var.is_var()).map(|var| self.release(var));
        }
        self.debugging().watches = watches;
        bound
    }
}
