//! The span of some columns, as an orthonormal basis with the significance of each direction.

use faer::MatRef;

use super::{Matrix, NoConvergence, Svd, add_multiple, columns_in, dot, long_dot, norm, product, scale, with_simd};
use crate::memory::{List, filled};

/// An orthonormal basis of the span of some columns, most significant direction first.
///
/// Only the first `active` rows enter inner products. The others are passive: they undergo the same linear
/// combinations, and so carry derivatives, end values or moments over to the new basis.
#[derive(Clone)]
pub(crate) struct Span {
    pub basis: Matrix,
    pub active: usize,
    /// The length of each direction before it was normalised.
    pub pivots: List<f64>,
    /// The estimated noise in each normalised direction.
    pub uncertainty: List<f64>,
}

impl Span {
    pub fn rank(&self) -> usize {
        self.pivots.len()
    }

    /// The active rows of the basis.
    pub fn orthonormal(&self) -> MatRef<'_, f64> {
        self.basis.view().subrows(0, self.active)
    }

    /// How many leading directions it takes to hold all that are longer than `cut`.
    pub fn rank_above(&self, cut: f64) -> usize {
        self.pivots.iter().rposition(|&pivot| pivot > cut).map_or(0, |last| last + 1)
    }

    /// The same span in the singular directions of the `columns` that it came from. No basis holds more of the
    /// columns in its leading part.
    pub fn singular(&self, columns: &Matrix) -> Result<Self, NoConvergence> {
        let coordinates = product(self.orthonormal().transpose(), columns.view().subrows(0, self.active));
        let Svd { left, values } = Svd::new(coordinates.view())?;
        let mixed = |k: usize| {
            left.col(k).iter().zip(&self.uncertainty).fold(0.0, |sum, (share, noise)| (share * noise).hypot(sum))
        };
        let uncertainty = (0..values.len()).map(mixed).collect();
        Ok(Self { basis: product(self.basis.view(), left.view()), active: self.active, pivots: values, uncertainty })
    }

    /// The first `rank` directions.
    pub fn leading(&self, rank: usize) -> Self {
        Self {
            basis: self.basis.leading(rank),
            active: self.active,
            pivots: List::copy_of(&self.pivots[..rank]),
            uncertainty: List::copy_of(&self.uncertainty[..rank]),
        }
    }

    /// Removes the span from `column`. Returns the length that remains, and how much of it noise could explain.
    pub fn reduce(&self, column: &mut [f64]) -> (f64, f64) {
        let mut overlaps = filled(0.0, self.rank());
        with_simd(
            #[inline(always)]
            || project_out(self.basis.entries(), column, self.active, &mut overlaps),
        );
        overlaps.iter_mut().zip(&self.uncertainty).for_each(|(overlap, uncertainty)| *overlap *= uncertainty);
        (norm(&column[..self.active]), norm(&overlaps))
    }

    /// The same twice, since little may remain. Returns the length of the rest.
    pub fn residual_norm(&self, column: &mut [f64]) -> f64 {
        self.reduce(column);
        self.reduce(column).0
    }

    /// Appends a column that [`Span::reduce`] has left.
    pub fn push(&mut self, column: &mut [f64], pivot: f64, uncertainty: f64) {
        let (length, _) = self.reduce(column);
        scale(column, 1.0 / length);
        self.push_orthonormal(column, pivot, uncertainty);
    }

    pub(super) fn push_orthonormal(&mut self, column: &[f64], pivot: f64, uncertainty: f64) {
        self.basis.push_col(column);
        self.pivots.push(pivot);
        self.uncertainty.push(uncertainty);
    }

    /// Reads direction k as the equation v_k . x = b_k, where b_k is its first passive row, and moves `x` to the nearest
    /// point with v_k . x = b_k + `offset`.
    pub fn meet(&self, k: usize, offset: f64, x: &mut [f64]) {
        let (coefficients, side) = self.basis.col(k).split_at(self.active);
        add_multiple(x, side[0] + offset - dot(coefficients, x), coefficients);
    }

    /// Minimises |x - `start`| subject to all those equations. `offsets` that are not given are 0.
    pub fn nearest_solution(&self, mut start: List<f64>, offsets: &[f64]) -> List<f64> {
        // The second pass removes the rounding errors of the first.
        for k in (0..self.rank()).chain(0..self.rank()) {
            self.meet(k, offsets.get(k).copied().unwrap_or(0.0), &mut start);
        }
        start
    }
}

/// The inner product of `one` with each of the columns that lie end to end in `many`.
#[inline(always)]
pub(super) fn measure_overlaps(many: &[f64], one: &[f64], active: usize, overlaps: &mut [f64]) {
    for (column, overlap) in columns_in(many, one.len()).zip(overlaps) {
        *overlap = long_dot(&column[..active], &one[..active]);
    }
}

/// Removes from `column` its parts along the columns of `basis`, and writes their sizes to `overlaps`.
#[inline(always)]
pub(super) fn project_out(basis: &[f64], column: &mut [f64], active: usize, overlaps: &mut [f64]) {
    measure_overlaps(basis, column, active, overlaps);
    for (direction, overlap) in columns_in(basis, column.len()).zip(overlaps) {
        add_multiple(column, -*overlap, direction);
    }
}
