//! Probes: single samples at the distances d_k = 2^-k d_0 from a place, as far in as doubles go.
//!
//! The term v_k = d_k f(d_k) w(d_k) is about the integral over one octave. So the terms show at what scale a function
//! lives, however small that is beside the interval, and whether it goes on as an extrapolation has assumed.

use std::f64::consts::LN_2;

use super::extrapolation::{Estimate, diverges, extrapolated_tail, mean_ratio};
use crate::error::Result;
use crate::linalg::{Matrix, worse};
use crate::memory::{List, collected, filled};
use crate::sampling::{Columns, Sampler};

/// The last probe is this many rounding errors from the place. A callback's own rounding of x then changes the distance
/// by about 6%, which `STEADY_RATIO` still admits.
const LAST_ROUNDINGS: f64 = 16.0;
/// The first probe lies at most this share of the way to the next knot or end, and so keeps clear of any singularity
/// there.
pub(super) const FURTHEST_PROBE: f64 = 0.75;
/// A term below this share of the largest is lost in their sum, even if ten or so like it follow.
const NEGLIGIBLE: f64 = f64::EPSILON / 16.0;
/// Where the terms are negligible, the stride is the number of octaves so far over this, so 1000 octaves take about 70
/// calls. A longer stride could step over a scale at which a function lives.
const STRIDE_DIVISOR: usize = 16;
/// A function grows without bound if it rises by this factor in each octave. At x = 2^-k, |log x| rises by 1 + 1 / k,
/// which is still 1.001 at 1e-300.
const UNBOUNDED_GROWTH: f64 = 1.0005;
/// Terms are those of a power if their last ratio is their mean ratio to this share. That admits a callback's rounding
/// of x at the last probe, but not a layer, whose ratio keeps changing.
const STEADY_RATIO: f64 = 0.1;
/// The c_j of Gauss's end correction in [`Probes::integral_to`]. With five, the integral of d^(-1/2) over a sliver is
/// right to 1e-10.
const END_CORRECTIONS: [f64; 5] =
    [1.0 / 12.0, -11.0 / 720.0, 191.0 / 60480.0, -2497.0 / 3628800.0, 14797.0 / 95800320.0];
/// Up to this share of the integral, the error of the sum beyond the last probe is taken as its own rounding, and not
/// held against the sliver's extrapolation. It is well above eps since the epsilon algorithm magnifies rounding.
const SUM_ROUNDING: f64 = 1e-12;

#[derive(Clone)]
pub(crate) struct Probes {
    columns: Columns,
    /// d_0.
    first: f64,
    /// Where each probe is, in t. They end where all later ones are negligible.
    pub points: List<f64>,
    /// The sampler's rows, one in each column. They are 0 where a function is not finite.
    pub rows: Matrix,
    /// Whether the doubles ran out before the terms became negligible.
    is_cut_off: bool,
}

/// What the probes say of one integral over a sliver.
#[derive(Clone, Copy)]
pub(crate) struct SliverCheck {
    /// How far it may be from what was extrapolated.
    pub discrepancy: f64,
    pub is_unbounded: bool,
    pub diverges: bool,
}

