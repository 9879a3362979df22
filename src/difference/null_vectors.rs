//! Whether a banded D has a second null vector, in time and memory linear in the nodes.

use std::ops::Range;

use crate::closure::rotate;
use crate::linalg::{dot, norm, scale};
use crate::memory::{List, collected, filled};
use crate::operator::Skyline;
use crate::random::Random;

/// Twice the bound that is promised for the second smallest singular value, times the length. The true
/// derivative has pi there.
const NEARLY_NULL: f64 = 2e-3;
/// Each step favours a null vector by (pi / `NEARLY_NULL`)^2 = 2e6, against a start that holds 1e-3 of it.
const STEPS: usize = 3;

/// Looks at M = P^(1/2) D P^(-1/2). With t = `NEARLY_NULL` / length, the eigenvalues of
/// t^2 (M^T M + t^2)^-1 exceed 1/2 for exactly those singular values of M that are below t.
pub(super) fn has_spurious_null_vector(q: &Skyline, weights: &[f64], length: f64) -> bool {
    let factor = Triangle::new(q, weights, length / NEARLY_NULL);
    let mut random = Random::new();
    let (mut known, mut eigenvalue) = (filled(0.0, q.size()), 0.0);
    for _ in 0..2 {
        let mut vector = collected((0..known.len()).map(|_| random.signed()));
        for _ in 0..STEPS {
            factor.solve_normal_equations(&mut vector);
            let overlap = dot(&vector, &known);
            vector.iter_mut().zip(&known).for_each(|(entry, known)| *entry -= overlap * known);
            eigenvalue = norm(&vector);
            scale(&mut vector, 1.0 / eigenvalue);
        }
        known = vector;
    }
    eigenvalue.is_nan() || eigenvalue > 0.5
}

/// The upper triangular R with R^T R = I + (gain M)^T (gain M). Forming that product would lose the I.
struct Triangle {
    /// Row i starts at its diagonal.
    starts: List<usize>,
    entries: List<f64>,
}

impl Triangle {
    fn new(q: &Skyline, weights: &[f64], gain: f64) -> Self {
        let mut starts = filled(0, q.size() + 1);
        for i in 0..q.size() {
            starts[i + 1] = starts[i] + q.columns(q.columns(i).end - 1).end - i;
        }
        let mut entries = filled(0.0, starts[q.size()]);
        starts[..q.size()].iter().for_each(|&diagonal| entries[diagonal] = 1.0);

        let roots = collected(weights.iter().map(|weight| weight.sqrt()));
        let mut row = List::new();
        for i in 0..q.size() {
            row.clear();
            row.extend(q.columns(i).map(|j| gain * q.get(i, j) / (roots[i] * roots[j])));
            for (at, j) in q.columns(i).enumerate() {
                rotate(&mut entries[starts[j]..starts[j + 1]], &mut row[at..]);
            }
        }
        Self { starts, entries }
    }

    fn row(&self, i: usize) -> Range<usize> {
        self.starts[i]..self.starts[i + 1]
    }

    /// Overwrites `side` with the solution of R^T R x = side.
    fn solve_normal_equations(&self, side: &mut [f64]) {
        for i in 0..side.len() {
            let row = &self.entries[self.row(i)];
            let solved = side[i] / row[0];
            side[i] = solved;
            side[i + 1..].iter_mut().zip(&row[1..]).for_each(|(later, entry)| *later -= entry * solved);
        }
        for i in (0..side.len()).rev() {
            let row = &self.entries[self.row(i)];
            side[i] = (side[i] - dot(&row[1..], &side[i + 1..i + row.len()])) / row[0];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::classical::mapped;
    use super::super::pattern::{Pattern, Unknowns};
    use super::*;

    #[test]
    fn cutting_the_grid_makes_a_spurious_null_vector() {
        for size in [12, 50_000] {
            let unknowns = Unknowns::new(Pattern { size, half_width: 1, block: 1 });
            let mut state = mapped(&unknowns, &collected((0..size).map(|i| i as f64)));
            assert!(!has_spurious_null_vector(&unknowns.skyline(&state), &unknowns.weights(&state), size as f64));
            // Nodes 5 and 6 then touch no other, and each is a null vector.
            state[unknowns.index(4, 5)] = 0.0;
            state[unknowns.index(5, 6)] = 0.0;
            state[unknowns.index(6, 7)] = 0.0;
            assert!(has_spurious_null_vector(&unknowns.skyline(&state), &unknowns.weights(&state), size as f64));
        }
    }
}
