//! A variable that equals one of several is no less than the least of them.

use crate::learning::literal::{Lit, View};
use crate::learning::trail::{Inferred, Trail};

/// One of the options' literals holds, and the result is then at least that option's view.
#[derive(Clone)]
pub(in crate::learning) struct Least {
    pub options: Box<[(Lit, View)]>,
    pub result: View,
}

impl Least {
    pub fn propagate(&self, trail: &mut Trail) -> Inferred {
        trail.effort += self.options.len() as u64;
        let possible = self.options.iter().filter(|&&(lit, _)| !trail.holds(!lit));
        let Some(least) = possible.map(|&(_, view)| trail.min(view)).min() else { return Ok(()) };
        if least <= trail.min(self.result) {
            return Ok(());
        }
        let excuse = |&(lit, view): &(Lit, View)| if trail.min(view) >= least { view.at_least(least) } else { !lit };
        let reason = trail.store(Vec::from_iter(self.options.iter().map(excuse)));
        trail.set(self.result.at_least(least), reason)
    }
}
