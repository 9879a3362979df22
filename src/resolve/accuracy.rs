//! Judges whether a panel resolves its functions.
//!
//! Let c_k be a column's Chebyshev coefficients up to degree N, and s its [`Accuracy::reference`]. The column has
//! converged if
//!
//! ```text
//! tail <= max(CONVERGED_SHARE tolerance, 2 eps) s,
//! ```
//!
//! or if it ends in a plateau of noise (compare Aurentz and Trefethen 2017):
//!
//! ```text
//! max_(k >= 5 N / 8) |c_k| <= PLATEAU_DROP tail    and    tail <= max(NOISE_SHARE tolerance s, argument noise).
//! ```
//!
//! It must then also agree with the panel's check samples.

use std::cell::LazyCell;

use super::panel::Panel;
use crate::linalg::{dot, peak};
use crate::memory::{List, filled};
use crate::sampling::chebyshev::LobattoGrid;
use crate::sampling::{Columns, Domain, Sampler};

/// A series that is still converging is resolved to this share of the tolerance, or to rounding. The margin is for the
/// later stages, which differentiate and multiply the series, and costs few terms where they fall geometrically.
const CONVERGED_SHARE: f64 = 1e-3;
/// A plateau of noise may reach this share of the tolerance. Noise in N values is about sqrt(N / 2) times that in their
/// coefficients, which is 6 to 8 at the degrees 64 to 128.
pub(super) const NOISE_SHARE: f64 = 0.125;
/// Coefficients are a plateau if they fall by less than this over the last three eighths of the series. A lower value
/// takes the scatter of noise for convergence, and a higher one takes slow convergence for noise.
const PLATEAU_DROP: f64 = 16.0;
/// An integrated column's coefficients are a plateau if they fall by less than this. It is stricter than `PLATEAU_DROP`
/// since the k^-p of a knot falls by only about 1.4^p there, and unlike noise does not average out in an integral.
const INTEGRAND_PLATEAU_DROP: f64 = 4.0;
/// No column's size counts as less than this. Below it, eps times the size is close to underflow.
const SMALLEST_SIZE: f64 = 1e-290;
/// The least integral of an integrand times the weight function, over the sizes of the two. It leaves 38 orders above
/// underflow, for 16 digits and for narrow panels.
const SMALLEST_OVERLAP: f64 = 1e-270;
/// A callback that forms x - c rounds as if x were c, which is allowed for up to |c| of this many panel widths. A
/// larger value admits the noise of narrower peaks, and may hide a singularity.
const FARTHEST_CENTRE: f64 = 1024.0;
/// A sample may differ from a series by this many times its tail. That is the worst case for a panel of degree 64, in
/// which the errors of all coefficients add up.
const SAMPLE_NOISE: f64 = 64.0;
/// The largest slope on a resolved panel is taken as this many times the mean, in the noise that rounding x gives one
/// sample. Too low a value splits panels for that noise, and too high a one overlooks real misses.
const PEAK_TO_MEAN_SLOPE: f64 = 16.0;
/// A plateau comes from one outlying sample if that explains this share of its sum of squares. It is close to 1 since
/// noise is tried against every sample, and must fit none.
const SPIKE_SHARE: f64 = 0.98;
/// The fewest coefficients in which one outlying sample is looked for: the plateau at degree 16. Among fewer, noise
/// would often look like one.
const SPIKE_TERMS: usize = 7;
/// Rounding in one factor of a weighted integral may cost this many rounding errors of that integral on one panel. That
/// is 4% of the default tolerance, which leaves room for many panels; less would split more of them.
const MAX_AMPLIFICATION: f64 = 16.0;
/// The error allowed in one panel's part of a weighted integral is that allowed in the whole, over this. It is small
/// since few panels come near their bound, and a larger value would refine them all.
const PANEL_SHARES: f64 = 4.0;

/// The size of each column as far as the samples have shown it, and the accuracy wanted relative to that.
#[derive(Clone)]
pub(crate) struct Accuracy {
    pub domain: Domain,
    pub columns: Columns,
    pub tolerance: f64,
    /// For F and its derivatives the largest magnitude; for an integrated column the mean magnitude.
    pub sizes: List<f64>,
    /// Under a weight function w, the mean of |f w| for each integrand f, over the sizes of f and w.
    overlaps: List<f64>,
    /// Whether a sample that stands out from the noise counts although it is within the tolerance.
    pub follows_outliers: bool,
    /// Whether noise in the weight function is admitted as it would be if no polynomial magnified it.
    pub admits_noisy_tails: bool,
}

