//! Locates kinks and jumps that were not declared.
//!
//! Where f is smooth, its divided differences f[x_j, ..., x_(j+8)] vary slowly with j. A knot shows as a gap between
//! two samples for which the differences that span it are far larger than those beside them. It is then bisected, one
//! call for each bit: with p_l and p_r the polynomials through the nearest 8 samples on each side, a new sample at x
//! belongs to the side with the smaller |p(x) - f(x)|.

use std::array::from_fn;

use super::accuracy::Accuracy;
use super::panel::Panel;
use super::part::Part;
use crate::error::Result;
use crate::linalg::{dot, peak};
use crate::memory::{List, collected, filled, list};
use crate::sampling::Sampler;
use crate::sampling::chebyshev::{LobattoGrid, STENCIL};

/// A gap is bisected if the differences across it are this many times those beside it. A lower value spends bisections
/// on steep slopes, and a higher one leaves a weak knot until the panels are narrower.
const CONTRAST: f64 = 100.0;
/// A sample belongs to a side if the other side's prediction misses by this many times as much. Nearer to 1, noise
/// would choose the side; a larger value ends the bisection further from the knot.
const CLEAR_PREFERENCE: f64 = 4.0;
/// Where in the gap to sample. The middle gains most, and the quarters serve if the knot is too near it to tell the
/// side.
const TRIAL_SHARES: [f64; 3] = [0.5, 0.25, 0.75];
/// A knot is enclosed when each side has come nearer this often. At a true knot each takes about half of some 40 steps,
/// but beside a steep slope one takes nearly all.
const ENCLOSING_STEPS: usize = 5;
/// The degree of the panel that looks across an edge: the least power of two with room for a difference across a knot
/// and one on each side, 3 `STENCIL`.
const PROBE_DEGREE: usize = 32;
/// A bisection that can no longer tell the sides apart has found a knot if the larger miss has fallen to this share of
/// the first. A larger value takes smooth detail for a knot, and a smaller one loses knots in noise.
const CONVERGENCE: f64 = 1e-4;

#[derive(Clone, Copy)]
pub(super) struct Knot {
    pub t: f64,
    /// The largest jump of a column there, relative to its size. At a kink only slopes have one.
    pub step: f64,
    /// Whether the bisection closed in from both sides. Beside a steep slope it creeps up to a sample from one.
    pub is_enclosed: bool,
}

/// A gap between two samples, numbered by the first, with the columns that show a knot in it.
type Gap = (usize, List<usize>);

/// The knots that stand alone in an unresolved panel, rising. Samples that fit neither side become check samples.
pub(super) fn locate(sampler: &mut Sampler, accuracy: &Accuracy, panel: &mut Panel) -> Result<List<Knot>> {
    let columns: List<usize> = accuracy.unconverged(panel).map(|shortfall| shortfall.column).collect();
    let (gaps, rough_edges) = candidate_gaps(accuracy, panel, &columns);
    let mut knots = bisect_all(sampler, accuracy, panel, gaps)?;
    let (domain, part) = (sampler.domain, panel.part);
    for side in (0..2).filter(|&side| rough_edges[side] && !part.touches()[side]) {
        // Too few samples lie between the knot and the edge, so a small panel is laid across that edge.
        let (edge, inner) = (part.edge(side), panel.places[[STENCIL, panel.degree() - STENCIL][side]]);
        let radius = (2.0 * (inner - edge).abs()).min((edge - part.smooth.0).min(part.smooth.1 - edge) / 2.0);
        let across = Part { lo: domain.rounded(edge - radius), hi: domain.rounded(edge + radius), ..part };
        if !knots.is_empty() || !across.has_room(domain, PROBE_DEGREE) {
            continue;
        }
        let mut probe = Panel::new(sampler, across, PROBE_DEGREE, [None; 2])?;
        let (gaps, _) = candidate_gaps(accuracy, &probe, &columns);
        knots = bisect_all(sampler, accuracy, &mut probe, gaps)?;
        knots.retain(|knot| (part.lo - domain.inset(part.lo)..=part.hi + domain.inset(part.hi)).contains(&knot.t));
        let inside = probe.all_samples().filter(|&(t, _)| part.lo < t && t < part.hi);
        inside.for_each(|(t, row)| panel.add_check_sample(t, row));
    }
    Ok(knots)
}

