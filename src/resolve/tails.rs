//! Replaces an infinite end by a finite one, beyond which every integral is negligible.
//!
//! With s = ln |x - anchor|, an integral is that of exp(y(s)), where y = s + ln |f w|. Single samples give y from
//! 2^-64 out to where the functions vanish or doubles end. Only what lies beyond that is extrapolated.

use std::f64::consts::LN_2;
use std::ops::RangeInclusive;

use super::extrapolation::diverges;
use crate::error::{Error, Result, error};
use crate::linalg::Matrix;
use crate::memory::{List, collected, filled, text};
use crate::options::Options;
use crate::sampling::{Columns, Sampler};

/// The first sample is at least this far from the anchor, so the dense octaves lie evenly about a distance of 1.
const FIRST_DISTANCE: f64 = 1.0 / (1u128 << 64) as f64;
/// The first sample is at least this share of the anchor's magnitude from it, so that 12 bits of the distance survive.
const FIRST_SHARE: f64 = 1.0 / (1u64 << 40) as f64;
/// So many samples to an octave find a normal density whose width is 1/1500 of its distance, on no background.
const SAMPLES_PER_OCTAVE: usize = 16;
/// Samples are dense for this many octaves, which hold any physical unit, and one to an octave after that.
const DENSE_OCTAVES: usize = 128;
/// The sweep ends after this many octaves of zeros, since callbacks often overflow far beyond their support.
const EMPTY_OCTAVES: f64 = 20.0;
/// The sweep ends here at the latest, which keeps the cut interval well within the longest domain, of 1e280.
const FARTHEST: f64 = 1e270;
/// A function that vanishes from a smaller value has underflowed, so it does not really end there.
const UNDERFLOWING: f64 = 1e-250;
/// What is cut off is this share of the tolerance if it can be, so that it never shows.
const CUT_SHARE: f64 = 1e-3;
/// What is cut off may be at most this share of the tolerance, which leaves the rest to the singularities and the rule.
const LARGEST_SHARE: f64 = 0.1;
/// ln(1 / eps). A rise of y by this comes out of nothing, so it is the flank of a peak of which the samples may show little.
const FLANK_RISE: f64 = 36.0;
/// A tail is a power of x if the slope of y falls by less than this from one eighth of the sweep to the next.
const STEADY_SLOPE: f64 = 0.1;
/// A side with less than this share of an integral is not judged. Its own tail may underflow before it is negligible
/// beside that side alone, and no moment that doubles can hold makes up for such a share.
const IDLE_SHARE: f64 = 1e-125;
/// Bisections towards the place where a function becomes 0. They narrow the gap between two samples to a few roundings.
const BISECTIONS: usize = 44;
/// A function drops to 0 if y moves by less than this over the second half of those bisections. One that goes to 0 like
/// the power p of the distance moves by 15 p.
const LEVEL: f64 = 0.01;

/// Samples from an anchor out to one infinite end.
struct Sweep {
    columns: Columns,
    anchor: f64,
    direction: f64,
    /// Rising. Those at which a sample is not finite are left out.
    distances: List<f64>,
    /// The sampler's rows, one in each column.
    rows: Matrix,
    /// For each column, any x at which it drops to 0 for good. A denominator that overflows does that, and hides a tail.
    drops: List<Option<f64>>,
    /// For each column, whether this side holds less than `IDLE_SHARE` of what the other does.
    is_idle: List<bool>,
}

/// What one integral needs of a sweep.
struct Cut {
    /// The first sample beyond which it is negligible, or else the last at which it is known.
    index: usize,
    /// The share of it beyond that.
    share: f64,
    diverges: bool,
    /// Whether it ends as a power of x, and not in an underflow that doubles bring too soon.
    is_power: bool,
    /// Where it drops to 0 from a value that is not about to underflow.
    drop: Option<f64>,
}

