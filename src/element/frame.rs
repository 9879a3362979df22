//! Orthonormal directions at the nodes: those of F, which a matrix must act on exactly, and those of the low
//! polynomials beyond F, on which its freedom is spent.
//!
//! A function is a column of n values at the nodes, each times its node's `root`, followed by targets: what the
//! matrix should make of it.

use std::f64::consts::PI;

use faer::MatRef;

use crate::legendre::{legendre, to_reference};
use crate::linalg::{Matrix, NoConvergence, Span, Svd, add_product, product, scale};
use crate::memory::List;

/// Polynomials above this degree weigh too little to matter.
const MAX_DEGREE: usize = 256;
/// Bounds the polynomials' memory on very large grids.
const MAX_ENTRIES: usize = 8 << 20;
/// A polynomial direction below this share of the last polynomial's weight is damped: the nodes barely see it, and
/// fitting it would make the matrix large.
const DAMPING: f64 = 1e-3;

/// Orthonormal directions, with targets, and how strongly each is fitted.
#[derive(Clone)]
pub(crate) struct Directions {
    columns: Matrix,
    n: usize,
    /// How much of the functions lies along each direction, falling.
    pub strengths: List<f64>,
    /// Weaker directions are fitted only in part; 0 if all are to be met exactly.
    pub damping: f64,
}

impl Directions {
    /// The directions of `functions` that are longer than `floor`.
    pub fn exact(functions: Matrix, n: usize, floor: f64) -> Self {
        let Span { basis: columns, pivots: strengths, .. } = Span::pivoted(functions, n, floor, 0.0);
        Self { columns, n, strengths, damping: 0.0 }
    }

    /// Removes these directions from `columns`, whose further rows are the first of the same targets.
    pub fn remove_from(&self, columns: &mut Matrix) {
        let overlaps = product(self.basis().transpose(), columns.view().subrows(0, self.n));
        let rows = self.columns.view().subrows(0, columns.rows());
        add_product(columns.view_mut(), -1.0, rows, overlaps.view());
    }

    /// The singular directions of the weighted `polynomials` outside these; `None` if there are none.
    pub fn beyond(&self, mut polynomials: Matrix, least_weight: f64) -> Result<Option<Self>, NoConvergence> {
        let (n, damping) = (self.n, DAMPING * least_weight);
        self.remove_from(&mut polynomials);
        self.remove_from(&mut polynomials);
        let values = polynomials.view().subrows(0, n);
        // The SVD of a small triangle costs far less than that of the whole.
        let range = Span::pivoted(Matrix::copy_of(values), n, DAMPING * damping, 0.0);
        if range.rank() == 0 {
            return Ok(None);
        }
        let svd = Svd::new(product(values.transpose(), range.orthonormal()).view())?;
        let mut columns = product(polynomials.view(), svd.left.view());
        svd.values.iter().enumerate().for_each(|(k, value)| scale(columns.col_mut(k), 1.0 / value));
        Ok(Some(Self { columns, n, strengths: svd.values, damping }))
    }

    pub fn len(&self) -> usize {
        self.columns.cols()
    }

    pub fn basis(&self) -> MatRef<'_, f64> {
        self.columns.view().subrows(0, self.n)
    }

    /// `count` targets, from the one at `first` on.
    pub fn targets(&self, first: usize, count: usize) -> MatRef<'_, f64> {
        self.columns.view().subrows(self.n + first, count)
    }

    /// The share of direction k's misfit that is corrected.
    pub fn share(&self, k: usize) -> f64 {
        (self.strengths[k] / self.damping).powi(2).min(1.0)
    }

    /// Changes `rows` least so that they take these directions to their targets, from the one at `first` on.
    pub fn fit_rows(&self, rows: &mut Matrix, first: usize) {
        let mut misfit = Matrix::copy_of(self.targets(first, rows.rows()));
        add_product(misfit.view_mut(), -1.0, rows.view(), self.basis());
        (0..self.len()).for_each(|k| scale(misfit.col_mut(k), self.share(k)));
        add_product(rows.view_mut(), 1.0, misfit.view(), self.basis().transpose());
    }
}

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
pub(crate) fn weighted_polynomials(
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
