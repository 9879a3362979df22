//! Solves (J J^T + shift I) x = rhs, for one J and one shift after another: the system of a Levenberg-Marquardt step.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::{MatRef, Par};

use super::{Lu, Matrix, add_multiple, dot, multiply_into, with_simd, workspace};

/// The largest size that is factored as L D L^T; beyond it LU serves. Up to here faer's routine makes no product, for
/// which it would allocate.
const LARGEST_SYMMETRIC: usize = 64;

pub(crate) struct Gram {
    product: Matrix,
    factors: Factors,
}

enum Factors {
    Symmetric(Matrix, MemBuffer),
    General(Lu),
}

impl Gram {
    /// For a J of `n` rows.
    pub fn with_size(n: usize) -> Self {
        let factors = if n <= LARGEST_SYMMETRIC {
            let need = cholesky_in_place_scratch::<f64>(n, Par::Seq, Default::default());
            Factors::Symmetric(Matrix::zeros(n, n), workspace(need))
        } else {
            Factors::General(Lu::with_size(n))
        };
        Self { product: Matrix::zeros(n, n), factors }
    }

    pub fn set(&mut self, j: MatRef<f64>) {
        let n = j.nrows();
        // The lower part in strips, and the rest by symmetry.
        for first in (0..n).step_by(LARGEST_SYMMETRIC) {
            let (below, wide) = (j.subrows(first, n - first), LARGEST_SYMMETRIC.min(n - first));
            let (mut strip, beside) = self.product.view_mut().get_mut(first.., first..).split_at_col_mut(wide);
            multiply_into(strip.as_mut(), below, below.subrows(0, wide).transpose());
            beside.subrows_mut(0, wide).copy_from(strip.as_ref().get(wide.., ..).transpose());
        }
    }

    /// Overwrites `rhs` with x, which is not finite if the matrix is singular.
    pub fn solve(&mut self, shift: f64, rhs: &mut [f64]) {
        let fill = |matrix: &mut Matrix| {
            matrix.entries_mut().copy_from_slice(self.product.entries());
            (0..matrix.rows()).for_each(|k| matrix[(k, k)] += shift);
        };
        match &mut self.factors {
            Factors::General(lu) => {
                lu.factor(fill);
                lu.solve(rhs);
            }
            Factors::Symmetric(factors, workspace) => {
                fill(factors);
                let stack = MemStack::new(workspace);
                match cholesky_in_place(factors.view_mut(), Default::default(), Par::Seq, stack, Default::default()) {
                    Ok(_) => with_simd(
                        #[inline(always)]
                        || substitute(factors, rhs),
                    ),
                    Err(_) => rhs.fill(f64::NAN),
                }
            }
        }
    }
}

/// `factors` has D on its diagonal and L below it.
#[inline(always)]
fn substitute(factors: &Matrix, rhs: &mut [f64]) {
    for k in 0..rhs.len() {
        let value = rhs[k];
        add_multiple(&mut rhs[k + 1..], -value, &factors.col(k)[k + 1..]);
        rhs[k] = value / factors[(k, k)];
    }
    for k in (0..rhs.len()).rev() {
        rhs[k] -= dot(&factors.col(k)[k + 1..], &rhs[k + 1..]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn solutions_meet_their_equations_by_either_factorisation() {
        let mut random = Random::new();
        for n in [1, 5, 64, 65] {
            let (j, mut gram) = (Matrix::from_fn(n, n + 2, |_, _| random.signed()), Gram::with_size(n));
            let rhs: Vec<f64> = (0..n).map(|_| random.signed()).collect();
            let mut x = rhs.clone();
            gram.set(j.view());
            gram.solve(0.5, &mut x);
            for i in 0..n {
                let image: f64 = (0..j.cols()).map(|k| j[(i, k)] * dot(j.col(k), &x)).sum();
                assert!((image + 0.5 * x[i] - rhs[i]).abs() < 1e-12, "{n}");
            }
        }
    }
}