/// Gives the sampler of an unbounded domain a finite one, and the summits that were seen on the
/// way as check points. Returns the largest share of an integral that is cut off.
///
/// Any weight function must have the moments up to the first of `degrees`. Those up to the last are covered as far as
/// they converge.
pub(crate) fn cut_tails(sampler: &mut Sampler, options: &Options, degrees: RangeInclusive<usize>) -> Result<f64> {
    let (given, columns, target) = (sampler.domain, sampler.columns, CUT_SHARE * options.tolerance);
    if given.is_infinite == [false; 2] {
        return Ok(0.0);
    }
    let (mut ends, mut error, (required, mut degree)) = ([given.a, given.b], 0.0, degrees.into_inner());
    let mut is_empty = [false; 2];
    let sides = (0..2).filter(|&side| given.is_infinite[side]);
    let mut sweeps =
        sides.clone().map(|side| Sweep::new(sampler, options.breakpoints, side)).collect::<Result<List<_>>>()?;
    for column in columns.integrated() {
        let heaviest = sweeps.iter().map(|sweep| sweep.heaviest(column)).fold(f64::NEG_INFINITY, f64::max);
        sweeps.iter_mut().for_each(|sweep| sweep.is_idle[column] = sweep.heaviest(column) < heaviest + IDLE_SHARE.ln());
    }
    for (side, sweep) in sides.zip(sweeps) {
        let of_weight = columns.weight().into_iter().flat_map(|weight| [(weight, 0), (weight, required)]);
        let integrals = of_weight.chain(columns.integrands().map(|column| (column, 0)));
        let mut cuts = integrals
            .filter_map(|integral| sweep.checked_cut(sampler, integral, options).transpose())
            .collect::<Result<List<_>>>()?;
        if let Some(weight) = columns.weight().filter(|_| !cuts.is_empty()) {
            let covered = |moment| Some((moment, sweep.cut(weight, moment, target).filter(|cut| cut.share <= target)?));
            let highest = (required..=degree).rev().find_map(covered);
            degree = highest.as_ref().map_or(required, |highest| highest.0);
            cuts.extend(highest.map(|highest| highest.1));
        }
        let last = cuts.iter().map(|cut| cut.index).max();
        (ends[side], is_empty[side]) = (sweep.point(last.map_or(0.0, |last| sweep.distances[last])), last.is_none());
        error += cuts.iter().map(|cut| cut.share).fold(0.0, f64::max);
        let summits = collected(columns.integrated().flat_map(|column| sweep.summits(column)));
        sampler.check_points.extend(summits);
    }
    // Where all is 0, the panels look further in, on the scale of the rest.
    let scale = Some(ends[0].abs().max(ends[1].abs())).filter(|&scale| scale > 0.0).unwrap_or(1.0);
    (0..2).filter(|&side| is_empty[side]).for_each(|side| ends[side] += [-scale, scale][side]);
    if options.symmetric {
        ends = [-1.0, 1.0].map(|sign| sign * ends[1].max(-ends[0]));
    }
    sampler.check_points.sort_unstable_by(f64::total_cmp);
    sampler.check_points.dedup();
    sampler.domain = given.truncated(ends, columns.weight().map_or(0, |_| degree + 1))?;
    Ok(error)
}

/// The logarithm of a product's magnitude. It is minus infinity where a factor is 0 or subnormal.
fn ln_magnitude<const N: usize>(factors: [f64; N]) -> f64 {
    factors.iter().map(|factor| if factor.is_normal() { factor.abs().ln() } else { f64::NEG_INFINITY }).sum()
}

/// The x at which a column becomes 0 on the way from `inside` to `outside`, if it does so by a jump and not by
/// underflow.
fn drop_between(sampler: &mut Sampler, column: usize, [mut inside, mut outside]: [f64; 2]) -> Result<Option<f64>> {
    let mut row = filled(0.0, sampler.columns.len());
    let mut level_at = |x: f64| -> Result<f64> {
        let is_finite = sampler.probe(x, &mut row)?;
        Ok(if is_finite { ln_magnitude(sampler.columns.factors(&row, column)) } else { f64::NEG_INFINITY })
    };
    let halfway_gap = (outside - inside) / (1 << (BISECTIONS / 2)) as f64;
    for _ in 0..BISECTIONS {
        let middle = inside.midpoint(outside);
        *(if level_at(middle)?.is_finite() { &mut inside } else { &mut outside }) = middle;
    }
    let level = level_at(inside)?;
    Ok((level > UNDERFLOWING.ln() && (level - level_at(inside - halfway_gap)?).abs() < LEVEL).then_some(outside))
}

