//! Q on a rule for G, in closed form and O(n^3).
//!
//! A tilde marks the scaling Q~ = P^(-1/2) Q P^(-1/2) = S~ + B~ / 2. Let U hold an orthonormal basis of P^(1/2) F at the
//! nodes and U' its slopes, and V and V' the same for weighted polynomials. The problem is
//!
//! ```text
//! minimise |Q~ V - V'|   over skew-symmetric S~,   subject to   Q~ U = U'.
//! ```
//!
//! The constraint fixes S~ except on the complement of U. It has a solution because the rule integrates G (Glaubitz,
//! Nordström and Öffner 2023).

use crate::approx::Approximant;
use crate::linalg::{Directions, Matrix, NoConvergence, add_multiple, add_product, norm, product};
use crate::memory::{List, filled};
use crate::operator::{Operator, Problem, QAndBoundary, Skyline};
use crate::options::FreePart;
use crate::quadrature::QuadratureRule;
use crate::sampling::Samples;
use crate::space::{degree_weights, legendre_columns, linear_rows, resolved_degree};
use crate::thresholds::ROUNDING_SHARE;

/// The nodes must see this share of the length of a direction of F, if that much is above the tolerance. Nodes that see
/// less magnify the errors of its samples by more than 1e4.
const VISIBLE_SHARE: f64 = 1e-4;

/// Beside test functions, polynomials count this much in the fit.
const POLYNOMIAL_SHARE: f64 = 1e-2;

/// An operator in the scaling by the roots of its weights.
#[derive(Clone)]
pub(crate) struct Scaled {
    pub skew: Matrix,
    /// The left and the right boundary vector, as columns.
    pub ends: Matrix,
}

/// F at the nodes of a rule.
#[derive(Clone)]
pub(super) struct Frame {
    pub roots: List<f64>,
    pub exact: Directions,
    /// Whether F leaves anything to fit.
    pub has_freedom: bool,
    is_fitted: bool,
    closed: [bool; 2],
    interval: (f64, f64),
}

impl Frame {
    /// `samples` holds F and its slopes at the nodes.
    pub fn new(problem: &Problem, rule: &QuadratureRule, samples: &Samples) -> Self {
        let (n, approximant, closed) = (rule.len(), &problem.approximant, problem.closed);
        let is_fitted = problem.options.free_part == FreePart::Polynomial;
        // Without the scaling, the smallest change from 0 is the paper's Q of least norm.
        let roots: List<f64> = rule.weights.iter().map(|weight| if is_fitted { weight.sqrt() } else { 1.0 }).collect();
        let slope_factors: List<f64> = rule.weights.iter().zip(&roots).map(|(weight, root)| weight / root).collect();
        let functions = Matrix::from_fn(2 * n + 2, approximant.columns.dim, |row, j| match row {
            _ if row < n => samples.values(j)[row] * roots[row],
            _ if row < 2 * n => samples.slopes(j)[row - n] * slope_factors[row - n],
            _ => approximant.ends[row - 2 * n].row[j],
        });
        // Weaker directions of F are left to the free part. A node of small weight magnifies what is dropped.
        let (floor, smallest_root) =
            (ROUNDING_SHARE * problem.options.tolerance, roots.iter().copied().fold(1.0, f64::min));
        let exact = Directions::exact(functions, n, (floor * n as f64 * smallest_root).min(floor).max(f64::EPSILON));
        // A skew block of one row is 0, so one spare direction leaves only the boundary vectors free.
        let has_freedom = is_fitted && exact.len() + usize::from(closed == [true; 2]) < n;
        Self { roots, exact, has_freedom, is_fitted, closed, interval: approximant.domain.ends() }
    }

    /// Whether the nodes see the directions of F, which have these lengths. Nodes that all miss a narrow peak
    /// differentiate it exactly, as 0, but cannot hold it.
    pub fn resolves(&self, pivots: &[f64], tolerance: f64) -> bool {
        let needed = pivots.iter().map(|pivot| VISIBLE_SHARE * pivot).take_while(|&needed| needed > tolerance);
        needed.enumerate().all(|(k, needed)| self.exact.strengths.get(k).is_some_and(|&seen| seen >= needed))
    }

    /// The degree of the lowest polynomial that F lacks.
    pub fn lowest_missing_degree(&self, rule: &QuadratureRule) -> usize {
        let ones = filled(1.0, self.exact.len() + 1);
        let mut outside = legendre_columns(&rule.points, &self.roots, self.interval, &ones, false, &[]);
        self.exact.remove_from(&mut outside);
        (0..outside.cols()).position(|k| norm(outside.col(k)) > VISIBLE_SHARE).unwrap_or(self.exact.len())
    }

