//! The spectral radius of advection at unit speed round a ring of two copies of an operator, joined by upwind fluxes.
//!
//! The ring's modes are even or odd between the copies, so its eigenvalues are those of D + P^-1 l (l - s r)^T for
//! s = 1 and -1. They are taken in the scaling P^(1/2) ... P^(-1/2), where the matrix is nearest to normal.

use super::QAndBoundary;
use crate::linalg::{
    Matrix, NoConvergence, dot, large_matrix_radius, largest_eigenvalue, multiply_into, norm, peak, scale, skew_radius,
};
use crate::memory::{List, collected, filled};

/// Up to this size, squaring the matrix until its norm gives the radius takes no more than a tenth of a second.
const LARGEST_SQUARED: usize = 200;
/// The radius of a larger dense operator is found to this share, which is the rounding of a product of its size.
const DENSE_ACCURACY: f64 = 1e-12;
/// The modes at the ends of a large band are sought among this many nodes at each, and all others among the nodes that
/// are half as far from an end or more. That is beyond any closure, and cutting a mode off over the 50 nodes that the
/// two parts share lowers its eigenvalue by about (pi / 50)^2 / 2 = 0.2%.
const END_NODES: usize = LARGEST_SQUARED / 2;
/// The radius of those two ends is found to this share, which is negligible beside `BAND_ERROR`.
const END_ACCURACY: f64 = 1e-4;
/// A large band's radius is off by less than this share: 0.2% from the cut, and 0.4% from Lanczos's method at worst.
const BAND_ERROR: f64 = 0.01;
/// The bound from the norm of a power squares the matrix at most this often.
const MAX_SQUARINGS: usize = 6;

const SIGNS: [f64; 2] = [1.0, -1.0];

pub(crate) struct UpwindAdvection<'a> {
    form: &'a QAndBoundary,
    inverse_roots: List<f64>,
}

impl<'a> UpwindAdvection<'a> {
    /// The radius has the inverse unit of the weights.
    pub fn new(form: &'a QAndBoundary, weights: &[f64]) -> Self {
        Self { form, inverse_roots: collected(weights.iter().map(|weight| 1.0 / weight.sqrt())) }
    }

    fn size(&self) -> usize {
        self.inverse_roots.len()
    }

    fn is_estimated(&self) -> bool {
        self.size() > LARGEST_SQUARED && !self.form.q.is_dense()
    }

    /// To rounding, or to `BAND_ERROR` for a large band.
    pub fn radius(&self) -> Result<f64, NoConvergence> {
        let n = self.size();
        let for_sign = |sign| match (n <= LARGEST_SQUARED, self.is_estimated()) {
            (true, _) => largest_eigenvalue(&self.matrix(sign)),
            (false, false) => large_matrix_radius(self.matrix(sign), DENSE_ACCURACY),
            (false, true) => {
                let node = |k: usize| if k < END_NODES { k } else { n + k - 2 * END_NODES };
                let ends = Matrix::from_fn(2 * END_NODES, 2 * END_NODES, |i, j| self.entry(sign, node(i), node(j)));
                large_matrix_radius(ends, END_ACCURACY)
            }
        };
        let inside = if self.is_estimated() { self.interior_radius()? } else { 0.0 };
        Ok(for_sign(SIGNS[0])?.max(for_sign(SIGNS[1])?).max(inside))
    }

    /// The radius, or more where it is only estimated.
    pub fn safe_radius(&self) -> Result<f64, NoConvergence> {
        Ok(self.radius()? * if self.is_estimated() { 1.0 + BAND_ERROR } else { 1.0 })
    }

    /// Whether the radius is shown to be at most `bound` without an eigenvalue. The norm of a power gives a bound that
    /// falls towards the radius, and one or two squarings settle most operators.
    pub fn is_clearly_within(&self, bound: f64) -> bool {
        let is_within = |sign: f64| {
            let (mut power, mut square) = (self.matrix(sign), Matrix::zeros(self.size(), self.size()));
            scale(power.entries_mut(), 1.0 / bound);
            (0..MAX_SQUARINGS).any(|_| {
                multiply_into(square.view_mut(), power.view(), power.view());
                std::mem::swap(&mut power, &mut square);
                norm(power.entries()) <= 1.0
            })
        };
        self.size() <= LARGEST_SQUARED && SIGNS.into_iter().all(is_within)
    }

    #[inline(always)]
    fn entry(&self, sign: f64, i: usize, j: usize) -> f64 {
        let (QAndBoundary { q, left, right }, factors) = (self.form, &self.inverse_roots);
        (q.get(i, j) + left[i] * (left[j] - sign * right[j])) * (factors[i] * factors[j])
    }

    fn matrix(&self, sign: f64) -> Matrix {
        Matrix::from_fn(self.size(), self.size(), |i, j| self.entry(sign, i, j))
    }

    /// The radius of a band without the nodes near its ends. There the matrix is skew-symmetric, for either sign.
    fn interior_radius(&self) -> Result<f64, NoConvergence> {
        let (q, inside) = (&self.form.q, END_NODES / 2..self.size() - END_NODES / 2);
        // The unit of the weights could make squares overflow.
        let unit = peak(&self.inverse_roots[inside.clone()]);
        let factors = collected(self.inverse_roots[inside.clone()].iter().map(|factor| factor / unit));
        let mut padded = filled(0.0, self.size());
        let radius = skew_radius(inside.len(), |vector, image| {
            let scaled = vector.iter().zip(&factors).map(|(entry, factor)| entry * factor);
            padded[inside.clone()].iter_mut().zip(scaled).for_each(|(entry, value)| *entry = value);
            for ((entry, factor), (first, row)) in image.iter_mut().zip(&factors).zip(q.rows().skip(inside.start)) {
                *entry += factor * dot(row, &padded[first..][..row.len()]);
            }
        })?;
        Ok(radius * unit * unit)
    }
}
