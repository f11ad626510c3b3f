//! From a conflict to a clause: its premises are replaced by theirs until one is left of the last level.

use super::engine::Engine;
use super::literal::Lit;
use super::trail::{Conflict, Reason};

/// How deep it looks for a premise that the others imply, and the longest sum that it looks into.
const MAX_DEPTH: u32 = 12;
const MAX_TERMS: usize = 12;
/// How many reasons' literals it may look at for each premise that it could drop.
const ALLOWANCE: usize = 64;

/// What is known of an event.
#[derive(Clone, Copy, Default, PartialEq)]
enum Mark {
    #[default]
    Unseen,
    /// The conflict needs this much of it.
    Needed(i32),
    /// The clause implies this much of it.
    Implied(i32),
    Independent,
}

#[derive(Clone, Default)]
pub(super) struct Analysis {
    /// By event, and the events that have one.
    marks: Vec<Mark>,
    marked: Vec<usize>,
    /// The events of earlier levels that the conflict needs.
    earlier: Vec<usize>,
    /// By view: the strongest of those, as its bound and its event.
    strongest: Vec<Option<(i32, u32)>>,
    premises: Vec<Lit>,
    clause: Vec<Lit>,
    levels: Vec<u32>,
    allowance: usize,
    conflicts: u64,
}

impl Analysis {
    /// Learns a clause, goes back to the first level at which that implies something, and sets it.
    pub fn learn(&mut self, engine: &mut Engine, conflict: Conflict) {
        self.conflicts += 1;
        self.premises.clear();
        if engine.trail.level() > 0 {
            engine.explain_conflict(conflict, &mut self.premises);
        }
        // A rule that is not run every time may find a conflict late.
        let Some(last) = self.premises.iter().filter_map(|&lit| engine.trail.cause(lit)).max() else {
            engine.is_refuted = true;
            return;
        };
        self.marks.resize(self.marks.len().max(engine.trail.events.len()), Mark::Unseen);
        self.strongest.resize(2 * engine.trail.variables(), None);
        let point = self.resolve(engine, last);
        self.minimise(engine, point);
        self.marked.drain(..).for_each(|event| self.marks[event] = Mark::Unseen);

        let level = self.levels.first().map_or(0, |&level| level as usize);
        self.levels.dedup();
        let glue = self.levels.len() as u32 + 1;
        engine.backtrack(level);
        let reason = if level == 0 { Reason::Given } else { engine.clauses.add(&self.clause, glue, self.conflicts) };
        engine.is_refuted |= engine.trail.set(self.clause[0], reason).is_err();
    }

    /// Goes down from the latest premise to the first unique implication point, and gives that.
    fn resolve(&mut self, engine: &mut Engine, last: usize) -> Lit {
        let (level, mut open, mut position) = (engine.trail.events[last].level, 0, last + 1);
        loop {
            engine.trail.effort += 4 * self.premises.len() as u64;
            for lit in self.premises.drain(..) {
                let Some(event) = engine.trail.cause(lit) else { continue };
                if let Mark::Needed(bound) = &mut self.marks[event] {
                    *bound = lit.bound.max(*bound);
                    continue;
                }
                self.marks[event] = Mark::Needed(lit.bound);
                self.marked.push(event);
                engine.activity.bump(lit);
                if engine.trail.events[event].level == level { open += 1 } else { self.earlier.push(event) }
            }
            let bound = loop {
                position -= 1;
                if let Mark::Needed(bound) = self.marks[position] {
                    break bound;
                }
            };
            let event = engine.trail.events[position];
            let lit = Lit { view: event.view, bound };
            open -= 1;
            if open == 0 {
                return lit;
            }
            if let Reason::Clause(place) = event.reason {
                engine.clauses.touch(place, self.conflicts);
            }
            engine.explain(lit, event.reason, position, &mut self.premises);
        }
    }

