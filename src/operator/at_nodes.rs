//! The caller's own callback at the final nodes, and an operator's errors against it.

use super::{Problem, QAndBoundary, Skyline};
use crate::approx::Approximant;
use crate::error::{Result, error};
use crate::linalg::{careful_sum, dot, peak, with_simd, worse};
use crate::memory::{List, collected, filled};
use crate::quadrature::Rejection;
use crate::sampling::Samples;

/// The check is this much stricter than promised, since a function's size is known only from samples.
const MARGIN: f64 = 0.9;
/// Derivatives that the library works out itself are trusted to this, or to a looser tolerance.
const DERIVED_SLOPES: f64 = 1e-10;

/// What the callback says at the nodes, scaled like the approximant.
pub(crate) struct CallbackAtNodes {
    /// One row per node: the values of F, then its slopes. What the callback does not give is the approximant's.
    pub samples: Samples,
    /// The estimated error of the slopes that it does not give.
    pub derivative_error: f64,
    weights: List<f64>,
    /// The values of F at a and b.
    ends: [List<f64>; 2],
    /// For each function, what its derivative's error is divided by: max(|f'|, n^2 |f| / L).
    scales: List<f64>,
    /// The same for a function that is the derivative of another, as a share of its scale: the error of its own slope.
    allowances: List<f64>,
    /// n^2 / L, the size of D.
    stiffness: f64,
    integration_error: f64,
    /// The tolerance, or the rounding floor where that is larger.
    pub limit: f64,
}

impl CallbackAtNodes {
    /// For an operator whose weights are still to be found, and are given to [`CallbackAtNodes::set_weights`] then.
    pub fn without_weights(problem: &mut Problem, x: &[f64]) -> Result<Self> {
        debug_assert!(problem.evidence.is_none());
        Self::new(problem, &[], x)
    }

    pub fn set_weights(&mut self, weights: &[f64]) {
        self.weights = collected(weights.iter().copied());
    }

    /// `x` holds the rule's nodes as the caller will see them.
    pub fn new(problem: &mut Problem, weights: &[f64], x: &[f64]) -> Result<Self> {
        let given = problem.sampler.at_nodes(x)?;
        let (approximant, sampler): (&Approximant, _) = (&problem.approximant, &problem.sampler);
        let (domain, columns, n) = (approximant.domain, approximant.columns, x.len());
        let (dim, given_dim) = (columns.dim, columns.given);
        let points = collected(x.iter().map(|&x| domain.to_t(x)));
        let is_all_given = sampler.has_slopes && dim == given_dim;
        let mut samples = if is_all_given { Samples::zeros(n, columns) } else { approximant.at(&points) };
        let mut take = |column: usize, source: &[f64]| {
            let size = approximant.sizes[column];
            samples.column_mut(column).iter_mut().zip(source).for_each(|(entry, value)| *entry = value / size);
        };
        for j in 0..given_dim {
            take(j, given.values(j));
            if sampler.has_slopes {
                take(columns.slope(j), given.slopes(j));
                (dim > given_dim).then(|| take(columns.derivative(j), given.slopes(j)));
            }
        }

        let stiffness = (n as f64).powi(2) / domain.length();
        let slopes: List<f64> = (0..dim).map(|j| peak(samples.slopes(j))).collect();
        let scales: List<f64> = slopes.iter().map(|slope| slope.max(stiffness)).collect();
        let mut allowances = filled(0.0, dim);
        if !is_all_given {
            (0..dim).for_each(|j| allowances[j] = peak(&approximant.slope_errors(j, &points)) / scales[j]);
        }
        let tolerance = problem.options.tolerance;
        let limit = tolerance.max(domain.rounding_floor(peak(&slopes[..given_dim])));
        let derivative_error = peak(&allowances);
        if let Some(j) = allowances.iter().position(|&error| error > limit.max(DERIVED_SLOPES)) {
            let (name, estimate) = (sampler.name(j % given_dim), allowances[j]);
            let which = if j < given_dim { "derivative" } else { "second derivative" };
            let advice = if sampler.has_slopes { "" } else { ", so supply df if you can" };
            let refusal = error!(Unresolved, "the {which} of {name} can be worked out only to {estimate:.0e}{advice}");
            return Err(refusal.with_attainable(estimate));
        }
        allowances[..given_dim].fill(0.0);

        let (integration_error, integration_limit) = match &problem.evidence {
            Some(evidence) => evidence.check(&mut problem.sampler, (x, weights), &given, limit)?,
            None => (0.0, limit),
        };
        Ok(Self {
            samples,
            derivative_error,
            weights: collected(weights.iter().copied()),
            ends: [0, 1].map(|side| List::copy_of(&approximant.ends[side].row[..dim])),
            scales,
            allowances,
            stiffness,
            integration_error: integration_error * (limit / integration_limit),
            limit,
        })
    }

