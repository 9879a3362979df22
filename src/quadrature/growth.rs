//! A rule for a large G that has none of the smallest size, by adding nodes where they are missed.
//!
//! Nodes cannot cross a stretch where G vanishes, so narrow peaks in clusters need the right number in each. Where
//! Newton's method stalls with the residual r, a new node at x shortens that if sum_k r_k g_k(x) is negative.

use super::QuadratureRule;
use super::newton::{Iterate, Step, solve};
use super::node_count::fewest_nodes;
use super::start::Density;
use super::system::System;
use crate::linalg::dot;
use crate::memory::{List, collected};
use crate::space::{Parity, TruncatedBasis};

const MAX_ROUNDS: usize = 12;
/// Each round must leave less than this share of the residual.
const LEAST_PROGRESS: f64 = 0.5;
/// It starts with spare nodes, the fewest over this, without which Newton's method crawls.
const SPARE_DIVISOR: usize = 5;
/// A round adds nodes that gain at least this share of the most that one can ...
const LEAST_GAIN: f64 = 1e-3;
/// ... and lie this many nodes apart, since one that is missing leaves a residual all round it.
const APART: usize = 6;
/// A node that adds less than this share of the mean to the moments is dropped.
const IDLE: f64 = 1e-3;

/// The rule, if it is found within `budget` multiplications.
pub(super) fn grown(required: &TruncatedBasis, closed: [bool; 2], budget: usize) -> Option<QuadratureRule> {
    let count = required.rank + usize::from(required.lacks_constant());
    let n = fewest_nodes(count, closed);
    let mut system = System::new(required, Parity::Any, closed, n);
    system.most_work = budget;
    let count = count.min(system.len());
    let mut nodes = Density::new(&system, count).quantiles(n + n / SPARE_DIVISOR, || 0.0);
    let mut distance = f64::INFINITY;
    for _ in 0..MAX_ROUNDS {
        match solve(&system, Iterate::new(&system, count, nodes), Step::Hasty) {
            Ok(rule) => return Some(rule),
            Err(stalled) => {
                let stalled = Iterate::new(&system, count, stalled);
                distance = Some(stalled.distance).filter(|&left| left < LEAST_PROGRESS * distance)?;
                nodes = mended(&system, stalled);
            }
        }
    }
    None
}

/// Without its idle nodes, and with new ones where they gain most.
fn mended(system: &System, stalled: Iterate) -> QuadratureRule {
    let (old, count) = (&stalled.nodes, stalled.residual.len());
    // At each point of the grid, what the squared residual would lose, and with what weight.
    let mut offers = collected(system.grid.points.iter().enumerate().filter_map(|(row, &t)| {
        let values = &system.table.col(row)[..count];
        let (overlap, square) = (dot(values, &stalled.residual), dot(values, values));
        (overlap < 0.0).then_some((overlap * overlap / square, t, -overlap / square))
    }));
    offers.sort_unstable_by(|first, second| second.0.total_cmp(&first.0));
    let place = |t: f64| old.points.partition_point(|&point| point < t);
    let mut all: List<(f64, f64)> = List::new();
    for &(_, t, weight) in offers.iter().take_while(|offer| offer.0 >= LEAST_GAIN * offers[0].0) {
        if all.iter().all(|added| place(added.0).abs_diff(place(t)) >= APART) {
            all.push((t, weight));
        }
    }
    let mean = (0..old.len()).map(|i| stalled.contribution(system, i)).sum::<f64>() / old.len() as f64;
    let is_kept = |&i: &usize| !system.movable(old.len()).contains(&i) || stalled.contribution(system, i) > IDLE * mean;
    all.extend((0..old.len()).filter(is_kept).map(|i| (old.points[i], old.weights[i])));
    all.sort_unstable_by(|first, second| first.0.total_cmp(&second.0));
    all.dedup_by_key(|node| node.0);
    let (points, weights) = all.into_iter().unzip();
    QuadratureRule { points, weights }
}
