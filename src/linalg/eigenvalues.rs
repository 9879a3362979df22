//! Eigenvalues, by those of faer's routines that allocate nothing themselves.

use faer::diag::{DiagMut, DiagRef};
use faer::dyn_stack::MemStack;
use faer::linalg::evd::hessenberg::{hessenberg_in_place, hessenberg_in_place_scratch};
use faer::linalg::evd::{ComputeEigenvectors, evd_real, evd_scratch, tridiagonal_self_adjoint_evd};
use faer::linalg::gevd::qz_real::hessenberg_to_qz;
use faer::linalg::temp_mat_scratch;
use faer::{Auto, ColMut, MatRef, Par};

use super::product::has_avx2_without_fma;
use super::{Matrix, NoConvergence, multiply_into, norm, scale, workspace};
use crate::memory::{List, collected, filled};

/// For a larger matrix faer would make products for which it allocates. This is also below the 75 rows from which its
/// iterations are blocked, and keep their shifts among the eigenvalues, where those would hide a failure.
const LARGEST_DECOMPOSED: usize = 33;
/// The norm of the power N overshoots the radius by the Nth root of a condition number.
const SQUARINGS: i32 = 48;
/// Squaring has settled when the logarithm of the radius moves by less than this, twice running.
const SETTLED: f64 = 1e-14;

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

/// The largest magnitude of an eigenvalue, as the limit of |M^N|^(1/N) (Gelfand). Its products make this as quick as
/// the QR algorithm, and it cannot fail to converge.
pub(crate) fn largest_eigenvalue(matrix: &Matrix) -> Result<f64, NoConvergence> {
    let size = super::peak(matrix.entries()).max(f64::MIN_POSITIVE);
    let (mut power, mut square) = (matrix.clone(), matrix.clone());
    scale(power.entries_mut(), 1.0 / size);
    let (mut log_radius, mut last_change) = (0.0, 1.0f64);
    for k in 0..=SQUARINGS {
        let length = norm(power.entries());
        if length == 0.0 || !length.is_finite() {
            return if length == 0.0 { Ok(0.0) } else { Err(NoConvergence) };
        }
        let change = length.ln() / 2f64.powi(k);
        log_radius += change;
        if k > SQUARINGS / 2 && change.abs().max(last_change.abs()) < SETTLED {
            // The changes now halve, so those to come sum to the last.
            log_radius += change;
            break;
        }
        last_change = change;
        // Subnormal numbers are slow.
        let normalised =
            |entry: f64| if entry.abs() < length * f64::EPSILON.powi(8) { 0.0 } else { entry * (1.0 / length) };
        power.entries_mut().iter_mut().for_each(|entry| *entry = normalised(*entry));
        multiply_into(square.view_mut(), power.view(), power.view());
        std::mem::swap(&mut power, &mut square);
    }
    Ok(size * log_radius.exp())
}

/// The real and imaginary part of each eigenvalue of a small matrix.
pub(crate) fn eigenvalues(matrix: &Matrix) -> Result<List<(f64, f64)>, NoConvergence> {
    let (n, size) = (matrix.rows(), super::peak(matrix.entries()));
    if n > LARGEST_DECOMPOSED || !matrix.view().is_all_finite() {
        return Err(NoConvergence);
    }
    if size == 0.0 {
        return Ok(filled((0.0, 0.0), n));
    }
    let mut scaled = matrix.clone();
    scale(scaled.entries_mut(), 1.0 / size);
    let algorithm = if has_avx2_without_fma() { qz_algorithm } else { qr_algorithm };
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

/// The same without faer's small products, which need FMA. Its driver for the QR algorithm makes them from 18 rows on,
/// and keeps the iteration private. So the public QZ iteration is given the pencil H - z I of the Hessenberg form H.
fn qz_algorithm(matrix: MatRef<f64>) -> Option<List<(f64, f64)>> {
    let (n, mut reduced) = (matrix.nrows(), Matrix::copy_of(matrix));
    // One row, so that the reflections are not gathered into blocks.
    let mut factors = Matrix::zeros(1, n - 1);
    let mut workspace = workspace(hessenberg_in_place_scratch::<f64>(n, 1, Par::Seq, Default::default()));
    let stack = MemStack::new(&mut workspace);
    hessenberg_in_place(reduced.view_mut(), factors.view_mut(), Par::Seq, stack, Default::default());
    let mut hessenberg = Matrix::from_fn(n, n, |i, j| if i <= j + 1 { reduced[(i, j)] } else { 0.0 });
    let mut identity = Matrix::from_fn(n, n, |i, j| f64::from(i == j));
    let mut parts = [(); 3].map(|()| filled(f64::NAN, n));
    let [real, imaginary, divisor] = parts.each_mut().map(|part| ColMut::from_slice_mut(part));
    let (a, b, none) = (hessenberg.view_mut(), identity.view_mut(), ComputeEigenvectors::No);
    hessenberg_to_qz(a, b, None, None, real, imaginary, divisor, none, Par::Seq, Auto::<f64>::auto(), stack);
    if_converged((0..n).map(|k| (parts[0][k] / parts[2][k], parts[1][k] / parts[2][k])))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_radius_of_a_tridiagonal_toeplitz_matrix_has_its_closed_form() {
        // The eigenvalues are a + 2 sqrt(b c) cos(k pi / (n + 1)): real, in complex pairs, and of a non-normal matrix.
        for (n, a, b, c) in [(1, -3.0, 0.0, 0.0), (9, 1.0, 2.0, 2.0), (60, 0.5, 1.0, -1.0), (12, 0.0, 2.0, -1.0f64)] {
            let entry = |i: usize, j: usize| [b, a, c].get((j + 1).wrapping_sub(i)).copied().unwrap_or(0.0);
            let reach = 2.0 * (b * c).abs().sqrt() * (std::f64::consts::PI / (n + 1) as f64).cos();
            let truth = if b * c < 0.0 { reach.hypot(a) } else { reach + a.abs() };
            assert!((largest_eigenvalue(&Matrix::from_fn(n, n, entry)).unwrap() / truth - 1.0).abs() < 1e-12, "{n}");
        }
    }

    #[test]
    fn the_eigenvalues_of_a_cyclic_shift_are_the_roots_of_unity() {
        for n in [1, 2, 3, 4, 5, 17, 18, LARGEST_DECOMPOSED] {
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
        for n in (1..=LARGEST_DECOMPOSED).filter(|_| !has_avx2_without_fma()) {
            let matrix = Matrix::from_fn(n, n, |_, _| random.signed());
            let [by_qr, by_qz] = [qr_algorithm, qz_algorithm].map(|algorithm| algorithm(matrix.view()).unwrap());
            for (x, y) in by_qr {
                assert!(by_qz.iter().any(|(u, v)| (x - u).hypot(y - v) < 1e-12), "{n}");
            }
        }
    }
}
