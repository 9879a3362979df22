//! A classical finite-difference operator on any grid, for a dense one to start from.

use super::classical::mapped;
use super::pattern::{Pattern, Unknowns};
use crate::memory::collected;
use crate::operator::{QAndBoundary, Skyline};
use crate::quadrature::QuadratureRule;

/// The eighth-order operator. Closures of higher order are much stiffer on a uniform grid.
const HALF_WIDTH: usize = 4;

/// Its weights and Q on the rising `points`. A grid with no room for both closures gets a lower order.
pub(crate) fn classical_seed(points: &[f64]) -> (QuadratureRule, QAndBoundary) {
    let size = points.len();
    let half_width = HALF_WIDTH.min(size / 5).max(1);
    let unknowns = Unknowns::new(Pattern { size, half_width, block: if half_width == 1 { 1 } else { 2 * half_width } });
    let state = mapped(&unknowns, points);
    let weights = collected((0..size).map(|i| state[unknowns.index(i, i)]));
    let q = Skyline::from_fn(size, |i| unknowns.pattern.columns(i), |i, j| unknowns.q(&state, i, j));
    let [left, right] = [0, size - 1].map(|end| collected((0..size).map(|i| f64::from(i == end))));
    (QuadratureRule { points: collected(points.iter().copied()), weights }, QAndBoundary { q, left, right })
}
