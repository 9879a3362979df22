//! The least change to a matrix A that makes A U = T exactly, and A V = T as nearly as that leaves it free to.
//!
//! Each column of U or V is stored with its column of T, its targets, below it. A change of basis then carries the
//! targets along. In the orthonormal bases kept here, the least change is (T - A U) U^T.

use faer::MatRef;

use super::{Matrix, NoConvergence, Span, Svd, add_product, product, scale};
use crate::memory::List;

/// A fitted direction below this share of the lightest column's weight is damped: the rows barely see it, and fitting
/// it would make the matrix large.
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

    /// The singular directions of the weighted columns `fitted` outside these; `None` if there are none.
    pub fn beyond(&self, mut fitted: Matrix, least_weight: f64) -> Result<Option<Self>, NoConvergence> {
        let (n, damping) = (self.n, DAMPING * least_weight);
        self.remove_from(&mut fitted);
        self.remove_from(&mut fitted);
        let values = fitted.view().subrows(0, n);
        // The SVD of a small triangle costs far less than that of the whole.
        let range = Span::pivoted(Matrix::copy_of(values), n, DAMPING * damping, 0.0);
        if range.rank() == 0 {
            return Ok(None);
        }
        let svd = Svd::new(product(values.transpose(), range.orthonormal()).view())?;
        let mut columns = product(fitted.view(), svd.left.view());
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
