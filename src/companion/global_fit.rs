//! Interpolation from all nodes x of an operator to any points y: a matrix R with
//!
//! ```text
//! R f(x) = f(y) for every f in F,    that minimises    sum_k (c_k |R P_k(x) - P_k(y)|)^2.
//! ```
//!
//! The P_k are Legendre polynomials, with weights c_k that fall as (1 + k)^-2. R starts as piecewise linear
//! interpolation, and stays so along the directions that the polynomials hardly reach. It is linear in what it must
//! give at y, so slopes there in place of values give its derivative in y.
//!
//! The waves of a spectrum, each times its amplitude, are further P_k, beside which the polynomials count for little.

use std::f64::consts::FRAC_PI_2;

use super::local_fit::{Reading, too_few};
use crate::error::Result;
use crate::legendre::{legendre, to_reference};
use crate::linalg::{Directions, Matrix, add_product, peak, scale};
use crate::memory::collected;
use crate::operator::Operator;
use crate::space::{degree_weights, legendre_columns, linear_rows, resolved_degree};
use crate::thresholds::ROUNDING_SHARE;

/// Beside waves, the polynomials count this much. They settle what waves that are far longer than the operator leave open.
const BESIDE_WAVES: f64 = 1e-6;

impl Operator {
    /// One row for each of `points`, which lie in [a, b].
    pub(super) fn global_fit(&self, points: &[f64], reading: Reading) -> Result<Matrix> {
        let (approximant, n) = (&*self.approximant, self.size());
        let (domain, dim) = (approximant.domain, approximant.columns.dim);
        let [nodes, targets] = [self.nodes(), points].map(|x| collected(x.iter().map(|&x| domain.to_t(x))));
        let roots = collected(self.weights().iter().map(|weight| (weight / domain.unit).sqrt()));
        let (at_nodes, at_targets) = (approximant.at(&nodes), approximant.at(&targets));
        let functions = Matrix::from_fn(n + points.len(), dim, |row, j| match (row.checked_sub(n), reading) {
            (None, _) => at_nodes.values(j)[row] * roots[row],
            (Some(point), Reading::Value) => at_targets.values(j)[point],
            (Some(point), Reading::Slope) => at_targets.slopes(j)[point],
        });
        let size = match reading {
            Reading::Value => 1.0,
            Reading::Slope => (0..dim).map(|j| peak(at_targets.slopes(j))).fold((n * n) as f64, f64::max),
        };

        // Polynomials come first: where they already serve F, its nearly dependent directions would only add noise.
        let (mut error, mut weights) = (0.0, degree_weights(resolved_degree(&nodes, domain.ends(), n)));
        scale(&mut weights, if self.waves.is_empty() { 1.0 } else { BESIDE_WAVES });
        let fitted = || {
            let mut columns = legendre_columns(&nodes, &roots, domain.ends(), &weights, false, &targets);
            for (i, &t) in targets.iter().enumerate().filter(|_| reading == Reading::Slope) {
                for (k, (weight, (_, slope))) in
                    weights.iter().zip(legendre(to_reference(t, domain.ends()))).enumerate()
                {
                    columns[(n + i, k)] = weight * slope * 2.0 / domain.length();
                }
            }
            for (wave, shift) in self.waves.iter().flat_map(|wave| [(wave, 0.0), (wave, FRAC_PI_2)]) {
                let at = |t: &f64| libm::sincos(wave.number * (t - domain.lo) + shift);
                let read = |t| if reading == Reading::Value { at(t).0 } else { wave.number * at(t).1 };
                let column = nodes.iter().zip(&roots).map(|(t, root)| root * at(t).0).chain(targets.iter().map(read));
                columns.push_col(&collected(column.map(|entry| wave.amplitude * entry)));
            }
            columns
        };
        for held in [0, dim].into_iter().skip(usize::from(!self.waves.is_empty())) {
            let exact = Directions::exact(functions.leading(held), n, ROUNDING_SHARE * self.tolerance);
            let free = (exact.len() < n).then(|| exact.beyond(fitted(), weights[weights.len() - 1])).transpose()?;
            let mut rows = match reading {
                Reading::Value => linear_rows(&nodes, &roots, &targets),
                Reading::Slope => linear_slopes(&nodes, &roots, &targets),
            };
            let (exact, free) = (Some(&exact), free.flatten());
            for directions in [exact, free.as_ref(), exact, free.as_ref(), exact].into_iter().flatten() {
                directions.fit_rows(&mut rows, 0);
            }
            let mut misses = Matrix::copy_of(functions.view().subrows(n, points.len()));
            add_product(misses.view_mut(), -1.0, rows.view(), functions.view().subrows(0, n));
            error = if misses.view().is_all_finite() { peak(misses.entries()) / size } else { f64::INFINITY };
            if error <= if held == 0 { ROUNDING_SHARE * self.tolerance } else { self.allowed_miss_between_nodes() } {
                (0..n).for_each(|j| scale(rows.col_mut(j), roots[j]));
                (reading == Reading::Value).then(|| self.copy_at_nodes(points, &mut rows));
                return Ok(rows);
            }
        }
        Err(too_few(n, error))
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

/// The derivative of [`linear_rows`] in its points.
fn linear_slopes(nodes: &[f64], roots: &[f64], points: &[f64]) -> Matrix {
    let mut rows = Matrix::zeros(points.len(), nodes.len());
    for (i, t) in
        points.iter().enumerate().filter(|&(_, t)| nodes.len() > 1 && (nodes[0]..=nodes[nodes.len() - 1]).contains(t))
    {
        let right = nodes.partition_point(|node| node < t).max(1);
        let slope = 1.0 / (nodes[right] - nodes[right - 1]);
        (rows[(i, right - 1)], rows[(i, right)]) = (-slope / roots[right - 1], slope / roots[right]);
    }
    rows
}
