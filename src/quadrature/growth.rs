//! A rule for a large G that has none of the smallest size, by adding nodes greedily.
//!
//! Nodes cannot cross a stretch where G vanishes, so narrow peaks in clusters need the right number in each. Let
//! Newton's method stall with the residual r, and let g = (g_1, g_2, ...). Wherever r . g(x) < 0, a new node at x
//! solves
//!
//! ```text
//! minimise |r + w g(x)|^2 over w > 0:    w = -r . g / |g|^2,    which gains (r . g)^2 / |g|^2.
//! ```

use super::QuadratureRule;
use super::newton::{Iterate, Step, solve};
use super::node_count::fewest_nodes;
use super::start::Density;
use super::system::System;
use crate::linalg::dot;
use crate::memory::{List, collected};
use crate::space::{Parity, TruncatedBasis};

/// Bounds the rounds of solving and adding nodes. Each is a whole iteration on a large system, and adds nodes to all
/// clusters at once, so a rule that can be found this way should need few.
const MAX_ROUNDS: usize = 12;
/// Each round must leave less than this share of the residual, or missing nodes are not what holds it up. Nearer to 1
/// gives up later, on a rule with more nodes.
const LEAST_PROGRESS: f64 = 0.5;
/// The start has n / `SPARE_DIVISOR` nodes more than the fewest, n. With too few spare nodes Newton's method crawls,
/// but each may stay in the result.
const SPARE_DIVISOR: usize = 5;
/// A round adds only nodes that gain at least this share of the largest gain. A lower value serves more clusters in one
/// round, and adds more nodes that are not needed.
const LEAST_GAIN: f64 = 1e-3;
/// The new nodes of a round have at least this many old ones between them, since one missing node leaves a residual all
/// round it. A larger value takes more rounds.
const LEAST_SEPARATION: usize = 6;
/// A node whose w_i |g(x_i)| is below this share of the mean is dropped. It is small so as to take only the nodes whose
/// weights the iteration was driving to 0.
const LEAST_CONTRIBUTION: f64 = 1e-3;

/// The rule, if it is found within `budget` multiplications.
pub(super) fn grown(basis: &TruncatedBasis, closed: [bool; 2], budget: usize) -> Option<QuadratureRule> {
    let count = basis.rank + usize::from(basis.lacks_constant());
    let n = fewest_nodes(count, closed);
    let mut system = System::new(basis, Parity::Any, closed, n);
    system.most_work = budget;
    let count = count.min(system.len());
    let mut rule = Density::new(&system, count).quantiles(n + n / SPARE_DIVISOR, || 0.0);
    let mut residual_norm = f64::INFINITY;
    for _ in 0..MAX_ROUNDS {
        match solve(&system, Iterate::new(&system, count, rule), Step::DampedUntilSlow) {
            Ok(rule) => return Some(rule),
            Err(stalled) => {
                let stalled = Iterate::new(&system, count, stalled);
                residual_norm = Some(stalled.residual_norm).filter(|&left| left < LEAST_PROGRESS * residual_norm)?;
                rule = with_nodes_added(&system, stalled);
            }
        }
    }
    None
}

/// The stalled rule without the nodes that add next to nothing, and with new ones where they gain most.
fn with_nodes_added(system: &System, stalled: Iterate) -> QuadratureRule {
    let (old, count) = (&stalled.rule, stalled.residual.len());
    // The gain, place and weight of a node at each point of the grid.
    let mut candidates = collected(system.grid.points.iter().enumerate().filter_map(|(row, &t)| {
        let values = &system.table.col(row)[..count];
        let (inner, square) = (dot(values, &stalled.residual), dot(values, values));
        (inner < 0.0).then_some((inner * inner / square, t, -inner / square))
    }));
    candidates.sort_unstable_by(|first, second| second.0.total_cmp(&first.0));
    let place = |t: f64| old.points.partition_point(|&point| point < t);
    let mut all: List<(f64, f64)> = List::new();
    for &(_, t, weight) in candidates.iter().take_while(|candidate| candidate.0 >= LEAST_GAIN * candidates[0].0) {
        if all.iter().all(|added| place(added.0).abs_diff(place(t)) >= LEAST_SEPARATION) {
            all.push((t, weight));
        }
    }
    let mean = (0..old.len()).map(|i| stalled.contribution(system, i)).sum::<f64>() / old.len() as f64;
    let is_kept = |&i: &usize| {
        !system.movable(old.len()).contains(&i) || stalled.contribution(system, i) > LEAST_CONTRIBUTION * mean
    };
    all.extend((0..old.len()).filter(is_kept).map(|i| (old.points[i], old.weights[i])));
    all.sort_unstable_by(|first, second| first.0.total_cmp(&second.0));
    all.dedup_by_key(|node| node.0);
    let (points, weights) = all.into_iter().unzip();
    QuadratureRule { points, weights }
}
