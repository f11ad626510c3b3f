//! Deciding as the script would, or greedily. Either may soon find what activity takes long to.

use super::encode::Encoding;
use super::literal::{Lit, View};
use crate::{Order, Pick};

#[derive(Clone)]
pub(super) struct Advice {
    pub views: Vec<View>,
    pub order: Order,
    pub pick: Pick,
}

impl Advice {
    /// For a script that has given none: each task in turn starts as early as it can.
    pub fn for_tasks(encoding: &Encoding) -> Advice {
        Advice { views: encoding.starts.clone(), order: Order::LeastMin, pick: Pick::Min }
    }

    /// If an equation makes the objective a sum: each term in turn is as low as it can be.
    pub fn for_objective(encoding: &Encoding, objective: View) -> Option<Advice> {
        let views = encoding.rows.iter().filter(|row| row.is_equation).find_map(|row| {
            let &(_, own) = row.linear.terms.iter().find(|(_, view)| view.variable() == objective.variable())?;
            let others = row.linear.terms.iter().rev().filter(|&&(_, view)| view != own);
            Some(others.map(|&(_, view)| if own == objective { -view } else { view }).collect())
        })?;
        Some(Advice { views, order: Order::Leftmost, pick: Pick::Min })
    }

    /// The next decision, unless all its variables are fixed. It counts its effort.
    pub fn choose(&self, encoding: &mut Encoding) -> Option<Lit> {
        let (trail, mut effort) = (&encoding.engine.trail, self.views.len() as u64);
        let mut open = self.views.iter().copied().filter(|&view| !trail.is_fixed(view));
        let view = match self.order {
            Order::Leftmost => open.next(),
            Order::LeastMin => open.min_by_key(|&view| trail.min(view)),
            Order::GreatestMax => open.min_by_key(|&view| -trail.max(view)),
            Order::SmallestDomain | Order::MostConstrained => open.min_by_key(|&view| encoding.size(view, &mut effort)),
        };
        let lit = view.map(|view| match self.pick {
            Pick::Min => view.at_most(trail.min(view)),
            Pick::Max => view.at_least(trail.max(view)),
            Pick::Middle | Pick::LowerHalf => view.at_most((trail.min(view) + trail.max(view)) / 2),
            Pick::UpperHalf => view.at_least((trail.min(view) + trail.max(view)) / 2 + 1),
        });
        encoding.engine.trail.effort += effort;
        lit
    }
}
