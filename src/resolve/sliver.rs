//! The last sliver before a singular end or knot, which is too narrow to sample. What it holds is extrapolated from the
//! octaves before it: the stretches from distance 2^k to 2^(k+1) times its width.

use super::part::Part;
use crate::memory::{List, filled};
use crate::sampling::Domain;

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
pub(crate) const SLOW_FALL: f64 = 0.995;

#[derive(Clone, Copy)]
pub(crate) struct Sliver {
    pub part: Part,
    /// The edge at which the singularity lies.
    pub side: usize,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Estimate {
    pub value: f64,
    pub error: f64,
}

impl Sliver {
    pub fn place(self) -> f64 {
        self.part.edge(self.side)
    }

    /// The runs of `items` that make up the octaves, from the farthest to the nearest.
    pub fn octaves<T>(self, domain: Domain, items: &[T], bounds: impl Fn(&T) -> (f64, f64)) -> List<&[T]> {
        let cut_at = |distance: f64| {
            let t = domain.rounded(self.place() + if self.side == 0 { distance } else { -distance });
            let index = items.partition_point(|item| bounds(item).0 < t);
            let beside = &items[index.saturating_sub(1)..items.len().min(index + 1)];
            let is_edge = beside.iter().map(&bounds).any(|(lo, hi)| lo == t || hi == t);
            is_edge.then_some(index).filter(|_| self.part.smooth.0 < t && t < self.part.smooth.1)
        };
        let cuts: List<usize> = (0..).map_while(|k| cut_at(self.part.width() * f64::from(k).exp2())).collect();
        cuts.windows(2).rev().map(|pair| &items[pair[0].min(pair[1])..pair[0].max(pair[1])]).collect()
    }
}

/// The sum of the terms that would follow `terms`, if these are a sum of geometric sequences. Integrals of x^p and
/// x^p log x over octaves are such terms. Of all strides and orders it takes the one that changes least when the last
/// terms are left out, and that change gives the error.
pub(crate) fn remainder(terms: &[f64]) -> Estimate {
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
