//! The remainder a_(K+1) + a_(K+2) + ... of a series, from its terms up to a_K, under the model
//!
//! ```text
//! a_k = sum_j c_j q_j^k.
//! ```
//!
//! The terms are integrals over octaves towards a singularity or infinity. For x^p, q = 2^-(p+1) towards 0, and a
//! factor log x makes that q a double root. The Shanks transform (1955) is exact for the model.

use std::cmp::Ordering;

use crate::memory::{List, filled};

/// How many octaves are summed into one term. Long terms show a slow fall more exactly, but reach further from the
/// singularity, where the model holds less well.
const STRIDES: [usize; 4] = [1, 2, 3, 5];
/// The most geometric sequences in the model. Three serve x^p log^2 x, or three powers. Each further one takes two more
/// terms, and magnifies their rounding more.
const MAX_ORDER: usize = 3;
/// An estimate is compared with those that stop up to this many octaves earlier. One might agree by chance, but each
/// more takes another octave.
const SHIFTS: usize = 3;
/// The fewest terms that give an estimate with an error: two for one geometric sequence, and the shifts.
pub(crate) const FEWEST_OCTAVES: usize = 2 + SHIFTS;
/// Estimates that differ by more than this share may be creeping towards their limit, so their difference is multiplied
/// by the number of terms. It is far above eps since the transform magnifies rounding.
const ROUNDING_CHANGE: f64 = 1e-10;
/// Terms whose ratio is below this surely converge. It is the ratio for x^-0.993, so that only powers close to 1 / x
/// need the further tests for divergence.
const SLOW_FALL: f64 = 0.995;
/// Terms that fall slowly diverge, unless their extrapolation has a relative error below this. A true sum of geometric
/// sequences does far better, and noise and powers of log log never do as well.
const CONVERGENT_ERROR: f64 = 1e-6;
/// The test for a true sum lowers the ratio of the terms by this share. It is 10 times the error of the extrapolation,
/// so that the change shows.
const DAMPING: f64 = 10.0 * CONVERGENT_ERROR;
/// A remainder of more than this many times the last term counts as infinite. That of x^(-1 + 1e-6) is about as long,
/// and a longer one may be only the rounding of 1 / x.
const LONGEST_REMAINDER: f64 = 1e6;
/// The ratio of the terms is measured over at most this many. More would average out more of the rounding of the last
/// few, but reach back to where the ratio was different.
const FALL_TERMS: usize = 16;
/// Terms k^-p count as convergent for p above this. The true bound is 1, and the margin allows for where k is counted
/// from.
const LEAST_POWER: f64 = 1.1;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Estimate {
    pub value: f64,
    pub error: f64,
}

/// The sum of the terms that would follow `terms`. Of all strides and orders it takes the one that changes least when
/// the last terms are left out, and that change gives the error.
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
        let error = if change > ROUNDING_CHANGE * value.abs() { change * terms.len() as f64 } else { change };
        if error < best.error {
            best = Estimate { value, error };
        }
    }
    best
}

/// The remainder of 2 m terms that are a sum of m geometric sequences, by Wynn's epsilon algorithm (1956):
///
/// ```text
/// e_(-1)(k) = 0,    e_0(k) = partial sum k,    e_(j+1)(k) = e_(j-1)(k + 1) + 1 / (e_j(k + 1) - e_j(k)).
/// ```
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

/// The geometric mean of |a_(k+1) / a_k| over the last few of at least two terms.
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
    let damping = |k: usize| (1.0 + DAMPING).powi((count - 1 - k) as i32);
    let damped = extrapolated_tail(&terms.iter().enumerate().map(|(k, term)| term * damping(k)).collect::<List<_>>());
    !(rest.error < CONVERGENT_ERROR * rest.value && rest.value < LONGEST_REMAINDER * last && damped.value < rest.value)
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
