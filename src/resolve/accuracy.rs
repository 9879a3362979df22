//! Judges whether a panel resolves its functions.

use std::cell::LazyCell;

use super::panel::Panel;
use crate::linalg::{dot, peak};
use crate::memory::{List, filled};
use crate::sampling::chebyshev::LobattoGrid;
use crate::sampling::{Columns, Domain, Sampler};

/// A series that is still converging is resolved to this share of the tolerance, or to rounding.
const CONVERGED_SHARE: f64 = 1e-3;
/// A plateau of noise may reach this share of the tolerance; its values are several times its coefficients.
pub(super) const NOISE_SHARE: f64 = 0.125;
/// Coefficients that fall by less than this over the second half of the series are a plateau.
const PLATEAU_DROP: f64 = 16.0;
/// The same for an integrated column. A knot of high order falls by more than this, and does not average out.
const LEVEL_PLATEAU_DROP: f64 = 4.0;
/// Below this size, values lose digits to underflow.
const SMALLEST_SIZE: f64 = 1e-290;
/// An integral that is this share of its factors' sizes leaves room above underflow for 16 digits and narrow panels.
const SMALLEST_OVERLAP: f64 = 1e-270;
/// In widths of a panel, how far away a centre that the callback subtracts from x is allowed for.
const FARTHEST_CENTRE: f64 = 1024.0;
/// A sample may differ from a series by this many times the noise in its coefficients.
const SAMPLE_NOISE: f64 = 64.0;
/// The steepest place of a resolved panel has up to this many times its mean slope.
const STEEPEST_PLACE: f64 = 16.0;
/// A plateau comes from one outlying sample if that explains this share of its square ...
const SPIKE_SHARE: f64 = 0.98;
/// ... in at least this many coefficients, among which noise seldom looks like that.
const SPIKE_TERMS: usize = 7;
/// Rounding in one factor of a weighted integral may cost this many rounding errors of that integral on one panel.
const MAX_EXPOSURE: f64 = 16.0;
/// The error allowed in one panel's part of a weighted integral is that allowed in the whole, over this.
const PANEL_SHARES: f64 = 4.0;

/// The size of each column as far as the samples have shown it, and the accuracy wanted relative to that.
#[derive(Clone)]
pub(crate) struct Accuracy {
    pub domain: Domain,
    pub columns: Columns,
    pub tolerance: f64,
    /// For F and its derivatives the largest magnitude; for an integrated column the mean magnitude.
    pub sizes: List<f64>,
    /// Under a weight function, each integrand's mean magnitude times it, over the sizes of both.
    overlaps: List<f64>,
    /// Whether a sample that stands out from the noise counts although it is within the tolerance.
    pub follows_faint_signs: bool,
    /// Whether noise in the weight function is admitted as it would be if no polynomial magnified it.
    pub admits_noisy_tails: bool,
}

/// Why a panel is to be split.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    /// The series has not converged.
    Tail,
    /// The series misses a witness.
    Witness,
    /// A sample stands out from the noise, though within the tolerance. It may be the tail of a peak.
    FaintSign,
    /// An integrand is large where the weight function is small, or the reverse.
    Unbalanced,
}

/// The column that a panel resolves worst, with its relative error.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shortfall {
    pub cause: Cause,
    pub column: usize,
    pub error: f64,
}

impl Accuracy {
    pub fn new(sampler: &Sampler, tolerance: f64) -> Self {
        let (domain, columns) = (sampler.domain, sampler.columns);
        let overlaps = filled(0.0, columns.weight().map_or(0, |_| columns.len()));
        let sizes = filled(0.0, columns.len());
        Self { domain, columns, tolerance, sizes, overlaps, follows_faint_signs: true, admits_noisy_tails: false }
    }

    pub fn observe(&mut self, panel: &Panel) {
        let (integrated, share) = (self.columns.integrated(), panel.width() / self.domain.length());
        for (column, size) in self.sizes.iter_mut().enumerate() {
            *size =
                size.max(if integrated.contains(&column) { share * panel.mean(column) } else { panel.peaks[column] });
        }
    }

