//! One end of a banded operator, seen as a left end, and all the closures that keep it exact.
//!
//! A closure is the weights w_i and the entries S_ij = -S_ji among the first `depth` nodes. Exactness is linear in them:
//!
//! ```text
//! sum_j Q_ij f(x_j) = w_i f'(x_i)   for i < depth and each f in F,    Q = S + B / 2.
//! ```
//!
//! So the exact closures are the one nearest to a given closure, plus the null space of those equations.

use super::interior::Interior;
use crate::linalg::{GivensQr, Lu, Matrix, Span, peak, spectral_radius, worse};
use crate::memory::{List, filled, reserved};
use crate::operator::advection_matrix;
use crate::sampling::Samples;

/// The equations of exactness are redundant. One that leaves the span of the others by less than this is not new.
const REDUNDANT: f64 = 3e-14;
/// The relative noise in an equation: a few roundings in each sample of F.
const NOISE: f64 = 4.0 * f64::EPSILON;
/// A closure that exists meets equations of size 1 to this, which is 10 times what a redundant one may leave.
const MET: f64 = 3e-13;
/// What a closure sends into the grid is counted over this many nodes, about the size of a block in a solver.
const FAR_NODES: f64 = 50.0;

/// The nodes that the rows of a closure reach, in units of about one cell.
#[derive(Clone)]
pub(crate) struct Corner {
    /// How many rows the closure has. Its unknowns are their weights, and the entries of S among them.
    pub depth: usize,
    pub nodes: List<f64>,
    pub weights: List<f64>,
    pub q: Matrix,
    /// The stencil that continues it.
    pub interior: Interior,
}

/// The unknowns in their order. As in a pattern, (j, j) stands for weight j.
pub(crate) fn pairs(depth: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..depth).flat_map(|j| (0..=j).map(move |i| (i, j)))
}

pub(super) fn place(i: usize, j: usize) -> usize {
    i.max(j) * (i.max(j) + 1) / 2 + i.min(j)
}

impl Corner {
    /// The stencil cut off at the boundary, with the weights of the trapezoidal rule. It is not exact.
    pub fn plain(nodes: List<f64>, depth: usize, interior: &Interior) -> Self {
        let size = nodes.len();
        let q = Matrix::from_fn(size, size, |i, j| if i + j == 0 { -0.5 } else { interior.q(i, j) });
        let weights = (0..size).map(|i| if i < depth { cell(&nodes, i) } else { interior.weight }).collect();
        Self { depth, nodes, weights, q, interior: interior.clone() }
    }

    pub fn unknowns(&self) -> usize {
        place(0, self.depth)
    }

    pub fn get(&self, (i, j): (usize, usize)) -> f64 {
        if i == j { self.weights[i] } else { self.q[(i, j)] }
    }

    pub fn changed(&self, change: &[f64]) -> Self {
        let mut changed = self.clone();
        for ((i, j), change) in pairs(self.depth).zip(change) {
            if i == j {
                changed.weights[i] += change;
            } else {
                changed.q[(i, j)] += change;
                changed.q[(j, i)] = -changed.q[(i, j)];
            }
        }
        changed
    }

    /// Q f - w f' in one row, for function `k`.
    pub fn residual(&self, row: usize, functions: &Samples, k: usize) -> f64 {
        let terms = functions.values(k).iter().enumerate().map(|(j, value)| self.q[(row, j)] * value);
        terms.sum::<f64>() - self.weights[row] * functions.slopes(k)[row]
    }

    /// How that depends on the unknowns, as their places and coefficients.
    pub fn gradient(&self, row: usize, functions: &Samples, k: usize) -> impl Iterator<Item = (usize, f64)> {
        let (values, slope) = (functions.values(k), functions.slopes(k)[row]);
        let coefficient = move |j: usize| match j.cmp(&row) {
            std::cmp::Ordering::Less => -values[j],
            std::cmp::Ordering::Equal => -slope,
            std::cmp::Ordering::Greater => values[j],
        };
        (0..self.depth).map(move |j| (place(row, j), coefficient(j)))
    }