    /// Central differences and the nearest node's values, so that directions which nothing fits still give D no null
    /// vector.
    pub fn plain(&self, rule: &QuadratureRule) -> Scaled {
        let (n, roots) = (rule.len(), &self.roots);
        let mut skew = Matrix::zeros(n, n);
        for i in (1..n).filter(|_| self.has_freedom) {
            skew[(i - 1, i)] = 0.5 / (roots[i - 1] * roots[i]);
            skew[(i, i - 1)] = -skew[(i - 1, i)];
        }
        let rows = self.is_fitted.then(|| linear_rows(&rule.points, roots, &[self.interval.0, self.interval.1]));
        Scaled { skew, ends: rows.map_or_else(|| Matrix::zeros(n, 2), |rows| Matrix::copy_of(rows.view().transpose())) }
    }

    /// The least change to `seed` that is exact on F.
    pub fn projected(&self, seed: Scaled) -> Scaled {
        self.finished(seed, None)
    }

    /// The closed form of a first operator. Its weights fall slowly, which keeps the radius low.
    pub fn first(&self, problem: &Problem, rule: &QuadratureRule) -> Result<Scaled, NoConvergence> {
        self.fitted(problem.test_functions.as_ref(), rule, self.plain(rule), &degree_weights(rule.len()))
    }

    /// The least change to `seed` that is exact on F, with its freedom fitted to any `tests` and to the Legendre polynomials that have `weights`
    /// and that the nodes resolve.
    pub fn fitted(
        &self,
        tests: Option<&Approximant>,
        rule: &QuadratureRule,
        seed: Scaled,
        weights: &[f64],
    ) -> Result<Scaled, NoConvergence> {
        if !self.has_freedom {
            return Ok(self.projected(seed));
        }
        let (nodes, (lo, hi)) = (&rule.points, self.interval);
        let share = if tests.is_some() { POLYNOMIAL_SHARE } else { 1.0 };
        let resolved = weights.iter().take(resolved_degree(nodes, self.interval, 2 * nodes.len()) + 1);
        let weights: List<f64> = resolved.map(|weight| share * weight).collect();
        let mut columns = legendre_columns(nodes, &self.roots, self.interval, &weights, true, &[lo, hi]);
        push_test_functions(tests, nodes, &self.roots, &mut columns);
        Ok(self.finished(seed, self.exact.beyond(columns, weights[weights.len() - 1])?.as_ref()))
    }

    fn finished(&self, Scaled { mut skew, mut ends }: Scaled, free: Option<&Directions>) -> Scaled {
        let (n, exact) = (self.roots.len(), &self.exact);
        if self.closed != [true; 2] {
            let mut rows = Matrix::copy_of(ends.view().transpose());
            [Some(exact), free, Some(exact)]
                .into_iter()
                .flatten()
                .for_each(|directions| directions.fit_rows(&mut rows, n));
            ends = Matrix::copy_of(rows.view().transpose());
        }
        for (side, node) in [(0, 0), (1, n - 1)].into_iter().filter(|&(side, _)| self.closed[side]) {
            ends.col_mut(side).fill(0.0);
            ends[(node, side)] = 1.0 / self.roots[node];
        }
        impose(&mut skew, &ends, exact);
        if let Some(free) = free {
            fit(&mut skew, &ends, exact, free);
        }
        // Again, to remove the rounding of the steps before.
        impose(&mut skew, &ends, exact);
        Scaled { skew, ends }
    }

    /// An operator on these nodes in this scaling.
    pub fn scaled(&self, operator: &Operator) -> Scaled {
        Scaled::of(operator.form(), &self.roots)
    }

    pub fn unscaled(&self, Scaled { skew, ends }: &Scaled) -> QAndBoundary {
        let (n, roots) = (self.roots.len(), &self.roots);
        let [left, right] = [(0, 0), (1, n - 1)].map(|(side, node)| -> List<f64> {
            (0..n).map(|i| if self.closed[side] { f64::from(i == node) } else { ends[(i, side)] * roots[i] }).collect()
        });
        let entry = |i: usize, j: usize| {
            ((skew[(i, j)] - skew[(j, i)]) * (roots[i] * roots[j]) + (right[i] * right[j] - left[i] * left[j])) / 2.0
        };
        QAndBoundary { q: Skyline::from_fn(n, |_| 0..n, entry), left, right }
    }
}