    /// Makes the clause, latest literal first, of the premises that the others do not imply.
    fn minimise(&mut self, engine: &Engine, point: Lit) {
        let mut earlier = std::mem::take(&mut self.earlier);
        let mut levels = 0u64;
        self.gather(engine, &mut earlier);
        earlier.sort_unstable();
        for &index in &earlier {
            if let (Mark::Needed(bound), event) = (self.marks[index], &engine.trail.events[index]) {
                self.strongest[event.view.index()] = Some((bound, index as u32));
                levels |= 1 << (event.level % 64);
            }
        }
        self.allowance = ALLOWANCE * earlier.len();
        self.clause.clear();
        self.levels.clear();
        self.clause.push(!point);
        for &index in earlier.iter().rev() {
            let event = &engine.trail.events[index];
            let strongest = self.strongest[event.view.index()].filter(|&(_, it)| it as usize == index);
            if let Some((bound, _)) = strongest.filter(|_| event.view != point.view)
                && !self.follows(engine, Lit { view: event.view, bound }, index, levels, MAX_DEPTH)
            {
                self.clause.push(!Lit { view: event.view, bound });
                self.levels.push(event.level);
            }
        }
        earlier.drain(..).for_each(|index| self.strongest[engine.trail.events[index].view.index()] = None);
        self.earlier = earlier;
    }

    /// Puts one literal in place of several premises that it alone has implied, as a value does that others must give up.
    fn gather(&mut self, engine: &Engine, earlier: &mut Vec<usize>) {
        let source = |index: usize| match engine.trail.events[index].reason {
            Reason::Literal(source) => Some(source),
            _ => None,
        };
        earlier.sort_unstable();
        let mut kept = Vec::with_capacity(earlier.len());
        for run in earlier.chunk_by(|&a, &b| source(a) == source(b)) {
            match source(run[0]).filter(|_| run.len() > 1).and_then(|lit| Some((lit, engine.trail.cause(lit)?))) {
                Some((lit, cause)) => {
                    let known = if let Mark::Needed(bound) = self.marks[cause] { Some(bound) } else { None };
                    self.marks[cause] = Mark::Needed(known.unwrap_or(lit.bound).max(lit.bound));
                    self.marked.push(cause);
                    kept.extend(known.is_none().then_some(cause));
                }
                None => kept.extend(run),
            }
        }
        *earlier = kept;
    }

    /// Whether premises from before a literal's event imply it. `levels` has a bit for each level that has any.
    fn follows(&mut self, engine: &Engine, lit: Lit, index: usize, levels: u64, depth: u32) -> bool {
        let event = &engine.trail.events[index];
        let is_unfit = match event.reason {
            Reason::Given => true,
            Reason::Sum(number, _) => engine.trail.cited(number).terms.len() > MAX_TERMS,
            _ => false,
        };
        if is_unfit || depth == 0 || self.allowance == 0 || levels >> (event.level % 64) & 1 == 0 {
            return false;
        }
        let start = self.premises.len();
        engine.explain(lit, event.reason, index, &mut self.premises);
        self.allowance = self.allowance.saturating_sub(self.premises.len() - start);
        let follows = (start..self.premises.len()).all(|place| {
            let premise = self.premises[place];
            let Some(cause) = engine.trail.cause(premise) else { return true };
            let strongest = self.strongest[premise.view.index()];
            match self.marks[cause] {
                _ if strongest.is_some_and(|(bound, it)| bound >= premise.bound && (it as usize) < index) => true,
                Mark::Implied(bound) if bound >= premise.bound => true,
                Mark::Independent => false,
                _ => {
                    let follows = self.follows(engine, premise, cause, levels, depth - 1);
                    self.marks[cause] = if follows { Mark::Implied(premise.bound) } else { Mark::Independent };
                    self.marked.push(cause);
                    follows
                }
            }
        });
        self.premises.truncate(start);
        follows
    }
}
