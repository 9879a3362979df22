//! What the integrated functions do near the ends and near 0, where they may live on a scale far below the interval.
//!
//! A function's own scale at such a place is its mean distance from it, sum_k |v_k| d_k / sum_k |v_k|, for the terms
//! v_k of the [`Probes`] at the distances d_k.

use super::panel::Panel;
use super::probes::{FURTHEST_PROBE, Probes};
use crate::error::Result;
use crate::memory::{List, collected, filled};
use crate::sampling::{NARROWEST_PANEL, Sampler, power_of_two_below};

/// A function's own scale counts if it is below this share of the length. That is a quarter of a cell of the finest
/// even spline space that a rule takes, with 512 cells, so that none of those has one.
const SMALL_SHARE: f64 = 1.0 / 2048.0;
/// An extrapolation is confirmed if the probes show it to be right to this share of the tolerance. The four slivers at
/// the ends and beside 0 then take at most half of it.
const CONFIRMED_SHARE: f64 = 0.125;
/// An extrapolation that is not confirmed is tried again this many octaves further in. A shorter step costs more
/// extrapolations, and a longer one more panels than were needed.
const OCTAVES_PER_TRY: usize = 8;
/// A sliver is this share of the distance at which a later try was confirmed. Its square is below eps, so polynomials
/// at that scale are linear over the sliver.
const SLIVER_SHARE: f64 = 1e-9;
/// A sliver leaves this many octaves of doubles inside it for the probes that check it, whose own extrapolation uses up
/// to 33.
const OCTAVES_INSIDE: i32 = 40;

/// Probes towards each end, and towards 0 from both sides if that lies between.
#[derive(Clone, Default)]
pub(super) struct SmallScales {
    /// Each with its place, and whether each probe has been made a check sample.
    runs: List<(f64, Probes, List<bool>)>,
}

impl SmallScales {
    pub fn new(sampler: &mut Sampler, is_declared: impl Fn(f64) -> bool) -> Result<Self> {
        let (domain, mut runs) = (sampler.domain, List::new());
        if sampler.columns.integrated().is_empty() {
            return Ok(Self { runs });
        }
        let (lo, hi) = domain.ends();
        let zero = Some(domain.to_t(0.0)).filter(|&zero| lo < zero && zero < hi);
        let from_zero = zero.into_iter().flat_map(|zero| [(zero, lo), (zero, hi)]);
        // Nothing is near an end that stands in for an infinite one.
        let from_ends = [(lo, hi), (hi, lo)].into_iter().zip(domain.is_infinite).filter(|end| !end.1).map(|end| end.0);
        for (place, other) in from_ends.chain(from_zero) {
            let first = power_of_two_below(FURTHEST_PROBE * (other - place).abs()).copysign(other - place);
            let probes = Probes::towards(sampler, place, first, &is_declared)?;
            let is_check_sample = filled(false, probes.points.len());
            runs.push((place, probes, is_check_sample));
        }
        Ok(Self { runs })
    }

    /// The domain's `scale` at which every sliver holds what an extrapolation would say, and is far narrower than its
    /// functions' own scale and than the distance of any of the sampler's check_points from 0.
    pub fn finest(&self, sampler: &Sampler, tolerance: f64) -> f64 {
        let (domain, mut finest) = (sampler.domain, sampler.domain.scale);
        let least = domain.smallest_distance() * 2f64.powi(OCTAVES_INSIDE) / NARROWEST_PANEL;
        for distance in sampler.check_points.iter().map(|&x| domain.magnitude(domain.to_t(x))) {
            finest = if distance < SMALL_SHARE * domain.length() { finest.min(distance.max(least)) } else { finest };
        }
        for (place, probes, _) in &self.runs {
            let least = least.max(domain.magnitude(*place));
            for column in sampler.columns.integrated().filter(|_| least < domain.scale) {
                finest = own_scale((domain.length(), finest), probes, column, tolerance).max(least).min(finest);
            }
        }
        finest
    }

    /// The places of the probes, not yet check samples, at which the `panels` miss a part of an integral that counts.
    pub fn missed(&mut self, sampler: &Sampler, panels: &[Panel], tolerance: f64) -> List<f64> {
        let (columns, mut missed) = (sampler.columns, List::new());
        let panel_of = |t: f64| panels.partition_point(|panel| panel.part.hi < t);
        for (_, probes, is_check_sample) in &mut self.runs {
            let total = |column| probes.terms(column).iter().map(|term| term.abs()).sum::<f64>();
            let (totals, mut k) = (collected(columns.integrated().map(total)), 0);
            for points in probes.points.chunk_by(|&first, &second| panel_of(first) == panel_of(second)) {
                let expected = panels.get(panel_of(points[0])).filter(|panel| panel.part.lo < points[0]);
                let expected = expected.map(|panel| panel.at(points));
                for (i, &t) in points.iter().enumerate() {
                    let (row, Some(expected)) = (probes.rows.col(k + i), &expected) else { break };
                    let is_missed = |(column, total): (usize, &f64)| {
                        let [found, expected] = [row, expected.col(i)].map(|row| probes.term(k + i, row, column));
                        found != 0.0 && (found - expected).abs() > tolerance * total
                    };
                    if !is_check_sample[k + i] && columns.integrated().zip(&totals).any(is_missed) {
                        is_check_sample[k + i] = true;
                        missed.push(t);
                    }
                }
                k += points.len();
            }
        }
        missed
    }
}

/// The scale that one column needs, at most the `known` one, on an interval of this `length`.
fn own_scale((length, known): (f64, f64), probes: &Probes, column: usize, tolerance: f64) -> f64 {
    let terms = probes.terms(column);
    let total: f64 = terms.iter().map(|term| term.abs()).sum();
    if total == 0.0 || probes.diverges(&terms) {
        return known;
    }
    let mean: f64 = terms.iter().enumerate().map(|(k, term)| term.abs() / total * probes.distance(k)).sum();
    let scale = if mean < SMALL_SHARE * length { mean.min(known) } else { known };
    let (first, enough) = (probes.count_outside(NARROWEST_PANEL * scale), CONFIRMED_SHARE * tolerance * total);
    let is_confirmed = |&outside: &usize| probes.extrapolation_error(&terms, outside, enough) <= enough;
    match (first..).step_by(OCTAVES_PER_TRY).find(is_confirmed) {
        Some(outside) if outside > first => SLIVER_SHARE * probes.distance(outside.min(terms.len())) / NARROWEST_PANEL,
        _ => scale,
    }
}
