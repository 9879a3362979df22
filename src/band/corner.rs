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
use crate::approx::Approximant;
use crate::linalg::{Matrix, Span, peak, scale, spectral_radius, worse};
use crate::memory::{List, collected, filled};
use crate::operator::advection_matrix;
use crate::sampling::Samples;

/// The equations of exactness are redundant. One that leaves the span of the others by less than this is not new.
const REDUNDANT: f64 = 3e-14;
/// The relative noise in an equation: a few roundings in each sample of F, times entries that sum to about 2.
pub(super) const NOISE: f64 = 4.0 * f64::EPSILON;
/// A closure that exists meets equations of size 1 to this, which is 10 times what a redundant one may leave.
const MET: f64 = 3e-13;

/// The nodes that the rows of a closure reach, in units of about one cell.
#[derive(Clone)]
pub(crate) struct Corner {
    /// How many rows the closure has. Its unknowns are their weights, and the entries of S among them.
    pub depth: usize,
    /// Beyond the first `block` rows and columns, only the entries within `reach` of the diagonal are among them.
    pub block: usize,
    pub reach: usize,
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
        Self { depth, block: depth, reach: interior.half_width(), nodes, weights, q, interior: interior.clone() }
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

    /// These nodes and this stencil, with the unknowns of another corner.
    pub fn with_closure_of(&self, other: &Self) -> Self {
        self.changed(&collected(pairs(self.depth).map(|pair| other.get(pair) - self.get(pair))))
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

    /// The equations in the unknowns that the band allows, made orthonormal, and the places of those unknowns. An
    /// equation is left out if it leaves the span of the others by less than the share `weak`.
    fn solved(&self, functions: &Samples, weak: f64) -> (Span, List<usize>) {
        let allowed = pairs(self.depth).filter(|&(i, j)| j < self.block || j - i <= self.reach);
        let (places, all) = (collected(allowed.map(|(i, j)| place(i, j))), self.equations(functions, self.depth, 0));
        let entry = |k: usize, j: usize| all[(places.get(k).copied().unwrap_or(self.unknowns()), j)];
        (orthonormal(Matrix::from_fn(places.len() + 1, all.cols(), entry), weak), places)
    }

    /// An orthonormal basis of the changes that leave the residuals of `functions` as they are.
    pub fn freedom(&self, functions: &Samples) -> Matrix {
        let (equations, places) = self.solved(functions, NOISE);
        let (changes, mut freedom) = (equations.complement(), Matrix::zeros(self.unknowns(), 0));
        (0..changes.cols()).for_each(|k| freedom.push_col(&self.scattered(changes.col(k), &places)));
        freedom
    }

    fn scattered(&self, values: &[f64], places: &[usize]) -> List<f64> {
        let mut all = filled(0.0, self.unknowns());
        places.iter().zip(values).for_each(|(&at, &value)| all[at] = value);
        all
    }

    /// The nearest closure that is exact on `functions`. Its weights may be negative.
    pub fn made_exact(&self, functions: &Samples) -> Option<Self> {
        let exact = self.made_nearly_exact(functions, NOISE);
        let mut misses = (0..functions.columns.dim).flat_map(|k| (0..self.depth).map(move |row| (row, k)));
        let limit = MET * peak(exact.q.entries()).max(1.0);
        misses.all(|(row, k)| exact.residual(row, functions, k).abs() <= limit).then_some(exact)
    }

    /// The same without the `weak` equations. What they would have removed stays in the residuals.
    pub fn made_nearly_exact(&self, functions: &Samples, weak: f64) -> Self {
        let (equations, places) = self.solved(functions, weak);
        self.changed(&self.scattered(&least_change(&equations), &places))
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
        let change = &least_change(&orthonormal(equations, NOISE))[first..];
        let mut interior = self.interior.clone();
        interior.entries.iter_mut().zip(change).skip(1).for_each(|(entry, change)| *entry += change);
        interior.weight += change[0];
        interior
    }

    /// Q and the weights of the short operator that this corner and its mirror image make.
    pub fn with_mirror_image(&self) -> (Matrix, List<f64>) {
        let (half, last) = (self.nodes.len(), 2 * self.nodes.len() - 1);
        let q = Matrix::from_fn(last + 1, last + 1, |i, j| match (i < half, j < half) {
            (true, true) => self.q[(i, j)],
            (false, false) => -self.q[(last - i, last - j)],
            _ => self.interior.q(i, j),
        });
        (q, (0..=last).map(|i| self.weights[i.min(last - i)]).collect())
    }

    /// The spectral radius of that operator, which has the modes that live at this end.
    pub fn radius(&self) -> f64 {
        let (q, weights) = self.with_mirror_image();
        let factors: List<f64> = weights.iter().map(|weight| 1.0 / weight.sqrt()).collect();
        let ends = |i: usize| [f64::from(i == 0), f64::from(i + 1 == weights.len())];
        spectral_radius(advection_matrix(|i, j| q[(i, j)], ends, &factors, 1.0)).unwrap_or(f64::INFINITY)
    }
}

/// An approximant at t = `origin` + `step` times each node, with its slopes in the variable of the nodes.
pub(super) fn sampled(approximant: &Approximant, (origin, step): (f64, f64), nodes: &[f64]) -> Samples {
    let (lo, hi) = approximant.domain.ends();
    let mut samples = approximant.at(&collected(nodes.iter().map(|node| (origin + step * node).clamp(lo, hi))));
    samples.columns.slopes().for_each(|column| scale(samples.column_mut(column), step));
    samples
}

/// The functions of `first`, then those of `second`.
pub(super) fn side_by_side(first: &Samples, second: &Samples) -> Samples {
    let split = first.columns.dim;
    Samples::from_fn(second.values(0).len(), split + second.columns.dim, |i, j| {
        let (samples, j) = if j < split { (first, j) } else { (second, j - split) };
        (samples.values(j)[i], samples.slopes(j)[i])
    })
}

/// The mean length of the cells that touch a node.
pub(crate) fn spacing(nodes: &[f64], node: usize) -> f64 {
    let (before, after) = (node.saturating_sub(1), (node + 1).min(nodes.len() - 1));
    (nodes[after] - nodes[before]) / (after - before) as f64
}

/// The weight of a node in the trapezoidal rule.
pub(super) fn cell(nodes: &[f64], node: usize) -> f64 {
    spacing(nodes, node) * if node == 0 || node + 1 == nodes.len() { 0.5 } else { 1.0 }
}

/// Orthonormal equations, which carry their right-hand sides along.
fn orthonormal(equations: Matrix, noise: f64) -> Span {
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
