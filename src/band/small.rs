//! Minimisation over the few numbers that a closure leaves free.

use crate::linalg::{absorb, dot};
use crate::memory::{List, collected, filled};

/// Least squares whose equations may differ in weight by many orders of magnitude.
#[derive(Clone)]
pub(crate) struct LeastSquares {
    /// Row-major: the upper triangular factor, then the right-hand side.
    triangle: List<f64>,
    equation: List<f64>,
}

impl LeastSquares {
    pub fn new(unknowns: usize) -> Self {
        Self { triangle: filled(0.0, unknowns * (unknowns + 1)), equation: filled(0.0, unknowns + 1) }
    }

    pub fn add(&mut self, coefficients: impl Iterator<Item = f64>, side: f64, weight: f64) {
        self.equation.iter_mut().zip(coefficients.chain([side])).for_each(|(entry, given)| *entry = weight * given);
        let width = self.equation.len();
        absorb(&mut self.triangle, &mut self.equation, width);
    }

    /// Adds equations that lie end to end, each followed by its right-hand side.
    pub fn add_all(&mut self, mut equations: List<f64>) {
        absorb(&mut self.triangle, &mut equations, self.equation.len());
    }

    /// Adds all the equations of `other`.
    pub fn include(&mut self, other: &Self, weight: f64) {
        self.add_all(collected(other.triangle.iter().map(|entry| weight * entry)));
    }

    /// The rows of an equivalent triangular system, each followed by its right-hand side.
    pub fn rows(&self) -> std::slice::ChunksExact<'_, f64> {
        self.triangle.chunks_exact(self.equation.len())
    }

    pub fn solve(&self) -> List<f64> {
        self.solve_near(&[])
    }

    /// The point whose first triangular equations miss by `offsets`. It raises the objective by their squares.
    pub fn solve_near(&self, offsets: &[f64]) -> List<f64> {
        let count = self.equation.len() - 1;
        let mut solution = filled(0.0, count);
        for (i, row) in self.rows().enumerate().rev() {
            let side = row[count] + offsets.get(i).unwrap_or(&0.0);
            solution[i] = (side - dot(&row[i + 1..count], &solution[i + 1..])) / row[i];
        }
        solution
    }
}

/// The best point that the simplex method of Nelder and Mead (1965) finds in about `budget` evaluations, and its value.
/// It stops when the values on the simplex are within `settled` of each other.
pub(crate) fn simplex_search(
    (start, step): (&[f64], f64),
    (budget, settled): (usize, f64),
    mut objective: impl FnMut(&[f64]) -> f64,
) -> (List<f64>, f64) {
    let dim = start.len();
    let spent = std::cell::Cell::new(0);
    let mut vertex = |point: List<f64>| {
        spent.set(spent.get() + 1);
        let value = objective(&point);
        (point, if value.is_nan() { f64::INFINITY } else { value })
    };
    let moved = |k: usize| (0..dim).map(|i| start[i] + if i + 1 == k { step } else { 0.0 }).collect();
    let mut simplex: List<_> = (0..=dim).map(|k| vertex(moved(k))).collect();
    let between = |from: &[f64], to: &[f64], share: f64| -> List<f64> {
        from.iter().zip(to).map(|(from, to)| from + share * (to - from)).collect()
    };
    loop {
        simplex.sort_unstable_by(|left, right| left.1.total_cmp(&right.1));
        let (best, worst) = (simplex[0].1, simplex[dim].1);
        if spent.get() >= budget || best == f64::INFINITY || worst - best <= settled {
            return simplex.swap_remove(0);
        }
        let centre: List<f64> =
            (0..dim).map(|i| simplex[..dim].iter().map(|vertex| vertex.0[i]).sum::<f64>() / dim as f64).collect();
        let mut along = |share: f64| vertex(between(&centre, &simplex[dim].0, share));
        let mut next = along(-1.0);
        if next.1 < best {
            next = Some(along(-2.0)).filter(|further| further.1 < next.1).unwrap_or(next);
        } else if next.1 >= simplex[dim - 1].1 {
            let nearer = along(if next.1 < worst { -0.5 } else { 0.5 });
            if nearer.1 >= next.1.min(worst) {
                (1..=dim).for_each(|k| simplex[k] = vertex(between(&simplex[0].0, &simplex[k].0, 0.5)));
                continue;
            }
            next = nearer;
        }
        simplex[dim] = next;
    }
}
