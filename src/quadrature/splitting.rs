//! A rule with nodes to spare, from a small one whose heaviest nodes are split in two.
//!
//! No rule has more weight at a closed end than the smallest has. Splitting keeps that weight, and so keeps D small.

use super::QuadratureRule;
use super::newton::{Iterate, Step, solve};
use super::start::Density;
use super::system::{System, unknowns};

/// How many sizes, from the smallest possible, are tried for the first rule.
const FIRST_SIZES: usize = 3;
/// Each half moves this share of the node's stride.
const SPREAD: f64 = 0.25;

/// A rule of `n` nodes for the first `count` equations. Gives up once the system's work passes `budget`.
pub(super) fn split(system: &System, count: usize, n: usize, budget: usize) -> Option<QuadratureRule> {
    let solved = |start: QuadratureRule, step: Step| {
        let has_budget = system.work.get() <= budget;
        has_budget.then(|| solve(system, Iterate::new(system, count, start), step).ok()).flatten()
    };
    let sizes = (2..n).filter(|&size| unknowns(size, system.closed) >= count && !system.movable(size).is_empty());
    let mut nodes = sizes
        .take(FIRST_SIZES)
        .find_map(|size| solved(Density::new(system, count).quantiles(size, || 0.0), Step::Exact))?;
    while nodes.len() < n {
        for _ in 0..(1 + nodes.len() / 4).min(n - nodes.len()) {
            let heaviest =
                system.movable(nodes.len()).max_by(|&i, &j| nodes.weights[i].total_cmp(&nodes.weights[j]))?;
            let offset = SPREAD * system.stride(&nodes.points, heaviest);
            nodes.points.insert(heaviest + 1, nodes.points[heaviest] + offset);
            nodes.points[heaviest] -= offset;
            nodes.weights[heaviest] /= 2.0;
            nodes.weights.insert(heaviest, nodes.weights[heaviest]);
        }
        nodes = solved(nodes, Step::Damped)?;
    }
    Some(nodes)
}
