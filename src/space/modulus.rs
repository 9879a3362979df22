//! Power series modulo a polynomial q: the r of lower degree than q with f = r + q s, for some series s.
//!
//! This r is the Hermite interpolant of f at the roots of q, so it holds the divided differences of f there. Unlike the
//! values of f, they stay independent as the roots come together, which is what refining a grid does to the
//! characteristic roots of a space.

use crate::linalg::{peak, scale};
use crate::memory::{List, filled, list};

/// Bounds the terms of a series beyond the degree of q. It is enough for exp(z) with |z| <= 1, and for cosh(z) as a
/// series in z^2 with |z| <= 40.
const MAX_TERMS: usize = 64;

/// A real monic polynomial. It and its remainders list their coefficients from the constant up.
pub(crate) struct Modulus(List<f64>);

impl Modulus {
    /// A root off the real axis brings its conjugate.
    pub fn with_roots(roots: impl Iterator<Item = (f64, f64)>) -> Self {
        Self(roots.fold(list![1.0], |known, (re, im)| {
            if im == 0.0 { times(&known, &[-re, 1.0]) } else { times(&known, &[re * re + im * im, -2.0 * re, 1.0]) }
        }))
    }

    pub fn degree(&self) -> usize {
        self.0.len() - 1
    }

    pub fn coefficients(&self) -> &[f64] {
        &self.0
    }

    pub fn remainder(&self, mut polynomial: List<f64>) -> List<f64> {
        let degree = self.degree();
        for top in (degree..polynomial.len()).rev() {
            let lead = polynomial[top];
            polynomial[top - degree..top].iter_mut().zip(&self.0).for_each(|(entry, own)| *entry -= lead * own);
        }
        polynomial.resize(degree, 0.0);
        polynomial
    }

    pub fn product(&self, left: &[f64], right: &[f64]) -> List<f64> {
        self.remainder(times(left, right))
    }

    /// The series that starts with 1, and whose term k is the one before times `ratio(k)` z.
    pub fn series(&self, ratio: impl Fn(f64) -> f64) -> List<f64> {
        let mut term = self.remainder(list![1.0]);
        let mut sum = term.clone();
        for k in 1..=self.degree() + MAX_TERMS {
            term.insert(0, 0.0);
            term = self.remainder(term);
            scale(&mut term, ratio(k as f64));
            sum.iter_mut().zip(&term).for_each(|(sum, term)| *sum += term);
            if peak(&term) <= f64::EPSILON.powi(2) * peak(&sum) && k >= self.degree() {
                break;
            }
        }
        sum
    }

    /// exp(t z) by scaling and squaring, where no root is larger than `largest`.
    pub fn exponential(&self, t: f64, largest: f64) -> List<f64> {
        let squarings = ((t * largest).abs().log2().ceil() as i32).clamp(0, f64::MANTISSA_DIGITS as i32);
        let step = t / 2f64.powi(squarings);
        (0..squarings).fold(self.series(|k| step / k), |power, _| self.product(&power, &power))
    }
}

fn times(left: &[f64], right: &[f64]) -> List<f64> {
    let mut product = filled(0.0, left.len() + right.len());
    for (shift, factor) in left.iter().enumerate() {
        product[shift..].iter_mut().zip(right).for_each(|(sum, entry)| *sum += factor * entry);
    }
    product.pop();
    product
}
