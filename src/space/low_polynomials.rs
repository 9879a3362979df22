//! The low polynomials at given nodes, on which a matrix spends the freedom that exactness on F leaves.
//!
//! A function is a column of its values at the n nodes, each times the `root` of its node's weight, followed by what the
//! matrix should make of it. That is the layout of [`Directions`](crate::linalg::Directions).

use std::f64::consts::PI;

use crate::legendre::{legendre, to_reference};
use crate::linalg::Matrix;
use crate::memory::List;

/// A polynomial of a higher degree has a weight below 2e-5, and changes no fit that matters.
const MAX_DEGREE: usize = 256;
/// The polynomials take at most 64 MB, however large the grid.
const MAX_ENTRIES: usize = 8 << 20;

/// (1 + k)^-2 for each k up to `degree`.
pub(crate) fn degree_weights(degree: usize) -> List<f64> {
    (0..=degree).map(|k| (1.0 + k as f64).powi(-2)).collect()
}

/// The highest degree that `nodes` resolve, as far as columns of so many `rows` fit in memory.
pub(crate) fn resolved_degree(nodes: &[f64], ends: (f64, f64), rows: usize) -> usize {
    // P_k has about k / (2 pi) waves per unit of angle; past one wave in the widest gap it is an alias.
    let angles: List<f64> = nodes.iter().map(|&t| to_reference(t, ends).clamp(-1.0, 1.0).acos()).collect();
    let widest = angles.windows(2).map(|pair| pair[0] - pair[1]).fold(f64::EPSILON, f64::max);
    ((2.0 * PI / widest) as usize).min(nodes.len() - 1).min(MAX_DEGREE).min(MAX_ENTRIES / rows)
}

/// The Legendre polynomials times their `weights`, as columns with `roots`. Their targets are their slopes at the
/// nodes, times `roots`, if `with_slopes`; then their values at `points`.
pub(crate) fn legendre_columns(
    nodes: &[f64],
    roots: &[f64],
    ends: (f64, f64),
    weights: &[f64],
    with_slopes: bool,
    points: &[f64],
) -> Matrix {
    let n = nodes.len();
    let first_point = if with_slopes { 2 * n } else { n };
    let mut columns = Matrix::zeros(first_point + points.len(), weights.len());
    for (i, (&t, root)) in nodes.iter().zip(roots).enumerate() {
        for (k, (weight, (value, slope))) in weights.iter().zip(legendre(to_reference(t, ends))).enumerate() {
            columns[(i, k)] = weight * root * value;
            if with_slopes {
                columns[(n + i, k)] = weight * root * slope * (2.0 / (ends.1 - ends.0));
            }
        }
    }
    for (i, &t) in points.iter().enumerate() {
        for (k, (weight, (value, _))) in weights.iter().zip(legendre(to_reference(t, ends))).enumerate() {
            columns[(first_point + i, k)] = weight * value;
        }
    }
    columns
}

/// Piecewise linear interpolation from `nodes` to `points`, constant beyond the last nodes, over `roots`.
pub(crate) fn linear_rows(nodes: &[f64], roots: &[f64], points: &[f64]) -> Matrix {
    let mut rows = Matrix::zeros(points.len(), nodes.len());
    for (i, &t) in points.iter().enumerate() {
        let above = nodes.partition_point(|&node| node < t);
        let (left, right) = (above.saturating_sub(1), above.min(nodes.len() - 1));
        let share = if left == right { 0.0 } else { (t - nodes[left]) / (nodes[right] - nodes[left]) };
        rows[(i, right)] = share / roots[right];
        rows[(i, left)] = (1.0 - share) / roots[left];
    }
    rows
}
