//! Node elimination, after Bremer, Gimbutas and Rokhlin (2010): from a rule with nodes to spare, remove the least
//! significant one and solve again, for as long as that works.

use super::QuadratureRule;
use super::newton::{Iterate, Step, solve};
use super::start::Density;
use super::system::System;
use crate::memory::List;

/// How many nodes are tried for removal before a size is given up.
const CANDIDATES: usize = 6;

/// A rule of `n` nodes for the first `count` equations. Gives up once the system's work passes `budget`.
pub(super) fn eliminate(system: &System, count: usize, n: usize, budget: usize) -> Option<QuadratureRule> {
    let density = Density::new(system, count);
    let solved = |start: QuadratureRule| {
        let has_budget = system.work.get() <= budget;
        has_budget.then(|| solve(system, Iterate::guess(system, count, start), Step::Damped).ok()).flatten()
    };
    let mut nodes = [n + 1 + n / 8, 2 * n + 2].into_iter().find_map(|size| solved(density.quantiles(size, || 0.0)))?;
    while nodes.len() > n {
        let iterate = Iterate::new(system, count, nodes);
        let mut order: List<(f64, usize)> =
            system.movable(iterate.nodes.len()).map(|i| (iterate.contribution(system, i), i)).collect();
        order.sort_unstable_by(|first, second| first.0.total_cmp(&second.0));
        nodes = order.iter().take(CANDIDATES).find_map(|&(_, i)| {
            let mut fewer = iterate.nodes.clone();
            fewer.points.remove(i);
            fewer.weights.remove(i);
            solved(fewer)
        })?;
    }
    Some(nodes)
}
