//! What an operator is judged by, with gradients: its residual outside F, and a smooth bound on its spectral radius.
//!
//! Both depend on K = Q~ + l~ l~^T = S~ + (l~ l~^T + r~ r~^T) / 2, the operator with its inflow penalty.

use faer::MatRef;

use super::skew::Scaled;
use crate::linalg::{Matrix, SmoothRadius, add_multiple, add_product, dot};
use crate::memory::filled;
use crate::operator::{COUPLINGS, advection_matrix};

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
    /// For each coupling of the advection matrix.
    radii: [SmoothRadius; 2],
    /// Each coupling's part of the two last powers' joint squared norm.
    shares: [f64; 2],
    log_radius: f64,
}

/// The direction of the wind at each inflow end.
const SIGNS: [f64; 2] = [1.0, -1.0];

impl Merit {
    pub fn new(Scaled { skew, ends }: &Scaled, functions: Matrix) -> Self {
        let n = skew.rows();
        let (ones, left, right) = (filled(1.0, n), ends.col(0), ends.col(1));
        let q = |i: usize, j: usize| skew[(i, j)] + (right[i] * right[j] - left[i] * left[j]) / 2.0;
        let advection = |coupling: f64| advection_matrix(q, |i| [left[i], right[i]], &ones, coupling);
        let penalised = advection(0.0);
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
        let radii = COUPLINGS.map(|coupling| SmoothRadius::of(advection(coupling)));
        let roots = radii.each_ref().map(|radius| radius.value);
        let (largest, exponent) = (roots[0].max(roots[1]), 2 * SmoothRadius::EXPONENT);
        let squares = roots.map(|root| (root / largest).powi(exponent));
        let joint = squares[0] + squares[1];
        let (shares, log_radius) =
            (squares.map(|square| square / joint), largest.ln() + joint.ln() / f64::from(exponent));
        Self { ends: ends.clone(), functions, residuals, radii, shares, log_radius }
    }

    /// The sum of the squares of the residuals.
    pub fn error(&self) -> f64 {
        self.residuals.iter().map(|residual| dot(residual.entries(), residual.entries())).sum::<f64>()
            + ROUNDING_RESIDUAL.powi(2)
    }

    /// The logarithm of an upper bound on the spectral radius.
    pub fn log_radius(&self) -> f64 {
        self.log_radius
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
        for ((radius, sign), share) in self.radii.iter().zip(COUPLINGS).zip(self.shares) {
            if price * share < f64::EPSILON {
                continue;
            }
            let (ring, factor) = (radius.log_gradient(), price * share);
            add_multiple(penalised.entries_mut(), factor, ring.entries());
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
