//! Interpolation from an operator's nodes x to any points y: a matrix R with
//!
//! ```text
//! R f(x) = f(y) for every f in F,    that minimises    sum_k (c_k |R P_k(x) - P_k(y)|)^2.
//! ```
//!
//! The P_k are Legendre polynomials, with weights c_k that fall as (1 + k)^-2. R starts as piecewise linear
//! interpolation, and stays so along the directions that the polynomials hardly reach.

use crate::error::{Error, Result, error};
use crate::linalg::{Directions, Matrix, add_product, peak, scale};
use crate::memory::{catching_out_of_memory, collected};
use crate::operator::Operator;
use crate::space::{degree_weights, legendre_columns, linear_rows, resolved_degree};
use crate::thresholds::ROUNDING_SHARE;

/// A point this many rounding errors outside the interval counts as that end. An end that the caller computes, such as
/// a + k h, is often off by one or two.
pub(super) const END_ROUNDINGS: f64 = 4.0;

impl Operator {
    /// The matrix that takes values at the nodes to values at `points` in [a, b]: one row of n entries per point.
    /// It is exact on F, and spends any freedom on polynomials.
    #[allow(clippy::disallowed_types)]
    pub fn interpolation(&self, points: &[f64]) -> std::result::Result<Vec<f64>, Error> {
        catching_out_of_memory(|| {
            let (rows, n) = (self.interpolation_rows(points)?, self.size());
            Ok(collected((0..points.len() * n).map(|k| rows[(k / n, k % n)])).into_vec())
        })
    }

    pub(crate) fn interpolation_rows(&self, points: &[f64]) -> Result<Matrix> {
        let (approximant, n) = (&*self.approximant, self.size());
        let (domain, dim) = (approximant.domain, approximant.columns.dim);
        let slack = END_ROUNDINGS * f64::EPSILON * domain.a.abs().max(domain.b.abs());
        if let Some(i) = points.iter().position(|x| !(domain.a - slack..=domain.b + slack).contains(x)) {
            let (place, x, a, b) = (i + 1, points[i], domain.a, domain.b);
            return Err(error!(
                Argument,
                "point {place} of {} is {x:?}, outside the operator's [{a:?}, {b:?}]",
                points.len()
            ));
        }
        let points = &collected(points.iter().map(|x| x.clamp(domain.a, domain.b)))[..];
        let [nodes, targets] = [self.nodes(), points].map(|x| collected(x.iter().map(|&x| domain.to_t(x))));
        let roots = collected(self.weights().iter().map(|weight| (weight / domain.unit).sqrt()));
        let (at_nodes, at_targets) = (approximant.at(&nodes), approximant.at(&targets));
        let functions = Matrix::from_fn(n + points.len(), dim, |row, j| match row.checked_sub(n) {
            None => at_nodes.values(j)[row] * roots[row],
            Some(point) => at_targets.values(j)[point],
        });

        // Polynomials come first: where they already serve F, its nearly dependent directions would only add noise.
        let (mut error, weights) = (0.0, degree_weights(resolved_degree(&nodes, domain.ends(), n)));
        for held in [0, dim] {
            let exact = Directions::exact(functions.leading(held), n, ROUNDING_SHARE * self.tolerance);
            let free = (exact.len() < n)
                .then(|| {
                    exact.beyond(
                        legendre_columns(&nodes, &roots, domain.ends(), &weights, false, &targets),
                        weights[weights.len() - 1],
                    )
                })
                .transpose()?;
            let mut rows = linear_rows(&nodes, &roots, &targets);
            let (exact, free) = (Some(&exact), free.flatten());
            for directions in [exact, free.as_ref(), exact, free.as_ref(), exact].into_iter().flatten() {
                directions.fit_rows(&mut rows, 0);
            }
            let mut misses = Matrix::copy_of(functions.view().subrows(n, points.len()));
            add_product(misses.view_mut(), -1.0, rows.view(), functions.view().subrows(0, n));
            error = if misses.entries().iter().all(|miss| miss.is_finite()) {
                peak(misses.entries())
            } else {
                f64::INFINITY
            };
            // The boundary vectors promise n^2 times the tolerance, and are rows of this kind.
            let allowed = if held == 0 { ROUNDING_SHARE } else { (n as f64).powi(2) };
            if error <= allowed * self.tolerance.max(if held == 0 { 0.0 } else { domain.rounding_floor(0.0) }) {
                (0..n).for_each(|j| scale(rows.col_mut(j), roots[j]));
                self.copy_at_nodes(points, &mut rows);
                return Ok(rows);
            }
        }
        Err(error!(
            Infeasible,
            "values at these {n} nodes fix a function of F only to {error:.1e}; build the operator with more nodes"
        ))
    }

    /// Makes the row of a point that is a node a unit vector, which it is up to rounding.
    fn copy_at_nodes(&self, points: &[f64], rows: &mut Matrix) {
        for (i, &x) in points.iter().enumerate() {
            let node = self.nodes().partition_point(|&node| node < x);
            if self.nodes().get(node) == Some(&x) {
                (0..self.size()).for_each(|j| rows[(i, j)] = f64::from(j == node));
            }
        }
    }
}
