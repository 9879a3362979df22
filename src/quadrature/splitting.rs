//! A rule with nodes to spare, from a small one whose heaviest nodes are split in two:
//!
//! ```text
//! (x, w) -> (x - d, w / 2), (x + d, w / 2).
//! ```
//!
//! That changes the moments by O(d^2), which damped steps then remove. No rule has more weight at a closed end than the
//! smallest has. Splitting keeps that weight, and so keeps D small.

use super::QuadratureRule;
use super::newton::{Iterate, Step, solve};
use super::start::Density;
use super::system::{System, unknowns};

/// How many sizes, from the smallest possible, are tried for the first rule. A larger one is easier to find, but has
/// less of the weight at the ends for which this is done.
const FIRST_SIZES: usize = 3;
/// d over the node's [`System::spacing`]. That is below twice the smaller gap, so each half moves less than halfway to
/// a neighbour. A smaller d would leave the two halves nearly dependent.
const SPREAD: f64 = 0.25;
/// A rule of n nodes has 1 + n / `SPLIT_DIVISOR` of them split before it is solved again. More at once take fewer
/// iterations, from starts that are further off.
const SPLIT_DIVISOR: usize = 4;

/// A rule of `n` nodes for the first `count` equations. Gives up once the system's work passes `budget`.
pub(super) fn split(system: &System, count: usize, n: usize, budget: usize) -> Option<QuadratureRule> {
    let solved = |start: QuadratureRule, step: Step| {
        let has_budget = system.work.get() <= budget;
        has_budget.then(|| solve(system, Iterate::new(system, count, start), step).ok()).flatten()
    };
    let sizes = (2..n).filter(|&size| unknowns(size, system.closed) >= count && !system.movable(size).is_empty());
    let mut rule = sizes
        .take(FIRST_SIZES)
        .find_map(|size| solved(Density::new(system, count).quantiles(size, || 0.0), Step::Newton))?;
    while rule.len() < n {
        for _ in 0..(1 + rule.len() / SPLIT_DIVISOR).min(n - rule.len()) {
            let heaviest = system.movable(rule.len()).max_by(|&i, &j| rule.weights[i].total_cmp(&rule.weights[j]))?;
            let offset = SPREAD * system.spacing(&rule.points, heaviest);
            rule.points.insert(heaviest + 1, rule.points[heaviest] + offset);
            rule.points[heaviest] -= offset;
            rule.weights[heaviest] /= 2.0;
            rule.weights.insert(heaviest, rule.weights[heaviest]);
        }
        rule = solved(rule, Step::Damped)?;
    }
    Some(rule)
}
