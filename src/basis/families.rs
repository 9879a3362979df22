//! Bases that need no callback.

use super::Basis;
use crate::error::{Error, error};
use crate::legendre::{legendre, to_reference};
use crate::limits::MAX_RULE_DIM;
use crate::memory::{List, catching_out_of_memory};

/// A built-in basis. Each adapts its functions to the interval, keeping their span, so that they stay well scaled.
#[derive(Clone, Debug)]
pub struct Family {
    dim: usize,
    kind: Kind,
}

#[derive(Clone, Debug)]
enum Kind {
    Polynomials,
    Trigonometric { frequency: f64 },
    Exponentials { rates: List<f64> },
    Bessel { wavenumber: f64 },
    Gaussians { centres: List<f64>, shape: f64 },
}

impl Family {
    /// The polynomials of at most this degree.
    pub fn polynomials(degree: usize) -> Result<Self, Error> {
        catching_out_of_memory(|| Self::new(degree.saturating_add(1), Kind::Polynomials))
    }

    /// 1, sin(k frequency x) and cos(k frequency x) for k = 1..=harmonics.
    pub fn trigonometric(harmonics: usize, frequency: f64) -> Result<Self, Error> {
        catching_out_of_memory(|| {
            require_positive("frequency", frequency)?;
            Self::new(harmonics.saturating_mul(2).saturating_add(1), Kind::Trigonometric { frequency })
        })
    }

    /// exp(rate x) for each rate.
    pub fn exponentials(rates: &[f64]) -> Result<Self, Error> {
        catching_out_of_memory(|| Self::new(rates.len(), Kind::Exponentials { rates: finite_copy("rate", rates)? }))
    }

    /// J_k(wavenumber x) for k = 0..=order.
    pub fn bessel(order: usize, wavenumber: f64) -> Result<Self, Error> {
        catching_out_of_memory(|| {
            require_positive("wavenumber", wavenumber)?;
            Self::new(order.saturating_add(1), Kind::Bessel { wavenumber })
        })
    }

    /// exp(-(shape (x - centre))^2) for each centre.
    pub fn gaussians(centres: &[f64], shape: f64) -> Result<Self, Error> {
        catching_out_of_memory(|| {
            require_positive("shape", shape)?;
            Self::new(centres.len(), Kind::Gaussians { centres: finite_copy("centre", centres)?, shape })
        })
    }

    fn new(dim: usize, kind: Kind) -> Result<Self, Error> {
        check_dim(dim).map(|()| Self { dim, kind })
    }
}

/// Refuses a number of functions that no construction takes.
pub(crate) fn check_dim(dim: usize) -> Result<(), Error> {
    match dim {
        0 => Err(error!(Argument, "the basis has no functions; give at least 1")),
        1..=MAX_RULE_DIM => Ok(()),
        _ => Err(error!(Limit, "the basis has {dim} functions; the limit is 128 for an operator, 512 for a rule")),
    }
}

fn require_positive(name: &str, value: f64) -> Result<(), Error> {
    if value > 0.0 && value.is_finite() {
        return Ok(());
    }
    Err(error!(Argument, "the {name} is {value:?}; give a positive finite number"))
}

fn finite_copy(name: &str, values: &[f64]) -> Result<List<f64>, Error> {
    check_dim(values.len())?;
    match values.iter().position(|value| !value.is_finite()) {
        Some(j) => Err(error!(Argument, "{name} {} of {} is {}; give a finite number", j + 1, values.len(), values[j])),
        None => Ok(List::copy_of(values)),
    }
}

impl Basis for Family {
    fn dim(&self) -> usize {
        self.dim
    }

    fn evaluate(&self, x: f64, (a, b): (f64, f64), f: &mut [f64], df: &mut [f64]) -> Result<(), i32> {
        // An infinite interval has no middle and no scale, so there the functions are measured from its end, or from 0.
        let origin = (b - a == f64::INFINITY).then(|| [a, b].into_iter().find(|end| end.is_finite()).unwrap_or(0.0));
        match &self.kind {
            Kind::Polynomials if origin.is_some() => {
                let distance = x - origin.unwrap_or(0.0);
                (f[0], df[0]) = (1.0, 0.0);
                (1..self.dim).for_each(|k| (f[k], df[k]) = (f[k - 1] * distance, k as f64 * f[k - 1]));
            }
            Kind::Polynomials => {
                // About 0, a small x on a long interval keeps its digits.
                let reference = if a == -b { x / b } else { to_reference(x, (a, b)) };
                for (k, (value, slope)) in legendre(reference).take(self.dim).enumerate() {
                    (f[k], df[k]) = (value, slope * (2.0 / (b - a)));
                }
            }
            Kind::Trigonometric { frequency } => {
                (f[0], df[0]) = (1.0, 0.0);
                let from_middle = origin.map_or(((x - a) - (b - x)) / 2.0, |origin| x - origin);
                for k in 1..=self.dim / 2 {
                    let rate = k as f64 * frequency;
                    let (sin, cos) = (rate * from_middle).sin_cos();
                    (f[2 * k - 1], df[2 * k - 1], f[2 * k], df[2 * k]) = (sin, rate * cos, cos, -rate * sin);
                }
            }
            Kind::Exponentials { rates } => {
                for (k, &rate) in rates.iter().enumerate() {
                    // Measured from the end where it is largest, it cannot overflow.
                    f[k] = (rate * (x - origin.unwrap_or(if rate > 0.0 { b } else { a }))).exp();
                    df[k] = rate * f[k];
                }
            }
            Kind::Bessel { wavenumber } => {
                let z = wavenumber * x;
                let bessel = |order: usize| libm::jn(order as i32, z);
                let (mut value, mut above) = (bessel(0), bessel(1));
                let mut below = -above;
                for k in 0..self.dim {
                    (f[k], df[k]) = (value, wavenumber * (below - above) / 2.0);
                    // J_(k+1) = (2 k / z) J_k - J_(k-1) is stable upwards while the order is below |z|.
                    let next =
                        if ((k + 2) as f64) < z.abs() { (2 * k + 2) as f64 / z * above - value } else { bessel(k + 2) };
                    (below, value, above) = (value, above, next);
                }
            }
            Kind::Gaussians { centres, shape } => {
                for (k, centre) in centres.iter().enumerate() {
                    let distance = shape * (x - centre);
                    f[k] = (-distance * distance).exp();
                    df[k] = -2.0 * shape * (distance * f[k]);
                }
            }
        }
        Ok(())
    }

    fn starts_with_constant(&self) -> bool {
        matches!(self.kind, Kind::Polynomials | Kind::Trigonometric { .. })
    }

    fn spans_polynomials(&self) -> bool {
        matches!(self.kind, Kind::Polynomials)
    }
}
