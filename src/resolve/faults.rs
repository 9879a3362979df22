//! Names what is wrong with a function: a jump, a wrong derivative, noise, or more detail than can be resolved.

use std::ops::Range;

use super::accuracy::{Accuracy, NOISE_SHARE, Shortfall};
use super::ends::End;
use super::extrapolation::extrapolated_tail;
use super::panel::Panel;
use super::sliver::Sliver;
use crate::error::{Error, Result, error};
use crate::legendre::from_reference;
use crate::linalg::{apply, dot, peak};
use crate::memory::{List, filled, text};
use crate::mention::{Marked, Mention};
use crate::options::mention;
use crate::sampling::Sampler;
use crate::sampling::chebyshev::{differentiate, integrate, polynomials_at};

/// On the narrowest panel a cusp such as sqrt|x| leaves coefficients of 1e-8; a larger tail is a jump.
const CUSP_TAIL: f64 = 1e-6;
/// A value at an end may differ from its extrapolated limit by this much before it is called a jump. Extrapolation
/// towards a singular end may keep less than half of the digits.
const END_JUMP: f64 = 1e-6;
/// A value and its integrated derivative may differ by this many times the noise in them. The noise is read from
/// the last coefficients alone, and a false alarm would refuse a correct basis.
const MISMATCH_ALLOWANCE: f64 = 16.0;
/// Routines of single or 8-digit precision disagree with their own derivatives by up to this much, a few rounding
/// errors of single precision.
const SHORT_PRECISION: f64 = 3e-7;
/// The largest relative error or step that is called noise, that of a table of three digits. A larger error may belong
/// to a wave that more panels will resolve.
pub(super) const LOUDEST_NOISE: f64 = 1e-3;
/// A layer at an end fails on the panels within this many of the narrowest, in which its tail underflows.
const BESIDE_END: f64 = 64.0;

const OPTION: Marked = mention!(Option, breakpoints, "the breakpoints option (fsbp_options_set_breakpoints)");

/// What keeps panels from converging, as seen by following one down.
#[derive(Clone, Copy)]
pub(super) enum Roughness {
    /// Kinks, or jumps of this relative size.
    Knots(f64),
    /// Fine detail that narrow panels resolve.
    Smooth,
    /// The same roughness at every width.
    Noise,
}

/// What to add to a message that too few doubles lie near `x`.
pub(crate) fn towards_zero(x: f64) -> &'static str {
    if x == 0.0 { "" } else { " (they are densest at 0, so move that point there if you can)" }
}

impl Accuracy {
    fn jump(&self, sampler: &Sampler, column: usize, t: f64, step: f64, is_declared: bool) -> Error {
        let (name, x) = (sampler.name(column), self.domain.to_x(t));
        let is_beside = |&end: &f64| (t - end).abs() < BESIDE_END * self.domain.narrowest(end);
        if let Some(end) = [self.domain.lo, self.domain.hi].into_iter().find(is_beside).map(|end| self.domain.to_x(end))
        {
            return error!(
                Unresolved,
                "{name} changes so near to x = {end:?} that doubles cannot resolve it{}",
                towards_zero(end)
            );
        }
        let advice = if is_declared || self.columns.values().contains(&column) {
            text!("split the interval there")
        } else {
            text!("give that point exactly to {OPTION}")
        };
        let jump = error!(
            Unresolved,
            "{name} has a jump or a singularity near x = {x:.12e}, or a layer too thin for doubles, of {step:.1e} times \
             its size; {advice}"
        );
        if step < SHORT_PRECISION * 10.0 { jump.with_attainable(step) } else { jump }
    }

    /// Refuses a panel that cannot be split further, unless these columns hold no more than a cusp there.
    pub fn check_for_jump(
        &self,
        panel: &Panel,
        sampler: &Sampler,
        columns: Range<usize>,
        is_declared: bool,
    ) -> Result<()> {
        for column in columns {
            let size = self.size(column).max(self.columns.function_of_slope(column).map_or(0.0, |j| self.size(j)));
            let is_value = self.columns.values().contains(&column);
            let allowed = size * if is_value { NOISE_SHARE * self.tolerance } else { CUSP_TAIL.max(self.tolerance) };
            let miss = panel.misses().get(column).copied().unwrap_or(0.0);
            if panel.tail(column) > allowed.max(self.argument_noise(panel, column))
                || miss > allowed / NOISE_SHARE + self.sample_noise(panel, column)
            {
                let steps = panel.all_samples().map(|(_, row)| (row[column] - panel.row(0)[column]).abs());
                let t = panel.part.lo.midpoint(panel.part.hi);
                return Err(self.jump(sampler, column, t, steps.fold(0.0, f64::max) / size, is_declared));
            }
        }
        Ok(())
    }

