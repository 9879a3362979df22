//! What the tests of banded operators share.

use fsbp::basis::{self, Basis, Family};
use fsbp::{Error, MatrixKind, Operator, Options};

use crate::promises::assert_promises;
use crate::support::*;

pub fn band(half_width: usize, block: usize) -> Options<'static> {
    options(|options| options.band = Some((half_width, block)))
}

pub fn sized((half_width, block): (usize, usize), n: usize) -> Options<'static> {
    options(|options| (options.band, options.size) = (Some((half_width, block)), Some(n)))
}

/// 1, x, sin kx and cos kx.
pub fn waves(k: f64) -> impl Basis {
    basis::union(polynomials(1), Family::trigonometric(1, k).unwrap())
}

/// 1, x and a bump, which a shift changes.
pub fn bump(centre: f64) -> impl Basis {
    basis::union(polynomials(1), Family::gaussians(&[centre], 3.0).unwrap())
}

#[track_caller]
pub fn on_nodes(space: &dyn Basis, x: &[f64], choices: &Options) -> Operator {
    let operator = Operator::on_grid(space, x, choices).unwrap();
    assert_promises(&operator, space, (x[0], x[x.len() - 1]), choices);
    operator
}

/// On the nodes that the library places in [0, 1].
#[track_caller]
pub fn placed(space: &dyn Basis, choices: &Options) -> Operator {
    let operator = Operator::new(space, 0.0, 1.0, choices).unwrap();
    assert_promises(&operator, space, (0.0, 1.0), choices);
    operator
}

#[track_caller]
pub fn advised_band(error: &Error) -> (usize, usize) {
    remedy_of(error).band.unwrap()
}

/// The error, in the norm of the weights, in solving u' = i k exp(i k x) from x = 0 with an upwind penalty.
pub fn wave_error(operator: &Operator, k: f64) -> f64 {
    let (n, x, w) = (operator.size(), operator.nodes(), operator.weights());
    let q = operator.matrix(MatrixKind::Q).unwrap();
    let side = |i: usize| [-k * w[i] * (k * x[i]).sin() + f64::from(i == 0), k * w[i] * (k * x[i]).cos()];
    let mut rows: Vec<Vec<f64>> = (0..n).map(|i| [&q[i * n..][..n], &side(i)].concat()).collect();
    rows[0][0] += 1.0;
    for column in 0..n {
        let largest = (column..n).max_by(|&i, &j| rows[i][column].abs().total_cmp(&rows[j][column].abs())).unwrap();
        rows.swap(column, largest);
        let pivot = rows[column].clone();
        for (_, row) in rows.iter_mut().enumerate().filter(|(i, row)| *i != column && row[column] != 0.0) {
            let factor = row[column] / pivot[column];
            row.iter_mut().zip(&pivot).for_each(|(entry, above)| *entry -= factor * above);
        }
    }
    let miss =
        |i: usize| (rows[i][n] / rows[i][i] - (k * x[i]).cos()).hypot(rows[i][n + 1] / rows[i][i] - (k * x[i]).sin());
    (0..n).map(|i| w[i] * miss(i).powi(2)).sum::<f64>().sqrt()
}
