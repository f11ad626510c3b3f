//! `from + distance ≤ to`, under a condition. Schedules are mostly made of these, so they go without a queue.

use super::literal::{LIMIT, Lit, View};
use super::trail::{Conflict, Event, Inferred, Reason, Trail};

#[derive(Clone, Copy)]
struct Arc {
    to: View,
    distance: i32,
    condition: Lit,
}

#[derive(Clone, Default)]
pub(super) struct Precedences {
    /// By the view that they lead from. Each precedence is two arcs, one of them between the negations.
    arcs: Vec<Vec<Arc>>,
    /// By the view of their condition, each with the view that it leads from.
    guarded: Vec<Vec<(View, Arc)>>,
    count: usize,
}

impl Precedences {
    pub fn add_variable(&mut self) {
        self.arcs.extend([Vec::new(), Vec::new()]);
        self.guarded.extend([Vec::new(), Vec::new()]);
    }

    pub fn bytes(&self) -> usize {
        2 * self.count * (size_of::<Arc>() + size_of::<(View, Arc)>())
    }

    /// Adds one between two different variables, at the root.
    pub fn add(&mut self, trail: &mut Trail, condition: Lit, from: View, distance: i64, to: View) -> Inferred {
        let distance = distance.clamp(-2 * LIMIT, 2 * LIMIT + 1) as i32;
        [(from, to), (-to, -from)].into_iter().try_for_each(|(from, to)| {
            let arc = Arc { to, distance, condition };
            self.count += 1;
            self.arcs[from.index()].push(arc);
            self.guarded[condition.view.index()].extend((!trail.holds(condition)).then_some((from, arc)));
            follow(trail, from, arc)
        })
    }

    /// At the root, drops those that can never matter again.
    pub fn reduce(&mut self, trail: &Trail) {
        for (from, arcs) in (0..).map(View).zip(&mut self.arcs) {
            arcs.retain(|arc| {
                !trail.holds(!arc.condition) && trail.max(from) + i64::from(arc.distance) > trail.min(arc.to)
            });
        }
    }

    #[inline]
    pub fn propagate(&self, trail: &mut Trail, Event { view, old, new, .. }: Event) -> Inferred {
        for &(from, arc) in &self.guarded[view.index()] {
            if old < arc.condition.bound && arc.condition.bound <= new {
                follow(trail, from, arc)?;
            }
        }
        // A later event of the view will go further.
        if trail.min(view) > new.into() {
            return Ok(());
        }
        let arcs = &self.arcs[view.index()];
        trail.effort += arcs.len() as u64;
        arcs.iter().try_for_each(|&arc| follow(trail, view, arc))
    }
}

#[inline(always)]
fn follow(trail: &mut Trail, from: View, Arc { to, distance, condition }: Arc) -> Inferred {
    let reach = trail.min(from) + i64::from(distance);
    if reach <= trail.min(to) {
        Ok(())
    } else if trail.holds(condition) {
        trail.set(to.at_least(reach), Reason::Precedence(condition, from, distance))
    } else if reach > trail.max(to) {
        trail.set(!condition, Reason::Pair(trail.floor(from), to.at_most(reach - 1)))
    } else {
        Ok(())
    }
}

/// Fails if the event at a position comes of precedences that go round. They would creep over whole domains.
pub(super) fn refute_cycle(trail: &mut Trail, mut position: usize) -> Inferred {
    let (mut conditions, mut start, mut length, mut patience) = (Vec::new(), trail.events[position].view, 0, 2);
    while let Reason::Precedence(condition, from, distance) = trail.events[position].reason {
        conditions.push(condition);
        length += i64::from(distance);
        if from == start && length > 0 {
            return Err(Conflict(Lit::FALSE, trail.store(conditions)));
        }
        // The start may lie on a tail, so it moves on after twice as many steps each time, as in Brent's method.
        if conditions.len() == patience {
            conditions.clear();
            (start, length, patience) = (from, 0, 2 * patience);
        }
        let Some(earlier) = trail.event_before(from, position) else { break };
        position = earlier;
    }
    Ok(())
}
