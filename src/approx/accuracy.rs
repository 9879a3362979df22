//! Judges a panel: whether it resolves its functions, and whether they have a jump or a wrong derivative there.

use super::chebyshev::{differentiate, integrate, polynomials_at};
use super::panel::Panel;
use super::{Domain, Sampler};
use crate::error::{Result, error, filled};
use crate::legendre::from_reference;
use crate::linalg::{apply, dot, peak};

/// A series that is still converging is resolved to this share of the tolerance, or to rounding.
const CONVERGED_SHARE: f64 = 1e-3;
/// A plateau of noise may reach this share of the tolerance; its values are several times its coefficients.
const NOISE_SHARE: f64 = 0.125;
/// Coefficients that fall by less than this over the second half of the series are a plateau.
const PLATEAU_DROP: f64 = 16.0;
/// Below this size, values lose digits to underflow.
const SMALLEST_SIZE: f64 = 1e-290;
/// On the narrowest panel a cusp such as sqrt|x| leaves coefficients of 1e-8; a larger tail is a jump.
const CUSP_TAIL: f64 = 1e-6;
/// In widths of a panel, how far away a centre that the callback subtracts from x is allowed for.
const FARTHEST_CENTRE: f64 = 1024.0;
/// A value and its integrated derivative may differ by this many times the noise in them.
const MISMATCH_ALLOWANCE: f64 = 16.0;
/// Routines of single or 8-digit precision disagree with their own derivatives by up to this much.
const SHORT_PRECISION: f64 = 3e-7;

/// The size of each column as far as the samples have shown it, and the accuracy wanted relative to that.
pub(super) struct Accuracy {
    domain: Domain,
    dim: usize,
    pub tolerance: f64,
    /// For F and its derivatives the largest magnitude; for an integrand a lower bound of the mean magnitude.
    pub sizes: Vec<f64>,
}

/// The column that a panel resolves worst, with its relative tail.
#[derive(Clone, Copy)]
pub(super) struct Shortfall {
    pub column: usize,
    pub tail: f64,
}

impl Accuracy {
    pub fn new(sampler: &Sampler, tolerance: f64) -> Self {
        Self { domain: sampler.domain, dim: sampler.dim, tolerance, sizes: filled(0.0, sampler.width) }
    }

    pub fn observe(&mut self, panel: &Panel) {
        for (column, size) in self.sizes.iter_mut().enumerate() {
            let seen =
                if column < 2 * self.dim { panel.peaks[column] } else { panel.mass(column) / self.domain.length() };
            *size = size.max(seen);
        }
    }

    pub fn size(&self, column: usize) -> f64 {
        self.sizes[column].max(SMALLEST_SIZE)
    }

    /// What an error in a column is compared with. Derivatives and integrands count by their mean square, so
    /// a narrow panel may err more.
    pub fn reference(&self, panel: &Panel, column: usize) -> f64 {
        if column < self.dim {
            return self.size(column);
        }
        let length = self.domain.length();
        let typical = if column < 2 * self.dim { self.size(column - self.dim) / length } else { self.size(column) };
        panel.peaks[column].max(typical * (length / panel.width()).sqrt())
    }

    /// The noise that a callback makes by rounding its argument.
    fn argument_noise(&self, panel: &Panel, column: usize) -> f64 {
        let magnitude = self.domain.magnitude(panel.lo).max(self.domain.magnitude(panel.hi));
        // One that forms x - c rounds as if x were c. In a narrow panel that allowance would hide a singularity.
        let magnitude = magnitude.max(self.domain.reach().min(FARTHEST_CENTRE * panel.width()));
        4.0 * f64::EPSILON * magnitude * panel.mean_slope(column)
    }

    /// `None` if the panel resolves every column.
    pub fn shortfall(&self, panel: &Panel) -> Option<Shortfall> {
        let converged = (CONVERGED_SHARE * self.tolerance).max(2.0 * f64::EPSILON);
        let failures = (0..self.sizes.len()).filter_map(|column| {
            let (tail, reference) = (panel.tail(column), self.reference(panel, column));
            let is_tolerable_noise = || {
                let is_plateau = peak(&panel.series.col(column)[panel.degree() * 5 / 8..]) <= PLATEAU_DROP * tail;
                is_plateau && tail <= (NOISE_SHARE * self.tolerance * reference).max(self.argument_noise(panel, column))
            };
            (tail > converged * reference && !is_tolerable_noise())
                .then_some(Shortfall { column, tail: tail / reference })
        });
        failures.max_by(|first, second| first.tail.total_cmp(&second.tail))
    }

