//! The largest eigenvalue of a symmetric, positive semidefinite A that is known only by its products (Lanczos 1950).
//!
//! The recurrence b_k v_(k+1) = A v_k - a_k v_k - b_(k-1) v_(k-1) gives a tridiagonal matrix, whose eigenvalues approach
//! the extreme ones of A from inside. Lost orthogonality only repeats them (Paige 1980), so two vectors are enough.

use super::gram_schmidt::BREAKDOWN;
use super::{NoConvergence, add_multiple, dot, norm, peak, scale, tridiagonal_eigenvalues};
use crate::memory::{List, collected, filled};
use crate::random::Random;

/// An eigenvalue that is the share d above the estimate would have grown by exp(2 sqrt(d)) in each step. For d = 0.8%
/// these steps give 9e9, and a random start of a million entries holds less than 1e-9 of its vector once in 1e6.
const STEPS: usize = 128;

/// From below, and to 0.8%. A has `n` rows, and `add_image(v, y)` adds A v to y.
pub(crate) fn largest_eigenvalue(
    n: usize,
    mut add_image: impl FnMut(&[f64], &mut [f64]),
) -> Result<f64, NoConvergence> {
    let mut random = Random::new();
    let (mut vector, mut other) = (collected((0..n).map(|_| random.signed())), filled(0.0, n));
    let (mut length, mut diagonal, mut beside) = (norm(&vector), List::new(), List::new());
    loop {
        scale(&mut vector, 1.0 / length);
        scale(&mut other, -length);
        add_image(&vector, &mut other);
        let overlap = dot(&vector, &other);
        add_multiple(&mut other, -overlap, &vector);
        diagonal.push(overlap);
        std::mem::swap(&mut vector, &mut other);
        length = norm(&vector);
        // Without rounding, n steps would find every eigenvalue.
        if diagonal.len() == STEPS.min(2 * n) || length <= BREAKDOWN * peak(&diagonal) {
            return Ok(peak(&tridiagonal_eigenvalues(&diagonal, &beside)?));
        }
        beside.push(length);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_strong_link_in_a_long_chain_sets_the_largest_eigenvalue() {
        // Between two endless chains of links 1, a link c > 1 binds a mode with the eigenvalue c + 1 / c.
        for (n, c) in [(2000, 1.0), (100_000, 1.1), (100_000, 1.2)] {
            let add_image = |v: &[f64], y: &mut [f64]| {
                add_multiple(y, 3.0, v);
                for i in 1..n {
                    let link = if i == n / 3 { c } else { 1.0 };
                    (y[i - 1], y[i]) = (y[i - 1] + link * v[i], y[i] + link * v[i - 1]);
                }
            };
            let share = largest_eigenvalue(n, add_image).unwrap() / (3.0 + c + 1.0 / c);
            assert!((0.999..=1.0 + 1e-12).contains(&share), "{c}: {share}");
        }
    }

    #[test]
    fn a_small_matrix_is_solved_to_rounding() {
        for n in [1, 2, 5, 30] {
            let squares = |v: &[f64], y: &mut [f64]| (0..n).for_each(|i| y[i] += (i * i) as f64 * v[i]);
            let truth = ((n - 1) * (n - 1)) as f64;
            assert!((largest_eigenvalue(n, squares).unwrap() - truth).abs() <= 1e-13 * truth, "{n}");
        }
    }
}