    /// The largest error of D, of the boundary vectors, and of the weights on any extra integrands.
    pub fn error(&self, form: &QAndBoundary) -> f64 {
        worse(self.integration_error, self.error_on(form, &self.samples))
    }

    /// How much larger the error may come out in a caller's own arithmetic, which rounds D f differently.
    pub fn rounding(&self, form: &QAndBoundary) -> f64 {
        let rows = 0..self.weights.len();
        let row_size = |i: usize| form.q.row(i).iter().map(|entry| entry.abs()).sum::<f64>() / self.weights[i];
        let bound = 0.5 * f64::EPSILON * rows.clone().map(row_size).fold(0.0, worse) / self.stiffness;
        if bound <= (1.0 - MARGIN) * self.limit {
            return bound;
        }
        let in_row = |i: usize, values: &[f64]| {
            let terms = || form.q.columns(i).zip(form.q.row(i)).map(|(j, entry)| entry * values[j]);
            // The check's own rounding may have hidden some of the error.
            let hidden = (careful_sum(terms()) - form.q.row_times(i, values)).abs();
            // Each term rounds, and in a long row the partial sums add up like a random walk.
            let (_, squares) =
                terms().fold((0.0, 0.0f64), |(sum, squares), term| (sum + term, squares + (sum + term).powi(2)));
            (hidden + f64::EPSILON * (0.5 * terms().map(f64::abs).sum::<f64>()).max(squares.sqrt())) / self.weights[i]
        };
        let for_function = |j: usize| rows.clone().map(|i| in_row(i, self.samples.values(j))).fold(0.0, worse);
        self.scales.iter().enumerate().map(|(j, scale)| for_function(j) / scale).fold(0.0, worse)
    }

    /// The error of D and the boundary vectors on other samples of F.
    pub fn error_on(&self, form: &QAndBoundary, samples: &Samples) -> f64 {
        let n = self.weights.len();
        with_simd(
            #[inline(always)]
            || {
                let mut error = 0.0;
                for (j, (scale, allowance)) in self.scales.iter().zip(&self.allowances).enumerate() {
                    let (values, mut largest, mut all) = (samples.values(j), 0.0, 0.0);
                    for ((first, row), (weight, slope)) in form.q.rows().zip(self.weights.iter().zip(samples.slopes(j)))
                    {
                        let miss = (dot(row, &values[first..][..row.len()]) / weight - slope).abs();
                        (largest, all) = (if miss > largest { miss } else { largest }, all + miss);
                    }
                    // Only the sum keeps a NaN.
                    error = worse(error, if f64::is_nan(all) { all } else { largest / scale - allowance });
                    for (vector, end) in [&form.left, &form.right].into_iter().zip(&self.ends) {
                        error = worse(error, (dot(vector, values) - end[j]).abs() / (n as f64).powi(2) - allowance);
                    }
                }
                error
            },
        )
    }

    /// The error of a D2 in t on F, relative to max(|f''|, n^2 / L times the scale of f').
    pub fn second_derivative_error(&self, d2: &Skyline) -> f64 {
        let columns = self.samples.columns;
        let errors = (0..columns.given).map(|j| {
            // This function is f' over a factor.
            let derivative = columns.derivative(j);
            let (slopes, scaled) = (self.samples.slopes(j), self.samples.values(derivative));
            let factor = if peak(scaled) > 0.0 { peak(slopes) / peak(scaled) } else { 1.0 };
            let curvatures = self.samples.slopes(derivative);
            let misses = curvatures
                .iter()
                .enumerate()
                .map(|(i, callback)| (d2.row_times(i, self.samples.values(j)) - factor * callback).abs());
            let scale = (factor * self.scales[derivative]).max(self.stiffness * self.scales[j]);
            misses.fold(0.0, worse) / scale - self.allowances[derivative]
        });
        errors.fold(0.0, worse)
    }

    /// For each function, the largest |D f - f'| that passes.
    pub fn allowed_misses(&self) -> impl Iterator<Item = f64> {
        self.scales.iter().zip(&self.allowances).map(|(scale, allowance)| scale * (MARGIN * self.limit + allowance))
    }

    /// Passes an error that is within the tolerance, or within the rounding floor.
    pub fn judge(&self, error: f64) -> std::result::Result<f64, Rejection> {
        if error <= MARGIN * self.limit { Ok(error) } else { Err(Rejection::Inexact(error)) }
    }
}
