//! The orthonormal polynomials of a weight function, by their three-term recurrence.

use crate::error::{Result, error};
use crate::memory::{List, collected, filled};
use crate::options::CLEAR_SYMMETRIC;
use crate::sampling::Domain;

/// The middles of a symmetric weight function's polynomials differ by less than this share of their spread. It
/// leaves five digits above rounding for the error in the recurrence, and the final check judges the rule.
const SYMMETRY: f64 = 1e-10;

/// With u = t - centre: beside[k] p_(k+1) = (u - diagonal[k]) p_k - beside[k-1] p_(k-1), and p_0 = 1.
#[derive(Clone)]
pub(crate) struct Recurrence {
    pub centre: f64,
    /// The integral of the weight function, and so of each p_k^2 times it.
    pub total: f64,
    pub diagonal: List<f64>,
    pub beside: List<f64>,
}

impl Recurrence {
    /// The highest degree.
    pub fn degree(&self) -> usize {
        self.beside.len()
    }

    pub fn require_symmetric(&self, domain: Domain) -> Result<()> {
        if self.is_symmetric(domain) {
            return Ok(());
        }
        Err(error!(
            Argument,
            "the weight function is not symmetric about the middle of the interval, so its rule cannot be; \
             {CLEAR_SYMMETRIC}"
        ))
    }

    pub fn is_symmetric(&self, domain: Domain) -> bool {
        let middle = domain.lo.midpoint(domain.hi);
        let mut pairs = self.diagonal.iter().zip(&self.beside);
        pairs.all(|(diagonal, beside)| (self.centre - middle + diagonal).abs() <= SYMMETRY * beside)
    }

    /// Yields p_0 p_0, p_0 p_1, p_1 p_1, p_1 p_2, ... at the points `offsets` from the centre, each times its `factor`.
    /// These have degrees 0, 1, 2, ... and magnitudes whose integrals are about the total.
    pub fn products(&self, offsets: List<f64>, factors: &[f64]) -> impl Iterator<Item = List<f64>> + use<'_> {
        // With the root of its factor each polynomial stays in range, however small the weight.
        let mut upper = collected(factors.iter().map(|factor| factor.abs().sqrt()));
        let (mut lower, signs) = (filled(0.0, upper.len()), collected(factors.iter().map(|factor| factor.signum())));
        (0..=2 * self.degree()).map(move |degree| {
            if degree % 2 == 1 {
                let k = degree / 2;
                let below = if k == 0 { 0.0 } else { self.beside[k - 1] };
                for ((next, value), u) in lower.iter_mut().zip(&upper).zip(&offsets) {
                    *next = ((u - self.diagonal[k]) * value - below * *next) / self.beside[k];
                }
                std::mem::swap(&mut lower, &mut upper);
            }
            let other = if degree % 2 == 1 { &lower } else { &upper };
            collected(upper.iter().zip(other).zip(&signs).map(|((first, second), sign)| first * second * sign))
        })
    }
}
