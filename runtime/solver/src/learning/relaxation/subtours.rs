//! Every set of nodes must be left by a circuit. Stoer and Wagner's minimum cuts find the sets that a fractional one
//! does not leave enough.

use crate::learning::encode::{Linear, Row};
use crate::learning::literal::Lit;

/// A set is left as much as it is entered, so its cut should weigh 2.
const TOO_LIGHT: f64 = 1.9;

pub(super) fn violated(arcs: &[Vec<Lit>], flow: impl Fn(Lit) -> f64) -> Vec<Row> {
    let nodes = 0..arcs.len();
    let both_ways = |a: usize| nodes.clone().map(|b| flow(arcs[a][b]) + flow(arcs[b][a])).collect();
    let mut weights: Vec<Vec<f64>> = nodes.clone().map(both_ways).collect();
    let mut members: Vec<Vec<usize>> = nodes.clone().map(|node| vec![node]).collect();
    let (mut alive, mut rows) = (Vec::from_iter(nodes.clone()), Vec::new());
    while alive.len() > 1 {
        let mut pull = vec![0f64; arcs.len()];
        for done in 1..alive.len() {
            alive[done..].iter().for_each(|&node| pull[node] += weights[alive[done - 1]][node]);
            let next = (done..alive.len()).max_by(|&a, &b| pull[alive[a]].total_cmp(&pull[alive[b]]));
            alive.swap(done, next.unwrap_or(done));
        }
        let [.., before, last] = alive[..] else { break };
        let set = std::mem::take(&mut members[last]);
        if pull[last] < TOO_LIGHT {
            let outside: Vec<usize> = nodes.clone().filter(|node| !set.contains(node)).collect();
            let leaving = set.iter().flat_map(|&from| outside.iter().map(move |&to| arcs[from][to]));
            rows.push(Row { linear: Linear::count(leaving).negated().plus_constant(1), is_equation: false });
        }
        members[before].extend(set);
        alive.pop();
        for &node in &alive {
            weights[before][node] += weights[last][node];
            weights[node][before] = weights[before][node];
        }
    }
    rows
}
