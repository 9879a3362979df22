//! The functions outside F on which a closure's error is measured, each scaled by how much it counts.

use crate::approx::Approximant;
use crate::linalg::{Matrix, Span, scale};
use crate::memory::List;
use crate::sampling::Samples;

/// Wave numbers times the cell, from 12 to 60 nodes to a wavelength.
const WAVES: [f64; 5] = [0.5, 0.4, 0.3, 0.2, 0.1];
/// If F has shorter waves, the probes reach this far beyond them ...
const BEYOND: f64 = 1.1;
/// ... but not beyond 4 nodes to a wavelength.
const SHORTEST: f64 = 1.5;
/// A probe whose error is expected to be smaller than this would mostly measure rounding.
const VISIBLE: f64 = 1e-11;
/// Test functions count this much more than waves, which then settle only what those leave open.
const TEST_PRIORITY: f64 = 1e3;

/// What a closure's error on a wave is compared with. All lengths are in cells.
#[derive(Clone, Copy)]
pub(crate) struct Scales {
    /// The residual of a good closure goes with this power of the wave number.
    pub order: usize,
    /// This many of those factors come from the polynomials in F. The others do not fall below `rate`.
    pub polynomials: usize,
    pub rate: f64,
    /// The highest wave number in F.
    pub frequency: f64,
    /// The length of the interval.
    pub length: f64,
}

impl Scales {
    fn expected(&self, wave: f64) -> f64 {
        let powers = self.polynomials.min(self.order);
        wave.powi(powers as i32) * wave.hypot(self.rate).powi((self.order - powers) as i32)
    }

    /// The two longest waves keep the order of accuracy under refinement where F alone would not.
    fn waves(&self) -> List<f64> {
        let stretch = (BEYOND * self.frequency).clamp(WAVES[0], SHORTEST) / WAVES[0];
        let mut waves = List::copy_of(&WAVES.map(|wave| wave * stretch));
        let last = waves[WAVES.len() - 1];
        let longest = (std::f64::consts::PI / self.length).max(VISIBLE.powf(1.0 / self.order as f64)).min(last);
        waves.extend([(longest * last).sqrt(), longest]);
        waves
    }

    /// The probes at `nodes`, where F has the samples `exact` and the test functions `tests`.
    pub fn probes(&self, nodes: &[f64], exact: &Samples, tests: Option<&Samples>) -> Samples {
        let waves = self.waves();
        let sizes: List<f64> = waves.iter().map(|&wave| self.expected(wave).max(VISIBLE)).collect();
        let factor = tests.map_or(0.0, |tests| TEST_PRIORITY / distance(tests, exact).max(VISIBLE));
        let count = 2 * waves.len();
        Samples::from_fn(nodes.len(), count + tests.map_or(0, |tests| tests.columns.dim), |i, j| {
            if let Some((tests, j)) = tests.zip(j.checked_sub(count)) {
                return (factor * tests.values(j)[i], factor * tests.slopes(j)[i]);
            }
            let (wave, size) = (waves[j / 2], sizes[j / 2]);
            let (sine, cosine) = (wave * nodes[i]).sin_cos();
            if j % 2 == 0 { (sine / size, wave * cosine / size) } else { (cosine / size, -wave * sine / size) }
        })
    }
}

/// How far the test functions are from F on these nodes.
fn distance(tests: &Samples, exact: &Samples) -> f64 {
    let count = tests.values(0).len();
    let values = Matrix::from_fn(count, exact.columns.dim, |i, j| exact.values(j)[i]);
    let span = Span::pivoted(values, count, VISIBLE, 0.0);
    (0..tests.columns.dim).map(|j| span.residual_norm(&mut List::copy_of(tests.values(j)))).fold(0.0, f64::hypot)
}

/// An approximant at t = `origin` + `step` times each node, with its slopes in the variable of the nodes.
pub(crate) fn sampled(approximant: &Approximant, (origin, step): (f64, f64), nodes: &[f64]) -> Samples {
    let (lo, hi) = approximant.domain.ends();
    let mut samples =
        approximant.at(&nodes.iter().map(|node| (origin + step * node).clamp(lo, hi)).collect::<List<_>>());
    samples.columns.slopes().for_each(|column| scale(samples.column_mut(column), step));
    samples
}