impl Sweep {
    /// The anchor is the outermost of 0, the finite end and the breakpoints.
    fn new(sampler: &mut Sampler, breakpoints: &[f64], side: usize) -> Result<Self> {
        let (domain, columns, direction) = (sampler.domain, sampler.columns, [-1.0, 1.0][side]);
        let outwards = |&x: &f64| if domain.is_mirrored { x.abs() } else { direction * x };
        let anchor = direction
            * breakpoints
                .iter()
                .chain(&[[domain.b, domain.a][side]])
                .filter(|x| x.is_finite())
                .map(outwards)
                .fold(0.0, f64::max);
        let (mut distances, mut rows) = (List::new(), Matrix::zeros(columns.len(), 0));
        let (first, mut row) = (FIRST_DISTANCE.max(FIRST_SHARE * anchor.abs()), filled(0.0, columns.len()));
        let dense = (0..DENSE_OCTAVES * SAMPLES_PER_OCTAVE).map(|j| j as f64 / SAMPLES_PER_OCTAVE as f64);
        let mut last_seen = f64::INFINITY;
        for octaves in dense.chain((DENSE_OCTAVES..).map(|octaves| octaves as f64)) {
            let distance = first * octaves.exp2();
            if distance > FARTHEST || octaves > last_seen + EMPTY_OCTAVES {
                break;
            }
            if sampler.probe(anchor + direction * distance, &mut row)? {
                distances.push(distance);
                rows.push_col(&row);
                if columns.integrated().any(|column| !columns.factors(&row, column).contains(&0.0)) {
                    last_seen = octaves;
                }
            }
        }
        let mut drops = filled(None, columns.len());
        for column in columns.integrated() {
            let last = (0..rows.cols()).rfind(|&j| ln_magnitude(columns.factors(rows.col(j), column)).is_finite());
            if let Some(&[inside, outside]) = last.and_then(|last| distances.get(last..last + 2)) {
                drops[column] = drop_between(sampler, column, [inside, outside].map(|far| anchor + direction * far))?;
            }
        }
        Ok(Self { columns, anchor, direction, distances, rows, drops, is_idle: filled(false, columns.len()) })
    }

    fn point(&self, distance: f64) -> f64 {
        self.anchor + self.direction * distance
    }

    /// y at each sample. It is minus infinity where a factor is 0 or subnormal.
    fn logarithms(&self, column: usize) -> List<f64> {
        let of_factors = |j: usize| ln_magnitude(self.columns.factors(self.rows.col(j), column));
        collected(self.distances.iter().enumerate().map(|(j, distance)| distance.ln() + of_factors(j)))
    }

    /// The largest y.
    fn heaviest(&self, column: usize) -> f64 {
        self.logarithms(column).into_iter().fold(f64::NEG_INFINITY, f64::max)
    }

    /// Those that count in the integral, or are the flank of a peak. Others may be the callback's rounding.
    fn summits(&self, column: usize) -> List<f64> {
        let y = self.logarithms(column);
        let tops = (1..y.len().saturating_sub(1)).filter(|&j| y[j] > y[j - 1] && y[j] >= y[j + 1]);
        let largest = y.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let tops = tops.filter(|&j| y[j] > largest - FLANK_RISE || y[j] > y[j - 1] + FLANK_RISE);
        collected(tops.map(|j| self.point(self.distances[j])))
    }