    /// The equations of exactness in the first `rows` rows. Each column holds the coefficients of the unknowns, `spare`
    /// zeros, and the miss.
    fn equations(&self, functions: &Samples, rows: usize, spare: usize) -> Matrix {
        let (last, dim) = (self.unknowns() + spare, functions.columns.dim);
        let mut equations = Matrix::zeros(last + 1, rows * dim);
        for (row, k) in (0..rows).flat_map(|row| (0..dim).map(move |k| (row, k))) {
            let column = equations.col_mut(row * dim + k);
            if row < self.depth {
                self.gradient(row, functions, k).for_each(|(at, coefficient)| column[at] = coefficient);
            }
            column[last] = -self.residual(row, functions, k);
        }
        equations
    }

    /// An orthonormal basis of the changes that leave the residuals of `functions` as they are.
    pub fn freedom(&self, functions: &Samples) -> Matrix {
        solved(self.equations(functions, self.depth, 0), NOISE).complement()
    }

    /// The nearest closure that is exact on `functions`, with its freedom. Its weights may be negative.
    pub fn made_exact(&self, functions: &Samples) -> Option<(Self, Matrix)> {
        let span = solved(self.equations(functions, self.depth, 0), NOISE);
        let exact = self.changed(&least_change(&span));
        let misses = (0..functions.columns.dim).flat_map(|k| (0..self.depth).map(move |row| (row, k)));
        let limit = MET * peak(exact.q.entries()).max(1.0);
        let is_exact = misses.into_iter().all(|(row, k)| exact.residual(row, functions, k).abs() <= limit);
        is_exact.then(|| (exact, span.complement()))
    }

    /// The same without the equations that leave the span of the others by less than the share `weak`. What they would
    /// have removed stays in the residuals of the smallest functions.
    pub fn made_nearly_exact(&self, functions: &Samples, weak: f64) -> (Self, Matrix) {
        let span = solved(self.equations(functions, self.depth, 0), weak);
        (self.changed(&least_change(&span)), span.complement())
    }

    /// The largest |D f - f'| in the closure.
    pub fn miss(&self, functions: &Samples) -> f64 {
        let in_row =
            |row| (0..functions.columns.dim).map(move |k| self.residual(row, functions, k) / self.weights[row]);
        (0..self.depth).flat_map(in_row).map(f64::abs).fold(0.0, worse)
    }

    /// The stencil nearest to this corner's, of any weight, for which it has an exact closure. The nodes must include
    /// all that the first interior row reaches.
    pub fn nearest_interior(&self, functions: &Samples) -> Interior {
        let (first, half_width, dim) = (self.unknowns(), self.interior.half_width(), functions.columns.dim);
        let mut equations = self.equations(functions, self.depth + 1, half_width + 1);
        for (row, k) in (0..=self.depth).flat_map(|row| (0..dim).map(move |k| (row, k))) {
            let (column, values) = (equations.col_mut(row * dim + k), functions.values(k));
            for offset in (1..=half_width).filter(|offset| row + offset >= self.depth) {
                column[first + offset] =
                    values[row + offset] - if row == self.depth { values[row - offset] } else { 0.0 };
            }
            column[first] = if row == self.depth { -functions.slopes(k)[row] } else { 0.0 };
        }
        let change = &least_change(&solved(equations, NOISE))[first..];
        let mut interior = self.interior.clone();
        interior.entries.iter_mut().zip(change).skip(1).for_each(|(entry, change)| *entry += change);
        interior.weight += change[0];
        interior
    }