impl Probes {
    /// From `place` + `first` towards `place`, where `first` is a power of two of either sign. The points that
    /// `is_avoided` names are not sampled.
    pub fn towards(sampler: &mut Sampler, place: f64, first: f64, is_avoided: impl Fn(f64) -> bool) -> Result<Self> {
        let (domain, columns) = (sampler.domain, sampler.columns);
        let last = (LAST_ROUNDINGS * f64::EPSILON * domain.magnitude(place)).max(domain.smallest_distance());
        let count = ((first.abs() / last).log2() + 1.0) as usize;
        let mut probes = Self {
            columns,
            first: first.abs(),
            points: List::new(),
            rows: Matrix::zeros(columns.len(), 0),
            is_cut_off: false,
        };
        let point = |k: usize| domain.rounded(place + first * halved(k));
        let (mut row, mut largest) = (filled(0.0, columns.len()), filled(0.0, columns.len()));
        // `None` if there is no finite row, and else whether it counts beside those before.
        let mut probe = |k: usize, row: &mut [f64]| -> Result<Option<bool>> {
            if is_avoided(point(k)) || !sampler.probe(domain.to_x(point(k)), row)? {
                row.fill(0.0);
                return Ok(None);
            }
            Ok(Some(columns.integrated().fold(false, |counts, column| {
                let size = term(columns, row, column, first * halved(k)).abs();
                largest[column] = size.max(largest[column]);
                counts || size > NEGLIGIBLE * largest[column]
            })))
        };
        let (mut next_that_counts, mut kept) = (0, 0);
        for k in 0..count {
            let counts = probe(k, &mut row)?;
            probes.points.push(point(k));
            probes.rows.push_col(&row);
            if let Some(counts) = counts {
                (probes.is_cut_off, kept) = (counts, k + 1);
            }
            if counts == Some(true) || k < next_that_counts {
                continue;
            }
            // Where all has been 0 so far, the functions may live anywhere.
            let has_seen = probes
                .rows
                .entries()
                .chunks(row.len())
                .any(|row| columns.integrated().any(|column| term(columns, row, column, 1.0) != 0.0));
            let stride = |&j: &usize| {
                Some(j + if has_seen { (j / STRIDE_DIVISOR).max(2) } else { 2 }).filter(|&next| next < count)
            };
            let mut further = std::iter::successors(Some(k + 1).filter(|&next| next < count), stride);
            let finds = |j: usize| probe(j, &mut row).map(|counts| (counts == Some(true)).then_some(j)).transpose();
            let Some(found) = further.find_map(finds) else { break };
            next_that_counts = found?;
        }
        probes.points.truncate(kept);
        probes.rows.truncate(kept);
        Ok(probes)
    }

    pub fn distance(&self, k: usize) -> f64 {
        self.first * halved(k)
    }

    /// How many probes, taken or not, are at least this far from the place.
    pub fn count_outside(&self, distance: f64) -> usize {
        ((self.first / distance).log2() + 1.0) as usize
    }

    /// The term k of a column for the functions' values `row`.
    pub fn term(&self, k: usize, row: &[f64], column: usize) -> f64 {
        term(self.columns, row, column, self.distance(k))
    }

    /// The terms of an integrated column.
    pub fn terms(&self, column: usize) -> List<f64> {
        collected((0..self.points.len()).map(|k| self.term(k, self.rows.col(k), column)))
    }

    /// The sum of a column's `terms` after the first `outside`, and of those beyond the last probe.
    fn sum_inside(&self, terms: &[f64], outside: usize) -> Estimate {
        let beyond = match *terms {
            _ if !self.is_cut_off => Estimate::default(),
            _ if is_power(terms) => extrapolated_tail(terms),
            // The epsilon algorithm would continue even a rising sequence to a small sum.
            [.., previous, last] if last.abs() > previous.abs() => Estimate { value: f64::INFINITY, error: 0.0 },
            _ => Estimate { value: geometric_tail(terms), error: geometric_tail(terms).abs() },
        };
        Estimate { value: terms.iter().skip(outside).rev().sum::<f64>() + beyond.value, ..beyond }
    }

    /// The integral from the place to probe k, by the trapezoidal rule in ln d with Gauss's end correction:
    ///
    /// ```text
    /// ln 2 (v_k / 2 + v_(k+1) + v_(k+2) + ... + sum_j c_j mu delta^(2j+1) v_k),
    /// ```
    ///
    /// where delta is the central difference in k, and mu the mean of two neighbours.
    fn integral_to(&self, terms: &[f64], k: usize) -> Estimate {
        let (term, inside) = (|j: usize| terms.get(j).copied().unwrap_or(0.0), self.sum_inside(terms, k + 1));
        let reach =
            k.min(if self.is_cut_off { terms.len().saturating_sub(k + 1) } else { k }).min(END_CORRECTIONS.len());
        let mut differences = collected((k - reach..=k + reach).map(term));
        let mut correction = term(k) / 2.0;
        for coefficient in &END_CORRECTIONS[..reach] {
            let middle = differences.len() / 2;
            correction += coefficient * (differences[middle + 1] - differences[middle - 1]) / 2.0;
            differences = collected(differences.windows(3).map(|run| run[0] - 2.0 * run[1] + run[2]));
        }
        Estimate { value: LN_2 * (inside.value + correction), error: LN_2 * inside.error }
    }

