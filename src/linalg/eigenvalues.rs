//! Eigenvalues, by those of faer's routines that allocate nothing themselves.

use faer::diag::{DiagMut, DiagRef};
use faer::dyn_stack::MemStack;
use faer::linalg::evd::hessenberg::{HessenbergParams, hessenberg_in_place, hessenberg_in_place_scratch};
use faer::linalg::evd::{ComputeEigenvectors, evd_real, evd_scratch, tridiagonal_self_adjoint_evd};
use faer::linalg::gevd::GeneralizedSchurParams;
use faer::linalg::gevd::qz_real::hessenberg_to_qz;
use faer::linalg::temp_mat_scratch;
use faer::{Auto, ColMut, MatRef, Par};

use super::product::has_avx2_without_fma;
use super::{Matrix, NoConvergence, scale, workspace};
use crate::memory::{List, collected, filled};

/// For a larger matrix faer's QR algorithm would make products for which it allocates. This is also below the 75 rows
/// from which its iterations are blocked, and keep their shifts among the eigenvalues, where those would hide a failure.
const LARGEST_BY_QR: usize = 33;

/// The eigenvalues of a symmetric tridiagonal matrix, rising.
pub(crate) fn tridiagonal_eigenvalues(diagonal: &[f64], beside: &[f64]) -> Result<List<f64>, NoConvergence> {
    if !diagonal.iter().chain(beside).all(|entry| entry.is_finite()) {
        return Err(NoConvergence);
    }
    let mut values = filled(0.0, diagonal.len());
    let mut workspace = workspace(temp_mat_scratch::<f64>(diagonal.len(), 1).array(2));
    let (diagonal, beside, stack) =
        (DiagRef::from_slice(diagonal), DiagRef::from_slice(beside), MemStack::new(&mut workspace));
    tridiagonal_self_adjoint_evd(
        diagonal,
        beside,
        DiagMut::from_slice_mut(&mut values),
        None,
        Par::Seq,
        stack,
        Default::default(),
    )
    .map_err(|_| NoConvergence)?;
    values.sort_unstable_by(f64::total_cmp);
    Ok(values)
}

/// The real and imaginary part of each eigenvalue.
pub(crate) fn eigenvalues(matrix: &Matrix) -> Result<List<(f64, f64)>, NoConvergence> {
    let (n, size) = (matrix.rows(), super::peak(matrix.entries()));
    if !matrix.view().is_all_finite() {
        return Err(NoConvergence);
    }
    if size == 0.0 {
        return Ok(filled((0.0, 0.0), n));
    }
    let mut scaled = matrix.clone();
    scale(scaled.entries_mut(), 1.0 / size);
    let algorithm = if n > LARGEST_BY_QR || has_avx2_without_fma() { qz_algorithm } else { qr_algorithm };
    // The transpose has the same eigenvalues, but gives the iteration another path.
    let found = algorithm(scaled.view()).or_else(|| algorithm(scaled.view().transpose()));
    Ok(found.ok_or(NoConvergence)?.into_iter().map(|(x, y)| (size * x, size * y)).collect())
}

/// faer drops the status of its iterations, but writes an eigenvalue only once that has converged. So all start as NaN.
fn if_converged(values: impl Iterator<Item = (f64, f64)>) -> Option<List<(f64, f64)>> {
    Some(collected(values)).filter(|values| values.iter().all(|(x, y)| x.is_finite() && y.is_finite()))
}

fn qr_algorithm(matrix: MatRef<f64>) -> Option<List<(f64, f64)>> {
    let (n, none) = (matrix.nrows(), ComputeEigenvectors::No);
    let mut parts = [(); 2].map(|()| filled(f64::NAN, n));
    let [real, imaginary] = parts.each_mut().map(|part| DiagMut::from_slice_mut(part));
    let mut workspace = workspace(evd_scratch::<f64>(n, none, none, Par::Seq, Default::default()));
    evd_real(matrix, real, imaginary, None, None, Par::Seq, MemStack::new(&mut workspace), Default::default()).ok()?;
    if_converged((0..n).map(|k| (parts[0][k], parts[1][k])))
}

