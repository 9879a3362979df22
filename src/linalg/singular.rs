//! U and S of the thin factorisation A = U S V^T, by the one-sided Jacobi method (Hestenes 1958): plane rotations from
//! the right make the columns of A V = U S orthogonal. For a wide or square A they are applied to A^T.
//!
//! faer's driver is not used, since it aborts if it cannot allocate for a large product.

use faer::MatRef;

use super::{Matrix, NoConvergence, dot, norm, scale, with_simd};
use crate::memory::{List, collected};

/// Bounds the sweeps. They converge quadratically, and seldom number more than ten, so reaching this means failure.
const MAX_SWEEPS: usize = 60;
/// A column below this share of the whole matrix is not rotated. It is far below the matrix's rounding, so it has no
/// direction to speak of, and could keep the sweeps from ending.
const VANISHED: f64 = 1e-3 * f64::EPSILON;

/// The left singular vectors of a thin factorisation, and its values, falling.
pub(crate) struct Svd {
    pub left: Matrix,
    pub values: List<f64>,
}

impl Svd {
    /// A tall matrix must have full rank.
    pub fn new(matrix: MatRef<f64>) -> Result<Self, NoConvergence> {
        let (rows, cols) = matrix.shape();
        // The rotations that make a wide matrix's rows orthogonal are its left vectors, so an identity rides along.
        let (mut work, active, first) = match rows > cols {
            true => (Matrix::copy_of(matrix), rows, 0),
            false => {
                let entry = |i: usize, j: usize| if i < cols { matrix[(j, i)] } else { f64::from(i - cols == j) };
                (Matrix::from_fn(cols + rows, rows, entry), cols, cols)
            }
        };
        let has_settled = with_simd(
            #[inline(always)]
            || {
                for _ in 0..MAX_SWEEPS {
                    if !sweep(&mut work, active) {
                        return true;
                    }
                }
                false
            },
        );
        let mut order = collected((0..work.cols()).map(|j| (norm(&work.col(j)[..active]), j)));
        if !has_settled || order.iter().any(|(value, _)| !value.is_finite()) {
            return Err(NoConvergence);
        }
        order.sort_unstable_by(|first, second| second.0.total_cmp(&first.0));
        let mut left = Matrix::from_fn(rows, order.len(), |i, k| work[(first + i, order[k].1)]);
        if rows > cols {
            order.iter().enumerate().for_each(|(k, (value, _))| scale(left.col_mut(k), 1.0 / value));
        }
        Ok(Self { left, values: collected(order.iter().map(|&(value, _)| value)) })
    }
}

/// Makes each pair of columns in turn orthogonal in their first `active` rows. Returns whether that may have left any
/// pair further from it than rounding. Even a pair within rounding is rotated, since a long column's share in a short
/// one is magnified wherever the vectors are divided by their values.
#[inline(always)]
fn sweep(work: &mut Matrix, active: usize) -> bool {
    let mut squares = collected((0..work.cols()).map(|j| dot(&work.col(j)[..active], &work.col(j)[..active])));
    let floor = VANISHED.powi(2) * squares.iter().sum::<f64>();
    // The squares of the largest cosine between two columns, and of the largest sine of a rotation.
    let (mut largest_cosine, mut largest_sine) = (0.0f64, 0.0f64);
    for j in 0..work.cols() {
        for k in j + 1..work.cols() {
            let (x, y) = work.two_cols_mut(j, k);
            let overlap = dot(&x[..active], &y[..active]);
            if squares[j].min(squares[k]) > floor && overlap != 0.0 {
                let half_gap = (squares[k] - squares[j]) / 2.0;
                let tangent =
                    overlap / (half_gap + (half_gap * half_gap + overlap * overlap).sqrt().copysign(half_gap));
                let cosine = 1.0 / (1.0 + tangent * tangent).sqrt();
                let sine = cosine * tangent;
                x.iter_mut().zip(y).for_each(|(x, y)| (*x, *y) = (cosine * *x - sine * *y, sine * *x + cosine * *y));
                largest_cosine = largest_cosine.max(overlap * overlap / (squares[j] * squares[k]));
                largest_sine = largest_sine.max(sine * sine);
                (squares[j], squares[k]) = (squares[j] - tangent * overlap, squares[k] + tangent * overlap);
            }
        }
    }
    largest_cosine * (largest_sine * work.cols() as f64).min(1.0) > 4.0 * active as f64 * f64::EPSILON.powi(2)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::linalg::product;

    /// Column k of the discrete sine transform of size n.
    fn sine(n: usize, i: usize, k: usize) -> f64 {
        (2.0 / (n + 1) as f64).sqrt() * (PI * ((i + 1) * (k + 1)) as f64 / (n + 1) as f64).sin()
    }

    fn with_values(rows: usize, cols: usize, values: &[f64]) -> Matrix {
        let left = Matrix::from_fn(rows, values.len(), |i, k| sine(rows, i, k) * values[k]);
        product(left.view(), Matrix::from_fn(values.len(), cols, |k, j| sine(cols, j, cols - 1 - k)).view())
    }

    #[test]
    fn known_values_and_vectors_come_back_for_every_shape() {
        let values: Vec<f64> = (0..40).map(|k| 0.7f64.powi(k)).collect();
        for (rows, cols) in [(60, 40), (40, 40), (40, 70), (50, 50)] {
            let svd = Svd::new(with_values(rows, cols, &values).view()).unwrap();
            for (k, found) in svd.values.iter().enumerate() {
                assert!(
                    (found - values.get(k).unwrap_or(&0.0)).abs() < 1e-14
                        && (norm(svd.left.col(k)) - 1.0).abs() < 1e-13
                );
                let overlap: f64 = (0..rows).map(|i| svd.left[(i, k)] * sine(rows, i, k)).sum();
                assert!(k >= values.len() || (overlap.abs() - 1.0).abs() < 1e-12);
            }
        }
    }

    #[test]
    fn a_matrix_that_is_not_finite_has_no_rank() {
        let matrix = Matrix::from_fn(3, 3, |i, j| if i == j { f64::NAN } else { 1.0 });
        assert!(Svd::new(matrix.view()).is_err());
    }
}
