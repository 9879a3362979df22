//! What an operator is judged by, with gradients: its residual outside F, and a smooth bound on its spectral radius.
//!
//! Both depend on K = Q~ + l~ l~^T = S~ + (l~ l~^T + r~ r~^T) / 2, the operator with its inflow penalty.

use faer::MatRef;

use super::skew::Scaled;
use crate::linalg::{Matrix, add_product, dot, norm, product, scale};
use crate::memory::List;

/// The radius is bounded by the norm of the power 2^this, which overshoots by about 1%.
const SQUARINGS: i32 = 8;
/// A residual of this length is rounding.
const ROUNDING_RESIDUAL: f64 = 1e-14;

/// With respect to K, and to the boundary vectors where they appear outside it.
pub(super) struct Gradient {
    pub penalised: Matrix,
    pub ends: Matrix,
}

#[derive(Clone)]
pub(super) struct Merit {
    ends: Matrix,
    /// The aim's columns.
    functions: Matrix,
    /// Of u' = f, with the wind from the left and from the right.
    residuals: [Matrix; 2],
    /// For each sign of the ring, its powers 1, 2, 4, ... with unit norm, and the norms that each was divided by.
    powers: [List<(Matrix, f64)>; 2],
    /// For each sign, the logarithm of the last power's norm, over its exponent.
    log_norms: [f64; 2],
}

const SIGNS: [f64; 2] = [1.0, -1.0];

impl Merit {
    pub fn new(Scaled { skew, ends }: &Scaled, functions: Matrix) -> Self {
        let n = skew.rows();
        let mut penalised = skew.clone();
        add_product(penalised.view_mut(), 0.5, ends.view(), ends.view().transpose());
        let residuals = [0, 1].map(|side| {
            let mut residual = Matrix::copy_of(functions.view().subrows(n, n));
            let matrix = if side == 0 { penalised.view() } else { penalised.view().transpose() };
            add_product(residual.view_mut(), -SIGNS[side], matrix, functions.view().subrows(0, n));
            add_product(
                residual.view_mut(),
                SIGNS[side],
                vector(ends, side),
                functions.view().subrows(2 * n + side, 1),
            );
            residual
        });
        let powers = SIGNS.map(|sign| {
            let mut ring = penalised.clone();
            add_product(ring.view_mut(), -sign, vector(ends, 0), vector(ends, 1).transpose());
            let square = |(power, _): &(Matrix, f64)| Some(normalised(product(power.view(), power.view())));
            std::iter::successors(Some(normalised(ring)), square).take(SQUARINGS as usize + 1).collect::<List<_>>()
        });
        let log_norms =
            powers.each_ref().map(|powers| powers.iter().rev().fold(0.0, |later, power| later / 2.0 + power.1.ln()));
        Self { ends: ends.clone(), functions, residuals, powers, log_norms }
    }

    /// The sum of the squares of the residuals.
    pub fn error(&self) -> f64 {
        self.residuals.iter().map(|residual| dot(residual.entries(), residual.entries())).sum::<f64>()
            + ROUNDING_RESIDUAL.powi(2)
    }

    /// Each sign's part of the two last powers' joint squared norm, and the logarithm of the bound that this gives.
    fn shares(&self) -> ([f64; 2], f64) {
        let (largest, exponent) = (self.log_norms[0].max(self.log_norms[1]), 2f64.powi(SQUARINGS + 1));
        let squares = self.log_norms.map(|log_norm| (exponent * (log_norm - largest)).exp());
        (squares.map(|square| square / (squares[0] + squares[1])), largest + (squares[0] + squares[1]).ln() / exponent)
    }

    /// The logarithm of an upper bound on the spectral radius.
    pub fn log_radius(&self) -> f64 {
        self.shares().1
    }

    /// Of ln(error) + price ln(radius).
    pub fn gradient(&self, price: f64) -> Gradient {
        let (n, factor) = (self.ends.rows(), 2.0 / self.error());
        let (mut penalised, mut ends) = (Matrix::zeros(n, n), Matrix::zeros(n, 2));
        let (values, [rightward, leftward]) = (self.functions.view().subrows(0, n), &self.residuals);
        add_product(penalised.view_mut(), -factor, rightward.view(), values.transpose());
        add_product(penalised.view_mut(), factor, values, leftward.view().transpose());
        for (side, residual) in self.residuals.iter().enumerate() {
            let inflow = self.functions.view().subrows(2 * n + side, 1).transpose();
            add_product(ends.view_mut().subcols_mut(side, 1), SIGNS[side] * factor, residual.view(), inflow);
        }
        for ((powers, sign), share) in self.powers.iter().zip(SIGNS).zip(self.shares().0) {
            if price * share < f64::EPSILON {
                continue;
            }
            let (ring, factor) = (through_squarings(powers), price * share);
            penalised.entries_mut().iter_mut().zip(ring.entries()).for_each(|(sum, term)| *sum += factor * term);
            add_product(ends.view_mut().subcols_mut(0, 1), -sign * factor, ring.view(), vector(&self.ends, 1));
            add_product(
                ends.view_mut().subcols_mut(1, 1),
                -sign * factor,
                ring.view().transpose(),
                vector(&self.ends, 0),
            );
        }
        Gradient { penalised, ends }
    }
}

fn vector(ends: &Matrix, side: usize) -> MatRef<'_, f64> {
    ends.view().subcols(side, 1)
}

fn normalised(mut matrix: Matrix) -> (Matrix, f64) {
    let length = norm(matrix.entries()).max(f64::MIN_POSITIVE);
    scale(matrix.entries_mut(), 1.0 / length);
    (matrix, length)
}

/// The gradient of ln |M^N| / N with respect to M, by the chain rule back through the squarings.
fn through_squarings(powers: &[(Matrix, f64)]) -> Matrix {
    let mut gradient = powers[powers.len() - 1].0.clone();
    for pair in powers.windows(2).rev() {
        let root = pair[0].0.view().transpose();
        let mut earlier = product(gradient.view(), root);
        add_product(earlier.view_mut(), 1.0, root, gradient.view());
        scale(earlier.entries_mut(), 0.5 / pair[1].1);
        gradient = earlier;
    }
    scale(gradient.entries_mut(), 1.0 / powers[0].1);
    gradient
}
