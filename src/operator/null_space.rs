//! The promise that D has at most one null vector.
//!
//! With M = L P^(1/2) D P^(-1/2) on an interval of length L, the test is whether the second smallest singular value of
//! M is below t = `NEARLY_NULL`. That is so exactly if the second largest eigenvalue of (I + M^T M / t^2)^-1 is above
//! 1/2, which inverse iteration finds. For a band, time and memory are linear in the nodes.

use super::{QAndBoundary, Skyline};
use crate::linalg::{Lu, add_multiple, dot, norm, rotate, scale};
use crate::memory::{List, collected, filled};
use crate::random::Random;

/// A smaller singular value counts as a null vector. The true derivative has pi there, and the promise is half of this.
const NEARLY_NULL: f64 = 2e-3;
/// A random unit vector of a million entries holds about 1e-3 of a given direction, and less than this once in 1e6.
const LEAST_SHARE: f64 = 1e-9;
/// A singular value of half of `NEARLY_NULL` gains a factor 1.6 on the threshold in each step, and `LEAST_SHARE` in these.
const MAX_STEPS: i32 = 45;
/// An estimate of a lower bound that is 50 times `NEARLY_NULL` leaves no doubt.
const CLEAR_ESTIMATE: f64 = 0.1;
/// Each step favours a null vector over a clear one by a factor 2500 or more, so two make up for a random start.
const QUICK_STEPS: usize = 2;

/// `weights` are positive, and in the unit of `length`.
pub(super) fn has_one_null_vector_at_most(form: &QAndBoundary, weights: &[f64], length: f64) -> bool {
    let factors = collected(weights.iter().map(|weight| (length / weight).sqrt()));
    if weights.len() < 2 || form.q.is_dense() && is_clearly_regular(form, &factors) {
        return true;
    }
    let (triangle, mut random) = (Triangle::new(&form.q, &factors), Random::new());
    let mut start = || {
        let mut vector = collected(factors.iter().map(|_| random.near_unit()));
        normalise(&mut vector);
        vector
    };
    let mut first = start();
    for _ in 0..QUICK_STEPS {
        triangle.solve_normal_equations(&mut first);
        normalise(&mut first);
    }
    // Whatever vector is projected out, the largest eigenvalue that is left is at least the second (Courant-Fischer).
    let deflate = |vector: &mut [f64]| add_multiple(vector, -dot(vector, &first), &first);
    let (mut second, mut growth) = (start(), 1.0);
    deflate(&mut second);
    for _ in 0..MAX_STEPS {
        triangle.solve_normal_equations(&mut second);
        deflate(&mut second);
        let eigenvalue = normalise(&mut second);
        if eigenvalue.is_nan() || eigenvalue > 0.5 {
            return false;
        }
        // An eigenvector above 1/2 would have kept its share of the start.
        growth *= 2.0 * eigenvalue;
        if growth < LEAST_SHARE {
            break;
        }
    }
    true
}

/// Returns the length that it had.
fn normalise(vector: &mut [f64]) -> f64 {
    let length = norm(vector);
    scale(vector, 1.0 / length);
    length
}

/// Whether M with an inflow penalty is far from singular. A change of rank one cannot lift the smallest singular value
/// above the second smallest, so one LU settles nearly every dense operator, far quicker than rotations do.
fn is_clearly_regular(QAndBoundary { q, left, .. }: &QAndBoundary, factors: &[f64]) -> bool {
    let n = factors.len();
    let entry = |i: usize, j: usize| (q.get(i, j) + left[i] * left[j]) * (factors[i] * factors[j]);
    let mut lu = Lu::with_size(n);
    lu.factor(|matrix| (0..n).for_each(|j| (0..n).for_each(|i| matrix[(i, j)] = entry(i, j))));
    let mut random = Random::new();
    let mut vector = collected((0..n).map(|_| random.near_unit()));
    for _ in 0..QUICK_STEPS {
        normalise(&mut vector);
        lu.solve(&mut vector);
        lu.solve_transposed(&mut vector);
    }
    norm(&vector).sqrt().recip() >= CLEAR_ESTIMATE
}

/// The upper triangular R with R^T R = I + M^T M / t^2. Forming that product would lose the I.
struct Triangle {
    /// Row i starts at its diagonal.
    starts: List<usize>,
    entries: List<f64>,
}

impl Triangle {
    /// M_ij is Q_ij times factors i and j. Neither end of Q's rows falls from one row to the next.
    fn new(q: &Skyline, factors: &[f64]) -> Self {
        let mut starts = filled(0, q.size() + 1);
        for i in 0..q.size() {
            starts[i + 1] = starts[i] + q.columns(q.columns(i).end - 1).end - i;
        }
        let mut entries = filled(0.0, starts[q.size()]);
        starts[..q.size()].iter().for_each(|&diagonal| entries[diagonal] = 1.0);

        let mut row = List::new();
        for i in 0..q.size() {
            let gain = factors[i] / NEARLY_NULL;
            row.clear();
            row.extend(q.row(i).iter().zip(&factors[q.columns(i)]).map(|(entry, factor)| gain * entry * factor));
            for (at, j) in q.columns(i).enumerate() {
                rotate(&mut entries[starts[j]..starts[j + 1]], &mut row[at..]);
            }
        }
        Self { starts, entries }
    }

    fn row(&self, i: usize) -> &[f64] {
        &self.entries[self.starts[i]..self.starts[i + 1]]
    }

    /// Overwrites `side` with the solution of R^T R x = side.
    fn solve_normal_equations(&self, side: &mut [f64]) {
        for i in 0..side.len() {
            let row = self.row(i);
            let solved = side[i] / row[0];
            side[i] = solved;
            side[i + 1..].iter_mut().zip(&row[1..]).for_each(|(later, entry)| *later -= entry * solved);
        }
        for i in (0..side.len()).rev() {
            let row = self.row(i);
            side[i] = (side[i] - dot(&row[1..], &side[i + 1..i + row.len()])) / row[0];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The second-order operator on 0, 1, 2, ..., in which nodes 4 to 7 are joined by `link` in place of 1/2.
    fn has_one_at_most(size: usize, is_dense: bool, link: f64) -> bool {
        let last = size - 1;
        let [left, right] = [0, last].map(|end| collected((0..size).map(|i| f64::from(i == end))));
        let entry = |i: usize, j: usize| match i.abs_diff(j) {
            0 => (right[i] - left[i]) / 2.0,
            1 => (j as f64 - i as f64) * if (4..7).contains(&i.min(j)) { link } else { 0.5 },
            _ => 0.0,
        };
        let columns = |i: usize| if is_dense { 0..size } else { i.saturating_sub(1)..size.min(i + 2) };
        let weights = collected((0..size).map(|i| 1.0 - (left[i] + right[i]) / 2.0));
        let q = Skyline::from_fn(size, columns, entry);
        has_one_null_vector_at_most(&QAndBoundary { q, left, right }, &weights, last as f64)
    }

    #[test]
    fn nodes_that_are_nearly_cut_off_are_null_vectors_in_either_storage() {
        for (size, is_dense) in [(12, true), (12, false), (150, true), (50_000, false)] {
            assert!(has_one_at_most(size, is_dense, 0.5), "{size}");
            // On the vectors at nodes 5 and 6, |M u| = sqrt(2) L link |u|, which bounds two singular values.
            let promised = 1e-3 / (2f64.sqrt() * (size - 1) as f64);
            assert!(!has_one_at_most(size, is_dense, promised) && !has_one_at_most(size, is_dense, 0.0), "{size}");
        }
    }
}
