//! The operator for polynomials on a Gauss, Radau or Lobatto rule, in O(n^2).
//!
//! With the barycentric weights b, D_ij = (b_j / b_i) / (x_i - x_j) for i != j (Berrut and Trefethen 2004).

use once_cell::race::OnceBox;

use crate::legendre::reference_rule;
use crate::memory::{List, boxed, filled};
use crate::operator::{QAndBoundary, Skyline, UpwindAdvection, m_matrix, m_radius};
use crate::quadrature::QuadratureRule;

/// Beyond this size the radius is taken to grow with n^2, which is right to a few percent.
const LARGEST_MEASURED: usize = 40;

/// The spectral radius of the operator for polynomials on `n` nodes, on an interval of length 1.
pub(super) fn classical_radius(n: usize, closed: [bool; 2]) -> f64 {
    static KEPT: [[OnceBox<f64>; 4]; LARGEST_MEASURED + 1] =
        [const { [const { OnceBox::new() }; 4] }; LARGEST_MEASURED + 1];
    let size = n.min(LARGEST_MEASURED);
    let measure = || {
        let (points, weights) = reference_rule(size, closed).into_owned();
        let rule = QuadratureRule { points, weights };
        let radius = UpwindAdvection::new(&q_and_boundary(&rule, (-1.0, 1.0), closed), &rule.weights).radius();
        boxed(2.0 * radius.unwrap_or(f64::INFINITY))
    };
    KEPT[size][usize::from(closed[0]) + 2 * usize::from(closed[1])].get_or_init(measure)
        * (n as f64 / size as f64).powi(2)
}

/// The same for P^-1 M.
pub(super) fn classical_m_radius(n: usize, closed: [bool; 2]) -> Option<f64> {
    let (points, weights) = reference_rule(n, closed).into_owned();
    let rule = QuadratureRule { points, weights };
    Some(4.0 * dense_m_radius(&q_and_boundary(&rule, (-1.0, 1.0), closed), &rule.weights)?)
}

pub(super) fn dense_m_radius(form: &QAndBoundary, weights: &[f64]) -> Option<f64> {
    m_radius(&m_matrix(&form.q, weights, None, &filled(1.0, weights.len())), weights).ok()
}

pub(super) fn q_and_boundary(rule: &QuadratureRule, (lo, hi): (f64, f64), closed: [bool; 2]) -> QAndBoundary {
    let (n, points, weights) = (rule.len(), &rule.points, &rule.weights);
    // Wang, Huybrechs and Vandewalle (2014): the barycentric weights follow from the quadrature weights.
    let barycentric: List<f64> = (0..n)
        .map(|i| {
            let factor = if closed[0] { 1.0 } else { points[i] - lo } * if closed[1] { 1.0 } else { hi - points[i] };
            (weights[i] * factor).sqrt() * if i % 2 == 0 { 1.0 } else { -1.0 }
        })
        .collect();
    let [left, right] = [(0, lo, 0), (1, hi, n - 1)].map(|(side, end, node)| -> List<f64> {
        if closed[side] {
            return (0..n).map(|i| f64::from(i == node)).collect();
        }
        let term = |i: usize| barycentric[i] / (end - points[i]);
        let sum: f64 = (0..n).map(term).sum();
        (0..n).map(|i| term(i) / sum).collect()
    });
    // w_i D_ij = ratio_i barycentric_j / (x_i - x_j) off the diagonal.
    let ratios: List<f64> =
        weights.iter().zip(&barycentric).map(|(weight, barycentric)| weight / barycentric).collect();
    let q = Skyline::from_fn(
        n,
        |_| 0..n,
        |i, j| {
            let skew = if i == j {
                0.0
            } else {
                (ratios[i] * barycentric[j] + ratios[j] * barycentric[i]) / (points[i] - points[j])
            };
            (skew + (right[i] * right[j] - left[i] * left[j])) / 2.0
        },
    );
    QAndBoundary { q, left, right }
}
