//! The sum of a series from its first terms, which are integrals over octaves towards a singularity or infinity.

use std::cmp::Ordering;

use crate::memory::{List, filled};

/// How many octaves make one term. Long terms show a slow fall more exactly, but reach further from the singularity.
const STRIDES: [usize; 4] = [1, 2, 3, 5];
/// The most geometric series that the terms are taken to be a sum of.
const MAX_ORDER: usize = 3;
/// An estimate is compared with those that stop up to this many octaves earlier.
const SHIFTS: usize = 3;
/// What the lowest order takes.
pub(crate) const FEWEST_OCTAVES: usize = 2 + SHIFTS;
/// Estimates that differ by this share do not differ by rounding, and may be creeping towards their limit.
const CREEPING: f64 = 1e-10;
/// The integrals of x^-0.993 fall by this in an octave.
const SLOW_FALL: f64 = 0.995;
/// Terms that fall slowly diverge, unless their extrapolation is this sharp, which noise and powers of log log never are.
const SHARP: f64 = 1e-6;
/// The remainder of x^(-1 + 1e-6) is about this many times its last term. A longer one is the rounding of 1 / x.
const LONGEST_REMAINDER: f64 = 1e6;
/// The fall of the terms is measured over at most this many, which averages out the rounding of the last few.
const FALL_TERMS: usize = 16;
/// Terms k^-p converge for p > 1. The margin allows for where k is counted from.
const LEAST_POWER: f64 = 1.1;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Estimate {
    pub value: f64,
    pub error: f64,
}

/// The sum of the terms that would follow `terms`, if these are a sum of geometric sequences. Integrals of x^p and
/// x^p log x over octaves are such terms. Of all strides and orders it takes the one that changes least when the last
/// terms are left out, and that change gives the error.
pub(crate) fn extrapolated_tail(terms: &[f64]) -> Estimate {
    let last_two = terms.iter().rev().take(2).fold(0.0, |largest, term| term.abs().max(largest));
    let mut best = Estimate { value: terms.last().copied().unwrap_or(0.0), error: last_two / (1.0 - SLOW_FALL) };
    for (stride, order) in STRIDES.into_iter().flat_map(|stride| (1..=MAX_ORDER).map(move |order| (stride, order))) {
        let used = 2 * order * stride;
        if used + SHIFTS > terms.len() {
            continue;
        }
        let without_last = |shift: usize| {
            let (before, left_out) = terms.split_at(terms.len() - shift);
            let grouped: List<f64> = before[before.len() - used..].chunks(stride).map(|run| run.iter().sum()).collect();
            shanks(&grouped) - left_out.iter().sum::<f64>()
        };
        let value = without_last(0);
        let change = (1..=SHIFTS).map(|shift| (without_last(shift) - value).abs()).fold(0.0, crate::linalg::worse);
        let error = if change > CREEPING * value.abs() { change * terms.len() as f64 } else { change };
        if error < best.error {
            best = Estimate { value, error };
        }
    }
    best
}

/// The remainder of an even number of terms that are a sum of half as many geometric sequences, by Wynn's epsilon
/// algorithm.
fn shanks(terms: &[f64]) -> f64 {
    // Partial sums measured from the last one, so that their limit is the remainder.
    let mut column: List<f64> = (0..=terms.len()).map(|k| -terms[k..].iter().sum::<f64>()).collect();
    let mut before = filled(0.0, column.len() + 1);
    while column.len() > 1 {
        let next = (1..column.len()).map(|k| before[k] + 1.0 / (column[k] - column[k - 1])).collect();
        before = std::mem::replace(&mut column, next);
    }
    column[0]
}

/// The mean of |a_(k+1) / a_k| over the last few of at least two terms.
pub(crate) fn mean_ratio(terms: &[f64]) -> f64 {
    let (last, span) = (terms.len() - 1, FALL_TERMS.min(terms.len() / 2));
    (terms[last] / terms[last - span]).abs().powf(1.0 / span as f64)
}

/// Whether the series of these positive terms, of which the last is a_k for k = `depth`, diverges. It does if
/// k (1 - a_(k+1) / a_k) <= 1 (Raabe), unless the terms are a sum of geometric sequences that all fall. Where it is
/// unclear, the answer is no.
pub(crate) fn diverges(terms: &[f64], depth: f64) -> bool {
    let (count, [.., _, last]) = (terms.len(), terms) else { return false };
    if mean_ratio(terms).partial_cmp(&SLOW_FALL.max(1.0 - LEAST_POWER / depth)) != Some(Ordering::Greater) {
        return false;
    }
    // A rising sequence has a remainder too, by analytic continuation. Only a true sum falls when its terms are damped.
    let rest = extrapolated_tail(terms);
    let damping = |k: usize| (1.0 + 10.0 * SHARP).powi((count - 1 - k) as i32);
    let damped = extrapolated_tail(&terms.iter().enumerate().map(|(k, term)| term * damping(k)).collect::<List<_>>());
    !(rest.error < SHARP * rest.value && rest.value < LONGEST_REMAINDER * last && damped.value < rest.value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn divergence_is_told_from_slow_convergence() {
        let of = |count: i32, term: &dyn Fn(f64) -> f64| {
            diverges(&(1..=count).map(|k| term(f64::from(k))).collect::<Vec<_>>(), f64::from(count))
        };
        for count in [48, 900] {
            assert!(of(count, &|_| 1.0) && of(count, &|k| k) && of(count, &|k| k * 1.007f64.powf(k)));
            assert!(!of(count, &|k| 0.9993f64.powf(k)) && !of(count, &|k| k * 0.993f64.powf(k)));
            assert!(!of(count, &|k| k.powi(-2)));
        }
        assert!(of(900, &|k| 1.0 / k));
    }
}
