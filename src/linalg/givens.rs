//! Plane rotations that bring equations into a triangular factor, one batch at a time.

use super::with_simd;

/// The square of a smaller coefficient would underflow.
const TINY: f64 = 1e-150;

/// Rotates more equations, each of `width` entries, into the triangle. Givens rotations keep a light equation accurate
/// beside a heavy one, which reflections without pivoting do not.
pub(crate) fn absorb(triangle: &mut [f64], equations: &mut [f64], width: usize) {
    with_simd(
        #[inline(always)]
        || {
            for (at, row) in triangle.chunks_exact_mut(width).enumerate() {
                let (pivot, upper) = row[at..].split_at_mut(1);
                // From a running sum of squares, no square root waits for the one before.
                let (mut length, mut square) = (pivot[0], pivot[0] * pivot[0]);
                for equation in equations.chunks_exact_mut(width).filter(|equation| equation[at].abs() > TINY) {
                    square += equation[at] * equation[at];
                    let longer = square.sqrt();
                    let inverse = 1.0 / longer;
                    turn((length * inverse, equation[at] * inverse), upper, &mut equation[at + 1..]);
                    length = longer;
                }
                pivot[0] = length;
            }
        },
    );
}

/// Applies to two rows the rotation that makes the first entry of `lower` zero.
pub(crate) fn rotate(upper: &mut [f64], lower: &mut [f64]) {
    let (pivot, entry) = (upper[0], lower[0]);
    if entry == 0.0 {
        return;
    }
    let inverse = 1.0 / (pivot * pivot + entry * entry).sqrt();
    turn((pivot * inverse, entry * inverse), upper, lower);
}

#[inline(always)]
fn turn((cos, sin): (f64, f64), upper: &mut [f64], lower: &mut [f64]) {
    for (upper, lower) in upper.iter_mut().zip(lower) {
        (*upper, *lower) = (cos * *upper + sin * *lower, cos * *lower - sin * *upper);
    }
}