/// The same without faer's matrix products, which need FMA. Its driver for the QR algorithm makes them from 18 rows on,
/// and keeps the iteration private. So the public QZ iteration is given the pencil H - z I of the Hessenberg form H.
fn qz_algorithm(matrix: MatRef<f64>) -> Option<List<(f64, f64)>> {
    let (n, mut reduced) = (matrix.nrows(), Matrix::copy_of(matrix));
    // One row, so that the reflections are not gathered into blocks.
    let mut factors = Matrix::zeros(1, n - 1);
    let reduction = HessenbergParams { blocking_threshold: usize::MAX, ..Auto::<f64>::auto() }.into();
    let iteration = GeneralizedSchurParams { blocking_threshold: usize::MAX, ..Auto::<f64>::auto() };
    let mut workspace = workspace(hessenberg_in_place_scratch::<f64>(n, 1, Par::Seq, reduction));
    let stack = MemStack::new(&mut workspace);
    hessenberg_in_place(reduced.view_mut(), factors.view_mut(), Par::Seq, stack, reduction);
    let mut hessenberg = Matrix::from_fn(n, n, |i, j| if i <= j + 1 { reduced[(i, j)] } else { 0.0 });
    let mut identity = Matrix::from_fn(n, n, |i, j| f64::from(i == j));
    let mut parts = [(); 3].map(|()| filled(f64::NAN, n));
    let [real, imaginary, divisor] = parts.each_mut().map(|part| ColMut::from_slice_mut(part));
    let (a, b, none) = (hessenberg.view_mut(), identity.view_mut(), ComputeEigenvectors::No);
    hessenberg_to_qz(a, b, None, None, real, imaginary, divisor, none, Par::Seq, iteration, stack);
    if_converged((0..n).map(|k| (parts[0][k] / parts[2][k], parts[1][k] / parts[2][k])))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_eigenvalues_of_a_cyclic_shift_are_the_roots_of_unity() {
        for n in [1, 2, 3, 4, 5, 17, 18, LARGEST_BY_QR, 80] {
            // Steps of 7 keep it from being a Hessenberg matrix already.
            let found = eigenvalues(&Matrix::from_fn(n, n, |i, j| 3.0 * f64::from(i == (j + 7) % n))).unwrap();
            for (sine, cosine) in (0..n).map(|k| (std::f64::consts::TAU * k as f64 / n as f64).sin_cos()) {
                assert!(found.iter().any(|(x, y)| (x - 3.0 * cosine).hypot(y - 3.0 * sine) < 1e-13), "{n}");
            }
        }
    }

    #[test]
    fn an_iteration_that_does_not_converge_is_not_believed() {
        // Underflow stalls the iteration on this matrix, and not on its transpose. The eigenvalues are 0 and
        // e (1 +- i sqrt 3) / 2.
        let e = 1e-120;
        let matrix = Matrix::from_fn(3, 3, |i, j| [[0.0, 0.0, 0.0], [e * e, 0.0, -1.0], [0.0, e * e, e]][i][j]);
        assert_eq!(qr_algorithm(matrix.view()), None);
        // The QZ algorithm converges, to values that are right only beside the matrix's norm.
        let (found, bound) = (eigenvalues(&matrix).unwrap(), if has_avx2_without_fma() { 1e-14 } else { 1e-14 * e });
        for (re, im) in [(0.0, 0.0), (0.5, 0.75f64.sqrt()), (0.5, -0.75f64.sqrt())] {
            assert!(found.iter().any(|(x, y)| (x - e * re).hypot(y - e * im) < bound), "{found:?}");
        }
    }

    #[test]
    fn the_two_algorithms_agree() {
        let mut random = crate::random::Random::new();
        // The QR algorithm cannot run on the processors that need the other.
        for n in (1..=LARGEST_BY_QR).filter(|_| !has_avx2_without_fma()) {
            let matrix = Matrix::from_fn(n, n, |_, _| random.signed());
            let [by_qr, by_qz] = [qr_algorithm, qz_algorithm].map(|algorithm| algorithm(matrix.view()).unwrap());
            for (x, y) in by_qr {
                assert!(by_qz.iter().any(|(u, v)| (x - u).hypot(y - v) < 1e-12), "{n}");
            }
        }
    }
}
