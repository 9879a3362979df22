//! The spectral radius of a large matrix, from Krylov spaces.

use super::{
    Matrix, NoConvergence, add_multiple, apply, dot, largest_eigenvalue, multiply_into, norm, peak, scale,
    tridiagonal_eigenvalues,
};
use crate::memory::{List, collected, filled};
use crate::random::Random;

/// Arnoldi's method takes this many steps, which resolve the few eigenvalues that most matrices have near their radius.
const FEWEST_ARNOLDI_STEPS: usize = 48;
/// A large matrix gets one step for so many rows. Together they cost about half as much as squaring it.
const ROWS_PER_STEP: usize = 16;
/// The norm of the power 2^k is a bound on the radius that is off by ln(condition) / 2^k, which is rounding at this k.
const MAX_SQUARINGS: i32 = 52;
/// A new Krylov vector this much shorter than its image is rounding, so the space is invariant.
const BREAKDOWN: f64 = 1e-14;
/// An eigenvalue that is the share d above the estimate would have grown by exp(sqrt(2 d)) in each step. For d = 0.4%
/// these steps give 9e9, and a random start of a million entries holds less than 1e-9 of its vector once in 1e6.
const LANCZOS_STEPS: usize = 256;

/// max |eigenvalue of A|, to the relative `accuracy`.
///
/// Eigenvalues that crowd at the radius are drawn apart in the powers A^N, N = 1, 2, 4, ... The Nth root of the largest
/// Ritz value of A^N has an error that is about squared from one power to the next, so the first two that agree end it.
pub(crate) fn large_matrix_radius(mut power: Matrix, accuracy: f64) -> Result<f64, NoConvergence> {
    let (size, mut square) = (peak(power.entries()).max(f64::MIN_POSITIVE), power.clone());
    scale(power.entries_mut(), 1.0 / size);
    let (mut log_norm, mut last, mut random) = (0.0, f64::NAN, Random::new());
    for k in 0..=MAX_SQUARINGS {
        let length = norm(power.entries());
        if length == 0.0 || !length.is_finite() {
            return if length == 0.0 { Ok(0.0) } else { Err(NoConvergence) };
        }
        // Subnormal numbers are slow.
        let normalised = |entry: f64| if entry.abs() < length * f64::EPSILON.powi(8) { 0.0 } else { entry / length };
        power.entries_mut().iter_mut().for_each(|entry| *entry = normalised(*entry));
        log_norm += length.ln() / 2f64.powi(k);
        let log_radius = log_norm + largest_ritz_value(&power, &mut random)?.ln() / 2f64.powi(k);
        if (log_radius - last).abs() <= accuracy {
            return Ok(size * log_radius.exp());
        }
        last = log_radius;
        multiply_into(square.view_mut(), power.view(), power.view());
        std::mem::swap(&mut power, &mut square);
    }
    Err(NoConvergence)
}

/// The radius of V^T A V, where V is an orthonormal basis of v, A v, A^2 v, ... for a random v (Arnoldi 1951).
fn largest_ritz_value(matrix: &Matrix, random: &mut Random) -> Result<f64, NoConvergence> {
    let n = matrix.rows();
    let steps = (n / ROWS_PER_STEP).max(FEWEST_ARNOLDI_STEPS).min(n);
    let (mut basis, mut hessenberg) = (Matrix::zeros(n, 0), Matrix::zeros(steps + 1, steps));
    let mut vector = collected((0..n).map(|_| random.near_unit()));
    let mut length = norm(&vector);
    for k in 0..steps {
        scale(&mut vector, 1.0 / length);
        basis.push_col(&vector);
        apply(&mut vector, matrix.view(), basis.col(k));
        // Twice, since the vectors are nearly dependent.
        for j in (0..=k).chain(0..=k) {
            let overlap = dot(basis.col(j), &vector);
            add_multiple(&mut vector, -overlap, basis.col(j));
            hessenberg[(j, k)] += overlap;
        }
        length = norm(&vector);
        hessenberg[(k + 1, k)] = length;
        if length <= BREAKDOWN * norm(hessenberg.col(k)) {
            break;
        }
    }
    largest_eigenvalue(&Matrix::copy_of(hessenberg.view().submatrix(0, 0, basis.cols(), basis.cols())))
}

/// max |eigenvalue of S| for a skew-symmetric S of `n` rows, from below and to 0.4%. `add_image(v, y)` adds S v to y.
///
/// Lanczos's recurrence is b_k v_(k+1) = S v_k + b_(k-1) v_(k-1), and the Ritz values are i times the eigenvalues of the
/// symmetric matrix that has the b_k beside a zero diagonal. Lost orthogonality only repeats them, so two vectors do.
pub(crate) fn skew_radius(n: usize, mut add_image: impl FnMut(&[f64], &mut [f64])) -> Result<f64, NoConvergence> {
    let mut random = Random::new();
    let (mut vector, mut other) = (collected((0..n).map(|_| random.signed())), filled(0.0, n));
    let (mut length, mut beside) = (norm(&vector), List::new());
    for _ in 0..LANCZOS_STEPS {
        scale(&mut vector, 1.0 / length);
        scale(&mut other, length);
        add_image(&vector, &mut other);
        std::mem::swap(&mut vector, &mut other);
        length = norm(&vector);
        if length <= BREAKDOWN * peak(&beside) {
            break;
        }
        beside.push(length);
    }
    if beside.is_empty() {
        return Ok(0.0);
    }
    Ok(peak(&tridiagonal_eigenvalues(&filled(0.0, beside.len() + 1), &beside)?))
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    #[test]
    fn a_crowded_radius_is_found_to_rounding() {
        // The eigenvalues are a + 2 i cos(k pi / (n + 1)).
        for (n, a) in [(3, 0.0), (210, 0.0), (300, 0.3f64)] {
            let entry = |i: usize, j: usize| [-1.0, a, 1.0].get((j + 1).wrapping_sub(i)).copied().unwrap_or(0.0);
            let found = large_matrix_radius(Matrix::from_fn(n, n, entry), 1e-12).unwrap();
            assert!((found / a.hypot(2.0 * (PI / (n + 1) as f64).cos()) - 1.0).abs() < 1e-12, "{n}");
        }
    }

    #[test]
    fn one_strong_link_in_a_long_chain_sets_the_radius() {
        // Between two endless chains of links 1, a link c > 1 binds a mode with the eigenvalue i (c + 1 / c).
        for (n, c) in [(2000, 1.0), (100_000, 1.1), (100_000, 1.2)] {
            let add_image = |v: &[f64], y: &mut [f64]| {
                for i in 1..n {
                    let link = if i == n / 3 { c } else { 1.0 };
                    (y[i - 1], y[i]) = (y[i - 1] + link * v[i], y[i] - link * v[i - 1]);
                }
            };
            let share = skew_radius(n, add_image).unwrap() / (c + 1.0 / c);
            assert!((0.999..=1.0 + 1e-12).contains(&share), "{c}: {share}");
        }
    }
}
