//! The caller's own callback at the final nodes, and an operator's errors against it.

use std::ops::Range;

use super::{Neighbourhood, Problem, QAndBoundary, Skyline};
use crate::approx::Approximant;
use crate::error::{Result, error};
use crate::linalg::{careful_sum, dot, peak, with_simd, worse};
use crate::memory::{List, collected, filled};
use crate::quadrature::Rejection;
use crate::sampling::{Domain, Samples};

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
    domain: Domain,
    /// The nodes in t.
    pub points: List<f64>,
    /// For a band, how many of 1, x, x^2, ... F holds. A dense operator has no local promise.
    polynomials: Option<usize>,
    /// The values of F at a and b.
    ends: [List<f64>; 2],
    /// For each function, the largest |f'| at the nodes.
    slopes: List<f64>,
    /// For each function, what its derivative's error is divided by: max(|f'|, n^2 |f| / L).
    scales: List<f64>,
    /// The same for a function that is the derivative of another, as a share of its scale: the error of its own slope.
    allowances: List<f64>,
    /// n^2 / L, the size of D.
    size_of_d: f64,
    integration_error: f64,
    /// The tolerance, or the rounding floor where that is larger.
    pub limit: f64,
}

impl CallbackAtNodes {
    /// For banded operators, whose weights are still to be found. F holds this many of 1, x, x^2, ...
    pub fn for_bands(problem: &mut Problem, x: &[f64], polynomials: usize) -> Result<Self> {
        debug_assert!(problem.reference_integrals.is_none());
        Ok(Self { polynomials: Some(polynomials), ..Self::new(problem, &[], x)? })
    }

    /// `x` holds the rule's nodes as the caller will see them.
    pub fn new(problem: &mut Problem, weights: &[f64], x: &[f64]) -> Result<Self> {
        let mut given = problem.sampler.at_nodes(x)?;
        let (approximant, sampler): (&Approximant, _) = (&problem.approximant, &problem.sampler);
        let (domain, columns, n) = (approximant.domain, approximant.columns, x.len());
        let (dim, given_dim) = (columns.dim, columns.given);
        let points = collected(x.iter().map(|&x| domain.to_t(x)));
        let is_all_given = sampler.has_slopes && dim == given_dim;
        // On a long grid the samples are most of the memory, so they are not copied unless they are needed again.
        let mut samples = match (is_all_given, &problem.reference_integrals) {
            (true, None) => std::mem::replace(&mut given, Samples::zeros(0, columns)),
            (true, _) => Samples::zeros(n, columns),
            (false, _) => approximant.at(&points),
        };
        let mut take = |column: usize, source: &[f64]| {
            let (size, entries) = (approximant.sizes[column], samples.column_mut(column));
            entries[..source.len()].copy_from_slice(source);
            entries.iter_mut().for_each(|entry| *entry /= size);
        };
        for j in 0..given_dim {
            take(j, given.values(j));
            if sampler.has_slopes {
                take(columns.slope(j), given.slopes(j));
                (dim > given_dim).then(|| take(columns.derivative(j), given.slopes(j)));
            }
        }

        let size_of_d = (n as f64).powi(2) / domain.length();
        let slopes: List<f64> = (0..dim).map(|j| peak(samples.slopes(j))).collect();
        let scales: List<f64> = slopes.iter().map(|slope| slope.max(size_of_d)).collect();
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

        let (integration_error, integration_limit) = match &problem.reference_integrals {
            Some(reference_integrals) => {
                reference_integrals.check(&mut problem.sampler, (x, weights), &given, limit)?
            }
            None => (0.0, limit),
        };
        Ok(Self {
            samples,
            derivative_error,
            domain,
            points,
            polynomials: None,
            ends: [0, 1].map(|side| List::copy_of(&approximant.ends[side].row[..dim])),
            slopes,
            scales,
            allowances,
            size_of_d,
            integration_error: integration_error * (limit / integration_limit),
            limit,
        })
    }

    /// The largest error of D, of the boundary vectors, and of the weights on any extra integrands.
    pub fn error(&self, form: &QAndBoundary, weights: &[f64]) -> f64 {
        worse(self.integration_error, self.error_on(form, weights, &self.samples))
    }

