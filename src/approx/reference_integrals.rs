//! What a rule is checked against: integrals from samples of their own, which played no part in finding it.

use super::Approximant;
use super::slivers::SliverError;
use crate::error::{Error, Result, error};
use crate::linalg::{careful_sum, worse};
use crate::memory::{List, collected, text};
use crate::resolve::towards_zero;
use crate::sampling::{Sampler, Samples};
use crate::thresholds::NODE_ROUNDINGS;

/// Extrapolation may take this share of the tolerance, which leaves the rest to the rule. The rule needs
/// less, since Newton's method takes it to rounding level.
const EXTRAPOLATED_SHARE: f64 = 0.7;

/// The integral in t of a function over its size, times any weight function over its size.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Integral {
    pub value: f64,
    /// The same of its magnitude.
    pub magnitude: f64,
    /// The error in what was extrapolated towards singularities.
    pub uncertainty: f64,
    pub size: f64,
}

pub(crate) struct ReferenceIntegrals {
    /// Of the integrands.
    pub integrals: List<Integral>,
    /// Of the weight function, or of 1.
    pub total: Integral,
    /// The least distance from 0 at which a node counts as rounded, for functions that round x as if it lay there.
    pub least_magnitude: f64,
}

impl ReferenceIntegrals {
    /// Integrates the `second` approximant that [`Approximant::resampled`] gives.
    pub fn new(second: &Approximant, sampler: &Sampler, tolerance: f64) -> Result<Self> {
        let (columns, domain) = (second.columns, second.domain);
        let over_pieces = collected(second.pieces.iter().map(|piece| {
            let table = piece.tabulated(columns);
            let both = |column| {
                [|value, _| value, |value: f64, _| value.abs()].map(|of| piece.integral(&table, column, 0.0, &of))
            };
            collected(columns.integrated().map(both))
        }));
        let mut integrals = collected(columns.integrated().enumerate().map(|(k, column)| {
            let gaps = || second.ends.iter().filter_map(|end| end.gap.as_ref().map(|gap| gap[k]));
            let over = |which: usize| over_pieces.iter().map(move |integrals| integrals[k][which]);
            Integral {
                value: careful_sum(over(0).chain(gaps())),
                magnitude: over(1).chain(gaps().map(f64::abs)).sum(),
                uncertainty: second.sliver_errors[k].error,
                size: second.sizes[column],
            }
        }));
        for (k, integral) in integrals.iter().enumerate().rev() {
            let error =
                if integral.uncertainty > integral.magnitude { 1.0 } else { integral.uncertainty / integral.magnitude };
            if error > EXTRAPOLATED_SHARE * tolerance.max(domain.rounding_floor(0.0)) {
                let SliverError { place, is_unbounded, .. } = second.sliver_errors[k];
                let (name, x) = (sampler.name(columns.integrated().start + k), domain.to_x(place));
                let cause = match is_unbounded {
                    true => text!("the singularity at x = {x:?} is so strong that doubles give the integral of {name}"),
                    false => text!("{name} changes so near to x = {x:?} that doubles give its integral"),
                };
                let advice = towards_zero(x);
                let refusal = error!(
                    Unresolved,
                    "{cause} only to {error:.0e}{advice}, too little for the tolerance {tolerance:e}"
                );
                return Err(refusal.with_attainable(2.0 * error));
            }
        }
        let plain = Integral { value: domain.length(), magnitude: domain.length(), uncertainty: 0.0, size: 1.0 };
        let total = columns.weight().and_then(|_| integrals.pop()).unwrap_or(plain);
        if total.value.is_nan() || total.value <= 0.0 {
            return Err(no_weight());
        }
        Ok(Self { integrals, total, least_magnitude: 0.0 })
    }

    /// Allows for a `share` of each integral that lies beyond the ends which stand in for infinite ones.
    pub fn with_tails(mut self, share: f64) -> Self {
        for integral in self.integrals.iter_mut().chain([&mut self.total]) {
            integral.uncertainty += share * integral.magnitude;
        }
        self
    }

    /// max_j |sum_i w_i g_j(x_i) - integral of g_j| / integral of |g_j|, and the most that it may be: the tolerance, or
    /// what rounding the nodes costs. `samples` is what the sampler gave at the nodes `x`; the weights are in t.
    pub fn check(
        &self,
        sampler: &mut Sampler,
        (x, weights): (&[f64], &[f64]),
        samples: &Samples,
        tolerance: f64,
    ) -> Result<(f64, f64)> {
        let (domain, integrands) = (sampler.domain, sampler.columns.integrands());
        let worst = |miss: &dyn Fn(usize, &Integral) -> f64| {
            let misses =
                self.integrals.iter().zip(integrands.clone()).map(|(whole, j)| (miss(j, whole), whole.magnitude));
            misses.filter(|&(miss, _)| miss != 0.0).map(|(miss, magnitude)| miss / magnitude).fold(0.0, worse)
        };
        let sum = |term: &dyn Fn(usize) -> f64| careful_sum(weights.iter().enumerate().map(|(i, w)| w * term(i)));
        let error =
            worst(&|j, whole| (sum(&|i| samples.column(j)[i] / whole.size) - whole.value).abs() + whole.uncertainty);
        let limit = tolerance.max(domain.rounding_floor(0.0));
        if error <= limit || error.is_infinite() {
            return Ok((error, limit));
        }
        // From the callback, since the approximant's noise would count as a change where a function is tiny. The
        // smaller of the changes to the two sides is taken, since a node may stand on a jump.
        let mut nudged = |sign: f64| {
            let step = |x: f64| sign * NODE_ROUNDINGS * f64::EPSILON * x.abs().max(self.least_magnitude);
            let moved =
                |&x: &f64| if (domain.a..=domain.b).contains(&(x + step(x))) { x + step(x) } else { x - step(x) };
            sampler.at_nodes(&collected(x.iter().map(|x| moved(x).clamp(domain.a, domain.b))))
        };
        let (below, above) = (nudged(-1.0)?, nudged(1.0)?);
        let change = |i: usize, j: usize, other: &Samples| (other.column(j)[i] - samples.column(j)[i]).abs();
        let floor = worst(&|j, whole| sum(&|i| change(i, j, &below).min(change(i, j, &above)) / whole.size));
        Ok((error, if floor.is_finite() { limit.max(floor) } else { limit }))
    }
}

pub(crate) fn no_weight() -> Error {
    let advice = "it must be positive, and a very narrow peak needs a breakpoint at its top";
    error!(Argument, "the weight function is 0 at every point that was tried; {advice}")
}
