//! The price of breaking a bound. Each bound is a smooth function p_k of the operator, in units of ln E, that is
//! positive where it is broken. The price is max(0, p_1, p_2, ...).
//!
//! The spectral radius has a kink wherever two eigenvalues share the lead, as they do at its minima. So each of the
//! largest eigenvalues z is a bound of its own, on ln|z|. Where a conjugate pair meets on the real axis and parts along
//! it, the radius rises like a square root, which the gradient of ln|z| does not foresee. So ln|z| - K arg(z)^2 is bounded
//! too. It is never the larger of the two, but arg(z)^2 passes smoothly through 0, so its linearisation shows that wall.

use super::{Model, RadiusLimit};
use crate::linalg::{Matrix, NoConvergence, dot, eigenvalues, log_eigenvalue_gradient};
use crate::memory::{List, collected};

/// What 1% of the radius costs, in percent of the error: above the free radius, then also above the target, and then also
/// above the bound. The first is about what the run time would buy on a finer mesh, the second is paid only to mend a
/// poor operator, and the third is never worth paying.
const PRICES: [f64; 3] = [1.0, 9.0, 1e3];
/// The descent stays inside a bound of the caller's by this share, since it approaches its aim from either side.
pub(crate) const BOUND_SHARE: f64 = 0.998;
/// So many eigenvalues of each advection matrix are followed, counting a conjugate pair once. Seldom do more than four
/// share the lead.
const FOLLOWED: usize = 6;

/// K. It matches the square root where the pair has parted by a tenth.
const WALL: f64 = 10.0;

impl RadiusLimit {
    pub const NONE: Self = Self { free: f64::INFINITY, target: f64::INFINITY, bound: f64::INFINITY };

    /// The three p_k of an eigenvalue. Their maximum is linear in the logarithm of its modulus between the limits.
    fn prices(self, log_modulus: f64) -> [f64; 3] {
        let bound = BOUND_SHARE * self.bound;
        let (limits, mut sum) = ([self.free.min(self.target).min(bound), self.target.min(bound), bound], 0.0);
        std::array::from_fn(|k| {
            sum += PRICES[k] * (log_modulus - limits[k].ln());
            sum
        })
    }

    /// A `target` that is not to be passed, unless the start has the larger `radius`.
    pub fn firm(target: f64, radius: f64) -> Self {
        Self { free: target, target, bound: target.max(radius) / BOUND_SHARE }
    }

    /// Whether this radius is within the bound, and within the target as nearly as a descent settles.
    fn is_met_by(self, radius: f64) -> bool {
        radius <= self.bound.min(self.target / BOUND_SHARE)
    }
}

/// The largest eigenvalues of a model's bounded matrices.
pub(super) struct Spectrum(List<List<(f64, f64)>>);

/// The argument of an eigenvalue, and the real and imaginary parts of the gradient of its logarithm.
type EigenvalueGradient = (f64, [Matrix; 2]);

/// One for each of those eigenvalues, unless it is far from the lead.
pub(super) struct SpectrumGradient(List<List<Option<EigenvalueGradient>>>);

impl Spectrum {
    pub fn of(model: &Model) -> Result<Self, NoConvergence> {
        let largest = |matrix: Matrix| {
            let mut values = eigenvalues(&matrix)?;
            values.retain(|value| value.1 >= 0.0);
            values.sort_unstable_by(|one, other| modulus(other).total_cmp(&modulus(one)));
            values.resize(FOLLOWED, (0.0, 0.0));
            Ok(values)
        };
        model.bounded().map(largest).collect::<Result<_, _>>().map(Self)
    }

    pub fn is_within_limits(&self, model: &Model) -> bool {
        self.0.iter().zip(model.limits()).all(|(values, limit)| limit.is_met_by(modulus(&values[0])))
    }

    /// The p_k: six for each eigenvalue, and then one for each floor of a weight.
    pub fn prices(&self, model: &Model) -> impl Iterator<Item = f64> {
        let bounded = |value: &(f64, f64)| [0.0, WALL].map(|wall| modulus(value).ln() - wall * argument(value).powi(2));
        let matrices = self.0.iter().zip(model.limits());
        matrices
            .flat_map(move |(values, limit)| values.iter().flat_map(bounded).flat_map(move |log| limit.prices(log)))
            .chain(floor_prices(model))
    }

    pub fn gradient(&self, model: &Model) -> SpectrumGradient {
        let of_matrix = |(values, matrix): (&List<(f64, f64)>, Matrix)| {
            let near = modulus(&values[0]) / 2.0;
            collected(values.iter().map(|value| {
                (modulus(value) > near).then(|| (argument(value), log_eigenvalue_gradient(&matrix, *value)))
            }))
        };
        SpectrumGradient(collected(self.0.iter().zip(model.bounded()).map(of_matrix)))
    }
}

impl SpectrumGradient {
    /// The p_k of a nearby model, to first order and up to a constant each.
    pub fn prices(&self, model: &Model) -> List<f64> {
        let mut prices = List::new();
        for ((gradients, matrix), limit) in self.0.iter().zip(model.bounded()).zip(model.limits()) {
            for gradient in gradients {
                let [growth, turn] = gradient.as_ref().map_or([0.0; 2], |(argument, parts)| {
                    let [real, imaginary] = parts.each_ref().map(|part| dot(part.entries(), matrix.entries()));
                    [real, 2.0 * argument * imaginary]
                });
                prices.extend([growth, growth - WALL * turn].into_iter().flat_map(|bounded| limit.prices(bounded)));
            }
        }
        prices.extend(floor_prices(model));
        prices
    }
}

fn modulus(value: &(f64, f64)) -> f64 {
    value.0.hypot(value.1)
}

fn argument(value: &(f64, f64)) -> f64 {
    value.1.atan2(value.0)
}

fn floor_prices(model: &Model) -> impl Iterator<Item = f64> {
    model
        .floors
        .iter()
        .zip(&model.weights)
        .take(model.judged_rows)
        .map(|(floor, weight)| PRICES[2] * (1.0 - weight / floor))
}
