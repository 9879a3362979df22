//! The Gauss, Radau and Lobatto rules of a weight function, from the recurrence of its orthogonal polynomials,
//!
//! ```text
//! b_(k+1) p_(k+1)(u) = (u - a_k) p_k(u) - b_k p_(k-1)(u),    p_0 = 1,    u = t - centre.
//! ```
//!
//! The nodes are the eigenvalues of the Jacobi matrix, with a on its diagonal and b beside it (Golub and Welsch 1969).
//! Its last row is changed to put one at each closed end (Golub 1973). The weights are
//!
//! ```text
//! w_i = (integral of the weight function) / sum_(k<n) p_k(u_i)^2.
//! ```
//!
//! The nodes are polished, and these sums formed, in double-double arithmetic. That keeps the digits of a tiny weight,
//! which an eigenvector does not have, and of a large one next to an end.

use faer::fx128 as Wide;

use super::QuadratureRule;
use crate::linalg::{NoConvergence, tridiagonal_eigenvalues};
use crate::memory::{List, collected};
use crate::space::Recurrence;

/// Newton steps on each eigenvalue, which has few correct digits if an end lies far from the weight. Each step doubles
/// them, so three take 2 digits to 16.
const POLISHING_STEPS: usize = 3;

struct JacobiMatrix {
    diagonal: List<Wide>,
    beside: List<Wide>,
}

/// The rule with `n` nodes, at most the recurrence's degree, on `ends`. A weight that underflows is 0 or NaN.
pub(super) fn gauss(
    recurrence: &Recurrence,
    n: usize,
    closed: [bool; 2],
    ends: (f64, f64),
) -> Result<QuadratureRule, NoConvergence> {
    let centre = Wide::from(recurrence.centre);
    let ends = [ends.0, ends.1].map(|end| Wide::from(end) - centre);
    let matrix = JacobiMatrix::new(recurrence, n, [0, 1].map(|side| closed[side].then_some(ends[side])));
    let narrow = |entries: &[Wide]| collected(entries.iter().map(|entry| entry.0));
    let estimates = tridiagonal_eigenvalues(&narrow(&matrix.diagonal), &narrow(&matrix.beside))?;
    let inverses = collected(matrix.beside.iter().map(|beside| Wide::from(1.0) / *beside));
    let mut rule = QuadratureRule::default();
    for (i, &estimate) in estimates.iter().enumerate() {
        let fixed = [0, n - 1].into_iter().zip(closed).position(|(end, is_closed)| is_closed && end == i);
        let polish = |u: Wide, _| u - Wide::from(matrix.newton_step_and_squares(u, &inverses).0);
        let u = fixed.map_or_else(|| (0..POLISHING_STEPS).fold(Wide::from(estimate), polish), |side| ends[side]);
        rule.points.push(u.add_accurate(centre).0);
        rule.weights.push(recurrence.total / matrix.newton_step_and_squares(u, &inverses).1);
    }
    Ok(rule)
}

impl JacobiMatrix {
    /// The matrix of order `n` that has the `fixed` ends among its eigenvalues.
    fn new(recurrence: &Recurrence, n: usize, fixed: [Option<Wide>; 2]) -> Self {
        let widen = |entries: &[f64]| collected(entries.iter().map(|&entry| Wide::from(entry)));
        let mut matrix =
            Self { diagonal: widen(&recurrence.diagonal[..n]), beside: widen(&recurrence.beside[..n - 1]) };
        let square = |k: usize| if k == 0 { Wide::from(0.0) } else { matrix.beside[k - 1] * matrix.beside[k - 1] };
        // The monic polynomial of degree n - 2 over that of degree n - 1.
        let ratio = |u: Wide| {
            (0..n - 1).fold(Wide::from(0.0), |ratio, k| Wide::from(1.0) / (u - matrix.diagonal[k] - square(k) * ratio))
        };
        let (end, last_square) = match fixed {
            [Some(lo), Some(hi)] => (lo, (hi - lo) / (ratio(hi) - ratio(lo))),
            [Some(end), None] | [None, Some(end)] => (end, square(n - 1)),
            [None, None] => return matrix,
        };
        matrix.diagonal[n - 1] = end - last_square * ratio(end);
        if let Some(last) = matrix.beside.last_mut() {
            *last = last_square.sqrt();
        }
        matrix
    }

    /// The step towards a root of the characteristic polynomial, and the sum of p_k(u)^2 for k < n.
    fn newton_step_and_squares(&self, u: Wide, inverses: &[Wide]) -> (f64, f64) {
        let (mut below, mut value, mut squares) = (Wide::from(0.0), Wide::from(1.0), Wide::from(0.0));
        let (mut slope_below, mut slope) = (0.0, 0.0);
        for (k, &diagonal) in self.diagonal.iter().enumerate() {
            squares += value * value;
            let beside = if k == 0 { Wide::from(0.0) } else { self.beside[k - 1] };
            let (distance, inverse) = (u - diagonal, inverses.get(k).copied().unwrap_or(Wide::from(1.0)));
            (slope_below, slope) = (slope, (value.0 + distance.0 * slope - beside.0 * slope_below) * inverse.0);
            (below, value) = (value, (distance * value - beside * below) * inverse);
        }
        (value.0 / slope, squares.0)
    }
}