    /// Refuses a panel that cannot be split further, unless it holds no more than a cusp.
    pub fn check_for_jump(&self, panel: &Panel, sampler: &Sampler) -> Result<()> {
        for column in 0..self.sizes.len() {
            let size = if sampler.is_slope(column) {
                self.size(column).max(self.size(column - self.dim))
            } else {
                self.size(column)
            };
            let allowed = if column < self.dim { NOISE_SHARE * self.tolerance } else { CUSP_TAIL.max(self.tolerance) };
            if panel.tail(column) > (allowed * size).max(self.argument_noise(panel, column)) {
                let steps = (0..=panel.degree()).map(|j| (panel.sample(j, column) - panel.sample(0, column)).abs());
                let step = steps.fold(0.0, f64::max) / size;
                let (name, x) = (sampler.name(column), self.domain.to_x(panel.lo + panel.width() / 2.0));
                let jump = error!(
                    Unresolved,
                    "{name} has a jump or a singularity near x = {x:.12e}, of {step:.1e} times its size; split \
                     the interval there"
                );
                return Err(if step < SHORT_PRECISION * 10.0 { jump.with_attainable(step) } else { jump });
            }
        }
        Ok(())
    }

    /// Compares each function with the integral of the derivative given for it.
    pub fn check_derivatives(&self, panel: &Panel, sampler: &Sampler) -> Result<()> {
        let half = panel.width() / 2.0;
        let mut mismatch = filled(0.0, panel.degree() + 1);
        for j in 0..self.dim {
            integrate(panel.series.col(self.dim + j), -half, &mut mismatch);
            mismatch.iter_mut().zip(panel.series.col(j)).skip(1).for_each(|(term, value)| *term += value);
            let (largest, least_allowed) = (peak(&mismatch), self.tolerance * self.size(j));
            if largest <= least_allowed {
                continue;
            }
            let noise = |column| panel.tail(column) + f64::EPSILON * panel.peaks[column];
            let rounding = self.argument_noise(panel, j) + half * self.argument_noise(panel, self.dim + j);
            if largest > least_allowed + MISMATCH_ALLOWANCE * (noise(j) + half * noise(self.dim + j)) + rounding {
                return Err(self.wrong_derivative(panel, sampler, j, &mismatch));
            }
        }
        Ok(())
    }

    /// Names the place where the series `mismatch` of function j is steepest.
    fn wrong_derivative(&self, panel: &Panel, sampler: &Sampler, j: usize, mismatch: &[f64]) -> crate::Error {
        const PLACES: usize = 33;
        let points: Vec<f64> = (0..PLACES).map(|i| 2.0 * i as f64 / (PLACES - 1) as f64 - 1.0).collect();
        let polynomials = polynomials_at(&points, mismatch.len());
        let (mut derivative, mut excess, mut given) = (mismatch.to_vec(), [0.0; PLACES], [0.0; PLACES]);
        differentiate(mismatch, &mut derivative);
        apply(&mut excess, polynomials.view(), &derivative);
        apply(&mut given, polynomials.view(), panel.series.col(self.dim + j));
        let worst = (0..PLACES).max_by(|&i, &k| excess[i].abs().total_cmp(&excess[k].abs())).unwrap_or(0);
        let x = self.domain.to_x(from_reference(points[worst], (panel.lo, panel.hi)));
        let (given, excess) = (given[worst] / self.domain.unit, excess[worst] * 2.0 / panel.width() / self.domain.unit);

        // A wrong factor gives a mismatch in proportion to the function; short precision gives a small, shapeless one.
        let normalised =
            |series: &[f64]| -> Vec<f64> { series[1..].iter().map(|term| term / peak(&series[1..])).collect() };
        let (shape, function) = (normalised(mismatch), normalised(panel.series.col(j)));
        let is_proportional = dot(&shape, &function).powi(2) > 0.999 * dot(&shape, &shape) * dot(&function, &function);
        let relative = peak(mismatch) / self.size(j);
        if relative < SHORT_PRECISION * (panel.width() / self.domain.length()) && !is_proportional {
            let name = sampler.name(j);
            return error!(
                Unresolved,
                "{name} and its derivative agree only to {relative:.1e} near x = {x:?}, as in a routine of few digits"
            )
            .with_attainable(relative);
        }
        let (name, implied) = (sampler.name(self.dim + j), given + excess);
        error!(
            Derivative,
            "{name} is {given:.9e} at x = {x:?}, but the values imply {implied:.9e} (off by {:.1e}); correct \
             it, or give values only",
            excess.abs()
        )
    }
}