    /// Refuses an integrand whose product with the weight function underflows beside the sizes of the two.
    pub fn check_range(&self, panels: &[Panel], sampler: &Sampler) -> Result<()> {
        let Some(name) = self.underflowing_integrand(panels).map(|column| sampler.name(column)) else { return Ok(()) };
        Err(error!(
            Limit,
            "{name} is too small where the weight function lives, beside its values elsewhere, for doubles to hold \
             their product; use a shorter interval or an infinite end"
        ))
    }

    /// Refuses a jump of F at any knot, and of another function at one that was not declared.
    pub fn check_knots(&self, panels: &[Panel], sampler: &Sampler, is_declared: impl Fn(f64) -> bool) -> Result<()> {
        let domain = self.domain;
        for pair in panels.windows(2).filter(|pair| pair[0].part.knots(domain)[1] || pair[1].part.knots(domain)[0]) {
            let (left, right, t) = (&pair[0], &pair[1], pair[0].part.hi);
            let step = |column: usize| {
                // The two samples stand a little apart.
                let apart = domain.closest_knots(t);
                let change = left.change_at_edge(1, column, apart) + right.change_at_edge(0, column, apart);
                let noise = self.sample_noise(left, column) + self.sample_noise(right, column) + change;
                ((left.edge_row(1)[column] - right.edge_row(0)[column]).abs() - noise).max(0.0) / self.size(column)
            };
            for j in self.columns.values() {
                if step(j) > self.tolerance {
                    return Err(self.jump(sampler, j, t, step(j), true));
                }
            }
            if is_declared(t) {
                continue;
            }
            if let Some(column) = self.columns.integrated().find(|&column| step(column) > CUSP_TAIL.max(self.tolerance))
            {
                return Err(self.jump(sampler, column, t, step(column), false));
            }
        }
        Ok(())
    }

    /// Refuses a function of F that does not tend to its value at the end that a sliver lies at.
    pub fn check_limits(&self, panels: &[Panel], sampler: &Sampler, sliver: Sliver, end: &End) -> Result<()> {
        let (side, octaves) = (sliver.side, sliver.octaves(self.domain, panels, |panel| panel.part.bounds()));
        let edge = |run: &[Panel], side: usize, j: usize| run[side * (run.len() - 1)].edge_row(side)[j];
        let Some(nearest) = octaves.last() else { return Ok(()) };
        for j in self.columns.values() {
            let steps: List<f64> = octaves.iter().map(|run| edge(run, side, j) - edge(run, 1 - side, j)).collect();
            let gap = (edge(nearest, side, j) + extrapolated_tail(&steps).value - end.row[j]).abs() / self.size(j);
            if gap > END_JUMP.max(self.tolerance) {
                let (name, x) = (sampler.name(j), self.domain.to_x(sliver.place()));
                return Err(error!(
                    Unresolved,
                    "{name} has a jump of {gap:.1e} times its size at x = {x:?}; {}",
                    Marked(Mention::Callback, "return its limit there")
                ));
            }
        }
        Ok(())
    }

    /// The refusal of a function whose error near `t` does not fall as panels are split. `None` if it has knots or detail that
    /// more panels may resolve.
    pub(super) fn noise(&self, sampler: &Sampler, shortfall: Shortfall, t: f64, roughness: Roughness) -> Option<Error> {
        // Noise in the values is several times that in the coefficients.
        let (name, x, level) = (sampler.name(shortfall.column), self.domain.to_x(t), 4.0 * shortfall.error);
        let excess = text!("near x = {x:?}, too much for the tolerance {:e}", self.tolerance);
        let refusal = match roughness {
            Roughness::Smooth => return None,
            Roughness::Knots(step) if !(shortfall.error / 4.0..LOUDEST_NOISE).contains(&step) => return None,
            Roughness::Knots(step) if step > SHORT_PRECISION * 10.0 => error!(
                Unresolved,
                "{name} has steps of about {step:.0e} {excess}: it has few digits, or is a table whose knots belong in \
                 {OPTION}"
            ),
            _ => error!(Unresolved, "{name} has noise of about {level:.0e} {excess}"),
        };
        Some(refusal.with_attainable(2.0 * level))
    }