/// Appends any test functions to `columns`, in the layout of [`legendre_columns`] with slopes and both ends.
pub(super) fn push_test_functions(tests: Option<&Approximant>, nodes: &[f64], roots: &[f64], columns: &mut Matrix) {
    let Some(functions) = tests else { return };
    let samples = functions.at(nodes);
    for j in functions.columns.values() {
        let at_nodes = samples.values(j).iter().chain(samples.slopes(j)).zip(roots.iter().cycle());
        let at_ends = functions.ends.iter().map(|end| end.row[j]);
        columns.push_col(&at_nodes.map(|(entry, root)| entry * root).chain(at_ends).collect::<List<_>>());
    }
}

impl Scaled {
    pub(super) fn add_multiple(&mut self, factor: f64, other: &Self) {
        add_multiple(self.skew.entries_mut(), factor, other.skew.entries());
        add_multiple(self.ends.entries_mut(), factor, other.ends.entries());
    }

    /// The mean of itself and its mirror image, on a symmetric rule.
    pub(super) fn symmetrised(&self) -> Self {
        let (Self { skew, ends }, n) = (self, self.skew.rows());
        Self {
            skew: Matrix::from_fn(n, n, |i, j| (skew[(i, j)] - skew[(n - 1 - i, n - 1 - j)]) / 2.0),
            ends: Matrix::from_fn(n, 2, |i, side| ends[(i, side)].midpoint(ends[(n - 1 - i, 1 - side)])),
        }
    }

    pub(super) fn of(QAndBoundary { q, left, right }: &QAndBoundary, roots: &[f64]) -> Self {
        let skew =
            Matrix::from_fn(q.size(), q.size(), |i, j| (q.get(i, j) - q.get(j, i)) / (2.0 * roots[i] * roots[j]));
        Self { skew, ends: Matrix::from_fn(q.size(), 2, |i, side| [left, right][side][i] / roots[i]) }
    }
}

/// The directions' slopes less what Q~ = S~ + B~ / 2 makes of them.
fn misfit(skew: &Matrix, ends: &Matrix, directions: &Directions) -> Matrix {
    let mut misfit = Matrix::copy_of(directions.targets(0, skew.rows()));
    add_product(misfit.view_mut(), -1.0, skew.view(), directions.basis());
    let mut at_ends = product(ends.view().transpose(), directions.basis());
    (0..at_ends.cols()).for_each(|k| at_ends[(0, k)] *= -1.0);
    add_product(misfit.view_mut(), -0.5, ends.view(), at_ends.view());
    misfit
}

/// skew += Y U^T - U Y^T.
fn add_skew(skew: &mut Matrix, y: &Matrix, directions: &Directions) {
    add_product(skew.view_mut(), 1.0, y.view(), directions.basis().transpose());
    add_product(skew.view_mut(), -1.0, directions.basis(), y.view().transpose());
}

/// Makes Q~ exact on F. U^T misfit is not quite skew, as the rule is not quite exact, so each pair of directions
/// shares an error by least squares. The first, which is the constant if the basis lists one, takes no share.
fn impose(skew: &mut Matrix, ends: &Matrix, exact: &Directions) {
    let mut y = misfit(skew, ends, exact);
    let mut left_out = product(exact.basis().transpose(), y.view());
    for j in 0..exact.len() {
        for i in j + 1..exact.len() {
            let (weaker, stronger) = (exact.strengths[i].powi(2), exact.strengths[j].powi(2));
            let share = if j == 0 { 0.0 } else { weaker / (weaker + stronger) };
            left_out[(i, j)] = share * (left_out[(i, j)] + left_out[(j, i)]);
        }
    }
    add_product(y.view_mut(), -1.0, exact.basis(), left_out.view());
    add_skew(skew, &y, exact);
}

/// Least squares on the polynomials, outside F. Between two directions of strengths s_i and s_j with misfits R,
/// the best skew entry is (s_j^2 R_ij - s_i^2 R_ji) / (s_i^2 + s_j^2).
fn fit(skew: &mut Matrix, ends: &Matrix, exact: &Directions, free: &Directions) {
    let mut y = misfit(skew, ends, free);
    let within_f = product(exact.basis().transpose(), y.view());
    add_product(y.view_mut(), -1.0, exact.basis(), within_f.view());
    let within = product(free.basis().transpose(), y.view());
    (0..free.len()).for_each(|k| crate::linalg::scale(y.col_mut(k), free.share(k)));
    let change = Matrix::from_fn(free.len(), free.len(), |i, j| {
        let (first, second) = (free.strengths[i].powi(2), free.strengths[j].powi(2));
        let best = (second * within[(i, j)] - first * within[(j, i)]) / (first + second).max(free.damping.powi(2));
        best / 2.0 - free.share(j) * within[(i, j)]
    });
    add_product(y.view_mut(), 1.0, free.basis(), change.view());
    add_skew(skew, &y, free);
}
