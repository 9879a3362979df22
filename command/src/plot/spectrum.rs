//! The eigenvalues whose largest magnitude is the library's spectral radius.

use faer::diag::DiagMut;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::hessenberg::{HessenbergParams, hessenberg_in_place, hessenberg_in_place_scratch};
use faer::linalg::evd::{ComputeEigenvectors, EvdParams, evd_real, evd_scratch};
use faer::linalg::gevd::GeneralizedSchurParams;
use faer::linalg::gevd::qz_real::hessenberg_to_qz;
use faer::{Auto, ColMut, Mat, MatRef, Par, Spec};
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

/// faer drops the status of its iterations. The unblocked ones write an eigenvalue only once that has converged, so
/// those are used, and all eigenvalues start as NaN.
fn of_matrix(matrix: MatRef<f64>) -> Option<Vec<(f64, f64)>> {
    let values = if has_avx2_without_fma() { qz_algorithm(matrix) } else { qr_algorithm(matrix)? };
    values.iter().all(|(x, y)| x.is_finite() && y.is_finite()).then_some(values)
}

/// A virtual machine may say so. faer's small products test only for AVX2, and use both.
fn has_avx2_without_fma() -> bool {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    return !is_x86_feature_detected!("fma") && is_x86_feature_detected!("avx2");
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    false
}

fn qr_algorithm(matrix: MatRef<f64>) -> Option<Vec<(f64, f64)>> {
    let (n, none, mut settings) = (matrix.nrows(), ComputeEigenvectors::No, Spec::<EvdParams, f64>::default());
    settings.config.schur.blocking_threshold = usize::MAX;
    let mut workspace = MemBuffer::new(evd_scratch::<f64>(n, none, none, Par::Seq, settings));
    let (mut real, mut imaginary) = (vec![f64::NAN; n], vec![f64::NAN; n]);
    let [re, im] = [&mut real, &mut imaginary].map(|part| DiagMut::from_slice_mut(part));
    evd_real(matrix, re, im, None, None, Par::Seq, MemStack::new(&mut workspace), settings).ok()?;
    Some(real.into_iter().zip(imaginary).collect())
}

/// The same without those products, for the pencil H - z I, where H is the Hessenberg form. faer's QR iteration can be
/// reached only through a driver that makes them.
fn qz_algorithm(matrix: MatRef<f64>) -> Vec<(f64, f64)> {
    let reduction = HessenbergParams { blocking_threshold: usize::MAX, ..Auto::<f64>::auto() }.into();
    let iteration = GeneralizedSchurParams { blocking_threshold: usize::MAX, ..Auto::<f64>::auto() };
    let (n, mut reduced) = (matrix.nrows(), matrix.to_owned());
    let mut workspace = MemBuffer::new(hessenberg_in_place_scratch::<f64>(n, 1, Par::Seq, reduction));
    let stack = MemStack::new(&mut workspace);
    // One row, so that the reflections are not gathered into blocks.
    hessenberg_in_place(reduced.as_mut(), Mat::zeros(1, n - 1).as_mut(), Par::Seq, stack, reduction);
    let mut hessenberg = Mat::from_fn(n, n, |i, j| if i <= j + 1 { reduced[(i, j)] } else { 0.0 });
    let (mut identity, mut parts) = (Mat::identity(n, n), [(); 3].map(|()| vec![f64::NAN; n]));
    let [real, imaginary, divisor] = parts.each_mut().map(|part| ColMut::from_slice_mut(part));
    let (a, b, none) = (hessenberg.as_mut(), identity.as_mut(), ComputeEigenvectors::No);
    hessenberg_to_qz(a, b, None, None, real, imaginary, divisor, none, Par::Seq, iteration, stack);
    (0..n).map(|k| (parts[0][k] / parts[2][k], parts[1][k] / parts[2][k])).collect()
}