    /// Takes the integrals from these panels alone. A wider one that hit a peak made too much of it.
    pub fn recount<'a>(&mut self, panels: impl Iterator<Item = &'a Panel> + Clone) {
        let length = self.domain.length();
        for column in self.columns.integrated() {
            self.sizes[column] = panels.clone().map(|panel| panel.width() / length * panel.mean(column)).sum();
        }
        let Some(weight) = self.columns.weight() else { return };
        for column in self.columns.integrands() {
            let height = |panel: &Panel| self.height(panel, column) * self.height(panel, weight);
            self.overlaps[column] =
                panels.clone().map(|panel| panel.width() / length * panel.overlap(column) * height(panel)).sum();
        }
    }

    /// An integrand whose product with the weight function is not 0, but underflows beside the sizes of the two.
    pub fn dwarfed_integrand(&self, panels: &[Panel]) -> Option<usize> {
        self.columns.weight()?;
        let is_seen = |column: usize| panels.iter().any(|panel| panel.overlap(column) > 0.0);
        self.columns.integrands().find(|&column| self.overlaps[column] < SMALLEST_OVERLAP && is_seen(column))
    }

    pub fn size(&self, column: usize) -> f64 {
        self.sizes[column].max(SMALLEST_SIZE)
    }

    fn height(&self, panel: &Panel, column: usize) -> f64 {
        panel.peaks[column] / self.size(column)
    }

    /// How many times more an error in a column counts on this panel than on average, because of what multiplies it.
    pub fn magnification(&self, panel: &Panel, column: usize) -> f64 {
        let by_polynomials = if self.columns.weight() == Some(column) { panel.part.magnification } else { 0.0 };
        self.magnification_by_columns(panel, column).max(by_polynomials)
    }

    fn magnification_by_columns(&self, panel: &Panel, column: usize) -> f64 {
        let Some(weight) = self.columns.weight() else { return 1.0 };
        let by = |factor: usize, integrand: usize| match self.overlaps[integrand] {
            0.0 => 0.0,
            overlap => panel.mean(factor) / self.size(factor) / overlap,
        };
        if column != weight {
            return by(weight, column);
        }
        self.columns.integrands().map(|integrand| by(integrand, integrand)).fold(0.0, f64::max)
    }

    /// What an error in a column is compared with. Derivatives and integrands count by their mean square, so
    /// a narrow panel may err more.
    pub fn reference(&self, panel: &Panel, column: usize) -> f64 {
        self.reference_under(panel, column, || self.magnification(panel, column))
    }

    /// What noise in a column is compared with.
    fn noise_reference(&self, panel: &Panel, column: usize) -> f64 {
        match self.admits_noisy_tails {
            true => self.reference_under(panel, column, || self.magnification_by_columns(panel, column).max(1.0)),
            false => self.reference(panel, column),
        }
    }

    fn reference_under(&self, panel: &Panel, column: usize, magnification: impl Fn() -> f64) -> f64 {
        if self.columns.values().contains(&column) {
            return self.size(column);
        }
        let narrowness = self.domain.length() / panel.width();
        let typical = match self.columns.function_of_slope(column) {
            Some(j) => self.size(j) / self.domain.length() * narrowness.sqrt(),
            None if self.columns.weight().is_none() => self.size(column) * narrowness.sqrt(),
            None => {
                let weighted = narrowness / (PANEL_SHARES * magnification());
                (self.size(column) * narrowness.sqrt().min(weighted)).max(f64::MIN_POSITIVE / f64::EPSILON)
            }
        };
        panel.peaks[column].max(typical)
    }

    /// The noise that a callback makes by rounding its argument.
    pub fn argument_noise(&self, panel: &Panel, column: usize) -> f64 {
        let magnitude = self.domain.magnitude(panel.part.lo).max(self.domain.magnitude(panel.part.hi));
        // One that forms x - c rounds as if x were c. In a narrow panel that allowance would hide a singularity.
        let magnitude = magnitude.max(self.domain.reach().min(FARTHEST_CENTRE * panel.width()));
        4.0 * f64::EPSILON * (magnitude / panel.width()) * panel.variation(column)
    }

    /// How far a sample of a column may lie from the panel's series by noise alone.
    pub fn sample_noise(&self, panel: &Panel, column: usize) -> f64 {
        let rounding = 0.5 * f64::EPSILON * self.reference(panel, column);
        SAMPLE_NOISE * panel.tail(column).max(rounding) + STEEPEST_PLACE * self.argument_noise(panel, column)
    }

    /// The columns whose series have not converged, nor ended in noise that the tolerance admits.
    pub fn unconverged(&self, panel: &Panel) -> impl Iterator<Item = Shortfall> {
        let converged = (CONVERGED_SHARE * self.tolerance).max(2.0 * f64::EPSILON);
        (0..self.columns.len()).filter_map(move |column| {
            let (tail, reference) = (panel.tail(column), self.reference(panel, column));
            let is_tolerable_noise = || {
                let drop = if self.columns.integrated().contains(&column) { LEVEL_PLATEAU_DROP } else { PLATEAU_DROP };
                let admitted = NOISE_SHARE * self.tolerance * self.noise_reference(panel, column);
                peak(plateau(panel, column)) <= drop * tail && tail <= admitted.max(self.argument_noise(panel, column))
            };
            let is_short = tail > converged * reference && !is_tolerable_noise();
            is_short.then_some(Shortfall { cause: Cause::Tail, column, error: tail / reference })
        })
    }

    /// `None` if the panel resolves every column.
    pub fn shortfall(&self, panel: &Panel) -> Option<Shortfall> {
        worst(self.unconverged(panel)).or_else(|| self.oversight(panel))
    }

    /// What a panel whose series have converged still lacks.
    pub fn oversight(&self, panel: &Panel) -> Option<Shortfall> {
        let missed = panel.misses().iter().enumerate().filter_map(|(column, &miss)| {
            let error = miss / self.noise_reference(panel, column);
            let cause = if error > self.tolerance { Cause::Witness } else { Cause::FaintSign };
            let counts = cause == Cause::Witness || self.follows_faint_signs;
            let is_missed = error > 0.5 * SAMPLE_NOISE * f64::EPSILON && miss > self.sample_noise(panel, column);
            (counts && is_missed).then_some(Shortfall { cause, column, error })
        });
        worst(missed).or_else(|| self.unbalanced(panel)).or_else(|| self.spike(panel))
    }

    fn unbalanced(&self, panel: &Panel) -> Option<Shortfall> {
        self.columns.weight()?;
        let is_exposed = |&column: &usize| self.is_exposed(panel, column, self.magnification_by_columns(panel, column));
        self.columns.integrated().find(is_exposed).map(|column| Shortfall {
            cause: Cause::Unbalanced,
            column,
            error: 1.0,
        })
    }

    /// A series is accurate relative to its peak. Tells whether that is too little for a weighted integral.
    pub fn is_exposed(&self, panel: &Panel, column: usize, magnification: f64) -> bool {
        panel.width() / self.domain.length() * self.height(panel, column) * magnification > MAX_EXPOSURE
    }

    /// A plateau above rounding that is not noise but one outlying sample.
    fn spike(&self, panel: &Panel) -> Option<Shortfall> {
        if !self.follows_faint_signs || plateau(panel, 0).len() < SPIKE_TERMS {
            return None;
        }
        let grid = LazyCell::new(|| LobattoGrid::of_degree(panel.degree()));
        (0..self.columns.len()).find_map(|column| {
            let (tail, reference) = (panel.tail(column), self.noise_reference(panel, column));
            let stands_out = tail > 4.0 * f64::EPSILON * reference && tail > self.argument_noise(panel, column);
            let is_spike = stands_out && is_one_sample(&grid, panel, column);
            is_spike.then_some(Shortfall { cause: Cause::FaintSign, column, error: tail / reference })
        })
    }
}

fn worst(shortfalls: impl Iterator<Item = Shortfall>) -> Option<Shortfall> {
    shortfalls.max_by(|first, second| first.error.total_cmp(&second.error))
}

/// The last three eighths of a column's series.
fn plateau(panel: &Panel, column: usize) -> &[f64] {
    &panel.series.col(column)[panel.degree() * 5 / 8..]
}

fn is_one_sample(grid: &LobattoGrid, panel: &Panel, column: usize) -> bool {
    let terms: List<f64> = plateau(panel, column).iter().map(|term| term / panel.tail(column)).collect();
    let first = panel.degree() + 1 - terms.len();
    (0..=panel.degree()).map(|j| &grid.transform.matrix.col(j)[first..]).any(|of_one_sample| {
        dot(&terms, of_one_sample).powi(2) > SPIKE_SHARE * dot(&terms, &terms) * dot(of_one_sample, of_one_sample)
    })
}