/// The gaps that hold a knot of these columns, and the edges next to which one may lie.
fn candidate_gaps(accuracy: &Accuracy, panel: &Panel, columns: &[usize]) -> (List<Gap>, [bool; 2]) {
    let (mut gaps, mut rough_edges) = (List::<Gap>::new(), [false; 2]);
    if panel.degree() < 3 * STENCIL {
        return (gaps, rough_edges);
    }
    let grid = LobattoGrid::of_degree(panel.degree());
    for &column in columns {
        let noise = f64::EPSILON * panel.peaks[column] + accuracy.argument_noise(panel, column) / 4.0;
        let values = collected((0..panel.places.len()).map(|j| panel.row(j)[column]));
        // Entry i spans the gaps i to i + STENCIL - 1.
        let differences = values.windows(STENCIL + 1).zip(&grid.differences);
        let differences = collected(differences.map(|(values, weights)| dot(values, weights).abs().max(noise)));
        let contrasts = collected(differences.windows(STENCIL + 2).map(|run| {
            let (across, beside) = (&run[1..=STENCIL], run[0].max(run[STENCIL + 1]));
            peak(across) / beside.max(f64::MIN_POSITIVE)
        }));
        for (i, &contrast) in contrasts.iter().enumerate().filter(|&(_, &contrast)| contrast > CONTRAST) {
            let beats_before = contrasts[i.saturating_sub(STENCIL)..i].iter().all(|&other| other < contrast);
            if beats_before && contrasts[i..].iter().take(STENCIL).all(|&other| other <= contrast) {
                match gaps.iter_mut().find(|gap| gap.0 == i + STENCIL) {
                    Some(gap) => gap.1.push(column),
                    None => gaps.push((i + STENCIL, list![column])),
                }
            }
        }
        let last = differences.len() - STENCIL;
        rough_edges[0] |= peak(&differences[..STENCIL]) > CONTRAST * differences[STENCIL];
        rough_edges[1] |= peak(&differences[last..]) > CONTRAST * differences[last - 1];
    }
    gaps.sort_unstable_by_key(|gap| gap.0);
    (gaps, rough_edges)
}

fn bisect_all(sampler: &mut Sampler, accuracy: &Accuracy, panel: &mut Panel, gaps: List<Gap>) -> Result<List<Knot>> {
    gaps.iter().filter_map(|gap| bisect(sampler, accuracy, panel, gap).transpose()).collect()
}

/// The samples on one side of a knot, the nearest first.
struct OneSidedSamples {
    places: [f64; STENCIL],
    /// For each column that shows the knot.
    values: List<[f64; STENCIL]>,
}

impl OneSidedSamples {
    /// The weights that extrapolate to `t`.
    fn lagrange(&self, t: f64) -> [f64; STENCIL] {
        let factor = |k: usize, other: usize| (t - self.places[other]) / (self.places[k] - self.places[other]);
        from_fn(|k| (0..STENCIL).filter(|&other| other != k).map(|other| factor(k, other)).product())
    }

    fn advance(&mut self, t: f64, values: impl Iterator<Item = f64>) {
        let push =
            |list: &mut [f64; STENCIL], first: f64| *list = from_fn(|k| if k == 0 { first } else { list[k - 1] });
        push(&mut self.places, t);
        self.values.iter_mut().zip(values).for_each(|(list, value)| push(list, value));
    }
}

fn bisect(sampler: &mut Sampler, accuracy: &Accuracy, panel: &mut Panel, (gap, columns): &Gap) -> Result<Option<Knot>> {
    let domain = sampler.domain;
    let mut sides = [from_fn(|k| gap - k), from_fn(|k| gap + 1 + k)].map(|points: [usize; STENCIL]| OneSidedSamples {
        places: points.map(|j| panel.places[j]),
        values: columns.iter().map(|&column| points.map(|j| panel.row(j)[column])).collect(),
    });
    let references: List<f64> = columns.iter().map(|&column| accuracy.reference(panel, column)).collect();
    let mut row = filled(0.0, sampler.columns.len());
    let (mut first_miss, mut trial, mut advances) = (None, 0, [0; 2]);
    let t = loop {
        let (lo, hi) = (sides[0].places[0], sides[1].places[0]);
        let t = domain.rounded(lo + TRIAL_SHARES[trial] * (hi - lo));
        if t <= lo || t >= hi || hi - lo < f64::EPSILON * domain.inset(t) {
            break hi;
        }
        sampler.sample(t, &mut row)?;
        let weights = sides.each_ref().map(|side| side.lagrange(t));
        let misses = (0..columns.len())
            .map(|k| [0, 1].map(|s| (dot(&weights[s], &sides[s].values[k]) - row[columns[k]]).abs() / references[k]));
        let larger = |misses: &[f64; 2]| misses[0].max(misses[1]);
        let Some(misses) = misses.max_by(|first, second| larger(first).total_cmp(&larger(second))) else { break t };
        let (far, near) = (larger(&misses), misses[0].min(misses[1]));
        let first_miss = *first_miss.get_or_insert(far);
        if far <= 2.0 * f64::EPSILON {
            break t;
        }
        if far > CLEAR_PREFERENCE * near {
            let side = usize::from(misses[1] < misses[0]);
            sides[side].advance(t, columns.iter().map(|&column| row[column]));
            advances[side] += 1;
            trial = 0;
            continue;
        }
        if (panel.part.lo..panel.part.hi).contains(&t) {
            panel.add_check_sample(t, &row);
        }
        trial += 1;
        if trial == TRIAL_SHARES.len() {
            if far > CONVERGENCE * first_miss && hi - lo > domain.inset(t) {
                return Ok(None);
            }
            break domain.rounded(lo.midpoint(hi));
        }
    };
    let weights = sides.each_ref().map(|side| side.lagrange(t));
    let step = |k: usize| (dot(&weights[0], &sides[0].values[k]) - dot(&weights[1], &sides[1].values[k])).abs();
    let step = (0..columns.len()).map(|k| step(k) / accuracy.size(columns[k])).fold(0.0, f64::max);
    Ok(Some(Knot { t, step, is_enclosed: advances.iter().all(|&count| count >= ENCLOSING_STEPS) }))
}