/// Why a panel is to be split.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    /// The series has not converged.
    Tail,
    /// The series misses a check sample by more than the tolerance.
    CheckSample,
    /// A sample stands out from the noise, though within the tolerance. It may be the far tail of a peak.
    Outlier,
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
        Self { domain, columns, tolerance, sizes, overlaps, follows_outliers: true, admits_noisy_tails: false }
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
    pub fn underflowing_integrand(&self, panels: &[Panel]) -> Option<usize> {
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

    /// What an error in a column is compared with. For a value that is its size. Slopes and integrands count by their
    /// mean square, so on a panel of width h in an interval of length L they may err sqrt(L / h) times more.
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

    /// The noise that a callback makes by rounding its argument: about 4 eps |x| times the mean of |f'|.
    pub fn argument_noise(&self, panel: &Panel, column: usize) -> f64 {
        let magnitude = self.domain.magnitude(panel.part.lo).max(self.domain.magnitude(panel.part.hi));
        // One that forms x - c rounds as if x were c. In a narrow panel that allowance would hide a singularity.
        let magnitude = magnitude.max(self.domain.largest_magnitude().min(FARTHEST_CENTRE * panel.width()));
        4.0 * f64::EPSILON * (magnitude / panel.width()) * panel.variation(column)
    }

    /// How far a sample of a column may lie from the panel's series by noise alone.
    pub fn sample_noise(&self, panel: &Panel, column: usize) -> f64 {
        let rounding = 0.5 * f64::EPSILON * self.reference(panel, column);
        SAMPLE_NOISE * panel.tail(column).max(rounding) + PEAK_TO_MEAN_SLOPE * self.argument_noise(panel, column)
    }

    /// The columns whose series have not converged, nor ended in noise that the tolerance admits.
    pub fn unconverged(&self, panel: &Panel) -> impl Iterator<Item = Shortfall> {
        let converged = (CONVERGED_SHARE * self.tolerance).max(2.0 * f64::EPSILON);
        (0..self.columns.len()).filter_map(move |column| {
            let (tail, reference) = (panel.tail(column), self.reference(panel, column));
            let is_tolerable_noise = || {
                let drop =
                    if self.columns.integrated().contains(&column) { INTEGRAND_PLATEAU_DROP } else { PLATEAU_DROP };
                let admitted = NOISE_SHARE * self.tolerance * self.noise_reference(panel, column);
                peak(plateau(panel, column)) <= drop * tail && tail <= admitted.max(self.argument_noise(panel, column))
            };
            let is_short = tail > converged * reference && !is_tolerable_noise();
            is_short.then_some(Shortfall { cause: Cause::Tail, column, error: tail / reference })
        })
    }

    /// `None` if the panel resolves every column.
    pub fn shortfall(&self, panel: &Panel) -> Option<Shortfall> {
        worst(self.unconverged(panel)).or_else(|| self.shortfall_beyond_tail(panel))
    }

    /// What a panel whose series have converged still lacks.
    pub fn shortfall_beyond_tail(&self, panel: &Panel) -> Option<Shortfall> {
        let missed = panel.misses().iter().enumerate().filter_map(|(column, &miss)| {
            let error = miss / self.noise_reference(panel, column);
            let cause = if error > self.tolerance { Cause::CheckSample } else { Cause::Outlier };
            let counts = cause == Cause::CheckSample || self.follows_outliers;
            let is_missed = error > 0.5 * SAMPLE_NOISE * f64::EPSILON && miss > self.sample_noise(panel, column);
            (counts && is_missed).then_some(Shortfall { cause, column, error })
        });
        worst(missed).or_else(|| self.unbalanced(panel)).or_else(|| self.spike(panel))
    }

    fn unbalanced(&self, panel: &Panel) -> Option<Shortfall> {
        self.columns.weight()?;
        let is_amplified =
            |&column: &usize| self.amplifies_rounding(panel, column, self.magnification_by_columns(panel, column));
        self.columns.integrated().find(is_amplified).map(|column| Shortfall {
            cause: Cause::Unbalanced,
            column,
            error: 1.0,
        })
    }

    /// Whether a weighted integral loses too much to the rounding of this series, which is relative to its peak.
    pub fn amplifies_rounding(&self, panel: &Panel, column: usize, magnification: f64) -> bool {
        panel.width() / self.domain.length() * self.height(panel, column) * magnification > MAX_AMPLIFICATION
    }

    /// A plateau above rounding that is not noise but one outlying sample.
    fn spike(&self, panel: &Panel) -> Option<Shortfall> {
        if !self.follows_outliers || plateau(panel, 0).len() < SPIKE_TERMS {
            return None;
        }
        let grid = LazyCell::new(|| LobattoGrid::of_degree(panel.degree()));
        (0..self.columns.len()).find_map(|column| {
            let (tail, reference) = (panel.tail(column), self.noise_reference(panel, column));
            let stands_out = tail > 4.0 * f64::EPSILON * reference && tail > self.argument_noise(panel, column);
            let is_spike = stands_out && is_one_sample(&grid, panel, column);
            is_spike.then_some(Shortfall { cause: Cause::Outlier, column, error: tail / reference })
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

/// Whether the plateau is nearly parallel to the coefficients that an error in a single sample would give.
fn is_one_sample(grid: &LobattoGrid, panel: &Panel, column: usize) -> bool {
    let terms: List<f64> = plateau(panel, column).iter().map(|term| term / panel.tail(column)).collect();
    let first = panel.degree() + 1 - terms.len();
    (0..=panel.degree()).map(|j| &grid.transform.matrix.col(j)[first..]).any(|of_one_sample| {
        dot(&terms, of_one_sample).powi(2) > SPIKE_SHARE * dot(&terms, &terms) * dot(of_one_sample, of_one_sample)
    })
}
