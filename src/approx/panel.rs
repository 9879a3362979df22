//! One piece of the interval: its samples at Chebyshev points, and the series through them.

use faer::MatRef;

use super::chebyshev::{LobattoGrid, polynomials_at};
use super::{Domain, Sampler};
use crate::error::{Result, filled};
use crate::legendre::{from_reference, to_reference};
use crate::linalg::{Lu, Matrix, add_product, peak, product, raise_to, sum};

/// Up to this many widths from 0, rounding the sample points costs no more than rounding the values.
const NEAR_ORIGIN: f64 = 4.0;
/// More corrections than this cost as much as a factorisation.
const MAX_CORRECTIONS: i32 = 4;

pub(super) struct Panel {
    pub lo: f64,
    pub hi: f64,
    /// The sampler's rows, one in each column.
    samples: Matrix,
    /// One row per term, one column per column of the sampler.
    pub series: Matrix,
    /// The largest magnitude in each column of the samples.
    pub peaks: Vec<f64>,
}

impl Panel {
    /// Samples [lo, hi]. `known` gives the rows at the two ends, where they are at hand.
    pub fn new(sampler: &mut Sampler, (lo, hi): (f64, f64), degree: usize, known: [Option<&[f64]>; 2]) -> Result<Self> {
        Self::sampled(sampler, (lo, hi), degree, |j, row| {
            let end = if j == 0 { known[0] } else { known[1].filter(|_| j == degree) };
            end.map(|end| row.copy_from_slice(end)).is_some()
        })
    }

    /// The same panel at twice the degree.
    pub fn refined(&self, sampler: &mut Sampler) -> Result<Self> {
        Self::sampled(sampler, (self.lo, self.hi), 2 * self.degree(), |j, row| {
            if j % 2 == 0 {
                row.copy_from_slice(self.samples.col(j / 2));
            }
            j % 2 == 0
        })
    }

    /// `recall` fills row j and returns true if that row is already known.
    fn sampled(
        sampler: &mut Sampler,
        (lo, hi): (f64, f64),
        degree: usize,
        recall: impl Fn(usize, &mut [f64]) -> bool,
    ) -> Result<Self> {
        let (grid, domain) = (LobattoGrid::of_degree(degree), sampler.domain);
        let place = |point: f64| domain.to_x(from_reference(point, (lo, hi)));
        let mut samples = Matrix::zeros(sampler.width, degree + 1);
        let mut peaks = filled(0.0, sampler.width);
        for (j, &point) in grid.points.iter().enumerate() {
            let row = samples.col_mut(j);
            if !recall(j, row) {
                sampler.sample(place(point), row)?;
            }
            raise_to(&mut peaks, row, 1.0);
        }
        let distance = domain.magnitude(lo).max(domain.magnitude(hi)) / (hi - lo);
        let series = if distance <= NEAR_ORIGIN {
            product(grid.transform.view(), samples.view().transpose())
        } else {
            let seen: Vec<f64> = grid.points.iter().map(|&p| to_reference(domain.to_t(place(p)), (lo, hi))).collect();
            interpolate(&grid, &seen, samples.view().transpose(), f64::EPSILON * distance)
        };
        if !sum(series.entries()).is_finite()
            && let Some(entry) = series.entries().iter().position(|term| !term.is_finite())
        {
            let column = entry / series.rows();
            return Err(sampler.not_finite(
                column,
                domain.to_x(lo),
                f64::INFINITY,
                "it nearly overflows, so scale it down",
            ));
        }
        Ok(Self { lo, hi, samples, series, peaks })
    }

    /// Whether [lo, hi] holds enough doubles for the points of this degree to stay well apart.
    pub fn has_room(domain: Domain, (lo, hi): (f64, f64), degree: usize) -> bool {
        let closest_gap = 2.0 * (hi - lo) / (degree * degree) as f64;
        closest_gap >= 2.0 * f64::EPSILON * domain.magnitude(lo).max(domain.magnitude(hi))
    }

    pub fn degree(&self) -> usize {
        self.samples.cols() - 1
    }

    pub fn width(&self) -> f64 {
        self.hi - self.lo
    }

    /// A column's value at point j.
    pub fn sample(&self, j: usize, column: usize) -> f64 {
        self.samples[(column, j)]
    }

    /// The largest of a column's last coefficients: an estimate of the series' error, or of its noise.
    pub fn tail(&self, column: usize) -> f64 {
        let count = (self.degree() / 8).max(3).min(self.degree() / 2);
        peak(&self.series.col(column)[self.degree() + 1 - count..])
    }

    /// A column's mean slope in t, leaving out its largest step so that a jump does not count.
    pub fn mean_slope(&self, column: usize) -> f64 {
        let steps = (0..self.degree()).map(|j| (self.sample(j + 1, column) - self.sample(j, column)).abs());
        let (sum, largest) = steps.fold((0.0, 0.0), |(sum, largest), step| (sum + step, step.max(largest)));
        (sum - largest) / self.width()
    }

    /// Roughly the integral of a column's magnitude.
    pub fn mass(&self, column: usize) -> f64 {
        let points = &LobattoGrid::of_degree(self.degree()).points;
        let height = |j: usize| self.sample(j, column).abs() / 2.0;
        (0..self.degree()).map(|j| (points[j + 1] - points[j]) / 2.0 * (height(j) + height(j + 1))).sum::<f64>()
            * self.width()
    }
}

/// The series through `samples` at the doubles that the callback really saw, which are within `shift` of the grid.
fn interpolate(grid: &LobattoGrid, seen: &[f64], samples: MatRef<f64>, shift: f64) -> Matrix {
    let polynomials = polynomials_at(seen, seen.len());
    // By Markov's inequality, each correction with the grid's own transform shrinks the error by this.
    let contraction = shift * (seen.len() as f64).powi(2);
    let Some(corrections) = (1..=MAX_CORRECTIONS).find(|count| contraction.powi(count + 1) <= f64::EPSILON) else {
        let mut series = Matrix::copy_of(samples);
        Lu::new(polynomials.view()).solve(series.entries_mut());
        return series;
    };
    let mut series = product(grid.transform.view(), samples);
    for _ in 0..corrections {
        let mut misses = Matrix::copy_of(samples);
        add_product(misses.view_mut(), -1.0, polynomials.view(), series.view());
        add_product(series.view_mut(), 1.0, grid.transform.view(), misses.view());
    }
    series
}
