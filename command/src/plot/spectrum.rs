//! The eigenvalues whose largest magnitude is the library's spectral radius.

use faer::diag::DiagMut;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{ComputeEigenvectors, EvdParams, evd_real, evd_scratch};
use faer::traits::RealField;
use faer::{MatRef, Par, Spec, fx128};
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
    // A virtual machine may have AVX2 without FMA. faer's products of doubles test only for the first and use both. Its
    // double-double type has kernels of its own.
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    if is_x86_feature_detected!("avx2") && !is_x86_feature_detected!("fma") {
        return qr_algorithm(matrix, fx128::from_f64, |part| part.0);
    }
    qr_algorithm(matrix, |entry| entry, |part| part)
}

/// The eigenvalues, worked out in the number type T, or `None` if any did not converge.
fn qr_algorithm<T: RealField + Copy>(
    matrix: MatRef<f64>,
    widen: fn(f64) -> T,
    narrow: fn(T) -> f64,
) -> Option<Vec<(f64, f64)>> {
    let (n, none) = (matrix.nrows(), ComputeEigenvectors::No);
    let entries: Vec<T> = (0..n * n).map(|k| widen(matrix[(k % n, k / n)])).collect();
    // faer drops the status of its iteration. The unblocked one writes an eigenvalue only once that has converged.
    let mut settings = Spec::<EvdParams, T>::default();
    settings.config.schur.blocking_threshold = usize::MAX;
    let (mut real, mut imaginary) = (vec![widen(f64::NAN); n], vec![widen(f64::NAN); n]);
    let [re, im] = [&mut real, &mut imaginary].map(|part| DiagMut::from_slice_mut(part));
    let mut workspace = MemBuffer::new(evd_scratch::<T>(n, none, none, Par::Seq, settings));
    let (matrix, stack) = (MatRef::from_column_major_slice(&entries, n, n), MemStack::new(&mut workspace));
    evd_real(matrix, re, im, None, None, Par::Seq, stack, settings).ok()?;
    let values: Vec<_> = real.into_iter().zip(imaginary).map(|(x, y)| (narrow(x), narrow(y))).collect();
    values.iter().all(|(x, y)| x.is_finite() && y.is_finite()).then_some(values)
}
