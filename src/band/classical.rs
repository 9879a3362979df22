//! The classical operator that a band holds, carried to the caller's grid.
//!
//! It has the central stencil of order 2 `half_width` inside, and at each end the closure of the
//! highest order that has positive weights. No coefficient is tabulated.

use super::HIGHEST_CLASSICAL_DEGREE;
use super::closures::WEIGHT_FLOORS;
use super::corner::{Corner, cell, spacing};
use super::interior::Interior;
use super::pattern::{Pattern, Unknowns};
use crate::memory::{List, collected, filled};
use crate::operator::QAndBoundary;
use crate::quadrature::QuadratureRule;
use crate::space::CharacteristicRoots;

/// A weight below this share of what it would be on even cells shows that the grid is no smooth mapping there.
const USABLE_SHARE: f64 = 0.7;

/// The unknowns of the operator with this `corner` at both ends, on `nodes` seen as a mapping of the grid 0, 1, 2, ...
///
/// Q does not change under a mapping. The weights Q x make the result exact for 1 and x.
pub(super) fn mapped(unknowns: &Unknowns, corner: &Corner, nodes: &[f64]) -> List<f64> {
    let (pattern, mut state) = (unknowns.pattern, filled(0.0, unknowns.count()));
    let last = pattern.size - 1;
    for (i, j) in (0..=last).flat_map(|j| (pattern.columns(j).start..j).map(move |i| (i, j))) {
        state[unknowns.index(i, j)] = match (j < corner.depth, last - i < corner.depth) {
            (true, _) => corner.q[(i, j)],
            (_, true) => corner.q[(last - j, last - i)],
            _ => corner.interior.q(i, j),
        };
    }
    for i in 0..=last {
        let weight: f64 = pattern.columns(i).map(|j| unknowns.q(&state, i, j) * (nodes[j] - nodes[i])).sum();
        // At the wall of a cosine grid the mapping has no slope. The fit would keep so small a weight.
        let on_even_cells = corner.weights.get(i.min(last - i)).unwrap_or(&1.0) * spacing(nodes, i);
        let is_usable = weight >= USABLE_SHARE * on_even_cells;
        state[unknowns.index(i, i)] = if is_usable { weight } else { cell(nodes, i) };
    }
    state
}

/// The closure of the highest order that is nearest to the cut stencil. A grid too short for it gets a narrower stencil.
pub(super) fn closure(pattern: Pattern) -> Corner {
    let depth = pattern.block.max(2 * pattern.half_width).min(pattern.size / 2);
    let width = pattern.half_width.min(depth.div_ceil(2));
    let mut plain = Corner::plain(collected((0..depth + width).map(|i| i as f64)), depth, &Interior::central(width));
    (plain.block, plain.reach) = (pattern.block, pattern.half_width);
    let of_degree = |degree: usize| plain.made_exact(&CharacteristicRoots::of_polynomials(degree + 1).at(&plain.nodes));
    let closures = (1..=width.min(HIGHEST_CLASSICAL_DEGREE)).rev().filter_map(of_degree);
    closures.into_iter().find(|corner| corner.weights.iter().all(|&weight| weight >= WEIGHT_FLOORS[0])).unwrap_or(plain)
}

/// The weights and Q of the classical operator of this half-width on the rising `points`, for a dense one to start from.
pub(crate) fn classical_seed(points: &[f64], half_width: usize) -> (QuadratureRule, QAndBoundary) {
    let size = points.len();
    let half_width = half_width.min(size / 5).max(1);
    let unknowns = Unknowns::new(Pattern { size, half_width, block: if half_width == 1 { 1 } else { 2 * half_width } });
    let state = mapped(&unknowns, &closure(unknowns.pattern), points);
    let [left, right] = [0, size - 1].map(|end| collected((0..size).map(|i| f64::from(i == end))));
    let rule = QuadratureRule { points: List::copy_of(points), weights: unknowns.weights(&state) };
    (rule, QAndBoundary { q: unknowns.skyline(&state), left, right })
}