    /// How much larger the error may come out in a caller's own arithmetic, which rounds D f differently.
    pub fn rounding(&self, form: &QAndBoundary, weights: &[f64]) -> f64 {
        let rows = 0..weights.len();
        let row_size = |i: usize| form.q.row(i).iter().map(|entry| entry.abs()).sum::<f64>() / weights[i];
        let bound = 0.5 * f64::EPSILON * rows.clone().map(row_size).fold(0.0, worse) / self.size_of_d;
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
            (hidden + f64::EPSILON * (0.5 * terms().map(f64::abs).sum::<f64>()).max(squares.sqrt())) / weights[i]
        };
        let for_function = |j: usize| rows.clone().map(|i| in_row(i, self.samples.values(j))).fold(0.0, worse);
        self.scales.iter().enumerate().map(|(j, scale)| for_function(j) / scale).fold(0.0, worse)
    }

    /// The error of D and the boundary vectors on other samples of F.
    pub fn error_on(&self, form: &QAndBoundary, weights: &[f64], samples: &Samples) -> f64 {
        let n = weights.len();
        with_simd(
            #[inline(always)]
            || {
                let mut error = 0.0;
                for (j, (scale, allowance)) in self.scales.iter().zip(&self.allowances).enumerate() {
                    let (values, mut largest, mut all) = (samples.values(j), 0.0, 0.0);
                    for ((first, row), (weight, slope)) in form.q.rows().zip(weights.iter().zip(samples.slopes(j))) {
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
            let scale = (factor * self.scales[derivative]).max(self.size_of_d * self.scales[j]);
            misses.fold(0.0, worse) / scale - self.allowances[derivative]
        });
        errors.fold(0.0, worse)
    }

    /// The nodes that a row of a band reaches.
    pub fn neighbourhood(&self, row: usize, columns: Range<usize>) -> Neighbourhood<'_> {
        Neighbourhood::new(&self.points, row, columns, self.domain)
    }

    /// The largest error of a band's rows, each on the scale of its own shortest cell h. That is |D f - f'| over
    /// max(|f'|, 100 |f| / h), for the functions of the basis and for the local powers that F holds.
    pub fn local_error(&self, q: &Skyline, weights: &[f64]) -> f64 {
        let Some(polynomials) = self.polynomials else { return 0.0 };
        let (mut error, mut power) = (0.0, List::new());
        for (i, weight) in weights.iter().enumerate() {
            let near = self.neighbourhood(i, q.columns(i));
            for j in 0..self.scales.len() {
                let miss = (q.row_times(i, self.samples.values(j)) / weight - self.samples.slopes(j)[i]).abs();
                error = worse(error, (miss - self.allowances[j] * self.scales[j]) / self.local_scale(j, &near));
            }
            for degree in 0..polynomials {
                let slope = near.power(degree, &mut power);
                let miss = (dot(q.row(i), &power) / weight - slope).abs();
                error = worse(error, miss / near.size_of_d - near.rounding_floor(degree));
            }
        }
        error
    }

    fn local_scale(&self, function: usize, near: &Neighbourhood) -> f64 {
        self.slopes[function].max(near.size_of_d.min(self.size_of_d))
    }

    /// The largest |D f - f'| that passes in one row of a band, for a function of the basis.
    pub fn allowed_miss(&self, function: usize, near: &Neighbourhood) -> f64 {
        MARGIN * self.limit * self.local_scale(function, near) + self.allowances[function] * self.scales[function]
    }

    /// The same for a local power, on the nodes as they were rounded.
    pub fn allowed_miss_of_power(&self, near: &Neighbourhood) -> f64 {
        MARGIN * self.limit * near.size_of_d
    }

    /// The largest |f'| / |f| of the basis at the nodes, and at least 1 / L.
    pub fn steepness(&self) -> f64 {
        peak(&self.slopes).max(1.0 / self.domain.length())
    }

    /// Passes an error that is within the tolerance, or within the rounding floor.
    pub fn judge(&self, error: f64) -> std::result::Result<f64, Rejection> {
        if error <= MARGIN * self.limit { Ok(error) } else { Err(Rejection::Inexact(error)) }
    }
}
