//! Eigenvalues, by those of faer's routines that allocate nothing themselves.

use faer::Par;
use faer::diag::{DiagMut, DiagRef};
use faer::dyn_stack::MemStack;
use faer::linalg::evd::{ComputeEigenvectors, evd_real, evd_scratch, tridiagonal_self_adjoint_evd};
use faer::linalg::temp_mat_scratch;

use super::{Matrix, NoConvergence, multiply_into, norm, scale, workspace};
use crate::memory::{List, filled};

/// For a larger matrix faer would make products for which it allocates.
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
    let (mut real, mut imaginary, none) = (filled(0.0, n), filled(0.0, n), ComputeEigenvectors::No);
    let mut workspace = workspace(evd_scratch::<f64>(n, none, none, Par::Seq, Default::default()));
    // The transpose has the same eigenvalues, but gives the iteration another path.
    for matrix in [scaled.view(), scaled.view().transpose()] {
        let (parts, stack) =
            ([&mut real, &mut imaginary].map(|part| DiagMut::from_slice_mut(part)), MemStack::new(&mut workspace));
        let [real_parts, imaginary_parts] = parts;
        let outcome = evd_real(matrix, real_parts, imaginary_parts, None, None, Par::Seq, stack, Default::default());
        let largest = real.iter().zip(&imaginary).map(|(x, y)| x.hypot(*y)).fold(0.0, super::worse);
        if outcome.is_ok() && largest.is_finite() {
            return Ok(real.iter().zip(&imaginary).map(|(x, y)| (size * x, size * y)).collect());
        }
    }
    Err(NoConvergence)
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
}
