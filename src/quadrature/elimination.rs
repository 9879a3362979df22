//! Node elimination, after Bremer, Gimbutas and Rokhlin (2010). From a rule with nodes to spare, it removes the node
//! with the least w_i |g(x_i)| and solves the moment equations again, for as long as that works. Here g = (g_1, g_2,
//! ...).

use super::QuadratureRule;
use super::newton::{Iterate, Step, solve};
use super::start::Density;
use super::system::System;
use crate::memory::List;

/// How many nodes are tried for removal before a size is given up. Each costs a whole iteration, and the later ones,
/// which add more to the moments, are ever less likely to be spare.
const CANDIDATES: usize = 6;
/// The first rule has 1 + n / `SPARE_DIVISOR` nodes to spare, and n + 2 if that fails. Spare nodes make it easier to
/// find, but each costs an iteration to remove.
const SPARE_DIVISOR: usize = 8;

/// A rule of `n` nodes for the first `count` equations. Gives up once the system's work passes `budget`.
pub(super) fn eliminate(system: &System, count: usize, n: usize, budget: usize) -> Option<QuadratureRule> {
    let density = Density::new(system, count);
    let solved = |start: QuadratureRule| {
        let has_budget = system.work.get() <= budget;
        has_budget.then(|| solve(system, Iterate::approximate(system, count, start), Step::Damped).ok()).flatten()
    };
    let mut rule =
        [n + 1 + n / SPARE_DIVISOR, 2 * n + 2].into_iter().find_map(|size| solved(density.quantiles(size, || 0.0)))?;
    while rule.len() > n {
        let iterate = Iterate::new(system, count, rule);
        let mut order: List<(f64, usize)> =
            system.movable(iterate.rule.len()).map(|i| (iterate.contribution(system, i), i)).collect();
        order.sort_unstable_by(|first, second| first.0.total_cmp(&second.0));
        rule = order.iter().take(CANDIDATES).find_map(|&(_, i)| {
            let mut fewer = iterate.rule.clone();
            fewer.points.remove(i);
            fewer.weights.remove(i);
            solved(fewer)
        })?;
    }
    Some(rule)
}
