//! The operator for polynomials on a Gauss, Radau or Lobatto rule, by the barycentric formula in O(n^2).

use crate::operator::{QAndBoundary, Skyline};
use crate::quadrature::Nodes;

pub(super) fn q_and_boundary(rule: &Nodes, (lo, hi): (f64, f64), closed: [bool; 2]) -> QAndBoundary {
    let (n, points, weights) = (rule.len(), &rule.points, &rule.weights);
    // Wang, Huybrechs and Vandewalle (2014): the barycentric weights follow from the quadrature weights.
    let barycentric: Vec<f64> = (0..n)
        .map(|i| {
            let factor = if closed[0] { 1.0 } else { points[i] - lo } * if closed[1] { 1.0 } else { hi - points[i] };
            (weights[i] * factor).sqrt() * if i % 2 == 0 { 1.0 } else { -1.0 }
        })
        .collect();
    let [left, right] = [(0, lo, 0), (1, hi, n - 1)].map(|(side, end, node)| -> Vec<f64> {
        if closed[side] {
            return (0..n).map(|i| f64::from(i == node)).collect();
        }
        let term = |i: usize| barycentric[i] / (end - points[i]);
        let sum: f64 = (0..n).map(term).sum();
        (0..n).map(|i| term(i) / sum).collect()
    });
    // w_i D_ij = ratio_i barycentric_j / (x_i - x_j) off the diagonal.
    let ratios: Vec<f64> = weights.iter().zip(&barycentric).map(|(weight, barycentric)| weight / barycentric).collect();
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
