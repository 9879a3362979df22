//! The last sliver before a singular end or knot, which is too narrow to sample. Its integrals are extrapolated from
//! those over the octaves before it: the stretches from distance 2^k to 2^(k+1) times its width.

use super::part::Part;
use super::{Columns, Domain, Piece, Sampler};
use crate::error::{Result, collected, error, filled};

/// How many octaves make one term. Long terms show a slow fall more exactly, but reach further from the singularity.
const STRIDES: [usize; 4] = [1, 2, 3, 5];
/// The most geometric series that the terms are taken to be a sum of.
const MAX_ORDER: usize = 3;
/// An estimate is compared with those that stop up to this many octaves earlier.
const SHIFTS: usize = 3;
/// Estimates that differ by this share do not differ by rounding, and may be creeping towards their limit.
const CREEPING: f64 = 1e-10;
/// Integrals that fall by less than this in an octave diverge, unless their extrapolation is this sharp ...
const SLOW_FALL: f64 = 0.995;
const SHARP: f64 = 1e-6;
/// ... and below this many times the last one.
const LONGEST_REMAINDER: f64 = 1e6;

#[derive(Clone, Copy)]
pub(super) struct Sliver {
    pub part: Part,
    /// The edge at which the singularity lies.
    pub side: usize,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Estimate {
    pub value: f64,
    pub error: f64,
}

/// What the integrated columns hold in a sliver.
pub(super) struct Contents {
    /// The integral of each integrand times the weight function, then that of the weight function.
    pub integrals: Vec<Estimate>,
    /// The weight function's centre of mass, as a distance from the singularity.
    pub centroid: f64,
}

impl Sliver {
    pub fn place(self) -> f64 {
        self.part.edge(self.side)
    }

    /// The runs of `items` that make up the octaves, from the farthest to the nearest.
    pub fn octaves<T>(self, domain: Domain, items: &[T], bounds: impl Fn(&T) -> (f64, f64)) -> Vec<&[T]> {
        let cut_at = |distance: f64| {
            let t = domain.rounded(self.place() + if self.side == 0 { distance } else { -distance });
            let index = items.partition_point(|item| bounds(item).0 < t);
            let beside = &items[index.saturating_sub(1)..items.len().min(index + 1)];
            let is_edge = beside.iter().map(&bounds).any(|(lo, hi)| lo == t || hi == t);
            is_edge.then_some(index).filter(|_| self.part.smooth.0 < t && t < self.part.smooth.1)
        };
        let cuts: Vec<usize> = (0..).map_while(|k| cut_at(self.part.width() * f64::from(k).exp2())).collect();
        cuts.windows(2).rev().map(|pair| &items[pair[0].min(pair[1])..pair[0].max(pair[1])]).collect()
    }

    pub fn contents(self, sampler: &Sampler, pieces: &[Piece]) -> Result<Contents> {
        let (domain, columns) = (sampler.domain, sampler.columns);
        let octaves = self.octaves(domain, pieces, |piece| (piece.lo, piece.hi));
        let x = domain.to_x(self.place());
        if octaves.len() < 2 + SHIFTS {
            let advice = "move the interval nearer to 0, or that point away from the next breakpoint or end";
            return Err(error!(
                Unresolved,
                "too few doubles lie next to x = {x:?} to resolve a singularity there; {advice}"
            ));
        }
        let nearest = octaves[octaves.len() - 1];
        let at_edge = if self.side == 0 { nearest[0].at_edge(0) } else { nearest[nearest.len() - 1].at_edge(1) };
        let tables: Vec<Vec<_>> =
            octaves.iter().map(|run| run.iter().map(|piece| piece.tabulated(columns)).collect()).collect();
        let over_octaves = |column: usize, of: &dyn Fn(f64, f64) -> f64| -> Vec<f64> {
            let over_run = |(run, tables): (&&[Piece], &Vec<_>)| {
                let pairs = run.iter().zip(tables);
                pairs.map(|(piece, table)| piece.integral(table, column, self.place(), of)).sum()
            };
            octaves.iter().zip(&tables).map(over_run).collect()
        };

        for column in columns.integrated().rev() {
            if diverges(&over_octaves(column, &|value, _| value.abs())) {
                let name = sampler.name(column);
                return Err(error!(NotFinite, "the integral of {name} diverges at x = {x:?}; it must be integrable"));
            }
        }
        let mass = columns.weight().map(|weight| remainder(&over_octaves(weight, &|_, _| 1.0)));
        let mass = mass.map(|mass| Estimate { value: mass.value.max(0.0), ..mass });
        let integral = |column: usize| {
            let whole = remainder(&over_octaves(column, &|value, _| value));
            let Some(mass) = mass else { return whole };
            // If smooth functions share the weight function's error, they stay consistent with each other.
            let rest = remainder(&over_octaves(column, &|value, _| value - at_edge[column]));
            let (value, error) = (at_edge[column] * mass.value, at_edge[column].abs() * mass.error);
            let is_smooth = rest.error <= whole.error || rest.error <= error;
            if is_smooth { Estimate { value: value + rest.value, error: error + rest.error } } else { whole }
        };
        let mut integrals = collected(columns.integrands().map(integral));
        integrals.extend(mass);
        let centroid = columns.weight().zip(mass).map_or(self.part.width(), |(weight, mass)| {
            remainder(&over_octaves(weight, &|_, distance| distance)).value / mass.value
        });
        Ok(Contents { integrals, centroid })
    }

