//! The eigenvalues whose largest magnitude is the library's spectral radius.

use faer::diag::DiagMut;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{ComputeEigenvectors, evd_real, evd_scratch};
use faer::{MatRef, Par};
use fsbp::{MatrixKind, Operator};

use crate::failure::{Failure, Result};

/// The work grows with the cube of the nodes, and takes seconds here.
pub const MAX_NODES: usize = 500;

/// Those of -(D + P^-1 l (l - s r)^T) for s = 1 and -1, as shares of `radius`.
pub fn eigenvalues(operator: &Operator, radius: f64) -> Result<Vec<(f64, f64)>> {
    let (n, q, (left, right)) = (operator.size(), operator.matrix(MatrixKind::Q)?, operator.boundary());
    // Scaling by the roots of the weights keeps the eigenvalues, and makes the matrix nearly skew-symmetric.
    let roots: Vec<f64> = operator.weights().iter().map(|weight| (weight * radius).sqrt()).collect();
    let mut all = Vec::new();
    for sign in [1.0, -1.0] {
        let entry =
            |i: usize, j: usize| -(q[i * n + j] + left[i] * (left[j] - sign * right[j])) / (roots[i] * roots[j]);
        let entries: Vec<f64> = (0..n * n).map(|k| entry(k % n, k / n)).collect();
        let matrix = MatRef::from_column_major_slice(&entries, n, n);
        // The transpose has the same eigenvalues, but gives the iteration another path.
        let found = of_matrix(matrix).or_else(|| of_matrix(matrix.transpose()));
        all.extend(found.ok_or_else(|| Failure::no_result("the eigenvalues did not converge".into()))?);
    }
    Ok(all)
}

fn of_matrix(matrix: MatRef<f64>) -> Option<Vec<(f64, f64)>> {
    let (n, none) = (matrix.nrows(), ComputeEigenvectors::No);
    let mut workspace = MemBuffer::new(evd_scratch::<f64>(n, none, none, Par::Seq, Default::default()));
    let (mut real, mut imaginary) = (vec![0.0; n], vec![0.0; n]);
    let [re, im] = [&mut real, &mut imaginary].map(|part| DiagMut::from_slice_mut(part));
    evd_real(matrix, re, im, None, None, Par::Seq, MemStack::new(&mut workspace), Default::default()).ok()?;
    real.iter().chain(&imaginary).all(|part| part.is_finite()).then(|| real.into_iter().zip(imaginary).collect())
}
