//! F at an operator's nodes, and the check that a matrix vanishes on it.

use super::Skyline;
use crate::approx::Approximant;
use crate::error::{Result, error};
use crate::linalg::{Matrix, peak, worse};
use crate::memory::List;
use crate::quadrature::QuadratureRule;
use crate::thresholds::CELL_ROUNDINGS;

/// The noise of the samples is only estimated, so a value counts as more than noise from this many times the estimate.
const SIGNAL: f64 = 4.0;

pub(crate) struct SpaceAtNodes {
    /// The nodes and weights, in t.
    pub points: List<f64>,
    pub weights: List<f64>,
    /// Cells that differ by no more than this are equal.
    pub cell_rounding: f64,
    /// A column for each function, of size 1 on the interval.
    pub values: Matrix,
    /// What is smaller than this may be an error of the samples.
    pub noise: f64,
    /// A matrix vanishes on F if each row does to this share of its size.
    pub limit: f64,
}

impl SpaceAtNodes {
    pub fn new(approximant: &Approximant, tolerance: f64, QuadratureRule { points, weights }: QuadratureRule) -> Self {
        let (domain, dim) = (approximant.domain, approximant.columns.given);
        let samples = approximant.at(&points);
        let steepness = (0..dim).map(|j| peak(samples.slopes(j))).fold(0.0, f64::max);
        let noise = SIGNAL * approximant.noise.max(f64::EPSILON);
        Self {
            values: Matrix::from_fn(points.len(), dim, |i, j| samples.values(j)[i]),
            weights,
            points,
            cell_rounding: CELL_ROUNDINGS * f64::EPSILON * domain.largest_magnitude(),
            noise,
            limit: tolerance.max(SIGNAL * noise).max(SIGNAL * domain.rounding_floor(steepness)),
        }
    }

    /// Refuses a `matrix` unless it takes each function of F to what `image` gives.
    pub fn require_images(&self, name: &str, matrix: &Skyline, image: impl Fn(&[f64]) -> List<f64>) -> Result<()> {
        let rows = 0..self.points.len();
        let size = rows.clone().map(|i| matrix.row(i).iter().map(|entry| entry.abs()).sum()).fold(0.0, worse);
        let miss = |values: &[f64]| {
            rows.clone().zip(image(values)).map(|(i, due)| (matrix.row_times(i, values) - due).abs()).fold(0.0, worse)
        };
        let error = (0..self.values.cols()).map(|j| miss(self.values.col(j))).fold(0.0, worse);
        if size.is_finite() && error <= self.limit * size {
            return Ok(());
        }
        let share = error / size;
        Err(error!(NotConverged, "{name} misses F by {share:.1e}; build the operator with a tolerance above that"))
    }
}