    /// The error of extrapolating the first `outside` of a column's `terms` to the place, by its own estimate or the
    /// later terms. Any error within `enough` may be returned in place of a smaller one.
    pub fn extrapolation_error(&self, terms: &[f64], outside: usize, enough: f64) -> f64 {
        let Some(known @ [.., last]) = terms.get(..outside) else { return 0.0 };
        let inside = self.sum_inside(terms, outside).value;
        // One geometric sequence costs far less than the epsilon algorithm, and serves every smooth function.
        let geometric = geometric_tail(known);
        if (geometric - inside).abs().max(NEGLIGIBLE * last.abs()) <= enough {
            return (geometric - inside).abs();
        }
        let estimate = extrapolated_tail(known);
        worse(estimate.error, (estimate.value - inside).abs())
    }

    pub fn diverges(&self, terms: &[f64]) -> bool {
        let magnitudes = || collected(terms.iter().map(|term| term.abs()));
        self.is_cut_off && is_power(terms) && diverges(&magnitudes(), -self.distance(terms.len() - 1).log2())
    }

    /// For the sliver of this `width`, whose integral was `extrapolated`. `at_place` is the sampler's row at the place
    /// itself, if that is an end.
    pub fn check_sliver(
        &self,
        column: usize,
        (width, extrapolated): (f64, f64),
        at_place: Option<&[f64]>,
    ) -> SliverCheck {
        let terms = self.terms(column);
        let sampled = self.integral_to(&terms, (self.first / width).log2().round() as usize);
        let miss = (extrapolated - sampled.value).abs();
        // Beyond rounding, the last probes are as uncertain as their own extrapolation, or as all that they suggest.
        let discrepancy = match sampled.error <= SUM_ROUNDING * sampled.value.abs() {
            true => worse(0.0, miss - sampled.error),
            false => worse(0.0, miss + sampled.error.min(sampled.value.abs())),
        };
        let [.., previous, last] = terms[..] else {
            return SliverCheck { discrepancy, is_unbounded: false, diverges: false };
        };
        let growth = if previous == 0.0 { 1.0 } else { (2.0 * last / previous).abs() };
        // The last term, had the function already been at its value at the place. A smaller value there is no limit of
        // a growing function, but the callback's way round a division by 0.
        let capped = at_place.map(|row| self.term(terms.len() - 1, row, column).abs());
        match capped.filter(|capped| capped.is_finite() && *capped > last.abs()) {
            None => SliverCheck {
                discrepancy,
                is_unbounded: growth > UNBOUNDED_GROWTH && is_power(&terms),
                diverges: self.diverges(&terms),
            },
            Some(capped) => {
                // The integral of the power d^-p over the distances at which it would exceed that value.
                let power = if growth > UNBOUNDED_GROWTH { growth.log2() } else { 0.0 };
                let beyond_cap = match power {
                    0.0 => capped - last.abs(),
                    ..1.0 => last.abs() * (capped / last.abs()).powf(1.0 - 1.0 / power) / (1.0 - power),
                    _ => f64::INFINITY,
                };
                SliverCheck { discrepancy: discrepancy.max(beyond_cap), is_unbounded: false, diverges: false }
            }
        }
    }
}

/// The rest of the geometric series through the last two terms, or 0 if that does not fall.
fn geometric_tail(terms: &[f64]) -> f64 {
    match *terms {
        [.., previous, last] if last.abs() < previous.abs() => last * (last / (previous - last)),
        _ => 0.0,
    }
}

/// Whether the last terms are those of a power of the distance.
fn is_power(terms: &[f64]) -> bool {
    matches!(terms, [.., previous, last] if ((last / previous).abs() / mean_ratio(terms)).ln().abs() < STEADY_RATIO)
}

/// 2^-k, for k up to 1022.
fn halved(k: usize) -> f64 {
    f64::from_bits((1023 - k as u64) << 52)
}

fn term(columns: Columns, row: &[f64], column: usize, distance: f64) -> f64 {
    let [weight, integrand] = columns.factors(row, column);
    distance * weight * integrand
}