    /// The first sample x_k beyond which lies at most the share `target` of the integral of |f w| |x - c|^`moment`,
    /// where c is the column's heaviest sample. `None` if the column is 0 throughout, or idle.
    fn cut(&self, column: usize, moment: usize, target: f64) -> Option<Cut> {
        if self.is_idle[column] {
            return None;
        }
        let (mut y, distances) = (self.logarithms(column), &self.distances);
        let (first, last) = (y.iter().position(|y| y.is_finite())?, y.iter().rposition(|y| y.is_finite())?);
        let is_flank = |&j: &usize| y[j] - y[j - 1] > FLANK_RISE;
        let last_flank = (first + 1..=last).rfind(is_flank).unwrap_or(first);
        let s = |j: usize| distances[j].ln();
        let at = |level: f64| distances.partition_point(|distance| distance.ln() < level).clamp(first, last);
        let slope = |y: &[f64], from: usize, to: usize| (y[to] - y[from]) / (s(to) - s(from));
        let [start, middle] = [2.0, 1.0].map(|eighths| at(s(last) - eighths * (s(last) - s(first)) / 8.0));
        // Those slopes would not see a peak between their points.
        let has_peak = y[middle..=last].iter().any(|&top| top > y[middle].max(y[last]) + FLANK_RISE);
        let is_power = !has_peak && slope(&y, middle, last) > slope(&y, start, middle) - STEADY_SLOPE;

        let centre = distances[(first..=last).max_by(|&i, &j| y[i].total_cmp(&y[j]))?];
        for (y, distance) in y.iter_mut().zip(distances) {
            *y += moment as f64 * (distance - centre).abs().max(f64::EPSILON * centre).ln();
        }
        let largest = y.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let mass = |j: usize| (y[j] - largest).exp() * if j == 0 { 0.0 } else { (s(j) - s(j - 1)).min(LN_2) };
        let total: f64 = (first..=last).map(mass).sum();

        let is_tiny =
            self.columns.factors(self.rows.col(last), column).iter().any(|factor| factor.abs() < UNDERFLOWING);
        let vanishes = last + 1 < y.len().min(DENSE_OCTAVES * SAMPLES_PER_OCTAVE) && !is_tiny;
        let drop = self.drops[column].filter(|_| vanishes);
        let has_edge = vanishes && drop.is_none();
        let fall = -slope(&y, if is_power { middle } else { last.max(1) - 1 }, last);
        let beyond = match (has_edge || is_tiny && !is_power && last_flank + 2 > last, fall > 0.0) {
            (true, _) => 0.0,
            (_, true) => (y[last] - largest).exp() / fall / total,
            (_, false) => f64::INFINITY,
        };

        // Beyond their zeros the weight's orthonormal polynomials may be 2^n times the power of the same norm.
        let target = target * 0.25f64.powi(moment as i32);
        let (mut index, mut share) = ((last + 1).min(y.len() - 1), beyond);
        while index > last_flank + 2 && share + mass(index - 1) / total <= target {
            (index, share) = (index - 1, share + mass(index - 1) / total);
        }
        let by_octaves = || {
            let octaves = (0..((s(last) - s(first)) / LN_2) as usize).rev();
            collected(octaves.map(|k| (y[at(s(last) - (k as f64 + 0.01) * LN_2)] - y[last]).exp()))
        };
        let is_power = is_power && !has_edge;
        Some(Cut {
            index,
            share,
            is_power,
            drop,
            diverges: is_power && drop.is_none() && share > target && diverges(&by_octaves(), s(last) / LN_2),
        })
    }

    /// The same, or the refusal of an integral of which too much is cut off.
    fn checked_cut(
        &self,
        sampler: &Sampler,
        (column, moment): (usize, usize),
        options: &Options,
    ) -> Result<Option<Cut>> {
        let cut_for = |moment: usize| self.cut(column, moment, CUT_SHARE * options.tolerance);
        match cut_for(moment) {
            Some(cut) if cut.share > LARGEST_SHARE * options.tolerance => {
                let diverging = |lower: usize| Some((lower, cut_for(lower).filter(|cut| cut.diverges)?));
                let (moment, cut) = (0..moment).find_map(diverging).unwrap_or((moment, cut));
                Err(self.refusal(sampler, (column, moment), cut, options))
            }
            cut => Ok(cut),
        }
    }

    fn refusal(&self, sampler: &Sampler, (column, moment): (usize, usize), cut: Cut, options: &Options) -> Error {
        let (end, x) = (self.direction * f64::INFINITY, self.point(self.distances[cut.index]));
        let (name, advice) = match moment {
            0 => (sampler.name(column), "it must be integrable"),
            _ => (text!("x^{moment} times the weight function"), "use a lower degree or fewer nodes"),
        };
        if let Some(x) = cut.drop {
            return error!(
                Unresolved,
                "{name} drops to 0 at x = {x:?}, where it still counts; if a part of it overflows there, rewrite it so \
                 that it stays in range, and if it ends there, end the interval there"
            );
        }
        if cut.diverges {
            return error!(NotFinite, "the integral of {name} diverges at x = {end}; {advice}");
        }
        let advice = if moment == 0 { "rewrite it so that it stays in range" } else { advice };
        if !cut.is_power {
            return error!(
                Limit,
                "{name} still counts at x = {x:.1e}, where it leaves the range of a double; {advice}"
            );
        }
        error!(
            Unresolved,
            "{name} falls so slowly that doubles give its integral to {end} only to {:.0e}, too little for the \
             tolerance {:e}",
            cut.share.min(1.0),
            options.tolerance
        )
        .with_attainable(cut.share / LARGEST_SHARE)
    }
}