    /// Pieces that stand in for the sliver. Their integrated columns are constant and have the right integrals. F is
    /// that of `sampled`, which a rule does not need.
    pub fn pieces(self, domain: Domain, columns: Columns, contents: &Contents, sampled: Option<Piece>) -> Vec<Piece> {
        let integrals = || columns.integrated().zip(&contents.integrals);
        let Some((weight, mass)) = columns.weight().zip(contents.integrals.last()) else {
            let mut piece = sampled.unwrap_or_else(|| Piece::constant(self.part.bounds(), &filled(0.0, columns.len())));
            integrals().for_each(|(column, integral)| piece.set_constant(column, integral.value / self.part.width()));
            return vec![piece];
        };
        // The mass goes on a stretch whose middle is its centroid, so that polynomials are integrated to second order.
        let reach = if contents.centroid > 0.0 { 2.0 * contents.centroid } else { self.part.width() };
        let reach = reach.max(f64::EPSILON * domain.magnitude(self.place())).min(self.part.width());
        let cut = domain.rounded(self.place() + if self.side == 0 { reach } else { -reach });
        let mut row = filled(0.0, columns.len());
        for (column, integral) in integrals().filter(|_| mass.value > mass.error) {
            row[column] = integral.value / mass.value;
        }
        let stretches = [(self.part.lo, cut), (cut, self.part.hi)].into_iter().enumerate();
        let stand_in = |(side, (lo, hi)): (usize, (f64, f64))| {
            row[weight] = if side == self.side && mass.value > mass.error { mass.value / (hi - lo) } else { 0.0 };
            Piece::constant((lo, hi), &row)
        };
        stretches.filter(|(_, (lo, hi))| lo < hi).map(stand_in).collect()
    }
}

fn diverges(magnitudes: &[f64]) -> bool {
    let [.., previous, last] = *magnitudes else { return false };
    let rest = remainder(magnitudes);
    let converges = rest.error < SHARP * rest.value && rest.value < LONGEST_REMAINDER * last;
    last > SLOW_FALL * previous && last > f64::EPSILON && !converges
}

/// The sum of the terms that would follow `terms`, if these are a sum of geometric sequences. Integrals of x^p and
/// x^p log x over octaves are such terms. Of all strides and orders it takes the one that changes least when the last
/// terms are left out, and that change gives the error.
pub(super) fn remainder(terms: &[f64]) -> Estimate {
    let last_two = terms.iter().rev().take(2).fold(0.0, |largest, term| term.abs().max(largest));
    let mut best = Estimate { value: terms.last().copied().unwrap_or(0.0), error: last_two / (1.0 - SLOW_FALL) };
    for (stride, order) in STRIDES.into_iter().flat_map(|stride| (1..=MAX_ORDER).map(move |order| (stride, order))) {
        let used = 2 * order * stride;
        if used + SHIFTS > terms.len() {
            continue;
        }
        let without_last = |shift: usize| {
            let (before, left_out) = terms.split_at(terms.len() - shift);
            let grouped: Vec<f64> = before[before.len() - used..].chunks(stride).map(|run| run.iter().sum()).collect();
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
    let mut column: Vec<f64> = (0..=terms.len()).map(|k| -terms[k..].iter().sum::<f64>()).collect();
    let mut before = filled(0.0, column.len() + 1);
    while column.len() > 1 {
        let next = (1..column.len()).map(|k| before[k] + 1.0 / (column[k] - column[k - 1])).collect();
        before = std::mem::replace(&mut column, next);
    }
    column[0]
}
