//! A smooth upper bound on a matrix's spectral radius, |M^N|^(1/N), and its gradient.

use faer::{MatMut, MatRef};

use crate::linalg::{Matrix, add_product, columns_in_mut, multiply_into, norm, scale};

const SQUARINGS: usize = 8;
/// N, with which the bound overshoots by about 1%.
pub(super) const EXPONENT: i32 = 1 << SQUARINGS;

#[derive(Clone)]
pub(super) struct Powers {
    /// M, M^2, M^4, ... side by side, each with unit norm.
    all: Matrix,
    /// The norm that each was divided by.
    norms: [f64; SQUARINGS + 1],
}

impl Powers {
    pub fn of(matrix: &Matrix) -> Self {
        let n = matrix.rows();
        let (mut all, mut norms) = (Matrix::zeros(n, n * (SQUARINGS + 1)), [0.0; SQUARINGS + 1]);
        let mut root: Option<MatRef<f64>> = None;
        for (power, length) in columns_in_mut(all.entries_mut(), n * n).zip(&mut norms) {
            match root {
                None => power.copy_from_slice(matrix.entries()),
                Some(root) => multiply_into(MatMut::from_column_major_slice_mut(power, n, n), root, root),
            }
            *length = norm(power).max(f64::MIN_POSITIVE);
            scale(power, 1.0 / *length);
            root = Some(MatRef::from_column_major_slice(power, n, n));
        }
        Self { all, norms }
    }

    /// The bound.
    pub fn root(&self) -> f64 {
        self.norms.iter().rev().fold(1.0, |later: f64, length| later.sqrt() * length)
    }

    /// The gradient of the bound's logarithm with respect to M, by the chain rule back through the squarings.
    pub fn gradient(&self) -> Matrix {
        let n = self.all.rows();
        let power = |k: usize| self.all.view().subcols(k * n, n);
        // Transposed, so that the products need no transposes.
        let (mut gradient, mut earlier) = (Matrix::copy_of(power(SQUARINGS).transpose()), Matrix::zeros(n, n));
        for k in (0..SQUARINGS).rev() {
            earlier.entries_mut().fill(0.0);
            add_product(earlier.view_mut(), 0.5 / self.norms[k + 1], gradient.view(), power(k));
            add_product(earlier.view_mut(), 0.5 / self.norms[k + 1], power(k), gradient.view());
            std::mem::swap(&mut gradient, &mut earlier);
        }
        Matrix::from_fn(n, n, |i, j| gradient[(j, i)] / self.norms[0])
    }
}
