//! The functions on which an operator is judged. By default they stand for a smooth, well resolved solution: on an
//! element the terms of its Legendre series, and at the end of a band waves of 12 or more nodes to a wavelength. The
//! caller's waves take their place, and test functions are further terms.

use std::f64::consts::PI;

use faer::c64;

use crate::linalg::Matrix;
use crate::memory::{List, collected};
use crate::sampling::Samples;
use crate::wave_spectrum::Wave;

/// The Legendre coefficients of a solution on an element fall by this from degree to degree, as on a fine mesh ...
const FALL: f64 = 0.05;
/// ... but no term is this much smaller than another, since the rounding of the larger would drown it.
const RANGE: f64 = 1e-9;
/// Wave numbers times the cell.
const WAVES: [f64; 5] = [0.5, 0.4, 0.3, 0.2, 0.1];
/// If F has shorter waves, the signal reaches this far beyond them ...
const BEYOND: f64 = 1.1;
/// ... but not beyond 4 nodes to a wavelength.
const SHORTEST: f64 = 1.5;
/// The error on a wave falls to 0 at a wave of F. Where nodes move it is expected to fall to this share, so that no one
/// term rules. On fixed nodes it is not expected to fall, since the longest waves would pay up to 4 times for that.
const LEAST_DETUNING: f64 = 0.1;

/// One column for each term, scaled by its amplitude. The test functions come last.
#[derive(Clone)]
pub(crate) struct Signal {
    pub values: Matrix,
    pub slopes: Matrix,
    /// The values at a and b, if an end is open or waves cross it.
    pub at_ends: Option<Matrix>,
    pub test_functions: usize,
    /// For the caller's waves.
    pub travel: Option<Travel>,
}

/// How the waves of a signal travel. Each has two of its columns, for the real and the imaginary part.
#[derive(Clone)]
pub(crate) struct Travel {
    pub wavenumbers: List<f64>,
    /// How often they cross an element.
    pub(super) crossings: f64,
    /// The wind from the right is left out if it gives the mirror image of the other.
    pub(super) winds: usize,
}

/// Of the Legendre polynomials up to `degree`. They fall from the `lowest` that F lacks.
pub(crate) fn polynomial_amplitudes(lowest: usize, degree: usize) -> List<f64> {
    let fall = FALL.max(RANGE.powf(1.0 / degree.saturating_sub(lowest).max(1) as f64));
    collected((0..=degree).map(|k| fall.powi(k.saturating_sub(lowest) as i32)))
}

/// What a closure's error on a wave is compared with. All lengths are in cells.
#[derive(Clone, Copy)]
pub(crate) struct WaveScales {
    /// The residual of a good closure goes with this power of the wave number.
    pub order: usize,
    /// This many of those factors come from the polynomials in F. The others do not fall below `rate`.
    pub polynomials: usize,
    pub rate: f64,
    /// The highest wave number in F.
    pub frequency: f64,
    /// The length of the interval.
    pub length: f64,
    pub do_nodes_move: bool,
}

impl WaveScales {
    /// Each wave number with its amplitude, at which all leave a good closure about the same error. The two longest
    /// waves keep the order of accuracy under refinement where F alone would not.
    pub fn waves(&self) -> List<Wave> {
        let stretch = (BEYOND * self.frequency).clamp(WAVES[0], SHORTEST) / WAVES[0];
        let last = stretch * WAVES[WAVES.len() - 1];
        let longest = (PI / self.length).max(RANGE.powf(1.0 / self.order as f64)).min(last);
        let powers = self.polynomials.min(self.order);
        let least = if self.do_nodes_move { LEAST_DETUNING } else { 1.0 };
        let detuning = |k: f64| ((k - self.frequency).abs() / (k + self.frequency)).max(least);
        let expected =
            |k: f64| k.powi(powers as i32) * k.hypot(self.rate).powi((self.order - powers) as i32) * detuning(k);
        let numbers = WAVES.into_iter().map(|wave| wave * stretch).chain([(longest * last).sqrt(), longest]);
        collected(numbers.map(|k| Wave { number: k, amplitude: 1.0 / expected(k).max(RANGE) }))
    }
}

impl Signal {
    /// The cosine and the sine of each wave at `nodes`, and then the `tests`. A wave comes without the terms of its Taylor
    /// series that F holds, which are its first `polynomials`. They leave no error, but their rounding would drown that of a long wave.
    pub fn of_waves(waves: &[Wave], polynomials: usize, nodes: &[f64], tests: Option<&Samples>) -> Self {
        let test_functions = tests.map_or(0, |tests| tests.columns.dim);
        let [mut values, mut slopes] = [(); 2].map(|()| Matrix::zeros(nodes.len(), 2 * waves.len()));
        for (j, &Wave { number: k, amplitude }) in waves.iter().enumerate() {
            for (i, node) in nodes.iter().enumerate() {
                let phase = k * (node - nodes[nodes.len() / 2]);
                let value = amplitude * taylor_remainder(phase, polynomials);
                let slope = c64::new(0.0, amplitude * k) * taylor_remainder(phase, polynomials.saturating_sub(1));
                (values[(i, 2 * j)], values[(i, 2 * j + 1)]) = (value.re, value.im);
                (slopes[(i, 2 * j)], slopes[(i, 2 * j + 1)]) = (slope.re, slope.im);
            }
        }
        for (tests, j) in tests.into_iter().flat_map(|tests| (0..test_functions).map(move |j| (tests, j))) {
            values.push_col(tests.values(j));
            slopes.push_col(tests.slopes(j));
        }
        Self { values, slopes, at_ends: None, test_functions, travel: None }
    }
}

/// exp(i `phase`) less the first `dropped` terms of its series.
fn taylor_remainder(phase: f64, dropped: usize) -> c64 {
    let z = c64::new(0.0, phase);
    let terms = (1..).scan(c64::new(1.0, 0.0), |term, j| Some(std::mem::replace(term, *term * z / f64::from(j))));
    if phase.abs() >= dropped as f64 {
        return c64::new(phase.cos(), phase.sin()) - terms.take(dropped).sum::<c64>();
    }
    let least = f64::EPSILON * (1..=dropped).fold(1.0, |size, j| size * phase.abs() / j as f64);
    terms.skip(dropped).take_while(|term| term.l1_norm() > least).sum()
}