    pub(super) fn too_many_calls(
        &self,
        sampler: &Sampler,
        shortfall: Shortfall,
        t: f64,
        roughness: Roughness,
    ) -> Error {
        let (name, x, calls) = (sampler.name(shortfall.column), self.domain.to_x(t), sampler.calls);
        let cause = match roughness {
            Roughness::Knots(_) => text!("it has more knots than can be located, so give them all exactly to {OPTION}"),
            Roughness::Smooth => {
                text!("it has too much detail, so use a shorter interval, or give any knots to {OPTION}")
            }
            Roughness::Noise => {
                text!("it is mostly noise, or oscillates too fast for any panel; use a shorter interval")
            }
        };
        let refusal = error!(Limit, "{name} is still unresolved near x = {x:?} after {calls} calls: {cause}");
        // The steps of a routine of few digits pass for knots, or for noise that never settles.
        let may_be_rounding = !matches!(roughness, Roughness::Smooth) && shortfall.error < SHORT_PRECISION;
        if may_be_rounding { refusal.with_attainable(SHORT_PRECISION) } else { refusal }
    }

    /// Requires f(t) - integral of f' to be constant on the panel, within the tolerance and the noise in both series.
    pub fn check_derivatives(&self, panel: &Panel, sampler: &Sampler) -> Result<()> {
        let half = panel.width() / 2.0;
        let mut mismatch = filled(0.0, panel.degree() + 1);
        for j in self.columns.values() {
            integrate(panel.series.col(self.columns.slope(j)), -half, &mut mismatch);
            mismatch.iter_mut().zip(panel.series.col(j)).skip(1).for_each(|(term, value)| *term += value);
            let (largest, least_allowed) = (peak(&mismatch), self.tolerance * self.size(j));
            if largest <= least_allowed {
                continue;
            }
            let noise = |column| panel.tail(column) + f64::EPSILON * panel.peaks[column];
            let rounding = self.argument_noise(panel, j) + half * self.argument_noise(panel, self.columns.slope(j));
            if largest
                > least_allowed + MISMATCH_ALLOWANCE * (noise(j) + half * noise(self.columns.slope(j))) + rounding
            {
                return Err(self.wrong_derivative(panel, sampler, j, &mismatch));
            }
        }
        Ok(())
    }

    /// Names the place where the series `mismatch` of function j is steepest.
    fn wrong_derivative(&self, panel: &Panel, sampler: &Sampler, j: usize, mismatch: &[f64]) -> Error {
        const PLACES: usize = 33;
        let points: List<f64> = (0..PLACES).map(|i| 2.0 * i as f64 / (PLACES - 1) as f64 - 1.0).collect();
        let polynomials = polynomials_at(&points, mismatch.len());
        let (mut derivative, mut excess, mut given) = (List::copy_of(mismatch), [0.0; PLACES], [0.0; PLACES]);
        differentiate(mismatch, &mut derivative);
        apply(&mut excess, polynomials.view(), &derivative);
        apply(&mut given, polynomials.view(), panel.series.col(self.columns.slope(j)));
        let worst = (0..PLACES).max_by(|&i, &k| excess[i].abs().total_cmp(&excess[k].abs())).unwrap_or(0);
        let x = self.domain.to_x(from_reference(points[worst], panel.part.bounds()));
        let (given, excess) = (given[worst] / self.domain.unit, excess[worst] * 2.0 / panel.width() / self.domain.unit);

        // A wrong factor gives a mismatch in proportion to the function; short precision gives a small, shapeless one.
        let normalised =
            |series: &[f64]| -> List<f64> { series[1..].iter().map(|term| term / peak(&series[1..])).collect() };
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
        let (name, implied) = (sampler.name(self.columns.slope(j)), given + excess);
        error!(
            Derivative,
            "{name} is {given:.9e} at x = {x:?}, but the values imply {implied:.9e} (off by {:.1e}); {}",
            excess.abs(),
            Marked(Mention::Callback, "correct it, or give values only")
        )
    }
}
