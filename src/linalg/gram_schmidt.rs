//! Orthonormal bases that grow in a given order, by Gram-Schmidt with repeated projections.

use super::{Matrix, Span, add_product, norm, product};
use crate::memory::{List, collected};

/// A new Krylov vector this much shorter than its image is rounding, so the space is invariant.
pub(super) const BREAKDOWN: f64 = 1e-14;
/// Candidates are projected this many at a time, which makes that a matrix product.
const BLOCK: usize = 64;
/// Two passes over a block are enough unless it is singular to rounding, and each further one gains 16 digits.
const MAX_PASSES: usize = 5;
/// Until the complement is whole, some unit vector has 1 / sqrt(rows) of its length in it, which is far more than this.
const COMPLEMENT_SHARE: f64 = 1e-3;

impl Span {
    /// Of no columns, each with so many active `rows`.
    pub fn empty(rows: usize) -> Self {
        Self { basis: Matrix::zeros(rows, 0), active: rows, pivots: List::new(), uncertainty: List::new() }
    }

    /// Appends the direction of `column` outside the span, if that part is longer than the share `least_new` of it.
    pub fn push_if_new(&mut self, column: &mut [f64], least_new: f64) -> bool {
        let (length, rest) = (norm(&column[..self.active]), self.residual_norm(column));
        let is_new = rest > least_new * length;
        if is_new {
            self.push(column, rest, 0.0);
        }
        is_new
    }

    /// The span of v, A v, A^2 v, ..., of at most `rank` of them (Arnoldi 1951). `apply(v, y)` sets y to A v, and is
    /// called once for each direction.
    pub fn krylov(mut start: List<f64>, rank: usize, mut apply: impl FnMut(&[f64], &mut [f64])) -> Self {
        let mut span = Self::empty(start.len());
        while span.rank() < rank && span.push_if_new(&mut start, BREAKDOWN) {
            apply(span.basis.col(span.rank() - 1), &mut start);
        }
        span
    }

    /// Appends, in order, those of the n columns `candidate(row, column)` that have more than the share `least_new`
    /// outside the basis V. All its n rows are active.
    ///
    /// This is block Gram-Schmidt: X <- orthonormal(X - V V^T X). The second step magnifies what rounding left of V by
    /// the condition number of its argument. So both are repeated until they start from an orthonormal X with
    /// |V^T X| <= 1/2, for which that number is below 1.2.
    pub fn extend(&mut self, least_new: f64, candidate: impl Fn(usize, usize) -> f64) {
        let n = self.active;
        for start in (0..n).step_by(BLOCK) {
            let room = n - self.rank();
            if room == 0 {
                return;
            }
            let mut block = Matrix::from_fn(n, BLOCK.min(n - start), |i, k| candidate(i, start + k));
            for pass in 0..MAX_PASSES {
                let lengths = collected((0..block.cols()).map(|k| norm(block.col(k))));
                let overlaps = product(self.basis.view().transpose(), block.view());
                add_product(block.view_mut(), -1.0, self.basis.view(), overlaps.view());
                let mut kept = Self::empty(n);
                for (k, length) in lengths.into_iter().enumerate() {
                    if kept.rank() < room && kept.residual_norm(block.col_mut(k)) > least_new * length {
                        kept.push(block.col_mut(k), 1.0, 0.0);
                    }
                }
                block = kept.basis;
                if block.cols() == 0 || pass > 0 && norm(overlaps.entries()) <= 0.5 {
                    break;
                }
            }
            (0..block.cols()).for_each(|k| self.push_orthonormal(block.col(k), 1.0, 0.0));
        }
    }

    /// An orthonormal basis of the orthogonal complement, in the active rows. Each direction comes from the unit vector
    /// that lies furthest outside those before it.
    pub fn complement(&self) -> Matrix {
        let (size, mut all, mut complement) = (self.active, self.clone(), Matrix::zeros(self.active, 0));
        let inside = |i: usize| (0..self.rank()).map(|k| self.basis[(i, k)].powi(2)).sum::<f64>();
        let mut outside = collected((0..size).map(|i| 1.0 - inside(i)));
        while all.rank() < size {
            let Some(furthest) = (0..size).max_by(|&i, &j| outside[i].total_cmp(&outside[j])) else { break };
            let mut column = collected((0..self.basis.rows()).map(|i| f64::from(i == furthest)));
            if !all.push_if_new(&mut column, COMPLEMENT_SHARE) {
                break;
            }
            outside.iter_mut().zip(&column).for_each(|(square, entry)| *square -= entry * entry);
            complement.push_col(&column[..size]);
        }
        complement
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::linalg::{dot, peak};
    use crate::memory::filled;

    #[test]
    fn the_krylov_basis_of_x_at_chebyshev_points_holds_the_chebyshev_polynomials() {
        let n = 150;
        let angle = |i: usize| PI * (i as f64 + 0.5) / n as f64;
        let times_x = |v: &[f64], y: &mut [f64]| (0..n).for_each(|i| y[i] = angle(i).cos() * v[i]);
        let span = Span::krylov(filled(1.0, n), n + 5, times_x);
        assert_eq!(span.rank(), n);
        let truth = |i: usize, k: usize| (k as f64 * angle(i)).cos() * (k.min(1) as f64 + 1.0).sqrt() / 150f64.sqrt();
        assert!((0..n).all(|k| (0..n).all(|i| (span.basis[(i, k)] - truth(i, k)).abs() < 1e-13)));
    }

    #[test]
    fn nearly_dependent_candidates_still_give_an_orthogonal_matrix() {
        let (n, mut span) = (150, Span::empty(150));
        span.extend(1e-13, |i, k| 1.0 / (i + k + 1) as f64);
        let is_held = |k: usize| span.residual_norm(&mut collected((0..n).map(|i| 1.0 / (i + k + 1) as f64))) < 2e-13;
        assert!((0..n).all(is_held) && span.rank() < n / 2);
        let complement = span.complement();
        assert!(complement.cols() == n - span.rank() && dot(complement.col(7), span.basis.col(3)).abs() < 1e-15);
        span.extend(0.01, |i, k| f64::from(i == k));
        let mut gram = product(span.orthonormal().transpose(), span.orthonormal());
        (0..n).for_each(|k| gram[(k, k)] -= 1.0);
        assert!(peak(gram.entries()) < 1e-14);
    }
}