    /// The upwind advection matrix of the short operator that this corner and its mirror image make.
    fn model(&self, coupling: f64) -> Matrix {
        let (half, last) = (self.nodes.len(), 2 * self.nodes.len() - 1);
        let factors: List<f64> = (0..=last).map(|i| 1.0 / self.weights[i.min(last - i)].sqrt()).collect();
        let q = |i: usize, j: usize| match (i < half, j < half) {
            (true, true) => self.q[(i, j)],
            (false, false) => -self.q[(last - i, last - j)],
            _ => self.interior.q(i, j),
        };
        advection_matrix(q, |i| [f64::from(i == 0), f64::from(i == last)], &factors, coupling)
    }

    /// The spectral radius of the modes that live at this end. They decay within the model, so one coupling serves.
    pub fn radius(&self) -> f64 {
        spectral_radius(self.model(1.0)).unwrap_or(f64::INFINITY)
    }

    /// The triangular T for which |T r|^2 is what the residuals r of the closure's rows cost.
    ///
    /// That is the squared truncation error, plus the squared error that it leaves in the solution of u' = f, at an inflow
    /// and at an outflow end. Most of the latter is a sawtooth that crosses the whole grid.
    pub fn error_factor(&self) -> GivensQr {
        let (depth, size) = (self.depth, 2 * self.nodes.len());
        let mut responses = filled(0.0, 2 * depth * size);
        let mut error_factor = GivensQr::new(depth);
        for row in 0..depth {
            let factor = 1.0 / self.weights[row].sqrt();
            responses[row * size + row] = factor;
            responses[(depth + row + 1) * size - 1 - row] = factor;
            error_factor.add((0..depth).map(|j| f64::from(j == row)), 0.0, factor);
        }
        Lu::new(self.model(0.0).view()).solve(&mut responses);
        let mut equations = reserved(2 * size * (depth + 1));
        let far = (FAR_NODES / (size - 2 * depth) as f64).sqrt();
        for (end, i) in responses.chunks_exact(depth * size).flat_map(|end| (0..size).map(move |i| (end, i))) {
            let weight = if (depth..size - depth).contains(&i) { far } else { 1.0 };
            equations.extend(end[i..].iter().step_by(size).map(|entry| weight * entry).chain([0.0]));
        }
        error_factor.absorb(0..depth, &mut equations);
        error_factor
    }
}

/// The mean length of the cells that touch a node.
pub(crate) fn spacing(nodes: &[f64], node: usize) -> f64 {
    let (before, after) = (node.saturating_sub(1), (node + 1).min(nodes.len() - 1));
    (nodes[after] - nodes[before]) / (after - before) as f64
}

/// The weight of a node in the trapezoidal rule.
pub(super) fn cell(nodes: &[f64], node: usize) -> f64 {
    spacing(nodes, node) * if node == 0 { 0.5 } else { 1.0 }
}

/// Orthonormal equations, which carry their right-hand sides along.
fn solved(equations: Matrix, noise: f64) -> Span {
    let unknowns = equations.rows() - 1;
    Span::pivoted(equations, unknowns, REDUNDANT, noise)
}

/// The shortest solution of those equations.
fn least_change(equations: &Span) -> List<f64> {
    equations.nearest_solution(filled(0.0, equations.active), &[])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn the_gradient_of_a_residual_matches_differences() {
        let (mut random, nodes): (_, List<f64>) = (Random::new(), (0..7).map(|i| f64::from(i).powf(1.1)).collect());
        let wave = Samples::from_fn(7, 1, |i, _| nodes[i].sin_cos());
        let corner = Corner::plain(nodes, 5, &Interior::central(2));
        let change: List<f64> = (0..corner.unknowns()).map(|_| random.signed()).collect();
        for row in 0..5 {
            // The residual is linear, so a long step serves.
            let difference = corner.changed(&change).residual(row, &wave, 0) - corner.residual(row, &wave, 0);
            let predicted: f64 = corner.gradient(row, &wave, 0).map(|(at, slope)| slope * change[at]).sum();
            assert!((predicted - difference).abs() < 1e-14, "{row}");
        }
    }
}
