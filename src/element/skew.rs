//! Q on a rule for G, in closed form and O(n^3).
//!
//! In the scaling Q~ = P^(-1/2) Q P^(-1/2), exactness says what the skew part S~ does to an orthonormal basis of F.
//! That fixes S~ except on the complement of F, which is fitted to polynomials.

use super::frame::{Directions, linear_rows, weighted_polynomials};
use crate::approx::Approximant;
use crate::linalg::{Matrix, NoConvergence, add_product, product};
use crate::operator::{QAndBoundary, Skyline};
use crate::options::FreePart;
use crate::quadrature::Nodes;
use crate::sampling::Samples;

/// `samples` holds F and its slopes at the nodes. Directions of F below `floor` are free.
pub(super) fn q_and_boundary(
    approximant: &Approximant,
    rule: &Nodes,
    samples: &Samples,
    closed: [bool; 2],
    free_part: FreePart,
    floor: f64,
) -> Result<QAndBoundary, NoConvergence> {
    let (n, dim, (lo, hi)) = (rule.len(), approximant.columns.dim, approximant.domain.ends());
    let is_fitted = free_part == FreePart::Polynomial;
    // Without the scaling, the smallest change from 0 is the paper's Q of least norm.
    let roots: Vec<f64> = rule.weights.iter().map(|weight| if is_fitted { weight.sqrt() } else { 1.0 }).collect();
    let slope_factors: Vec<f64> = rule.weights.iter().zip(&roots).map(|(weight, root)| weight / root).collect();
    let functions = Matrix::from_fn(2 * n + 2, dim, |row, j| match row {
        _ if row < n => samples.values(j)[row] * roots[row],
        _ if row < 2 * n => samples.slopes(j)[row - n] * slope_factors[row - n],
        _ => approximant.ends[row - 2 * n].row[j],
    });
    // A node of small weight magnifies what is dropped.
    let smallest_root = roots.iter().copied().fold(1.0, f64::min);
    let exact = Directions::exact(functions, n, (floor * n as f64 * smallest_root).min(floor).max(f64::EPSILON));
    // A skew block of one row is 0, so one spare direction leaves only the boundary vectors free.
    let has_freedom = is_fitted && exact.len() + usize::from(closed == [true; 2]) < n;
    let free = has_freedom
        .then(|| exact.beyond(weighted_polynomials(&rule.points, &roots, (lo, hi), true, &[lo, hi])))
        .transpose()?
        .flatten();

    let mut ends = if is_fitted { linear_rows(&rule.points, &roots, &[lo, hi]) } else { Matrix::zeros(2, n) };
    if closed != [true; 2] {
        [Some(&exact), free.as_ref(), Some(&exact)]
            .into_iter()
            .flatten()
            .for_each(|directions| directions.fit_rows(&mut ends, n));
    }
    let [left, right] = [(0, 0), (1, n - 1)].map(|(side, node)| -> Vec<f64> {
        (0..n).map(|i| if closed[side] { f64::from(i == node) } else { ends[(side, i)] * roots[i] }).collect()
    });
    let ends = Matrix::from_fn(n, 2, |i, side| [&left, &right][side][i] / roots[i]);

    // Central differences are the start, so that directions which nothing fits still give D no null vector.
    let mut skew = Matrix::zeros(n, n);
    for i in (1..n).filter(|_| has_freedom) {
        skew[(i - 1, i)] = 0.5 / (roots[i - 1] * roots[i]);
        skew[(i, i - 1)] = -skew[(i - 1, i)];
    }
    impose(&mut skew, &ends, &exact);
    if let Some(free) = &free {
        fit(&mut skew, &ends, &exact, free);
    }
    // Again, to remove the rounding of the steps before.
    impose(&mut skew, &ends, &exact);

    let q = Skyline::from_fn(
        n,
        |_| 0..n,
        |i, j| {
            ((skew[(i, j)] - skew[(j, i)]) * (roots[i] * roots[j]) + (right[i] * right[j] - left[i] * left[j])) / 2.0
        },
    );
    Ok(QAndBoundary { q, left, right })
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
